"""Zeros are checked on the matrix itself, refined where the check finds them off, and given an error estimate.

A simple zero is checked by its Newton step and refined by the iteration of Ehrlich and Aberth. The members of a cluster
are ill conditioned but their polynomial is not, so that comes from the determinant on a circle around them.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from polyfloat._arrays import EPS, Array
from polyfloat._probes import Prober
from polyfloat._progress import report

_SMALL_STEP = 1e-13  # relative to a zero's scale
_SMALL_RESIDUAL = 1e-12  # a backward error at which an ill-conditioned zero is left alone
_ROUNDS, _SWEEPS = 8, 12
_MOST_CIRCLES = 60
_REACH = 8  # in Newton steps. The members of a ring are 2 pi of them apart
_TURN = np.exp(0.73j)  # off the axes


@dataclass(frozen=True)
class Zeros:
    """``errors`` estimate the distances to the true zeros.

    ``residuals`` are the least relative changes, in the coefficients or in a value itself, that make it a zero.
    """

    values: Array
    errors: Array
    residuals: Array
    steps: Array

    def taken(self, places: Array) -> "Zeros":
        return Zeros(**{name: array[places] for name, array in vars(self).items()})

    def updated(self, places: Array, others: "Zeros") -> "Zeros":
        fields = {name: array.copy() for name, array in vars(self).items()}
        for name, array in fields.items():
            array[places] = getattr(others, name)
        return Zeros(**fields)


def as_given(values: Array) -> Zeros:
    """Values that the caller stated are off by their rounding alone."""
    return Zeros(values + 0j, EPS * np.abs(values), np.zeros(len(values)), np.zeros(len(values), complex))


NO_ZEROS = as_given(np.zeros(0))


def joined_zeros(parts: list[Zeros]) -> Zeros:
    return Zeros(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in vars(NO_ZEROS)})


def measured(values: Array, steps: Array, conditions: Array, noise: Array, floor: float) -> Zeros:
    """From the fields of a `Probe` at each value."""
    lengths = np.abs(steps)
    residuals = np.fmin(1 / conditions, lengths / np.maximum(np.abs(values), floor))
    errors = lengths * (1 + noise) + EPS * np.abs(values)
    return Zeros(values, np.fmin(errors, np.inf), np.fmin(residuals, np.inf), np.nan_to_num(steps))


def probed(probe: Prober, values: Array) -> Zeros:
    _, steps, conditions, noise = probe.at(values)
    return measured(values, steps, conditions, noise, probe.floor)


def completed(values: Array, count: int, probe: Prober) -> Array:
    """As many starting values as there are zeros. Those that a reduction lost lie far out."""
    values = values[np.isfinite(values)]
    values = values[np.argsort(np.abs(values))][:count]
    radius = max(2.0 ** min(probe.span.high, 1000), 2 * np.abs(values).max(initial=0))
    missing = count - len(values)
    return np.concatenate([values, radius * _TURN * np.exp(2j * np.pi * np.arange(missing) / max(missing, 1))])


def spread_by_growth(probe: Prober, count: int) -> Array:
    """Starting values that need no reduction: the growth of the determinant on a circle counts the zeros inside."""
    exponents = np.arange(probe.span.low - 2, probe.span.high + 5)
    radii = np.exp2(exponents[:: len(exponents) // _MOST_CIRCLES + 1] * 1.0)
    _, steps, _, noise = probe.at(radii * _TURN)
    inside = np.where(noise < 0.01, np.nan_to_num((radii * _TURN / steps).real), 0)
    inside = np.maximum.accumulate(np.clip(np.round(inside), 0, count)).astype(int)
    inside[-1] = count
    circles = [
        0.7 * radius * np.exp(1j * (k + 0.4 + 2 * np.pi * np.arange(number) / max(number, 1)))
        for k, (radius, number) in enumerate(zip(radii, np.diff(inside, prepend=0)))
    ]
    return np.concatenate(circles)


def needs_refining(zeros: Zeros, floor: float, one: float) -> Array:
    """A zero near 1 counts from there, as in a plant that is sampled fast. ``one`` is 1 in the units of the values.

    The errors of ill-conditioned zeros offset each other in their polynomial, and moving one alone would spoil that.
    """
    sizes, lengths = np.abs(zeros.values), np.abs(zeros.steps)
    scales = np.minimum(np.maximum(sizes, floor), np.abs(zeros.values - one))
    is_movable = (lengths > _SMALL_STEP * scales) & (lengths > 0.7 * EPS * sizes) & (zeros.residuals > EPS)
    is_well_conditioned = zeros.errors - lengths <= _SMALL_STEP * np.maximum(sizes, floor)
    result: Array = (zeros.residuals > _SMALL_RESIDUAL) | (is_movable & is_well_conditioned)
    return result


def is_sharp(zeros: Zeros, floor: float) -> Array:
    result: Array = zeros.errors <= 10 * _SMALL_STEP * np.maximum(np.abs(zeros.values), floor)
    return result


def _differences(points: Array, values: Array) -> Array:
    differences: Array = points[:, None] - values
    return differences


def _can_improve(zeros: Zeros) -> Array:
    """Whether the Newton step stands clear of the noise."""
    result: Array = (zeros.errors < 1.2 * np.abs(zeros.steps)) & (zeros.residuals > EPS)
    return result


def _aberth(probe: Prober, zeros: Zeros, active: Array, one: float) -> Zeros:
    """Newton's steps on the determinant divided by the other zeros, so that no two values go to the same one."""
    for sweep in range(_SWEEPS):
        places = np.flatnonzero(active)
        if not len(places) or not probe.can_afford(len(places)):
            break
        report("refining the zeros", len(active) - len(places), len(active))
        gaps = _differences(zeros.values[places], zeros.values)
        pulls = np.where(gaps == 0, 0, 1 / gaps).sum(axis=1)
        moves = np.nan_to_num(1 / (1 / zeros.steps[places] - pulls), nan=0, posinf=0, neginf=0)
        if not sweep:  # equal values could never part, nor real ones leave the axis, nor a conjugate pair reach it
            nearest = np.sort(np.abs(gaps), axis=1)[:, 1:].min(axis=1, initial=np.inf)
            is_far = np.abs(zeros.steps[places]) > 0.01 * nearest
            moves += is_far * 0.2 * np.abs(moves) * np.exp(2.4j * (places + 1))
        zeros = zeros.updated(places, probed(probe, zeros.values[places] - moves))
        active = active & (needs_refining(zeros, probe.floor, one) | _can_improve(zeros))
    return zeros


