"""Entries to and from SymPy, which is imported only here and only when asked for."""

from collections.abc import Callable
from typing import Any

from flint import fmpq

from polyexact.errors import InputError, NotRationalError
from polyexact.rings._numbers import Floats, as_rational, from_decimal
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Poly, Ring
from polyexact.syntax._algebra import Algebra, Monomial, Value


def is_sympy(x: object) -> bool:
    return any(base.__module__.startswith("sympy.") for base in type(x).__mro__)


def modulus_of(x: Any) -> int | None:
    """The characteristic of a SymPy ``Poly`` that has one."""
    return (int(x.domain.characteristic()) or None) if getattr(x, "is_Poly", False) is True else None


def from_sympy(ring: Ring, expression: Any, symbol: Callable[[str], Value], floats: Floats) -> Ratio:
    """Walk the expression tree, which is far faster than expanding it in SymPy."""
    algebra = Algebra(ring)

    def walk(x: Any) -> Value:
        if x.is_Rational:
            return Monomial(fmpq(x.p, x.q), 0)
        if x.is_Float:
            return Monomial(_float_value(x, floats), 0)
        if x.is_Symbol:
            return symbol(x.name)
        if x.is_Poly:
            if (modulus := modulus_of(x)) not in (None, ring.options.get("modulus")):
                raise InputError(
                    f"cannot mix a Poly over {x.domain} with coefficients in {ring}; pass modulus={modulus}"
                )
            return walk(x.as_expr())
        if x.is_Add:
            return algebra.add([walk(term) for term in x.args])
        if x.is_Mul:
            product = walk(x.args[0])
            for factor in x.args[1:]:
                product = algebra.multiply(product, walk(factor))
            return product
        if x.is_Pow and x.exp.is_Integer:
            return algebra.power(walk(x.base), walk(x.exp))
        if x.is_number and x.is_finite:
            raise NotRationalError(
                f"{x} is complex or irrational; polyexact takes rationals, and polyfloat takes the rest"
            )
        raise InputError(f"{x} is not a finite number" if x.is_number else f"{x} is not polynomial or rational")

    if not hasattr(expression, "is_Rational"):
        raise InputError(f"a SymPy {type(expression).__name__} cannot be a matrix entry")
    return algebra.ratio(walk(expression))


def _float_value(x: Any, floats: Floats) -> fmpq:
    import sympy

    if floats == "binary":
        exact = sympy.Rational(x)
        return fmpq(exact.p, exact.q)
    if sympy.Float(float(x)) == x:
        return as_rational(float(x))
    return from_decimal(str(x))


def to_sympy(ring: Ring, p: Poly, variable: str) -> Any:
    import sympy

    symbol = sympy.Symbol(variable)
    return sympy.Add(*(sympy.sympify(ring.export(c), strict=True) * symbol**k for k, c in enumerate(p.coeffs()) if c))
