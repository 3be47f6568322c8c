"""The coefficients R = Z[k, m, ...] and K = Q(k, m, ...)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_mpoly_ctx

from polyexact.errors import SingularError
from polyexact.rings._parametric import Parametric, degree_of, height, leading_of, variable_power
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Integral, Poly, Ring, Row, Scalar


@cache
def _context(parameters: int) -> Any:
    return fmpz_mpoly_ctx.get(("x", parameters + 1), "lex")


@cache
def _integer(parameters: int, value: int) -> Parametric:
    constant = _context(parameters).constant
    return Parametric(constant(value), constant(1))


@lru_cache(maxsize=64)
def _without(names: tuple[str, ...], gone: tuple[str, ...]) -> Ring:
    remaining = tuple(name for name in names if name not in gone)
    return Parameters(remaining) if remaining else RATIONALS


@dataclass(frozen=True)
class Parameters(Ring):
    names: tuple[str, ...]  # sorted

    def __str__(self) -> str:
        return f"Q({', '.join(self.names)})"

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.names

    @property
    def options(self) -> dict[str, Any]:
        return {"parameters": list(self.names)}

    @property
    def _context(self) -> Any:
        return _context(len(self.names))

    def parameter(self, name: str) -> Poly:
        return self.embed(self._context.gen(1 + self.names.index(name)))

    def poly(self, coefficients: Sequence[Any]) -> Poly:
        zero = _integer(len(self.names), 0)
        powers = [k for k, c in enumerate(coefficients) if c]
        if not powers:
            return zero
        if powers == [0]:
            return _integer(len(self.names), 1) if coefficients[0] == 1 else zero.lifted(coefficients[0])
        tops, bottom = self.clear([zero.lifted(coefficients[k]) for k in powers])
        return Parametric(sum((self.shift(top, k) for top, k in zip(tops, powers)), zero.top), bottom)

    def clear(self, polys: Sequence[Poly]) -> tuple[Row, Scalar]:
        common = _integer(len(self.names), 1).top
        if all(p.bottom.is_one() for p in polys):
            return [p.top for p in polys], common
        for p in polys:
            if p.bottom != common:
                common = common * (p.bottom / common.gcd(p.bottom))
        return [p.top * (common / p.bottom) for p in polys], common

    def embed(self, p: Integral, denominator: Scalar = 1) -> Poly:
        return Parametric(p, _integer(len(self.names), 1).top * denominator)

    def primitive(self, row: Row) -> Row:
        # A leading coefficient is free of the variable, and so is its gcd with anything.
        content = min((leading_of(p) for p in row if p), key=len, default=None)
        for p in sorted(row, key=len) if content is not None else ():
            if (content := p.gcd(content)).is_one():
                return row
        return row if content is None else [p / content for p in row]

    def cofactors(self, a: Scalar, b: Scalar) -> tuple[Scalar, Scalar]:
        g = a.gcd(b) * (1 if a.leading_coefficient() > 0 else -1)
        return a / g, b / g

    def bits(self, p: Poly) -> int:
        return sum(height(q) + (len(q) - 1) // (degree_of(q) + 1) for q in (p.top, p.bottom) if q)

    def export(self, c: Scalar) -> Any:
        """As a SymPy expression."""
        import sympy

        symbols = [1, *map(sympy.Symbol, self.names)]
        top, bottom = (
            sympy.Add(*(a * sympy.Mul(*map(sympy.Pow, symbols, powers)) for powers, a in terms))
            for terms in self.dump(self.poly([c]))
        )
        return top / bottom

    def dump(self, p: Poly) -> Any:
        return tuple(tuple((tuple(map(int, powers)), int(c)) for powers, c in q.terms()) for q in (p.top, p.bottom))

    def load(self, picture: Any) -> Poly:
        top, bottom = (self._context.from_dict(dict(terms)) for terms in picture)
        return Parametric(top, bottom)

    def degree(self, p: Integral) -> int:
        return degree_of(p)

    def leading(self, p: Integral) -> Scalar:
        return leading_of(p)

    def shift(self, p: Integral, k: int) -> Integral:
        return p * variable_power(p, k)

    def without(self, names: Iterable[str]) -> Ring:
        return _without(self.names, tuple(names))

    def substitute(self, p: Poly, values: Mapping[str, fmpq]) -> Poly:
        """The polynomial over the ring `without` these parameters."""
        if not values:
            return p
        ring = self.without(values)
        if p.top.is_constant() and p.bottom.is_constant():
            return ring.poly([fmpq(p.top.leading_coefficient(), p.bottom.leading_coefficient())])
        given = [(k, values[name]) for k, name in enumerate(self.names, 1) if name in values]
        kept = [0, *(k for k, name in enumerate(self.names, 1) if name not in values)]

        def image(q: Integral) -> Poly:
            terms: dict[tuple[int, ...], fmpq] = {}
            for powers, c in q.terms():
                for k, value in given:
                    c = c * value ** powers[k]
                rest = tuple(int(powers[k]) for k in kept)
                terms[rest] = terms.get(rest, 0) + c
            if not isinstance(ring, Parameters):
                return ring.poly([terms.get((k,), 0) for k in range(degree_of(q) + 1)])
            common = fmpq_poly(list(terms.values())).denom()
            return ring.embed(ring._context.from_dict({rest: (c * common).p for rest, c in terms.items()}), common)

        if p.bottom.is_one():
            return image(p.top)
        if not (bottom := image(p.bottom)):
            raise SingularError("a denominator vanishes at these values")
        return image(p.top) / bottom[0]
