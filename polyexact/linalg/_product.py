"""The product of a matrix with long coefficients and one with short ones, as a transform and its input are.

A product of polynomials pads the short coefficients to the length of the long ones. Integer matrices do not.
"""

from typing import Any

from flint import fmpq_poly, fmpz_mat, fmpz_poly

from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import padded_coefficients
from polyexact.values._internal import ring_of, rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix

_LONG_BITS = 3000


def largest_bits(A: PolyMatrix) -> int:
    return max((RATIONALS.bits(p) for row in rows_of(A) for p in row), default=0)


def _size(A: PolyMatrix) -> int:
    return sum(ring_of(A).bits(p) * (p.degree() + 1) for row in rows_of(A) for p in row)


def product(A: PolyMatrix, B: PolyMatrix) -> PolyMatrix:
    """``A @ B``."""
    if ring_of(A) == ring_of(B) == RATIONALS and A.shape[1] == B.shape[0] and not (A.is_zero or B.is_zero):
        left, right = largest_bits(A), largest_bits(B)
        if left > _LONG_BITS + right * (B.degree + 1):
            return _long_by_short(A, B)
        if right > _LONG_BITS + left * (A.degree + 1):
            return _long_by_short(B.T, A.T).T
    result: PolyMatrix = A @ B
    return result


def triple_product(U: PolyMatrix, A: PolyMatrix, V: PolyMatrix) -> PolyMatrix:
    """``U @ A @ V`` for transforms U and V. The larger one goes first, since that product cancels the most."""
    if _size(V) > _size(U):
        return product(U, product(A, V))
    return product(product(U, A), V)


def _long_by_short(A: PolyMatrix, B: PolyMatrix) -> PolyMatrix:
    columns = [RATIONALS.clear(column) for column in rows_of(B.T)]

    supports = [[k for k, p in enumerate(column) if p] for column, _ in columns]
    blocks = [_stacked([column[k] for k in support]) for (column, _), support in zip(columns, supports)]
    rows = []
    for row, scale in map(RATIONALS.clear, rows_of(A)):
        length = max(map(len, row))
        padded = [padded_coefficients(p, length) for p in row]
        entries, last, part = [], None, None
        for (_, denominator), support, block in zip(columns, supports, blocks):
            if support != last:
                last, part = support, fmpz_mat(len(support), length, [c for k in support for c in padded[k]])
            terms = (fmpz_poly(line).left_shift(k) for k, line in enumerate((block * part).tolist()))
            entries.append(fmpq_poly(sum(terms, fmpz_poly()), scale * denominator))
        rows.append(entries)
    return with_rows(A, rows, B.shape[1])


def _stacked(polys: list[Any]) -> Any:
    """Row k holds the coefficients of ``s^k``."""
    length = max(map(len, polys), default=0)
    return fmpz_mat(length, len(polys), [p[k] for k in range(length) for p in polys])
