"""Ground truth for a folder of files."""

import base64
import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from polyexact._progress import report
from polyexact.campaigns._folder import make_folder, read_json, write_json
from polyexact.campaigns._running import completed, require_positive, sandbox_setup, workers
from polyexact.campaigns._sandbox import POOL, Message, printable
from polyexact.errors import InputError, PolyexactError
from polyexact.io._decoding import read_bytes, write_atomically
from polyexact.io._files import format_of
from polyexact.oracle._truth import truth_task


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
        return name, digest, {"failure": str(error).splitlines()[-1]}
    return name, digest, {"failure": reply[1]} if isinstance(reply, tuple) else reply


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
    input is unchanged are kept, so a second run does only what is missing.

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
    paths = (
        path for path in sorted(source.rglob("*")) if path.is_file() and output.resolve() not in path.resolve().parents
    )
    names = [name for path in paths if "/." not in "/" + (name := path.relative_to(source).as_posix())]
    if not names:
        raise InputError(f"{source} holds no file")
    make_folder(output)
    result = Batch(output, {}, {})

    def tasks() -> Iterator[tuple[Any, ...]]:
        for name in names:
            try:
                data = read_bytes(source / name)
            except InputError as error:
                result.failures[name] = str(error)
                continue
            digest, path = hashlib.sha256(data).hexdigest(), output / f"{name}.{task}.json"
            if _is_current(path, digest, verify):
                result.results[name] = path
            else:
                yield setup, name, digest, data

    def tick() -> None:
        report(f"{len(result.failures)} failed", len(result.results) + len(result.failures), len(names))

    setup = sandbox_setup(None, task=task, verify=verify, timeout=timeout, memory=memory)
    with workers(setup, jobs, scheduler) as pool:
        for name, digest, reply in completed(pool, _solve, partial(next, tasks(), None), tick):
            if "failure" in reply:
                result.failures[name] = printable(reply["failure"])
            else:
                make_folder((path := output / f"{name}.{task}.json").parent)
                write_atomically(path, f'{{\n "input_sha256": "{digest}",{reply["document"][1:]}'.encode())
                result.results[name] = path
    write_json(
        output / "summary.json",
        {"task": task, "done": sorted(result.results), "failed": dict(sorted(result.failures.items()))},
    )
    return result


def _is_current(path: Path, digest: str, verify: bool) -> bool:
    try:
        document = read_json(path, "input_sha256") or {}
    except InputError:
        return False
    return document.get("input_sha256") == digest and (not verify or "verified" in document)
