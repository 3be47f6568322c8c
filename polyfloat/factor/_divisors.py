"""Greatest common divisors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, Unpack

import numpy as np

from polyfloat._adapter import common_variable
from polyfloat._arrays import (
    Array,
    column_degrees,
    joined,
    product,
    quotient,
    transposed,
    trimmed,
)
from polyfloat._balancing import Balanced, column_exponents, rescaled
from polyfloat._checks import checked_factors
from polyfloat._decisions import Judge, Options, Outcome, Quality, Settings, check_choice, first_reliable
from polyfloat._grading import scalings
from polyfloat._regions import infinity
from polyfloat._values import PolyMatrix, matrix_in, read_matrix
from polyfloat.errors import InputError, ShapeError
from polyfloat.factor._extraction import regular_factor
from polyfloat.pencil._eigenstructure import confirm_indices
from polyfloat.pencil._minimal_basis import minimal_basis
from polyfloat.pencil._normal_rank import normal_rank
from polyfloat.triangular._forms import hermite_form

Factors = Outcome[tuple[Array, Array]]


@dataclass(frozen=True)
class CommonDivisor(Quality):
    """On the left, ``matrices[i] == divisor @ quotients[i]``; on the right, ``quotients[i] @ divisor``.

    The divisor has as many columns (on the right, rows) as the joint rank.
    """

    divisor: PolyMatrix
    quotients: tuple[PolyMatrix, ...]
    side: str

    @property
    def rank(self) -> int:
        return self.divisor.shape[self.side == "left"]


def left_cofactor(P: Array, Q: Array) -> Array:
    """The D with ``D Q = P`` for a row-reduced Q, whose degrees then bound those of D."""
    degrees = column_degrees(transposed(P)) - column_degrees(transposed(Q))[:, None]
    return transposed(quotient(transposed(Q), transposed(P), degrees))


def _by_kernels(P: Array, rank: int, settings: Settings) -> Factors:
    """The quotient is a minimal basis of the rows of P: the left kernel of its right kernel."""
    if rank == P.shape[2]:
        return Outcome((P, np.eye(rank)[None]), Judge(settings))
    K, judge, _ = minimal_basis(P, rank, settings)
    Q, second, _ = minimal_basis(transposed(K), K.shape[2], judge.derived())
    judge.include(second)
    if Q.shape[2] == rank and (column_degrees(Q).sum() != column_degrees(K).sum()):
        judge.doubt("the degrees of the quotient do not add up to those of its kernel")
    return Outcome((left_cofactor(P, transposed(Q)), transposed(Q)), judge)


def _by_triangularization(P: Array, rank: int, settings: Settings) -> Factors:
    """Corollary 2 of Henrion and Šebek. A Hermite form has a proper inverse, which bounds the quotient's degrees."""
    (H, _, _), judge, _ = hermite_form(P, settings)
    D = trimmed(H[:, :, :rank])
    D = rescaled(D, 0, column_exponents(D))
    if not np.isfinite(D).all():
        D = np.zeros(D.shape)
    return Outcome((D, quotient(D, P, np.tile(column_degrees(P), (rank, 1)))), judge)


def _by_cancellation(P: Array, rank: int, settings: Settings) -> Factors:
    """Van Dooren: every finite zero goes into a regular factor. A minimal basis first takes the dependent rows."""
    basis, judge = np.eye(P.shape[1])[None], Judge(settings)
    if rank < P.shape[1]:
        (rest, basis), judge, _ = _by_kernels(transposed(P), rank, settings)
        P, basis, settings = transposed(rest), transposed(basis), judge.derived()
    (D, Q, _), steps, _ = regular_factor(P, ~infinity(), settings)
    judge.include(steps)
    return Outcome((product(basis, D), Q), judge)


_METHODS: dict[str, Callable[[Array, int, Settings], Factors]] = {
    "pencil": _by_kernels,
    "cancellation": _by_cancellation,
    "sylvester": _by_triangularization,
}
DIVISOR_METHODS = ("auto", *_METHODS)


