"""The examples of a campaign: how one is made from its choices, and how it is described."""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np

from polyexact.linalg._solve import guess_profile
from polyexact.oracle._planting import Dials, Planted, any_matrix, hidden_modes
from polyexact.oracle._verdicts import Problem, pencil_of
from polyexact.values._blocks import hstack, vstack


class Choices:
    """Follows the given choices as far as they fit, then chooses at random or, with no seed, as simply as it can."""

    def __init__(self, given: Sequence[int], seed: str | None) -> None:
        self._given, self._random = iter(given), None if seed is None else Random(seed)
        self.made: list[int] = []

    def __call__(self, low: int, high: int) -> int:
        choice = next(self._given, None)
        if choice is None:
            choice = 0 if self._random is None else self._random.randint(low, high)
        self.made.append(min(max(choice, low), high))
        return self.made[-1]


def example(choose: Choices, dials: Dials, plants: bool) -> Planted:
    """Half of the examples are plain. The others turn one of the hard dials, if any is set."""
    plain = replace(dials, scaling=0, nearness=None, decimal=False)
    hard = [
        replace(plain, **{name: value})
        for name in ("scaling", "nearness", "decimal")
        if (value := getattr(dials, name))
    ]
    turned = hard[choose(0, len(hard) - 1)] if hard and choose(0, 1) else plain
    return (hidden_modes if plants else any_matrix)(choose, turned)


def description(problem: Problem) -> dict[str, Any]:
    X, P = problem.value, pencil_of(problem.value)
    return {
        "input": str(X),
        "intended": None if problem.intended is None else str(problem.intended),
        "family": "integer",
        "size": getattr(X, "order", max(X.shape)),
        "bulk": [math.prod(P.shape), P.degree],
        "conditioning": _conditioning(P),
    }


def _conditioning(P: Any) -> int:
    """The decade of the largest over the least nonzero singular value of a Sylvester matrix two blocks wide."""
    if P.is_zero:
        return 0
    blocks = [0 * P, *(P.coefficient(k) for k in range(P.degree + 1)), 0 * P]
    sylvester = hstack(vstack(*blocks[1:]), vstack(*blocks[:-1]))
    A = P.to_numpy()
    column = np.concatenate([A, 0 * A[:1]]).reshape(-1, P.shape[1])
    values = np.linalg.svd(np.hstack([column, np.roll(column, P.shape[0], axis=0)]), compute_uv=False)
    return int(math.log10(values[0] / max(values[len(guess_profile(sylvester).rows) - 1], 1e-16 * values[0])))
