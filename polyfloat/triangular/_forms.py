"""Triangular and Hermite forms, as users call them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Literal, Unpack

import numpy as np

from polyfloat._arrays import (
    EPS,
    Array,
    backward_error,
    evaluated,
    least_squares,
    norm,
    padded,
    ratio,
    require_memory,
    svd,
    trimmed,
)
from polyfloat._balancing import Balanced, column_exponents, rescaled
from polyfloat._decisions import (
    Judge,
    Options,
    Outcome,
    Settings,
    check_choice,
    check_forward_error,
    decide,
    first_reliable,
)
from polyfloat._grading import scalings, span
from polyfloat._reading import numbers
from polyfloat._values import PolyMatrix, Transformed, as_polymatrix, matrix_like, oriented, read_matrix
from polyfloat.errors import InputError, ShapeError
from polyfloat.pencil._eigenstructure import eigenstructure
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.pencil._normal_rank import rank_by_values
from polyfloat.pencil._unimodularity import check_unimodular
from polyfloat.triangular._algorithms import Triangular, hermite_step, triangular_form
from polyfloat.triangular._representations import (
    POINT_FAMILIES,
    Interpolation,
    Representation,
    Sylvester,
    checked_points,
    family_points,
    leja_order,
)

Side = Literal["row", "column"]
Method = Literal["sylvester", "interpolation"]
METHODS = ("sylvester", "interpolation")
_RETRIED_COLUMNS = 250
_CERTAIN_GAP = 1e12
_INSTEAD = "iterative=True if U may have a low degree, or the pencil methods (zeros, structure, column_reduce)"


@dataclass(frozen=True)
class _Echelon(Transformed):
    pivots: tuple[int, ...]

    @property
    def rank(self) -> int:
        return len(self.pivots)


@dataclass(frozen=True)
class TriangularForm(_Echelon):
    """``U @ A == T`` for ``side="row"``, ``A @ U == T`` for ``side="column"``. ``pivots`` is the shape, from 0."""

    T: PolyMatrix


@dataclass(frozen=True)
class HermiteForm(_Echelon):
    """``U @ A == H`` for ``side="row"``, ``A @ U == H`` for ``side="column"``."""

    H: PolyMatrix


@dataclass(frozen=True)
class Plan:
    """One of the paper's eight algorithms. ``points`` is None for the Sylvester matrix."""

    unimodular: bool = True
    iterative: bool = False
    points: Any = None
    samples: Array | None = None  # the values at these points, where they and not the coefficients are the data
    hermite: bool = False

    def representations(self, scaled: Balanced, judge: Judge) -> Callable[[int], Representation]:
        A = judge.data(scaled.P)

        def represent(degree: int) -> Representation:
            count = len(A) + degree
            require_memory(A.shape[1] * count, A.shape[2] * (degree + 1), A.itemsize, _INSTEAD)
            if self.points is None:
                return Sylvester(A, degree)
            if isinstance(self.points, str):
                return Interpolation(points := family_points(self.points, count), evaluated(A, points), degree)
            points = checked_points(self.points, count, f"a transform of degree {degree}") * 2.0**-scaled.variable
            chosen = leja_order(points)[:count]
            if self.samples is None:
                return Interpolation(points[chosen], evaluated(A, points[chosen]), degree)
            values = rescaled(judge.data(self.samples[chosen]), scaled.rows, scaled.columns)
            return Interpolation(points[chosen], values, degree)

        return represent

    def solve(self, scaled: Balanced, settings: Settings) -> Outcome[Triangular]:
        A = scaled.P
        rank, rank_judge, _ = rank_by_values(A, settings)
        bound = degree_bound(A, max(min(rank, A.shape[2] - 1), 0))  # Lemma 1
        degrees = range(0 if self.iterative else bound, bound + 1)
        require_memory(A.shape[1] * (len(A) + degrees[0]), A.shape[2] * (degrees[0] + 1), A.itemsize, _INSTEAD)

        def run(judge: Judge) -> Triangular:
            represent = self.representations(scaled, judge)
            form = triangular_form(judge.data(A), rank, represent, degrees, self.unimodular, judge)
            if self.hermite:
                form = hermite_step(form)
                judge.check(backward_error(A, form.U, form.T), "the residual of A U = H")
                check_unimodular(rescaled(form.U, 0, column_exponents(form.U)), judge)
            return form

        outcome = decide(run, settings, self_checking=self.unimodular, twin=self.hermite)
        if self.hermite and outcome.twin is not None:
            _settle_hermite(scaled, outcome.value, outcome.twin, outcome.judge)
        outcome.judge.include(rank_judge)
        return outcome


