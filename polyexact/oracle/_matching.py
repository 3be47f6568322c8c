"""Computed zeros against true ones.

A computed zero may stand for a true one if the segment between them lies in the pseudospectrum: each of its points is
a zero of some matrix within the tolerance. That bound widens with multiplicity and conditioning by itself. But the
members of a cluster are not free to move each as it likes: their mean and their polynomial are well conditioned, so
these must be right too. Zeros far from the scale of the others could be anything within the tolerance, so each must
also keep two digits at its own scale. A value far enough out is infinity, and does not count.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from polyexact.oracle._answers import Wrong, finite_values
from polyexact.oracle._frames import entry_sizes, equilibrated, logarithms, scaled_array
from polyexact.oracle._inputs import coefficients_of
from polyexact.oracle._ruler import Ruler
from polyexact.oracle._wording import listed
from polyexact.values._polymatrix import PolyMatrix

_SEGMENT = np.array([0.25, 0.5, 0.75, 1.0])
_FIRST_STEPS = np.array([0.1, 0.5])  # of the true zero's modulus: on a long segment, where the way out is steepest
_PASSES = 40  # a chain of integrators passes a scale on by one link at a time
_DIRECTIONS = np.exp(1j * np.array([0.4, 1.9, 3.0]))
_RADII, _MOST_CLUSTERS = 5, 8
_OUTSIDE = 0.2  # the most that a determinant may move, as a share of itself, at a point that can tell anything
_GAP = 4  # the least ratio of a value at infinity to every finite zero


def _singular_values(P: Any, rank: int, z: Any) -> Any:
    """The last is how far the coefficient array is, relative to its norm, from one that has a zero at each point."""
    z = np.nan_to_num(z)  # a change of units may have overflowed
    far, powers = np.maximum(np.abs(z), 1)[..., None], np.arange(len(P))
    weights = (z[..., None] / far) ** powers * far ** (powers - powers[-1])
    return np.linalg.svd(np.tensordot(weights, P / np.abs(P).max(), axes=1), compute_uv=False)[..., :rank]


def _balanced_at(P: Any, variable: float, **options: int) -> Any:
    """With rows and columns of one size on the circle of radius ``2^variable``, which becomes the unit circle."""
    return scaled_array(P, *equilibrated(entry_sizes(logarithms(P), variable), **options), variable)


class Pseudospectrum:
    """Of a matrix of known rank. Points are in the units of the ruler's frame."""

    def __init__(self, ruler: Ruler, carrier: PolyMatrix, rank: int) -> None:
        self.ruler, self.rank, self._array = ruler, rank, coefficients_of(carrier)
        self.negligible = ruler.rounding / 10  # a distance, beside the scale of the variable

    def in_frame(self, values: Any) -> Any:
        return np.nan_to_num(values * np.exp2(-self.ruler.frame.variable))

    @cached_property
    def arrays(self) -> tuple[Any, Any]:
        """A frame that lifts small entries may blur what the input's own units show sharply, so both must agree."""
        frame = self.ruler.frame
        framed = scaled_array(self._array, frame.rows, frame.columns, frame.variable)
        return framed, _balanced_at(self._array, frame.variable)

    def at_scale(self, radius: float) -> Any:
        return _balanced_at(self.arrays[0], np.log2(radius), passes=_PASSES)

    def errors(self, points: Any) -> Any:
        """The backward error of each point as a zero."""
        if not self.rank:
            return np.ones(points.shape)
        return np.maximum(*(_singular_values(P, self.rank, points)[..., -1] for P in self.arrays))

    def local_error(self, points: Any, radius: float) -> float:
        """The largest, in the units that suit this radius."""
        return float(_singular_values(self.at_scale(radius), self.rank, points / radius)[..., -1].max())

    def segment_errors(self, ends: Any, starts: Any) -> Any:
        """Those at a zero's own scale count as the same share of the tolerance that they are of their limit."""
        ruler = self.ruler
        first = np.abs(np.where(starts == 0, 1, starts) / (ends - starts))[:, None] * _FIRST_STEPS
        shares = np.hstack([np.minimum(first, 1), np.tile(_SEGMENT, (len(starts), 1))])
        points = starts[:, None] * (1 - shares) + ends[:, None] * shares
        result = self.errors(points).max(axis=-1)
        apart = np.abs(ends - starts) > np.maximum(ruler.forward * np.abs(starts), self.negligible)
        for k in np.flatnonzero(apart & (starts != 0) & (result <= ruler.tolerance)):
            result[k] = max(result[k], self.local_error(points[k], abs(starts[k])) / ruler.coarse * ruler.tolerance)
        return np.minimum(result, _forward_errors(ends, starts))


