"""The zeros of a matrix without a determinant, as those zeros of one minor at which all the others vanish too.

A staircase can swallow a zero into a long chain, above all a large one, and none of its values need show that.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from polyfloat._arrays import Array, evaluated
from polyfloat._balancing import Balanced, balanced_at, nearest_exponents
from polyfloat._checks import counted_zeros
from polyfloat._probes import Prober
from polyfloat.pencil._eigenvectors import LARGE, zeros_by_eigenvectors
from polyfloat.pencil._refinement import NO_ZEROS, Zeros, clusters, completed, probed, refined
from polyfloat.pencil._staircase import chain_lengths, linearize

_GENERIC = 0.9 * np.exp(1.17j)
_VANISHING, _CLEAR = 1e12, 1e8  # conditions: from which a minor is zero; up to which it is clearly not
_NEAR, _GROSS = 1e-4, 0.1  # relative distances
_STEPS = 3


class CommonZeros(NamedTuple):
    """In the units of the balanced matrix. If ``is_complete``, they are simple and there is clearly no other."""

    zeros: Zeros
    floor: float
    is_complete: bool
    candidates: Zeros | None  # those of the one minor, if it certainly has no others

    def _lacks(self, wanted: Array, among: Array, errors: Array | float) -> bool:
        """The values for a multiple zero may lie in a wide ring, so only a gross distance counts."""
        scales = np.maximum(np.abs(wanted), self.floor)[:, None]
        reach = np.minimum(_GROSS * scales + errors, 3 * _GROSS * scales)
        return not (np.abs(wanted[:, None] - among) <= reach).any(axis=1).all()

    def objection(self, values: Array) -> str:
        """To these as all the zeros, if there is one."""
        if self._lacks(self.zeros.values, values, self.zeros.errors[:, None]):
            return "the minors have a common zero that the staircase does not find"
        if self.candidates and self._lacks(values, self.candidates.values, self.candidates.errors):
            return "the staircase finds a zero that a minor does not have"
        return ""


def _strongest_minor(P: Array, rank: int, value: Array) -> Array:
    """The square part that is furthest from singular where P has this value, by pivoted QR."""
    columns = np.sort(linalg.qr(value, mode="r", pivoting=True, check_finite=False)[1][:rank])
    rows = np.sort(linalg.qr(value[:, columns].T, mode="r", pivoting=True, check_finite=False)[1][:rank])
    minor: Array = P[:, rows][:, :, columns]
    return minor


def _by_qz(P: Array) -> Array:
    return np.asarray(linalg.eigvals(*linearize(P, chain_lengths(P))[::-1], check_finite=False))


def _candidates(P: Array, rank: int) -> tuple[Zeros, bool]:
    """The zeros of one minor, and whether that certainly has no others."""
    probe = Prober(_strongest_minor(P, rank, evaluated(P, _GENERIC)), rank)
    count, is_certain = counted_zeros(probe)
    if not count:
        return NO_ZEROS, is_certain
    zeros = zeros_by_eigenvectors(probe, count) if rank >= LARGE else None
    zeros = refined(probe, zeros or probed(probe, completed(_by_qz(probe.P), count, probe)), np.inf)
    return zeros, is_certain and zeros.residuals.max() < 1 / _CLEAR


def _shared_with_a_projection(P: Array, rank: int, zeros: Zeros, floor: float) -> Array:
    """A sieve for a large matrix, whose values are too costly to decompose at every candidate."""
    random = np.random.default_rng(0)
    left, right = (np.linalg.qr(random.standard_normal((size, rank)))[0] for size in P.shape[1:])
    others = _by_qz(left.T @ P @ right)
    distances = np.abs(zeros.values[:, None] - others[np.isfinite(others)]).min(axis=1, initial=np.inf)
    return np.asarray(distances <= _NEAR * np.maximum(np.abs(zeros.values), floor) + zeros.errors)


def _condition(probe: Prober, z: complex) -> float:
    """The least that the singular values or a minor give. Small entries can blind the first, but not a minor."""
    condition = probe(z).condition
    if condition < _CLEAR:
        return condition
    size = max(abs(z), probe.floor)
    variable = min(int(nearest_exponents(size)), 1000)
    local = balanced_at(probe.P, variable).P
    for point in (z, z + 0.1j * size):  # at z itself the last pivot may be noise
        minor = _strongest_minor(probe.P, probe.rank, evaluated(local, point / 2.0**variable))
        condition = np.fmin(condition, Prober(minor, probe.rank)(z).condition)
    return condition


@np.errstate(all="ignore")
def common_zeros(scaled: Balanced, rank: int) -> CommonZeros:
    P, probe = scaled.P, Prober(scaled.P, rank, has_determinant=False)
    candidates, is_certain = _candidates(P, rank)
    is_complete = is_certain and not clusters(candidates, probe.floor)
    values = candidates.values
    if rank >= LARGE and len(values):
        values = values[_shared_with_a_projection(P, rank, candidates, probe.floor)]
    zeros = probed(probe, values[np.isfinite(values)])
    for _ in range(_STEPS):  # a zero may be far better conditioned in the whole matrix than in the minor
        is_near = np.abs(zeros.steps) <= _NEAR * np.maximum(np.abs(zeros.values), probe.floor)
        near = np.flatnonzero(is_near & (zeros.residuals > 0.01 / _VANISHING))
        zeros = zeros.updated(near, probed(probe, (zeros.values - zeros.steps)[near]))
    zeros = zeros.taken(zeros.residuals < 1 / _CLEAR)
    conditions = np.array([_condition(probe, complex(z)) for z in zeros.values])
    is_complete &= not ((conditions > _CLEAR) & (conditions < _VANISHING)).any()
    zeros = zeros.taken(conditions >= _VANISHING)
    # Where the matrix is within rounding of singular all around, the point itself is no more a zero than any other.
    beside = zeros.values + 0.01j * np.maximum(np.abs(zeros.values), probe.floor)
    is_isolated = np.array([_condition(probe, complex(z)) < _VANISHING for z in beside], bool)
    is_complete &= bool(is_isolated.all()) and not clusters(zeros, probe.floor)
    return CommonZeros(zeros.taken(is_isolated), probe.floor, is_complete, candidates if is_certain else None)
