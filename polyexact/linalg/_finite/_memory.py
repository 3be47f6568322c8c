"""Residues between FLINT's objects and NumPy's arrays.

python-flint hands out one Python object for each residue, at 300 ns, which is more than a whole product spends on it.
So the words are copied directly, once a probe has found them where they are expected. Otherwise the methods serve.
Only objects that were created here are written to, and only within the length that FLINT gave them.
"""

import ctypes
import sys
from collections.abc import Sequence
from functools import cache
from itertools import count
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from flint import nmod_mat, nmod_poly
from numpy.typing import NDArray

from polyexact.rings._ring import padded_coefficients

Array: TypeAlias = NDArray[np.int64]

_WORD = 8
_FIELDS = object.__basicsize__ + _WORD  # FLINT's structure follows Python's header and Cython's table of methods
_Fields = ctypes.c_uint64 * 5
# A slice of the first, and an assignment to the second, copy the given bytes in a third of the time of memmove.
_BytePointer: Any = ctypes.POINTER(ctypes.c_char)
_BlockPointer: Any = ctypes.POINTER(ctypes.c_char * (sys.maxsize // 2))


def _fields(x: Any) -> Any:
    """Of a polynomial: address, capacity, length, modulus. Of a matrix: address, rows, columns, stride, modulus."""
    return _Fields.from_address(id(x) + _FIELDS)


@cache
def has_known_layout() -> bool:
    """An address is followed only after the sizes and all the fields beside it have matched."""
    if sys.implementation.name != "cpython" or ctypes.sizeof(ctypes.c_void_p) != _WORD:
        return False
    if (nmod_poly.__basicsize__, nmod_mat.__basicsize__) != (_FIELDS + 6 * _WORD, _FIELDS + 7 * _WORD):
        return False
    residues, p = [2, 3, 5, 7, 11, 13], 101
    poly, matrix = nmod_poly(residues, p), nmod_mat(2, 3, residues, p)
    if _fields(poly)[2:4] != [6, p] or _fields(matrix)[1:5] != [2, 3, 3, p] or poly.left_shift(0) is poly:
        return False
    return all(list((ctypes.c_uint64 * 6).from_address(_fields(x)[0])) == residues for x in (poly, matrix))


def array_of(rows: Sequence[Sequence[Any]], columns: int) -> Array:
    """The coefficients of rows of ``nmod_poly``, with the shape (length, rows, columns) and a length of at least 1."""
    polys = [poly for row in rows for poly in row]
    lengths = list(map(len, polys))
    length = max(max(lengths, default=0), 1)
    if has_known_layout() and set(map(type, polys)) == {nmod_poly}:
        pointer_at, width = _BytePointer.from_address, length * _WORD
        words = [pointer_at(id(poly) + _FIELDS)[: size * _WORD] if size else b"" for poly, size in zip(polys, lengths)]
        lines = np.frombuffer(b"".join([entry.ljust(width, b"\0") for entry in words]), np.int64)
    else:
        lines = np.array([list(map(int, padded_coefficients(poly, length))) for poly in polys], np.int64)
    return lines.reshape(len(rows), columns, length).transpose(2, 0, 1)


def entry_lengths(A: NDArray[Any]) -> Array:
    """One more than the degree of each entry."""
    nonzero = A[::-1] != 0
    return np.where(nonzero.any(axis=0), len(A) - nonzero.argmax(axis=0), 0)


def polys_of(A: Array, p: int) -> list[list[Any]]:
    """The inverse of `array_of`."""
    length, m, n = A.shape
    lines = np.ascontiguousarray(A.reshape(length, m * n).T, np.int64)
    lengths = entry_lengths(A).ravel().tolist()
    if has_known_layout():
        zero, one = nmod_poly([], p), nmod_poly([1], p)
        polys = [one.left_shift(size - 1) if size else zero for size in lengths]
        pointer_at, source = _BlockPointer.from_address, lines.reshape(-1).view(np.uint8).data
        for start, poly, size in zip(count(0, length * _WORD), polys, lengths):
            if size:
                pointer_at(id(poly) + _FIELDS).contents.raw = source[start : start + size * _WORD]
    else:
        polys = [nmod_poly(line[:size].tolist(), p) for line, size in zip(lines, lengths)]
    return [polys[i * n : (i + 1) * n] for i in range(m)]


def _view(matrix: Any) -> Array | None:
    """The entries in place, in an array that keeps the matrix alive. None if they are not one known block."""
    if not has_known_layout():
        return None
    address, m, n, stride, _ = _fields(matrix)
    if not m * n or stride != n:
        return None
    interface = {"version": 3, "data": (address, False), "shape": (m, n), "typestr": "=i8"}
    return np.asarray(SimpleNamespace(__array_interface__=interface, owner=matrix))


def matrix_of(X: Array, p: int) -> Any:
    """An ``nmod_mat`` from an array of two dimensions."""
    matrix = nmod_mat(*X.shape, p)
    view = _view(matrix)
    if view is None:
        return nmod_mat(*X.shape, X.ravel().tolist(), p)
    view[:] = X
    return matrix


def residues_of(matrix: Any) -> Array:
    """The inverse of `matrix_of`."""
    view = _view(matrix)
    if view is None:
        return np.array(list(map(int, matrix.entries())), np.int64).reshape(matrix.nrows(), matrix.ncols())
    return view.copy()
