"""Regions of the extended complex plane."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Number, Real
from typing import Literal

import numpy as np

from polyfloat._decisions import check_choice
from polyfloat.errors import InputError

INFINITY = complex(math.inf)
_CIRCLE = np.exp(2j * np.pi * np.arange(16) / 16)
_OUTWARD = {"left": 1, "right": -1, "lower": 1j, "upper": -1j}


@dataclass(frozen=True)
class Region:
    """The finite points that satisfy a predicate, and perhaps infinity. ``~region`` is the complement.

    Examples
    --------
    >>> import polyfloat as pf
    >>> sector = pf.Region(lambda s: s.real < -abs(s.imag))
    >>> -1 in sector, 1j in ~sector
    (True, True)
    """

    predicate: Callable[[complex], bool]
    infinity: bool = field(default=False, kw_only=True)
    _mirror: Callable[[complex], complex] | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if not callable(self.predicate):
            raise InputError(
                "a region is half_plane(), disc(), infinity(), or a function from a point to True or False"
            )

    def __contains__(self, z: complex) -> bool:
        return self.infinity if cmath.isinf(z) else bool(self.predicate(complex(z)))

    def __invert__(self) -> "Region":
        return replace(self, predicate=partial(_not, self.predicate), infinity=not self.infinity)

    def _is_clear(self, z: complex, radius: float) -> bool:
        """Whether the disc around z lies on one side of the boundary."""
        inside = z in self
        return cmath.isinf(z) or all((w in self) == inside for w in z + radius * _CIRCLE)

    def _grid(self, scale: float, known: list[complex]) -> list[complex]:
        """Finite points of the region, as deep inside it as a polar grid finds any."""
        rays = np.exp(1j * np.pi * np.arange(1, 16) / 16)
        points = np.outer(scale * 2 ** (np.arange(-60, 61) / 3), [1, -1, *rays, *rays.conj()]).ravel()
        inside = [complex(z) for z in (*points, 0, *known) if z in self and cmath.isfinite(z)]
        for depth in (0.25, 0.02):
            if deep := [z for z in inside if self._is_clear(z, depth * max(abs(z), scale / 4))]:
                return deep
        return inside

    def _targets(self, outside: list[complex], scale: float, known: list[complex]) -> list[complex]:
        """A place inside for each point: its mirror image if that is clear of the boundary, else one nearby."""
        mirror = self._mirror or (lambda _: INFINITY)
        images = [mirror(z) for z in outside]
        fits = [cmath.isfinite(w) and w in self and self._is_clear(w, 1e-9 * scale) for w in images]
        if self._mirror is not None and all(fits):
            return images
        grid = self._grid(scale, [*known, mirror(INFINITY)]) or self._grid(1.0, [])
        if not grid and not self.infinity:
            raise InputError("the region is empty, or too small to find: none of the points tried lies in it")

        def nearest(z: complex) -> complex:
            z = z if cmath.isfinite(z) else 0j
            # The last key keeps the targets of a conjugate pair conjugate, however close to the real axis it lies.
            return min(
                grid,
                key=lambda w: (bool(w.imag and not z.imag), abs(w - z), w.real, -w.imag * z.imag),
                default=INFINITY,
            )

        return [w if fit else nearest(z) for z, w, fit in zip(outside, images, fits)]


def _not(predicate: Callable[[complex], bool], z: complex) -> bool:
    return not predicate(z)


def as_region(region: Region | Callable[[complex], bool]) -> Region:
    return region if isinstance(region, Region) else Region(region)


def _beyond(offset: float, outward: complex, z: complex) -> float:
    return (z / outward).real - offset * (outward.real + outward.imag)


def _in_half_plane(offset: float, outward: complex, z: complex) -> bool:
    return _beyond(offset, outward, z) < 0


def _across_line(offset: float, outward: complex, z: complex) -> complex:
    return z - 2 * _beyond(offset, outward, z) * outward if cmath.isfinite(z) else INFINITY


def half_plane(
    side: Literal["left", "right", "upper", "lower"] = "left", offset: float = 0, *, infinity: bool = True
) -> Region:
    """The open half plane on this side of ``Re s = offset`` (or ``Im s = offset``).

    Parameters
    ----------
    side : {"left", "right", "upper", "lower"}, default "left"
        ``"left"`` is ``Re s < offset``, ``"right"`` is ``Re s > offset``, ``"upper"`` is ``Im s > offset`` and
        ``"lower"`` is ``Im s < offset``.
    offset : float, default 0
        Where the boundary lies.
    infinity : bool, default True
        Whether infinity, which lies on the boundary, counts as inside. If so, poles and zeros there are not moved.

    Returns
    -------
    Region
        ``z in region`` tests a point, and ``~region`` is the complement.

    Examples
    --------
    >>> import polyfloat as pf
    >>> -1 in pf.half_plane(), -1 in pf.half_plane("left", -2)
    (True, False)
    >>> float("inf") in pf.half_plane(), float("inf") in pf.half_plane(infinity=False)
    (True, False)
    """
    check_choice("side", side, tuple(_OUTWARD))
    if not isinstance(offset, Real) or not math.isfinite(offset):
        raise InputError(f"the offset must be a finite real number, not {offset!r}")
    line = float(offset), complex(_OUTWARD[side])
    return Region(partial(_in_half_plane, *line), infinity=infinity, _mirror=partial(_across_line, *line))


def _in_disc(radius: float, centre: complex, z: complex) -> bool:
    return abs(z - centre) < radius


def _across_circle(radius: float, centre: complex, z: complex) -> complex:
    if not cmath.isfinite(z):
        return centre
    return centre + radius**2 / (z - centre).conjugate() if abs(z - centre) > 1e-3 * radius else INFINITY


def disc(radius: float = 1, centre: complex = 0) -> Region:
    """The open disc.

    It holds the points with ``abs(s - centre) < radius``. The default is the stable region of discrete time.

    Parameters
    ----------
    radius : float, default 1
        The radius, which must be positive and finite.
    centre : complex, default 0
        The centre.

    Returns
    -------
    Region
        ``z in region`` tests a point, and ``~region`` is the complement, which holds the circle and infinity.

    Examples
    --------
    >>> import polyfloat as pf
    >>> 0.5j in pf.disc(), 1 in pf.disc(), 1 in pf.disc(0.5, centre=1)
    (True, False, True)
    >>> float("inf") in ~pf.disc()
    True
    """
    if not (isinstance(radius, Real) and isinstance(centre, Number) and cmath.isfinite(radius + centre)):
        raise InputError(f"a disc needs a finite radius and centre, not {radius!r} and {centre!r}")
    if radius <= 0:
        raise InputError(f"the region is empty: the radius of the disc is {radius}")
    circle = float(radius), complex(centre)
    return Region(partial(_in_disc, *circle), _mirror=partial(_across_circle, *circle))


def _nowhere(z: complex) -> bool:
    return False


def infinity() -> Region:
    """Infinity alone. Its complement is the finite plane.

    Returns
    -------
    Region
        ``z in region`` tests a point, and ``~region`` is the complement.

    Examples
    --------
    >>> import polyfloat as pf
    >>> float("inf") in pf.infinity(), 1e300 in pf.infinity(), 1e300 in ~pf.infinity()
    (True, False, True)
    """
    return Region(_nowhere, infinity=True)
