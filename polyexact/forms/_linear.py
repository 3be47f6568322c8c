"""Linear algebra over the rational functions, as users call it."""

from collections.abc import Callable
from math import prod
from typing import Any

from polyexact._parallel import Workers, parallel
from polyexact.conditions._minors import rank_conditions
from polyexact.errors import ShapeError
from polyexact.forms._certificates import determinant_by_values, prove_rank
from polyexact.linalg._solve import determinant, rank_profile
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Integral, Poly
from polyexact.values._matrix import Matrix, shape_text
from polyexact.values._parse import as_matrix
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._polynomial import RationalFunction, polynomial_like
from polyexact.values._proof import require
from polyexact.values._proven import ProvenInteger, proven
from polyexact.values._selection import AnyMatrix


def require_square(A: Matrix, what: str) -> None:
    if A.shape[0] != A.shape[1]:
        raise ShapeError(f"{what} must be square, not {shape_text(A)}")


def row_numerators(A: Any) -> PolyMatrix:
    """The matrix with each row multiplied by its denominator: the same rank and the same right kernel."""
    matrix = as_matrix(A)
    return matrix if isinstance(matrix, PolyMatrix) else matrix._over_rows()[0]


def det(A: Any, *, workers: Workers = None) -> Any:
    """The determinant: a `Polynomial`, or for a rational matrix a `RationalFunction`.

    >>> det("[s, 1; 1, s]")
    Polynomial('s^2 - 1')
    """
    with parallel(workers):
        return proven(_det(A := as_matrix(A), determinant), _prove_det, A)


def _prove_det(value: Any, A: AnyMatrix) -> None:
    require(_det(A, determinant_by_values) == value, "the determinant differs from its interpolation")


def _det(A: AnyMatrix, determinant: Callable[[PolyMatrix], Poly]) -> Any:
    require_square(A, "a matrix with a determinant")
    if isinstance(A, PolyMatrix):
        return polynomial_like(A, determinant(A))
    N, denominators = A._over_rows()
    value = Ratio.reduced(determinant(N), prod(denominators, start=A._ring.poly([1])))
    return RationalFunction._of(value, A._ring, A.variable)._timed(A.dt)


def rank(A: Any) -> ProvenInteger:
    """The normal rank: the rank at all but finitely many points.

    >>> rank("[s, 1; s^2, s]")
    1
    """
    A = as_matrix(A)
    return proven(len(rank_profile(row_numerators(A)).rows), _prove_rank, A, requirements=_rank_requirements)


def _rank_requirements(value: int, A: AnyMatrix, known: list[Integral]) -> list[Integral]:
    return rank_conditions(row_numerators(A), value, known)


def _prove_rank(value: int, A: AnyMatrix) -> None:
    prove_rank(row_numerators(A), value)
