"""Images modulo primes: what they reveal, and how rationals are recovered from them.

An image only ever suggests a path. Whoever follows it proves the outcome, or raises `Declined`.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import count
from random import Random
from typing import Any, NamedTuple

from flint import fmpq_poly, fmpz, fmpz_mpoly, fmpz_poly, nmod_mat, nmod_poly

from polyexact.rings._ring import Integral, Row

PRIME_BITS = 60
POINT = 0x5DEECE66D1234567 >> 4  # where polynomials are evaluated to guess a rank

# The order of the largest dense integer system that a fast path may set up.
MAX_ORDER = 4000


_TINY_PRIMES = (2, 3, 5, 7)
_unlucky: ContextVar[bool] = ContextVar("unlucky", default=False)


@contextmanager
def unlucky_images() -> Iterator[None]:
    """For tests: the first primes and points are tiny, and even small input takes the routes that rest on images."""
    token = _unlucky.set(True)
    try:
        yield
    finally:
        _unlucky.reset(token)


def is_unlucky() -> bool:
    return _unlucky.get()


class Declined(Exception):
    """A fast path cannot prove its answer, or does not suit the input. Elimination takes over."""


class Profile(NamedTuple):
    """The rows and columns of a nonsingular submatrix."""

    rows: list[int]
    columns: list[int]


@cache
def _prime_below(bound: int) -> int:
    return next(n for n in count(bound - 1, -1) if fmpz(n).is_prime())


def primes() -> Iterator[int]:
    """The same word-size primes on every run, none of them a number that users are likely to write."""
    if is_unlucky():
        yield from _TINY_PRIMES
    p = 2**PRIME_BITS - 0x9E3779B97F4A7
    while True:
        p = _prime_below(p)
        yield p


def first_prime() -> int:
    return next(primes())


def prime_for(integers: tuple[Any, ...]) -> int:
    """A word-size prime that depends on all of these nested integers, and on nothing else."""
    start = (1 << (PRIME_BITS - 1)) + Random(hash(integers)).getrandbits(PRIME_BITS - 2)
    return next(n for n in count(start) if fmpz(n).is_prime())


def independent_columns(image: Any) -> list[int]:
    """The lexicographically first maximal set of independent columns of a matrix over a field."""
    reduced, rank = image.rref()
    columns, j = [], 0
    for i in range(rank):
        while not reduced[i, j]:
            j += 1
        columns.append(j)
    return columns


def constant_profile(matrix: Any) -> Profile:
    """A nonsingular submatrix of an ``fmpz_mat``, maximal unless the prime is unlucky."""
    return _profile(nmod_mat(matrix, first_prime()))


def _profile(image: Any) -> Profile:
    columns = independent_columns(image)
    rows = list(range(len(columns))) if len(columns) == image.nrows() else independent_columns(image.transpose())
    return Profile(rows, columns)


@cache
def _parameter_values(count: int) -> dict[int, int]:
    random = Random(0)
    return {k: random.getrandbits(30) for k in range(1, count + 1)}


def image_of(x: Integral, p: int) -> nmod_poly:
    """A polynomial over Z modulo p. Parameters take fixed values."""
    if not isinstance(x, fmpz_mpoly):
        return nmod_poly(x, p)
    special = x.subs(_parameter_values(x.context().nvars() - 1))
    terms = {int(powers[0]): c for powers, c in special.terms()}
    return nmod_poly([terms.get(k, 0) for k in range(max(terms, default=-1) + 1)], p)


def likely_profile(rows: Sequence[Row], width: int) -> Profile:
    """A nonsingular submatrix: the first maximal one, unless the image is unlucky."""
    p = first_prime()
    values = [image_of(x, p)(POINT) if x else 0 for row in rows for x in row]
    return _profile(nmod_mat(len(rows), width, values, p))


def random_weight(random: Random) -> int:
    """An entry of a projection that is likely to be generic."""
    spread = 1 if is_unlucky() else 99
    return random.randint(-spread, spread)


def combine(known: Any, modulus: Any, image: Any) -> Any:
    """The polynomial that is ``known`` modulo ``modulus`` and ``image`` modulo its prime."""
    p = image.modulus()
    correction = (image - nmod_poly(known, p)) * pow(int(modulus % p), -1, p)
    return known + fmpz_poly(list(map(int, correction.coeffs()))) * modulus


def symmetric(residues: Any, modulus: Any) -> Any:
    """The polynomial with the coefficients of least absolute value."""
    half = modulus // 2
    return fmpz_poly([(c + half) % modulus - half for c in residues.coeffs()])


def reconstruct(residues: Any, modulus: Any) -> Any | None:
    """The rational polynomial of small height with these residues, or None if there is none yet."""
    bound = (modulus >> 12).isqrt()  # twelve spare bits make a false find rare; callers prove it anyway
    denominator = fmpz(1)
    for c in residues.coeffs():
        r = c * denominator % modulus
        if bound < r < modulus - bound:
            previous, t, u = modulus, fmpz(1), fmpz(0)
            while r > bound:
                quotient, remainder = divmod(previous, r)
                previous, r, t, u = r, remainder, u - quotient * t, t
            denominator *= abs(t)
            if denominator > bound:
                return None
    if denominator.gcd(modulus) != 1:
        return None
    return fmpq_poly(symmetric(residues * denominator, modulus), denominator)
