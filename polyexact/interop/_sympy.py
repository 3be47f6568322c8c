"""The expressions, matrices and systems of SymPy, in and out."""

import math
from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any

from flint import fmpq

from polyexact.errors import InputError, NotRationalError
from polyexact.interop._sequences import from_list
from polyexact.rings._limits import check_degree
from polyexact.rings._numbers import Floats, as_rational, from_decimal, to_float
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Poly, Ring, Scalar
from polyexact.rings._symbols import name_with, symbol_of
from polyexact.syntax._algebra import Algebra, Monomial, Value
from polyexact.syntax._grids import Grid, PlantParts
from polyexact.syntax._time import sampling_time
from polyexact.values._descriptions import Description, Formula, Quotient, Rows
from polyexact.values._element import common_variable

_DIGITS = 40  # to which an irrational number is known before it is rounded to a double
_DOUBLE_RANGE = 400  # decades: what cancels further is below the smallest double

# In


def name_of(x: Any) -> str:
    """The name of a variable or a parameter that a caller gives as text or as a symbol."""
    if isinstance(x, str):
        return x
    return _symbol_name(x) if getattr(x, "is_Symbol", False) is True else str(x)


@lru_cache(maxsize=256)
def _symbol_name(symbol: Any) -> str:
    return name_with(symbol.name, symbol=symbol)


class Expression(Formula):
    def __init__(self, expression: Any) -> None:
        self._expression = expression

    @property
    def modulus(self) -> int | None:
        """The characteristic of a ``Poly`` that has one."""
        if not self._expression.is_Poly:
            return None
        return int(self._expression.domain.characteristic()) or None

    def symbols(self) -> list[str]:
        return sorted(map(name_of, self._expression.free_symbols))

    def exact(self, ring: Ring, symbol: Callable[[str], Value], floats: Floats) -> Ratio:
        """Walk the expression tree, which is far faster than expanding it in SymPy."""
        modulus = self.modulus
        if modulus not in (None, ring.options.get("modulus")):
            domain = self._expression.domain
            raise InputError(f"cannot mix a Poly over {domain} with coefficients in {ring}; pass modulus={modulus}")
        algebra = Algebra(ring)

        def walk(x: Any) -> Value:
            if x.is_Rational:
                return Monomial(fmpq(x.p, x.q), 0)
            if x.is_Float:
                return Monomial(_float_value(x, floats), 0)
            if x.is_Symbol:
                return symbol(_symbol_name(x))
            if x.is_Poly:
                return walk(x.as_expr())
            if x.is_Add:
                return algebra.add([walk(term) for term in x.args])
            if x.is_Mul:
                return reduce(algebra.multiply, map(walk, x.args))
            if x.is_Pow and x.exp.is_Integer:
                return algebra.power(walk(x.base), walk(x.exp))
            if x.is_number and x.is_finite:
                raise NotRationalError(
                    f"{x} is complex or irrational; polyexact takes rationals, and polyfloat takes the rest"
                )
            raise InputError(f"{x} is not a finite number" if x.is_number else f"{x} is not polynomial or rational")

        return algebra.ratio(walk(self._expression))

    def rounded(self) -> Quotient:
        if self.modulus is not None:
            raise InputError(f"a Poly over {self._expression.domain} has no value in floating point")
        variable = common_variable(self.symbols())
        x = self._expression.as_expr() if self._expression.is_Poly else self._expression
        if variable is None:
            return Quotient([nearest_number(x)])
        symbol = symbol_of(variable)
        if symbol is None or not hasattr(x, "is_polynomial") or not x.is_rational_function(symbol):
            raise InputError(f"{x} is not polynomial or rational")
        if x.is_polynomial(symbol):
            return Quotient(_nearest_coefficients(x, symbol), variable=variable)
        top, bottom = x.as_numer_denom()
        return Quotient(_nearest_coefficients(top, symbol), _nearest_coefficients(bottom, symbol), variable)


def _float_value(x: Any, floats: Floats) -> fmpq:
    import sympy

    if floats == "binary":
        exact = sympy.Rational(x)
        return fmpq(exact.p, exact.q)
    if sympy.Float(float(x)) == x:
        return as_rational(float(x))
    return from_decimal(str(x))


def _without_floats(x: Any) -> Any:
    """SymPy would round after each step of arithmetic on them."""
    import sympy

    return x.xreplace({number: sympy.Rational(number) for number in x.atoms(sympy.Float)})


