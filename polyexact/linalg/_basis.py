"""The Popov basis of the module that a matrix's rows generate: its smallest canonical description."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from flint import fmpq_poly, fmpz, fmpz_poly, nmod_mat, nmod_poly

from polyexact._progress import report, track
from polyexact.linalg import _finite
from polyexact.linalg._modular import (
    PRIME_BITS,
    Declined,
    Profile,
    combine,
    first_prime,
    image_of,
    is_unlucky,
    primes,
    reconstruct,
)
from polyexact.linalg._packed import Packing, packed_popov, weak_popov
from polyexact.linalg._solve import determinant, guess_profile, quotient_by_rows
from polyexact.rings._gcd import gcd_of
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly, Row
from polyexact.values._internal import integral_rows, ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, identity_like

# Where the row degrees add up to no more than this, elimination is over before anything can swell.
_SMALL_DEGREES = 10


def pivot(row: Sequence[Poly], shifts: Sequence[int]) -> int | None:
    """The rightmost column of highest shifted degree; None for a zero row."""
    ranked = [(p.degree() + shift, j) for j, (p, shift) in enumerate(zip(row, shifts)) if p]
    return max(ranked)[1] if ranked else None


def popov_pivots(G: PolyMatrix, shifts: Sequence[int] | None = None) -> list[int] | None:
    """The pivot columns if G is in Popov form with no zero row, else None."""
    pivots: list[int] = []
    for i, row in enumerate(rows_of(G)):
        j = pivot(row, shifts or [0] * G.shape[1])
        if j is None or (pivots and j <= pivots[-1]) or row[j].leading_coefficient() != 1:
            return None
        if any(other[j].degree() >= row[j].degree() for k, other in enumerate(rows_of(G)) if k != i):
            return None
        pivots.append(j)
    return pivots


def degree_bound(A: PolyMatrix) -> int:
    """No minor of A has a higher degree."""
    return sum(sorted((max(d, 0) for d in A.row_degrees), reverse=True)[: min(A.shape)])


def popov_basis(A: PolyMatrix, shifts: Sequence[int] | None = None) -> PolyMatrix:
    """The nonzero rows of the shifted Popov form."""
    shifts = shifts or [0] * A.shape[1]
    if popov_pivots(A, shifts) is not None:
        return A
    if A.shape[1] == 1:
        common = gcd_of(ring_of(A), (p for (p,) in rows_of(A)))
        return with_rows(A, [[common]] if common else [])
    with suppress(Declined):
        if A.modulus:
            return _finite.popov_basis(A, shifts)
        if A.parameters and is_coprime_by_image(A):
            return identity_like(A, A.shape[1])
        if ring_of(A) == RATIONALS and not is_small(A) and not _is_nearly_reduced(A, shifts):
            return _from_images(A, shifts)
    return eliminated_basis(A, shifts)


def is_small(A: PolyMatrix) -> bool:
    """Whether elimination is predicted to end before a fast path has set up its systems."""
    if 0 in A.shape:
        return True
    return not is_unlucky() and A.shape[0] <= 3 and sum(A.row_degrees) <= _SMALL_DEGREES


def _packed_images(A: PolyMatrix, packing: Packing, p: int) -> list[nmod_poly]:
    return [nmod_poly(packing.pack([image_of(x, p) for x in row]), p) for row in integral_rows(A)]


def _is_nearly_reduced(A: PolyMatrix, shifts: Sequence[int]) -> bool:
    """Whether the rows are independent and lose few degrees in an image. So few steps cannot swell."""
    if A.shape[0] > A.shape[1]:
        return False
    n = A.shape[1]
    rows = _packed_images(A, Packing(shifts, degree_bound(A)), first_prime())
    basis = weak_popov(rows, n).values()
    lost = sum(row.degree() // n for row in rows) - sum(row.degree() // n for row in basis)
    return len(basis) == len(rows) and lost <= len(rows)


def eliminated_basis(A: PolyMatrix, shifts: Sequence[int]) -> PolyMatrix:
    ring, packing = ring_of(A), Packing(shifts, degree_bound(A))
    rows = track((ring.poly(packing.pack(row)) for row in rows_of(A)), "row reduction", A.shape[0])
    return with_rows(A, (map(ring.poly, packing.unpack(row.coeffs())) for row in packed_popov(rows, A.shape[1])))


def _weak_popov_image(A: PolyMatrix) -> dict[int, Poly]:
    return weak_popov(_packed_images(A, Packing([0] * A.shape[1], 0), first_prime()), A.shape[1])


def likely_pivots(A: PolyMatrix) -> list[int]:
    """The pivot columns of the Popov form of an image of A. They are independent columns of A."""
    return sorted(_weak_popov_image(A))


def seems_coprime(A: PolyMatrix) -> bool:
    """False if an image of A loses column rank at some point. Over a finite field there is no cheaper image."""
    return bool(A.modulus) or sorted(row.degree() for row in _weak_popov_image(A).values()) == list(range(A.shape[1]))


def is_coprime_by_image(A: PolyMatrix) -> bool:
    """True if one image proves that A, over Q or with parameters, has full column rank at every point."""
    m, n = A.shape
    return m > n > 0 and _leads_with_rank(A, integral_rows(A), n, first_prime()) and seems_coprime(A)


def _leads_with_rank(A: PolyMatrix, rows: list[Row], rank: int, p: int) -> bool:
    """Whether the leading coefficients of the rows, or of the columns, show a minor that keeps its degree modulo p."""
    for lines, degrees in ((rows, A.row_degrees), (zip(*rows), A.column_degrees)):
        leading = [[image_of(x, p)[degree] if x else 0 for x in line] for line, degree in zip(lines, degrees)]
        if nmod_mat(leading, p).rank() == rank:
            return True
    return False


class _Guard:
    """Says modulo which primes some minor of the profile's order is known to keep its degree."""

    def __init__(self, A: PolyMatrix, rows: list[Row], profile: Profile) -> None:
        self._A, self._rows, self._profile = A, rows, profile

    @cached_property
    def _leading_coefficient(self) -> fmpz:
        minor = submatrix(with_rows(self._A, (map(fmpq_poly, row) for row in self._rows)), *self._profile)
        det: fmpq_poly = determinant(minor)
        return det.numer().leading_coefficient()

    def allows(self, p: int) -> bool:
        return _leads_with_rank(self._A, self._rows, len(self._profile.rows), p) or self._leading_coefficient % p != 0


