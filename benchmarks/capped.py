"""Error and time of capped precision against the cap, beside the exact methods."""

import time
from argparse import Namespace

from flint import fmpq

import polyexact as px
from benchmarks.families import baras
from benchmarks.table import Table
from polyexact.rings._numbers import rounded_text


def _size(row: list[px.Polynomial]) -> fmpq:
    return max(abs(c) for p in row if p for c in p.to_flint().coeffs()) if any(row) else fmpq(0)


def run(options: Namespace) -> bool:
    """The error is that of the worst row of H, relative to its size."""
    A, table = baras(8, 4, 0), Table("baras 8 d4", "Seconds", "Residual", "Error of H")
    exact = px.hermite(A).H
    variants = {f"max_digits={digits}": {"max_digits": digits} for digits in (16, 32, 64, 128, 256, 512)}
    for name, arguments in (variants | {"exact, Algorithm P": {"method": "P"}, "exact, default": {}}).items():
        start = time.perf_counter()
        result = px.hermite(A, **arguments)
        seconds = time.perf_counter() - start
        error = max(_size(a) / _size(b) for a, b in zip(result.H - exact, exact))
        table.add(name, seconds, f"{result.residual:.1e}" if result.approximate else 0, rounded_text(error, 2))
    return True
