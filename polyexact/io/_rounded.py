"""Real or complex doubles as values that a report can write. Each is its shortest decimal, which reads back."""

from dataclasses import replace
from typing import Any

from polyexact.syntax._printing import Style
from polyexact.values._internal import is_constant, text_of
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._polynomial import Polynomial

_DOUBLE_DIGITS = 17


def _complex_text(real: Polynomial, imag: Polynomial, style: Style) -> str:
    style = replace(style, digits=style.digits or _DOUBLE_DIGITS)
    if not imag:
        return text_of(real, style)
    unit = {"sympy": "1j", "latex": "i"}.get(style.notation, "1i")
    return f"{text_of(real, style)} + {style.product([unit, style.grouped(text_of(imag, style))])}"


class RoundedMatrix(PolyMatrix):
    """From an array of shape ``(degree + 1, rows, columns)``. As a value it is its real part."""

    def __init__(self, coefficients: Any, variable: str) -> None:
        self._coefficients = coefficients
        self._imag = PolyMatrix.from_coefficients(coefficients.imag, variable=variable)
        self._store_like(PolyMatrix.from_coefficients(coefficients.real, variable=variable))

    def _is_constant(self) -> bool:
        return super()._is_constant() and is_constant(self._imag)

    def _cells(self, style: Style) -> list[list[str]]:
        return [[_complex_text(p, q, style) for p, q in zip(*rows)] for rows in zip(self, self._imag)]

    def to_numpy(self) -> Any:
        return self._coefficients.copy() if self._coefficients.imag.any() else self._coefficients.real.copy()


class RoundedPolynomial(Polynomial):
    """From ascending coefficients. As a value it is its real part."""

    def __init__(self, coefficients: Any, variable: str) -> None:
        self._real = Polynomial(coefficients.real, variable=variable)
        self._imag = Polynomial(coefficients.imag, variable=variable)
        self._store_like(self._real)

    def _is_constant(self) -> bool:
        return is_constant(self._real) and is_constant(self._imag)

    def _text(self, style: Style) -> str:
        return _complex_text(self._real, self._imag, style)
