"""Matrices from blocks."""

from collections.abc import Sequence
from typing import Any, overload

from polyexact.errors import InputError, ShapeError
from polyexact.syntax._time import joint_time
from polyexact.values._element import common_domain
from polyexact.values._matrix import Matrix, shape_text
from polyexact.values._polymatrix import AnyMatrix, PolyMatrix, RationalMatrix, as_rational_matrix, zeros_like


def _stacked(blocks: Sequence[Matrix], equal: str) -> Any:
    """``equal`` names the lines of which the blocks have equally many."""
    if not blocks or not all(isinstance(block, Matrix) for block in blocks):
        raise InputError("stacking takes one or more PolyMatrix or RationalMatrix arguments")
    if len({block.shape[equal == "columns"] for block in blocks}) > 1:
        raise ShapeError(f"the matrices must have equally many {equal}, but are {', '.join(map(shape_text, blocks))}")
    if any(isinstance(block, RationalMatrix) for block in blocks):
        blocks = [as_rational_matrix(block) for block in blocks]
    if equal == "columns":
        rows = [row for block in blocks for row in block._rows]
        columns = blocks[0].shape[1]
    else:
        rows = [sum(parts, ()) for parts in zip(*(block._rows for block in blocks))]
        columns = sum(block.shape[1] for block in blocks)
    ring, variable = common_domain(*blocks)
    return blocks[0]._of(rows, columns, ring, variable, joint_time(*(block.dt for block in blocks)))


@overload
def vstack(*blocks: PolyMatrix) -> PolyMatrix: ...
@overload
def vstack(*blocks: AnyMatrix) -> AnyMatrix: ...
def vstack(*blocks: AnyMatrix) -> Any:
    """The matrices one above the other.

    Parameters
    ----------
    *blocks : PolyMatrix or RationalMatrix
        One or more, with equally many columns.

    Returns
    -------
    PolyMatrix or RationalMatrix
        Rational if any block is.

    Examples
    --------
    >>> import polyexact as px
    >>> print(px.vstack(px.parse("[s, 1]"), px.parse("[0, s]")))
    [s, 1;
     0, s]
    """
    return _stacked(blocks, "columns")


@overload
def hstack(*blocks: PolyMatrix) -> PolyMatrix: ...
@overload
def hstack(*blocks: AnyMatrix) -> AnyMatrix: ...
def hstack(*blocks: AnyMatrix) -> Any:
    """The matrices side by side.

    Parameters
    ----------
    *blocks : PolyMatrix or RationalMatrix
        One or more, with equally many rows.

    Returns
    -------
    PolyMatrix or RationalMatrix
        Rational if any block is.

    Examples
    --------
    >>> import polyexact as px
    >>> print(px.hstack(px.parse("[s, 1]"), px.parse("[1/s]")))
    [s, 1, 1/s]
    """
    return _stacked(blocks, "rows")


def block_diagonal(A: PolyMatrix, B: PolyMatrix) -> PolyMatrix:
    (m, n), (p, q) = A.shape, B.shape
    return vstack(hstack(A, zeros_like(A, m, q)), hstack(zeros_like(A, p, n), B))