def clusters(zeros: Zeros, floor: float) -> list[Array]:
    """The places of each set of two or more values that their errors do not tell apart."""
    distances = np.abs(_differences(zeros.values, zeros.values))
    np.fill_diagonal(distances, np.inf)
    # On a multiple zero the first-order error means nothing, so it reaches no further than the next value.
    rounding = np.minimum(_REACH * zeros.errors, 2 * distances.min(axis=1, initial=np.inf))
    radii = _REACH * np.abs(zeros.steps) + rounding + _SMALL_STEP * np.maximum(np.abs(zeros.values), floor)
    links = distances <= radii[:, None] + radii
    if not links.any():
        return []
    labels = connected_components(links, directed=False)[1]
    return [np.flatnonzero(labels == label) for label in np.flatnonzero(np.bincount(labels) > 1)]


def quotients(probe: Prober, values: Array, points: Array) -> tuple[Array, Array, Array]:
    """The determinant over the polynomial of these values, relative to that at the point with the least noise.

    Also the condition and the noise at each point, to which the rounding of the values adds.
    """
    logarithms, _, conditions, noise = probe.at(points)
    differences = _differences(points, values)
    own = (np.maximum(np.abs(values), probe.floor) / np.abs(differences)).sum(axis=1)
    noise = np.fmin(noise + EPS * (own + np.abs(logarithms)), np.inf)
    logarithms = logarithms - np.log(differences).sum(axis=1)
    return np.exp(logarithms - logarithms[noise.argmin()]), conditions + own, noise


def _radii(probe: Prober, zeros: Zeros, places: Array) -> tuple[complex, float, float]:
    """The centre of a cluster, and the radii of a tight circle and of a wide one that part it from the others."""
    members, others = zeros.values[places], np.delete(zeros.values, places)
    centre = members.mean()
    scale = max(abs(centre), probe.floor)
    tight = max(2 * np.abs(members - centre).max(), _SMALL_STEP * scale)
    return centre, tight, max(min(np.abs(others - centre).min(initial=np.inf) / 2, scale), tight)


def _as_multiple(zeros: Zeros, places: Array, value: complex, error: float) -> Zeros:
    fields = value, error + EPS * abs(value), EPS, 0
    return zeros.updated(places, Zeros(*(np.full(len(places), x) for x in fields)))


def _collapsed(probe: Prober, zeros: Zeros, places: Array) -> Zeros | None:
    """One multiple zero at the mean, if a few values of the determinant around it cannot tell the difference."""
    centre, tight, wide = _radii(probe, zeros, places)
    trial = _as_multiple(zeros, places, centre, 0)
    near = tight * max(0.5 ** (1 - 8 / len(places)), 0.5) if len(places) > 8 else tight  # high powers fade fast
    ratios, _, noise = quotients(
        probe, trial.values, centre + np.outer([near, wide], _TURN ** np.array([1, 3, 6])).ravel()
    )
    if noise.min() < 0.01 and (~(np.abs(ratios - 1) > 2 * (noise + noise.min()))).all():
        reach = min(near * noise[:3].max() ** (1 / len(places)), wide * noise[3:].max() ** (1 / len(places)))
        return _as_multiple(zeros, places, centre, 2 * reach)
    return None


