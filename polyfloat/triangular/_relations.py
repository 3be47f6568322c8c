"""The Hermite form of a matrix P of full row rank, read off its zeros without any division of polynomials.

The regular part ``sE - A`` of the staircase form holds the finite zeros of P, and gives each row i a vector ``g_i``.
A column h is a combination of the columns of P exactly if ``sum(h_i(A E^-1) g_i) == 0``. So the Hermite form lists
the first linear relations in the Krylov sequences of the ``g_i``, taken from the last row up. Unitary transformations
to Hessenberg form find them, as they find the controllable part of a plant.
"""

from typing import NamedTuple

import numpy as np

from polyfloat._arrays import Array, Reflectors, least_squares, norm, padded, svd, times, toeplitz
from polyfloat._decisions import Judge
from polyfloat._progress import report
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.pencil._staircase import chain_lengths, linearize, staircase


class Hessenberg(NamedTuple):
    """E is upper triangular. A is block upper triangular, with a Hessenberg block for each row of P from the last.

    The orders of the blocks are the ``degrees`` of the pivots. The column i of G ends at the start of its block.
    """

    E: Array
    A: Array
    G: Array
    degrees: list[int]
    right_indices: list[int]
    steps: int  # of the staircase


def hessenberg_form(P: Array, judge: Judge) -> Hessenberg:
    lengths = chain_lengths(P)
    form = staircase(*linearize(P, lengths), judge)
    rows, count = P.shape[1], min(form.rest[0].shape)
    if len(form.indices) != P.shape[2] - rows:
        judge.doubt(f"the staircase gives the rank {P.shape[2] - len(form.indices)}, but values at points give {rows}")
    E, A = (np.array(M[len(M) - count :]) for M in form.rest)
    G = form.Q[np.cumsum(lengths) - 1, len(form.Q) - count :].conj().T
    degrees, k = [0] * rows, 0
    for row in reversed(range(rows)):
        vector = G[:, row]
        while k < count and judge.rank(np.array([norm(vector[k:])]), "the degree of a pivot", chained=True):
            report("Hessenberg form", k, count)
            _advance(E, A, G, vector, k)
            degrees[row] += 1
            vector = A[:, k]
            k += 1
        vector[k:] = 0
    if k < count:
        judge.doubt("a zero is lost in rounding errors")
    return Hessenberg(E, A, G, degrees, form.indices, len(form.steps))


def _advance(E: Array, A: Array, G: Array, vector: Array, k: int) -> None:
    """Clear the vector below row k by a reflection of the rows, and column k of E by one of the columns.

    The largest entry is moved to the front first. Then small entries keep their relative accuracy.
    """
    rows = _largest_first(vector[k:]) + k
    left = Reflectors(vector[rows, None])
    for M in (E, A, G):
        M[k:] = left.left(M[rows])
    solution = least_squares(E[k:, k:], np.eye(len(E) - k, 1))
    columns = _largest_first(solution[:, 0])
    right = Reflectors(solution[columns])
    for M in (E, A):
        M[:, k:] = right.right(M[:, columns + k])
    vector[k + 1 :] = E[k + 1 :, k] = 0


def _largest_first(vector: Array) -> Array:
    return np.argsort(-np.abs(vector), kind="stable")


def relations(form: Hessenberg) -> Array:
    """The Hermite form. ``basis[k]`` is the polynomial column that stands for the k-th coordinate vector."""
    E, A, G, degrees = form[:4]
    rows, length = len(degrees), max(degrees, default=0) + 1
    H, basis = np.zeros((length, rows, rows), E.dtype), np.zeros((len(E), length, rows), E.dtype)
    k = 0
    for row in reversed(range(rows)):
        below = np.arange(row + 1, rows)
        column, divisors = -np.tensordot(G[:k, row], basis[:k], 1), G[:, row]
        column[0, row] = 1
        for _ in range(degrees[row]):
            basis[k] = column / divisors[k]
            column, divisors = -np.tensordot(A[: k + 1, k], basis[: k + 1], 1), A[:, k]
            column[1:] += np.tensordot(E[: k + 1, k], basis[: k + 1, :-1], 1)
            # The factor s may have raised an entry to the degree of the pivot in its row.
            column -= H[:, :, below] @ column[degrees[row + 1 :], below]
            k += 1
        H[:, :, row] = column / column[degrees[row], row]
        H[degrees[row], row, row] = 1
    return H


def cofactor(P: Array, H: Array, form: Hessenberg) -> Array:
    """The shortest X with ``P X = H``. The right minimal indices give the rank of the Sylvester matrix."""
    rows, n = P.shape[1:]
    degree = min(degree_bound(P, min(rows, n - 1)), len(H) - 1 + form.steps)
    length = max(len(P) + degree, len(H))
    S, target = toeplitz(padded(P, length - degree), degree), padded(H, length).reshape(length * rows, rows)
    nullity = sum(max(degree + 1 - index, 0) for index in form.right_indices)
    if not nullity:
        return least_squares(S, target).reshape(degree + 1, n, rows)
    left, values, right = svd(S)
    rank = min(S.shape[1] - nullity, len(values))
    solution = times(right[:, :rank] / values[:rank], times(left[:, :rank].conj().T, target))
    return solution.reshape(degree + 1, n, rows)
