"""A flag is what a routine means to say. What merely befalls it is no flag."""

import math
import warnings

import numpy as np
import pytest
from scipy import linalg

from polyexact import oracle


class Undecided(ValueError):
    pass


def declines(P):
    raise ValueError("the rank is not clear")


def declines_in_a_helper(P):
    return declines(P)


def declines_with_its_own_error(P):
    raise Undecided


def meets_a_singular_matrix(P):
    return np.linalg.inv(0 * P[0])


def warns(P):
    warnings.warn("no clear gap", RuntimeWarning, stacklevel=1)
    return 0


def passes_on_a_warning_of_conditioning(P):
    linalg.solve(np.diag([1, 1e-20]) + np.eye(2, k=1) + 1e-40, np.ones(2))
    return 0


@pytest.mark.parametrize(
    "routine",
    [
        declines,
        declines_in_a_helper,
        declines_with_its_own_error,
        meets_a_singular_matrix,
        warns,
        passes_on_a_warning_of_conditioning,
    ],
)
def test_what_is_deliberate_is_a_flag(routine):
    verdict = oracle.check(routine, "rank", "[s]")
    assert verdict.status == "flagged" and verdict.flag


ACCIDENTS = {
    "broadcasting": lambda P: np.ones(2) + np.ones(3),
    "a product of the wrong shapes": lambda P: np.ones((2, 3)) @ np.ones((2, 3)),
    "a reshape": lambda P: P.reshape(5, 5),
    "the inverse of what is not square": lambda P: np.linalg.inv(np.ones((2, 3))),
    "SciPy's check of its input": lambda P: linalg.svd(P[0] * np.nan),
    "the largest of nothing": lambda P: max([]),
    "division by zero": lambda P: 1 // (len(P) - 2),
    "a domain error": lambda P: math.sqrt(-len(P)),
    "an index": lambda P: P[7],
}


@pytest.mark.parametrize("name", ACCIDENTS)
def test_an_accident_is_a_wrong_answer_with_its_place(name):
    verdict = oracle.check(ACCIDENTS[name], "rank", "[s]")
    assert verdict.status == "wrong" and "at test_accidents.py line" in verdict.reason


@pytest.mark.parametrize("stray", [lambda: np.log(np.zeros(1)), lambda: np.float64(0) / 0, lambda: np.mean([])])
@pytest.mark.parametrize(("answer", "status"), [(1, "right"), (0, "wrong")])
def test_a_stray_warning_of_numpy_excuses_nothing(stray, answer, status):
    assert oracle.check(lambda P: [stray(), answer][1], "rank", "[s]").status == status
