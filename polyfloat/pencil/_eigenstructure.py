"""The Kronecker structure of a polynomial matrix, from the staircase form of its linearization."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array, shifted
from polyfloat._balancing import Balanced, rescaled
from polyfloat._checks import counted_zeros, is_of_degree
from polyfloat._decisions import WIDE_GAP, Judge, Outcome, Settings, decide, first_reliable
from polyfloat._grading import scalings
from polyfloat._patterns import highest_minor
from polyfloat._probes import Prober
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.pencil._minors import CommonZeros, common_zeros
from polyfloat.pencil._normal_rank import Ranked, normal_rank, rank_by_values
from polyfloat.pencil._staircase import both_staircases, chain_lengths, linearize

_MOST_MINORS = 20
_BEYOND = 6  # binary digits, enough for a circle to hold the zeros of a scale
_PLAIN = 0.05  # a staircase that keeps no smaller value has no zero large enough to swallow


@dataclass(frozen=True)
class Eigenstructure:
    """The zeros are the eigenvalues of ``regular``. Unless asked for in full, it has no indices or orders."""

    rank: int
    zero_count: int
    regular: tuple[Array, Array]
    balanced: Balanced
    left_indices: list[int]
    right_indices: list[int]
    orders_at_infinity: list[int]  # ascending, one for each unit of rank; negative for a pole
    may_lack_zeros: bool  # whether a chain, of a minimal index or at infinity, could have swallowed one
    is_whole: bool = True  # False if the determinant has further zeros, which the caller's tolerance puts at infinity
    without_strays: Balanced | None = None  # in the same units, if the matrix has strays

    @property
    def invariants(self) -> tuple[object, ...]:
        return self.zero_count, self.left_indices, self.right_indices, self.orders_at_infinity

    def eigenvalues(self) -> Array:
        """The zeros of the balanced matrix."""
        if not self.regular[0].size or self.regular[0].shape[0] != self.regular[0].shape[1]:
            return np.zeros(0, complex)
        z: Array = linalg.eigvals(self.regular[1], self.regular[0], check_finite=False)
        if not np.iscomplexobj(self.balanced.P):  # QZ divides the two of a conjugate pair by different numbers
            first = np.flatnonzero(z.imag > 0)
            z[first + 1] = z[first].conj()
        return z


def _reduce(scaled: Balanced, rank: int, full: bool, judge: Judge) -> Eigenstructure:
    P = scaled.P
    grade = max(len(P) - 1, 1)
    lengths = np.full(P.shape[1], grade) if full else chain_lengths(P)
    data = judge.data(P)
    if scaled.centre:  # the rounding of the data is that before the shift
        data = np.array([data[0] + (judge.data(P[1]) - P[1]) * scaled.origin, data[1]])
    right, left = both_staircases(*linearize(data, lengths), judge, transforms=False)
    found, divisors = P.shape[2] - len(right.indices), right.infinite_divisors
    if found != rank:
        judge.doubt(f"the staircase gives the rank {found}, but values at points give {rank}")
    left_indices = [k - grade + 1 for k in left.indices]
    if full and (min(left_indices, default=0) < 0 or len(divisors) > found):
        judge.doubt("the staircase is not that of a linearization")
    count = len(left.rest[0])
    is_regular = P.shape[1:] == (rank, rank)
    may_lack_zeros = count < degree_bound(P, rank) if is_regular else rank > 0 and any(right.indices + left.indices)
    orders = [k - grade for k in [0] * (found - len(divisors)) + divisors]
    indices = (left_indices, right.indices, orders) if full else ([], [], [])
    return Eigenstructure(found, count, left.rest, scaled, *indices, may_lack_zeros)


def reduced_at(scaled: Balanced, rank: int, settings: Settings) -> Eigenstructure:
    """One run whose decisions nobody reviews, for a caller who checks the zeros."""
    return _reduce(scaled, rank, False, Judge(settings))


def proposals(ranked: Ranked, settings: Settings) -> Iterator[Balanced]:
    if ranked.centred is not None:
        yield ranked.centred
    if ranked.is_regular or not ranked.is_sampled_fast:  # other scalings are blind there, and nothing would show it
        yield from scalings(ranked.P, settings, first=ranked.scaled)


class _Review:
    """The checks on a staircase that do not rest on it. What they find out about the matrix serves every attempt."""

    def __init__(self, ranked: Ranked) -> None:
        self._ranked, self._reference = ranked, ranked.centred or ranked.scaled
        self._seen: Eigenstructure | None = None  # by an attempt whose smallest value was faint but real

    @cached_property
    def least_count(self) -> int:
        return counted_zeros(self._ranked.probe)[0]

    @cached_property
    def _common_zeros(self) -> CommonZeros:
        return common_zeros(self._reference, self._ranked.rank)

    def by_determinant(self, found: Eigenstructure) -> str:
        if self.least_count > found.zero_count:
            return f"the staircase finds {found.zero_count} zeros, but the determinant has {self.least_count}"
        probe = self._ranked.probe
        if probe.span.is_wide and not probe(np.ldexp(1.0, probe.span.high + _BEYOND) * (0.6 + 0.8j)).noise < 1e-3:
            return "the determinant cancels to rounding at the largest scale of the coefficients, where zeros may lie"
        return ""

    def by_minors(self, found: Eigenstructure) -> str:
        own, reference = found.balanced, self._reference
        values = found.eigenvalues() * np.ldexp(1.0, own.variable - reference.variable)
        return self._common_zeros.objection(values + np.ldexp(own.centre - reference.centre, -reference.variable))

    def objection(self, found: Eigenstructure, judge: Judge, *, is_first: bool) -> str:
        if self._seen is not None and self._seen.invariants != found.invariants:
            return "this scaling hides a value that another shows to be real"
        if judge.has_faint_value and self._seen is None:
            self._seen = found
        if self._ranked.is_regular:
            return self.by_determinant(found) if found.may_lack_zeros else ""
        if self._ranked.is_sampled_fast and judge.neglected > EPS**2:
            return f"the staircase neglects {judge.neglected:.1e}, which fast sampling may have made so small"
        is_plain = is_first and judge.least_kept > _PLAIN
        return self.by_minors(found) if found.may_lack_zeros and not is_plain and not judge.doubts else ""


def _attempts(
    ranked: Ranked, candidates: Iterable[Balanced], settings: Settings, full: bool
) -> Iterator[Outcome[Eigenstructure]]:
    """By rows and by columns in each scaling, the smaller pencil first."""
    review, is_first = _Review(ranked), True
    for scaled in candidates:
        for turned in sorted((False, True), key=lambda turned: chain_lengths((scaled.T if turned else scaled).P).sum()):
            found, judge, _ = decide(partial(_reduce, scaled.T if turned else scaled, ranked.rank, full), settings)
            if turned:
                found = replace(found, left_indices=found.right_indices, right_indices=found.left_indices)
            if not settings.is_strict:
                is_short = ranked.is_regular and found.may_lack_zeros and review.least_count > found.zero_count
                found = replace(found, is_whole=not is_short)
            elif objection := review.objection(found, judge, is_first=is_first):
                judge.doubt(objection)
            if ranked.cleaned is not None and ranked.cleaned.rank == ranked.rank:
                rest = rescaled(shifted(ranked.cleaned.P, scaled.centre), scaled.rows, scaled.columns, scaled.variable)
                found = replace(found, without_strays=replace(scaled, P=rest))
            judge.include(ranked.judge)
            is_first = False
            yield Outcome(found, judge)


def _by_pattern(ranked: Ranked, settings: Settings) -> Iterator[Outcome[Eigenstructure]]:
    """The orders at infinity of a regular matrix, if its minors have the highest degrees that their terms allow.

    That holds however small those terms are, where a staircase would take them for rounding errors.
    """
    if not (ranked.is_regular and settings.is_strict):
        return
    P, degree = ranked.scaled.P, len(ranked.scaled.P) - 1
    degrees: list[int] = []
    for size in range(ranked.rank, max(ranked.rank - _MOST_MINORS, -1), -1):
        minor, highest = highest_minor(P, size) if size else (P, 0)
        if size and not is_of_degree(Prober(minor, size), highest):
            return
        degrees.append(highest)
        if highest == size * degree:  # then so it is for every smaller size
            orders = [-degree] * size + np.diff(degrees)[::-1].tolist()
            found = reduced_at(ranked.centred or ranked.scaled, ranked.rank, settings)
            judge = Judge(settings)
            judge.include(ranked.judge)
            structure = Eigenstructure(ranked.rank, degrees[0], found.regular, found.balanced, [], [], orders, False)
            yield Outcome(structure, judge)
            return


@np.errstate(all="ignore")
def ranked_eigenstructure(ranked: Ranked, settings: Settings, *, full: bool) -> Outcome[Eigenstructure]:
    """Strays count as data only if the staircase then finds every zero that a determinant of this pattern can have."""

    def attempts() -> Iterator[Outcome[Eigenstructure]]:
        if ranked.is_regular and ranked.cleaned is not None:
            _, most = highest_minor(ranked.P, ranked.rank)
            as_given = _attempts(ranked, islice(proposals(ranked, settings), 2), settings, full)
            yield from (outcome for outcome in as_given if outcome.value.zero_count == most)
        rest = ranked.for_structure()
        staircases = _attempts(rest, proposals(rest, settings), settings, full)
        yield from islice(staircases, 2)
        yield from _by_pattern(rest, settings)
        yield from staircases

    return first_reliable(attempts())


def confirm_indices(ranked: Ranked, judge: Judge, total: int) -> None:
    """A minimal basis cannot show that it has swallowed a zero. The sum of the right minimal indices does."""
    if judge.doubts or not 0 < ranked.rank < ranked.P.shape[2] or not judge.settings.adaptive:
        return
    found, steps, _ = ranked_eigenstructure(ranked, judge.settings, full=True)
    if steps.doubts and (ranked.is_sampled_fast or judge.gap < WIDE_GAP):
        judge.include(steps)
    elif not steps.doubts and sum(found.right_indices) != total:
        judge.doubt(f"the minimal indices add up to {total} by one route and {sum(found.right_indices)} by another")


@np.errstate(all="ignore")
def eigenstructure(
    P: Array, settings: Settings, *, full: bool, scaled: Balanced | None = None
) -> Outcome[Eigenstructure]:
    """``scaled`` is the only scaling of P to try, if it is given."""
    if scaled is None:
        return ranked_eigenstructure(normal_rank(P, settings), settings, full=full)
    rank, judge, _ = rank_by_values(scaled.P, settings)
    return first_reliable(_attempts(Ranked(P, scaled, rank, judge), [scaled], settings, full))
