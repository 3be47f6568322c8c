"""Elimination by constant pivots, which splits an identity block off a matrix by unimodular operations."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from polyexact.rings._ring import Poly
from polyexact.values._internal import ring_of, rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix

Sparse = dict[int, Poly]


class Step(NamedTuple):
    """The pivot's place, and its row and column as they stood, without the pivot itself."""

    i: int
    j: int
    pivot: Poly
    row: Sparse
    column: Sparse


class UnitElimination:
    def __init__(self, A: PolyMatrix, is_unit: Callable[[Poly], bool] = bool) -> None:
        """``is_unit`` says which nonzero constants may be pivots."""
        self._model, self._is_unit = A, is_unit
        self.rows = {i: {j: p for j, p in enumerate(row) if p} for i, row in enumerate(rows_of(A))}
        self.columns = {j: {i for i, row in self.rows.items() if j in row} for j in range(A.shape[1])}

    def steps(self) -> Iterator[Step]:
        """Each takes the pivot that fills in the fewest entries, which is Markowitz's rule."""
        while candidates := [
            ((len(row) - 1) * (len(self.columns[j]) - 1), i, j)
            for i, row in self.rows.items()
            for j, p in row.items()
            if p.degree() == 0 and self._is_unit(p)
        ]:
            yield self._eliminate(*min(candidates)[1:])

    def _eliminate(self, i: int, j: int) -> Step:
        row = self.rows.pop(i)
        pivot = row.pop(j)
        column = {k: self.rows[k].pop(j) for k in sorted(self.columns.pop(j) - {i})}
        for place, p in row.items():
            self.columns[place].discard(i)
            quotient = p / pivot[0]
            for k, q in column.items():
                if entry := self.rows[k].pop(place, 0) - q * quotient:
                    self.rows[k][place] = entry
                    self.columns[place].add(k)
                else:
                    self.columns[place].discard(k)
        return Step(i, j, pivot, row, column)

    def rest(self) -> PolyMatrix:
        """The Schur complement, on the remaining `rows` and `columns`."""
        zero = ring_of(self._model).poly([])
        rows = ([row.get(j, zero) for j in self.columns] for row in self.rows.values())
        return with_rows(self._model, rows, len(self.columns))
