"""Triangular and Hermite forms, as users call them."""

from functools import partial
from typing import Any, Literal, Unpack

import numpy as np

from polyfloat._arrays import Array
from polyfloat._decisions import Options, Outcome, Settings, check_choice
from polyfloat._reading import numbers
from polyfloat._values import Basis, PolyMatrix, as_polymatrix, matrix_like, oriented
from polyfloat.errors import InputError, ShapeError
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.triangular._hermite import Hermite, widened
from polyfloat.triangular._plans import Plan, best_hermite, best_triangular
from polyfloat.triangular._problem import Problem
from polyfloat.triangular._representations import checked_points
from polyfloat.triangular._results import HermiteForm as HermiteForm
from polyfloat.triangular._results import TriangularForm as TriangularForm
from polyfloat.triangular._samples import fitted

Side = Literal["row", "column"]
Method = Literal["sylvester", "interpolation"]
Algorithm = Literal["auto", "zeros", "division"]
ALGORITHMS = ("auto", "zeros", "division")


def _result(source: PolyMatrix, M: Array, side: str) -> PolyMatrix:
    """What has overflowed is a doubt by now, and must still print and save."""
    return matrix_like(source, oriented(np.nan_to_num(M), side))


def _triangular(
    source: PolyMatrix, A: Array, side: str, plan: Plan, settings: Settings, doubts: list[str]
) -> TriangularForm:
    (T, U, pivots), judge, _ = best_triangular(Problem(A, settings), plan)
    judge.doubts += doubts
    return TriangularForm(_result(source, U, side), side, tuple(pivots), _result(source, T, side), **judge.verdict())


def triangularize(
    A: Any,
    *,
    side: Side = "row",
    method: Method = "sylvester",
    unimodular: bool = True,
    iterative: bool = False,
    points: Any = None,
    **options: Unpack[Options],
) -> TriangularForm:
    """An echelon form of a matrix of any shape and rank, by Henrion and Šebek's Algorithms 1 to 4.

    The form is not unique; `hermite` gives the one that is.

    Parameters
    ----------
    A : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy.
    side : {"row", "column"}, default "row"
        Row operations give an upper echelon form ``U @ A``, and column operations a lower one ``A @ U``.
    method : {"sylvester", "interpolation"}, default "sylvester"
        Work on the coefficients of A (Algorithms 1 and 3), or on its values at points (Algorithms 2 and 4).
    unimodular : bool, default True
        Whether U must be unimodular (Algorithms 3 and 4). If False (Algorithms 1 and 2), U is only nonsingular.
    iterative : bool, default False
        Whether to raise the degree of U from 0 (the primed algorithms), in place of starting at the bound of the
        paper's Lemma 1.
    points : {"unity", "chebyshev", "equispaced"} or array_like, shape (count,), optional
        The points for ``method="interpolation"``; by default the roots of unity. An array must hold distinct points,
        more of them than the degrees of A and U added up. Real input gives a real result on any points.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    TriangularForm
        ``T`` is the echelon form and ``U`` the transform: ``U @ A == T`` for rows, ``A @ U == T`` for columns.
        ``pivots`` holds the position, counted from 0, of the first nonzero entry in each nonzero row (or column),
        and ``rank`` is their number. ``side`` is as given.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Raises
    ------
    LimitError
        If the constant matrix that the method builds would not fit in memory.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> A = pf.PolyMatrix([[[0, 1], [1, 0]], [[1, 0], [0, 1]]])  # [s, 1; 1, s]
    >>> result = pf.triangularize(A)
    >>> result.pivots, result.reliable
    ((0, 1), True)
    >>> print(result.T[1, 0])
    0
    >>> np.allclose((result.U @ A - result.T).coefficients, 0)
    True
    """
    A = as_polymatrix(A)
    P = oriented(A.coefficients, side)
    plan = Plan.of(method, points, unimodular=unimodular, iterative=iterative)
    return _triangular(A, P, side, plan, Settings.of(options, P), [])


