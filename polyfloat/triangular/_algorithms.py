"""Algorithms 1 to 4 and 1' to 4' of Henrion and Šebek, "Reliable Numerical Methods for Polynomial Matrix
Triangularization". They differ in the representation, in whether pivot degrees are minimized, and in the degrees tried.

The constant matrix is triangularized one block of rows at a time. The size of each set C_i comes from the singular
values of its block: the diagonal of a plain QR hides a dependent row when a common zero lies outside the unit circle.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from polyfloat._arrays import (
    Array,
    Reflectors,
    joined,
    least_squares,
    padded,
    product,
    singular_values,
    svd,
    times,
    trimmed,
)
from polyfloat._decisions import Judge
from polyfloat._progress import report
from polyfloat.pencil._minimal_basis import by_sylvester
from polyfloat.triangular._representations import Representation


class ColumnSet(NamedTuple):
    """The set C_i: orthonormal columns of U whose products with A start in this row, and their entries there."""

    row: int
    columns: Array
    entries: Array


class Triangular(NamedTuple):
    T: Array
    U: Array
    pivots: list[int]

    @property
    def degrees(self) -> list[int]:
        return pivot_degrees(self.T, self.pivots)


def pivot_degrees(T: Array, pivots: list[int]) -> list[int]:
    return [int(np.flatnonzero(T[:, row, j]).max(initial=0)) for j, row in enumerate(pivots)]


def _for_unknowns(M: Array, real: bool) -> Array:
    """Complex equations in real unknowns are twice as many real equations."""
    return np.vstack([M.real, M.imag]) if real and np.iscomplexobj(M) else M


def column_sets(representation: Representation, A: Array, degree: int, judge: Judge) -> list[ColumnSet]:
    """Steps 1 to 3: the sets that are not empty. Their rows are the epsilon-shape."""
    Z, sets = np.eye((degree + 1) * A.shape[2], dtype=A.dtype, order="F"), []
    for row in range(A.shape[1]):
        if not Z.shape[1]:
            break
        report("Rows of the constant matrix", row, A.shape[1])
        block = representation.block(row)
        equations = _for_unknowns(block, np.isrealobj(A))
        entries = times(equations, Z) if row else equations
        Q = Reflectors(entries.conj().T)
        size = judge.rank(singular_values(Q.R), "the shape of the triangular form", most=len(block))
        Z = Q.right(Z, overwrite=True)
        if size < len(Q.R):
            Z[:, : len(Q.R)] = times(Z[:, : len(Q.R)], svd(Q.R)[0])
        if size:
            sets.append(ColumnSet(row, Z[:, :size], times(block, Z[:, :size])))
        Z = Z[:, size:]
    return sets


def least_degree(C: Array, monomial: bool, real: bool, judge: Judge) -> tuple[Array, int]:
    """Step 2 of Procedure 1: the combination of the columns that has least degree, and that degree.

    By Lemma 4 the columns span the multiples ``g q`` with ``deg q`` below their number.
    """
    count = C.shape[1]
    C = C[: judge.length(C, "the degree of a pivot", least=count)]
    degree = len(C) - count
    if count == 1:
        return np.ones(1), degree
    if not monomial:
        return svd(_for_unknowns(C[degree + 1 :], real))[2][:, -1], degree
    C = C.real if real else C
    g = np.ones(1)
    if degree:
        # Every shift of g is orthogonal to the complement of the span. Using them all keeps large zeros of g accurate.
        shifts = sliding_window_view(svd(C)[0][:, count:].conj(), degree + 1, axis=0).reshape(-1, degree + 1)
        g = svd(Reflectors(shifts).R)[2][:, -1]
    v = least_squares(C, np.concatenate([g, np.zeros(count - 1)]))
    return v / np.linalg.norm(v), degree


def sets_by_sweeps(
    A: Array, rank: int, represent: Callable[[int], Representation], degrees: Iterable[int], judge: Judge
) -> tuple[list[ColumnSet], Array, bool]:
    """The sets at the first of these degrees that gives enough, with their entries in a basis of ascending degree.

    Also a minimal basis of the kernel, and whether that basis of the entries is the powers of s.
    """
    kernel = by_sylvester(A, rank, judge)
    for degree in degrees:
        if degree + 1 >= len(kernel):
            representation = represent(degree)
            sets = column_sets(representation, A, degree, judge)
            if len(sets) >= rank:
                break
    graded = [each._replace(entries=representation.graded(each.entries)) for each in sets]
    return graded, kernel, representation.monomial


def triangular_form(
    A: Array, rank: int, sets: list[ColumnSet], kernel: Array, monomial: bool, unimodular: bool, judge: Judge
) -> Triangular:
    """``A U = T``, lower triangular. The last columns of U are a basis of the kernel (Corollary 1)."""
    n = A.shape[2]
    if len(sets) != rank or kernel.shape[2] != n - rank:
        judge.doubt(f"the triangular form has {len(sets)} pivots, but values at points give the rank {rank}")
    sets = sets[:rank]
    columns, lengths = [], []
    for _, basis, entries in sets:
        v, degree = np.eye(basis.shape[1])[0], len(entries) - 1
        if unimodular:
            v, degree = least_degree(entries, monomial, np.isrealobj(A), judge)
        columns.append(times(basis, v[:, None]).reshape(-1, n, 1))
        lengths.append(degree + 1)
    missing = np.zeros((1, n, n - len(columns) - kernel.shape[2]), A.dtype)
    U = joined([*columns, missing, kernel], 2)
    T = product(A, U)
    T[:, :, len(sets) :] = 0
    for j, ((row, _, _), length) in enumerate(zip(sets, lengths)):
        T[:, :row, j] = T[length:, row, j] = 0
    return Triangular(T, U, [row for row, _, _ in sets])


def hermite_step(form: Triangular) -> Triangular:
    """Make the pivots monic, and reduce the entries on their left by Euclidean division."""
    m = form.T.shape[1]
    M = joined([form.T, form.U], 1)
    for j, row in enumerate(form.pivots):
        degree = int(np.flatnonzero(M[:, row, j]).max(initial=0))
        M[:, :, j] /= M[degree, row, j]
        M[degree, row, j] = 1
        quotients = np.zeros((max(len(M) - degree, 1), 1, j), M.dtype)
        rest = M[:, row, :j].copy()
        for k in reversed(range(len(rest) - degree)):
            quotients[k, 0] = rest[k + degree]
            rest[k : k + degree + 1] -= np.outer(M[: degree + 1, row, j], rest[k + degree])
        change = product(trimmed(quotients).transpose(0, 2, 1), trimmed(M[:, :, j][:, None])).transpose(0, 2, 1)
        M = padded(M, len(change))
        M[: len(change), :, :j] -= change
        M[degree:, row, :j] = 0
        M = trimmed(M)
    return Triangular(M[:, :m], M[:, m:], form.pivots)
