"""A polynomial matrix from its values at points."""

import numpy as np

from polyfloat._arrays import EPS, Array, least_squares, norm, ratio, svd
from polyfloat._balancing import rescaled
from polyfloat._decisions import Settings
from polyfloat._values import read_matrix
from polyfloat.errors import InputError


def fitted(points: Array, values: Array, degree: int, settings: Settings) -> tuple[Array, list[str]]:
    """The coefficients, with those parts made zero that the rounding of the values can account for."""
    radius = int(np.round(np.log2(np.abs(points).max() or 1)))
    V, flat = np.vander(points * 2.0**-radius, degree + 1, increasing=True), values.reshape(len(points), -1)
    A, spread = least_squares(V, flat), svd(V)[1]
    if (misfit := ratio(norm(V @ A - flat), norm(flat))) > settings.largest_residual:
        raise InputError(
            f"the values are not those of a matrix of degree {degree}: the best fit misses by {misfit:.1e}"
        )
    uncertainty = 16 * EPS * spread[0] / spread[-1]
    noise = uncertainty * np.linalg.norm(A, axis=0)
    A = np.where(np.abs(A.real) > noise, A.real, 0) + 1j * np.where(np.abs(A.imag) > noise, A.imag, 0)
    doubts = [f"the points fix the coefficients only to {uncertainty:.1e}"] * bool(
        uncertainty > settings.largest_residual
    )
    return read_matrix(rescaled(A.reshape(degree + 1, *values.shape[1:]), variable=-radius)).coefficients, doubts
