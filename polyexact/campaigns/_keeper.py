"""A script that runs a command and leaves none of its descendants behind: ``_keeper.py PARENT_PID COMMAND...``.

It sweeps when the command ends, when it is told to stop, and when its parent is gone. So a pool that a target has
forked can neither hold the pipes open nor outlive the run. It imports nothing of ours, so that it starts at once.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_WATCH_SECONDS = 0.2


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return list(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return []


def kill_descendants(pid: int) -> list[psutil.Process]:
    """Those that were killed."""
    killed = []
    for process in descendants(pid):
        with suppress(psutil.Error):
            process.kill()
            killed.append(process)
    return killed


def kill_group(leader: int) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def _adopt_orphans() -> None:
    """Only Linux can. Elsewhere a process that leaves both its parent and its group is out of reach."""
    if sys.platform == "linux":
        import ctypes
        import resource

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a campaign may crash its target a thousand times


def _stop_with(parent: int) -> None:
    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    kill_descendants(os.getpid())


def _wait(worker: subprocess.Popen[bytes]) -> int:
    if sys.platform == "win32":
        return worker.wait()
    while True:
        pid, status = os.wait()  # adopted orphans end here too
        if pid == worker.pid:
            return os.waitstatus_to_exitcode(status)


def _sweep(worker: int) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    kill_group(worker)
    while killed := kill_descendants(os.getpid()):  # one may have forked meanwhile
        psutil.wait_procs(killed, timeout=_WATCH_SECONDS)


def main(parent: int, command: list[str]) -> None:
    _adopt_orphans()
    worker = subprocess.Popen(command, start_new_session=True)
    try:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
        threading.Thread(target=_stop_with, args=(parent,), daemon=True).start()
        code = _wait(worker)
    finally:
        _sweep(worker.pid)
    if code < 0:  # end as the command did, which is how the parent learns of it
        with suppress(OSError):
            signal.signal(-code, signal.SIG_DFL)
        os.kill(os.getpid(), -code)
    os._exit(code)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
