"""The systems and polynomial matrices of other libraries, in and out."""

from types import ModuleType
from typing import Any

from flint import fmpq_poly

from polyexact.errors import InputError, NotRationalError
from polyexact.rings._numbers import Floats, as_rational
from polyexact.values._element import require_rationals
from polyexact.values._numpy import is_float_polynomial, kind_of
from polyexact.values._polymatrix import PolyMatrix, RationalMatrix, quotients, simplified
from polyexact.values._polynomial import Polynomial
from polyexact.values._statespace import StateSpace
from polyexact.values._time import implied_time


def _library(x: object) -> str | None:
    modules = [base.__module__ for base in type(x).__mro__]
    return next(
        (
            name
            for name in ("control", "scipy.signal", "sympy.physics.control")
            if any(m.startswith(name + ".") for m in modules)
        ),
        None,
    )


def from_foreign(
    x: Any, floats: Floats = "decimal", variable: str | None = None
) -> PolyMatrix | RationalMatrix | StateSpace | None:
    """None unless x is a system, a polynomial in floating point, or has a ``to_numpy()`` that gives coefficients."""
    if (library := _library(x)) is not None:
        return _from_sympy(x, floats) if library.startswith("sympy") else _from_system(x, library, floats, variable)
    if is_float_polynomial(x):
        return PolyMatrix([[x]], variable=variable, floats=floats)
    if not hasattr(x, "to_numpy"):
        return None
    dt, variable = getattr(x, "dt", None), variable or _variable_of(x)

    def exact(array: Any) -> PolyMatrix:
        return PolyMatrix.from_coefficients(array, variable=variable, floats=floats)

    if hasattr(x, "proper_part"):
        part = exact(x.polynomial_part.to_numpy())
        return StateSpace(*x.proper_part.to_numpy(), dt=dt, variable=variable, floats=floats, polynomial_part=part)
    arrays = x.to_numpy()
    if isinstance(arrays, tuple) and [getattr(array, "ndim", None) for array in arrays] == [3, 3]:
        return RationalMatrix(quotients(*map(exact, arrays)), dt=dt)
    return exact(arrays) if getattr(arrays, "ndim", None) == 3 else None


def _variable_of(x: Any) -> str | None:
    return name if isinstance(name := getattr(x, "variable", None), str) else None


def _from_sympy(x: Any, floats: Floats) -> PolyMatrix | RationalMatrix | StateSpace:
    """Its symbols other than the variable are parameters."""
    dt = getattr(x, "sampling_time", None) or None
    x = x if hasattr(x, "state_matrix") else x.doit()
    if hasattr(x, "state_matrix"):
        return StateSpace(x.state_matrix, x.input_matrix, x.output_matrix, x.feedforward_matrix, dt=dt, floats=floats)
    entries = [[x]] if hasattr(x, "den") else x.args[0]
    rows = [[g.num / g.den for g in row] for row in entries]
    return simplified(RationalMatrix(rows, variable=str(x.var), floats=floats, dt=dt))


def _from_system(x: Any, library: str, floats: Floats, variable: str | None) -> RationalMatrix | StateSpace:
    dt = getattr(x, "dt", None) or None
    if hasattr(x, "A"):
        return StateSpace(x.A, x.B, x.C, x.D, dt=dt, floats=floats)
    variable = variable or ("s" if dt is None else "z")

    def quotient(top: Any, bottom: Any) -> Any:
        p, q = (Polynomial(list(part)[::-1], variable=variable, floats=floats) for part in (top, bottom))
        return p / q

    if library == "control" and hasattr(x, "den"):
        rows = [list(map(quotient, *pair)) for pair in zip(x.num, x.den)]
    elif hasattr(x, "gain"):
        rows = [
            [quotient(_from_roots(x.zeros, floats), _from_roots(x.poles, floats)) * Polynomial(x.gain, floats=floats)]
        ]
    elif hasattr(x, "den"):
        rows = [[quotient(top, x.den)] for top in x.num.reshape(-1, x.num.shape[-1])]
    else:
        raise InputError(f"a {kind_of(x)} has no transfer function or state-space matrices")
    return RationalMatrix(rows, variable=variable, dt=dt)


def _from_roots(roots: Any, floats: Floats) -> list[Any]:
    """Descending coefficients, multiplied out exactly."""
    real, imaginary = fmpq_poly([1]), fmpq_poly()
    for z in map(complex, roots):
        a, b = fmpq_poly([-(as_rational(z.real, floats) or 0), 1]), -(as_rational(z.imag, floats) or 0)
        real, imaginary = real * a - imaginary * b, real * b + imaginary * a
    if imaginary:
        raise NotRationalError("the complex roots are not in exact conjugate pairs; polyfloat takes complex systems")
    return list(real.coeffs())[::-1]


def extra(module: str, name: str) -> ModuleType:
    """A module that only an extra installs."""
    from importlib import import_module

    try:
        return import_module(module)
    except ImportError:
        raise InputError(f'this needs {module.partition(".")[0]}; in the clone, run: pip install ".[{name}]"') from None


def _period(system: Any) -> Any:
    dt = implied_time(system)
    return dt if dt is None or dt is True else float(dt)


def _descending(G: RationalMatrix) -> tuple[list[list[Any]], ...]:
    require_rationals(G, "a system in floating point")
    return tuple(
        [[getattr(x, part).to_numpy()[::-1] for x in row] for row in G] for part in ("numerator", "denominator")
    )


def to_control(system: RationalMatrix | StateSpace) -> Any:
    control = extra("control", "control")
    if isinstance(system, StateSpace):
        return control.ss(*system.to_numpy(), _period(system) or 0)
    return control.tf(*_descending(system), _period(system) or 0)


def to_scipy(system: RationalMatrix | StateSpace) -> Any:
    from scipy import signal

    time = {} if _period(system) is None else {"dt": _period(system)}
    if isinstance(system, StateSpace):
        return signal.StateSpace(*system.to_numpy(), **time)
    if system.shape != (1, 1):
        raise InputError("scipy.signal has no transfer matrices; convert realize(G) instead")
    return signal.TransferFunction(*(part[0][0] for part in _descending(system)), **time)
