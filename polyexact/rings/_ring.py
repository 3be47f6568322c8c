"""The seam between the algorithms and their coefficients.

A ring is a unique factorization domain R with its field of fractions K. Values hold polynomials over K
(``Poly``), which have the methods of ``fmpq_poly``. Elimination works on polynomials over R (``Integral``),
which need only ``+``, ``-``, ``*`` and exact ``/`` beside the methods here. Neither kind is ever mutated.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

Poly: TypeAlias = Any
Integral: TypeAlias = Any
Scalar: TypeAlias = Any
Row: TypeAlias = list[Integral]


class Ring(ABC):
    @property
    def parameters(self) -> tuple[str, ...]:
        return ()

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that ask for this ring."""
        return {}

    def parameter(self, name: str) -> Poly:
        raise KeyError(name)

    def without(self, names: Iterable[str]) -> "Ring":
        return self

    def substitute(self, p: Poly, values: Mapping[str, Any]) -> Poly:
        return p

    @abstractmethod
    def poly(self, coefficients: Sequence[Any]) -> Poly:
        """The polynomial with these ascending coefficients: integers, rationals or elements of K."""

    @abstractmethod
    def clear(self, polys: Sequence[Poly]) -> tuple[Row, Scalar]:
        """Numerators over R, and their least common denominator."""

    @abstractmethod
    def embed(self, p: Integral, denominator: Scalar = 1) -> Poly:
        """``p / denominator`` over K."""

    @abstractmethod
    def primitive(self, row: Row) -> Row:
        """The row divided by its content."""

    @abstractmethod
    def cofactors(self, a: Scalar, b: Scalar) -> tuple[Scalar, Scalar]:
        """``a / g`` and ``b / g`` for the greatest common divisor g that makes the first unit-normal."""

    @abstractmethod
    def bits(self, p: Poly) -> int:
        """An upper estimate of the size of one coefficient."""

    @abstractmethod
    def export(self, c: Scalar) -> Any:
        """An element of K as users receive it."""

    @abstractmethod
    def dump(self, p: Poly) -> Any:
        """A picklable and hashable picture of ``p``."""

    @abstractmethod
    def load(self, picture: Any) -> Poly:
        """The inverse of `dump`."""

    def degree(self, p: Integral) -> int:
        return int(p.degree())

    def leading(self, p: Integral) -> Scalar:
        return p.leading_coefficient()

    def shift(self, p: Integral, k: int) -> Integral:
        return p.left_shift(k)

    def factor(self, p: Poly) -> list[tuple[Poly, int]]:
        """The monic irreducible factors of a nonzero polynomial, lowest degree first."""
        factors = [(monic(f), int(k)) for f, k in p.factor()[1]]
        return sorted(factors, key=lambda pair: (pair[0].degree(), self.dump(pair[0])))


def monic(p: Poly) -> Poly:
    return p / p.leading_coefficient() if p else p


def lcm(a: Poly, b: Poly) -> Poly:
    return a if a == b else monic(a * (b // a.gcd(b)))


def padded_coefficients(p: Poly, length: int) -> list[Any]:
    return [*p.coeffs(), *[0] * (length - p.degree() - 1)]
