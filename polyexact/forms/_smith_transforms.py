"""The transforms of the Smith form. Whatever can be split off cheaply goes first, and a Hermite form does the rest.

The transform of a Hermite form has long coefficients in every row, so each row that is spared it counts.
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from polyexact._progress import report
from polyexact.forms._diagonalize import diagonalize
from polyexact.forms._hermite import hermite
from polyexact.forms._invariants import row_basis
from polyexact.forms._predicates import has_coprime_minors
from polyexact.linalg._basis import seems_coprime
from polyexact.linalg._kernel import kernel_and_solution, transform_to
from polyexact.linalg._product import product
from polyexact.linalg._units import Sparse, UnitElimination
from polyexact.rings._ring import Poly
from polyexact.values._blocks import block_diagonal, hstack, vstack
from polyexact.values._internal import map_entries, ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, identity_like

_ATTEMPTS = 6
_SMALL = 9


class _Split(NamedTuple):
    """``[X; K] A [Y, L] = diag(I, rest)``, with both factors unimodular."""

    X: PolyMatrix
    K: PolyMatrix
    Y: PolyMatrix
    L: PolyMatrix
    rest: PolyMatrix


def smith_transforms(A: PolyMatrix, factors: list[Poly]) -> tuple[PolyMatrix, PolyMatrix]:
    """U and V, given the invariant factors."""
    (m, n), rank = A.shape, len(factors)
    if not rank:
        return identity_like(A, m), identity_like(A, n)
    report("Smith transforms")
    if (first := factors[0]).degree() > 0:
        A, factors = map_entries(A, lambda p: p // first), [f // first for f in factors]
    # In a small full matrix a constant pivot saves less than it costs to multiply its operations into the rest.
    if (split := None if 3 < rank <= _SMALL and _is_full(A) else _by_constants(A)) is None:
        if A.shape != (rank, rank):
            return _through_a_square(A, factors)
        if (units := sum(f.degree() == 0 for f in factors)) == rank:
            return transform_to(A, identity_like(A, n)), identity_like(A, n)
        if not _is_mostly_one_factor(factors, units) or (split := _by_columns(A, units)) is None:
            return _by_hermite(A, factors, units)
    U, V = smith_transforms(split.rest, factors[split.X.shape[0] :])
    return vstack(split.X, product(U, split.K)), hstack(split.Y, product(split.L, V))


def _is_mostly_one_factor(factors: list[Poly], units: int) -> bool:
    """Whether a few pivots leave a matrix from which a common factor takes most of the degrees.

    That is so for a transfer matrix times its denominator, on which a Hermite form would carry that factor's powers.
    """
    others = len(factors) - units
    return others > units and 2 * others * factors[units].degree() > sum(f.degree() for f in factors)


def _through_a_square(A: PolyMatrix, factors: list[Poly]) -> tuple[PolyMatrix, PolyMatrix]:
    (m, n), r = A.shape, len(factors)
    rows = row_basis(A)
    core = row_basis(rows.T).T
    U, V = smith_transforms(core, factors)
    # An unlucky image changes the basis even at full rank.
    if rows != A:
        U = block_diagonal(U, identity_like(A, m - r)) @ transform_to(A, rows)
    if core != rows:
        V = transform_to(rows.T, core.T).T @ block_diagonal(V, identity_like(A, n - r))
    return U, V


def _by_constants(A: PolyMatrix) -> _Split | None:
    elimination, zero, one = UnitElimination(A), ring_of(A).poly([]), ring_of(A).poly([1])
    left, right = ({k: {k: one} for k in range(size)} for size in A.shape)
    X, Y = [], []
    for i, j, pivot, row, column in elimination.steps():
        X.append({k: p / pivot[0] for k, p in left.pop(i).items()})
        Y.append(right.pop(j))
        for k, p in column.items():
            _subtract(left[k], p, X[-1])
        for k, p in row.items():
            _subtract(right[k], p / pivot[0], Y[-1])

    def dense(rows: list[Sparse], side: int) -> PolyMatrix:
        return with_rows(A, ([row.get(k, zero) for k in range(A.shape[side])] for row in rows), A.shape[side])

    K, L = list(left.values()), list(right.values())
    return _Split(dense(X, 0), dense(K, 0), dense(Y, 1).T, dense(L, 1).T, elimination.rest()) if X else None


def _subtract(row: Sparse, factor: Poly, other: Sparse) -> None:
    for k, p in other.items():
        row[k] = row[k] - factor * p if k in row else -(factor * p)


def _mixings(A: PolyMatrix, kept: int) -> Iterator[PolyMatrix]:
    """Unimodular constants that add multiples of the columns after the first ``kept`` to the columns before them.

    Almost any give the first k columns the divisor of order k of the whole matrix, for each k from ``kept`` on
    (Kaltofen, Krishnamoorthy and Saunders). More mixing would only destroy the structure that keeps transforms small.
    """
    n, random = A.shape[0], Random(0)
    for attempt in range(_ATTEMPTS):
        spread = 3**attempt - 1
        weights = (
            [random.randint(1, spread) if spread and kept <= i > j else int(i == j) for j in range(n)] for i in range(n)
        )
        yield with_rows(A, ([ring_of(A).poly([c]) for c in row] for row in weights))


def _by_columns(A: PolyMatrix, units: int) -> _Split | None:
    """Columns with coprime largest minors are a pivot: a left inverse and the left kernel are unimodular together."""
    pivots, rest = range(units), range(units, A.shape[1])
    for mixing in _mixings(A, units):
        if has_coprime_minors(block := A @ (Y := submatrix(mixing, columns=pivots))):
            K, X = kernel_and_solution(block, identity_like(A, units))
            spare = submatrix(mixing, columns=rest)
            return _Split(X, K, Y, spare - Y @ (X @ (others := A @ spare)), K @ others)
    return None


def _by_hermite(A: PolyMatrix, factors: list[Poly], units: int) -> tuple[PolyMatrix, PolyMatrix]:
    """Once the pivots are the invariant factors, each divides its row, and back substitution gives V."""
    if _lone_entries(A.T) > _lone_entries(A):
        V, U = _by_hermite(A.T, factors, units)
        return U.T, V.T
    for mixing in _mixings(A, units):
        mixed = A @ mixing
        # Sparse columns often share a factor, and an image shows that for a fraction of the cost of the form.
        if not _is_full(A) and not seems_coprime(submatrix(mixed, columns=range(units))):
            continue
        form = hermite(mixed)
        if all(row[i] == f for i, (row, f) in enumerate(zip(rows_of(form.H), factors))):
            columns = [list(column) for column in rows_of(mixing.T)]
            for i, (row, f) in enumerate(zip(rows_of(form.H), factors)):
                for j in range(i + 1, len(row)):
                    if q := row[j] // f:
                        columns[j] = [x - q * y if y else x for x, y in zip(columns[j], columns[i])]
            return form.U, with_rows(A, columns).T
    U, _, V = diagonalize(A, "auto", transforms=True)  # a small field may have no constants that mix well
    return U, V


def _lone_entries(A: PolyMatrix) -> int:
    """A row with one entry ties its column to few of the zeros, which keeps its row of the Hermite form short."""
    return sum(sum(map(bool, row)) == 1 for row in rows_of(A))


def _is_full(A: PolyMatrix) -> bool:
    return all(map(all, rows_of(A)))
