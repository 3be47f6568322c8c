"""A caller's numbers, polynomials and matrices as checked arrays of doubles."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from polyfloat import _adapter
from polyfloat._arrays import Array, trimmed
from polyfloat.errors import InputError, ShapeError

if TYPE_CHECKING:
    from polyfloat._adapter import Doubles


def numbers(source: Any, what: str) -> Array:
    """A fresh array of finite doubles, real unless an imaginary part is nonzero."""
    if type(source) is not np.ndarray:
        _adapter.refuse_masked(source)
    try:
        array = np.array(source)
        if array.dtype.kind not in "biufcO" or (array.dtype == object and any(isinstance(x, str) for x in array.flat)):
            raise TypeError
        array = array.astype(float if array.dtype.kind in "biuf" else complex)
    except (TypeError, OverflowError):
        raise InputError(f"{what} must hold numbers that fit in doubles; polyexact.parse reads text") from None
    except ValueError:
        raise ShapeError(f"{what} must be a rectangular array") from None
    if not (finite := np.isfinite(array)).all():
        place = tuple(map(int, np.argwhere(~finite)[0]))
        raise InputError(
            f"{what} must be finite, but has {'NaN' if np.isnan(array[place]) else 'an infinity'} at {place}"
        )
    return array if array.imag.any() else array.real.copy()


class Read(NamedTuple):
    """The trimmed coefficients of a matrix, and its variable unless it names none."""

    coefficients: Array
    variable: str | None

    @property
    def used_variable(self) -> str | None:
        """A constant goes with any variable."""
        return self.variable if len(self.coefficients) > 1 else None


def is_plain_array(source: object) -> bool:
    return type(source) is np.ndarray and source.dtype.kind in "biufc"


def read_foreign_matrix(source: Any) -> Read:
    if is_plain_array(source):
        return Read(_checked(source), None)
    return _polynomial_matrix(_adapter.in_doubles(source))


def _checked(array: Array) -> Array:
    what = "the coefficient array"
    P = numbers(array, what)
    if P.ndim == 2:
        P = P[None]
    if P.ndim != 3 or not len(P):
        raise ShapeError(f"{what} must have the shape (degree + 1, rows, columns), not {P.shape}")
    return trimmed(P)


def _polynomial_matrix(found: Doubles) -> Read:
    if found.kind == "polynomial":
        return Read(_checked(found.parts[0]), found.variable)
    if found.kind == "plant":
        raise InputError(
            "expected a polynomial matrix, not a plant; a tuple of matrices stands for a plant (A, B, C, D), "
            "so give coefficients as one array"
        )
    if found.kind == "rational":
        numerators, denominators = map(_checked, found.parts)
        if len(denominators) == 1 and denominators.all():
            return Read(_checked(numerators / denominators), found.variable)
    raise InputError("expected a polynomial matrix, not a rational one")


def constant_matrix(source: Any, name: str) -> Array:
    """The A, B, C or D of a plant."""
    if is_plain_array(source) and source.ndim < 3:
        return np.atleast_2d(numbers(source, name))
    try:
        P = _polynomial_matrix(_adapter.part_in_doubles(source)).coefficients
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    if len(P) > 1:
        raise InputError(f"{name} of a plant must be constant")
    constant: Array = P[0]
    return constant


def read_scalar(source: Any) -> Read | None:
    """A polynomial of any library, as a 1x1 matrix. None for a number or for coefficients."""
    if isinstance(source, int | float | complex | list | tuple | np.ndarray | np.number):
        return None
    found = _adapter.scalar_in_doubles(source)
    return None if found is None else _polynomial_matrix(found)
