"""The blocks that the zero entries of a matrix leave, so that a proof pays for each block and not for the whole."""

from polyexact.values._internal import rows_of, submatrix
from polyexact.values._polymatrix import PolyMatrix


def _supports(A: PolyMatrix) -> list[int]:
    """For each row, a bit for each nonzero entry."""
    return [sum(1 << j for j, p in enumerate(row) if p) for row in rows_of(A)]


def triangular_blocks(A: PolyMatrix) -> list[PolyMatrix]:
    """The diagonal blocks of a square A, once one permutation of rows and columns has made it block triangular."""
    reach = [support | 1 << i for i, support in enumerate(_supports(A))]
    for k in range(len(reach)):  # Warshall's closure
        through = reach[k]
        reach = [reached | through if reached >> k & 1 else reached for reached in reach]
    # Two indices reach each other exactly if they reach the same set.
    classes: dict[int, list[int]] = {}
    for i, reached in enumerate(reach):
        classes.setdefault(reached, []).append(i)
    return [submatrix(A, indices, indices) for indices in classes.values()]


def diagonal_blocks(A: PolyMatrix) -> list[PolyMatrix]:
    """The nonzero blocks of A, once permutations of its rows and of its columns have made it block diagonal."""
    blocks: dict[int, list[int]] = {}
    for i, columns in enumerate(_supports(A)):
        rows = [i]
        for other in [other for other in blocks if other & columns]:
            rows += blocks.pop(other)
            columns |= other
        if columns:
            blocks[columns] = sorted(rows)
    width = A.shape[1]
    return [submatrix(A, rows, [j for j in range(width) if columns >> j & 1]) for columns, rows in blocks.items()]
