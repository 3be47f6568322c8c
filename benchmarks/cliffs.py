"""Ordinary inputs on which a poor choice of route costs orders of magnitude, each beside a reference and a target."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import polyexact as px
from benchmarks import checks, structured, tools
from benchmarks.measure import Measurement, ToolFailed, measure_warm
from benchmarks.table import Table

Operands = Callable[[int], list[Any]]  # from the seed

PRIMES = {"2": 2, "65537": 65537, "2^60 - 93": 2**60 - 93}
SQUARES = ((16, 16), (16, 512), (64, 64), (128, 16))  # rows and degree
SHIFTS = (*range(4500, -1, -500), *[5000] * 5)


class Run(NamedTuple):
    tool: str
    task: str
    operands: Operands
    shifts: tuple[int, ...] | None = None


class Problem(NamedTuple):
    name: str
    ours: Run
    reference_name: str
    reference: Run
    target: float  # the most that our time may be, over that of the reference
    check: Callable[..., bool] | None = None  # for when the reference gives no answer to compare
    fixed_cost: Run | None = None  # is taken off our time
    megabytes: float = float("inf")
    seeded: bool = True


def _one(family: Callable[..., Any], *arguments: int) -> Operands:
    return lambda seed: [family(*arguments, seed=seed)]


def _beside(peer: str, name: str, ours: Run, target: float, check: Any = None, **more: Any) -> Problem:
    return Problem(name, ours, peer, ours._replace(tool=peer), target, check, **more)


def _ours(task: str, operands: Operands) -> Run:
    return Run("polyexact", task, operands)


def _kernels() -> Iterator[Problem]:
    for n in (2, 3, 4):
        ours = _ours("kernel", _one(structured.dense, n, n + 1, 100))
        yield _beside("PARI", f"kernel dense {n}x{n + 1} d100", ours, 1 / 5, checks.kernel_vector)
    pencil = _one(structured.descriptor_pencil, 100)
    det = _ours("det", lambda seed: [pencil(seed)[0][:, :100]])
    yield Problem("kernel descriptor_pencil 100", _ours("kernel", pencil), "our det", det, 5, checks.kernel_vector)
    lags = _one(structured.parametric_lags, 2, 3, 3)
    ours, minors = _ours("kernel", lags), _ours("minors", lags)
    yield Problem("kernel parametric_lags 2x3", ours, "our minors", minors, 5, checks.parametric_kernel)


def _scalars(degree: int, seed: int) -> list[px.PolyMatrix]:
    pair = structured.dense(2, 1, degree, seed)
    return [pair[:1], pair[1:]]


def _divisors() -> Iterator[Problem]:
    tiny = [px.PolyMatrix("[s + 1]"), px.PolyMatrix("[s + 2]")]
    for task, degree in (("gcrd", 500), ("bezout", 200)):
        ours, fixed_cost = _ours(task, partial(_scalars, degree)), _ours(task, lambda _: tiny)
        yield _beside("FLINT", f"{task} scalars d{degree}", ours, 3, fixed_cost=fixed_cost)
    ours, taller = (_ours("popov", _one(structured.dense, rows, 2, 200)) for rows in (3, 4))
    yield Problem("popov dense 3x2 d200", ours, "our 4x2", taller, 2, checks.two_column_popov)


def _smith_forms() -> Iterator[Problem]:
    for dimension in (6, 7):
        yield _smith_form(structured.hypercube_laplacian, dimension, seeded=False)
    for side in (10, 14):
        yield _smith_form(structured.grid_laplacian, side, seeded=False)
    yield _smith_form(structured.tree_laplacian, 200, seeded=True)
    yield _smith_form(structured.jordan_blocks, 40, seeded=True)


def _smith_form(family: Callable[..., px.PolyMatrix], size: int, *, seeded: bool) -> Problem:
    ours = _ours("smith-pencil", _one(family, size) if seeded else lambda _: [family(size)])
    return _beside("PARI", f"smith {family.__name__} {size}", ours, 2, checks.characteristic, seeded=seeded)


def _squares(count: int, n: int, degree: int, p: int, seed: int) -> list[px.PolyMatrix]:
    return [structured.finite_field(n, n, degree, p, seed + 1000 * k) for k in range(count)]


def _finite_fields() -> Iterator[Problem]:
    for m, n, degree in ((48, 32, 16), (12, 8, 256)):
        ours = _ours("left-kernel", _one(structured.finite_field, m, n, degree, 65537))
        yield _beside("Sage", f"left-kernel GF(65537) {m}x{n} d{degree}", ours, 1 / 10, checks.generic_left_kernel)
    tasks = {"rank": checks.finite_rank, "det": checks.finite_det, "product": checks.finite_product}
    for task, prime, (n, degree) in product(tasks, PRIMES, SQUARES):
        ours = _ours(task, partial(_squares, 2 if task == "product" else 1, n, degree, PRIMES[prime]))
        yield _beside("Sage", f"{task} GF({prime}) {n}x{n} d{degree}", ours, 1, tasks[task])
    ours = Run("polyexact", "popov", _one(structured.bordered_identity, 10, 5, 50, 997), SHIFTS)
    yield _beside("Sage", "popov GF(997) shifted 15x15 d50", ours, 1)


def _unit_matrix(_: int) -> list[px.PolyMatrix]:
    return [structured.dense(120, 120, 0, bound=2**52 - 1)]


UNIT = Run("FLINT", "charpoly", _unit_matrix)


def _plants(cases: str | None) -> Iterator[Problem]:
    ours = _ours("analyze", _one(structured.double_plant, 70))
    yield Problem("analyze double_plant 70", ours, "unit", UNIT, 40, checks.analysis)
    if not cases:
        return
    anything = float("inf")
    for task, name, units, megabytes, check in (
        ("analyze", "slicot-cdplayer", 40, anything, checks.analysis),
        ("poles", "slicot-iss", 5, anything, checks.poles),
        ("zeros", "slicot-iss", anything, 2048, checks.zeros),
        ("analyze", "slicot-iss", anything, 2048, checks.analysis),
    ):
        ours = _ours(task, partial(_case, Path(cases, "large", f"{name}.mat")))
        yield Problem(f"{task} {name}", ours, "unit", UNIT, units, check, megabytes=megabytes, seeded=False)


def _case(path: Path, _: int) -> list[Any]:
    return [px.read(path)]


def run(options: Namespace) -> bool:
    """Times are medians over the seeds. So is the ratio: our time, less any fixed cost, over the reference's."""
    if not options.cases:
        print("The real plants need --cases FOLDER\n")
    table = Table("Problem", "Seconds", "Reference", "Its seconds", "Ratio", "Target", "Result", "Peak MB", "Answer")
    agreed = True
    for problem in (*_kernels(), *_divisors(), *_smith_forms(), *_finite_fields(), *_plants(options.cases)):
        if options.only in problem.name:
            row = _row(problem, options)
            table.add(problem.name, *row)
            agreed &= row[-1] not in ("DIFFERS", "REFUTED")
    return agreed


