"""Values as text. Every notation is one `Style` of the same printer."""

import keyword
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from flint import fmpq

from polyexact.rings._numbers import from_decimal, rounded_text, to_fraction
from polyexact.rings._parametric import Parametric
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Poly, Ring, Scalar
from polyexact.syntax._names import GREEK

Notation = Literal["text", "latex", "sympy", "matlab"]

_ALIGNED_WIDTH = 400
_DOUBLE_DIGITS = 15
_LATEX_SPECIAL = {c: "\\" + c for c in "&%$#_{}"} | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}
_SYMPY_NAMES = frozenset({"Matrix", "Rational", "Symbol", "zeros"})
# Those of the names of our results that the languages use themselves.
_PYTHON_NAMES = frozenset({"input"})
_MATLAB_NAMES = frozenset({"det", "gap", "input", "order", "poles", "rank", "zeros"})


def _signed_sum(parts: list[str]) -> str:
    """From signs and terms in turn."""
    return ("-" if parts[0] == " - " else "") + "".join(parts[1:]) if parts else "0"


@dataclass(frozen=True)
class Style:
    notation: Notation = "text"
    digits: int | None = None  # round each coefficient
    longest: int | None = None  # describe a polynomial whose text would be longer
    symbolic: bool = True  # for MATLAB: whether the numbers stand beside symbols
    symbols: tuple[str, ...] = ()  # the variable and the parameters, which exponents and assignments must avoid

    def number(self, c: Scalar) -> str:
        if self.digits is not None and isinstance(c, fmpq):
            return self.decimal(rounded_text(c, self.digits))
        text = str(c)
        numerator, slash, denominator = text.partition("/")
        if slash and self.notation == "latex":
            return rf"\frac{{{numerator}}}{{{denominator}}}"
        if slash and self.notation == "sympy":
            return f"Rational({numerator}, {denominator})"
        if self.notation == "matlab" and (slash or len(text) > _DOUBLE_DIGITS):
            # A double would lose digits. But a plant of short decimals should need no Symbolic Math Toolbox.
            short = rounded_text(fmpq(c), _DOUBLE_DIGITS) if isinstance(c, fmpq) and not self.symbolic else "0"
            return (
                self.decimal(short)
                if from_decimal(short) == c and Fraction(1, 10**300) < abs(to_fraction(c)) < 10**300
                else f"sym('{text}')"
            )
        return text

    def decimal(self, text: str) -> str:
        """With its exponent in a form that no symbol can claim."""
        mantissa, marked, exponent = text.partition("e")
        if not marked:
            return text
        if self.notation == "latex":
            return rf"{mantissa} \cdot 10^{{{int(exponent)}}}"
        taken = {name.rstrip("0123456789") for name in self.symbols}
        letter = next((letter for letter in "eE" if letter not in taken), None)
        return mantissa + letter + exponent if letter else self.product([mantissa, self.power("10", int(exponent))])

    def target(self, name: str) -> str:
        """A name to assign to. In code it hides no symbol, and no function of the language."""
        taken = _MATLAB_NAMES if self.notation == "matlab" else _PYTHON_NAMES
        if self.notation in ("matlab", "sympy") and (name in taken or name in self.symbols):
            return name + "_"
        return self.name(name)

    def name(self, name: str) -> str:
        if self.notation == "sympy" and (keyword.iskeyword(name) or name in _SYMPY_NAMES):
            return name + "_"
        if self.notation != "latex":
            return name
        if name in GREEK:
            return "\\" + name
        return name if len(name) == 1 and name != "_" else r"\mathit{" + name.replace("_", r"\_") + "}"

    def words(self, text: str) -> str:
        return r"\text{" + "".join(_LATEX_SPECIAL.get(c, c) for c in text) + "}" if self.notation == "latex" else text

    def power(self, base: str, exponent: int) -> str:
        if exponent == 1:
            return base
        if self.notation == "latex":
            return f"{base}^{{{exponent}}}"
        return f"{base}{'**' if self.notation == 'sympy' else '^'}{exponent}"

    def product(self, factors: Sequence[str]) -> str:
        return (" " if self.notation == "latex" else "*").join(factors)

    def grouped(self, text: str) -> str:
        return rf"\left({text}\right)" if self.notation == "latex" else f"({text})"

    def polynomial(self, ring: Ring, p: Poly, variable: str) -> str:
        if self.longest is not None and (summary := self._summary(ring, p, self.longest)):
            return summary
        name, parts = self.name(variable), []
        for k, c in reversed(list(enumerate(p.coeffs()))):
            if not c:
                continue
            negative = c.top.leading_coefficient() < 0 if isinstance(c, Parametric) else isinstance(c, fmpq) and c < 0
            size = -c if negative else c
            alone = p.degree() == 0 and not negative
            factors = [self._parametric(ring, size, alone) if isinstance(c, Parametric) else self.number(size)]
            if k:
                factors = [*(factors if factors != ["1"] else []), self.power(name, k)]
            parts += [" - " if negative else " + ", self.product(factors)]
        return _signed_sum(parts)

    def _parametric(self, ring: Ring, c: Parametric, alone: bool) -> str:
        def text(p: Any) -> str:
            parts = []
            for (_, *powers), a in p.terms():
                names = [self.power(self.name(name), k) for name, k in zip(ring.parameters, powers) if k]
                parts += [
                    " - " if a < 0 else " + ",
                    self.product([self.number(fmpq(abs(a)))] * (abs(a) != 1 or not names) + names),
                ]
            return _signed_sum(parts)

        if not c.bottom.is_one():
            return self.quotient(text(c.top), text(c.bottom))
        return text(c.top) if alone or len(c.top) == 1 else self.grouped(text(c.top))

    def _summary(self, ring: Ring, p: Poly, longest: int) -> str | None:
        digits = ring.bits(p) * 3 // 10 + 1
        terms = sum(1 for c in p.coeffs() if c)
        if terms * (min(digits, self.digits or digits) + 6) <= longest:
            return None
        summary = f"degree {p.degree()}, about {digits:,} digits a coefficient"
        return rf"\langle\text{{{summary}}}\rangle" if self.notation == "latex" else f"<{summary}>"

    def ratio(self, ring: Ring, x: Ratio, variable: str) -> str:
        top = self.polynomial(ring, x.numerator, variable)
        if x.is_polynomial:
            return top
        return self.quotient(top, self.polynomial(ring, x.denominator, variable))

    def quotient(self, top: str, bottom: str) -> str:
        if self.notation == "latex":
            return rf"\frac{{{top}}}{{{bottom}}}"
        return "/".join(text if re.fullmatch(r"-?[\w.^]+", text) else f"({text})" for text in (top, bottom))

    def factored(self, ring: Ring, p: Poly, variable: str, factors: Sequence[tuple[Poly, int]] = ()) -> str:
        """``p`` as a product of powers of monic irreducible polynomials, which a caller may know."""
        if p.degree() <= 0:
            return self.polynomial(ring, p, variable)
        factors, lead = factors or ring.factor(p), p.leading_coefficient()
        if lead == 1 and [k for _, k in factors] == [1]:
            return self.polynomial(ring, p, variable)
        texts = [] if lead == 1 else [self.polynomial(ring, ring.poly([lead]), variable)]
        for f, k in factors:
            text = self.polynomial(ring, f, variable)
            texts.append(self.power(self.grouped(text) if f[0] else text, k))
        return self.product(texts)

    def matrix(self, cells: Sequence[Sequence[str]], shape: tuple[int, int], indent: int = 0) -> str:
        """Cells in brackets, with columns aligned for text that starts ``indent`` characters in."""
        if self.notation == "latex" and 0 not in shape:
            body = " \\\\\n".join(" & ".join(row) for row in cells)
            return f"\\begin{{bmatrix}}\n{body}\n\\end{{bmatrix}}"
        if 0 in shape:
            return f"zeros({shape[0]}, {shape[1]})"
        widths = [max(map(len, column)) for column in zip(*cells)]
        if sum(widths) > _ALIGNED_WIDTH:
            widths = [width if width <= 20 else 0 for width in widths]
        lines = [", ".join(cell.rjust(width) for cell, width in zip(row, widths)) for row in cells]
        if self.notation == "sympy":
            return "Matrix([[" + ("],\n" + " " * (indent + 8) + "[").join(lines) + "]])"
        return "[" + (";\n" + " " * (indent + 1)).join(lines) + "]"


PLAIN = Style()
