"""Determinants, ranks and exact division: the choice between power series and elimination."""

from collections.abc import Iterable
from contextlib import suppress
from math import prod
from typing import NamedTuple

from polyexact._parallel import is_serial
from polyexact.elimination._bareiss import back_substitute, bareiss
from polyexact.errors import SingularError
from polyexact.linalg import _finite
from polyexact.linalg._modular import Declined, Profile, is_unlucky, likely_profile
from polyexact.linalg._pencils import Pencil
from polyexact.linalg._product import largest_bits
from polyexact.linalg._series import Series
from polyexact.linalg._sparsity import sign_of, supports, triangular_blocks
from polyexact.rings._gcd import product_of
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly, Row, Scalar
from polyexact.values._internal import integral_rows, map_entries, ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, zeros_like

_LARGE_BITS = 1000


class _Cleared(NamedTuple):
    """``rows = diag(left) A diag(right)^-1`` has entries in the ring."""

    rows: list[Row]
    left: list[Scalar]
    right: list[Poly]


def _cleared(A: PolyMatrix) -> _Cleared:
    ring = ring_of(A)
    rows, left = map(list, zip(*map(ring.clear, rows_of(A))))
    right = [ring.poly([1])] * A.shape[1]
    if any(scale != 1 for scale in left):
        # Denominators that belong to a column have just been spread over all the others.
        columns = [list(column) for column in zip(*rows)]
        for j, column in enumerate(columns):
            columns[j] = ring.primitive(column)
            for before, after in zip(column, columns[j]):
                if before:
                    right[j] = ring.embed(before / after)
                    break
        rows = [list(row) for row in zip(*columns)]
    return _Cleared(rows, left, right)


def _suits_series(A: PolyMatrix) -> bool:
    """Elimination wins on few rows or high degrees, where its few products are long ones inside FLINT."""
    n = A.shape[0]
    return ring_of(A) == RATIONALS and (is_unlucky() or (n > 4 and 4 * A.degree**2 < n**3 and A.degree < 3 * n))


def complement(indices: Iterable[int], size: int) -> list[int]:
    return sorted(set(range(size)).difference(indices))


def determinant(A: PolyMatrix) -> Poly:
    """The product over the diagonal blocks of a block triangular form."""
    ring = ring_of(A)
    if A.shape[0] and all(map(all, rows_of(A))):
        return _block_determinant(A)
    blocks = triangular_blocks(supports(A))
    if blocks is None:
        return ring.poly([])
    return product_of(ring, [_block_determinant(submatrix(A, *block)) for block in blocks]) * sign_of(blocks)


def _block_determinant(A: PolyMatrix) -> Poly:
    ring, n = ring_of(A), A.shape[0]
    if n == 1:
        return rows_of(A)[0][0]
    if is_serial() and (pencil := Pencil.of(A)) is not None:
        det: Poly = pencil.determinant()
        return det
    if A.modulus:
        with suppress(Declined):
            return _finite.determinant(A)
    rows, left, right = _cleared(A)
    if _suits_series(A):
        try:
            return ring.embed(Series.of(rows).determinant(), prod(left)) * prod(right)
        except Declined:
            if len(rank_profile(A).rows) < n:
                return ring.poly([])
    sign = bareiss(ring, rows, n).sign
    return ring.embed(sign * rows[-1][-1], prod(left)) * prod(right)


def _scaled_columns(B: PolyMatrix, left: list[Scalar]) -> tuple[list[Row], list[Scalar]]:
    cleared = [ring_of(B).clear(column) for column in rows_of(B.T)]
    rows = zip(*(column for column, _ in cleared))
    scaled = [list(row) if scale == 1 else [p * scale for p in row] for row, scale in zip(rows, left)]
    return scaled, [q for _, q in cleared]


def _unscaled(A: PolyMatrix, X: Iterable[Row], right: list[Poly], scales: list[Scalar]) -> PolyMatrix:
    """Undo the scaling of a system's unknowns and right-hand sides."""
    ring, rows = ring_of(A), []
    for row, content in zip(X, right):
        entries = [ring.embed(p, scale) for p, scale in zip(row, scales)]
        rows.append(entries if content[0] == 1 else [p / content[0] for p in entries])
    return with_rows(A, rows, len(scales))


def _solve_by_elimination(A: PolyMatrix, B: PolyMatrix) -> tuple[PolyMatrix, Poly]:
    ring, n = ring_of(A), A.shape[0]
    if A.modulus:
        with suppress(Declined):
            return _finite.solve_scaled(A, B)
    rows, left, right = _cleared(A)
    sides, scales = _scaled_columns(B, left)
    rows = [a + b for a, b in zip(rows, sides)]
    if len(bareiss(ring, rows, n).columns) < n:
        raise SingularError("the matrix is singular")
    return _unscaled(A, back_substitute(rows), right, scales), ring.embed(rows[-1][n - 1])


