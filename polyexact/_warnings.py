"""Catch the warnings of one thread. ``warnings.catch_warnings`` acts on all, and from two at once it leaves a mess.

While any thread listens, one filter and one hook are in place. Both pass over the warnings of the other threads.
"""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_lock = threading.Lock()
_logs: dict[int, list[warnings.WarningMessage]] = {}  # by the identity of each thread that listens


class _OnlyWhenListening(type):
    def __subclasscheck__(cls, subclass: type) -> bool:
        return threading.get_ident() in _logs


class _Heard(Warning, metaclass=_OnlyWhenListening):
    """As the category of a filter, it matches every warning of a thread that listens, and no other."""


_FILTER = ("always", None, _Heard, None, 0)


class _Hook:
    """Stands in for ``warnings.showwarning``."""

    def __init__(self) -> None:
        self.previous = warnings.showwarning

    def __call__(self, *arguments: Any, **keywords: Any) -> None:
        log = _logs.get(threading.get_ident())
        if log is None:
            self.previous(*arguments, **keywords)
        else:
            log.append(warnings.WarningMessage(*arguments, **keywords))


def _install() -> None:
    # Appending a filter that is there already changes no list that another thread may be reading. Like any
    # call of simplefilter, it makes Python forget which warnings it has shown once.
    is_first = bool(warnings.filters) and warnings.filters[0] == _FILTER
    warnings.simplefilter("always", _Heard, append=is_first)
    if not isinstance(warnings.showwarning, _Hook):
        warnings.showwarning = _Hook()


def _remove() -> None:
    filters: Any = warnings.filters
    with suppress(ValueError):  # the caller's code may have reset the filters
        filters.remove(_FILTER)
    if isinstance(warnings.showwarning, _Hook):
        warnings.showwarning = warnings.showwarning.previous


@contextmanager
def caught_warnings(*, all_threads: bool = False) -> Iterator[list[warnings.WarningMessage]]:
    """The warnings that this thread issues inside the block go to the list, whatever the filters say.

    ``all_threads`` is for a process that does nothing else.
    """
    if all_threads or getattr(sys.flags, "context_aware_warnings", False):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield caught
        return
    thread = threading.get_ident()
    log: list[warnings.WarningMessage] = []
    with _lock:
        outer = _logs.get(thread)
        _install()
        _logs[thread] = log
    try:
        yield log
    finally:
        with _lock:
            if outer is None:
                del _logs[thread]
            else:
                _logs[thread] = outer
            if not _logs:
                _remove()
