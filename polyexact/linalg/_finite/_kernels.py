"""Left kernels from approximant bases.

Every y with ``y F = 0`` is a combination of the rows of an approximant basis P. The rows with ``P F = 0`` are part of
the answer, and the rest is the kernel of the other rows of ``P F``. So no rank or degree is ever assumed: a guess of
the order only decides how soon those other rows are independent.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polyexact._progress import report
from polyexact.linalg._finite._approximants import approximant_basis
from polyexact.linalg._finite._arrays import above, column_degrees, identity, row_degrees, trimmed
from polyexact.linalg._finite._memory import Array, matrix_of, residues_of
from polyexact.linalg._finite._multiply import multiply, product_slice
from polyexact.linalg._modular import is_unlucky


class Kernel(NamedTuple):
    """A basis whose pivots are monic and move right from row to row."""

    basis: Array
    pivots: Array
    degrees: Array  # of the rows, with the shifts


def weak_kernel(F: Array, shifts: Array, p: int, least_order: int = 1) -> Kernel:
    """The least order doubles in each round that leaves dependent rows, so that the rounds are few."""
    m = F.shape[1]
    degrees = column_degrees(F)
    columns = np.argsort(degrees, kind="stable")[np.count_nonzero(degrees < 0) :]
    if not len(columns):
        return Kernel(identity(m), np.arange(m), shifts)
    F, degrees, n = F[: degrees.max() + 1, :, columns], degrees[columns], len(columns)
    if m == 1 or (m <= n and matrix_of(F[0], p).rank() == m):
        return Kernel(np.zeros((1, 0, m), np.int64), np.arange(0), np.arange(0))
    # A basis has m^2 entries of about the degree of the kernel, which is low if there are few columns. Columns of
    # low degree go first, as they would be carried to the order of the highest.
    low = n // 2 if 2 * n > m + 1 else int(np.count_nonzero(4 * (degrees + 1) < degrees[-1]))
    if low:
        first = weak_kernel(F[:, :, :low], shifts, p)
        return _within(first, weak_kernel(multiply(first.basis, F[:, :, low:], p), first.degrees, p), p)
    bound = _degree_bound(F)
    expected = 1 if is_unlucky() else len(F) + -(-bound // (m - n))
    narrow = _narrowed(shifts, bound + 1)
    K, pivots, degrees = _by_approximants(F, narrow, p, max(expected, least_order), 2 * least_order)
    return Kernel(K, pivots, degrees + (shifts - narrow)[pivots])


def _degree_bound(F: Array) -> int:
    """Of the minors of F, and so of the entries of each Popov basis of its kernel."""
    size = min(F.shape[1:])
    return min(int(np.sort(degrees)[::-1][:size].clip(0).sum()) for degrees in (row_degrees(F), column_degrees(F)))


def _narrowed(shifts: Array, widest: int) -> Array:
    """The order has to climb each gap between shifts. A gap wider than any pivot's degree acts as all wider ones."""
    if np.ptp(shifts) <= widest:
        return shifts
    levels, places = np.unique(shifts, return_inverse=True)
    narrow: Array = np.diff(levels, prepend=levels[0]).clip(max=widest).cumsum()[places]
    return narrow


def _within(outer: Kernel, inner: Kernel, p: int) -> Kernel:
    """The combinations of the outer rows that the inner rows give."""
    return Kernel(multiply(inner.basis, outer.basis, p), outer.pivots[inner.pivots], inner.degrees)


def _by_approximants(F: Array, shifts: Array, p: int, order: int, next_least: int) -> Kernel:
    report("approximant basis", order)
    P, degrees = approximant_basis(F, order, shifts, p)
    residual = product_slice(P, F, p, order, max(len(P) + len(F) - 1, order + 1))
    is_open = residual.any(axis=(0, 2))
    found, others = np.flatnonzero(~is_open), np.flatnonzero(is_open)
    known = Kernel(trimmed(P[:, found]), found, degrees[found])
    rest = weak_kernel(residual[:, others], degrees[others], p, next_least)
    if not len(rest.pivots):
        return known
    rest = _within(Kernel(trimmed(P[:, others]), others, degrees[others]), rest, p)
    pivots, degrees = np.concatenate([found, rest.pivots]), np.concatenate([known.degrees, rest.degrees])
    places = np.argsort(pivots)
    return Kernel(above(known.basis, rest.basis)[:, places], pivots[places], degrees[places])


def popov_kernel(F: Array, row_shifts: Sequence[int], p: int) -> Array:
    """The basis in shifted Popov form.

    If no entry has a higher degree than the pivot in its column, a constant matrix takes the basis to that form.
    Otherwise the shifts change to minus the pivots' degrees. The Popov form is the same for those, with all its rows
    of degree 0, so that every basis from `weak_kernel` has such entries.
    """
    shifts = np.array(row_shifts, np.int64)
    K, pivots, degrees = weak_kernel(F, shifts, p)
    if not len(pivots):
        return K
    pivot_degrees = degrees - shifts[pivots]
    if (column_degrees(K[:, :, pivots]) > pivot_degrees).any():
        level = -np.minimum(degrees.max() - shifts, _degree_bound(F)) - 1
        level[pivots] = -pivot_degrees
        K = weak_kernel(F, level, p).basis
    leading = K[pivot_degrees, :, pivots].T
    return multiply(residues_of(matrix_of(leading, p).inv())[np.newaxis], K, p)