def _forward_errors(found: Any, true: Any) -> Any:
    return np.where(found == true, 0, np.abs(found - true) / np.abs(true))


def nearest_pairs(found: Any, true: Any, negligible: float) -> tuple[Any, Any]:
    """The indices of the pairs, both by their distance and by their distance at their own scale."""
    from scipy.optimize import linear_sum_assignment  # it takes longer to load than all else together

    gaps = np.abs(found[:, None] - true)
    distances = np.minimum(gaps / np.maximum(np.abs(true), 1), 1e100)
    own = gaps / (np.abs(found)[:, None] + np.abs(true) + negligible)
    pairs: tuple[Any, Any] = linear_sum_assignment(distances**2 + np.nan_to_num(own, nan=1) ** 2)
    return pairs


def _error_one_by_one(spectrum: Pseudospectrum, found: Any, true: Any) -> float:
    """Of values that are paired by their nearness."""
    from scipy.optimize import linear_sum_assignment

    def against_all(z: complex) -> Any:
        return spectrum.segment_errors(np.full(len(true), z), true)

    nearest, tolerance = spectrum.segment_errors(found, true), spectrum.ruler.tolerance
    # The nearest pairing need not be the one that conditioning allows. The worst zero shows if there is another.
    if nearest.max() > tolerance >= against_all(found[nearest.argmax()]).min():
        table = np.array([against_all(z) for z in found])
        return float(table[linear_sum_assignment(table > tolerance)].max())
    return float(nearest.max())


def _polynomial_share(P: Any, rank: int, limit: float, found: Any, true: Any, points: Any) -> float:
    """How far the ratio of the two polynomials is from a constant, as a share of what a backward error explains.

    An error E moves ``log det P(z)`` by ``trace(P(z)^-1 E(z))``, so by no more than its norm over each singular value.
    """
    moves = limit * len(P) * (1 / _singular_values(P, rank, points)).sum(axis=-1)
    moves += limit * np.abs(true / (points[:, None] - true)).sum(axis=1)  # each zero may be rounded by itself
    points, moves = points[moves < _OUTSIDE], moves[moves < _OUTSIDE]
    if len(points) < 2:
        return 0.0
    ratios, best = ((points[:, None] - found) / (points[:, None] - true)).prod(axis=1), moves.argmin()
    return float(np.nan_to_num(np.abs(np.log(ratios / ratios[best])) / (moves + moves[best]), nan=np.inf).max())


def _share_together(spectrum: Pseudospectrum, found: Any, true: Any) -> float:
    """`_polynomial_share` on circles around the zeros that moved most, and near the unit circle."""
    ruler, gaps, shares = spectrum.ruler, np.abs(found - true), [0.0]
    suspects = np.flatnonzero(gaps > np.maximum(ruler.tolerance * np.abs(true), spectrum.negligible))
    centres: list[complex] = []
    for k in suspects[np.argsort(-gaps[suspects] / np.maximum(np.abs(true[suspects]), 1))]:
        centre, gap, radius = true[k], gaps[k], abs(true[k])
        if len(centres) == _MOST_CLUSTERS or any(abs(centre - other) <= gap for other in centres):
            continue
        centres.append(centre)
        around = centre + np.outer(np.geomspace(2 * gap, 4 * max(gap, radius, 1), _RADII), _DIRECTIONS).ravel()
        points = np.concatenate([around, _DIRECTIONS, _DIRECTIONS * 2j])  # a cluster far out shows best from inside
        shares += [_polynomial_share(P, spectrum.rank, ruler.tolerance, found, true, points) for P in spectrum.arrays]
        if gap > ruler.coarse * radius > 0:
            near = centre / radius + np.outer([1, 2, 4], _DIRECTIONS).ravel()
            P = spectrum.at_scale(radius)
            shares.append(
                _polynomial_share(P, spectrum.rank, ruler.coarse / len(P), found / radius, true / radius, near)
            )
    return max(shares)


