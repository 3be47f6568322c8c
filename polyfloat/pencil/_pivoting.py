"""Elimination with pivots. Unlike a rotation, it leaves alone the unknowns that it does not solve for."""

import numpy as np
from scipy import linalg

from polyfloat._arrays import Array


def pivot_order(M: Array) -> Array:
    """The indices of the columns, with the most independent first."""
    if not M.size:
        return np.arange(M.shape[1])
    order: Array = linalg.qr(M, mode="r", pivoting=True, check_finite=False)[1]
    return order


def solved(M: Array, B: Array) -> Array:
    """``M^-1 B``. It is NaN if M is singular, and the check of the result then fails."""
    if not B.size:
        return B
    *_, solution, is_singular = linalg.get_lapack_funcs("gesv", [M, B])(M, B)
    return np.asarray(solution * np.nan if is_singular else solution)
