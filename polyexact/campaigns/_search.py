"""The search for failures. It is decided by the seed and the verdicts alone."""

import time
from copy import deepcopy

from polyexact.campaigns._lineage import FRESH, base_at, request_for, traced_bases
from polyexact.campaigns._records import Row
from polyexact.campaigns._sandbox import POOL, Message
from polyexact.campaigns._shrinking import bulk, sort_of

ROUND = 50  # examples
MOST_GROUPS = {"wrong": 20, "flagged": 10}  # each is shrunk, and a routine may word every message differently


def is_slow(case: Message, setup: Message) -> bool:
    """Whether a busier machine could have turned this answer into a hang."""
    return bool(case["seconds"] > setup["timeout"] / 4)


def advance(setup: Message, seed: int, begun: Message, count: int, seconds: float) -> tuple[Message, dict[str, str]]:
    """The round with one more example, and then with up to ``count`` as far as the time allows.

    With it come the digests of the code that gave the answers.
    """
    end, found = time.monotonic() + seconds, deepcopy(begun)
    with POOL.borrow(setup) as sandbox:
        if "untraced" in found:
            found["bases"] = traced_bases(found.pop("untraced"), seed, sandbox)
        for position in range(len(found["rows"]), count):
            # An example that was stored stays what it was, whichever answer is now the worst.
            is_new_variation = position >= max(FRESH, len(found["earlier"]))
            if is_new_variation and found["worst"]["choices"] != base_at(found, position):
                found["bases"][str(position)] = found["worst"]["choices"]
            case = sandbox.examine(request_for(seed, found["index"], position, base_at(found, position)))
            _enter(case, found, setup)
            if time.monotonic() >= end:
                break
        return found, dict(sandbox.sources)


def _enter(case: Message, found: Message, setup: Message) -> None:
    status = case["status"]
    sort = sort_of(case) if status in MOST_GROUPS else ""
    error = float(f"{case['error']:.2g}")
    if is_slow(case, setup):
        found["slow"].append(len(found["rows"]))
    family = case["family"] or "unknown"  # the oracle could not make the example
    row = Row(status, sort, case["size"], case["conditioning"], error, family, case["answer_digest"])
    found["rows"].append(list(row))
    found["target_seconds"] += case["seconds"]
    if status == "right" and case["error"] > found["worst"]["error"]:
        found["worst"] = {"error": case["error"], "choices": case["choices"]}
    if status == "flagged":
        found["flag"] = found["flag"] or case["reason"]
    if status in MOST_GROUPS:
        smallest = found["cases"][status]
        if sort in smallest or len(smallest) < MOST_GROUPS[status]:
            smallest[sort] = min(smallest.get(sort, case), case, key=bulk)
