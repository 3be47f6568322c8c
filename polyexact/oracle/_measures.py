"""How errors are measured. Differences are exact; only their norms are rounded."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise, starmap
from typing import Any

import numpy as np
from flint import fmpq_poly

from polyexact.oracle._frames import Frame, on_circle
from polyexact.values._internal import rows_of
from polyexact.values._polymatrix import PolyMatrix


def log_size(polys: Iterable[fmpq_poly], view: float = 0) -> float:
    """log2 of the largest coefficient after s is scaled by ``2^view``. Logarithms cannot overflow."""
    sizes = (
        math.log2(abs(int(c))) - below + k * view
        for p in polys
        if p
        for below in [math.log2(int(p.denom()))]
        for k, c in enumerate(p.numer().coeffs())
        if c
    )
    return max(sizes, default=-math.inf)


def entries(A: PolyMatrix) -> list[fmpq_poly]:
    return [p for row in rows_of(A) for p in row]


def relative(error: float, size: float) -> float:
    """The ratio of two sizes that are given by their logarithms."""
    return 0.0 if error == -math.inf else float(2 ** min(error - size, 1000))


def hadamard(A: PolyMatrix) -> float:
    """log2 of the size of the terms of the determinant."""
    return min(sum(map(log_size, rows_of(M))) for M in (A, A.T))


def corners(p: fmpq_poly) -> list[float]:
    """log2 of the radii at which the largest term changes, ascending. The nonzero roots have about these moduli."""
    hull: list[tuple[int, float]] = []
    for k, c in enumerate(p.numer().coeffs()):
        if c:
            hull.append((k, math.log2(abs(int(c)))))
            while len(hull) > 2 and _corner(*hull[-3:-1]) >= _corner(*hull[-2:]):
                del hull[-2]
    return list(starmap(_corner, pairwise(hull)))


def _corner(low: tuple[int, float], high: tuple[int, float]) -> float:
    return (low[1] - high[1]) / (high[0] - low[0])


def row_sizes(left: PolyMatrix, right: PolyMatrix | None = None) -> list[float]:
    """log2 of each row of ``left`` times the whole of ``right``."""
    size = 0.0 if right is None else log_size(entries(right))
    return [log_size(row) + size for row in rows_of(left)]


def row_error(error: PolyMatrix, left: PolyMatrix, right: PolyMatrix | None = None) -> float:
    """The largest row of the error, relative to its `row_sizes`."""
    return max(map(relative, row_sizes(error), row_sizes(left, right)), default=0.0)


def _shrunk(M: PolyMatrix, sizes: Sequence[float]) -> PolyMatrix:
    """With each row divided by the power of two that is nearest to ``2^size``."""
    return Frame(np.array([-round(size) if size > -math.inf else 0 for size in sizes], int), 0, 0).of(M)


def with_unit_rows(M: PolyMatrix) -> PolyMatrix:
    return _shrunk(M, row_sizes(M))


def rows_on_circle(M: PolyMatrix) -> Any:
    """The values at a few points of the unit circle, with each row of about the size 1."""
    return on_circle(with_unit_rows(M).to_numpy())


def independence(M: PolyMatrix) -> float:
    """How far the rows are from being dependent everywhere: near 1 if they are orthogonal, and 0 if they are."""
    return float(np.linalg.svd(rows_on_circle(M), compute_uv=False)[:, -1].max()) if M.shape[0] else 1.0


def division_error(A: PolyMatrix, G: PolyMatrix, degrees: Sequence[int], sizes: Sequence[float]) -> float:
    """The least change in the rows of A, relative to ``2^sizes``, for which ``A = Q G`` with these column degrees."""
    dividend, divisor = _shrunk(A, sizes).to_numpy(), with_unit_rows(G).to_numpy()
    length = len(dividend) + len(divisor)

    def flattened(row: Any, shift: int) -> Any:
        return np.pad(row, ((shift, length - shift - len(row)), (0, 0))).ravel()

    multiples = [flattened(divisor[:, i], shift) for i, degree in enumerate(degrees) for shift in range(degree + 1)]
    wanted = np.transpose([flattened(dividend[:, i], 0) for i in range(A.shape[0])])
    basis = np.linalg.qr(np.transpose(multiples))[0]
    return float(np.abs(wanted - basis @ (basis.T @ wanted)).max())