def _settle_hermite(scaled: Balanced, form: Triangular, twin: Triangular, judge: Judge) -> None:
    """Clear the coefficients of H that are rounding errors, and doubt it if the shaking has moved the others."""
    H, other = form.T, padded(twin.T, len(form.T))[: len(form.T)]
    noise = (np.abs(H - other) > 0.2 * np.abs(H)) & (np.abs(H) < 1e-10 * np.abs(H).max(axis=(0, 1), initial=0))
    H[noise] = other[noise] = 0
    with np.errstate(all="ignore"):
        for view in (np.asarray, scaled.image):
            check_forward_error(judge, view(H), view(other), "the Hermite form")


def _plan(method: str, points: Any, **fields: Any) -> Plan:
    check_choice("method", method, METHODS)
    if method == "sylvester" and points is not None:
        raise InputError('points need method="interpolation"')
    if isinstance(points, str):
        check_choice("points", points, POINT_FAMILIES)
    return Plan(points="unity" if method == "interpolation" and points is None else points, **fields)


def _unscaled(scaled: Balanced, outcome: Outcome[Triangular], monic: bool) -> Outcome[Triangular]:
    T, U, pivots = outcome.value
    with np.errstate(all="ignore"):
        exponents = column_exponents(scaled.domain(U)) - column_exponents(U)
        for j, row in enumerate(pivots if monic else ()):
            exponents[j] = scaled.rows[row] + scaled.variable * np.flatnonzero(T[:, row, j]).max(initial=0)
        return Outcome(Triangular(scaled.image(T, exponents), scaled.domain(U, exponents), pivots), outcome.judge)


def _best_form(A: Array, settings: Settings, plan: Plan) -> Outcome[Triangular]:
    """Where there is doubt and the problem is small, other scalings of s and the least degree of U are tried."""
    small = A.shape[2] * (degree_bound(A, A.shape[2]) + 1) <= _RETRIED_COLUMNS

    def attempts() -> Iterator[Outcome[Triangular]]:
        for scaled in islice(scalings(A, settings), None if small else 1):
            for variant in [replace(plan, iterative=True), plan] if plan.hermite and small else [plan]:
                outcome = _unscaled(scaled, variant.solve(scaled, settings), monic=plan.hermite)
                T, U, pivots = outcome.value
                with np.errstate(all="ignore"):
                    outcome.judge.check(backward_error(A, U, T), "the residual at the scale of the input")
                close = (
                    outcome.judge.gap < _CERTAIN_GAP
                    or outcome.judge.residual > 1 / _CERTAIN_GAP
                    or span(scaled.P).graded
                )
                if plan.unimodular and small and close and not outcome.judge.doubts:
                    _check_pivots(A, T, pivots, outcome.judge)
                yield outcome

    return first_reliable(attempts())


def _check_pivots(A: Array, T: Array, pivots: list[int], judge: Judge) -> None:
    """The first pivots have the zeros of their rows of A. The staircase counts those without Sylvester matrices,
    whose singular values are products of the distances to other structures and can sink below rounding."""
    degrees = np.cumsum([np.flatnonzero(T[:, row, j]).max(initial=0) for j, row in enumerate(pivots)])
    for k in range(len(pivots)):
        found, _, _ = eigenstructure(trimmed(A[:, pivots[: k + 1]]), judge.settings, full=False)
        if (found.rank, found.zero_count) != (k + 1, degrees[k]):
            judge.doubt("the degrees of the pivots do not match the zeros that the staircase form finds")


