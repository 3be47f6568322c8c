"""Quick checks for answers that no peer gives. Each takes the operands, then the answer as the worker lays it out.

They work on FLINT's polynomials and on images, apart from the routes that they check.
"""

from functools import reduce
from itertools import combinations
from random import Random
from typing import Any

from flint import nmod_mat, nmod_poly

import polyexact as px
from polyexact.values._internal import rows_of

_PRIME = 2**61 - 1
_POINTS = (314159265358979, 271828182845904, 161803398874989)


def _dot(row: Any, column: Any) -> Any:
    return sum(p * q for p, q in zip(row, column))


def _annihilates(K: px.PolyMatrix, columns: Any) -> bool:
    return not any(_dot(row, column) for row in rows_of(K) for column in columns)


def kernel_vector(A: px.PolyMatrix, K: px.PolyMatrix) -> bool:
    """For a kernel of one dimension."""
    content = reduce(lambda p, q: p.gcd(q), rows_of(K)[0])
    return K.shape[0] == 1 and _annihilates(K, rows_of(A)) and content.degree() == 0


def parametric_kernel(G: px.RationalMatrix, K: px.PolyMatrix) -> bool:
    """At one value of the parameters."""
    values = dict(zip(G.parameters, (101, 1009, 10007, 100003, 1000003, 10000019)))
    return px.is_right_kernel(K.subs(values).T, G.subs(values))


def generic_left_kernel(A: px.PolyMatrix, K: px.PolyMatrix) -> bool:
    """For a matrix whose maximal minors are coprime and have the highest degree that they can."""
    m, n = A.shape
    fits = K.shape[0] == m - n and sum(K.row_degrees) == n * A.degree
    return fits and px.is_popov(K) and _annihilates(K, rows_of(A.T))


def two_column_popov(A: px.PolyMatrix, R: px.PolyMatrix) -> bool:
    """R divides A, and its determinant is the gcd of the minors."""
    (a, b), (c, d) = rows_of(R)[:2]
    det = a * d - b * c
    minors = (upper[0] * lower[1] - upper[1] * lower[0] for upper, lower in combinations(rows_of(A), 2))
    divides = not any((x * d - y * c) % det or (y * a - x * b) % det for x, y in rows_of(A))
    return px.is_popov(R) and divides and reduce(lambda p, q: p.gcd(q), minors).degree() == det.degree()


def _irreducible(p: int) -> Any:
    """The modulus of a field of at least 2^30 elements."""
    random, degree = Random(0), -(-30 // (p.bit_length() - 1))
    while True:
        f = nmod_poly([random.randrange(p) for _ in range(degree)] + [1], p)
        if f.factor()[1] == [(f, 1)]:
            return f


def _rank_and_det(A: px.PolyMatrix, f: Any) -> tuple[int, Any]:
    """Of a square matrix modulo f, by Gaussian elimination."""
    rows, rank, det = [[p % f for p in row] for row in rows_of(A)], 0, f**0
    for _ in range(A.shape[1]):
        place = next((i for i, row in enumerate(rows) if row[0]), None)
        if place is None:
            rows, det = [row[1:] for row in rows], 0 * f
            continue
        pivot, *tail = rows.pop(place)
        rank, det = rank + 1, det * pivot * (-1) ** place % f
        inverse = pivot.xgcd(f)[1]
        tail = [p * inverse % f for p in tail]
        rows = [[(p - row[0] * q) % f for p, q in zip(row[1:], tail)] for row in rows]
    return rank, det


def finite_rank(A: px.PolyMatrix, answer: px.PolyMatrix) -> bool:
    """The answer is ``s^rank``."""
    return _rank_and_det(A, _irreducible(A.modulus))[0] == answer.degree


def finite_det(A: px.PolyMatrix, answer: px.PolyMatrix) -> bool:
    f = _irreducible(A.modulus)
    return _rank_and_det(A, f)[1] == rows_of(answer)[0][0] % f


def finite_product(A: px.PolyMatrix, B: px.PolyMatrix, C: px.PolyMatrix) -> bool:
    """Freivalds's test, with a vector of polynomials so that GF(2) has enough of them."""
    random, p = Random(0), A.modulus
    vector = [nmod_poly([random.randrange(p) for _ in range(30)], p) for _ in range(B.shape[1])]
    middle = [_dot(row, vector) for row in rows_of(B)]
    return [_dot(row, middle) for row in rows_of(A)] == [_dot(row, vector) for row in rows_of(C)]


def _value(p: Any, point: int) -> int:
    return int(nmod_poly(p.numer(), _PRIME)(point) / int(p.denom() % _PRIME))


def _image(A: px.PolyMatrix, point: int = 0) -> Any:
    return nmod_mat(*A.shape, [_value(p, point) if p else 0 for row in rows_of(A) for p in row], _PRIME)


def _is_monic_det(p: Any, pencil: px.PolyMatrix) -> bool:
    ratios = {int(_image(pencil, point).det() / _value(p, point)) for point in _POINTS}
    return p.leading_coefficient() == 1 and len(ratios) == 1 and 0 not in ratios


def characteristic(pencil: px.PolyMatrix, answer: px.PolyMatrix) -> bool:
    """The invariant factors multiply to the determinant."""
    return _is_monic_det(reduce(lambda p, q: p * q, (p for row in rows_of(answer) for p in row if p)), pencil)


def poles(plant: px.StateSpace, answer: px.PolyMatrix) -> bool:
    return _is_monic_det(rows_of(answer)[0][0], px.characteristic_matrix(plant))


def zeros(plant: px.StateSpace, answer: px.PolyMatrix) -> bool:
    """For a square plant of full rank."""
    return _is_monic_det(rows_of(answer)[0][-1], px.system_matrix(plant))


def _reachable(plant: px.StateSpace) -> int:
    A, block = _image(plant.A.T), _image(plant.B.T)
    rows = []
    for _ in range(plant.order):
        rows += block.tolist()
        block *= A
    return nmod_mat(rows, _PRIME).rank()


def analysis(plant: px.StateSpace, answer: px.PolyMatrix) -> bool:
    """The answer is the poles, the uncontrollable and the unobservable modes, and the zeros."""
    hidden = [plant.order - _reachable(system) for system in (plant, plant.T)]
    return poles(plant, answer) and zeros(plant, answer) and hidden == [p.degree() for p in rows_of(answer)[0][1:3]]
