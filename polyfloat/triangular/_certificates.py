"""The checks that decide whether a form is reliable. They see only the input and the result, in the caller's units."""

from collections.abc import Iterator

import numpy as np

from polyfloat._arrays import Array, added, backward_error, product, quotient, trimmed
from polyfloat._balancing import Balanced, balanced_at, rescaled
from polyfloat._decisions import Judge, Outcome, check_forward_error
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.pencil._unimodularity import check_unimodular, independence
from polyfloat.triangular._algorithms import Triangular
from polyfloat.triangular._polishing import polished
from polyfloat.triangular._problem import Problem, unit_columns

_LARGEST_CHANGE, _ENTRY_CHANGE = 1e-6, 1e-5  # of a column and of an entry of H, when the data is shaken
_ENTRY_RESIDUAL = _END_RESIDUAL = 1e-8
_INDEPENDENT, _WIDE_MARGIN = 1e-7, 1e-3
_POLISHED_UNKNOWNS = 250
_VERY_FAST = -14
_LOST = 1e-14  # beside the largest coefficient
_BY_CHANCE = 6  # binary digits
_OVERFLOW = "the result overflows the range of doubles"


def check_degrees(problem: Problem, pivots: list[int], degrees: list[int], judge: Judge) -> None:
    """The first pivots have the zeros of their rows of A, which are counted here without the form.

    A common zero that the form has missed makes it fail its other checks, unless that zero lies at another scale.
    """
    rows, steps, _ = problem.pivots
    judge.include(steps)
    if pivots != rows:
        judge.doubt("the pivots do not stand where the rank of the rows grows")
    for rank in range(1, len(pivots) + 1):
        if judge.doubts:
            return
        count = sum(degrees[:rank])
        if rank < len(pivots) and not degrees[rank - 1] and not (problem.span.graded and degrees[rank]):
            continue
        if rank == problem.A.shape[2] and count == degree_bound(problem.A[:, pivots], rank):
            continue  # a determinant has no room for more zeros
        found, steps, _ = problem.zero_count(rank)
        judge.include(steps)
        if found != count:
            judge.doubt("the degrees of the pivots do not match the zeros of their rows")


def checked_transforms(
    problem: Problem, scaled: Balanced, form: Triangular, exponents: Array, steps: Judge, *, unimodular: bool = True
) -> Iterator[Outcome[Triangular]]:
    """A form of a balanced matrix in the caller's units, as it is and then polished, with its columns scaled so."""

    def checked(form: Triangular) -> Outcome[Triangular]:
        judge = Judge(problem.settings)
        judge.include(steps)
        form = Triangular(scaled.image(form.T, exponents), scaled.domain(form.U, exponents), form.pivots)
        if check_residual(problem, form, judge) and unimodular:
            _check_in_other_units(problem, scaled, form, judge)
        return Outcome(form, judge)

    yield checked(form)
    is_small = len(trimmed(form.U)) * form.U.shape[1] <= _POLISHED_UNKNOWNS
    if problem.is_strict and is_small and not steps.doubts and np.isfinite(form.U).all():
        yield checked(polished(scaled.P, form))


def check_residual(problem: Problem, form: Triangular, judge: Judge) -> bool:
    """``A U = T``. False if the form is not even finite."""
    T, U, pivots = form
    if not (np.isfinite(U).all() and np.isfinite(T).all()):
        judge.doubt(_OVERFLOW)
        return False
    for frame in [*problem.frames_for(T, pivots), problem.as_given]:
        judge.check(backward_error(frame.P, *_in_frame(frame, U, T)), "the residual of the transformation")
    return True


def check_hermite_transform(problem: Problem, form: Triangular, judge: Judge) -> None:
    """H has been shown right without U, so U need only lead to it and be unimodular."""
    if check_residual(problem, form, judge):
        check_unimodular(_in_frame(problem.balanced, form.U, form.T)[0], judge)


def _check_in_other_units(problem: Problem, scaled: Balanced, form: Triangular, judge: Judge) -> None:
    """U is the whole proof of a triangular form, so it must not owe its merits to ``scaled``, where it was computed."""
    T, U, pivots = form
    if problem.is_faint:  # then no one choice of units for the rows and columns is the right one
        residual = _entry_residual(problem.balanced.P, *_in_frame(problem.balanced, U, T))
        judge.check(residual, "the residual of the transformation, entry by entry,", _ENTRY_RESIDUAL)
    frames = problem.frames_for(T, pivots)
    nearby = [frame for frame in problem.ends if problem.is_faint and not frame.variable]
    if problem.is_sampled_fast:
        nearby.append(balanced_at(problem.A, 0))
    _check_independence(problem, scaled, [*frames, *problem.own_scale, *nearby], form, judge)
    for frame in frames:
        check_unimodular(_in_frame(frame, U, T)[0], judge, error=10 * judge.settings.threshold)
    for frame in problem.ends:
        left, right = _in_frame(frame, U, T)
        if not (residual := backward_error(frame.P, left, right)) <= _END_RESIDUAL:
            judge.doubt(f"the residual of the transformation is {residual:.1e} at another scale of the variable")
        # Far out, a constant is what huge terms leave. One leading coefficient that is small by chance sets no scale.
        step = frame.variable - problem.balanced.variable
        if step > _BY_CHANCE or (step > 0 and (problem.is_faint or not frame.variable)):
            check_unimodular(left, judge, error=_END_RESIDUAL / 10, most=np.inf)


