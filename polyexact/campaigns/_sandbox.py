"""The parent's side of `_child`: start it, ask it, and explain its death."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from polyexact.errors import InputError, PolyexactError

Message = dict[str, Any]

_ROOT = str(Path(__file__).parents[2])
_START = f"import sys; sys.path.append({_ROOT!r}); from polyexact.campaigns._child import main; main()"
# One thread for each process: the matrices are small, and the cores belong to the other jobs.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LOG_BYTES = 2**20


def printable(text: str) -> str:
    """Text from a target, with whatever could act on a terminal spelled out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class Sandbox:
    def __init__(self, setup: Message) -> None:
        self.setup, self.digest, self.stopped = setup, "", False
        self._process: subprocess.Popen[str] | None = None
        self._log: IO[bytes] | None = None

    def start(self) -> None:
        if self.stopped:
            raise PolyexactError("the work was stopped")
        self.close()
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            text=True,
            env=_ONE_THREAD | dict(os.environ),
            start_new_session=True,
        )
        self._send(self.setup)
        reply = self._receive() or {"unusable": self._death()[1]}
        if "unusable" in reply:
            self.close()
            raise InputError(f"cannot load {self.setup.get('target', 'polyexact')}: {printable(reply['unusable'])}")
        self.digest = reply["digest"]

    def _send(self, message: Message) -> None:
        with suppress(OSError):  # the reply that does not come tells of it
            if self._process and self._process.stdin:
                print(json.dumps(message), file=self._process.stdin, flush=True)

    def _receive(self) -> Message | None:
        line = self._process.stdout.readline() if self._process and self._process.stdout else ""
        message: Message | None = json.loads(line) if line.endswith("\n") else None
        if message and "bug" in message:
            raise PolyexactError(f"the oracle itself failed:\n{message['bug']}")
        return message

    def _death(self) -> tuple[str, str]:
        """The kind of failure and its description."""
        if self._process is None or self._log is None or self.stopped:
            raise PolyexactError("the work was stopped")
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 16_000, 0))
        log, code = self._log.read().decode(errors="replace"), self._process.returncode
        self.close()
        place = re.search(r'File "(?:[^"]*[/\\])?([^"]*)", (line \d+ in \S+)', log[log.rfind("recent call first") :])
        where = f", at {place[1]} {place[2]}" if place else ""
        if code == 1 and re.search(r"Timeout \(\d", log):
            return "hang", f"it gave no answer in {self.setup['timeout']:g} s{where}"
        how = f"by signal {signal.strsignal(-code)}" if code and code < 0 else f"with exit code {code}"
        return "crash", f"the interpreter ended {how}{where}"

    def ask(self, request: Message) -> Message | tuple[str, str]:
        """The first reply to a request, or the death of a fresh process."""
        if self._process is not None and self._log is not None:
            if os.fstat(self._log.fileno()).st_size > _LOG_BYTES:
                self._log.truncate(0)
            self._send(request)
            if (reply := self._receive()) is not None:
                return reply
            if "target" not in self.setup and (death := self._death())[0] == "hang":
                return death
        self.start()
        self._send(request)
        return self._receive() or self._death()

    def examine(self, request: Message) -> Message:
        """An example's description and verdict."""
        case = self.ask(request)
        if isinstance(case, tuple):
            raise PolyexactError(f"the oracle could not make an example: {case[1]}")
        if (timing := self._receive()) is None:
            kind, reason = self._death()
            return case | {"status": "wrong", "kind": kind, "reason": printable(reason), "error": 0.0, "seconds": 0.0}
        if (verdict := self._receive()) is None:
            raise PolyexactError(f"the oracle could not grade the answer on {case['input']}: {self._death()[1]}")
        if verdict["kind"] == "memory":
            self.close()
        return case | timing | verdict | {name: printable(verdict[name]) for name in ("reason", "kind")}

    def kill(self) -> None:
        if (process := self._process) is not None and process.returncode is None:
            with suppress(OSError):
                if sys.platform != "win32":
                    os.killpg(process.pid, signal.SIGKILL)
                process.kill()

    def close(self) -> None:
        self.kill()
        if self._process is not None:
            with suppress(OSError), self._process:
                pass
        if self._log is not None:
            self._log.close()
        self._process = self._log = None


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
