"""Saved proofs of every real case: the checker must accept each, and refute it once a coefficient is changed.

Each task has its own process. ``--limit`` bounds the processor time for the answer and its proof together.
The checker then has a minute.
"""

import json
import multiprocessing
import signal
import sys
import tempfile
import time
from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import polyexact as px
from benchmarks.table import Table
from polyexact import checker

_CHECKING_SECONDS = 60
_FORGING_SECONDS = 1  # for one task; where the coefficients take longer, a seeded sample of them is changed
_SLOW_SECONDS = 2
_POLYNOMIAL_FIELDS = ("det", "invariant_factors", "numerators", "denominators")


class Coefficient(NamedTuple):
    """Of ``s^power``, in the numerator or the denominator of the entry ``holder[key]``."""

    holder: Any
    key: Any
    top: px.Polynomial
    bottom: px.Polynomial
    below: bool
    power: int


def coefficients(document: dict[str, Any]) -> list[Coefficient]:
    """Every coefficient of the answer up to the degree of its entry, zeros included."""
    rows = [row for matrix in document.get("matrices", {}).values() if isinstance(matrix, list) for row in matrix]
    rows += [document[name] for name in _POLYNOMIAL_FIELDS if isinstance(document.get(name), list)]
    places = [(row, j) for row in rows for j in range(len(row))] + [(document, "det")] * ("det" in document)
    options = {"variable": document.get("variable"), "modulus": int(document.get("modulus", 0)) or None}
    found, values = [], {}
    for holder, key in places:
        if (text := holder[key]) not in values:
            values[text] = px.RationalFunction(text, **options)
        top, bottom = values[text].numerator, values[text].denominator
        found += [Coefficient(holder, key, top, bottom, False, k) for k in range(max(top.degree, 0) + 1)]
        found += [Coefficient(holder, key, top, bottom, True, k) for k in range(bottom.degree)]  # it is monic
    return found


def forged(document: dict[str, Any], coefficient: Coefficient) -> bytes:
    """The file with 1 added to this coefficient."""
    holder, key, top, bottom, below, power = coefficient
    term = px.Polynomial([0] * power + [1], variable=top.variable, modulus=top.modulus)
    top, bottom = (top, bottom + term) if below else (top + term, bottom)
    before, holder[key] = holder[key], str(top) if bottom == 1 else f"({top})/({bottom})"
    try:
        return json.dumps(document).encode()
    finally:
        holder[key] = before


def is_refuted(data: bytes) -> bool:
    try:
        checker.check(data)
    except checker.Refuted:
        return True
    return False


def read_case(path: Path) -> Any:
    """A descriptor plant gives its system pencil, and A0, A1 and A2 their polynomial matrix."""
    if path.suffix != ".mat":
        return px.read(path)
    from scipy.io import whosmat

    names, s = [name for name, *_ in whosmat(path)], px.Polynomial("s")
    if "A0" in names:
        A0, A1, A2 = (px.read(path, name=name) for name in ("A0", "A1", "A2"))
        return A0 + s * A1 + s**2 * A2
    if "E" not in names:
        return px.read(path)
    A, B, C, E = (px.read(path, name=name) for name in "ABCE")
    D = px.read(path, name="D") if "D" in names else px.PolyMatrix.zeros(C.shape[0], B.shape[1])
    return px.vstack(px.hstack(s * E - A, B), px.hstack(-C, D))


def tasks(X: Any) -> dict[str, Callable[[], Any]]:
    """A plant gives its characteristic matrix to ``det``, and its system matrix to the other tasks on matrices."""
    found: dict[str, Callable[[], Any]] = {}
    if not isinstance(X, px.PolyMatrix):
        found["smith-mcmillan"] = lambda: px.smith_mcmillan(X)
        found["left-fraction"] = lambda: px.left_fraction(X)
        found["right-fraction"] = lambda: px.right_fraction(X)
    A, square = (px.system_matrix(X), px.characteristic_matrix(X)) if isinstance(X, px.StateSpace) else (X, X)
    if square.shape[0] == square.shape[1]:
        found["det"] = lambda: px.det(square)
    found["rank"] = lambda: px.rank(A)
    found["left-kernel"] = lambda: px.left_kernel(A)
    found["right-kernel"] = lambda: px.right_kernel(A)
    if isinstance(A, px.PolyMatrix):
        found["popov"] = lambda: px.popov(A)
        found["gcrd"] = lambda: px.gcrd(A[:1], A[1:])
        found["smith"] = lambda: px.smith(A)
        found["hermite"] = lambda: px.hermite(A)
    return found


