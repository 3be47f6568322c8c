"""Checks on the caller's own numbers. A scaling may have chosen the route to an answer, but it cannot vouch for it.

Scaling by powers of two is exact, so a scaled matrix still holds those numbers. What a scaling changes is each norm.
A check here either measures coefficient by coefficient, which no scaling changes, or must hold in several scalings.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array, added, denoised, evaluated, joined, norm, product, ratio, svd, times
from polyfloat._balancing import Balanced, balanced_at, column_exponents, nearest_exponents, rescaled
from polyfloat._decisions import ROUNDING, Judge
from polyfloat._grading import span
from polyfloat._patterns import highest_minor, without_couplings

_FAR = 60  # binary digits beyond the scale at which the highest terms take the lead
_APART = 10  # binary digits
_NOISE_LEVELS = (4 * EPS, 0.0, 1e-14, 1e-13, 1e-12, 1e-10)
_DEPENDENT = 1e-7
_CIRCLE = np.exp(1j * np.array([0.83, 1.91, 2.57]))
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

    if not probe.P[1:].any():
        return 0, True
    start = probe.span.high + 4 + probe.rank.bit_length()
    if (count := count_inside(start + _FAR)) is not None:
        return count, True
    least = 0
    for exponent in range(start, start + _FAR, 6):
        if not probe(complex(2.0 ** min(exponent, 1000))).noise < 1e-3:
            break
        least = count_inside(exponent) or least
    return least, least == highest_minor(probe.P, probe.rank)[1]


def is_of_degree(probe: Prober, degree: int) -> bool:
    """Whether the determinant certainly has this degree. One that is 0 everywhere has none."""
    return counted_zeros(probe) == (degree, True) and (degree > 0 or probe(_CIRCLE[0]).noise < 1e-3)


def _scales(P: Array) -> list[int]:
    """Exponents of the variable: none, the middle scale, and the lowest and the highest if those are far apart."""
    low, high, graded = span(P)
    return sorted({0, (low + high) // 2, *((low, high) if graded or high - low > _APART else ())})


def _entry_sizes(P: Array, variable: int) -> Array:
    """The largest term of each entry at this scale."""
    sizes: Array = np.abs(rescaled(P, 0, 0, variable)).max(axis=0)
    return sizes


def _entrywise_residual(X: Array, Y: Array, Z: Array, variable: int) -> float:
    """The largest error in an entry of ``X Y = Z``, relative to the terms of that entry. No scaling changes it."""
    errors = _entry_sizes(added(product(X, Y), -Z), variable)
    terms = _entry_sizes(X, variable) @ _entry_sizes(Y, variable)
    return float(np.where(errors == 0, 0, errors / terms).max(initial=0))


def _without_noise(X: Array, level: float) -> Array:
    return np.where(np.abs(X) <= level * np.abs(X).max(axis=(0, 1), initial=0), 0, X)


def _is_strict(judge: Judge) -> bool:
    """A stated tolerance, and the noise of data that we computed, hold for one norm alone."""
    return judge.settings.adaptive and judge.settings.balance


@np.errstate(all="ignore")
def checked_columns(scaled: Balanced, X: Array, Y: Array, what: str, judge: Judge) -> tuple[Array, Array]:
    """Check ``P X = Y`` entry by entry at each scale, and that the columns of X are independent.

    A coefficient that should be zero spoils its entry however small it is. So X and Y are returned without as much of
    their noise as the check confirms.
    """
    P, scales = scaled.P, _scales(scaled.P)
    if not _is_strict(judge) or not P.size or not X.size:
        return denoised(X), Y
    trials = []
    for level in _NOISE_LEVELS:
        both = _without_noise(joined([X, Y], 1), level)
        pair = both[:, : X.shape[1]], both[:, X.shape[1] :]
        trials.append((np.max([_entrywise_residual(P, *pair, variable) for variable in scales]), pair))
        if trials[-1][0] <= ROUNDING:
            break
    residual, (X, Y) = min(trials, key=lambda trial: np.fmin(trial[0], np.inf))
    judge.check(float(residual), f"the residual of {what}, entry by entry,")
    own_units = balanced_at(rescaled(P, -scaled.rows, -scaled.columns), 0).columns - scaled.columns
    views = [X, rescaled(X, -own_units)]
    views += [rescaled(X, -balanced_at(P, low).columns, 0, low) for low in scales[:1] if low < 0]
    if (least := min(map(_independence, views))) < _DEPENDENT:
        judge.doubt(f"the columns of {what} are within {least:.1e} of dependence")
    return X, Y


def _independence(X: Array) -> float:
    """How far the columns are from being dependent everywhere: about 1 if they are orthogonal, and 0 if they are."""
    values = evaluated(rescaled(X, 0, column_exponents(X)), _CIRCLE)
    return float(np.linalg.svd(np.nan_to_num(values), compute_uv=False)[:, -1].max())


@np.errstate(all="ignore")
def checked_factors(scaled: Balanced, D: Array, Q: Array, judge: Judge) -> tuple[Array, Array]:
    """Check ``D Q = P`` for a balanced P, as `checked_columns` does. The factors come back as those of the input."""
    P, scales = scaled.P, _scales(scaled.P)
    # This error is relative to P alone, so that cancellation in the product counts.
    judge.check(ratio(norm(added(product(D, Q), -P)), norm(P)), "the residual of the factors")
    if not _is_strict(judge) or not P.size:
        return scaled.factors(denoised(D), denoised(Q))
    trials = []
    for level in _NOISE_LEVELS:
        pair = _without_noise(D, level), _without_noise(Q, level)
        trials.append((np.max([_entrywise_residual(*pair, P, variable) for variable in scales]), pair))
        if trials[-1][0] <= ROUNDING:
            break
    residual, (D, Q) = min(trials, key=lambda trial: np.fmin(trial[0], np.inf))
    judge.check(float(residual), "the residual of the factors, entry by entry,")
    return scaled.factors(D, Q)
