"""Whether a matrix is in a form."""

from collections.abc import Sequence
from typing import Any, Literal

from polyexact._options import check_choice
from polyexact.errors import InputError
from polyexact.forms._result import Side, oriented
from polyexact.linalg._basis import popov_basis, popov_pivots
from polyexact.linalg._solve import determinant, rank_profile
from polyexact.rings._ring import Poly, Ring
from polyexact.values._arguments import as_polymatrix
from polyexact.values._internal import ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix

Normalize = Literal["monic", "integral"]


def echelon_pivots(T: PolyMatrix) -> list[int] | None:
    """The pivot columns if T is in row echelon form, else None."""
    n = T.shape[1]
    firsts = [next((j for j, p in enumerate(row) if p), n) for row in rows_of(T)]
    pivots = [j for j in firsts if j < n]
    return pivots if firsts[: len(pivots)] == sorted(set(pivots)) else None


def normalized_row(ring: Ring, row: Any, column: int, normalize: str) -> list[Poly]:
    """The multiple of a row whose entry in ``column`` is monic, or that is primitive with a positive one."""
    lead = row[column].leading_coefficient()
    scaled = list(row) if lead == 1 else [p / lead if p else p for p in row]
    return scaled if normalize == "monic" else [ring.embed(p) for p in ring.clear(scaled)[0]]


def is_triangular(T: Any, *, side: Side = "row") -> bool:
    """Whether T is in echelon form: upper for ``side="row"``, lower for ``side="column"``.

    Parameters
    ----------
    T : PolyMatrix or matrix-like
        Text, rows, an array or a matrix of another library will do.
    side : {"row", "column"}, default "row"
        Whether to test the rows or the columns.

    Returns
    -------
    bool
        True if the first nonzero entry of each row lies to the right of that of the row above, and zero rows come
        last. For columns the same must hold for the transpose.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_triangular("[s, 1; 0, s]")
    True
    >>> px.is_triangular("[s, 1; 0, s]", side="column")
    False
    """
    return echelon_pivots(oriented(as_polymatrix(T), side)) is not None


def is_hermite(H: Any, *, side: Side = "row", normalize: Normalize = "monic") -> bool:
    """Whether H is in echelon form, with normalized pivots of higher degree than the entries above them.

    Parameters
    ----------
    H : PolyMatrix or matrix-like
        Text, rows, an array or a matrix of another library will do.
    side : {"row", "column"}, default "row"
        ``"row"`` tests for the upper form, and ``"column"`` for the lower one, which is its transpose.
    normalize : {"monic", "integral"}, default "monic"
        Ask for ``"monic"`` pivots, or for ``"integral"`` rows of coprime integers whose pivots lead positive.

    Returns
    -------
    bool
        True if H is in the form that `hermite` gives with these options.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_hermite("[s, 1; 0, s + 1]")
    True
    >>> px.is_hermite("[s, s; 0, s + 1]")  # the entry above s + 1 is not of lower degree
    False
    """
    check_choice("normalize", normalize, ("monic", "integral"))
    M = oriented(as_polymatrix(H), side)
    pivots = echelon_pivots(M)
    return pivots is not None and all(
        list(row) == normalized_row(ring_of(M), row, j, normalize)
        and all(above[j].degree() < row[j].degree() for above in rows_of(M)[:i])
        for i, (row, j) in enumerate(zip(rows_of(M), pivots))
    )


def is_smith(S: Any) -> bool:
    """Whether S is diagonal, with monic entries that each divide the next, and zeros last.

    Parameters
    ----------
    S : PolyMatrix or matrix-like
        Of any shape. Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    bool
        True if S is in Smith form.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_smith("[s, 0; 0, s^2 + s]")
    True
    >>> px.is_smith("[s, 0; 0, s + 1]")  # s does not divide s + 1
    False
    """
    M = as_polymatrix(S)
    if any(p for i, row in enumerate(rows_of(M)) for j, p in enumerate(row) if i != j):
        return False
    previous = ring_of(M).poly([1])
    for i in range(min(M.shape)):
        p = rows_of(M)[i][i]
        if p and (not previous or p.leading_coefficient() != 1 or p % previous):
            return False
        previous = p
    return True


