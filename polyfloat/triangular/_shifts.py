"""The sets C_i of Henrion and Šebek from small matrices, by the Toeplitz structure of the Sylvester matrix.

The null space of its first block rows is spanned by the shifts ``s^k x`` of a minimal basis of the kernel of those
rows of A. That basis has a low degree until the last rows. So each row is reduced at a low degree, and only on the
shifts of the basis before it.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array, joined, norm, product, singular_values, svd, times, toeplitz, trimmed
from polyfloat._decisions import Judge
from polyfloat._progress import report
from polyfloat.triangular._algorithms import ColumnSet


class _Basis(NamedTuple):
    """Polynomial columns, and their degrees in ascending order."""

    K: Array
    degrees: Array

    def shift_count(self, degree: int) -> int:
        return sum(max(degree + 1 - own, 0) for own in self.degrees.tolist())

    def shifts(self, X: Array, degree: int) -> Array:
        """The stacked coefficients of ``X q``, for each ``q = s^k e_j`` for which ``K q`` has at most this degree."""
        most = degree - int(self.degrees[0])
        fits = np.arange(most + 1)[:, None] + self.degrees <= degree
        length = degree + 1 + len(X) - len(self.K)
        return toeplitz(X, most)[: length * X.shape[1], fits.ravel()]


class _Block:
    """One more block row of the Sylvester matrix, on an orthonormal basis of the null space of the rows before."""

    def __init__(self, basis: _Basis, products: Array, degree: int) -> None:
        self.shifts = np.asfortranarray(basis.shifts(basis.K, degree))
        gram = linalg.get_blas_funcs("gemm", [self.shifts])(1, self.shifts, self.shifts, trans_a=2)
        # The shifts need only become roughly orthonormal, so a Cholesky factor will do, even a perturbed one.
        gram[np.diag_indices(len(gram))] += EPS * len(gram) ** 2
        self._R = linalg.cholesky(gram, check_finite=False)
        self.entries = self.coordinates(basis.shifts(products, degree))

    def coordinates(self, M: Array) -> Array:
        """A matrix that acts on the shifts, as one that acts on the orthonormal basis."""
        result: Array = linalg.solve_triangular(self._R, M.T, trans="T", check_finite=False).T
        return result

    def columns(self, V: Array) -> Array:
        """The combinations of the orthonormal basis, as stacked coefficients."""
        return times(self.shifts, linalg.solve_triangular(self._R, V, check_finite=False))


def _first_degree(basis: _Basis, products: Array, judge: Judge) -> int:
    """No null vector has a lower degree. Most rows have none until the block is wider than high."""
    lowest = degree = int(basis.degrees[0])
    while basis.shift_count(degree) <= degree + 1 + len(products) - len(basis.K):
        degree += 1
    if degree == lowest:
        return lowest
    smallest = singular_values(basis.shifts(products, degree - 1))[-1]
    return degree if smallest > judge.settings.threshold else lowest


def _next_basis(basis: _Basis, products: Array, blocks: Callable[[int], _Block], judge: Judge) -> _Basis:
    """A minimal basis of the combinations of this one that the row annuls."""
    n, count = basis.K.shape[1], len(basis.degrees) - 1
    found = _Basis(np.zeros((1, n, 0), basis.K.dtype), np.zeros(0, int))
    degree = _first_degree(basis, products, judge) if count else 0
    while wanted := count - len(found.degrees):
        block = blocks(degree)
        fresh = np.eye(block.entries.shape[1])
        if wanted < count:
            known = block.coordinates(times(found.shifts(found.K, degree).conj().T, block.shifts)).conj().T
            fresh = linalg.qr(known, check_finite=False)[0][:, known.shape[1] :]
        _, values, V = svd(times(block.entries, fresh))
        kept = judge.rank(values, "a minimal index", least=len(V) - wanted)
        if added := min(len(V) - kept, wanted):
            vectors = block.columns(times(fresh, V[:, -added:])).reshape(degree + 1, n, added)
            found = _Basis(joined([found.K, vectors], 2), np.append(found.degrees, [degree] * added))
        degree += 1
    return found


def _column_set(row: int, basis: _Basis, blocks: Callable[[int], _Block], following: _Basis, bound: int) -> ColumnSet:
    # From this degree on, the entries span all the multiples of the pivot that fit (Lemma 4).
    least = max(basis.degrees[-1], following.degrees.max(initial=0) - 1)
    # At the least degree the column of U is long, and U is ill-conditioned. Twice that does as well as the bound.
    degree = int(max(least, min(2 * least, bound)))
    block = blocks(degree)
    size = max(basis.shift_count(degree) - following.shift_count(degree), 1)
    V, R = linalg.qr(block.entries.conj().T, mode="economic", check_finite=False)
    if size < len(R):
        V = times(V, svd(R)[0][:, :size])
    return ColumnSet(row, block.columns(V), times(block.entries, V))


def sets_by_shifts(A: Array, rank: int, bound: int, judge: Judge) -> tuple[list[ColumnSet], Array]:
    """The sets that are not empty, and a minimal basis of the kernel. ``bound`` is that on the degree of U."""
    m, n = A.shape[1:]
    basis = _Basis(np.eye(n, dtype=A.dtype)[None], np.zeros(n, int))
    sets: list[ColumnSet] = []
    for row in range(m):
        if len(sets) == rank:
            break
        report("Rows of the Sylvester matrix", row, m)
        products = product(trimmed(A[:, row : row + 1]), basis.K)
        is_needed = rank - len(sets) == m - row
        if judge.rank(np.array([norm(products)]), "the shape of the triangular form", least=is_needed):
            blocks = lru_cache(maxsize=1)(partial(_Block, basis, products))
            following = _next_basis(basis, products, blocks, judge)
            sets.append(_column_set(row, basis, blocks, following, bound))
            basis = following
    return sets, basis.K