def triangularize_samples(
    points: Any,
    values: Any,
    degree: int,
    *,
    side: Side = "row",
    unimodular: bool = True,
    iterative: bool = False,
    **options: Unpack[Options],
) -> TriangularForm:
    """Algorithms 2 and 4 on a matrix of at most this degree that is known only by ``values[k] == A(points[k])``.

    This is `triangularize` by interpolation, from values alone. It takes ``degree + 1`` points or more. With fewer
    than the algorithm needs, the values at roots of unity are interpolated from them. Samples of a real matrix give
    a real result, at complex points too.

    Parameters
    ----------
    points : array_like, shape (count,)
        Distinct real or complex points.
    values : array_like, shape (count, rows, columns)
        The value of the matrix A at each point.
    degree : int
        An upper bound on the degree of A.
    side : {"row", "column"}, default "row"
        Row operations give an upper echelon form ``U @ A``, and column operations a lower one ``A @ U``.
    unimodular : bool, default True
        Whether U must be unimodular (Algorithm 4). If False (Algorithm 2), U is only nonsingular.
    iterative : bool, default False
        Whether to raise the degree of U from 0, in place of starting at an upper bound.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    TriangularForm
        ``T`` is the echelon form and ``U`` the transform: ``U @ A == T`` for rows, ``A @ U == T`` for columns.
        ``pivots`` holds the position, counted from 0, of the first nonzero entry in each nonzero row (or column),
        and ``rank`` is their number. ``side`` is as given.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Raises
    ------
    InputError
        If the points are too few or not distinct, or if no matrix of this degree has these values.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> points = [-1, 0, 1]
    >>> values = [[[x, 1], [1, x]] for x in points]
    >>> result = pf.triangularize_samples(points, values, degree=1)
    >>> result.pivots, result.T[1, 1].degree
    ((0, 1), 2)
    >>> np.allclose(result.U(points) @ values, result.T(points))
    True
    """
    if not isinstance(degree, int | np.integer) or degree < 0:
        raise InputError(f"the degree must be a whole number that is not negative, not {degree!r}")
    points, values = checked_points(points, degree + 1, f"a matrix of degree {degree}"), numbers(values, "values")
    if values.ndim != 3 or len(values) != len(points):
        raise ShapeError(f"values must have the shape ({len(points)} points, rows, columns), not {values.shape}")
    values = oriented(values, side)
    settings = Settings.of(options, values)
    A, doubts = fitted(points, values, degree, settings)
    enough = len(points) >= len(A) + degree_bound(A, max(A.shape[2] - 1, 0))
    plan = Plan(unimodular, iterative, points if enough else "unity", values if enough else None)
    return _triangular(PolyMatrix(A), A, side, plan, settings, doubts)


def hermite_form(P: Array, settings: Settings) -> Outcome[Hermite]:
    """By triangularization and division, with its zero columns."""
    form, judge, _ = best_hermite(Problem(P, settings), Plan(), "division")
    return Outcome(form._replace(H=widened(form.H, P.shape[2])), judge)


def _transform(source: PolyMatrix, form: Hermite, side: str, is_doubted: bool) -> Basis:
    U, judge, _ = form.transform()
    if is_doubted:
        judge.doubt("U leads to an H that is in doubt")
    quality = {"residual": judge.residual, "gap": judge.gap, "doubts": tuple(judge.doubts)}
    return Basis._of(_result(source, U, side), quality)


