"""polyfloat beside SLICOT, through Slycot, on plants and pencils of 100 to 400 states."""

import tracemalloc
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from statistics import median

import numpy as np
from scipy import linalg

import polyfloat as pf
from benchmarks.lapack import Call, seconds
from benchmarks.table import Table

ORDERS = (100, 200, 400)
PORTS = 3


def dense_plant(order, random):
    shapes = (order, order), (order, PORTS), (PORTS, order)
    return *(random.standard_normal(shape) for shape in shapes), np.zeros((PORTS, PORTS))


def rod(order):
    """Heated at one end, and sensed at the other."""
    A = (np.eye(order, k=1) + np.eye(order, k=-1) - 2 * np.eye(order)) * (order + 1) ** 2
    return A, np.eye(order, 1), np.eye(1, order, order - 1), np.zeros((1, 1))


def _rotation(order, random):
    return np.linalg.qr(random.standard_normal((order, order)))[0]


def rotated_chain(order, random):
    """The pencil of one right minimal index, between two orthogonal matrices."""
    chain = np.array([np.eye(order, order + 1, 1), np.eye(order, order + 1)])
    return _rotation(order, random) @ chain @ _rotation(order + 1, random)


def rotated_integrators(order, random):
    Q = _rotation(order, random)
    return Q @ np.eye(order, k=1) @ Q.T, Q[:, -1:], Q[:, :1].T, np.zeros((1, 1))


def _ab08nd(A, B, C, D):
    from slycot import ab08nd

    count, *_, left, right = ab08nd(len(A), B.shape[1], len(C), A, B, C, D)
    return linalg.eigvals(left[:count, :count], right[:count, :count]) if count else []


def _ag08bd(A, E, B, C, D):
    from slycot import ag08bd

    return ag08bd(*A.shape, B.shape[1], len(C), A, E, B, C, D, tol=1e-10)


def _tb01pd(A, B, C, _):
    from slycot import tb01pd

    return tb01pd(len(A), B.shape[1], len(C), A.copy(), B.copy(), C.copy())


def problems(order: int, seed: int) -> Iterator[tuple[str, Call, str, Call]]:
    random = np.random.default_rng(seed)
    dense, pencil, chain = dense_plant(order, random), rotated_chain(order, random), rotated_integrators(order, random)
    yield "zeros of a dense plant", partial(pf.zeros, dense), "ab08nd and QZ", partial(_ab08nd, *dense)
    yield "zeros of the rod", partial(pf.zeros, rod(order)), "the same, of the dense plant", partial(_ab08nd, *dense)
    # Slycot takes no empty B or C, so the pencil gets a zero column and a zero row.
    ports = np.zeros((order, 1)), np.zeros((1, order + 1)), np.zeros((1, 1))
    theirs = partial(_ag08bd, -pencil[0], pencil[1], *ports)
    yield "structure of a rotated chain, as a pencil", partial(pf.structure, pencil), "ag08bd", theirs
    theirs = partial(_ag08bd, chain[0], np.eye(order), *chain[1:])
    yield "structure of a rotated chain, as a plant", partial(pf.structure, chain), "ag08bd", theirs
    yield "realize of a dense plant", partial(pf.realize, dense), "tb01pd", partial(_tb01pd, *dense)


def _peak(call: Call, order: int) -> tuple[bool, int]:
    """Whether the result is reliable, and the most memory that arrays took, in matrices of this order."""
    tracemalloc.start()
    result = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result.reliable, round(peak / (8 * order**2))


def run(options: Namespace) -> bool:
    if not find_spec("slycot"):
        print("Slycot is not installed")
        return True
    table, sound = Table("Task", "States", "Seconds", "Beside", "Seconds", "Ratio", "Memory, in n^2 doubles"), True
    for order in ORDERS:
        for row in zip(*(problems(order, seed) for seed in range(options.seeds))):
            name, first, peer, _ = row[0]
            if options.only in f"{name} {order}":
                reliable, memory = _peak(first, order)
                ours, theirs = zip(*((seconds(own), seconds(other)) for _, own, _, other in row))
                ratio = median(a / b for a, b in zip(ours, theirs))
                table.add(
                    name + " (flagged)" * (not reliable), order, median(ours), peer, median(theirs), ratio, memory
                )
                sound &= reliable
    return sound
