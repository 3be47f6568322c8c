"""What several graders ask of a matrix: that it is unimodular, has independent rows, or has certain degrees."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from flint import fmpq_poly

from polyexact.linalg._solve import determinant
from polyexact.oracle._answers import Wrong
from polyexact.oracle._measures import independence, log_size, relative, row_sizes, rows_on_circle
from polyexact.oracle._ruler import NOISE, Ruler
from polyexact.values._internal import rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix


def is_needlessly_dependent(ruler: Ruler, M: PolyMatrix, exact: Callable[[], PolyMatrix], limit: float) -> bool:
    """Whether the rows are within ``limit`` of dependence, and far nearer to it than those of the exact answer.

    Noise makes any rows independent, so being so exactly means nothing. But some problems have no better answer.
    """
    found = independence(M)
    return found <= limit and found <= ruler.coarse * independence(exact())


def _determinant_sensitivity(U: PolyMatrix) -> float:
    """log2 of how far the determinant moves for each unit of relative error in the rows."""
    values = np.linalg.svd(rows_on_circle(U), compute_uv=False)
    return float(np.log2(values[:, :-1] + NOISE).sum(axis=1).max() + sum(map(round, row_sizes(U))))


def require_unimodular(ruler: Ruler, U: PolyMatrix, exact: Callable[[], PolyMatrix], what: str = "transform") -> None:
    """The determinant must be a constant that is not zero, but for what a backward error explains."""
    det = determinant(U)
    if not det[0]:
        raise Wrong("not unimodular", f"the {what} is singular{' at 0' if det else ''}")
    size = log_size([det.truncate(1)])
    if variation := relative(log_size([det.right_shift(1)]), size):
        sensitivity = relative(min(map(_determinant_sensitivity, (U, U.T))), size)
        if variation > ruler.allowance(1, sensitivity):
            raise Wrong("not unimodular", f"the determinant of the {what} varies by {variation:.1e} of itself")
    if is_needlessly_dependent(ruler, U, exact, ruler.stated):
        raise Wrong("not unimodular", f"the {what} is singular within the tolerance")


def _degree_above(row: Sequence[fmpq_poly], floor: float) -> int:
    tails = range(max((p.degree() for p in row), default=-1), -1, -1)
    return next((k for k in tails if log_size([p.right_shift(k) for p in row]) > floor), -1)


def visible_degrees(ruler: Ruler, R: PolyMatrix, sizes: Sequence[float]) -> list[int]:
    """Those of the rows, without what is negligible beside ``2^sizes``."""
    return [_degree_above(row, size + math.log2(ruler.tolerance)) for row, size in zip(rows_of(R), sizes)]


def truncated(R: PolyMatrix, degrees: Sequence[int]) -> PolyMatrix:
    return with_rows(R, ([p.truncate(d + 1) for p in row] for row, d in zip(rows_of(R), degrees)))


def cut_to_degrees(ruler: Ruler, R: PolyMatrix, least: Sequence[int], what: str, sizes: Sequence[float]) -> PolyMatrix:
    """R, whose rows must have the least degrees in some order once some of what is negligible is cut."""
    visible = visible_degrees(ruler, R, sizes)
    # Each row may have any degree from its visible one to its own. The row with the least room above chooses first.
    left, degrees = sorted(least), list(visible)
    for i in sorted(range(len(visible)), key=lambda i: R.row_degrees[i]):
        fitting = [d for d in left if visible[i] <= d <= R.row_degrees[i]]
        if not fitting:
            found, wanted = (sorted(d for d in each if d >= 0) for each in (visible, least))
            raise Wrong("degrees", f"{what} has the degrees {found}, but the least are {wanted}")
        degrees[i] = fitting[0]
        left.remove(fitting[0])
    return truncated(R, degrees)
