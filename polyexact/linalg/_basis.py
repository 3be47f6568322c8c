"""The Popov basis of the module that a matrix's rows generate: its smallest canonical description."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from flint import fmpq_poly, fmpz, fmpz_poly, nmod_poly

from polyexact._progress import report, track
from polyexact.linalg import _finite
from polyexact.linalg._modular import PRIME_BITS, Declined, combine, first_prime, primes, reconstruct
from polyexact.linalg._packed import Packing, packed_popov, weak_popov
from polyexact.linalg._solve import determinant, guess_profile, quotient_by_rows
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly
from polyexact.values._internal import integral_rows, ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix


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
    if A.modulus:
        with suppress(Declined):
            return _finite.popov_basis(A, shifts)
    if ring_of(A) == RATIONALS and A.shape[0] > 3 and not _is_nearly_reduced(A, shifts):
        with suppress(Declined):
            return _from_images(A, shifts)
    return eliminated_basis(A, shifts)


def _is_nearly_reduced(A: PolyMatrix, shifts: Sequence[int]) -> bool:
    """Whether the rows are independent and lose few degrees in an image. So few steps cannot swell."""
    if A.shape[0] > A.shape[1]:
        return False
    n, packing, p = A.shape[1], Packing(shifts, degree_bound(A)), first_prime()
    rows = [nmod_poly(packing.pack(row), p) for row in integral_rows(A)]
    basis = weak_popov(rows, n).values()
    lost = sum(row.degree() // n for row in rows) - sum(row.degree() // n for row in basis)
    return len(basis) == len(rows) and lost <= len(rows)


def eliminated_basis(A: PolyMatrix, shifts: Sequence[int]) -> PolyMatrix:
    ring, packing = ring_of(A), Packing(shifts, degree_bound(A))
    rows = track((ring.poly(packing.pack(row)) for row in rows_of(A)), "row reduction", A.shape[0])
    return with_rows(A, (map(ring.poly, packing.unpack(row.coeffs())) for row in packed_popov(rows, A.shape[1])))


def likely_pivots(A: PolyMatrix) -> list[int]:
    """The pivot columns of the Popov form of an image of A. They are independent columns of A."""
    packing, p = Packing([0] * A.shape[1], 0), first_prime()
    return sorted(weak_popov((nmod_poly(packing.pack(row), p) for row in integral_rows(A)), A.shape[1]))


def seems_coprime(A: PolyMatrix) -> bool:
    """False if an image of A loses column rank at some point. Over other rings than Q there is no cheap image."""
    if ring_of(A) != RATIONALS:
        return True
    n, packing, p = A.shape[1], Packing([0] * A.shape[1], 0), first_prime()
    basis = weak_popov((nmod_poly(packing.pack(row), p) for row in integral_rows(A)), n)
    return sorted(row.degree() for row in basis.values()) == list(range(n))


def _from_images(A: PolyMatrix, shifts: Sequence[int]) -> PolyMatrix:
    """Guess the basis G from its images modulo primes, so that the work follows the size of G, and prove it.

    Exact division shows ``A = W G``. The rows of A generate those of G if the maximal minors of W are coprime.
    They are modulo each prime used; and their gcd keeps its degree there, because it divides a minor of A whose
    leading coefficient the prime does not divide.
    """
    n, rows = A.shape[1], integral_rows(A)
    profile = guess_profile(A)
    minor = submatrix(with_rows(A, (map(fmpq_poly, row) for row in rows)), *profile)
    det: fmpq_poly = determinant(minor)
    guard = det.numer().leading_coefficient()
    packing = Packing(shifts, degree_bound(A))
    packed = [fmpz_poly(packing.pack(row)) for row in rows]
    # Twice Hadamard's bound on the minors of a Sylvester matrix; only unlucky images can outlast it.
    height = max(row.height_bits() + row.length().bit_length() for row in packed)
    enough = 2 * height * len(rows) * (2 * degree_bound(A) + 1) // PRIME_BITS + 8
    images: dict[tuple[int, ...], _Images] = {}
    for used, p in zip(range(enough), primes()):
        report("row basis", used)
        if guard % p == 0:
            continue
        basis = packed_popov((nmod_poly(row, p) for row in packed), n)
        if len(basis) != len(profile.rows):
            raise Declined
        found = images.setdefault(tuple(row.degree() for row in basis), _Images(len(basis))).add(basis, p)
        if found is not None:
            G = with_rows(A, ([fmpq_poly(c, x.denom()) for c in packing.unpack(x.numer().coeffs())] for x in found))
            pivots = popov_pivots(G, shifts)
            if pivots is not None and quotient_by_rows(A, G, pivots) is not None:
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
