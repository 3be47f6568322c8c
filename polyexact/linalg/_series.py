"""A nonsingular matrix over Z[s], seen as a power series with an invertible constant term.

Its determinant is then a characteristic polynomial, and division by it is a linear recurrence. Both cost
constant-matrix operations inside FLINT, and neither meets a number much larger than those of the answer.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from math import prod
from typing import Any

from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly
from flint.utils.flint_exceptions import DomainError

from polyexact._parallel import images
from polyexact._progress import track
from polyexact.linalg._modular import MAX_ORDER, PRIME_BITS, Declined, combine, first_prime, primes, symmetric
from polyexact.rings._rationals import IntegerRow

_CENTRES = (0, 1, -1, 2, -2, 3, 101, 65537)


def reverse(p: Any, degree: int) -> Any:
    """``s^degree p(1/s)``, for an integer or rational polynomial of at most that degree."""
    if not p:
        return p
    if isinstance(p, fmpq_poly):
        return fmpq_poly(reverse(p.numer(), degree), p.denom())
    return fmpz_poly(p.coeffs()[::-1]).left_shift(degree - p.degree())


def _degrees(rows: Any) -> list[int]:
    return [max(0, *(p.degree() for p in row)) for row in rows]


def _blocks(rows: Sequence[IntegerRow]) -> list[Any]:
    entries = [p for row in rows for p in row]
    return [fmpz_mat(len(rows), len(rows[0]), [p[k] for p in entries]) for k in range(max(_degrees(rows)) + 1)]


def _invertible(n: int, entries: list[Any]) -> bool:
    return bool(nmod_mat(fmpz_mat(n, n, entries), first_prime()).det())


@dataclass(frozen=True)
class Series:
    """``rows`` is ``A(t + centre)``; or, with no centre, ``t^(left[i] + right[j]) A[i, j](1/t)``."""

    rows: list[IntegerRow]
    centre: int | None
    left: list[int]
    right: list[int]

    @staticmethod
    def of(A: list[IntegerRow]) -> "Series":
        n, none = len(A), [0] * len(A)
        for left, right in ((_degrees(A), none), (none, _degrees(zip(*A)))):
            if _invertible(n, [p[r + c] for row, r in zip(A, left) for p, c in zip(row, right)]):
                rows = [[reverse(p, r + c) for p, c in zip(row, right)] for row, r in zip(A, left)]
                return Series(rows, None, left, right)
        for centre in _CENTRES:
            if _invertible(n, [p(centre) for row in A for p in row]):
                t = fmpz_poly([centre, 1])
                return Series([[p(t) for p in row] for row in A] if centre else A, centre, none, none)
        raise Declined

    def determinant(self) -> Any:
        rows = min(self.rows, [list(column) for column in zip(*self.rows)], key=lambda M: sum(_degrees(M)))
        series = _determinant(rows)
        if self.centre is None:
            return reverse(series, sum(self.left) + sum(self.right))
        return series(fmpz_poly([-self.centre, 1]))

    def divide(self, B: list[IntegerRow]) -> list[list[Any]] | None:
        """The matrix X over Q[s] with ``A X = B``, or None if ``A^-1 B`` is not polynomial."""
        if self.centre is not None:
            t, back = fmpz_poly([self.centre, 1]), fmpq_poly([-self.centre, 1])
            shifted = [[p(t) for p in row] for row in B] if self.centre else B
            X = _divide(self.rows, shifted, max(_degrees(B)) + sum(_degrees(self.rows)))
            return [[p(back) for p in row] for row in X] if X and self.centre else X
        top = max(0, *(d - r for d, r in zip(_degrees(B), self.left)))
        X = _divide(self.rows, [[reverse(p, top + r) for p in row] for row, r in zip(B, self.left)], top)
        if X is None or any(p and p.degree() > top - c for row, c in zip(X, self.right) for p in row):
            return None
        return [[reverse(p, top - c) for p in row] for row, c in zip(X, self.right)]


def _determinant(A: list[IntegerRow]) -> Any:
    """Modulo enough primes for Hadamard's bound."""
    if sum(_degrees(A)) > MAX_ORDER:
        raise Declined
    norms = [[sum(map(abs, p.coeffs()), fmpz(0)) ** 2 for p in row] for row in A]
    bound = 2 * (fmpz(min(prod(map(sum, norms)), prod(map(sum, zip(*norms))))).isqrt() + 1)
    data = [[[int(p[k]) for p in row] for k in range(degree + 1)] for row, degree in zip(A, _degrees(A))]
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


def _divide(A: list[IntegerRow], B: list[IntegerRow], limit: int) -> list[list[Any]] | None:
    """``A^-1 B`` term by term. It is a polynomial exactly if the recurrence dies out, by degree ``limit``."""
    a, b = _blocks(A), _blocks(B)
    inverse, denominator = a[0].inv().numer_denom()
    lags = [(k, block) for k, block in enumerate(a) if k and not block.is_zero()]
    zero = b[0] * 0
    terms: list[Any] = []  # the coefficients of X, times `scale`
    scale, last = fmpz(1), -1
    for k in track(range(max(limit + len(a), len(b))), "solving", limit + len(a)):
        if k >= len(b) and k - last >= len(a):
            break
        rest = b[k] * scale if k < len(b) else zero
        for lag, block in lags:
            if 0 <= k - lag <= last:
                rest = rest - block * terms[k - lag]
        if rest.is_zero():
            terms.append(zero)
            continue
        if k > limit:
            return None
        rest, last = inverse * rest, k
        try:
            terms.append(rest / denominator)
        except DomainError:
            term, extra = (fmpq_mat(rest) / denominator).numer_denom()
            terms = [*(earlier * extra for earlier in terms), term]
            scale *= extra
    width = len(B[0])
    polys = [fmpq_poly(fmpz_poly(list(c)), scale) for c in zip(*(term.entries() for term in terms))]
    return [polys[i : i + width] for i in range(0, len(polys), width)]
