"""Checks on the caller's own numbers. A scaling may have chosen the route to an answer, but it cannot vouch for it.

Scaling by powers of two is exact, so a scaled matrix still holds those numbers. What a scaling changes is each norm.
A check here either measures coefficient by coefficient, which no scaling changes, or must hold in several scalings.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array, added, product, ratio, svd, times
from polyfloat._balancing import Balanced, balanced_at, nearest_exponents, rescaled
from polyfloat._grading import span
from polyfloat._patterns import highest_term, without_couplings

_FAR = 60  # binary digits beyond the scale at which the highest terms take the lead
_OVERFLOWING = 1e250
_LOSS = 30  # how much more than the data's rounding an elimination may cost, before its rows are weighted anew


class Probe(NamedTuple):
    """The determinant near a point. For a matrix that has none, the product of the nonzero singular values stands in."""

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
        self.floor = 2.0 ** max(self.span.low, -1000)  # no term leads at a smaller scale, so the origin has this one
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
            logarithm, inverse, rounding = _inverted(value, sizes)
            if not np.abs(inverse).max() < _OVERFLOWING:
                return _UNKNOWN
            if self.origin:
                sizes = sizes + self.origin / unit * np.abs(frame.P[1])
            condition = float((np.abs(inverse.T) * sizes).sum())
        else:
            U, values, V = svd(value)
            values = np.maximum(values[: self.rank], EPS**2)
            logarithm, inverse = np.log(values).sum(), V[:, : self.rank] / values @ U[:, : self.rank].conj().T
            condition, rounding = float(np.linalg.norm(sizes) / values[-1]), 0.0
        logarithm -= np.log(2) * (frame.rows.sum() + frame.columns.sum())
        return Probe(
            logarithm, unit / np.complex128((inverse.T * slope).sum()), condition, EPS * (condition + rounding)
        )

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


def _inverted(M: Array, sizes: Array) -> tuple[complex, Array, float]:
    """The logarithm of the determinant, the inverse, and how much the elimination magnifies its own rounding.

    Pivoting is sound entry by entry once the rows are weighted by ``|M| |x|`` for the solution x (Skeel).
    """
    logarithm, inverse, rounding = _eliminated(M, sizes)
    if rounding > _LOSS * (np.abs(inverse.T) * sizes).sum():
        weights = sizes @ np.abs(inverse).max(axis=1)
        scales = np.ldexp(1.0, -nearest_exponents(weights))[:, None]
        other, weighted, less = _eliminated(M * scales, sizes * scales)
        if less < rounding:
            return other - np.log(scales).sum(), weighted * scales.T, less
    return logarithm, inverse, rounding


def _eliminated(M: Array, sizes: Array) -> tuple[complex, Array, float]:
    factor, invert, swap = linalg.get_lapack_funcs(["getrf", "getri", "laswp"], [M])
    LU, swaps, singular = factor(M)
    if singular:  # exactly so; a change far below rounding mends that
        vanishing = np.flatnonzero(LU.diagonal() == 0)
        LU[vanishing, vanishing] = EPS**2 * (sizes.max() or 1)
    inverse = invert(LU, swaps, lwork=64 * len(M))[0]
    logarithm = np.log(LU.diagonal() + 0j).sum() + 1j * np.pi * (swaps != np.arange(len(M))).sum()
    factors, weights = np.abs(LU), np.abs(swap(inverse.T, swaps))
    upper = np.triu(factors)
    return logarithm, inverse, float((weights * (times(factors - upper, upper) + upper)).sum())


@np.errstate(all="ignore")
def counted_zeros(probe: Prober) -> tuple[int, bool]:
    """How many zeros the determinant has at least, by its growth far out; and whether that is certainly all.

    It is not certain where the highest terms cancel, since the rounding of the data then decides on further zeros.
    """

    def count_inside(exponent: int) -> int | None:
        radius = 2.0 ** min(exponent, 1000)
        _, step, _, noise = probe(complex(radius))
        count = (radius / step).real
        return round(count) if noise < 1e-3 and np.isfinite(count) and abs(count - round(count)) < 0.2 else None

    most = highest_term(probe.P)
    if not most:
        return 0, True
    start = probe.span.high + 4 + probe.rank.bit_length()
    if (count := count_inside(start + _FAR)) is not None:
        return count, True
    least = 0
    for exponent in range(start, start + _FAR, 6):
        if not probe(complex(2.0 ** min(exponent, 1000))).noise < 1e-3:
            break
        least = count_inside(exponent) or least
    return least, least == most


def views(scaled: Balanced) -> Iterator[Balanced]:
    """The balanced matrix as it is; with its rows and columns only equalized from the caller's units; and at its
    lowest and highest scales, if no one scaling shows both. Each is given as a further scaling of the balanced one."""
    P, same = scaled.P, Balanced(scaled.P, 0 * scaled.rows, 0 * scaled.columns, 0)
    yield same
    own = balanced_at(rescaled(P, -scaled.rows, -scaled.columns), 0)
    yield Balanced(own.P, own.rows - scaled.rows, own.columns - scaled.columns, 0)
    *ends, graded = span(P)
    for variable in ends if graded else ():
        yield balanced_at(P, variable)


def column_residual(view: Balanced, X: Array, Y: Array) -> float:
    """The largest relative error in a column of ``P X = Y``, in the units of a view of P."""
    X, Y = rescaled(X, -view.columns, 0, view.variable), rescaled(Y, view.rows, 0, view.variable)
    errors, sizes = (np.abs(M).max(axis=(0, 1), initial=0) for M in (added(product(view.P, X), -Y), X))
    return float(np.max([0.0, *map(ratio, errors, sizes)]))


def factor_residual(view: Balanced, D: Array, Q: Array) -> float:
    """The error of ``D Q = P`` relative to P alone, so that cancellation in the product counts."""
    found = rescaled(product(D, Q), view.rows, view.columns, view.variable)
    return float(np.abs(added(found, -view.P)).max(initial=0))
