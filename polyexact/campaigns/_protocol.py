"""The line protocol of a program: the request for an input, and the response that a line of its output means."""

import json
import re
from typing import Any

import numpy as np

from polyexact.campaigns._answers import PARTS
from polyexact.oracle._verdicts import Response

_KEY = re.compile(r"""["'](answer|flagged|error)["']\s*:""")
_OPENING = re.compile(r"""\{\s*["']""")
# JSON has no word for these, and each language prints its own. Strings are matched only to be passed over.
_NOT_FINITE = re.compile(r'"(?:[^"\\]|\\.)*+"|([-+]?)\b(nan(?:\(\w*\))?|inf(?:inity)?\b)', re.IGNORECASE)
_ERROR_NAME = re.compile(r"([A-Za-z][A-Za-z_:.-]{0,59}): ")
_LONGEST_REASON = 500
_WHOLE_NUMBERS = ("rank", "mcmillan_degree", "order")

Shape = tuple[int | None, int | None]


class _Malformed(Exception):
    pass


def request_line(arguments: tuple[Any, ...]) -> bytes:
    """Each double has the shortest digits that read back as that double."""
    if len(arguments) == 1:
        request = {"P": arguments[0].tolist(), "shape": arguments[0].shape}
    else:
        request = {name: matrix.tolist() for name, matrix in zip("ABCD", arguments)}
    return json.dumps(request).encode() + b"\n"


def response_of(line: str, task: str, arguments: tuple[Any, ...]) -> Response | None:
    """None for a line that is no reply, such as a banner. A prompt before the reply does no harm."""
    opening = _OPENING.search(line)
    if opening is None or not _KEY.search(line, opening.start()):
        return None
    text = line[opening.start() :].strip()
    try:
        # As floats, "-0" keeps its sign, and no number is too long to read.
        reply, _ = json.JSONDecoder(parse_int=float, strict=False).raw_decode(_NOT_FINITE.sub(_spelled, text))
        return _response(reply, task, arguments) if reply.keys() & {"answer", "flagged", "error"} else None
    except (json.JSONDecodeError, RecursionError):
        return malformed(f"its reply is not one line of JSON: {text}")
    except _Malformed as error:
        return malformed(f"{error}: {text}")


def malformed(reason: str) -> Response:
    return Response(flag=reason[:_LONGEST_REASON], failure="malformed")


def _spelled(match: re.Match[str]) -> str:
    if match[2] is None:
        return match[0]
    return "NaN" if match[2][0] in "nN" else match[1].strip("+") + "Infinity"


def _response(reply: dict[str, Any], task: str, arguments: tuple[Any, ...]) -> Response:
    answer, flag, error = reply.get("answer"), reply.get("flagged"), reply.get("error")
    if error:
        name = _ERROR_NAME.match(str(error))
        kind = "memory" if error == "out of memory" else f"accident {name[1]}" if name else "accident"
        return Response(flag=f"it failed{_because(error)}", failure=kind)
    if answer is None:
        if not flag:
            raise _Malformed("its reply has no answer")
        return Response(flag=f"it declined{_because(flag)}", declined=True)
    return Response(_answer(answer, task, arguments), f"it warned{_because(flag)}" if flag else "")


def _because(why: Any) -> str:
    return "" if why is True else f": {why}"[:_LONGEST_REASON]


def _answer(given: Any, task: str, arguments: tuple[Any, ...]) -> Any:
    """As a Python function would return it."""
    names = PARTS[task]
    is_named = isinstance(given, dict) and "real" not in given
    if task == "minimal-order":
        if is_named and "A" not in given:
            return _part(given.get("order"), "order", {})
        if not is_named and not (isinstance(given, list) and len(given) > 1):
            return _part(given, "order", {})
    if is_named:
        found = {name: given[name] for name in names if given.get(name) is not None}
    elif len(names) == 1:
        found = {names[0]: given}
    else:
        found = dict(zip(names, given)) if isinstance(given, list) else {}
    if missing := [name for name in names[:3] if name not in found]:
        raise _Malformed(f"its answer lacks {' and '.join(missing)}")
    shapes = _shapes(task, arguments, found)
    parts = {name: _part(part, name, shapes) for name, part in found.items()}
    if task == "structure":
        return parts
    if task == "minimal-order":
        return tuple(M[0] if M.ndim == 3 and len(M) == 1 else M for M in parts.values())
    return parts[names[0]] if len(names) == 1 else tuple(parts.values())


def _shapes(task: str, arguments: tuple[Any, ...], found: dict[str, Any]) -> dict[str, Shape]:
    """The rows and columns of the parts that are matrices. None stands where the answer decides."""
    rows, columns = arguments[-1].shape[-2:]
    if task == "minimal-order":
        order = round(_array(found["A"], "A").size ** 0.5)
        return {"A": (order, order), "B": (order, columns), "C": (rows, order), "D": (rows, columns)}
    return {
        **dict.fromkeys(("T", "H", "R", "N"), (rows, columns)),
        "U": (rows, rows) if task == "triangular" else (columns, columns),
        "D": (columns, columns),
        "kernel": (columns, None),
        "divisor": (None, columns),
    }


def _part(given: Any, name: str, shapes: dict[str, Shape]) -> Any:
    array = _array(given, name)
    if name in shapes:
        return _matrix(array, *shapes[name])
    if name in _WHOLE_NUMBERS:
        number = array.item() if array.size == 1 else array
        return int(number) if isinstance(number, float) and number.is_integer() else number
    return array.ravel() if array.size in (0, max(array.shape, default=1)) else array


def _matrix(array: Any, rows: int | None, columns: int | None) -> Any:
    """Put back the axes that JSON loses from an empty array, and that encoders drop where their length is 1."""
    if not array.size:
        return array if rows and columns else np.zeros((1, rows or 0, columns or 0))
    if array.ndim > 1:
        return array
    height, width = rows or 1, columns or 1
    if rows == columns == 1:
        return array.reshape(-1, 1, 1)
    return array.reshape(1, height, width) if 1 in (height, width) and array.size == height * width else array


def _array(given: Any, name: str) -> Any:
    """Encoders write null for what is not a number."""
    if isinstance(given, dict) and given.keys() == {"real", "imag"}:
        real, imaginary = _array(given["real"], name), _array(given["imag"], name)
        if real.shape != imaginary.shape:
            raise _Malformed(f"the real and imaginary parts of {name} differ in shape")
        array = real.astype(complex)
        array.imag = imaginary.real  # a product with 1j would turn an infinity into NaN
        return array
    if isinstance(given, list) and not all(isinstance(item, float) for item in given):
        items = [_array(item, name) for item in given]
        if len({item.shape for item in items}) > 1 or items[0].ndim > 3:
            raise _Malformed(f"{name} is not a rectangular array")
        return np.array(items)
    if given is not None and not isinstance(given, float | list):
        raise _Malformed(f"{name} is not made of numbers")
    return np.array(given, dtype=float)
