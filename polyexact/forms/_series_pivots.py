"""Gaussian elimination on power series over GF(p). It needs no points, so it serves the proofs in the smallest fields.

Modulo ``s^precision`` an entry of least order divides all others. With such pivots each step adds a multiple of one row
to another, which keeps the determinant, and the orders of the pivots are those of the invariant factors.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from polyexact._progress import report
from polyexact.values._internal import rows_of
from polyexact.values._polymatrix import PolyMatrix


class Pivot(NamedTuple):
    row: int
    column: int
    value: Any


def series_pivots(A: PolyMatrix, precision: int) -> Iterator[Pivot]:
    """One pivot for each nonzero invariant factor that ``s^precision`` does not divide."""
    rows: dict[int, dict[int, Any]] = {}
    for i, entries in enumerate(rows_of(A)):
        rows[i] = {j: p.truncate(precision) for j, p in enumerate(entries)}
    order = 0  # the remaining rows are held divided by this power of s
    while order < precision and any(p for row in rows.values() for p in row.values()):
        place = next(((i, j) for i, row in rows.items() for j, p in row.items() if p[0] != 0), None)
        if place is None:
            rows = {i: {j: p.right_shift(1) for j, p in row.items()} for i, row in rows.items()}
            order += 1
            continue
        i, j = place
        report("checking by power series", A.shape[0] - len(rows), A.shape[0])
        pivot_row = rows.pop(i)
        pivot = pivot_row.pop(j)
        yield Pivot(i, j, pivot.left_shift(order))
        _clear_column(list(rows.values()), j, pivot, pivot_row, precision - order)


def _clear_column(rows: list[dict[int, Any]], j: int, pivot: Any, pivot_row: dict[int, Any], length: int) -> None:
    inverse = pivot.inverse_series_trunc(length)
    scaled = [(k, p.mul_low(inverse, length)) for k, p in pivot_row.items() if p]
    for row in rows:
        if lead := row.pop(j):
            for k, p in scaled:
                row[k] = row[k] - lead.mul_low(p, length)
