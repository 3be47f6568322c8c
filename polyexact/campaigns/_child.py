"""The process that runs a target, or computes the truth, so that whatever befalls it spares its parent.

It reads one request a line and answers in lines of JSON. For an example it says what the input is, then that the target
has returned, then the verdict. The parent blames the target only for a silence between the first two.
"""

import base64
import faulthandler
import importlib
import json
import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from functools import reduce
from pathlib import Path
from typing import Any

from polyexact.campaigns._sandbox import Message
from polyexact.errors import PolyexactError
from polyexact.io._files import load
from polyexact.oracle._examples import Choices, description, example
from polyexact.oracle._planting import Dials
from polyexact.oracle._truth import truth
from polyexact.oracle._verdicts import adapted, judged, problem_of, respond

_LOADING_SECONDS, _IDLE_SECONDS = 300, 60
_MATCHING = ("zeros", "poles", "structure")


@contextmanager
def _limited(seconds: float | None) -> Iterator[None]:
    """The watchdog is a thread of C, so it ends the process even inside a library that holds the GIL."""
    if seconds is not None:
        faulthandler.dump_traceback_later(seconds, exit=True, file=2)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


def _limit_memory(megabytes: int) -> None:
    """Beyond what is in use now. Only Linux tells that and enforces the limit."""
    if sys.platform == "linux":
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # a lower limit is in force already
            resource.setrlimit(
                resource.RLIMIT_AS, (used + megabytes * 2**20, resource.getrlimit(resource.RLIMIT_AS)[1])
            )


def _target(setup: Message) -> tuple[Any, str]:
    """The function, and a digest of the file that defines it."""
    import hashlib

    if setup["pickled"] is not None:
        return adapted(pickle.loads(base64.b64decode(setup["pickled"])), setup["plants"]), ""
    module, _, name = setup["target"].partition(":")
    loaded = importlib.import_module(module)
    function: Any = reduce(getattr, name.split("."), loaded)
    if not callable(function):
        raise TypeError(f"{name} is not a function")
    path = getattr(loaded, "__file__", None)
    return adapted(function, setup["plants"]), hashlib.sha256(Path(path).read_bytes()).hexdigest() if path else ""


def _examine(request: Message, setup: Message, function: Callable[..., Any]) -> Iterator[Message]:
    choose = Choices(request.get("choices", ()), request.get("seed"))
    source = request.get("input") or example(choose, Dials(**setup["dials"]), setup["plants"])
    problem = problem_of(setup["task"], source, request.get("intended"))
    arguments = problem.arguments
    yield description(problem) | {"choices": choose.made}
    with _limited(setup["timeout"]):
        start = time.perf_counter()
        response = respond(function, arguments, alone=True)
        seconds = time.perf_counter() - start
    yield {"seconds": seconds}
    yield asdict(judged(problem, response, setup["tolerance"]))


def _solve(request: Message, setup: Message) -> Message:
    try:
        with _limited(setup["timeout"]):
            report = truth(
                setup["task"], load(base64.b64decode(request["data"]), request["format"]), prove=setup["verify"]
            )
            return {"document": report.render("json")}
    except PolyexactError as error:
        return {"failure": str(error)}
    except MemoryError:
        return {"failure": "it ran out of memory"}


def main() -> None:
    # The target may print and read as it likes, so the conversation moves off the standard streams.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable(2)

    def say(message: Message) -> None:
        print(json.dumps(message), file=replies, flush=True)

    try:
        setup = json.loads(requests.readline())
        sys.path[:0] = setup["directories"]
        with _limited(_LOADING_SECONDS):
            function, digest = _target(setup) if "target" in setup else (None, "")
            if function is not None and setup["task"] in _MATCHING:
                importlib.import_module("scipy.optimize")  # before the limit on memory, which is the target's
    except BaseException as error:
        say({"unusable": str(error) if isinstance(error, PolyexactError) else f"{type(error).__name__}: {error}"})
        return
    _limit_memory(setup["memory"])
    say({"digest": digest})
    while True:
        with _limited(_IDLE_SECONDS):  # nobody closes the process that a finished campaign leaves on a cluster
            line = requests.readline()
        if not line:
            return
        request = json.loads(line)
        try:
            for message in [_solve(request, setup)] if function is None else _examine(request, setup, function):
                say(message)
        except Exception:
            say({"bug": traceback.format_exc()})
