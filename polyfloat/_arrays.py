"""Arithmetic on coefficient arrays of shape ``(degree + 1, rows, columns)``, in ascending powers."""

import os
from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import lapack

from polyfloat.errors import LimitError

Array: TypeAlias = NDArray[Any]

EPS = float(np.finfo(float).eps)


def norm(X: Array) -> float:
    """The Frobenius norm, safe from overflow."""
    return float(linalg.norm(X.ravel(), check_finite=False)) if X.size else 0.0


def ratio(error: float, size: float) -> float:
    return error / size if size else float("inf") if error else 0.0


def transposed(P: Array) -> Array:
    return P.transpose(0, 2, 1)


def column_degrees(P: Array) -> Array:
    """-1 for a zero column."""
    degrees: Array = np.max(P.any(axis=1) * np.arange(1, len(P) + 1)[:, None], axis=0, initial=0) - 1
    return degrees


def trimmed(P: Array) -> Array:
    return P[: column_degrees(P).max(initial=0) + 1]


def denoised(P: Array) -> Array:
    """Coefficients within rounding of zero in their column become zero. Balancing would take them for data."""
    return np.where(np.abs(P) <= 4 * EPS * np.linalg.norm(P, axis=(0, 1)), 0, P)


def padded(P: Array, length: int) -> Array:
    return np.concatenate([P, np.zeros((max(length - len(P), 0), *P.shape[1:]), P.dtype)])


def joined(blocks: Sequence[Array], axis: int) -> Array:
    """Polynomial matrices one above the other (axis 1) or side by side (axis 2)."""
    return np.concatenate([padded(P, max(map(len, blocks))) for P in blocks], axis=axis)


def added(P: Array, Q: Array) -> Array:
    total: Array = padded(P, len(Q)) + padded(Q, len(P))
    return total


def times(X: Array, Y: Array) -> Array:
    """``X @ Y`` on SciPy's BLAS. NumPy has its own, and two thread pools in one loop are five times slower."""
    if not X.size or not Y.size:
        return np.zeros((len(X), Y.shape[1]), np.result_type(X, Y))
    if X.dtype == float and Y.dtype == complex:  # half the work of a complex product
        return times(np.ascontiguousarray(Y).view(float).T, X.T).T.view(complex)
    result: Array = linalg.get_blas_funcs("gemm", (X, Y))(1, X, Y)
    return result


def product(P: Array, Q: Array) -> Array:
    result = np.zeros((len(P) + len(Q) - 1, P.shape[1], Q.shape[2]), np.result_type(P, Q))
    for k, coefficient in enumerate(P):
        result[k : k + len(Q)] += coefficient @ Q
    return result


def evaluated(P: Array, points: Any) -> Array:
    """The values at a point or at each of several, by Horner's rule."""
    z = np.asarray(points)[..., None, None]
    value: Array = P[-1] + 0 * z
    for coefficient in P[-2::-1]:
        value = value * z + coefficient
    return value


def shifted(P: Array, centre: complex) -> Array:
    """``P(s + centre)``."""
    result = P.astype(np.result_type(P, centre))
    for k in range(len(P) - 1):
        for j in reversed(range(k, len(P) - 1)):
            result[j] += centre * result[j + 1]
    return result


def toeplitz(P: Array, degree: int) -> Array:
    """The Sylvester matrix that takes the stacked coefficients of an x of this degree to those of ``P x``."""
    length, m, n = P.shape
    require_memory((length + degree) * m, (degree + 1) * n, P.itemsize, 'method="pencil"')
    T = np.zeros((length + degree, m, degree + 1, n), P.dtype)
    for k in range(degree + 1):
        T[k : k + length, :, k] = P
    return T.reshape((length + degree) * m, (degree + 1) * n)


def require_memory(rows: int, columns: int, itemsize: int, instead: str, what: str = "Sylvester matrix") -> None:
    """Refuse a matrix that would not fit together with its unitary factors."""
    needed = itemsize * (rows * columns + 4 * columns**2)
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        memory = 2**33
    if needed > memory * 3 // 4:
        raise LimitError(
            f"the {what} would be {rows:,} x {columns:,} and need {needed / 2**30:,.0f} GB "
            f"of this machine's {memory / 2**30:,.0f} GB; use {instead} instead"
        )


