"""Which modes of a plant the inputs reach and the outputs see, by their eigenvectors (Popov, Belevitch and Hautus).

A simple mode with the left eigenvector y is out of reach if ``y B`` is zero. To first order, a change E in A moves that
product by ``y E S B``, where S is the resolvent at the mode's pole without the mode itself. The ratio of the two is how
far the data is from hiding the mode. Unlike a step of the staircase, it does not inherit errors from other modes.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components

from polyfloat._arrays import EPS, Array, norm, singular_values, svd, times
from polyfloat._decisions import Settings
from polyfloat._response import is_entrywise
from polyfloat.pencil._controllability import Matrices
from polyfloat.pencil._pivoting import pivot_order, solved

_MOST_INPUTS = 4
_CANCELLED = 1e-10  # a sum over the modes that is so much smaller than its terms may be mere rounding error


class Modes(NamedTuple):
    """Each has an entry, or a row, for each mode."""

    poles: Array
    left: Array
    right: Array
    unreached: Array  # the relative change in the data that would put it out of reach; NaN if that is not known
    unseen: Array
    is_defective: Array  # at or near a pole that lacks eigenvectors, where this test does not apply

    @property
    def margins(self) -> Array:
        """The relative change that would hide each."""
        return np.asarray(np.minimum(self.unreached, self.unseen))

    @property
    def T(self) -> "Modes":
        return self._replace(left=self.right, right=self.left, unreached=self.unseen, unseen=self.unreached)


class _Spectrum(NamedTuple):
    """``left @ right.T`` is the identity on the modes that are not defective."""

    A: Array
    sizes: Array  # of the caller's entries
    poles: Array
    left: Array
    right: Array
    weights: Array  # S of mode i is the sum over j of this times the outer product of the vectors of mode j
    repeated: list[Array]  # the indices of the modes of each multiple pole that has a full set of eigenvectors
    is_defective: Array

    @property
    def T(self) -> "_Spectrum":
        return self._replace(A=self.A.T, sizes=self.sizes.T, left=self.right, right=self.left)


def modes_of(A: Array, B: Array, C: Array, centre: complex, settings: Settings) -> Modes:
    """A is the caller's matrix less ``centre`` times the identity. The columns of B and the rows of C have the size 1.

    Changes count relative to each entry. With a tolerance or without balancing, they count relative to the largest.
    """
    spectrum = _spectrum(A, centre, settings)
    dual = spectrum.T
    if not spectrum.is_defective.any():
        # The two share their vectors. Each keeps its own poles, since ill-conditioned ones fit one side only.
        spectrum = _refined(spectrum)
        dual = _refined(spectrum.T)
        spectrum = spectrum._replace(right=dual.left)
    for group in spectrum.repeated:
        _part_by_reach(spectrum, group, B)
    unreached = _margins(spectrum, B, settings)
    for group in spectrum.repeated:
        _part_by_reach(dual, group[unreached[group] > settings.threshold], C.T)
    unseen = _margins(dual, C.T, settings)
    return Modes(spectrum.poles + centre, spectrum.left, spectrum.right, unreached, unseen, spectrum.is_defective)


def _spectrum(A: Array, centre: complex, settings: Settings) -> _Spectrum:
    poles, left, right = linalg.eig(A, left=True, check_finite=False)
    left, right, poles = left.conj().T, right.T, poles if np.iscomplexobj(left) else poles.real
    sizes, level = np.abs(A + centre * np.eye(len(A))), max(settings.threshold, EPS)

    # How far the error of the eigenvector, and a tolerated change in the data, can move each pole.
    cosines = (left * right).sum(axis=1)
    own = (np.abs(times(left, A) - poles[:, None] * left) * np.abs(right)).sum(axis=1)
    exposure = (times(np.abs(left), sizes) * np.abs(right)).sum(axis=1) if is_entrywise(settings) else sizes.max()
    radii = np.nan_to_num((10 * own + level * exposure) / np.abs(cosines), nan=np.inf)
    is_near = np.abs(poles[:, None] - poles) <= 2 * radii[:, None]
    labels = connected_components(is_near & is_near.T, directed=False)[1]
    is_together = labels[:, None] == labels
    is_defective = (is_near & ~is_together).any(axis=1)

    duals, repeated = left / cosines[:, None], []
    for label in np.flatnonzero(np.bincount(labels) > 1):
        group = np.flatnonzero(labels == label)
        Y, X = (linalg.qr(rows[group].T, mode="economic", check_finite=False)[0].T for rows in (left, right))
        pole, overlap = poles[group].mean(), times(Y, X.T)
        cosine, residual = (
            singular_values(overlap)[-1],
            max(norm(times(Y, A) - pole * Y), norm(times(X, A.T) - pole * X)),
        )
        is_defective[group] = not (residual <= level * sizes.max() * len(group) and cosine > np.sqrt(level))
        if not is_defective[group[0]]:
            poles[group], duals[group], right[group] = pole, solved(overlap, Y), X
            repeated.append(group)
    is_defective |= is_near[is_defective].any(axis=0)  # a shorter Jordan block of the same pole may look simple
    duals[is_defective] = 0
    repeated = [group for group in repeated if not is_defective[group].any()]
    weights = np.where(is_together | is_defective[:, None] | is_defective, 0, 1 / (poles[:, None] - poles))
    return _Spectrum(A, sizes, poles, duals, right, weights, repeated, is_defective)


def _residuals(spectrum: _Spectrum) -> Array:
    return np.asarray(times(spectrum.left, spectrum.A) - spectrum.poles[:, None] * spectrum.left)


def _refined(spectrum: _Spectrum) -> _Spectrum:
    """A step of Newton's method for the poles and the left eigenvectors, which mends their small components."""
    defects = times(_residuals(spectrum), spectrum.right.T)
    poles = spectrum.poles + np.diag(defects)
    for group in spectrum.repeated:
        poles[group] = poles[group].mean()
    return spectrum._replace(poles=poles, left=spectrum.left + times(defects * spectrum.weights, spectrum.left))


