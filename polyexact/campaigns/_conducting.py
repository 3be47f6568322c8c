"""One run of a campaign: open its folder, grade what is missing, shrink what is found, and report."""

import math
from contextlib import suppress
from functools import partial
from pathlib import Path

from polyexact._progress import report
from polyexact.campaigns._findings import shrink_and_save
from polyexact.campaigns._folder import Folder, new_folder, write_json
from polyexact.campaigns._html import campaign_page
from polyexact.campaigns._lock import locked
from polyexact.campaigns._resuming import Opened, note_sources, open_campaign
from polyexact.campaigns._rounds import Schedule
from polyexact.campaigns._running import completed, workers
from polyexact.campaigns._sandbox import POOL, Message
from polyexact.campaigns._search import advance
from polyexact.campaigns._tally import Tally
from polyexact.campaigns._text import shortfall, verdict_counts
from polyexact.errors import PolyexactError
from polyexact.io._decoding import write_atomically

_REPORTED = ("target", "seed", "task", "plants", "dials", "tolerance", "timeout", "memory", "digest", "strict")


def conduct(
    setup: Message,
    wanted: Message,
    folder: Path | None,
    *,
    strict: bool,
    total: int | None,
    seconds: float | None,
    jobs: int,
    scheduler: str | None,
) -> tuple[Path, Message]:
    """The folder and the summary, once there are ``total`` examples or the time is up."""
    try:
        with POOL.borrow(setup) as sandbox:
            sandbox.start()  # first, so that a target that does not load leaves no folder
        store = Folder(folder or new_folder(setup["target"], setup["task"]))
        store.make()
        with locked(store.path):
            with POOL.borrow(setup) as sandbox:
                opened = open_campaign(store, wanted, strict, sandbox, on_cluster=scheduler is not None)
            run = _Run(setup, store, opened, total, seconds)
            try:
                run.search(jobs, scheduler)
            except BaseException:
                with suppress(PolyexactError):  # the first error is the one to tell
                    run.write_reports(finished=False)
                raise
            return store.path, run.write_reports(finished=True)
    finally:
        POOL.stop(setup)


class _Run:
    def __init__(self, setup: Message, store: Folder, opened: Opened, total: int | None, seconds: float | None) -> None:
        self._setup, self._store, self._total, self._seconds = setup, store, total, seconds
        self._settings, self._findings, self._replayed = opened
        self._schedule = Schedule(store, self._settings["grading"], total, seconds or math.inf)
        self._tally = Tally(self._findings)

    def search(self, jobs: int, scheduler: str | None) -> None:
        task = partial(advance, self._setup, self._settings["seed"])
        with workers(self._setup, jobs, scheduler) as pool:
            for found, sources in completed(pool, task, self._schedule.next_slice, self._show_progress):
                note_sources(sources, self._store, self._settings)
                self._schedule.record(found)
                self._collect()
            self._collect()

    def _show_progress(self) -> None:
        so_far = self._tally.statuses + self._schedule.unfinished
        if self._total:
            done, whole = so_far.total(), self._total
        else:
            done, whole = round(self._schedule.elapsed), round(self._seconds or 0)
        report(f"{self._store.path}: {verdict_counts(so_far)}", done, whole)

    def _collect(self) -> None:
        """Count the rounds that have ended, and shrink the first case of each group."""
        for found, kept in self._schedule.ended():
            self._tally.add(found, kept)
            saved = {(finding["status"], finding["kind"]) for finding in self._findings}
            for status, groups in self._tally.groups.items():
                for sort, case in found["cases"][status].items():
                    if sort in groups and (status, sort) not in saved:
                        with POOL.borrow(self._setup) as sandbox:
                            self._findings.append(shrink_and_save(case, self._store, self._settings, sandbox))

    def write_reports(self, finished: bool) -> Message:
        if not finished:
            self._schedule.stop()
            for found, kept in self._schedule.ended():
                self._tally.add(found, kept)
        summary = {name: self._settings[name] for name in _REPORTED} | self._tally.summary(self._findings)
        summary["this_run"] |= {"replayed": self._replayed, "finished": finished}
        summary["passed"] = not shortfall(summary)
        write_json(self._store.path / "summary.json", summary)
        write_atomically(self._store.path / "report.html", campaign_page(summary).encode())
        return summary
