"""Nonsingular systems ``A X = d B``, by kernels."""

from typing import Any

from polyexact.elimination._bareiss import back_substitute, bareiss
from polyexact.linalg._finite._arrays import above, beside, identity, row_degrees, transposed, trimmed
from polyexact.linalg._finite._costs import Size, splits
from polyexact.linalg._finite._kernels import weak_kernel
from polyexact.linalg._finite._memory import Array, array_of, entry_lengths, polys_of
from polyexact.linalg._finite._multiply import multiply
from polyexact.rings._prime_field import PrimeField


def right_fraction(A: Array, B: Array, p: int) -> tuple[Array, Array]:
    """Right coprime N and D with ``A^-1 B = N D^-1``."""
    n = A.shape[1]
    stacked = above(transposed(A), transposed(-B % p))
    both = transposed(weak_kernel(stacked, row_degrees(stacked), p).basis)
    return trimmed(both[:, :n]), trimmed(both[:, n:])


def solve_scaled(A: Array, B: Array, d: Any, p: int) -> Array:
    """``d A^-1 B``, where d is a multiple of ``det A``. So it is of each determinant that the recursion meets."""
    A, B = trimmed(A), trimmed(B)
    n, width = B.shape[1:]
    if not splits(Size.of(entry_lengths(A).tolist()), width, p):
        return _by_elimination(A, B, d, p)
    if 2 * width <= n:
        N, D = right_fraction(A, B, p)
        return multiply(N, solve_scaled(D, identity(width), d, p), p)
    # The kernel of one half of the columns leaves a system for the other half of the unknowns.
    halves = trimmed(A[:, :, : n // 2]), trimmed(A[:, :, n // 2 :])
    parts = []
    for kept, removed in (halves, halves[::-1]):
        K = weak_kernel(removed, row_degrees(removed), p).basis
        smaller = multiply(K, kept, p)
        if width <= kept.shape[2]:
            parts.append(solve_scaled(smaller, multiply(K, B, p), d, p))
        else:
            inverse = solve_scaled(smaller, identity(kept.shape[2]), d, p)
            parts.append(multiply(inverse, multiply(K, B, p), p))
    return above(*parts)


def _by_elimination(A: Array, B: Array, d: Any, p: int) -> Array:
    n = A.shape[1]
    rows: list[list[Any]] = polys_of(beside(A, B), p)
    bareiss(PrimeField(p), rows, n)
    cofactor = d // rows[-1][n - 1]
    return array_of([[x * cofactor for x in row] for row in back_substitute(rows)], B.shape[2])