def _triangular(
    source: PolyMatrix, A: Array, side: str, plan: Plan, settings: Settings, doubts: list[str]
) -> TriangularForm:
    (T, U, pivots), judge, _ = _best_form(A, settings, plan)
    judge.doubts += doubts
    left, form = (matrix_like(source, oriented(M, side)) for M in (U, T))
    return TriangularForm(left, side, tuple(pivots), form, **judge.verdict(T, U))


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
    plan = _plan(method, points, unimodular=unimodular, iterative=iterative)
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
    A, doubts = _fitted(points, values, degree, settings)
    enough = len(points) >= len(A) + degree_bound(A, max(A.shape[2] - 1, 0))
    plan = Plan(unimodular, iterative, points if enough else "unity", values if enough else None)
    return _triangular(PolyMatrix(A), A, side, plan, settings, doubts)


def _fitted(points: Array, values: Array, degree: int, settings: Settings) -> tuple[Array, list[str]]:
    """The coefficients, with those parts made zero that the rounding of the values can account for."""
    radius = int(np.round(np.log2(np.abs(points).max() or 1)))
    V, flat = np.vander(points * 2.0**-radius, degree + 1, increasing=True), values.reshape(len(points), -1)
    A, spread = least_squares(V, flat), svd(V)[1]
    if (misfit := ratio(norm(V @ A - flat), norm(flat))) > settings.largest_residual:
        raise InputError(
            f"the values are not those of a matrix of degree {degree}: the best fit misses by {misfit:.1e}"
        )
    uncertainty = 16 * EPS * spread[0] / spread[-1]
    noise = uncertainty * np.linalg.norm(A, axis=0)
    A = np.where(np.abs(A.real) > noise, A.real, 0) + 1j * np.where(np.abs(A.imag) > noise, A.imag, 0)
    doubts = [f"the points fix the coefficients only to {uncertainty:.1e}"] * bool(
        uncertainty > settings.largest_residual
    )
    return read_matrix(rescaled(A.reshape(degree + 1, *values.shape[1:]), variable=-radius)).coefficients, doubts


def hermite_form(P: Array, settings: Settings, method: str = "sylvester", points: Any = None) -> Outcome[Triangular]:
    return _best_form(P, settings, _plan(method, points, hermite=True))


def hermite(
    A: Any, *, side: Side = "row", method: Method = "sylvester", points: Any = None, **options: Unpack[Options]
) -> HermiteForm:
    """The monic Hermite form: `triangularize`, then Euclidean division. It is often ill-conditioned, and then says so.

    The Hermite form is the one echelon form in which each pivot is monic and has a higher degree than the entries
    above it (for ``side="column"``, than those on its left).

    Parameters
    ----------
    A : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy. It may have any shape and rank.
    side : {"row", "column"}, default "row"
        Row operations give an upper echelon form ``U @ A``, and column operations a lower one ``A @ U``.
    method : {"sylvester", "interpolation"}, default "sylvester"
        Triangularize from the coefficients of A, or from its values at points.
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
    HermiteForm
        ``H`` is the form and ``U`` the unimodular transform: ``U @ A == H`` for rows, ``A @ U == H`` for columns.
        ``pivots`` holds the position, counted from 0, of the first nonzero entry in each nonzero row (or column),
        and ``rank`` is their number. ``side`` is as given.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Raises
    ------
    LimitError
        If the constant matrix that the method builds would not fit in memory.

    Warns
    -----
    AccuracyWarning
        If the result may be wrong, for example because rounding the data changes H too much.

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
    (H, U, pivots), judge, _ = hermite_form(P, Settings.of(options, P), method, points)
    left, form = (matrix_like(A, oriented(M, side)) for M in (U, H))
    return HermiteForm(left, side, tuple(pivots), form, **judge.verdict(H, U))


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
    large = np.linalg.norm(oriented(as_polymatrix(A).coefficients, side), axis=0) > epsilon
    return tuple(int(column.argmax()) if column.any() else None for column in large.T)
