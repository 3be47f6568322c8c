"""The determinant of a matrix near a point: its value, its Newton step, and how far rounding moves it.

Each is measured coefficient by coefficient, so no scaling of the rows, the columns or the variable changes it.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array, svd, times
from polyfloat._balancing import Balanced, balanced_at, nearest_exponents, rescaled
from polyfloat._grading import span
from polyfloat._patterns import without_couplings

_MOST_WORK, _ALWAYS = 3e10, 50  # evaluations times the cube of the size; evaluations
_OVERFLOWING = 1e250
_LOSS = 30  # how much more than the data's rounding an elimination may cost, before its rows are weighted anew


class Probe(NamedTuple):
    """The determinant near a point. Where there is none, the product of the nonzero singular values stands in."""

    logarithm: complex
    step: complex  # Newton's step to the nearest zero: the determinant over its derivative
    condition: float  # its relative change for each unit of relative change in the coefficients
    noise: float  # its relative error as computed. Past 1, rounding alone could make the point a zero


_UNKNOWN = Probe(np.nan, np.nan, np.nan, np.inf)


class Prober:
    """Evaluates a matrix of known rank, at each point in the units that suit its modulus.

    ``by_norm`` is for data whose small entries may be noise. Then errors count beside the norm of the whole.
    ``origin`` is that of `Balanced`.
    """

    def __init__(
        self, P: Array, rank: int, *, origin: float = 0.0, by_norm: bool = False, has_determinant: bool = True
    ) -> None:
        self.is_regular = P.shape[1:] == (rank, rank) and has_determinant and not by_norm
        self.P = without_couplings(P) if self.is_regular else P
        self.rank, self.span, self._by_norm, self.origin = rank, span(self.P), by_norm, origin
        self.floor = 2.0 ** np.clip(
            self.span.low, -1000, 1000
        )  # no term leads at a smaller scale, so the origin has this one
        if by_norm:
            self.floor = 1.0
        self.count = 0
        self._frames: dict[int, Balanced] = {}

    def __call__(self, z: complex) -> Probe:
        self.count += 1
        if not np.isfinite(z):
            return _UNKNOWN
        variable = min(int(nearest_exponents(max(abs(z), self.floor))), 1000)
        if variable not in self._frames:
            self._frames = dict(list(self._frames.items())[-3:]) | {variable: self._frame(variable)}
        frame, unit = self._frames[variable], 2.0**variable
        x = z / unit if z.imag else z.real / unit
        value, slope, sizes = _horner(frame.P, x, max(abs(z), self.floor) / unit)
        if self.is_regular:
            logarithm, inverse, rounding, is_singular = _inverted(value, sizes)
            if not np.abs(inverse).max() < _OVERFLOWING:
                return _UNKNOWN
            if self.origin:
                sizes = sizes + self.origin / unit * np.abs(frame.P[1])
            condition = float((np.abs(inverse.T) * sizes).sum()) + is_singular / EPS**2
        else:
            U, values, V = svd(value)
            values = np.maximum(values[: self.rank], EPS**2)
            logarithm, inverse = np.log(values).sum(), V[:, : self.rank] / values @ U[:, : self.rank].conj().T
            condition, rounding = float(np.linalg.norm(sizes) / values[-1]), 0.0
        logarithm -= np.log(2) * (frame.rows.sum() + frame.columns.sum())
        return Probe(
            logarithm, unit / np.complex128((inverse.T * slope).sum()), condition, EPS * (condition + rounding)
        )

    def can_afford(self, count: int) -> bool:
        """Whether so many more evaluations keep the work within its bound."""
        return (self.count + count) * self.rank**3 <= _MOST_WORK or self.count + count <= _ALWAYS

    def _frame(self, variable: int) -> Balanced:
        if not self._by_norm:
            return balanced_at(self.P, variable)
        rows, columns = np.full(self.P.shape[1], -variable * (len(self.P) - 1)), np.zeros(self.P.shape[2], int)
        return Balanced(rescaled(self.P, rows, columns, variable), rows, columns, variable)

    def at(self, points: Array) -> tuple[Array, ...]:
        """Each field of `Probe` as an array."""
        table = np.array([self(complex(z)) for z in points], complex).reshape(-1, len(Probe._fields))
        return table[:, 0], table[:, 1], table[:, 2].real, table[:, 3].real


def _horner(P: Array, x: complex, radius: float) -> tuple[Array, Array, Array]:
    """The value and the derivative at x, and the sum of the moduli of the terms at this radius."""
    value, slope, sizes = P[-1] + 0 * x, np.zeros(P.shape[1:]), np.abs(P[-1])
    for coefficient in P[-2::-1]:
        slope = slope * x + value
        value = value * x + coefficient
        sizes = sizes * radius + np.abs(coefficient)
    return value, slope, sizes


class _Inverse(NamedTuple):
    logarithm: complex  # of the determinant
    matrix: Array
    rounding: float  # how much the elimination magnifies its own rounding errors
    is_singular: bool  # exactly; then the other fields are those after a change far below rounding


def _inverted(M: Array, sizes: Array) -> _Inverse:
    """Pivoting is sound entry by entry once the rows are weighted by ``|M| |x|`` for the solution x (Skeel)."""
    first = _eliminated(M, sizes)
    if first.rounding <= _LOSS * (np.abs(first.matrix.T) * sizes).sum():
        return first
    weights = sizes @ np.abs(first.matrix).max(axis=1)
    scales = np.ldexp(1.0, -nearest_exponents(weights))[:, None]
    second = _eliminated(M * scales, sizes * scales)
    if not second.rounding < first.rounding:
        return first
    return second._replace(logarithm=second.logarithm - np.log(scales).sum(), matrix=second.matrix * scales.T)


def _eliminated(M: Array, sizes: Array) -> _Inverse:
    factor, invert, swap = linalg.get_lapack_funcs(["getrf", "getri", "laswp"], [M])
    LU, swaps, singular = factor(M)
    if singular:
        vanishing = np.flatnonzero(LU.diagonal() == 0)
        LU[vanishing, vanishing] = EPS**2 * (sizes.max() or 1)
    inverse = invert(LU, swaps, lwork=64 * len(M))[0]
    logarithm = np.log(LU.diagonal() + 0j).sum() + 1j * np.pi * (swaps != np.arange(len(M))).sum()
    factors, weights = np.abs(LU), np.abs(swap(inverse.T, swaps))
    upper = np.triu(factors)
    products = times(factors - upper, upper) + upper  # |L| |U|
    return _Inverse(logarithm, inverse, float((weights * products).sum()), bool(singular))
