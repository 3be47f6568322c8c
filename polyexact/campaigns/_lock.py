"""One campaign or batch at a time in a folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from polyexact.errors import InputError


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold the folder, which must exist. The lock is the operating system's, so it ends with a killed process."""
    lock = FileLock(path / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{path} is in use by another campaign or batch; wait for it to end, or choose another folder"
        ) from None
    except OSError as error:
        raise InputError(f"cannot lock the folder {path}: {error.strerror or error}") from None
    try:
        yield
    finally:
        lock.release()
