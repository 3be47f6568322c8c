"""The product of polynomial matrices in arrays: by transforms, by bits, by coefficients or by entries."""

from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyexact.linalg._finite import _costs
from polyexact.linalg._finite._arrays import (
    added,
    column_degrees,
    constant_product,
    padded,
    row_degrees,
    transposed,
    trimmed,
)
from polyexact.linalg._finite._binary import binary_product
from polyexact.linalg._finite._fourier import MAX_INNER, transform_product
from polyexact.linalg._finite._memory import Array, array_of, polys_of
from polyexact.linalg._modular import is_unlucky

_MAX_BLOCK = 5 * 2**20  # residues in one block of a product, of which about eight copies are alive at a time
_SORTING = 5e5  # the predicted nanoseconds from which it pays to look for a few long rows or columns


def multiply(A: Array, B: Array, p: int) -> Array:
    return trimmed(product_slice(A, B, p, 0, len(A) + len(B) - 1))


def product_slice(A: Array, B: Array, p: int, start: int, stop: int) -> Array:
    """The coefficients of ``A B`` from ``start`` to before ``stop``."""
    return padded(_slice(A, B, p, start, stop), stop - start)


def _slice(A: Array, B: Array, p: int, start: int, stop: int) -> Array:
    """The same, but shorter if the product ends sooner."""
    skipped_a, skipped_b = max(start - len(B) + 1, 0), max(start - len(A) + 1, 0)
    skipped = max(skipped_a, skipped_b)  # coefficients that reach no wanted one, in the operand that has more
    if skipped_a > skipped_b:
        A = A[skipped:]
    else:
        B = B[skipped:]
    A, B, start = A[: stop - skipped], B[: stop - skipped], start - skipped
    stop = min(stop - skipped, len(A) + len(B) - 1)
    (a, m, k), (b, _, n) = A.shape, B.shape
    if not (A.size and B.size) or stop <= start:
        return np.zeros((1, m, n), np.int64)
    times = {
        transform_product: _costs.by_transforms(m, k, n, max(stop, a + b - 1 - start), p),
        _by_coefficients: _costs.by_coefficients(m, k, n, a, b, p),
        binary_product: _costs.by_bits(m, k, n, a, b, p),
        _by_entries: _costs.by_converted_entries(m, k, n, a, b, p),
    }
    method = min(times, key=times.__getitem__)
    if times[method] > _SORTING or k > MAX_INNER or is_unlucky():
        axis, chosen = _cut(A, B)
        if chosen.any():
            return _in_two(A, B, p, start, stop, axis, chosen)
    return method(A, B, p, start, stop)


def _cut(A: Array, B: Array) -> tuple[int, NDArray[np.bool_]]:
    """Which rows of A (axis 0), columns of B (axis 1) or terms (axis 2) to take apart from the others, if any.

    Those are the long ones where they are few, so that the others are not padded to their length. Else they are one
    half of a product that is too large.
    """
    (a, m, k), (b, _, n) = A.shape, B.shape
    for axis, degrees_of, X in (
        (1, column_degrees, B),
        (0, row_degrees, A),
        (2, column_degrees, A),
        (2, row_degrees, B),
    ):
        if 4 * len(X) > a + b:
            is_long = 4 * degrees_of(X) >= len(X)
            if 0 < 2 * np.count_nonzero(is_long) <= len(is_long):
                return axis, is_long
    is_large = max(m * n, m * k, k * n) > max(_MAX_BLOCK // (a + b), 2)
    axis = 2 if k > MAX_INNER or k > 2 * max(m, n) else int(n > m)
    size = (m, n, k)[axis]
    return axis, np.arange(size) < (size // 2 if is_large or k > MAX_INNER else 0)


def _in_two(A: Array, B: Array, p: int, start: int, stop: int, axis: int, chosen: NDArray[np.bool_]) -> Array:
    total = np.zeros((stop - start, A.shape[1], B.shape[2]), np.int64)
    for part in (chosen, ~chosen):
        if axis == 0:
            block = _slice(trimmed(A[:, part]), B, p, start, stop)
            total[: len(block), part] = block
        elif axis == 1:
            block = _slice(A, trimmed(B[:, :, part]), p, start, stop)
            total[: len(block), :, part] = block
        else:
            block = _slice(trimmed(A[:, :, part]), trimmed(B[:, part]), p, start, stop)
            total[: len(block)] = added(total[: len(block)], block, p)
    return total


def _by_entries(A: Array, B: Array, p: int, start: int, stop: int) -> Array:
    columns = polys_of(transposed(B), p)
    rows = [[sum(map(mul, row, column)) for column in columns] for row in polys_of(A, p)]
    return padded(array_of(rows, len(columns))[start:stop], stop - start)


def _by_coefficients(A: Array, B: Array, p: int, start: int, stop: int) -> Array:
    """One product of constant matrices for each coefficient of the shorter operand."""
    if len(A) < len(B):
        return transposed(_by_coefficients(transposed(B), transposed(A), p, start, stop))
    (a, m, k), (b, _, n) = A.shape, B.shape
    in_doubles = _costs.fits_doubles(k * b, p)
    kind: Any = np.float64 if in_doubles else np.int64
    left, right = A.astype(kind, order="C").reshape(a * m, k), B.astype(kind, order="C")
    total = np.zeros(((stop - start) * m, n), kind)
    for power in range(max(start - a + 1, 0), min(b, stop)):
        low, high = max(start, power), min(stop, power + a)
        part, target = left[(low - power) * m : (high - power) * m], total[(low - start) * m : (high - start) * m]
        if in_doubles:
            target += part @ right[power]
        else:
            target[:] = added(target, constant_product(part, right[power], p), p)
    residues = total.astype(np.int64).reshape(stop - start, m, n)
    residues -= residues // p * p
    return residues
