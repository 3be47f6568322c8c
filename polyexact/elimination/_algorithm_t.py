"""Algorithm T of Baras, MacEnany and Munach (section 7): triangularization column by column."""

from polyexact._progress import track
from polyexact.elimination._algorithm_m import zero_entry
from polyexact.rings._ring import Ring, Row


def algorithm_t(ring: Ring, A: list[Row], width: int) -> list[int]:
    """Overwrite ``A`` with an echelon form of its first ``width`` columns, and return the pivot columns.

    Further columns are carried along, so an appended identity matrix becomes the transform.
    A column with no pivot is passed over, which extends the paper's listing to any shape and rank.
    """
    pivots: list[int] = []
    for column in track(range(width), "Algorithm T", width):
        k = len(pivots)
        candidates = [n for n in range(k, len(A)) if A[n][column]]
        if not candidates:
            continue
        index = min(candidates, key=lambda n: ring.degree(A[n][column]))  # MinDegIndex
        A[k], A[index] = A[index], A[k]
        for n in range(k + 1, len(A)):
            A[k], A[n] = zero_entry(ring, A[k], A[n], column)
        pivots.append(column)
    return pivots
