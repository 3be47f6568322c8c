"""Quotients of FLINT polynomials: the entries of a rational matrix."""

from __future__ import annotations

from typing import NamedTuple

from polyexact.errors import SingularError
from polyexact.rings._ring import Poly


class Ratio(NamedTuple):
    """In lowest terms, with a monic denominator."""

    numerator: Poly
    denominator: Poly

    @staticmethod
    def reduced(numerator: Poly, denominator: Poly) -> Ratio:
        if not denominator:
            raise SingularError("division by zero")
        if denominator.degree() > 0:
            common = numerator.gcd(denominator)
            numerator, denominator = numerator // common, denominator // common
        lead = denominator.leading_coefficient()
        return Ratio(numerator, denominator) if lead == 1 else Ratio(numerator / lead, denominator / lead)

    @staticmethod
    def whole(p: Poly) -> Ratio:
        return Ratio(p, p**0)

    @property
    def is_polynomial(self) -> bool:
        return self.denominator.degree() == 0

    @property
    def is_constant(self) -> bool:
        return self.numerator.degree() <= 0 and self.denominator.degree() == 0

    def plus(self, other: Ratio) -> Ratio:
        (a, b), (c, d) = self, other
        return Ratio.reduced(a + c, b) if b == d else Ratio.reduced(a * d + b * c, b * d)

    def negated(self) -> Ratio:
        return Ratio(-self.numerator, self.denominator)

    def times(self, other: Ratio) -> Ratio:
        return Ratio.reduced(self.numerator * other.numerator, self.denominator * other.denominator)

    def inverted(self) -> Ratio:
        return Ratio.reduced(self.denominator, self.numerator)
