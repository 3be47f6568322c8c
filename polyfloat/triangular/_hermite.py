"""The Hermite form by way of the zeros, for any shape and rank, and what both routes do with their result."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from polyfloat._arrays import EPS, Array, denoised, joined, padded, product, trimmed
from polyfloat._balancing import Balanced
from polyfloat._decisions import Judge, Outcome, decide
from polyfloat.pencil._minimal_basis import minimal_basis
from polyfloat.pencil._staircase import chain_lengths
from polyfloat.triangular._algorithms import Triangular, pivot_degrees
from polyfloat.triangular._certificates import check_degrees, check_hermite, check_hermite_transform
from polyfloat.triangular._problem import Problem, unit_columns
from polyfloat.triangular._relations import cofactor, hessenberg_form, relations

_NOISE, _MOVED = 1e-10, 0.2  # a coefficient this small in its column, which shaking moves this far, is rounding error
_OTHER_UNIT = 1.2


class Hermite(NamedTuple):
    """H has a column for each pivot. ``transform`` computes the U with ``A U = [H, 0]``."""

    H: Array
    pivots: list[int]
    transform: Callable[[], Outcome[Array]]


Route = Callable[[Balanced, Judge], Hermite]


def by_zeros(pivots: list[int], scaled: Balanced, judge: Judge) -> Hermite:
    """The rows of the pivots fix the transform, and that gives the other rows."""
    A = judge.data(scaled.P)
    P = trimmed(A[:, pivots])
    form = hessenberg_form(P, judge)
    H = square = relations(form)
    if len(pivots) < A.shape[1]:
        H = padded(product(A, cofactor(P, square, form)), len(square))
        H[:, pivots] = padded(square, len(H))
        for j, row in enumerate(pivots):
            H[:, :row, j] = 0

    def transform() -> Outcome[Array]:
        kernel, steps, _ = minimal_basis(P, len(pivots), judge.settings)
        count = P.shape[2] - len(pivots)  # a kernel that is in doubt may have another
        kernel = widened(kernel[:, :, :count], count)
        return Outcome(joined([cofactor(P, square, form), kernel], 2), steps)

    return Hermite(H, pivots, transform)


def _twin(route: Route, scaled: Balanced, pivots: list[int], degrees: list[int], judge: Judge) -> Array:
    """H once more, by the same decisions, with the data shaken and in slightly other units.

    Shaking alone is not enough: a tiny entry that is lost in a sum is lost in the same way each time.
    """
    length, m, n = scaled.P.shape
    random = np.random.default_rng(0)
    rows, columns = np.split(random.uniform(0.7, 1.4, m + n), [m])
    unit = _OTHER_UNIT ** (1 / length)
    P = scaled.P * unit ** np.arange(length)[:, None, None] * rows[:, None] * columns
    if len(pivots) < n or sum(degrees) < chain_lengths(P[:, pivots]).sum():
        # The steps of a staircase keep a tiny entry only as well as the norm, and no other units change that.
        P = P + EPS * (P != 0) * random.standard_normal(P.shape)
    shaken = Judge(judge.settings, [decision.rank for decision in judge.decisions], shaking=7)
    twin = route(replace(scaled, P=P), shaken)
    if twin.pivots != pivots:
        return np.zeros((1, m, len(pivots)))
    powers = np.array(degrees) - np.arange(len(twin.H))[:, None, None]
    H: Array = twin.H * unit**powers / rows[:, None] * rows[pivots]
    return H


def settled(problem: Problem, scaled: Balanced, route: Route) -> Outcome[Hermite]:
    """Run a route on a balanced matrix, and check its result in the caller's units."""
    (H, pivots, transform), judge, _ = decide(partial(route, scaled), problem.settings, self_checking=True)
    degrees = pivot_degrees(H, pivots)
    other = _twin(route, scaled, pivots, degrees, judge)
    H, other = padded(H, len(other)), padded(other, len(H))
    sizes = np.abs(H)
    is_noise = (np.abs(H - other) > _MOVED * sizes) & (sizes < _NOISE * sizes.max(axis=(0, 1), initial=0))
    H = np.where(is_noise, 0, H)
    monic = scaled.rows[pivots] + scaled.variable * np.array(degrees, int)
    H, other = scaled.image(H, monic), scaled.image(other, monic)
    check_hermite(problem, H, other, pivots, degrees, judge)
    H = trimmed(H)
    check_degrees(problem, pivots, degrees, judge)

    def checked_transform() -> Outcome[Array]:
        with np.errstate(all="ignore"):
            U, steps, _ = transform()
            kernel = unit_columns(U[:, :, len(pivots) :], scaled.columns, -scaled.variable)
            U = trimmed(scaled.domain(denoised(U), np.concatenate([monic, kernel])))
            check_hermite_transform(problem, Triangular(widened(H, U.shape[2]), U, pivots), steps)
        return Outcome(U, steps)

    return Outcome(Hermite(H, pivots, checked_transform), judge)


def widened(H: Array, count: int) -> Array:
    """With zero columns up to this count."""
    return np.pad(H, ((0, 0), (0, 0), (0, count - H.shape[2])))


def hermite_by_zeros(problem: Problem) -> Iterator[Outcome[Hermite]]:
    """One attempt for each scaling."""
    pivots = problem.pivots.value
    for scaled in problem.scalings():
        yield settled(problem, scaled, partial(by_zeros, pivots))
