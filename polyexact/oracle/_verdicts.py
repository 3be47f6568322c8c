"""Verdicts: right, flagged or wrong, and for which matrix."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from polyexact._warnings import caught_warnings
from polyexact.errors import InputError
from polyexact.oracle._graders import TASKS, task_name
from polyexact.oracle._measures import Ruler, Wrong, entries, log_size, measured, relative
from polyexact.oracle._planting import Planted, in_doubles
from polyexact.syntax._grids import PlantParts
from polyexact.systems._plants import system_matrix
from polyexact.values._arguments import as_polymatrix, as_value
from polyexact.values._element import Element, require_rationals
from polyexact.values._internal import matrices_of, require_proper, ring_of
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace, plant_of

TOLERANCE = 1e-8

_DECLINING = (ValueError, ArithmeticError, NotImplementedError, Warning)  # NumPy's LinAlgError is a ValueError
_UNRELATED = (
    DeprecationWarning,
    PendingDeprecationWarning,
    FutureWarning,
    ImportWarning,
    ResourceWarning,
    SyntaxWarning,
)


@dataclass(frozen=True)
class Verdict:
    """``status`` is ``"right"``, ``"flagged"`` (the routine warned or declined) or ``"wrong"``. Only right is true.

    ``kind`` names the sort of failure, also for a flagged answer. ``error`` is the largest error as a share of its
    limit. ``truth_of`` is ``"doubles"``, the input as the routine got it, or ``"intended"``, the input before rounding.
    """

    task: str
    status: Literal["right", "flagged", "wrong"]
    reason: str = ""
    kind: str = ""
    error: float = 0.0
    figures: Mapping[str, float] = field(default_factory=dict)
    truth_of: Literal["doubles", "intended"] = "doubles"
    flag: str = ""
    returned: str = ""

    def __bool__(self) -> bool:
        return self.status == "right"

    def __str__(self) -> str:
        return f"{self.task}: {self.status}" + (f": {self.reason}" if self.reason else "")


class Problem(NamedTuple):
    """``intended`` is None unless it differs from the doubles."""

    task: str
    value: Any
    intended: Any

    @property
    def arguments(self) -> tuple[Any, ...]:
        arrays = self.value.to_numpy()
        return arrays if isinstance(arrays, tuple) else (arrays,)


def _exact(source: Any) -> PolyMatrix | StateSpace:
    if hasattr(source, "to_numpy") and not isinstance(source, Element):  # only its doubles matter
        source = source.to_numpy()
    if isinstance(source, tuple) and len(source) == 4:
        source = PlantParts(*source)
    is_doubles = isinstance(source, PlantParts | tuple | list | np.ndarray)
    value = as_value(source, floats="binary" if is_doubles else "decimal")
    require_rationals(value, "grading")
    return value if isinstance(value, StateSpace) else as_polymatrix(value)


def problem_of(task: str, source: Any, intended: Any = None) -> Problem:
    task = task_name(task)
    if isinstance(source, Planted):
        source, intended = source.value, source.intended
    given = _exact(source)
    kind = "plant" if isinstance(given, StateSpace) else "matrix"
    if kind not in TASKS[task].takes:
        raise InputError(f"the task {task} takes a {TASKS[task].takes[0]}, not a {kind}")
    if TASKS[task].square and given.shape[0] != given.shape[1]:
        raise InputError(f"the task {task} takes a square matrix")
    if isinstance(given, StateSpace):
        require_proper(given, "(A, B, C, D)")
        A, B, C, D = map(in_doubles, matrices_of(given).values())
        value: Any = plant_of(A, B, C, D, ring_of(given), given.variable, given.dt)
    else:
        value = in_doubles(given)
    intended = given if intended is None else _exact(intended)
    return Problem(task, value, None if intended == value else intended)


def pencil_of(X: Any) -> PolyMatrix:
    return system_matrix(X) if isinstance(X, StateSpace) else X


def _attempt(task: str, X: Any, answer: Any, tolerance: float) -> tuple[Ruler, Wrong | None]:
    return measured(lambda ruler: TASKS[task].grader(ruler, X, answer), pencil_of(X), tolerance)


class Response(NamedTuple):
    """What came of calling a routine. ``failure`` is a kind, where it ended without an answer and did not decline."""

    answer: Any = None
    flag: str = ""
    declined: bool = False
    failure: str = ""


def check_tolerance(tolerance: float) -> None:
    if not isinstance(tolerance, float) or not 0 < tolerance < 1:
        raise InputError(f"the tolerance must lie between 0 and 1, not {tolerance!r}")


def judged(problem: Problem, response: Response, tolerance: float = TOLERANCE) -> Verdict:
    task, value, intended = problem
    if response.failure:
        return Verdict(task, "wrong", response.flag, response.failure)
    if response.declined:
        return Verdict(task, "flagged", response.flag, "declined", flag=response.flag)
    truth_of: Any = "doubles"
    ruler, failure = _attempt(task, value, response.answer, tolerance)
    if failure and intended is not None:
        distance = relative(
            log_size(entries(pencil_of(value) - pencil_of(intended))), log_size(entries(pencil_of(value)))
        )
        if distance <= tolerance and _componentwise(value, intended) <= tolerance:
            second = _attempt(task, intended, response.answer, tolerance)
            (ruler, failure), truth_of = (second, "intended") if second[1] is None else ((ruler, failure), truth_of)
    status: Any = "flagged" if response.flag else "wrong" if failure else "right"
    reason = "; ".join(filter(None, [response.flag, failure.reason if failure else ""]))
    if truth_of == "intended" and not reason:
        reason = "for the input before rounding; the doubles themselves have another answer"
    kind, returned = failure.kind if failure else "", "" if status == "right" else repr(response.answer)
    return Verdict(task, status, reason, kind, ruler.share, ruler.figures, truth_of, response.flag, returned)


def _componentwise(value: Any, intended: Any) -> float:
    """The largest change of a nonzero entry, so that a change in a small row does not pass for rounding."""
    pairs = zip(entries(pencil_of(value)), entries(pencil_of(intended)))
    return max((relative(log_size([p - q]), log_size([q])) for p, q in pairs if q), default=0.0)


def _own_flag(answer: Any) -> str:
    return "it says that it is not reliable" if getattr(answer, "reliable", True) is False else ""


def accepts(function: Callable[..., Any], count: int) -> bool:
    """Whether it can be called with so many arguments, as far as its signature tells."""
    try:
        inspect.signature(function).bind(*[None] * count)
    except TypeError:
        return False
    except ValueError:  # compiled code need not have a signature
        pass
    return True


def adapted(function: Callable[..., Any], plants: bool) -> Callable[..., Any]:
    """A routine for plants may take ``A, B, C, D``, or those four as one tuple."""
    if accepts(function, 4 if plants else 1):
        return function
    if plants and accepts(function, 1):
        return lambda *plant: function(plant)
    wanted = "A, B, C, D, or one tuple of them" if plants else "one coefficient array (for A, B, C, D, ask for plants)"
    raise InputError(f"the routine takes {inspect.signature(function)}, but it must take {wanted}")


def respond(function: Callable[..., Any], arguments: tuple[Any, ...], *, alone: bool = False) -> Response:
    """Where the routine is ``alone`` in its process, the warnings of every thread are its own."""
    with caught_warnings(all_threads=alone) as caught:
        try:
            answer = function(*arguments)
        except _DECLINING as error:
            return Response(flag=f"it declined with {type(error).__name__}: {error}"[:500], declined=True)
        except MemoryError:
            return Response(flag="it ran out of memory", failure="memory")
        except Exception as error:
            return Response(flag=f"it raised {type(error).__name__}: {error}"[:500], failure=type(error).__name__)
    flags = [f"it warned: {w.message}"[:500] for w in caught if not issubclass(w.category, _UNRELATED)]
    return Response(answer, flags[0] if flags else _own_flag(answer))


def grade(
    task: str, source: Any, answer: Any, *, flagged: bool = False, intended: Any = None, tolerance: float = TOLERANCE
) -> Verdict:
    """Judge an answer against the exact truth.

    Parameters
    ----------
    task : str
        For a matrix, "rank", "determinant", "kernel", "triangular", "hermite", "column-reduction" or "divisor".
        For a plant, "poles", "fraction" or "minimal-order". For either, "zeros" or "structure".
    source : array_like, tuple, Planted, PolyMatrix, StateSpace or str
        The input. A coefficient array or a tuple ``(A, B, C, D)``, each double read as its exact value; a `Planted`;
        or an exact value, which counts as rounded to doubles.
    answer : object
        What the routine gave. In place of a tuple, an object or a dict with those names will do. For each task:

        - rank: an integer.
        - determinant: the coefficients, ascending.
        - zeros, poles: an array, in which infinities are ignored.
        - kernel: a basis of the right kernel, in columns.
        - triangular: ``(T, U)`` with ``U A = T``.
        - hermite: H, by row operations.
        - column-reduction: ``(R, U)`` with ``A U = R``.
        - divisor: a greatest common right divisor of the rows.
        - fraction: ``(N, D)`` with ``G = N D^-1``.
        - minimal-order: an integer, or a realization.
        - structure: ``rank``, ``left_indices``, ``right_indices``, and any other fields of `polyexact.Structure`.
    flagged : bool, default False
        Whether the routine warned. If so, the verdict is flagged, whatever the answer.
    intended : array_like, tuple, PolyMatrix, StateSpace or str, optional
        The input before it was rounded. An answer that is right for it is right, provided that it lies within
        ``tolerance`` of the doubles. By default the exact value of ``source``. A `Planted` always uses its own.
    tolerance : float, default 1e-8
        The limit on backward errors. Its square root limits errors that include the problem's conditioning.

    Returns
    -------
    Verdict
        ``status`` is ``"right"``, ``"flagged"`` or ``"wrong"``, and only a right verdict counts as true. ``reason``
        explains it, and ``kind`` names the sort of failure. ``error`` is the largest error as a share of its limit,
        and ``figures`` holds the measurements. ``truth_of`` is ``"doubles"``, or ``"intended"`` if the answer is right
        only for the input before rounding.

    Examples
    --------
    >>> from polyexact import oracle
    >>> print(oracle.grade("zeros", "(s - 1)^2", [1.00001, 0.99999]))
    zeros: right
    >>> print(oracle.grade("rank", [[[0, 0], [0, 1]], [[1, 0], [0, 0]]], 1))
    rank: wrong: the rank: 1, but the truth is 2
    """
    check_tolerance(tolerance)
    response = Response(answer, "it warned" if flagged else _own_flag(answer))
    return judged(problem_of(task, source, intended), response, tolerance)
