"""Ways to make an input simpler. Each acts on the doubles and on the intended input alike, so the two stay a pair.

A pass is a generator of candidates. It reads the pair anew for each, so it goes on from any that was accepted.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations, product
from operator import methodcaller
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly

from polyexact.linalg._solve import complement
from polyexact.oracle._disguises import to_digits
from polyexact.oracle._inputs import Packed, in_doubles
from polyexact.oracle._models import S
from polyexact.rings._numbers import to_float
from polyexact.values._internal import map_entries, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix

Place: TypeAlias = tuple[int, int, int]  # a row, a column and a power
_FEW_LINES = 6  # up to this, every pair of lines is tried


class Pair(NamedTuple):
    value: Packed
    intended: Packed

    @property
    def shape(self) -> tuple[int, int]:
        return self.value.matrix.shape

    @property
    def states(self) -> int:
        return self.value.states or 0

    def changed(self, function: Callable[[PolyMatrix], PolyMatrix]) -> "Pair":
        return self.holding(function(self.value.matrix), function(self.intended.matrix))

    def holding(self, value: PolyMatrix, intended: PolyMatrix) -> "Pair":
        """What was exact in doubles stays so, since a pair that differs is the harder one to read."""
        rounded = in_doubles(value)
        return Pair(self.value.holding(rounded), self.intended.holding(rounded if value == intended else intended))

    def without(self, rows: Sequence[int], columns: Sequence[int]) -> "Pair":
        """A state goes with its row and its column."""
        kept = self.changed(lambda M: submatrix(M, complement(rows, M.shape[0]), complement(columns, M.shape[1])))
        if self.value.states is None:
            return kept
        states = self.states - sum(i < self.states for i in rows)
        return Pair(*(replace(side, states=states) for side in kept))


Current: TypeAlias = Callable[[], Pair]


def _runs(length: Callable[[], int]) -> Iterator[range]:
    """Long runs of indices, then shorter ones. They go backwards, so that removing one moves none that is to come."""
    width = 2 ** max(length() - 1, 0).bit_length() // 2
    while width:
        for start in range(length() - width, -width, -width):
            if run := range(max(start, 0), min(start + width, length())):
                yield run
        width //= 2


def _fewer_lines(now: Current) -> Iterator[Pair]:
    """A matrix keeps a row and a column. A plant keeps a state, an input and an output."""
    for run in _runs(lambda: now().states):
        if len(run) < now().states:
            yield now().without(run, run)
    for axes in ((0, 1), (0,), (1,)):

        def count(axes: tuple[int, ...] = axes) -> int:
            return min(now().shape[axis] for axis in axes) - now().states

        for run in _runs(count):
            if len(run) < count():
                lines = [k + now().states for k in run]
                yield now().without(*(lines if axis in axes else [] for axis in (0, 1)))


def _one_row_and_column(now: Current) -> Iterator[Pair]:
    """Alone, or taken away."""
    start = now()
    rows, columns = (range(start.states, size) for size in start.shape)
    for i, j in product(rows, columns) if len(rows) * len(columns) <= 4 * _FEW_LINES**2 else ():
        for gone in (([k for k in rows if k != i], [k for k in columns if k != j]), ([i], [j])):
            if now() is start and len(gone[0]) < len(rows) and len(gone[1]) < len(columns):
                yield start.without(*gone)


def _entrywise(now: Current, function: Callable[[fmpq_poly], fmpq_poly]) -> Pair:
    return now().changed(lambda M: map_entries(M, function))


def _with_one_power_less(p: fmpq_poly, degree: int) -> fmpq_poly:
    """The terms from this degree on move down."""
    return p.truncate(degree) + p.right_shift(degree).left_shift(degree - 1)


def _lower_degree(now: Current) -> Iterator[Pair]:
    for length in range(now().value.matrix.degree + 1):
        yield _entrywise(now, methodcaller("truncate", length))
    if now().value.states is None:
        yield _entrywise(now, lambda p: p.right_shift(1))
        yield _entrywise(now, partial(_with_one_power_less, degree=max(now().value.matrix.degree, 1)))
        for variable in (2 * S, S / 2, -S, S + 1, S - 1):
            yield _entrywise(now, methodcaller("__call__", variable))


def _places(pair: Pair) -> list[Place]:
    return [
        (i, j, k)
        for i, rows in enumerate(zip(rows_of(pair.value.matrix), rows_of(pair.intended.matrix)))
        for j, (p, q) in enumerate(zip(*rows))
        for k in range(max(p.degree(), q.degree()) + 1)
        if p[k] or q[k]
    ]


def _at(pair: Pair, place: Place) -> tuple[fmpq, fmpq]:
    i, j, k = place
    return rows_of(pair.value.matrix)[i][j][k], rows_of(pair.intended.matrix)[i][j][k]


def _with(pair: Pair, numbers: dict[Place, tuple[fmpq, fmpq]]) -> Pair:
    matrices = []
    for side, packed in enumerate(pair):
        rows = [list(row) for row in rows_of(packed.matrix)]
        for (i, j, k), both in numbers.items():
            rows[i][j] = rows[i][j] + fmpq_poly([both[side] - rows[i][j][k]]).left_shift(k)
        matrices.append(with_rows(packed.matrix, rows))
    return pair.holding(*matrices)


def _fewer_terms(now: Current) -> Iterator[Pair]:
    """Runs of coefficients become zero, and runs of perturbations vanish."""
    places = _places(now())
    for run in _runs(lambda: len(places)):
        yield _with(now(), {places[k]: (fmpq(0), fmpq(0)) for k in run})
    places = [place for place in _places(now()) if len(set(_at(now(), place))) > 1]
    for run in _runs(lambda: len(places)):
        yield _with(now(), {places[k]: (meant := _at(now(), places[k])[1], meant) for k in run})


def _as_given(now: Current) -> Iterator[Pair]:
    """With no intended input, and then with fewer digits throughout."""
    yield Pair(now().value, now().value)
    for digits in (1, 2, 4, 8):
        rounded = {place: (to_digits(_at(now(), place)[0], digits),) * 2 for place in _places(now())}
        yield _with(now(), rounded)


def _operated(M: PolyMatrix, states: int, target: int, source: int, factor: fmpq_poly) -> PolyMatrix:
    """Row ``target`` gains a multiple of row ``source``, which may be itself. A plant's columns undo it."""
    rows = [list(row) for row in rows_of(M)]
    rows[target] = [p + factor * q for p, q in zip(rows[target], rows[source])]
    for row in rows if target < states else ():
        row[source] = row[source] / (1 + factor) if target == source else row[source] - factor * row[target]
    return with_rows(M, rows)


