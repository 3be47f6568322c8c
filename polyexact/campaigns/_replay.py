"""Whether a target still does what it did. A replay sees what no digest does: data, environment, other programs."""

import math
import time
from bisect import bisect_left
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from polyexact._progress import report
from polyexact.campaigns._folder import Folder
from polyexact.campaigns._lineage import base_at, request_for
from polyexact.campaigns._records import rows_in
from polyexact.campaigns._sandbox import Message, Sandbox
from polyexact.campaigns._search import is_slow

SAMPLE = 100  # examples
_LEAST_SAMPLE, _SECONDS = 10, 10.0  # a slow target replays fewer
_REPEATS = 5  # the calls that show a verdict to be steady
_RETRIES = 20  # the calls that a target gets to give its stored verdict once more
_COSTLY_CALLS = {"hang": 1, "crash": 5, "memory": 5}  # each costs a time limit or a new process
_DRIFT_SAMPLE = 8
_NEAR_THE_LIMIT = 30  # the factor within which noise may carry an error across its limit


class _Probe(NamedTuple):
    """A stored example, and what came of it. ``kind`` is that of a failure, and a ``slow`` call may hang now."""

    name: str
    request: Message
    status: str
    kind: str
    slow: bool
    error: float = 0.0
    answer: str = ""


class Replay(NamedTuple):
    """``change`` describes a verdict that is no longer given. ``drifted`` says that only the digits are others."""

    examples: int = 0
    change: str = ""
    drifted: bool = False


def request_of(case: Message) -> Message:
    return {"input": case["input"], "intended": case["intended"]}


def _verdict(status: str, kind: str) -> str:
    return f"wrong ({kind})" if status == "wrong" else status


def _verdict_of(case: Message) -> str:
    return _verdict(case["status"], case["kind"])


def is_steady(case: Message, sandbox: Sandbox) -> bool:
    """Whether the same input gets this verdict every time, so that another verdict would prove a change."""
    again = (sandbox.examine(request_of(case)) for _ in range(_COSTLY_CALLS.get(case["kind"], _REPEATS)))
    return all(_verdict_of(found) == _verdict_of(case) for found in again)


def replay(store: Folder, settings: Message, findings: list[Message], sandbox: Sandbox) -> Replay:
    """Run the saved findings and a sample of the stored examples of the latest grading."""
    for case in findings:
        if case["steady"] and case["grading"] == settings["grading"]:
            report(f"replaying {case['file']}")
            probe = _Probe(case["file"], request_of(case), case["status"], case["kind"], case["slow"])
            if change := _change(probe, sandbox.examine(probe.request), sandbox):
                return Replay(change=change)
    unsteady = {(case["status"], case["kind"]) for case in findings if not case["steady"]}
    sample = _sample(store, settings, unsteady)
    end, done = time.monotonic() + _SECONDS, 0
    others: list[tuple[_Probe, str]] = []
    for probe in sample:
        if done >= _LEAST_SAMPLE and time.monotonic() >= end:
            break
        report("replaying stored examples", done, len(sample))
        found, done = sandbox.examine(probe.request), done + 1
        if change := _change(probe, found, sandbox):
            return Replay(change=change)
        if found["status"] == probe.status and found["answer_digest"] != probe.answer:
            others.append((probe, found["answer_digest"]))
    return Replay(done, drifted=bool(others) and _are_repeated(others[:_DRIFT_SAMPLE], sandbox))


def _sample(store: Folder, settings: Message, unsteady: set[tuple[str, str]]) -> list[_Probe]:
    """As many from each stretch of the rounds, in a random order. It changes as the campaign grows."""

    def awaits_grading(index: int) -> bool:
        found = store.round(index, settings["grading"])
        return found is not None and not found["rows"]

    count = bisect_left(range(store.count_rounds()), True, key=awaits_grading)  # rounds are graded again in order
    random, stretches = Random(f"{settings['seed']} {count} replay"), min(count, SAMPLE)
    sample: list[_Probe] = []
    for k in range(stretches):
        index = random.randrange(k * count // stretches, (k + 1) * count // stretches)
        found = store.round(index, settings["grading"])
        probes = [] if found is None else list(_probes(found, settings["seed"], unsteady))
        sample += random.sample(probes, min(len(probes), math.ceil(SAMPLE / stretches)))
    random.shuffle(sample)
    return sample[:SAMPLE]


def _probes(found: Message, seed: int, unsteady: set[tuple[str, str]]) -> Iterator[_Probe]:
    """The examples whose verdicts the clock did not decide. The saved hang stands for all the hangs."""
    for position, row in enumerate(rows_in(found)):
        is_timed = row.status == "skipped" or (row.status, row.sort) == ("wrong", "hang")
        if not is_timed and (row.status, row.sort) not in unsteady:
            request = request_for(seed, found["index"], position, base_at(found, position))
            name = f"example {position + 1} of round {found['index']}"
            yield _Probe(name, request, row.status, row.sort, position in found["slow"], row.error, row.answer)


def _change(probe: _Probe, found: Message, sandbox: Sandbox) -> str:
    """How the verdict has changed, unless noise or the clock explains it."""
    stored, tries = _verdict(probe.status, probe.kind), [found]
    while tries[-1]["status"] != "skipped" and _verdict_of(tries[-1]) != stored:
        if probe.slow and tries[-1]["kind"] == "hang":
            break
        if len(tries) > _COSTLY_CALLS.get(found["kind"], _RETRIES):
            is_noisy = len({case["answer_digest"] for case in tries}) > 1
            errors = (probe.error, found["error"])
            at_the_limit = is_noisy and all(1 / _NEAR_THE_LIMIT < error < _NEAR_THE_LIMIT for error in errors)
            nearly_hung = probe.kind == "hang" and any(is_slow(case, sandbox.setup) for case in tries)
            return "" if at_the_limit or nearly_hung else f"{probe.name} was {stored} and is now {_verdict_of(found)}"
        tries.append(sandbox.examine(probe.request))
    return ""


def _are_repeated(others: list[tuple[_Probe, str]], sandbox: Sandbox) -> bool:
    """Whether a new process gives the very same answers, which a noisy target would not."""
    sandbox.start()
    return all(sandbox.examine(probe.request)["answer_digest"] == answer for probe, answer in others * 2)