def _part_by_reach(spectrum: _Spectrum, group: Array, B: Array) -> None:
    """Among the eigenvectors of one pole, choose those that B reaches most and least."""
    U = svd(times(spectrum.left[group], B))[0]
    spectrum.left[group] = times(U.conj().T, spectrum.left[group])
    spectrum.right[group] = times(U.T, spectrum.right[group])


def _margins(spectrum: _Spectrum, B: Array, settings: Settings) -> Array:
    """How far each mode is from being out of reach."""
    left, sizes = spectrum.left, spectrum.sizes
    if B.shape[1] > _MOST_INPUTS:
        B = _mixed(B)
    couplings, residuals = times(left, B), np.abs(_residuals(spectrum))
    exposure, lengths = times(np.abs(left), sizes), np.linalg.norm(left, axis=1)
    # Small components are mere rounding errors beside a defective pole, and in a mixture of eigenvectors.
    by_entries = np.full(len(left), is_entrywise(settings) and not spectrum.is_defective.any())
    for group in spectrum.repeated:
        by_entries[group] = False

    def moves(states: Array, column: Array) -> Array:
        entrywise = (exposure * states + np.abs(left * column)).sum(axis=1)
        normwise = lengths * np.hypot(sizes.max() * np.linalg.norm(states, axis=1), 1)
        return np.asarray(np.where(by_entries, entrywise, normwise))

    most, least, errors = (np.zeros(couplings.shape) for _ in range(3))
    for j, column in enumerate(B.T):
        terms = spectrum.weights * couplings[:, j]
        states = np.abs(times(terms, spectrum.right))
        noise = _CANCELLED * times(np.abs(terms), np.abs(spectrum.right))
        most[:, j], least[:, j] = moves(states, column), moves(np.where(states > noise, states, 0), column)
        errors[:, j] = (residuals * states).sum(axis=1)
    margins = np.where(most == 0, 0, np.abs(couplings) / most)

    # A coupling is shown if it stands clear of the eigenvector's error, and absent if the data's error explains it.
    is_absent = np.abs(couplings) <= settings.threshold * least
    is_known = is_absent | ((margins > settings.threshold) & (np.abs(couplings) > 100 * errors))
    largest = np.where(is_known, margins, 0).max(axis=1, initial=0)
    is_told = is_known.all(axis=1) | (largest > settings.largest_residual)
    return np.asarray(np.where(is_told & ~spectrum.is_defective, largest, np.nan))


