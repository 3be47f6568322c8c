"""From text, or whatever else a caller passes, to one value."""

import re
from collections.abc import Mapping
from typing import Any

from polyexact.errors import InputError, ParseError
from polyexact.rings._numbers import from_decimal
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Ring
from polyexact.syntax._brackets import Table
from polyexact.syntax._dialects import Source, source_of
from polyexact.syntax._statements import read_tables
from polyexact.values._domains import Names, source_ring, stated_ring
from polyexact.values._element import common_domain
from polyexact.values._foreign import from_foreign
from polyexact.values._matrix import Matrix, convert_table
from polyexact.values._polymatrix import PolyMatrix, RationalMatrix, simplest_matrix
from polyexact.values._polynomial import Converter, ScalarValue
from polyexact.values._selection import AnyMatrix as AnyMatrix
from polyexact.values._selection import AnyValue as AnyValue
from polyexact.values._selection import matrices_of, select
from polyexact.values._statespace import StateSpace
from polyexact.values._sympy import is_sympy

JSON_START = re.compile(r'\s*+(```\w*+\s*+)?\{\s*+["}]')


def parse(
    text: str,
    *,
    variable: str | None = None,
    name: str | None = None,
    parameters: Names = None,
    modulus: int | None = None,
) -> Any:
    """Read a matrix or a plant from text. The text is never evaluated as code.

    Parameters
    ----------
    text
        A matrix in MATLAB's or Python's brackets, or assignments ``NAME = matrix``.
        Assignments to A, B, C and optionally D and dt (or Ts) are a plant.
    variable
        The variable's name, where the text does not show it or it looks like a constant (``i``, ``e``).
    name
        Which of several assigned matrices to return.
    parameters, modulus
        The names of symbolic parameters, or the prime p for coefficients in GF(p).

    Returns
    -------
    PolyMatrix, RationalMatrix if an entry has a denominator, or StateSpace.

    Examples
    --------
    >>> parse("[3z^2, 0.1; (z+1)(z-1), 1]")
    PolyMatrix([['3*z^2', '1/10'], ['z^2 - 1', '1']])
    """
    if not isinstance(text, str):
        raise InputError(f"parse takes text, not {type(text).__name__}")
    source = source_of(text)
    converter = converter_for(source, variable, parameters, modulus)
    return select(parse_matrices(source.text, converter), name, converter.reader.variable)


def converter_for(
    source: Source, variable: str | None, parameters: Names, modulus: int | None, ring: Ring | None = None
) -> Converter:
    """What the caller says comes before what the text declares."""
    declared: Mapping[str, Any] = source.declared
    if modulus is None and "modulus" in declared:
        modulus = _whole_number(declared["modulus"])
    stated = stated_ring(parameters or declared.get("parameters"))
    symbols = [name for name in dict.fromkeys(source.symbols) if stated is None or name not in stated.parameters]
    variable = variable or declared.get("variable")
    plant = bool(symbols) and {*"ABC"} <= {name.upper() for name in re.findall(r"\b(\w)[ \t]*:?=", source.text)}
    usual = [name for name in symbols if name in ("s", "z")]
    if not variable and len(candidates := usual if usual or plant else symbols) == 1:
        variable = candidates[0]
    others = [name for name in symbols if name != variable] if variable or (plant and not usual) else []
    used = set(re.findall(r"[^\W\d][^\W⁰¹²³⁴⁵⁶⁷⁸⁹]*", source.text)) if others else ()
    stated = stated_ring(stated.parameters if stated else [name for name in others if name in used], modulus)
    return Converter(stated or ring or RATIONALS, variable)


def _whole_number(text: Any) -> int:
    if not (isinstance(text, str) and text.isascii() and text.isdigit()):
        raise ParseError(f"the modulus must be a prime number, not {str(text)[:30]}")
    return int(from_decimal(text).p)


def parse_matrices(text: str, converter: Converter) -> dict[str, AnyMatrix]:
    if JSON_START.match(text):
        raise ParseError("this is JSON, which read(path) takes from a file; parse takes a matrix in brackets")
    return matrices_of(read_tables(converter.reader, text), converter)


def as_value(x: Any, ring: Ring | None = None) -> AnyValue:
    """What the public functions accept: our values, text, rows, and the matrices and systems of other libraries."""
    if isinstance(x, PolyMatrix | RationalMatrix | StateSpace):
        return x
    if isinstance(x, ScalarValue):
        return _matrix(Table([[x._ratio]], 1), x._ring, x.variable, x.dt)
    if hasattr(x, "_as_value"):
        value: AnyValue = x._as_value()
        return value
    if getattr(x, "ndim", None) == 3:
        return PolyMatrix.from_coefficients(x)
    if isinstance(x, str):
        converter = converter_for(source := source_of(x), None, None, None, ring)
        return select(parse_matrices(source.text, converter), None, converter.reader.variable)
    if (system := from_foreign(x)) is not None:
        return system
    if isinstance(x, tuple) and len(x) == 4 and getattr(x[0], "ndim", None) == 2:
        return StateSpace(*x)
    if is_sympy(x) and not hasattr(x, "shape"):
        x = [[x]]
    converter = Converter(ring or source_ring(x))
    return _matrix(convert_table(x, converter), converter.ring, converter.variable, converter.dt)


def _matrix(table: Table, ring: Ring, variable: str, dt: Any) -> AnyMatrix:
    if dt is None:
        return simplest_matrix(table, ring, variable)
    return RationalMatrix._from_table(table, ring, variable)._timed(dt)


def as_matrix(x: Any, ring: Ring | None = None) -> AnyMatrix:
    value = as_value(x, ring)
    if not isinstance(value, Matrix):
        raise InputError("expected a matrix, not a plant; take its characteristic_matrix or system_matrix")
    return value


def as_polymatrix(x: Any, ring: Ring | None = None) -> PolyMatrix:
    matrix = as_matrix(x, ring)
    if isinstance(matrix, PolyMatrix):
        return matrix
    return PolyMatrix._from_table(Table(list(map(list, matrix._rows)), matrix.shape[1]), matrix._ring, matrix.variable)


def as_polymatrices(*sources: Any) -> list[PolyMatrix]:
    """Matrices in one ring and one variable."""
    if not sources:
        raise InputError("expected at least one matrix")
    ring = source_ring(*sources)
    matrices = [as_polymatrix(x, ring) for x in sources]
    domain = common_domain(*matrices)
    return [PolyMatrix._of(A._rows, A.shape[1], *domain) for A in matrices]


def as_plant(x: Any) -> StateSpace:
    value = as_value(x)
    if not isinstance(value, StateSpace):
        raise InputError("expected a plant (A, B, C, D), not a matrix")
    return value
