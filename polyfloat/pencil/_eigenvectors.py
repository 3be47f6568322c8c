"""The zeros of a large regular matrix with their Newton steps, from eigenvectors, at a quadratic cost for each."""

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array, times
from polyfloat._probes import Prober
from polyfloat.pencil._refinement import Zeros, measured, probed
from polyfloat.pencil._staircase import chain_lengths, linearize

LARGE = 25  # rows, from which one eigenproblem with vectors is faster than an inverse at each zero
_SHIFT = 0.6180339887  # no number that data is likely to hold
_WELL_CONDITIONED = 1e-5
_TRUSTED_STEP, _TRUSTED_RESIDUAL = 1e-12, 1e-12


def _inverse(M: Array) -> tuple[Array, float]:
    """Also the reciprocal of the condition number."""
    factor, invert = linalg.get_lapack_funcs(["getrf", "getri"], [M])
    LU, swaps, singular = factor(M)
    if singular:
        return LU, 0.0
    inverse = invert(LU, swaps, lwork=64 * len(M))[0]
    return inverse, float(1 / np.linalg.norm(M, 1) / np.linalg.norm(inverse, 1))


def _eigentriples(E: Array, A: Array, count: int) -> tuple[Array, Array, Array] | None:
    """The finite eigenvalues with left rows and right columns, from a standard problem, which is faster than QZ."""
    inverse, reciprocal = _inverse(E) if count == len(E) else (E, 0.0)
    is_shifted = not reciprocal > _WELL_CONDITIONED
    if is_shifted:
        inverse, _ = _inverse(_SHIFT * E - A)
    M = times(inverse, E if is_shifted else A)
    if not np.isfinite(M).all():
        return None
    values, left, right = linalg.eig(M, left=True, check_finite=False, overwrite_a=True)
    if is_shifted:  # infinity has gone to 0
        finite = np.argsort(-np.abs(values))[:count]
        values, left, right = _SHIFT - 1 / values[finite], left[:, finite], right[:, finite]
    return values, times(inverse.T, left.conj()).T, right


def _applied(P: Array, values: Array, X: Array) -> tuple[Array, Array]:
    """``P(z) x`` and ``P'(z) x`` for each value z and its column x."""
    value = slope = np.zeros(X.shape, X.dtype)
    for coefficient in P[::-1]:
        slope = slope * values + value
        value = value * values + times(coefficient, X)
    return value, slope


def zeros_by_eigenvectors(probe: Prober, count: int) -> Zeros | None:
    """Each value takes one step of the two-sided Rayleigh quotient. One whose vectors are poor is probed instead."""
    P, lengths = probe.P, chain_lengths(probe.P)
    triples = _eigentriples(*linearize(P, lengths), count)
    if triples is None:
        return None
    values, left, right = triples
    X, Y = right[: P.shape[2]], left[:, np.cumsum(lengths) - 1].T  # the last equation of a chain is the row itself
    images, slopes = _applied(P, values, X)
    coimages, _ = _applied(P.transpose(0, 2, 1), values, Y)
    derivatives = (Y * slopes).sum(axis=0)
    # Each side's residual bounds the error to first order, and after the step their product over the gap does.
    first, second = (
        np.linalg.norm(residuals, axis=0) * np.linalg.norm(vectors, axis=0) / np.abs(derivatives)
        for residuals, vectors in ((images, Y), (coimages, X))
    )
    gaps = np.abs(values[:, None] - values) + np.diag(np.full(count, np.inf))
    remaining = np.fmin(first, first * second / gaps.min(axis=1)) + EPS**2 * np.abs(values)
    radii = np.maximum(np.abs(values), probe.floor)
    terms = _applied(np.abs(P), radii + probe.origin, np.abs(X))[0]
    conditions = (np.abs(Y) * terms).sum(axis=0) / np.abs(derivatives) / remaining
    is_trusted = remaining <= _TRUSTED_STEP * radii
    values = np.where(is_trusted, values - (Y * images).sum(axis=0) / derivatives, values)
    zeros = measured(values, remaining + 0j, conditions, EPS * conditions, probe.floor)
    # For an ill-conditioned value, a vector with a small residual in each row is proof enough (Oettli and Prager).
    residuals = np.where(images == 0, 0, np.abs(images) / terms).max(axis=0)
    is_proven = ~is_trusted & (residuals <= _TRUSTED_RESIDUAL) & (EPS * conditions * remaining > _TRUSTED_STEP * radii)
    zeros.residuals[is_proven], zeros.steps[is_proven] = residuals[is_proven], EPS * radii[is_proven]
    poor = np.flatnonzero(~is_trusted & ~is_proven)
    return zeros.updated(poor, probed(probe, values[poor]))
