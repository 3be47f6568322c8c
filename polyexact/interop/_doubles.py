"""A caller's object in doubles, for polyfloat. Exact numbers are rounded once, and doubles pass untouched."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, SupportsComplex, SupportsFloat

from polyexact.errors import InputError
from polyexact.interop._numpy import coefficient_array
from polyexact.interop._table import describe_entry
from polyexact.rings._numbers import as_rational, is_complex, to_float
from polyexact.syntax._grids import Grid, PlantParts
from polyexact.syntax._time import Time, joint_time
from polyexact.values._descriptions import Coefficients, Formula, Quotient, Rows, ZerosPolesGain
from polyexact.values._element import ScalarElement, common_variable
from polyexact.values._evaluation import single
from polyexact.values._intake import described, described_part
from polyexact.values._libraries import kind_of


@dataclass(frozen=True)
class Doubles:
    """The ``parts`` of each kind are as follows. An array of coefficients ascends along its first axis.

    polynomial  the coefficients
    rational    the coefficients of the numerators, and those of the denominators
    factored    the zeros, the poles and the gain of one transfer function
    plant       A, B, C, D and the polynomial part, each as the caller gave it; the last two may be None
    """

    kind: Literal["polynomial", "rational", "factored", "plant"]
    parts: tuple[Any, ...]
    variable: str | None = None
    dt: Time = None


def in_doubles(source: object) -> Doubles:
    _refuse_text(source)
    return _rounded(described(source))


def part_in_doubles(source: object) -> Doubles:
    """Of the A, B, C or D of a plant."""
    _refuse_text(source)
    found = described_part(source)
    assert not isinstance(found, str)
    return _rounded(found)


def scalar_in_doubles(source: object) -> Doubles | None:
    """None unless the source is a polynomial or a rational function of some library."""
    is_scalar = isinstance(source, ScalarElement) or describe_entry(source) is not None
    return in_doubles(source) if is_scalar else None


def _refuse_text(x: object) -> None:
    if isinstance(x, str):
        raise InputError("polyfloat takes numbers, not text; polyexact.parse reads text")


def _rounded(found: Grid | Rows | Coefficients | PlantParts) -> Doubles:
    if isinstance(found, PlantParts):
        return Doubles("plant", (found.A, found.B, found.C, found.D, found.polynomial_part), found.variable, found.dt)
    if isinstance(found, Coefficients):
        return Doubles("polynomial", (_numbers(found.array),), found.variable)
    if isinstance(found, Rows):
        return _from_rows(found)
    if found.is_polynomial:
        return Doubles("polynomial", (coefficient_array(found),), found.variable)
    return Doubles("rational", (coefficient_array(found), coefficient_array(found, 1)), found.variable, found.dt)


def _is_number_type(kind: type) -> bool:
    """Whether NumPy rounds such numbers correctly."""
    import numpy as np

    return issubclass(kind, int | float | complex | Fraction | np.number | np.bool_)


def _numbers(array: Any) -> Any:
    """The array with whatever is exact in it rounded."""
    import numpy as np

    if array.dtype.kind in "biufc":
        return array
    try:
        if all(map(_is_number_type, set(map(type, array.flat)))):
            return array.astype(complex)
    except OverflowError:
        pass  # the slower way names the number
    return np.array([_number(x) for x in array.flat], complex).reshape(array.shape)


def _number(x: Any) -> complex:
    if isinstance(x, float | complex):
        return x
    entry, _ = _entry(x)
    if len(entry.numerator) > 1 or len(entry.denominator) > 1:
        raise InputError(f"the coefficient {x} is not a constant")
    return complex(entry.numerator[0] / entry.denominator[0])


def _coefficients(values: Sequence[Any]) -> Any:
    import numpy as np

    return _numbers(values if isinstance(values, np.ndarray) else np.array(list(values), object))


def _entry(x: Any) -> tuple[Quotient, Time]:
    """In doubles, and its sampling time."""
    import numpy as np

    x = single(x)
    _refuse_text(x)
    if isinstance(x, ScalarElement):
        grid = described(x)
        assert isinstance(grid, Grid)
        top, bottom = (coefficient_array(grid, part)[:, 0, 0] for part in (0, 1))
        return Quotient(top, bottom, x.variable), x.dt
    entry = describe_entry(x)
    if isinstance(entry, Formula):
        return entry.rounded(), None
    if isinstance(entry, ZerosPolesGain):
        top, bottom = (np.atleast_1d(np.poly(roots))[::-1] for roots in (entry.zeros, entry.poles))
        return Quotient(list(entry.gain * top), list(bottom)), None
    if isinstance(entry, Quotient):
        return Quotient(_unmapped(entry), _coefficients(entry.denominator), entry.variable), None
    if isinstance(x, float | complex | np.inexact):
        return Quotient([x]), None
    number = None if is_complex(x) else as_rational(x, "binary")
    if number is not None:
        return Quotient([to_float(number)]), None
    if isinstance(x, SupportsComplex | SupportsFloat) and not isinstance(x, Sized):  # such as a number of mpmath
        return Quotient([complex(x)]), None
    raise InputError("the value is missing; write 0" if x is None else f"a {kind_of(x)} cannot be a matrix entry")


def _unmapped(entry: Quotient) -> Any:
    """The numerator in powers of the variable itself."""
    import numpy as np

    coefficients = _coefficients(entry.numerator)
    if entry.mapping is None:
        return coefficients
    return np.polynomial.Polynomial(coefficients, entry.mapping[:2], entry.mapping[2:]).convert().coef


def _from_rows(source: Rows) -> Doubles:
    import numpy as np

    shape = len(source.rows), source.columns
    if isinstance(source.rows, np.ndarray) and source.rows.dtype.kind in "biufc":
        return Doubles("polynomial", (source.rows[None],), source.variable)
    given = [x for row in source.rows for x in row]
    if not source.rational and all(map(_is_number_type, set(map(type, given)))):
        return Doubles("polynomial", (_coefficients(given).reshape(1, *shape),), source.variable, source.dt)
    if shape == (1, 1) and isinstance(given[0], ZerosPolesGain):
        return Doubles("factored", (given[0].zeros, given[0].poles, given[0].gain), source.variable, source.dt)
    entries, times = [], [source.dt]
    for k, x in enumerate(given):
        try:
            entry, dt = _entry(x)
        except InputError as error:
            raise type(error)(f"row {k // shape[1] + 1}, entry {k % shape[1] + 1}: {error}") from None
        entries.append(entry)
        times.append(dt)
    names = [entry.variable for entry in entries if max(len(entry.numerator), len(entry.denominator)) > 1]
    variable = common_variable([name for name in (source.variable, *names) if name is not None])
    dt = joint_time(*times)
    numerators = _stack([entry.numerator for entry in entries], shape)
    denominators = _stack([entry.denominator for entry in entries], shape)
    if source.rational or dt is not None or len(denominators) > 1 or (denominators != 1).any():
        return Doubles("rational", (numerators, denominators), variable, dt)
    return Doubles("polynomial", (numerators,), variable)


def _stack(entries: Sequence[Sequence[complex]], shape: tuple[int, int]) -> Any:
    import numpy as np

    array = np.zeros((max([1, *map(len, entries)]), len(entries)), complex)
    for k, coefficients in enumerate(entries):
        array[: len(coefficients), k] = coefficients
    return array.reshape(len(array), *shape)
