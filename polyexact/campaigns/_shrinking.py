"""From a failure or a flag to the least input that shows it."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

from polyexact.campaigns._sandbox import Message, Sandbox
from polyexact.linalg._solve import complement
from polyexact.values._arguments import as_polymatrix, parse
from polyexact.values._blocks import hstack, vstack
from polyexact.values._internal import map_entries, ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace, plant_of

_FATAL = ("hang", "crash", "memory")
_SHRINKING_CALLS, _FATAL_STEPS = 1500, 10


def bulk(case: Message) -> tuple[int, ...]:
    return (*case["bulk"], sum(c not in " \n" for c in case["input"]), sum(map(abs, case["choices"])))


def sort_of(case: Message) -> str:
    """What a case shares with those of its group: the kind of a failure, or a flag without its figures."""
    return str(case["kind"]) if case["status"] == "wrong" else re.sub(r"\d[\d.e+-]*", "#", case["flag"])[:120]


def shrink(case: Message, sandbox: Sandbox) -> Message:
    """Simpler choices keep the planted structure. Simpler entries then take away what the failure does not need."""
    calls, steps, square = 0, 0, sandbox.setup["dials"]["square"]

    def descend(candidates: Callable[[Message], Iterator[Message]], limit: int) -> None:
        nonlocal case, calls, steps
        tried: set[str] = set()
        while True:
            for request in candidates(case):
                if calls >= limit or steps >= _FATAL_STEPS:
                    return
                if (key := repr(request)) not in tried:
                    tried.add(key)
                    found, calls = sandbox.examine(request), calls + 1
                    steps += found["kind"] in _FATAL  # each costs a time limit or a new process
                    if (
                        found["status"] == case["status"]
                        and sort_of(found) == sort_of(case)
                        and bulk(found) < bulk(case)
                    ):
                        case = found
                        break
            else:
                return

    if case["kind"] not in _FATAL:
        descend(_simpler_choices, _SHRINKING_CALLS * 2 // 3)
    if case["intended"] is None:
        steps = 0
        descend(partial(_simpler_inputs, square=square), _SHRINKING_CALLS)
    return case


def _simpler_choices(case: Message) -> Iterator[Message]:
    choices = case["choices"]
    for i, c in enumerate(choices):
        if c:
            yield {"choices": choices[:i]}
            for simpler in (0, c - (1 if c > 0 else -1)):
                yield {"choices": [*choices[:i], simpler, *choices[i + 1 :]]}
    for width in (4, 1):
        for i in range(len(choices)):
            yield {"choices": choices[:i] + choices[i + width :]}


def _simpler_inputs(case: Message, square: bool) -> Iterator[Message]:
    X = parse(case["input"])
    if not isinstance(X, StateSpace):
        yield from ({"input": str(M)} for M in _simpler_matrices(as_polymatrix(X), 0, square))
        return
    whole, order = vstack(hstack(X.A, X.B), hstack(X.C, X.D)), X.order
    fewer = [
        submatrix(whole, complement([i], whole.shape[0]), complement([i], whole.shape[1]))
        for i in range(order if order > 1 else 0)
    ]
    for n, candidates in ((order - 1, fewer), (order, _simpler_matrices(whole, order, square))):
        for M in candidates:
            yield {"input": str(plant_of(M[:n, :n], M[:n, n:], M[n:, :n], M[n:, n:], ring_of(M), M.variable, None))}


def _simpler_matrices(M: PolyMatrix, fixed: int, square: bool) -> Iterator[PolyMatrix]:
    """The boldest first. The first ``fixed`` rows and columns stay."""
    rows, columns = ([*_subsets(size, fixed), list(range(size))] for size in M.shape)
    for keep, beside in sorted(product(rows, columns), key=lambda pair: len(pair[0]) * len(pair[1]))[:-1]:
        if not square or len(keep) == len(beside):
            yield submatrix(M, keep, beside)
    for length in range(M.degree + 1):
        yield map_entries(M, lambda p, length=length: p.truncate(length))  # type: ignore[misc]
    for i, j in product(*map(range, M.shape)):
        p = rows_of(M)[i][j]
        terms = [(ring_of(M).poly([0] * k + [1]), c) for k, c in enumerate(p.coeffs()) if c]
        for simpler in [0 * p, *(p + (value - c) * x for x, c in terms for value in (0, 1, (c / 2).trunc()))]:
            if simpler != p:
                yield with_rows(
                    M,
                    (
                        [simpler if (a, b) == (i, j) else q for b, q in enumerate(row)]
                        for a, row in enumerate(rows_of(M))
                    ),
                )


def _subsets(size: int, fixed: int) -> list[list[int]]:
    """The ways to keep one of the lines that may go, or all but one."""
    free = range(fixed, size) if size - fixed > 1 else ()
    return [[*range(fixed), k] for k in free] + [[i for i in range(size) if i != k] for k in free if len(free) > 2]
