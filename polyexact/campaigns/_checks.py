"""Call a routine on one input and grade it, in this process or in one of its own."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import fields
from functools import partial
from typing import Any

from polyexact.campaigns._running import require_positive, sandbox_setup
from polyexact.campaigns._sandbox import Sandbox
from polyexact.campaigns._targets import Target
from polyexact.errors import PolyexactError
from polyexact.oracle._ruler import TOLERANCE, check_tolerance
from polyexact.oracle._truth import truth_text
from polyexact.oracle._verdicts import Verdict, adapted, judged, problem_of, respond
from polyexact.oracle._wording import input_text

TIMEOUT, MEMORY = 5.0, 2048


def check(
    function: Target,
    task: str,
    source: Any,
    *,
    intended: Any = None,
    tolerance: float = TOLERANCE,
    timeout: float = TIMEOUT,
    memory: int = MEMORY,
) -> Verdict:
    """Call a routine on the coefficient array, or on A, B, C and D, and `grade` what it does.

    The verdict is flagged if the routine itself warns, or raises a ValueError, ArithmeticError or NotImplementedError.
    An accident, such as NumPy's broadcasting error, is wrong, and so is any other exception. NumPy's warnings about
    arithmetic and warnings of deprecation flag nothing. For a function called in this process only the warnings of the
    calling thread count, while in a process of its own those of every thread do.

    Parameters
    ----------
    function : callable, str or Command
        The routine. It takes an array of shape ``(degree + 1, rows, columns)`` in ascending powers, or A, B, C and D
        as four arguments or one tuple. A function is called in this process. A routine given as ``"MODULE:FUNCTION"``,
        ``"FILE.py:FUNCTION"``, ``"FILE.m"`` or a `Command` runs in a process of its own, where it is also wrong if it
        crashes or passes ``timeout`` or ``memory``.
    task : str
        For a matrix, "rank", "determinant", "kernel", "triangular", "hermite", "column-reduction" or "divisor".
        For a plant, "poles", "fraction" or "minimal-order". For either, "zeros" or "structure".
    source : array_like, tuple, Planted, PolyMatrix, StateSpace or str
        The input. A coefficient array or a tuple ``(A, B, C, D)``, each double read as its exact value; a `Planted`;
        or an exact value, which counts as rounded to doubles.
    intended : array_like, tuple, PolyMatrix, StateSpace or str, optional
        The input before it was rounded. An answer that is right for it is right, provided that it lies within
        ``tolerance`` of the doubles. By default the exact value of ``source``. A `Planted` always uses its own.
    tolerance : float, default 1e-8
        The limit on backward errors. Every other limit is derived from it.
    timeout : float, default 5.0
        The seconds that the call may take in a process of its own.
    memory : int, default 2048
        The megabytes that the call may take in a process of its own. Only Linux enforces it.

    Returns
    -------
    Verdict
        ``status`` is ``"right"``, ``"flagged"`` or ``"wrong"``, and ``reason`` explains it. See `grade` for the rest.

    Examples
    --------
    >>> from polyexact import oracle
    >>> from numpy.linalg import matrix_rank
    >>> def rank_at_zero(P):
    ...     return matrix_rank(P[0])
    >>> oracle.check(rank_at_zero, "rank", "[s + 1, 0; 0, 1]").status
    'right'
    >>> oracle.check(rank_at_zero, "rank", "[s, 0; 0, 1]").status
    'wrong'
    """
    with _checking(function, task, source, intended, tolerance, timeout, memory) as (verdict, _, _):
        return verdict


@contextmanager
def _checking(
    function: Target,
    task: str,
    source: Any,
    intended: Any = None,
    tolerance: float = TOLERANCE,
    timeout: float = TIMEOUT,
    memory: int = MEMORY,
) -> Iterator[tuple[Verdict, Any, Callable[[], str]]]:
    """The verdict, the input as the routine got it, and a function that words the truth while the block lasts."""
    problem = problem_of(task, source, intended)
    check_tolerance(tolerance)
    plants = len(problem.arguments) > 1
    if callable(function):
        verdict = judged(problem, respond(adapted(function, plants), problem.arguments), tolerance)
        yield verdict, problem.value, partial(truth_text, problem.task, problem.value)
        return
    require_positive(timeout=timeout, memory=memory)
    setup = sandbox_setup(
        function, task=problem.task, plants=plants, tolerance=tolerance, timeout=timeout, memory=memory
    )
    request = {"input": str(problem.value), "intended": None if problem.intended is None else str(problem.intended)}
    with closing(Sandbox(setup)) as sandbox:
        case = sandbox.examine(request)
        if case["status"] == "skipped":
            raise PolyexactError(case["reason"])
        verdict = Verdict(**{field.name: case[field.name] for field in fields(Verdict)})
        yield verdict, problem.value, partial(sandbox.expected, str(problem.value))


def _assert(allowed: tuple[str, ...], function: Target, task: str, source: Any, options: dict[str, Any]) -> Verdict:
    __tracebackhide__ = True
    with _checking(function, task, source, **options) as (verdict, value, word_the_truth):
        if verdict.status in allowed:
            return verdict
        lines = [str(verdict), "on the input", input_text(value)]
        if verdict.returned:
            lines += ["the routine returned", verdict.returned]
        if expected := word_the_truth().rstrip():
            lines += ["and the truth is" if verdict.returned else "the truth is", expected]
    raise AssertionError("\n".join(lines))


def assert_right(function: Target, task: str, source: Any, **options: Any) -> Verdict:
    """For tests: `check`, and fail unless the verdict is right.

    Parameters
    ----------
    function : callable, str or Command
        The routine. One that is named, as in `check`, runs in a process of its own.
    task : str
        What the routine computes, such as ``"rank"``. `check` lists the tasks.
    source : array_like, tuple, Planted, PolyMatrix, StateSpace or str
        The matrix or plant to call it on.
    **options
        The keywords of `check`:

        - ``intended=None``: the input before it was rounded.
        - ``tolerance=1e-8``: the limit on backward errors.
        - ``timeout=5.0``: the seconds that the call may take in a process of its own.
        - ``memory=2048``: the megabytes that it may take there.

    Returns
    -------
    Verdict
        The verdict, whose ``status`` is ``"right"``. See `grade` for its fields.

    Raises
    ------
    AssertionError
        If the verdict is flagged or wrong. The message gives the reason, the input, the answer and the truth.

    Examples
    --------
    >>> from polyexact import oracle
    >>> from numpy.linalg import matrix_rank
    >>> print(oracle.assert_right(lambda P: matrix_rank(P[0]), "rank", "[s + 1]"))
    rank: right
    >>> oracle.assert_right(lambda P: matrix_rank(P[0]), "rank", "[s]")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    AssertionError: rank: wrong: it gives 0 as the rank, but the truth is 1
    on the input
    [s]
    the routine returned
    ...
    """
    __tracebackhide__ = True
    return _assert(("right",), function, task, source, options)


def assert_not_wrong(function: Target, task: str, source: Any, **options: Any) -> Verdict:
    """For tests: `check`, and fail if the routine is wrong without saying so.

    Parameters
    ----------
    function : callable, str or Command
        The routine. One that is named, as in `check`, runs in a process of its own.
    task : str
        What the routine computes, such as ``"rank"``. `check` lists the tasks.
    source : array_like, tuple, Planted, PolyMatrix, StateSpace or str
        The matrix or plant to call it on.
    **options
        The keywords of `check`:

        - ``intended=None``: the input before it was rounded.
        - ``tolerance=1e-8``: the limit on backward errors.
        - ``timeout=5.0``: the seconds that the call may take in a process of its own.
        - ``memory=2048``: the megabytes that it may take there.

    Returns
    -------
    Verdict
        The verdict, whose ``status`` is ``"right"`` or ``"flagged"``. See `grade` for its fields.

    Raises
    ------
    AssertionError
        If the verdict is wrong. The message gives the reason, the input, the answer and the truth.

    Examples
    --------
    >>> from polyexact import oracle
    >>> def cautious_rank(P):
    ...     raise ValueError("too close to call")
    >>> print(oracle.assert_not_wrong(cautious_rank, "rank", "[s]"))
    rank: flagged: it declined with ValueError: too close to call
    >>> oracle.assert_not_wrong(lambda P: 0, "rank", "[s]")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    AssertionError: rank: wrong: it gives 0 as the rank, but the truth is 1
    on the input
    [s]
    the routine returned
    ...
    """
    __tracebackhide__ = True
    return _assert(("right", "flagged"), function, task, source, options)
