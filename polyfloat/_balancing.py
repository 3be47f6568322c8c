"""Scaling of the rows, the columns and the variable by powers of two, which is exact."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from polyfloat._arrays import Array, column_degrees, transposed, trimmed

# In binary digits below the largest coefficient of a row and of a column.
_NEAR, _FAINT, _LOST = 8.0, 40.0, 48.0
_STRAY_GAP = 20.0
_MOST_FITS = 10
_FARTHEST_ORIGIN = 500  # binary digits; the rounding about it must stay within the range of doubles


def times_two_to(M: Array, exponents: Array | int) -> Array:
    """The powers themselves may lie outside the range of doubles."""
    if not np.iscomplexobj(M):
        return np.asarray(np.ldexp(M, exponents))
    result = np.empty_like(M)
    result.real, result.imag = np.ldexp(M.real, exponents), np.ldexp(M.imag, exponents)
    return result


def rescaled(P: Array, rows: Any = 0, columns: Any = 0, variable: int = 0) -> Array:
    """``diag(2^rows) P(2^variable s) diag(2^columns)``."""
    exponents = variable * np.arange(len(P))[:, None, None] + np.reshape(rows, (-1, 1)) + np.asarray(columns)
    return times_two_to(P, exponents)


def logarithms(P: Array) -> Array:
    """log2 of the moduli, and minus infinity for 0."""
    sizes = np.maximum(np.abs(P.real), np.abs(P.imag)) if np.iscomplexobj(P) else np.abs(P)  # a modulus can overflow
    logs: Array = np.log2(sizes, where=P != 0, out=np.full(P.shape, -np.inf))
    return logs


def nearest_exponents(sizes: Any) -> Array:
    """Of the nearest powers of two, so that no round number lies at a jump. For 0 it is 0."""
    exponents: Array = np.frexp(sizes * np.sqrt(0.5))[1]
    return exponents


def column_exponents(P: Array) -> Array:
    """The powers of two that bring the largest coefficient of each column near 1."""
    return -nearest_exponents(np.abs(P).max(axis=(0, 1), initial=0))


def similarity_scales(A: Array) -> Array:
    """The powers of two t for which ``A * t / t[:, None]`` has rows and columns of like norms."""
    if not A.size:
        return np.ones(0)
    scales: Array = linalg.get_lapack_funcs("gebal", [A])(A, scale=True)[3]
    return scales


def similar(A: Array, scales: Array) -> Array:
    result: Array = A * scales / scales[:, None]
    return result


@dataclass(frozen=True)
class Balanced:
    """``P`` is the input after `rescaled` with these exponents. With a ``centre``, it was first `shifted` there."""

    P: Array
    rows: Array
    columns: Array
    variable: int
    centre: float = 0.0

    @property
    def origin(self) -> float:
        """How far the input's origin is from ours, in our units. The data was rounded about that."""
        return float(np.ldexp(self.centre, -self.variable))

    @property
    def T(self) -> "Balanced":
        return Balanced(self.P.transpose(0, 2, 1), self.columns, self.rows, self.variable, self.centre)

    def domain(self, X: Array, columns: Any = 0) -> Array:
        """Columns that multiply the balanced matrix, as columns that multiply the input."""
        return rescaled(X, self.columns, columns, -self.variable)

    def image(self, Y: Array, columns: Any = 0) -> Array:
        """Combinations of the columns of the balanced matrix, as combinations of the input's."""
        return rescaled(Y, -self.rows, columns, -self.variable)

    def factors(self, D: Array, Q: Array) -> tuple[Array, Array]:
        """Factors of the balanced matrix, as factors of the input."""
        return self.image(D), rescaled(Q, 0, -self.columns, -self.variable)


