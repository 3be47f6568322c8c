"""Gcds and products of many polynomials."""

from collections.abc import Iterable, Sequence

from polyexact.rings._ring import Poly, Ring, monic


def gcd_of(ring: Ring, polys: Iterable[Poly]) -> Poly:
    """The monic gcd. It reads no further once that is 1."""
    common = ring.poly([])
    for taken, p in enumerate(filter(None, polys)):
        # The gcd of two mostly divides the others, which a division shows in a tenth of the time of another gcd.
        if taken < 2 or p % common:
            common = common.gcd(p) if taken else p
        if common.degree() == 0:
            break
    return monic(common)


def product_of(ring: Ring, polys: Sequence[Poly]) -> Poly:
    """By halves, so that long factors meet only at the end."""
    if len(polys) < 2:
        return polys[0] if polys else ring.poly([1])
    half = len(polys) // 2
    return product_of(ring, polys[:half]) * product_of(ring, polys[half:])
