"""The values of the zeros. A reduction proposes them, and the determinant of the matrix itself decides."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array
from polyfloat._balancing import Balanced, balanced, centred, rescaled, without_lost_terms
from polyfloat._checks import counted_zeros
from polyfloat._decisions import ROUNDING, Judge, Outcome, Settings, first_reliable
from polyfloat._probes import Prober
from polyfloat._progress import report
from polyfloat.pencil._eigenstructure import Eigenstructure, proposals, ranked_eigenstructure, reduced_at
from polyfloat.pencil._eigenvectors import LARGE, zeros_by_eigenvectors
from polyfloat.pencil._minors import common_zeros
from polyfloat.pencil._normal_rank import Ranked
from polyfloat.pencil._refinement import (
    NO_ZEROS,
    Zeros,
    clusters,
    completed,
    is_sharp,
    probed,
    quotients,
    refined,
    spread_by_growth,
    tidied,
)

_LARGEST_ERROR = 1e-10
_VAGUE = 0.05  # a relative error
_MOST_SCALES, _MOST_SUSPECTS = 8, 6
_DIRECTION = np.exp(1.37j)


def _test_points(zeros: Zeros, floor: float) -> Array:
    """At each scale of the zeros, and on the way there from those that are least certain."""
    scales = np.maximum(np.abs(zeros.values), floor)
    exponents = np.unique(np.round(np.log2(scales)))
    points = [*(1.3 * _DIRECTION * np.exp2(exponents[:: len(exponents) // _MOST_SCALES + 1])), 5j * scales.max()]
    points += [2j * zeros.errors[np.isfinite(zeros.errors)].max(initial=floor)]  # rounding may blur all of those
    suspects: list[int] = []
    for k in np.argsort(-zeros.errors / scales):
        is_new = all(abs(zeros.values[k] - zeros.values[j]) > 4 * zeros.errors[j] for j in suspects)
        if is_new and len(suspects) < _MOST_SUSPECTS:
            suspects.append(k)
            nearest = np.clip(4 * zeros.errors[k], 1e-8 * scales[k], scales[k])
            points += list(zeros.values[k] + _DIRECTION * np.geomspace(nearest, scales[k], 5)[:-1])
    return np.array(points)


def _error_together(probe: Prober, zeros: Zeros) -> float:
    """The backward error that it takes to make the determinant a constant times the polynomial of these values."""
    ratios, conditions, noise = quotients(probe, zeros.values, _test_points(zeros, probe.floor))
    if not (noise < 0.01).any():
        return np.inf
    # Where the elimination loses more than the rounding of the data does, that much cannot count against the values.
    changes = np.maximum(np.abs(np.log(ratios)) - 4 * (noise + noise.min()), 0)
    return float((changes / (conditions + conditions[noise.argmin()]))[noise < 0.01].max())


def _judged(probe: Prober, zeros: Zeros, settings: Settings) -> Outcome[Zeros]:
    judge = Judge(settings)
    if not np.isfinite(zeros.values).all():
        judge.check(np.inf, "the backward error of a zero")
        return Outcome(zeros, judge)
    zeros = tidied(zeros, probe.floor, np.isrealobj(probe.P))
    if not probe.is_regular:
        judge.check(float(zeros.residuals.max()), "the backward error of a zero")
        return Outcome(zeros, judge)
    is_multiple = zeros.steps == 0  # the determinant around it has confirmed such a value
    scales = np.maximum(np.abs(zeros.values + probe.origin), probe.floor)
    if ((zeros.errors > _VAGUE * scales) & ~is_multiple).any():
        judge.doubt("a zero has hardly a digit that the rounding of the data leaves alone")
    judge.check(float(zeros.residuals.max()), "the backward error of a zero", _LARGEST_ERROR)
    are_apart = is_sharp(zeros, probe.floor).all() and not clusters(zeros, probe.floor)
    are_one = is_multiple.all() and not np.ptp(zeros.values)
    if not judge.doubts and not are_apart and not are_one:
        judge.check(_error_together(probe, zeros), "the backward error of the zeros together", _LARGEST_ERROR)
    return Outcome(zeros, judge)


def _attempts(
    scaled: Balanced, rank: int, count: int, starts: Callable[[], Array], settings: Settings, *, is_whole: bool = True
) -> Iterator[Outcome[Zeros]]:
    """In the units of the balanced matrix. Unless the zeros are the ``whole`` of the determinant's, it is not used."""
    P, one = scaled.P, np.ldexp(1.0 - scaled.centre, -scaled.variable)
    is_exact = settings.balance and not settings.noise
    probe = Prober(P, rank, origin=scaled.origin)

    def checked(zeros: Zeros) -> Iterator[Outcome[Zeros]]:
        yield _judged(probe, refined(probe, zeros, one), settings)
        yield _judged(probe, zeros, settings)

    report("finding the zeros")
    if is_whole and probe.is_regular and rank >= LARGE and (zeros := zeros_by_eigenvectors(probe, count)):
        yield from checked(zeros)
    values = starts()
    if is_whole and (probe.is_regular or (is_exact and settings.adaptive)):
        yield from checked(probed(probe, completed(values, count, probe)))
    if is_whole and is_exact and probe.is_regular and probe.can_afford(20 * count):
        yield _judged(probe, refined(probe, probed(probe, spread_by_growth(probe, count)), one), settings)
    if not (is_whole and is_exact and settings.adaptive):  # the caller's tolerance is one for the norm
        probe = Prober(P, rank, by_norm=True)
        yield _judged(probe, probed(probe, values), settings)


