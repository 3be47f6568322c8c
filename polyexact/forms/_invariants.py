"""Invariant factors without a Hermite form: the choice of route.

A factor that divides the determinant once belongs to the last invariant factor, so only repeated ones need more work.
"""

from collections.abc import Iterator
from itertools import combinations
from math import comb

from polyexact.forms._diagonalize import diagonalize
from polyexact.forms._eliminate import if_quick
from polyexact.forms._local import local_valuations, valuation  # noqa
from polyexact.forms._repeated import shared_out
from polyexact.linalg._basis import popov_basis
from polyexact.linalg._modular import is_unlucky
from polyexact.linalg._pencils import Pencil
from polyexact.linalg._solve import determinant, guess_profile
from polyexact.linalg._sparsity import connected_blocks, supports
from polyexact.rings._gcd import gcd_of, product_of
from polyexact.rings._ring import Poly, Ring, monic
from polyexact.values._internal import ring_of, rows_of, submatrix
from polyexact.values._polymatrix import PolyMatrix

# As many as a 4x4 or a 3x6 matrix has.
_FEW_MINORS = 84


def row_basis(A: PolyMatrix) -> PolyMatrix:
    """Independent rows that generate those of A: its own, if an image shows that they are independent."""
    return A if len(guess_profile(A).rows) == A.shape[0] else popov_basis(A)


def has_few_minors(shape: tuple[int, int]) -> bool:
    return not is_unlucky() and comb(sum(shape), shape[0]) <= _FEW_MINORS


def invariant_factors(A: PolyMatrix) -> list[Poly]:
    """The nonzero invariant factors, monic."""
    blocks = connected_blocks(supports(A))
    if len(blocks) == 1 and tuple(map(len, blocks[0])) == A.shape:
        return _of_connected(A)
    return _merged(ring_of(A), [_of_connected(submatrix(A, *block)) for block in blocks])


def determinantal_divisor(A: PolyMatrix) -> Poly:
    """The monic gcd of the largest nonzero minors."""
    return product_of(ring_of(A), invariant_factors(A))


def _merged(ring: Ring, parts: list[list[Poly]]) -> list[Poly]:
    """Those of a block diagonal matrix. A gcd and an lcm put the exponents of every prime in order at once."""
    if len(parts) < 2:
        return parts[0] if parts else []
    half = len(parts) // 2
    factors = _merged(ring, parts[:half])
    for f in _merged(ring, parts[half:]):
        place = len(factors)
        while place and f.degree() > 0:
            place -= 1
            common = f.gcd(factors[place])
            factors[place] *= f // common
            f = common
        factors.insert(0, f)
    return factors


def _of_connected(A: PolyMatrix) -> list[Poly]:
    if has_few_minors(A.shape):
        return _by_minors(A)
    if (pencil := Pencil.of(A)) is not None:
        return _of_nonsingular(A, pencil.characteristic_polynomial, pencil)
    # Without a constant entry to eliminate by, a determinant settles the matter sooner than any elimination.
    if any(p.degree() == 0 for row in rows_of(A) for p in row):
        found = if_quick(A, lambda: diagonalize(A, "T", transforms=False))
        if found is not None:
            return found.diagonal
    A = row_basis(A if A.shape[0] >= A.shape[1] else A.T)
    if A.shape[0] < A.shape[1]:
        A = popov_basis(A.T)
    return _of_nonsingular(A, monic(determinant(A)), None)


def _by_minors(A: PolyMatrix) -> list[Poly]:
    """The definition: the product of the first k is the gcd of the minors of order k."""
    ring = ring_of(A)
    factors, previous = [], ring.poly([1])
    for order in range(1, min(A.shape) + 1):
        divisor = gcd_of(ring, _minors(A, order))
        if not divisor:
            break
        factors.append(divisor // previous)
        previous = divisor
    return factors


def _minors(A: PolyMatrix, order: int) -> Iterator[Poly]:
    for rows in combinations(range(A.shape[0]), order):
        for columns in combinations(range(A.shape[1]), order):
            yield determinant(submatrix(A, rows, columns))


def _of_nonsingular(A: PolyMatrix, det: Poly, pencil: Pencil | None) -> list[Poly]:
    factors = [ring_of(A).poly([1])] * (A.shape[0] - 1) + [det]
    for f, exponents in shared_out(A, det, pencil):
        for i, exponent in enumerate(exponents[1:], 2):
            factors[-i] *= f**exponent
        factors[-1] //= f ** sum(exponents[1:])
    return factors
