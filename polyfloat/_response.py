"""The check that a realization, or a product of factors, has the frequency response of the input."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from polyfloat._arrays import Array, column_degrees, norm, ratio
from polyfloat._balancing import similar, similarity_scales
from polyfloat._decisions import Judge
from polyfloat._grading import span
from polyfloat._systems import Factored, RationalMatrix, StateSpace, System, plain_realization, time_of
from polyfloat.errors import InputError

_LARGEST_ERROR = 3e-9
_BESIDE = 0.01  # how near a frequency comes to a root on the boundary, relative to that root
_INTEGRATOR = 1e-7  # how far rounding moves a double pole from z = 1


def corners(system: System) -> Array:
    """The poles as given, without the ring into which rounding scatters a multiple one at 0. Never empty."""
    A = plain_realization(system).A
    if not A.size or not np.isfinite(A).all():
        return np.ones(1)
    A = similar(A, similarity_scales(A))
    values = linalg.eigvals(A, check_finite=False)
    values, size = values[np.argsort(np.abs(values))], norm(A) or 1.0
    counts = np.arange(1, len(values) + 1)
    ring = (np.abs(values) <= size * 1e-13 ** (1 / counts)) & (np.abs(np.cumsum(values)) <= 1e-10 * size)
    values = values[counts[ring].max(initial=0) :]
    return values if len(values) else np.array([size if size > 1e-12 else 1.0])


def typical_size(points: Array) -> float:
    """The geometric mean of the moduli that are neither infinite nor negligible."""
    sizes = np.abs(points[np.isfinite(points)])
    sizes = sizes[sizes > 1e-5 * sizes.max(initial=0)]
    return float(np.exp(np.log(sizes).mean())) if len(sizes) and sizes.max() > 1e-150 else 1.0


def _frequencies(system: System, poles: Array) -> Array:
    """They span the poles; and where the response grows without bound, also the scales at which it does."""
    count = 16 if len(poles) < 100 else 6
    if time_of(system) is not None:
        rates = np.abs(poles - 1)
        slowest = rates[rates > _INTEGRATOR].min(initial=1)
        return np.asarray(np.exp(1j * np.geomspace(min(0.0123, 0.317 * slowest), 3.01, count)))
    sizes, plain = list(np.abs(poles)), plain_realization(system)
    if not plain.is_proper:
        P = system.numerators.coefficients if isinstance(system, RationalMatrix) else plain._feedthrough
        entries = P.reshape(len(P), 1, -1)
        if (column_degrees(entries) > np.argmax(entries[:, 0] != 0, axis=0)).any():
            sizes += [2.0**k for k in span(entries)[:2]]
    return np.geomspace(0.317j * min(sizes), 3.09j * max(sizes), count)


def _factor_frequencies(G: Factored) -> Array:
    """Beside the roots: a plant may miss the response in a narrow band, or far from its poles, and hold the rest."""
    roots = np.concatenate([G.zeros, G.poles]).astype(complex)
    if time_of(G) is None:
        roots = roots[roots != 0]
        return np.asarray(1j * (roots.imag + 0.917 * np.maximum(np.abs(roots.real), _BESIDE * np.abs(roots))))
    poles = G.poles[np.abs(G.poles - 1) > _INTEGRATOR]
    offsets = np.maximum(np.abs(np.abs(poles) - 1), _BESIDE * np.abs(poles - 1))
    return np.asarray(np.exp(1j * (np.angle(poles) + 0.917 * offsets)))


def _units(peaks: Array) -> Array:
    """Weights that give each input and each output a largest response of 1."""
    rows = peaks.max(axis=1, keepdims=True, initial=0)
    rows[rows == 0] = np.inf
    columns = (peaks / rows).max(axis=0, initial=0)
    units: Array = 1 / (rows * np.where(columns > 0, columns, np.inf))
    return units


def check_response(system: System, product: Callable[[complex], Array], poles: Array, judge: Judge) -> None:
    points = _frequencies(system, poles)
    if isinstance(system, Factored):
        points = np.concatenate([points, _factor_frequencies(system)])
    try:
        given, found = (np.array([function(z) for z in points]) for function in (system, product))
    except (InputError, np.linalg.LinAlgError):
        judge.check(np.inf, "the error in the frequency response")
        return
    error = (
        _factor_error(system, given, found)
        if isinstance(system, Factored)
        else _error(system, points, given, found, judge)
    )
    judge.check(error, "the error in the frequency response", max(_LARGEST_ERROR, judge.settings.largest_residual))


def _factor_error(G: Factored, given: Array, found: Array) -> float:
    """Factors give even a tiny response accurately, so it counts in full, except in a stop band."""
    sizes = np.abs(given).ravel()
    has_stop_band = time_of(G) is not None or len(G.zeros) == len(G.poles)
    floor = 1e-5 * sizes.max() if has_stop_band else 0.0
    return float(np.max([ratio(error, max(size, floor)) for error, size in zip(np.abs(given - found).flat, sizes)]))


def _error(system: System, points: Array, given: Array, found: Array, judge: Judge) -> float:
    # A response that is zero by cancellation is known only to its rounding.
    noise = stray = np.zeros(system.shape)
    if isinstance(system, StateSpace):
        noise = 1e-5 * np.abs(system.C) @ np.abs(system._states(points[-1]))
        # Solving for the states spills rounding errors into those that an input does not reach.
        stray = 1e-6 * np.outer(np.abs(system.C).sum(axis=1), np.abs(system._states(points[0])).max(axis=0, initial=0))
    error, peaks = 0.0, np.max([np.abs(given).max(axis=0), noise, stray], axis=0)
    for units, least in [(np.ones(system.shape), noise), (_units(peaks), noise + stray)][: 1 + judge.settings.balance]:
        sizes = [norm(value * units) for value in given]
        # Where the response all but vanishes, an error counts against its usual size.
        floor = max(1e-3 * float(np.median(sizes)), norm(least * units))
        error = np.max([error, *(ratio(norm(e * units), max(size, floor)) for e, size in zip(given - found, sizes))])
    return float(error)
