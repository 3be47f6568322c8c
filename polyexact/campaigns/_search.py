"""The search for failures. It is decided by the seed and the verdicts alone."""

import time
from random import Random

from polyexact.campaigns._sandbox import POOL, Message
from polyexact.campaigns._shrinking import bulk

ROUND = 50  # examples
_FRESH = 35  # the rest of a round are variations on the example with the largest error so far


def new_round(index: int) -> Message:
    """A row for each example, the smallest failure of each kind, the first flag, and the worst right answer."""
    return {
        "index": index,
        "rows": [],
        "failures": {},
        "flag": "",
        "target_seconds": 0.0,
        "worst": {"error": 0, "choices": []},
    }


def advance(setup: Message, seed: int, begun: Message, count: int, seconds: float) -> Message:
    """The round with one more example, and then with up to ``count`` as far as the time allows."""
    end = time.monotonic() + seconds
    rows, failures, worst, spent = list(begun["rows"]), dict(begun["failures"]), begun["worst"], 0.0
    flag = begun["flag"]
    with POOL.borrow(setup) as sandbox:
        while len(rows) < count:
            name = f"{seed} {begun['index']} {len(rows)}"
            choices = _varied(worst["choices"], name) if len(rows) >= _FRESH else []
            case = sandbox.examine({"seed": name, "choices": choices})
            rows.append(
                [case["status"], case["kind"], case["size"], case["conditioning"], float(f"{case['error']:.2g}")]
            )
            spent += case["seconds"]
            if case["status"] == "wrong":
                failures[case["kind"]] = min(failures.get(case["kind"], case), case, key=bulk)
            elif case["status"] == "flagged":
                flag = flag or case["reason"]
            elif case["error"] > worst["error"]:
                worst = {key: case[key] for key in worst}
            if time.monotonic() >= end:
                break
    return begun | {
        "rows": rows,
        "failures": failures,
        "target_seconds": begun["target_seconds"] + spent,
        "flag": flag,
        "worst": worst,
    }


def _varied(choices: list[int], name: str) -> list[int]:
    random, varied = Random(f"{name} varied"), list(choices)
    for _ in range(random.randint(1, 3) if varied else 0):
        varied[random.randrange(len(varied))] += random.choice((-3, -2, -1, 1, 2, 3))
    return varied
