"""Coprime fractions: every pole is dislocated to infinity.

In descriptor form that placement is a back substitution in the controllability staircase, so it needs neither
eigenvalues nor the conformal map.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from polyfloat._arrays import Array, added, column_degrees, evaluated, product, transposed
from polyfloat._balancing import column_exponents, rescaled
from polyfloat._decisions import Judge, Options, Outcome, Quality, Settings, first_reliable
from polyfloat._response import check_response, corners
from polyfloat._systems import Factored, System, as_system, data_of
from polyfloat._values import PolyMatrix, matrix_like
from polyfloat.pencil._cancellation import cancelled
from polyfloat.pencil._minimal_realization import minimal_systems
from polyfloat.pencil._staircase import Staircase


@dataclass(frozen=True)
class MatrixFraction(Quality):
    """``N D^-1`` on the right, with D column reduced; ``D^-1 N`` on the left. It unpacks as ``N, D``."""

    N: PolyMatrix
    D: PolyMatrix
    side: str
    dt: Any = None

    @property
    def degree(self) -> int:
        """The degree of ``det D``: the number of finite poles."""
        return sum(self.D.column_degrees if self.side == "right" else self.D.row_degrees)

    def __iter__(self) -> Iterator[PolyMatrix]:
        return iter((self.N, self.D))


def right_denominator(A: Array, B: Array, sizes: list[int], *, equilibrate: bool = True) -> tuple[Array, Array]:
    """X and the least D with ``(sI - A) X = B D``, for a pair in controllability staircase form."""
    (n, m), inputs = B.shape, column_exponents(B[None]) * equilibrate
    steps = list(zip([*sizes, 0], [m, *sizes]))
    form = Staircase(np.eye(n, n + m, m), np.hstack([B * 2.0**inputs, A]), np.eye(n), np.eye(n + m), steps)
    basis = form.kernel()
    D = rescaled(basis[:, :m], inputs)
    exponents = column_exponents(D[form.indices, :, np.arange(m)].T[None])
    return rescaled(basis[:, m:], 0, exponents), rescaled(D, 0, exponents)


def _right_fraction(system: System, settings: Settings) -> Outcome[tuple[Array, Array]]:
    poles = corners(system)
    if isinstance(system, Factored):
        reduced, judge, _ = cancelled(system, settings)
        N, D = reduced.coefficients()
        with np.errstate(all="ignore"):
            _check(reduced, N, D, len(reduced.poles), poles, judge)
        return Outcome((N, D), judge)

    def attempts() -> Iterator[Outcome[tuple[Array, Array]]]:
        for (plant, sizes), judge, _ in minimal_systems(system, settings):
            with np.errstate(all="ignore"):
                X, D = right_denominator(plant.A, plant.B, sizes)
                N = added(plant.C @ X, product(plant._feedthrough, D))
                _check(system, N, D, plant.order, poles, judge)
            yield Outcome((N, D), judge)

    return first_reliable(attempts())


def _check(system: System, N: Array, D: Array, order: int, poles: Array, judge: Judge) -> None:
    if column_degrees(D).sum() != order:
        judge.doubt("the leading coefficients of the denominator underflow")
    check_response(system, lambda z: np.linalg.solve(evaluated(D, z).T, evaluated(N, z).T).T, poles, judge)


def _fraction(source: Any, side: str, options: Options) -> MatrixFraction:
    system = as_system(source)
    parts, judge, _ = _right_fraction(system if side == "right" else system.T, Settings.of(options, *data_of(system)))
    N, D = (matrix_like(system, M if side == "right" else transposed(M)) for M in parts)
    return MatrixFraction(N, D, side, getattr(system, "dt", None), **judge.verdict(*parts))


def right_fraction(G: Any, **options: Unpack[Options]) -> MatrixFraction:
    """Right coprime N and D with ``G == N D^-1``, for a plant or a rational matrix, improper too.

    N and D are polynomial matrices, and D is column reduced. Modes that cancel are removed first.

    Parameters
    ----------
    G : system
        A polynomial or rational matrix, a plant, a tuple (A, B, C, D), or a system of python-control, SciPy or SymPy.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    MatrixFraction
        ``N`` is the numerator and ``D`` the denominator; the result unpacks as ``N, D``. ``degree`` is that of
        ``det D``, the number of finite poles. ``dt`` is the sampling time of G, and ``side`` is ``"right"``.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> G = pf.StateSpace([[-1, 0], [0, -1]], [[1], [1]], [[1, 2]], [[0]])  # 3 / (s + 1) with two states
    >>> N, D = pf.right_fraction(G)
    >>> D.column_degrees
    (1,)
    >>> np.allclose(N(2j) @ np.linalg.inv(D(2j)), G(2j))
    True
    """
    return _fraction(G, "right", options)


def left_fraction(G: Any, **options: Unpack[Options]) -> MatrixFraction:
    """Left coprime N and D with ``G == D^-1 N``.

    N and D are polynomial matrices, and D is row reduced. Modes that cancel are removed first. G may be improper.

    Parameters
    ----------
    G : system
        A polynomial or rational matrix, a plant, a tuple (A, B, C, D), or a system of python-control, SciPy or SymPy.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    MatrixFraction
        ``N`` is the numerator and ``D`` the denominator; the result unpacks as ``N, D``. ``degree`` is that of
        ``det D``, the number of finite poles. ``dt`` is the sampling time of G, and ``side`` is ``"left"``.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> G = pf.StateSpace([[0, 1], [0, 0]], [[0], [1]], [[1, 0], [0, 1]], [[0], [0]])  # [1 / s^2; 1 / s]
    >>> N, D = pf.left_fraction(G)
    >>> D.row_degrees
    (1, 1)
    >>> np.allclose(np.linalg.inv(D(2j)) @ N(2j), G(2j))
    True
    """
    return _fraction(G, "left", options)
