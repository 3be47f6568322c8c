"""Matrices ``D (sI - M)`` over Q with a constant diagonal D. Their questions are those of the constant matrix M."""

from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from polyexact.rings._rationals import RATIONALS
from polyexact.values._internal import ring_of, rows_of
from polyexact.values._polymatrix import PolyMatrix

# One denominator for all of M may be this many times as long as those of its rows, on average.
_COMMON_DENOMINATOR_RATIO = 2


@dataclass(frozen=True)
class Pencil:
    """``M = integers / denominator``. ``is_symmetric`` says that ``D M`` is symmetric and D definite."""

    integers: fmpz_mat
    denominator: Any
    scales: list[fmpq]
    is_symmetric: bool

    @staticmethod
    def of(A: PolyMatrix) -> "Pencil | None":
        """None if A is no such pencil, or if its rows have denominators so unlike that one for all would be dear."""
        n, rows = A.shape[0], rows_of(A)
        if ring_of(A) != RATIONALS or A.shape[1] != n or any(row[i].degree() != 1 for i, row in enumerate(rows)):
            return None
        constants, own_bits = fmpq_mat(n, n), 0
        for i, row in enumerate(rows):
            entries = [(j, p) for j, p in enumerate(row) if p]
            for j, p in entries:
                if j != i and p.degree():
                    return None
                constants[i, j] = -p[0]
            own_bits += max(RATIONALS.bits(p) for _, p in entries)
        scales = [row[i][1] for i, row in enumerate(rows)]
        is_symmetric = constants == constants.transpose() and len({scale > 0 for scale in scales}) == 1
        if any(scale != 1 for scale in scales):
            constants = fmpq_mat([[c / scale for c in row] for row, scale in zip(constants.tolist(), scales)])
        integers, denominator = constants.numer_denom()
        if n * denominator.bit_length() > _COMMON_DENOMINATOR_RATIO * own_bits:
            return None
        return Pencil(integers, denominator, scales, is_symmetric)

    @cached_property
    def characteristic_polynomial(self) -> fmpq_poly:
        stretched = fmpq_poly(self.integers.charpoly())
        if self.denominator == 1:
            return stretched
        return stretched(fmpq_poly([0, self.denominator])) / self.denominator ** len(self.scales)

    def determinant(self) -> fmpq_poly:
        return self.characteristic_polynomial * prod(self.scales)

    def value_of(self, f: fmpq_poly) -> fmpz_mat:
        """A nonzero multiple of ``f(M)``, for a nonconstant f."""
        n = len(self.scales)
        *lower, lead = f(fmpq_poly([0, 1], self.denominator)).numer().coeffs()
        value = self.integers * lead
        for k in reversed(range(len(lower))):
            for i in range(n):
                value[i, i] += lower[k]
            if k:
                value *= self.integers
        return value
