"""The units in which errors are measured.

Relative to the largest entry, a small row could be anything. So the rows, the columns and the variable are first scaled
by powers of two, and a verdict hardly depends on the units of the input.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from polyexact.linalg._solve import guess_profile
from polyexact.values._internal import rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix

_CIRCLE = np.exp(1j * np.array([0.93, 1.87, 2.71]))
_CLEAR = 1e-3


@dataclass(frozen=True)
class Frame:
    """Exponents of two, and whether errors must be as small as rounding to pass in these units."""

    rows: Any
    columns: Any
    variable: int
    is_fallback: bool = False

    def scaled(self, M: PolyMatrix, rows: Any = 0, columns: Any = 0) -> PolyMatrix:
        """``diag(2^rows) M(2^variable s) diag(2^columns)``, exactly."""
        exponents = (np.zeros(M.shape, int) + np.reshape(rows, (-1, 1)) + columns).tolist()
        two, s = fmpq(2), fmpq_poly([0, fmpq(2) ** self.variable])
        return with_rows(
            M,
            (
                [(p(s) if self.variable else p) * two**k if p else p for p, k in zip(*pair)]
                for pair in zip(rows_of(M), exponents)
            ),
        )

    def of(self, A: PolyMatrix) -> PolyMatrix:
        return self.scaled(A, self.rows, self.columns)


def logarithms(P: Any) -> Any:
    """log2 of the moduli, and minus infinity for 0."""
    return np.log2(np.abs(P), where=P != 0, out=np.full(P.shape, -np.inf))


def entry_sizes(logs: Any, variable: float) -> Any:
    """log2 of each entry's largest term on the circle of radius ``2^variable``."""
    return (logs + variable * np.arange(len(logs))[:, None, None]).max(axis=0)


def scaled_array(P: Any, rows: Any, columns: Any, variable: float) -> Any:
    """The same scaling as a frame's, on real doubles and by any power of two."""
    return np.sign(P) * np.exp2(logarithms(P) + variable * np.arange(len(P))[:, None, None] + rows[:, None] + columns)


def on_circle(P: Any) -> Any:
    """The values of a coefficient array at a few points of the unit circle."""
    return np.tensordot(_CIRCLE[:, None] ** np.arange(len(P)), P, axes=1)


def singular_values_on_circle(P: Any) -> Any:
    return np.linalg.svd(on_circle(P), compute_uv=False)


def equilibrated(sizes: Any, passes: int = 4) -> tuple[Any, Any]:
    """Exponents for the rows and the columns that bring their norms near 1, from log2 of the entries."""
    rows, columns = np.zeros(len(sizes)), np.zeros(sizes.shape[1])
    for _ in range(passes if sizes.size else 0):
        for exponents, axis in ((columns, 0), (rows, 1)):
            norms = np.logaddexp2.reduce(2 * (sizes + rows[:, None] + columns), axis=axis) / 2
            exponents -= np.where(np.isfinite(norms), norms, 0)
    offset = np.median(columns) if len(columns) else 0  # a common one must not decide how each is rounded
    return np.round(rows + offset).astype(int), np.round(columns - offset).astype(int)


def _fitted(logs: Any, variable: int | None) -> Frame:
    """The least-squares fit of Ward, "Balancing the Generalized Eigenvalue Problem", undoes any scaling."""
    (_, m, n), (k, i, j) = logs.shape, np.nonzero(np.isfinite(logs))
    lines = np.hstack([np.eye(m)[i], np.eye(n)[j]])
    fits = np.linalg.solve(lines.T @ lines + 1e-9 * np.eye(m + n), lines.T @ np.array([logs[k, i, j], k]).T)
    if variable is None:
        sizes, powers = (np.array([logs[k, i, j], k]).T - lines @ fits).T
        variable = round(-(sizes @ powers) / (powers @ powers + 1e-4))
    rows, columns = np.split(np.round(-fits @ [1, variable]).astype(int), [m])
    above, beside = equilibrated(entry_sizes(logs, variable) + rows[:, None] + columns)
    return Frame(rows + above, columns + beside, variable)


def _clearness(P: Any, frame: Frame, rank: int) -> float:
    """How far the scaled matrix is from losing rank on the unit circle, or its lowest or highest coefficient.

    Errors hide in a frame where it is close to that.
    """
    if not rank:
        return 1.0
    scaled = scaled_array(P, frame.rows, frame.columns, frame.variable)
    values, sizes = singular_values_on_circle(scaled), np.abs(scaled).max(axis=(1, 2))[P.any(axis=(1, 2))]
    return float((values[:, rank - 1] / values[:, 0]).max() * sizes[[0, -1]].min() / sizes.max())


def frames(A: PolyMatrix) -> Iterator[Frame]:
    """An answer is right if it is so in one of these.

    The fit takes every small coefficient for data. For a routine that takes them for noise, the last frame only brings
    rows and columns to one size. There errors must be near rounding, unless such noise has spoilt the fit.
    """
    P, rank = A.to_numpy(), len(guess_profile(A).rows)
    logs = logarithms(P)
    first = _fitted(logs, None)
    if clear := _clearness(P, first, rank) > _CLEAR:
        yield first
    candidates = [first, *([_fitted(logs, 0)] if first.variable else []), Frame(*equilibrated(entry_sizes(logs, 0)), 0)]
    clearness = [_clearness(P, frame, rank) for frame in candidates]
    kept = [frame for frame, own in zip(candidates, clearness) if own >= _CLEAR * max(clearness)]
    for frame in kept[int(clear) :]:
        yield frame if frame is kept[0] else replace(frame, is_fallback=True)