def _mixed(B: Array) -> Array:
    """A few mixtures of the inputs reach what all of them reach, and each input costs a product of matrices."""
    mixtures = np.random.default_rng(0).standard_normal((B.shape[1], _MOST_INPUTS))
    return times(B, mixtures / np.sqrt(B.shape[1]))


def _basis(rows: Array, is_real: bool) -> Array:
    """For real data the rows come in conjugate pairs, and their span has a real basis."""
    rows = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    if not is_real or not np.iscomplexobj(rows):
        return np.asarray(rows)
    parts = np.vstack([rows.real, rows.imag])
    return np.asarray(parts[pivot_order(parts.T)[: len(rows)]])


def without_hidden_modes(A: Array, B: Array, C: Array, modes: Modes, threshold: float) -> Matrices:
    """Each mode that goes takes one state along. The others keep their meaning, and small entries their accuracy."""
    is_real, unreached, unseen = np.isrealobj(A), modes.unreached <= threshold, modes.unseen <= threshold
    A, B, C, kept = _restricted(A, B, C, _basis(modes.left[unreached], is_real))
    A, C, B, _ = _restricted(A.T, C.T, B.T, _basis(modes.right[unseen & ~unreached], is_real)[:, kept])
    return A.T, B.T, C.T


def parted(A: Array, B: Array, C: Array, modes: Modes, threshold: float) -> tuple[Matrices, Matrices]:
    """Two plants whose sum has the response: the modes that are reached and seen, and the defective ones."""
    is_real, others, shown = np.isrealobj(A), ~modes.is_defective, modes.margins > threshold

    def part(Q: Array, inputs: Array) -> Matrices:
        inputs = inputs.real if is_real else inputs
        return times(Q.conj().T, times(A, Q)), times(Q.conj().T, inputs), times(C, Q)

    def share(chosen: Array) -> Array:
        return times(modes.right[chosen].T, times(modes.left[chosen], B))

    inside = svd(_basis(modes.right[shown], is_real).T)[0][:, : shown.sum()]
    outside = svd(_basis(modes.left[others], is_real))[2][:, others.sum() :]
    return part(inside, share(shown)), part(outside, B - share(others))


def magnification(modes: Modes, B: Array, size: float) -> float:
    """How much larger the errors are in the defective part of B than in the data, whose A has entries of this size."""
    others = ~modes.is_defective
    poles = modes.poles[modes.is_defective]
    couplings = times(modes.left[others], B).sum(axis=1)
    states = times(couplings / (poles[:, None] - modes.poles[others]), modes.right[others])
    return float(np.hypot(1, size * np.linalg.norm(states, axis=1).max()))


def _restricted(A: Array, B: Array, C: Array, W: Array) -> tuple[Array, Array, Array, Array]:
    """The plant on the states with ``W x = 0``, and the indices of the states that remain."""
    order = pivot_order(W)
    gone, kept = order[: len(W)], np.sort(order[len(W) :])
    M = -solved(W[:, gone], W[:, kept])
    return A[kept][:, kept] + times(A[kept][:, gone], M), B[kept], C[:, kept] + times(C[:, gone], M), kept
