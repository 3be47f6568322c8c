"""The check that a realization, a fraction or a product of factors has the frequency response of the input.

On the frequency axis it must have nearly all the digits. Beside the poles, where a mode with a small residue shows, it
must be as close as the rounding of the input's entries explains.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array, column_degrees, evaluated, norm, times
from polyfloat._balancing import similar, similarity_scales, without_lost_terms
from polyfloat._decisions import DEFAULT_RTOL, LARGEST_RESIDUAL, Judge, Settings
from polyfloat._grading import span
from polyfloat._systems import Factored, RationalMatrix, StateSpace, System, plain_realization, system_matrix, time_of
from polyfloat.errors import InputError

_LARGEST_ERROR = 3e-9
_FEW_DIGITS = 1e-5  # no sensitivity excuses a larger relative error on the frequency axis
_FORM_ROUNDING = 1e-14  # of each coefficient of an answer
_BESIDE = 0.01  # how near a frequency comes to a root on the boundary, relative to that root
_INTEGRATOR = 1e-7  # how far rounding moves a double pole from z = 1
_TINY = 1e-306
_STEPS = np.array([0.8, 1e-3]) * np.exp(1.2j)  # from a pole, relative to its distance from 0 or 1


def is_entrywise(settings: Settings) -> bool:
    """Whether each entry has digits of its own. If not, its error is relative to the largest."""
    return settings.is_strict and not settings.noise


def corners(system: System, settings: Settings | None = None, eigenvalues: Array | None = None) -> Array:
    """The poles, without the ring into which errors in the data scatter a multiple one at 0. Never empty.

    Stray entries may set the scale of all poles, so those of the plant without them count too.
    """
    level = DEFAULT_RTOL if settings is None or settings.adaptive else max(DEFAULT_RTOL, 100 * settings.threshold)
    with np.errstate(all="ignore"):
        A = plain_realization(system).A
        if not A.size or not np.isfinite(A).all():
            return np.ones(1)
        poles = _outside_the_ring(A, level, eigenvalues)
        if isinstance(system, StateSpace) and (cleaned := without_lost_terms(P := system_matrix(system))) is not P:
            poles = np.concatenate([poles, _outside_the_ring(-cleaned[0, : len(A), : len(A)], level)])
    return poles


def _outside_the_ring(A: Array, level: float, eigenvalues: Array | None = None) -> Array:
    A = similar(A, similarity_scales(A))
    values = linalg.eigvals(A, check_finite=False) if eigenvalues is None else eigenvalues
    values, size = values[np.argsort(np.abs(values))], norm(A) or 1.0
    counts = np.arange(1, len(values) + 1)
    is_centred = np.abs(np.cumsum(values)) <= max(1e-10, level) * size
    ring = is_centred & (np.abs(values) <= size * level ** (1 / counts))
    values = values[counts[ring].max(initial=0) :]
    return values if len(values) else np.array([size if size > 1e-12 else 1.0])


def typical_size(points: Array) -> float:
    """The geometric mean of the moduli that are neither infinite nor negligible."""
    sizes = np.abs(points[np.isfinite(points)])
    sizes = sizes[sizes > 1e-5 * sizes.max(initial=0)]
    return float(np.exp(np.log(sizes).mean())) if len(sizes) and sizes.max() > 1e-150 else 1.0


def _frequencies(system: System, poles: Array) -> Array:
    """They span the poles; and where the response grows without bound, also the scales at which it does."""
    count = 16 if len(poles) < 50 else 4
    if time_of(system) is not None:
        rates = np.abs(poles - 1)
        slowest = rates[rates > _INTEGRATOR].min(initial=1)
        return np.asarray(np.exp(1j * np.geomspace(min(0.0123, 0.317 * slowest), 3.01, count)))
    sizes, plain = list(np.abs(poles)), plain_realization(system)
    if not plain.is_proper and np.isfinite(plain._feedthrough).all():
        P = system.numerators.coefficients if isinstance(system, RationalMatrix) else plain._feedthrough
        entries = P.reshape(len(P), 1, -1)
        if (column_degrees(entries) > np.argmax(entries[:, 0] != 0, axis=0)).any():
            sizes += list(np.exp2(span(entries)[:2]))
    lowest, highest = np.clip([min(sizes), max(sizes)], _TINY, 1 / _TINY)
    margin = np.clip(1.47 * len(poles), 3.09, 17.3)  # among many poles, the outer terms take the lead that much later
    return np.asarray(1j * np.geomspace(0.98 * lowest / margin, highest * margin, count))


def _factor_frequencies(G: Factored) -> Array:
    """Beside the roots: a plant may miss the response in a narrow band, or far from its poles, and hold the rest."""
    roots = np.concatenate([G.zeros, G.poles]).astype(complex)
    if time_of(G) is None:
        roots = roots[roots != 0]
        return np.asarray(1j * (roots.imag + 0.917 * np.maximum(np.abs(roots.real), _BESIDE * np.abs(roots))))
    poles = G.poles[np.abs(G.poles - 1) > _INTEGRATOR]
    offsets = np.maximum(np.abs(np.abs(poles) - 1), _BESIDE * np.abs(poles - 1))
    return np.asarray(np.exp(1j * (np.angle(poles) + 0.917 * offsets)))


def _beside(poles: Array) -> Array:
    """Poles crowd around 0 in a stiff plant, and around 1 in one that is sampled fast. Each point costs an LU."""
    is_real = np.array_equal(np.sort_complex(poles), np.sort_complex(poles.conj()))
    chosen = poles[poles.imag >= 0] if is_real else poles
    most = 24 if len(poles) < 50 else 2
    chosen = chosen[:: (len(chosen) - 1) // most + 1]
    distances = np.minimum(np.abs(chosen), np.abs(chosen - 1))
    points = (chosen + _STEPS[:, None] * distances)[:, distances > _INTEGRATOR * np.abs(chosen)]
    return np.asarray(points)


class Samples(NamedTuple):
    """Each has an entry for each point, output and input."""

    values: Array
    entrywise: Array  # how far they move when each entry of the data changes by all of its size, to first order
    normwise: Array  # the same when each changes by the size of the largest


def samples(system: System, points: Array) -> Samples:
    """The values are NaN at a pole."""
    if isinstance(system, StateSpace):
        return _plant_samples(system, points)
    if isinstance(system, Factored):
        values = np.array([system(z) for z in points])
        return Samples(values, np.abs(values), np.abs(values))
    values, radii = system(points), np.abs(points)
    if isinstance(system, RationalMatrix):
        top, bottom = (evaluated(np.abs(P), radii) for P in system.to_numpy())
        moves = (top + np.abs(values) * bottom) / np.abs(system.denominators(points))
    else:
        moves = evaluated(np.abs(system.coefficients), radii)
    return Samples(values, moves, moves)


def _plant_samples(plant: StateSpace, points: Array) -> Samples:
    """One step of refinement leaves each entry with a small error of its own (Skeel)."""
    t = similarity_scales(plant.A / 4 - np.diag(plant.A / (4 * plant.order or 1)).sum() * np.eye(plant.order))
    A, B, C = similar(plant.A, t), plant.B / t[:, None] + 0j, plant.C * t + 0j
    X, Y = np.zeros((len(points), *B.shape), complex), np.zeros((len(points), *C.shape), complex)
    for k, z in enumerate(points if B.size and C.size else ()):
        M = np.asfortranarray(z * np.eye(len(A)) - A, complex)
        factors, pivots, _ = linalg.lapack.zgetrf(M)
        X[k] = linalg.lapack.zgetrs(factors, pivots, B)[0]
        X[k] += linalg.lapack.zgetrs(factors, pivots, B - times(M, X[k]))[0]
        Y[k] = linalg.lapack.zgetrs(factors, pivots, C.T, trans=1)[0].T
    X, Y = X * _paths(A, B), Y * _paths(A.T, C.T).T  # pivoting spills rounding errors into the other states
    values = C @ X + evaluated(plant._feedthrough, points)
    A, B, C, X, Y = map(np.abs, (A, B, C, X, Y))
    radii = np.abs(points)
    direct = evaluated(np.abs(plant._feedthrough), radii)
    entrywise = Y @ (A @ X + radii[:, None, None] * X + B) + C @ X + direct
    reach, sight = X.max(axis=1, initial=0)[:, None, :], Y.max(axis=2, initial=0)[:, :, None]
    ends = sight * B.max(axis=0, initial=0) + C.max(axis=1, initial=0)[:, None] * reach
    normwise = entrywise + A.max(initial=0) * sight * reach + ends
    return Samples(values, entrywise, normwise)


def _paths(A: Array, B: Array) -> Array:
    """For each state and input, whether nonzero entries lead from the input to the state."""
    links, reached = (A != 0) * 1.0, B != 0
    fresh = reached
    while fresh.any():
        active = fresh.any(axis=1)
        fresh = (times(links[:, active], fresh[active] * 1.0) > 0) & ~reached
        reached = reached | fresh
    return np.asarray(reached)


def _largest(sizes: Array, rows: Array, columns: Array) -> Array:
    """For each entry, the largest at its point, when the outputs and the inputs have these units."""
    units = np.outer(rows, columns)
    return np.asarray(np.where(units > 0, sizes / units, 0).max(axis=(1, 2), keepdims=True, initial=0) * units)


class Response:
    """The input's response at the points of the check, and the errors that an answer may have there."""

    def __init__(self, system: System, poles: Array, settings: Settings) -> None:
        level = max(DEFAULT_RTOL, settings.threshold)
        few_digits = max(_FEW_DIGITS, min(1e4 * level, 0.1))
        with np.errstate(all="ignore"):
            axis = _frequencies(system, poles)
            if isinstance(system, Factored):
                axis, near, close = np.concatenate([axis, _factor_frequencies(system)]), np.zeros(0), np.zeros(0)
            else:
                near, close = _beside(poles)
            self.points = np.concatenate([axis, near, close])
            kinds = np.repeat([0, 1, 2], [len(axis), len(near), len(close)])[:, None, None]
            self.on_axis, is_close = kinds == 0, kinds == 2

            self.values, entrywise, normwise = samples(system, self.points)
            self.sensitivity = entrywise if is_entrywise(settings) else normwise
            moduli = np.abs(self.values)
            if isinstance(system, StateSpace):  # a response that is zero by cancellation is known only to its errors
                moduli = np.maximum(moduli, max(1e-5, level / few_digits) * entrywise[: len(axis)].min(axis=0))
            self.sizes = _sizes(system, moduli, len(axis), settings)

            self._always = max(_LARGEST_ERROR, settings.largest_residual) * self.sizes
            self._few_digits = few_digits * self.sizes
            self._on_axis = level * self.sensitivity
            backward = np.minimum(LARGEST_RESIDUAL * entrywise, np.where(is_close, np.inf, self._few_digits))
            self._beside = level * normwise + backward

    @property
    def is_lost_in_rounding(self) -> bool:
        """Whether somewhere on the axis, but not everywhere, the input's entries leave its response few digits."""
        on_axis = self.on_axis.ravel()
        moduli, errors = np.abs(self.values[on_axis]), EPS * self.sensitivity[on_axis]
        is_clear = errors <= _FEW_DIGITS * moduli
        is_present = (is_clear & (moduli > 0)).any(axis=0)
        return bool(is_present.any() and not (is_clear & is_present).any(axis=(1, 2)).all())

    def limits(self, form: Array | None = None) -> Array:
        """``form`` is how far a fraction moves when each of its coefficients changes by all of its size.

        A plant must keep a few digits on the axis, however sensitive the input is, or it may have lost a real mode.
        """
        if form is None:
            on_axis, beside = np.minimum(self._on_axis, self._few_digits), self._beside
        else:
            own = _FORM_ROUNDING * form
            if self.values.shape[2] > 1:  # another fraction of the same plant may be far less sensitive
                own = np.minimum(own, _LARGEST_ERROR * self.sensitivity)
            on_axis, beside = self._on_axis + np.minimum(own, self._few_digits), self._beside + own
        return np.asarray(self._always + np.where(self.on_axis, on_axis, beside))

    def check(self, found: Array, judge: Judge, form: Array | None = None) -> None:
        with np.errstate(all="ignore"):
            errors = np.nan_to_num(np.abs(found - self.values), nan=np.inf, posinf=np.inf)
            is_off = ~(errors <= self.limits(form))
            relative, backward = (
                np.nan_to_num(np.where(errors > 0, errors / scale, 0), nan=np.inf, posinf=np.inf)
                for scale in (self.sizes, self.sizes + self.sensitivity + (0 if form is None else form))
            )
        judge.check(float(backward.max(initial=0, where=self.on_axis)), "the error in the frequency response", np.inf)
        if is_off.any():
            judge.doubt(f"the error in the frequency response is {relative[is_off].max():.1e}")

    def check_function(self, function: Callable[[complex], Array], judge: Judge) -> None:
        try:
            with np.errstate(all="ignore"):
                found = np.array([function(z) for z in self.points])
        except (InputError, np.linalg.LinAlgError):  # it has a pole at one of the points
            found = np.full(self.values.shape, np.nan)
        self.check(found, judge)


