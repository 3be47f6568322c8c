"""Lists and tuples: rows of entries, a stack of coefficient matrices, or the matrices of a plant."""

import numbers
from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from typing import Any

from polyexact.errors import ShapeError
from polyexact.interop._numpy import describe_coefficients
from polyexact.rings._numbers import as_rational
from polyexact.syntax._grids import PlantParts
from polyexact.syntax._time import sampling_time
from polyexact.values._descriptions import Description, Rows

_NO_ROWS = (str, bytes, bytearray, Mapping, Set)


def is_number(x: object) -> bool:
    return isinstance(x, numbers.Number) or as_rational(x) is not None


def _has_items(x: object) -> bool:
    """The integers of gmpy2 and the polynomials of NumPy have a length too, but are scalars."""
    return isinstance(x, Sized) and not isinstance(x, (*_NO_ROWS, numbers.Number)) and not hasattr(x, "coef")


def is_sequence(x: object) -> bool:
    return _has_items(x) and hasattr(x, "__getitem__")


def _unwrapped(x: Any) -> Any:
    """The array of an object that offers nothing else."""
    return x.__array__() if hasattr(x, "__array__") and not hasattr(x, "shape") and not hasattr(x, "coef") else x


def _shape(x: Any) -> tuple[int, ...]:
    """Of an array or a matrix, or of nested lists by their first items. A scalar has the shape ()."""
    lengths: list[int] = []
    while _has_items(x) and not hasattr(x, "shape") and len(lengths) < 4:
        lengths.append(len(x))
        x = next(iter(x), None)
    return (*lengths, *getattr(_unwrapped(x), "shape", ()))


def one_row(x: Any) -> Rows:
    entries = list(_unwrapped(x))
    return Rows([entries] if entries else [], len(entries))


def is_flat(x: Any) -> bool:
    return len(_shape(x)) == 1


def _is_row(x: object) -> bool:
    return _has_items(x) and getattr(x, "ndim", 1) == 1


def _are_vectors(items: Sequence[Any]) -> bool:
    """SymPy has no flat vectors, and gives a basis as a list of matrices with one row or one column."""
    if not items or getattr(items[0], "is_Matrix", False) is not True or 1 not in items[0].shape:
        return False
    return all(_is_row(item) and len(item) == len(items[0]) for item in items)


def from_rows(items: Iterable[Any]) -> Rows:
    rows = list(map(_unwrapped, items))
    if not all(map(_is_row, rows)):
        raise ShapeError(
            "a matrix is a list of rows, and each row a list of entries; "
            f"or coefficients of the shape (degree + 1, rows, columns), not {_shape(rows)}"
        )
    rows = list(map(list, rows))
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise ShapeError(
                f"ragged rows: row {i + 1} has length {len(row)} and row 1 has length {len(rows[0])}; "
                "a matrix must be rectangular"
            )
    return Rows(rows, len(rows[0]) if rows else 0)


def from_list(items: Sequence[Any]) -> Description:
    """Matrices of one shape are coefficients. Three or four of several shapes are a plant."""
    if not items or len(_shape(items[0])) != 2 or _are_vectors(items):
        return from_rows(items)
    if len(items) in (3, 4) and len(set(map(_shape, items))) > 1:
        return PlantParts(*items)
    return describe_coefficients(items)


def from_tuple(items: tuple[Any, ...]) -> Description:
    """``(A, B, C)``, ``(A, B, C, D)`` or ``(A, B, C, D, dt)``, unless it holds rows of one length."""
    shapes = [_shape(item) for item in items]
    dimensions = [len(shape) for shape in shapes]
    if (set(dimensions) == {1} and len(set(shapes)) == 1) or (_are_vectors(items) and len(items[0]) > 1):
        return from_rows(items)
    if dimensions in ([1, 1], [1, 1, 0], [1, 1, 0, 0]):
        raise ShapeError(
            "these are ragged rows, or a transfer function: a tuple stands for rows or for (A, B, C, D); "
            "for (num, den) or (z, p, k), pass scipy.signal.lti(*those)"
        )
    if len(items) in (3, 4) and set(dimensions) != {1}:
        return PlantParts(*items)
    if len(items) == 5 and dimensions[0] == 2 and dimensions[4] == 0:
        A, B, C, D, dt = items
        return PlantParts(A, B, C, D, dt=sampling_time(dt))
    return from_list(items)
