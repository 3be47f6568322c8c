"""What polynomial and rational matrices share: shape, indexing, comparison, text and operators."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Self

from polyexact.errors import InputError, ShapeError
from polyexact.rings._limits import check_polynomial, check_shape
from polyexact.rings._numbers import Floats
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Poly, Ring
from polyexact.syntax._brackets import Table
from polyexact.syntax._dialects import source_of
from polyexact.syntax._printing import PLAIN, Style
from polyexact.syntax._statements import read_tables
from polyexact.values._domains import Names
from polyexact.values._element import Element, common_domain, require_rationals
from polyexact.values._evaluation import is_numerical, ratio_at, sampled, single
from polyexact.values._numpy import is_float_polynomial, kind_of
from polyexact.values._polynomial import (
    Converter,
    Polynomial,
    RationalFunction,
    ScalarValue,
    is_matrix_like,
    polynomial_like,
)
from polyexact.values._sympy import is_sympy
from polyexact.values._time import period_text, stated_time


def shape_text(matrix: Matrix) -> str:
    return "{}x{}".format(*matrix.shape)


def _grid(source: Any) -> tuple[list[Sequence[Any]], int]:
    """The rows of a nested sequence, a 2-D array or a matrix, and the number of columns."""
    if isinstance(source, Matrix) or (is_sympy(source) and hasattr(source, "tolist")):
        return source.tolist(), source.shape[1]
    if hasattr(source, "ndim") and hasattr(source, "__array__"):
        import numpy

        array = numpy.asarray(source)
        if array.ndim != 2:
            raise ShapeError(
                f"a matrix needs an array of 2 dimensions, not {array.ndim}; "
                "use PolyMatrix.from_coefficients for coefficients"
            )
        return [list(row) for row in array], array.shape[1]
    if isinstance(source, bytes | dict) or not isinstance(source, Iterable):
        raise InputError(f"a {kind_of(source)} is not a matrix; give rows of entries or text")
    rows = list(source)
    if any(isinstance(row, str | dict) or not hasattr(row, "__len__") or is_float_polynomial(row) for row in rows):
        raise ShapeError("a matrix is a list of rows, and each row a list of entries")
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise ShapeError(f"ragged rows: row {i + 1} has length {len(row)} and row 1 has length {len(rows[0])}")
    return rows, len(rows[0]) if rows else 0


def convert_table(source: Any, converter: Converter) -> Table:
    if isinstance(source, str):
        text = source_of(source)
        for key in text.declared.keys() & {"modulus", "parameters"} - converter.ring.options.keys():
            raise InputError(f"this text declares its {key}; read it with parse, or pass {key}=")
        tables = read_tables(converter.reader, text.text)
        if len(tables) > 1:
            raise InputError(f"expected one matrix, but the text holds {', '.join(tables)}")
        return next(iter(tables.values()))
    rows, columns = _grid(source)
    check_shape(len(rows), columns)
    converted: list[list[Ratio]] = []
    try:
        for row in rows:
            converted.append([])
            for x in row:
                converted[-1].append(converter.entry(x))
    except InputError as error:
        raise type(error)(f"row {len(converted)}, entry {len(converted[-1]) + 1}: {error}") from None
    return Table(converted, columns)


def matrix_beside(model: Element, source: Any) -> Matrix:
    """A matrix of another library, as an operand of one of our values."""
    from polyexact.values._polymatrix import simplest_matrix

    table = convert_table(source, converter := Converter(model._ring))
    return simplest_matrix(table, model._ring, converter.reader.variable or model.variable)._timed(converter.dt)


class Matrix(Element):
    """Subclasses store entries in ``_rows`` in their own way, and convert them to and from `Ratio`."""

    _rows: tuple[tuple[Any, ...], ...]
    shape: tuple[int, int]
    _scalar: type[Polynomial | RationalFunction]

    def __init__(
        self,
        rows: Any,
        *,
        variable: str | None = None,
        floats: Floats = "decimal",
        parameters: Names = None,
        modulus: int | None = None,
    ) -> None:
        from polyexact.values._foreign import from_foreign
        from polyexact.values._parse import parse

        if isinstance(rows, str):
            name = None if variable is None else str(variable)
            rows = parse(rows, variable=name, parameters=parameters, modulus=modulus)
        elif not isinstance(rows, Element) and (foreign := from_foreign(rows, floats, variable)) is not None:
            rows = foreign
        if isinstance(rows, Element) and hasattr(rows, "order"):
            raise InputError("expected a matrix, not a plant; take its transfer_matrix or system_matrix")
        converter = Converter.of([rows], variable or getattr(rows, "variable", None), floats, parameters, modulus)
        if isinstance(rows, Matrix) and (rows._ring, rows.variable) == (converter.ring, converter.variable):
            table = Table(list(map(list, rows._ratios())), rows.shape[1])
        else:
            table = convert_table(rows, converter)
        self.__dict__.update(self._from_table(table, converter.ring, converter.variable).__dict__)
        if self._scalar is RationalFunction:
            self._timed(rows.dt if isinstance(rows, Matrix) else converter.dt)

    @classmethod
    def _of(cls, rows: Iterable[Iterable[Any]], columns: int, ring: Ring, variable: str) -> Self:
        matrix = object.__new__(cls)
        stored = tuple(map(tuple, rows))
        matrix.__dict__.update(_rows=stored, shape=(len(stored), columns), _ring=ring, variable=variable)
        return matrix

    def _like(self, rows: Iterable[Iterable[Any]], columns: int | None = None) -> Self:
        matrix = self._of(rows, self.shape[1] if columns is None else columns, self._ring, self.variable)
        return matrix._timed(self.dt)

    def _map(self, function: Callable[[Any], Any]) -> Self:
        return self._like(map(function, row) for row in self._rows)

    def _take(self, rows: Iterable[int] | None = None, columns: Sequence[int] | None = None) -> Self:
        chosen = self._rows if rows is None else [self._rows[i] for i in rows]
        if columns is None:
            return self._like(chosen)
        return self._like(([row[j] for j in columns] for row in chosen), len(columns))

    @classmethod
    def _from_table(cls, table: Table, ring: Ring, variable: str) -> Self:
        raise NotImplementedError

    def _ratios(self) -> Sequence[Sequence[Ratio]]:
        raise NotImplementedError

    def _is_constant(self) -> bool:
        return all(p.degree() <= 0 for row in self._ratios() for x in row for p in x)

    def _polys(self) -> Iterable[Poly]:
        return (p for row in self._ratios() for x in row for p in x)

    def _mapped(self, function: Callable[[Poly], Poly], ring: Ring) -> Self:
        rows = [[Ratio.reduced(*map(function, x)) for x in row] for row in self._ratios()]
        return self._from_table(Table(rows, self.shape[1]), ring, self.variable)._timed(self.dt)

    def _scalar_like(self, p: Poly) -> Polynomial:
        return polynomial_like(self, p)

    @classmethod
    def from_sympy(cls, matrix: Any, *, variable: Any = None, floats: Floats = "decimal") -> Self:
        """From a SymPy matrix. If the variable is named, its other symbols are parameters."""
        return cls(matrix, variable=None if variable is None else str(variable), floats=floats)

    def to_sympy(self) -> Any:
        import sympy

        return sympy.Matrix(*self.shape, [x.to_sympy() for row in self.tolist() for x in row])

    def tolist(self) -> list[list[Any]]:
        """The entries, row by row."""
        return [[self._scalar._of(x, self._ring, self.variable)._timed(self.dt) for x in row] for row in self._ratios()]

    @property
    def T(self) -> Self:
        """The transpose."""
        rows, columns = self.shape
        return self._like(zip(*self._rows) if rows else [()] * columns, rows)

    @property
    def is_zero(self) -> bool:
        return not any(x.numerator for row in self._ratios() for x in row)

    def __getitem__(self, key: Any) -> Any:
        """``A[i, j]`` is an entry. With a slice or a list of indices the result is a matrix."""
        pair = key if isinstance(key, tuple) else (key, slice(None))
        if len(pair) != 2:
            raise IndexError("a matrix takes two indices")
        rows, columns = (_indices(k, size) for k, size in zip(pair, self.shape))
        part = self._take(rows, columns)
        return part if any(isinstance(k, slice | Iterable) for k in pair) else part.tolist()[0][0]

    def __iter__(self) -> Iterator[list[Any]]:
        return iter(self.tolist())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        """The entries as objects, or with a numerical ``dtype`` those of a constant matrix as numbers."""
        import numpy

        if dtype is None or numpy.dtype(dtype) == object:
            return numpy.array(self.tolist(), dtype=object).reshape(self.shape)
        if not self._is_constant():
            raise InputError("only a constant matrix is an array of numbers; to_numpy() gives the coefficients")
        if self.parameters:
            require_rationals(self, "an array of numbers")
        return numpy.array([[x(0) for x in row] for row in self], dtype=dtype).reshape(self.shape)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        if self.shape != other.shape or self._ring != other._ring:
            return False
        same = self._rows == other._rows if self._scalar is other._scalar else self._ratios() == other._ratios()
        return same and (self.variable == other.variable or self._is_constant())

    def _picture(self) -> tuple[Any, ...]:
        return tuple(tuple(tuple(map(self._ring.dump, x)) for x in row) for row in self._ratios())

    def __hash__(self) -> int:
        return hash(self._picture())

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (type(self), self._picture(), self.shape[1], self._ring, self.variable, self.dt)

    def _cells(self, style: Style) -> list[list[str]]:
        return [[style.ratio(self._ring, x, self.variable) for x in row] for row in self._ratios()]

    def _text(self, style: Style, indent: int = 0) -> str:
        return style.matrix(self._cells(style), self.shape, indent)

    def __str__(self) -> str:
        head = "".join(f"% {line}\n" for line in self._declarations(assigned=() if self.dt is None else ("G", "dt")))
        if self.dt is None:
            return head + self._text(PLAIN)
        return f"{head}G = {self._text(PLAIN, 4)}\ndt = {period_text(self.dt, PLAIN)}"

    def __repr__(self) -> str:
        rows = self._text(PLAIN) if 0 in self.shape else self._cells(PLAIN)
        return f"{type(self).__name__}({rows!r}{self._keywords()})"

    def __call__(self, x: Any) -> Any:
        """The value at ``x``: an exact constant matrix, or at a complex point a NumPy array.

        At a list or an array of points it is an array of shape ``(len(x), rows, columns)``, correctly rounded.
        """
        if is_numerical(x := single(x)):
            entries = [entry for row in self._ratios() for entry in row]
            return sampled(self, lambda a, b: [ratio_at(entry, a, b) for entry in entries], x, self.shape)
        point = Polynomial._coerce(x, self._ring)
        table = Table([[entry(point)._ratio for entry in row] for row in self.tolist()], self.shape[1])
        return self._from_table(table, self._ring, self.variable if point._is_constant() else point.variable)

    def _operand(self, other: Any) -> Matrix | None:
        if isinstance(other, Matrix):
            return other
        return matrix_beside(self, other) if is_matrix_like(other) else None

    def _binary(self, name: str, other: Any, reflected: bool = False) -> Any:
        if (operand := self._operand(other)) is None:
            return NotImplemented
        left, right = (operand, self) if reflected else (self, operand)
        if (left.shape[1] != right.shape[0]) if name == "multiply" else (left.shape != right.shape):
            raise ShapeError(f"cannot {name} matrices of shapes {shape_text(left)} and {shape_text(right)}")
        ring, variable = common_domain(left, right)
        kind = type(left if left._scalar is RationalFunction else right)
        a, b = (
            x if x._scalar is kind._scalar else kind._of(x._ratios(), x.shape[1], ring, variable) for x in (left, right)
        )
        rows = a._product(b) if name == "multiply" else a._sum(b if name == "add" else -b)
        return kind._of(rows, right.shape[1], ring, variable)._timed(stated_time(left, right))

    def _sum(self, other: Any) -> Iterable[Iterable[Any]]:
        raise NotImplementedError

    def _product(self, other: Any) -> Iterable[Iterable[Any]]:
        raise NotImplementedError

    def _scaled(self, factor: ScalarValue) -> Any:
        raise NotImplementedError

    def __neg__(self) -> Self:
        raise NotImplementedError

    def __add__(self, other: Any) -> Any:
        return self._binary("add", other)

    def __sub__(self, other: Any) -> Any:
        return self._binary("subtract", other)

    def __rsub__(self, other: Any) -> Any:
        return self._binary("subtract", other, reflected=True)

    def __matmul__(self, other: Any) -> Any:
        return self._binary("multiply", other)

    def __rmatmul__(self, other: Any) -> Any:
        return self._binary("multiply", other, reflected=True)

    def _by_scalar(self, other: Any, operation: Callable[[Any, Any], Any]) -> Any:
        if isinstance(other, Matrix) or is_matrix_like(other) or getattr(other, "ndim", 0) > 0:
            raise InputError("* and / take a scalar; the matrix product is @")
        one = Polynomial._of(Ratio.whole(self._ring.poly([1])), self._ring, self.variable)
        factor = operation(one, other)
        return factor if factor is NotImplemented else self._scaled(factor)

    def __mul__(self, other: Any) -> Any:
        return self._by_scalar(other, ScalarValue.__mul__)

    def __truediv__(self, other: Any) -> Any:
        return self._by_scalar(other, ScalarValue.__truediv__)

    def __pow__(self, exponent: int) -> Any:
        """The matrix product of so many copies."""
        if not hasattr(exponent, "__index__") or exponent < 0:
            raise InputError("the exponent of a matrix must be a whole number from 0; for a negative one use inverse")
        if (size := self.shape[0]) != self.shape[1]:
            raise ShapeError(f"a power needs a square matrix, not {shape_text(self)}")
        zero, one = (Ratio.whole(self._ring.poly([k])) for k in (0, 1))
        identity = Table([[one if i == j else zero for j in range(size)] for i in range(size)], size)
        power = self._from_table(identity, self._ring, self.variable)._timed(self.dt)
        for digit in f"{int(exponent):b}":
            for p in power._polys():
                check_polynomial(2 * p.degree(), 2 * self._ring.bits(p))
            power = power @ power @ self if digit == "1" else power @ power
        return power

    __radd__ = __add__
    __rmul__ = __mul__


def _indices(key: Any, size: int) -> Sequence[int]:
    if isinstance(key, slice):
        return range(size)[key]
    keys = [operator.index(k) for k in (key if isinstance(key, Iterable) else [key])]
    for k in keys:
        if not -size <= k < size:
            raise IndexError(f"index {k} is out of range for size {size}")
    return keys


def _load(kind: type[Matrix], picture: Any, columns: int, ring: Ring, variable: str, dt: Any) -> Matrix:
    rows = [[Ratio(*map(ring.load, x)) for x in row] for row in picture]
    return kind._from_table(Table(rows, columns), ring, variable)._timed(dt)
