"""What the zero entries alone say: the blocks into which permutations split a matrix."""

from typing import NamedTuple

from polyexact.values._internal import rows_of
from polyexact.values._polymatrix import PolyMatrix


class Block(NamedTuple):
    rows: list[int]
    columns: list[int]


def supports(A: PolyMatrix) -> list[list[int]]:
    """The columns of each row's nonzero entries."""
    return [[j for j, p in enumerate(row) if p] for row in rows_of(A)]


def connected_blocks(support: list[list[int]]) -> list[Block]:
    """The blocks of a block diagonal form. Zero rows and columns are in none."""
    meeting: dict[int, list[int]] = {}
    for i, columns in enumerate(support):
        for j in columns:
            meeting.setdefault(j, []).append(i)
    blocks, seen = [], set()
    for start in range(len(support)):
        if start in seen or not support[start]:
            continue
        rows, columns = [start], []
        seen.add(start)
        for i in rows:  # which grows as the search goes on
            for j in support[i]:
                if j in meeting:
                    columns.append(j)
                    reached = [k for k in meeting.pop(j) if k not in seen]
                    seen.update(reached)
                    rows += reached
        blocks.append(Block(sorted(rows), sorted(columns)))
    return blocks


def triangular_blocks(support: list[list[int]]) -> list[Block] | None:
    """The diagonal blocks of the finest block triangular form of a square matrix; None if its zeros make it singular.

    Rows are paired with columns so that the diagonal has no zero. Two rows share a block if each leads to the other.
    """
    owners = _matching(support)
    if owners is None:
        return None
    reach = [sum(1 << owners[j] for j in columns) for columns in support]
    for k in range(len(support)):  # Warshall's closure, on sets of bits
        bit, onward = 1 << k, reach[k]
        reach = [found | onward if found & bit else found for found in reach]
    blocks: dict[int, Block] = {}
    for j, i in sorted(owners.items()):
        block = blocks.setdefault(reach[i], Block([], []))
        block.rows.append(i)
        block.columns.append(j)
    return list(blocks.values())


def _matching(support: list[list[int]]) -> dict[int, int] | None:
    """A row for each column, with a nonzero entry there, by shortest augmenting paths."""
    owners = {i: i for i, columns in enumerate(support) if i in columns}
    places = dict(owners)
    for start in range(len(support)):
        if start in places:
            continue
        reached_from: dict[int, int] = {}
        rows, free = [start], None
        for i in rows:  # which grows as the search goes on
            fresh = [j for j in support[i] if j not in reached_from]
            reached_from.update(dict.fromkeys(fresh, i))
            free = next((j for j in fresh if j not in owners), None)
            if free is not None:
                break
            rows += [owners[j] for j in fresh]
        if free is None:
            return None
        while free is not None:
            i = owners[free] = reached_from[free]
            places[i], free = free, places.get(i)
    return owners


def sign_of(blocks: list[Block]) -> int:
    """The sign by which a determinant differs from the product of those of its diagonal blocks."""
    onward = {i: j for block in blocks for i, j in zip(*block)}
    sign = 1
    while onward:
        start, place = onward.popitem()
        while place != start:
            place, sign = onward.pop(place), -sign
    return sign
