"""Linearization, and Van Dooren's staircase form of a pencil ``sE - A`` by unitary transformations."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from polyfloat._arrays import (
    Array,
    Reflectors,
    column_degrees,
    least_squares,
    norm,
    padded,
    require_memory,
    singular_values,
    svd,
    times,
    transposed,
)
from polyfloat._decisions import Judge
from polyfloat._progress import report

_LARGE = 24  # below it, a decomposition at each step is as fast
_INVERTIBLE, _CLEAR, _WELL_CONDITIONED = 1e-7, 1e-3, 0.01
_STEP, _LEADING = "a step of the staircase", "the rank of a leading coefficient"


def chain_lengths(P: Array) -> Array:
    lengths: Array = np.maximum(column_degrees(transposed(P)), 1)
    return lengths


def linearize(P: Array, lengths: Array) -> tuple[Array, Array]:
    """E and A of Horner's rule for ``P x = 0``, with ``lengths[i]`` equations for row i.

    The unknowns are x and the partial sums, which have lower degree. So the pencil has the finite zeros and the right
    minimal indices of P. If the lengths all equal d it also has the elementary divisors at infinity, and each left
    minimal index is larger by ``d - 1``.
    """
    m, n = P.shape[1:]
    size = int(lengths.sum())
    require_memory(size, n + size - m, 3 * P.itemsize, "a matrix of lower degree", "pencil")
    P = padded(P, int(lengths.max(initial=1)) + 1)
    if len(P) == 2:
        return P[1], -P[0]
    E, A = (np.zeros((size, n + size - m), P.dtype) for _ in "EA")
    row = 0
    for i, length in enumerate(lengths):
        E[row, :n] = P[length, i]
        A[row : row + length, :n] = -P[length - 1 :: -1, i]
        links = np.arange(row, row + length - 1)
        A[links, n + links - i] = E[links + 1, n + links - i] = 1
        row += length
    return E, A


@dataclass
class Staircase:
    """``Q^H (sE - A) Z``, block upper triangular. Step k has the shape ``steps[k]``: its block of E is zero and its
    block of A has full row rank. In what remains after the steps, E has full column rank."""

    E: Array
    A: Array
    Q: Array
    Z: Array
    steps: list[tuple[int, int]]

    @property
    def corner(self) -> tuple[int, int]:
        return sum(rows for rows, _ in self.steps), sum(columns for _, columns in self.steps)

    @property
    def rest(self) -> tuple[Array, Array]:
        i, j = self.corner
        return self.E[i:, j:], self.A[i:, j:]

    @property
    def indices(self) -> list[int]:
        """The right minimal indices."""
        return [k for k, (rows, columns) in enumerate(self.steps) for _ in range(columns - rows)]

    @property
    def infinite_divisors(self) -> list[int]:
        following = [columns for _, columns in self.steps[1:]] + [0]
        return [k + 1 for k, (rows, _) in enumerate(self.steps) for _ in range(rows - following[k])]

    def kernel(self) -> Array:
        """A minimal basis of the right kernel, by back substitution from each step that is wider than high."""
        basis = np.zeros((max(self.indices, default=0) + 1, len(self.Z), len(self.indices)), self.A.dtype)
        (i, j), found = self.corner, len(self.indices)
        for rows, columns in reversed(self.steps):
            i, j = i - rows, j - columns
            here, across = slice(j, j + columns), slice(i, i + rows)
            known = -self.A[across] @ basis
            known[1:] += self.E[across] @ basis[:-1]
            block = self.A[across, here]
            basis[:, here] = least_squares(block, np.eye(rows)) @ known
            basis[0, here, found - columns + rows : found] = svd(block)[2][:, rows:]
            found -= columns - rows
        result: Array = self.Z @ basis
        return result


class _Pencil:
    """E and A under unitary transformations, stored so that LAPACK changes both in place with one call.

    What remains to be reduced starts at row i and column j. ``inverse`` is a left inverse of the independent columns
    of what remains of E, padded with zeros, or None.
    """

    def __init__(self, E: Array, A: Array, transforms: bool) -> None:
        kind, (m, n) = np.result_type(E, A), E.shape
        self._stacked = np.array(np.vstack([E, A]), kind, order="F")
        self._interleaved = self._stacked.reshape((m, 2 * n), order="F")
        self.E, self.A = self._stacked[:m], self._stacked[m:]
        self.Q, self.Z = (np.eye(size * transforms, size, dtype=kind, order="F") for size in (m, n))
        self.inverse: Array | None = None
        self.least = 0.0  # a lower bound on the singular values of those columns
        self.i = self.j = 0

    def rotate_columns(self, V: Array) -> None:
        for M in (self._stacked, self.Z):
            M[:, self.j :] = times(M[:, self.j :], V)

    def rotate_rows(self, U: Array) -> None:
        rest = self._interleaved[self.i :, 2 * self.j :]
        rest[:] = times(U.conj().T, rest)
        self.Q[:, self.i :] = times(self.Q[:, self.i :], U)

    def reflect_columns(self, reflectors: Reflectors) -> None:
        reflectors.right_in_place(self._stacked[:, self.j :])
        reflectors.right_in_place(self.Z[:, self.j :])
        if self.inverse is not None:
            reflectors.left_in_place(self.inverse[:, self.i :], skip=self.j)

    def reflect_rows(self, reflectors: Reflectors) -> None:
        reflectors.left_in_place(self._interleaved[:, 2 * self.j :], skip=self.i)
        reflectors.right_in_place(self.Q[:, self.i :])
        if self.inverse is not None:
            reflectors.right_in_place(self.inverse[:, self.i :])


def _lost_directions(pencil: _Pencil, inverse: Array, count: int) -> tuple[Reflectors, Array]:
    """What remains of E can be singular only on the vectors that it took to the ``count`` rows of the last step.

    The values are upper bounds on its least singular values, and they vanish where those do.
    """
    i, j = pencil.i, pencil.j
    E, inverse = pencil.E[i - count :, j:], inverse[j:, i - count :]
    guesses = inverse[:, :count]
    X = guesses + inverse @ (np.eye(len(E), count) - E @ guesses)
    X = X / size if count == 1 and (size := norm(X)) else np.linalg.qr(X)[0]
    images = E[count:] @ X
    return Reflectors(X), np.array([norm(images)]) if count == 1 and len(images) else singular_values(images)


def _null_columns(pencil: _Pencil, last_rows: int | None, full_row_rank: bool, judge: Judge) -> int:
    """Turn the null space of what remains of E into its first columns, and return their number."""
    E = pencil.E[pencil.i :, pencil.j :]
    rows, columns = E.shape
    least = rows if full_row_rank else columns - (columns if last_rows is None else last_rows)

    def nullity(values: Array) -> int:
        return int(columns) - judge.rank(values, _LEADING, least=least, chained=True)

    null = None
    if last_rows == 0:
        return 0
    if last_rows and last_rows <= columns and pencil.inverse is not None:
        directions, values = _lost_directions(pencil, pencil.inverse, last_rows)
        if values.max(initial=0) <= judge.settings.threshold or (len(values) == last_rows and values[-1] > _CLEAR):
            null = nullity(np.concatenate([np.ones(columns - last_rows), values]))
            if null == last_rows:
                pencil.reflect_columns(directions)
            if null in (0, last_rows):
                return null
    U, values, V = svd(E)
    null = nullity(values) if null is None else null
    rank, pencil.inverse = columns - null, None
    if null:
        pencil.rotate_columns(V[:, ::-1])
    if null and rank >= _LARGE and values[rank - 1] > _INVERTIBLE:
        pencil.least = values[rank - 1]
        pencil.inverse = np.zeros(pencil.E.shape[::-1], E.dtype, order="F")
        pencil.inverse[pencil.j + null :, pencil.i :] = (U[:, :rank] / values[:rank]).conj().T[::-1]
    return null


def _compressed_rows(pencil: _Pencil, columns: int, judge: Judge) -> int:
    """Turn the range of the first columns of what remains of A into its first rows, and return their number."""
    block = pencil.A[pencil.i :, pencil.j : pencil.j + columns]
    if pencil.inverse is None:
        U, values, _ = svd(block)
        pencil.rotate_rows(U)
        return judge.rank(values, _STEP, chained=True)
    U, values = (block, np.array([norm(block)])) if columns == 1 else np.linalg.svd(block, full_matrices=False)[:2]
    rows = judge.rank(values, _STEP, chained=True)
    if rows:
        pencil.reflect_rows(Reflectors(U[:, :rows]))
    return rows


def _along_one_chain(pencil: _Pencil, inverse: Array, judge: Judge) -> int:
    """Take the steps of a single chain for as long as it goes on, and return their number.

    With E made ``[0, I; 0, 0]``, they are the columns of one Hessenberg form. That is no unitary transformation, so it
    is for a well-conditioned E alone. The rows below I are a plant's outputs, and the chain ends where they see it.
    """
    i, j = pencil.i, pencil.j
    E, A, inverse = pencil.E[i:, j:], pencil.A[i:, j:], inverse[j + 1 :, i:]
    states = len(inverse)
    outputs = Reflectors(E[:, 1:]).left(A)[states:] if len(A) > states else A[:0]
    bordered = np.vstack([np.zeros(states + 1), times(inverse, A)])
    if len(outputs):
        H, W = linalg.hessenberg(bordered, calc_q=True, check_finite=False)
        outputs = times(outputs, W)
    else:
        H = linalg.hessenberg(bordered, check_finite=False)
    links, seen = np.abs(H.diagonal(-1)), np.linalg.norm(outputs, axis=0)
    count = 0
    while count < states and judge.rank(links[count : count + 1], _STEP, chained=True):
        if len(outputs) and judge.rank(seen[count : count + 1] / links[count], _LEADING, chained=True):
            break
        count += 1
    outputs[:, :count] = 0
    E[:], A[:], pencil.inverse = np.eye(len(E), states + 1, 1), np.vstack([H[1:], outputs]), None
    pencil.i, pencil.j = i + count, j + count
    return count


def staircase(E: Array, A: Array, judge: Judge, *, full_row_rank: bool = False, transforms: bool = True) -> Staircase:
    """Split off the right minimal indices and the structure at infinity. If E has ``full_row_rank``, there is none.

    A large E takes a singular value decomposition only where some chains end and others go on. Every other step
    follows its inverse, at a quadratic cost. Without ``transforms``, only the steps and the rest are meaningful.
    """
    pencil, (m, n) = _Pencil(E, A, transforms), E.shape
    steps: list[tuple[int, int]] = []
    while pencil.j < n and not (full_row_rank and m - pencil.i == n - pencil.j):
        report("the staircase", pencil.j, n)
        columns = _null_columns(pencil, steps[-1][0] if steps else None, full_row_rank, judge)
        if not columns:
            break
        if columns == 1 and not transforms and pencil.inverse is not None and pencil.least > _WELL_CONDITIONED:
            steps += [(1, 1)] * _along_one_chain(pencil, pencil.inverse, judge)
        rows, i, j = _compressed_rows(pencil, columns, judge), pencil.i, pencil.j
        pencil.E[i:, j : j + columns] = pencil.A[i + rows :, j : j + columns] = 0
        steps.append((rows, columns))
        pencil.i, pencil.j = i + rows, j + columns
    return Staircase(pencil.E, pencil.A, pencil.Q, pencil.Z, steps)


def both_staircases(E: Array, A: Array, judge: Judge, *, transforms: bool = True) -> tuple[Staircase, Staircase]:
    """The staircase, and that of the transpose of its rest. What then remains is regular with only finite zeros."""
    right = staircase(E, A, judge, transforms=transforms)
    E, A = right.rest
    return right, staircase(E.T, A.T, judge, full_row_rank=True, transforms=transforms)
