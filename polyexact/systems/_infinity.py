"""The structure at infinity: the exponents q in the Smith-McMillan form ``diag(s^-q)`` there."""

from polyexact.conditions._minors import degree_conditions
from polyexact.forms._factor_certificates import prove_valuations
from polyexact.forms._invariants import local_valuations
from polyexact.rings._parametric import Condition
from polyexact.values._internal import map_entries, ring_of, rows_of
from polyexact.values._matrix import Matrix
from polyexact.values._polymatrix import PolyMatrix, over_one_denominator
from polyexact.values._proof import require


def _reversal(G: Matrix) -> tuple[PolyMatrix, int]:
    """R and k such that near t = 0, ``G(1/t)`` is ``t^k R(t)`` times a unit."""
    N, d = over_one_denominator(G)
    top = N.degree
    return map_entries(N, lambda p: ring_of(N).poly([p[top - k] for k in range(top + 1)])), d.degree() - top


def orders_at_infinity(G: Matrix, rank: int) -> list[int]:
    """One exponent for each unit of rank, ascending: negative for a pole and positive for a zero."""
    R, offset = _reversal(G)
    precision = 1
    while True:
        found = [v for v in local_valuations(rows_of(R), ring_of(R).poly([0, 1]), precision) if v < precision]
        if len(found) == rank:
            return [v + offset for v in found]
        precision *= 2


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
    prove_valuations(R, ring_of(R).poly([0, 1]), valuations, "the structure at infinity is wrong", sum_known=False)
