"""Which zeros of a transfer function in factors cancel poles."""

import numpy as np

from polyfloat._arrays import Array
from polyfloat._decisions import Judge, Outcome, Settings, decide
from polyfloat._systems import Factored


def _distances(zeros: Array, poles: Array) -> Array:
    """Relative to the larger of the two."""
    sizes = np.maximum(np.abs(zeros), np.abs(poles))
    distances: Array = np.abs(zeros - poles) / np.where(sizes > 0, sizes, 1)
    return distances


def _pairs(zeros: Array, poles: Array) -> tuple[list[int], list[int]]:
    """The indices of a zero and a pole for each pair, the closest first."""
    table = _distances(zeros[:, None], poles)
    rows, columns = [], []
    for _ in range(min(table.shape)):
        i, j = divmod(int(table.argmin()), len(poles))
        rows.append(i)
        columns.append(j)
        table[i] = table[:, j] = np.inf
    return rows, columns


def cancelled(G: Factored, settings: Settings) -> Outcome[Factored]:
    if not G.gain:
        return Outcome(Factored([], [], 0, G.variable, G.dt), Judge(settings))
    rows, columns = _pairs(G.zeros, G.poles)

    def run(judge: Judge) -> Factored:
        zeros, poles = judge.data(G.zeros[rows], keep_zeros=True), judge.data(G.poles[columns], keep_zeros=True)
        apart = judge.rank(_distances(zeros, poles)[::-1], "the distance of a zero from a pole")
        count = len(rows) - apart
        kept_zeros, kept_poles = np.delete(G.zeros, rows[:count]), np.delete(G.poles, columns[:count])
        return Factored(kept_zeros, kept_poles, G.gain, G.variable, G.dt)

    return decide(run, settings)