def _check_independence(
    problem: Problem, scaled: Balanced, frames: list[Balanced], form: Triangular, judge: Judge
) -> None:
    """Some matrices have only nearly singular transforms. That is no excuse if a far better one has been seen, or if
    the coefficients are so unlike in size that other units may show a better one."""
    T, U, _ = form
    own = float(independence(_in_frame(scaled, U, T)[0]).max())
    best = max(own, problem.best_independence)
    if not judge.doubts:
        problem.best_independence = best
    least = _INDEPENDENT if problem.is_faint else min(_INDEPENDENT, best / 10)
    if problem.is_sampled_fast:  # its entries fall off so fast that many units suit them
        least = _WIDE_MARGIN
    found = min(own if frame is scaled else independence(_in_frame(frame, U, T)[0]).max() for frame in frames)
    if not found > least:
        judge.doubt(f"U is within {found:.1e} of being singular")


def _in_frame(frame: Balanced, U: Array, T: Array) -> tuple[Array, Array]:
    exponents = unit_columns(U, -frame.columns, frame.variable)
    return rescaled(U, -frame.columns, exponents, frame.variable), rescaled(T, frame.rows, exponents, frame.variable)


def _entry_residual(A: Array, U: Array, T: Array) -> float:
    """The largest error in an entry of ``A U = T``, relative to the terms of that entry."""
    errors = np.abs(added(product(A, U), -T)).max(axis=0)
    terms = np.abs(A).max(axis=0) @ np.abs(U).max(axis=0)
    return float((errors[terms > 0] / terms[terms > 0]).max(initial=0))


def check_hermite(problem: Problem, H: Array, twin: Array, pivots: list[int], degrees: list[int], judge: Judge) -> None:
    """H must stay as it is when the data is shaken, which gave the twin, and must divide A."""
    if not np.isfinite(H).all():
        judge.doubt(_OVERFLOW)
        return
    sizes = np.abs(problem.as_given.P)
    has_lost_entries = sizes[sizes > 0].min(initial=1) < _LOST
    if problem.sampling <= _VERY_FAST and has_lost_entries and max(degrees, default=0) > 2:
        # H divides by powers of the step. The twin loses those in its sums just as H does, and so agrees with it.
        judge.doubt("the Hermite form of a plant that is sampled fast rests on entries that are lost beside the others")
    # With several pivots of positive degree, the residual's Q has room to absorb an error of H.
    limit = _LARGEST_CHANGE if np.count_nonzero(degrees) < 2 else _LARGEST_CHANGE / 100
    for frame in [*problem.frames_for(H, pivots), problem.as_given]:
        exponents = unit_columns(H, frame.rows, frame.variable)
        D, other = (rescaled(X, frame.rows, exponents, frame.variable) for X in (H, twin))
        check_forward_error(
            judge, D, other, "the Hermite form", _LARGEST_CHANGE if frame is problem.as_given else limit
        )
        if problem.is_faint and frame is problem.balanced:  # then no one choice of units for the rows is the right one
            is_kept = D.any(axis=0)
            check_forward_error(judge, D[:, is_kept], other[:, is_kept], "an entry of the Hermite form", _ENTRY_CHANGE)
        if judge.doubts:
            return
        if frame is not problem.as_given:
            Q = quotient(D, frame.P, _quotient_degrees(frame.P[:, pivots], degrees))
            judge.check(backward_error(D, Q, frame.P), "the residual of A = H Q")


def _quotient_degrees(P: Array, degrees: list[int]) -> Array:
    """Bounds on the degrees of the entries of Q in ``P = H Q``, by forward substitution."""
    lengths = np.max((P != 0) * np.arange(1, len(P) + 1)[:, None, None], axis=0)
    bounds: Array = lengths - 1 - np.array(degrees, int)[:, None]
    for j in np.flatnonzero(degrees):
        bounds[j] = np.maximum(bounds[j], bounds[:j].max(axis=0, initial=-1) - 1)
    return bounds
