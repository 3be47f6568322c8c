"""A nonsingular matrix over Z[s], seen as a power series with an invertible constant term.

Its determinant is then a characteristic polynomial, and division by it is a linear recurrence. Both cost
constant-matrix operations inside FLINT, and neither meets a number much larger than those of the answer.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from math import prod
from typing import Any

from flint import fmpq_mat, fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly
from flint.utils.flint_exceptions import DomainError

from polyexact._parallel import images
from polyexact._progress import track
from polyexact.linalg._modular import MAX_ORDER, PRIME_BITS, Declined, combine, first_prime, primes, symmetric
from polyexact.rings._rationals import IntegerRow

_CENTRES = (0, 1, -1, 2, -2, 3, 101, 65537)

# A matrix as rows of entries, each a list of ascending integer coefficients.
_Terms = list[list[list[Any]]]


def _reversed(coefficients: list[Any], degree: int) -> list[Any]:
    """Those of ``s^degree p(1/s)``, for a polynomial of at most that degree."""
    return [0] * (degree + 1 - len(coefficients)) + coefficients[::-1] if coefficients else []


def _terms(rows: Sequence[IntegerRow], centre: int = 0) -> _Terms:
    """Those of ``A(t + centre)``."""
    t = fmpz_poly([centre, 1])
    return [[(p(t) if centre else p).coeffs() if p else [] for p in row] for row in rows]


def _degrees(rows: Iterable[Sequence[Any]]) -> list[int]:
    return [max(1, *map(len, row)) - 1 for row in rows]


def _layers(entries: Iterable[list[Any]]) -> list[list[Any]]:
    """The constant terms of the entries, then the linear ones, and so on."""
    return list(map(list, zip_longest(*(entry or [0] for entry in entries), fillvalue=0)))


def _blocks(rows: _Terms) -> list[Any]:
    return [fmpz_mat(len(rows), len(rows[0]), layer) for layer in _layers(entry for row in rows for entry in row)]


def _invertible(n: int, entries: list[Any]) -> bool:
    return bool(nmod_mat(fmpz_mat(n, n, entries), first_prime()).det())


@dataclass(frozen=True)
class Series:
    """``rows`` is ``A(t + centre)``; or, with no centre, ``t^(left[i] + right[j]) A[i, j](1/t)``."""

    rows: _Terms
    centre: int | None
    left: list[int]
    right: list[int]

    @staticmethod
    def of(A: list[IntegerRow]) -> "Series":
        n, none = len(A), [0] * len(A)
        for left, right in ((_degrees(A), none), (none, _degrees(zip(*A)))):
            if _invertible(n, [p[r + c] for row, r in zip(A, left) for p, c in zip(row, right)]):
                rows = [[_reversed(p, r + c) for p, c in zip(row, right)] for row, r in zip(_terms(A), left)]
                return Series(rows, None, left, right)
        for centre in _CENTRES:
            if _invertible(n, [p(centre) for row in A for p in row]):
                return Series(_terms(A, centre), centre, none, none)
        raise Declined

    def determinant(self) -> Any:
        rows = min(self.rows, [list(column) for column in zip(*self.rows)], key=lambda M: sum(_degrees(M)))
        series = _determinant(rows)
        if self.centre is None:
            return fmpz_poly(_reversed(series.coeffs(), sum(self.left) + sum(self.right)))
        return series(fmpz_poly([-self.centre, 1]))

    def divide(self, B: list[IntegerRow]) -> tuple[list[IntegerRow], fmpz] | None:
        """X over Z[s] and a number q with ``A X = q B``, or None if ``A^-1 B`` is not polynomial."""
        if self.centre is not None:
            found = _divide(self.rows, _terms(B, self.centre), max(_degrees(B)) + sum(_degrees(self.rows)))
            if found is None:
                return None
            back = fmpz_poly([-self.centre, 1])
            return [[fmpz_poly(p)(back) if self.centre else fmpz_poly(p) for p in row] for row in found[0]], found[1]
        top = max(0, *(d - r for d, r in zip(_degrees(B), self.left)))
        sides = [[_reversed(p, top + r) for p in row] for row, r in zip(_terms(B), self.left)]
        found = _divide(self.rows, sides, top)
        if found is None:
            return None
        X = []
        for row, c in zip(found[0], self.right):
            length = max(top - c + 1, 0)
            if any(any(p[length:]) for p in row):
                return None
            X.append([fmpz_poly(_reversed(p[:length], length - 1)) for p in row])
        return X, found[1]


def _determinant(A: _Terms) -> Any:
    """Modulo enough primes for Hadamard's bound."""
    if sum(_degrees(A)) > MAX_ORDER:
        raise Declined
    norms = [[sum(map(abs, p)) ** 2 for p in row] for row in A]
    bound = 2 * (fmpz(min(prod(map(sum, norms)), prod(map(sum, zip(*norms))))).isqrt() + 1)
    data = [[list(map(int, layer)) for layer in _layers(row)] for row in A]
    known, modulus, supply = fmpz_poly(), fmpz(1), primes()
    while modulus <= bound:
        batch = list(islice(supply, (bound // modulus).bit_length() // (PRIME_BITS - 1) + 1))
        for p, image in zip(batch, images(_modular_determinant, data, batch, "determinant")):
            if image is not None:
                known, modulus = combine(known, modulus, nmod_poly(image, p)), modulus * p
    return symmetric(known, modulus)


def _modular_determinant(rows: list[list[list[int]]]) -> Callable[[int], list[int] | None]:
    """``det A = det A(0) det(I - t F)`` for a companion matrix F, from each row's coefficient vectors."""
    states = [(i, k) for i, row in enumerate(rows) for k in range(1, len(row))]
    n, order = len(rows), len(states)
    constant = fmpz_mat([row[0] for row in rows])
    higher = fmpz_mat(order, n, [c for i, k in states for c in rows[i][k]])
    shift, select = fmpz_mat(order, order), fmpz_mat(n, order)
    for index, (i, k) in enumerate(states):
        if k == 1:
            select[i, index] = 1
        else:
            shift[index - 1, index] = 1

    def modulo(p: int) -> list[int] | None:
        image = nmod_mat(constant, p)
        if not (scale := image.det()):
            return None
        F = nmod_mat(shift, p) - nmod_mat(higher, p) * image.inv() * nmod_mat(select, p)
        return list(map(int, (F.charpoly().reverse() * scale).coeffs()))

    return modulo


def _divide(A: _Terms, B: _Terms, limit: int) -> tuple[_Terms, fmpz] | None:
    """``A^-1 B`` term by term, and its denominator. It is polynomial if the recurrence dies out by degree ``limit``."""
    a, b = _blocks(A), _blocks(B)
    inverse, denominator = a[0].inv().numer_denom()
    lags = [(k, block) for k, block in enumerate(a) if k and not block.is_zero()]
    zero, is_monic = b[0] * 0, a[0].is_one()
    terms: list[Any] = []  # the coefficients of X, times `scale`
    scale, last = fmpz(1), -1
    for k in track(range(max(limit + len(a), len(b))), "solving", limit + len(a)):
        if k >= len(b) and k - last >= len(a):
            break
        rest = zero if k >= len(b) else b[k] if scale == 1 else b[k] * scale
        for lag, block in lags:
            if 0 <= k - lag <= last:
                rest = rest - block * terms[k - lag]
        if rest.is_zero():
            terms.append(zero)
            continue
        if k > limit:
            return None
        rest, last = rest if is_monic else inverse * rest, k
        try:
            terms.append(rest / denominator)
        except DomainError:
            term, extra = (fmpq_mat(rest) / denominator).numer_denom()
            terms = [*(earlier * extra for earlier in terms), term]
            scale *= extra
    width = len(B[0])
    entries = list(map(list, zip(*(term.entries() for term in terms))))
    return [entries[i : i + width] for i in range(0, len(entries), width)], scale
