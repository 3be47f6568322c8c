"""The code that a target consists of, as labels with digests. No label says where the project stands.

module NAME     a module's file, which is found again by its name
package NAME    an installed package, by the installer's record of its files
file PATH       any other file, from the target's home
program NAME    an executable on PATH
function        the fingerprint of a function that was pickled
"""

import hashlib
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import PathFinder
from itertools import pairwise
from pathlib import Path
from typing import Any

# The oracle loads these for itself, so a target cannot be seen to load them.
_SHARED_PACKAGES = ("numpy", "scipy")
_SITES = ("site-packages", "dist-packages")


def file_digest(path: str | os.PathLike[str] | None) -> str:
    """Empty if there is no such file to read."""
    if path is None or not os.path.isfile(path):
        return ""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def module_file(name: str, directories: list[str]) -> str | None:
    """Where an import would find a module. Nothing is imported."""
    top, *inner = name.split(".")
    spec = PathFinder.find_spec(top, directories)
    for finder in sys.meta_path:  # editable installations have finders of their own
        if spec is None and finder is not PathFinder and hasattr(finder, "find_spec"):
            spec = finder.find_spec(top, None)
    for part in inner:
        folders = spec and spec.submodule_search_locations
        spec = PathFinder.find_spec(part, list(folders)) if folders else None
    return spec.origin if spec and spec.has_location else None


@cache
def _records(site: Path) -> list[str]:
    return ["\n" + path.read_text("utf-8", "replace") for path in sorted(site.glob("*.dist-info/RECORD"))]


@cache
def _package_digest(name: str, file: str) -> str:
    """Empty unless an installer put it there. Unlike a version, the record changes when it is installed anew."""
    path = Path(file)
    site, prefix = (path.parents[1], f"{name}/") if path.stem == "__init__" else (path.parent, f"{path.name},")
    records = [record for record in _records(site) if f"\n{prefix}" in record]
    lines = [line for record in records for line in record.splitlines() if line.startswith(prefix) and "=" in line]
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest() if lines else ""


class Sources:
    """Notes the code as the target loads it, in the process that runs the target."""

    def __init__(self, home: str, fingerprint: str = "") -> None:
        self._home, self._fingerprint = home, fingerprint
        self._directories: list[str] | None = None
        self._noted: set[str] = set()
        self._news: dict[str, str] = {}
        self._modules: list[str] = []
        self._binaries: set[str] = set()
        self._is_watching = False
        if fingerprint:
            self.note("function")

    def digest(self, label: str) -> str:
        """Of the code as it is now. Empty if it is gone."""
        kind, _, name = label.partition(" ")
        if kind == "function":
            return self._fingerprint
        if kind == "file":
            return file_digest(os.path.join(self._home, name))
        if kind == "program":
            return file_digest(shutil.which(name))
        file = module_file(name, self._directories or sys.path)
        return _package_digest(name, file) if file and kind == "package" else file_digest(file)

    def note(self, label: str) -> bool:
        """Whether there is such code."""
        if label not in self._noted and (digest := self.digest(label)):
            self._noted.add(label)
            self._news[label] = digest
        return label in self._noted

    def note_file(self, path: str) -> None:
        """One in the project is named from its home, and so moves with it."""
        with suppress(ValueError):  # it is on another drive
            relative = os.path.relpath(os.path.join(self._home, path), self._home)
            shared = os.path.commonpath([self._home, os.path.join(self._home, path)])
            path = path if shared == os.path.dirname(shared) else Path(relative).as_posix()
        self.note(f"file {path}")

    def note_program(self, name: str) -> None:
        if os.path.dirname(name):
            self.note_file(name)
        else:
            self.note(f"program {name}")

    def note_module(self, name: str, file: str) -> None:
        if module_file(name, self._directories or sys.path) == file:
            self.note(f"module {name}")
        else:
            self.note_file(file)

    def follow_python(self) -> None:
        """From now on `watching` sees libraries that ctypes loads, and programs that are started."""
        for name in _SHARED_PACKAGES:
            self.note(f"package {name}")
        sys.addaudithook(self._audit)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        is_binary = self._is_watching and event in ("ctypes.dlopen", "subprocess.Popen")
        if is_binary and isinstance(arguments[0], str | bytes | os.PathLike):
            name = os.fsdecode(arguments[0])
            self._binaries.add(os.path.abspath(name) if os.path.dirname(name) else name)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """What is loaded inside the block is the target's."""
        before = sys.modules.copy()
        self._is_watching = True
        try:
            yield
        finally:
            self._is_watching = False
            if len(sys.modules) != len(before):
                self._modules += sys.modules.keys() - before.keys()

    def news(self) -> dict[str, str]:
        """The labels that were not given before, with their digests."""
        # A later process looks for a module before any call has run, and so without the folders that calls add.
        self._directories = self._directories or list(sys.path)
        for name in self._modules:
            file, top = _file_of(sys.modules.get(name)), name.partition(".")[0]
            if file and top != "polyexact" and not is_standard(file) and not self._is_installed(top, file):
                self.note_module(name, file)
        for name in self._binaries:
            if not _after_site(name):
                self.note_program(name)
        news, self._news, self._modules, self._binaries = self._news, {}, [], set()
        return news

    def _is_installed(self, top: str, file: str) -> bool:
        # Compiled packages enter some of their modules under a second, short name.
        return any(self.note(f"package {name}") for name in (top, *_after_site(file)))


def _file_of(module: Any) -> str | None:
    file = getattr(module, "__dict__", {}).get("__file__")
    return file if isinstance(file, str) else None


def is_standard(file: str) -> bool:
    """Whether it is part of Python. A user's module may have the name of a standard one, so its place decides."""
    path = Path(file)
    folders = (Path(os.__file__).parent, Path(sys.base_exec_prefix, "DLLs"))
    return any(map(path.is_relative_to, folders)) and not {*_SITES} & {*path.parts}


def _after_site(file: str) -> list[str]:
    """The package whose folder holds a path, if that is among the installed ones."""
    return [inner for outer, inner in pairwise(Path(file).parts[:-1]) if outer in _SITES]
