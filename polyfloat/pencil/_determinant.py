"""The determinant by FFT."""

from typing import Any, Unpack

import numpy as np

from polyfloat._arrays import EPS, Array
from polyfloat._balancing import Balanced, balanced_at
from polyfloat._checks import counted_zeros
from polyfloat._decisions import Judge, Options, Settings
from polyfloat._values import Determinant, as_polymatrix
from polyfloat.errors import ShapeError
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.pencil._normal_rank import Ranked, normal_rank
from polyfloat.pencil._refinement import Zeros
from polyfloat.pencil._unimodularity import circle_determinants
from polyfloat.pencil._zeros import matrix_zeros

_MOST_CIRCLES = 9


def det(A: Any, **options: Unpack[Options]) -> Determinant:
    """The determinant, interpolated by FFT from its values on circles.

    Its growth far out gives its degree, or else the staircase form does. Each coefficient comes from the
    circle on which its error is least.

    Parameters
    ----------
    A : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy. It must be square.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Determinant
        A `Polynomial` with ``coefficients`` in ascending powers. If A is singular it is zero, with ``degree`` -1.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Raises
    ------
    ShapeError
        If A is not square.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> A = pf.PolyMatrix([[[0, 1], [1, 0]], [[1, 0], [0, 1]]])  # [s, 1; 1, s]
    >>> d = pf.det(A)
    >>> d.degree, np.allclose(d.coefficients, [-1, 0, 1])  # s^2 - 1
    (2, True)
    """
    A = as_polymatrix(A)
    P = A.coefficients
    if P.shape[1] != P.shape[2]:
        raise ShapeError(f"a matrix with a determinant must be square, not {P.shape[1]}x{P.shape[2]}")
    settings = Settings.of(options, P)
    ranked = normal_rank(P, settings)
    if not ranked.is_regular:
        constant = np.zeros(0) if P.size else np.ones(1)
        return Determinant._of(constant, A.variable, ranked.judge.verdict())
    with np.errstate(all="ignore"):
        (zeros, _), judge, _ = matrix_zeros(ranked, settings)
        if judge.doubts and counted_zeros(ranked.probe) == (len(zeros.values), True):
            judge = ranked.judge  # the degree is certain, and the zeros only choose the circles
        radii = _radii(ranked, zeros)
        coefficients = _interpolate(ranked.scaled, len(zeros.values), radii, judge)
    return Determinant._of(coefficients + 0.0, A.variable, judge.verdict(coefficients))


def _radii(ranked: Ranked, zeros: Zeros) -> set[int]:
    """Exponents of two: that of the balanced variable, and some that span the zeros."""
    sizes = np.maximum(np.abs(zeros.values), np.where(zeros.values == 0, 0, zeros.errors))
    exponents = np.log2(sizes[(sizes > 0) & np.isfinite(sizes)])
    chosen = np.quantile(exponents, np.linspace(0, 1, _MOST_CIRCLES - 1)) if len(exponents) else exponents
    return {ranked.scaled.variable, *chosen.round().astype(int).tolist()}


def _interpolate(first: Balanced, degree: int, radii: set[int], judge: Judge) -> Array:
    """On circles of radius ``2^k``. The terms that the FFT finds beyond the degree show the size of its errors."""
    P = first.P
    count, powers = max(degree_bound(P, P.shape[1]) + 9, len(P)), np.arange(degree + 1)
    best, errors, residual = np.zeros(degree + 1, complex), np.full(degree + 1, np.inf), np.inf
    for k in sorted(radii):
        scaled = balanced_at(P, k - first.variable)
        values, exponent = circle_determinants(scaled.P, count)
        terms = np.fft.ifft(values)
        noise = max(float(np.abs(terms[degree + 1 :]).max()), EPS)
        exponents = exponent - (first.rows + scaled.rows).sum() - (first.columns + scaled.columns).sum() - k * powers
        better = np.log2(noise) + exponents < errors
        half = np.exp2(exponents / 2)
        best[better], errors[better] = (terms[: degree + 1] * half * half)[better], (np.log2(noise) + exponents)[better]
        residual = min(residual, noise)
    judge.check(residual, "the error of the determinant's values")
    if not np.log2(np.abs(best[-1])) > errors[-1] + 10:
        judge.doubt("the leading coefficient of the determinant is lost in rounding errors or underflows")
    best[np.log2(np.abs(best)) < errors + 1] = 0
    return best if np.iscomplexobj(P) else best.real