def _divisor(sources: Sequence[Any], side: str, method: str, options: Options) -> CommonDivisor:
    check_choice("method", method, DIVISOR_METHODS)
    if not sources:
        raise InputError("expected at least one matrix")
    turn = transposed if side == "right" else np.asarray
    given = list(map(read_matrix, sources))
    variable = common_variable(matrix.used_variable for matrix in given) or given[0].variable or "s"
    blocks = [turn(matrix.coefficients) for matrix in given]
    if len({block.shape[1] for block in blocks}) > 1:
        lines, shapes = "rows" if side == "left" else "columns", [turn(block).shape[1:] for block in blocks]
        raise ShapeError(f"the matrices must have equally many {lines}, but are {', '.join(map(str, shapes))}")
    settings = Settings.of(options, *blocks)
    ranked = normal_rank(joined(blocks, 2), settings)
    if ranked.rank < ranked.P.shape[2]:
        ranked = ranked.for_structure()

    def attempt(scaled: Balanced, name: str) -> Factors:
        with np.errstate(all="ignore"):
            factors, judge, _ = _METHODS[name](scaled.P, ranked.rank, settings)
        factors = checked_factors(scaled, *factors, judge)
        if name == "pencil":  # its quotient is a minimal basis, dual to that of the kernel
            confirm_indices(ranked, judge, int(column_degrees(transposed(factors[1])).sum()))
        return Outcome(factors, judge)

    names = _METHODS if method == "auto" else [method]
    candidates = scalings(ranked.P, settings, (), first=ranked.scaled)
    routes = ((scaled, name) for scaled in candidates for name in names)
    # The Hermite form tries other scalings by itself.
    (D, Q), judge, _ = first_reliable(
        attempt(scaled, name) for scaled, name in routes if name != "sylvester" or scaled is ranked.scaled
    )
    judge.include(ranked.judge)
    ends = pairwise(accumulate((block.shape[2] for block in blocks), initial=0))
    quotients = tuple(matrix_in(variable, turn(Q[:, :, start:stop])) for start, stop in ends)
    return CommonDivisor(matrix_in(variable, turn(D)), quotients, side, **judge.verdict(D, Q))


def gcld(*matrices: Any, method: str = "auto", **options: Unpack[Options]) -> CommonDivisor:
    """A greatest common left divisor of matrices with equally many rows, with the quotients.

    The quotients are left coprime. The divisor is unique only up to a unimodular factor on its right.

    Parameters
    ----------
    *matrices : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy. Give one or more.
    method : {"auto", "pencil", "cancellation", "sylvester"}, default "auto"
        ``"pencil"`` uses two minimal bases, ``"cancellation"`` cancels poles and zeros, and ``"sylvester"``
        triangularizes. ``"auto"`` tries them in this order and takes the first result that has no doubt.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    CommonDivisor
        ``divisor`` and the tuple ``quotients``, with ``matrices[i] == divisor @ quotients[i]``. The divisor has
        ``rank`` columns, which is the joint rank of the matrices. ``side`` is ``"left"``.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Raises
    ------
    ShapeError
        If the matrices have different numbers of rows.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> A = pf.PolyMatrix([[[-1]], [[0]], [[1]]])  # s^2 - 1
    >>> B = pf.PolyMatrix([[[1]], [[1]]])  # s + 1
    >>> result = pf.gcld(A, B)
    >>> pf.zeros(result.divisor).real.round(9).tolist()
    [-1.0]
    >>> np.allclose((result.divisor @ result.quotients[0] - A).coefficients, 0)
    True
    """
    return _divisor(matrices, "left", method, options)


def gcrd(*matrices: Any, method: str = "auto", **options: Unpack[Options]) -> CommonDivisor:
    """A greatest common right divisor of matrices with equally many columns. See `gcld`.

    The quotients are right coprime. The divisor is unique only up to a unimodular factor on its left.

    Parameters
    ----------
    *matrices : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy. Give one or more.
    method : {"auto", "pencil", "cancellation", "sylvester"}, default "auto"
        ``"pencil"`` uses two minimal bases, ``"cancellation"`` cancels poles and zeros, and ``"sylvester"``
        triangularizes. ``"auto"`` tries them in this order and takes the first result that has no doubt.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    CommonDivisor
        ``divisor`` and the tuple ``quotients``, with ``matrices[i] == quotients[i] @ divisor``. The divisor has
        ``rank`` rows, which is the joint rank of the matrices. ``side`` is ``"right"``.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Raises
    ------
    ShapeError
        If the matrices have different numbers of columns.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> A = pf.PolyMatrix([[[-2, 0]], [[1, 0]]])  # [s - 2, 0]
    >>> B = pf.PolyMatrix([[0, 1]])
    >>> result = pf.gcrd(A, B)
    >>> result.divisor.shape, pf.zeros(result.divisor).real.round(9).tolist()
    ((2, 2), [2.0])
    >>> np.allclose((result.quotients[0] @ result.divisor - A).coefficients, 0)
    True
    """
    return _divisor(matrices, "right", method, options)
