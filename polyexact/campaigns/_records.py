"""What the files of a campaign hold, and whether a file that was read does hold it."""

from typing import Any, NamedTuple

from polyexact.campaigns._sandbox import Message

STATUSES = ("right", "flagged", "wrong", "skipped")

# Raise it whenever the graders may give a stored example another verdict: each folder is then graded again, once.
GRADERS = 3


class Row(NamedTuple):
    """One example of a round. ``sort`` is its group if it is wrong or flagged, and ``answer`` a digest."""

    status: str
    sort: str
    size: int
    conditioning: int
    error: float
    family: str
    answer: str


def rows_in(found: Message) -> list[Row]:
    return [Row(*row) for row in found["rows"]]


def new_round(index: int, grading: int) -> Message:
    """A folder's gradings are numbered from 1. Only the verdicts of its latest grading count."""
    return {
        "index": index,
        "grading": grading,
        "rows": [],
        "earlier": [],  # the status of each example in the grading before
        "bases": {},  # from which position on which choices are varied
        "worst": {"error": 0, "choices": []},  # the right answer with the largest error
        "cases": {"wrong": {}, "flagged": {}},  # the smallest of each sort
        "flag": "",  # the first
        "slow": [],  # the positions of calls that came near the time limit
        "target_seconds": 0.0,
    }


# A shape is a type; a set of strings; [shape] for a list of any length; a tuple for a list with those items;
# {str: shape} for a table; or a dict of the fields that must be there.
_NUMBER, _STATUS, _CHOICES = int | float, set(STATUSES), [int]
_WORST = {"error": _NUMBER, "choices": _CHOICES}
_CASE = {"status": _STATUS, "kind": str, "reason": str, "input": str, "intended": str | None}
_EXAMINED = _CASE | {
    "choices": _CHOICES,
    "bulk": [_NUMBER],
    "seconds": _NUMBER,
    "flag": str,
    "returned": str,
    "family": str,
}
_SETTINGS = {
    "target": str,
    "seed": int,
    "task": str,
    "plants": bool,
    "dials": dict,
    "tolerance": float,
    "timeout": _NUMBER,
    "memory": int,
    "digest": str,
}

# For each version of the format:
SETTINGS: dict[int, Message] = {1: _SETTINGS, 2: _SETTINGS | {"graders": int, "grading": int, "sources": {str: str}}}
ROUNDS: dict[int, Message] = {
    1: {"index": int, "rows": [(_STATUS, str, int, int, _NUMBER)], "worst": _WORST},
    2: {
        "index": int,
        "grading": int,
        "rows": [(_STATUS, str, int, int, _NUMBER, str, str)],
        "earlier": [_STATUS],
        "bases": {str: _CHOICES},
        "worst": _WORST,
        "cases": {"wrong": {str: _EXAMINED}, "flagged": {str: _EXAMINED}},
        "flag": str,
        "slow": [int],
        "target_seconds": _NUMBER,
    },
}
FINDINGS: dict[int, Message] = {
    1: {"kind": str, "reason": str, "input": str, "intended": str | None, "truth": str},
    2: _CASE
    | dict.fromkeys(("shown", "family", "returned", "expected", "expected_if_intended", "truth"), str)
    | {"grading": int, "steady": bool, "slow": bool, "retired": bool},
}


def fits(value: Any, shape: Any) -> bool:
    if isinstance(shape, set):
        return isinstance(value, str) and value in shape
    if isinstance(shape, list):
        return isinstance(value, list) and all(fits(item, shape[0]) for item in value)
    if isinstance(shape, tuple):
        return isinstance(value, list) and len(value) == len(shape) and all(map(fits, value, shape))
    if not isinstance(shape, dict):
        return isinstance(value, shape)
    if not isinstance(value, dict):
        return False
    if str in shape:
        return all(fits(item, shape[str]) for item in value.values())
    return all(name in value and fits(value[name], part) for name, part in shape.items())
