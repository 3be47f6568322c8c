"""The orthogonal controllability staircase, and two quick tests of what the inputs reach."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array, Reflectors, svd
from polyfloat._decisions import Judge, Settings
from polyfloat._response import is_entrywise

_CLEAR_STEP = 1e-7  # relative to the largest entry of A
_LARGEST_MOVE = 1e-3


class Controllable(NamedTuple):
    """A is block upper Hessenberg with diagonal blocks of these sizes, and B is zero below the first."""

    A: Array
    B: Array
    C: Array
    sizes: list[int]


def controllable_part(
    A: Array, B: Array, C: Array, judge: Judge, scales: tuple[float, float], *, is_whole: bool = False
) -> Controllable:
    """``scales`` are those of A and B before any earlier reduction, against which their rounding errors count.

    If the part is known to be the whole, every step takes at least one state.
    """
    n, m = B.shape
    # One array, so that a transformation of the state is one call on the rows and one on the columns.
    M = np.block([[B, A], [np.zeros((len(C), m)), C]])
    done, block, sizes = 0, slice(0, m), []
    while done < n and block.stop > block.start:
        _lead_with_pivots(M, m, done, block)
        Q = Reflectors(M[done:n, block])
        U, values, _ = svd(Q.R)
        size = judge.rank(values, "the order of a realization", scale=scales[not done], least=int(is_whole))
        M[done:n, block.start :] = Q.left(M[done:n, block.start :])
        M[:, m + done :] = Q.right(M[:, m + done :])
        if size < len(U):
            M[done : done + len(U)] = U.conj().T @ M[done : done + len(U)]
            M[:, m + done : m + done + len(U)] = M[:, m + done : m + done + len(U)] @ U
        M[done + size : n, block] = 0
        block, done = slice(m + done, m + done + size), done + size
        sizes += [size] * bool(size)
    return Controllable(M[:done, m : m + done], M[:done, :m], M[n:, m : m + done], sizes)


def _lead_with_pivots(M: Array, inputs: int, done: int, block: slice) -> None:
    """Put first the states that the block reaches most. Reflectors then keep zeros zero, and small entries accurate."""
    reached = M[done : M.shape[1] - inputs, block]
    pivots = linalg.get_lapack_funcs("getrf", [reached])(reached)[1]
    for here, there in enumerate(pivots + done, done):
        if here != there:
            M[[here, there]] = M[[there, here]]
            M[:, [inputs + here, inputs + there]] = M[:, [inputs + there, inputs + here]]


def distances(A: Array, B: Array) -> Array:
    """For each state, the fewest nonzero entries that lead to it from an input. Infinite where none do."""
    found, links = np.full(len(A), np.inf), A != 0
    fresh, length = B.any(axis=1), 1
    while fresh.any():
        found[fresh] = length
        fresh, length = links[:, fresh].any(axis=1) & np.isinf(found), length + 1
    return found


def is_clearly_controllable(A: Array, B: Array, centre: complex, settings: Settings) -> bool:
    """Whether one mixture of the inputs reaches every state, by steps that errors of the tolerated size hardly move.

    A step that is only amplified rounding error moves by all of its size. For one input, the staircase is LAPACK's
    Hessenberg form of ``[0, 0; b, A]``. A is the caller's matrix less ``centre`` times the identity, and the
    columns of B have about the size 1.
    """
    random, size = np.random.default_rng(0), np.abs(A).max(initial=0) or 1.0
    order = np.argsort(distances(A, B), kind="stable")  # a chain is then in Hessenberg form already
    M = np.zeros((len(A) + 1, len(A) + 1), np.result_type(A, B))
    M[1:, 0], M[1:, 1:] = (B[order] * random.uniform(1, 2, B.shape[1])).sum(axis=1), A[np.ix_(order, order)] / size
    steps = _hessenberg_steps(M)
    if not steps.min(initial=1) > max(_CLEAR_STEP, 100 * settings.threshold):
        return False
    sizes = np.abs(M + np.diag([0] + [centre / size] * len(A)))
    errors = max(settings.threshold, 100 * EPS) * (sizes if is_entrywise(settings) else sizes.max())
    again = _hessenberg_steps(M + errors * random.uniform(-1, 1, M.shape))
    return bool((np.abs(again - steps) < _LARGEST_MOVE * steps).all())


def _hessenberg_steps(M: Array) -> Array:
    reduced = linalg.get_lapack_funcs("gehrd", [M])(M, lwork=64 * len(M) + 4200)[0]
    return np.asarray(np.abs(np.diag(reduced, -1)))
