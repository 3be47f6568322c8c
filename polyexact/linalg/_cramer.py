"""A left kernel of one vector, by Cramer's rule and a gcd. It meets nothing larger than the minors, in any ring."""

from collections.abc import Sequence
from random import Random

from polyexact.linalg._modular import Declined, Profile
from polyexact.linalg._solve import complement, solve_scaled
from polyexact.rings._gcd import gcd_of
from polyexact.rings._ring import Poly
from polyexact.values._blocks import vstack
from polyexact.values._internal import ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix

_ATTEMPTS = 8


def by_cramer(A: PolyMatrix, B: PolyMatrix, profile: Profile) -> tuple[PolyMatrix, PolyMatrix]:
    """The Popov basis of the left kernel and an X with ``X A = B``, where the profile holds all rows of A but one.

    It raises `ArithmeticError` if there is no X. Any X solves the equations of the profile's columns, so that each
    division below is exact.
    """
    m, ring = A.shape[0], ring_of(A)
    rows, columns = profile
    (last,) = complement(rows, m)
    sides = submatrix(vstack(submatrix(A, [last]), B), columns=columns)
    scaled, det = solve_scaled(submatrix(A, rows, columns).T, sides.T)
    minors, *targets = rows_of(scaled.T)

    # The kernel is spanned by [k, d], and each solution is [(w + y k) / d, y] for a polynomial y.
    common = gcd_of(ring, [det, *minors])
    k = [-(p // common) for p in minors]
    d = det // common
    vector = [*k[:last], d, *k[last:]]
    lead = max(reversed(vector), key=lambda p: p.degree()).leading_coefficient()
    kernel = with_rows(A, [[p / lead for p in vector]], m)
    rest = complement(columns, A.shape[1])
    if not (kernel @ submatrix(A, columns=rest)).is_zero:
        raise Declined  # the rank is higher

    solutions = []
    if targets:
        weights, inverse = _invertible_combination(A, k, d)
        for target in targets:
            w = [_exact_quotient(p, common) for p in target]
            y = -_combined(weights, w, d) * inverse % d
            x = [_exact_quotient(p + y * q, d) for p, q in zip(w, k)]
            solutions.append([*x[:last], y, *x[last:]])
    X = with_rows(A, solutions, m)
    if X @ submatrix(A, columns=rest) != submatrix(B, columns=rest):
        raise ArithmeticError("the equations have no solution")
    return kernel, X


def _exact_quotient(p: Poly, q: Poly) -> Poly:
    quotient, remainder = divmod(p, q)
    if remainder:
        raise ArithmeticError("the equations have no polynomial solution")
    return quotient


def _combined(weights: Sequence[int], polys: Sequence[Poly], like: Poly) -> Poly:
    return sum((p * weight for weight, p in zip(weights, polys) if weight), 0 * like)


def _invertible_combination(A: PolyMatrix, k: Sequence[Poly], d: Poly) -> tuple[list[int], Poly]:
    """Constant weights with which the entries of k add up to a unit modulo d, and the inverse of that unit."""
    random = Random(0)
    weights = [int(j == 0) for j in range(len(k))]
    for attempt in range(_ATTEMPTS):
        unit = _combined(weights, k, d)
        if unit.gcd(d).degree() == 0:
            return weights, unit.xgcd(d)[1] if d.degree() else ring_of(A).poly([])
        weights = [random.randint(0, 2 ** (attempt + 1)) for _ in k]
    raise Declined  # a small field may have no such weights
