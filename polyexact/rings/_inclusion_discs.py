"""The count of the roots of a squarefree polynomial from guesses of them, checked in exact arithmetic.

Some root lies within ``n |f(z) / f'(z)|`` of any z, since ``f'/f`` is the sum of ``1 / (z - root)``.
So if n such discs are disjoint, each holds exactly one root.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_poly

from polyexact.rings._cauchy_index import Counts

# A root in a disc of radius at most 1/4 that meets the boundary has its mirror image within 7 radii of the centre.
_MIRROR_REACH = 8


class _Disc(NamedTuple):
    x: fmpq
    y: fmpq
    radius: fmpq


def counts_by_discs(
    f: fmpz_poly, guesses: Sequence[tuple[fmpq, fmpq]], bits: int, *, discrete: bool, symmetric: bool
) -> Counts | None:
    """None if the guesses, rounded to so many bits, do not settle it.

    ``symmetric`` says that the mirror image of each root in the boundary is a root. Then a root that is alone within
    reach of its image is its own image, and lies on the boundary.
    """
    discs = []
    for x, y in guesses:
        if (disc := _disc_near(f, x, y, bits)) is None:
            return None
        discs.append(disc)
    if len(discs) != f.degree() or not all(_are_apart(a, b) for a, b in combinations(discs, 2)):
        return None
    sides = [_side(disc, discrete) for disc in discs]
    if any(side == 0 and not (symmetric and 4 * disc.radius <= 1) for side, disc in zip(sides, discs)):
        return None
    return Counts(sides.count(-1), sides.count(0), sides.count(1))


def _disc_near(f: fmpz_poly, x: fmpq, y: fmpq, bits: int) -> _Disc | None:
    size = max(abs(x), abs(y))
    shift = bits + max(size.q.bit_length() - size.p.bit_length(), 0)
    scale = fmpz(1) << shift
    a, b = (x * scale).floor(), (y * scale).floor()
    value, slope = _scaled_size(f, a, b, shift), _scaled_size(f.derivative(), a, b, shift)
    if not slope:
        return None
    # The modulus of a complex number lies between its larger part and twice that.
    radius = f.degree() * fmpq(2) ** (value.bit_length() - slope.bit_length() + 2 - shift)
    return _Disc(fmpq(a, scale), fmpq(b, scale), radius)


def _scaled_size(f: fmpz_poly, a: fmpz, b: fmpz, shift: int) -> fmpz:
    """The larger part of f at ``(a + bi) / 2^shift``, times ``2^(shift * degree)``."""
    u = v = fmpz(0)
    for k, c in enumerate(reversed(f.coeffs())):
        u, v = u * a - v * b + (c << shift * k), u * b + v * a
    return max(abs(u), abs(v))


def _are_apart(a: _Disc, b: _Disc) -> bool:
    reach = _MIRROR_REACH * (a.radius + b.radius)
    return bool(abs(a.x - b.x) > reach or abs(a.y - b.y) > reach)


def _side(disc: _Disc, discrete: bool) -> int:
    """-1 for a disc that lies inside, 1 for one outside, and 0 for one that meets the boundary."""
    x, y, radius = disc
    if not discrete:
        return -1 if x < -radius else 1 if x > radius else 0
    square = x * x + y * y
    return -1 if radius < 1 and square < (1 - radius) ** 2 else 1 if square > (1 + radius) ** 2 else 0