class _Frame(NamedTuple):
    """Exponents that are not yet rounded."""

    rows: Array
    columns: Array
    variable: int

    def applied(self, logs: Array) -> Array:
        powers = np.arange(len(logs))[:, None, None]
        result: Array = logs + (self.variable * powers + self.rows[:, None] + self.columns)
        return result

    def rounded(self, P: Array) -> Balanced:
        offset = np.median(self.columns)  # a common one must not decide how each exponent is rounded
        rows, columns = np.round(self.rows + offset).astype(int), np.round(self.columns - offset).astype(int)
        return Balanced(rescaled(P, rows, columns, self.variable), rows, columns, self.variable)


def _as_given(P: Array, variable: int) -> _Frame:
    return _Frame(np.zeros(P.shape[1]), np.zeros(P.shape[2]), variable)


def _equilibrated(logs: Array, frame: _Frame) -> _Frame:
    """With the norms of the rows and columns near 1. Small coefficients have no say in that."""
    rows, columns = frame.rows.copy(), frame.columns.copy()
    entries = frame.applied(logs).max(axis=0)
    for exponents, lines in ((columns, entries.T), (rows, entries)):
        largest = lines.max(axis=1)
        largest[largest == -np.inf] = 0
        lines -= largest[:, None]
        exponents -= largest
    squares = np.exp2(2 * entries)
    for _ in range(3):
        for exponents, lines in ((columns, squares.T), (rows, squares)):
            totals = lines.sum(axis=1)
            totals[totals == 0] = 1
            lines /= totals[:, None]
            exponents -= np.log2(totals) / 2
    return _Frame(rows, columns, frame.variable)


def _depths(logs: Array, frame: _Frame) -> Array:
    """How far each coefficient lies below the largest of its row and that of its column. Infinite for 0."""
    scaled = frame.applied(logs)
    entries = scaled.max(axis=0)
    level = np.minimum(entries.max(axis=1, keepdims=True), entries.max(axis=0))
    depths: Array = np.where(level == -np.inf, 0, level) - scaled
    return depths


def _fitted(logs: Array, weights: Array, frame: _Frame, free_variable: bool) -> _Frame:
    """Ward's least-squares fit of the logarithms, with weights. What these leave open stays as in the frame."""
    powers, (m, n) = np.arange(len(logs)), logs.shape[1:]
    misfits = np.where(weights > 0, frame.applied(logs), 0) * weights
    misfits -= misfits.sum() / weights.sum() * weights
    counts, moments = weights.sum(axis=0), np.tensordot(powers, weights, 1)

    def by_lines(M: Array) -> Array:
        return np.concatenate([M.sum(axis=1), M.sum(axis=0)])

    normal = np.zeros((m + n, m + n))
    normal[:m, m:] = counts
    np.fill_diagonal(normal, by_lines(counts) + 1e-9)  # it would be singular
    # The best exponents of the rows and columns are linear in that of the variable.
    targets = np.transpose([by_lines(misfits.sum(axis=0)), by_lines(moments)])
    steps, slopes = -linalg.lapack.dposv(normal, targets)[1].T
    change = 0
    if free_variable:
        gradient = powers @ misfits.sum(axis=(1, 2)) + targets[:, 1] @ steps
        curvature = powers**2 @ weights.sum(axis=(1, 2)) + targets[:, 1] @ slopes
        change = round(-gradient / (max(curvature, 0) + 1e-4))  # of equal fits, the one that leaves it alone
    steps = steps + change * slopes
    return _Frame(frame.rows + steps[:m], frame.columns + steps[m:], frame.variable + change)


def _settled(logs: Array, weights: Array, frame: _Frame, free_variable: bool) -> tuple[_Frame, Array]:
    """Fit again and again, with less weight for each coefficient that stays far below the others. Also the depths."""
    for _ in range(_MOST_FITS):
        frame = _equilibrated(logs, _fitted(logs, weights, frame, free_variable))
        depths = _depths(logs, frame)
        before, weights = weights, _weights(depths)
        if np.abs(weights - before).sum() <= 0.02 * weights.sum() and (before <= 30 * weights + 1e-3).all():
            break
    return frame, depths


