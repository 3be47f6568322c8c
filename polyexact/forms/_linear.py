"""Linear algebra over the rational functions, as users call it."""

from collections.abc import Callable
from math import prod
from typing import Any, overload

from polyexact._parallel import Workers, parallel
from polyexact.conditions._minors import rank_conditions
from polyexact.errors import ShapeError
from polyexact.forms._certificates import prove_rank
from polyexact.forms._proven_determinant import proven_determinant
from polyexact.linalg._solve import determinant, rank_profile
from polyexact.rings._parametric import Condition
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Poly
from polyexact.values._arguments import as_matrix
from polyexact.values._internal import over_row_denominators, rational_function_like, ring_of
from polyexact.values._matrix import Matrix, shape_text
from polyexact.values._polymatrix import AnyMatrix, PolyMatrix, RationalMatrix
from polyexact.values._polynomial import Polynomial, RationalFunction, polynomial_like
from polyexact.values._proof import require, same_time
from polyexact.values._proven import ProvenInteger, ProvenPolynomial, ProvenRationalFunction, proven


def require_square(A: Matrix, what: str) -> None:
    if A.shape[0] != A.shape[1]:
        raise ShapeError(f"{what} must be square, not {shape_text(A)}")


def row_numerators(A: Any) -> PolyMatrix:
    """The matrix with each row multiplied by its denominator: the same rank and the same right kernel."""
    matrix = as_matrix(A)
    return matrix if isinstance(matrix, PolyMatrix) else over_row_denominators(matrix)[0]


@overload
def det(A: PolyMatrix, *, workers: Workers = None) -> ProvenPolynomial: ...
@overload
def det(A: RationalMatrix, *, workers: Workers = None) -> ProvenRationalFunction: ...
@overload
def det(A: object, *, workers: Workers = None) -> ProvenPolynomial | ProvenRationalFunction: ...
def det(A: object, *, workers: Workers = None) -> ProvenPolynomial | ProvenRationalFunction:
    """The determinant: a `Polynomial`, or for a rational matrix a `RationalFunction`.

    Parameters
    ----------
    A : PolyMatrix, RationalMatrix or matrix-like
        Square. Text, rows, an array or a matrix of another library will do.
    workers : int or executor, optional
        The processes to use, as for `parallel`. By default those of the enclosing `parallel` block, or else one.

    Returns
    -------
    Polynomial or RationalFunction
        The determinant of A. ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> px.det("[s, 1; 1, s]")
    Polynomial('s^2 - 1')
    >>> print(px.det("[1/s, 1; 0, s + 1]"))
    (s + 1)/s
    """
    matrix = as_matrix(A)
    with parallel(workers):
        return proven(_det(matrix, determinant), _prove_det, matrix)


def _prove_det(value: Any, A: AnyMatrix) -> None:
    expected = _det(A, proven_determinant)
    require(expected == value, "the determinant is wrong")
    require(same_time(value.dt, expected.dt), "the sampling time is not that of the matrix")


def _det(A: AnyMatrix, determinant: Callable[[PolyMatrix], Poly]) -> Polynomial | RationalFunction:
    require_square(A, "a matrix with a determinant")
    if isinstance(A, PolyMatrix):
        return polynomial_like(A, determinant(A))
    N, denominators = over_row_denominators(A)
    value = Ratio.reduced(determinant(N), prod(denominators, start=ring_of(A).poly([1])))
    return rational_function_like(A, value)


def rank(A: Any) -> ProvenInteger:
    """The normal rank: the rank at all but finitely many points.

    Parameters
    ----------
    A : PolyMatrix, RationalMatrix or matrix-like
        Of any shape. Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    int
        The rank, as an int that also has ``verify()`` to prove it.

    Examples
    --------
    >>> import polyexact as px
    >>> px.rank("[s, 1; s^2, s]")
    1
    >>> px.rank("[s, 0; 0, 1]")  # although the rank drops at s = 0
    2
    """
    A = as_matrix(A)
    return proven(len(rank_profile(row_numerators(A)).rows), _prove_rank, A, requirements=_rank_requirements)


def _rank_requirements(value: int, A: AnyMatrix, known: list[Condition]) -> list[Condition]:
    return rank_conditions(row_numerators(A), value, known)


def _prove_rank(value: int, A: AnyMatrix) -> None:
    prove_rank(row_numerators(A), value)
