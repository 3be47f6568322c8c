"""The systems of python-control and of ``scipy.signal``, in and out."""

from collections.abc import Sequence
from typing import Any, NoReturn

from polyexact._extras import extra
from polyexact.errors import InputError, ShapeError
from polyexact.interop._sequences import is_flat
from polyexact.rings._isolation import nearest_roots
from polyexact.rings._numbers import to_float
from polyexact.rings._ring import Poly
from polyexact.rings._symbols import is_timeless, name_with
from polyexact.syntax._grids import PlantParts
from polyexact.syntax._time import Time, sampling_time, usual_variable
from polyexact.values._descriptions import Quotient, Rows, ZerosPolesGain
from polyexact.values._element import require_rationals
from polyexact.values._internal import rows_of, time_of
from polyexact.values._libraries import kind_of
from polyexact.values._polymatrix import RationalMatrix
from polyexact.values._statespace import StateSpace

_SCIPY_DROPS = 1e-14  # leading coefficients of a numerator up to this size, over a monic denominator

# In


def _ascending(coefficients: Any) -> Any:
    if not is_flat(coefficients):
        raise TypeError
    return coefficients[::-1]


def quotient_rows(numerators: Any, denominators: Any, variable: str, dt: Time) -> Rows:
    """From rows of entries, each a list of descending coefficients."""
    rows = []
    try:
        for tops, bottoms in zip(numerators, denominators, strict=True):
            rows.append(
                [Quotient(_ascending(top), _ascending(bottom)) for top, bottom in zip(tops, bottoms, strict=True)]
            )
    except (TypeError, IndexError, ValueError):
        raise ShapeError("the numerators and the denominators must be equal tables of coefficient lists") from None
    return Rows(rows, len(rows[0]) if rows else 0, variable, dt, rational=True)


def _control_time(system: Any) -> tuple[str, Time]:
    """The variable and the time. Where ``dt`` is None the system fits either time; we compute as in continuous time."""
    dt = sampling_time(system.dt)
    return name_with(usual_variable(dt), timeless=system.dt is None), dt


def from_control_plant(system: Any) -> PlantParts:
    variable, dt = _control_time(system)
    return PlantParts(system.A, system.B, system.C, system.D, dt=dt, variable=variable)


def from_control_transfer_function(system: Any) -> Rows:
    return quotient_rows(system.num, system.den, *_control_time(system))


def from_other_system(system: Any) -> NoReturn:
    raise InputError(
        f"a {kind_of(system)} has no transfer function or state-space matrices; fit or linearize a model first"
    )


def _scipy_time(system: Any) -> Time:
    from scipy import signal

    return True if system.dt is None and isinstance(system, signal.dlti) else sampling_time(system.dt)


def from_scipy_plant(system: Any) -> PlantParts:
    return PlantParts(system.A, system.B, system.C, system.D, dt=_scipy_time(system))


def from_scipy_transfer_function(system: Any) -> Rows:
    """It has one input, and a numerator for each output."""
    dt = _scipy_time(system)
    numerators = system.num.reshape(-1, 1, system.num.shape[-1])
    return quotient_rows(numerators, [[system.den]] * len(numerators), usual_variable(dt), dt)


def from_scipy_factors(system: Any) -> Rows:
    """It has one input, and zeros and a gain for each output."""
    import numpy as np

    dt = _scipy_time(system)
    zeros, gains = np.atleast_2d(system.zeros), np.ravel(system.gain)
    if len(gains) not in (1, len(zeros)):
        raise ShapeError(f"the system has {len(gains)} gains for {len(zeros)} rows of zeros")
    rows = [[ZerosPolesGain(row, system.poles, gain)] for row, gain in zip(zeros, np.broadcast_to(gains, len(zeros)))]
    return Rows(rows, 1, usual_variable(dt), dt, rational=True)


# Out


def _period(dt: Any) -> float | bool:
    return True if dt is True else float(dt)


def _control_dt(dt: object, variable: str) -> float | bool | None:
    if dt is None:
        return None if is_timeless(variable) else 0
    return _period(dt)


def _scipy_options(dt: object) -> dict[str, float | bool]:
    return {} if dt is None else {"dt": _period(dt)}


def control_plant(matrices: Sequence[Any], dt: object, variable: str) -> Any:
    return extra("control", "control").ss(*matrices, dt=_control_dt(dt, variable))


def scipy_plant(matrices: Sequence[Any], dt: object) -> Any:
    from scipy import signal

    return signal.StateSpace(*matrices, **_scipy_options(dt))


def _descending(p: Poly) -> list[float]:
    return [to_float(c) for c in reversed(p.coeffs())] or [0.0]


def to_control(system: RationalMatrix | StateSpace) -> Any:
    if isinstance(system, StateSpace):
        return control_plant(system.to_numpy(), system.dt, system.variable)
    control = extra("control", "control")
    require_rationals(system, "a system in floating point")
    numerators = [[_descending(x.numerator) for x in row] for row in rows_of(system)]
    denominators = [[_descending(x.denominator) for x in row] for row in rows_of(system)]
    return control.tf(numerators, denominators, dt=_control_dt(time_of(system), system.variable))


def to_scipy(system: RationalMatrix | StateSpace) -> Any:
    from scipy import signal

    if isinstance(system, StateSpace):
        return scipy_plant(system.to_numpy(), system.dt)
    if system.shape != (1, 1):
        raise InputError("scipy.signal has no transfer matrices; convert realize(G) instead")
    require_rationals(system, "a system in floating point")
    top, bottom = rows_of(system)[0][0]
    numerator, options = _descending(top), _scipy_options(time_of(system))
    if top and not numerator[0]:
        raise InputError("the gain of this transfer function is too small for a double")
    if len(numerator) > 1 and abs(numerator[0]) <= _SCIPY_DROPS:
        return signal.ZerosPolesGain(_roots(top), _roots(bottom), numerator[0], **options)
    result = signal.TransferFunction(1, _descending(bottom), **options)
    result.num = numerator  # the constructor would warn of a small constant, though it keeps it
    return result


def _roots(p: Poly) -> Any:
    import numpy as np

    roots = np.array([z for factor, count in p.factor()[1] for z in nearest_roots(factor) * count], complex)
    return np.sort(roots if roots.imag.any() else roots.real)