def _nearest_coefficients(p: Any, symbol: Any) -> list[complex]:
    import sympy

    for power in p.atoms(sympy.Pow):
        if power.has(symbol):
            check_degree(int(power.exp))
    return [nearest_number(c) for c in reversed(sympy.Poly(_without_floats(p), symbol).all_coeffs())]


def nearest_number(x: Any) -> complex:
    """A number of SymPy, worked out exactly as far as that goes, with each part then rounded to a double."""
    import sympy

    if x.is_Rational:
        return to_float(fmpq(x.p, x.q))
    if not isinstance(x, sympy.Expr) or not x.is_number:
        raise InputError(f"{x} is not a number")
    if x.has(sympy.zoo):
        raise InputError("a coefficient divides by zero, so it is not a finite number")
    x = _without_floats(x)
    real, rest = x.as_coeff_Add()
    imaginary, unit = rest.as_coeff_Mul()
    if rest == 0 or unit is sympy.I:  # as most are, and much faster
        return complex(_nearest_real(real, x), _nearest_real(imaginary, x))
    top, bottom = (part.expand() for part in x.as_numer_denom())
    (a, b), (c, d) = top.as_real_imag(), bottom.as_real_imag()
    size = (c * c + d * d).expand()
    real, imaginary = (a * c + b * d).expand() / size, (b * c - a * d).expand() / size
    return complex(_nearest_real(real, x), _nearest_real(imaginary, x))


def _nearest_real(part: Any, whole: Any) -> float:
    import sympy

    if not part.is_Rational:
        bits = max((max(abs(c.p), c.q).bit_length() for c in part.atoms(sympy.Rational)), default=0)
        part = part.evalf(_DIGITS, maxn=_DOUBLE_RANGE + 2 * math.ceil(bits * math.log10(2)) + _DIGITS)
        if not (part.is_Float or part.is_Rational):
            raise InputError(f"{str(whole)[:60]} is not a finite number")
        part = sympy.Rational(part)
    return to_float(fmpq(part.p, part.q))


def from_matrix(matrix: Any) -> Rows:
    explicit = matrix if hasattr(matrix, "tolist") else matrix.as_explicit()
    return Rows(explicit.tolist(), explicit.shape[1])


def from_array(array: Any) -> Description:
    return from_list(array.tolist())


def from_system(system: Any) -> Rows | PlantParts:
    """Of ``sympy.physics.control``. Its symbols other than the variable are parameters."""
    dt = sampling_time(getattr(system, "sampling_time", None))
    if not hasattr(system, "state_matrix"):
        system = system.doit()
    if hasattr(system, "state_matrix"):
        A, B, C, D = system.state_matrix, system.input_matrix, system.output_matrix, system.feedforward_matrix
        return PlantParts(A, B, C, D, dt=dt)
    entries = [[system]] if hasattr(system, "den") else system.args[0]
    rows = [[g.num / g.den for g in row] for row in entries]
    return Rows(rows, len(rows[0]), name_of(system.var), dt)


# Out


def _symbol(name: str) -> Any:
    import sympy

    symbol = symbol_of(name)
    return sympy.Symbol(name) if symbol is None else symbol


def _coefficient(c: Scalar, ring: Ring) -> Any:
    import sympy

    if not ring.parameters:
        return sympy.sympify(ring.export(c), strict=True)
    symbols = list(map(_symbol, ring.parameters))
    parts = []
    for terms in ring.export(c):
        parts.append(sympy.Add(*(factor * sympy.Mul(*map(sympy.Pow, symbols, powers)) for powers, factor in terms)))
    top, bottom = parts
    return top / bottom


def _polynomial(p: Poly, ring: Ring, variable: str) -> Any:
    import sympy

    symbol = _symbol(variable)
    return sympy.Add(*(_coefficient(c, ring) * symbol**k for k, c in enumerate(p.coeffs()) if c))


def sympy_entry(x: Ratio, ring: Ring, variable: str) -> Any:
    top = _polynomial(x.numerator, ring, variable)
    return top if x.is_polynomial else top / _polynomial(x.denominator, ring, variable)


def sympy_matrix(grid: Grid) -> Any:
    import sympy

    return sympy.Matrix(*grid.shape, [sympy_entry(x, grid.ring, grid.variable) for row in grid.rows for x in row])
