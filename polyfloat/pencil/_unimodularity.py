"""The test that a small residual cannot replace."""

import numpy as np

from polyfloat._arrays import EPS, Array, times, transposed
from polyfloat._decisions import Judge
from polyfloat.pencil._minimal_basis import degree_bound

_SMALL_VARIATION = 1e-6
_MOST_POINTS = 256
_POINTS = np.exp(1j * np.array([0.41, 0.83, 1.37, 1.91, 2.57]))


def circle_determinants(P: Array, count: int) -> tuple[Array, float]:
    """``det P`` at the ``count``-th roots of unity, as values times ``2^exponent``, which cannot overflow."""
    phases, logs = np.linalg.slogdet(np.fft.fft(P, count, axis=0))
    top = float(logs.max()) if np.isfinite(logs.max()) else 0.0
    return phases * np.exp(logs - top), top / np.log(2)


def independence(U: Array) -> Array:
    """How far the columns are from being dependent, at a few points of the unit circle: near 1 if orthogonal."""
    if not U.size or not np.isfinite(U).all():
        return np.full(len(_POINTS), float(not U.size))
    sizes = np.abs(U).max(axis=(0, 1))
    coefficients = (U / np.maximum(sizes, np.finfo(float).tiny)).reshape(len(U), -1)
    values = times(np.vander(_POINTS, len(U), increasing=True), coefficients).reshape(-1, *U.shape[1:])
    smallest: Array = np.linalg.svd(values, compute_uv=False)[:, -1]
    return smallest


def check_unimodular(U: Array, judge: Judge, *, error: float | None = None, most: float = 1e-2) -> None:
    """A determinant that is constant on the unit circle is so inside it too.

    It may vary as far as this relative ``error`` in U explains, but by more than a trifle only as rounding U does,
    and then by no more than ``most`` of itself.
    """
    if not U.size:
        return
    count = max(min(2 * degree_bound(U, U.shape[1]), _MOST_POINTS), len(U)) | 1
    values, _ = circle_determinants(U, count)
    variation = np.abs(values / values.mean() - 1).max()
    error = error or max(_SMALL_VARIATION, 1e4 * judge.settings.threshold)
    if variation <= error:
        return
    sensitivity = 1 / max(np.median(independence(U)), np.median(independence(transposed(U))), EPS**2)
    explained = min(error * sensitivity, max(_SMALL_VARIATION, error))
    if not variation <= max(explained, min(1000 * EPS * sensitivity, most)):
        judge.doubt(f"U is not unimodular: its determinant varies by {variation:.1e} of itself")
