"""The arithmetic of the parser. Each operation is priced before it is done."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from flint import fmpq

from polyexact.errors import InputError, LimitError, SingularError
from polyexact.rings._limits import WORD_BITS, check_degree, check_digits, check_polynomial
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Poly, Ring

_BASE_BUDGET = 2**30
_BUDGET_PER_CHARACTER = 2**10


class Monomial(NamedTuple):
    """A term kept apart from polynomials, so that a long sum is read in linear time."""

    coefficient: fmpq
    power: int


Value: TypeAlias = Monomial | Ratio


def _bits(x: fmpq) -> int:
    return int(x.p.bit_length() + x.q.bit_length())


def ratio_power(ring: Ring, x: Ratio, exponent: int) -> Ratio:
    """``x ** exponent``, unless it would pass the limits."""
    if exponent < 0:
        x, exponent = x.inverted(), -exponent
    for p in x:
        terms = sum(1 for c in p.coeffs() if c)
        growth = max(ring.bits(p) - 2, 0) + (terms - 1).bit_length() * (terms > 0)
        check_polynomial(max(p.degree(), 0) * exponent, growth * exponent)
    return Ratio(*(_poly_power(p, exponent) for p in x))


def _poly_power(p: Poly, exponent: int) -> Poly:
    if p.degree() <= 0 and p * p * p == p:  # 0 and ±1 take exponents too large for a machine word
        return p ** min(exponent, 2 - exponent % 2)
    # FLINT raises a two-coefficient polynomial by the binomial theorem even when one of them is zero.
    low = next(k for k, c in enumerate(p.coeffs()) if c)
    return (p.right_shift(low) ** exponent).left_shift(low * exponent)


class Algebra:
    """Exact arithmetic under a budget of bits written, which grows with the length of the text."""

    def __init__(self, ring: Ring, payer: "Algebra | None" = None) -> None:
        self.ring = ring
        self._budget = _BASE_BUDGET
        self._payer = payer

    def over(self, ring: Ring) -> "Algebra":
        """Arithmetic in another ring, under the same budget."""
        return Algebra(ring, self)

    def allow(self, characters: int) -> None:
        self._budget += _BUDGET_PER_CHARACTER * characters

    def reserve(self, entries: int) -> None:
        """Pay for entries that the text does not spell out."""
        self._spend(entries * WORD_BITS)

    def number(self, x: fmpq) -> Value:
        self._spend(_bits(x))
        return Monomial(x, 0)

    def ratio(self, x: Value) -> Ratio:
        return self._collect([x]) if isinstance(x, Monomial) else x

    def negate(self, x: Value) -> Value:
        if isinstance(x, Monomial):
            self._spend(_bits(x.coefficient))
            return Monomial(-x.coefficient, x.power)
        self._spend(check_polynomial(*self._size(x)))
        return x.negated()

    def add(self, terms: Sequence[Value]) -> Value:
        if len(terms) == 1:
            return terms[0]
        constants = [x.coefficient for x in terms if isinstance(x, Monomial) and x.power == 0 and x.coefficient.q == 1]
        if len(constants) == len(terms):
            return self.number(sum(constants))
        total = self._collect([x for x in terms if isinstance(x, Monomial)])
        for x in terms:
            if isinstance(x, Ratio):
                self._price(total, x, adding=total.is_polynomial and x.is_polynomial)
                total = total.plus(x)
        return total

    def multiply(self, x: Value, y: Value) -> Value:
        if isinstance(x, Monomial) and isinstance(y, Monomial):
            return self._monomial_product(x, y)
        x, y = self.ratio(x), self.ratio(y)
        self._price(x, y, adding=False)
        return x.times(y)

    def invert(self, x: Value) -> Value:
        if isinstance(x, Monomial) and x.power == 0:
            if not x.coefficient:
                raise SingularError("division by zero")
            return Monomial(1 / x.coefficient, 0)
        return self.ratio(x).inverted()

    def power(self, x: Value, y: Value) -> Value:
        exponent = self._integer(y)
        if exponent < 0:
            x, exponent = self.invert(x), -exponent
        if isinstance(x, Ratio):
            result = ratio_power(self.ring, x, exponent)
            self._spend(check_polynomial(*self._size(result)))
            return result
        check_degree(x.power * exponent)
        height = max(abs(x.coefficient.p), x.coefficient.q)
        check_digits((height - 1).bit_length() * exponent * 3 // 10)
        coefficient = x.coefficient ** (exponent if height > 1 else min(exponent, 2 - exponent % 2))
        self._spend(_bits(coefficient))
        return Monomial(coefficient, x.power * exponent)

    def _integer(self, y: Value) -> int:
        if isinstance(y, Monomial) and y.power == 0 and y.coefficient.q == 1:
            return int(y.coefficient.p)
        raise InputError("an exponent must be a whole number")

    def _monomial_product(self, x: Monomial, y: Monomial) -> Monomial:
        check_degree(x.power + y.power)
        a, b = x.coefficient, y.coefficient
        check_digits(max(a.p.bit_length() + b.p.bit_length(), a.q.bit_length() + b.q.bit_length()) * 3 // 10)
        self._spend(_bits(a) + _bits(b))
        return Monomial(a * b, x.power + y.power)

    def _collect(self, terms: Sequence[Monomial]) -> Ratio:
        degree = max((x.power for x in terms), default=0)
        denominator = fmpq(1).q
        for x in terms:
            if denominator % x.coefficient.q:
                denominator = denominator.lcm(x.coefficient.q)
                check_polynomial(min(len(terms), degree), denominator.bit_length())
        self._spend(check_polynomial(degree, 0) + len(terms) * denominator.bit_length())
        low = min((x.power for x in terms), default=0)
        coefficients = [0] * (degree - low + 1)
        for x in terms:
            coefficients[x.power - low] += x.coefficient.p * (denominator / x.coefficient.q)
        return Ratio.reduced(self.ring.poly(coefficients).left_shift(low), self.ring.poly([denominator]))

    def _size(self, x: Ratio) -> tuple[int, int]:
        return max(p.degree() for p in x), max(map(self.ring.bits, x))

    def _price(self, x: Ratio, y: Ratio, *, adding: bool) -> None:
        (m, a), (n, b) = self._size(x), self._size(y)
        self._spend(check_polynomial(max(m, n) if adding else m + n, a + b))

    def _spend(self, bits: int) -> None:
        payer = self._payer or self
        payer._budget -= bits
        if payer._budget < 0:
            raise LimitError(f"the text expands past the size limit of {_BASE_BUDGET // 2**23} MB")
