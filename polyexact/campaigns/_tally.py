"""The verdicts of a campaign as counts, so that memory does not grow with it."""

import math
from collections import Counter, defaultdict
from typing import Any

from polyexact.campaigns._folder import SHELVES
from polyexact.campaigns._records import STATUSES, rows_in
from polyexact.campaigns._sandbox import Message
from polyexact.campaigns._search import MOST_GROUPS

WELL_CONDITIONED = 4  # decades
_TABLES = ("by_size", "by_conditioning", "by_error", "by_family")


def _counts(tally: Counter[str]) -> dict[str, int]:
    return {status: tally[status] for status in STATUSES if status != "skipped" or tally[status]}


class Tally:
    """``groups`` counts the first sorts of failures and of flags, beginning with those of the saved findings."""

    def __init__(self, findings: list[Message]) -> None:
        self.statuses: Counter[str] = Counter()
        self.groups: dict[str, Counter[str]] = {status: Counter() for status in MOST_GROUPS}
        for finding in findings:
            self.groups[finding["status"]][finding["kind"]] = 0
        self._tables: dict[str, dict[Any, Counter[str]]] = {name: defaultdict(Counter) for name in _TABLES}
        self._errors: Counter[tuple[int, int]] = Counter()
        self._run = dict.fromkeys(("old", "new", "regraded"), 0)
        self._regrading = dict.fromkeys(("done", "changed", "awaiting"), 0)
        self._target_seconds, self._first_flag = 0.0, ""

    def add(self, found: Message, kept: int) -> None:
        """Count a round, whose first ``kept`` verdicts come from earlier runs."""
        self._target_seconds += found["target_seconds"]
        self._first_flag = self._first_flag or found["flag"]
        rows = rows_in(found)
        for row in rows:
            self.statuses[row.status] += 1
            self._tables["by_size"][row.size][row.status] += 1
            self._tables["by_conditioning"][row.conditioning][row.status] += 1
            self._tables["by_family"][row.family][row.status] += 1
            if row.error > 0:
                decade = math.floor(math.log10(min(max(row.error, 1e-12), 1e8)))
                self._tables["by_error"][decade][row.status] += 1
                self._errors[row.conditioning, decade] += 1
            groups = self.groups.get(row.status)
            if groups is not None and (row.sort in groups or len(groups) < MOST_GROUPS[row.status]):
                groups[row.sort] += 1
        regraded = min(len(rows), len(found["earlier"]))
        old = max(kept, regraded)
        self._run["old"] += old
        self._run["new"] += len(rows) - old
        self._run["regraded"] += old - kept
        self._regrading["done"] += regraded
        self._regrading["changed"] += sum(row.status != earlier for row, earlier in zip(rows, found["earlier"]))
        self._regrading["awaiting"] += len(found["earlier"]) - regraded

    def summary(self, findings: list[Message]) -> Message:
        by_conditioning = self._tables["by_conditioning"].items()
        easy = sum((counts for decade, counts in by_conditioning if decade < WELL_CONDITIONED), Counter[str]())
        summary: Message = {
            "examples": self.statuses.total(),
            **{status: self.statuses[status] for status in STATUSES},
            "this_run": dict(self._run),
            "regrading": dict(self._regrading),
            "first_flag": self._first_flag,
            "well_conditioned": _counts(easy),
            "target_seconds": round(self._target_seconds, 3),
        }
        for status, shelf in SHELVES.items():
            counts = self.groups[status]
            summary[shelf] = [case | {"count": counts[case["kind"]]} for case in findings if case["status"] == status]
        for name, table in self._tables.items():
            summary[name] = {str(key): _counts(counts) for key, counts in sorted(table.items())}
        summary["error_by_conditioning"] = [[*key, number] for key, number in sorted(self._errors.items())]
        return summary
