"""A program in any language as the target. It stays alive between calls, and is started again when it ends."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from polyexact.campaigns._keeper import descendants, kill_group
from polyexact.campaigns._pipes import Conversation, ending
from polyexact.campaigns._protocol import malformed, request_line, response_of
from polyexact.campaigns._sandbox import Message
from polyexact.campaigns._sources import Sources
from polyexact.errors import InputError
from polyexact.oracle._verdicts import Response

_DRIVERS = str(Path(__file__).with_name("drivers"))
_LONGEST_LINE = 2**24
_WATCH_SECONDS, _LAST_LINE_SECONDS = 0.05, 1.0


class Program:
    digest = ""

    def __init__(self, setup: Message, sources: Sources) -> None:
        self._setup, self._environment = setup, dict(os.environ)
        if setup["kind"] == "matlab":
            self._command = _matlab_command()
            # The driver learns its job from the environment, so that no name is ever read as code.
            self._environment |= {
                "POLYEXACT_FUNCTION": Path(setup["file"]).stem,
                "POLYEXACT_TASK": setup["task"],
                "POLYEXACT_INPUTS": "4" if setup["plants"] else "1",
                "MATLABPATH": os.pathsep.join(filter(None, [_DRIVERS, os.environ.get("MATLABPATH")])),
            }
            files = _matlab_files(Path(setup["home"]))
        else:
            self._command = setup["arguments"]
            files = [word.partition("=")[2] if word.startswith("-") else word for word in self._command[1:]]
        sources.note_program(self._command[0])
        for file in files:
            sources.note_file(file)
        self._start()

    def _start(self) -> None:
        """Its start-up is over when it takes the opening brace of its first request."""
        try:
            self._pipes = Conversation(self._command, self._environment, self._setup["home"], _LONGEST_LINE)
        except (OSError, ValueError) as error:
            raise InputError(_why_not_started(self._command[0], self._setup["home"], error)) from None
        self._pipes.send(b"{")
        self._sent, self._has_answered, self._chatter = 1, False, ""
        seconds = self._setup["startup_seconds"]
        deadline = time.monotonic() + seconds
        while self._pipes.bytes_read() < 1:
            if line := self._pipes.receive(0.002):
                self._note_chatter(line)
            elif self._pipes.process.poll() is not None and self._pipes.bytes_read() < 1:
                raise InputError(f"it ended {ending(self._end())} before it read any input{self._last_words()}")
            if time.monotonic() > deadline:
                self.close()
                raise InputError(f"it did not read its input in {seconds:g} s{self._last_words()}")
        self._resident_at_start, self._watched = self._resident(), time.monotonic()
        self._is_running = True

    def call(self, arguments: tuple[Any, ...]) -> tuple[Response, float]:
        """What came of it, and the seconds that it took."""
        while True:
            if not self._is_running:
                self._start()
            start = time.perf_counter()
            if (response := self._exchange(arguments)) is not None:
                return response, time.perf_counter() - start

    def _exchange(self, arguments: tuple[Any, ...]) -> Response | None:
        """None where an earlier call may be to blame, so that a fresh process must decide."""
        pipes, sent_before = self._pipes, self._sent
        deadline = time.monotonic() + self._setup["timeout"]
        if self._has_answered:
            while (stale := pipes.receive(0)) and time.monotonic() < deadline:  # it wrote this after its last reply
                continue
            if stale == b"":
                self.close()
                return None
        request = request_line(arguments)[0 if self._has_answered else 1 :]
        pipes.send(request)
        self._sent, self._chatter = self._sent + len(request), ""
        while (line := self._next_line()) != b"":
            if line is not None and (response := self._read(line, arguments)) is not None:
                return response
            if self._is_too_large():
                self.close()
                return None if self._has_answered else Response(flag="it ran out of memory", failure="memory")
            if time.monotonic() > deadline:
                return self._hang()
        took_request = pipes.bytes_read() > sent_before
        code = self._end()
        if self._has_answered and (code == 0 or not took_request):  # it gives one answer a process
            return None
        what = "it closed its output" if code is None else f"the program ended {ending(code)}"
        return Response(flag=f"{what} without an answer{self._last_words()}", failure="crash")

    def _next_line(self) -> bytes | None:
        """Empty once the program has ended, even if a descendant holds its output open. None if it is silent."""
        line = self._pipes.receive(_WATCH_SECONDS)
        if line is None and self._pipes.process.poll() is not None:
            kill_group(self._pipes.process.pid)
            return self._pipes.receive(_LAST_LINE_SECONDS) or b""
        return line

    def _read(self, line: bytes, arguments: tuple[Any, ...]) -> Response | None:
        response = response_of(line.decode(errors="replace"), self._setup["task"], arguments)
        if response is None:
            self._note_chatter(line)
            return None
        self._has_answered = True
        if len(line) == _LONGEST_LINE:
            response = malformed(f"its reply is longer than {_LONGEST_LINE // 2**20} MB")
        if response.failure in ("malformed", "memory"):  # the rest of a broken reply must not pass for the next
            self.close()
        return response

    def close(self) -> None:
        self._pipes.close()
        self._is_running = False

    def _hang(self) -> Response:
        reason = f"it gave no answer in {self._setup['timeout']:g} s"
        if self._setup["kind"] == "command" and self._is_idle():
            reason += ' and is idle: a program must answer each line with a line {"answer": ...}, and flush its output'
        self.close()
        return Response(flag=reason + self._last_words(), failure="hang")

    def _end(self) -> int | None:
        """The return code of a program whose output has ended. None if it has to be killed."""
        code = self._pipes.wait()
        self.close()
        return code

    def _note_chatter(self, line: bytes) -> None:
        self._chatter = line[:1000].decode(errors="replace").strip() or self._chatter

    def _last_words(self) -> str:
        lines = [line.strip() for line in self._pipes.log().splitlines() if line.strip()]
        # Octave 7 prints this whenever it exits.
        lines = [line for line in lines if "ignoring const execution_exception" not in line]
        words = lines[-1] if lines else self._chatter
        return f"; it last wrote: {words[:300]}" if words else ""

    def _processes(self) -> list[psutil.Process]:
        pid = self._pipes.process.pid
        with suppress(psutil.Error):
            return [psutil.Process(pid), *descendants(pid)]
        return []

    def _resident(self) -> int:
        total = 0
        for process in self._processes():
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def _is_too_large(self) -> bool:
        """By the memory in use. A limit on address space would stop runtimes that only reserve it, such as Java's."""
        if time.monotonic() < self._watched + _WATCH_SECONDS:
            return False
        self._watched = time.monotonic()
        return bool(self._resident() - self._resident_at_start > self._setup["memory"] * 2**20)

    def _is_idle(self) -> bool:
        with suppress(psutil.Error):
            return all(process.status() != psutil.STATUS_RUNNING for process in self._processes())
        return False


