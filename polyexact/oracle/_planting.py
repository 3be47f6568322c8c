"""Matrices and plants with planted structure, as functions of a sequence of integer choices.

Hypothesis makes the choices in `polyexact.strategies`, and a seeded generator in a campaign. A choice nearer to zero
always gives something simpler.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from flint import fmpq, fmpq_poly

from polyexact.errors import InputError
from polyexact.oracle._inputs import Input, Packed, in_doubles, is_regular, mapped, packed
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import monic
from polyexact.values._internal import polymatrix_of
from polyexact.values._polymatrix import PolyMatrix, diagonal_like
from polyexact.values._polynomial import Polynomial, polynomial_like

Choose: TypeAlias = Callable[[int, int], int]  # an integer between these two, both included
Rows: TypeAlias = list[list[fmpq_poly]]

_FACTORS = [fmpq_poly(c) for c in ([0, 1], [1, 1], [-1, 1], [2, 1], [-1, 2], [1, 0, 1], [2, 2, 1], [-2, 0, 1], [-3, 1])]
_REALISTIC_SIZE = 12
_LARGEST_BITS = 12  # mixing stops short of larger coefficients, so that everything stays exact in doubles
_ZERO, _ONE = fmpq_poly(), fmpq_poly([1])


@dataclass(frozen=True)
class Dials:
    """``size`` bounds the rows and columns (for a plant, the states of each kind) and ``degree`` the degree.

    ``scaling=k`` multiplies rows and columns by powers of two up to ``2^k``, and the variable up to ``2^(k/4)``.
    ``nearness=k`` perturbs the coefficients by ``2^-k``, which leaves the planted structure just out of reach.
    ``decimal=True`` scales rows and the variable by tenths, which doubles do not hold exactly.
    ``data`` is ``"integer"``, ``"realistic"`` or ``"all"``. ``regular=True`` keeps to square, nonsingular matrices, and
    to plants whose system matrix is one.
    """

    size: int = 4
    degree: int = 3
    scaling: int = 0
    nearness: int | None = None
    square: bool = False
    decimal: bool = False
    data: str = "integer"
    regular: bool = False

    def __post_init__(self) -> None:
        for name, low, high in (("size", 1, 100), ("degree", 0, 100), ("scaling", 0, 200), ("nearness", 1, 52)):
            value = getattr(self, name)
            if not ((isinstance(value, int) and low <= value <= high) or (value is None and name == "nearness")):
                raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
        if self.data not in ("integer", "realistic", "all"):
            raise InputError(f"data must be integer, realistic or all, not {self.data!r}")

    @property
    def is_square(self) -> bool:
        return self.square or self.regular


def dials_of(options: dict[str, Any]) -> Dials:
    """The dials that a caller's keywords ask for. Models need more room than small integers do."""
    is_integer = options.get("data", "integer") == "integer"
    return Dials(**(options if is_integer else {"size": _REALISTIC_SIZE} | options))


@dataclass(frozen=True)
class Planted:
    """``value`` is exact in doubles. The planted facts are those of ``intended``; one that was not planted is None.

    The two are the same matrix or plant for integer data, unless ``nearness`` or ``decimal`` was dialled.
    ``family`` is ``"integer"``, or that of realistic data.
    """

    value: Any
    intended: Any
    rank: int | None = None
    invariant_factors: tuple[Polynomial, ...] | None = None
    left_indices: tuple[int, ...] | None = None
    right_indices: tuple[int, ...] | None = None
    divisor: PolyMatrix | None = None
    minimal_order: int | None = None
    family: str = "integer"

    def to_numpy(self) -> Any:
        """The coefficient array of ``value``, or its A, B, C and D."""
        return self.value.to_numpy()


Recipe: TypeAlias = Callable[[Choose, Dials], Planted]


def _matrix(rows: Sequence[Sequence[fmpq_poly]], columns: int) -> PolyMatrix:
    return polymatrix_of(rows, columns, RATIONALS, "s")


def _shape(choose: Choose, dials: Dials) -> tuple[int, int]:
    m = choose(1, dials.size)
    return m, m if dials.is_square else choose(1, dials.size)


def _random(choose: Choose, m: int, n: int, degree: int, bound: int) -> Rows:
    return [[fmpq_poly([choose(-bound, bound) for _ in range(degree + 1)]) for _ in range(n)] for _ in range(m)]


def _transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows)]


