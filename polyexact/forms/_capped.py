"""Capped precision, from section 8 of Baras, MacEnany and Munach: rows are floated when they grow too long."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly, nmod_poly

from polyexact.errors import InputError
from polyexact.forms._eliminate import eliminate
from polyexact.linalg._modular import prime_for
from polyexact.rings._limits import MAX_DIGITS
from polyexact.rings._numbers import rounded_text
from polyexact.rings._rationals import RATIONALS, Rationals
from polyexact.rings._ring import Poly, Scalar
from polyexact.values._element import require_rationals
from polyexact.values._internal import rows_of
from polyexact.values._polymatrix import PolyMatrix


@dataclass(frozen=True, slots=True)
class _Shadowed:
    """A rounded polynomial or number, beside what exact elimination has in its place, modulo a prime."""

    rounded: Any
    shadow: Any

    def __add__(self, other: "_Shadowed") -> "_Shadowed":
        return _Shadowed(self.rounded + other.rounded, self.shadow + other.shadow)

    def __sub__(self, other: "_Shadowed") -> "_Shadowed":
        return _Shadowed(self.rounded - other.rounded, self.shadow - other.shadow)

    def __mul__(self, other: "_Shadowed") -> "_Shadowed":
        return _Shadowed(self.rounded * other.rounded, self.shadow * other.shadow)

    def __rmul__(self, factor: int) -> "_Shadowed":
        return _Shadowed(factor * self.rounded, factor * self.shadow)

    def __pow__(self, k: int) -> "_Shadowed":
        return _Shadowed(self.rounded**k, self.shadow**k)

    def __bool__(self) -> bool:
        return bool(self.shadow)


@dataclass(frozen=True)
class _Capped(Rationals):
    """Once rows are rounded, terms that should cancel do not, and the degrees would grow without end.
    The shadow says which coefficients are zero, so degrees, rank and pivots stay those of exact elimination.
    """

    precision: int  # bits
    prime: int
    roundings: list[bool] = field(default_factory=list)

    def clear(self, polys: Sequence[Poly]) -> tuple[list[Any], Scalar]:
        row, scale = RATIONALS.clear(polys)
        return [_Shadowed(p, nmod_poly(p, self.prime)) for p in RATIONALS.primitive(row)], scale

    def embed(self, p: Any, denominator: Scalar = 1) -> fmpq_poly:
        return RATIONALS.embed(p.rounded, denominator)

    def degree(self, p: _Shadowed) -> int:
        return int(p.shadow.degree())

    def leading(self, p: _Shadowed) -> Scalar:
        return _Shadowed(p.rounded[p.shadow.degree()], p.shadow.leading_coefficient())

    def shift(self, p: _Shadowed, k: int) -> Any:
        return _Shadowed(p.rounded.left_shift(k), p.shadow.left_shift(k))

    def cofactors(self, a: Scalar, b: Scalar) -> tuple[Scalar, Scalar]:
        first, second = RATIONALS.cofactors(a.rounded, b.rounded)
        return _Shadowed(first, a.shadow), _Shadowed(second, b.shadow)

    def primitive(self, row: list[Any]) -> list[Any]:
        import gmpy2

        exact = RATIONALS.primitive([p.rounded for p in row])
        # Each coefficient keeps its own leading digits, so a small one is not lost beside a large one.
        kept = []
        with gmpy2.context(precision=self.precision):  # whatever the caller's context says of rounding
            for p, x in zip(exact, row):
                shadow = x.shadow.coeffs()
                kept.append(fmpz_poly([int(gmpy2.mpfr(int(p[k]) or 1)) if c else 0 for k, c in enumerate(shadow)]))
        self.roundings.append(kept != exact)
        return [_Shadowed(p, x.shadow) for p, x in zip(RATIONALS.primitive(kept), row)]


class Approximate(NamedTuple):
    form: PolyMatrix
    U: PolyMatrix
    rounded: bool
    residual: Decimal


def _size(polys: Any) -> fmpq:
    return max((abs(c) for p in polys for c in p.coeffs()), default=fmpq(0))


def capped(A: PolyMatrix, method: str, normalize: str, max_digits: int, *, reduce: bool = True) -> Approximate:
    """The residual is the largest row of ``U A - H``, relative to that row of U times A."""
    if not isinstance(max_digits, int) or not 1 <= max_digits <= MAX_DIGITS:
        raise InputError(f"max_digits must be a whole number from 1 to {MAX_DIGITS:,}, not {max_digits!r}")
    require_rationals(A, "max_digits")
    # Nothing proves the shadow right, so its prime is not one that an input could have been built on.
    prime = prime_for(tuple(RATIONALS.dump(p) for row in rows_of(A) for p in row))
    ring = _Capped(math.ceil(max_digits * math.log2(10)), prime)
    form, U = eliminate(A, method, normalize, transform=True, reduce=reduce, arithmetic=ring)
    scale = _size(p for row in rows_of(A) for p in row)
    errors = (_size(e) / ((_size(u) * scale) or 1) for e, u in zip(rows_of(U @ A - form), rows_of(U)))
    return Approximate(form, U, any(ring.roundings), Decimal(rounded_text(max(errors, default=fmpq(0)), 2)))
