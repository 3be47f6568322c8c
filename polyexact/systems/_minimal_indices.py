"""Minimal indices whose total is known. Generic ones follow from an image, without the long coefficients of a basis."""

from polyexact.forms._linear import row_numerators
from polyexact.linalg._basis import is_small
from polyexact.linalg._kernel import kernel_basis
from polyexact.linalg._modular import first_prime, image_of
from polyexact.rings._prime_field import PrimeField
from polyexact.systems._observability import is_balanced
from polyexact.values._internal import integral_rows, polymatrix_of
from polyexact.values._polymatrix import AnyMatrix, PolyMatrix


def minimal_indices(P: AnyMatrix, rank: int, total: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The left and the right ones, ascending, of a matrix of this rank.

    In an image of the same rank, each side's indices can only lose from their sum and spread apart.
    """
    sides = [row_numerators(M).T if rank < M.shape[1] else None for M in (P.T, P)]
    counts = [size - rank for size in P.shape]
    # A lone vector is as cheap as a determinant.
    if not P.modulus and max(counts) > 1 and not any(M is not None and is_small(M) for M in sides):
        left, right = (_degrees(None if M is None else _image(M)) for M in sides)
        fits = [len(left), len(right)] == counts and sum(left + right) == total
        if fits and is_balanced(left) and is_balanced(right):
            return tuple(left), tuple(right)
    left, right = map(_degrees, sides)
    return tuple(left), tuple(right)


def _image(M: PolyMatrix) -> PolyMatrix:
    p = first_prime()
    columns = ([image_of(x, p) for x in column] for column in integral_rows(M.T))
    return polymatrix_of(columns, M.shape[0], PrimeField(p), M.variable).T


def _degrees(M: PolyMatrix | None) -> list[int]:
    return [] if M is None else sorted(kernel_basis(M).row_degrees)