def mixed(choose: Choose, rows: Rows, degree: int, step: int) -> Rows:
    """After elementary row operations with multipliers of degree ``step``, as far as ``degree`` allows."""
    rows, m = list(rows), len(rows)
    for _ in range(choose(0, 3 * m) if m > 1 else 0):
        i = choose(0, m - 1)
        j, q = (i + choose(1, m - 1)) % m, _random(choose, 1, 1, choose(0, step), 2)[0][0]
        row = [x + q * y for x, y in zip(rows[i], rows[j])]
        if all(p.degree() <= degree and p.numer().height_bits() <= _LARGEST_BITS for p in row):
            rows[i], rows[j] = rows[j], row
    return rows


def _mixed_on_both_sides(choose: Choose, rows: Rows, degree: int, step: int) -> Rows:
    return mixed(choose, _transposed(mixed(choose, _transposed(rows), degree, step)), degree, step)


def _chain(choose: Choose, length: int, degree: int) -> list[fmpq_poly]:
    """Polynomials that each divide the next."""
    chain, f = [], _ONE
    for _ in range(length):
        for _ in range(choose(0, 2)):
            factor = _FACTORS[choose(0, len(_FACTORS) - 1)] ** choose(1, 2)
            f = f * factor if f.degree() + factor.degree() <= degree and f.numer().height_bits() < 8 else f
        chain.append(f)
    return chain


def _diagonal(entries: Sequence[fmpq_poly], m: int, n: int) -> Rows:
    return [[entries[i] if i == j < len(entries) else _ZERO for j in range(n)] for i in range(m)]


def scales(choose: Choose, dials: Dials, count: int, bound: int, tenths: bool = False) -> list[Any]:
    powers = [fmpq(2) ** choose(-bound, bound) if bound else fmpq(1) for _ in range(count)]
    return [x * fmpq(10 + choose(-9, 9), 10) for x in powers] if tenths and dials.decimal else powers


def _scaled(rows: Rows, left: Sequence[Any], right: Sequence[Any], t: Any = 1) -> PolyMatrix:
    variable = fmpq_poly([0, t])
    return _matrix([[p(variable) * (a * b) for p, b in zip(row, right)] for row, a in zip(rows, left)], len(right))


def _nudged(choose: Choose, rows: Rows, dials: Dials) -> Rows:
    if dials.nearness is None:
        return rows
    step = fmpq(2) ** -dials.nearness
    return [[p + step * fmpq_poly([choose(-1, 1) for _ in range(p.length() or 1)]) for p in row] for row in rows]


