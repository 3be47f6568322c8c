"""The two kinds of matrix: of polynomials, and of rational functions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from typing import Any, Self

from polyexact.errors import InputError, ShapeError
from polyexact.rings._limits import check_shape
from polyexact.rings._numbers import Floats, to_float
from polyexact.rings._ratio import Ratio
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly, Ring, Row, lcm
from polyexact.syntax._brackets import Table
from polyexact.values._domains import Names
from polyexact.values._element import Element, common_domain, require_rationals
from polyexact.values._matrix import Matrix, shape_text
from polyexact.values._polynomial import Converter, Polynomial, RationalFunction, ScalarValue
from polyexact.values._time import stated_time, time_in


class PolyMatrix(Matrix):
    """An immutable matrix of polynomials in one variable.

    Parameters
    ----------
    rows
        Rows of entries (text, numbers, `Polynomial` or SymPy expressions), a 2-D array, a whole matrix as text,
        or a matrix of another library.
    variable
        The variable's name. By default the one that the entries use, else ``s``.
    floats
        ``"decimal"`` reads a float as its shortest decimal, ``"binary"`` as its exact value.
    parameters, modulus
        The names of symbolic parameters, or the prime p for coefficients in GF(p).

    Examples
    --------
    >>> A = PolyMatrix([["s", 1], [0, "s + 0.5"]])
    >>> print(A @ A)
    [s^2,     2*s + 1/2;
       0, s^2 + s + 1/4]
    """

    _scalar = Polynomial

    @classmethod
    def _from_table(cls, table: Table, ring: Ring, variable: str) -> Self:
        for i, row in enumerate(table.rows):
            for j, x in enumerate(row):
                if not x.is_polynomial:
                    raise InputError(
                        f"expected a polynomial matrix, but row {i + 1}, entry {j + 1} has a denominator in {variable}"
                    )
        return cls._of(([x.numerator for x in row] for row in table.rows), table.columns, ring, variable)

    def _ratios(self) -> Sequence[Sequence[Ratio]]:
        one = self._ring.poly([1])
        return tuple(tuple(Ratio(p, one) for p in row) for row in self._rows)

    @classmethod
    def from_coefficients(cls, coefficients: Any, *, variable: str | None = None, floats: Floats = "decimal") -> Self:
        """From an array or nested lists of shape ``(degree + 1, rows, columns)``, in ascending powers."""
        import numpy

        array = numpy.asarray(coefficients, dtype=getattr(coefficients, "dtype", object))
        if array.ndim != 3:
            raise ShapeError(f"coefficients must have the shape (degree + 1, rows, columns), not {array.shape}")
        _, m, n = array.shape
        check_shape(m, n)
        converter = Converter(RATIONALS, variable, floats)
        rows = [[converter.from_coefficients(array[:, i, j]) for j in range(n)] for i in range(m)]
        return cls._of(rows, n, RATIONALS, converter.variable)

    @classmethod
    def zeros(cls, rows: int, columns: int, *, variable: str | None = None) -> PolyMatrix:
        check_shape(rows, columns)
        return zeros_like(cls([], variable=variable), rows, columns)

    @classmethod
    def identity(cls, size: int, *, variable: str | None = None) -> PolyMatrix:
        check_shape(size, size)
        return identity_like(cls([], variable=variable), size)

    @classmethod
    def diagonal(cls, entries: Iterable[Any], *, variable: str | None = None) -> PolyMatrix:
        row = cls([list(entries)], variable=variable)
        check_shape(row.shape[1], row.shape[1])
        return diagonal_like(row, row._rows[0])

    @cached_property
    def row_degrees(self) -> tuple[int, ...]:
        """The highest degree in each row; -1 for a zero row."""
        return tuple(max([p.degree() for p in row], default=-1) for row in self._rows)

    @property
    def column_degrees(self) -> tuple[int, ...]:
        return self.T.row_degrees

    @property
    def degree(self) -> int:
        """The highest degree of an entry; -1 for a zero matrix."""
        return max(self.row_degrees, default=-1)

    def coefficient(self, power: int) -> PolyMatrix:
        """The constant matrix that multiplies this power of the variable."""
        return self._map(lambda p: self._ring.poly([p[power]]))

    def to_numpy(self) -> Any:
        """Doubles of shape ``(degree + 1, rows, columns)``, ascending, each correctly rounded."""
        import numpy

        require_rationals(self, "a NumPy array")
        array = numpy.zeros((max(self.degree, 0) + 1, *self.shape))
        for i, row in enumerate(self._rows):
            for j, p in enumerate(row):
                array[: p.degree() + 1, i, j] = [to_float(c) for c in p.coeffs()]
        return array

    def _integral_rows(self) -> list[Row]:
        """Primitive rows over the ring, each a constant multiple of ours."""
        return [self._ring.primitive(self._ring.clear(row)[0]) for row in self._rows]

    def _sum(self, other: PolyMatrix) -> Iterable[Iterable[Poly]]:
        return ([p + q for p, q in zip(a, b)] for a, b in zip(self._rows, other._rows))

    def _product(self, other: PolyMatrix) -> Iterable[Iterable[Poly]]:
        # Over the ring, so that there is one gcd for each entry of the product and not one for each term.
        ring, zero = self._ring, self._ring.poly([])
        columns = [ring.clear(column) for column in other.T._rows]
        for row, scale in map(ring.clear, self._rows):
            support = [(k, p) for k, p in enumerate(row) if p]
            terms = (([p * column[k] for k, p in support if column[k]], q) for column, q in columns)
            yield [ring.embed(sum(parts[1:], parts[0]), scale * q) if parts else zero for parts, q in terms]

    def _scaled(self, factor: ScalarValue) -> Any:
        if isinstance(factor, RationalFunction):
            return as_rational_matrix(self)._scaled(factor)
        rows = ([p * factor._ratio.numerator for p in row] for row in self._rows)
        return self._of(rows, self.shape[1], *common_domain(self, factor))

    def __neg__(self) -> Self:
        return self._map(lambda p: -p)


class RationalMatrix(Matrix):
    """An immutable matrix of rational functions, such as a transfer matrix. Built like a `PolyMatrix`.

    ``dt`` is a sampling time, as for a `StateSpace`. Arithmetic keeps it, and ``==`` compares the entries alone.

    >>> G = RationalMatrix([["1/(s + 1)", "s"]])
    >>> print(G * Polynomial("s + 1"))
    [1, s^2 + s]
    """

    _scalar = RationalFunction

    def __init__(
        self,
        rows: Any,
        *,
        variable: str | None = None,
        floats: Floats = "decimal",
        parameters: Names = None,
        modulus: int | None = None,
        dt: Any = None,
    ) -> None:
        super().__init__(rows, variable=variable, floats=floats, parameters=parameters, modulus=modulus)
        if dt is not None:
            self.__dict__["dt"] = time_in(self, dt)

    @classmethod
    def _from_table(cls, table: Table, ring: Ring, variable: str) -> Self:
        return cls._of(table.rows, table.columns, ring, variable)

    def _ratios(self) -> Sequence[Sequence[Ratio]]:
        return self._rows

    @property
    def is_proper(self) -> bool:
        return all(top.degree() <= bottom.degree() for row in self._rows for top, bottom in row)

    @property
    def is_strictly_proper(self) -> bool:
        return all(top.degree() < bottom.degree() for row in self._rows for top, bottom in row)

    @property
    def polynomial_part(self) -> PolyMatrix:
        """The polynomial matrix whose removal leaves a strictly proper one."""
        rows = ([top // bottom for top, bottom in row] for row in self._rows)
        return PolyMatrix._of(rows, self.shape[1], self._ring, self.variable)

    def to_numpy(self) -> tuple[Any, Any]:
        """The coefficient arrays of the numerators and of the denominators."""
        parts = ([[x[k] for x in row] for row in self._rows] for k in (0, 1))
        top, bottom = (PolyMatrix._of(rows, self.shape[1], self._ring, self.variable).to_numpy() for rows in parts)
        return top, bottom

    def to_control(self) -> Any:
        """As a system of python-control, in doubles, with the sampling time."""
        from polyexact.values._foreign import to_control

        return to_control(self)

    def to_scipy(self) -> Any:
        """As a system of ``scipy.signal``, in doubles, with the sampling time."""
        from polyexact.values._foreign import to_scipy

        return to_scipy(self)

    def _over_rows(self) -> tuple[PolyMatrix, list[Poly]]:
        """N and d with ``self == diag(d)^-1 N``, each d the least common denominator of its row."""
        common = [reduce(lcm, (x.denominator for x in row), self._ring.poly([1])) for row in self._rows]
        rows = ([top * (d // bottom) for top, bottom in row] for row, d in zip(self._rows, common))
        return PolyMatrix._of(rows, self.shape[1], self._ring, self.variable), common

    def _sum(self, other: RationalMatrix) -> Iterable[Iterable[Ratio]]:
        return (map(Ratio.plus, a, b) for a, b in zip(self._rows, other._rows))

    def _product(self, other: RationalMatrix) -> Iterable[Iterable[Ratio]]:
        (left, above), (right, beside) = self._over_rows(), other.T._over_rows()
        for row, d in zip(left._product(right.T), above):
            yield [Ratio.reduced(p, d * e) for p, e in zip(row, beside)]

    def _scaled(self, factor: ScalarValue) -> Any:
        rows = (map(factor._ratio.times, row) for row in self._rows)
        return self._of(rows, self.shape[1], *common_domain(self, factor))._timed(stated_time(self, factor))

    def __neg__(self) -> Self:
        return self._map(Ratio.negated)


def as_rational_matrix(matrix: Matrix) -> RationalMatrix:
    return RationalMatrix._of(matrix._ratios(), matrix.shape[1], matrix._ring, matrix.variable)._timed(matrix.dt)


def divided(N: PolyMatrix, d: Poly) -> RationalMatrix:
    """``N / d``."""
    return RationalMatrix._of(([Ratio.reduced(p, d) for p in row] for row in N._rows), N.shape[1], N._ring, N.variable)


def quotients(N: PolyMatrix, D: PolyMatrix) -> RationalMatrix:
    """Entry by entry."""
    if N.shape != D.shape:
        raise ShapeError(f"the numerators are {shape_text(N)} and the denominators {shape_text(D)}")
    return RationalMatrix._of(
        (map(Ratio.reduced, *pair) for pair in zip(N._rows, D._rows)), N.shape[1], *common_domain(N, D)
    )


def over_one_denominator(G: Matrix) -> tuple[PolyMatrix, Poly]:
    """N and the least d with ``G == N / d``."""
    N, denominators = as_rational_matrix(G)._over_rows()
    d = reduce(lcm, denominators, G._ring.poly([1]))
    return N._like([p * (d // e) for p in row] for row, e in zip(N._rows, denominators)), d


def simplified(G: RationalMatrix) -> PolyMatrix | RationalMatrix:
    """G as a `PolyMatrix`, if that loses nothing."""
    return G.polynomial_part if G.dt is None and all(x.is_polynomial for row in G._rows for x in row) else G


def simplest_matrix(table: Table, ring: Ring, variable: str) -> PolyMatrix | RationalMatrix:
    whole = all(x.is_polynomial for row in table.rows for x in row)
    return (PolyMatrix if whole else RationalMatrix)._from_table(table, ring, variable)


def zeros_like(model: Element, rows: int, columns: int) -> PolyMatrix:
    return PolyMatrix._of([[model._ring.poly([])] * columns] * rows, columns, model._ring, model.variable)


def diagonal_like(model: Element, entries: Sequence[Poly], shape: tuple[int, int] | None = None) -> PolyMatrix:
    m, n = shape or (len(entries), len(entries))
    rows = [[model._ring.poly([])] * n for _ in range(m)]
    for i, p in enumerate(entries):
        rows[i][i] = p
    return PolyMatrix._of(rows, n, model._ring, model.variable)


def identity_like(model: Element, size: int) -> PolyMatrix:
    return diagonal_like(model, [model._ring.poly([1])] * size)


def _stacked(blocks: Sequence[Matrix], side: str) -> Any:
    if not blocks or not all(isinstance(block, Matrix) for block in blocks):
        raise InputError("stacking takes one or more PolyMatrix or RationalMatrix arguments")
    if len({block.shape[side == "columns"] for block in blocks}) > 1:
        raise ShapeError(f"the matrices must have equally many {side}, but are {', '.join(map(shape_text, blocks))}")
    if any(isinstance(block, RationalMatrix) for block in blocks):
        blocks = [as_rational_matrix(block) for block in blocks]
    domain, dt = common_domain(*blocks), stated_time(*blocks)
    if side == "columns":
        return blocks[0]._of((row for block in blocks for row in block._rows), blocks[0].shape[1], *domain)._timed(dt)
    rows = (sum(parts, ()) for parts in zip(*(block._rows for block in blocks)))
    return blocks[0]._of(rows, sum(block.shape[1] for block in blocks), *domain)._timed(dt)


def vstack(*blocks: Matrix) -> Any:
    """The matrices one above the other."""
    return _stacked(blocks, "columns")


def hstack(*blocks: Matrix) -> Any:
    """The matrices side by side."""
    return _stacked(blocks, "rows")


def block_diagonal(A: PolyMatrix, B: PolyMatrix) -> PolyMatrix:
    (m, n), (p, q) = A.shape, B.shape
    joined: PolyMatrix = vstack(hstack(A, zeros_like(A, m, q)), hstack(zeros_like(A, p, n), B))
    return joined
