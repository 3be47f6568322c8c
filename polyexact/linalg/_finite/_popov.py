"""The shifted Popov form, as the kernel of the conditions that describe the module of the rows.

Let A have independent rows, and the columns C a nonzero determinant. A row v is a combination of those of A if it is
orthogonal to the right kernel of A, and its part u in those columns makes ``u C^-1`` polynomial. With ``C^-1 B = N
D^-1`` in lowest terms, the rows for which ``u C^-1 B`` is polynomial have the index ``det D``. If that has the degree
of ``det C``, they are no others, and the condition reads ``u N + w D = 0`` for some w. One or two columns in B are
enough for most matrices.
"""

from collections.abc import Sequence
from random import Random

import numpy as np

from polyexact.linalg._finite._arrays import above, beside, column_degrees, identity, transposed, trimmed
from polyexact.linalg._finite._determinant import determinant
from polyexact.linalg._finite._kernels import popov_kernel, weak_kernel
from polyexact.linalg._finite._memory import Array
from polyexact.linalg._finite._rank import first_columns
from polyexact.linalg._finite._systems import right_fraction
from polyexact.linalg._modular import is_unlucky


def popov_basis(A: Array, shifts: Sequence[int], p: int) -> Array:
    _, m, n = A.shape
    by_degree = np.argsort(column_degrees(A), kind="stable")
    columns = by_degree[first_columns(A[:, :, by_degree], p)]
    if not len(columns):
        return A[:, :0]
    if len(columns) < m:
        A, m = _row_basis(A, p), len(columns)
    square = trimmed(A[:, :, columns])
    degree = determinant(square, p).degree()
    N, D = _congruence(square, degree, p)
    width = D.shape[1]
    spread = np.zeros((len(N), n, width), np.int64)
    spread[:, columns] = N
    conditions = above(spread, D)
    if m < n:
        orthogonal = transposed(weak_kernel(transposed(A), column_degrees(A), p).basis)
        conditions = beside(conditions, above(orthogonal, np.zeros((1, width, n - m), np.int64)))
    # By Cramer's rule, w passes u by no more than this degree. A shift below that keeps the pivots out of w.
    excess = len(N) - 1 + int(np.sort(column_degrees(D))[1:].sum()) - degree
    return popov_kernel(conditions, [*shifts, *[min(shifts) - excess - 1] * width], p)[:, :, :n]


def _row_basis(A: Array, p: int) -> Array:
    """G with ``A = W G``, where W is a minimal basis of the polynomial columns in the span of those of A.

    Such a W has a polynomial left inverse, so the rows of G generate those of A. And G has no higher degree than A.
    """
    _, m, n = A.shape
    level = np.zeros(m, np.int64)
    W = weak_kernel(transposed(weak_kernel(A, level, p).basis), level, p).basis  # as rows
    rank = W.shape[1]
    relations = popov_kernel(above(W, transposed(-A % p)), [0] * rank + [len(A)] * n, p)
    return trimmed(transposed(relations[:, :, :rank]))


def _congruence(C: Array, degree: int, p: int) -> tuple[Array, Array]:
    m, random = C.shape[1], Random(0)
    if degree == 0:
        return np.zeros((1, m, 0), np.int64), identity(0)
    width = 1 if p > 100 or is_unlucky() else 3
    while 2 * width <= m:
        B = np.array([random.randrange(2 if is_unlucky() else p) for _ in range(m * width)], np.int64)
        N, D = right_fraction(C, B.reshape(1, m, width), p)
        if determinant(D, p).degree() == degree:
            return N, D
        width *= 4
    return identity(m), C
