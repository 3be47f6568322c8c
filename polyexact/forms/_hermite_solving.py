"""The Hermite form over Q by solving: it pays for the size of the answer, not for intermediate swell.

For a nonsingular A write ``H = U A = [H1, h; 0, d]``. The last row of ``A^-1`` is that of U over d, which gives d.
If ``w = d A^-1 q`` for a polynomial column q, then ``H w = d U q`` vanishes modulo d. Choose q, by one integer
linear system, so that w ends in 1: then ``h = -H1 w[:-1] mod d``. H1 is the Hermite form of the other columns of
A. It is the identity if d is all of ``det A``, as for most matrices; otherwise it is a smaller problem.
"""

from typing import Any, NamedTuple

from flint import fmpq_poly, fmpz_mat

from polyexact._progress import report
from polyexact.forms._eliminate import eliminate
from polyexact.forms._predicates import echelon_pivots
from polyexact.linalg._basis import popov_basis
from polyexact.linalg._modular import MAX_ORDER, Declined, constant_profile
from polyexact.linalg._relations import Quotient
from polyexact.linalg._solve import complement, determinant, divide_right, exactly, guess_profile, solve_scaled
from polyexact.linalg._sparsity import connected_blocks, supports
from polyexact.rings._gcd import gcd_of
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly, Scalar, monic, padded_coefficients
from polyexact.values._blocks import hstack
from polyexact.values._internal import integral_rows, map_entries, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, identity_like


def hermite_by_solving(A: PolyMatrix) -> PolyMatrix:
    """The nonzero rows of the monic Hermite form. Raises `Declined` if an image misled it."""
    blocks = connected_blocks(supports(A))
    if len(blocks) == 1:
        return _connected(A)
    found = []
    for rows, columns in blocks:
        for row in rows_of(_connected(submatrix(A, rows, columns))):
            entries = dict(zip(columns, row))
            found.append([entries.get(j, fmpq_poly()) for j in range(A.shape[1])])
    return with_rows(A, sorted(found, key=lambda row: next(j for j, p in enumerate(row) if p)))


def _connected(A: PolyMatrix) -> PolyMatrix:
    rows, columns = guess_profile(A)
    if len(rows) < A.shape[0]:
        A = _small_basis(A)
        if len(columns) < A.shape[0]:
            raise Declined
    square = submatrix(A, columns=columns)
    H = _nonsingular(square)
    rest = complement(columns, A.shape[1])
    if rest:
        order = sorted(range(A.shape[1]), key=(columns + rest).__getitem__)
        H = submatrix(hstack(H, _carried(H, square, submatrix(A, columns=rest))), columns=order)
        if echelon_pivots(H) != columns:
            raise Declined
    return H


