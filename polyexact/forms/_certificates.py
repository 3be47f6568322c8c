"""Proofs of equivalence that share no algorithm with the fast paths: products, degrees, and minors found anew.

A proof may take a witness from `linalg`, and never a conclusion.
"""

from random import Random

from polyexact._progress import report
from polyexact.forms._predicates import echelon_pivots, leading_rows, nonzero_rows
from polyexact.forms._proven_determinant import proven_determinant
from polyexact.forms._proven_rank import has_rank_at_least, image_minor, proven_minor, rank_modulo
from polyexact.linalg._basis import popov_pivots
from polyexact.linalg._product import product, triple_product
from polyexact.linalg._solve import complement
from polyexact.rings._ring import Poly
from polyexact.values._internal import ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._proof import require, require_fitting

_MIXTURES = 3


def determinant_by_values(A: PolyMatrix) -> Poly:
    """The determinant, by the route of the proofs."""
    return proven_determinant(A)


def determinant_degree(A: PolyMatrix) -> int:
    """``deg det A``, or -1 if A is singular. A reduced or triangular matrix shows it without any determinant."""
    n = A.shape[0]
    require(A.shape[1] == n, "a matrix with a determinant is not square")
    for M in (A, A.T):
        if echelon_pivots(M) == list(range(n)):
            return sum(row[i].degree() for i, row in enumerate(rows_of(M)))
        if len(image_minor(leading_rows(M)).rows) == n:
            return sum(M.row_degrees)
    return int(proven_determinant(A).degree())


def has_reduced_rows(A: PolyMatrix) -> bool:
    """`is_row_reduced`, by the route of the proofs."""
    leading = leading_rows(nonzero_rows(A))
    return has_rank_at_least(leading, leading.shape[0])


def _kernel_minor(K: PolyMatrix) -> tuple[list[int], int]:
    """The columns of a nonzero maximal minor of K, and the minor's degree."""
    if len(columns := image_minor(leading_rows(K)).columns) == K.shape[0]:
        return columns, sum(K.row_degrees)
    columns = proven_minor(K, K.shape[0]).columns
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
    require_fitting([U, T, V], [A])
    report("checking the product")
    require(
        (product(U, A) if V is None else triple_product(U, A, V)) == T, "the product of the factors is not the form"
    )
    rank = sum(d >= 0 for d in T.row_degrees)
    require(submatrix(T, range(rank, m)).is_zero, "the zero rows are not last")
    outside, balance = _kernel_minor(submatrix(U, range(rank, m)))
    if V is None:
        columns = inside = echelon_pivots(T) or proven_minor(T, rank).columns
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
    """Prove that some minor of this order is not zero, and that every larger one is."""
    require(rank >= 0 and len(proven_minor(A, rank + 1).rows) == rank, "the rank is wrong")


def prove_coprime(A: PolyMatrix, failure: str) -> None:
    """Prove that A has full column rank at every point.

    A common factor of its maximal minors divides ``det(R A)`` for every R, so a few R mostly show that there is none.
    At the factors that they leave, as they often do in a small field, the rank is taken.
    """
    (m, n), ring, random = A.shape, ring_of(A), Random(0)
    chosen = proven_minor(A, n).rows
    require(len(chosen) == n, failure)
    square, rest = submatrix(A, chosen), submatrix(A, complement(chosen, m))
    if rest.is_zero:
        require(determinant_degree(square) == 0, failure)
        return
    common = proven_determinant(square)
    for length in range(1, _MIXTURES + 1):
        if common.degree() == 0:
            return
        entries = [ring.poly([random.randint(-99, 99) for _ in range(length)]) for _ in range(n * (m - n))]
        R = with_rows(A, (entries[i::n] for i in range(n)), m - n)
        common = common.gcd(proven_determinant(square + R @ rest))
    for f, _ in ring.factor(common):
        require(rank_modulo(A, f) == n * f.degree(), failure)


def prove_kernel_basis(K: PolyMatrix, A: PolyMatrix) -> None:
    """Prove that the rows of K are a basis of all polynomial y with ``y A = 0``."""
    require((K @ A).is_zero, "the basis does not annihilate the matrix")
    prove_coprime(K.T, "the kernel basis loses rank at some point")
    # K bounds the rank above, so any nonzero minor of the remaining size settles it.
    require(has_rank_at_least(A, A.shape[0] - K.shape[0]), "the basis does not span the kernel")


def prove_left_kernel(K: PolyMatrix, A: PolyMatrix) -> None:
    """Prove that K is the Popov basis, and so a minimal one, of all y with ``y A = 0``."""
    prove_kernel_basis(K, A)
    require(popov_pivots(K) is not None, "the kernel basis is not in Popov form")
