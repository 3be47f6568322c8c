"""Minimal bases of the right kernel of a balanced matrix, by the staircase form or by Sylvester matrices."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from polyfloat._arrays import Array, backward_error, column_degrees, joined, padded, svd, times, toeplitz, transposed
from polyfloat._decisions import Judge, Outcome, Settings, decide, first_reliable
from polyfloat.pencil._staircase import chain_lengths, linearize, staircase

METHODS = ("pencil", "sylvester")


def degree_bound(P: Array, order: int) -> int:
    """No minor of this order has a higher degree."""
    return min(int(np.sort(np.maximum(column_degrees(M), 0))[::-1][:order].sum()) for M in (P, transposed(P)))


def _by_pencil(P: Array, rank: int, judge: Judge) -> Array:
    K = staircase(*linearize(judge.data(P), chain_lengths(P)), judge).kernel()[:, : P.shape[2]]
    scale = np.linalg.norm(K, axis=(0, 1))
    return _checked(P, K / np.where(scale > 0, scale, 1), rank, judge)


def by_sylvester(P: Array, rank: int, judge: Judge) -> Array:
    """Null vectors of Sylvester matrices of growing degree, orthogonal to the shifts of those found before."""
    X, n = judge.data(P), P.shape[2]
    found: list[Array] = []
    for degree in range(degree_bound(P, rank) + 1):
        if len(found) == n - rank:
            break
        shifts = [toeplitz(x, degree + 1 - len(x)) for x in found]
        known = np.hstack([np.zeros(((degree + 1) * n, 0), P.dtype), *shifts])
        fresh = svd(known)[0][:, known.shape[1] :]
        _, values, V = svd(times(toeplitz(X, degree), fresh))
        wanted = n - rank - len(found)
        kept = judge.rank(padded(values, len(V)), "a minimal index", least=len(V) - wanted)
        found += [x.reshape(degree + 1, n, 1) for x in (fresh @ V[:, kept:]).T]
    return _checked(P, joined([np.zeros((1, n, 0), P.dtype), *found], 2), rank, judge)


def _checked(P: Array, K: Array, rank: int, judge: Judge) -> Array:
    if K.shape[2] != P.shape[2] - rank:
        judge.doubt(f"the kernel has {K.shape[2]} vectors, but values at points give the rank {rank}")
    judge.check(backward_error(P, K, np.zeros((1, P.shape[1], K.shape[2]))), "the residual of the kernel")
    return K


BASES = {"pencil": _by_pencil, "sylvester": by_sylvester}


def minimal_basis(P: Array, rank: int, settings: Settings, method: str = "auto") -> Outcome[Array]:
    """Columns of unit norm and ascending degree. ``"auto"`` takes the first method that has no doubt."""
    if rank == P.shape[2]:
        return Outcome(np.zeros((1, rank, 0), P.dtype), Judge(settings))

    def attempts() -> Iterator[Outcome[Array]]:
        for name in METHODS if method == "auto" else [method]:
            yield decide(partial(BASES[name], P, rank), settings)

    return first_reliable(attempts())
