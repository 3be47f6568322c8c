"""Seeded inputs with structure: few rows, graphs, repeated eigenvalues, doubles, finite fields."""

from collections.abc import Iterable
from functools import partial
from itertools import product
from random import Random

from polyexact import PolyMatrix, RationalMatrix, StateSpace
from polyexact.rings._prime_field import PrimeField
from polyexact.rings._rationals import RATIONALS
from polyexact.values._internal import polymatrix_of

Coefficients = list[list[list[int]]]


def from_lists(rows: Coefficients, modulus: int | None = None) -> PolyMatrix:
    """From ascending coefficients. It skips the checks of the constructor, which take seconds on a million numbers."""
    ring = PrimeField(modulus) if modulus else RATIONALS
    return polymatrix_of((map(ring.poly, row) for row in rows), len(rows[0]), ring, "s")


def _drawn(rows: int, columns: int, degree: int, draw: partial[int]) -> Coefficients:
    def entry() -> list[int]:
        return [draw() for _ in range(degree + 1)]

    return [[entry() for _ in range(columns)] for _ in range(rows)]


def dense(rows: int, columns: int, degree: int, seed: int = 0, bound: int = 99) -> PolyMatrix:
    return from_lists(_drawn(rows, columns, degree, partial(Random(seed).randint, -bound, bound)))


def descriptor_pencil(n: int, seed: int = 0) -> PolyMatrix:
    """A dense pencil with one more column than rows."""
    return dense(n, n + 1, 1, seed, bound=9)


def finite_field(rows: int, columns: int, degree: int, p: int, seed: int = 0) -> PolyMatrix:
    return from_lists(_drawn(rows, columns, degree, partial(Random(seed).randrange, p)), p)


def bordered_identity(top: int, bottom: int, degree: int, p: int, seed: int = 0) -> PolyMatrix:
    """``[I, X; 0, Y]`` over GF(p), with ``top`` rows in X and a square Y."""
    border = _drawn(top + bottom, bottom, degree, partial(Random(seed).randrange, p))
    return from_lists([[[int(i == j)] for j in range(top)] + row for i, row in enumerate(border)], p)


def _characteristic(A: list[list[int]]) -> PolyMatrix:
    rows = [[[-a] for a in row] for row in A]
    for i, row in enumerate(rows):
        row[i].append(1)
    return from_lists(rows)


def _of_graph(order: int, edges: Iterable[tuple[int, int]]) -> PolyMatrix:
    """``sI - L`` for the Laplacian L."""
    laplacian = [[0] * order for _ in range(order)]
    for edge in edges:
        for here, there in (edge, edge[::-1]):
            laplacian[here][here] += 1
            laplacian[here][there] -= 1
    return _characteristic(laplacian)


def grid_laplacian(side: int) -> PolyMatrix:
    edges = []
    for line, step in product(range(side), range(side - 1)):
        edges.append((line * side + step, line * side + step + 1))
        edges.append((step * side + line, (step + 1) * side + line))
    return _of_graph(side**2, edges)


def hypercube_laplacian(dimension: int) -> PolyMatrix:
    corners = range(2**dimension)
    neighbours = ((corner, corner ^ 2**axis) for corner, axis in product(corners, range(dimension)))
    return _of_graph(len(corners), (edge for edge in neighbours if edge[0] < edge[1]))


def tree_laplacian(n: int, seed: int = 0) -> PolyMatrix:
    """Each vertex hangs from a random earlier one."""
    parent = Random(seed).randrange
    return _of_graph(n, ((child, parent(child)) for child in range(1, n)))


def jordan_blocks(n: int, seed: int = 0) -> PolyMatrix:
    """``sI - A``, where 5 n elementary similarities hide Jordan blocks of up to four rows at -1, 0 and 1."""
    random = Random(seed)
    diagonal: list[int] = []
    starts = set()
    while len(diagonal) < n:
        starts.add(len(diagonal))
        size = random.randint(1, 4)
        diagonal += [random.randint(-1, 1)] * size
    A = [[0] * n for _ in range(n)]
    for k in range(n):
        A[k][k] = diagonal[k]
        if k not in starts:
            A[k - 1][k] = 1
    for _ in range(5 * n):
        target, source = random.sample(range(n), 2)
        sign = random.choice((-1, 1))
        for k in range(n):
            A[target][k] += sign * A[source][k]
        for k in range(n):
            A[k][source] -= sign * A[k][target]
    return _characteristic(A)


def double_plant(n: int, inputs: int = 2, outputs: int = 2, seed: int = 0) -> StateSpace:
    """Standard normal doubles in A, B and C, and no feedthrough."""
    normal = partial(Random(seed).gauss, 0, 1)

    def block(rows: int, columns: int) -> list[list[float]]:
        return [[normal() for _ in range(columns)] for _ in range(rows)]

    return StateSpace(block(n, n), block(n, inputs), block(outputs, n))


def parametric_lags(rows: int = 2, columns: int = 3, parameters: int = 3, seed: int = 0) -> RationalMatrix:
    """Each entry has one zero and two poles, which move with the parameters a, b, ..."""
    random, names = Random(seed), list("abcdef"[:parameters])

    def entry() -> str:
        zero, slow, fast = (random.choice([*names, "1", "2"]) for _ in range(3))
        return f"(s + {zero})/((s + {slow} + 3)*(s + {fast} + 5))"

    return RationalMatrix([[entry() for _ in range(columns)] for _ in range(rows)], parameters=names)
