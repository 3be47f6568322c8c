"""Limits on time and memory that a process sets on itself."""

import faulthandler
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def time_limit(seconds: float, log: int = 2) -> Iterator[None]:
    """The watchdog is a thread of C, so it ends the process even inside a library that holds the GIL.

    It writes where the process stood to the file descriptor ``log``.
    """
    faulthandler.dump_traceback_later(seconds, exit=True, file=log)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


def address_space() -> int:
    """The bytes in use. Only Linux tells that and enforces a limit."""
    if sys.platform != "linux":
        return 0
    import resource

    with open("/proc/self/statm", "rb") as file:
        return int(file.read().split()[0]) * resource.getpagesize()


@contextmanager
def memory_limit(megabytes: int) -> Iterator[None]:
    """Beyond what is in use now, and within any limit that is in force already."""
    if sys.platform != "linux":
        yield
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    ceiling = sys.maxsize if soft == resource.RLIM_INFINITY else soft
    resource.setrlimit(resource.RLIMIT_AS, (min(address_space() + megabytes * 2**20, ceiling), hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (soft, hard))
