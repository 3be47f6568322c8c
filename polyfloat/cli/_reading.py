"""Input that polyexact refuses as complex or irrational.

The same readers take it in, with the constants as symbolic parameters, and those then get their values in doubles.
"""

import math
import re
from typing import Any

import numpy as np

import polyexact as px
import polyfloat as pf
from polyexact.cli._command import Request
from polyexact.io._arrays import Layout, array_format, array_matrices, load_arrays
from polyexact.io._decoding import decode
from polyexact.io._files import format_of, load
from polyexact.rings._rationals import RATIONALS
from polyexact.syntax._names import names_delay, names_period
from polyexact.values._parse import as_polymatrix
from polyexact.values._selection import select

_CONSTANTS = (
    dict.fromkeys(("i", "j", "I", "im"), 1j) | dict.fromkeys(("pi", "Pi", "π"), math.pi) | {"e": math.e, "E": math.e}
)


class NumericalRequest(Request):
    def value(self, argument: str) -> Any:
        try:
            value = super().value(argument)
        except px.NotRationalError:
            if self.of is not None:
                raise
            if self.verify:
                raise px.InputError("--check needs an exact answer, and complex or irrational input has none") from None
            return self._inexact(argument)
        if value._ring.options:
            raise px.InputError(f"polyfloat computes with numbers, and these coefficients are in {value._ring}")
        return value

    def polymatrix(self, argument: str) -> Any:
        if isinstance(value := self.value(argument), pf.PolyMatrix | pf.RationalMatrix | pf.StateSpace):
            return value
        return as_polymatrix(self._matrix_of(value))

    def _inexact(self, argument: str) -> Any:
        data, reading = self.content(argument), dict(self.reading)
        if isinstance(data, bytes) and (format := array_format(data)):
            arrays, variable = load_arrays(data, format, Layout(reading["power_axis"], reading["powers"]))
            return _from_arrays(arrays, variable, reading["name"])
        text = data if isinstance(data, str) else decode(data)
        text = re.sub(
            r"\b[sS]qrt[(\[](\d{1,300}(?:\.\d*)?)[)\]]", lambda match: f"({math.sqrt(float(match[1]))!r})", text
        )
        reading["parameters"] = sorted(_CONSTANTS.keys() - {reading["variable"]})
        exact = load(text, format_of(argument), **reading)
        if isinstance(exact, px.StateSpace):
            A, B, C, D = (_evaluated(M.tolist(), M.shape)[0] for M in (exact.A, exact.B, exact.C, exact.D))
            return pf.StateSpace(
                A, B, C, D, dt=exact.dt, polynomial_part=_evaluated(exact.polynomial_part.tolist(), exact.shape)
            )
        if isinstance(exact, px.PolyMatrix):
            return pf.PolyMatrix(_evaluated(exact.tolist(), exact.shape), variable=exact.variable)
        parts = ([[getattr(x, part) for x in row] for row in exact] for part in ("numerator", "denominator"))
        return pf.RationalMatrix(
            *(_evaluated(rows, exact.shape) for rows in parts), dt=exact.dt, variable=exact.variable
        )


def _from_arrays(arrays: dict[str, Any], variable: str | None, name: str | None) -> Any:
    """The exact reader decides what the names mean. It sees each complex number as a real one other than 0 and 1."""
    stand_ins = {key: np.where(x.imag == 0, x.real, 2 + np.abs(x)) for key, x in arrays.items()}
    real = select(array_matrices(stand_ins, RATIONALS, variable, "decimal"), name, variable)
    if isinstance(real, px.StateSpace):
        parts = {key.upper(): x for key, x in arrays.items()}
        matrices = (parts[key][0] for key in "ABCD" if key in parts)
        return pf.StateSpace(*matrices, dt=real.dt, polynomial_part=arrays.get("polynomial_part"), variable=variable)
    chosen = name or next(key for key in arrays if not names_period(key) and not names_delay(key))
    stem = chosen.removesuffix("_numerators").removesuffix("_denominators")
    if f"{stem}_numerators" in arrays:
        return pf.RationalMatrix(
            arrays[f"{stem}_numerators"], arrays[f"{stem}_denominators"], dt=real.dt, variable=variable
        )
    return pf.PolyMatrix(arrays[chosen], variable=variable)


def _evaluated(rows: list[list[px.Polynomial]], shape: tuple[int, int]) -> Any:
    P = np.zeros((max((p.degree for row in rows for p in row), default=0) + 2, *shape), complex)
    for i, row in enumerate(rows):
        for j, p in enumerate(row):
            P[: p.degree + 1, i, j] = [
                complex(c.subs({x: _CONSTANTS[x.name] for x in c.free_symbols})) for c in p.coefficients
            ]
    return P
