"""The two kinds of matrix: of polynomials, and of rational functions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, Self, TypeAlias, overload

from polyexact.errors import InputError
from polyexact.rings._limits import check_shape
from polyexact.rings._numbers import Floats
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Poly, lcm
from polyexact.rings._symbols import in_stated_time
from polyexact.syntax._grids import Grid
from polyexact.syntax._text import Names
from polyexact.syntax._time import joint_time, matrix_time
from polyexact.values._element import Element, common_domain
from polyexact.values._intake import Reading, read_matrix
from polyexact.values._libraries import libraries, modular_product
from polyexact.values._matrix import BlockKey, Index, Matrix
from polyexact.values._polynomial import Polynomial, RationalFunction, ScalarValue


class PolyMatrix(Matrix):
    """An immutable matrix of polynomials in one variable.

    Parameters
    ----------
    rows : list of lists, str, array or matrix of another library
        Rows of entries (text, numbers, `Polynomial` or SymPy expressions), a whole matrix as text, a constant 2-D
        array, or coefficients of shape ``(degree + 1, rows, columns)`` in ascending powers.
    variable : str or SymPy symbol, optional
        By default the one that the entries use, else ``s``. If it is given, other SymPy symbols are parameters.
    floats : {"decimal", "binary"}, default "decimal"
        Read a float as its shortest decimal, or as its exact value.
    parameters : str or list of str, optional
        The names of symbolic parameters.
    modulus : int, optional
        The prime p, for coefficients in GF(p).

    Examples
    --------
    >>> import polyexact as px
    >>> A = px.PolyMatrix([["s", 1], [0, "s + 0.5"]])
    >>> print(A @ A)
    [s^2,     2*s + 1/2;
       0, s^2 + s + 1/4]
    """

    _scalar = Polynomial

    @staticmethod
    def _entries(rows: Sequence[Sequence[Ratio]], variable: str) -> Iterable[Iterable[Poly]]:
        for i, row in enumerate(rows):
            for j, x in enumerate(row):
                if not x.is_polynomial:
                    raise InputError(
                        f"expected a polynomial matrix, but row {i + 1}, entry {j + 1} has a denominator in {variable}"
                    )
        return ([x.numerator for x in row] for row in rows)

    def _is_constant(self) -> bool:
        return all(p.degree() <= 0 for row in self._rows for p in row)

    @overload
    def __getitem__(self, key: tuple[Index, Index]) -> Polynomial: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: BlockKey) -> PolyMatrix: ...
    def __getitem__(self, key: Any) -> Any:
        """``A[i, j]`` is an entry. With a slice or a list of indices the result is a matrix."""
        return self._item(key)

    if TYPE_CHECKING:  # two polynomial matrices give a polynomial one

        @overload
        def __add__(self, other: PolyMatrix) -> PolyMatrix: ...
        @overload
        def __add__(self, other: object) -> Any: ...
        def __add__(self, other: object) -> Any: ...

        __sub__ = __matmul__ = __add__

    def _ratios(self) -> Sequence[Sequence[Ratio]]:
        one = self._ring.poly([1])
        return tuple(tuple(Ratio(p, one) for p in row) for row in self._rows)

    @classmethod
    def from_coefficients(cls, coefficients: Any, *, variable: str | None = None, floats: Floats = "decimal") -> Self:
        """From an array or nested lists of shape ``(degree + 1, rows, columns)``, in ascending powers."""
        source = libraries().describe_coefficients(coefficients)
        return cls._from_grid(read_matrix(source, Reading.of(variable, floats, None, None)))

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
        return libraries().coefficient_array(self._content(), 0)

    def _sum(self, other: PolyMatrix) -> Iterable[Iterable[Poly]]:
        return ([p + q for p, q in zip(a, b)] for a, b in zip(self._rows, other._rows))

    def _product(self, other: PolyMatrix) -> Iterable[Iterable[Poly]]:
        rows = modular_product(self, other) if self.modulus else None
        return self._product_by_entries(other) if rows is None else rows

    def _product_by_entries(self, other: PolyMatrix) -> Iterable[Iterable[Poly]]:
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

    Parameters
    ----------
    rows, variable, floats, parameters, modulus
        As for a `PolyMatrix`. ``rows`` may also be a transfer function of python-control, SciPy or SymPy.
    dt : number or True, optional
        A sampling time, as for a `StateSpace`. Arithmetic keeps it, and ``==`` compares the entries alone.

    Examples
    --------
    >>> import polyexact as px
    >>> G = px.RationalMatrix([["1/(s + 1)", "s"]])
    >>> print(G * px.Polynomial("s + 1"))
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
        grid = read_matrix(rows, Reading.of(variable, floats, parameters, modulus))
        if dt is not None:
            time = matrix_time(dt, None if grid.is_constant else grid.variable)
            grid = replace(grid, dt=time, variable=in_stated_time(grid.variable))
        self._store(grid.rows, grid.columns, grid.ring, grid.variable, grid.dt)

    @staticmethod
    def _entries(rows: Sequence[Sequence[Ratio]], variable: str) -> Iterable[Iterable[Ratio]]:
        return rows

    @overload
    def __getitem__(self, key: tuple[Index, Index]) -> RationalFunction: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: BlockKey) -> RationalMatrix: ...
    def __getitem__(self, key: Any) -> Any:
        """``A[i, j]`` is an entry. With a slice or a list of indices the result is a matrix."""
        return self._item(key)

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
        grid = self._content()
        return libraries().coefficient_array(grid, 0), libraries().coefficient_array(grid, 1)

    def to_control(self) -> Any:
        """As a system of python-control, in doubles, with the sampling time."""
        return libraries().to_control(self)

    def to_scipy(self) -> Any:
        """As a system of ``scipy.signal``, in doubles, with the sampling time.

        It is a ``TransferFunction``, or a ``ZerosPolesGain`` if SciPy would drop a small leading coefficient.
        """
        return libraries().to_scipy(self)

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
        return self._of(rows, self.shape[1], *common_domain(self, factor), joint_time(self.dt, factor.dt))

    def __neg__(self) -> Self:
        return self._map(Ratio.negated)


AnyMatrix: TypeAlias = PolyMatrix | RationalMatrix


def matrix_of(grid: Grid) -> AnyMatrix:
    return PolyMatrix._from_grid(grid) if grid.is_polynomial else RationalMatrix._from_grid(grid)


def as_rational_matrix(matrix: Matrix) -> RationalMatrix:
    return RationalMatrix._from_grid(matrix._content())


def divided(N: PolyMatrix, d: Poly) -> RationalMatrix:
    """``N / d``."""
    return RationalMatrix._of(([Ratio.reduced(p, d) for p in row] for row in N._rows), N.shape[1], N._ring, N.variable)


def over_one_denominator(G: Matrix) -> tuple[PolyMatrix, Poly]:
    """N and the least d with ``G == N / d``."""
    N, denominators = as_rational_matrix(G)._over_rows()
    d = reduce(lcm, denominators, G._ring.poly([1]))
    return N._like([p * (d // e) for p in row] for row, e in zip(N._rows, denominators)), d


def simplified(G: RationalMatrix) -> PolyMatrix | RationalMatrix:
    """G as a `PolyMatrix`, if that loses nothing."""
    return G.polynomial_part if G.dt is None and all(x.is_polynomial for row in G._rows for x in row) else G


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
