"""Minimal realizations, by one route after another until one is shown to be right.

Most plants are minimal, which a quick test shows. Next come the modes, each judged by its own eigenvectors. The
orthogonal staircase is for defective poles, and for couplings that are too faint for eigenvectors to show.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from polyfloat._arrays import EPS, Array, padded, transposed
from polyfloat._balancing import Balanced, column_exponents, nearest_exponents, rescaled
from polyfloat._decisions import Judge, Outcome, Settings, decide, first_reliable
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
from polyfloat.pencil._controllability import controllable_part, distances, is_clearly_controllable
from polyfloat.pencil._modes import Modes, modes_of, without_modes
from polyfloat.pencil._state_scaling import as_a_whole, as_given, by_parts, in_units, scaled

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
    """By two staircases. A plant that is minimal keeps its coordinates, and with them its exact zeros."""
    plant = _connected(plant)
    given = scaled(plant, balance=judge.settings.balance)
    A, C, B, _ = controllable_part(given.A.T, given.C.T, given.B.T, judge, (given.size, 1.0))
    if len(A) == plant.order:  # nothing was unobservable, so the rounding errors of finding that out can be dropped
        A, C, B = given.A.T, given.C.T, given.B.T
    A, B, C, _ = controllable_part(A.T, B.T, C.T, judge, (given.size, 1.0))
    if len(A) == plant.order:
        return plant
    A, B, C = (np.where(np.abs(M) > 8 * EPS * scale, M, 0) for M, scale in ((A, given.size), (B, 1), (C, 1)))
    return given.plant(plant, A, B, C)


def _is_clearly_minimal(plant: StateSpace, settings: Settings) -> bool:
    A, B, C, centre, _, _ = scaled(plant, balance=settings.balance)
    return all(is_clearly_controllable(*pair, centre, settings) for pair in ((A, B), (A.T, C.T)))


def _by_modes(plant: StateSpace, settings: Settings) -> tuple[Modes, Outcome[StateSpace] | None]:
    """There is no outcome unless each mode is known to be hidden or not."""
    given, judge = scaled(plant, balance=settings.balance), Judge(settings)
    modes = modes_of(given.A, given.B, given.C, given.centre, settings)
    if np.isnan(modes.margins).any():
        return modes, None
    margins = np.sort(modes.margins)[::-1]
    order = judge.rank(margins, "the order of a realization")
    if (order and margins[order - 1] < _least_margin(settings)) or judge.gap < (1e4 if settings.adaptive else 10):
        return modes, None
    if order == plant.order:
        return modes, Outcome(plant, judge)
    unreached, unseen = modes.unreached <= settings.threshold, modes.unseen <= settings.threshold
    reduced = without_modes(given.A, given.B, given.C, modes, unreached, unseen)
    return modes, Outcome(given.plant(plant, *reduced), judge)


def _least_margin(settings: Settings) -> float:
    """Above this, a mode is surely there."""
    return max(settings.threshold, EPS) * (100 if settings.adaptive else 1)


def _by_staircases(system: System, settings: Settings) -> Iterator[Outcome[StateSpace]]:
    """With the inputs or the outputs first, and with the states in one scaling after another."""

    def run(model: System, states: Array, judge: Judge) -> StateSpace:
        realized = plain_realization(model, *map(judge.data, data_of(model)))
        plant = minimal_plant(in_units(realized, states), judge)
        return plant if model is system else plant.T

    tried = set()
    for scaling in scalings(settings):
        for model in (system, system.T):
            states = scaling(plain_realization(model))
            route = model is system, (states / states.max(initial=0)).tobytes()
            if route not in tried:
                tried.add(route)
                yield decide(partial(run, model, states), settings)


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
    if not whole.order or _is_clearly_minimal(balanced, settings):
        yield Outcome(balanced, Judge(settings))
        return
    modes, by_modes = _by_modes(balanced, settings)
    least = int((modes.margins > 10 * _least_margin(settings)).sum())

    @cache
    def response() -> Response:
        source = balanced if isinstance(system, StateSpace) else system
        return Response(source, corners(balanced, modes.poles), settings)

    def checked(outcome: Outcome[StateSpace]) -> Outcome[StateSpace]:
        plant, judge, _ = outcome
        if plant.order < least:
            judge.doubt(f"the realization has {plant.order} states, but {least} modes are clearly reached and seen")
        if plant.order < whole.order and not judge.doubts:
            response().check_function(plant, judge)
            if settings.adaptive and isinstance(system, StateSpace) and _loses_an_integrator(whole, modes.poles, plant):
                judge.doubt(
                    "a pole at the origin cancels only to within the rounding of the data, and if it is real it "
                    "changes the static gain; give rtol to accept the cancellation"
                )
        return outcome

    if by_modes is not None:
        yield checked(by_modes)
    yield from map(checked, _by_staircases(system, settings))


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
    """Data of few digits can cancel exactly. Data that fills its doubles has been rounded, and cannot show that."""
    size = np.abs(poles).max()
    integrators = (np.abs(poles) < 1e-14 * size).sum()
    if not integrators or all(map(_is_short, plant.A.flat)):
        return False
    return bool(integrators > (np.abs(np.linalg.eigvals(minimal.A)) < 1e-11 * size).sum())


def _is_short(x: complex) -> bool:
    return complex(f"{x:.12g}") == x or all((np.frexp(part)[0] * 2**40).is_integer() for part in (x.real, x.imag))
