"""Scalar values: polynomials and their quotients."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

from flint import fmpq, fmpq_poly, fmpz_poly

from polyexact._options import check_choice
from polyexact.errors import InputError, SingularError
from polyexact.rings._limits import check_degree
from polyexact.rings._numbers import Floats, as_rational, to_float
from polyexact.rings._ratio import Ratio
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly, Ring, monic
from polyexact.syntax._algebra import Monomial, Value, ratio_power
from polyexact.syntax._expression import EntryReader, check_name
from polyexact.syntax._printing import PLAIN, Style
from polyexact.values._domains import Names, source_ring, stated_ring, symbolic_ring
from polyexact.values._element import DEFAULT_VARIABLE, Element, common_domain, require_rationals
from polyexact.values._evaluation import is_numerical, ratio_at, sampled, single
from polyexact.values._numpy import float_polynomial, is_float_polynomial, kind_of
from polyexact.values._sympy import from_sympy, is_sympy, to_sympy
from polyexact.values._time import joint_time, stated_time, time_in


class Converter:
    """Turns whatever may stand as an entry into a `Ratio`, and learns the variable on the way."""

    def __init__(
        self, ring: Ring, variable: str | None = None, floats: Floats = "decimal", *, converts: bool = False
    ) -> None:
        """One that ``converts`` takes values over Q into its ring."""
        check_choice("floats", floats, ("decimal", "binary"))
        self.ring, self.floats, self._converts = ring, floats, converts
        self.reader = EntryReader(ring, variable)
        self.dt: Any = None  # of the entries that have a sampling time

    @staticmethod
    def of(sources: Sequence[Any], variable: Any, floats: Floats, parameters: Names, modulus: int | None) -> Converter:
        """For the keywords of a constructor."""
        name = None if variable is None else str(variable)
        ring = stated_ring(parameters, modulus) or symbolic_ring(name, *sources)
        return Converter(ring or source_ring(*sources), name, floats, converts=ring is not None)

    @property
    def variable(self) -> str:
        if self.reader.variable is None and DEFAULT_VARIABLE in self.ring.parameters:
            raise InputError(f"{DEFAULT_VARIABLE} is a parameter, so the variable needs another name")
        return self.reader.variable or DEFAULT_VARIABLE

    def entry(self, x: Any) -> Ratio:
        if isinstance(x, ScalarValue):
            if self._converts and x._ring == RATIONALS:
                return self.entry(x._mapped(lambda p: self.ring.poly(p.coeffs()), self.ring))
            if x._ring != self.ring:
                raise InputError(f"cannot mix coefficients in {self.ring} with coefficients in {x._ring}")
            if not x._is_constant():
                self._claim(x.variable)
            self.dt = joint_time(self.dt, x.dt)
            return x._ratio
        if isinstance(x, str):
            return self.reader.read_text(x)
        if isinstance(x, fmpz_poly | fmpq_poly):
            return Ratio.whole(self.ring.poly(x.coeffs()))
        if (number := as_rational(x, self.floats)) is not None:
            return Ratio.whole(self.ring.poly([number]))
        if is_sympy(x):
            return from_sympy(self.ring, x, self._symbol, self.floats)
        if is_float_polynomial(x):
            p, name = float_polynomial(x, self.floats)
            check_degree(p.degree())
            if name is not None and p.degree() > 0:
                self._claim(name)
            return self.entry(p)
        if x is None:
            raise InputError("the value is missing; write 0")
        raise InputError(f"a {kind_of(x)} cannot be a matrix entry or a coefficient")

    def from_coefficients(self, coefficients: Iterable[Any]) -> Poly:
        constants = []
        for c in coefficients:
            if (number := as_rational(c, self.floats)) is None:
                top, bottom = self.entry(c)
                if max(top.degree(), bottom.degree()) > 0:
                    raise InputError(f"the coefficient {c} is not a constant")
                number = top[0]
            constants.append(number)
        check_degree(len(constants) - 1)
        return self.ring.poly(constants)

    def _symbol(self, name: str) -> Value:
        if name in self.ring.parameters:
            return Ratio.whole(self.ring.parameter(name))
        self._claim(name, "; PolyMatrix.from_sympy(M, variable=...) names one and keeps the rest as parameters")
        return Monomial(fmpq(1), 1)

    def _claim(self, name: str, advice: str = "; only one is allowed") -> None:
        if name in self.ring.parameters:
            raise InputError(f"{name} cannot be both the variable and a parameter")
        if self.reader.variable not in (None, name):
            raise InputError(f"two variables, {self.reader.variable} and {name}{advice}")
        self.reader.variable = check_name(name)


class ScalarValue(Element):
    """The arithmetic that polynomials and rational functions share."""

    _ratio: Ratio

    @classmethod
    def _of(cls, x: Ratio, ring: Ring, variable: str) -> Self:
        value = object.__new__(cls)
        value.__dict__.update(_ratio=x, _ring=ring, variable=variable)
        return value

    def _is_constant(self) -> bool:
        return all(p.degree() <= 0 for p in self._ratio)

    def _polys(self) -> Iterable[Poly]:
        return self._ratio

    def _mapped(self, function: Callable[[Poly], Poly], ring: Ring) -> Self:
        return self._of(Ratio.reduced(*map(function, self._ratio)), ring, self.variable)._timed(self.dt)

    def _scalar_like(self, p: Poly) -> Polynomial:
        return polynomial_like(self, p)

    def _operand(self, other: Any) -> ScalarValue | None:
        if isinstance(other, Element):
            return other if isinstance(other, ScalarValue) else None
        if (number := as_rational(other)) is not None:
            return Polynomial._of(Ratio.whole(self._ring.poly([number])), self._ring, self.variable)
        if is_matrix_like(other) or not (is_sympy(other) or is_float_polynomial(other)):
            return None
        x = (converter := Converter(self._ring)).entry(other)
        kind = Polynomial if x.is_polynomial else RationalFunction
        return kind._of(x, self._ring, converter.reader.variable or self.variable)

    def _as_matrix(self, other: Any) -> Any:
        from polyexact.values._matrix import matrix_beside

        return matrix_beside(self, other)

    def _combine(self, other: Any, operation: Callable[[Ratio, Ratio], Ratio]) -> Any:
        if (operand := self._operand(other)) is None:
            return NotImplemented
        result = operation(self._ratio, operand._ratio)
        whole = result.is_polynomial and isinstance(self, Polynomial) and isinstance(operand, Polynomial)
        return (
            (Polynomial if whole else RationalFunction)
            ._of(result, *common_domain(self, operand))
            ._timed(stated_time(self, operand))
        )

    def __add__(self, other: Any) -> Any:
        return self._combine(other, Ratio.plus)

    def __sub__(self, other: Any) -> Any:
        return self._combine(other, lambda x, y: x.plus(y.negated()))

    def __rsub__(self, other: Any) -> Any:
        return self._combine(other, lambda x, y: y.plus(x.negated()))

    def __mul__(self, other: Any) -> Any:
        if is_matrix_like(other):
            return self._as_matrix(other) * self
        return self._combine(other, Ratio.times)

    def __truediv__(self, other: Any) -> Any:
        return self._combine(other, lambda x, y: x.times(y.inverted()))

    def __rtruediv__(self, other: Any) -> Any:
        if is_matrix_like(other):
            return self._as_matrix(other) / self
        return self._combine(other, lambda x, y: y.times(x.inverted()))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Self:
        return self._of(self._ratio.negated(), self._ring, self.variable)._timed(self.dt)

    def __pos__(self) -> Self:
        return self

    def __pow__(self, exponent: int) -> Any:
        if not hasattr(exponent, "__index__"):
            raise InputError("an exponent must be a whole number")
        return self._combine(self, lambda x, _: ratio_power(self._ring, x, int(exponent)))

    def __bool__(self) -> bool:
        return bool(self._ratio.numerator)

    def __eq__(self, other: object) -> bool:
        try:
            operand = self._operand(other) if isinstance(other, Element) or as_rational(other) is not None else None
        except InputError:
            return False
        if operand is None:
            return NotImplemented
        return (
            self._ring == operand._ring
            and self._ratio == operand._ratio
            and (self.variable == operand.variable or self._is_constant())
        )

    def __hash__(self) -> int:
        if self._is_constant() and isinstance(constant := self._ratio.numerator[0], fmpq):
            return hash(RATIONALS.export(constant))
        return hash(tuple(map(self._ring.dump, self._ratio)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (type(self), tuple(map(self._ring.dump, self._ratio)), self._ring, self.variable, self.dt)

    def __call__(self, x: Any) -> Any:
        """The value at ``x``: a Fraction at a real number, a complex at a complex, or a composition.

        At a list or an array of points it is an array of doubles, each correctly rounded.
        """
        if is_numerical(x := single(x)):
            values = sampled(self, lambda a, b: [ratio_at(self._ratio, a, b)], x, ())
            return values if values.ndim else complex(values)
        point = Polynomial._coerce(x, self._ring)
        top, bottom = (p(point._poly) for p in self._ratio)
        if not bottom:
            raise SingularError(f"{x} is a pole")
        value = Ratio.reduced(top, bottom)
        if point._is_constant() and not isinstance(x, Polynomial):
            return self._ring.export(value.numerator[0])
        return self._of(value, self._ring, point.variable)

    def _text(self, style: Style) -> str:
        return style.ratio(self._ring, self._ratio, self.variable)

    def __str__(self) -> str:
        return self._text(PLAIN)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r}{self._keywords()})"

    def to_sympy(self) -> Any:
        top, bottom = (to_sympy(self._ring, p, self.variable) for p in self._ratio)
        return top / bottom

    def _sympy_(self) -> Any:
        return self.to_sympy()


def is_matrix_like(x: Any) -> bool:
    """Whether x is a matrix of NumPy or SymPy."""
    return getattr(x, "ndim", None) == 2 or getattr(x, "is_Matrix", False) is True


def _load(kind: type[ScalarValue], picture: tuple[Any, Any], ring: Ring, variable: str, dt: Any) -> ScalarValue:
    return kind._of(Ratio(*map(ring.load, picture)), ring, variable)._timed(dt)


class Polynomial(ScalarValue):
    """An immutable polynomial, from text, a number, a SymPy expression or ascending coefficients.

    >>> p = Polynomial("(s + 1)(s - 0.5)")
    >>> p, p.degree, p(2)
    (Polynomial('s^2 + 1/2*s - 1/2'), 2, Fraction(9, 2))
    >>> p == Polynomial([-0.5, 0.5, 1])
    True
    """

    def __init__(
        self,
        value: Any = 0,
        *,
        variable: str | None = None,
        floats: Floats = "decimal",
        parameters: Names = None,
        modulus: int | None = None,
    ) -> None:
        self.__dict__.update(
            self._convert(value, Converter.of([value], variable, floats, parameters, modulus)).__dict__
        )

    @classmethod
    def _convert(cls, value: Any, converter: Converter) -> Polynomial:
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
            x = Ratio.whole(converter.from_coefficients(value))
        else:
            x = converter.entry(value)
        if not x.is_polynomial:
            raise InputError("expected a polynomial, but this has a denominator")
        return cls._of(x, converter.ring, converter.variable)

    @classmethod
    def _coerce(cls, value: Any, ring: Ring) -> Polynomial:
        return cls._convert(value, Converter(ring))

    @property
    def _poly(self) -> Poly:
        return self._ratio.numerator

    @property
    def degree(self) -> int:
        """The degree; -1 for the zero polynomial."""
        return int(self._poly.degree())

    @property
    def coefficients(self) -> tuple[Any, ...]:
        """Ascending Fractions (ints in GF(p), SymPy expressions with parameters); empty for the zero polynomial."""
        return tuple(map(self._ring.export, self._poly.coeffs()))

    def monic(self) -> Polynomial:
        return polynomial_like(self, monic(self._poly))

    def derivative(self) -> Polynomial:
        return polynomial_like(self, self._poly.derivative())

    def gcd(self, other: Any) -> Polynomial:
        """The monic greatest common divisor."""
        operand = self._coerce(other, self._ring)
        return self._of(Ratio.whole(self._poly.gcd(operand._poly)), *common_domain(self, operand))

    def factors(self) -> tuple[tuple[Polynomial, int], ...]:
        """The monic irreducible factors with their multiplicities, lowest degree first."""
        if not self:
            raise InputError("the zero polynomial has no factorization")
        return tuple((polynomial_like(self, f), k) for f, k in self._ring.factor(self._poly))

    def __divmod__(self, other: Any) -> tuple[Polynomial, Polynomial]:
        divisor = self._coerce(other, self._ring)
        if not divisor:
            raise SingularError("division by zero")
        ring, variable = common_domain(self, divisor)
        quotient, remainder = (self._of(Ratio.whole(p), ring, variable) for p in divmod(self._poly, divisor._poly))
        return quotient, remainder

    def __floordiv__(self, other: Any) -> Polynomial:
        return self.__divmod__(other)[0]

    def __mod__(self, other: Any) -> Polynomial:
        return self.__divmod__(other)[1]

    def to_flint(self) -> Any:
        """A copy as a FLINT polynomial."""
        if self.parameters:
            require_rationals(self, "a FLINT polynomial in one variable")
        return self._ring.poly(self._poly.coeffs())

    def to_numpy(self) -> Any:
        """The ascending coefficients, each rounded to the nearest double."""
        import numpy

        require_rationals(self, "a NumPy array")
        return numpy.array([to_float(c) for c in self._poly.coeffs()] or [0.0])


def polynomial_like(model: Element, p: Poly) -> Polynomial:
    return Polynomial._of(Ratio.whole(p), model._ring, model.variable)


class RationalFunction(ScalarValue):
    """A quotient of polynomials in lowest terms, with a monic denominator.

    ``dt`` is a sampling time, which an entry has from its `RationalMatrix`.

    >>> RationalFunction("(s^2 - 1)/(2s + 2)^2")
    RationalFunction('(1/4*s - 1/4)/(s + 1)')
    """

    def __init__(
        self,
        numerator: Any = 0,
        denominator: Any = 1,
        *,
        variable: str | None = None,
        floats: Floats = "decimal",
        parameters: Names = None,
        modulus: int | None = None,
        dt: Any = None,
    ) -> None:
        converter = Converter.of([numerator, denominator], variable, floats, parameters, modulus)
        x = converter.entry(numerator).times(converter.entry(denominator).inverted())
        self.__dict__.update(_ratio=x, _ring=converter.ring, variable=converter.variable)
        self._timed(converter.dt if dt is None else time_in(self, dt))

    @property
    def numerator(self) -> Polynomial:
        return polynomial_like(self, self._ratio.numerator)

    @property
    def denominator(self) -> Polynomial:
        return polynomial_like(self, self._ratio.denominator)
