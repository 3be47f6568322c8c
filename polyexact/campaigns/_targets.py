"""The kinds of target, and how each is named to the process that runs it and in a generated test.

A setup holds ``target``, the name to show, and ``kind``: "module", "file", "pickled", "command" or "matlab".
"""

import base64
import os
import re
import shlex
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from polyexact.campaigns._fingerprint import fingerprint, is_importable
from polyexact.campaigns._sandbox import Message
from polyexact.campaigns._sources import module_file
from polyexact.errors import InputError


@dataclass(frozen=True, init=False, repr=False)
class Command:
    """A program in any language as the routine to grade. It reads one JSON object a line and answers with one.

    Parameters
    ----------
    arguments : str or sequence
        The program and its arguments. A string is split at spaces outside quotes; no shell runs it.
    cwd : str or path-like, optional
        The folder in which it runs, and from which its relative paths start. By default the current one.

    Examples
    --------
    >>> from polyexact import oracle
    >>> oracle.Command("./rank --method 'full pivoting'").arguments
    ('./rank', '--method', 'full pivoting')
    """

    arguments: tuple[str, ...]
    cwd: str | None

    def __init__(
        self,
        arguments: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
        *,
        cwd: str | os.PathLike[str] | None = None,
    ) -> None:
        if not isinstance(cwd, str | os.PathLike | None):
            raise InputError(f"cwd must be a folder, not {cwd!r}")
        object.__setattr__(self, "arguments", _words(arguments))
        object.__setattr__(self, "cwd", None if cwd is None else os.fspath(cwd))

    def __str__(self) -> str:
        return shlex.join(self.arguments)

    def __repr__(self) -> str:
        where = "" if self.cwd is None else f", cwd={self.cwd!r}"
        return f"Command({list(self.arguments)!r}{where})"


Target = str | os.PathLike[str] | Command | Callable[..., Any]


def _words(arguments: Any) -> tuple[str, ...]:
    if isinstance(arguments, str):
        try:
            # On Windows a backslash parts folders, and escapes nothing.
            arguments = shlex.split(arguments.replace("\\", "\\\\") if sys.platform == "win32" else arguments)
        except ValueError as error:
            raise InputError(f"cannot split the command {arguments!r}: {str(error).lower()}") from None
    elif isinstance(arguments, os.PathLike):
        arguments = [arguments]
    if not isinstance(arguments, Sequence) or not all(isinstance(word, str | os.PathLike) for word in arguments):
        raise InputError(f"a command is a string or a sequence of strings, not {arguments!r}")
    words = [os.fspath(word) for word in arguments]
    if not words or not words[0]:
        raise InputError("the command names no program")
    if isinstance(arguments[0], os.PathLike) and not os.path.dirname(words[0]):
        words[0] = os.path.join(os.curdir, words[0])  # Path drops the "./" that keeps it from being sought on PATH
    return tuple(words)


def target_fields(target: Target, directories: list[str]) -> Message:
    """What a setup says of its target. ``home`` is the folder from which the target's files are named."""
    fields: Message = {"pickled": None, "home": directories[0]}
    if isinstance(target, Command):
        home = os.path.abspath(target.cwd or os.curdir)
        if not os.path.isdir(home):
            raise InputError(f"cannot run {target} in {target.cwd}: there is no such folder")
        return fields | {"kind": "command", "target": str(target), "arguments": list(target.arguments), "home": home}
    if isinstance(target, str | os.PathLike):
        return fields | _named(os.fspath(target), directories)
    if not callable(target):
        raise InputError(f"a target is a function, MODULE:FUNCTION or a Command, not a {type(target).__name__}")
    name = getattr(target, "__qualname__", "")
    if is_importable(target) and "." not in name:
        return fields | {"kind": "module", "target": f"{target.__module__}:{name}"}
    import cloudpickle

    try:
        pickled = base64.b64encode(cloudpickle.dumps(target)).decode()
    except Exception as error:
        raise InputError(f"the target cannot be sent to another process: {error}") from None
    name = name or type(target).__name__
    return fields | {"kind": "pickled", "target": name, "pickled": pickled, "fingerprint": fingerprint(target)}


def _named(target: str, directories: list[str]) -> Message:
    place, _, function = target.rpartition(":")
    is_dotted = re.fullmatch(r"[\w.]+:[\w.]+", target) is not None
    if place.endswith(".py") and re.fullmatch(r"[\w.]+", function):
        # A package may have a module called py.
        if os.path.isfile(place) or not (is_dotted and module_file(place, directories)):
            return {"kind": "file", "target": target, "function": function} | _located(place)
    elif target.endswith(".m") and not is_dotted:
        if not re.fullmatch(r"[A-Za-z_]\w*", Path(target).stem, re.ASCII):
            raise InputError(f"cannot load {target}: {Path(target).stem!r} cannot be the name of a function")
        return {"kind": "matlab", "target": target} | _located(target)
    if not is_dotted:
        raise InputError(
            f"a target is MODULE:FUNCTION, such as mymethods:rank, or FILE.py:FUNCTION or FILE.m, not {target!r}"
        )
    return {"kind": "module", "target": target}


def _located(path: str) -> Message:
    if not os.path.isfile(path):
        raise InputError(f"cannot load {path}: there is no such file")
    home, file = os.path.split(os.path.abspath(path))
    return {"home": home, "file": file}


def target_source(setup: Message, folder: Path) -> str:
    """The target as an expression for a test in ``folder``, where ``HERE`` is that folder and ``oracle`` is imported.

    A function that cannot be imported has only its name.
    """
    if setup["kind"] in ("module", "pickled"):
        return repr(setup["target"])
    home = Path(os.path.relpath(os.path.realpath(setup["home"]), folder.resolve()))
    if setup["kind"] == "command":
        return f"oracle.Command({setup['arguments']!r}, cwd=(HERE / {home.as_posix()!r}).resolve())"
    path = f"str((HERE / {home.as_posix()!r}).resolve() / {setup['file']!r})"
    return path if setup["kind"] == "matlab" else f"{path} + {':' + setup['function']!r}"
