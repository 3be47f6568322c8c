"""Where in the space of the parameters a rank, a divisor or a degree changes, from the common zeros of minors.

Each function takes the irreducible polynomials that are ``known`` not to vanish, and returns them with the new ones.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, combinations, islice, product
from math import comb, prod
from operator import mul
from random import Random

from flint import fmpq, fmpq_mat

from polyexact.conditions._cover import common_factor, common_zero_conditions
from polyexact.linalg._modular import constant_profile
from polyexact.linalg._solve import determinant, exactly, quotient_by_rows
from polyexact.linalg._units import UnitElimination
from polyexact.rings._parametric import Condition, bottom_of, degree_of, top_of
from polyexact.rings._ring import Poly
from polyexact.values._internal import polys_of, ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._substitution import irreducible_factors, without_factors

_MOST_MINORS = 60
_SAMPLES = 8


def with_denominators(polys: Iterable[Poly], known: list[Condition]) -> list[Condition]:
    return known + irreducible_factors(without_factors(bottom_of(p), known) for p in polys)


def is_defined(A: PolyMatrix, known: list[Condition]) -> bool:
    """Whether all of its denominators are known."""
    return all(without_factors(bottom_of(p), known).is_constant() for row in rows_of(A) for p in row)


def nonzero_conditions(polys: Iterable[Poly], known: list[Condition]) -> list[Condition]:
    """Where these polynomials in s may all be zero."""
    coefficients = [top_of(p.right_shift(k).truncate(1)) for p in polys for k in range(p.degree() + 1)]
    return known + common_zero_conditions(coefficients, known)


def _condensed(A: PolyMatrix, order: int, known: list[Condition]) -> tuple[PolyMatrix, int]:
    """A smaller matrix and order whose minors generate the same ideal wherever no known polynomial vanishes."""
    if is_defined(A, known):
        elimination = UnitElimination(A, lambda p: without_factors(top_of(p), known).is_constant())
        order -= sum(1 for _ in islice(elimination.steps(), order))
        A = elimination.rest()
    rows, columns = ([k for k, degree in enumerate(M.row_degrees) if degree >= 0] for M in (A, A.T))
    return submatrix(A, rows, columns), order


def _minors(A: PolyMatrix, order: int) -> Iterator[list[Poly]]:
    """All minors, if they are few. Else some sparse ones, and without end random combinations, which miss no zero."""
    (m, n), random = A.shape, Random(0)
    if comb(m, order) * comb(n, order) <= _MOST_MINORS:
        places = product(combinations(range(m), order), combinations(range(n), order))
        yield [determinant(submatrix(A, *place)) for place in places]
        return

    def mixing(size: int) -> PolyMatrix:
        return with_rows(
            A, ([ring_of(A).poly([random.randint(-9, 9)]) for _ in range(size)] for _ in range(order)), size
        )

    minors = [determinant(submatrix(A, *place)) for place in _sparse_places(A, order)]
    while True:
        minors += [determinant(mixing(m) @ A @ mixing(n).T) for _ in range(min(len(ring_of(A).parameters), 2) + 3)]
        yield minors


def _sparse_places(A: PolyMatrix, order: int) -> list[tuple[list[int], list[int]]]:
    """The rows and columns of some nonzero minors, with a bias to those that have few terms."""
    random, places = Random(0), []
    point = [random.getrandbits(30) for _ in range(len(ring_of(A).parameters) + 1)]
    values = [[fmpq(top_of(p)(*point), bottom_of(p)(*point) or 1) for p in row] for row in rows_of(A)]
    weights = [[sum(len(top_of(p)) for p in row) for row in rows_of(M)] for M in (A, A.T)]

    def independent(rows: list[int], columns: list[int], side: int) -> list[int]:
        image = fmpq_mat([[values[i][j] for j in columns] for i in rows]).numer_denom()[0]
        return [(rows, columns)[side][k] for k in constant_profile(image)[side][:order]]

    for attempt in range(_SAMPLES):
        rows, columns = (sorted(range(len(w)), key=lambda k: w[k] * random.uniform(1, 1 + attempt)) for w in weights)
        rows = sorted(independent(rows, columns, 0))
        if len(rows) == order and (place := (rows, sorted(independent(rows, columns, 1)))) not in places:
            places.append(place)
    return places


def rank_conditions(A: PolyMatrix, rank: int, known: list[Condition]) -> list[Condition]:
    """Where the normal rank may drop below this."""
    return nonzero_conditions(next(filter(any, _minors(*_condensed(A, rank, known)))), known)


def degree_conditions(A: PolyMatrix, order: int, degree: int, known: list[Condition]) -> list[Condition]:
    """Where the highest degree among the minors of this order may drop below this."""
    leads = ([p.right_shift(degree) for p in minors] for minors in _minors(A, order))
    return nonzero_conditions(next(filter(any, leads)), known)


def divisor_conditions(A: PolyMatrix, order: int, divisor: Poly, known: list[Condition]) -> list[Condition]:
    """Where the gcd of the minors of this order may differ from the monic ``divisor``."""
    A, order = _condensed(A, order, known)
    quotients = ([top_of(p // divisor) for p in minors] for minors in _minors(A, order))
    polys = next(polys for polys in quotients if degree_of(common_factor(polys)) == 0)
    # The product bounds the codimension of each component of the minors' zeros (Eagon and Northcott).
    codimension = prod(size - order + 1 for size in A.shape)
    return known + common_zero_conditions(
        polys, known, codimension if divisor.degree() == 0 and is_defined(A, known) else None
    )


def smith_conditions(A: PolyMatrix, factors: list[Poly], known: list[Condition]) -> list[Condition]:
    """Where the invariant factors may change: each product of the first ones is the gcd of the minors of its order."""
    divisors = list(accumulate(factors, mul))
    for order in reversed(range(len(factors))):
        # Below an order whose minors have no common zero, those of lower order have none.
        if order + 1 == len(factors) or divisors[order + 1].degree() > 0:
            known = divisor_conditions(A, order + 1, divisors[order], known)
    return known


def coprime_conditions(A: PolyMatrix, known: list[Condition]) -> list[Condition]:
    """Where a matrix that has full column rank at every point may lose it at one."""
    return divisor_conditions(A, A.shape[1], ring_of(A).poly([1]), known)


def basis_conditions(A: PolyMatrix, G: PolyMatrix, pivots: list[int], known: list[Condition]) -> list[Condition]:
    """Where G, with monic pivots, may not be a basis of the rows of A: ``A = W G`` must keep a coprime W."""
    return coprime_conditions(exactly(quotient_by_rows(A, G, pivots)), with_denominators(polys_of(G), known))


def kernel_conditions(K: PolyMatrix, A: PolyMatrix, known: list[Condition]) -> list[Condition]:
    """Where the Popov basis K of the left kernel of A may not be that: the rank of A drops, or K gains a zero."""
    known = with_denominators([*polys_of(K), *polys_of(A)], known)
    return rank_conditions(A, A.shape[0] - K.shape[0], coprime_conditions(K.T, known))


def index_conditions(A: PolyMatrix, indices: Sequence[int], known: list[Condition]) -> list[Condition]:
    """Where the left minimal indices may change, given that the rank does not.

    The kernel's rows of degree below d form a space of dimension ``sum(max(d - e, 0))`` over the indices e. That is
    convex in d and can only grow at special values, so it is enough that it stays at its corners.
    """
    for d in sorted(set(indices) - {0}):
        shifted = with_rows(A, ([p.left_shift(k) for p in row] for row in rows_of(A) for k in range(d)))
        powers = range(A.degree + d)
        rows = ([p.right_shift(k).truncate(1) for p in row for k in powers] for row in rows_of(shifted))
        rank = shifted.shape[0] - sum(max(d - e, 0) for e in indices)
        known = rank_conditions(with_rows(A, rows, A.shape[1] * len(powers)), rank, known)
    return known
