"""polyfloat's Hermite form of random matrices beside the exact one, by each algorithm."""

import time
import warnings
from argparse import Namespace
from statistics import median

import numpy as np

import polyexact as px
import polyfloat as pf
from benchmarks.families import henrion
from benchmarks.table import Table
from polyfloat.triangular._forms import Algorithm

CELLS = [(3, 3), (4, 4), (6, 4), (6, 6), (9, 3), (9, 6)]
ALGORITHMS: tuple[Algorithm, ...] = ("zeros", "division")
MATRICES = 20
TOLERANCE = 1e-8


def normal(n: int, d: int, seed: int) -> px.PolyMatrix:
    """Standard normal coefficients, each double read as its exact value."""
    coefficients = np.random.default_rng(seed).standard_normal((d + 1, n, n))
    return px.PolyMatrix.from_coefficients(coefficients, floats="binary")


def error(H: pf.PolyMatrix, exact: px.PolyMatrix) -> float:
    """The largest error in a row, relative to that row of the exact form."""
    truth = pf.PolyMatrix(exact)
    errors, sizes = (np.abs(M.coefficients).max(axis=(0, 2)) for M in (H - truth, truth))
    return float((errors / sizes).max())


def _trial(A: px.PolyMatrix, exact: px.PolyMatrix, algorithm: Algorithm) -> tuple[float, float, bool]:
    """The time, the error, and whether the result was marked reliable."""
    coefficients, start = A.to_numpy(), time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.AccuracyWarning)
        result = pf.hermite(coefficients, algorithm=algorithm)
    return time.perf_counter() - start, error(result.H, exact), result.reliable


def run(options: Namespace) -> bool:
    """A cell holds how many results are reliable and within 1e-8, the median error, and the median time."""
    honest = True
    table = Table("Family", "n", "d", *ALGORITHMS)
    for family in (normal, henrion):
        for n, d in CELLS:
            if options.only not in f"{family.__name__} {n}x{n} d{d}":
                continue
            matrices = [family(n, d, seed) for seed in range(MATRICES)]
            forms = [px.hermite(A).H for A in matrices]
            cells = []
            for algorithm in ALGORITHMS:
                trials = [_trial(A, exact, algorithm) for A, exact in zip(matrices, forms)]
                times, errors, _ = zip(*trials)
                good = sum(reliable and size <= TOLERANCE for _, size, reliable in trials)
                honest &= not any(reliable and size > TOLERANCE**0.5 for _, size, reliable in trials)
                cells.append(f"{good}/{MATRICES}, {median(errors):.0e}, {1000 * median(times):,.0f} ms")
            table.add(family.__name__, n, d, *cells)
    print(f"\n{'No' if honest else 'A'} result that is off by more than 1e-4 is marked reliable.")
    return honest
