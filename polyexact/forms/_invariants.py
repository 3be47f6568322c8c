"""Invariant factors without a Hermite form.

A factor that divides the determinant once belongs to the last invariant factor. A repeated irreducible factor f
is shared out by elimination modulo a power of f, not on the matrix but on a small projection ``B A^-1 C``. The
k-th pole order of a projection never passes that of ``A^-1``, so orders that add up to the multiplicity of f in
the determinant are the true ones.
"""

from collections.abc import Sequence
from math import prod
from random import Random

from polyexact._progress import report
from polyexact.linalg._basis import popov_basis
from polyexact.linalg._solve import determinant, guess_profile, solve_scaled
from polyexact.rings._ring import Poly, monic
from polyexact.values._internal import ring_of, rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix


def row_basis(A: PolyMatrix) -> PolyMatrix:
    """Independent rows that generate those of A: its own, if they are independent."""
    return A if len(guess_profile(A).rows) == A.shape[0] else popov_basis(A)


def invariant_factors(A: PolyMatrix) -> list[Poly]:
    """The nonzero invariant factors, monic."""
    if A.shape[0] < A.shape[1]:
        A = A.T
    A = row_basis(A)
    if A.shape[0] < A.shape[1]:
        A = popov_basis(A.T)
    ring, n = ring_of(A), A.shape[0]
    if not n:
        return []
    det = monic(determinant(A))
    factors = [ring.poly([1])] * (n - 1) + [det]
    for f, exponents in _repeated_factors(A, det):
        for i, exponent in enumerate(sorted(exponents, reverse=True)[1:], 2):
            factors[-i] = factors[-i] * f**exponent
            factors[-1] = factors[-1] // f**exponent
    return factors


def determinantal_divisor(A: PolyMatrix) -> Poly:
    """The monic gcd of the largest nonzero minors."""
    return prod(invariant_factors(A), start=ring_of(A).poly([1]))


def _repeated_factors(A: PolyMatrix, det: Poly) -> list[tuple[Poly, list[int]]]:
    """The irreducible factors that may divide several invariant factors, each with its exponents in them."""
    ring, n = ring_of(A), A.shape[0]
    suspect = det.gcd(det.derivative())
    random, size = Random(0), 1
    found: list[tuple[Poly, list[int]]] = []
    pending: list[tuple[Poly, int]] | None = None
    while suspect.degree() > 0 and 2 * size <= n:
        report("projecting the inverse", size)
        B, C = (
            with_rows(A, [[ring.poly([random.randint(-99, 99)]) for _ in range(n)] for _ in range(size)]) for _ in "BC"
        )
        X, d = solve_scaled(A, C.T, det)
        Y = B @ X
        if pending is None:
            pending = _with_multiplicities(A, suspect.gcd(rows_of(Y)[0][0]), det)
        shared = monic(d)
        for row in rows_of(Y):
            for p in row:
                shared = shared.gcd(p)
        reduced = [[p // shared for p in row] for row in rows_of(Y)]
        for f, multiplicity in list(pending):
            top = multiplicity - valuation(shared, f)
            exponents = [top - v for v in local_valuations(reduced, f, top)]
            if sum(exponents) == multiplicity:
                found.append((f, exponents))
                pending.remove((f, multiplicity))
        if not pending:
            return found
        size *= 2
    for f, multiplicity in _with_multiplicities(A, suspect, det) if pending is None else pending:
        precision = 2
        while sum(exponents := local_valuations(rows_of(A), f, precision)) < multiplicity:
            precision *= 2
        found.append((f, exponents))
    return found


def _with_multiplicities(A: PolyMatrix, suspect: Poly, det: Poly) -> list[tuple[Poly, int]]:
    return [(f, valuation(det, f)) for f, _ in ring_of(A).factor(suspect)]


def valuation(p: Poly, f: Poly) -> int:
    """How often f divides the nonzero polynomial p."""
    count = 0
    while not (division := divmod(p, f))[1]:
        p, count = division[0], count + 1
    return count


def local_valuations(rows: Sequence[Sequence[Poly]], f: Poly, precision: int) -> list[int]:
    """How often the irreducible f divides each invariant factor, one for each row, capped at ``precision``."""
    modulus = f**precision
    M = [[p % modulus for p in row] for row in rows]
    valuations: list[int] = []
    for level in range(precision):
        while unit := _simplest_unit(M, f):
            i, j = unit
            report("local Smith form", len(valuations), len(rows))
            pivot_row = M.pop(i)
            pivot, leads = pivot_row.pop(j), [row.pop(j) for row in M]
            if len(M) == 1 == len(pivot_row):  # no inverse is needed where no further step can swell
                M = [[(pivot * M[0][0] - leads[0] * pivot_row[0]) % modulus]]
            elif any(leads) and any(pivot_row):
                inverse = pivot.xgcd(modulus)[1]
                pivot_row = [p * inverse % modulus if p else p for p in pivot_row]
                M = [
                    [(x - c * y) % modulus if y else x for x, y in zip(row, pivot_row)] if c else row
                    for row, c in zip(M, leads)
                ]
            valuations.append(level)
        M, modulus = [[p // f for p in row] for row in M], modulus // f
    return valuations + [precision] * len(M)


def _simplest_unit(M: list[list[Poly]], f: Poly) -> tuple[int, int] | None:
    """An entry that f does not divide, from the sparsest row that has one."""
    for i in sorted(range(len(M)), key=lambda i: sum(map(bool, M[i]))):
        for _, j in sorted((p.degree(), j) for j, p in enumerate(M[i]) if p):
            if M[i][j] % f:
                return i, j
    return None
