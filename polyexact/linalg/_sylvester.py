"""Kernels and solutions over Q from the Sylvester matrix, whose rows are the coefficients of ``s^k A[j]``.

Its entries are as short as those of A, so it suits few rows of high degree, where Krylov vectors grow long.
Take its rows by k and then by j. The first dependent one of each j is a pivot of the kernel's Popov basis.
An image finds them. The rows that are independent there are independent over Q, so if the dependencies hold
exactly, no kernel vector has been missed.
"""

from collections.abc import Iterator
from typing import Any

from flint import fmpq_mat, fmpq_poly, fmpz_mat, nmod_mat

from polyexact._progress import report
from polyexact.linalg._basis import degree_bound, popov_pivots
from polyexact.linalg._modular import MAX_ORDER, Declined, Profile, first_prime, independent_columns, is_unlucky
from polyexact.linalg._product import largest_bits, product
from polyexact.rings._rationals import RATIONALS
from polyexact.values._blocks import vstack
from polyexact.values._internal import rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix


def suits_sylvester(A: PolyMatrix, profile: Profile) -> bool:
    """Whether this system is predicted to be quicker than the smaller Krylov system with its longer entries.

    Both are solved by lifting, whose step costs the square of the order times the words of an entry, plus two.
    """
    rank, bits = len(profile.rows), largest_bits(A)
    total = degree_bound(submatrix(A, columns=profile.columns))
    degree = total / (A.shape[0] - rank)
    krylov = total**2 * (3 + degree * rank * (bits + 2) / 60)
    sylvester = (total + rank * (degree + 1)) ** 2 * (2 + bits / 30)
    if is_unlucky():
        return total % 2 == 1  # so that tests meet both
    return sylvester < krylov


def by_sylvester(A: PolyMatrix, B: PolyMatrix, profile: Profile) -> tuple[PolyMatrix, PolyMatrix]:
    """The Popov basis of the left kernel, and the X of least degree with ``X A = B``."""
    m, corank = A.shape[0], A.shape[0] - len(profile.rows)
    both = submatrix(vstack(A, B), columns=profile.columns)
    columns = [RATIONALS.clear(column)[0] for column in rows_of(both.T)]
    for top in _trial_degrees(submatrix(both, range(m)), corank):
        report("Sylvester system", top)
        size = m * (top + 1)
        equations = _equations(columns, m, top)
        if max(size, len(equations)) > MAX_ORDER:
            break
        free = independent_columns(nmod_mat(fmpz_mat(equations), first_prime()))
        pivots: dict[int, int] = {}
        for index in sorted(set(range(size)).difference(free)):
            pivots.setdefault(index % m, index)
        if len(pivots) == corank and all(index < size for index in free):
            leads = [pivots[j] for j in sorted(pivots)]
            return _solved(A, B, equations, free if B.shape[0] else [i for i in free if i < max(leads)], leads, size)
    raise Declined


def _trial_degrees(A: PolyMatrix, corank: int) -> Iterator[int]:
    """Ascending, so that a small answer costs little. A generic kernel shares the degree of the minors out evenly."""
    total = degree_bound(A)
    generic = -(-total // corank)
    yield from sorted({generic // 16, generic // 4, generic, min(2 * generic, total), total})


def _equations(columns: list[list[Any]], m: int, top: int) -> list[list[Any]]:
    """The Sylvester matrix transposed, with the right-hand sides last. Each column holds entries of A, then of B."""
    equations = []
    for column in columns:
        entries, sides = column[:m], column[m:]
        height = max([top + max(map(len, entries)), *map(len, sides)])
        # Equation t is a window on the coefficients of all entries, by descending power.
        descending = [p[k] for k in range(height - 1, -top - 1, -1) for p in entries]
        for t in range(height):
            start = m * (height - 1 - t)
            equations.append(descending[start : start + m * (top + 1)] + [p[t] for p in sides])
    return equations


def _solved(
    A: PolyMatrix, B: PolyMatrix, equations: list[list[Any]], free: list[int], leads: list[int], size: int
) -> tuple[PolyMatrix, PolyMatrix]:
    """Express the leading monomials and the right-hand sides by the free monomials, and check the outcome."""
    m, wanted = A.shape[0], leads + list(range(size, size + B.shape[0]))
    system = [[equation[i] for i in free] for equation in equations]
    image = nmod_mat(fmpz_mat(len(system), len(free), [c for row in system for c in row]), first_prime())
    chosen = independent_columns(image.transpose())
    square = fmpq_mat(len(free), len(free), [c for e in chosen for c in system[e]])
    sides = fmpq_mat(len(free), len(wanted), [equations[e][i] for e in chosen for i in wanted])
    rows = []
    for index, solution in zip(wanted, square.solve(sides).transpose().tolist()):
        coefficients = [0] * size
        for i, c in zip(free, solution):
            coefficients[i] = c if index >= size else -c
        if index < size:
            coefficients[index] = 1
        rows.append([fmpq_poly(coefficients[j::m]) for j in range(m)])
    kernel, X = with_rows(A, rows[: len(leads)], m), with_rows(A, rows[len(leads) :], m)
    expected = [index % m for index in leads], tuple(index // m for index in leads)
    if (popov_pivots(kernel), kernel.row_degrees) != expected or not product(kernel, A).is_zero or product(X, A) != B:
        raise Declined
    return kernel, X