def _finished(
    choose: Choose, dials: Dials, rows: Rows, factors: list[fmpq_poly] | None, divisor: Rows | None = None
) -> Planted:
    left, right = (
        scales(choose, dials, len(rows), dials.scaling, True),
        scales(choose, dials, len(rows[0]), dials.scaling),
    )
    (t,) = scales(choose, dials, 1, dials.scaling // 4, True)
    intended = value = _scaled(rows, left, right, t)
    if dials.nearness is not None or dials.decimal:
        value = in_doubles(_scaled(_nudged(choose, rows, dials), left, right, t))
    if factors is None:
        return Planted(value, intended)
    moved = tuple(polynomial_like(value, monic(f(fmpq_poly([0, t])))) for f in factors)
    common = None if divisor is None else _scaled(divisor, [1] * len(divisor), right, t)
    return Planted(value, intended, len(factors), moved, divisor=common)


def dense(choose: Choose, dials: Dials) -> Planted:
    rows = _random(choose, *_shape(choose, dials), choose(0, dials.degree), (1, 3, 9)[choose(0, 2)])
    return _finished(choose, dials, rows, None)


def smith_form(choose: Choose, dials: Dials, rank: int | None = None) -> Planted:
    m, n = (max(size, rank or 0) for size in _shape(choose, dials))
    if dials.regular:
        m = n = rank = rank or m
    elif rank is None:
        rank = min(m, n) - choose(0, min(m, n)) * choose(0, 1)
    factors = _chain(choose, rank, dials.degree)
    return _finished(choose, dials, _mixed_on_both_sides(choose, _diagonal(factors, m, n), dials.degree, 1), factors)


def minimal_indices(choose: Choose, dials: Dials) -> Planted:
    """Blocks ``[1, s^k]`` and their transposes beside a Smith form, mixed by constants, which keep the indices."""
    m, n = _shape(choose, dials)
    rank = m if dials.regular else choose(0, min(m, n))
    # Each surplus row or column is tied to a pivot of its own, or is zero.
    free, surplus = list(range(rank)), []
    for left, line in [(True, i) for i in range(rank, m)] + [(False, j) for j in range(rank, n)]:
        index = choose(0, dials.degree) if free else 0
        surplus.append((left, line, index, free.pop(0) if index else None))
    factors = [_ONE] * (rank - len(free)) + _chain(choose, len(free), dials.degree)
    rows = _diagonal(factors, m, n)
    for left, line, index, pivot in surplus:
        if pivot is not None:
            i, j = (line, pivot) if left else (pivot, line)
            rows[i][j] = _random(choose, 1, 1, index - 1, 2)[0][0] + _ONE.left_shift(index)
    above, beside = (tuple(sorted(k for left, _, k, _ in surplus if left == side)) for side in (True, False))
    planted = _finished(choose, dials, _mixed_on_both_sides(choose, rows, dials.degree, 0), factors)
    return replace(planted, left_indices=above, right_indices=beside)


def common_divisor(choose: Choose, dials: Dials) -> Planted:
    m, n = _shape(choose, dials)
    lost = 0 if dials.regular else choose(0, 1) * choose(0, min(m, n) - 1)
    factors = _chain(choose, min(m, n) - lost, dials.degree)
    divisor = _mixed_on_both_sides(choose, _diagonal(factors, len(factors), n), dials.degree, 1)
    rows = mixed(choose, divisor + [[_ZERO] * n] * (m - len(factors)), dials.degree, 2)
    return _finished(choose, dials, rows, factors, divisor)


def hidden_modes(choose: Choose, dials: Dials) -> Planted:
    """Kalman's decomposition in other coordinates. The first input and output alone keep its minimal part minimal."""
    order, unreached, unseen = choose(1, dials.size), choose(0, dials.size // 2), choose(0, dials.size // 2)
    (p, m), n = _shape(choose, replace(dials, size=min(dials.size, 3))), order + unreached + unseen
    M = _random(choose, n + p, n + m, 0, choose(1, 3))  # [A, B; C, D], with the minimal states first
    minimal, sources, sinks = range(order), range(order, order + unreached), range(order + unreached, n)
    for i in minimal:
        M[i][i + 1 : order] = ([_ONE] + [_ZERO] * order)[: order - i - 1]
        M[i][n], M[n][i] = _ONE * (i == order - 1), _ONE * (i == 0)
    proper = choose(0, 1)
    for i in range(n + p):
        for j in range(n + m):
            if (
                (i in sources and j not in sources)
                or (j in sinks and i not in sinks)
                or (min(i, j) >= n and not proper)
            ):
                M[i][j] = _ZERO
    for _ in range(choose(0, 2 * n) if n > 1 else 0):
        i = choose(0, n - 1)
        j, q = (i + choose(1, n - 1)) % n, choose(-1, 1)
        moved = [list(row) for row in M]
        moved[i] = [x + q * y for x, y in zip(M[i], M[j])]
        for row in moved:
            row[j] = row[j] - q * row[i]
        M = moved if all(x.numer().height_bits() <= _LARGEST_BITS // 2 for row in moved for x in row) else M
    states, (t,) = scales(choose, dials, n, dials.scaling), scales(choose, dials, 1, dials.scaling // 4, True)
    left = [x * t for x in states] + scales(choose, dials, p, dials.scaling, True)
    right = [1 / x for x in states] + scales(choose, dials, m, dials.scaling)

    value = in_doubles(_scaled(_nudged(choose, M, dials), left, right))
    return Planted(Packed(value, n).unpacked(), Packed(_scaled(M, left, right), n).unpacked(), minimal_order=order)


def any_matrix(choose: Choose, dials: Dials) -> Planted:
    recipes: Sequence[Recipe] = (dense, smith_form, minimal_indices, common_divisor)
    return recipes[choose(0, 3)](choose, dials)


def made_regular(case: Planted, dials: Dials) -> Planted:
    """If the dial asks for it. What is singular by chance gets a multiple of I added, for a plant to its D."""

    def shifted(X: Input, step: int) -> Input:
        whole = packed(X)
        states, size = whole.states or 0, whole.matrix.shape[0]
        identity = diagonal_like(whole.matrix, [_ZERO] * states + [_ONE * step] * (size - states))
        return mapped(X, lambda M: M + identity)

    step = 1
    while dials.regular and not (is_regular(case.intended) and is_regular(case.value)):
        value = mapped(shifted(case.value, step), in_doubles)
        case = Planted(value, shifted(case.intended, step), minimal_order=case.minimal_order, family=case.family)
        step *= 16  # a small one is lost in the rounding of large entries
    return case
