"""A Dask cluster as the place where tasks run. Whatever goes wrong there becomes one clear error."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from polyexact._extras import extra
from polyexact._progress import report
from polyexact.campaigns._sandbox import printable
from polyexact.errors import InputError, PolyexactError

T = TypeVar("T")

_ANSWER_SECONDS = 15  # for the scheduler
_WORKER_SECONDS = 60.0
_POLL_SECONDS = 0.5
_LOGGERS = ("distributed", "tornado", "asyncio")


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._thread_count = self._threads()

    def _lost(self) -> PolyexactError:
        return PolyexactError(f"the connection to the Dask scheduler at {self._address} was lost")

    def _threads(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        try:
            return sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
        except Exception:  # which one depends on the moment
            raise self._lost() from None

    def width(self) -> int:
        return 2 * max(self._thread_count, 1)

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        try:
            future: Future[T] = self._executor.submit(function, *arguments)
        except Exception:
            self._threads()
            raise
        return future

    def attend(self, is_waiting: bool) -> None:
        """Learn how many workers there are. Tasks that are waiting for the first one wait only so long."""
        deadline = time.monotonic() + _WORKER_SECONDS
        self._thread_count = self._threads()
        while is_waiting and not self._thread_count:
            report(f"waiting for a worker: the Dask scheduler at {self._address} has none")
            if time.monotonic() >= deadline:
                raise PolyexactError(
                    f"the Dask scheduler at {self._address} has had no worker for {_WORKER_SECONDS:g} s; "
                    f"start one with: dask worker {self._address}"
                )
            time.sleep(_POLL_SECONDS)
            self._thread_count = self._threads()

    def result(self, future: Future[T]) -> T:
        try:
            return future.result()
        except PolyexactError:
            raise
        except Exception as error:
            if future.cancelled():
                raise self._lost() from None
            if isinstance(error, extra("distributed", "dask").KilledWorker):
                raise PolyexactError("each Dask worker that took one of the tasks died; see their logs") from None
            cause = printable(f"{type(error).__name__}: {error}")
            raise PolyexactError(f"a task failed on the Dask cluster: {cause}") from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a trace for each trouble that we report in a line."""
    names = [name for name in list(logging.root.manager.loggerDict) if name.partition(".")[0] in _LOGGERS]
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    distributed = extra("distributed", "dask")
    with _quiet():
        try:
            client = distributed.Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        try:
            yield Cluster(client, address)
        finally:
            with suppress(Exception):  # the scheduler may be gone
                client.close(timeout=_ANSWER_SECONDS)