def _polynomial_on_circle(
    probe: Prober, others: Array, centre: complex, radius: float, degree: int
) -> tuple[Array, float]:
    """The monic polynomial of the cluster in ``(s - centre) / radius``, ascending, and its coefficients' error."""
    count = degree + 3
    turns = _TURN * np.exp(2j * np.pi * np.arange(count) / count)
    points = centre + radius * turns
    values, _, noise = quotients(probe, others, points)
    coefficients = np.fft.fft(values) / _TURN ** np.arange(count)
    rounding = noise.mean() * np.abs(values).sum()
    error = max(rounding, 4 * np.abs(coefficients[degree + 1 :]).max()) / abs(coefficients[degree])
    return coefficients[: degree + 1] / coefficients[degree], float(np.fmin(error, np.inf))


def _settled_cluster(probe: Prober, zeros: Zeros, places: Array) -> Zeros:
    """The zeros of the cluster's polynomial."""
    members, others, k = zeros.values[places], np.delete(zeros.values, places), len(places)
    centre, tight, wide = _radii(probe, zeros, places)
    # Each coefficient comes from the circle on which its error is least. The unit is the wide radius.
    coefficients, errors = np.zeros(k + 1, complex), np.full(k + 1, np.inf)
    for radius in {tight, wide}:
        found, error = _polynomial_on_circle(probe, others, centre, radius, k)
        units = (radius / wide) ** np.arange(k, -1.0, -1)
        is_better = (error * units < errors) & (error < 0.01)
        coefficients[is_better], errors[is_better] = (found * units)[is_better], (error * units)[is_better]
    if not np.isfinite(errors).all():
        return zeros

    fits = (np.abs(np.poly((members - centre) / wide)[::-1] - coefficients) <= 2 * errors).all()
    if fits and np.isfinite(zeros.errors[places]).all():
        return zeros
    zeros = zeros.updated(places, probed(probe, centre + wide * np.roots(coefficients[::-1])))
    return _collapsed(probe, zeros, places) or zeros


def refined(probe: Prober, zeros: Zeros, one: float) -> Zeros:
    """The zeros of a matrix without a determinant are refined only where they are simple."""
    for round_ in range(_ROUNDS):
        active, groups = needs_refining(zeros, probe.floor, one), clusters(zeros, probe.floor)
        if round_ and not active.any():
            break
        if active.any() and probe.can_afford(_SWEEPS * len(active)):  # moving some spoils how their errors offset
            active |= _can_improve(zeros)
        if not round_ or not probe.is_regular:  # a ring of QZ has a good polynomial, which single steps would spoil
            for places in groups:
                active[places] = False
        zeros = _aberth(probe, zeros, active, one)
        if not probe.is_regular:
            break
        for places in clusters(zeros, probe.floor) if active.any() else groups:
            if not active[places].any() and is_sharp(zeros, probe.floor)[places].all():
                continue
            if probe.can_afford(6) and (multiple := _collapsed(probe, zeros, places)):
                zeros = multiple
            elif probe.can_afford(2 * len(places) + 6):
                zeros = _settled_cluster(probe, zeros, places)
    return zeros


def _conjugate_partners(values: Array) -> Array:
    """For each value the place of its conjugate, which is its own for a real one. The nearest pairs go first."""
    distances = np.abs(_differences(values, values.conj()))
    places, partners = np.arange(len(values)), distances.argmin(axis=1)
    is_free = partners[partners] != places
    for k in sorted(places[is_free], key=lambda k: distances[k].min()):
        if is_free[k]:
            partner = np.where(is_free, distances[k], np.inf).argmin()
            partner = k if distances[k, k] <= distances[k, partner] else partner
            partners[k], partners[partner], is_free[[k, partner]] = partner, k, False
    return np.asarray(partners)


def tidied(zeros: Zeros, floor: float, is_real: bool) -> Zeros:
    """With exact conjugate pairs for a real matrix, and exactly 0 for what is so within rounding."""
    values, errors = zeros.values, zeros.errors
    values = np.where((np.abs(values) <= 2 * errors) & (np.abs(values) <= _SMALL_STEP * floor), 0, values)
    if is_real:
        partners = _conjugate_partners(values)
        values = values / 2 + values[partners].conj() / 2
        errors = np.maximum(errors, errors[partners])
    moves = np.abs(values - zeros.values)
    # A move past the error estimate shows that the estimate was wrong.
    shares = np.where(moves > 4 * errors, moves / np.maximum(np.abs(values), floor), 0)
    return replace(
        zeros, values=values, errors=np.maximum(errors, moves), residuals=np.maximum(zeros.residuals, shares)
    )
