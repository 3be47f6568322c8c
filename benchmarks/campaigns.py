"""Campaigns over polyfloat and outside code, then the speed and the memory of the campaign itself."""

import os
import shutil
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from multiprocessing import Pool
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any
from unittest import mock

import numpy as np

import polyfloat as pf
from benchmarks.table import Table
from benchmarks.targets import POLYFLOAT
from polyexact import oracle
from polyexact.campaigns._folder import Folder
from polyexact.campaigns._lineage import base_at, request_for
from polyexact.campaigns._records import rows_in
from polyexact.oracle._examples import Choices, example
from polyexact.oracle._planting import Dials, Planted

EXAMPLES = 2000  # for each peer and kind of data
# For polyfloat it is 3,600, but fewer for the tasks that are slowest to grade and more for the fastest.
OWN_EXAMPLES = {"triangular": 1200, "hermite": 1200, "column-reduction": 1200, "rank": 9000, "kernel": 5400}
HARD = {"scaling": 12, "decimal": True}
HERE = Path(__file__).parent


def _campaign(target: Any, task: str, folder: Path, **dials: Any) -> oracle.Campaign:
    return oracle.fuzz(target, task, examples=EXAMPLES, seed=1, jobs=2, folder=mkdtemp(dir=folder), **dials)


def _smallest_failures(found: oracle.Campaign) -> str:
    cases = found.summary["failures"]
    return "<br>".join(f"{case['count']}: `{' '.join(case['shown'].split())}`: {case['reason']}" for case in cases)


@contextmanager
def _without_shrinking() -> Iterator[None]:
    with (
        mock.patch("polyexact.campaigns._findings.shrink", lambda case, sandbox: case),
        mock.patch("polyexact.campaigns._findings.is_steady", lambda case, sandbox: True),
    ):
        yield


def _flagged_examples(found: oracle.Campaign) -> Iterator[Planted]:
    folder, dials, plants = Folder(found.folder), Dials(**found.summary["dials"]), found.summary["plants"]
    for index in range(folder.count_rounds()):
        stored = folder.round(index, 1)
        for position, row in enumerate(rows_in(stored)):
            if row.status == "flagged":
                request = request_for(found.seed, index, position, base_at(stored, position))
                yield example(Choices(request["choices"], request["seed"]), dials, plants)


def _is_right_though_flagged(target: str, task: str, case: Planted) -> bool:
    return not oracle.check(getattr(pf, target.partition(":")[2]), task, case).kind


def _polyfloat(only: str, folder: Path, seed: int) -> bool:
    table = Table("Target", "Data", "Right", "Flagged", "Of those, right", "Wrong", "Not graded", "Smallest failures")
    totals = np.zeros(5, int)
    for target, task, plants in POLYFLOAT:
        name = target + " on plants" * plants
        for data, dials in (("integer", HARD), ("realistic", {})) if only in f"polyfloat {name}" else ():
            with _without_shrinking():
                options = {
                    "examples": OWN_EXAMPLES.get(task, 3600),
                    "seed": seed,
                    "jobs": 2,
                    "folder": mkdtemp(dir=folder),
                }
                found = oracle.fuzz(target, task, plants=plants, data=data, **options, **dials)
            with Pool(2) as pool:
                needless = sum(pool.imap(partial(_is_right_though_flagged, target, task), _flagged_examples(found)))
            counts = found.right, found.flagged, needless, found.wrong, found.skipped
            table.add(name, data, *counts, _smallest_failures(found))
            totals += counts
    table.add("all", "", *totals.tolist(), "")
    return not totals[3]


def _installed_peers(folder: Path) -> Iterator[tuple[str, Any, str, dict[str, bool]]]:
    """A name, the target, its task and the dials that suit it."""
    yield "qz_zeros, singular too", "benchmarks.targets:qz_zeros", "zeros", {"square": True}
    for name in ("qz_zeros", "qz_finite_zeros"):
        yield name, f"benchmarks.targets:{name}", "zeros", {"regular": True}
    if find_spec("control") and find_spec("slycot"):
        for name in ("control_zeros", "slycot_zeros_tolerant"):
            yield name, f"benchmarks.targets:{name}", "zeros", {"plants": True}
        for name in ("control_order", "control_order_tolerant"):
            yield name, f"benchmarks.targets:{name}", "minimal-order", {}
    if shutil.which("octave"):
        yield "polyeig_zeros.m", HERE / "octave/polyeig_zeros.m", "zeros", {"regular": True}
        yield "control_zeros.m", HERE / "octave/control_zeros.m", "zeros", {"plants": True}
        for name in ("control_minreal", "control_minreal_tolerant"):
            yield f"{name}.m", HERE / "octave" / f"{name}.m", "minimal-order", {}
    if shutil.which("cc"):
        subprocess.run(["cc", "-O2", "-o", folder / "rank", HERE / "c/rank.c", "-lm"], check=True)
        yield "rank.c", oracle.Command(folder / "rank"), "rank", {}


def _peers(only: str, folder: Path) -> None:
    table = Table("Target", "Data", "Right", "Flagged", "Wrong", "Smallest failures")
    for name, target, task, dials in _installed_peers(folder):
        for data in ("integer", "realistic") if only in f"peers {name}" else ():
            found = _campaign(target, task, folder, data=data, **dials)
            table.add(name, data, found.right, found.flagged, found.wrong, _smallest_failures(found))


def _rate(target: str, task: str, folder: Path, **options: Any) -> int:
    """Of one process, with its starts and its files. The target's calls on a finding, to shrink it, are left out."""
    start = time.perf_counter()
    with _without_shrinking():
        found = oracle.fuzz(target, task, seed=2, folder=mkdtemp(dir=folder), **options)
    hangs = sum(failure.count for failure in found.failures if failure.kind == "hang")
    in_the_target = found.summary["target_seconds"] + hangs * found.summary["timeout"]
    return round(found.examples / (time.perf_counter() - start - in_the_target))


def _speed(folder: Path) -> None:
    table = Table("Task", "Examples a second, without the target's time: integer", "Realistic")
    for target, task, plants in POLYFLOAT:
        integer = _rate(target, task, folder, plants=plants, examples=2000)
        realistic = _rate(target, task, folder, plants=plants, examples=500, data="realistic")
        table.add(task + " of plants" * plants, integer, realistic)


def _memory(folder: Path) -> None:
    table = Table("Data", "Examples", "Jobs", "Seconds", "Peak MB of the largest process")
    runs = [("integer", 1000, 2), ("integer", 10_000, 2), ("integer", 10_000, 1)]
    for data, examples, jobs in (*runs, ("realistic", 1000, 2), ("realistic", 10_000, 2)):
        command = [sys.executable, "-m", "polyexact", "fuzz", "polyfloat:zeros", "--task", "zeros", "--seed", "3"]
        command += ["--data", data, "--examples", str(examples), "--jobs", str(jobs), "--folder", mkdtemp(dir=folder)]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        table.add(data, examples, jobs, time.perf_counter() - start, usage.ru_maxrss // 1024)


def run(options: Namespace) -> bool:
    """``--only`` takes polyfloat, peers, speed or memory, or part of a target's name."""
    with TemporaryDirectory() as name:
        folder, only, sound = Path(name), options.only, True
        if only not in ("speed", "memory"):
            sound = _polyfloat(only, folder, options.seed)
            print()
            _peers(only, folder)
        for part, measure in (("speed", _speed), ("memory", _memory)):
            if only in ("", part):
                print()
                measure(folder)
    return sound
