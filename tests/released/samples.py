"""The values and results that releases store. Stored data refers to them by name: add to them, and change none."""

from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from hypothesis import find, settings

import polyexact as px
import polyfloat as pf
from polyexact import oracle, strategies

# For each ring, its keywords and the coefficient that stands for {c} below.
RINGS = {"Q": ({}, "5/2"), "GF7": ({"modulus": 7}, "5"), "Qk": ({"parameters": "k"}, "k")}
TEXTS = {
    "A": "[s^2 + 1, {c}*s; s + 2, s - 1]",
    "B": "[s + 1, 1; 0, s + {c}]",
    "wide": "[s, 1, {c}; s^2, s + 1, 0]",
    "G": "[1/(s + 1), {c}/(s + 2); 0, s/(s + 1)]",
    "plant": "A = [0, 1; -{c}, -3]; B = [0; 1]; C = [1, 1]; D = [2]",
    "sampled": "A = [0, 1; -{c}, -3]; B = [0; 1]; C = [1, 1]; D = [2]; dt = 0.1",
}


def text(name, ring):
    return TEXTS[name].format(c=RINGS[ring][1])


def inputs(ring):
    """New objects each time, so that nothing lazy has been read."""
    keywords = RINGS[ring][0]
    return SimpleNamespace(ring=keywords, **{name: px.parse(text(name, ring), **keywords) for name in TEXTS})


_IN_EACH_RING = {
    "polynomial": lambda x: x.A[0, 1] + x.A[0, 0],
    "rational-function": lambda x: x.G[0, 1],
    "matrix": lambda x: x.A,
    "matrix-in-lambda": lambda x: px.PolyMatrix("[lambda^2, 1 - lambda]", **x.ring),
    "constant-matrix": lambda x: x.A.coefficient(1),
    "empty-matrix": lambda x: x.A[:0, :],
    "rational-matrix": lambda x: x.G,
    "sampled-rational-matrix": lambda x: px.RationalMatrix("[1/(z + 2), z/(z + 3)]", dt=0.25, **x.ring),
    "plant": lambda x: x.plant,
    "sampled-plant": lambda x: x.sampled,
    "plant-of-unstated-period": lambda x: px.StateSpace(x.plant.A, x.plant.B, x.plant.C, dt=True, **x.ring),
    "det": lambda x: px.det(x.A),
    "rational-det": lambda x: px.det(x.G),
    "rank": lambda x: px.rank(x.wide),
    "inverse": lambda x: px.inverse(x.A),
    "solve": lambda x: px.solve(x.A, x.B),
    "polynomial-solve": lambda x: px.solve(x.A, x.A @ x.B, polynomial=True),
    "right-kernel": lambda x: px.right_kernel(x.wide),
    "left-kernel": lambda x: px.left_kernel(x.wide.T),
    "controllability-indices": lambda x: px.controllability_indices(x.plant),
    "observability-indices": lambda x: px.observability_indices(x.plant),
    "transfer-matrix": lambda x: px.transfer_matrix(x.sampled),
    "transfer-matrix-of-fraction": lambda x: px.transfer_matrix(px.RightFraction(x.B, x.A)),
    "hermite": lambda x: px.hermite(x.A),
    "column-hermite": lambda x: px.hermite(x.wide, side="column", method="P"),
    "triangularize": lambda x: px.triangularize(x.A),
    "smith": lambda x: px.smith(x.A),
    "smith-mcmillan": lambda x: px.smith_mcmillan(x.G),
    "row-reduce": lambda x: px.row_reduce(x.B @ x.wide),
    "column-reduce": lambda x: px.column_reduce(x.wide),
    "popov": lambda x: px.popov(x.A, shifts=[0, 1]),
    "right-divide": lambda x: px.right_divide(x.A, x.B),
    "left-divide": lambda x: px.left_divide(x.A, x.B),
    "pseudo-divide": lambda x: px.pseudo_divide(x.A[0, 0], x.A[0, 1]),
    "gcrd": lambda x: px.gcrd(x.A @ x.B, x.B),
    "gcld": lambda x: px.gcld(x.B @ x.A, x.B),
    "lclm": lambda x: px.lclm(x.A, x.B),
    "lcrm": lambda x: px.lcrm(x.A, x.B),
    "right-coprime": lambda x: px.right_coprime(x.A @ x.B, x.B),
    "left-coprime": lambda x: px.left_coprime(x.A, x.B),
    "bezout": lambda x: px.bezout(x.A, x.B),
    "diophantine": lambda x: px.diophantine(x.A, x.B, x.A.T, side="column"),
    "right-fraction": lambda x: px.right_fraction(x.G),
    "sampled-left-fraction": lambda x: px.left_fraction(x.sampled),
    "constructed-fraction": lambda x: px.LeftFraction(*px.left_fraction(x.G)),
    "realize": lambda x: px.realize(x.G),
    "improper-realize": lambda x: px.realize(x.G + x.B, form="observer"),
    "zeros": lambda x: px.zeros(x.A),
    "poles": lambda x: px.poles(x.sampled),
    "structure": lambda x: px.structure(x.wide),
    "rational-structure": lambda x: px.structure(x.G),
    "analyze": lambda x: px.analyze(x.plant),
}
_OVER_Q = {
    "long-numbers": lambda x: px.PolyMatrix([[Fraction(3**80, 7**30), "s/3"]]),
    "integral-hermite": lambda x: px.hermite(x.A, normalize="integral"),
    "approximate-hermite": lambda x: px.hermite(x.A * Fraction(1000003, 999983) + x.B, max_digits=8),
    "enclosure": lambda x: px.zeros(x.A).enclosures(6)[0],
    "stability": lambda x: px.poles(x.plant).stability(),
}
EXACT = {f"{ring}/{name}": make for ring in RINGS for name, make in _IN_EACH_RING.items()}
EXACT |= {f"Q/{name}": make for name, make in _OVER_Q.items()}


