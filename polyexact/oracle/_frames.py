"""The units in which errors are measured.

Relative to the largest entry, a small row could be anything. So the rows, the columns and the variable are first scaled
by powers of two, and a verdict hardly depends on the units of the input.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from polyexact.linalg._solve import guess_profile
from polyexact.oracle._inputs import Input, coefficients_of, from_doubles, packed, pencil_of
from polyexact.oracle._memo import once
from polyexact.values._internal import rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix

_CIRCLE = np.exp(1j * np.array([0.93, 1.87, 2.71]))
_CLEAR = 1e-3
_LOST, _SMALL = 48, 24  # binary digits below the largest coefficient of its row and that of its column
_EXPONENTS, _ABSENT = range(-4096, 4096), -1e9  # beyond any ratio of doubles
_NEAR, _REFITS = 3.0, 30  # binary digits below the fit, within which a coefficient has its full weight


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


def _fit(logs: Any, variable: int | None) -> Any:
    """Exponents for the rows, the columns and the variable, unless that is given.

    The least-squares fit of Ward, "Balancing the Generalized Eigenvalue Problem", undoes any scaling. But one tiny
    coefficient would outweigh all others there, so those that stay far below the fit lose their weight.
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
        if (np.abs(weights - before) <= 0.1 * before).all():
            break
    return fit


def _fitted_at(logs: Any, variable: int) -> Frame:
    rows, columns = np.split(np.round(_fit(logs, variable)[:-1]).astype(int), [logs.shape[1]])
    above, beside = equilibrated(entry_sizes(logs, variable) + rows[:, None] + columns)
    return Frame(rows + above, columns + beside, variable)


def _among_the_zeros(logs: Any, variable: int) -> int:
    """The nearest exponent between the least and the largest at which another term of a largest minor takes the lead.

    The zeros have about those moduli. A fit may stray from them, for instance to give light damping its full weight.
    """
    from scipy.optimize import linear_sum_assignment  # it takes longer to load than all else together

    def leading_degree(exponent: int) -> int:
        terms = logs + exponent * np.arange(len(logs))[:, None, None]
        lines = linear_sum_assignment(np.maximum(terms.max(axis=0), _ABSENT), maximize=True)
        return int(terms.argmax(axis=0)[lines].sum())

    lowest, highest = leading_degree(_EXPONENTS[0]), leading_degree(_EXPONENTS[-1])
    if lowest < highest and leading_degree(variable + 1) == lowest:
        return _EXPONENTS[bisect_right(_EXPONENTS, lowest, key=leading_degree) - 1]
    if lowest < highest and leading_degree(variable - 1) == highest:
        return _EXPONENTS[bisect_left(_EXPONENTS, highest, key=leading_degree)]
    return variable


def _fitted(logs: Any, states: int | None) -> Frame:
    """A plant's variable has the scale of its poles."""
    *lines, variable = _fit(logs, None)
    rows, columns = np.split(np.array(lines), [logs.shape[1]])
    scaled = logs + rows[:, None] + columns
    return _fitted_at(logs, _among_the_zeros(scaled[:, :states, :states], round(variable)))


def _clearness(P: Any, frame: Frame, rank: int) -> float:
    """How far the scaled matrix is from losing rank on the unit circle, or its lowest or highest coefficient.

    Errors hide in a frame where it is close to that.
    """
    if not rank:
        return 1.0
    scaled = scaled_array(P, frame.rows, frame.columns, frame.variable)
    values, sizes = singular_values_on_circle(scaled), np.abs(scaled).max(axis=(1, 2))[P.any(axis=(1, 2))]
    return float((values[:, rank - 1] / values[:, 0]).max() * sizes[[0, -1]].min() / sizes.max())


def _is_below(logs: Any, digits: int) -> Any:
    sizes = entry_sizes(logs, 0)
    rows, columns = (sizes.max(axis=axis, keepdims=True, initial=-np.inf) for axis in (1, 0))
    return np.isfinite(logs) & (logs < np.minimum(rows, columns) - digits)


def _facts(X: Input) -> tuple[Any, int, int | None]:
    """The coefficients of its pencil, the rank of that, and a plant's states."""
    return coefficients_of(X), len(once(guess_profile, pencil_of(X)).rows), getattr(X, "order", None)


def _strays(X: Input) -> Any:
    """Where they are. A stray is lost in the rounding of the input, and stays small in a clear frame of the rest."""
    P, rank, states = _facts(X)
    logs = logarithms(P)
    is_lost = _is_below(logs, _LOST)
    if not is_lost.any():
        return is_lost
    rest = np.where(is_lost, 0, P)
    frame = _fitted(logarithms(rest), states)
    powers = np.arange(len(logs))[:, None, None]
    is_small = _is_below(logs + frame.variable * powers + frame.rows[:, None] + frame.columns, _SMALL)
    return is_lost & (is_small[is_lost].all() and _clearness(rest, frame, rank) > _CLEAR)


def without_strays(X: Input) -> Input:
    """Without the entries that hold nothing else. A stray term beside others may give a zero that any routine sees."""
    P = coefficients_of(X)
    is_stray = P.any(axis=0) & (once(_strays, X) | (P == 0)).all(axis=0)
    if not is_stray.any():
        return X
    whole = packed(X)  # a plant's entries have the same places as in its pencil
    rest = np.where(is_stray, 0, whole.matrix.to_numpy())
    cleaned: Input = whole.holding(from_doubles(rest, X.variable)).unpacked()
    return cleaned


def frames(X: Input) -> Iterator[Frame]:
    """An answer is right if it is so in one of these.

    The fit takes a small coefficient for data where a scaling explains it. For a routine that takes it for noise,
    the last frame only brings rows and columns to one size. There errors must be near rounding, unless that frame is
    far clearer than the fit.
    """
    P, rank, states = _facts(X)
    logs = logarithms(np.where(once(_strays, X), 0, P))
    first = _fitted(logs, states)
    clearness = [_clearness(P, first, rank)]
    if clearness[0] > _CLEAR:
        yield first
    others = [*([_fitted_at(logs, 0)] if first.variable else []), Frame(*equilibrated(entry_sizes(logs, 0)), 0)]
    clearness += [_clearness(P, frame, rank) for frame in others]
    kept = [pair for pair in zip([first, *others], clearness) if pair[1] >= _CLEAR * max(clearness)]
    for place, (frame, own) in enumerate(kept):
        if frame is not first or own <= _CLEAR:
            yield replace(frame, is_fallback=place > 0)
