"""Predicted times, in nanoseconds, by which the routes over GF(p) are chosen.

The constants were fitted to one core of an AMD EPYC. They choose a path and never an answer.
"""

import sys
from collections.abc import Sequence
from math import inf, log2
from typing import NamedTuple

from polyexact.linalg._modular import is_unlucky
from polyexact.rings._prime_field import WORD_LIMIT

MAX_TRANSFORM = 2**14  # the longest for which there are enough primes
CACHED_TRANSFORM = 512  # longer tables are large, and are built anew for each product

_IMPORT = 80e6  # of NumPy
_CONVERSION = 600  # of one entry, to or from an array
_MAX_RESIDUES = 2**27  # in one array

_forgone = 0.0  # the time that arrays would have saved so far, had NumPy been there


class Size(NamedTuple):
    rows: int
    columns: int
    nonzero: int  # entries
    mean: float  # length of a nonzero entry
    degree: float  # that each further row or column adds to a minor
    longest: int

    @staticmethod
    def of(lengths: Sequence[Sequence[int]]) -> "Size":
        """From the length of each entry, of which there is at least one."""
        m, n = len(lengths), len(lengths[0])
        nonzero = m * n - sum(row.count(0) for row in lengths)
        by_rows, by_columns = list(map(max, lengths)), list(map(max, zip(*lengths)))
        degree = max(min(sum(by_rows) / m, sum(by_columns) / n) - 1, 0)
        return Size(m, n, nonzero, sum(map(sum, lengths)) / max(nonzero, 1), degree, max(by_rows))

    @property
    def residues(self) -> int:
        return self.rows * self.columns * self.longest


def arrays_pay(size: Size, p: int, with_arrays: float, without: float) -> bool:
    """NumPy is imported once doing without it has cost as much as the import, so a small command never waits for it."""
    global _forgone
    if p >= WORD_LIMIT or size.residues > _MAX_RESIDUES:
        return False
    if is_unlucky():
        return True
    if with_arrays >= without:
        return False
    _forgone += without - with_arrays
    return _forgone > _IMPORT or "numpy" in sys.modules


def fits_doubles(terms: int, p: int) -> bool:
    """Whether a sum of this many products of residues is exact in doubles, in any order."""
    return terms * (p - 1) ** 2 <= 2**53


def _primes(p: int, terms: float) -> int:
    """How many a transform needs, for sums of this many products."""
    return int(2 * log2(p) + log2(terms + 1)) // 23 + 1


# Products


def _polynomial_product(a: float, b: float, p: int) -> float:
    """FLINT packs polynomials of these lengths into integers."""
    short, long = max(min(a, b), 1), max(a, b, 1)
    words = short * (2 * log2(p) + log2(short)) / 64
    return float(200 + 4 * (a + b) + 12 * long / short * words**1.27)


def by_entries(A: Size, B: Size, p: int) -> float:
    terms = A.nonzero * B.nonzero / B.rows
    return terms * (200 + _polynomial_product(A.mean, B.mean, p)) + B.columns * (600 * A.rows + 30 * A.nonzero)


def by_transforms(m: int, k: int, n: int, length: int, p: int) -> float:
    if length > MAX_TRANSFORM:
        return inf
    tables = 0 if length <= CACHED_TRANSFORM else 600 + length / 50
    each = tables + 100 + (10 + length / 800) * (m * k + k * n + m * n) + 0.08 * m * k * n
    return _primes(p, k * length / 4) * (45e3 + length * each)


def by_converted_entries(m: int, k: int, n: int, a: int, b: int, p: int) -> float:
    conversions = _CONVERSION * (m * k + k * n + m * n) + 5 * (a * m * k + b * k * n + (a + b) * m * n)
    return 60e3 + conversions + m * k * n * (200 + _polynomial_product(a, b, p))


def by_coefficients(m: int, k: int, n: int, a: int, b: int, p: int) -> float:
    short = min(a, b)
    if fits_doubles(k * short, p):
        return 15e3 + 3e3 * short + a * b * m * n * (1.4 + 0.06 * k) + 4 * (a + b) * m * n + a * m * k + b * k * n
    return 15e3 + 40e3 * short + a * b * m * n * (12 + 0.8 * k)


def by_bits(m: int, k: int, n: int, a: int, b: int, p: int) -> float:
    if p != 2:
        return inf
    words = k * (b // 8 + 2) * (n // 8 + 1)
    passes = 1 + min(words * (m + 256) // 2**17, k)
    packing = 1.5 * (a * m * k + b * k * n + (a + b) * m * n) + 20 * (m * k + k * n + m * n)
    return 30e3 + packing + passes * 60e3 + 200 * words + (a // 8 + 1) * (passes * 5e3 + m * (6 * k + 0.6 * words))


def array_product(A: Size, B: Size, p: int) -> float:
    m, k, n, a, b = A.rows, A.columns, B.columns, A.longest, B.longest
    work = min(by_transforms(m, k, n, a + b, p), by_coefficients(m, k, n, a, b, p), by_bits(m, k, n, a, b, p))
    return 60e3 + work + _CONVERSION * (m * k + k * n + m * n) + 5 * (A.residues + B.residues + (a + b) * m * n)


# Elimination and kernels


def by_bareiss(A: Size, width: int, p: int) -> float:
    """With this many right-hand sides. A step takes two products and a division, which costs about three."""
    total = 0.0
    for k in range(1, min(A.rows, A.columns) + 1):
        length = k * A.degree + 1
        entries = (A.rows - k) * (A.columns + width - k)
        total += entries * (2 if k == 1 else 5) * (100 + _polynomial_product(length, length, p))
        total += 1.5 * width * (A.rows - k + 3) * _polynomial_product(length, A.rows * A.degree + 1, p)
    return total


def by_packed_rows(rows: int, columns: int, levels: float, length: float) -> float:
    """Row reduction that takes each row down by this many degrees, where a packed row has this length."""
    return rows * columns * levels * (2500 + 2.4 * length) + rows * length * 250


def by_kernels(A: Size, width: int, p: int) -> float:
    """A determinant or a kernel; with right-hand sides, a system."""
    m, rank, length = A.rows, min(A.rows, A.columns), A.degree + 1
    scale = max(_primes(p, 1000) / 2, 1)
    work = (
        250e3
        + 100e3 * log2(rank) ** 2
        + rank * length * 12e3
        + m * rank * length * (650 + m)
        + m * m * 100 * length
        + 60 * A.residues
    )
    repeats = 1 if not width else 2 + log2(width)
    return scale * work * repeats + _CONVERSION * m * (A.columns + 2 * width)


def splits(A: Size, width: int, p: int) -> bool:
    """Whether a square matrix is better halved by a kernel than eliminated."""
    if A.rows == 1 or is_unlucky():
        return A.rows > 1
    # One halving takes under half the time of them all, and leaves a fifth of the elimination.
    return by_kernels(A, width, p) < 1.8 * by_bareiss(A, width, p)
