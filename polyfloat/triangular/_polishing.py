"""Iterative refinement of a transform, coefficient by coefficient.

Unitary methods leave errors that are small beside the largest coefficient in one scaling. In another scaling those may
swamp the others. A correction that is weighted by the coefficients themselves does not depend on the scaling.
"""

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array, product, toeplitz, trimmed
from polyfloat.triangular._algorithms import Triangular

_SWEEPS = 3
_CANCELLED = 1e-6  # a coefficient that a correction shrinks to this share of itself was rounding error


def _corrected(S: Array, u: Array) -> Array:
    """The nearest null vector of S, where each change is relative to its coefficient."""
    for _ in range(_SWEEPS):
        weights = np.abs(u)
        terms = np.abs(S) @ weights
        rows, columns = np.flatnonzero(terms > np.finfo(float).tiny / EPS), np.flatnonzero(weights)
        residuals = S[rows] @ u / terms[rows]
        if not np.abs(residuals).max(initial=0) > 10 * EPS:
            break
        M = S[np.ix_(rows, columns)] * weights[columns] / terms[rows, None]
        step = linalg.lstsq(M, residuals, cond=100 * EPS, check_finite=False, lapack_driver="gelsy")[0]
        u = u.copy()
        u[columns] -= weights[columns] * step
        u[np.abs(u) < _CANCELLED * weights] = 0
    return u


def polished(A: Array, form: Triangular) -> Triangular:
    """With the same pivots and degrees, and each coefficient of ``A U`` that must vanish small beside its own terms."""
    U = trimmed(form.U).copy()
    vanishes = np.ones((len(A) + len(U) - 1, *A.shape[1:]), bool)
    for j, (row, degree) in enumerate(zip(form.pivots, form.degrees)):
        vanishes[:, row + 1 :, j] = vanishes[: degree + 1, row, j] = False
    S = toeplitz(A, len(U) - 1)
    for j in range(U.shape[2]):
        U[:, :, j] = _corrected(S[vanishes[:, :, j].ravel()], U[:, :, j].ravel()).reshape(len(U), -1)
    return Triangular(np.where(vanishes, 0, product(A, U)), U, form.pivots)
