"""Products of polynomial matrices by exact Fourier transforms, which BLAS computes as products of doubles.

The product over the integers is found modulo a few primes q of about 23 bits that have roots of unity, and combined
modulo p. Every double holds an integer below 2^53, so nothing is rounded.
"""

from functools import lru_cache
from math import isqrt, prod
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from polyexact.linalg._finite._arrays import padded
from polyexact.linalg._finite._costs import CACHED_TRANSFORM
from polyexact.linalg._finite._memory import Array

Doubles: TypeAlias = NDArray[np.float64]

MAX_INNER = 2**11  # the most terms in an entry of a product for which there are enough primes

_IN_CACHE = 2**14  # doubles that are reduced together
_ONE_STAGE = 64  # a second stage costs as much as 40 more terms in the first


class _Tables(NamedTuple):
    """For the transform of length ``outer * inner``, as one across blocks and then one inside each block."""

    across: Doubles  # (outer, outer)
    inside: Doubles  # (outer, inner, inner), with the twiddle factors
    inside_back: Doubles
    across_back: Doubles  # with the division by the length, and the weight for the Chinese remainders


def _split(length: int) -> tuple[int, int]:
    inner = 1 if length <= _ONE_STAGE else 8 if length <= 160 else 16 if length <= 640 else 32
    return -(-length // inner), inner


@lru_cache(maxsize=1024)
def _primes(length: int, terms: int, bits: int) -> tuple[int, ...]:
    """Primes that are 1 modulo the length, whose product passes 2^bits, and with ``terms * q^2 <= 2^53``."""
    found: list[int] = []
    for multiple in range((isqrt(2**53 // terms) - 1) // length, 0, -1):
        if fmpz(q := multiple * length + 1).is_prime():
            found.append(q)
            if prod(found) >> bits:
                return tuple(found)
    raise ArithmeticError("too few primes for a transform of this length")


def _powers_of_a_root(length: int, q: int) -> Array:
    divisors = [int(prime) for prime, _ in fmpz(length).factor()]
    roots = (pow(base, (q - 1) // length, q) for base in range(2, q))
    root = next(w for w in roots if all(pow(w, length // prime, q) != 1 for prime in divisors))
    powers = np.ones(1, np.int64)
    while len(powers) < length:
        powers = np.concatenate([powers, powers * pow(root, len(powers), q) % q])
    return powers[:length]


def _tables(outer: int, inner: int, q: int, weight: int) -> _Tables:
    length = outer * inner
    powers = _powers_of_a_root(length, q)
    weighted = _reduced((powers * (weight * pow(length, -1, q) % q)).astype(np.float64), q)
    plain = _reduced(powers.astype(np.float64), q)
    blocks, places = np.arange(outer), np.arange(inner)
    across = np.multiply.outer(blocks, blocks) * inner % length
    inside = np.multiply.outer(np.add.outer(blocks, outer * places), places) % length
    return _Tables(plain[across], plain[inside], plain[-inside].transpose(0, 2, 1), weighted[-across])


_cached_tables = lru_cache(maxsize=128)(_tables)


def _reduced(X: Doubles, q: int) -> Doubles:
    """Residues of at most ``q/2 + 1`` in size, for integers of at most 2^52. X is overwritten."""
    line = X.reshape(-1)
    for start in range(0, len(line), _IN_CACHE):
        part = line[start : start + _IN_CACHE]
        multiples = part * (1 / q)
        np.rint(multiples, out=multiples)
        multiples *= q
        part -= multiples
    return line.reshape(X.shape)


def _forward(A: Array, p: int, q: int, tables: _Tables) -> Doubles:
    """The length of A is a multiple of the inner length."""
    outer, inner, _ = tables.inside.shape
    residues = (A if p <= q else A - A // q * q).astype(np.float64, order="C").reshape(len(A) // inner, -1)
    values = _reduced(tables.across[:, : len(residues)] @ residues, q)
    if inner > 1:
        values = _reduced(tables.inside @ values.reshape(outer, inner, -1), q)
    return values.reshape(outer * inner, *A.shape[1:])


def _backward(values: Doubles, q: int, tables: _Tables, start: int, stop: int) -> Doubles:
    outer, inner, _ = tables.inside.shape
    shape = values.shape[1:]
    if inner > 1:
        values = _reduced(tables.inside_back @ values.reshape(outer, inner, -1), q)
    first, last = start // inner, -(-stop // inner)
    coefficients = _reduced(tables.across_back[first:last] @ values.reshape(outer, -1), q)
    return coefficients.reshape(-1, *shape)[start - first * inner : stop - first * inner]


def transform_product(A: Array, B: Array, p: int, start: int, stop: int) -> Array:
    """The coefficients of ``A B`` from ``start`` to before ``stop``. Neither operand is longer than ``stop``."""
    # The product is cyclic, and what wraps around lands below the start.
    outer, inner = _split(max(stop, len(A) + len(B) - 1 - start))
    largest = A.shape[2] * min(len(A), len(B)) * (p - 1) ** 2
    terms = 1 << (max(outer, A.shape[2], 32) - 1).bit_length()
    primes = _primes(outer * inner, terms, largest.bit_length() + 1)
    A, B = (padded(X, -(-len(X) // inner) * inner) for X in (A, B))
    remainders = _Remainders(primes, p, (stop - start, A.shape[1], B.shape[2]))
    for q in primes:
        build = _cached_tables if outer * inner <= CACHED_TRANSFORM else _tables
        tables = build(outer, inner, q, pow(prod(primes) // q, -1, q))
        values = _reduced(_forward(A, p, q, tables) @ _forward(B, p, q, tables), q)
        remainders.add(_backward(values, q, tables, start, stop), q)
    return remainders.result()


class _Remainders:
    """An x in [0, M/2) modulo p, from ``y = x (M/q)^-1`` modulo each prime q of M.

    ``x / M`` is the fractional part of ``sum(y / q)``, so ``x = sum(y M/q) - M floor(sum(y / q) + 1/4)``. For a large
    p that sum wraps around 2^64. Doubles give its quotient by p to within one, which leaves a remainder that fits.
    """

    def __init__(self, primes: tuple[int, ...], p: int, shape: tuple[int, ...]) -> None:
        self.modulus, self.p = prod(primes), p
        self.total = np.zeros(shape, np.int64)
        self.turns = np.full(shape, 0.25)
        self.quotient = np.zeros(shape) if p * sum(primes) >= 2**62 else None

    def add(self, y: Doubles, q: int) -> None:
        self.turns += y * (1 / q)
        self._add_multiple(y, self.modulus // q % self.p)

    def _add_multiple(self, y: Doubles, factor: int) -> None:
        self.total += y.astype(np.int64) * factor
        if self.quotient is not None:
            self.quotient += y * (factor / self.p)

    def result(self) -> Array:
        self._add_multiple(np.floor(self.turns), -self.modulus % self.p)
        if self.quotient is not None:
            self.total -= np.rint(self.quotient).astype(np.int64) * self.p
            self.total += self.p & (self.total >> 63)
        else:
            self.total -= self.total // self.p * self.p
        return self.total
