"""Units for the states, the inputs and the outputs of a plant, in powers of two. Each is only a proposal."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from polyfloat._arrays import Array, norm, times
from polyfloat._balancing import nearest_exponents, similar, similarity_scales, times_two_to
from polyfloat._decisions import ROUNDING, Settings
from polyfloat._systems import StateSpace, plant_like

_MOST_BALANCINGS = 8


class Scaled(NamedTuple):
    """A plant in units in which A, the columns of B and the rows of C have the size 1, with A less its centre."""

    A: Array
    B: Array
    C: Array
    centre: complex
    time: int  # this and the next two are the exponents of the units
    inputs: Array
    outputs: Array

    @property
    def whole(self) -> Array:
        return np.asarray(self.A + self.centre * np.eye(len(self.A)))

    @property
    def size(self) -> float:
        """The norm against which rounding errors in A count."""
        return float(np.abs(self.whole).sum(axis=0).max(initial=0))

    @property
    def largest(self) -> float:
        return float(np.abs(self.whole).max(initial=0))

    def plant(self, model: StateSpace, A: Array, B: Array, C: Array) -> StateSpace:
        """A part of it as a plant in the model's units. An input or output with only rounding errors left gets none."""
        B = B * (np.abs(B).max(axis=0, initial=0) > ROUNDING)
        C = C * (np.abs(C).max(axis=1, keepdims=True, initial=0) > ROUNDING)
        A = times_two_to(A + self.centre * np.eye(len(A)), self.time)
        B, C = times_two_to(B, self.inputs), times_two_to(C, self.outputs[:, None])
        return plant_like(model, A, B, C, model._feedthrough)


def _exponents(M: Array) -> Array:
    """Those of the largest entry of each column."""
    return nearest_exponents(np.maximum(np.abs(M.real), np.abs(M.imag)).max(axis=0, initial=0))


def _exponent(M: Array) -> int:
    return int(_exponents(M.ravel()))


def centre_of(A: Array) -> complex:
    """A diagonal entry if the poles crowd around it, as those of a plant sampled fast do around 1. Otherwise 0.

    Subtracting it from the other diagonal entries is then exact.
    """
    if not A.size:
        return 0.0
    centre: complex = np.sort(np.diag(A))[len(A) // 2]
    return centre if 4 * np.abs(np.diag(A) - centre).max() < abs(centre) else 0.0


def in_units(plant: StateSpace, states: Array) -> StateSpace:
    """The plant as it is, if an entry would leave the range of doubles."""
    t = np.frexp(states)[1] - 1
    given, shifts = (plant.A, plant.B, plant.C), (t - t[:, None], -t[:, None], t)
    A, B, C = map(times_two_to, given, shifts)
    is_exact = all(np.array_equal(times_two_to(M, -k), before) for M, k, before in zip((A, B, C), shifts, given))
    return plant_like(plant, A, B, C, plant._feedthrough) if is_exact else plant


def scaled(plant: StateSpace, *, balance: bool) -> Scaled:
    """Without ``balance``, all inputs have one unit, and so have all outputs."""
    inputs, outputs = (_exponents(M) if balance else np.full(M.shape[1], _exponent(M)) for M in (plant.B, plant.C.T))
    A = times_two_to(plant.A, -(time := _exponent(plant.A)))
    B, C, centre = times_two_to(plant.B, -inputs), times_two_to(plant.C, -outputs[:, None]), centre_of(A)
    return Scaled(A - centre * np.eye(len(A)), B, C, centre, time, inputs, outputs)


def _with_ends(plant: Scaled, scaling: Array, groups: Array) -> Array:
    """Further powers of two, one for each group of states, that balance A together with B and C.

    The own scales of B and C do not matter. They are taken anew after each step, which may change them by far.
    """
    count = groups.max(initial=-1) + 1
    members, moduli = np.eye(count)[groups], np.abs(plant.A)
    for _ in range(_MOST_BALANCINGS if count > 1 else 0):
        A = similar(moduli, scaling)
        ends = np.abs(plant.B) / scaling[:, None], np.abs(plant.C.T) * scaling[:, None]
        if not all(np.isfinite(X.sum()) for X in (A, *ends)):
            return np.ones(len(A))
        M = np.zeros((count + 1, count + 1))
        M[:-1, :-1] = times(members.T, times(A, members)) / (norm(similar(A, similarity_scales(A))) / len(A) or 1.0)
        M[:-1, -1], M[-1, :-1] = (times_two_to(X, -_exponents(X)).sum(axis=1) @ members for X in ends)
        np.fill_diagonal(M, 0)
        step = similarity_scales(M)[groups]
        scaling = scaling * step
        if step.max() <= 4 * step.min():
            break
    return scaling


def by_parts(plant: StateSpace) -> Array:
    """States that act on each other are balanced by A alone, so a slow part keeps its scale beside a fast one."""
    groups = connected_components(plant.A != 0, connection="strong")[1]
    given = scaled(plant, balance=True)
    inside = np.abs(given.A) * (groups[:, None] == groups) * (1 - np.eye(plant.order))
    return _with_ends(given, similarity_scales(inside), groups)


def as_a_whole(plant: StateSpace) -> Array:
    """B and C have a say for every state, which keeps faint entries of A from pulling states far apart."""
    return _with_ends(scaled(plant, balance=True), np.ones(plant.order), np.arange(plant.order))


def as_given(plant: StateSpace) -> Array:
    return np.ones(plant.order)


def scalings(settings: Settings) -> tuple[Callable[[StateSpace], Array], ...]:
    """In the order in which to try them."""
    return (by_parts, as_a_whole, as_given) if settings.balance else (as_given,)
