"""How the repeated factors of a determinant are shared out among the invariant factors.

An irreducible factor f has an exponent in each. These are the sizes of its Jordan blocks, and add up to its
multiplicity. The routes to them, cheapest first:

- A symmetric definite pencil has blocks of size 1 alone.
- For f of low degree, ranks of constant matrices count the blocks of each size.
- Few blocks show in a small projection ``B A^-1 C``. The k-th pole order of a projection never passes that of
  ``A^-1``, so orders that add up to the multiplicity are the true ones.
- Elimination modulo a power of f takes what is left.
"""

from collections.abc import Iterator
from math import ceil
from random import Random
from typing import Any, NamedTuple

from flint import fmpq_poly, fmpz_mat

from polyexact._progress import report
from polyexact.forms._local import local_valuations, valuation
from polyexact.linalg._modular import random_weight
from polyexact.linalg._pencils import Pencil
from polyexact.linalg._solve import solve_scaled
from polyexact.rings._gcd import gcd_of
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly, monic
from polyexact.values._internal import integral_rows, ring_of, rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix

# A projection pays one linear system for each block. That is the price of about this many matrix products or ranks.
_PRODUCTS_PER_BLOCK = 4


class Shared(NamedTuple):
    """Each irreducible factor of the squarefree ``factor`` has these exponents, the largest first."""

    factor: Poly
    exponents: list[int]


class _Repeated(NamedTuple):
    factor: Poly
    multiplicity: int


def shared_out(A: PolyMatrix, det: Poly, pencil: Pencil | None) -> list[Shared]:
    """The repeated factors of the determinant of A. The pencil is that of A, if it is one."""
    if pencil is not None and pencil.is_symmetric:
        rational: fmpq_poly = det
        return [Shared(monic(f), [1] * k) for f, k in rational.factor_squarefree()[1] if k > 1]
    found, pending = [], []
    for f, _ in ring_of(A).factor(det.gcd(det.derivative())):
        repeated = _Repeated(f, valuation(det, f))
        exponents = _by_ranks(A, repeated, pencil)
        if exponents is None:
            pending.append(repeated)
        else:
            found.append(Shared(f, exponents))
    size = 1
    while pending and 2 * size <= A.shape[0]:
        report("projecting the inverse", size)
        unsettled, needed = [], []
        for repeated, exponents in zip(pending, _by_projection(A, det, pending, size)):
            missing = repeated.multiplicity - sum(exponents)
            if missing:
                unsettled.append(repeated)
                # No block that is still unseen is larger than the smallest one seen.
                needed.append(size + ceil(missing / (exponents[-1] or missing)))
            else:
                found.append(Shared(repeated.factor, exponents))
        pending, size = unsettled, max(2 * size, min(needed, default=0))
    return found + [_by_elimination(A, repeated) for repeated in pending]


def _by_ranks(A: PolyMatrix, repeated: _Repeated, pencil: Pencil | None) -> list[int] | None:
    """The exponents, unless a projection is predicted to find them sooner."""
    f, left = repeated
    if ring_of(A) != RATIONALS or (pencil is None and f.degree() > 1):
        return None
    counts = _counts_by_deflation(A, f) if pencil is None else _counts_by_powers(pencil, f)
    exponents: list[int] = []
    blocks, size = left, 0  # at most this many blocks are larger than this size
    while size == 0 or (blocks > 1 and left > 1):
        size += 1
        if size * f.degree() > _PRODUCTS_PER_BLOCK * blocks:
            return None
        report("counting Jordan blocks", size)
        blocks = next(counts)
        exponents[:blocks] = [size] * blocks
        left -= blocks
    exponents[0] += left
    return exponents


def _counts_by_powers(pencil: Pencil, f: Poly) -> Iterator[int]:
    """How many blocks have at least the size 1, 2, ...: each adds ``deg f`` to the nullity of a power of ``f(M)``."""
    value = pencil.value_of(f)
    power, rank = value, value.nrows()
    while True:
        previous, rank = rank, power.rank()
        yield (previous - rank) // f.degree()
        power *= value


def _counts_by_deflation(A: PolyMatrix, f: fmpq_poly) -> Iterator[int]:
    """The same for a linear f. Dividing it out of the rows that vanish at its root lowers each exponent by one."""
    rows: list[list[Any]] = integral_rows(A)
    root, divisor = -f[0], f.numer()
    while True:
        degrees = [max(p.degree() for p in row) for row in rows]
        scales = [root.q**degree for degree in degrees]
        values = fmpz_mat([[(p(root) * scale).p if p else 0 for p in row] for row, scale in zip(rows, scales)])
        kernel, nullity = values.transpose().nullspace()
        yield nullity
        # Each vector of FLINT's basis has the only nonzero entry of some row, which is its own last.
        deflated = {}
        for vector in kernel.transpose().tolist()[:nullity]:
            used = [(i, weight * scales[i]) for i, weight in enumerate(vector) if weight]
            combined = [sum(rows[i][j] * weight for i, weight in used) / divisor for j in range(len(rows))]
            deflated[used[-1][0]] = RATIONALS.primitive(combined)
        rows = [deflated.get(i, row) for i, row in enumerate(rows)]


def _by_projection(A: PolyMatrix, det: Poly, pending: list[_Repeated], size: int) -> list[list[int]]:
    """For each factor, lower bounds on this many of its largest exponents."""
    ring, random = ring_of(A), Random(size)
    weights = [[ring.poly([random_weight(random)]) for _ in range(A.shape[0])] for _ in range(2 * size)]
    B, C = with_rows(A, weights[:size]), with_rows(A, weights[size:])
    X, d = solve_scaled(A, C.T, det)
    projected = rows_of(B @ X)
    common = gcd_of(ring, [d, *(p for row in projected for p in row)])
    reduced = [[p // common for p in row] for row in projected]
    orders = []
    for f, multiplicity in pending:
        top = multiplicity - valuation(common, f)
        orders.append([top - v for v in local_valuations(reduced, f, top)])
    return orders


def _by_elimination(A: PolyMatrix, repeated: _Repeated) -> Shared:
    f, multiplicity = repeated
    precision = 2
    while sum(exponents := local_valuations(rows_of(A), f, precision)) < multiplicity:
        precision *= 2
    return Shared(f, exponents[::-1])
