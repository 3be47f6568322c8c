"""Henrion and Šebek's algorithms on a balanced matrix, and the attempts that lead to a checked form."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from polyfloat._arrays import Array, denoised, evaluated, require_memory
from polyfloat._balancing import Balanced, column_exponents, rescaled
from polyfloat._decisions import Judge, Outcome, Settings, check_choice, decide, first_reliable
from polyfloat.errors import InputError
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.triangular._algorithms import Triangular, hermite_step, sets_by_sweeps, triangular_form
from polyfloat.triangular._certificates import check_degrees, checked_transforms
from polyfloat.triangular._hermite import Hermite, by_zeros, hermite_by_zeros, settled, widened
from polyfloat.triangular._problem import Problem, unit_columns
from polyfloat.triangular._representations import (
    POINT_FAMILIES,
    Interpolation,
    Representation,
    Sylvester,
    checked_points,
    family_points,
    leja_order,
)
from polyfloat.triangular._shifts import sets_by_shifts

METHODS = ("sylvester", "interpolation")
# Columns of the constant matrix. Up to the first, a dense sweep is as fast as one on shifts.
_FEW_COLUMNS, _RETRIED_COLUMNS = 60, 250
_LEAST_GAP = 1e3
_INSTEAD = "iterative=True if U may have a low degree, or the pencil methods (zeros, structure, column_reduce)"


@dataclass(frozen=True)
class Plan:
    """One of the paper's eight algorithms. ``points`` is None for the Sylvester matrix."""

    unimodular: bool = True
    iterative: bool = False
    points: Any = None
    samples: Array | None = None  # the values at these points, where they and not the coefficients are the data
    by_shifts: bool = False

    @staticmethod
    def of(method: str, points: Any, *, unimodular: bool = True, iterative: bool = False) -> "Plan":
        check_choice("method", method, METHODS)
        if method == "sylvester" and points is not None:
            raise InputError('points need method="interpolation"')
        if isinstance(points, str):
            check_choice("points", points, POINT_FAMILIES)
        return Plan(unimodular, iterative, "unity" if method == "interpolation" and points is None else points)

    def _represent(self, scaled: Balanced, A: Array, judge: Judge, degree: int) -> Representation:
        count = len(A) + degree
        _require_memory(A, degree)
        if self.points is None:
            return Sylvester(A, degree)
        if isinstance(self.points, str):
            return Interpolation(points := family_points(self.points, count), evaluated(A, points), degree)
        points = checked_points(self.points, count, f"a transform of degree {degree}") * np.exp2(-scaled.variable)
        chosen = leja_order(points)[:count]
        if self.samples is None:
            return Interpolation(points[chosen], evaluated(A, points[chosen]), degree)
        values = rescaled(judge.data(self.samples[chosen]), scaled.rows, scaled.columns)
        return Interpolation(points[chosen], values, degree)

    def run(self, rank: int, scaled: Balanced, judge: Judge) -> Triangular:
        """The form of the balanced matrix, without any check."""
        A, bound = judge.data(scaled.P), _transform_degree(scaled.P, rank)
        degrees = range(0 if self.iterative else bound, bound + 1)
        _require_memory(A, degrees[0])
        if self.by_shifts:
            (sets, kernel), monomial = sets_by_shifts(A, rank, bound, judge), True
        else:
            sets, kernel, monomial = sets_by_sweeps(A, rank, partial(self._represent, scaled, A, judge), degrees, judge)
        return triangular_form(A, rank, sets, kernel, monomial, self.unimodular, judge)


def _transform_degree(A: Array, rank: int) -> int:
    """Lemma 1."""
    return degree_bound(A, max(min(rank, A.shape[2] - 1), 0))


def _require_memory(A: Array, degree: int) -> None:
    require_memory(A.shape[1] * (len(A) + degree), A.shape[2] * (degree + 1), A.itemsize, _INSTEAD)


def _columns(problem: Problem) -> int:
    return int(problem.A.shape[2]) * (_transform_degree(problem.A, problem.rank) + 1)


