"""The families of realistic data. Each has a recipe for matrices and one for plants, as in `_planting`."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from itertools import count
from typing import NamedTuple, TypeAlias

from flint import fmpq

from polyexact.oracle import _models as models
from polyexact.oracle._disguises import (
    as_doubles,
    as_printed,
    in_other_coordinates,
    in_other_units,
    nudged,
    stream,
    with_strays,
)
from polyexact.oracle._inputs import Input, in_doubles, mapped
from polyexact.oracle._models import S, banded, diagonal, matrix, times
from polyexact.oracle._planting import (
    Choose,
    Dials,
    Planted,
    Recipe,
    common_divisor,
    hidden_modes,
    made_regular,
    minimal_indices,
    mixed,
    smith_form,
)
from polyexact.rings._numbers import from_decimal
from polyexact.systems._fractions import transfer_matrix
from polyexact.systems._plants import characteristic_matrix, system_matrix
from polyexact.values._blocks import block_diagonal
from polyexact.values._internal import rows_of
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace

Model: TypeAlias = Callable[[Choose, Dials], StateSpace]

_OWN_CHOICES = 60  # a large planted matrix takes thousands, which is too many to shrink
_MOST_SPREAD = 12  # zeros, which eight decades keep well apart


def _exactly(X: Input) -> Planted:
    return Planted(X, X)


def _in_doubles_alone(X: Input) -> Planted:
    """For what has no exact structure that rounding could spoil."""
    return _exactly(mapped(X, in_doubles))


def _minimal(model: Model, choose: Choose, dials: Dials) -> Planted:
    system = model(choose, dials)
    return Planted(system, system, minimal_order=system.order)


def _perhaps_moved(choose: Choose, case: Planted) -> Planted:
    return in_other_coordinates(choose, case) if choose(0, 1) else case


def _pencil(model: Model, choose: Choose, dials: Dials) -> PolyMatrix:
    """``sI - A``, the system matrix or ``[sI - A, B]`` of a plant."""
    ports = min(dials.size // 2, models.MOST_PORTS)
    form = choose(0, 1 if dials.is_square else 2) if ports > 1 else 0
    system = model(choose, replace(dials, size=dials.size - ports) if form else dials)
    if form == 0:
        return characteristic_matrix(system)
    return system_matrix(system)[: dials.size, : dials.size] if form == 1 else system_matrix(system)[: system.order]


# Planted structure, disguised


def planted(recipe: Recipe, choose: Choose, dials: Dials) -> Planted:
    """In small integers. Past the first choices, the rest come from one."""
    made, rest = count(), stream(choose)

    def draw(low: int, high: int) -> int:
        return choose(low, high) if next(made) < _OWN_CHOICES else rest(low, high)

    return recipe(draw, replace(dials, scaling=0, nearness=None, decimal=False))


def _planted_matrix(choose: Choose, dials: Dials) -> Planted:
    recipes: tuple[Recipe, ...] = (smith_form, minimal_indices, common_divisor)
    return planted(recipes[choose(0, 2)], choose, dials)


def _planted_plant(choose: Choose, dials: Dials) -> Planted:
    """The hidden modes may double the order."""
    return planted(hidden_modes, choose, replace(dials, size=max(dials.size // 2, 1)))


def _rotated(recipe: Recipe, choose: Choose, dials: Dials) -> Planted:
    return in_other_coordinates(choose, recipe(choose, dials))


def _one_of(*recipes: Recipe) -> Recipe:
    return lambda choose, dials: recipes[choose(0, len(recipes) - 1)](choose, dials)


def _strayed(recipe: Recipe, choose: Choose, dials: Dials) -> Planted:
    return with_strays(choose, recipe(choose, dials))


def _printed(recipe: Recipe, choose: Choose, dials: Dials) -> Planted:
    return as_printed(choose, _rotated(recipe, choose, dials))


def _sparse_matrix(choose: Choose, dials: Dials) -> Planted:
    """A dominant diagonal with bands beside it, or its characteristic matrix."""
    n = choose(1, dials.size)
    bands = {offset: [choose(-1, 1)] * n for offset in (1, -1, 1 - n) if offset}
    if choose(0, 1):
        return _exactly(banded(n, bands | {0: [S + choose(0, 3)] * n}))
    return _exactly(banded(n, bands | {0: [choose(3, 5)] * n}))


# Decaying entries


def _decaying(choose: Choose, n: int) -> PolyMatrix:
    """A Gaussian kernel, or the exponential of a banded matrix. Both are well conditioned."""
    if choose(0, 1):
        draw, step = stream(choose), fmpq(1, 10 ** choose(1, 4))
        bands = {offset: [step * draw(1, 3) for _ in range(n)] for offset in (1, -1)}
        return models.exponential(banded(n, bands | {0: [step * draw(-3, 3) for _ in range(n)]}))
    width = choose(3, 20) / 10
    heights = [models.flushed(from_decimal(f"{math.exp(-((k / width) ** 2)):.12e}")) for k in range(n)]
    return matrix([[heights[abs(i - j)] for j in range(n)] for i in range(n)])


def _decaying_matrix(choose: Choose, dials: Dials) -> Planted:
    n = choose(1, dials.size)
    K, degree = _decaying(choose, n), choose(0, 2)
    return _in_doubles_alone(diagonal([S**degree] * n) - K if degree else K)


def _decaying_plant(choose: Choose, dials: Dials) -> Planted:
    """Each sensor sits with an actuator. Far apart, the zeros would rest on the tiny entries alone."""
    system = models.with_ports(choose, dials, _decaying(choose, choose(1, dials.size)))
    return _in_doubles_alone(models.plant(system.A, system.B, system.B.T))


# Models


def _sampled_matrix(choose: Choose, dials: Dials) -> Planted:
    return _in_doubles_alone(_pencil(models.sampled, choose, dials))


def _sampled_plant(choose: Choose, dials: Dials) -> Planted:
    return _in_doubles_alone(models.sampled(choose, dials))


def _physical_matrix(choose: Choose, dials: Dials) -> Planted:
    if choose(0, 1):
        return _exactly(_pencil(models.physical, choose, dials))
    masses, damping, stiffness = models.chain(choose, choose(1, dials.size))
    return _exactly(times(diagonal(masses), S**2) + times(damping, S) + stiffness)


def _filter_matrix(choose: Choose, dials: Dials) -> Planted:
    """The denominator, alone or with the numerator."""
    design = models.low_pass(choose, dials)
    numerator, denominator = design.fraction()
    form = 0 if dials.is_square or dials.size == 1 else choose(0, 2)
    rows = ([[denominator]], [[denominator], [numerator]], [[denominator, numerator]])[form]
    return _exactly(matrix(rows, variable="z" if design.is_digital else "s"))


def _connection_plant(choose: Choose, dials: Dials) -> Planted:
    if dials.size == 1:
        return _minimal(models.rod, choose, dials)
    system, order = models.connection(choose, dials)
    return Planted(system, system, minimal_order=order)


def _connection_matrix(choose: Choose, dials: Dials) -> Planted:
    """A pencil of the connection, or its numerator and denominator before they cancel."""
    if dials.is_square or dials.size == 1 or choose(0, 1):
        return _exactly(_pencil(lambda *given: _connection_plant(*given).intended, choose, dials))
    system, _ = models.connection(choose, dials)
    ((top, bottom),) = rows_of(transfer_matrix(system))[0]
    denominator = models.characteristic_polynomial(system.A)
    return _exactly(matrix([[top * (denominator // bottom)], [denominator]]))


def _unimodular(choose: Choose, n: int, degree: int) -> PolyMatrix:
    return matrix(mixed(choose, [list(row) for row in rows_of(diagonal([1] * n))], degree, degree))


def _spread_matrix(choose: Choose, dials: Dials) -> Planted:
    """Zeros far apart on a diagonal, mixed by constants on the left and by polynomials on the right."""
    n = choose(1, min(dials.size, _MOST_SPREAD // 2))
    degrees = [choose(1, max(min(dials.degree, _MOST_SPREAD // n), 1)) for _ in range(n)]
    roots = models.spread_roots(choose, sum(degrees))
    core = diagonal([models.product_of([roots.pop() for _ in range(degree)]) for degree in degrees])
    return _exactly(_unimodular(choose, n, 0) @ core @ _unimodular(choose, n, choose(0, 2)))


def _kronecker_block(choose: Choose, dials: Dials, room: int) -> PolyMatrix:
    """A Jordan block at a finite point or at infinity, or a chain with one line too many."""
    size, kind = room - choose(0, room - 1), choose(0, 1 if dials.regular or room < 3 else 2)
    if kind == 0:
        return banded(size, {0: [S + choose(-2, 2)] * size, 1: [-1] * size})
    if kind == 1 or size < 3:
        return banded(size, {0: [1] * size, 1: [S] * size})
    if not dials.square:
        wide = banded(size, {0: [S] * size, 1: [-1] * size})[:-1]
        return wide.T if choose(0, 1) else wide
    index = choose(1, size - 2)
    first, second = (banded(k, {0: [S] * k, 1: [-1] * k})[:-1] for k in (index + 1, size - index))
    return block_diagonal(first, second.T)


def _jordan_matrix(choose: Choose, dials: Dials) -> Planted:
    room = choose(1, dials.size)
    blocks: list[PolyMatrix] = []
    while room and len(blocks) < 3:
        blocks.append(_kronecker_block(choose, dials, room))
        room -= max(blocks[-1].shape)
    return _perhaps_moved(choose, _exactly(reduce(block_diagonal, blocks)))


def _jordan_plant(choose: Choose, dials: Dials) -> Planted:
    return _perhaps_moved(choose, _minimal(models.integrator_chains, choose, dials))


_physical_plant = partial(_minimal, models.physical)


class Family(NamedTuple):
    matrix: Recipe
    plant: Recipe


FAMILIES = {
    "rotated": Family(partial(_rotated, _planted_matrix), partial(_rotated, _planted_plant)),
    "stray": Family(
        partial(_strayed, _one_of(_sparse_matrix, _physical_matrix, _planted_matrix)),
        partial(_strayed, _one_of(_physical_plant, partial(_minimal, models.integrator_chains), _planted_plant)),
    ),
    "decaying": Family(_decaying_matrix, _decaying_plant),
    "sampled": Family(_sampled_matrix, _sampled_plant),
    "physical": Family(_physical_matrix, _physical_plant),
    "filter": Family(_filter_matrix, partial(_minimal, models.filter_plant)),
    "connection": Family(_connection_matrix, _connection_plant),
    "spread": Family(_spread_matrix, partial(_minimal, models.spread_plant)),
    "jordan": Family(_jordan_matrix, _jordan_plant),
    "rounded": Family(partial(_printed, _planted_matrix), partial(_printed, _planted_plant)),
}


def finished(choose: Choose, dials: Dials, case: Planted, family: str) -> Planted:
    """With the hard dials turned, and in doubles."""
    if dials.nearness is not None:
        case = nudged(choose, dials.nearness, case)
    if dials.scaling or dials.decimal:
        case = in_other_units(choose, dials, case)
    return replace(made_regular(as_doubles(case), dials), family=family)


def of_family(family: str, plants: bool, choose: Choose, dials: Dials) -> Planted:
    recipe = FAMILIES[family].plant if plants else FAMILIES[family].matrix
    return finished(choose, dials, recipe(choose, dials), family)


def disguised(recipe: Recipe, choose: Choose, dials: Dials) -> Planted:
    """The planted structure of one recipe, in the three families that can hold any."""
    case, family = planted(recipe, choose, dials), ("rotated", "stray", "rounded")[choose(0, 2)]
    case = with_strays(choose, case) if family == "stray" else in_other_coordinates(choose, case)
    return finished(choose, dials, as_printed(choose, case) if family == "rounded" else case, family)