def _unscaled(outcome: Outcome[Zeros], scaled: Balanced) -> Outcome[Zeros]:
    zeros = outcome.value
    values, errors = (rescaled(x.reshape(1, 1, -1), scaled.variable).ravel() for x in (zeros.values, zeros.errors))
    if not scaled.centre and ((np.abs(values) < np.finfo(float).tiny) & (zeros.values != 0)).any():
        outcome.judge.doubt("a zero underflows the range of doubles")
    return Outcome(replace(zeros, values=values + scaled.centre, errors=errors + EPS * scaled.centre), outcome.judge)


@np.errstate(all="ignore")
def checked_zeros(found: Eigenstructure, judge: Judge) -> Zeros:
    """The zeros that a staircase has counted. Their backward errors and doubts go into the judge's record."""
    if not found.zero_count:
        return NO_ZEROS
    scaled, settings = found.balanced, judge.settings

    def attempts() -> Iterator[Outcome[Zeros]]:
        yield from _attempts(scaled, found.rank, found.zero_count, found.eigenvalues, settings, is_whole=found.is_whole)
        if (cleaned := found.without_strays) is not None:
            yield from _attempts(cleaned, found.rank, found.zero_count, found.eigenvalues, settings)

    zeros, steps, _ = _unscaled(first_reliable(attempts()), scaled)
    judge.include(steps)
    return zeros


@np.errstate(all="ignore")
def matrix_zeros(ranked: Ranked, settings: Settings) -> Outcome[tuple[Zeros, int]]:
    """The zeros and the rank. Where the determinant shows its degree, no staircase need decide on a rank."""
    scaled, rank = ranked.scaled, ranked.rank
    if settings.is_strict and ranked.is_regular and ranked.cleaned is None:
        count, is_certain = counted_zeros(ranked.probe)
        if is_certain and not count:
            return Outcome((NO_ZEROS, rank), ranked.judge)
        if is_certain:
            scaled = next(proposals(ranked, settings))
            attempts = _attempts(
                scaled, rank, count, lambda: reduced_at(scaled, rank, settings).eigenvalues(), settings
            )
            zeros, judge, _ = _unscaled(first_reliable(attempts), scaled)
            judge.include(ranked.judge)
            return Outcome((zeros, rank), judge)
    found, judge, _ = ranked_eigenstructure(ranked, settings, full=False)
    zeros = checked_zeros(found, judge)
    if judge.doubts and (rescued := _by_minors(ranked.for_structure(), settings)):
        return Outcome((rescued.value, found.rank), rescued.judge)
    return Outcome((zeros, found.rank), judge)


def _by_minors(ranked: Ranked, settings: Settings) -> Outcome[Zeros] | None:
    """Simple zeros need no staircase, which a long chain may defeat."""
    if not settings.is_strict or ranked.is_regular or ranked.judge.doubts or not ranked.rank:
        return None
    scaled = ranked.centred or ranked.scaled
    zeros, floor, is_complete, _ = common_zeros(scaled, ranked.rank)
    if not is_complete or (zeros.residuals > ROUNDING).any() or (ranked.is_sampled_fast and len(zeros.values)):
        return None
    judge = Judge(settings)
    judge.include(ranked.judge)
    zeros = tidied(zeros, floor, np.isrealobj(scaled.P)) if len(zeros.values) else zeros
    judge.check(float(zeros.residuals.max(initial=0)), "the backward error of a zero")
    return _unscaled(Outcome(zeros, judge), scaled)


@np.errstate(all="ignore")
def eigenvalues(A: Array, judge: Judge) -> Zeros:
    """The zeros of ``sI - A``. Their count is known, so the strays of A are data as far as they can be followed."""
    settings, n = judge.settings, len(A)
    pencil = np.array([-A, np.eye(n)])

    def attempts(P: Array) -> Iterator[Outcome[Zeros]]:
        scaled = (settings.balance and centred(P)) or balanced(P, settings.balance)

        def starts() -> Array:
            M = np.nan_to_num(-scaled.P[0] / scaled.P[1].diagonal()[:, None])
            return np.asarray(linalg.eigvals(M, check_finite=False))

        for outcome in _attempts(scaled, n, n, starts, settings):
            yield _unscaled(outcome, scaled)

    def readings() -> Iterator[Outcome[Zeros]]:
        yield from attempts(pencil)
        if settings.balance and ((rest := without_lost_terms(A[None])[0]) != A).any():
            yield from attempts(np.array([-rest, np.eye(n)]))

    zeros, steps, _ = first_reliable(readings())
    judge.include(steps)
    return zeros


@np.errstate(all="ignore")
def confirmed_zeros(P: Array, rank: int, values: Array, judge: Judge) -> Zeros:
    """Values that were found from other data, checked one by one on a matrix that has them among its zeros."""
    if not len(values):
        return NO_ZEROS
    scaled = balanced(P, judge.settings.balance)
    probe = Prober(scaled.P, rank, by_norm=not judge.settings.balance, has_determinant=False)
    zeros = probed(probe, rescaled(values.reshape(1, 1, -1), -scaled.variable).ravel())
    judge.check(float(zeros.residuals.max()), "the backward error of a zero in the coefficients")
    for places in clusters(zeros, probe.floor):
        zeros.errors[places] = zeros.errors[places].max() * len(places)
    return _unscaled(Outcome(zeros, judge), scaled).value
