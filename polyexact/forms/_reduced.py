"""Reduced and Popov forms."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from polyexact.conditions._minors import basis_conditions, nonzero_conditions, rank_conditions
from polyexact.forms._certificates import has_reduced_rows, prove_equivalent
from polyexact.forms._predicates import checked_shifts, is_popov, is_row_reduced, leading_rows, nonzero_rows
from polyexact.forms._result import Side, oriented
from polyexact.linalg._basis import popov_basis, popov_pivots
from polyexact.linalg._kernel import transform_to
from polyexact.linalg._solve import pad_rows, rank_profile
from polyexact.rings._parametric import Condition
from polyexact.values._arguments import as_polymatrix
from polyexact.values._internal import rows_of, submatrix
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._proof import proving, require
from polyexact.values._substitution import Conditional


@dataclass(frozen=True)
class ReducedForm(Conditional):
    """``U @ A == R`` for ``side="row"``, ``A @ U == R`` for ``side="column"``, with zero rows (columns) last.

    ``degrees`` are those of the nonzero rows (columns). No equivalent matrix has lower ones.
    """

    A: PolyMatrix = field(repr=False)
    R: PolyMatrix
    degrees: tuple[int, ...]
    side: Side

    @property
    def rank(self) -> int:
        return len(self.degrees)

    @property
    def _basis(self) -> PolyMatrix:
        return nonzero_rows(oriented(self.R, self.side))

    def _requirements(self, known: list[Condition]) -> list[Condition]:
        A, G = oriented(self.A, self.side), self._basis
        if nonzero_rows(A) == G:
            return rank_conditions(leading_rows(G), self.rank, known)
        return unreduced_conditions(A, basis_conditions(A, G, popov_pivots(G) or [], known))

    @cached_property
    def U(self) -> PolyMatrix:
        """The unimodular transform, computed when first read."""
        return oriented(transform_to(oriented(self.A, self.side), self._basis), self.side)

    def _require_form(self) -> None:
        A = oriented(self.A, self.side)
        if has_reduced_rows(A):
            require(self._basis == nonzero_rows(A), "A is reduced, and R does not have its rows")
        else:
            require(popov_pivots(self._basis) is not None, "A is not reduced, and R is not in Popov form")

    def verify(self) -> bool:
        """Prove the form, the identity and the unimodularity of U, or raise `VerificationError`."""
        with proving(self):
            self._require_form()
            require(self._basis.row_degrees == self.degrees, "the degrees are not those of R")
            prove_equivalent(*(oriented(M, self.side) for M in (self.A, self.U, self.R)))
        return True


@dataclass(frozen=True)
class PopovForm(ReducedForm):
    """The canonical reduced form. ``degrees`` leave the shifts out, and are least only where the shifts are equal."""

    pivots: tuple[int, ...]
    shifts: tuple[int, ...]

    def _requirements(self, known: list[Condition]) -> list[Condition]:
        return basis_conditions(oriented(self.A, self.side), self._basis, list(self.pivots), known)

    def _require_form(self) -> None:
        require(is_popov(self.R, side=self.side, shifts=self.shifts), "R is not in Popov form")
        require(popov_pivots(self._basis, self.shifts) == list(self.pivots), "the pivots are not those of R")


def unreduced_conditions(A: PolyMatrix, known: list[Condition]) -> list[Condition]:
    """Where a matrix that is not row reduced may become so.

    It does not while some dependent rows stay nonzero, or while some with dependent leading vectors keep those.
    """
    A = nonzero_rows(A)
    vectors = A if len(rank_profile(A).rows) < A.shape[0] else leading_rows(A)
    order = sorted(range(A.shape[0]), key=lambda i: len(nonzero_conditions(rows_of(vectors)[i], known)))
    for count, i in enumerate(order, 1):
        known = nonzero_conditions(rows_of(vectors)[i], known)
        if len(rank_profile(submatrix(vectors, order[:count])).rows) < count:
            break
    return known


def popov(A: Any, *, side: Side = "row", shifts: Sequence[int] | None = None) -> PopovForm:
    """The shifted Popov form of a polynomial matrix of any shape and rank.

    A row's pivot is its rightmost entry of highest degree, after ``shifts[j]`` is added to the degrees in column j.
    Pivots are monic, move right from row to row, and have a higher degree than the rest of their column.

    Parameters
    ----------
    A : PolyMatrix or matrix-like
        Text, rows, an array or a matrix of another library will do.
    side : {"row", "column"}, default "row"
        ``"row"`` gives ``U @ A == R``. ``"column"`` gives the transpose of the form above, with ``A @ U == R``.
    shifts : sequence of int, optional
        What to add to the degrees in each column (for ``side="column"``, each row). By default zeros.

    Returns
    -------
    PopovForm
        ``R`` is the form, and ``U`` the unimodular transform, computed when first read. ``pivots`` and ``degrees``
        hold the pivot's position and the unshifted degree of each nonzero row (column), and ``rank`` counts them.
        ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> A = px.parse("[s^2 + 1, s; s^3, s^2 + 1]")
    >>> result = px.popov(A)
    >>> print(result.R)
    [  s, -1;
     1/2,  s]
    >>> result.U @ A == result.R
    True
    """
    A = as_polymatrix(A)
    M = oriented(A, side)
    shifts = checked_shifts(shifts, M.shape[1])
    G = popov_basis(M, shifts)
    pivots = tuple(popov_pivots(G, shifts) or ())
    return PopovForm(A, oriented(pad_rows(G, M.shape[0]), side), G.row_degrees, side, pivots, shifts)


def _reduce(A: PolyMatrix, side: Side) -> ReducedForm:
    M = oriented(A, side)
    G = nonzero_rows(M) if is_row_reduced(M) else popov_basis(M)
    return ReducedForm(A, oriented(pad_rows(G, M.shape[0]), side), G.row_degrees, side)


def row_reduce(A: Any) -> ReducedForm:
    """A row-reduced form ``R == U @ A``: the rows of A if they are reduced already, else the Popov form.

    Parameters
    ----------
    A : PolyMatrix or matrix-like
        Of any shape and rank. Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    ReducedForm
        ``R`` is the form, with zero rows last, and ``U`` the unimodular transform, computed when first read.
        ``degrees`` are those of the nonzero rows, the least that row operations can reach, and ``rank`` counts them.
        ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> A = px.parse("[s^2 + 1, s; s^3, s^2 + 1]")
    >>> result = px.row_reduce(A)
    >>> A.row_degrees, result.degrees
    ((2, 3), (1, 1))
    >>> px.is_row_reduced(result.R), result.U @ A == result.R
    (True, True)
    """
    return _reduce(as_polymatrix(A), "row")


def column_reduce(A: Any) -> ReducedForm:
    """A column-reduced form ``R == A @ U``.

    It has the columns of A if they are reduced already, and is otherwise the column Popov form.

    Parameters
    ----------
    A : PolyMatrix or matrix-like
        Of any shape and rank. Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    ReducedForm
        ``R`` is the form, with zero columns last, and ``U`` the unimodular transform, computed when first read.
        ``degrees`` are those of the nonzero columns, the least that column operations can reach, and ``rank`` counts
        them. ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> A = px.parse("[1, s; s, s^2 + 1]")
    >>> result = px.column_reduce(A)
    >>> A.column_degrees, result.degrees
    ((1, 2), (0, 0))
    >>> px.is_column_reduced(result.R), A @ result.U == result.R
    (True, True)
    """
    return _reduce(as_polymatrix(A), "column")
