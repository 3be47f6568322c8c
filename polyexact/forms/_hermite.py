"""Hermite and triangular forms."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, Self

from flint import fmpq

from polyexact._options import check_choice
from polyexact._parallel import Workers, parallel
from polyexact.conditions._minors import basis_conditions
from polyexact.forms._capped import capped
from polyexact.forms._certificates import prove_equivalent
from polyexact.forms._eliminate import eliminate, if_quick
from polyexact.forms._hermite_cyclic import cyclic_hermite
from polyexact.forms._hermite_solving import hermite_by_solving
from polyexact.forms._predicates import Normalize, echelon_pivots, is_hermite, normalized_row
from polyexact.forms._result import Side, oriented
from polyexact.forms._triangular_path import path_conditions
from polyexact.linalg._basis import degree_bound, popov_basis
from polyexact.linalg._kernel import transform_to_large
from polyexact.linalg._modular import Declined, is_unlucky
from polyexact.linalg._solve import pad_rows
from polyexact.rings._parametric import Condition
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Ring
from polyexact.values._arguments import as_polymatrix
from polyexact.values._internal import ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._proof import proving, require
from polyexact.values._substitution import Conditional

Method = Literal["auto", "P", "T"]
METHODS = ("auto", "P", "T")


@dataclass(frozen=True)
class HermiteForm(Conditional):
    """``U @ A == H`` for ``side="row"``, ``A @ U == H`` for ``side="column"``.

    ``pivots`` holds the column of each nonzero row's first entry (for columns, the row).
    If ``max_digits`` made the elimination round, it is ``approximate``, and misses that identity by ``residual``.
    """

    A: PolyMatrix = field(repr=False)
    H: PolyMatrix
    rank: int
    pivots: tuple[int, ...]
    side: Side = "row"
    method: Method = "auto"
    normalize: Normalize = "monic"
    approximate: bool = False
    residual: Decimal = Decimal(0)

    def _requirements(self, known: list[Condition]) -> list[Condition]:
        A, H = (oriented(M, self.side) for M in (self.A, _normalized(self.H, self.side, "monic")))
        return basis_conditions(A, submatrix(H, range(self.rank)), list(self.pivots), known)

    def _at(self, ring: Ring, values: Mapping[str, fmpq]) -> Self:
        result = super()._at(ring, values)
        return replace(result, H=_normalized(result.H, self.side, self.normalize))

    @cached_property
    def U(self) -> PolyMatrix:
        """The unimodular transform, computed when first read. It is unique only if H has no zero row (column)."""
        A, H = oriented(self.A, self.side), oriented(self.H, self.side)
        if self.method == "auto" and not _is_small(A):
            return oriented(transform_to_large(A, submatrix(H, range(self.rank))), self.side)
        method = "P" if self.method == "auto" else self.method
        return oriented(eliminate(A, method, self.normalize, transform=True).U, self.side)

    def verify(self) -> bool:
        """Prove the form, the identity and the unimodularity of U, or raise `VerificationError`."""
        with proving(self):
            require(is_hermite(self.H, side=self.side, normalize=self.normalize), "H is not in Hermite form")
            return _prove_echelon(self, self.H)


@dataclass(frozen=True)
class TriangularForm(Conditional):
    """``U @ A == T`` for ``side="row"``, ``A @ U == T`` for ``side="column"``, with T in echelon form."""

    A: PolyMatrix = field(repr=False)
    T: PolyMatrix
    rank: int
    pivots: tuple[int, ...]
    side: Side = "row"
    approximate: bool = False
    residual: Decimal = Decimal(0)

    def _requirements(self, known: list[Condition]) -> list[Condition]:
        return path_conditions(oriented(self.A, self.side), known)

    def _at(self, ring: Ring, values: Mapping[str, fmpq]) -> Self:
        result = super()._at(ring, values)
        return replace(result, T=_normalized(result.T, self.side, "integral"))

    @cached_property
    def U(self) -> PolyMatrix:
        """The unimodular transform, computed when first read."""
        A = oriented(self.A, self.side)
        return oriented(eliminate(A, "T", "integral", transform=True, reduce=False).U, self.side)

    def verify(self) -> bool:
        """Prove the form, the identity and the unimodularity of U, or raise `VerificationError`."""
        with proving(self):
            return _prove_echelon(self, self.T)


def _normalized(form: PolyMatrix, side: Side, normalize: str) -> PolyMatrix:
    T = oriented(form, side)
    rows = (normalized_row(ring_of(T), row, j, normalize) for row, j in zip(rows_of(T), echelon_pivots(T) or ()))
    return oriented(pad_rows(with_rows(T, rows), T.shape[0]), side)


def _prove_echelon(result: HermiteForm | TriangularForm, form: PolyMatrix) -> bool:
    T = oriented(form, result.side)
    require(not result.approximate, f"the result is approximate, with a residual of {result.residual:.1e}")
    require(result.residual == 0, "an exact result has a residual")
    require(form.shape == result.A.shape, "the form has the wrong shape")
    require(echelon_pivots(T) == list(result.pivots), "the form is not an echelon form with the stated pivots")
    require(result.rank == len(result.pivots), "the rank is not the number of pivots")
    prove_equivalent(oriented(result.A, result.side), oriented(result.U, result.side), T)
    return True


def _is_small(A: PolyMatrix) -> bool:
    """Whether elimination is over before the fast path has set up its systems."""
    return min(A.shape) == 0 or (not is_unlucky() and A.shape[0] <= 5 and A.shape[0] * A.degree <= 12)


def hermite(
    A: Any,
    *,
    side: Side = "row",
    method: Method = "auto",
    normalize: Normalize = "monic",
    max_digits: int | None = None,
    workers: Workers = None,
) -> HermiteForm:
    """The Hermite form of a polynomial matrix of any shape and rank.

    Parameters
    ----------
    A : PolyMatrix or matrix-like
        Text, rows, an array or a matrix of another library will do.
    side : {"row", "column"}, default "row"
        ``"row"`` uses row operations and gives an upper echelon form, ``U @ A == H``.
        ``"column"`` uses column operations and gives a lower one, ``A @ U == H``.
    method : {"auto", "P", "T"}, default "auto"
        ``"P"`` and ``"T"`` are the eliminations of Baras, MacEnany and Munach. ``"auto"`` solves for the
        answer and falls back on Algorithm P. All give the same form.
    normalize : {"monic", "integral"}, default "monic"
        ``"monic"`` pivots, or ``"integral"`` rows of coprime integers whose pivots lead positive.
    max_digits : int, optional
        Round the rows to this many digits whenever they grow longer. ``"auto"`` then means Algorithm P.
        By default nothing is rounded.
    workers : int or executor, optional
        The processes to use, as for `parallel`. By default those of the enclosing `parallel` block, or else one.

    Returns
    -------
    HermiteForm
        ``H`` is the form, and ``U`` the unimodular transform, computed when first read. ``pivots`` holds the column
        of each nonzero row's first entry (for columns, the row), and ``rank`` counts them. If rows were rounded,
        ``approximate`` is true and ``residual`` is the relative error of the identity.
        ``verify()`` proves an exact result.

    Examples
    --------
    >>> import polyexact as px
    >>> A = px.parse("[s, 1; s^2, 2s + 1]")
    >>> result = px.hermite(A)
    >>> print(result.H)
    [s,     1;
     0, s + 1]
    >>> result.U @ A == result.H, result.verify()
    (True, True)
    """
    check_choice("method", method, METHODS)
    check_choice("normalize", normalize, ("monic", "integral"))
    A = as_polymatrix(A)
    if max_digits is not None:
        H, U, rounded, residual = capped(oriented(A, side), "T" if method == "T" else "P", normalize, max_digits)
        pivots = tuple(echelon_pivots(H) or ())
        result = HermiteForm(A, oriented(H, side), len(pivots), pivots, side, method, normalize, rounded, residual)
        object.__setattr__(result, "U", oriented(U, side))  # exact elimination would find another
        return result
    with parallel(workers):
        H = _row_hermite(oriented(A, side), method, normalize)
    pivots = tuple(echelon_pivots(H) or ())
    return HermiteForm(A, oriented(H, side), len(pivots), pivots, side, method, normalize)


def _row_hermite(A: PolyMatrix, method: str, normalize: str) -> PolyMatrix:
    if method == "auto" and A.modulus:
        with suppress(Declined):
            return cyclic_hermite(A)
        # On wide matrices, and on fewer columns, Algorithm P is as quick.
        if is_unlucky() or A.shape[0] >= A.shape[1] >= 24:
            # With these shifts the pivot of a row is its first nonzero entry, so the Popov form is the Hermite form.
            gap = degree_bound(A) + 1
            return pad_rows(popov_basis(A, [-gap * j for j in range(A.shape[1])]), A.shape[0])
    if method == "auto" and ring_of(A) == RATIONALS:
        trial = "P" if A.shape[0] > A.shape[1] and A.degree > 1 else "T"  # P keeps surplus rows from swelling
        if (found := if_quick(A, lambda: eliminate(A, trial, normalize, transform=False))) is not None:
            return found.form
        with suppress(Declined):
            return pad_rows(_normalized(hermite_by_solving(A), "row", normalize), A.shape[0])
    return eliminate(A, "T" if method == "T" else "P", normalize, transform=False).form


def triangularize(A: Any, *, side: Side = "row", max_digits: int | None = None) -> TriangularForm:
    """An echelon form by Algorithm T, with primitive integer rows and no reduction above the pivots.

    Parameters
    ----------
    A : PolyMatrix or matrix-like
        Of any shape and rank. Text, rows, an array or a matrix of another library will do.
    side : {"row", "column"}, default "row"
        ``"row"`` uses row operations and gives an upper echelon form, ``U @ A == T``.
        ``"column"`` uses column operations and gives a lower one, ``A @ U == T``.
    max_digits : int, optional
        Round the rows to this many digits whenever they grow longer, as in `hermite`. By default nothing is rounded.

    Returns
    -------
    TriangularForm
        ``T`` is the form, and ``U`` the unimodular transform, computed when first read. ``rank``, ``pivots``,
        ``approximate``, ``residual`` and ``verify()`` are as for `hermite`.

    Examples
    --------
    >>> import polyexact as px
    >>> A = px.parse("[s, s^3; 2s, 1]")
    >>> result = px.triangularize(A)
    >>> px.is_triangular(result.T), result.U @ A == result.T
    (True, True)
    """
    A = as_polymatrix(A)
    if max_digits is not None:
        T, U, rounded, residual = capped(oriented(A, side), "T", "integral", max_digits, reduce=False)
        pivots = tuple(echelon_pivots(T) or ())
        result = TriangularForm(A, oriented(T, side), len(pivots), pivots, side, rounded, residual)
        object.__setattr__(result, "U", oriented(U, side))  # exact elimination would find another
        return result
    T = eliminate(oriented(A, side), "T", "integral", transform=False, reduce=False).form
    pivots = tuple(echelon_pivots(T) or ())
    return TriangularForm(A, oriented(T, side), len(pivots), pivots, side)
