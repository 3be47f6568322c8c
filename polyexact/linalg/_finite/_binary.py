"""The product over GF(2) on packed bits: each byte of A picks one of the 256 tabulated multiples of a row of B."""

import numpy as np
from numpy.typing import NDArray

from polyexact.linalg._finite._memory import Array

_IN_CACHE = 2**17  # words of tables, and of the rows picked from them, in one pass


def binary_product(A: Array, B: Array, p: int, start: int, stop: int) -> Array:
    """The coefficients of ``A B`` from ``start`` to before ``stop``, where p is 2."""
    (_, m, k), n = A.shape, B.shape[2]
    picks, packed = _packed(A), _packed(B)
    # A row lists the first byte of each entry, then the second, so that a shift by eight powers moves whole words.
    stride, length = -(-n // 8), packed.shape[2] + 1
    rows = np.zeros((k, length, 8 * stride), np.uint8)
    rows[:, :-1, :n] = packed.transpose(0, 2, 1)
    width = length * stride
    total = np.zeros((m, (picks.shape[2] - 1) * stride + width), np.uint64)
    step = max(_IN_CACHE // ((m + 256) * width), 1)
    for first in range(0, k, step):
        table = _multiples(rows[first : first + step])
        places = picks[:, first : first + step].T + 256 * np.arange(len(table) // 256)[:, np.newaxis]
        for byte, chosen in enumerate(places):
            total[:, byte * stride : byte * stride + width] ^= np.bitwise_xor.reduce(table.take(chosen, axis=0))
    entries = total.view(np.uint8).reshape(m, -1, 8 * stride)[:, :, :n].transpose(0, 2, 1)
    bits = np.unpackbits(np.ascontiguousarray(entries), axis=2, bitorder="little")
    return bits[:, :, start:stop].astype(np.int64).transpose(2, 0, 1)


def _packed(A: Array) -> NDArray[np.uint8]:
    """With the shape (rows, columns, bytes)."""
    return np.packbits(A.transpose(1, 2, 0).astype(np.uint8, order="C"), axis=2, bitorder="little")


def _multiples(rows: NDArray[np.uint8]) -> NDArray[np.uint64]:
    """Line ``256 i + c`` is row i times the polynomial whose bits are c."""
    table = np.empty((len(rows), 256, rows[0].size // 8), np.uint64)
    table[:, 0] = 0
    for bit in range(8):
        shifted = rows << bit
        if bit:
            shifted[:, 1:] |= rows[:, :-1] >> (8 - bit)
        words = shifted.reshape(len(rows), 1, -1).view(np.uint64)
        np.bitwise_xor(table[:, : 2**bit], words, out=table[:, 2**bit : 2 ** (bit + 1)])
    return table.reshape(256 * len(rows), -1)
