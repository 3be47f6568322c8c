"""Minimal realizations by the orthogonal controllability staircase."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from polyfloat._arrays import EPS, Array, Reflectors, norm, padded, svd, times, transposed
from polyfloat._balancing import Balanced, column_exponents, nearest_exponents, rescaled, similar, similarity_scales
from polyfloat._decisions import Judge, Outcome, Settings, decide, first_reliable
from polyfloat._response import check_response, corners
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

_MOST_BALANCINGS = 8

Minimal = tuple[StateSpace, list[int]]


class Controllable(NamedTuple):
    """A is block upper Hessenberg with diagonal blocks of these sizes, and B is zero below the first."""

    A: Array
    B: Array
    C: Array
    sizes: list[int]


def controllable_part(A: Array, B: Array, C: Array, judge: Judge, scales: tuple[float, float]) -> Controllable:
    """``scales`` are those of A and B before any earlier reduction, against which their rounding errors count."""
    n, m = B.shape
    # One array, so that a transformation of the state is one call on the rows and one on the columns.
    M = np.block([[B, A], [np.zeros((len(C), m)), C]])
    done, block, sizes = 0, slice(0, m), []
    while done < n and block.stop > block.start:
        Q = Reflectors(M[done:n, block])
        U, values, _ = svd(Q.R)
        size = judge.rank(values, "the order of a realization", scale=scales[not done])
        M[done:n, block.start :] = Q.left(M[done:n, block.start :])
        M[:, m + done :] = Q.right(M[:, m + done :])
        M[done : done + len(U)] = U.conj().T @ M[done : done + len(U)]
        M[:, m + done : m + done + len(U)] = M[:, m + done : m + done + len(U)] @ U
        M[done + size : n, block] = 0
        block, done = slice(m + done, m + done + size), done + size
        sizes += [size] * bool(size)
    return Controllable(M[:done, m : m + done], M[:done, :m], M[n:, m : m + done], sizes)


def _connected(A: Array, B: Array) -> Array:
    """The states that some path of nonzero entries reaches from an input."""
    reached, links = B.any(axis=1), A != 0
    fresh = reached
    while fresh.any():
        fresh = links[:, fresh].any(axis=1) & ~reached
        reached = reached | fresh
    return np.asarray(reached)


def _powers_of_two(sizes: Array) -> Array:
    return np.ldexp(1.0, nearest_exponents(sizes))


def _with_ends(plant: StateSpace, scaling: Array, groups: Array) -> Array:
    """Further powers of two, one for each group of states, that balance A together with B and C.

    The own scales of B and C do not matter. They are taken anew after each step, which may change them by far.
    """
    count = groups.max(initial=-1) + 1
    members = np.eye(count)[groups]
    for _ in range(_MOST_BALANCINGS if count else 0):
        A = similar(np.abs(plant.A), scaling)
        ends = np.abs(plant.B) / scaling[:, None], np.abs(plant.C.T) * scaling[:, None]
        M = np.zeros((count + 1, count + 1))
        M[:-1, :-1] = times(members.T, times(A, members)) / (norm(similar(A, similarity_scales(A))) / len(A) or 1.0)
        M[:-1, -1], M[-1, :-1] = ((X / _powers_of_two(X.max(axis=0, initial=0))).sum(axis=1) @ members for X in ends)
        np.fill_diagonal(M, 0)
        step = similarity_scales(M)[groups]
        scaling = scaling * step
        if step.max() <= 4 * step.min():
            break
    return scaling


def _by_parts(plant: StateSpace) -> Array:
    """States that act on each other are balanced by A alone, so a slow part keeps its scale beside a fast one."""
    groups = connected_components(plant.A != 0, connection="strong")[1]
    inside = np.abs(plant.A) * (groups[:, None] == groups) * (1 - np.eye(plant.order))
    return _with_ends(plant, similarity_scales(inside), groups)


def _as_a_whole(plant: StateSpace) -> Array:
    """B and C have a say for every state, which keeps faint entries of A from pulling states far apart."""
    return _with_ends(plant, np.ones(plant.order), np.arange(plant.order))


def minimal_plant(plant: StateSpace, judge: Judge, scaling: Array | None = None, *, staircase: bool = True) -> Minimal:
    """A minimal realization in controllability staircase form, and the sizes of its steps.

    Without ``staircase``, a plant that is minimal keeps its coordinates, and with them its exact zeros.
    """
    t = np.ones(plant.order) if scaling is None else scaling
    keep = _connected(plant.A, plant.B) & _connected(plant.A.T, plant.C.T)
    given = similar(plant.A, t)[keep][:, keep], (plant.B / t[:, None])[keep], (plant.C * t)[:, keep]
    A, B, C = given
    inputs, outputs = (_powers_of_two(np.abs(M).max(axis=0, initial=0)) for M in (B, C.T))
    if not judge.settings.balance:
        inputs, outputs = (np.full(len(x), x.max(initial=0)) for x in (inputs, outputs))
    size = float(np.abs(A).sum(axis=0).max(initial=0))
    A, C, B, _ = controllable_part(A.T, C.T / outputs, (B / inputs).T, judge, (size, 1.0))
    if len(A) == len(given[0]):  # nothing was unobservable, so the rounding errors of finding that out can be dropped
        A, C, B = given[0].T, given[2].T / outputs, (given[1] / inputs).T
    A, B, C, sizes = controllable_part(A.T, B.T, C.T, judge, (size, 1.0))
    if len(A) == len(given[0]) and not staircase:
        return plant_like(plant, *given, plant._feedthrough), sizes
    A, B, C = (np.where(np.abs(M) > 8 * EPS * scale, M, 0) for M, scale in ((A, size), (B, 1), (C, 1)))
    return plant_like(plant, A, B * inputs, C * outputs[:, None], plant._feedthrough), sizes


def _from_factors(G: Factored, settings: Settings) -> Iterator[Outcome[Minimal]]:
    """The factors show what cancels, and check each plant. None is in staircase form, since fractions need none.

    Coefficients keep a small response accurate where they hold the factors at all. A cascade always holds the poles.
    """
    reduced, cancelling, _ = cancelled(G, settings)
    poles = corners(reduced)

    def checked(plant: StateSpace) -> Outcome[Minimal]:
        judge = Judge(settings)
        judge.include(cancelling)
        with np.errstate(all="ignore"):
            check_response(reduced, plant, poles, judge)
        return Outcome((plant, []), judge)

    def balanced(plant: StateSpace) -> StateSpace:
        t = _by_parts(plant) if settings.balance else np.ones(plant.order)
        return plant_like(plant, similar(plant.A, t), plant.B / t[:, None], plant.C * t, plant._feedthrough)

    numerator, denominator = reduced.coefficients()
    if np.isfinite(numerator).all() and np.isfinite(denominator).all():
        companion = plain_realization(RationalMatrix(numerator, denominator, dt=G.dt, variable=G.variable))
        for plant in (companion, companion.T):
            outcome = checked(balanced(plant))
            if not outcome.judge.doubts:
                yield outcome
    yield checked(balanced(plain_realization(reduced)))


def minimal_systems(system: System, settings: Settings, *, staircase: bool = True) -> Iterator[Outcome[Minimal]]:
    """By one route after another: with the inputs or the outputs first, and with the states balanced or not.

    One that has lost states is checked against the input's response. For a staircase form that is left to the caller.
    """

    if isinstance(system, Factored):
        yield from _from_factors(system, settings)
        return

    def run(model: System, scaling: Array | None, judge: Judge) -> Minimal:
        realized = plain_realization(model, *map(judge.data, data_of(model)))
        plant, sizes = minimal_plant(realized, judge, scaling, staircase=staircase and model is system)
        return (plant, sizes) if model is system else minimal_plant(plant.T, judge, staircase=staircase)

    order, tried = plain_realization(system).order, set()
    for balance in (_by_parts, _as_a_whole, None) if settings.balance else (None,):
        for model in (system, system.T):
            scaling = balance(plain_realization(model)) if balance else np.ones(0)
            route = model is system, (scaling / scaling.max(initial=0)).tobytes()
            if route in tried:
                continue
            tried.add(route)
            outcome = decide(partial(run, model, scaling if balance else None), settings)
            if settings.adaptive and isinstance(system, StateSpace) and _loses_an_integrator(system, outcome.value[0]):
                outcome.judge.doubt(
                    "a pole at the origin cancels only to within the rounding of the data, and if it is real it "
                    "changes the static gain; give rtol to accept the cancellation"
                )
            if not staircase and (plant := outcome.value[0]).order < order and not outcome.judge.doubts:
                with np.errstate(all="ignore"):
                    check_response(system, plant, corners(system), outcome.judge)
            yield outcome


def minimal_system(system: System, settings: Settings, *, staircase: bool = True) -> Outcome[Minimal]:
    return first_reliable(minimal_systems(system, settings, staircase=staircase))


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


def _loses_an_integrator(plant: StateSpace, minimal: StateSpace) -> bool:
    """Data of few digits can cancel exactly. Data that fills its doubles has been rounded, and cannot show that."""
    keep = _connected(plant.A, plant.B) & _connected(plant.A.T, plant.C.T)
    if minimal.order == keep.sum() or all(map(_is_short, plant.A.flat)):
        return False
    before, after = (np.abs(np.linalg.eigvals(A)) for A in (plant.A[keep][:, keep], minimal.A))
    return bool((before < 1e-14 * before.max()).sum() > (after < 1e-11 * before.max()).sum())


def _is_short(x: complex) -> bool:
    return complex(f"{x:.12g}") == x or all((np.frexp(part)[0] * 2**40).is_integer() for part in (x.real, x.imag))
