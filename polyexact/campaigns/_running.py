"""What campaigns and batches share: naming a target, and spreading tasks over processes or a cluster."""

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from polyexact._extras import extra
from polyexact.campaigns._sandbox import POOL, Message
from polyexact.campaigns._targets import Target as Target
from polyexact.campaigns._targets import target_fields
from polyexact.errors import InputError

T = TypeVar("T")

STARTUP_SECONDS = 300.0  # for a target to load
ORACLE_SECONDS, ORACLE_MEMORY = 120.0, 4096  # for each of making an example, grading it and proving its truth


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
    limits = {
        "startup_seconds": STARTUP_SECONDS,
        "oracle_seconds": ORACLE_SECONDS,
        "oracle_memory": max(ORACLE_MEMORY, fields.get("memory", 0)),
    }
    setup = limits | fields | {"directories": directories, "run": os.urandom(8).hex()}
    return setup if target is None else setup | target_fields(target, directories)


@contextmanager
def workers(setup: Message, jobs: int, scheduler: str | None) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """An executor, and how many tasks to keep in its hands. A task only talks to a sandbox, so threads are enough."""
    with ExitStack() as stack:
        if scheduler is None:
            executor: Executor = stack.enter_context(ThreadPoolExecutor(jobs))
            stack.callback(POOL.stop, setup)
            yield executor, lambda: jobs
            return
        distributed = extra("distributed", "dask")
        try:
            client = stack.enter_context(distributed.Client(scheduler, timeout=15, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
        stack.callback(POOL.stop, setup)
        yield client.get_executor(pure=False), lambda: 2 * max(sum(client.nthreads().values()), 1)


def completed(
    pool: tuple[Executor, Callable[[], int]],
    function: Callable[..., T],
    next_task: Callable[[], tuple[Any, ...] | None],
    tick: Callable[[], None],
) -> Iterator[T]:
    """The results as they come, with few tasks under way at a time. ``tick`` is called while they are awaited.

    A result may give rise to further tasks, so it ends only when there is no next one and none is under way.
    """
    executor, width = pool
    running: set[Future[T]] = set()
    while True:
        for _ in range(width() - len(running)):
            if (task := next_task()) is not None:
                running.add(executor.submit(function, *task))
        if not running:
            return
        done, running = wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
        yield from (future.result() for future in done)
        tick()
