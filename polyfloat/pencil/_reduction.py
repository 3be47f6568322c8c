"""Column and row reduction: Beelen, van den Hurk and Praagman,
"A New Method for Computing a Column Reduced Polynomial Matrix".

A minimal basis ``[Y; Z]`` of the kernel of ``[s^alpha P, -I]`` has a unimodular Y, and for alpha large enough
``P Y`` is column reduced.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, Literal, NamedTuple, Unpack

import numpy as np

from polyfloat._arrays import Array, backward_error, column_degrees, joined, norm, product, svd
from polyfloat._balancing import Balanced, column_exponents
from polyfloat._checks import check_independence, checked_columns
from polyfloat._decisions import (
    ROUNDING,
    WIDE_GAP,
    Judge,
    Options,
    Outcome,
    Settings,
    check_choice,
    decide,
    first_reliable,
)
from polyfloat._grading import scalings
from polyfloat._progress import report
from polyfloat._values import PolyMatrix, Transformed, as_polymatrix, matrix_like, oriented
from polyfloat.pencil._eigenstructure import ranked_eigenstructure
from polyfloat.pencil._elementary import by_elementary_operations
from polyfloat.pencil._minimal_basis import BASES, METHODS, degree_bound
from polyfloat.pencil._normal_rank import Ranked, normal_rank
from polyfloat.pencil._unimodularity import check_unimodular

_ELEMENTARY = "elementary"
_MANY = 300  # coefficients
_EVERY_ALPHA = 8
_WIDE_MARGIN = 1e-3
_MOST_DOUBTED = 3  # values of alpha in a row. The next only makes the same chains longer

Algorithm = Literal["I", "II"]


@dataclass(frozen=True)
class ReducedForm(Transformed):
    """``R == P @ U`` for columns, ``R == U @ P`` for rows. ``degrees`` are those of its nonzero columns (rows).

    ``alpha`` is where the algorithm stopped.
    """

    R: PolyMatrix
    degrees: tuple[int, ...]
    alpha: int


def _is_reduced(R: Array, rank: int, judge: Judge) -> bool:
    degrees = column_degrees(R)
    columns = np.flatnonzero(degrees >= 0)
    if len(columns) != rank:
        return False
    leading = R[degrees[columns], :, columns] / np.linalg.norm(R[:, :, columns], axis=(0, 1))[:, None]
    return judge.rank(svd(leading)[1], "the rank of the leading coefficients", unique=False) == rank


def _step(P: Array, rank: int, alpha: int | None, method: str, judge: Judge) -> tuple[Array, Array, bool]:
    """Y, ``P Y`` and whether that is reduced. With no alpha, P itself is tried."""
    _, m, n = P.shape
    P = judge.data(P)
    if alpha is None:
        return np.eye(n)[None], P, _is_reduced(P, rank, judge)
    raised = np.concatenate([np.zeros((alpha, m, n)), P])
    Y = BASES[method](joined([raised, -np.eye(m)[None]], 2), m, judge)[:, :n]
    if Y.shape[2] != n:
        return np.eye(n)[None], P, False
    R = product(P, Y)
    for j in range(n):
        R[judge.length(R[:, :, j], "the degree of a column", scale=norm(Y[:, :, j])) :, :, j] = 0
    done = _is_reduced(R, rank, judge)
    if done:
        judge.check(backward_error(P, Y, R), "the residual of P U = R")
    return Y, R, done


def _alphas(bound: int) -> Iterator[int]:
    """Every value at first. Then ever longer strides keep the sum of the work near that of the last step."""
    alpha = 0
    while alpha < bound:
        yield alpha
        alpha += 1 if alpha < _EVERY_ALPHA else alpha // 2
    yield bound


def reduced(P: Array, rank: int, settings: Settings, algorithm: str, method: str) -> Outcome[tuple[Array, Array, int]]:
    """U, R and alpha for a balanced matrix."""
    bound = (3 * P.shape[2] - 1) * (len(P) - 1) + 1 if P.size else 0
    doubted = 0
    for alpha in [None, *_alphas(bound)] if algorithm == "II" else [bound]:
        report(f"reducing with alpha = {alpha or 0}")
        (U, R, done), judge, _ = decide(partial(_step, P, rank, alpha, method), settings)
        doubted = doubted + 1 if judge.doubts else 0
        # An alpha past the degree of Y is enough, and that need not pass the degrees of the minors.
        is_overdue = (alpha or 0) >= max(min(len(U), degree_bound(P, rank) + 1), _EVERY_ALPHA)
        if done or doubted == _MOST_DOUBTED or is_overdue:
            break
    if not done:
        reason = "its bound" if alpha == bound else "where the minimal basis is lost in rounding errors"
        judge.doubts.insert(0, f"the matrix is still not reduced at alpha = {alpha}, {reason}")
    return Outcome((U, R, alpha or 0), judge)


class _Reduced(NamedTuple):
    scaled: Balanced
    U: Array
    R: Array
    alpha: int


def _checked_reduction(ranked: Ranked, scaled: Balanced, algorithm: str, method: str) -> Outcome[_Reduced]:
    settings = ranked.judge.settings
    if method == _ELEMENTARY:
        (U, R), judge, _ = decide(partial(by_elementary_operations, scaled.P), settings)
        alpha = 0
        if (column_degrees(R) >= 0).sum() != ranked.rank:
            judge.doubt(f"the reduced form does not have {ranked.rank} columns that are not zero")
    else:
        (U, R, alpha), judge, _ = reduced(scaled.P, ranked.rank, settings, algorithm, method)
    if settings.adaptive and judge.gap < WIDE_GAP:  # products of the small values that were kept are as small
        judge.check(judge.residual, "what was neglected beside a narrow gap", ROUNDING)
    is_changed = U.shape[1] > 0 and not np.array_equal(U, np.eye(U.shape[1])[None])
    if not judge.doubts and is_changed:
        U, R = checked_columns(scaled, U, R, "P U = R", judge)
        # The entries of a sampled plant fall off so fast that many units suit them, and U must be sound in all.
        check_independence(scaled, U, "U", judge, _WIDE_MARGIN if ranked.is_sampled_fast else None)
        # Algorithm I works at its bound, where the errors of the basis are far larger.
        is_tight = settings.adaptive and algorithm == "II"
        check_unimodular(U, judge, error=settings.largest_residual if is_tight else None)
    if not judge.doubts and is_changed:
        # An independent count: the degrees add up to the finite zeros and the left minimal indices.
        found, steps, _ = ranked_eigenstructure(ranked, settings, full=True)
        judge.include(steps)
        if np.maximum(column_degrees(R), 0).sum() != found.zero_count + sum(found.left_indices):
            judge.doubt("the reduced degrees do not add up to the zeros and the minimal indices")
    return Outcome(_Reduced(scaled, U, R, alpha), judge)


@np.errstate(all="ignore")
def _reduce(source: Any, side: str, algorithm: str, method: str, options: Options) -> ReducedForm:
    check_choice("algorithm", algorithm, ("II", "I"))
    check_choice("method", method, ("auto", *METHODS))
    source = as_polymatrix(source)
    P = oriented(source.coefficients, side)
    settings = Settings.of(options, P)
    ranked = normal_rank(P, settings).for_structure()
    names = [method] if method != "auto" else list(METHODS)
    if method == "auto" and algorithm == "II" and settings.is_strict:
        names.insert(1, _ELEMENTARY)
    routes = ((scaled, name) for scaled in scalings(ranked.P, settings, (), first=ranked.scaled) for name in names)
    # No route can lift a doubt about the rank, and those after the second are the costly ones.
    bounded = islice(routes, 1 if ranked.judge.doubts else 2 if P.size > _MANY else None)
    (scaled, U, R, alpha), judge, _ = first_reliable(
        _checked_reduction(ranked, scaled, algorithm, name) for scaled, name in bounded
    )
    judge.include(ranked.judge)
    degrees = column_degrees(R)
    order = np.argsort(degrees < 0, kind="stable")
    exponents = column_exponents(scaled.domain(U))
    U, R = scaled.domain(U, exponents)[:, :, order], scaled.image(R, exponents)[:, :, order]
    transform, form = (matrix_like(source, oriented(M, side)) for M in (U, R))
    return ReducedForm(transform, side, form, tuple(degrees[degrees >= 0].tolist()), alpha, **judge.verdict(U, R))


def column_reduce(
    P: Any, *, algorithm: Algorithm = "II", method: str = "auto", **options: Unpack[Options]
) -> ReducedForm:
    """A column-reduced ``R == P @ U`` with U unimodular and the zero columns last.

    A matrix is column reduced if the leading coefficient vectors of its nonzero columns are independent. No unimodular
    column operation can then lower the sum of their degrees.

    Parameters
    ----------
    P : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy. It may have any shape and rank.
    algorithm : {"II", "I"}, default "II"
        The algorithm of Beelen, van den Hurk and Praagman. ``"II"`` raises their parameter alpha from 0 until R is
        reduced. ``"I"`` starts at the bound ``(3n - 1) d + 1``, where both end; U is n by n, and d is the degree of P.
    method : {"auto", "pencil", "sylvester"}, default "auto"
        How the minimal basis is found: from the staircase form of a pencil, or from Sylvester matrices of growing
        degree. ``"auto"`` takes the first result that has no doubt, and also tries elementary operations, for which
        ``alpha`` is 0.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    ReducedForm
        ``R`` is the reduced matrix and ``U`` the transform. ``degrees`` are those of the nonzero columns of R,
        ``alpha`` is where the algorithm stopped, and ``side`` is ``"column"``.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> P = pf.PolyMatrix([[[1, 0], [1, 1]], [[0, 1], [0, 1]]])  # [1, s; 1, s + 1]
    >>> result = pf.column_reduce(P)
    >>> P.column_degrees, result.degrees
    ((0, 1), (0, 0))
    >>> np.allclose((P @ result.U - result.R).coefficients, 0)
    True
    """
    return _reduce(P, "column", algorithm, method, options)


def row_reduce(P: Any, *, algorithm: Algorithm = "II", method: str = "auto", **options: Unpack[Options]) -> ReducedForm:
    """A row-reduced ``R == U @ P``. See `column_reduce`.

    A matrix is row reduced if the leading coefficient vectors of its nonzero rows are independent. No unimodular row
    operation can then lower the sum of their degrees. U is unimodular, and the zero rows of R come last.

    Parameters
    ----------
    P : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy. It may have any shape and rank.
    algorithm : {"II", "I"}, default "II"
        The algorithm of Beelen, van den Hurk and Praagman. ``"II"`` raises their parameter alpha from 0 until R is
        reduced. ``"I"`` starts at the bound ``(3n - 1) d + 1``, where both end; U is n by n, and d is the degree of P.
    method : {"auto", "pencil", "sylvester"}, default "auto"
        How the minimal basis is found: from the staircase form of a pencil, or from Sylvester matrices of growing
        degree. ``"auto"`` takes the first result that has no doubt, and also tries elementary operations, for which
        ``alpha`` is 0.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    ReducedForm
        ``R`` is the reduced matrix and ``U`` the transform. ``degrees`` are those of the nonzero rows of R,
        ``alpha`` is where the algorithm stopped, and ``side`` is ``"row"``.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> P = pf.PolyMatrix([[[1, 1], [0, 1]], [[0, 0], [1, 1]]])  # [1, 1; s, s + 1]
    >>> result = pf.row_reduce(P)
    >>> P.row_degrees, result.degrees
    ((0, 1), (0, 0))
    >>> np.allclose((result.U @ P - result.R).coefficients, 0)
    True
    """
    return _reduce(P, "row", algorithm, method, options)
