"""Matrices whose zeros have scales so far apart that no one scaling of the variable shows them all.

Their first or last coefficients stay far below the others, so an error that is small beside the norm can swamp them.
The span of the scales tells the checks where to look, and the reductions which other scalings to try.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from polyfloat._arrays import Array, added
from polyfloat._balancing import Balanced, balanced, balanced_at, logarithms, rescaled, without_lost_terms
from polyfloat._decisions import Settings

_FAR, _WIDE = 5, 20  # bits
_UNSEEN = 2.0**-30
_GRADED = 20  # bits by which an end of a row or a column lies below its largest coefficient


class Span(NamedTuple):
    """log2 of the radii inside which the lowest terms of each row and column lead, and outside which the highest do."""

    low: int
    high: int
    graded: bool

    @property
    def is_wide(self) -> bool:
        return self.high - self.low >= _WIDE


def span(P: Array) -> Span:
    """It is ``graded`` if a row or a column starts or ends with a faint coefficient."""
    lines = logarithms(np.hstack([np.abs(P).max(axis=axis, initial=0) for axis in (1, 2)]))
    lines = lines[:, np.isfinite(lines).sum(axis=0) > 1]
    if not lines.size:
        return Span(0, 0, False)
    radii, depth = [], 0.0
    for logs in (lines, lines[::-1]):
        first = np.isfinite(logs).argmax(axis=0)
        rises, steps = logs - logs[first, np.arange(len(first))], np.arange(len(logs))[:, None] - first
        radii.append((rises[steps > 0] / steps[steps > 0]).max())
        depth = max(depth, rises.max())
    return Span(int(np.floor(-radii[0])), int(np.ceil(radii[1])), bool(depth > _GRADED))


def without_strays(P: Array) -> Array:
    """`without_lost_terms`, unless one of those that stands beside other terms counts at another scale."""
    rest = without_lost_terms(P)
    if rest is P:
        return P
    scaled = balanced(rest)
    beside_others = np.where(rest.any(axis=0), added(P, -rest), 0)
    for variable in span(scaled.P)[:2]:
        end = balanced_at(scaled.P, variable)
        exponents = scaled.rows + end.rows, scaled.columns + end.columns, scaled.variable + variable
        with np.errstate(all="ignore"):
            if np.abs(rescaled(beside_others, *exponents)).max() > _UNSEEN:
                return P
    return rest


def scalings(
    P: Array, settings: Settings, steps: Sequence[int] = (2, -2, 5), first: Balanced | None = None
) -> Iterator[Balanced]:
    """The balanced matrix, then others to try: a staircase amplifies errors by the powers of its larger zeros."""
    first = first or balanced(P, settings.balance)
    yield first
    if settings.balance and len(P) > 1:
        if (own := span(first.P)).graded or own.high > _FAR:  # the degrees show where the highest terms lead
            top = balanced_at(first.P, own.high)
            yield Balanced(top.P, first.rows + top.rows, first.columns + top.columns, first.variable + own.high)
        for step in steps:
            yield balanced(P, variable=first.variable + step)
