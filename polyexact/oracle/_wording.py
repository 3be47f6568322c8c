"""An input or an answer as a person would write it."""

import reprlib
from itertools import groupby
from typing import Any

import numpy as np

from polyexact.errors import PolyexactError
from polyexact.oracle._answers import (
    Wrong,
    array_of,
    integer_of,
    matrix_of,
    optional_part,
    order_of,
    parts,
    realization_of,
)
from polyexact.oracle._inputs import Input
from polyexact.rings._numbers import to_float
from polyexact.syntax._printing import Style
from polyexact.values._internal import matrices_of, text_of
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace

_DIGITS = 10  # an error that passes the default tolerance shows in them
_ROUNDED = Style(digits=_DIGITS)
_LONGEST = 6000  # characters
_MOST_LISTED = 8  # in a sentence
_MATRICES = {"triangular": "T U", "hermite": "H", "column-reduction": "R U", "divisor": "divisor", "fraction": "N D"}
STRUCTURE_FIELDS = (
    "rank",
    "left_indices",
    "right_indices",
    "infinite_zero_orders",
    "infinite_pole_orders",
    "infinite_elementary_divisors",
    "mcmillan_degree",
)


class _AsDoubles(Style):
    """Each number in the fewest digits that give its double back."""

    def number(self, c: Any) -> str:
        return repr(to_float(c)).removesuffix(".0")


def _named(name: str, M: PolyMatrix, style: Style) -> str:
    return f"{name} = {text_of(M, style, len(name) + 3)}"


def input_text(X: Input) -> str:
    """For an input that is exact in doubles."""
    if not isinstance(X, StateSpace):
        return text_of(X, _AsDoubles())
    return "\n".join(_named(name, M, _AsDoubles()) for name, M in matrices_of(X).items())


def _number(z: complex) -> str:
    if np.isinf(z):
        return "infinity"
    real, imaginary = f"{z.real + 0:.{_DIGITS}g}", f"{abs(z.imag):.{_DIGITS}g}i"
    if not z.imag:
        return real
    return f"{real} {'+-'[int(z.imag < 0)]} {imaginary}" if z.real else "-" * int(z.imag < 0) + imaginary


def listed(values: Any, most: int | None = _MOST_LISTED) -> str:
    groups = [(text, len(list(same))) for text, same in groupby(map(_number, np.sort_complex(values)))]
    texts = [text + {1: "", 2: " (twice)"}.get(count, f" ({count} times)") for text, count in groups]
    rest = sum(count for _, count in groups[most:]) if most else 0
    return ", ".join(texts[:most]) + f" and {rest} more" * bool(rest) if texts else "none"


def _matrix_text(name: str, answer: Any, X: Input) -> str:
    M = answer if isinstance(answer, PolyMatrix) else matrix_of(answer, name, X, (None, None))
    return _named(name, M, _ROUNDED)


def _structure_text(answer: Any) -> str:
    given = dict(zip(STRUCTURE_FIELDS[:3], parts(answer, *STRUCTURE_FIELDS[:3])))
    given |= {name: optional_part(answer, name) for name in (*STRUCTURE_FIELDS[3:], "zeros", "poles")}
    lines = []
    for name, part in given.items():
        if part is not None:
            values = array_of(part, name).ravel()
            text = listed(values, None) if name in ("zeros", "poles") else ", ".join(map(_number, np.sort(values)))
            lines.append(f"{name.replace('_', ' ').replace('mcmillan', 'McMillan')}: {text or 'none'}")
    return "\n".join(lines)


def _understood(task: str, answer: Any, X: Any) -> str:
    if task == "rank":
        return f"rank {integer_of(parts(answer, 'rank')[0], 'the rank')}"
    if task in ("zeros", "poles"):
        return f"{task}: {listed(array_of(answer, task).ravel(), None)}"
    if task == "determinant":
        return text_of(matrix_of(array_of(answer, task).reshape(-1, 1, 1), task, X, (1, 1))[0, 0], _ROUNDED)
    if task == "kernel":
        return _matrix_text("basis", answer, X)
    if task == "structure":
        return _structure_text(answer)
    if task == "minimal-order":
        matrices = zip("ABCD", realization_of(answer, X) or ())
        return "\n".join([f"order {order_of(answer)}", *(_matrix_text(name, M, X) for name, M in matrices)])
    names = _MATRICES[task].split()
    return "\n".join(_matrix_text(name, M, X) for name, M in zip(names, parts(answer, *names)))


def answer_text(task: str, answer: Any, X: Input) -> str:
    """What cannot be read as an answer to the task is shown as Python shows it."""
    try:
        text = _understood(task, answer, X)
    except (Wrong, PolyexactError):
        shortened = reprlib.Repr()
        shortened.maxother = shortened.maxstring = _LONGEST
        text = shortened.repr(answer)
    return text if len(text) <= _LONGEST else text[:_LONGEST] + " ..."