def _matlab_command() -> list[str]:
    for octave in ("octave-cli", "octave"):
        if shutil.which(octave):
            options = ["--quiet", "--no-history", "--no-window-system", "--no-line-editing"]
            return [octave, *options, "--path", _DRIVERS, "--eval", "polyexact_serve"]
    if shutil.which("matlab"):
        return ["matlab", "-batch", "polyexact_serve"]
    raise InputError("neither octave nor matlab is on PATH")


def _matlab_files(home: Path) -> list[str]:
    """The code that a function finds without a change of the path."""
    patterns = ("*", "private/*", "[@+]*/**/*")
    paths = (path for pattern in patterns for path in home.glob(pattern))
    return [str(path) for path in paths if path.suffix in (".m", ".oct", ".p") or path.suffix.startswith(".mex")]


def _why_not_started(program: str, home: str, error: OSError | ValueError) -> str:
    is_here = os.path.isfile(os.path.join(home, program))
    if not isinstance(error, FileNotFoundError):
        return f"{program} cannot be run: {getattr(error, 'strerror', None) or error}"
    if os.path.dirname(program):
        return f"the interpreter that {program} names is missing" if is_here else f"there is no file {program}"
    return f"there is no program {program} on PATH" + (f"; for the file here, write ./{program}" if is_here else "")
