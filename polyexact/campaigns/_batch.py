"""Ground truth for a folder of files."""

import base64
import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from polyexact._progress import report
from polyexact.campaigns._folder import make_folder, read_json, write_json
from polyexact.campaigns._lock import locked
from polyexact.campaigns._running import completed, require_positive, sandbox_setup, workers
from polyexact.campaigns._sandbox import POOL, Message, Silence, printable
from polyexact.errors import InputError, PolyexactError
from polyexact.io._decoding import read_bytes, write_atomically
from polyexact.io._files import format_of
from polyexact.oracle._truth import truth_task

_LONGEST_NAME = 255  # bytes, on the common file systems


@dataclass(frozen=True)
class Batch:
    """``results`` and ``failures`` map each input's name to its result file or to the cause. True if none failed."""

    folder: Path
    results: dict[str, Path]
    failures: dict[str, str]

    def __bool__(self) -> bool:
        return not self.failures


def _solve(setup: Message, name: str, digest: str, data: bytes) -> tuple[str, str, Message]:
    try:
        with POOL.borrow(setup) as sandbox:
            reply = sandbox.ask({"format": format_of(name), "data": base64.b64encode(data).decode()})
    except PolyexactError as error:
        return name, digest, {"failure": str(error)}
    return name, digest, {"failure": reply.reason} if isinstance(reply, Silence) else reply


def batch(
    inputs: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    task: str = "structure",
    verify: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    timeout: float = 600,
    memory: int = 8192,
) -> Batch:
    """Write the exact answer for each file under ``inputs`` to ``folder``, as NAME.TASK.json.

    A file that is bad, or passes the limits in seconds or megabytes, is listed and the rest go on. Results whose
    input is unchanged are kept, so a second run does only what is missing. The earlier result of a file that now
    fails is renamed to NAME.TASK.json.stale-1. A NAME that is too long for its result is cut, and ends in a digest.

    Parameters
    ----------
    inputs : str or path-like
        The folder of matrices or plants, with its subfolders. Names that start with a dot are skipped.
    folder : str or path-like
        Another folder, for the results and a summary.json. It is made if it is missing.
    task : str, default "structure"
        ``"smith"``, or any task of `grade`.
    verify : bool, default False
        Whether to prove each answer.
    jobs : int, default 1
        How many local processes to use.
    scheduler : str, optional
        The address of a Dask scheduler, to use in place of local processes. It needs the ``dask`` extra.
    timeout : float, default 600
        The seconds that one file may take.
    memory : int, default 8192
        The megabytes that one file may take. Only Linux enforces it.

    Returns
    -------
    Batch
        ``results`` maps each solved input's name to its result file in ``folder``, and ``failures`` maps each other
        name to the cause. It counts as true if none failed.

    Examples
    --------
    >>> from polyexact import oracle
    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as inputs, tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(inputs, "good.txt").write_text("[s, 1; 0, s]")
    ...     _ = Path(inputs, "bad.txt").write_text("[s, 1; 0")
    ...     done = oracle.batch(inputs, folder, task="smith")
    >>> done.results["good.txt"].name, list(done.failures)
    ('good.txt.smith.json', ['bad.txt'])
    """
    source, output, task = Path(inputs), Path(folder), truth_task(task)
    require_positive(jobs=jobs, timeout=timeout, memory=memory)
    if not source.is_dir():
        raise InputError(f"{source} is not a folder")
    if source.resolve() == output.resolve():
        raise InputError("the results need a folder other than that of the inputs")
    names = _input_names(source, output)
    if not names:
        raise InputError(f"{source} holds no file")
    make_folder(output)
    result = Batch(output, {}, {})

    def fail(name: str, cause: str) -> None:
        result.failures[name] = printable(cause)

    def tasks() -> Iterator[tuple[Any, ...]]:
        for name in names:
            path = _result_path(output, name, task)
            try:
                data = read_bytes(source / name)
            except InputError as error:
                fail(name, f"{error}{_set_aside(path)}")
                continue
            digest = hashlib.sha256(data).hexdigest()
            stored = _stored(path)
            if stored.get("input_sha256") == digest and (not verify or "verified" in stored):
                result.results[name] = path
            else:
                yield setup, name, digest, data

    def keep(name: str, digest: str, reply: Message) -> None:
        path = _result_path(output, name, task)
        if "failure" in reply:
            fail(name, reply["failure"] + _set_aside(path))
            return
        try:
            make_folder(path.parent)
            write_atomically(path, f'{{\n "input_sha256": "{digest}",{reply["document"][1:]}'.encode())
        except InputError as error:
            fail(name, f"{error}{_set_aside(path)}")
        else:
            result.results[name] = path

    def tick() -> None:
        report(f"{len(result.failures)} failed", len(result.results) + len(result.failures), len(names))

    setup = sandbox_setup(None, task=task, verify=verify, timeout=timeout, memory=memory)
    with locked(output), workers(setup, jobs, scheduler) as pool:
        for name, digest, reply in completed(pool, _solve, partial(next, tasks(), None), tick):
            keep(name, digest, reply)
        failed = dict(sorted(result.failures.items()))
        write_json(output / "summary.json", {"task": task, "done": sorted(result.results), "failed": failed})
    return result


def _input_names(source: Path, output: Path) -> list[str]:
    """Results that are kept among the inputs are no inputs."""
    names, results = [], output.resolve()
    for folder, subfolders, files in os.walk(source):
        subfolders[:] = [
            name for name in subfolders if not name.startswith(".") and Path(os.path.realpath(folder), name) != results
        ]
        paths = (Path(folder, name) for name in files if not name.startswith("."))
        names += [path.relative_to(source).as_posix() for path in paths if os.path.isfile(path)]
    return sorted(names, key=lambda name: name.split("/"))


def _result_path(output: Path, name: str, task: str) -> Path:
    path = output / name
    return path.with_name(_fitted(path.name, f".{task}.json"))


def _fitted(name: str, ending: str) -> str:
    """A name that is too long with its ending is cut, and a digest of the whole keeps it apart from others."""
    whole = os.fsencode(name)
    if len(whole) + len(ending) <= _LONGEST_NAME:
        return name + ending
    ending = f"-{hashlib.sha256(whole).hexdigest()[:12]}{ending}"
    return whole[: _LONGEST_NAME - len(ending)].decode(errors="ignore") + ending


def _stored(path: Path) -> Message:
    try:
        return read_json(path, "input_sha256") or {}
    except (InputError, OSError):
        return {}


def _set_aside(path: Path) -> str:
    """Move an earlier result to a name that is not a result's. What is returned ends the cause of the failure."""
    if not os.path.isfile(path):
        return ""
    places = (path.with_name(_fitted(path.name, f".stale-{number}")) for number in count(1))
    aside = next(place for place in places if not os.path.lexists(place))
    try:
        path.rename(aside)
    except OSError as error:
        return f"; its earlier result {path.name} is stale, and cannot be moved: {error.strerror}"
    return f"; its earlier result is now {aside.name}"
