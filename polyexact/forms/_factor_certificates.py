"""Proofs of invariant factors that need no transforms, whose entries can be far larger than the matrix and its form."""

from collections.abc import Sequence
from itertools import pairwise
from math import prod

from polyexact._progress import report
from polyexact.forms._blocks import diagonal_blocks
from polyexact.forms._certificates import prove_left_kernel
from polyexact.forms._proven_determinant import proven_determinant
from polyexact.forms._proven_rank import rank_modulo
from polyexact.linalg._kernel import kernel_basis
from polyexact.linalg._solve import complement, rank_profile
from polyexact.rings._gcd import valuation
from polyexact.rings._ring import Poly, monic
from polyexact.values._internal import ring_of, submatrix
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._proof import require


def prove_invariant_factors(A: PolyMatrix, factors: Sequence[Poly]) -> None:
    """Prove that these are the nonconstant invariant factors: their product, and how each prime is shared out."""
    require(all(f.degree() > 0 and f == monic(f) for f in factors), "an invariant factor is constant or not monic")
    require(not any(g % f for f, g in pairwise(factors)), "an invariant factor does not divide the next")
    rank, divisor = _determinantal_divisor(A)
    product: Poly = prod(factors, start=ring_of(A).poly([1]))
    require(len(factors) <= rank and divisor == product, "the invariant factors have the wrong product")
    blocks = diagonal_blocks(A)
    for f, _ in ring_of(A).factor(product.gcd(product.derivative())):
        exponents = [0] * (rank - len(factors)) + [valuation(p, f) for p in factors]
        _prove_in_blocks(blocks, f, exponents, "a repeated factor is shared out wrongly", sum_known=True)


def _determinantal_divisor(A: PolyMatrix) -> tuple[int, Poly]:
    """The rank, and the gcd of the minors of that order.

    Each such minor is that gcd times the complementary minors of the minimal bases of the two kernels.
    """
    profile = rank_profile(A)
    divisor = proven_determinant(submatrix(A, *profile))
    require(divisor, "the rank is wrong")
    for M, inside in zip((A, A.T), profile):
        if outside := complement(inside, M.shape[0]):
            prove_left_kernel(K := kernel_basis(M), M)
            require(K.shape[0] == len(outside), "the rank is wrong")
            divisor = divisor // proven_determinant(submatrix(K, columns=outside))
    return len(profile.rows), monic(divisor)


def prove_valuations(A: PolyMatrix, f: Poly, valuations: Sequence[int], failure: str) -> None:
    """Prove how often the irreducible f divides each invariant factor.

    Modulo ``f^k``, A is a linear map of rank ``deg f * sum(max(k - v, 0))`` over these valuations v. That is convex in
    k, so it is pinned down by its values at and beside its corners.
    """
    _prove_in_blocks(diagonal_blocks(A), f, valuations, failure, sum_known=False)


def _prove_in_blocks(
    blocks: Sequence[PolyMatrix], f: Poly, valuations: Sequence[int], failure: str, *, sum_known: bool
) -> None:
    corners = valuations[:-1] if sum_known else valuations  # a known sum leaves no choice for the last
    # Since f divides some invariant factor, the rank modulo f is no higher than if it divides only the last.
    is_highest = sum_known and not any(corners)
    for k in sorted({v + step for v in corners for step in (0, 1)} - {0}):
        report("checking a repeated factor")
        rank, modulus = f.degree() * sum(max(k - v, 0) for v in valuations), f**k
        enough = rank if is_highest and len(blocks) == 1 else None
        require(sum(rank_modulo(block, modulus, enough) for block in blocks) == rank, failure)