def _carried(H: PolyMatrix, square: PolyMatrix, rest: PolyMatrix) -> PolyMatrix:
    """``U rest`` for ``U = H square^-1``. With few such columns it is cheaper to leave the long U out."""
    if rest.shape[1] >= square.shape[0]:
        carried: PolyMatrix = exactly(divide_right(H, square)) @ rest
        return carried
    X, d = solve_scaled(square, rest)
    (divisor,) = RATIONALS.primitive(RATIONALS.clear([d])[0])
    unit = d.leading_coefficient() / divisor.leading_coefficient()
    columns = [RATIONALS.clear([p / unit for p in column]) for column in rows_of(X.T)]
    rows = []
    for row, scale in map(RATIONALS.clear, rows_of(H)):
        products = (sum(p * x for p, x in zip(row, column) if p) for column, _ in columns)
        # By Gauss's lemma a primitive divisor divides over Z.
        rows.append([fmpq_poly(p // divisor, scale * q) for p, (_, q) in zip(products, columns)])
    return with_rows(rest, rows)


def _small_basis(A: PolyMatrix) -> PolyMatrix:
    """The Popov basis whose ties go to the leftmost column, which is often triangular already."""
    backwards = range(A.shape[1])[::-1]
    G = popov_basis(submatrix(A, columns=backwards))
    return submatrix(G, range(G.shape[0])[::-1], backwards)


class _LastColumn(NamedTuple):
    """``w = numerators / (scale * cofactor)`` without its final 1, and ``det A = pivot * cofactor``."""

    pivot: Poly
    cofactor: Poly
    numerators: PolyMatrix
    scale: Scalar = 1  # as long as the numerators' coefficients, so that it would slow the division


def _nonsingular(A: PolyMatrix) -> PolyMatrix:
    peeled: list[_LastColumn] = []
    while True:
        n = A.shape[0]
        if echelon_pivots(A) is not None:
            H = eliminate(A, "T", "monic", transform=False).form
            break
        det = determinant(A)
        if det.degree() == 0:
            H = identity_like(A, n)
            break
        if sum(A.row_degrees) > 2 * det.degree() + n:
            A = _small_basis(A)
            continue
        peeled.append(_last_column(A, det))
        if peeled[-1].cofactor.degree() == 0:
            H = identity_like(A, n - 1)
            break
        if len(peeled) > 1 or n > 8:  # many pivots may remain, and one Krylov system finds them all
            H = Quotient(popov_basis(submatrix(A, columns=range(n - 1)))).hermite(A)
            break
        A = _small_basis(submatrix(A, columns=range(n - 1)))
    for d, cofactor, numerators, scale in reversed(peeled):
        above = [(p // cofactor % d) / -scale for (p,) in rows_of(H @ numerators)]
        n = H.shape[0]
        H = with_rows(H, [*((*row, h) for row, h in zip(rows_of(H), above)), [fmpq_poly()] * n + [monic(d)]], n + 1)
    return H


def _last_column(A: PolyMatrix, det: Poly) -> _LastColumn:
    n = A.shape[0]
    A = with_rows(A, (map(fmpq_poly, row) for row in integral_rows(A)))
    column, det = solve_scaled(A.T, submatrix(identity_like(A, n), columns=[n - 1]), det)
    z = [p for (p,) in rows_of(column)]  # the last row of det A^-1
    cofactor = gcd_of(RATIONALS, [det, *z])
    d = det // cofactor
    if d.degree() == 0:
        return _LastColumn(d, cofactor, map_entries(submatrix(column, range(n - 1)), lambda p: 0 * p))
    q = _combination_equal_to_one(RATIONALS.primitive(RATIONALS.clear([p // cofactor for p in z])[0]), A.row_degrees)
    v, _ = solve_scaled(A, with_rows(A, ([p] for p in q), 1), det)
    # q was left with integer coefficients, so the last entry of v is the cofactor times a constant.
    scale = rows_of(v)[-1][0].leading_coefficient() / cofactor.leading_coefficient()
    return _LastColumn(d, cofactor, submatrix(v, range(n - 1)), scale)


def _combination_equal_to_one(z: list[Any], degrees: tuple[int, ...]) -> list[Poly]:
    """q over Z[s] with ``deg q[j] < degrees[j]`` and ``z q`` a nonzero constant.

    One exists, because the columns q with ``A^-1 q`` strictly proper have these degrees and give every residue.
    """
    if len(z) == 2:  # the system is a Sylvester matrix, which FLINT's extended gcd solves in quadratic time
        _, *pair = fmpq_poly(z[0]).xgcd(fmpq_poly(z[1]))
        return list(map(fmpq_poly, RATIONALS.clear(pair)[0]))
    unknowns = [(k, j) for k in range(max(degrees)) for j, degree in enumerate(degrees) if k < degree and z[j]]
    height = max(z[j].degree() + k for k, j in unknowns) + 1
    if max(height, len(unknowns)) > MAX_ORDER:
        raise Declined
    report("solving for the last column")
    padded = [padded_coefficients(p, height) for p in z]
    vectors = [[0] * k + padded[j][: height - k] for k, j in unknowns]
    used, equations = constant_profile(fmpz_mat(vectors))
    system = fmpz_mat([[vectors[u][e] for u in used] for e in equations])
    target = fmpz_mat(len(equations), 1, [int(e == 0) for e in equations])
    solution, _ = system.solve(target).numer_denom()
    coefficients = [[0] * degree for degree in degrees]
    for u, c in zip(used, solution.entries()):
        k, j = unknowns[u]
        coefficients[j][k] = c
    q = [fmpq_poly(c) for c in coefficients]
    if (len(equations) < height or not any(q)) and sum((p * x for p, x in zip(q, z)), fmpq_poly()).degree() != 0:
        raise Declined
    return q
