"""Algorithm P of Baras, MacEnany and Munach (section 7): the Hermite form, one principal minor at a time."""

from polyexact._progress import track
from polyexact.elimination._algorithm_m import reduce_row, zero_entry
from polyexact.rings._ring import Ring, Row


def algorithm_p(ring: Ring, A: list[Row], width: int) -> list[int]:
    """Overwrite ``A`` with the integral Hermite form, up to row signs, of its first ``width`` columns.

    Returns the pivot columns. Further columns are carried along. The paper's diagonal is here the list of
    pivots: row k joins the rows above it where it first finds no pivot, and stays below them if it vanishes.
    """
    pivots: list[int] = []
    for k in track(range(len(A)), "Algorithm P", len(A)):
        n = 0
        for column in range(width):
            if n < len(pivots) and pivots[n] == column:
                A[n], A[k] = zero_entry(ring, A[n], A[k], column)
                n += 1
            elif A[k][column]:
                A.insert(n, A.pop(k))
                pivots.insert(n, column)
                break
        reduce_above_pivots(ring, A, pivots)
    return pivots


def reduce_above_pivots(ring: Ring, A: list[Row], pivots: list[int]) -> None:
    """Lower the degrees above the pivots in the paper's order: rows upward, and each from left to right."""
    for i in reversed(range(len(pivots))):
        for j in range(i + 1, len(pivots)):
            A[i] = reduce_row(ring, A[i], A[j], pivots[j])
