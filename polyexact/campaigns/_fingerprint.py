"""A digest of a function that has no file of its own. Its pickle will not do: that holds paths and hash order."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from types import CodeType, FunctionType, ModuleType
from typing import Any

_PLAIN = (type(None), type(...), bool, float, complex, str, bytes, bytearray)
_CLASS_BOOKKEEPING = ("__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl")
_DEEPEST = 60


def is_importable(value: Any) -> bool:
    """Whether another process finds this function or class by its name."""
    module, name = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
    if not (isinstance(module, str) and isinstance(name, str)) or module == "__main__":
        return False
    return reduce(lambda owner, part: getattr(owner, part, None), name.split("."), sys.modules.get(module)) is value


def fingerprint(value: Any) -> str:
    """It covers code, constants, defaults, closures and the globals in use, and not where the code stands."""
    known: dict[int, tuple[Any, str]] = {}  # each value is held, so that no other takes its id

    def digest(item: Any, depth: int) -> str:
        if type(item) in _PLAIN or type(item) is int:
            text = hex(item) if type(item) is int else repr(item)
            return hashlib.sha256(text.encode()).hexdigest()
        if id(item) not in known:
            known[id(item)] = item, "a cycle"
            found = [digest(part, depth + 1) for part in _parts(item)] if depth < _DEEPEST else []
            if isinstance(item, set | frozenset):
                found.sort()
            known[id(item)] = item, hashlib.sha256(" ".join([type(item).__name__, *found]).encode()).hexdigest()
        return known[id(item)][1]

    return digest(value, 0)


def _parts(item: Any) -> list[Any]:
    if isinstance(item, tuple | list | set | frozenset):
        return list(item)
    if isinstance(item, dict):
        return list(item.items())
    if isinstance(item, ModuleType):
        return [item.__name__]
    if isinstance(item, CodeType):
        return [item.co_code, item.co_consts, item.co_names, item.co_argcount, item.co_exceptiontable]
    if is_importable(item):
        return [item.__module__, item.__qualname__]
    if isinstance(item, FunctionType):
        used = {name: item.__globals__[name] for name in _names(item.__code__) if name in item.__globals__}
        return [item.__code__, item.__defaults__, item.__kwdefaults__, list(_enclosed(item)), used, vars(item)]
    if isinstance(item, type):
        members = sorted((name, member) for name, member in vars(item).items() if name not in _CLASS_BOOKKEEPING)
        return [item.__name__, item.__bases__, members]
    if isinstance(item, property):
        return [item.fget]
    if hasattr(item, "__wrapped__"):  # a static method, or a function behind a cache
        return [item.__wrapped__]
    with suppress(Exception):  # what only cloudpickle can take apart is known by its type alone
        return [list(part) if isinstance(part, Iterator) else part for part in item.__reduce_ex__(4)]
    return []


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _enclosed(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is not bound yet
            yield cell.cell_contents
