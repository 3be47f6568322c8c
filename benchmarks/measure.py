"""Run one tool on one matrix in a process of its own, with a time limit."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flint import fmpq

import polyexact as px
from benchmarks import tools
from benchmarks.structured import from_lists

_LOADING_SECONDS = 120
_SLACK_SECONDS = 0.5


@dataclass(frozen=True)
class Measurement:
    seconds: float | None  # None if the tool ran out of time
    megabytes: float
    answer: object = None  # in a canonical form, so that the tools' answers can be compared
    transform_size: int = 0  # characters


class ToolFailed(Exception):
    """The tool ended in time, but with no answer."""


def measure(tool: str, task: str, A: px.PolyMatrix, limit: float) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        parts, megabytes = _output(tools.prepare(tool, task, A, Path(folder)), limit)
    if parts is None:
        return Measurement(None, megabytes)
    size = sum(len(row.replace(" ", "")) for row in parts["TRANSFORM"])
    answer = px.PolyMatrix([row.split(",") for row in parts["ANSWER"]], variable="s", **A._ring.options)
    return Measurement(float(parts["SECONDS"][0]), megabytes, _canonical(task, answer), size)


def measure_warm(tool: str, task: str, operands: list[Any], shifts: Sequence[int] | None, limit: float) -> Measurement:
    """A quick task is repeated after a first run. The answer is a matrix, as the tool gave it."""
    with tempfile.TemporaryDirectory() as folder:
        parts, megabytes = _output(tools.prepare_warm(tool, task, operands, shifts, Path(folder)), limit)
    if parts is None:
        return Measurement(None, megabytes)
    rows, ring = [row.split(",") for row in parts["ANSWER"]], operands[0]._ring
    if ring.parameters:
        answer = px.PolyMatrix(rows, variable="s", **ring.options)
    else:
        modulus = ring.options.get("modulus")
        number = int if modulus else fmpq
        answer = from_lists([[list(map(number, entry.split())) for entry in row] for row in rows], modulus)
    return Measurement(float(parts["SECONDS"][0]), megabytes, answer)


def _output(command: list[str], limit: float) -> tuple[dict[str, list[str]] | None, float]:
    """The lines by their labels, or None if time ran out; and the peak memory."""
    lines, megabytes, expired = _run(command, limit)
    parts: dict[str, list[str]] = {"SECONDS": [], "ANSWER": [], "TRANSFORM": [], "READY": []}
    noise: list[str] = []
    for line in lines:
        label, _, rest = line.strip().partition(" ")
        if label in parts:
            parts[label].append(rest)
        else:
            noise.append(line.strip())
    if expired:
        return None, megabytes
    if not parts["SECONDS"] or not parts["ANSWER"]:
        raise ToolFailed(" ".join(noise)[-200:])
    return parts, megabytes


def _run(command: list[str], limit: float) -> tuple[list[str], float, bool]:
    """The output, the peak memory up to the end of the timed part, and whether time ran out."""
    expired = threading.Event()
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        peak = 0.0

        def stop() -> None:
            nonlocal peak
            expired.set()
            peak = _peak_megabytes(process.pid)
            os.kill(process.pid, signal.SIGKILL)

        timer = threading.Timer(_LOADING_SECONDS, stop)
        timer.start()
        lines = []
        try:
            for line in process.stdout or ():
                lines.append(line)
                if line.startswith("READY"):
                    timer.cancel()
                    timer = threading.Timer(limit + _SLACK_SECONDS, stop)
                    timer.start()
                elif line.startswith("SECONDS"):
                    timer.cancel()
                    peak = _peak_megabytes(process.pid)
                    process.stdin.close()  # a tool waits for this before it ends, so that its memory can be read
        finally:
            timer.cancel()
    return lines, peak, expired.is_set()


def _peak_megabytes(pid: int) -> float:
    """The process's own high-water mark; NaN where the system does not tell."""
    if sys.platform == "linux":
        with suppress(OSError):
            for line in Path(f"/proc/{pid}/status").read_text().splitlines():
                if line.startswith("VmHWM"):
                    return int(line.split()[1]) / 1024
    return float("nan")


def _canonical(task: str, answer: px.PolyMatrix) -> object:
    """Tools differ in scaling, in order and in zero rows, and in nothing else."""
    rows = [row for row in answer.tolist() if any(row)]
    if task == "det":
        return answer
    if task.endswith("kernel"):
        return px.popov(answer).R[: len(rows)]
    if task.startswith("smith"):
        return sorted((p.monic() for row in rows for p in row if p), key=lambda p: p.degree)
    leads = [next(p for p in row if p) for row in rows]
    return {tuple(p * (lead.monic() // lead) for p in row) for row, lead in zip(rows, leads)}
