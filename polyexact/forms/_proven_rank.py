"""Ranks for the proofs. A minor that is not zero in some image is not zero, however unlucky the image is."""

from itertools import islice
from random import Random
from typing import Any

from flint import fmpq_poly, fmpz_mat, nmod_mat, nmod_poly

from polyexact._progress import track
from polyexact.forms._echelon_witness import checked_echelon
from polyexact.forms._series_pivots import series_pivots
from polyexact.linalg._modular import POINT, Profile, first_prime
from polyexact.rings._prime_field import WORD_LIMIT
from polyexact.rings._rationals import RATIONALS, IntegerRow
from polyexact.rings._ring import Poly, padded_coefficients
from polyexact.values._internal import integral_rows, ring_of, rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix


def minor_degree_bound(A: PolyMatrix, order: int) -> int:
    """No minor up to this order has a higher degree."""
    sides = (sorted((max(d, 0) for d in degrees), reverse=True) for degrees in (A.row_degrees, A.column_degrees))
    return min(sum(degrees[:order]) for degrees in sides)


def image_minor(A: PolyMatrix) -> Profile:
    """A nonsingular submatrix, from the value at one point. It is cheap, and nearly always maximal."""
    ring = ring_of(A)
    if A.modulus and A.modulus >= WORD_LIMIT:
        return _series_minor(A, 1, min(A.shape))
    prime = A.modulus or first_prime()
    entries: list[Any] = [p for row in rows_of(A) for p in ring.clear(row)[0]]
    if ring.parameters:
        random = Random(0)
        point = [random.randrange(prime) for _ in range(len(ring.parameters) + 1)]
        values = [int(p(*point) % prime) if p else 0 for p in entries]
    else:
        values = [int((p if A.modulus else nmod_poly(p, prime))(POINT)) if p else 0 for p in entries]
    return _constant_minor(nmod_mat(*A.shape, values, prime))


def proven_minor(A: PolyMatrix, enough: int) -> Profile:
    """A nonsingular submatrix. If its order is below ``enough``, it is the rank."""
    enough = min(enough, *A.shape)
    minor = image_minor(A)
    if len(minor.rows) >= enough:
        return minor
    if ring_of(A) == RATIONALS:
        return _minor_by_values(A, enough)
    if A.modulus:
        return _minor_by_series(A, enough)
    echelon = checked_echelon(A)
    return Profile(sorted(echelon.order[: len(echelon.columns)]), echelon.columns)


def has_rank_at_least(A: PolyMatrix, rank: int) -> bool:
    return len(proven_minor(A, rank).rows) >= rank


def _constant_minor(matrix: Any) -> Profile:
    return Profile(_pivot_columns(matrix.transpose()), _pivot_columns(matrix))


def _pivot_columns(matrix: Any) -> list[int]:
    echelon, *_, rank = matrix.rref()
    columns, j = [], 0
    for i in range(rank):
        while echelon[i, j] == 0:
            j += 1
        columns.append(j)
    return columns


def _minor_by_values(A: PolyMatrix, enough: int) -> Profile:
    """A nonzero minor does not vanish at more points than its degree."""
    rows: list[IntegerRow] = integral_rows(A)
    count = minor_degree_bound(A, enough) + 1
    best, highest = fmpz_mat(*A.shape), 0
    for x in track(range(count), "checking the rank", count):
        value = fmpz_mat(*A.shape, [p(x) for row in rows for p in row])
        if (rank := value.rank()) > highest:
            best, highest = value, rank
        if highest >= enough:
            break
    return _constant_minor(best)


def _minor_by_series(A: PolyMatrix, enough: int) -> Profile:
    """A nonzero minor is no multiple of a power of s above its degree. A few terms mostly show it."""
    bound = minor_degree_bound(A, enough)
    minor = _series_minor(A, min(bound, 15) + 1, enough)
    return minor if len(minor.rows) >= enough or bound <= 15 else _series_minor(A, bound + 1, enough)


def _series_minor(A: PolyMatrix, precision: int, enough: int) -> Profile:
    pivots = list(islice(series_pivots(A, precision), enough))
    return Profile(sorted(pivot.row for pivot in pivots), sorted(pivot.column for pivot in pivots))


def rank_modulo(A: PolyMatrix, modulus: Poly, enough: int | None = None) -> int:
    """The rank of A as a linear map on the rows modulo a polynomial, or a lower bound that is ``enough``."""
    ring, size = ring_of(A), modulus.degree()
    rows = []
    for row in rows_of(A):
        for k in range(size):
            rows.append([c for p in row for c in padded_coefficients(p.left_shift(k) % modulus if p else p, size)])
    enough = size * min(A.shape) if enough is None else enough
    if ring == RATIONALS:
        integers = fmpz_mat([padded_coefficients(fmpq_poly(row).numer(), len(row)) for row in rows])
        least = int(nmod_mat(integers, first_prime()).rank())
        return least if least >= enough else int(integers.rank())
    if A.modulus and A.modulus < WORD_LIMIT:
        return int(nmod_mat([list(map(int, row)) for row in rows], A.modulus).rank())
    constants = with_rows(A, ([ring.poly([c]) for c in row] for row in rows), size * A.shape[1])
    return len(proven_minor(constants, enough).rows)
