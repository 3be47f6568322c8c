"""What befalls exact structure on its way into a file: other coordinates, stray entries, lost digits and other units.

Each step takes a `Planted` and gives one. Its planted facts stay those of ``intended``.
"""

from dataclasses import replace
from random import Random

from flint import fmpq, fmpq_mat, fmpq_poly

from polyexact.oracle._inputs import exact_double, in_doubles, mapped, packed
from polyexact.oracle._models import diagonal, matrix
from polyexact.oracle._planting import Choose, Dials, Planted, scales
from polyexact.rings._numbers import to_float
from polyexact.values._blocks import block_diagonal
from polyexact.values._internal import map_entries, rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix

_REFLECTIONS = 2
_STRAY_DECADES = 17, 60
_DIGITS = 4, 6


def stream(choose: Choose) -> Choose:
    """Any number of choices for the price of one, for what has a choice in each entry. The simplest gives zeros."""
    seed = choose(0, 2**16)
    return Random(seed).randint if seed else lambda low, high: min(max(0, low), high)


def _orthogonal(draw: Choose, n: int) -> fmpq_mat:
    """Reflections in integer vectors are rational, so the planted structure survives them exactly."""
    Q = fmpq_mat([[int(i == j) for j in range(n)] for i in range(n)])
    for _ in range(_REFLECTIONS):
        v = fmpq_mat([[draw(-9, 9)] for _ in range(n)])
        if square := (v.transpose() * v)[0, 0]:
            Q -= (Q * v) * v.transpose() * (2 / square)
    return Q


def _transform(draw: Choose, n: int, condition: int) -> fmpq_mat:
    if condition == 1:
        return _orthogonal(draw, n)
    stretches = [1, *(draw(1, condition) for _ in range(n - 2)), condition][:n]
    stretch = fmpq_mat([[x * (i == j) for j in range(n)] for i, x in enumerate(stretches)])
    return _orthogonal(draw, n) * stretch * _orthogonal(draw, n)


def _transformed(case: Planted, left: PolyMatrix, right: PolyMatrix) -> Planted:
    def move(M: PolyMatrix) -> PolyMatrix:
        return with_rows(M, rows_of(with_rows(M, rows_of(left), left.shape[1]) @ M @ with_rows(M, rows_of(right))))

    intended = mapped(case.intended, move)
    value = intended if case.value == case.intended else mapped(case.value, move)
    divisor = None if case.divisor is None else case.divisor @ right
    return replace(case, value=value, intended=intended, divisor=divisor)


def in_other_coordinates(choose: Choose, case: Planted) -> Planted:
    """Orthogonal ones, or ones of condition 10 or 100. Of a plant, only those of the states change."""
    condition, draw, whole = (1, 1, 10, 100)[choose(0, 3)], stream(choose), packed(case.intended)
    if whole.states is None:
        left, right = _transform(draw, whole.matrix.shape[0], condition), _transform(draw, whole.matrix.shape[1], 1)
        return _transformed(case, matrix(left.tolist()), matrix(right.tolist()))
    T = _transform(draw, whole.states, condition)
    outputs, inputs = (diagonal([1] * count) for count in case.intended.shape)
    return _transformed(
        case, block_diagonal(matrix(T.tolist()), outputs), block_diagonal(matrix(T.inv().tolist()), inputs)
    )


def in_other_units(choose: Choose, dials: Dials, case: Planted) -> Planted:
    """By the dials ``scaling`` and ``decimal``."""
    whole = packed(case.intended)
    (m, n), states = whole.matrix.shape, whole.states or 0
    left, right = scales(choose, dials, m, dials.scaling, True), scales(choose, dials, n - states, dials.scaling)
    return _transformed(case, diagonal(left), diagonal([1 / x for x in left[:states]] + right))


def nudged(choose: Choose, nearness: int, case: Planted) -> Planted:
    """Each coefficient moves by up to ``2^-nearness`` of itself."""
    draw, step = stream(choose), fmpq(1, 2**nearness)

    def nudge(p: fmpq_poly) -> fmpq_poly:
        return fmpq_poly([c + c * step * draw(-1, 1) for c in p.coeffs()])

    return replace(case, value=mapped(case.value, lambda M: map_entries(M, nudge)))


def with_strays(choose: Choose, case: Planted) -> Planted:
    """Tiny entries where zeros would be: one, a few or all. A line of zeros has no scale, so it gets none."""
    whole = packed(case.value)
    M, size = whole.matrix, fmpq(1, 10 ** choose(*_STRAY_DECADES))
    rows = [list(row) for row in rows_of(M)]
    places = [
        (i, j, k)
        for i, row in enumerate(rows)
        for j, p in enumerate(row)
        for k in range(min(M.row_degrees[i], M.column_degrees[j]) + 1)
        if not p[k]
    ]
    count, draw = (1, 3, M.shape[0], len(places))[choose(0, 3)], stream(choose)
    for _ in range(min(count, len(places))):
        i, j, k = places.pop(draw(0, len(places) - 1))
        rows[i][j] = rows[i][j] + fmpq_poly([size * draw(1, 9) * (-1) ** draw(0, 1)]).left_shift(k)
    return replace(case, value=whole.holding(with_rows(M, rows)).unpacked())


def to_digits(x: fmpq, digits: int) -> fmpq:
    """The double that is read back after x is printed with so many significant digits."""
    return exact_double(float(f"{to_float(x):.{digits - 1}e}"))


def as_printed(choose: Choose, case: Planted) -> Planted:
    digits = choose(*_DIGITS)

    def cut(p: fmpq_poly) -> fmpq_poly:
        return fmpq_poly([to_digits(c, digits) for c in p.coeffs()])

    return replace(case, value=mapped(case.value, lambda M: map_entries(M, cut)))


def as_doubles(case: Planted) -> Planted:
    return replace(case, value=mapped(case.value, in_doubles))