def _factors(pair: Pair, target: int, source: int) -> Iterator[fmpq_poly]:
    """Those that clear a leading term of the row, or for the row itself bring one to 1."""
    rows = rows_of(pair.intended.matrix)
    for p, q in zip(rows[target], rows[source]):
        if p and target == source:
            yield fmpq_poly([1 / p.leading_coefficient() - 1])
        elif q and p.degree() >= q.degree():
            yield -(p // q)


def _row_operations(now: Current) -> Iterator[Pair]:
    lines, states = range(now().shape[0]), now().states
    mixing = permutations(lines, 2) if len(lines) <= 2 * _FEW_LINES else ()
    for target, source in [*zip(lines, lines), *mixing]:
        if (target < states) == (source < states):
            for factor in list(_factors(now(), target, source)):
                yield now().changed(partial(_operated, states=states, target=target, source=source, factor=factor))


def _column_operations(now: Current) -> Iterator[Pair]:
    for candidate in _row_operations(lambda: now().changed(lambda M: M.T)):
        yield candidate.changed(lambda M: M.T)


def _shorter(x: fmpq) -> list[fmpq]:
    """Of about its size."""
    power = to_digits(fmpq(10) ** round(math.log10(abs(to_float(x)) or 1)), 1)
    return [abs(x), power, -power, *(to_digits(x, digits) for digits in (1, 2, 3, 4, 6, 8, 12))]


def _plainer(x: fmpq) -> list[fmpq]:
    if not x:
        return []
    whole = [fmpq(n) for n in (1, -1, 2, -2, (x / 2).trunc(), x.trunc() - (1 if x > 0 else -1))]
    return [*whole, fmpq(1, 2), *_shorter(x)]


def _plainer_numbers(now: Current) -> Iterator[Pair]:
    for place in _places(now()):
        given, meant = _at(now(), place)
        numbers = [(x, x) for x in _plainer(given)]
        if given != meant:
            numbers += [(x + given - meant, x) for x in (fmpq(0), *_plainer(meant))]
            numbers += [(meant + change, meant) for change in _shorter(given - meant)]
        for both in numbers:
            if _at(now(), place) == (given, meant):
                yield _with(now(), {place: both})


def _equal_numbers(now: Current) -> Iterator[Pair]:
    """A structure may need several entries to stay equal, so those change together."""
    for size in sorted({abs(_at(now(), place)[0]) for place in _places(now())} - {0, 1}):
        for x in _plainer(size):
            same = [place for place in _places(now()) if abs(_at(now(), place)[0]) == size]
            if len(same) > 1:
                yield _with(now(), {place: (x * _at(now(), place)[0] / size,) * 2 for place in same})


# The boldest first. Those of the second group are slow on a large input, so they wait until the first is done.
PASSES = (
    (_fewer_lines, _one_row_and_column, _lower_degree, _as_given),
    (_fewer_terms, _row_operations, _column_operations, _equal_numbers, _plainer_numbers),
)
