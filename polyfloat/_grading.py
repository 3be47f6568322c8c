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


def scalings(P: Array, settings: Settings, steps: Sequence[int] = (2, -2, 5)) -> Iterator[Balanced]:
    """The balanced matrix, then others to try: a staircase amplifies errors by the powers of its larger zeros."""
    yield (first := balanced(P, settings.balance))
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


def least_zero_count(P: Array) -> int:
    """For a square matrix: from how fast the determinant grows far out. It is 0 where that cancels to rounding.

    No orthogonal transformation mixes the entries here, so a zero counts however faint the terms that give it.
    """
    start, random = span(P).high + 6, np.random.default_rng(0)
    local = balanced_at(P, start).P
    shaken = local * (1 + 1e-13 * random.standard_normal(local.shape))
    inverses = np.exp(-1.1j) / np.array([1.0, 2.0, 4.0])
    logs, again = (np.linalg.slogdet(evaluated(X[::-1], inverses))[1] / np.log(2) for X in (local, shaken))
    if not np.abs(logs - again).max() < 1e-3:
        return 0
    return int(np.floor(np.diff(logs).min() + 0.5) + (len(P) - 1) * P.shape[1])
