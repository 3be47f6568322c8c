"""The coefficients R = Z and K = Q."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from polyexact.rings._numbers import to_fraction
from polyexact.rings._ring import Ring, Scalar

IntegerRow: TypeAlias = list[fmpz_poly]


@dataclass(frozen=True)
class Rationals(Ring):
    def __str__(self) -> str:
        return "Q"

    def poly(self, coefficients: Sequence[Any]) -> fmpq_poly:
        return fmpq_poly(list(coefficients))

    def clear(self, polys: Sequence[fmpq_poly]) -> tuple[IntegerRow, Scalar]:
        denominators = [p.denom() for p in polys]
        common = fmpz(1)
        for q in denominators:
            if q != common:
                common = common.lcm(q)
        return [p.numer() if q == common else p.numer() * (common / q) for p, q in zip(polys, denominators)], common

    def embed(self, p: fmpz_poly, denominator: Scalar = 1) -> fmpq_poly:
        return fmpq_poly(p, denominator)

    def primitive(self, row: IntegerRow) -> IntegerRow:
        # A gcd for each coefficient would cost as much again as the divisions. The gcd of the outer
        # coefficients is nearly always the content, and an inexact division shows when it is not.
        content = fmpz(0)
        for p in row:
            if p:
                content = content.gcd(p.leading_coefficient()).gcd(p[0])
                if content == 1:
                    return row
        if not content:
            return row
        divided: IntegerRow = []
        for p in row:
            quotient, remainder = divmod(p, fmpz_poly([content]))
            if remainder:
                smaller = content.gcd(remainder.content())
                divided = [q * (content / smaller) for q in divided]
                content, quotient = smaller, p / smaller
            divided.append(quotient)
        return divided

    def cofactors(self, a: Scalar, b: Scalar) -> tuple[Scalar, Scalar]:
        g = a.gcd(b) if a > 0 else -a.gcd(b)
        return a / g, b / g

    def bits(self, p: fmpq_poly) -> int:
        return int(p.numer().height_bits() + p.denom().bit_length())

    def export(self, c: Scalar) -> Any:
        return to_fraction(fmpq(c))

    def dump(self, p: fmpq_poly) -> Any:
        return int(p.denom()), tuple(map(int, p.numer().coeffs()))

    def load(self, picture: Any) -> fmpq_poly:
        return fmpq_poly(list(picture[1]), picture[0])


RATIONALS = Rationals()
