"""Which time a system is in. Both packages follow these rules."""

from fractions import Fraction
from typing import Literal, TypeAlias

from polyexact.errors import InputError
from polyexact.rings._numbers import as_rational, to_fraction
from polyexact.syntax._printing import Style

# None in continuous time. In discrete time the period, or True if that is not stated.
Time: TypeAlias = Fraction | Literal[True] | None


def sampling_time(dt: object) -> Time:
    """As in python-control 0 is continuous time, and as in MATLAB -1 is an unstated period."""
    if dt is None or dt is True:
        return dt
    period = as_rational(dt)
    if period is not None and period == -1:
        return True
    if period is None or period < 0:
        raise InputError(f"dt must be None, True or a positive number, not {dt!r}")
    return to_fraction(period) if period else None


def matrix_time(dt: object, variable: str | None) -> Time:
    """The sampling time that a caller states for a matrix. ``variable`` is None if the matrix is constant."""
    period = sampling_time(dt)
    if period is None and dt is not None and variable == "z":
        raise InputError(
            "a sampling time of 0 means continuous time, and the variable z discrete time; "
            "write the entries in s, or give the period (-1 in a file, or True, if it is unknown)"
        )
    return period


def implied_time(dt: Time, variable: str) -> Time:
    """A matrix with no sampling time is in discrete time if its variable is z. A plant always states its time."""
    return True if dt is None and variable == "z" else dt


def usual_variable(dt: object) -> str:
    return "s" if dt is None else "z"


def common_time(first: Time, second: Time) -> Time:
    """The time of two plants that are joined."""
    one_is_continuous = (first is None) != (second is None)
    periods_differ = first is not True and second is not True and first != second
    if one_is_continuous or periods_differ:
        raise InputError(f"cannot combine systems with the sampling times {first} and {second}")
    return second if first is True else first


def joint_time(*times: Time) -> Time:
    """As `common_time`, where None goes with any time."""
    joint = None
    for dt in times:
        if dt is not None:
            joint = dt if joint is None else common_time(joint, dt)
    return joint


def period_text(dt: Time, style: Style) -> str:
    return "-1" if dt is True else style.number(as_rational(dt))
