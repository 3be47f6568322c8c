"""What is known of a matrix before any form of it: its scalings, its rank, and the zeros of its first rows."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from polyfloat._arrays import Array, evaluated, trimmed
from polyfloat._balancing import Balanced, balanced, balanced_at, logarithms, rescaled
from polyfloat._decisions import Judge, Outcome, Settings
from polyfloat._grading import scalings, span
from polyfloat.pencil._eigenstructure import eigenstructure
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.pencil._normal_rank import normal_rank, rank_by_values
from polyfloat.pencil._refinement import Zeros
from polyfloat.pencil._zeros import checked_zeros

_SAME_UNITS, _SAME_SCALE = 4, 3  # binary digits
_FAINT, _NOISE = 2.0**-22, 1e-12  # in a balanced matrix
_NEAR, _BESIDE, _ANYWHERE = 4.0, 0.01j, 1.3 * np.exp(1.91j)  # points, at the balanced scale
_FLAT = 1e-13


def unit_columns(X: Array, rows: Array, variable: int) -> Array:
    """The exponents that bring the columns of ``rescaled(X, rows, 0, variable)`` near 1, found without overflow."""
    logs = logarithms(X) + variable * np.arange(len(X))[:, None, None] + rows[:, None]
    largest = logs.max(axis=(0, 1), initial=-np.inf)
    exponents: Array = -np.where(np.isfinite(largest), largest, 0).round().astype(int)
    return exponents


def _among_the_zeros(A: Array, scaled: Balanced) -> Balanced:
    """On a circle that lies far inside or outside all zeros, one coefficient hides the errors of the others."""
    low, high, _ = span(scaled.P)
    step = max(low, 0) + min(high, 0)
    return balanced(A, variable=scaled.variable + step) if step else scaled


def _frames(A: Array, scaled: Balanced) -> list[Balanced]:
    """The balanced matrix, and if its rows and columns are far from the caller's units, one that stays near them."""
    scaled = _among_the_zeros(A, scaled)
    plain = balanced_at(A, scaled.variable)
    distance = np.ptp(plain.rows - scaled.rows) + np.ptp(plain.columns - scaled.columns)
    return [scaled, plain] if distance > _SAME_UNITS else [scaled]


def _zeros_by_pattern(P: Array) -> int:
    """How many zeros a matrix has whose nonzero coefficients stand in the same places, and are otherwise random."""
    random = np.random.default_rng(0)
    values = random.uniform(1, 2, P.shape) * random.choice([-1, 1], P.shape)
    return eigenstructure(np.where(P != 0, values, 0), Settings(), full=False).value.zero_count


def _has_flat_minor(P: Array, rows: list[int], points: Array) -> bool:
    """Whether some row that is independent of these rows is dependent on them, to rounding, at one of the points."""
    values = evaluated(P, np.append(points, _ANYWHERE))
    for other in set(range(P.shape[1])) - set(rows):
        smallest = np.linalg.svd(values[:, [*rows, other]], compute_uv=False)[:, -1]
        if smallest[-1] > _FLAT**0.5 and smallest.min() < _FLAT:
            return True
    return False