def _is_ring_at_infinity(spectrum: Pseudospectrum, values: Any) -> bool:
    """Whether rounding can have split these off a multiple zero at infinity. In 1/s they are a cluster around 0."""
    rounding = spectrum.ruler.rounding
    is_small = np.abs(np.poly(_unit(spectrum) / values)[1:]).max() <= rounding
    return bool(is_small and spectrum.errors(values * 2).max() <= rounding)


def _unit(spectrum: Pseudospectrum) -> float:
    """The scale of the chordal metric: the frame's, or the caller's if that is larger."""
    return float(max(1, spectrum.in_frame(1)))


def _finite_truth(spectrum: Pseudospectrum, true: Any) -> Any:
    """Of values by ascending modulus, those that doubles can tell from infinity."""
    rounding = spectrum.ruler.rounding
    true = true[np.abs(true) * rounding < _unit(spectrum)]
    for kept in range(len(true)):
        far, least = true[kept:], abs(true[kept])
        stands_apart = least > _GAP * max(abs(true[kept - 1]) if kept else 0, 1)
        if stands_apart and _is_ring_at_infinity(spectrum, far) and spectrum.local_error(far * 2, least) <= rounding:
            return true[:kept]
    return true


def _are_at_infinity(spectrum: Pseudospectrum, extra: Any, true: Any) -> bool:
    if np.abs(extra).min(initial=np.inf) <= _GAP * np.abs(true).max(initial=0):
        return False
    nearer = extra[np.abs(extra) * spectrum.ruler.tolerance < _unit(spectrum)]
    return not len(nearer) or bool(nearer.all() and _is_ring_at_infinity(spectrum, nearer))


def _readings(spectrum: Pseudospectrum, found: Any, true: Any) -> Iterator[tuple[Any, Any]]:
    """Pairs of equally long lists: as they are, and without what is at infinity."""
    found, true = (values[np.argsort(np.abs(values))] for values in (found, true))
    if len(found) >= len(true) and _are_at_infinity(spectrum, found[len(true) :], true):
        yield found[: len(true)], true
    finite = _finite_truth(spectrum, true)
    if len(true) > len(finite) <= len(found) and _are_at_infinity(spectrum, found[len(finite) :], finite):
        yield found[: len(finite)], finite


def _require_match(spectrum: Pseudospectrum, found: Any, true: Any, what: str) -> None:
    ruler = spectrum.ruler
    if not len(true):
        return
    left, right = nearest_pairs(found, true, spectrum.negligible)
    found, true = found[left], true[right]
    ruler.figures["distance"] = float(np.minimum(np.abs(found - true) / np.maximum(np.abs(true), 1), 1e100).max())
    forward = _forward_errors(found, true)
    if forward.max() <= ruler.tolerance:
        error, together = float(np.minimum(spectrum.errors(found), forward).max()), 0.0
    else:
        error = _error_one_by_one(spectrum, found, true)
        together = _share_together(spectrum, found, true) if error <= ruler.tolerance else 0.0
    ruler.figures["backward error"] = min(max(error, together * ruler.tolerance), 1.0)
    ruler.share = ruler.figures["backward error"] / ruler.tolerance
    if error > ruler.tolerance:
        raise Wrong(f"inaccurate {what}", "")
    if together > 1:
        raise Wrong(f"inaccurate {what}", ". Each could be right alone, but their mean or their polynomial is off")


def match_zeros(ruler: Ruler, answer: Any, truth: Any, carrier: PolyMatrix, rank: int, what: str) -> None:
    given, spectrum = finite_values(answer, what), Pseudospectrum(ruler, carrier, rank)
    failure = None
    with np.errstate(all="ignore"):
        for found, true in _readings(spectrum, spectrum.in_frame(given), spectrum.in_frame(truth)):
            try:
                _require_match(spectrum, found, true, what)
            except Wrong as wrong:
                failure = failure or wrong
            else:
                return
    if failure:
        raise Wrong(failure.kind, f"it gives the {what} {listed(given)}, but the truth is {listed(truth)}{failure}")
    kind = f"{'spurious' if len(given) > len(truth) else 'missing'} {what}"
    raise Wrong(kind, f"it gives {_counted(given, what)}, but the truth has {_counted(truth, what)}")


def _counted(values: Any, what: str) -> str:
    if not len(values):
        return f"no finite {what}"
    return f"{len(values)} finite {what[:-1] if len(values) == 1 else what}, at {listed(values)}"
