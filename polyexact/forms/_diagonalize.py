"""The Smith form and its transforms by elimination, from Hermite forms."""

from typing import NamedTuple

from polyexact.forms._hermite import Method, hermite
from polyexact.rings._ring import Poly
from polyexact.values._internal import rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix, identity_like


class Diagonalized(NamedTuple):
    U: PolyMatrix
    diagonal: list[Poly]
    V: PolyMatrix


def diagonalize(A: PolyMatrix, method: Method, *, transforms: bool) -> Diagonalized:
    """The Smith form by alternate row and column Hermite forms (Kannan and Bachem)."""
    m, n = A.shape
    U, V = identity_like(A, m), identity_like(A, n)
    while True:
        by_rows = hermite(A, method=method)
        by_columns = hermite(by_rows.H, side="column", method=method)
        A = by_columns.H
        if transforms:
            U, V = by_rows.U @ U, V @ by_columns.U
        if not any(p for i, row in enumerate(rows_of(A)) for j, p in enumerate(row) if i != j):
            break
    diagonal = [rows_of(A)[i][i] for i in range(by_rows.rank)]
    left, right = [list(row) for row in rows_of(U)], [list(column) for column in rows_of(V.T)]
    for i in range(len(diagonal)):
        for j in range(i + 1, len(diagonal)):
            a, b = diagonal[i], diagonal[j]
            if not b % a:
                continue
            # [x, y; -b/g, a/g] diag(a, b) [1, -y b/g; 1, x a/g] = diag(g, a b/g)
            g, x, y = a.xgcd(b) if transforms else (a.gcd(b), a, b)
            diagonal[i], diagonal[j] = g, a * (b // g)
            if transforms:
                _mix(left, i, j, (x, y), (-(b // g), a // g))
                _mix(right, i, j, (1, 1), (-y * (b // g), x * (a // g)))
    return Diagonalized(with_rows(U, left), diagonal, with_rows(V, right).T)


def _mix(rows: list[list[Poly]], i: int, j: int, *weights: tuple[Poly | int, Poly | int]) -> None:
    rows[i], rows[j] = ([a * p + b * q for p, q in zip(rows[i], rows[j])] for a, b in weights)
