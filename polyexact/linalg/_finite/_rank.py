"""The first independent columns, from an image where that proves them and else by kernels."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
from flint import nmod_poly

from polyexact.linalg._finite._arrays import constant_product, echelon, padded, transposed, trimmed
from polyexact.linalg._finite._kernels import weak_kernel
from polyexact.linalg._finite._memory import Array, array_of, matrix_of
from polyexact.linalg._finite._multiply import multiply
from polyexact.linalg._modular import POINT, Profile, is_unlucky


def rank_profile(A: Array, p: int) -> Profile:
    columns = first_columns(A, p)
    if len(columns) == A.shape[1]:
        return Profile(list(range(len(columns))), columns)
    tall = A[:, :, columns]
    rows = _independent_rows(tall, p) if columns else []
    return Profile(first_columns(transposed(tall), p) if rows is None else rows, columns)


def first_columns(A: Array, p: int) -> list[int]:
    """Each is independent of the columns before it."""
    used = np.flatnonzero(A.any(axis=(0, 1)))
    A = trimmed(A[:, A.any(axis=(0, 2))][:, :, used])
    _, m, n = A.shape
    if min(m, n) <= 1 or _independent_rows(A[:, :, :m], p) is not None:
        return [int(j) for j in used[:m]]
    half = n // 2
    # A later column is independent of those before it if it is so modulo the first half, which the kernel removes.
    K = weak_kernel(A[:, :, :half], np.zeros(m, np.int64), p).basis
    first = list(range(half)) if K.shape[1] == m - half else first_columns(A[:, :, :half], p)
    second = first_columns(multiply(K, A[:, :, half:], p), p)
    return [int(used[j]) for j in first] + [int(used[half + j]) for j in second]


def _independent_rows(A: Array, p: int) -> list[int] | None:
    """As many as A has columns, if an image shows them. The k rows of a block are independent together."""
    length, m, n = A.shape
    for f in _moduli(p, is_unlucky()):
        k = f.degree()
        blocks = constant_product(_forms(f, length), A.reshape(length, m * n), p).reshape(k, k, m, n)
        image = blocks.transpose(3, 1, 2, 0).reshape(n * k, m * k)
        if m == n and matrix_of(image, p).rank() == n * k:
            return list(range(m))
        if m > n and len(rows := echelon(image, p)[0]) == n * k:
            return [int(i) // k for i in rows[::k]]
    return None


@lru_cache(maxsize=64)
def _moduli(p: int, unlucky: bool) -> list[Any]:
    """Irreducible polynomials, one of which a random determinant is likely not to vanish at."""
    if unlucky:
        return [nmod_poly([0, 1], p), *islice(_irreducibles(2, p), int(p < 16))]
    if p > 1000:
        return [nmod_poly([POINT, 1], p)]
    if p > 10:
        return [nmod_poly([POINT + k, 1], p) for k in range(3)]
    return [*islice(_irreducibles(2, p), 1), *islice(_irreducibles(3, p), 2)]


def _irreducibles(degree: int, p: int) -> Iterator[Any]:
    for number in range(p**degree):
        f = nmod_poly([number // p**k % p for k in range(degree)] + [1], p)
        if f.factor()[1] == [(f, 1)]:
            yield f


def _forms(f: Any, length: int) -> Array:
    """Row ``k i + j`` takes the coefficients of a to that of ``s^(k-1)`` in ``a s^(i+j) mod f``, where f has degree k.

    These numbers form a k x k block that is equivalent to the product by a in the field ``GF(p)[s]/f``.
    """
    k = f.degree()
    series = f.reverse().inverse_series_trunc(length + k - 1).left_shift(k - 1)
    terms = padded(array_of([[series]], 1), length + 2 * k - 2).ravel()
    return np.stack([terms[i + j : i + j + length] for i in range(k) for j in range(k)])
