"""Fuzz campaigns."""

import math
import os
import re
from collections import Counter, defaultdict
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from polyexact._progress import report
from polyexact.campaigns._checks import MEMORY, TIMEOUT
from polyexact.campaigns._folder import Folder, slug, write_json
from polyexact.campaigns._html import page
from polyexact.campaigns._rounds import Schedule
from polyexact.campaigns._running import Target, completed, require_positive, sandbox_setup, workers
from polyexact.campaigns._sandbox import POOL, Message
from polyexact.campaigns._search import advance
from polyexact.campaigns._shrinking import shrink
from polyexact.errors import InputError
from polyexact.io._decoding import write_atomically
from polyexact.oracle._graders import TASKS, task_name
from polyexact.oracle._planting import Dials
from polyexact.oracle._verdicts import TOLERANCE, check_tolerance
from polyexact.values._arguments import parse

WELL_CONDITIONED = 4  # decades
_STATUSES = ("right", "flagged", "wrong")


@dataclass(frozen=True)
class Failure:
    """The smallest ``input`` found for one kind of failure, which occurred ``count`` times. ``path`` is its file."""

    kind: str
    reason: str
    count: int
    input: Any
    path: Path


@dataclass(frozen=True)
class Campaign:
    """The outcome of `fuzz`. It is true if nothing was wrong. ``summary`` is what summary.json holds."""

    folder: Path
    seed: int
    right: int
    flagged: int
    wrong: int
    failures: tuple[Failure, ...]
    summary: dict[str, Any]

    @property
    def examples(self) -> int:
        return self.right + self.flagged + self.wrong

    def __bool__(self) -> bool:
        return not self.wrong


