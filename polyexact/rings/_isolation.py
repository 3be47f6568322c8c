"""The complex roots of one irreducible rational polynomial, in certified boxes from Arb.

No box can show that a root lies exactly on a line, such as the imaginary axis or the tie between two doubles.
So the roots on the line are counted exactly, and the boxes are narrowed until only that many touch it.
"""

import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from flint import ctx, fmpq, fmpq_poly

from polyexact.rings._numbers import to_float

REAL, IMAGINARY = 0, 1

_precision_lock = threading.Lock()


class Interval(NamedTuple):
    low: fmpq
    high: fmpq

    @property
    def middle(self) -> fmpq:
        return (self.low + self.high) / 2

    def holds(self, x: fmpq) -> bool:
        return bool(self.low <= x <= self.high)


Box = tuple[Interval, Interval]


def _exact(x: Any) -> fmpq:
    mantissa, exponent = x.man_exp()
    return mantissa * fmpq(2) ** exponent


def _interval(ball: Any) -> Interval:
    middle, radius = _exact(ball.mid()), _exact(ball.rad())
    return Interval(middle - radius, middle + radius)


def boxes(f: fmpq_poly, bits: int) -> list[Box]:
    """Disjoint boxes with one root each. A real root's box has no height."""
    if f.degree() == 1:
        return [(Interval(-f[0] / f[1], -f[0] / f[1]), Interval(fmpq(0), fmpq(0)))]
    # FLINT has one precision for the whole process. Its compiled wrapper sets it, makes the call and sets it back
    # with no Python code in between, so that no other thread gets to run at our precision.
    with _precision_lock:
        roots = ctx.workprec(bits)(f.numer().complex_roots)()
    return [(_interval(z.real), _interval(z.imag)) for z, _ in roots]


def narrowing(f: fmpq_poly, bits: int = 64) -> Iterator[list[Box]]:
    while True:
        yield boxes(f, bits)
        bits *= 2


def count_on_line(f: fmpq_poly, part: int, c: fmpq) -> int:
    """How many roots have exactly this real or imaginary part."""
    t, constant = fmpq_poly([0, 1]), fmpq_poly([c])
    x, y = (constant, t) if part == REAL else (t, constant)
    u = v = fmpq_poly()
    for coefficient in reversed(f.coeffs()):  # f(x + iy) = u + iv
        u, v = u * x - v * y + coefficient, u * y + v * x
    common = u.gcd(v)
    return sum(not height.high and not height.low for _, height in boxes(common, 32)) if common.degree() > 0 else 0


def _settle(f: fmpq_poly, found: list[Box], part: int, c: fmpq) -> list[Box]:
    """The boxes, with this part made exact in those that touch the line, if all of their roots lie on it."""
    if sum(box[part].holds(c) for box in found) != count_on_line(f, part, c):
        return found
    line = Interval(c, c)
    return [((line, box[1]) if part == REAL else (box[0], line)) if box[part].holds(c) else box for box in found]


def rounded_roots(f: fmpq_poly, rounding: Callable[[fmpq], fmpq], bits: int = 64) -> list[tuple[fmpq, fmpq]]:
    """The real and imaginary parts of each root, correctly rounded by a monotone rule that keeps 0 apart."""

    def doubts(found: list[Box]) -> set[tuple[int, fmpq]]:
        ends = [(part, x, rounding(x.low), rounding(x.high)) for box in found for part, x in enumerate(box)]
        return {(part, fmpq(0) if x.holds(fmpq(0)) else (a + b) / 2) for part, x, a, b in ends if a != b}

    supply = narrowing(f, bits)
    while True:
        found = next(supply)
        for part, c in doubts(found):
            found = _settle(f, found, part, c)
        if not doubts(found):
            return [(rounding(x.low), rounding(y.low)) for x, y in found]


def nearest_roots(f: fmpq_poly) -> list[complex]:
    """The roots in doubles, each part correctly rounded."""
    roots = rounded_roots(f, lambda x: fmpq(*to_float(x).as_integer_ratio()), 80)
    return [complex(to_float(x), to_float(y)) for x, y in roots]


def half_plane_counts(f: fmpq_poly) -> tuple[int, int, int]:
    """How many roots lie left of, on and right of the imaginary axis."""
    on_axis = count_on_line(f, REAL, fmpq(0))
    found = next(found for found in narrowing(f) if sum(x.holds(fmpq(0)) for x, _ in found) == on_axis)
    return sum(bool(x.high < 0) for x, _ in found), on_axis, sum(bool(x.low > 0) for x, _ in found)


def disc_counts(f: fmpq_poly) -> tuple[int, int, int]:
    """How many roots lie inside, on and outside the unit circle.

    A root on the circle is the reciprocal of its conjugate, so an irreducible f that has one is self-reciprocal.
    """
    n, integral = f.degree(), f.numer()
    coefficients = integral.coeffs()
    sizes = list(map(abs, coefficients))
    if 2 * max(sizes) > sum(sizes):  # by Rouché's theorem, the largest term has as many roots inside as f
        return (inside := sizes.index(max(sizes))), 0, n - inside
    if n == 1 or (integral / integral.content()).is_cyclotomic():
        return 0, n, 0
    reciprocal = coefficients == coefficients[::-1]
    for found in narrowing(f):
        squares = [_squared_modulus(box) for box in found]
        touching = [box for box, square in zip(found, squares) if square.holds(fmpq(1))]
        if not touching or (reciprocal and all(_holds_its_mirror_image(box, found) for box in touching)):
            break
    return sum(bool(x.high < 1) for x in squares), len(touching), sum(bool(x.low > 1) for x in squares)


def _squared_modulus(box: Box) -> Interval:
    near = (fmpq(0) if x.holds(fmpq(0)) else min(map(abs, x)) for x in box)
    return Interval(sum(x * x for x in near), sum(max(map(abs, x)) ** 2 for x in box))


def _holds_its_mirror_image(box: Box, found: list[Box]) -> bool:
    """For a box that touches the circle: whether no other box can hold the reflection of its root in the circle."""
    diameter = sum(x.high - x.low for x in box)
    # Up to a distance of 1/2 from the circle, a point is within three times that distance of its reflection.
    x, y = (Interval(low - 3 * diameter, high + 3 * diameter) for low, high in box)
    near = sum(bool(u.low <= x.high and x.low <= u.high and v.low <= y.high and y.low <= v.high) for u, v in found)
    return bool(2 * diameter <= 1 and near == 1)
