"""The parent's side of `_child`: start it, ask it, and explain its death."""

import json
import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from polyexact._progress import report
from polyexact.campaigns import _keeper
from polyexact.campaigns._pipes import Conversation, ending
from polyexact.campaigns._sources import is_standard
from polyexact.errors import InputError, PolyexactError
from polyexact.oracle._verdicts import Verdict

Message = dict[str, Any]

_ROOT = str(Path(__file__).parents[2])
_START = f"import sys; sys.path.append({_ROOT!r}); from polyexact.campaigns._child import main; main()"
# One thread for each process: the matrices are small, and the cores belong to the other jobs.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# The child keeps the target's time itself, and can say where it stood. The parent steps in this much later.
_SPARE_SECONDS = 30.0
_TEXTS = ("reason", "kind", "flag")


def printable(text: str) -> str:
    """Text from a target, with whatever could act on a terminal spelled out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def is_program(setup: Message) -> bool:
    return setup.get("kind") in ("command", "matlab")


class Silence(NamedTuple):
    """Why no reply came. ``kind`` is "hang", "crash", or "limit" where the oracle itself gave up."""

    kind: str
    reason: str


class Sandbox:
    """``digest`` is that of a Python target's file. ``sources`` has one for each piece of its code seen so far."""

    def __init__(self, setup: Message) -> None:
        self.setup, self.digest, self.stopped = setup, "", False
        self.sources: dict[str, str] = {}
        self._pipes: Conversation | None = None

    def start(self) -> None:
        self._require_wanted()
        self.close()
        python = [sys.executable, "-P"]
        command = [*python, _keeper.__file__, str(os.getpid()), *python, "-c", _START]
        try:
            self._pipes = Conversation(command, _ONE_THREAD | dict(os.environ))
        except OSError as error:
            raise PolyexactError(f"cannot start a process: {error.strerror}") from None
        self._require_wanted()
        report(f"starting {printable(self.setup.get('target', 'polyexact'))}")
        self._send(self.setup)
        reply = self._receive(self.setup["startup_seconds"], _SPARE_SECONDS)
        if isinstance(reply, Silence):
            raise self._unusable(reply.reason)
        self.digest = reply["digest"]

    def _require_wanted(self) -> None:
        if self.stopped:
            raise PolyexactError("the work was stopped")

    def _unusable(self, reason: str) -> InputError:
        self.close()
        return InputError(printable(f"cannot load {self.setup.get('target', 'polyexact')}: {reason}"))

    def _send(self, message: Message) -> None:
        if self._pipes is not None:
            self._pipes.send(json.dumps(message).encode() + b"\n")

    def _receive(self, seconds: float, spare: float = 0) -> Message | Silence:
        assert self._pipes is not None
        line = self._pipes.receive(seconds + spare)
        if line is None:  # if this process was suspended, the reply is only now being read
            line = self._pipes.receive(0.1)
        if line is None or not line.endswith(b"\n"):
            return self._silence(self._pipes, seconds, is_late=line is None)
        message: Message = json.loads(line)
        if "bug" in message:
            raise PolyexactError(f"the oracle itself failed: {printable(message['bug'])}")
        if "unusable" in message:
            raise self._unusable(message["unusable"])
        if "beyond" in message:
            self.close()
            return Silence("limit", message["beyond"])
        self.sources.update(message.pop("sources", {}))
        return message

    def _silence(self, pipes: Conversation, seconds: float, is_late: bool) -> Silence:
        self._require_wanted()
        code = None if is_late else pipes.wait()
        self.close()
        log = pipes.log()
        where = _place_in(log)
        if is_late or (code == 1 and re.search(r"Timeout \(\d", log)):
            return Silence("hang", printable(f"it gave no answer in {seconds:g} s{where}"))
        return Silence("crash", printable(f"the interpreter ended {ending(code)}{where}"))

    def ask(self, request: Message) -> Message | Silence:
        """The first reply to a request. Only a fresh process is blamed for its death."""
        limit = (self.setup["oracle_seconds"], 0) if "target" in self.setup else (self.setup["timeout"], _SPARE_SECONDS)
        if self._pipes is not None and self._pipes.process.poll() is None:
            self._send(request)
            reply = self._receive(*limit)
            if not isinstance(reply, Silence) or reply.kind != "crash":
                return reply
        self.start()
        self._send(request)
        return self._receive(*limit)

    def examine(self, request: Message) -> Message:
        """An example's description and verdict. Its status is "skipped" if it is too much for the oracle."""
        setup = self.setup
        blank = asdict(Verdict(setup["task"], "wrong")) | {"seconds": 0.0, "answer_digest": ""}
        case = self.ask(request)
        if isinstance(case, Silence):
            return blank | _undescribed(request) | _skipped("make the example", case)
        # A program may have to be started again, and be given the example a second time.
        again = setup["startup_seconds"] + setup["timeout"] if is_program(setup) else 0
        timing = self._receive(setup["timeout"], again + _SPARE_SECONDS)
        if isinstance(timing, Silence):
            return blank | case | timing._asdict()
        verdict = self._receive(setup["oracle_seconds"])
        if isinstance(verdict, Silence):
            return blank | case | timing | _skipped("grade the answer", verdict)
        if verdict.pop("retire"):
            self.close()
        texts = {name: printable(verdict[name]) for name in _TEXTS}
        returned = "\n".join(map(printable, verdict["returned"].split("\n")))
        return case | timing | verdict | texts | {"returned": returned}

    def truth(self, input_text: str) -> dict[str, str]:
        """The exact answer in words, and its report with the proof carried out. Each is empty if it passes a limit."""
        return {"expected": self.expected(input_text), "proof": self._text({"truth": input_text, "prove": True})}

    def expected(self, input_text: str) -> str:
        return self._text({"truth": input_text, "prove": False})

    def _text(self, request: Message) -> str:
        reply = self.ask(request)
        return "" if isinstance(reply, Silence) else str(reply["text"])

    def kill(self) -> None:
        """From any thread. The keeper sweeps, and the thread that awaits a reply finds the output at its end."""
        if (pipes := self._pipes) is not None and pipes.process.poll() is None:
            _keeper.kill_descendants(pipes.process.pid)
            pipes.process.terminate()

    def close(self) -> None:
        self.kill()
        pipes, self._pipes = self._pipes, None
        if pipes is not None:
            pipes.wait()
            pipes.close()


