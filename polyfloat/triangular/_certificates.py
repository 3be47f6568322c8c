"""The checks that decide whether a form is reliable. They see only the input and the result, in the caller's units."""

import numpy as np

from polyfloat._arrays import Array, added, backward_error, product, quotient
from polyfloat._balancing import Balanced, rescaled
from polyfloat._decisions import Judge, check_forward_error
from polyfloat._grading import span
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.pencil._unimodularity import check_unimodular, independence
from polyfloat.triangular._algorithms import Triangular
from polyfloat.triangular._problem import Problem, unit_columns

_LARGEST_CHANGE = 1e-6  # of a column of H, when the data is shaken
_ENTRY_RESIDUAL = 1e-8
_INDEPENDENT = 1e-7
_OVERFLOW = "the result overflows the range of doubles"


def check_degrees(problem: Problem, pivots: list[int], degrees: list[int], judge: Judge) -> None:
    """The first pivots have the zeros of their rows of A, which are counted here without the form.

    A common zero that the form has missed makes it fail its other checks, unless that zero lies at another scale.
    """
    rows, steps, _ = problem.pivots
    judge.include(steps)
    if pivots != rows:
        judge.doubt("the pivots do not stand where the rank of the rows grows")
    is_graded = span(problem.balanced.P).graded
    for rank in range(1, len(pivots) + 1):
        if judge.doubts:
            return
        count = sum(degrees[:rank])
        if rank < len(pivots) and not degrees[rank - 1] and not (is_graded and degrees[rank]):
            continue
        if rank == problem.A.shape[2] and count == degree_bound(problem.A[:, pivots], rank):
            continue  # a determinant has no room for more zeros
        found, steps, _ = problem.zero_count(rank)
        judge.include(steps)
        if found != count:
            judge.doubt("the degrees of the pivots do not match the zeros of their rows")


def check_transform(
    problem: Problem, scaled: Balanced, form: Triangular, judge: Judge, *, unimodular: bool = True
) -> None:
    """``A U = T``, and the determinant of U. ``scaled`` has the units in which U was computed."""
    T, U, pivots = form
    if not (np.isfinite(U).all() and np.isfinite(T).all()):
        judge.doubt(_OVERFLOW)
        return
    frames = problem.frames_for(T, pivots)
    for frame in [*frames, problem.as_given]:
        judge.check(backward_error(frame.P, *_in_frame(frame, U, T)), "the residual of the transformation")
    if not unimodular:
        return
    if problem.is_faint:  # then no one choice of units for the rows and columns is the right one
        residual = _entry_residual(problem.balanced.P, *_in_frame(problem.balanced, U, T))
        judge.check(residual, "the residual of the transformation, entry by entry,", _ENTRY_RESIDUAL)
    least = min(_INDEPENDENT, independence(_in_frame(scaled, U, T)[0]).max() / 10)
    for frame in frames:
        framed = _in_frame(frame, U, T)[0]
        check_unimodular(framed, judge, error=10 * judge.settings.threshold)
        if frame is not scaled and not independence(framed).max() > least:
            judge.doubt("U is nearly singular, though not in the units in which it was computed")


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
    for frame in [*problem.frames_for(H, pivots), problem.as_given]:
        exponents = unit_columns(H, frame.rows, frame.variable)
        D, other = (rescaled(X, frame.rows, exponents, frame.variable) for X in (H, twin))
        check_forward_error(judge, D, other, "the Hermite form", _LARGEST_CHANGE)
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
