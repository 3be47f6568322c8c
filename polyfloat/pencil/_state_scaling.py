"""Units for the states, the inputs and the outputs of a plant, in powers of two. Each is only a proposal."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from polyfloat._arrays import Array, norm, times
from polyfloat._balancing import nearest_exponents, similar, similarity_scales
from polyfloat._decisions import ROUNDING
from polyfloat._systems import StateSpace, plant_like

_MOST_BALANCINGS = 8


class Scaled(NamedTuple):
    """The plant ``(A + centre I, B inputs, outputs C)``, where the columns of B and the rows of C have the size 1."""

    A: Array
    B: Array
    C: Array
    centre: complex
    inputs: Array
    outputs: Array

    @property
    def size(self) -> float:
        """The norm of the plant's A, against which its rounding errors count."""
        return float(np.abs(self.A + self.centre * np.eye(len(self.A))).sum(axis=0).max(initial=0))

    @property
    def largest(self) -> float:
        """The largest entry of the plant's A."""
        return float(np.abs(self.A + self.centre * np.eye(len(self.A))).max(initial=0))

    def plant(self, model: StateSpace, A: Array, B: Array, C: Array) -> StateSpace:
        """A part of it as a plant in the model's units. An input or output with only rounding errors left gets none."""
        inputs = self.inputs * (np.abs(B).max(axis=0, initial=0) > ROUNDING)
        outputs = self.outputs * (np.abs(C).max(axis=1, initial=0) > ROUNDING)
        return plant_like(model, A + self.centre * np.eye(len(A)), B * inputs, C * outputs[:, None], model._feedthrough)


def centre_of(A: Array) -> complex:
    """A diagonal entry if the poles crowd around it, as those of a plant sampled fast do around 1. Otherwise 0.

    Subtracting it from the other diagonal entries is then exact.
    """
    if not A.size:
        return 0.0
    centre: complex = np.sort(np.diag(A))[len(A) // 2]
    return centre if 4 * np.abs(np.diag(A) - centre).max() < abs(centre) else 0.0


def in_units(plant: StateSpace, states: Array) -> StateSpace:
    A, B, C = similar(plant.A, states), plant.B / states[:, None], plant.C * states
    return plant_like(plant, A, B, C, plant._feedthrough)


def scaled(plant: StateSpace, *, balance: bool) -> Scaled:
    """Without ``balance``, all inputs have one unit, and so have all outputs."""
    inputs, outputs = (_powers_of_two(np.abs(M).max(axis=0, initial=0)) for M in (plant.B, plant.C.T))
    if not balance:
        inputs, outputs = (np.full(len(x), x.max(initial=0)) for x in (inputs, outputs))
    centre = centre_of(plant.A)
    A = plant.A - centre * np.eye(plant.order)
    return Scaled(A, plant.B / inputs, plant.C / outputs[:, None], centre, inputs, outputs)


def _powers_of_two(sizes: Array) -> Array:
    return np.ldexp(1.0, nearest_exponents(sizes))


def _with_ends(plant: StateSpace, scaling: Array, groups: Array) -> Array:
    """Further powers of two, one for each group of states, that balance A together with B and C.

    The own scales of B and C do not matter. They are taken anew after each step, which may change them by far.
    """
    count = groups.max(initial=-1) + 1
    members, moduli = np.eye(count)[groups], np.abs(plant.A - centre_of(plant.A) * np.eye(plant.order))
    for _ in range(_MOST_BALANCINGS if count > 1 else 0):
        A = similar(moduli, scaling)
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


def by_parts(plant: StateSpace) -> Array:
    """States that act on each other are balanced by A alone, so a slow part keeps its scale beside a fast one."""
    groups = connected_components(plant.A != 0, connection="strong")[1]
    inside = np.abs(plant.A) * (groups[:, None] == groups) * (1 - np.eye(plant.order))
    return _with_ends(plant, similarity_scales(inside), groups)


def as_a_whole(plant: StateSpace) -> Array:
    """B and C have a say for every state, which keeps faint entries of A from pulling states far apart."""
    return _with_ends(plant, np.ones(plant.order), np.arange(plant.order))


def as_given(plant: StateSpace) -> Array:
    return np.ones(plant.order)