class Problem:
    """A result must pass its checks in each of the ``frames``, and in the units ``as_given``."""

    def __init__(self, A: Array, settings: Settings) -> None:
        ranked = normal_rank(A, settings).for_structure()
        self.A, self.rank, self.rank_judge, self.settings = ranked.P, ranked.rank, ranked.judge, settings
        self.frames = _frames(self.A, ranked.scaled) if settings.balance and self.rank else [ranked.scaled]
        self.balanced = self.frames[0]
        self.span = span(self.balanced.P)
        self.as_given = balanced(self.A, enabled=False)
        # A stated tolerance holds for one norm alone, beside which small coefficients do not count.
        self.is_strict = settings.is_strict
        sizes = np.abs(self.balanced.P)
        self.is_faint = self.is_strict and bool(sizes[sizes > 0].min(initial=1) < _FAINT)
        self.is_sampled_fast = ranked.is_sampled_fast
        self.sampling = ranked.centred.variable if ranked.centred else 0  # log2 of its zeros' distance from 1
        self.best_independence = 0.0  # of the columns of any transform that has been tried
        self._zero_counts: dict[int, Outcome[int]] = {}

    def scalings(self) -> Iterator[Balanced]:
        yield from self.frames
        yield from islice(scalings(self.A, self.settings, first=self.balanced), 1, None)

    def frames_for(self, T: Array, pivots: list[int]) -> list[Balanced]:
        """With one more at the zeros of this form's pivots, if they all lie far from the balanced scale."""
        if not self.is_strict or max(-self.span.low, self.span.high) < _SAME_SCALE:
            return self.frames
        rows, variable = self.balanced.rows[pivots], self.balanced.variable
        diagonal = T[:, pivots, : len(pivots)] * np.eye(len(pivots))
        diagonal = rescaled(diagonal, rows, unit_columns(diagonal, rows, variable), variable)
        zeros = span(np.where(np.abs(diagonal) > _NOISE, diagonal, 0))
        step = int(np.clip(max(zeros.low, 0) + min(zeros.high, 0), self.span.low, self.span.high))
        if abs(step) < _SAME_SCALE:
            return self.frames
        return [*self.frames, balanced(self.A, variable=variable + step)]

    @cached_property
    def own_scale(self) -> list[Balanced]:
        """With the caller's variable, if that is far from the balanced one, and as good a scale for the zeros."""
        (low, high, _), step = self.span, -self.balanced.variable
        is_fit = self.is_strict and abs(step) > _SAME_SCALE and low <= step <= high
        return [balanced(self.A, variable=0)] if is_fit else []

    @cached_property
    def ends(self) -> list[Balanced]:
        """At the lowest and the highest scale, where those are far from the balanced one.

        Also at the caller's scale if that is a little higher: the terms of a U of high degree grow fast on the way.
        """
        first, ends = self.balanced, []
        steps = [step for step in self.span[:2] if abs(step) > _SAME_SCALE]
        if 0 < -first.variable <= _SAME_SCALE:
            steps.append(-first.variable)
        for step in steps if self.is_strict else ():
            end = balanced_at(first.P, step)
            ends.append(Balanced(end.P, first.rows + end.rows, first.columns + end.columns, first.variable + step))
        return ends

    @cached_property
    def pivots(self) -> Outcome[list[int]]:
        """The rows that do not depend on those above."""
        P, judge = self.balanced.P, Judge(self.settings)
        pivots: list[int] = []
        for row in range(P.shape[1]):
            missing = self.rank - len(pivots)
            if missing in (0, P.shape[1] - row):
                pivots += range(row, row + missing)
                break
            rank, step, _ = rank_by_values(P[:, [*pivots, row]], self.settings)
            judge.include(step)
            if rank > len(pivots):
                pivots.append(row)
        return Outcome(pivots, judge)

    def zero_count(self, rank: int) -> Outcome[int]:
        """Of the rows of so many of the first pivots."""
        if rank not in self._zero_counts:
            P = trimmed(self.A[:, self.pivots.value[:rank]])
            found, judge, _ = eigenstructure(P, self.settings, full=False)
            if found.rank != rank:
                judge.doubt("the rows of the pivots are not clearly independent")
            # A zero of a wide matrix is a coincidence, unless its zero entries force it.
            is_shared = rank < P.shape[2] and found.zero_count > 0
            if self.is_strict and is_shared and not judge.doubts and found.zero_count > _zeros_by_pattern(P):
                self._check_common_zeros(rank, checked_zeros(found, judge), judge)
            self._zero_counts[rank] = Outcome(found.zero_count, judge)
        return self._zero_counts[rank]

    def _check_common_zeros(self, rank: int, zeros: Zeros, judge: Judge) -> None:
        judge.check(float(zeros.residuals.max()), "the backward error of a common zero", self.settings.threshold)
        if self.is_faint:
            judge.doubt("the coefficients differ too much in size to tell a common zero from close ones")
        points = zeros.values * np.exp2(-self.balanced.variable)
        sizes = np.abs(points[np.abs(zeros.values) > 1e3 * zeros.errors])
        powers = np.minimum(sizes, 1 / sizes) ** degree_bound(self.A, rank)
        if rank < self.rank and (powers < _FLAT).any():
            judge.doubt("at a common zero some terms of the minors are below rounding, and those may tell them apart")
        points = points[np.abs(points) < _NEAR]
        beside = points + _BESIDE * np.maximum(np.abs(points), 1)
        if _has_flat_minor(self.balanced.P, self.pivots.value[:rank], beside):
            judge.doubt("a common zero lies so near a zero of high order that rounding alone could make it one")
