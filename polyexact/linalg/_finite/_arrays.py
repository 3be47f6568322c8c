"""Matrices over GF(p), for p below 2^63, as arrays of residues in [0, p).

A constant matrix has two dimensions. A polynomial matrix has the shape (length, rows, columns), in ascending powers.
"""

import numpy as np

from polyexact.linalg._finite._costs import fits_doubles
from polyexact.linalg._finite._memory import Array, entry_lengths, matrix_of, residues_of


def trimmed(A: Array) -> Array:
    """Without the zero coefficients at the top, but for that of the constant term."""
    if A[-1].any():
        return A
    used = np.flatnonzero(A.any(axis=(1, 2)))
    return A[: used[-1] + 1 if len(used) else 1]


def transposed(A: Array) -> Array:
    return A.transpose(0, 2, 1)


def identity(n: int) -> Array:
    return np.eye(n, dtype=np.int64)[np.newaxis]


def padded(A: Array, length: int) -> Array:
    if len(A) == length:
        return A
    longer = np.zeros((length, *A.shape[1:]), np.int64)
    longer[: len(A)] = A
    return longer


def above(A: Array, B: Array) -> Array:
    length = max(len(A), len(B))
    return np.concatenate([padded(A, length), padded(B, length)], axis=1)


def beside(A: Array, B: Array) -> Array:
    return transposed(above(transposed(A), transposed(B)))


def column_degrees(A: Array) -> Array:
    """-1 for a zero column."""
    return entry_lengths(np.asarray(A.any(axis=1))) - 1


def row_degrees(A: Array) -> Array:
    return column_degrees(transposed(A))


def added(X: Array, Y: Array, p: int) -> Array:
    total: Array = X - (p - Y)  # X + Y may pass 2^63
    total += p & (total >> 63)
    return total


def constant_product(X: Array, Y: Array, p: int) -> Array:
    if fits_doubles(len(Y), p):
        return (X.astype(np.float64) @ Y.astype(np.float64)).astype(np.int64) % p
    return residues_of(matrix_of(X, p) * matrix_of(Y, p))


def echelon(X: Array, p: int) -> tuple[Array, Array]:
    """The first independent columns of a constant matrix, and the nonzero rows of its reduced echelon form."""
    form, rank = matrix_of(X, p).rref(inplace=True)
    rows = residues_of(form)[:rank]
    return (rows != 0).argmax(axis=1), rows
