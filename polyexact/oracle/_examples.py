"""The examples of a campaign: how one is made from its choices, and how it is described."""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import Any

from polyexact.oracle._inputs import conditioning, pencil_of
from polyexact.oracle._planting import Choose, Dials, Planted, Recipe, any_matrix, hidden_modes, made_regular
from polyexact.oracle._realistic import FAMILIES, disguised, of_family
from polyexact.oracle._verdicts import Problem
from polyexact.oracle._wording import input_text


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


def _is_realistic(choose: Choose, dials: Dials) -> bool:
    """Integer data takes no choice here: stored campaigns rest on the sequence of its choices."""
    return dials.data == "realistic" or (dials.data == "all" and bool(choose(0, 1)))


def any_case(choose: Choose, dials: Dials, plants: bool, families: Sequence[str] = tuple(FAMILIES)) -> Planted:
    if _is_realistic(choose, dials):
        return of_family(families[choose(0, len(families) - 1)], plants, choose, dials)
    return made_regular((hidden_modes if plants else any_matrix)(choose, dials), dials)


def planted_case(recipe: Recipe, choose: Choose, dials: Dials) -> Planted:
    if _is_realistic(choose, dials):
        return disguised(recipe, choose, dials)
    return made_regular(recipe(choose, dials), dials)


def example(choose: Choices, dials: Dials, plants: bool) -> Planted:
    """Half of the examples are plain. The others turn one of the hard dials, if any is set."""
    plain = replace(dials, scaling=0, nearness=None, decimal=False)
    hard = [
        replace(plain, **{name: value})
        for name in ("scaling", "nearness", "decimal")
        if (value := getattr(dials, name))
    ]
    turned = hard[choose(0, len(hard) - 1)] if hard and choose(0, 1) else plain
    return any_case(choose, turned, plants)


def description(problem: Problem) -> dict[str, Any]:
    X, P = problem.value, pencil_of(problem.value)
    # Rounding gives much realistic data the conditioning 1e16, which would tell nothing.
    measured = problem.intended if problem.intended is not None and problem.family in FAMILIES else X
    return {
        "input": str(X),
        "shown": input_text(X),
        "intended": None if problem.intended is None else str(problem.intended),
        "family": problem.family,
        "size": getattr(X, "order", max(X.shape)),
        "bulk": [math.prod(P.shape), P.degree],
        "conditioning": conditioning(measured),
    }
