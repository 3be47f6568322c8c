"""Which example stands at each position of a round. The later ones vary the choices of an earlier one, their base."""

import heapq
from functools import cache
from random import Random

from polyexact.campaigns._sandbox import Message, Sandbox
from polyexact.errors import InputError
from polyexact.oracle._examples import Choices, description, example
from polyexact.oracle._planting import Dials
from polyexact.oracle._verdicts import problem_of

FRESH = 35  # the rest of a round are variations on the right answer with the largest error so far
_MISMATCH = 20  # an example that differs from its row counts for more than all of today's errors together
_MOST_STEPS = 20_000

Base = tuple[int, ...]


def base_at(found: Message, position: int) -> list[int]:
    starts = [start for start in map(int, found["bases"]) if start <= position]
    return list(found["bases"][str(max(starts))]) if starts else []


def request_for(seed: int, index: int, position: int, base: list[int]) -> Message:
    name = f"{seed} {index} {position}"
    random, varied = Random(f"{name} varied"), list(base)
    for _ in range(random.randint(1, 3) if varied else 0):
        varied[random.randrange(len(varied))] += random.choice((-3, -2, -1, 1, 2, 3))
    return {"seed": name, "choices": varied}


def traced_bases(stored: Message, seed: int, sandbox: Sandbox) -> dict[str, list[int]]:
    """The bases of a round in format 1, which kept only the last of them, and errors to two digits.

    Where two errors agree in those digits, either example may have become the base. Since each base is a variation on
    the one before, the last one nearly always tells which: this is a search for the likeliest path that ends in it.
    The errors that the target makes now decide what is left open.
    """
    setup, rows = sandbox.setup, stored["rows"]
    dials = Dials(**setup["dials"])
    errors = [error if status == "right" else 0 for status, _, _, _, error in rows]
    if len(rows) <= FRESH or not any(errors):
        return {}

    @cache
    def made(position: int, base: Base) -> tuple[Base, bool]:
        """The choices of an example, and whether its size and conditioning are those of its row."""
        request = request_for(seed, stored["index"], position, list(base))
        choose = Choices(request["choices"], request["seed"])
        facts = description(problem_of(setup["task"], example(choose, dials, setup["plants"])))
        return tuple(choose.made), [facts["size"], facts["conditioning"]] == rows[position][2:4]

    @cache
    def error_now(choices: Base) -> float:
        return float(sandbox.examine({"choices": list(choices)})["error"])

    largest = max(errors[:FRESH])
    firsts = [made(k, ())[0] for k in range(FRESH) if errors[k] == largest] if largest else [()]
    likeliest = max(firsts, key=error_now) if len(firsts) > 1 else firsts[0]
    paths: list[tuple[int, tuple[Base, ...]]] = sorted((int(base != likeliest), (base,)) for base in firsts)
    seen: set[tuple[int, Base]] = set()
    while paths and len(seen) < _MOST_STEPS:
        cost, bases = heapq.heappop(paths)
        position, base = FRESH + len(bases) - 1, bases[-1]
        if (position, base) in seen:
            continue
        seen.add((position, base))
        if position == len(rows):
            if list(base) == stored["worst"]["choices"]:
                changes = [k for k in range(len(bases) - 1) if k == 0 or bases[k] != bases[k - 1]]
                return {str(FRESH + k): list(bases[k]) for k in changes}
            continue
        choices, matches = made(position, base)
        cost += 0 if matches else _MISMATCH
        error, largest = errors[position], max(errors[:position])
        if error == largest > 0 and choices != base:
            likely, unlikely = (choices, base) if error_now(choices) > error_now(base) else (base, choices)
            heapq.heappush(paths, (cost + 1, (*bases, unlikely)))
        else:
            likely = choices if error > largest else base
        heapq.heappush(paths, (cost, (*bases, likely)))
    raise InputError(
        f"rounds/{stored['index']:06}.json is damaged (its examples are not those of the seed {seed}); "
        "remove it to have it made again"
    )
