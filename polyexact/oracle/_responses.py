"""A computed system against the exact frequency response."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq_poly

from polyexact.oracle._answers import Wrong
from polyexact.oracle._frames import equilibrated, logarithms, scaled_array
from polyexact.oracle._inputs import coefficients_of
from polyexact.oracle._measures import corners
from polyexact.oracle._ruler import Ruler
from polyexact.values._internal import rows_of
from polyexact.values._polymatrix import RationalMatrix
from polyexact.values._statespace import StateSpace

_DIRECTION = complex(np.exp(1.234j)) * 1.07  # off the axes and the circles where poles tend to lie
_MOST_POINTS = 12
_LOST = 20  # binary digits below the scale of A, a pole is at the origin for any routine
_BESIDE = 1e-3  # of a pole's distance from 0 or 1: near enough for a mode with a small residue to show


def _some(values: list[Any]) -> list[Any]:
    return values[:: len(values) // _MOST_POINTS + 1]


def _points_at_each_scale(ruler: Ruler, G: RationalMatrix) -> list[complex]:
    denominators = [x.denominator for row in rows_of(G) for x in row]
    denominators = [p for k, p in enumerate(denominators) if p not in denominators[:k]]
    scales = {round(t) for p in denominators for t in corners(p) if t > ruler.frame.variable - _LOST}
    # The poles of a plant that is sampled fast crowd around 1.
    near = {round(t) for p in denominators for t in corners(p(fmpq_poly([1, 1]))) if -_LOST < t < -2}
    points = [_DIRECTION * 2.0**t for t in _some(sorted(scales or {ruler.frame.variable}))]
    return points + [1 + _DIRECTION * 2.0**t for t in _some(sorted(near))]


def _points_beside_poles(ruler: Ruler, A: Any) -> Any:
    """Those that are not themselves poles within the tolerance."""
    from scipy.linalg import matrix_balance

    if not len(A):
        return np.zeros(0)
    poles = np.linalg.eigvals(A)
    poles = poles[poles.imag >= 0]
    distances = np.minimum(np.abs(poles), np.abs(poles - 1))
    points = poles + _BESIDE * _DIRECTION * distances
    balanced = matrix_balance(A, permute=False)[0]
    values = np.linalg.svd(points[:, None, None] * np.eye(len(A)) - balanced, compute_uv=False)
    return points[values[:, -1] > ruler.stated * np.abs(balanced).max()]


class _Sensitive(NamedTuple):
    """Each has an entry for each point, output and input."""

    response: Any
    terms: Any  # the size of what it is summed from
    sensitivity: Any  # how far it moves for a unit of backward error in the frame's units


def _in_doubles(ruler: Ruler, plant: StateSpace, points: Any) -> _Sensitive:
    n, frame, system = plant.order, ruler.frame, coefficients_of(plant)
    rows, columns = frame.rows.copy(), frame.columns.copy()
    for exponents, is_used in ((rows, system.any(axis=(0, 2))), (columns, system.any(axis=(0, 1)))):
        ports = exponents[n:][is_used[n:]]  # an idle input or output has no units, so it takes the largest
        exponents[~is_used] = (ports if len(ports) else exponents).min()
    scaled, z = scaled_array(system, rows, columns, frame.variable), points * 2.0**-frame.variable
    values = np.tensordot(z[:, None] ** np.arange(len(scaled)), scaled, axes=1)
    is_pole = np.linalg.slogdet(values[:, :n, :n])[0] == 0  # in doubles, so that nothing can be asked there
    values[is_pole, :n, :n] = np.eye(n)
    resolvents, B, C = np.linalg.inv(values[:, :n, :n]), values[:, :n, n:], -values[:, n:, :n]
    left, right = (np.hypot(np.linalg.norm(M, axis=axis), 1) for M, axis in ((C @ resolvents, 2), (resolvents @ B, 1)))
    norms = np.abs(scaled).max() * np.maximum(np.abs(z), 1)
    sensitivity = norms[:, None, None] * left[:, :, None] * right[:, None, :]
    sensitivity[is_pole] = np.inf
    units = np.exp2(-rows[n:, None] - columns[n:].astype(float))
    D = values[:, n:, n:]
    terms = np.abs(C) @ np.abs(resolvents) @ np.abs(B) + np.abs(D)
    return _Sensitive((C @ resolvents @ B + D) * units, terms * units, sensitivity * units)


def _largest(sizes: Any) -> Any:
    """The largest entry at each point, with inputs and outputs in the units of their largest response."""
    rows, columns = equilibrated(logarithms(sizes.max(axis=0)))
    units = np.exp2(rows[:, None] + columns)
    largest = (sizes * units).max(axis=(1, 2), keepdims=True) / units
    return np.where(np.outer(sizes.any(axis=(0, 2)), sizes.any(axis=(0, 1))), largest, np.inf)


def require_response(
    ruler: Ruler,
    plant: StateSpace,
    G: RationalMatrix,
    found: Callable[[complex], Any],
    of_the_form: Callable[[complex], Any] = lambda z: np.zeros((1, 1)),
) -> None:
    """At the scale of each pole and beside each, as closely as a backward error in the plant explains.

    ``of_the_form`` is how far the response moves with the coefficients, for a form of answer that is ill conditioned.
    """
    if 0 in G.shape:
        return
    with np.errstate(all="ignore"):
        scales = _points_at_each_scale(ruler, G)
        points = np.concatenate([scales, _points_beside_poles(ruler, plant.A.to_numpy()[0])])
        try:
            values = np.array([found(complex(z)) for z in points])
        except np.linalg.LinAlgError:
            raise Wrong("response", "its frequency response does not exist") from None
        truth, terms, sensitivity = _in_doubles(ruler, plant, points)
        # At each scale the response must also have digits of its own, which the truth in doubles may lack.
        sizes, first = np.full(truth.shape, np.inf), slice(len(scales))
        truth[first] = [G(z) for z in scales]
        sizes[first] = _largest(np.maximum(np.abs(truth), ruler.forward * terms)[first])
        limits = ruler.allowance(sizes, sensitivity) + ruler.rounding * np.array([of_the_form(z) for z in points])
        errors = np.abs(values - truth)
        shares = np.where(errors == 0, 0, np.nan_to_num(errors / limits, nan=np.inf))
    worst = np.unravel_index(shares.argmax(), shares.shape)
    ruler.figures["response"] = float(min(shares[worst], 1e100)) * ruler.tolerance
    ruler.share = max(ruler.share, ruler.figures["response"] / ruler.tolerance)
    if shares[worst] > 1:
        place = f"from input {worst[2] + 1} to output {worst[1] + 1} at {plant.variable} = {points[worst[0]]:.4g}"
        raise Wrong("response", f"its response {place} is {values[worst]:.10g}, but the truth is {truth[worst]:.10g}")
