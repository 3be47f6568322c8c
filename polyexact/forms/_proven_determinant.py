"""The determinant for the proofs: by values over Q, by power series over GF(p), and else by a checked witness."""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from math import factorial, prod
from typing import Any

from flint import fmpz_mat, fmpz_poly

from polyexact._parallel import images
from polyexact.forms._blocks import triangular_blocks
from polyexact.forms._echelon_witness import checked_echelon
from polyexact.forms._proven_rank import minor_degree_bound
from polyexact.forms._series_pivots import series_pivots
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly
from polyexact.values._internal import ring_of, rows_of
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._proof import require


def proven_determinant(A: PolyMatrix) -> Poly:
    require(A.shape[0] == A.shape[1], "a matrix with a determinant is not square")
    route = _by_values if ring_of(A) == RATIONALS else _by_series if A.modulus else _by_witness
    det = ring_of(A).poly([1])
    for block in triangular_blocks(A):
        det = det * (rows_of(block)[0][0] if block.shape == (1, 1) else route(block))
    return det


def _by_values(A: PolyMatrix) -> Poly:
    """Newton's forward differences of integer determinants. The k-th is a multiple of k factorial."""
    cleared = [RATIONALS.clear(row) for row in rows_of(A)]
    data = [[list(map(int, p.coeffs())) for p in row] for row, _ in cleared]
    count = minor_degree_bound(A, A.shape[0]) + 1
    values = images(_determinant_at, data, range(count), "checking a determinant")
    differences = []
    while values:
        differences.append(values[0])
        values = [b - a for a, b in pairwise(values)]
    det = fmpz_poly()
    for k in reversed(range(count)):
        det = det * fmpz_poly([-k, 1]) + differences[k] // factorial(k)
    result: Poly = RATIONALS.embed(det, prod(scale for _, scale in cleared))
    return result


def _determinant_at(coefficients: list[list[list[int]]]) -> Callable[[int], int]:
    rows = [list(map(fmpz_poly, row)) for row in coefficients]
    return lambda x: int(fmpz_mat([[p(x) for p in row] for row in rows]).det())


def _by_series(A: PolyMatrix) -> Poly:
    """A polynomial is known from its series up to its degree."""
    precision = minor_degree_bound(A, A.shape[0]) + 1
    pivots = sorted(series_pivots(A, precision), key=lambda pivot: pivot.row)
    if len(pivots) < A.shape[0]:
        return ring_of(A).poly([])
    det = ring_of(A).poly([_sign([pivot.column for pivot in pivots])])
    for pivot in pivots:
        det = (det * pivot.value).truncate(precision)
    return det


def _by_witness(A: PolyMatrix) -> Poly:
    """``det L det A = det T``, and both are products of diagonal entries."""
    ring, echelon = ring_of(A), checked_echelon(A)
    if len(echelon.pivots) < A.shape[0]:
        return ring.poly([])
    # The quotient of the first k factors is a minor of A, so that it is a polynomial of modest size.
    det = ring.poly([_sign(echelon.order)])
    for pivot, multiplier in zip(echelon.pivots, echelon.multipliers):
        fraction: list[Any] = ring.clear([det, multiplier])[0]
        common = fraction[0].gcd(fraction[1])
        top, bottom = (ring.embed(p / common) for p in fraction)
        det = pivot * top / bottom
    return det


def _sign(permutation: Sequence[int]) -> int:
    inversions = sum(a > b for a, b in combinations(permutation, 2))
    return -1 if inversions % 2 else 1