def _scalings(problem: Problem) -> Iterator[Balanced]:
    """Other scalings of s are tried only where that is cheap."""
    return islice(problem.scalings(), None if _columns(problem) <= _RETRIED_COLUMNS else len(problem.frames))


def _attempt(
    problem: Problem, scaled: Balanced, run: Callable[[Balanced, Judge], Triangular], unimodular: bool
) -> Iterator[Outcome[Triangular]]:
    if unimodular and problem.settings.adaptive:  # the checks prove such a form, so nothing need be repeated
        form = run(scaled, steps := Judge(problem.settings))
        if steps.gap < _LEAST_GAP:
            steps.doubt(f"no clear gap: the values that count are only {steps.gap:.0f} times those that do not")
    else:
        form, steps, _ = decide(partial(run, scaled), problem.settings, self_checking=unimodular)
    # Each column of U keeps its size in the caller's units.
    exponents = unit_columns(form.U, scaled.columns, -scaled.variable) - unit_columns(form.U, 0 * scaled.columns, 0)
    for outcome in checked_transforms(problem, scaled, form, exponents, steps, unimodular=unimodular):
        if unimodular:
            check_degrees(problem, form.pivots, outcome.value.degrees, outcome.judge)
        yield outcome


def _from_hermite(pivots: list[int], scaled: Balanced, judge: Judge) -> Triangular:
    """The Hermite form is a triangular form too, and needs no decision on a Sylvester matrix."""
    H, _, transform = by_zeros(pivots, scaled, judge)
    U, steps, _ = transform()
    judge.include(steps)
    exponents = column_exponents(U)
    return Triangular(rescaled(widened(H, U.shape[2]), 0, exponents), rescaled(denoised(U), 0, exponents), pivots)


def _attempts(problem: Problem, plan: Plan) -> Iterator[Outcome[Triangular]]:
    """Where the caller has left the degree of U open, the Sylvester matrix is used in each of three ways."""
    plans = [plan]
    is_open = plan.points is None and not plan.iterative
    if is_open:
        on_shifts = replace(plan, by_shifts=True)
        plans = [plan, on_shifts] if _columns(problem) <= _FEW_COLUMNS else [on_shifts, plan]
    for scaled in _scalings(problem):
        for each in plans:
            yield from _attempt(problem, scaled, partial(each.run, problem.rank), plan.unimodular)
    for scaled in _scalings(problem) if is_open and plan.unimodular else ():
        yield from _attempt(problem, scaled, partial(_from_hermite, problem.pivots.value), True)


def triangular_rank(P: Array, settings: Settings) -> Outcome[int]:
    """The number of pivots that Algorithm 1' finds."""
    form, judge, _ = best_triangular(Problem(P, settings), Plan(unimodular=False, iterative=True))
    return Outcome(len(form.pivots), judge)


@np.errstate(all="ignore")
def best_triangular(problem: Problem, plan: Plan) -> Outcome[Triangular]:
    outcome = first_reliable(_attempts(problem, plan))
    outcome.judge.include(problem.rank_judge)
    return outcome


def _divide(plan: Plan, rank: int, scaled: Balanced, judge: Judge) -> Hermite:
    H, U, pivots = hermite_step(plan.run(rank, scaled, judge))
    return Hermite(H[:, :, : len(pivots)], pivots, lambda: Outcome(U, Judge(judge.settings)))


def hermite_by_division(problem: Problem, plan: Plan) -> Iterator[Outcome[Hermite]]:
    """The paper's route. A transform of low degree leaves the least to divide."""
    plans = [replace(plan, iterative=True), plan] if _columns(problem) <= _RETRIED_COLUMNS else [plan]
    for scaled in _scalings(problem):
        for each in plans:
            yield settled(problem, scaled, partial(_divide, each, problem.rank))


def best_hermite(problem: Problem, plan: Plan, algorithm: str) -> Outcome[Hermite]:
    attempts = hermite_by_zeros(problem) if algorithm == "zeros" else hermite_by_division(problem, plan)
    with np.errstate(all="ignore"):
        outcome = first_reliable(attempts)
    outcome.judge.include(problem.rank_judge)
    return outcome
