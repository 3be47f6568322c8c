"""An echelon form that is checked by one product: ``L A = T``, where L is triangular up to the order of its columns.

Elimination supplies L and T, and nothing that it says is believed.
"""

from typing import NamedTuple

from polyexact.elimination._bareiss import bareiss
from polyexact.forms._predicates import echelon_pivots
from polyexact.rings._ring import Poly
from polyexact.values._blocks import hstack
from polyexact.values._internal import ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, identity_like
from polyexact.values._proof import require


class CheckedEchelon(NamedTuple):
    """Row k of T is ``multipliers[k]`` times row ``order[k]`` of A, plus multiples of the rows earlier in the order."""

    order: list[int]
    multipliers: list[Poly]
    columns: list[int]
    pivots: list[Poly]


def checked_echelon(A: PolyMatrix) -> CheckedEchelon:
    ring, (m, n) = ring_of(A), A.shape
    rows = [ring.clear(row)[0] for row in rows_of(hstack(A, identity_like(A, m)))]
    bareiss(ring, rows, n)
    both = with_rows(A, (map(ring.embed, row) for row in rows), n + m)
    T, L = submatrix(both, columns=range(n)), submatrix(both, columns=range(n, n + m))
    columns = echelon_pivots(T)
    require(columns is not None and L @ A == T, "the witness is no echelon form of the matrix")
    order: list[int] = []
    for row in rows_of(L):
        new = [j for j, p in enumerate(row) if p and j not in order]
        require(len(new) == 1, "the witness has no triangular transform")
        order += new
    multipliers = [row[j] for row, j in zip(rows_of(L), order)]
    pivots = [row[j] for row, j in zip(rows_of(T), columns or ())]
    return CheckedEchelon(order, multipliers, columns or [], pivots)