def _sizes(system: System, moduli: Array, count: int, settings: Settings) -> Array:
    """What the error of each value is relative to. The first ``count`` points are those on the axis."""
    on_axis = moduli[:count]
    if isinstance(system, Factored):  # factors give even a tiny response accurately, so only a stop band has a floor
        has_stop_band = time_of(system) is not None or len(system.zeros) == len(system.poles)
        return np.asarray(np.maximum(moduli, 1e-5 * on_axis.max() * has_stop_band))
    units = [(np.ones(moduli.shape[1]), np.ones(moduli.shape[2]))]
    if settings.balance:  # also those in which each output and each input has a largest response of 1
        peaks = on_axis.max(axis=0)
        rows = peaks.max(axis=1, initial=0)
        units.append((rows, np.where(peaks > 0, peaks / rows[:, None], 0).max(axis=0, initial=0)))
    sizes = np.full(moduli.shape, np.inf)
    for rows, columns in units:
        largest = _largest(moduli, rows, columns)
        # Where the response all but vanishes, an error counts against its usual size.
        largest = np.maximum(largest, 1e-3 * np.median(largest[:count], axis=0))
        sizes = np.minimum(sizes, np.where(np.outer(rows, columns) > 0, largest, np.inf))
    return sizes


def check_response(system: System, product: Callable[[complex], Array], poles: Array, judge: Judge) -> None:
    Response(system, poles, judge.settings).check_function(product, judge)
