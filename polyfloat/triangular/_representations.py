"""The products ``s^k A(s)`` as one constant matrix: by their coefficients (R_d) or by their values (L_d).

Both have a block of rows for each row of A, and a column for each coefficient of a column of U.
"""

from typing import Any, Protocol

import numpy as np

from polyfloat._arrays import Array, toeplitz
from polyfloat._reading import numbers
from polyfloat.errors import InputError, ShapeError

POINT_FAMILIES = ("unity", "chebyshev", "equispaced")


class Representation(Protocol):
    monomial: bool  # whether `graded` gives the coefficients of the powers of s

    def block(self, row: int) -> Array: ...

    def graded(self, block: Array) -> Array:
        """The columns in a basis of ascending degree."""


class Sylvester:
    monomial = True

    def __init__(self, A: Array, degree: int) -> None:
        self._A, self._degree = A, degree

    def block(self, row: int) -> Array:
        return toeplitz(self._A[:, row : row + 1], self._degree)

    def graded(self, block: Array) -> Array:
        return block


class Interpolation:
    def __init__(self, points: Array, values: Array, degree: int) -> None:
        self._points, self._values = points, values
        self.monomial = np.array_equal(points, family_points("unity", len(points)))
        powers = np.vander(points, degree + 1, increasing=True)
        # Weights leave the shape as it is, and keep far points from drowning near ones.
        sizes = np.maximum(np.abs(points), 1) ** (len(points) - 1)
        self._weights = 1 / (sizes * np.sqrt(len(points)))[:, None]
        self._powers = powers * self._weights

    def block(self, row: int) -> Array:
        block: Array = (self._powers[:, :, None] * self._values[:, None, row]).reshape(len(self._points), -1)
        return np.nan_to_num(block, posinf=0, neginf=0)  # far points may overflow, and the result then fails its checks

    def graded(self, block: Array) -> Array:
        if self.monomial:
            return np.fft.fft(block, axis=0, norm="ortho")
        growth = np.linalg.norm(newton_coefficients(self._points, np.diag(1 / self._weights[:, 0])), axis=1)
        graded: Array = newton_coefficients(self._points, block / self._weights) / growth[:, None]
        return graded


def newton_coefficients(points: Array, values: Array) -> Array:
    """Step 1 of Procedure 1: the divided differences of each column."""
    C = values.astype(np.result_type(points, values))
    for k in range(1, len(points)):
        C[k:] = (C[k:] - C[k - 1 : -1]) / (points[k:] - points[:-k])[:, None]
    return C


def leja_order(points: Array) -> Array:
    """Each point as far as can be from those before it, which keeps divided differences accurate."""
    order, distances = [int(np.abs(points).argmax())], np.zeros(len(points))
    with np.errstate(divide="ignore"):
        for _ in range(len(points) - 1):
            distances += np.log(np.abs(points - points[order[-1]]))
            order.append(int(distances.argmax()))
    return np.array(order)


def family_points(family: str, count: int) -> Array:
    k = np.arange(count)
    if family == "unity":
        return np.exp(2j * np.pi * k / count)
    points = np.cos(np.pi * (k + 0.5) / count) if family == "chebyshev" else np.linspace(-1, 1, count)
    return np.asarray(points[leja_order(points)])


def checked_points(points: Any, needed: int, purpose: str) -> Array:
    array = numbers(points, "points")
    if array.ndim != 1:
        raise ShapeError(f"points must have one dimension, not {array.ndim}")
    distinct, counts = np.unique(array, return_counts=True)
    if (counts > 1).any():
        raise InputError(f"the points must be distinct, but {distinct[counts > 1][0]} is repeated")
    if len(array) < needed:
        raise InputError(f"too few points: {purpose} needs {needed}, and {len(array)} were given")
    return array