def _from_images(A: PolyMatrix, shifts: Sequence[int]) -> PolyMatrix:
    """Guess the basis G from its images modulo primes, so that the work follows the size of G, and prove it.

    Exact division shows ``A = W G``. The rows of A generate those of G if the maximal minors of W are coprime.
    They are modulo each prime used; and their gcd keeps its degree modulo the last, because it divides a minor of A
    whose leading coefficient that prime does not divide.
    """
    n, rows = A.shape[1], integral_rows(A)
    profile = guess_profile(A)
    guard = _Guard(A, rows, profile)
    packing = Packing(shifts, degree_bound(A))
    packed = [fmpz_poly(packing.pack(row)) for row in rows]
    # Twice Hadamard's bound on the minors of a Sylvester matrix; only unlucky images can outlast it.
    height = max(row.height_bits() + row.length().bit_length() for row in packed)
    enough = 2 * height * len(rows) * (2 * degree_bound(A) + 1) // PRIME_BITS + 8
    images: dict[tuple[int, ...], _Images] = {}
    for used, p in zip(range(enough), primes()):
        report("row basis", used)
        basis = packed_popov((nmod_poly(row, p) for row in packed), n)
        if len(basis) != len(profile.rows):
            raise Declined
        found = images.setdefault(tuple(row.degree() for row in basis), _Images(len(basis))).add(basis, p)
        if found is not None:
            G = with_rows(A, ([fmpq_poly(c, x.denom()) for c in packing.unpack(x.numer().coeffs())] for x in found))
            pivots = popov_pivots(G, shifts)
            if pivots is not None and guard.allows(p) and quotient_by_rows(A, G, pivots) is not None:
                return G
    raise Declined


class _Images:
    """The images that agree on the pivots and their degrees."""

    def __init__(self, rank: int) -> None:
        self.residues = [fmpz_poly()] * rank
        self.modulus, self.next_attempt = fmpz(1), 0

    def add(self, basis: list[Any], p: int) -> list[Any] | None:
        self.residues = [combine(known, self.modulus, row) for known, row in zip(self.residues, basis)]
        self.modulus *= p
        if self.modulus.bit_length() < self.next_attempt:
            return None
        self.next_attempt = self.modulus.bit_length() * 9 // 8
        found = []
        for residues in self.residues:
            if (row := reconstruct(residues, self.modulus)) is None:
                return None
            found.append(row)
        return found
