"""The values of a fraction ``N D^-1``, and its refinement against samples of the input's response."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import linalg

from polyfloat._arrays import Array, column_degrees, evaluated, transposed
from polyfloat._response import Response, Samples, samples
from polyfloat._systems import System

Fraction = tuple[Array, Array]

_DAMPING = 1e-13  # a change that the samples determine less well than this is not made
_POINTS = 48  # twice the degree up to which a fit can hold a response
_MOST_UNKNOWNS = 400  # in one column
_STEPS = 2


def quotients(N: Array, D: Array, points: Array) -> tuple[Array, Array]:
    """The values, and how far they move when each coefficient changes by all of its size, to first order."""
    tops, bottoms = evaluated(N, points), evaluated(D, points)
    try:
        values, inverses = transposed(np.linalg.solve(transposed(bottoms), transposed(tops))), np.linalg.inv(bottoms)
    except np.linalg.LinAlgError:
        values, inverses = tops * np.nan, bottoms * np.nan
    top, bottom = (evaluated(np.abs(P), np.abs(points)) for P in (N, D))
    return values, (top + np.abs(values) @ bottom) @ np.abs(inverses)


def residuals(N: Array, D: Array, points: Array, G: Array, sensitivity: Array) -> tuple[Array, Array]:
    """``G D - N`` at each point, and how far it moves with the data of G and with the coefficients."""
    top, bottom = (evaluated(np.abs(P), np.abs(points)) for P in (N, D))
    return G @ evaluated(D, points) - evaluated(N, points), sensitivity @ bottom + top


class Fit:
    """The staircase leaves errors relative to the largest pole or entry, but samples are accurate at each scale."""

    def __init__(self, system: System, response: Response, centre: complex) -> None:
        """The polynomials are in powers of ``s - centre``."""
        radii = np.abs(response.points - centre)
        spiral = np.geomspace(radii.min() / 3, radii.max() * 3, _POINTS) * np.exp(2.4j * np.arange(1, _POINTS + 1))
        self._system, self._centre = system, centre
        self._points = (spiral + centre) - centre  # so that both the points and their offsets are exact

    @cached_property
    def _samples(self) -> Samples:
        return samples(self._system, self._points + self._centre)

    def refinements(self, N: Array, D: Array) -> Iterator[Fraction]:
        """By steps of weighted least squares on ``G D - N``, which is linear. Each column keeps its degree."""
        if len(N) > _POINTS or len(N) * (N.shape[1] + D.shape[1]) > _MOST_UNKNOWNS or not D.any(axis=(0, 1)).all():
            return
        G, degrees = self._samples.values, column_degrees(D)
        lengths = np.maximum(degrees, column_degrees(N)) + 1
        powers = self._points[:, None] ** np.arange(len(N))
        for _ in range(_STEPS):
            errors, terms = residuals(N, D, self._points, G, self._samples.entrywise)
            weights = np.where(terms > 0, 1 / terms, 0)
            N, D = N.copy(), D.copy()
            for j, (degree, length) in enumerate(zip(degrees, lengths)):
                top, bottom = N[:length, :, j], D[: degree + 1, :, j]
                _correct(top, bottom, powers, G, errors[:, :, j], weights[:, :, j])
            yield N, D


def _correct(top: Array, bottom: Array, powers: Array, G: Array, errors: Array, weights: Array) -> None:
    """One column of N and of D, in place. There is an equation for each point and output."""
    by_top = powers[:, None, : len(top), None] * np.eye(G.shape[1])[:, None, :]
    by_bottom = -powers[:, None, : len(bottom), None] * G[:, :, None, :]
    M = np.hstack([X.reshape(weights.size, X.shape[2] * X.shape[3]) for X in (by_top, by_bottom)])
    M, target = M * weights.reshape(-1, 1), (errors * weights).ravel()
    if not np.iscomplexobj(top):
        M, target = np.vstack([M.real, M.imag]), np.concatenate([target.real, target.imag])
    lengths = np.linalg.norm(M, axis=0)
    leading = top.size + bottom[:-1].size
    M[:, leading + np.argmax(np.abs(bottom[-1]) * lengths[leading:])] = 0  # one stays, or else zero would fit best
    lengths[lengths == 0] = 1
    if not M.size or not np.isfinite(lengths).all() or not np.isfinite(target).all():
        return
    step = linalg.lstsq(M / lengths, target, cond=_DAMPING, check_finite=False, lapack_driver="gelsy")[0] / lengths
    top += step[: top.size].reshape(top.shape)
    bottom += step[top.size :].reshape(bottom.shape)
