"""Minimal realizations, by one route after another until one is shown to be right.

Most plants are minimal, which a quick test shows. Next come the modes, each judged by its own eigenvectors. The
orthogonal staircase is for defective poles, and for couplings that are too faint for eigenvectors to show.
"""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import chain

import numpy as np
from scipy.linalg import block_diag

from polyfloat._arrays import EPS, Array, padded, transposed
from polyfloat._balancing import Balanced, column_exponents, nearest_exponents, rescaled, times_two_to
from polyfloat._decisions import ROUNDING, Judge, Outcome, Settings, decide, first_reliable
from polyfloat._progress import report
from polyfloat._range import require_finite, within_range
from polyfloat._response import Response, corners
from polyfloat._systems import (
    Factored,
    RationalMatrix,
    StateSpace,
    System,
    data_of,
    plain_realization,
    plant_like,
    system_matrix,
)
from polyfloat.pencil._cancellation import cancelled
from polyfloat.pencil._controllability import decided_minimal_part, distances, is_clearly_controllable, minimal_part
from polyfloat.pencil._modes import Modes, magnification, modes_of, parted, without_hidden_modes
from polyfloat.pencil._state_scaling import Scaled, in_units, scaled, scalings

_LEAST_GAP, _LEAST_STATED_GAP = 1e4, 10.0  # between the modes kept and dropped; the second with a tolerance
_LARGE = 60  # states, beyond which the staircases get one scaling only


def _connected(plant: StateSpace) -> StateSpace:
    """Without the states that lie on no path of nonzero entries from an input to an output."""
    keep = np.isfinite(distances(plant.A, plant.B) + distances(plant.A.T, plant.C.T))
    if keep.all():
        return plant
    return plant_like(plant, plant.A[keep][:, keep], plant.B[keep], plant.C[:, keep], plant._feedthrough)


def _balanced(plant: StateSpace, settings: Settings) -> StateSpace:
    require_finite(*data_of(plant))
    return in_units(plant, scalings(settings)[0](plant))


def minimal_plant(plant: StateSpace, judge: Judge) -> StateSpace:
    """By the staircases alone."""
    plant = _connected(plant)
    given = scaled(plant, balance=judge.settings.balance)
    A, B, C = minimal_part(given.A, given.B, given.C, given.size, judge)
    return plant if len(A) == plant.order else given.plant(plant, A, B, C)


def _is_clearly_minimal(given: Scaled, settings: Settings) -> bool:
    pairs = (given.A, given.B), (given.A.T, given.C.T)
    return all(is_clearly_controllable(A, B, given.centre, settings) for A, B in pairs)


def _by_modes(plant: StateSpace, given: Scaled, modes: Modes, settings: Settings) -> Iterator[Outcome[StateSpace]]:
    """Nothing, unless each mode is known to be hidden or not, or else defective. Those go through the staircases."""
    margins, judge = np.sort(modes.margins[~modes.is_defective])[::-1], Judge(settings)
    if not len(margins) or np.isnan(margins).any():
        return
    shown = judge.rank(margins, "the order of a realization")
    if settings.adaptive and shown and (margins[shown - 1] < _least_margin(settings) or judge.gap < _LEAST_GAP):
        return
    A, B, C = given.A, given.B, given.C
    if modes.is_defective.any():
        simple, (F, G, H) = parted(A, B, C, modes, settings.threshold)
        before, after = magnification(modes, B, given.largest), magnification(modes.T, C.T, given.largest)
        defective = F, G / before, H / after
        (F, G, H), steps, _ = decided_minimal_part(defective, given.size, given.largest, judge.derived())
        judge.include(steps)
        if len(F) < modes.is_defective.sum():
            A, B, C = block_diag(simple[0], F), np.vstack([simple[1], G * before]), np.hstack([simple[2], H * after])
            yield Outcome(given.plant(plant, A, B, C), judge)
            return
    if shown < len(margins):
        plant = given.plant(plant, *without_hidden_modes(A, B, C, modes, settings.threshold))
    yield Outcome(plant, judge)


def _least_margin(settings: Settings) -> float:
    """Above this, a mode is surely there."""
    return max(settings.threshold, EPS) * (100 if settings.adaptive else 1)


