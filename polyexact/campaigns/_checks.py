"""Call a routine on one input and grade it, in this process or in one of its own."""

from contextlib import closing
from dataclasses import fields
from typing import Any

from polyexact.campaigns._running import Target, require_positive, sandbox_setup
from polyexact.campaigns._sandbox import Sandbox
from polyexact.oracle._verdicts import TOLERANCE, Verdict, adapted, check_tolerance, judged, problem_of, respond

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

    A warning flags its answer. A ValueError, ArithmeticError or NotImplementedError counts as declining, and any other
    exception is wrong. A routine given as ``"MODULE:FUNCTION"`` runs in a process of its own, where it is also wrong if
    it crashes, or takes more than ``timeout`` seconds or ``memory`` megabytes.

    >>> from numpy.linalg import matrix_rank
    >>> check(lambda P: matrix_rank(P[0]), "rank", "[s, 0; 0, 1]").status
    'wrong'
    """
    problem = problem_of(task, source, intended)
    check_tolerance(tolerance)
    plants = len(problem.arguments) > 1
    if callable(function):
        return judged(problem, respond(adapted(function, plants), problem.arguments), tolerance)
    require_positive(timeout=timeout, memory=memory)
    setup = sandbox_setup(
        function, task=problem.task, plants=plants, tolerance=tolerance, timeout=timeout, memory=memory
    )
    request = {"input": str(problem.value), "intended": None if problem.intended is None else str(problem.intended)}
    with closing(Sandbox(setup)) as sandbox:
        found: dict[str, Any] = sandbox.examine(request) | {"task": problem.task}
    return Verdict(**{field.name: found[field.name] for field in fields(Verdict) if field.name in found})


def _assert(allowed: tuple[str, ...], verdict: Verdict, source: Any) -> Verdict:
    __tracebackhide__ = True
    if verdict.status not in allowed:
        raise AssertionError(f"{verdict}\non the input\n{problem_of(verdict.task, source).value}")
    return verdict


def assert_right(function: Target, task: str, source: Any, **options: Any) -> Verdict:
    """For tests: `check`, and fail unless the verdict is right."""
    __tracebackhide__ = True
    return _assert(("right",), check(function, task, source, **options), source)


def assert_not_wrong(function: Target, task: str, source: Any, **options: Any) -> Verdict:
    """For tests: `check`, and fail if the routine is wrong without saying so."""
    __tracebackhide__ = True
    return _assert(("right", "flagged"), check(function, task, source, **options), source)