def hermite(
    A: Any,
    *,
    side: Side = "row",
    method: Method = "sylvester",
    points: Any = None,
    algorithm: Algorithm = "auto",
    **options: Unpack[Options],
) -> HermiteForm:
    """The monic Hermite form of a matrix of any shape and rank.

    The Hermite form is the one echelon form in which each pivot is monic and has a higher degree than the entries
    above it (for ``side="column"``, than those on its left).

    Parameters
    ----------
    A : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy. It may have any shape and rank.
    side : {"row", "column"}, default "row"
        Row operations give an upper echelon form ``U @ A``, and column operations a lower one ``A @ U``.
    method : {"sylvester", "interpolation"}, default "sylvester"
        For ``algorithm="division"``: triangularize from the coefficients of A, or from its values at points.
    points : {"unity", "chebyshev", "equispaced"} or array_like, shape (count,), optional
        The points for ``method="interpolation"``; by default the roots of unity. An array must hold distinct points,
        more of them than the degrees of A and U added up. Real input gives a real result on any points.
    algorithm : {"auto", "zeros", "division"}, default "auto"
        ``"zeros"`` reads H off the zeros of A by unitary transformations. ``"division"`` is Henrion and Šebek's
        `triangularize` and Euclidean division, which loses accuracy from about 4x4 of degree 4. ``"auto"`` means
        ``"zeros"``, unless `method` is ``"interpolation"``.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    HermiteForm
        ``H`` is the form and ``U`` the unimodular transform: ``U @ A == H`` for rows, ``A @ U == H`` for columns.
        ``pivots`` holds the position, counted from 0, of the first nonzero entry in each nonzero row (or column),
        and ``rank`` is their number. ``side`` is as given.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.
        These four are about H. U is computed when it is first read, and has the same four of its own.

    Raises
    ------
    LimitError
        If the constant matrix that the method builds would not fit in memory.

    Warns
    -----
    AccuracyWarning
        If H may be wrong, for example because rounding the data changes it too much. Reading ``U`` warns if U may
        be wrong: doubles often cannot hold a U whose determinant is constant.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> A = pf.PolyMatrix([[[0, 1], [1, 0]], [[1, 0], [0, 1]]])  # [s, 1; 1, s]
    >>> result = pf.hermite(A)
    >>> np.allclose(result.H(3), [[1, 3], [0, 8]])  # H is [1, s; 0, s^2 - 1]
    True
    >>> np.allclose((result.U @ A - result.H).coefficients, 0)
    True
    """
    A = as_polymatrix(A)
    P = oriented(A.coefficients, side)
    plan = Plan.of(method, points)
    check_choice("algorithm", algorithm, ALGORITHMS)
    if algorithm == "auto":
        algorithm = "zeros" if method == "sylvester" else "division"
    if algorithm == "zeros" and method != "sylvester":
        raise InputError('method="interpolation" needs algorithm="division"')
    form, judge, _ = best_hermite(Problem(P, Settings.of(options, P)), plan, algorithm)
    H = _result(A, widened(form.H, P.shape[2]), side)
    U: Any = partial(_transform, A, form, side, bool(judge.doubts))  # the form calls it when U is read
    return HermiteForm(U, side, tuple(form.pivots), H, **judge.verdict())


def epsilon_shape(A: Any, epsilon: float, *, side: Side = "row") -> tuple[int | None, ...]:
    """For each row (column), where its first entry of norm above epsilon stands; None if it has none (Definition 4).

    This is the shape of an echelon form when small entries count as zero, as Henrion and Šebek define it. The norm
    of an entry is the 2-norm of its coefficients.

    Parameters
    ----------
    A : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy.
    epsilon : float
        The largest norm that counts as zero. It is absolute: A is not scaled.
    side : {"row", "column"}, default "row"
        Whether to search each row from the left, or each column from the top.

    Returns
    -------
    tuple of int or None
        One position for each row (or column), counted from 0, or None if all its entries are small.

    Examples
    --------
    >>> import polyfloat as pf
    >>> A = [[1, 5], [1e-12, 2], [0, 0]]
    >>> pf.epsilon_shape(A, 1e-10), pf.epsilon_shape(A, 1e-14)
    ((0, 1, None), (0, 0, None))
    """
    with np.errstate(over="ignore"):
        large = np.hypot.reduce(np.abs(oriented(as_polymatrix(A).coefficients, side)), axis=0) > epsilon
    return tuple(int(column.argmax()) if column.any() else None for column in large.T)
