"""A computed system against the exact frequency response."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import fmpq_poly

from polyexact.oracle._frames import equilibrated, logarithms
from polyexact.oracle._measures import Ruler, Wrong, corners
from polyexact.values._internal import rows_of
from polyexact.values._polymatrix import RationalMatrix
from polyexact.values._statespace import StateSpace

_DIRECTION = complex(np.exp(1.234j)) * 1.07  # off the axes and the circles where poles tend to lie
_MOST_POINTS = 12
_ROUNDING = 1e-13


def require_response(ruler: Ruler, plant: StateSpace, G: RationalMatrix, found: Callable[[complex], Any]) -> None:
    """At the scale of each pole, with inputs and outputs in the units of their largest response."""
    if 0 in G.shape:
        return
    A, B, C, D = plant.to_numpy()
    # A pole that is lost in the rounding of A is at the origin for any routine.
    scales = {
        round(t) for row in rows_of(G) for x in row for t in corners(x.denominator) if t > ruler.frame.variable - 20
    }
    radii = sorted(scales or {ruler.frame.variable})
    points = [_DIRECTION * 2.0**t for t in radii[:: len(radii) // _MOST_POINTS + 1]]
    # Those of a plant that is sampled fast crowd around 1.
    near = {
        round(t) for row in rows_of(G) for x in row for t in corners(x.denominator(fmpq_poly([1, 1]))) if -20 < t < -2
    }
    points += [1 + _DIRECTION * 2.0**t for t in sorted(near)[:: len(near) // _MOST_POINTS + 1]]
    with np.errstate(all="ignore"):
        try:
            values = np.array([found(z) for z in points])
            resolvents = np.linalg.inv([z * np.eye(len(A)) - A for z in points])
        except np.linalg.LinAlgError:
            raise Wrong("response", "its frequency response does not exist") from None
        truth = np.array([G(z) for z in points])
        # Where terms cancel, the response is known only as well as they are.
        terms = np.abs(C) @ np.abs(resolvents) @ np.abs(B) + np.abs(D)
        # Near a cluster of poles, rounding A alone moves it far.
        moved = np.abs(C @ resolvents) @ np.abs(A) @ np.abs(resolvents @ B)
        sizes = np.max([np.abs(truth), ruler.forward * terms, _ROUNDING / ruler.forward * moved], axis=0)
        if not sizes.any():
            return
        rows, columns = equilibrated(logarithms(sizes.max(axis=0)))
        units = np.exp2(rows[:, None] + columns) * np.outer(sizes.any(axis=(0, 2)), sizes.any(axis=(0, 1)))
        errors = (np.abs(values - truth) * units).max(axis=(1, 2))
        error = (errors / np.maximum((sizes * units).max(axis=(1, 2)), ruler.forward)).max()
    if not error <= ruler.forward:
        raise Wrong("response", f"its frequency response is off by {error:.1e} of the true one")
    ruler.require("response", float(error), ruler.forward)