def exact(name):
    return EXACT[name](inputs(name.partition("/")[0]))


def float_inputs():
    x = inputs("Q")
    return SimpleNamespace(
        A=pf.PolyMatrix(x.A),
        B=pf.PolyMatrix(x.B),
        wide=pf.PolyMatrix(x.wide),
        G=pf.RationalMatrix(*x.G.to_numpy()),
        sampled=pf.StateSpace(*x.sampled.to_numpy(), dt=0.1),
    )


FLOATING = {
    "polynomial": lambda x: pf.Polynomial([1, 0.1, 3], variable="z"),
    "matrix": lambda x: x.A,
    "complex-matrix": lambda x: x.A * (1 + 2j),
    "rational-matrix": lambda x: x.G,
    "sampled-plant": lambda x: x.sampled,
    "quality": lambda x: pf.Quality(residual=1e-3, gap=12.5, doubts=("a doubt",)),
    "rank": lambda x: pf.rank(x.wide),
    "det": lambda x: pf.det(x.A),
    "right-kernel": lambda x: pf.right_kernel(x.wide),
    "zeros": lambda x: pf.zeros(x.A),
    "structure": lambda x: pf.structure(x.G),
    "hermite": lambda x: pf.hermite(x.A),
    "triangularize": lambda x: pf.triangularize(x.A),
    "column-reduce": lambda x: pf.column_reduce(x.A),
    "gcrd": lambda x: pf.gcrd(x.A @ x.B, x.B),
    "realize": lambda x: pf.realize(x.G),
    "right-fraction": lambda x: pf.right_fraction(x.sampled),
    "extract-factor": lambda x: pf.extract_factor(x.B, pf.disc(2)),
    "dislocate-poles": lambda x: pf.dislocate_poles(x.G, pf.half_plane("left", -1.5)),
}
REGIONS = {
    "half-plane": lambda: pf.half_plane("left", -1.5),
    "upper-half-plane": lambda: pf.half_plane("upper", infinity=False),
    "disc": lambda: pf.disc(1.5, -3),
    "complement": lambda: ~pf.disc(1.5),
    "infinity": pf.infinity,
    "predicate": lambda: pf.Region(np.isreal),
}


def floating(name):
    return FLOATING[name](float_inputs())


def _planted(strategy, condition):
    return find(strategy, condition, settings=settings(derandomize=True, database=None))


ORACLE = {
    "right-verdict": lambda: oracle.grade("det", "[s, 1; 0, s]", np.array([0, 0, 1 + 1e-12])),
    "flagged-verdict": lambda: oracle.grade("rank", "[s, 1; 0, s]", 1, flagged=True),
    "wrong-verdict": lambda: oracle.grade("rank", "[s, 1; 0, s]", 1),
    "dials": lambda: strategies.Dials(size=3, nearness=20, square=True),
    "planted-matrix": lambda: _planted(strategies.planted_smith(size=2), lambda case: case.value.degree > 0),
    "planted-divisor": lambda: _planted(strategies.planted_divisor(size=2), lambda case: case.value.degree > 0),
    "planted-plant": lambda: _planted(strategies.plants(size=2), lambda case: case.minimal_order),
}

CAMPAIGN = {"target": "stored_target:rank", "task": "rank", "folder": "campaign", "size": 2, "degree": 1}
CAMPAIGN_EXAMPLES = 60  # a whole round of 50, and an unfinished one
BATCH = {"inputs": "inputs", "folder": "batch", "task": "hermite", "verify": True}
BATCH_INPUTS = {"a.txt": text("A", "Q"), "more/b.m": text("B", "Q"), "bad.txt": "[s, 1; 2]"}


def instances():
    """At least one of each public class that sets attributes, without running a campaign."""
    failure = oracle.Failure("kind", "reason", 1, None, Path())
    return [
        *(exact(name) for name in EXACT if name.startswith("Q/")),
        *map(floating, FLOATING),
        *(make() for make in REGIONS.values()),
        ORACLE["right-verdict"](),
        strategies.Dials(),
        strategies.Planted(None, None),
        failure,
        oracle.Campaign(Path(), 1, 0, 0, 1, (failure,), {}),
        oracle.Batch(Path(), {}, {}),
    ]