def _by_staircases(system: System, settings: Settings) -> Iterator[Outcome[StateSpace]]:
    """With the inputs or the outputs first, and with the states in one scaling after another."""

    def run(model: System, states: Array, judge: Judge) -> StateSpace:
        return minimal_plant(in_units(plain_realization(model, *map(judge.data, data_of(model))), states), judge)

    def with_tolerance(model: System, states: Array) -> Outcome[StateSpace]:
        plant = _connected(in_units(plain_realization(model), states))
        given = scaled(plant, balance=settings.balance)
        (A, B, C), judge, _ = decided_minimal_part(given[:3], given.size, given.largest, settings)
        return Outcome(plant if len(A) == plant.order else given.plant(plant, A, B, C), judge)

    tried = set()
    for scaling in scalings(settings)[: 1 if plain_realization(system).order > _LARGE else None]:
        for model in (system, system.T):
            states = scaling(plain_realization(model))
            route = model is system, (states / states.max(initial=0)).tobytes()
            if route in tried:
                continue
            tried.add(route)
            report("minimal realization by staircases", len(tried))
            plant, judge, _ = (
                decide(partial(run, model, states), settings) if settings.adaptive else with_tolerance(model, states)
            )
            yield Outcome(plant if model is system else plant.T, judge)


def _from_factors(G: Factored, settings: Settings) -> Iterator[Outcome[StateSpace]]:
    """The factors show what cancels, and check each plant.

    Coefficients keep a small response accurate where they hold the factors at all. A cascade always holds the poles.
    """
    reduced, cancelling, _ = cancelled(G, settings)
    response = Response(reduced, corners(reduced), settings)

    def checked(plant: StateSpace) -> Outcome[StateSpace]:
        plant, judge = _balanced(plant, settings), Judge(settings)
        judge.include(cancelling)
        response.check_function(plant, judge)
        return Outcome(plant, judge)

    numerator, denominator = reduced.coefficients()
    if np.isfinite(numerator).all() and np.isfinite(denominator).all():
        companion = plain_realization(RationalMatrix(numerator, denominator, dt=G.dt, variable=G.variable))
        for plant in (companion, companion.T):
            outcome = checked(plant)
            if not outcome.judge.doubts:
                yield outcome
    yield checked(plain_realization(reduced))


def _has_lost_digits(system: System) -> bool:
    """Whether the division of a rational matrix has cancelled, so that its realization's entries are not data."""
    if not isinstance(system, RationalMatrix):
        return False
    shaken = map(Judge(Settings(), shaking=1).data, data_of(system))
    C, again = plain_realization(system).C, plain_realization(system, *shaken).C
    return bool((np.abs(again - C) > 100 * ROUNDING * np.abs(C))[C != 0].any())


def _underflows(system: System) -> bool:
    try:
        with np.errstate(under="raise"):
            plain_realization(system)
    except FloatingPointError:
        return True
    return False


class _Checks:
    """What a realization must pass if it has lost states."""

    def __init__(self, system: System, whole: StateSpace, poles: Array, least: int, settings: Settings) -> None:
        self._system, self._whole, self._poles, self._least, self._settings = system, whole, poles, least, settings

    @cached_property
    def _response(self) -> Response:
        source = self._whole if isinstance(self._system, StateSpace) else self._system
        return Response(source, corners(self._system, self._settings, self._poles), self._settings)

    def __call__(self, outcome: Outcome[StateSpace]) -> Outcome[StateSpace]:
        (plant, judge, _), least = outcome, self._least
        if plant.order < least:
            judge.doubt(f"the realization has {plant.order} states, but {least} modes are clearly reached and seen")
        if plant.order == self._whole.order or judge.doubts:
            return outcome
        self._response.check_function(plant, judge)
        if not self._settings.adaptive:
            return outcome
        if self._response.is_lost_in_rounding:
            judge.doubt("a mode seems to cancel, but part of the response is lost in the rounding of the data")
        if isinstance(self._system, StateSpace) and _loses_an_integrator(self._system.A, self._poles, plant):
            judge.doubt(
                "a pole at the origin cancels only to within the rounding of the data, and if it is real it "
                "changes the static gain; give rtol to accept the cancellation"
            )
        return outcome


