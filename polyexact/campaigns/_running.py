"""What campaigns and batches share: naming a target, and spreading tasks over processes or a cluster."""

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from polyexact.campaigns._cluster import Cluster, connected
from polyexact.campaigns._sandbox import POOL, Message, is_program
from polyexact.campaigns._targets import Target as Target
from polyexact.campaigns._targets import target_fields
from polyexact.errors import InputError

T = TypeVar("T")

_IMPORT_SECONDS, _PROGRAM_SECONDS = 300.0, 60.0  # for a target to start
_ORACLE_SECONDS, _ORACLE_MEMORY = 120.0, 4096  # for each of making an example, grading it and proving its truth


def require_positive(**numbers: Any) -> None:
    for name, value in numbers.items():
        kinds = (int, float) if name in ("time", "timeout") else int
        if value is not None and not (
            isinstance(value, kinds) and 0 < value < 1e15 and (name != "timeout" or value < 1e8)
        ):
            raise InputError(f"{name} must be a positive {'whole ' * (kinds is int)}number, not {value!r}")


def sandbox_setup(target: Target | None, **fields: Any) -> Message:
    """``run`` keeps apart the processes of two runs, between which the target's code may have changed."""
    directories = [os.getcwd(), *map(os.path.abspath, sys.path)]
    named = {} if target is None else target_fields(target, directories)
    limits = {
        "startup_seconds": _PROGRAM_SECONDS + fields["timeout"] if is_program(named) else _IMPORT_SECONDS,
        "oracle_seconds": _ORACLE_SECONDS,
        "oracle_memory": max(_ORACLE_MEMORY, fields.get("memory", 0)),
    }
    return limits | fields | named | {"directories": directories, "run": os.urandom(8).hex()}


class _Local:
    """The processes of this machine, asked as a `Cluster` is. A task only talks to a sandbox, so threads are enough."""

    def __init__(self, executor: Executor, jobs: int) -> None:
        self.submit, self._jobs = executor.submit, jobs

    def width(self) -> int:
        """How many tasks to keep under way."""
        return self._jobs

    def attend(self, is_waiting: bool) -> None:
        """Threads neither come nor go."""

    def result(self, future: Future[T]) -> T:
        return future.result()


Workers = _Local | Cluster


@contextmanager
def workers(setup: Message, jobs: int, scheduler: str | None) -> Iterator[Workers]:
    with ExitStack() as stack:
        pool: Workers
        if scheduler is None:
            pool = _Local(stack.enter_context(ThreadPoolExecutor(jobs)), jobs)
        else:
            pool = stack.enter_context(connected(scheduler))
        stack.callback(POOL.stop, setup)
        yield pool


def completed(
    pool: Workers,
    function: Callable[..., T],
    next_task: Callable[[], tuple[Any, ...] | None],
    tick: Callable[[], None],
) -> Iterator[T]:
    """The results as they come, with few tasks under way at a time. ``tick`` is called while they are awaited.

    A result may give rise to further tasks, so it ends only when there is no next one and none is under way.
    """
    running: set[Future[T]] = set()
    while True:
        for _ in range(pool.width() - len(running)):
            if (task := next_task()) is not None:
                running.add(pool.submit(function, *task))
        if not running:
            return
        done, running = wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
        yield from map(pool.result, done)
        tick()
        pool.attend(is_waiting=not done)
