"""Row reduction over any field, with each row packed into one polynomial.

The term ``s^k`` of column j becomes ``x^(n (k + shift[j]) + j)``. The degree of the packed row then names its
pivot, and a whole row operation is one FLINT operation. The algorithm is that of Mulders and Storjohann,
"On lattice reduction for polynomial matrices".
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from polyexact.rings._ring import Poly


class Packing:
    def __init__(self, shifts: Sequence[int], degree_bound: int) -> None:
        """No entry of the Popov form passes ``degree_bound``, so wider gaps between shifts are narrowed."""
        self.width = len(shifts)
        levels = sorted(set(shifts))
        narrowed = dict.fromkeys(levels[:1], 0)
        for low, high in pairwise(levels):
            narrowed[high] = narrowed[low] + min(high - low, degree_bound + 1)
        self.offsets = [self.width * narrowed[shift] + j for j, shift in enumerate(shifts)]

    def pack(self, row: Sequence[Any]) -> list[Any]:
        n = self.width
        packed = [0] * max((start + n * p.degree() + 1 for start, p in zip(self.offsets, row) if p), default=0)
        for start, p in zip(self.offsets, row):
            if p:
                packed[start : start + n * p.degree() + 1 : n] = p.coeffs()
        return packed

    def unpack(self, coefficients: list[Any]) -> list[list[Any]]:
        return [coefficients[start :: self.width] for start in self.offsets]


def weak_popov(rows: Iterable[Poly], n: int) -> dict[int, Poly]:
    """A basis of the rows' module with one monic row for each pivot column."""
    basis: dict[int, Poly] = {}
    for row in rows:
        while (degree := row.degree()) >= 0:
            other = basis.get(degree % n)
            if other is not None and (gap := degree - other.degree()) >= 0:
                row = row - other.left_shift(gap) * row.leading_coefficient()
                continue
            basis[degree % n] = row / row.leading_coefficient()
            if other is None:
                break
            row = other
    return basis


def packed_popov(rows: Iterable[Poly], n: int) -> list[Poly]:
    """The Popov basis of the rows' module, in the order of the pivot columns."""
    basis = weak_popov(rows, n)
    leads = {column: row.degree() for column, row in basis.items()}
    for column in sorted(leads, key=leads.__getitem__):
        row = basis[column]
        reducible = [k for lead in leads.values() for k in range(lead, leads[column], n)]
        for k in sorted(reducible, reverse=True):
            if c := row[k]:
                row = row - basis[k % n].left_shift(k - leads[k % n]) * c
        basis[column] = row
    return [basis[column] for column in sorted(basis)]
