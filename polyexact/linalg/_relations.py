"""Polynomial relations among vectors modulo a nonsingular matrix, by one Krylov system.

The rows of Q[s]^n modulo those of a nonsingular P form a space of dimension ``deg det P``, on which s acts as a
constant matrix. A relation is a linear dependency among ``v, s v, s^2 v, ...`` there.
"""

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly, nmod_mat

from polyexact._progress import report
from polyexact.linalg._modular import MAX_ORDER, Declined, constant_profile, first_prime, independent_columns
from polyexact.values._internal import rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, identity_like

Order = Callable[[Any, Sequence[list[Any]]], list[int]]


class Quotient:
    """Q[s]^n modulo the rows of a square matrix in Popov form, on the basis of the monomials below its pivots."""

    def __init__(self, P: PolyMatrix) -> None:
        degrees = [row[j].degree() for j, row in enumerate(rows_of(P))]
        monomials = [(j, k) for j, degree in enumerate(degrees) for k in range(degree)]
        self.dimension = size = len(monomials)
        if size > MAX_ORDER:
            raise Declined

        def coordinates(j: int, k: int) -> list[Any]:
            if k == degrees[j]:
                return [-rows_of(P)[j][i][t] for i, t in monomials]
            return [int(monomial == (j, k)) for monomial in monomials]

        self.action = fmpq_mat(size, size, [c for j, k in monomials for c in coordinates(j, k + 1)])
        self._units = fmpq_mat(len(degrees), size, [c for j in range(len(degrees)) for c in coordinates(j, 0)])

    def reduce(self, X: PolyMatrix) -> Any:
        """The coordinates of the rows of X, by Horner's rule."""
        result = fmpq_mat(X.shape[0], self.dimension)
        for k in reversed(range(X.degree + 1)):
            result = result * self.action + fmpq_mat(*X.shape, [p[k] for row in rows_of(X) for p in row]) * self._units
        return result

    def hermite(self, model: PolyMatrix) -> PolyMatrix:
        """The Hermite form of P: the relations among the unit vectors, with each chain before those on its left."""
        units = identity_like(model, self._units.nrows())
        H, _ = self.relations(units, submatrix(units, []), _lengths_from_the_right)
        if any(any(row[:i]) for i, row in enumerate(rows_of(H))) or self.dimension != sum(
            row[i].degree() for i, row in enumerate(rows_of(H))
        ):
            raise Declined
        return H

    def relations(
        self, X: PolyMatrix, targets: PolyMatrix, order: Order | None = None
    ) -> tuple[PolyMatrix, PolyMatrix]:
        """The Popov basis of all y with ``y X = 0`` here, and the Y of least degree with ``Y X = targets``."""
        action, denominator = self.action.numer_denom()
        starts = [_Vector.of(row) for row in self.reduce(X).tolist()]
        lengths = (order or chain_lengths)(action, [vector.entries for vector in starts])
        chains = [[vector] for vector in starts]
        for chain, length in zip(chains, lengths):
            for _ in range(length):
                chain.append(chain[-1].times(action, denominator))
        monomials = [(j, k) for j, length in enumerate(lengths) for k in range(length)]
        wanted = [chain[-1] for chain in chains] + [_Vector.of(row) for row in self.reduce(targets).tolist()]
        report("Krylov system")
        rows = []
        for solution in _express(wanted, [chains[j][k] for j, k in monomials], self.dimension):
            terms = iter(solution)
            rows.append([fmpq_poly([next(terms) for _ in range(length)]) for length in lengths])
        basis = [[-p for p in row] for row in rows[: len(chains)]]
        for j, length in enumerate(lengths):
            basis[j][j] += fmpq_poly([1]).left_shift(length)
        return with_rows(X, basis, len(chains)), with_rows(X, rows[len(chains) :], len(chains))


class _Vector:
    """``scale * entries``, with coprime integer entries."""

    def __init__(self, entries: list[Any], scale: Any) -> None:
        content = fmpz_poly(entries).content() or 1
        self.entries, self.scale = [c / content for c in entries], scale * content

    @staticmethod
    def of(row: list[Any]) -> "_Vector":
        numerators, denominator = fmpq_mat(1, len(row), row).numer_denom()
        return _Vector(numerators.entries(), fmpq(1, denominator))

    def times(self, matrix: Any, denominator: Any) -> "_Vector":
        return _Vector((fmpz_mat([self.entries]) * matrix).entries(), self.scale / denominator)


def chain_lengths(action: Any, starts: Sequence[list[Any]]) -> list[int]:
    """How many vectors of each chain are independent of those before, by power and then by chain, in an image."""
    p, size = first_prime(), action.nrows()
    image = nmod_mat(action, p)
    lengths = [0] * len(starts)
    kept: list[list[Any]] = []
    heads = {j: nmod_mat(1, size, start, p) for j, start in enumerate(starts)}
    while heads and len(kept) < size:
        batch: list[tuple[int, list[Any]]] = []
        for _ in range(-((len(kept) - size) // len(heads))):
            batch += [(j, head.entries()) for j, head in heads.items()]
            heads = {j: head * image for j, head in heads.items()}
        known = len(kept)
        independent = set(independent_columns(nmod_mat(kept + [vector for _, vector in batch], p).transpose()))
        for index, (j, vector) in enumerate(batch, known):
            if index in independent:
                kept.append(vector)
                lengths[j] += 1
            else:
                heads.pop(j, None)
    return lengths


def _lengths_from_the_right(action: Any, starts: Sequence[list[Any]]) -> list[int]:
    """The same, but with each chain followed to its end before the one on its left begins."""
    p, size = first_prime(), action.nrows()
    image, lengths = nmod_mat(action, p), [0] * len(starts)
    kept: list[list[Any]] = []
    for j in reversed(range(len(starts))):
        head, step = nmod_mat(1, size, starts[j], p), 1
        while len(kept) < size:
            batch = []
            for _ in range(step):
                batch.append(head.entries())
                head = head * image
            gained = nmod_mat(kept + batch, p).rank() - len(kept)
            kept += batch[:gained]
            lengths[j] += gained
            if gained < step:
                break
            step *= 4
    return lengths


def _express(wanted: list[_Vector], basis: list[_Vector], size: int) -> list[list[Any]]:
    """The coordinates of each wanted vector on independent vectors, which must span it."""

    def stacked(vectors: list[_Vector], positions: Sequence[int]) -> Any:
        return fmpz_mat(len(positions), len(vectors), [v.entries[i] for i in positions for v in vectors])

    everywhere = range(size)
    positions = constant_profile(stacked(basis, everywhere)).rows
    if len(positions) < len(basis):
        raise Declined
    solution = fmpq_mat(stacked(basis, positions)).solve(fmpq_mat(stacked(wanted, positions)))
    if len(basis) < size and stacked(basis, everywhere) * solution != fmpq_mat(stacked(wanted, everywhere)):
        raise Declined
    return [[solution[i, j] * (w.scale / b.scale) for i, b in enumerate(basis)] for j, w in enumerate(wanted)]
