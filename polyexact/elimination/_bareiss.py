"""Fraction-free Gaussian elimination (Bareiss), in any ring: every entry met is a minor of the input."""

from typing import NamedTuple

from polyexact._progress import track
from polyexact.rings._ring import Ring, Row


class Echelon(NamedTuple):
    rows: list[int]  # where each pivot row stood in the input
    columns: list[int]
    sign: int


def bareiss(ring: Ring, A: list[Row], width: int) -> Echelon:
    """Overwrite ``A`` with an echelon form whose k-th pivot is a k x k minor."""
    order, sign = list(range(len(A))), 1
    columns: list[int] = []
    for column in track(range(width), "fraction-free elimination", width):
        k = len(columns)
        candidates = [i for i in range(k, len(A)) if A[i][column]]
        if not candidates:
            continue
        best = min(candidates, key=lambda i: ring.degree(A[i][column]))
        if best != k:
            A[k], A[best], order[k], order[best], sign = A[best], A[k], order[best], order[k], -sign
        pivot, tail = A[k][column], A[k][column + 1 :]
        for i in range(k + 1, len(A)):
            lead = A[i][column]
            crossed = [pivot * x - lead * y for x, y in zip(A[i][column + 1 :], tail)]
            A[i] = [0 * lead] * (column + 1) + ([x / A[k - 1][columns[-1]] for x in crossed] if k else crossed)
        columns.append(column)
    return Echelon(order[: len(columns)], columns, sign)


def back_substitute(A: list[Row]) -> list[Row]:
    """For the Bareiss form ``[T, B]`` of a nonsingular system, its solution times the last pivot."""
    n = len(A)
    X: list[Row] = [[]] * n
    X[-1] = A[-1][n:]
    for i in reversed(range(n - 1)):
        row = [A[-1][n - 1] * b for b in A[i][n:]]
        for j in range(i + 1, n):
            if A[i][j]:
                row = [b - A[i][j] * x for b, x in zip(row, X[j])]
        X[i] = [b / A[i][i] for b in row]
    return X
