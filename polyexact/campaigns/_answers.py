"""The parts of each task's answer, and a digest of them."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

PARTS = {
    "rank": ("rank",),
    "determinant": ("determinant",),
    "zeros": ("zeros",),
    "poles": ("poles",),
    "kernel": ("kernel",),
    "triangular": ("T", "U"),
    "hermite": ("H",),
    "column-reduction": ("R", "U"),
    "divisor": ("divisor",),
    "fraction": ("N", "D"),
    "minimal-order": ("A", "B", "C", "D"),
    "structure": (
        *("rank", "left_indices", "right_indices", "zeros", "poles", "mcmillan_degree"),
        *("infinite_zero_orders", "infinite_pole_orders", "infinite_elementary_divisors"),
    ),
}


def answer_digest(task: str, answer: Any) -> str:
    """Equal for equal numbers. Empty where the answer cannot be read as numbers."""
    digest = hashlib.sha256()
    try:
        for part in _parts(task, answer):
            for array in _arrays(part):
                digest.update(repr(array.shape).encode() + array.tobytes())
    except Exception:  # it is the target's object, and may raise anything
        return ""
    return digest.hexdigest()[:12]


def _parts(task: str, answer: Any) -> list[Any]:
    if isinstance(answer, np.ndarray | np.generic):  # which has a T of its own
        return [answer]
    is_mapping = isinstance(answer, Mapping)
    named = (answer.get(name) if is_mapping else getattr(answer, name, None) for name in PARTS[task])
    found = [part for part in named if part is not None]
    return found or [answer]


def _arrays(part: Any) -> Iterator[Any]:
    if hasattr(part, "to_numpy"):
        part = part.to_numpy()
    if isinstance(part, tuple | list):
        yield np.array(len(part))
        for item in part:
            yield from _arrays(item)
    elif part is None or isinstance(part, str | bytes):
        raise TypeError("this is not a number")
    else:
        yield np.asarray(getattr(part, "coef", part)).astype(complex)
