"""Sampling times: None in continuous time, True for an unstated period, or the period as a Fraction."""

from typing import Any

from polyexact.errors import InputError
from polyexact.rings._numbers import as_rational, to_fraction
from polyexact.syntax._printing import Style
from polyexact.values._element import Element


def sampling_time(dt: Any) -> Any:
    if dt is None or dt is True:
        return dt
    period = as_rational(dt)
    if period is None or period < 0:
        raise InputError(f"dt must be None, True or a positive number, not {dt!r}")
    return to_fraction(period) if period else None


def time_in(value: Element, dt: Any) -> Any:
    """The sampling time that a caller states for a value, which z would overrule if it were 0."""
    period = sampling_time(dt)
    if period is None and value.variable == "z" and not value._is_constant():
        raise InputError(
            "a sampling time of 0 means continuous time, and the variable z discrete time; "
            "write the entries in s, or give the period (-1 in a file, or True, if it is unknown)"
        )
    return period


def common_time(first: Any, second: Any) -> Any:
    if (first is None) != (second is None) or (first is not True and second is not True and first != second):
        raise InputError(f"cannot combine systems with the sampling times {first} and {second}")
    return second if first is True else first


def joint_time(first: Any, second: Any) -> Any:
    """As `common_time`, where None goes with any time."""
    return second if first is None else first if second is None else common_time(first, second)


def stated_time(*values: Element) -> Any:
    """The sampling time of those values that have one."""
    dt = None
    for value in values:
        dt = joint_time(dt, value.dt)
    return dt


def implied_time(value: Element) -> Any:
    """A matrix with no sampling time is in discrete time if its variable is z. A plant always states its time."""
    return True if value.dt is None and value.variable == "z" and not hasattr(value, "order") else value.dt


def period_text(dt: Any, style: Style) -> str:
    """MATLAB's convention: -1 stands for an unstated period."""
    return "-1" if dt is True else style.number(as_rational(dt))
