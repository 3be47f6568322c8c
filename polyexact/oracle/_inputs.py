"""A matrix or a plant as one matrix, so that the same steps can round, disguise and shrink either."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq, fmpq_poly

from polyexact.linalg._solve import guess_profile
from polyexact.oracle._memo import once
from polyexact.rings._limits import check_degree, check_shape
from polyexact.rings._numbers import from_decimal, to_float
from polyexact.rings._rationals import RATIONALS
from polyexact.syntax._time import Time
from polyexact.systems._plants import system_matrix
from polyexact.values._blocks import hstack, vstack
from polyexact.values._internal import map_entries, polymatrix_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace, plant_of

Input: TypeAlias = PolyMatrix | StateSpace

_SHORT = 8  # significant digits


@dataclass(frozen=True)
class Packed:
    """The matrix itself, or ``[A, B; C, D]`` for a plant with so many ``states``."""

    matrix: PolyMatrix
    states: int | None = None
    dt: Time = None

    def holding(self, matrix: PolyMatrix) -> "Packed":
        return replace(self, matrix=matrix)

    def unpacked(self) -> Any:
        M, n = self.matrix, self.states
        if n is None:
            return M
        A, B, C, D = (
            submatrix(M, rows, columns)
            for rows in (range(n), range(n, M.shape[0]))
            for columns in (range(n), range(n, M.shape[1]))
        )
        return plant_of(A, B, C, D, RATIONALS, M.variable, self.dt)


def packed(X: Input) -> Packed:
    if isinstance(X, StateSpace):
        return Packed(vstack(hstack(X.A, X.B), hstack(X.C, X.D)), X.order, X.dt)
    return Packed(X)


def mapped(X: Input, function: Callable[[PolyMatrix], PolyMatrix]) -> Input:
    whole = packed(X)
    result: Input = whole.holding(function(whole.matrix)).unpacked()
    return result


def pencil_of(X: Input) -> PolyMatrix:
    pencil: PolyMatrix = once(system_matrix, X) if isinstance(X, StateSpace) else X
    return pencil


def coefficients_of(X: Input) -> Any:
    """Those of its pencil, as doubles."""
    return once(PolyMatrix.to_numpy, pencil_of(X))


def exact_double(x: float) -> fmpq:
    return fmpq(*x.as_integer_ratio())


def in_short_decimals(M: PolyMatrix) -> PolyMatrix:
    """What a file said, if each double of M reads back from a decimal of few digits. Otherwise M itself."""
    decimals = {x: f"{x:.{_SHORT - 1}e}" for x in M.to_numpy().ravel().tolist()}
    if any(float(text) != x for x, text in decimals.items()):
        return M
    return map_entries(M, lambda p: fmpq_poly([from_decimal(decimals[to_float(c)]) for c in p.coeffs()]))


def from_doubles(P: Any, variable: str) -> PolyMatrix:
    """Of a finite real array, exactly. `PolyMatrix.from_coefficients` asks each number its type, which is slow."""
    length, m, n = P.shape
    check_degree(length - 1)
    check_shape(m, n)
    rows = ([fmpq_poly(list(map(exact_double, entry))) for entry in row] for row in P.transpose(1, 2, 0).tolist())
    return polymatrix_of(rows, n, RATIONALS, variable)


def _rounded(p: fmpq_poly) -> fmpq_poly:
    if not p or (p.denom() == 1 and p.numer().height_bits() <= 53):
        return p
    return fmpq_poly([exact_double(to_float(c)) for c in p.coeffs()])


def in_doubles(A: PolyMatrix) -> PolyMatrix:
    """The matrix after each coefficient is rounded to a double."""
    return map_entries(A, _rounded)


def is_regular(X: Input) -> bool:
    """Whether the matrix, or a plant's system matrix, is square and nonsingular. An answer of yes is proven."""
    P = pencil_of(X)
    return P.shape[0] == P.shape[1] == len(guess_profile(P).rows)


def conditioning(X: Input) -> int:
    """The decade of the largest over the least nonzero singular value of a Sylvester matrix two blocks wide."""
    P = pencil_of(X)
    if P.is_zero:
        return 0
    zero = fmpq_poly()
    lines = [
        [p.right_shift(k - shift).truncate(1) if k >= shift else zero for shift in (0, 1) for p in row]
        for k in range(P.degree + 2)
        for row in rows_of(P)
    ]
    sylvester, A = with_rows(P, lines, 2 * P.shape[1]), coefficients_of(P)
    column = np.concatenate([A, 0 * A[:1]]).reshape(-1, P.shape[1])
    values = np.linalg.svd(np.hstack([column, np.roll(column, P.shape[0], axis=0)]), compute_uv=False)
    return int(math.log10(values[0] / max(values[len(guess_profile(sylvester).rows) - 1], 1e-16 * values[0])))
