"""Which rounds of a campaign run when. A round runs in slices, and is saved after each."""

import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

from polyexact.campaigns._folder import Folder
from polyexact.campaigns._records import new_round
from polyexact.campaigns._sandbox import Message
from polyexact.campaigns._search import ROUND

_SLICE_SECONDS = 5.0  # the most work that a killed campaign must do again, beside the example under way


class Schedule:
    """Hands out slices until there are ``total`` examples or the time is up. The first slice is handed out anyway.

    Stored examples that await this grading are handed out too, even beyond ``total``.
    """

    def __init__(self, store: Folder, grading: int, total: int | None, seconds: float) -> None:
        self._store, self._total, self._seconds, self._start = store, total, seconds, time.monotonic()
        self._grading = grading
        self._started, self._reached, self._given = False, 0, 0
        self._paused: list[Message] = []
        self._ended: set[int] = set()
        self._unfinished: dict[int, Counter[str]] = {}
        self._kept: dict[int, int] = {}  # how many verdicts a round had before this run added to it

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def unfinished(self) -> Counter[str]:
        """The verdicts so far in rounds that `ended` has not given yet."""
        return sum(self._unfinished.values(), Counter[str]())

    def _size(self, index: int) -> int:
        return ROUND if self._total is None else min(ROUND, self._total - index * ROUND)

    def _goal(self, found: Message) -> int:
        return max(self._size(found["index"]), len(found["earlier"]))

    def next_slice(self) -> tuple[Any, ...] | None:
        """A round, the size that it is to reach, and the seconds that it may take now."""
        while True:
            left = self._seconds - self.elapsed
            in_time = left > 0 or not self._started
            if self._paused:
                found = self._paused.pop(0)
            else:
                stored = self._store.round(self._reached, self._grading)
                if stored is None and not (in_time and self._size(self._reached) > 0):
                    return None
                found = stored or new_round(self._reached, self._grading)
                self._reached += 1
            if in_time and len(found["rows"]) < self._goal(found):
                self._started = True
                self._kept.setdefault(found["index"], len(found["rows"]))
                return found, self._goal(found), min(left, _SLICE_SECONDS)
            self._ended.add(found["index"])

    def record(self, found: Message) -> None:
        self._store.save_round(found)
        self._unfinished[found["index"]] = Counter(row[0] for row in found["rows"])
        if len(found["rows"]) < self._goal(found):
            self._paused.append(found)
        else:
            self._ended.add(found["index"])

    def ended(self) -> Iterator[tuple[Message, int]]:
        """The rounds that will grow no more, each once and in their order, and how many verdicts earlier runs gave."""
        while self._given in self._ended and (found := self._store.round(self._given, self._grading)) is not None:
            self._ended.remove(self._given)
            self._unfinished.pop(self._given, None)
            kept = self._kept.pop(self._given, len(found["rows"]))
            self._given += 1
            yield found, kept

    def stop(self) -> None:
        """End every stored round as it stands, so that a run that is cut short still counts them all."""
        self._ended.update(range(self._given, self._store.count_rounds()))
