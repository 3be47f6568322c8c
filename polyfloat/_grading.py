"""Matrices whose zeros have scales so far apart that no one scaling of the variable shows them all.

Their first or last coefficients stay far below the others, so an error that is small beside the norm can swamp them.
What is computed from such a matrix is checked again in the balance that suits each scale.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from polyfloat._arrays import Array, evaluated, singular_values
from polyfloat._balancing import Balanced, balanced, balanced_at, logarithms, rescaled
from polyfloat._decisions import Settings

_FAR = 5  # bits
_GRADED = 20  # bits by which an end of a row or a column lies below its largest coefficient


class Span(NamedTuple):
    """log2 of the radii inside which the lowest terms of each row and column lead, and outside which the highest do."""

    low: int
    high: int
    graded: bool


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


def zero_errors(P: Array, rank: int, zeros: Array) -> Array:
    """The backward error of each zero of a balanced matrix at its own scale, or at the lowest that the matrix has."""
    errors, finite = np.full(len(zeros), np.inf), np.isfinite(zeros)
    scales = np.maximum(logarithms(np.where(finite, zeros, 0)), span(P).low).round().astype(int)
    for variable in set(scales[finite].tolist()):
        local = balanced_at(P, variable).P
        for k in np.flatnonzero(finite & (scales == variable)):
            z = complex(np.ldexp(zeros[k].real, -variable), np.ldexp(zeros[k].imag, -variable))
            errors[k] = singular_values(evaluated(local, z) if abs(z) <= 1 else evaluated(local[::-1], 1 / z))[rank - 1]
    return errors


def error_at_the_ends(P: Array, error: Array) -> float:
    """The size of an error in a balanced matrix at its lowest and highest scales; 0 unless it is graded."""
    *ends, graded = span(P)
    frames = [balanced_at(P, variable) for variable in ends] if graded else []
    return max((float(np.abs(rescaled(error, f.rows, f.columns, f.variable)).max()) for f in frames), default=0.0)