class _Trial(NamedTuple):
    ours: Measurement
    reference: Measurement | None  # None if the peer is missing
    fixed_cost: float
    verdict: str


def _measure(run: Run, operands: list[Any], limit: float) -> Measurement:
    return measure_warm(run.tool, run.task, operands, run.shifts, limit)


@cache
def _unit(limit: float) -> Measurement:
    return _measure(UNIT, UNIT.operands(0), limit)


def _reference(problem: Problem, operands: list[Any], seed: int, options: Namespace) -> Measurement | None:
    run = problem.reference
    if run is UNIT:
        return _unit(options.limit)
    if run.tool in tools.PEERS and not (run.tool in options.peers and tools.installed(run.tool)):
        return None
    try:
        return _measure(run, operands if run.operands is problem.ours.operands else run.operands(seed), options.limit)
    except ToolFailed as failure:
        print(f"{run.tool} failed on {problem.name}: {failure}")
        return None


def _trial(problem: Problem, seed: int, options: Namespace) -> _Trial:
    operands = problem.ours.operands(seed)
    ours, reference = _measure(problem.ours, operands, options.limit), _reference(problem, operands, seed, options)
    fixed_cost = 0.0
    if problem.fixed_cost:
        fixed_cost = _measure(problem.fixed_cost, problem.fixed_cost.operands(seed), options.limit).seconds or 0.0
    same_question = problem.reference._replace(tool="polyexact") == problem.ours
    if ours.seconds is None:
        verdict = ""
    elif same_question and reference and reference.seconds is not None:
        mine, theirs = (_comparable(problem.ours.task, each.answer) for each in (ours, reference))
        verdict = "agrees" if mine == theirs else "DIFFERS"
    elif problem.check:
        verdict = "checked" if problem.check(*operands, ours.answer) else "REFUTED"
    else:
        verdict = ""
    return _Trial(ours, reference, fixed_cost, verdict)


def _comparable(task: str, answer: Any) -> object:
    """A peer's kernel is any basis, and its invariant factors come in any order and without the ones."""
    if task.endswith("kernel"):
        return px.popov(answer).R
    if task == "smith-pencil":
        return sorted((p for p in answer.tolist()[0] if p.degree > 0), key=lambda p: p.degree)
    return answer


def _row(problem: Problem, options: Namespace) -> tuple[object, ...]:
    trials: list[_Trial] = []
    for seed in range(options.seeds if problem.seeded else 1):
        trials.append(trial := _trial(problem, seed, options))
        if trial.ours.seconds is None or (trial.reference and trial.reference.seconds is None):
            break  # the other seeds would only spend the limit again
    last, limit = trials[-1], options.limit
    late = last.ours.seconds is None
    seconds = f"> {limit:g}" if late else f"{median(trial.ours.seconds for trial in trials):.3g}"
    if last.fixed_cost:
        seconds += f" (fixed {median(trial.fixed_cost for trial in trials):.2g})"
    megabytes = max(trial.ours.megabytes for trial in trials)
    target = f"{problem.target:g}" if problem.megabytes == float("inf") else f"{problem.megabytes:g} MB"
    verdict = min((trial.verdict for trial in trials if trial.verdict), default="")  # capitals sort first
    if any(trial.reference is None for trial in trials):
        return seconds, problem.reference_name, "", "", target, "", f"{megabytes:.0f}", verdict
    peer_late = last.reference.seconds is None
    counted = [last] if late or peer_late else trials
    theirs = [trial.reference.seconds or limit for trial in counted]
    ratio = median(((trial.ours.seconds or limit) - trial.fixed_cost) / t for trial, t in zip(counted, theirs))
    if not late and ratio <= problem.target and not megabytes > problem.megabytes:
        result = "met"
    else:
        result = "unknown" if peer_late and not late else "missed"
    bound = "> " if late else "< " if peer_late else ""
    return (
        seconds,
        problem.reference_name,
        f"{'> ' if peer_late else ''}{median(theirs):.3g}",
        "" if late and peer_late else f"{bound}{ratio:,.{'3g' if ratio < 100 else '0f'}}",
        target,
        result,
        f"{megabytes:.0f}",
        verdict,
    )
