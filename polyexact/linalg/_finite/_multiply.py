"""The product of polynomial matrices in arrays: by transforms, or coefficient by coefficient where one is short."""

import numpy as np

from polyexact.linalg._finite._arrays import added, constant_product, fits_doubles, padded, transposed, trimmed
from polyexact.linalg._finite._costs import by_coefficients, by_transforms
from polyexact.linalg._finite._fourier import MAX_INNER, MAX_LENGTH, transform_product
from polyexact.linalg._finite._memory import Array

_MAX_BLOCK = 2**22  # residues in one block of a product, of which about eight copies are alive at a time


def multiply(A: Array, B: Array, p: int) -> Array:
    return trimmed(product_slice(A, B, p, 0, len(A) + len(B) - 1))


def product_slice(A: Array, B: Array, p: int, start: int, stop: int) -> Array:
    """The coefficients of ``A B`` from ``start`` to before ``stop``."""
    unused = min(max(start - len(A) + 1, 0), len(B))
    A, B, start, stop = A[: stop - unused], B[unused:stop], start - unused, stop - unused
    end = min(stop, len(A) + len(B) - 1)
    if not (A.size and B.size) or end <= start:
        return np.zeros((stop - start, A.shape[1], B.shape[2]), np.int64)
    return padded(_in_blocks(A, B, p, start, end), stop - start)


def _in_blocks(A: Array, B: Array, p: int, start: int, stop: int) -> Array:
    (a, m, k), (b, _, n) = A.shape, B.shape
    is_large = max(m * n, m * k, k * n) > max(_MAX_BLOCK // (a + b), 2)
    if k > MAX_INNER or (is_large and k > 2 * max(m, n)):
        half = k // 2
        first = _in_blocks(A[:, :, :half], B[:, :half], p, start, stop)
        return added(first, _in_blocks(A[:, :, half:], B[:, half:], p, start, stop), p)
    if a + b > MAX_LENGTH:
        return _in_halves(A, B, p)[start:stop]
    if is_large and m >= n:
        return np.concatenate([_in_blocks(part, B, p, start, stop) for part in np.array_split(A, 2, axis=1)], axis=1)
    if is_large:
        return np.concatenate([_in_blocks(A, part, p, start, stop) for part in np.array_split(B, 2, axis=2)], axis=2)
    if by_transforms(m, k, n, max(stop, a + b - 1 - start), p) < by_coefficients(m, k, n, a, b, p):
        return transform_product(A, B, p, start, stop)
    if a < b:
        return transposed(_by_coefficients(transposed(B), transposed(A), p, start, stop))
    return _by_coefficients(A, B, p, start, stop)


def _in_halves(A: Array, B: Array, p: int) -> Array:
    """The whole product, with the longer operand cut in two."""
    if len(A) < len(B):
        return transposed(_in_halves(transposed(B), transposed(A), p))
    half, length = len(A) // 2, len(A) + len(B) - 1
    total = product_slice(A[:half], B, p, 0, length)
    total[half:] = added(total[half:], product_slice(A[half:], B, p, 0, length - half), p)
    return total


def _by_coefficients(A: Array, B: Array, p: int, start: int, stop: int) -> Array:
    """One product of constant matrices for each coefficient of B."""
    (a, m, k), (b, _, n) = A.shape, B.shape
    in_doubles = fits_doubles(k * b, p)
    kind = np.float64 if in_doubles else np.int64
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