def _routes(system: System, settings: Settings) -> Iterator[Outcome[StateSpace]]:
    whole = _balanced(_connected(plain_realization(system)), settings)
    given, is_data = scaled(whole, balance=settings.balance), not (settings.adaptive and _has_lost_digits(system))
    if is_data and (not whole.order or _is_clearly_minimal(given, settings)):
        yield Outcome(whole, Judge(settings))
        return
    report("modes of the plant")
    modes = modes_of(given.A, given.B, given.C, given.centre, settings)
    least = int((modes.margins > 10 * _least_margin(settings)).sum()) if is_data else 0
    checked = _Checks(system, whole, times_two_to(modes.poles, given.time), least, settings)
    by_modes, by_staircases = _by_modes(whole, given, modes, settings), _by_staircases(system, settings)
    if not is_data:
        yield from map(checked, by_staircases)
    elif not settings.adaptive:
        yield from _up_to_the_first_sound(map(checked, chain(by_modes, by_staircases)))
    elif modes.is_defective.any():  # beside such a pole, eigenvectors cannot tell a faint coupling from none
        yield from map(checked, chain(by_staircases, by_modes))
    else:
        yield from map(checked, chain(by_modes, by_staircases))


def _up_to_the_first_sound(outcomes: Iterator[Outcome[StateSpace]]) -> Iterator[Outcome[StateSpace]]:
    """With a tolerance, later routes magnify the errors of the data, and may show a gap where there is none."""
    for outcome in outcomes:
        is_sound, gap = not outcome.judge.doubts, outcome.judge.gap
        if is_sound and gap < _LEAST_STATED_GAP:
            outcome.judge.doubt(f"no clear gap: what was kept is only {gap:.2g} times what was neglected")
        yield outcome
        if is_sound:
            return


def minimal_systems(system: System, settings: Settings) -> Iterator[Outcome[StateSpace]]:
    """By one route after another, each with its record."""
    if isinstance(system, Factored):
        yield from _from_factors(system, settings)
        return
    underflows = _underflows(system)
    for outcome in _routes(system, settings):
        if underflows:
            outcome.judge.doubt("the realization underflows the range of doubles")
        yield outcome


def minimal_system(system: System, settings: Settings) -> Outcome[StateSpace]:
    with within_range(system):
        return first_reliable(minimal_systems(system, settings))


def normalized_system_matrix(plant: StateSpace) -> Balanced:
    """Scaled by norms alone, for a plant whose small entries may be rounding errors."""
    n, P = plant.order, padded(system_matrix(plant), 2)
    time = int(nearest_exponents(np.abs(plant.A).sum(axis=0).max(initial=0)))
    rows, columns = np.zeros(P.shape[1], int), np.zeros(P.shape[2], int)
    rows[:n] = -time
    above = rescaled(P, rows, 0, time)
    columns[n:] = np.where(plant.B.any(axis=0), column_exponents(above[:, :n, n:]), column_exponents(above[:, :, n:]))
    rows[n:] = column_exponents(transposed(rescaled(P, rows, columns, time)[:, n:]))
    return Balanced(rescaled(P, rows, columns, time), rows, columns, time)


def _loses_an_integrator(A: Array, poles: Array, minimal: StateSpace) -> bool:
    """Data of few digits can cancel exactly. Data that fills its doubles has been rounded, and cannot show that.

    An A without zeros has been through a change of coordinates, whose rounding left no static gain to keep.
    """
    size = np.abs(poles).max()
    integrators = (np.abs(poles) < 1e-14 * size).sum()
    if not integrators or A.all() or all(map(_is_short, A.flat)) or not np.isfinite(minimal.A).all():
        return False
    return bool(integrators > (np.abs(np.linalg.eigvals(minimal.A)) < 1e-11 * size).sum())


def _is_short(x: complex) -> bool:
    return complex(f"{x:.12g}") == x or all((np.frexp(part)[0] * 2**40).is_integer() for part in (x.real, x.imag))
