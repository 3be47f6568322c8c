"""A Python function as the target, in the process that runs it."""

import base64
import importlib
import importlib.util
import pickle
import sys
import time
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any

from polyexact.campaigns._limits import memory_limit, time_limit
from polyexact.campaigns._sandbox import Message
from polyexact.campaigns._sources import Sources, file_digest
from polyexact.oracle._verdicts import Response, adapted, respond


class Function:
    """``digest`` is that of the file that defines it."""

    def __init__(self, setup: Message, sources: Sources) -> None:
        self._setup, self._sources, self.digest = setup, sources, ""
        # Python takes cached bytecode for current if the source has the same size and was edited in the same second.
        sys.dont_write_bytecode = True
        sources.follow_python()
        with time_limit(setup["startup_seconds"]), sources.watching():
            self._function = adapted(self._load(), setup["plants"])

    def _load(self) -> Any:
        setup = self._setup
        if setup["kind"] == "pickled":
            return pickle.loads(base64.b64decode(setup["pickled"]))
        place, _, name = setup["target"].rpartition(":")
        module = (
            _run_file(Path(setup["home"], setup["file"])) if setup["kind"] == "file" else importlib.import_module(place)
        )
        function: Any = reduce(getattr, name.split("."), module)
        if not callable(function):
            raise TypeError(f"{name} is not a function")
        if file := getattr(module, "__file__", None):
            self.digest = file_digest(file)
            self._sources.note_module(module.__name__, file)
        return function

    def call(self, arguments: tuple[Any, ...]) -> tuple[Response, float]:
        """What came of it, and the seconds that it took."""
        with self._sources.watching(), time_limit(self._setup["timeout"]), memory_limit(self._setup["memory"]):
            start = time.perf_counter()
            response = respond(self._function, arguments, alone=True)
            return response, time.perf_counter() - start


def _run_file(path: Path) -> ModuleType:
    """It can import the files beside it, and those of a package that it is part of."""
    names, root = [] if path.stem == "__init__" else [path.stem], path.parent
    while (root / "__init__.py").is_file() and root.name.isidentifier():
        names.insert(0, root.name)
        root = root.parent
    sys.path[:0] = dict.fromkeys([str(root), str(path.parent)])
    name = ".".join(names)
    if name in sys.modules:  # a file may be called numbers.py
        name += "_of_the_target"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None and spec.loader is not None  # its name ends in .py
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
