"""The search for failures, and their shrinking. Both are decided by the seed and the verdicts alone."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from random import Random

from polyexact.campaigns._sandbox import POOL, Message, Sandbox
from polyexact.linalg._solve import complement
from polyexact.values._arguments import as_polymatrix, parse
from polyexact.values._blocks import hstack, vstack
from polyexact.values._internal import map_entries, ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace, plant_of

ROUND = 50  # examples
_FRESH = 35  # the rest of a round are variations on the example with the largest error so far
_FATAL = ("hang", "crash", "memory")
_SHRINKING_CALLS, _FATAL_STEPS = 1500, 10


def _bulk(case: Message) -> tuple[int, ...]:
    return (*case["bulk"], sum(c not in " \n" for c in case["input"]), sum(map(abs, case["choices"])))


def new_round(index: int) -> Message:
    """A row for each example, the smallest failure of each kind, the first flag, and the worst right answer."""
    return {
        "index": index,
        "rows": [],
        "failures": {},
        "flag": "",
        "target_seconds": 0.0,
        "worst": {"error": 0, "choices": []},
    }


def advance(setup: Message, seed: int, begun: Message, count: int, seconds: float) -> Message:
    """The round with one more example, and then with up to ``count`` as far as the time allows."""
    end = time.monotonic() + seconds
    rows, failures, worst, spent = list(begun["rows"]), dict(begun["failures"]), begun["worst"], 0.0
    flag = begun["flag"]
    with POOL.borrow(setup) as sandbox:
        while len(rows) < count:
            name = f"{seed} {begun['index']} {len(rows)}"
            choices = _varied(worst["choices"], name) if len(rows) >= _FRESH else []
            case = sandbox.examine({"seed": name, "choices": choices})
            rows.append(
                [case["status"], case["kind"], case["size"], case["conditioning"], float(f"{case['error']:.2g}")]
            )
            spent += case["seconds"]
            if case["status"] == "wrong":
                failures[case["kind"]] = min(failures.get(case["kind"], case), case, key=_bulk)
            elif case["status"] == "flagged":
                flag = flag or case["reason"]
            elif case["error"] > worst["error"]:
                worst = {key: case[key] for key in worst}
            if time.monotonic() >= end:
                break
    return begun | {
        "rows": rows,
        "failures": failures,
        "target_seconds": begun["target_seconds"] + spent,
        "flag": flag,
        "worst": worst,
    }


def _varied(choices: list[int], name: str) -> list[int]:
    random, varied = Random(f"{name} varied"), list(choices)
    for _ in range(random.randint(1, 3) if varied else 0):
        varied[random.randrange(len(varied))] += random.choice((-3, -2, -1, 1, 2, 3))
    return varied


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
                    if found["status"] == "wrong" and found["kind"] == case["kind"] and _bulk(found) < _bulk(case):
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