def _weights(depths: Array) -> Array:
    shares = _NEAR / np.maximum(depths, _NEAR)
    return np.where(depths > _LOST, 0, shares * shares * shares)


def _cost(depths: Array) -> float:
    return float(np.log1p((np.minimum(depths, _LOST) / _NEAR) ** 2).sum())


def _best_frame(logs: Array, variable: int | None) -> tuple[_Frame, Array]:
    """A fit of all coefficients undoes any scaling of the input, but one tiny entry can outweigh the rest in it.

    So where the input has small coefficients, a second fit starts from the caller's units, in which these have no say.
    """
    present, given = logs > -np.inf, _as_given(logs, variable or 0)
    frame, depths = _settled(logs, present * 1.0, given, variable is None)
    if depths[present].max() <= _NEAR or _depths(logs, given)[present].max() <= 3 * _NEAR:
        return frame, depths
    given = _equilibrated(logs, given)
    other, others = _settled(logs, _weights(_depths(logs, given)), given, variable is None)
    is_better = depths[present].max() <= _FAINT and _cost(depths) < _cost(others)
    return (frame, depths) if is_better else (other, others)


def balanced(P: Array, enabled: bool = True, variable: int | None = None) -> Balanced:
    """With most coefficients near 1, and rows and columns of like norms. If not ``enabled``, scaled as a whole."""
    logs = logarithms(P)
    if not enabled or not P.any():
        rows = np.full(P.shape[1], -int(logs.max()) if P.any() else 0)
        return Balanced(rescaled(P, rows), rows, np.zeros(P.shape[2], int), 0)
    return _best_frame(logs, variable)[0].rounded(P)


def balanced_at(P: Array, variable: int) -> Balanced:
    """With rows and columns of like size on the circle of radius ``2^variable``, and no further from their units."""
    return _equilibrated(logarithms(P), _as_given(P, variable)).rounded(P)


def centred(P: Array) -> Balanced | None:
    """A pencil whose zeros crowd around 1, such as that of a plant sampled fast, balanced in ``s - 1``."""
    if len(P) != 2:
        return None
    with np.errstate(all="ignore"):
        at_one = P[0] + P[1]
        is_crowded = (np.abs(at_one) * (P[1] != 0)).max(axis=1) <= np.abs(P[1]).max(axis=1) / 4
    if not is_crowded.all() or not np.isfinite(at_one).all():
        return None
    shifted = replace(balanced(np.array([at_one, P[1]])), centre=1.0)
    return shifted if shifted.variable > -_FARTHEST_ORIGIN else None


def without_lost_terms(P: Array) -> Array:
    """P itself, or a copy without the coefficients that look like the rounding errors of an earlier computation.

    Such a stray is below the rounding of its row and of its column, both as given and when balanced, and a wide gap
    parts the strays from all other coefficients. A term that gives a line its degree is no stray, and neither is the
    constant of a polynomial that alone keeps its row and its column from vanishing at 0.
    """
    logs = logarithms(P)
    present = logs > -np.inf
    if not present.any():
        return P
    given = _depths(logs, _as_given(P, 0))
    is_lost = present & (given > _LOST)
    if not is_lost.any():
        return P
    kept = present & ~is_lost
    for turn in (np.asarray, transposed):
        if not np.array_equal(column_degrees(turn(present)), column_degrees(turn(kept))):
            return P
    if (is_lost[0] & kept.any(axis=0) & ~kept[0].any(axis=0) & ~kept[0].any(axis=1, keepdims=True)).any():
        return P
    depths = _depths(logs, _best_frame(np.where(is_lost, -np.inf, logs), None)[0])
    stays_apart = depths[is_lost].min() >= max(depths[kept].max() + _STRAY_GAP, _FAINT - _NEAR)
    if not stays_apart and given[is_lost].min() >= given[kept].max() + 2 * _STRAY_GAP:
        stays_apart = _best_frame(logs, None)[1][present].max() > _FAINT  # no scaling explains them all
    return trimmed(np.where(is_lost, 0, P)) if stays_apart else P