def divide_left(A: PolyMatrix, B: PolyMatrix) -> PolyMatrix | None:
    """``A^-1 B`` for a nonsingular A, or None if that is not a polynomial matrix."""
    if 0 in B.shape:
        return B
    if _is_diagonal(A):
        return _divided_rows(B, [row[i] for i, row in enumerate(rows_of(A))])
    # Elimination multiplies a large right-hand side by minors of A, and the series only by its entries.
    large = ring_of(A) == RATIONALS and A.shape[0] > 3 and largest_bits(B) > _LARGE_BITS
    if large or _suits_series(A):
        with suppress(Declined):
            rows, left, right = _cleared(A)
            sides, scales = _scaled_columns(B, left)
            found = Series.of(rows).divide(sides)
            return None if found is None else _unscaled(A, found[0], right, [q * found[1] for q in scales])
    scaled, d = _solve_by_elimination(A, B)
    return _divided_rows(scaled, [d] * A.shape[0])


def _is_diagonal(A: PolyMatrix) -> bool:
    return all(row[i] and not any(row[:i] + row[i + 1 :]) for i, row in enumerate(rows_of(A)))


def _divided_rows(B: PolyMatrix, divisors: list[Poly]) -> PolyMatrix | None:
    parts = [[divmod(p, d) for p in row] for row, d in zip(rows_of(B), divisors)]
    if any(remainder for row in parts for _, remainder in row):
        return None
    return with_rows(B, ([quotient for quotient, _ in row] for row in parts))


def divide_right(B: PolyMatrix, A: PolyMatrix) -> PolyMatrix | None:
    """``B A^-1`` for a nonsingular A, or None if that is not a polynomial matrix."""
    X = divide_left(A.T, B.T)
    return None if X is None else X.T


def exactly(X: PolyMatrix | None) -> PolyMatrix:
    """The outcome of a division that theory says is exact."""
    if X is None:
        raise ArithmeticError("a division that must be exact was not")
    return X


def solve_scaled(A: PolyMatrix, B: PolyMatrix, det: Poly | None = None) -> tuple[PolyMatrix, Poly]:
    """X and d with ``A X = d B``, where d is a constant multiple of ``det A``, which a caller may pass."""
    if A.shape[0] == 1 and not A.is_zero:
        return B, rows_of(A)[0][0]
    if A.shape[0] and B.shape[1] and not _suits_series(A):
        return _solve_by_elimination(A, B)
    d = determinant(A) if det is None else det
    if not d:
        raise SingularError("the matrix is singular")
    ring = ring_of(A)
    cleared, _ = ring.clear([d])
    d = ring.embed(ring.primitive(cleared)[0])
    return exactly(divide_left(A, map_entries(B, lambda p: p * d))), d


def guess_profile(A: PolyMatrix) -> Profile:
    """A nonsingular submatrix. It is almost surely maximal, with the first independent columns."""
    if not A.modulus:
        return likely_profile([ring_of(A).clear(row)[0] for row in rows_of(A)], A.shape[1])
    try:
        return _finite.rank_profile(A)
    except Declined:
        return _eliminated_profile(A)


def _eliminated_profile(A: PolyMatrix) -> Profile:
    rows, columns, _ = bareiss(ring_of(A), integral_rows(A), A.shape[1])
    return Profile(sorted(rows), columns)


def rank_profile(A: PolyMatrix) -> Profile:
    """A nonsingular submatrix that is proven maximal."""
    profile = guess_profile(A)
    if A.modulus or len(profile.rows) == min(A.shape) or (ring_of(A) == RATIONALS and is_maximal(A, profile)):
        return profile
    return _eliminated_profile(A)


def first_profile(A: PolyMatrix) -> Profile:
    """The `rank_profile` whose columns are proven to be the first independent ones."""
    rows, columns = profile = rank_profile(A)
    skipped = complement(columns, max(columns, default=0))
    if not skipped:
        return profile
    weights, _ = solve_scaled(submatrix(A, rows, columns), submatrix(A, rows, skipped))
    needs_a_later_column = any(
        weight and column > j for column, row in zip(columns, rows_of(weights)) for j, weight in zip(skipped, row)
    )
    return _eliminated_profile(A) if needs_a_later_column else profile


def is_maximal(A: PolyMatrix, profile: Profile) -> bool:
    """Whether the Schur complement of this nonsingular submatrix is zero."""
    rows, columns = profile
    if A.shape[0] < A.shape[1]:
        A, rows, columns = A.T, columns, rows
    below, beside = complement(rows, A.shape[0]), complement(columns, A.shape[1])
    X, d = solve_scaled(submatrix(A, rows, columns), submatrix(A, rows, beside))
    return bool(submatrix(A, below, columns) @ X == map_entries(submatrix(A, below, beside), lambda p: p * d))


def quotient_by_rows(B: PolyMatrix, G: PolyMatrix, columns: list[int]) -> PolyMatrix | None:
    """The polynomial W with ``W G = B``, if any, where these columns of G form a nonsingular matrix."""
    W = divide_right(submatrix(B, columns=columns), submatrix(G, columns=columns))
    rest = complement(columns, G.shape[1])
    return W if W is not None and W @ submatrix(G, columns=rest) == submatrix(B, columns=rest) else None


def pad_rows(G: PolyMatrix, rows: int) -> PolyMatrix:
    """G with zero rows below it, to this many in all."""
    return with_rows(G, rows_of(G) + rows_of(zeros_like(G, rows - G.shape[0], G.shape[1])))


def polynomial_quotient(B: PolyMatrix, A: PolyMatrix) -> PolyMatrix:
    """The polynomial part of ``B A^-1``, for a nonsingular A."""
    X, d = solve_scaled(A.T, B.T)
    return map_entries(X.T, lambda p: p // d)
