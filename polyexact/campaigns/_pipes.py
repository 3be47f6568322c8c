"""A conversation in lines with another process. Whatever that process does, no step blocks or fills the memory."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from queue import Empty, Full, Queue, SimpleQueue
from typing import IO

from polyexact.campaigns._keeper import kill_descendants, kill_group

_LOG_BYTES = 16_000
_WAITING_LINES = 8
_GRACE_SECONDS = 5.0


def ending(code: int | None) -> str:
    """How a process ended, from its return code."""
    return f"by signal {signal.strsignal(-code)}" if code and code < 0 else f"with exit code {code}"


class Conversation:
    """A thread serves each of the three streams. A line of over ``longest`` bytes comes in pieces."""

    def __init__(
        self, command: Sequence[str], environment: Mapping[str, str], cwd: str | None = None, longest: int = -1
    ) -> None:
        self._their_end, our_end = os.pipe()  # we keep both, to see how much the process has read
        try:
            self.process = subprocess.Popen(
                command,
                stdin=self._their_end,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=environment,
                cwd=cwd,
                start_new_session=True,
            )
        except BaseException:
            os.close(self._their_end)
            os.close(our_end)
            raise
        self._outgoing: SimpleQueue[bytes | None] = SimpleQueue()
        self._incoming: Queue[bytes] = Queue(_WAITING_LINES)
        self._log, self._closed, self._written = b"", False, 0
        self._logger = threading.Thread(target=self._keep_log, args=(self.process.stderr,), daemon=True)
        self._logger.start()
        threading.Thread(target=self._write, args=(our_end,), daemon=True).start()
        threading.Thread(target=self._read, args=(self.process.stdout, longest), daemon=True).start()

    def _write(self, descriptor: int) -> None:
        with suppress(OSError), open(descriptor, "wb") as stream:  # the reply that does not come tells of an error
            while (data := self._outgoing.get()) is not None:
                stream.write(data)
                stream.flush()
                self._written += len(data)

    def _read(self, stream: IO[bytes], longest: int) -> None:
        with stream:
            while not self._closed:
                line = stream.readline(longest)
                while not self._closed:
                    with suppress(Full):
                        self._incoming.put(line, timeout=0.2)
                        break
                if not line:
                    return

    def _keep_log(self, stream: IO[bytes]) -> None:
        with stream:
            while data := os.read(stream.fileno(), 2**16):
                self._log = (self._log + data)[-_LOG_BYTES:]

    def send(self, data: bytes) -> None:
        self._outgoing.put(data)

    def receive(self, seconds: float) -> bytes | None:
        """The next line. It is empty at the end of the output, and None if the time passes."""
        try:
            return self._incoming.get(timeout=seconds)
        except Empty:
            return None

    def bytes_read(self) -> int:
        """How many the process has taken from its input, at least. Windows tells only how many were written."""
        written = self._written
        if sys.platform == "win32":
            return written
        import fcntl
        import termios

        waiting = fcntl.ioctl(self._their_end, termios.FIONREAD, bytes(4))
        return written - int.from_bytes(waiting, sys.byteorder)

    def wait(self) -> int | None:
        """The return code, or None if the process is still running after a few seconds."""
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_GRACE_SECONDS)
        return self.process.returncode

    def log(self) -> str:
        """The end of the standard error, once the conversation is closed."""
        self._logger.join(1)
        return self._log.decode(errors="replace")

    def close(self) -> None:
        """Kill the process and its descendants."""
        if self._closed:
            return
        self._closed = True
        if self.process.poll() is None:
            kill_descendants(self.process.pid)
        kill_group(self.process.pid)
        self.process.kill()
        self.wait()
        self._outgoing.put(None)
        os.close(self._their_end)
