"""A polynomial matrix from its values at points."""

import numpy as np

from polyfloat._arrays import EPS, Array, least_squares, norm, ratio, singular_values
from polyfloat._balancing import logarithms, rescaled
from polyfloat._decisions import Settings
from polyfloat._values import read_matrix
from polyfloat.errors import InputError
from polyfloat.triangular._problem import unit_columns


@np.errstate(all="ignore")
def fitted(points: Array, values: Array, degree: int, settings: Settings) -> tuple[Array, list[str]]:
    """The coefficients, with those parts made zero that the rounding of the values can account for."""
    radius = int(logarithms(points).max().round()) if points.any() else 0
    V = np.vander(rescaled(points.reshape(1, 1, -1), -radius).ravel(), degree + 1, increasing=True)
    # Each entry is fitted on its own, at a size that cannot overflow.
    flat = values.reshape(1, len(points), -1)
    exponents = unit_columns(flat, np.zeros(len(points)), 0)
    flat = rescaled(flat, 0, exponents)[0]
    A, spread = least_squares(V, flat), singular_values(V)
    weights = np.exp2(np.minimum(-np.floor(logarithms(values).max(initial=-np.inf)) - exponents, 1))
    if (misfit := ratio(norm((V @ A - flat) * weights), norm(flat * weights))) > settings.largest_residual:
        raise InputError(
            f"the values are not those of a matrix of degree {degree}: the best fit misses by {misfit:.1e}"
        )
    uncertainty = 16 * EPS * spread[0] / spread[-1]
    noise = uncertainty * np.linalg.norm(A, axis=0)
    A = np.where(np.abs(A.real) > noise, A.real, 0) + 1j * np.where(np.abs(A.imag) > noise, A.imag, 0)
    coefficients = rescaled(A[:, None], 0, -exponents, -radius)
    if not np.isfinite(coefficients).all() or (A[:, None] != 0)[np.abs(coefficients) < np.finfo(float).tiny].any():
        raise InputError("the coefficients of the matrix that has these values are beyond the range of doubles")
    doubts = []
    if uncertainty > settings.largest_residual:
        doubts.append(f"the points fix the coefficients only to {uncertainty:.1e}")
    return read_matrix(coefficients.reshape(degree + 1, *values.shape[1:])).coefficients, doubts
