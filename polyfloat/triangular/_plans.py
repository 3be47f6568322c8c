"""Henrion and Šebek's algorithms on a balanced matrix, and the attempts that lead to a checked form."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from polyfloat._arrays import Array, evaluated, require_memory
from polyfloat._balancing import Balanced, column_exponents, rescaled
from polyfloat._decisions import Judge, Outcome, Settings, check_choice, decide, first_reliable
from polyfloat.errors import InputError
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.triangular._algorithms import Triangular, hermite_step, sets_by_sweeps, triangular_form
from polyfloat.triangular._certificates import check_degrees, check_transform
from polyfloat.triangular._hermite import Hermite, hermite_by_zeros, settled, widened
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

    def run(self, scaled: Balanced, rank: int, judge: Judge) -> Triangular:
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


def _attempt(problem: Problem, scaled: Balanced, plan: Plan) -> Outcome[Triangular]:
    run = partial(plan.run, scaled, problem.rank)
    if plan.unimodular and problem.settings.adaptive:  # the checks prove such a form, so nothing need be repeated
        T, U, pivots = run(judge := Judge(problem.settings))
        if judge.gap < _LEAST_GAP:
            judge.doubt(f"no clear gap: the values that count are only {judge.gap:.0f} times those that do not")
    else:
        (T, U, pivots), judge, _ = decide(run, problem.settings, self_checking=plan.unimodular)
    exponents = unit_columns(U, scaled.columns, -scaled.variable) - unit_columns(U, 0 * scaled.columns, 0)
    form = Triangular(scaled.image(T, exponents), scaled.domain(U, exponents), pivots)
    check_transform(problem, scaled, form, judge, unimodular=plan.unimodular)
    if plan.unimodular:
        check_degrees(problem, pivots, form.degrees, judge)
    return Outcome(form, judge)


def _from_hermite(problem: Problem) -> Iterator[Outcome[Triangular]]:
    for (H, pivots, transform), judge, _ in hermite_by_zeros(problem):
        if not judge.doubts:
            U, steps, _ = transform()
            judge.include(steps)
            exponents = column_exponents(U)
            T = rescaled(widened(H, U.shape[2]), 0, exponents)
            yield Outcome(Triangular(T, rescaled(U, 0, exponents), pivots), judge)


def triangular_rank(P: Array, settings: Settings) -> Outcome[int]:
    """The number of pivots that Algorithm 1' finds."""
    form, judge, _ = best_triangular(Problem(P, settings), Plan(unimodular=False, iterative=True))
    return Outcome(len(form.pivots), judge)


def best_triangular(problem: Problem, plan: Plan) -> Outcome[Triangular]:
    plans = [plan]
    is_free = plan.points is None and not plan.iterative
    if is_free:
        plans.insert(_columns(problem) <= _FEW_COLUMNS, replace(plan, by_shifts=True))
    attempts = (_attempt(problem, scaled, each) for scaled in _scalings(problem) for each in plans)
    with np.errstate(all="ignore"):
        outcome = first_reliable(chain(attempts, _from_hermite(problem) if is_free and plan.unimodular else ()))
    outcome.judge.include(problem.rank_judge)
    return outcome


def _divide(plan: Plan, rank: int, scaled: Balanced, judge: Judge) -> Hermite:
    H, U, pivots = hermite_step(plan.run(scaled, rank, judge))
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
