"""Proofs of invariant factors that need no transforms, whose entries can be far larger than the matrix and its form."""

from collections.abc import Sequence
from itertools import pairwise
from math import prod

from flint import fmpq_poly, fmpz_mat, nmod_mat

from polyexact._progress import report
from polyexact.forms._certificates import determinant_by_values, prove_left_kernel
from polyexact.forms._invariants import valuation
from polyexact.linalg._kernel import kernel_basis
from polyexact.linalg._modular import first_prime
from polyexact.linalg._solve import complement, rank_profile
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly, monic, padded_coefficients
from polyexact.values._internal import ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._proof import require


def prove_invariant_factors(A: PolyMatrix, factors: Sequence[Poly]) -> None:
    """Prove that these are the nonconstant invariant factors: their product, and how each prime is shared out."""
    require(all(f.degree() > 0 and f == monic(f) for f in factors), "an invariant factor is constant or not monic")
    require(not any(g % f for f, g in pairwise(factors)), "an invariant factor does not divide the next")
    rank, divisor = _determinantal_divisor(A)
    product: Poly = prod(factors, start=ring_of(A).poly([1]))
    require(len(factors) <= rank and divisor == product, "the invariant factors have the wrong product")
    for f, _ in ring_of(A).factor(product.gcd(product.derivative())):
        exponents = [0] * (rank - len(factors)) + [valuation(p, f) for p in factors]
        prove_valuations(A, f, exponents, "a repeated factor is shared out wrongly", sum_known=True)


def _determinantal_divisor(A: PolyMatrix) -> tuple[int, Poly]:
    """The rank, and the gcd of the minors of that order.

    Each such minor is that gcd times the complementary minors of the minimal bases of the two kernels.
    """
    profile = rank_profile(A)
    divisor = determinant_by_values(submatrix(A, *profile))
    require(divisor, "the rank is wrong")
    for M, inside in zip((A, A.T), profile):
        if outside := complement(inside, M.shape[0]):
            prove_left_kernel(K := kernel_basis(M), M)
            divisor = divisor // determinant_by_values(submatrix(K, columns=outside))
    return len(profile.rows), monic(divisor)


def prove_valuations(A: PolyMatrix, f: Poly, valuations: Sequence[int], failure: str, *, sum_known: bool) -> None:
    """Prove how often the irreducible f divides each invariant factor. A known sum leaves no choice for the last.

    Modulo ``f^k``, A is a linear map of rank ``deg f * sum(max(k - v, 0))`` over these valuations v. That is convex in
    k, so it is pinned down by its values at and beside its corners.
    """
    corners = valuations[:-1] if sum_known else valuations
    for k in sorted({v + step for v in corners for step in (0, 1)} - {0}):
        report("checking a repeated factor")
        rank = f.degree() * sum(max(k - v, 0) for v in valuations)
        require(_has_rank(A, f**k, rank, bounded=sum_known and not any(corners)), failure)


def _has_rank(A: PolyMatrix, modulus: Poly, rank: int, *, bounded: bool) -> bool:
    """Whether A has this rank on the rows modulo a polynomial. If it is ``bounded`` by it, an image may settle that."""
    size, rows = modulus.degree(), []
    for row in rows_of(A):
        for k in range(size):
            rows.append([c for p in row for c in padded_coefficients(p.left_shift(k) % modulus if p else p, size)])
    if ring_of(A) != RATIONALS:
        constants = with_rows(A, ([ring_of(A).poly([c]) for c in row] for row in rows), size * A.shape[1])
        return len(rank_profile(constants).rows) == rank
    integers = fmpz_mat([padded_coefficients(fmpq_poly(row).numer(), len(row)) for row in rows])
    return bool((bounded and nmod_mat(integers, first_prime()).rank() == rank) or integers.rank() == rank)
