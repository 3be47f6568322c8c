"""How answers are read, and how their errors are measured. Differences are exact; only their norms are rounded."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, starmap
from typing import Any

import numpy as np
from flint import fmpq_poly

from polyexact.errors import InputError
from polyexact.linalg._solve import determinant
from polyexact.oracle._frames import Frame, frames
from polyexact.values._internal import rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix

_IMAGINARY_NOISE = 1e-10  # what complex arithmetic, such as an FFT, may leave in a real answer


class Wrong(Exception):
    """An answer is wrong. ``kind`` names the sort of failure, without the figures that ``reason`` has."""

    def __init__(self, kind: str, reason: str) -> None:
        super().__init__(reason)
        self.kind, self.reason = kind, reason


class Settled(Wrong):
    """It is wrong in any units."""


def expect(kind: str, what: str, found: object, truth: object) -> None:
    if found != truth:
        raise Settled(kind, f"{what}: {found}, but the truth is {truth}")


def parts(answer: Any, *names: str) -> list[Any]:
    """The named fields of an object or a mapping, or the items of a tuple in that order."""
    if isinstance(answer, Mapping) and all(name in answer for name in names):
        return [answer[name] for name in names]
    if not isinstance(answer, np.ndarray | PolyMatrix) and all(hasattr(answer, name) for name in names):
        return [getattr(answer, name) for name in names]
    if isinstance(answer, tuple if len(names) == 1 else tuple | list) and len(answer) >= len(names):
        return list(answer[: len(names)])
    if len(names) == 1:
        return [answer]
    raise Wrong("malformed", f"expected ({', '.join(names)}), not a {type(answer).__name__}")


def array_of(answer: Any, what: str) -> Any:
    if hasattr(answer, "to_numpy"):
        answer = answer.to_numpy()
    elif isinstance(answer, np.poly1d):
        answer = answer.coef[::-1]
    elif hasattr(answer, "basis_name"):  # a series of numpy.polynomial, in any basis
        answer = answer.convert(kind=np.polynomial.Polynomial).coef
    try:
        array = np.asarray(answer)
        if array.dtype.kind not in "biufcO" or answer is None:
            raise TypeError
        array = array.astype(complex)
    except (TypeError, ValueError, OverflowError):
        raise Wrong("malformed", f"{what} is a {type(answer).__name__}, not an array of numbers") from None
    if np.isnan(array[~np.isinf(array)]).any():
        raise Wrong("not finite", f"{what} holds NaN")
    return array


def integer_of(answer: Any, what: str) -> int:
    array = array_of(answer, what)
    if array.ndim or not np.isfinite(array) or array != round(float(array.real)):
        raise Wrong("malformed", f"{what} is not a whole number")
    return int(array.real)


def matrix_of(answer: Any, what: str, model: Any, shape: tuple[int | None, int | None]) -> PolyMatrix:
    array = array_of(answer, what)
    array = array[None] if array.ndim == 2 else array
    if array.ndim != 3 or any(size not in (None, found) for size, found in zip(shape, array.shape[1:])):
        wanted = ", ".join("any" if size is None else str(size) for size in shape)
        raise Wrong("shape", f"{what} has the shape {array.shape}, not (degree + 1, {wanted})")
    if np.isinf(array).any():
        raise Wrong("not finite", f"{what} holds an infinity")
    if np.abs(array.imag).max(initial=0) > _IMAGINARY_NOISE * np.abs(array.real).max(initial=0):
        raise Wrong("complex", f"{what} is complex, and real input needs a real answer")
    try:
        return PolyMatrix.from_coefficients(array.real, variable=model.variable, floats="binary")
    except InputError as error:
        raise Wrong("malformed", f"{what}: {error}") from None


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


@dataclass
class Ruler:
    """Holds errors against their limits. Graders bring what they measure into its frame."""

    stated: float  # the caller's tolerance
    frame: Frame
    figures: dict[str, float] = field(default_factory=dict)
    share: float = 0.0  # the largest share of its limit that an error takes

    @property
    def tolerance(self) -> float:
        """The limit on a backward error."""
        return self.stated * self.frame.share

    @property
    def forward(self) -> float:
        """The limit on an error that includes the problem's conditioning."""
        return math.sqrt(self.tolerance)

    @property
    def coarse(self) -> float:
        """The limit on an error at a scale of the variable that is far from the frame's."""
        return float(self.stated**0.25)

    def require(self, name: str, error: float, limit: float | None = None) -> None:
        limit = limit or self.tolerance
        self.figures[name], self.share = error, max(self.share, error / limit)
        if not error <= limit:
            raise Wrong(name, f"the {name} is {error:.1e}, above {limit:.0e}")

    def require_unimodular(self, U: PolyMatrix, what: str = "transform") -> None:
        """The determinant must be constant, but for what rounding the entries of U explains."""
        det = determinant(U)
        if not det[0]:
            raise Wrong("not unimodular", f"the {what} is singular{' at 0' if det else ''}")
        constant = det.truncate(1)
        rounding = hadamard(U) + math.log2(1e-12 / self.forward)
        if (error := relative(log_size([det - constant]), max(log_size([constant]), rounding))) > self.forward:
            raise Wrong("not unimodular", f"the determinant of the {what} varies by {error:.1e} of itself")

    def cut_to_degrees(self, R: PolyMatrix, degrees: Sequence[int], what: str, sizes: Sequence[float]) -> PolyMatrix:
        """R, whose rows must have these degrees in some order once what is negligible beside their sizes is cut."""
        cut = [_degree_above(row, size + math.log2(self.tolerance)) for row, size in zip(rows_of(R), sizes)]
        for own in (R.row_degrees, cut):
            if sorted(own) == sorted(degrees):
                return with_rows(R, ([p.truncate(d + 1) for p in row] for row, d in zip(rows_of(R), own)))
        shown = [sorted(d for d in each if d >= 0) for each in (cut, degrees)]
        raise Wrong("degrees", f"{what} has the degrees {shown[0]}, but the least are {shown[1]}")


def measured(grader: Callable[[Ruler], None], A: PolyMatrix, tolerance: float) -> tuple[Ruler, Wrong | None]:
    """The first frame of A in which the grader finds nothing wrong, or else the first frame and what is wrong there."""
    failures = []
    for frame in frames(A):
        ruler = Ruler(tolerance, frame)
        try:
            grader(ruler)
        except Wrong as failure:
            failures.append((ruler, failure))
            if isinstance(failure, Settled):
                break
        else:
            return ruler, None
    return failures[0]


def row_sizes(left: PolyMatrix, right: PolyMatrix | None = None) -> list[float]:
    """log2 of each row of ``left`` times the whole of ``right``."""
    size = 0.0 if right is None else log_size(entries(right))
    return [log_size(row) + size for row in rows_of(left)]


def row_error(error: PolyMatrix, left: PolyMatrix, right: PolyMatrix | None = None) -> float:
    """The largest row of the error, relative to its `row_sizes`."""
    return max(map(relative, row_sizes(error), row_sizes(left, right)), default=0.0)


def _degree_above(row: Sequence[fmpq_poly], floor: float) -> int:
    tails = range(max((p.degree() for p in row), default=-1), -1, -1)
    return next((k for k in tails if log_size([p.right_shift(k) for p in row]) > floor), -1)
