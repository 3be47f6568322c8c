"""The Routh-Hurwitz count of the roots of a squarefree rational polynomial, by Sturm sequences."""

from itertools import pairwise
from typing import NamedTuple

from flint import fmpq_poly


class Counts(NamedTuple):
    """Of the roots in the open left half plane (unit disc), on its boundary and beyond it."""

    inside: int
    boundary: int
    outside: int


def cauchy_index(top: fmpq_poly, bottom: fmpq_poly) -> int:
    """The jumps of ``top / bottom`` on the real line from minus to plus infinity, less those the other way."""
    chain = [bottom]
    while top:
        integral = top.numer()
        chain.append(fmpq_poly(integral / integral.content()))
        top = -(chain[-2] % chain[-1])
    # The changes of sign at the two ends of the line differ only between degrees of different parity.
    index = 0
    for p, q in pairwise(chain):
        if (p.degree() - q.degree()) % 2:
            index += 1 if (p.leading_coefficient() > 0) == (q.leading_coefficient() > 0) else -1
    return index


def counts_by_index(f: fmpq_poly, *, discrete: bool) -> Counts:
    if not discrete:
        return _half_plane_counts(f)
    # z = (1 + s) / (1 - s) takes the left half plane to the disc. A root at z = -1 goes to infinity.
    image, power = fmpq_poly(), fmpq_poly([1])
    for c in reversed(f.coeffs()):
        image = image * fmpq_poly([1, 1]) + c * power
        power = power * fmpq_poly([1, -1])
    inside, _, outside = _half_plane_counts(image)
    return Counts(inside, f.degree() - inside - outside, outside)


def _half_plane_counts(f: fmpq_poly) -> Counts:
    """As y runs through the reals, ``f(iy) = u + iv`` turns by pi for each root on the left, and back for the right."""
    signed = [-c if k % 4 > 1 else c for k, c in enumerate(f.coeffs())]
    u, v = (fmpq_poly([c if k % 2 == parity else 0 for k, c in enumerate(signed)]) for parity in (0, 1))
    surplus = cauchy_index(u, v) if f.degree() % 2 else -cauchy_index(v, u)
    common = u.gcd(v)
    boundary = cauchy_index(common.derivative(), common)
    others = f.degree() - boundary
    return Counts((others + surplus) // 2, boundary, (others - surplus) // 2)