class _Tally:
    """Counts alone, so that memory does not grow with the campaign."""

    def __init__(self) -> None:
        self.statuses: Counter[str] = Counter()
        self.kinds: Counter[str] = Counter()
        self.tables: dict[str, dict[int, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
        self.errors: Counter[tuple[int, int]] = Counter()
        self.failures: dict[str, Message] = {}
        self.target_seconds, self.first_flag = 0.0, ""

    def add(self, found: Message) -> None:
        self.target_seconds += found["target_seconds"]
        self.first_flag = self.first_flag or found["flag"]
        for status, kind, size, conditioning, error in found["rows"]:
            self.statuses[status] += 1
            self.kinds[kind] += status == "wrong"
            self.tables["by_size"][size][status] += 1
            self.tables["by_conditioning"][conditioning][status] += 1
            if error:
                self.tables["by_error"][decade := min(max(math.floor(math.log10(error)), -12), 8)][status] += 1
                self.errors[conditioning, decade] += 1

    def summary(self, settings: Message) -> Message:
        def counts(tally: Counter[str]) -> dict[str, int]:
            return {status: tally[status] for status in _STATUSES}

        easy = sum((c for k, c in self.tables["by_conditioning"].items() if k < WELL_CONDITIONED), Counter[str]())
        return {
            **settings,
            "examples": self.statuses.total(),
            **counts(self.statuses),
            "first_flag": self.first_flag,
            "well_conditioned": counts(easy),
            "target_seconds": round(self.target_seconds, 3),
            "failures": [{**case, "count": self.kinds[kind]} for kind, case in self.failures.items()],
            **{
                name: {str(key): counts(tally) for key, tally in sorted(self.tables[name].items())}
                for name in ("by_size", "by_conditioning", "by_error")
            },
            "error_by_conditioning": [[*key, number] for key, number in sorted(self.errors.items())],
        }


def _seconds(time: float | str | None) -> float | None:
    if not isinstance(time, str):
        return time
    if not (match := re.fullmatch(r"(\d+\.?\d*|\.\d+) *(s|m|min|h|d|)", time.strip())):
        raise InputError(f"a time is a number with s, m, h or d, such as 10m, not {time!r}")
    return float(match[1]) * {"m": 60, "min": 60, "h": 3600, "d": 86400}.get(match[2], 1)


def _new_folder(target: str, task: str) -> Path:
    """It is made at once, so that two campaigns that start together cannot choose the same."""
    number = 1
    while True:
        path = Path(f"fuzz-{slug(target)}-{task}-{number}")
        try:
            path.mkdir()
        except FileExistsError:
            number += 1
        except OSError as error:
            raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
        else:
            return path


def fuzz(
    target: Target,
    task: str,
    *,
    examples: int | None = None,
    time: float | str | None = None,
    seed: int | None = None,
    folder: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    plants: bool = False,
    tolerance: float = TOLERANCE,
    timeout: float = TIMEOUT,
    memory: int = MEMORY,
    **dials: Any,
) -> Campaign:
    """Grade a routine on many planted examples, and shrink each kind of failure.

    Parameters
    ----------
    target : callable or str
        A function, or ``"MODULE:FUNCTION"``, that takes its input as in `check`. It runs in processes of its own.
    task : str
        For a matrix, "rank", "determinant", "kernel", "triangular", "hermite", "column-reduction" or "divisor".
        For a plant, "poles", "fraction" or "minimal-order". For either, "zeros" or "structure".
    examples : int, optional
        Stop after so many examples in all, those of earlier runs included. By default 1,000, unless ``time`` is given.
    time : float or str, optional
        Stop after so many seconds of this run, or after a time such as ``"10m"``.
        However short the time, a run grades at least one new example.
    seed : int, optional
        Decides every example, whatever the number of jobs. By default a new one.
    folder : str or path-like, optional
        Where everything is kept: report.html, summary.json, and a pytest test for each kind of failure. A folder that
        holds this campaign is resumed. By default a new one in the current directory.
    jobs : int, default 1
        How many local processes to use.
    scheduler : str, optional
        The address of a Dask scheduler, to use in place of local processes. It needs the ``dask`` extra.
    plants : bool, default False
        For the tasks that take both: give the target plants in place of matrices.
    tolerance : float, default 1e-8
        The limit on backward errors. Its square root limits errors that include the problem's conditioning.
    timeout : float, default 5.0
        The seconds that one call may take.
    memory : int, default 2048
        The megabytes that one call may take. Only Linux enforces it.
    **dials
        The fields of `polyexact.strategies.Dials`. If any of the last three is set, about half of the examples use
        one of them, and the rest none.

        - ``size=4``: the most rows and columns, or for plants the largest minimal order.
        - ``degree=3``: the highest degree.
        - ``square=False``: whether every matrix is square.
        - ``scaling=0``: with k, scale rows and columns by powers of two up to ``2^k``.
        - ``nearness=None``: with k, perturb the coefficients by ``2^-k``.
        - ``decimal=False``: whether to scale by tenths, which doubles do not hold exactly.

    Returns
    -------
    Campaign
        ``right``, ``flagged`` and ``wrong`` count the verdicts, and ``examples`` is their sum. ``failures`` has a
        `Failure` for each kind, with the smallest ``input`` found. ``folder`` and ``seed`` are those that were used,
        and ``summary`` is what summary.json holds. It counts as true if nothing was wrong.

    Examples
    --------
    >>> from polyexact import oracle
    >>> import tempfile
    >>> from numpy.linalg import matrix_rank
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     campaign = oracle.fuzz(lambda P: matrix_rank(P[0]), "rank", examples=10, seed=1, folder=folder)
    >>> campaign.examples, bool(campaign)
    (10, False)
    >>> print(campaign.failures[0].input)
    [s]
    """
    task, seconds = task_name(task), _seconds(time)
    require_positive(examples=examples, time=seconds, jobs=jobs, timeout=timeout, memory=memory)
    check_tolerance(tolerance)
    if plants and "plant" not in TASKS[task].takes:
        raise InputError(f"the task {task} takes matrices, not plants")
    if not isinstance(seed, int | None):
        raise InputError(f"the seed must be a whole number, not {seed!r}")
    turned = Dials(**dials)
    settings: Message = {
        "task": task,
        "plants": plants or "matrix" not in TASKS[task].takes,
        "dials": asdict(replace(turned, square=turned.square or TASKS[task].square)),
        "tolerance": tolerance,
        "timeout": timeout,
        "memory": memory,
    }
    setup, tally = sandbox_setup(target, **settings), _Tally()
    total = examples or (None if seconds else 1000)
    with ExitStack() as stack:
        stack.callback(POOL.stop, setup)
        with POOL.borrow(setup) as sandbox:
            sandbox.start()
        store = Folder(_new_folder(setup["target"], task) if folder is None else Path(folder))
        settings = store.open({"target": setup["target"], "seed": seed, **settings, "digest": sandbox.digest})
        stack.callback(lambda: _write_reports(store, tally.summary(settings)))
        pool, schedule = (
            stack.enter_context(workers(setup, jobs, scheduler)),
            Schedule(store, total, seconds or math.inf),
        )

        def tick() -> None:
            so_far = tally.statuses + schedule.unfinished
            done, whole = (so_far.total(), total) if total else (round(schedule.elapsed), round(seconds or 0))
            report(f"{store.path}: " + ", ".join(f"{so_far[status]:,} {status}" for status in _STATUSES), done, whole)

        for found in completed(pool, partial(advance, setup, settings["seed"]), schedule.next_slice, tick):
            schedule.record(found)
            _collect(schedule, tally, store, setup)
        _collect(schedule, tally, store, setup)
    summary = tally.summary(settings)
    failures = (
        Failure(case["kind"], case["reason"], case["count"], parse(case["input"]), store.path / case["file"])
        for case in summary["failures"]
    )
    return Campaign(
        store.path, settings["seed"], summary["right"], summary["flagged"], summary["wrong"], tuple(failures), summary
    )


def _collect(schedule: Schedule, tally: _Tally, store: Folder, setup: Message) -> None:
    """Count the rounds that have ended, and shrink the first failure of each kind."""
    for found in schedule.ended():
        tally.add(found)
        for kind, case in found["failures"].items():
            if kind not in tally.failures:
                name = f"{slug(kind) or 'failure'}_{len(tally.failures) + 1}"
                saved = store.failure(name)
                if saved is None or saved["kind"] != kind:
                    report(f"shrinking: {kind}")
                    with POOL.borrow(setup) as sandbox:
                        saved = store.save_failure(name, shrink(case, sandbox), setup)
                tally.failures[kind] = saved | {"file": f"failures/{name}.json"}


def _write_reports(store: Folder, summary: Message) -> None:
    write_json(store.path / "summary.json", summary)
    write_atomically(store.path / "report.html", page(summary).encode())