def _place_in(log: str) -> str:
    """The last call in a dump of the stack. One in the standard library, such as a wait for a pool, says little."""
    calls = re.findall(r'File "([^"]*)", (line \d+ in \S+)', log[log.rfind("recent call first") :])
    for file, line in calls:
        if not is_standard(file):
            return f", at {Path(file).name} {line}"
    return ""


def _undescribed(request: Message) -> Message:
    text = request.get("input", "")
    given = {"input": text, "shown": text, "intended": request.get("intended")}
    return given | {"choices": request.get("choices", []), "family": "", "size": 0, "bulk": [0, 0], "conditioning": 0}


def _skipped(work: str, silence: Silence) -> Message:
    return {"status": "skipped", "kind": "skipped", "reason": f"the oracle could not {work}: {silence.reason}"}


def changed_sources(stored: dict[str, str], sandbox: Sandbox) -> list[str]:
    """The labels of the stored sources that differ now or are gone, whether or not the target has loaded them yet."""
    reply = sandbox.ask({"labels": list(stored)})
    if isinstance(reply, Silence):
        raise PolyexactError(f"cannot read the code of {sandbox.setup['target']}: {reply.reason}")
    return sorted(label for label, digest in stored.items() if reply["digests"][label] != digest)


class _Pool:
    """The sandboxes of this process, kept between tasks because starting one costs as much as a hundred examples."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Sandbox] = []
        self._busy: set[Sandbox] = set()

    @contextmanager
    def borrow(self, setup: Message) -> Iterator[Sandbox]:
        with self._lock:
            for stale in [box for box in self._idle if box.setup != setup]:
                self._idle.remove(stale)
                stale.close()
            self._busy.add(box := self._idle.pop() if self._idle else Sandbox(setup))
        try:
            yield box
        except BaseException:
            box.stopped = True
            raise
        finally:
            with self._lock:
                self._busy.remove(box)
                if box.stopped:
                    box.close()
                else:
                    self._idle.append(box)

    def stop(self, setup: Message) -> None:
        with self._lock:
            for box in [box for box in (*self._idle, *self._busy) if box.setup == setup]:
                box.stopped = True
                if box in self._busy:
                    box.kill()
                else:
                    self._idle.remove(box)
                    box.close()


POOL = _Pool()