def is_unimodular(U: Any) -> bool:
    """Whether U is square with a nonzero constant determinant, so that its inverse is polynomial.

    Parameters
    ----------
    U : PolyMatrix or matrix-like
        Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    bool
        True if U is unimodular. A matrix that is not square gives False.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_unimodular("[1, s; s, s^2 + 2]")
    True
    >>> px.is_unimodular("[s, 0; 0, 1]")
    False
    """
    M = as_polymatrix(U)
    return M.shape[0] == M.shape[1] and determinant(M).degree() == 0


def nonzero_rows(A: PolyMatrix) -> PolyMatrix:
    return submatrix(A, (i for i, degree in enumerate(A.row_degrees) if degree >= 0))


def leading_rows(M: PolyMatrix) -> PolyMatrix:
    return with_rows(M, ([ring_of(M).poly([p[d]]) for p in row] for row, d in zip(rows_of(M), M.row_degrees)))


def is_row_reduced(R: Any) -> bool:
    """Whether the leading coefficient vectors of the nonzero rows are independent.

    A row's leading coefficient vector holds the coefficients of the highest power in that row.

    Parameters
    ----------
    R : PolyMatrix or matrix-like
        Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    bool
        True if R is row reduced. Zero rows are ignored.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_row_reduced("[s, 1; 1, s]")
    True
    >>> px.is_row_reduced("[s, 1; s^2, 1]")  # both rows lead with [1, 0]
    False
    """
    M = nonzero_rows(as_polymatrix(R))
    return len(rank_profile(leading_rows(M)).rows) == M.shape[0]


def is_column_reduced(R: Any) -> bool:
    """Whether the leading coefficient vectors of the nonzero columns are independent.

    A column's leading coefficient vector holds the coefficients of the highest power in that column.

    Parameters
    ----------
    R : PolyMatrix or matrix-like
        Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    bool
        True if R is column reduced. Zero columns are ignored.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_column_reduced("[s, 1; 1, s]")
    True
    >>> px.is_column_reduced("[s, s^2; 1, 1]")  # both columns lead with [1; 0]
    False
    """
    return is_row_reduced(as_polymatrix(R).T)


def checked_shifts(shifts: Sequence[int] | None, count: int) -> tuple[int, ...]:
    if shifts is None:
        return (0,) * count
    if not hasattr(shifts, "__len__") or len(shifts) != count or not all(hasattr(k, "__index__") for k in shifts):
        raise InputError(f"shifts must be {count} integers, not {shifts!r}")
    return tuple(map(int, shifts))


def is_popov(R: Any, *, side: Side = "row", shifts: Sequence[int] | None = None) -> bool:
    """Whether R is in the shifted Popov form that `popov` describes.

    Parameters
    ----------
    R : PolyMatrix or matrix-like
        Text, rows, an array or a matrix of another library will do.
    side : {"row", "column"}, default "row"
        Whether to test the rows or the columns.
    shifts : sequence of int, optional
        What to add to the degrees in each column (for ``side="column"``, each row). By default zeros.

    Returns
    -------
    bool
        True if R is in that form, with any zero rows (columns) last.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_popov("[s, 1; 1, s]")
    True
    >>> px.is_popov("[1, s; s, 1]")  # the pivots move left
    False
    """
    M = oriented(as_polymatrix(R), side)
    rank = nonzero_rows(M).shape[0]
    return popov_pivots(submatrix(M, range(rank)), checked_shifts(shifts, M.shape[1])) is not None


def has_coprime_minors(A: PolyMatrix) -> bool:
    """Whether A has full column rank at every point."""
    return popov_basis(A).row_degrees == (0,) * A.shape[1]


def is_minimal_basis(K: Any, *, side: Side = "row") -> bool:
    """Whether the rows (or columns) are reduced and independent at every point, which is Forney's criterion.

    Parameters
    ----------
    K : PolyMatrix or matrix-like
        Text, rows, an array or a matrix of another library will do.
    side : {"row", "column"}, default "row"
        Whether the basis vectors are the rows or the columns of K.

    Returns
    -------
    bool
        True if they are a basis of least degrees for the space that they span over the rational functions.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_minimal_basis("[1, s]")
    True
    >>> px.is_minimal_basis("[s, s^2]")  # it vanishes at s = 0
    False
    """
    M = oriented(as_polymatrix(K), side)
    return is_row_reduced(M) and has_coprime_minors(M.T)
