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
_NEAR, _REFITS = 3.0, 30  # binary digits below the fit, within which a coefficient has its full weight


@dataclass(frozen=True)
class Frame:
    """Exponents of two, and whether errors must be as small as rounding to pass in these units."""

    rows: Any
    columns: Any
    variable: int
    is_fallback: bool = False
    is_clear: bool = True  # if not, the input has scales that these units hide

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
    """The least-squares fit of Ward, "Balancing the Generalized Eigenvalue Problem", undoes any scaling.

    But one tiny coefficient would outweigh all others there. So those that stay far below the fit lose their weight.
    """
    (_, m, n), (k, i, j) = logs.shape, np.nonzero(np.isfinite(logs))
    terms = np.hstack([np.eye(m)[i], np.eye(n)[j], k[:, None] * (variable is None)])
    sizes, weights = logs[k, i, j] + k * (variable or 0), np.ones(len(k))
    # Of equal fits, the one that leaves the variable alone.
    penalty = np.diag([1e-9] * (m + n) + [1e-4])
    for _ in range(_REFITS):
        fit = np.linalg.solve((terms.T * weights) @ terms + penalty, -(terms.T * weights) @ sizes)
        below = np.maximum(-(sizes + terms @ fit), _NEAR)
        before, weights = weights, np.maximum((_NEAR / below) ** 3, 1e-4)
        if np.allclose(weights, before, rtol=0.1, atol=0):
            break
    if variable is None:
        return _fitted(logs, round(fit[-1]))
    rows, columns = np.split(np.round(fit[:-1]).astype(int), [m])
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


def plain_frame(logs: Any) -> Frame:
    """The caller's own variable, with rows and columns of one size."""
    return Frame(*equilibrated(entry_sizes(logs, 0)), 0)


def frames(A: PolyMatrix) -> Iterator[Frame]:
    """An answer is right if it is so in one of these.

    The fit takes a small coefficient for data where a scaling explains it. For a routine that takes it for noise,
    the last frame only brings rows and columns to one size. There errors must be near rounding, unless that frame is
    far clearer than the fit.
    """
    P, rank = A.to_numpy(), len(guess_profile(A).rows)
    logs = logarithms(P)
    first = _fitted(logs, None)
    clearness = [_clearness(P, first, rank)]
    if clearness[0] > _CLEAR:
        yield first
    others = [*([_fitted(logs, 0)] if first.variable else []), plain_frame(logs)]
    clearness += [_clearness(P, frame, rank) for frame in others]
    kept = [pair for pair in zip([first, *others], clearness) if pair[1] >= _CLEAR * max(clearness)]
    for place, (frame, own) in enumerate(kept):
        if frame is not first or own <= _CLEAR:
            yield replace(frame, is_fallback=place > 0, is_clear=own > _CLEAR)
