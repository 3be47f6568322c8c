"""The one setting for parallel work: independent images, modulo primes or at points."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol, TypeAlias, TypeVar

from polyexact._progress import track
from polyexact.errors import InputError

T = TypeVar("T")


class Executor(Protocol):
    def submit(self, fn: Callable[..., Any], /, *args: Any) -> Any: ...


Workers: TypeAlias = int | Executor | None

_WORTH_SECONDS = 1.0  # below this, starting processes costs more than they save
_SHARES = 16

_workers: ContextVar[int | Executor] = ContextVar("workers", default=1)


@contextmanager
def parallel(workers: Workers) -> Iterator[None]:
    """Inside the block, spread independent images over this many processes, or over an executor.

    The images are the values modulo primes, or at points, from which a large determinant or its proof is put together.
    Processes are started only for work that would take over a second. A script needs no main guard, and a process that
    may have no children does the work itself.

    Parameters
    ----------
    workers : int, executor or None
        The number of processes, or a `concurrent.futures` executor. None changes nothing.
        Outside any block the work stays in this process.

    Examples
    --------
    >>> import polyexact as px
    >>> with px.parallel(2):
    ...     determinant = px.det("[s, 1; 1, s]")
    >>> determinant
    Polynomial('s^2 - 1')
    """
    if not (workers is None or hasattr(workers, "submit") or (isinstance(workers, int) and workers > 0)):
        raise InputError(f"workers must be a positive whole number or an executor, not {workers!r}")
    token = _workers.set(workers or _workers.get())
    try:
        yield
    finally:
        _workers.reset(token)


def is_serial() -> bool:
    return _workers.get() == 1


def _is_daemon() -> bool:
    import multiprocessing

    return multiprocessing.current_process().daemon


def _share(task: Callable[[Any], Callable[[int], T]], data: Any, items: Sequence[int]) -> list[T]:
    return list(map(task(data), items))


def images(task: Callable[[Any], Callable[[int], T]], data: Any, items: Sequence[int], stage: str) -> list[T]:
    """``task(data)(item)`` for each item. The data and the results must be picklable, as ints are."""
    workers, image = _workers.get(), task(data)
    start = time.perf_counter()
    found, rest = list(map(image, items[:1])), items[1:]
    if isinstance(workers, int):
        if workers == 1 or (time.perf_counter() - start) * len(rest) < _WORTH_SECONDS or _is_daemon():
            return found + [image(item) for item in track(rest, stage, len(rest))]
        from loky import get_reusable_executor

        workers = get_reusable_executor(workers)
    size = len(rest) // _SHARES + 1
    futures = [workers.submit(_share, task, data, rest[k : k + size]) for k in range(0, len(rest), size)]
    return found + [result for future in track(futures, stage, len(futures)) for result in future.result()]
