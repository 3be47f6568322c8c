"""Minimal realizations, by one route after another until one is shown to be right.

Most plants are minimal, which a quick test shows. Next come the modes, each judged by its own eigenvectors. The
orthogonal staircase is for defective poles, and for couplings that are too faint for eigenvectors to show.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain

import numpy as np
from scipy.linalg import block_diag

from polyfloat._arrays import EPS, Array, padded, transposed
from polyfloat._balancing import Balanced, column_exponents, nearest_exponents, rescaled
from polyfloat._decisions import Judge, Outcome, Settings, first_reliable
from polyfloat._response import Response, corners
from polyfloat._systems import (
    Factored,
    RationalMatrix,
    StateSpace,
    System,
    plain_realization,
    plant_like,
    system_matrix,
)
from polyfloat.pencil._cancellation import cancelled
from polyfloat.pencil._controllability import decided_minimal_part, distances, is_clearly_controllable, minimal_part
from polyfloat.pencil._modes import Modes, magnification, modes_of, parted, without_hidden_modes
from polyfloat.pencil._state_scaling import Scaled, as_a_whole, as_given, by_parts, in_units, scaled

_LEAST_GAP = 10.0
_LARGE = 60  # states, beyond which the staircases get one scaling only

Scaling = Callable[[StateSpace], Array]


def scalings(settings: Settings) -> tuple[Scaling, ...]:
    return (by_parts, as_a_whole, as_given) if settings.balance else (as_given,)


def _connected(plant: StateSpace) -> StateSpace:
    """Without the states that lie on no path of nonzero entries from an input to an output."""
    keep = np.isfinite(distances(plant.A, plant.B) + distances(plant.A.T, plant.C.T))
    if keep.all():
        return plant
    return plant_like(plant, plant.A[keep][:, keep], plant.B[keep], plant.C[:, keep], plant._feedthrough)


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
    if settings.adaptive and shown and (margins[shown - 1] < _least_margin(settings) or judge.gap < 1e4):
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
    tried, plants = set(), (plain_realization(system), plain_realization(system.T))
    for scaling in scalings(settings)[: 1 if plants[0].order > _LARGE else None]:
        for is_transposed, plant in enumerate(map(_connected, plants)):
            states = scaling(plant)
            route = is_transposed, (states / states.max(initial=0)).tobytes()
            if route in tried:
                continue
            tried.add(route)
            plant = in_units(plant, states)
            given = scaled(plant, balance=settings.balance)
            part, judge, _ = decided_minimal_part(given[:3], given.size, given.largest, settings)
            minimal = plant if len(part[0]) == plant.order else given.plant(plant, *part)
            yield Outcome(minimal.T if is_transposed else minimal, judge)


def _from_factors(G: Factored, settings: Settings) -> Iterator[Outcome[StateSpace]]:
    """The factors show what cancels, and check each plant.

    Coefficients keep a small response accurate where they hold the factors at all. A cascade always holds the poles.
    """
    reduced, cancelling, _ = cancelled(G, settings)
    response = Response(reduced, corners(reduced), settings)

    def checked(plant: StateSpace) -> Outcome[StateSpace]:
        plant, judge = in_units(plant, scalings(settings)[0](plant)), Judge(settings)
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


def minimal_systems(system: System, settings: Settings) -> Iterator[Outcome[StateSpace]]:
    """By one route after another. A plant that has lost states is checked against the input's response and modes."""
    if isinstance(system, Factored):
        yield from _from_factors(system, settings)
        return
    whole = _connected(plain_realization(system))
    balanced = in_units(whole, scalings(settings)[0](whole))
    given = scaled(balanced, balance=settings.balance)
    if not whole.order or _is_clearly_minimal(given, settings):
        yield Outcome(balanced, Judge(settings))
        return
    modes = modes_of(given.A, given.B, given.C, given.centre, settings)
    least = int((modes.margins > 10 * _least_margin(settings)).sum())

    @cache
    def response() -> Response:
        source = balanced if isinstance(system, StateSpace) else system
        return Response(source, corners(balanced, settings, modes.poles), settings)

    def checked(outcome: Outcome[StateSpace]) -> Outcome[StateSpace]:
        plant, judge, _ = outcome
        if plant.order < least:
            judge.doubt(f"the realization has {plant.order} states, but {least} modes are clearly reached and seen")
        if plant.order < whole.order and not judge.doubts:
            response().check_function(plant, judge)
            if settings.adaptive and response().is_lost_in_rounding:
                judge.doubt("a mode seems to cancel, but part of the response is lost in the rounding of the data")
            if settings.adaptive and isinstance(system, StateSpace) and _loses_an_integrator(whole, modes.poles, plant):
                judge.doubt(
                    "a pole at the origin cancels only to within the rounding of the data, and if it is real it "
                    "changes the static gain; give rtol to accept the cancellation"
                )
        return outcome

    by_modes, by_staircases = _by_modes(balanced, given, modes, settings), _by_staircases(system, settings)
    if settings.adaptive:  # beside a defective pole, eigenvectors cannot tell a faint coupling from none
        routes = (by_staircases, by_modes) if modes.is_defective.any() else (by_modes, by_staircases)
        yield from map(checked, chain(*routes))
        return
    for outcome in map(checked, chain(by_modes, by_staircases)):
        is_sound, gap = not outcome.judge.doubts, outcome.judge.gap
        if is_sound and gap < _LEAST_GAP:
            outcome.judge.doubt(f"no clear gap: what was kept is only {gap:.2g} times what was neglected")
        yield outcome
        if is_sound:  # a later route magnifies the errors of the data, and may show a gap where there is none
            return


def minimal_system(system: System, settings: Settings, *, staircase: bool = False) -> Outcome[tuple[StateSpace, None]]:
    with np.errstate(all="ignore"):
        plant, judge, _ = first_reliable(minimal_systems(system, settings))
    return Outcome((plant, None), judge)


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


def _loses_an_integrator(plant: StateSpace, poles: Array, minimal: StateSpace) -> bool:
    """Data of few digits can cancel exactly. Data that fills its doubles has been rounded, and cannot show that.

    An A without zeros has been through a change of coordinates, whose rounding left no static gain to keep.
    """
    size = np.abs(poles).max()
    integrators = (np.abs(poles) < 1e-14 * size).sum()
    if not integrators or plant.A.all() or all(map(_is_short, plant.A.flat)):
        return False
    return bool(integrators > (np.abs(np.linalg.eigvals(minimal.A)) < 1e-11 * size).sum())


def _is_short(x: complex) -> bool:
    return complex(f"{x:.12g}") == x or all((np.frexp(part)[0] * 2**40).is_integer() for part in (x.real, x.imag))