def svd(M: Array) -> tuple[Array, Array, Array]:
    """``M = U diag(values) V^H`` with square U and V. Empty matrices are allowed."""
    if not M.size:
        return np.eye(M.shape[0], dtype=M.dtype), np.zeros(0), np.eye(M.shape[1], dtype=M.dtype)
    try:
        U, values, Vh = linalg.svd(M, check_finite=False)
    except linalg.LinAlgError:  # the fast driver fails to converge on rare input
        U, values, Vh = linalg.svd(M, check_finite=False, lapack_driver="gesvd")
    return U, values, Vh.conj().T


def singular_values(M: Array) -> Array:
    return linalg.svdvals(M, check_finite=False) if M.size else np.zeros(0)


def least_squares(M: Array, B: Array) -> Array:
    """The shortest best solution. Whether M has full rank is for the caller to decide; nothing is cut off here."""
    if not M.size or not B.size:
        return np.zeros((M.shape[1], *B.shape[1:]), np.result_type(M, B))
    solution: Array = linalg.lstsq(M, B, cond=1e-300, check_finite=False, lapack_driver="gelsy")[0]
    return solution


class Reflectors:
    """The unitary Q of ``M = Q R``, kept as LAPACK's Householder reflectors."""

    def __init__(self, M: Array) -> None:
        self._complex = np.iscomplexobj(M)
        factor, self._apply = (lapack.zgeqrf, lapack.zunmqr) if self._complex else (lapack.dgeqrf, lapack.dormqr)
        packed, tau = factor(M, 64 * M.shape[1])[:2] if M.size else (M, np.zeros(0))
        self._packed: Array = packed
        self._tau: Array = tau
        self._vectors = self._packed[:, : len(self._tau)]

    @cached_property
    def R(self) -> Array:
        return np.triu(self._packed[: len(self._tau)])

    def _times(self, side: str, trans: str, X: Array, overwrite: bool = False) -> Array:
        if not X.size:
            return X
        result: Array = self._apply(side, trans, self._vectors, self._tau, X, 64 * max(X.shape) + 4200, overwrite)[0]
        return result

    def right(self, X: Array, *, overwrite: bool = False) -> Array:
        """``X Q``."""
        return self._times("R", "N", X, overwrite)

    def left(self, X: Array) -> Array:
        """``Q^H X``."""
        return self._times("L", "C" if self._complex else "T", X)

    def right_in_place(self, X: Array) -> None:
        """For an X of the same type that is contiguous by columns."""
        self._times("R", "N", X, True)

    def left_in_place(self, X: Array, *, skip: int) -> None:
        """On all but the first rows of such an X. Those keep it contiguous, so LAPACK need not copy it."""
        for k, tau in enumerate(self._tau):
            vector = np.zeros(len(X), X.dtype)
            vector[skip + k], vector[skip + k + 1 :] = 1, self._vectors[k + 1 :, k]
            reflect = lapack.zlarf if self._complex else lapack.dlarf
            reflect(vector, tau.conjugate(), X, np.empty(X.shape[1], X.dtype), overwrite_c=True)


def quotient(D: Array, P: Array, degrees: Array) -> Array:
    """The Q that best fits ``D Q = P``, where ``degrees[i, j]`` bounds the degree of its entry."""
    top = int(degrees.max(initial=0))
    T, target = toeplitz(padded(D, len(P) - top), top), padded(P, len(D) + top)
    Q = np.zeros((top + 1, *degrees.shape), np.result_type(D, P))
    for j, bounds in enumerate(degrees.T):
        free = np.arange(top + 1)[:, None] <= bounds
        Q[free, j] = least_squares(T[:, free.ravel()], target[:, :, j].ravel())
    return Q


def backward_error(P: Array, Q: Array, R: Array) -> float:
    """The largest relative error in a column of ``P Q = R``."""
    error = added(product(P, Q), -R)
    sizes = (norm(P) * norm(Q[:, :, j]) + norm(R[:, :, j]) for j in range(Q.shape[2]))
    return max((ratio(norm(error[:, :, j]), size) for j, size in enumerate(sizes)), default=0.0)
