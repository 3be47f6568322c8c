"""Catch the warnings of one thread. ``warnings.catch_warnings`` acts on all, and from two at once it leaves a mess.

While any thread listens, one filter and one hook are in place. Both pass over the warnings of the other threads.
"""

import inspect
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


class _Message(warnings.WarningMessage):
    """``issuer`` is the package whose code was running, which ``filename`` need not tell."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(inspect.currentframe()))
        self.issuer: str = next((name for name in modules if name not in _RELAYS), "").partition(".")[0]


_RELAYS = (__name__, "warnings", "_py_warnings")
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
            log.append(_Message(*arguments, **keywords))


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
    log: list[warnings.WarningMessage] = []
    if getattr(sys.flags, "context_aware_warnings", False):
        with warnings.catch_warnings(record=True) as log:
            warnings.simplefilter("always")
            yield log
        return
    if all_threads:
        with warnings.catch_warnings():
            warnings.simplefilter("always")
            warnings.showwarning = lambda *arguments, **keywords: log.append(_Message(*arguments, **keywords))
            yield log
        return
    thread = threading.get_ident()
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
