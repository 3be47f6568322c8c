"""Proofs of equivalence that share no algorithm with the fast paths: products, degrees and values at points."""

from collections.abc import Callable
from itertools import pairwise
from random import Random
from typing import Any

from flint import fmpq_poly, fmpz_mat, fmpz_poly, nmod_mat

from polyexact._parallel import images
from polyexact._progress import report, track
from polyexact.elimination._bareiss import bareiss
from polyexact.forms._eliminate import eliminate
from polyexact.forms._predicates import echelon_pivots, is_row_reduced
from polyexact.linalg._modular import constant_profile, first_prime
from polyexact.linalg._product import product, triple_product
from polyexact.linalg._solve import complement, rank_profile
from polyexact.rings._rationals import RATIONALS, IntegerRow
from polyexact.rings._ring import Poly
from polyexact.values._internal import integral_rows, ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, identity_like
from polyexact.values._proof import require


def determinant_by_values(A: PolyMatrix) -> Poly:
    """The determinant, interpolated from integer determinants by Newton's forward differences."""
    ring, n = ring_of(A), A.shape[0]
    if not n:
        return ring.poly([1])
    cleared = [ring.clear(row) for row in rows_of(A)]
    rows: list[list[Any]] = [row for row, _ in cleared]
    det: Poly
    if ring == RATIONALS:
        bound = max(min(sum(A.row_degrees), sum(A.column_degrees)), 0)
        data = [[list(map(int, p.coeffs())) for p in row] for row in rows]
        values = images(_determinant_at, data, range(bound + 1), "checking a determinant")
        differences = []
        while values:
            differences.append(values[0])
            values = [b - a for a, b in pairwise(values)]
        det = fmpq_poly()
        for k in reversed(range(bound + 1)):
            det = det * fmpq_poly([-k, 1], k + 1) + differences[k]
    else:
        det = ring.embed(bareiss(ring, rows, n).sign * rows[-1][-1])
    for _, scale in cleared:
        det = det / scale
    return det


def _determinant_at(coefficients: list[list[list[int]]]) -> Callable[[int], int]:
    rows = [list(map(fmpz_poly, row)) for row in coefficients]
    return lambda x: int(fmpz_mat([[p(x) for p in row] for row in rows]).det())


def _leading_matrix(A: PolyMatrix) -> Any:
    rows = (RATIONALS.clear(row)[0] for row in rows_of(A))
    return fmpz_mat(*A.shape, [p[d] for row, d in zip(rows, A.row_degrees) for p in row])


def determinant_degree(A: PolyMatrix) -> int:
    """``deg det A``, or -1 if A is singular. A reduced or triangular matrix shows it without any determinant."""
    for M in (A, A.T):
        if echelon_pivots(M) == list(range(M.shape[0])):
            return sum(row[i].degree() for i, row in enumerate(rows_of(M)))
        if ring_of(A) == RATIONALS and nmod_mat(_leading_matrix(M), first_prime()).det():
            return sum(M.row_degrees)
    return int(determinant_by_values(A).degree())


def _kernel_minor(K: PolyMatrix) -> tuple[list[int], int]:
    """The columns of a nonzero maximal minor of K, and the minor's degree."""
    if ring_of(K) == RATIONALS and len(columns := constant_profile(_leading_matrix(K)).columns) == K.shape[0]:
        return columns, sum(K.row_degrees)
    columns = rank_profile(K).columns
    require(len(columns) == K.shape[0], "a transform is singular")
    return columns, determinant_degree(submatrix(K, columns=columns))


def prove_equivalent(A: PolyMatrix, U: PolyMatrix, T: PolyMatrix, V: PolyMatrix | None = None) -> None:
    """Prove ``U A V = T`` with U and V unimodular, where T has its zero rows (and with V, columns) last.

    The determinant of a transform with huge entries is never taken. Let K be the rows of U that annihilate A,
    ``K_E`` a nonsingular block of K, and I the rows of A outside E. Completing the columns J of A by the unit
    vectors E gives ``det U det A[I, J] = ± det T[:r, J] det K_E``. So ``det U`` is constant exactly if the degrees of
    the other three balance. The same holds for V on the other side.
    """
    m, n = A.shape
    require(U.shape == (m, m) and T.shape == A.shape, "a matrix has the wrong shape")
    report("checking the product")
    require(
        (product(U, A) if V is None else triple_product(U, A, V)) == T, "the product of the factors is not the form"
    )
    rank = sum(d >= 0 for d in T.row_degrees)
    require(submatrix(T, range(rank, m)).is_zero, "the zero rows are not last")
    outside, balance = _kernel_minor(submatrix(U, range(rank, m)))
    if V is None:
        columns = inside = rank_profile(T).columns
    else:
        require(V.shape == (n, n) and submatrix(T, columns=range(rank, n)).is_zero, "the zero columns are not last")
        beside, degree = _kernel_minor(submatrix(V.T, range(rank, n)))
        columns, inside, balance = complement(beside, n), list(range(rank)), balance + degree
    require(len(inside) == rank, "the nonzero rows of the form are dependent")
    degree = determinant_degree(submatrix(T, range(rank), inside))
    require(
        degree >= 0 and degree + balance == determinant_degree(submatrix(A, complement(outside, m), columns)),
        "a transform is not unimodular",
    )


def prove_rank(A: PolyMatrix, rank: int) -> None:
    """Prove the rank from values at points: each bounds it below, and no larger minor vanishes at all of them."""
    if ring_of(A) != RATIONALS:
        require(len(bareiss(ring_of(A), integral_rows(A.T), A.shape[0]).rows) == rank, "the rank is wrong")
        return
    rows: list[IntegerRow] = integral_rows(A)
    highest = 0
    bound = sum(sorted((max(d, 0) for d in A.row_degrees), reverse=True)[: rank + 1])
    for x in track(range(bound + 1), "checking the rank", bound + 1):
        highest = max(highest, fmpz_mat(*A.shape, [p(x) for row in rows for p in row]).rank())
        if highest == min(A.shape):
            break
    require(highest == rank, "the rank is wrong")


def prove_coprime(A: PolyMatrix, failure: str) -> None:
    """Prove that A has full column rank at every point.

    A common factor of its maximal minors divides ``det(R A)`` for every R, so a few constant R show that there is none.
    """
    (m, n), ring, random = A.shape, ring_of(A), Random(0)
    common = ring.poly([])
    for _ in range(4):
        R = with_rows(A, ([ring.poly([random.randint(-99, 99)]) for _ in range(m)] for _ in range(n)), m)
        common = common.gcd(determinant_by_values(R @ A))
        if common.degree() == 0:
            return
    require(
        m >= n and submatrix(eliminate(A, "P", "monic", transform=False).form, range(n)) == identity_like(A, n), failure
    )


def prove_left_kernel(K: PolyMatrix, A: PolyMatrix) -> None:
    """Prove that the rows of K are a minimal basis of all y with ``y A = 0``."""
    require((K @ A).is_zero, "the basis does not annihilate the matrix")
    require(is_row_reduced(K), "the kernel basis is not reduced")
    prove_coprime(K.T, "the kernel basis loses rank at some point")
    # K bounds the rank above, so any nonzero minor of the remaining size settles it.
    rows, columns = rank_profile(A)
    require(len(rows) + K.shape[0] == A.shape[0], "the basis does not span the kernel")
    require(determinant_degree(submatrix(A, rows, columns)) >= 0, "the rank is wrong")
