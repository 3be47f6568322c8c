"""The witnesses of a saved proof. Each function serves the one of like name in `polyexact.checker`, which says why.

They are chosen to stay small. Where a polynomial inverse would have very long numbers, its image modulo q is given.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from random import Random
from typing import Any, TypeAlias

from flint import fmpz

from polyexact._progress import report
from polyexact.errors import VerificationError
from polyexact.forms._smith import smith
from polyexact.linalg._basis import popov_basis
from polyexact.linalg._kernel import kernel_and_solution, relations_modulo
from polyexact.linalg._modular import is_unlucky
from polyexact.linalg._solve import divide_left, divide_right, exactly, quotient_by_rows, rank_profile
from polyexact.rings._prime_field import PrimeField
from polyexact.rings._ring import Poly
from polyexact.values._blocks import vstack
from polyexact.values._internal import (
    map_entries,
    over_row_denominators,
    polymatrix_of,
    ring_of,
    rows_of,
    submatrix,
    with_rows,
)
from polyexact.values._polymatrix import AnyMatrix, PolyMatrix, diagonal_like, identity_like
from polyexact.values._polynomial import polynomial_like
from polyexact.values._proof import require

Witnesses: TypeAlias = dict[str, Any]

_FIRST_MODULUS = 30_000
_MODULI = 48  # each is twice the one before, and nearly any will do


def _is_dominant(C: PolyMatrix) -> bool:
    def by_rows(M: PolyMatrix) -> bool:
        return all(p.degree() < row[i].degree() for i, row in enumerate(rows_of(M)) for p in row[:i] + row[i + 1 :])

    monic = all(row[i] and row[i].leading_coefficient() == 1 for i, row in enumerate(rows_of(C)))
    return monic and (by_rows(C) or by_rows(C.T))


def _dominant_block(A: PolyMatrix, rows: Sequence[int] | None = None) -> Witnesses:
    """T and columns on which ``T A`` is dominant. For a full column rank, ``rows`` may name a nonsingular block."""
    rows, columns = rank_profile(A) if rows is None else (rows, range(A.shape[1]))
    block = submatrix(A, rows, columns)
    T = submatrix(identity_like(A, A.shape[0]), rows)
    if not _is_dominant(block):
        T = exactly(divide_right(popov_basis(block), block)) @ T
    return {"T": T, "columns": list(columns)}


def rank_at_least(A: PolyMatrix, rank: int) -> Witnesses:
    """A dominant block of this size in an image of A."""
    report("witnesses of the rank")
    if A.modulus:
        return _dominant_block(A)
    for q in _moduli():
        if _has_image(A, q) and len((found := _dominant_block(_image(A, q)))["columns"]) >= rank:
            return {"q": q} | found
    raise VerificationError("the result cannot be proven: its rank is too high")


def rank_at_most(A: PolyMatrix) -> Witnesses:
    """``A = W B``, where B has as many rows as A has rank."""
    B = popov_basis(A)
    return {"W": _quotient(A, B), "B": B}


def _quotient(A: PolyMatrix, B: PolyMatrix, columns: Sequence[int] | None = None) -> PolyMatrix:
    if A == B:
        return identity_like(A, A.shape[0])
    return exactly(quotient_by_rows(A, B, list(rank_profile(B).columns if columns is None else columns)))


def _moduli() -> Iterator[int]:
    q = 2 if is_unlucky() else _FIRST_MODULUS
    for _ in range(_MODULI):
        while not fmpz(q).is_prime():
            q += 1
        yield q
        q *= 2


def _has_image(A: PolyMatrix, q: int) -> bool:
    entries: list[Any] = [p for row in rows_of(A) for p in row if p]
    return all(p.denom() % q for p in entries)


def _image(A: PolyMatrix, q: int) -> PolyMatrix:
    field = PrimeField(q)
    zero: Poly = field.poly([])

    def reduced(p: Any) -> Poly:
        if not p:
            return zero
        image: Poly = field.poly([int(c % q) for c in p.numer().coeffs()]) / int(p.denom() % q)
        return image

    return polymatrix_of((map(reduced, row) for row in rows_of(A)), A.shape[1], field, A.variable)


def _left_inverse(W: PolyMatrix) -> PolyMatrix:
    """It raises `ArithmeticError` if there is none."""
    m, r = W.shape
    identity = identity_like(W, r)
    if W == identity:
        return identity
    if m == r:
        return exactly(divide_left(W, identity))
    if m > 2 * r + 1:
        # The work grows quickly with the number of rows, and nearly any r + 1 combinations of them are enough.
        random, ring = Random(0), ring_of(W)
        mixing = with_rows(W, ([ring.poly([random.randrange(2**30)]) for _ in range(m)] for _ in range(r + 1)), m)
        with suppress(ArithmeticError):
            return _left_inverse(mixing @ W) @ mixing
    return kernel_and_solution(W, identity)[1]


def _inverse_image(W: PolyMatrix, dominant: PolyMatrix, q: int) -> Witnesses | None:
    """X with ``X W = I`` modulo q, unless q is unlucky."""
    if _has_image(W, q) and _has_image(dominant, q):
        with suppress(ArithmeticError):
            return {"q": q, "X": _left_inverse(_image(W, q))}
    return None


def prime(W: PolyMatrix, *, multiple: PolyMatrix | None = None, rows: Sequence[int] | None = None) -> Witnesses:
    """That the largest minors of W are coprime. ``multiple`` is ``W B``, and ``rows`` is as for `_dominant_block`."""
    report("witnesses of coprimeness")
    A = W if multiple is None else multiple
    found = _dominant_block(A, rows)
    if W.modulus:
        return found | {"X": _left_inverse(W)}
    dominant = found["T"] @ submatrix(A, columns=found["columns"])
    for q in _moduli():
        if inverse := _inverse_image(W, dominant, q):
            return found | inverse
    raise VerificationError("the result cannot be proven: minors that must be coprime are not")


def basis(A: PolyMatrix, B: PolyMatrix, pivots: Sequence[int] | None = None) -> Witnesses:
    """That the rows of B are a basis of those of A. B is nonsingular on the columns ``pivots``."""
    report("witnesses of equivalence")
    W = _quotient(A, B, pivots)
    return {"W": W} | prime(W, multiple=A)


def transform(U: PolyMatrix, rank: int) -> Witnesses:
    return prime(submatrix(U, range(rank, U.shape[0])).T)


def cleared(G: AnyMatrix) -> tuple[PolyMatrix, Witnesses]:
    """G with each column multiplied by its denominator."""
    if isinstance(G, PolyMatrix):
        return G, {}
    numerators, denominators = over_row_denominators(G.T)
    return numerators.T, {"P": numerators.T, "d": [polynomial_like(G, d) for d in denominators]}


def invariant_factors(A: PolyMatrix, factors: Sequence[Poly]) -> Witnesses:
    """A square core C of A, and a map from its cokernel onto that of the diagonal of the factors."""
    found: Witnesses = {"quotients": [polynomial_like(A, g // f) for f, g in pairwise(factors)]}
    B = A
    if len(factors) < A.shape[0]:
        B = popov_basis(A)
        found |= {"B": B, "rows": basis(A, B)}
    C = B.T if B.shape[0] == B.shape[1] and _is_dominant(B) else popov_basis(B.T)
    require(C.shape == (len(factors), len(factors)), "the result cannot be proven: its rank is wrong")
    found |= {"C": C, "columns": basis(B.T, C)}
    proper = [f for f in factors if f.degree() > 0]
    F = diagonal_like(A, proper)
    V, onto = _cokernel_map(C, F, proper)
    Y = with_rows(V, ([p // f for p, f in zip(row, proper)] for row in rows_of(C @ V)))
    return found | {"V": V, "Y": Y, "onto": onto}


def _cokernel_map(C: PolyMatrix, F: PolyMatrix, factors: list[Poly]) -> tuple[PolyMatrix, Witnesses]:
    """V with ``C V = 0`` modulo F, column by column, and the witnesses that ``[V; F]`` is prime.

    Over Q nearly any such columns will do, and they are far smaller than those of a Smith transform. A small field
    may have no lucky choice, but there the transform does not swell.
    """
    report("witnesses of the invariant factors")
    r, k = C.shape[0], len(factors)
    last = range(r, r + k)

    def reduced(V: PolyMatrix) -> PolyMatrix:
        return with_rows(V, ([p % f for p, f in zip(row, factors)] for row in rows_of(V)))

    if C.modulus or not k:
        V = reduced(submatrix(smith(C).V if k else C, columns=range(r - k, r)))
        return V, prime(vstack(V, F), rows=last)

    @cache
    def sides(i: int) -> PolyMatrix:
        """Rows that generate all y for which ``C^-1 y f`` is polynomial, for the factor f in this place."""
        if i == k - 1:
            return identity_like(C, r)
        return (
            sides(i + 1) if factors[i] == factors[i + 1] else relations_modulo(diagonal_like(C, [factors[i]] * r), C.T)
        )

    random, ring = Random(0), ring_of(C)
    for attempt, q in enumerate(_moduli(), 1):
        columns = []
        for i in reversed(range(k)):
            weights = with_rows(C, [[ring.poly([random.randint(1, 99 * attempt)]) for _ in range(r)]])
            side = map_entries(weights @ sides(i), factors[i].__mul__)
            columns.append(exactly(divide_right(side, C.T)))
        V = reduced(vstack(*reversed(columns)).T)
        if inverse := _inverse_image(stacked := vstack(V, F), F, q):
            return V, _dominant_block(stacked, last) | inverse
    raise VerificationError("the result cannot be proven: the invariant factors are not those of the input")
