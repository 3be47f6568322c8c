"""Numerical values as polyexact prints them. A double becomes its shortest decimal, which reads back the same."""

from dataclasses import replace
from typing import Any

import numpy as np

import polyexact as px
import polyfloat as pf
from polyexact.io._contents import FRACTIONS
from polyexact.io._report import RootText
from polyexact.syntax._printing import Style
from polyexact.values._time import sampling_time
from polyfloat._values import number_text

_DOUBLE_DIGITS = 17


def _complex_text(real: px.Polynomial, imag: px.Polynomial, style: Style) -> str:
    style = replace(style, digits=style.digits or _DOUBLE_DIGITS)
    if not imag:
        return real._text(style)
    unit = {"sympy": "1j", "latex": "i"}.get(style.notation, "1i")
    return f"{real._text(style)} + {style.product([unit, style.grouped(imag._text(style))])}"


class _Matrix(px.PolyMatrix):
    imag: px.PolyMatrix

    def _cells(self, style: Style) -> list[list[str]]:
        return [[_complex_text(p, q, style) for p, q in zip(*rows)] for rows in zip(self, self.imag)]

    def to_numpy(self) -> Any:
        return (pf.PolyMatrix(px.PolyMatrix(self)) + 1j * pf.PolyMatrix(self.imag)).to_numpy()


class _Polynomial(px.Polynomial):
    imag: px.Polynomial

    def _text(self, style: Style) -> str:
        return _complex_text(px.Polynomial(self), self.imag, style)


def shown(value: Any, variable: str, digits: int | None) -> Any:
    result: Any
    if isinstance(value, pf.PolyMatrix):
        result = _Matrix.from_coefficients(value.coefficients.real, variable=variable)
        vars(result).update(imag=px.PolyMatrix.from_coefficients(value.coefficients.imag, variable=variable))
    elif isinstance(value, pf.Polynomial):
        result = _Polynomial(value.to_numpy().real, variable=variable)
        vars(result).update(imag=px.Polynomial(value.to_numpy().imag, variable=variable))
    elif isinstance(value, pf.MatrixFraction):
        result = object.__new__(FRACTIONS[value.side])  # its constructor would drop the imaginary parts
        N, D = (shown(M, variable, digits) for M in value)
        vars(result).update(N=N, D=D, dt=sampling_time(value.dt), source=None)
    elif isinstance(value, np.ndarray):
        result = [RootText(number_text(z.real, digits), number_text(z.imag, digits), 1) for z in value]
        result = {"count": len(result)} | ({"values": result} if result else {})
    else:
        result = int(value) if isinstance(value, pf.Rank) else value
    return result


def plant_fields(plant: pf.StateSpace, prefix: str = "") -> dict[str, Any]:
    fields = {prefix + name: pf.PolyMatrix(getattr(plant, name)) for name in "ABCD"}
    extra = {} if plant.is_proper else {prefix + "polynomial_part": plant.polynomial_part}
    period = {} if plant.dt is None else {"dt": pf.PolyMatrix([[-1 if plant.dt is True else plant.dt]])}
    return fields | extra | period
