"""The structure at infinity: the exponents q in the Smith-McMillan form ``diag(s^-q)`` there."""

from polyexact.conditions._minors import degree_conditions
from polyexact.forms._factor_certificates import prove_valuations
from polyexact.forms._local import local_valuations
from polyexact.linalg._solve import guess_profile
from polyexact.rings._parametric import Condition
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Poly, Ring
from polyexact.values._internal import map_entries, polymatrix_of, ring_of, rows_of
from polyexact.values._matrix import Matrix
from polyexact.values._polymatrix import PolyMatrix, RationalMatrix, as_rational_matrix, over_one_denominator
from polyexact.values._proof import require


def _reversal(G: Matrix) -> tuple[PolyMatrix, int]:
    """R and k such that near t = 0, ``G(1/t)`` is ``t^k R(t)`` times a unit."""
    N, d = over_one_denominator(G)
    top = N.degree
    return map_entries(N, lambda p: ring_of(N).poly([p[top - k] for k in range(top + 1)])), d.degree() - top


def orders_at_infinity(G: Matrix, rank: int) -> list[int]:
    """One exponent for each unit of rank, ascending: negative for a pole and positive for a zero."""
    ring, G = ring_of(G), as_rational_matrix(G)
    for M in (G, G.T):
        if (degrees := _degrees_if_reduced(M, rank)) is not None:
            return sorted(-degree for degree in degrees)
    top = max(_degree(x) for row in rows_of(G) for x in row if x.numerator)
    precision = 1
    while True:
        series = [[_expansion(ring, x, top, precision) for x in row] for row in rows_of(G)]
        found = [v for v in local_valuations(series, ring.poly([0, 1]), precision) if v < precision]
        if len(found) == rank:
            return [v - top for v in found]
        precision *= 2


def _degree(x: Ratio) -> int:
    return x.numerator.degree() - x.denominator.degree()


def _degrees_if_reduced(G: RationalMatrix, rank: int) -> list[int] | None:
    """The degrees of the nonzero rows, if an image shows that their leading vectors are independent."""
    ring, rows = ring_of(G), [row for row in rows_of(G) if any(x.numerator for x in row)]
    if len(rows) != rank:
        return None
    degrees = [max(_degree(x) for x in row if x.numerator) for row in rows]
    leading = (
        [ring.poly([x.numerator[degree + x.denominator.degree()]]) for x in row] for row, degree in zip(rows, degrees)
    )
    return degrees if len(guess_profile(polymatrix_of(leading, G.shape[1], ring, G.variable)).rows) == rank else None


def _expansion(ring: Ring, x: Ratio, top: int, precision: int) -> Poly:
    """The first terms of ``t^top x(1/t)``."""
    shift = precision - 1 - top
    terms = (x.numerator.left_shift(shift) if shift >= 0 else x.numerator.right_shift(-shift)) // x.denominator
    return ring.poly([terms[k] for k in reversed(range(precision))]) if terms else terms


def infinity_conditions(G: Matrix, orders: list[int], known: list[Condition]) -> list[Condition]:
    """Where the orders may change. The sum of the first k is minus the highest degree among the minors of order k.

    That is convex in k and can only grow at special values, so it is enough that it stays at its corners.
    """
    N, d = over_one_denominator(G)
    for k in range(len(orders), 0, -1):
        if k == len(orders) or orders[k - 1] < orders[k]:
            known = degree_conditions(N, k, k * d.degree() - sum(orders[:k]), known)
    return known


def prove_orders_at_infinity(G: Matrix, orders: list[int]) -> None:
    R, offset = _reversal(G)
    valuations = [q - offset for q in orders]
    require(min(valuations, default=0) >= 0, "a pole at infinity has too high an order")
    prove_valuations(R, ring_of(R).poly([0, 1]), valuations, "the structure at infinity is wrong")