def _stages(compute: Callable[[], Any], path: Path, limit: float) -> Iterator[dict[str, Any]]:
    """What is known as each stage starts. The timer ends the process, even inside FLINT."""
    signal.setitimer(signal.ITIMER_PROF, limit)
    yield {"outcome": "no answer in time"}
    start, result = time.process_time(), compute()
    yield {"outcome": "not saved in time"}
    px.write(result, path, proof=True)
    data = path.read_bytes()
    yield {"outcome": "not checked in time", "saving": time.process_time() - start, "megabytes": len(data) / 1e6}
    signal.setitimer(signal.ITIMER_PROF, _CHECKING_SECONDS)
    start = time.process_time()
    checker.check(data)
    signal.setitimer(signal.ITIMER_PROF, 0)
    yield {"outcome": "accepted", "checking": time.process_time() - start}
    document = json.loads(data)
    if document["kind"] == "rank":
        changes = [document["rank"] + step for step in (-1, 1)]
    else:
        Random(0).shuffle(changes := coefficients(document))
    start, changed = time.process_time(), 0
    for change in changes:
        if time.process_time() - start > _FORGING_SECONDS:
            break
        file = json.dumps(document | {"rank": change}).encode() if type(change) is int else forged(document, change)
        if not is_refuted(file):
            yield {"outcome": "FAILED: a forgery was accepted"}
        changed += 1
    yield {"changed": changed, "coefficients": len(changes)}


def _work(compute: Callable[[], Any], path: Path, limit: float, pipe: Any) -> None:
    try:
        for facts in _stages(compute, path, limit):
            pipe.send(facts)
    except Exception as error:
        pipe.send({"outcome": f"FAILED: {type(error).__name__}: {error}"})


def _trial(compute: Callable[[], Any], limit: float) -> dict[str, Any]:
    context, facts = multiprocessing.get_context("fork"), {}
    receiver, sender = context.Pipe(duplex=False)
    with tempfile.TemporaryDirectory() as folder, receiver, sender:
        process = context.Process(target=_work, args=(compute, Path(folder, "proof.json"), limit, sender))
        process.start()
        process.join()
        while receiver.poll():
            facts |= receiver.recv()
    if process.exitcode not in (0, -signal.SIGPROF):
        facts["outcome"] = f"FAILED: the process ended with {process.exitcode}"
    return facts


def run(options: Namespace) -> bool:
    """The tasks that were slow, sampled or not accepted, and then the totals."""
    if not options.cases:
        sys.exit("this suite needs --cases FOLDER")
    paths = sorted(path for suffix in ("json", "mat") for path in Path(options.cases).glob(f"*/*.{suffix}"))
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    table = Table("Case", "Task", "Outcome", "Saving, s", "MB", "Checking, s", "Changed", "Of")
    for path in (path for path in paths if options.only in f"{path.parent.name}/{path.stem}"):
        for task, compute in tasks(read_case(path)).items():
            facts = _trial(compute, options.limit)
            accepted, failed = facts["outcome"] == "accepted", facts["outcome"].startswith("FAILED")
            whole = accepted and facts["changed"] == facts["coefficients"]
            totals[task].update(
                tasks=1,
                accepted=accepted,
                late=not accepted and not failed,
                failed=failed,
                whole=whole,
                changed=facts.get("changed", 0),
                coefficients=facts.get("coefficients", 0),
            )
            if not whole or facts["saving"] + facts["checking"] > _SLOW_SECONDS:
                names = ("outcome", "saving", "megabytes", "checking", "changed", "coefficients")
                table.add(path.stem, task, *(facts.get(name, "") for name in names))
    print()
    table = Table("Task", "Cases", "Accepted", "Over the limit", "Failed", "Every coefficient changed", "Changed", "Of")
    for task, counts in [*totals.items(), ("all", sum(totals.values(), Counter()))]:
        names = ("tasks", "accepted", "late", "failed", "whole", "changed", "coefficients")
        table.add(task, *(int(counts[name]) for name in names))
    return not any(counts["failed"] for counts in totals.values())
