"""Checks on the caller's own numbers. A scaling may have chosen the route to an answer, but it cannot vouch for it.

Scaling by powers of two is exact, so a scaled matrix still holds those numbers. What a scaling changes is each norm.
A check here either measures coefficient by coefficient, which no scaling changes, or must hold in several scalings.
"""

import numpy as np

from polyfloat._arrays import EPS, Array, added, denoised, evaluated, joined, norm, product, ratio
from polyfloat._balancing import Balanced, balanced_at, column_exponents, rescaled
from polyfloat._decisions import ROUNDING, Judge
from polyfloat._grading import span
from polyfloat._patterns import highest_minor
from polyfloat._probes import Prober

_FAR = 60  # binary digits beyond the scale at which the highest terms take the lead
_APART = 10  # binary digits
_NOISE_LEVELS = (4 * EPS, 0.0, 1e-14, 1e-13, 1e-12, 1e-10)
_DEPENDENT = 1e-7
_CIRCLE = np.exp(1j * np.array([0.83, 1.91, 2.57]))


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


@np.errstate(all="ignore")
def checked_columns(scaled: Balanced, X: Array, Y: Array, what: str, judge: Judge) -> tuple[Array, Array]:
    """Check ``P X = Y`` entry by entry at each scale.

    A coefficient that should be zero spoils its entry however small it is. So X and Y are returned without as much of
    their noise as the check confirms.
    """
    P, scales = scaled.P, _scales(scaled.P)
    if not judge.settings.is_strict or not P.size or not X.size:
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
    return X, Y


@np.errstate(all="ignore")
def check_independence(scaled: Balanced, X: Array, what: str, judge: Judge, limit: float | None = None) -> None:
    """Columns that multiply P must be independent in its balanced units, in the caller's, and at its lowest scale."""
    P = scaled.P
    if not judge.settings.is_strict or not P.size or not X.size:
        return
    own_units = balanced_at(rescaled(P, -scaled.rows, -scaled.columns), 0).columns - scaled.columns
    views = [X, rescaled(X, -own_units)]
    if limit:  # a wide margin must hold at the caller's scale of the variable too
        views += [rescaled(view, 0, 0, -scaled.variable) for view in views]
    if (low := _scales(P)[0]) < 0:
        views.append(rescaled(X, -balanced_at(P, low).columns, 0, low))
    if (least := min(map(_independence, views))) < (limit or _DEPENDENT):
        judge.doubt(f"the columns of {what} are within {least:.1e} of dependence")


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
    if not judge.settings.is_strict or not P.size:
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
