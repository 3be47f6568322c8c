"""Whatever may stand as an entry, to an element of a ring."""

from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from polyexact._options import check_choice
from polyexact.errors import InputError, NotRationalError
from polyexact.rings._limits import check_degree, check_shape
from polyexact.rings._numbers import Floats, as_rational
from polyexact.rings._ratio import Ratio
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly, Ring
from polyexact.rings._symbols import is_plain, joint_name
from polyexact.syntax._algebra import Monomial, Value
from polyexact.syntax._brackets import Table
from polyexact.syntax._expression import EntryReader, check_name
from polyexact.syntax._grids import Grid
from polyexact.syntax._text import read_one_table
from polyexact.syntax._time import Time, joint_time
from polyexact.values._descriptions import Coefficients, Formula, Quotient, Rows, ZerosPolesGain
from polyexact.values._element import ScalarElement
from polyexact.values._evaluation import single
from polyexact.values._libraries import kind_of, libraries


class Converter:
    """Reads entries into the reader's ring. On the way it learns their variable, their symbols and their time."""

    def __init__(self, reader: EntryReader, floats: Floats = "decimal", *, converts: bool = False) -> None:
        """One that ``converts`` takes values over Q into its ring."""
        check_choice("floats", floats, ("decimal", "binary"))
        self._reader = reader
        self._floats = floats
        self._converts = converts
        given = (reader.variable or "", *reader.ring.parameters)
        self._names = {name: name for name in given if not is_plain(name)}
        self.dt: Time = None

    @property
    def ring(self) -> Ring:
        return self._reader.ring.with_names(self._names)

    @property
    def variable(self) -> str:
        name = self._reader.settled_variable()
        return self._names.get(name, name)

    def table(self, source: str | Grid | Rows | Coefficients) -> Table:
        if isinstance(source, str):
            return read_one_table(source, self._reader)
        if isinstance(source, Grid):
            return Table(self._adopted(source), source.columns)
        if isinstance(source, Coefficients):
            return self._coefficient_table(source.array)
        check_shape(len(source.rows), source.columns)
        self.dt = joint_time(self.dt, source.dt)
        rows: list[list[Ratio]] = []
        try:
            for row in source.rows:
                rows.append([])
                for x in row:
                    rows[-1].append(self.entry(x))
        except InputError as error:
            raise type(error)(f"row {len(rows)}, entry {len(rows[-1]) + 1}: {error}") from None
        return Table(rows, source.columns)

    def _coefficient_table(self, array: Any) -> Table:
        _, rows, columns = array.shape
        check_shape(rows, columns)
        entries = []
        for i in range(rows):
            entries.append([Ratio.whole(self.polynomial(array[:, i, j])) for j in range(columns)])
        return Table(entries, columns)

    def entry(self, x: Any) -> Ratio:
        ring = self._reader.ring
        if isinstance(x, ScalarElement):
            return self._adopted(x._content())[0][0]
        if isinstance(x, str):
            return self._reader.read_text(x)
        if isinstance(x, fmpz_poly | fmpq_poly):
            return Ratio.whole(ring.poly(x.coeffs()))
        number = as_rational(x, self._floats)
        if number is not None:
            return Ratio.whole(ring.poly([number]))
        if x is None:
            raise InputError("the value is missing; write 0")
        if type(single(x)) is not type(x):
            return self.entry(single(x))
        described = libraries().describe_entry(x)
        if isinstance(described, Formula):
            return described.exact(ring, self._symbol, self._floats)
        if isinstance(described, Quotient):
            return self._quotient(described)
        if isinstance(described, ZerosPolesGain):
            return self._product(described)
        raise InputError(f"a {kind_of(x)} cannot be a matrix entry or a coefficient")

    def polynomial(self, coefficients: Iterable[Any]) -> Poly:
        """From ascending coefficients."""
        constants = []
        for c in coefficients:
            number = as_rational(c, self._floats)
            if number is None:
                x = self.entry(c)
                if not x.is_constant:
                    raise InputError(f"the coefficient {c} is not a constant")
                number = x.numerator[0]
            constants.append(number)
        check_degree(len(constants) - 1)
        return self._reader.ring.poly(constants)

    def _adopted(self, grid: Grid) -> list[list[Ratio]]:
        """The entries of one of our values."""
        if not grid.is_constant:
            self._claim(grid.variable)
        self.dt = joint_time(self.dt, grid.dt)
        if self._converts and grid.ring == RATIONALS:
            return [list(map(self._from_rationals, row)) for row in grid.rows]
        for name in self._reader.ring.joined(grid.ring).parameters:
            self._meet(name)
        return list(map(list, grid.rows))

    def _from_rationals(self, x: Ratio) -> Ratio:
        ring = self._reader.ring
        return Ratio.reduced(ring.poly(x.numerator.coeffs()), ring.poly(x.denominator.coeffs()))

    def _quotient(self, entry: Quotient) -> Ratio:
        numerator = self._rational_polynomial(entry.numerator)
        if entry.mapping is not None:
            a, b, c, d = (self._rational_polynomial([end])[0] for end in entry.mapping)
            numerator = numerator(fmpq_poly([b * c - a * d, d - c]) / (b - a))
        x = Ratio.reduced(numerator, self._rational_polynomial(entry.denominator))
        if entry.variable is not None and not x.is_constant:
            self._claim(entry.variable)
        return self._from_rationals(x)

    def _rational_polynomial(self, coefficients: Sequence[Any]) -> Poly:
        return Converter(EntryReader(RATIONALS), self._floats).polynomial(coefficients)

    def _product(self, entry: ZerosPolesGain) -> Ratio:
        numerator = self._rational_polynomial([entry.gain]) * self._with_roots(entry.zeros)
        return self._from_rationals(Ratio.reduced(numerator, self._with_roots(entry.poles)))

    def _with_roots(self, roots: Sequence[complex]) -> fmpq_poly:
        real, imaginary = fmpq_poly([1]), fmpq_poly()
        for root in map(complex, roots):
            a = self._rational_polynomial([-root.real, 1])
            b = self._rational_polynomial([-root.imag])
            real, imaginary = real * a - imaginary * b, real * b + imaginary * a
        if imaginary:
            raise NotRationalError(
                "the complex roots are not in exact conjugate pairs; polyfloat takes complex systems"
            )
        return real

    def _symbol(self, name: str) -> Value:
        ring = self._reader.ring
        if name in ring.parameters:
            self._meet(name)
            return Ratio.whole(ring.parameter(name))
        self._claim(name, "; PolyMatrix.from_sympy(M, variable=...) names one and keeps the rest as parameters")
        return Monomial(fmpq(1), 1)

    def _claim(self, name: str, advice: str = "; only one is allowed") -> None:
        """Take the name for the variable."""
        reader = self._reader
        if name in reader.ring.parameters:
            raise InputError(f"{name} cannot be both the variable and a parameter")
        if reader.variable is None:
            reader.variable = check_name(name)
        elif reader.variable != name:
            raise InputError(f"two variables, {reader.variable} and {name}{advice}")
        self._meet(name)

    def _meet(self, name: str) -> None:
        self._names[name] = joint_name(self._names.get(name, name), name)
