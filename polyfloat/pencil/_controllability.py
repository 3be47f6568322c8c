"""The orthogonal controllability staircase, and two quick tests of what the inputs reach."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from polyfloat._arrays import EPS, Array, Reflectors, svd
from polyfloat._decisions import DEFAULT_RTOL, Judge, Outcome, Settings, decide
from polyfloat._response import is_entrywise

_CLEAR_STEP = 1e-7  # relative to the largest entry of A
_LARGEST_MOVE = 1e-3
_TWINS, _MOST_CORRECTIONS = 2, 8

Matrices = tuple[Array, Array, Array]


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


def minimal_part(A: Array, B: Array, C: Array, size: float, judge: Judge) -> Matrices:
    """The part that is seen and reached. If that is all, it keeps its coordinates, and with them its exact zeros."""
    F, H, G, _ = controllable_part(A.T, C.T, B.T, judge, (size, 1.0))
    seen = (A, B, C) if len(F) == len(A) else (F.T, G.T, H.T)
    F, G, H, _ = controllable_part(*seen, judge, (size, 1.0))
    if len(F) == len(A):
        return A, B, C
    F, G, H = (np.where(np.abs(M) > 8 * EPS * scale, M, 0) for M, scale in ((F, size), (G, 1), (H, 1)))
    return F, G, H


def decided_minimal_part(plant: Matrices, size: float, largest: float, settings: Settings) -> Outcome[Matrices]:
    """``size`` is the norm of the caller's A, and ``largest`` its largest entry.

    Each step magnifies the errors of those before. So with a tolerance, a step also counts as zero if errors well
    within it change that step by half.
    """
    if settings.adaptive or settings.threshold < DEFAULT_RTOL:
        A, B, C = plant
        return decide(lambda run: minimal_part(run.data(A), run.data(B), run.data(C), size, run), settings)
    random = np.random.default_rng(0)
    forced: list[int] = []
    errors = [settings.threshold / 3 * scale * (M != 0) for M, scale in zip(plant, (largest, 1, 1))]
    twins = [[M + E * random.uniform(-1, 1, M.shape) for M, E in zip(plant, errors)] for _ in range(_TWINS)]
    for _ in range(_MOST_CORRECTIONS):
        part = minimal_part(*plant, size, judge := Judge(settings, forced))
        ranks = [decision.rank for decision in judge.decisions]
        others = [Judge(settings, ranks) for _ in twins]
        for (A, B, C), other in zip(twins, others):
            minimal_part(A, B, C, size, other)
        forced = _without_first_unstable_step(judge, others)
        if not forced:
            break
    else:
        judge.doubt("errors within the tolerance change the order of a realization")
    return Outcome(part, judge)


def _without_first_unstable_step(judge: Judge, others: list[Judge]) -> list[int]:
    """The ranks up to the first that keeps a value which the other runs move by half, and that one less. Or none."""
    for index, (_, values, rank, *_) in enumerate(judge.decisions):
        if rank:
            moved = max(abs(other.decisions[index].values[rank - 1] - values[rank - 1]) for other in others)
            if 2 * moved > values[rank - 1]:
                return [decision.rank for decision in judge.decisions[:index]] + [rank - 1]
    return []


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
