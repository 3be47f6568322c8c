"""Verdicts: right, flagged or wrong, and for which matrix."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from polyexact._warnings import caught_warnings
from polyexact.errors import InputError
from polyexact.oracle._accidents import is_declining, is_flag, place_of
from polyexact.oracle._answers import Wrong
from polyexact.oracle._between import BETWEEN, is_within
from polyexact.oracle._frames import without_strays
from polyexact.oracle._graders import TASKS, task_name
from polyexact.oracle._inputs import in_doubles, in_short_decimals, mapped
from polyexact.oracle._planting import Planted
from polyexact.oracle._ruler import TOLERANCE, Ruler, check_tolerance, measured
from polyexact.oracle._wording import answer_text
from polyexact.syntax._grids import PlantParts
from polyexact.values._arguments import as_polymatrix, as_value
from polyexact.values._element import Element, require_rationals
from polyexact.values._internal import require_proper
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace

_LONGEST_FLAG = 500
_EXCUSES = {
    "intended": "for the input before rounding; the doubles themselves have another answer",
    "cleaned": "for the input without its stray entries, which are below its rounding",
    "printed": "for the decimals as printed; the doubles themselves have another answer",
    "between": "for an input within the tolerance, between the doubles and the input before rounding",
}


@dataclass(frozen=True)
class Verdict:
    """``status`` is ``"right"``, ``"flagged"`` (the routine warned or declined) or ``"wrong"``. Only right is true.

    ``kind`` names the sort of failure, also for a flagged answer. ``error`` is the largest error as a share of its
    limit. ``truth_of`` is ``"doubles"``, the input as the routine got it, or ``"intended"``, the input before rounding
    or another within the tolerance. ``flag`` is what the routine said, and ``returned`` its answer in words if not
    right.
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
    family: str = ""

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
    task, family = task_name(task), ""
    if isinstance(source, Planted):
        source, intended, family = source.value, source.intended, source.family
    given = _exact(source)
    kind = "plant" if isinstance(given, StateSpace) else "matrix"
    if kind not in TASKS[task].takes:
        raise InputError(f"the task {task} takes a {TASKS[task].takes[0]}, not a {kind}")
    if TASKS[task].square and given.shape[0] != given.shape[1]:
        raise InputError(f"the task {task} takes a square matrix")
    if isinstance(given, StateSpace):
        require_proper(given, "(A, B, C, D)")
    value = mapped(given, in_doubles)
    intended = given if intended is None else _exact(intended)
    return Problem(task, value, None if intended == value else intended, family)


def _attempt(task: str, X: Any, answer: Any, tolerance: float) -> tuple[Ruler, Wrong | None]:
    return measured(lambda ruler: TASKS[task].grader(ruler, X, answer), X, tolerance)


class Response(NamedTuple):
    """What came of calling a routine. ``failure`` is a kind, where it ended without an answer and did not decline."""

    answer: Any = None
    flag: str = ""
    declined: bool = False
    failure: str = ""


def _other_attempts(problem: Problem, answer: Any, tolerance: float) -> Iterator[tuple[str, Ruler, Wrong | None]]:
    """Against each other input that a routine may rightly take the doubles for."""
    task, value, intended, family = problem
    if intended is not None and is_within(value, intended, tolerance):
        yield "intended", *_attempt(task, intended, answer, tolerance)
    if (cleaned := without_strays(value)) not in (value, intended):
        yield "cleaned", *_attempt(task, cleaned, answer, tolerance)
    if family == "rounded" and (printed := mapped(value, in_short_decimals)) not in (value, intended):
        yield "printed", *_attempt(task, printed, answer, tolerance)
    if intended is not None and task in BETWEEN:
        yield "between", *measured(lambda ruler: BETWEEN[task](ruler, value, intended, answer), intended, tolerance)


def _graded(problem: Problem, answer: Any, tolerance: float) -> tuple[Ruler, Wrong | None, str]:
    """Also the input for which it is right, if any. A failure is that against the doubles."""
    ruler, failure = _attempt(problem.task, problem.value, answer, tolerance)
    if failure is not None:
        for name, other_ruler, other_failure in _other_attempts(problem, answer, tolerance):
            if other_failure is None:
                return other_ruler, None, name
    return ruler, failure, "doubles"


def judged(problem: Problem, response: Response, tolerance: float = TOLERANCE) -> Verdict:
    task, flag = problem.task, response.flag
    if response.failure:
        return Verdict(task, "wrong", flag, response.failure)
    if response.declined:
        return Verdict(task, "flagged", flag, "declined", flag=flag)
    ruler, failure, right_for = _graded(problem, response.answer, tolerance)
    status: Any = "flagged" if flag else "wrong" if failure else "right"
    reasons = [text for text in (flag, failure.reason if failure else "") if text]
    return Verdict(
        task,
        status,
        reason="; ".join(reasons) or _EXCUSES.get(right_for, ""),
        kind=failure.kind if failure else "",
        error=ruler.share,
        figures=ruler.figures,
        truth_of="doubles" if right_for == "doubles" else "intended",
        flag=flag,
        returned="" if status == "right" else answer_text(task, response.answer, problem.value),
    )


def _own_flag(answer: Any) -> str:
    says = answer.get("reliable", True) if isinstance(answer, Mapping) else getattr(answer, "reliable", True)
    return "it says that it is not reliable" if says is False or says is np.False_ else ""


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
        except MemoryError:
            return Response(flag="it ran out of memory", failure="memory")
        except Exception as error:
            said = f"{type(error).__name__}: {error}"[:_LONGEST_FLAG].strip()
            if is_declining(error):
                return Response(flag=f"it declined with {said}", declined=True)
            return Response(flag=f"it raised {said}{place_of(error)}", failure=type(error).__name__)
    flags = [f"it warned: {heard.message}"[:_LONGEST_FLAG] for heard in caught if is_flag(heard)]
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
        - zeros, poles: an array. Infinities are ignored, and so is what lies within the tolerance of infinity.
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
        The limit on backward errors. Every other limit is derived from it.

    Returns
    -------
    Verdict
        ``status`` is ``"right"``, ``"flagged"`` or ``"wrong"``, and only a right verdict counts as true. ``reason``
        explains it, and ``kind`` names the sort of failure. ``error`` is the largest error as a share of its limit,
        and ``figures`` holds the measurements. ``truth_of`` is ``"doubles"``, or ``"intended"`` if the answer is right
        only for the input before rounding, or for another within the tolerance. ``flag`` is what the routine said, and
        ``returned`` is its answer in words, unless that is right.

    Examples
    --------
    >>> from polyexact import oracle
    >>> print(oracle.grade("zeros", "(s - 1)^2", [1.00001, 0.99999]))
    zeros: right
    >>> print(oracle.grade("rank", [[[0, 0], [0, 1]], [[1, 0], [0, 0]]], 1))
    rank: wrong: it gives 1 as the rank, but the truth is 2
    """
    check_tolerance(tolerance)
    response = Response(answer, "it warned" if flagged else _own_flag(answer))
    return judged(problem_of(task, source, intended), response, tolerance)
