"""The interface on which the algorithms work: a value's ring and FLINT entries, and values made from entries.

Nothing here checks or copies. The values keep their attributes private, so that these never become a promise to users.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar, overload

from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Poly, Ring, Row
from polyexact.syntax._printing import Style
from polyexact.syntax._time import Time, implied_time
from polyexact.values._element import Element
from polyexact.values._matrix import Matrix
from polyexact.values._polymatrix import PolyMatrix, RationalMatrix
from polyexact.values._polynomial import Polynomial, RationalFunction, ScalarValue
from polyexact.values._statespace import StateSpace

_E = TypeVar("_E", bound=Element)
_M = TypeVar("_M", bound=Matrix)


# Any value


def ring_of(value: Element) -> Ring:
    return value._ring


def polys_of(value: Element) -> Iterable[Poly]:
    """Every polynomial that the value holds, denominators included."""
    return value._polys()


def is_constant(value: Element) -> bool:
    return value._is_constant()


def time_of(value: Element) -> Time:
    """The sampling time that a value states, or that its variable implies."""
    return value.dt if isinstance(value, StateSpace) else implied_time(value.dt, value.variable)


def over_ring(value: _E, function: Callable[[Poly], Poly], ring: Ring) -> _E:
    """The value over another ring, into which the function takes each polynomial."""
    return value._mapped(function, ring)


# Scalars


def poly_of(p: Polynomial) -> Poly:
    return p._poly


def polynomial_of(p: Poly, ring: Ring, variable: str) -> Polynomial:
    return Polynomial._of(Ratio.whole(p), ring, variable)


def rational_function_like(model: Element, x: Ratio) -> RationalFunction:
    return RationalFunction._of(x, model._ring, model.variable, model.dt)


# Matrices


@overload
def rows_of(A: PolyMatrix) -> tuple[tuple[Poly, ...], ...]: ...
@overload
def rows_of(A: RationalMatrix) -> tuple[tuple[Ratio, ...], ...]: ...
def rows_of(A: Matrix) -> tuple[tuple[Poly | Ratio, ...], ...]:
    return A._rows


def integral_rows(A: PolyMatrix) -> list[Row]:
    """Primitive rows over the ring of integers, each a constant multiple of that of A."""
    ring = A._ring
    return [ring.primitive(ring.clear(row)[0]) for row in A._rows]


def polymatrix_of(rows: Iterable[Iterable[Poly]], columns: int, ring: Ring, variable: str) -> PolyMatrix:
    return PolyMatrix._of(rows, columns, ring, variable)


def with_rows(model: PolyMatrix, rows: Iterable[Iterable[Poly]], columns: int | None = None) -> PolyMatrix:
    """A matrix in the model's ring and variable, and by default with as many columns."""
    return model._like(rows, columns)


def rational_like(model: RationalMatrix, rows: Iterable[Iterable[Ratio]]) -> RationalMatrix:
    return model._like(rows)


def map_entries(A: PolyMatrix, function: Callable[[Poly], Poly]) -> PolyMatrix:
    return A._map(function)


def submatrix(A: _M, rows: Iterable[int] | None = None, columns: Sequence[int] | None = None) -> _M:
    """None stands for all."""
    return A._take(rows, columns)


def with_time(A: _M, dt: Time) -> _M:
    return A._of(A._rows, A.shape[1], A._ring, A.variable, dt)


def over_row_denominators(G: RationalMatrix) -> tuple[PolyMatrix, list[Poly]]:
    """N and d with ``G == diag(d)^-1 N``, each d the least common denominator of its row."""
    return G._over_rows()


# Plants


def feedthrough_of(plant: StateSpace) -> PolyMatrix:
    """D with the polynomial part."""
    return plant._feedthrough


def matrices_of(plant: StateSpace) -> dict[str, PolyMatrix]:
    """A, B, C and D by name, and the polynomial part if there is one."""
    return plant._matrices


def require_proper(plant: StateSpace, what: str) -> None:
    plant._require_proper(what)


# Text


def text_of(value: ScalarValue | Matrix, style: Style, indent: int = 0) -> str:
    """A matrix has its columns aligned for text that starts ``indent`` characters in."""
    return value._text(style, indent) if isinstance(value, Matrix) else value._text(style)


def cells_of(A: Matrix, style: Style) -> list[list[str]]:
    return A._cells(style)


def declarations_of(value: Element, *, variable: bool, assigned: Collection[str]) -> list[str]:
    """The lines that a text needs beside the entries; with ``variable``, always the one that names it."""
    return value._declarations(variable=variable, assigned=assigned)
