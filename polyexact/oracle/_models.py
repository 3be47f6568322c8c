"""Plants as engineers meet them. They are worked out exactly, so a seed gives the same doubles on every machine."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, reduce
from itertools import pairwise
from operator import matmul
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly

from polyexact.oracle._planting import Choose, Dials
from polyexact.rings._numbers import from_decimal
from polyexact.rings._rationals import RATIONALS
from polyexact.syntax._time import Time
from polyexact.values._blocks import block_diagonal, hstack, vstack
from polyexact.values._internal import polymatrix_of, rows_of
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace, plant_of

S = fmpq_poly([0, 1])
MOST_PORTS = 3
_FILTER_ORDERS = 6, 20
_DESIGNS = ("butter", "cheby1", "cheby2", "bessel", "ellip")
_MOST_ELLIPTIC = 10  # beyond it, poles and zeros cancel within rounding at the edge of the band
_DESIGN_DIGITS = 10  # the last digits of a design depend on the machine
_EXTRA_TERMS = 20  # of an exponential, past the term that first reaches each entry
_FLUSHED = fmpq(1, 10**100)


def matrix(rows: Sequence[Sequence[Any]], columns: int | None = None, variable: str = "s") -> PolyMatrix:
    """From numbers or polynomials of FLINT."""
    polys = [[x if isinstance(x, fmpq_poly) else fmpq_poly([x]) for x in row] for row in rows]
    return polymatrix_of(polys, len(rows[0]) if columns is None else columns, RATIONALS, variable)


def banded(n: int, bands: dict[int, Sequence[Any]]) -> PolyMatrix:
    """With ``bands[k]`` on the k-th diagonal above the main one."""
    return matrix([[bands[j - i][min(i, j)] if j - i in bands else 0 for j in range(n)] for i in range(n)], n)


def diagonal(entries: Sequence[Any]) -> PolyMatrix:
    return banded(len(entries), {0: entries})


def times(M: PolyMatrix, factor: Any) -> PolyMatrix:
    return matrix([[p * factor for p in row] for row in rows_of(M)], M.shape[1])


def decimal(choose: Choose, decades: int = 0) -> fmpq:
    """A positive number of two digits, as from a data sheet. The simplest is 1."""
    return fmpq(10 + choose(0, 89), 10) * fmpq(10) ** (choose(-decades, decades) if decades else 0)


def plant(A: PolyMatrix, B: PolyMatrix, C: PolyMatrix, D: PolyMatrix | None = None, dt: Time = None) -> StateSpace:
    D = matrix([[0] * B.shape[1]] * C.shape[0]) if D is None else D
    variable = "s" if dt is None else "z"
    A, B, C, D = (matrix(rows_of(M), M.shape[1], variable) for M in (A, B, C, D))
    return plant_of(A, B, C, D, RATIONALS, variable, dt)


def port_counts(choose: Choose, dials: Dials, places: int) -> tuple[int, int]:
    """The numbers of outputs and of inputs."""
    most = min(places, dials.size, MOST_PORTS)
    outputs = choose(1, most)
    return outputs, outputs if dials.is_square else choose(1, most)


def _picking(choose: Choose, count: int, places: int) -> PolyMatrix:
    """Rows of the identity. The first is at an end of the chain, from where every mode is reached and seen."""
    free = list(range(places))
    chosen = [free.pop(-choose(0, 1))]
    chosen += [free.pop(choose(0, len(free) - 1)) for _ in range(count - 1)]
    return matrix([[int(j == place) for j in range(places)] for place in chosen])


def with_ports(choose: Choose, dials: Dials, A: PolyMatrix) -> StateSpace:
    """With actuators and sensors on single states."""
    outputs, inputs = port_counts(choose, dials, A.shape[0])
    return plant(A, _picking(choose, inputs, A.shape[0]).T, _picking(choose, outputs, A.shape[0]))


class Chain(NamedTuple):
    """Masses in a row, with a spring and a damper between neighbours and to the first wall."""

    masses: list[fmpq]
    damping: PolyMatrix
    stiffness: PolyMatrix


def chain(choose: Choose, count: int) -> Chain:
    is_varied = choose(0, 1)
    masses = [decimal(choose) if is_varied else fmpq(1) for _ in range(count)]
    unit = fmpq(10) ** choose(0, 4)
    springs = [unit * (decimal(choose) if is_varied else 1) for _ in range(count)]
    springs.append(unit * choose(0, 1))  # the far end is free or held
    links = [-k for k in springs[1:]]
    stiffness = banded(count, {0: [a + b for a, b in pairwise(springs)], 1: links, -1: links})
    ratio = (0, fmpq(1, 100), fmpq(1, 1000), fmpq(1, 100_000))[choose(0, 3)]
    return Chain(masses, times(stiffness, ratio / unit), stiffness)


def spring_chain(choose: Choose, dials: Dials) -> StateSpace:
    """Forces in and positions out."""
    count = choose(1, max(dials.size // 2, 1))
    masses, damping, stiffness = chain(choose, count)
    inverse, zero = diagonal([1 / m for m in masses]), diagonal([0] * count)
    A = vstack(hstack(zero, diagonal([1] * count)), -(inverse @ hstack(stiffness, damping)))
    outputs, inputs = port_counts(choose, dials, count)
    forces, positions = inverse @ _picking(choose, inputs, count).T, _picking(choose, outputs, count)
    return plant(A, vstack(times(forces, 0), forces), hstack(positions, times(positions, 0)))


def rod(choose: Choose, dials: Dials) -> StateSpace:
    """Heat in a rod by finite differences. With convection, one direction is up to 1,000 times the stronger."""
    n = choose(1, dials.size)
    upstream = decimal(choose) * (n + 1) ** (2 * choose(0, 1))
    downstream = upstream * (1, 2, 10, 100, 1000)[choose(0, 4)]
    A = banded(n, {0: [-upstream - downstream] * n, 1: [upstream] * n, -1: [downstream] * n})
    return with_ports(choose, dials, A)


def physical(choose: Choose, dials: Dials) -> StateSpace:
    return (spring_chain if dials.size > 1 and choose(0, 1) else rod)(choose, dials)


def _constants(M: PolyMatrix) -> fmpq_mat:
    return fmpq_mat([[p[0] for p in row] for row in rows_of(M)])


def characteristic_polynomial(A: PolyMatrix) -> fmpq_poly:
    return _constants(A).charpoly()


def flushed(x: fmpq) -> fmpq:
    """Entries beyond this are no harder for a routine, and they make the exact answer slow."""
    return x if abs(x) > _FLUSHED else fmpq(0)


def exponential(F: PolyMatrix) -> PolyMatrix:
    """For a constant F whose square has a norm up to about 1, with every entry to full precision, however small."""
    n = F.shape[0]
    step = _constants(F)
    total = identity = fmpq_mat([[int(i == j) for j in range(n)] for i in range(n)])
    for k in range(n + _EXTRA_TERMS, 0, -1):
        total = identity + step * total / k
    return matrix([[flushed(x) for x in row] for row in total.tolist()])


def _time_scale(A: PolyMatrix) -> fmpq:
    """A power of ten. The square of A has the same units for positions and for velocities."""
    norm, scale = max(sum(map(abs, row)) for row in (_constants(A) ** 2).tolist()), fmpq(1)
    while norm * scale**2 > 1:
        scale /= 10
    return scale


def sampled(choose: Choose, dials: Dials) -> StateSpace:
    """A physical plant behind a zero-order hold, up to 10,000 times faster than its own dynamics.

    It is square. Any other would be within rounding of having zeros, and the right answer would be a matter of taste.
    """
    system = physical(choose, replace(dials, square=True))
    n, h = system.order, _time_scale(system.A) / 10 ** choose(0, 4)
    top = times(hstack(system.A, system.B), h)
    held = exponential(vstack(top, matrix([[0] * top.shape[1]] * system.shape[1])))
    return plant(held[:n, :n], held[:n, n:], system.C, dt=h)


def companion(numerator: fmpq_poly, denominator: fmpq_poly) -> StateSpace:
    """The controller form of a proper fraction with a monic denominator."""
    n = denominator.degree()
    feedthrough, rest = divmod(numerator, denominator)
    A = [[int(j == i + 1) for j in range(n)] for i in range(n - 1)] + [[-denominator[k] for k in range(n)]]
    B = [[int(i == n - 1)] for i in range(n)]
    return plant(matrix(A), matrix(B), matrix([[rest[k] for k in range(n)]]), matrix([[feedthrough]]))


def _real_factors(roots: Sequence[complex]) -> list[fmpq_poly]:
    """Of degree 2, but for the last if the count is odd."""
    real, factors = [], []
    for z in roots:
        x, y = (from_decimal(f"{part:.{_DESIGN_DIGITS}f}") for part in (z.real, z.imag))
        if y > 0:
            factors.append((S - x) ** 2 + y * y)
        elif not y:
            real.append(S - x)
    pairs = [a * b for a, b in zip(real[::2], real[1::2])]
    return factors + pairs + real[2 * len(pairs) :]


@cache
def _design(name: str, order: int, digital_tenths: int) -> list[tuple[fmpq_poly, fmpq_poly]]:
    """The sections of a low-pass filter, each with the gain 1 in the pass band. An analog one cuts off at 1."""
    from scipy import signal  # it is slow to load

    cutoff = digital_tenths / 10 or 1
    zeros, poles, _ = signal.iirfilter(order, cutoff, 1, 60, "lowpass", not digital_tenths, name, "zpk")
    tops, bottoms, steady = _real_factors(zeros), _real_factors(poles), int(bool(digital_tenths))
    tops += [fmpq_poly([1])] * (len(bottoms) - len(tops))
    return [(top * bottom(steady) / top(steady), bottom) for top, bottom in zip(tops, bottoms)]


class Filter(NamedTuple):
    sections: list[tuple[fmpq_poly, fmpq_poly]]
    is_digital: bool

    def fraction(self) -> tuple[fmpq_poly, fmpq_poly]:
        numerator = denominator = fmpq_poly([1])
        for top, bottom in self.sections:
            numerator, denominator = numerator * top, denominator * bottom
        return numerator, denominator


def low_pass(choose: Choose, dials: Dials) -> Filter:
    name = _DESIGNS[choose(0, len(_DESIGNS) - 1)]
    highest = min(2 * dials.size, _MOST_ELLIPTIC if name == "ellip" else _FILTER_ORDERS[1])
    order = choose(min(_FILTER_ORDERS[0], highest), highest)
    if choose(0, 1):
        return Filter(_design(name, order, choose(2, 6)), True)
    cutoff = fmpq(10) ** choose(0, 4)
    sections = [
        (top(S / cutoff) * cutoff ** bottom.degree(), bottom(S / cutoff) * cutoff ** bottom.degree())
        for top, bottom in _design(name, order, 0)
    ]
    return Filter(sections, False)


def filter_plant(choose: Choose, dials: Dials) -> StateSpace:
    """In controller form, or as a cascade of sections."""
    design = low_pass(choose, dials)
    parts = design.sections if choose(0, 1) else [design.fraction()]
    system: StateSpace = reduce(matmul, (companion(*part) for part in parts))
    return plant(system.A, system.B, system.C, system.D, fmpq(1) if design.is_digital else None)


def product_of(roots: Sequence[fmpq]) -> fmpq_poly:
    """The monic polynomial with these roots."""
    result = fmpq_poly([1])
    for root in roots:
        result *= S - root
    return result


def distinct_roots(choose: Choose, count: int) -> list[fmpq]:
    """Negative, and each at least a third beyond the one before, so that only a planned cancellation is near."""
    roots, size = [], fmpq(1, 10) * 10 ** choose(0, 1)
    for _ in range(count):
        roots.append(-size)
        size = from_decimal(f"{float(size) * (14 + choose(0, 10)) / 10:.1e}")
    return [roots.pop(choose(0, len(roots) - 1)) for _ in range(count)]


def connection(choose: Choose, dials: Dials) -> tuple[StateSpace, int]:
    """A controller whose zeros cancel poles of its plant, in series or in a loop. Also the minimal order."""
    half = min(max(dials.size // 2, 1), 6)
    order = choose(1, half)
    cancelled = choose(1, order)
    roots = distinct_roots(choose, 2 * order + cancelled - 1)
    poles, own_poles, zeros = roots[:order], roots[order : order + cancelled], roots[order + cancelled :]
    own_poles[0] *= choose(0, 1)  # integral action
    process = companion(product_of(zeros[: choose(0, len(zeros))]), product_of(poles))
    controller = companion(product_of(poles[:cancelled]) * decimal(choose), product_of(own_poles))
    system = controller @ process if choose(0, 1) else process @ controller
    if choose(0, 1):
        system = plant(system.A - system.B @ system.C, system.B, system.C)
    return system, order


def beside(first: StateSpace, second: StateSpace) -> StateSpace:
    """Two plants that share nothing."""
    A, B, C, D = (block_diagonal(getattr(first, name), getattr(second, name)) for name in "ABCD")
    return plant(A, B, C, D)


def spread_roots(choose: Choose, count: int) -> list[fmpq]:
    """Distinct and negative, over up to eight decades."""
    span = 8 - choose(0, 4) * choose(0, 1)
    lowest, steps = -choose(0, span), max(count - 1, 1)
    sizes = [10 ** (lowest + span * (k + choose(0, 3) / 10) / steps) for k in range(count)]
    roots = [-from_decimal(f"{size:.2e}") for size in sizes]
    return [roots.pop(choose(0, len(roots) - 1)) for _ in range(count)]


def spread_plant(choose: Choose, dials: Dials) -> StateSpace:
    """Leads and lags in series."""
    n = choose(1, dials.size)
    roots = spread_roots(choose, n + choose(0, n))
    poles, zeros = roots[:n], roots[n:]
    tops = [S - zero for zero in zeros] + [fmpq_poly([-pole]) for pole in poles[len(zeros) :]]
    system: StateSpace = reduce(matmul, (companion(top, S - pole) for top, pole in zip(tops, poles)))
    return system


def jordan_block(size: int, eigenvalue: Any) -> PolyMatrix:
    return banded(size, {0: [eigenvalue] * size, 1: [1] * size})


def integrator_chains(choose: Choose, dials: Dials) -> StateSpace:
    """One Jordan block for each input, which drives its last state. An output reads its first states."""
    count = choose(1, min(dials.size, MOST_PORTS))
    chains = []
    for _ in range(count):
        length, pole = choose(1, dials.size // count), choose(-2, 1)
        # The numerator is a power of s - pole - 1: one multiple zero, which cancels nothing.
        numerator = (S - 1) ** (choose(0, length - 1) * choose(0, 1))
        B, C = [[int(i == length - 1)] for i in range(length)], [[numerator[k] for k in range(length)]]
        chains.append(plant(jordan_block(length, pole), matrix(B), matrix(C)))
    return reduce(beside, chains)
