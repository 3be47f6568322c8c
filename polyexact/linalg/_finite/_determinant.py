"""The determinant by kernels, which needs no points and so suits every prime.

Let K be a basis of the left kernel of the first columns A1 of ``A = [A1, A2]``, with its pivots in the columns J, and
let I be the other indices. The rows I of the identity and those of K make A block triangular, so that

    det A = ± det(K A2) det(A1[I]) / det(K[:, J]).

The quotient is the gcd of the maximal minors of A1. For most matrices the degrees show that it is a constant.
"""

from typing import Any

import numpy as np
from flint import nmod_poly

from polyexact.elimination._bareiss import bareiss
from polyexact.linalg._finite._arrays import column_degrees, row_degrees, transposed, trimmed
from polyexact.linalg._finite._costs import Size, splits
from polyexact.linalg._finite._kernels import Kernel, weak_kernel
from polyexact.linalg._finite._memory import Array, entry_lengths, matrix_of, polys_of
from polyexact.linalg._finite._multiply import multiply
from polyexact.linalg._sparsity import Block, sign_of
from polyexact.rings._prime_field import PrimeField


def determinant(A: Array, p: int) -> Any:
    A, n = trimmed(A), A.shape[1]
    if len(A) == 1:
        return nmod_poly([matrix_of(A[0], p).det()], p)
    if not splits(Size.of(entry_lengths(A).tolist()), 0, p):
        rows: list[list[Any]] = polys_of(A, p)
        sign = bareiss(PrimeField(p), rows, n).sign
        return sign * rows[-1][-1]
    if row_degrees(A).sum() < column_degrees(A).sum():
        A = transposed(A)
    columns = np.argsort(column_degrees(A), kind="stable")
    first, second = trimmed(A[:, :, columns[: n // 2]]), trimmed(A[:, :, columns[n // 2 :]])
    shifts = row_degrees(first)
    kernel = weak_kernel(first, shifts, p)
    if len(kernel.pivots) > n - n // 2:
        return nmod_poly([], p)
    lower = determinant(multiply(kernel.basis, second, p), p)
    if not lower:
        return lower
    others = np.delete(np.arange(n), kernel.pivots)
    sign = sign_of([Block(others.tolist() + kernel.pivots.tolist(), columns.tolist())])
    return sign * lower * _common_factor(first[:, others], kernel, shifts, p)


def _common_factor(upper: Array, kernel: Kernel, shifts: Array, p: int) -> Any:
    """``det(upper) / det(K[:, J])``. The divisor is monic, and its degree is the sum of those of the pivots."""
    degree = (kernel.degrees - shifts[kernel.pivots]).sum()
    for X in (upper, transposed(upper)):
        degrees = column_degrees(X)
        if degrees.sum() == degree:
            return matrix_of(X[degrees, :, np.arange(len(degrees))], p).det()
    whole = determinant(upper, p)
    if whole.degree() == degree:
        return whole.leading_coefficient()
    return whole // determinant(kernel.basis[:, :, kernel.pivots], p) if degree else whole
