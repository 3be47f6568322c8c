"""Zeros, poles and the complete structure of a matrix or a plant."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self, Unpack

import numpy as np

from polyfloat._arrays import Array, trimmed
from polyfloat._cascade import Section
from polyfloat._decisions import Judge, Options, Outcome, Quality, Settings
from polyfloat._range import require_finite
from polyfloat._response import check_response, corners
from polyfloat._systems import (
    Factored,
    RationalMatrix,
    StateSpace,
    System,
    as_system,
    data_of,
    plain_realization,
    plant_like,
    polynomial_system_matrix,
    system_matrix,
)
from polyfloat._values import Judged, PolyMatrix, Roots, roots
from polyfloat.pencil._cancellation import cancelled
from polyfloat.pencil._eigenstructure import Eigenstructure, eigenstructure, ranked_eigenstructure
from polyfloat.pencil._minimal_realization import minimal_system, normalized_system_matrix
from polyfloat.pencil._normal_rank import Ranked, normal_rank
from polyfloat.pencil._refinement import NO_ZEROS, Zeros, as_given, joined_zeros
from polyfloat.pencil._zeros import checked_zeros, confirmed_zeros, eigenvalues, matrix_zeros


@dataclass(frozen=True)
class Structure(Quality):
    """The fields of `polyexact.Structure`, with arrays for the finite ``zeros`` and ``poles``."""

    rank: int
    zeros: Array
    poles: Array
    infinite_zero_orders: tuple[int, ...]
    infinite_pole_orders: tuple[int, ...]
    infinite_elementary_divisors: tuple[int, ...] | None
    left_indices: tuple[int, ...]
    right_indices: tuple[int, ...]
    mcmillan_degree: int


class Realization(Judged, StateSpace):
    """A `StateSpace` with ``residual``, ``gap``, ``doubts`` and ``reliable``."""

    @classmethod
    def _of(cls, plant: StateSpace, verdict: Mapping[str, Any]) -> Self:
        result = cls._blank(verdict)
        result._store(Section(*data_of(plant)), plant.variable, plant.dt)
        return result


def _read(X: Any, options: Options) -> tuple[System, Settings]:
    system = as_system(X)
    return system, Settings.of(options, *data_of(system))


def _prepared(
    system: RationalMatrix | PolyMatrix | StateSpace, settings: Settings
) -> tuple[PolyMatrix | StateSpace, Judge]:
    """The input itself or, for a rational matrix, its minimal realization; and the record so far."""
    if not isinstance(system, RationalMatrix):
        return system, Judge(settings)
    plant, judge, _ = minimal_system(system, settings)
    return plant, judge


def _carrier(model: PolyMatrix | StateSpace) -> Array:
    return model.coefficients if isinstance(model, PolyMatrix) else system_matrix(model)


def _pencil_structure(system: System, model: PolyMatrix | StateSpace, judge: Judge, *, full: bool) -> Eigenstructure:
    if isinstance(model, PolyMatrix) or model is system:
        found, steps, _ = eigenstructure(_carrier(model), judge.settings, full=full)
    else:
        with np.errstate(all="ignore"):
            scaled = normalized_system_matrix(model)
        require_finite(scaled.P)
        found, steps, _ = eigenstructure(scaled.P, judge.derived(), full=full, scaled=scaled)
    judge.include(steps)
    return found


def _matrix_zeros(P: Array, judge: Judge) -> Zeros:
    (found, _), steps, _ = matrix_zeros(normal_rank(P, judge.settings), judge.settings)
    judge.include(steps)
    return found


def _uncancelled(G: RationalMatrix, order: int) -> Iterator[tuple[Array, int]]:
    """The `polynomial_system_matrix` of G, and that of its transpose, if it has this minimal order."""
    return (polynomial_system_matrix(model) for model in (G, G.T) if plain_realization(model).order == order)


def _rational_zeros(G: RationalMatrix, plant: StateSpace, judge: Judge, found: Eigenstructure | None) -> Zeros:
    """From the coefficients as they are, if nothing cancels. A realization loses zeros that are far below the poles."""
    for P, _ in _uncancelled(G, plant.order):
        zeros = _matrix_zeros(G.numerators.coefficients if G.shape == (1, 1) else P, steps := Judge(judge.settings))
        if not steps.doubts:
            judge.include(steps)
            if found is not None and found.zero_count != len(zeros.values):
                counts = found.zero_count, len(zeros.values)
                judge.doubt("the realization has {} zeros, but the coefficients give {}".format(*counts))
            return zeros
    found = found or _pencil_structure(G, plant, judge, full=False)
    values = checked_zeros(found, steps := Judge(judge.derived())).values
    judge.include(steps)
    P, blocks = polynomial_system_matrix(G)
    return confirmed_zeros(P, blocks + found.rank - plant.order, values, judge)


def _zeros(system: System, model: PolyMatrix | StateSpace, judge: Judge, found: Eigenstructure | None = None) -> Zeros:
    if isinstance(system, RationalMatrix) and isinstance(model, StateSpace):
        return _rational_zeros(system, model, judge, found)
    return _matrix_zeros(_carrier(model), judge) if found is None else checked_zeros(found, judge)


def _poles(system: System, model: PolyMatrix | StateSpace, judge: Judge) -> Zeros:
    """Where nothing cancels they are the zeros of the denominators, which keeps small ones accurate beside large."""
    if isinstance(model, PolyMatrix) or not model.order:
        return NO_ZEROS
    if not isinstance(system, RationalMatrix):
        return eigenvalues(model.A, judge)
    for P, count in _uncancelled(system, model.order):
        steps = Judge(judge.settings)
        zeros = joined_zeros([_matrix_zeros(trimmed(P[:, [k]][:, :, [k]]), steps) for k in range(count)])
        if not steps.doubts and len(zeros.values) == model.order:
            judge.include(steps)
            return zeros
    P, count = polynomial_system_matrix(system)
    values = eigenvalues(model.A, steps := Judge(judge.derived())).values
    judge.include(steps)
    return confirmed_zeros(trimmed(P[:, :count, :count]), count, values, judge)


def _roots(zeros: Zeros, verdict: dict[str, Any]) -> Roots:
    return roots(zeros.values, verdict, zeros.errors)


def zeros(X: Any, **options: Unpack[Options]) -> Roots:
    """The finite zeros of a polynomial or rational matrix, or the invariant zeros of a plant, by multiplicity.

    The zeros of a polynomial matrix are the points at which its rank falls below the normal rank. Those of a plant
    are the zeros of its system matrix ``[sI - A, B; -C, D]``, so they can include modes that cancel in its transfer
    matrix. To leave those out, call `realize` first.

    Parameters
    ----------
    X : system
        A polynomial or rational matrix, a plant, a tuple (A, B, C, D), or a system of python-control, SciPy or SymPy.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Roots
        A complex array, sorted by real and then imaginary part, in which a multiple zero is repeated.
        ``errors`` estimates the distance of each from the true zero.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Examples
    --------
    >>> import polyfloat as pf
    >>> P = [[[-2, 1], [0, 3]], [[1, 0], [0, 1]]]  # [s - 2, 1; 0, s + 3]
    >>> pf.zeros(P).real.round(9).tolist()
    [-3.0, 2.0]
    >>> plant = ([[-1, 0], [0, -2]], [[1], [1]], [[1, 1]], [[0]])  # (2s + 3) / ((s + 1)(s + 2))
    >>> pf.zeros(plant).real.round(9).tolist()
    [-1.5]
    """
    found, judge, _ = _finite_zeros(X, options)
    return _roots(found, judge.verdict(found.values))


def finite_zeros(X: Any, options: Options) -> Outcome[Array]:
    found, judge, _ = _finite_zeros(X, options)
    return Outcome(found.values, judge)


def _finite_zeros(X: Any, options: Options) -> Outcome[Zeros]:
    system, settings = _read(X, options)
    if isinstance(system, Factored):
        reduced, judge, _ = cancelled(system, settings)
        return Outcome(as_given(reduced.zeros), judge)
    model, judge = _prepared(system, settings)
    return Outcome(_zeros(system, model, judge), judge)


def poles(X: Any, **options: Unpack[Options]) -> Roots:
    """The finite poles of a rational matrix, or the eigenvalues of a plant's A.

    Common factors of a rational matrix are cancelled. The uncontrollable and unobservable modes of a plant are kept;
    to leave them out, call `realize` first. A polynomial matrix has no finite poles.

    Parameters
    ----------
    X : system
        A polynomial or rational matrix, a plant, a tuple (A, B, C, D), or a system of python-control, SciPy or SymPy.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Roots
        A complex array, sorted by real and then imaginary part, in which a multiple pole is repeated.
        ``errors`` estimates the distance of each from the true pole.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Examples
    --------
    >>> import polyfloat as pf
    >>> plant = ([[-1, 0], [0, -2]], [[1], [0]], [[1, 1]], [[0]])  # the input does not reach the mode -2
    >>> pf.poles(plant).real.round(9).tolist()
    [-2.0, -1.0]
    >>> pf.poles(pf.realize(plant)).real.round(9).tolist()
    [-1.0]
    """
    system, settings = _read(X, options)
    if isinstance(system, Factored):
        reduced, judge, _ = cancelled(system, settings)
        found = as_given(reduced.poles)
    else:
        model, judge = _prepared(system, settings)
        found = _poles(system, model, judge)
    return _roots(found, judge.verdict(found.values))


def _factored_structure(G: Factored, settings: Settings) -> Structure:
    reduced, judge, _ = cancelled(G, settings)
    excess = len(reduced.poles) - len(reduced.zeros)
    indices, verdict = () if G.gain else (0,), judge.verdict()
    return Structure(
        rank=1 if G.gain else 0,
        zeros=_roots(as_given(reduced.zeros), verdict),
        poles=_roots(as_given(reduced.poles), verdict),
        infinite_zero_orders=(excess,) if excess > 0 else (),
        infinite_pole_orders=(-excess,) if excess < 0 else (),
        infinite_elementary_divisors=None,
        left_indices=indices,
        right_indices=indices,
        mcmillan_degree=max(len(reduced.poles), len(reduced.zeros)),
        **verdict,
    )


def _plant_structure(
    plant: StateSpace, settings: Settings, ranked: Ranked | None = None
) -> Outcome[tuple[PolyMatrix | StateSpace, Eigenstructure, int]]:
    """Also the minimal order. Both must belong to one plant: that with all its strays, or that with none."""
    ranked = ranked or normal_rank(system_matrix(plant), settings)
    found, judge, _ = ranked_eigenstructure(ranked, settings, full=True)
    minimal, steps, _ = minimal_system(plant, settings)
    if ranked.cleaned is not None and (found.without_strays is None or minimal.order < plant.order):
        rest, n = ranked.for_structure(), plant.order
        cleaned = plant_like(
            plant, -rest.P[0, :n, :n], rest.P[0, :n, n:], -rest.P[0, n:, :n], trimmed(rest.P[:, n:, n:])
        )
        return _plant_structure(cleaned, settings, rest)
    judge.include(steps)
    return Outcome((plant, found, minimal.order), judge)


def structure(X: Any, **options: Unpack[Options]) -> Structure:
    """The rank, the finite and infinite zeros and poles, the minimal indices and the McMillan degree.

    For a plant, the zeros and the minimal indices are those of its system matrix, and the poles those of A. The rank,
    the orders at infinity and the McMillan degree are those of its transfer matrix.

    Parameters
    ----------
    X : system
        A polynomial or rational matrix, a plant, a tuple (A, B, C, D), or a system of python-control, SciPy or SymPy.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Structure
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.
        Orders and indices are ascending. The other fields are:

        rank : int
            The normal rank.
        zeros, poles : Roots
            The finite zeros and poles, as `zeros` and `poles` give them.
        infinite_zero_orders, infinite_pole_orders : tuple of int
            The orders of the zeros and of the poles at infinity.
        infinite_elementary_divisors : tuple of int or None
            Their degrees, for a polynomial matrix or the system matrix of a proper plant; otherwise None.
        left_indices, right_indices : tuple of int
            The minimal indices: the degrees of a minimal basis of the left and of the right kernel.
        mcmillan_degree : int
            The number of poles that do not cancel, with those at infinity.

    Examples
    --------
    >>> import polyfloat as pf
    >>> result = pf.structure([[[1, 0, 0]], [[0, 1, 0]], [[0, 0, 1]]])  # [1, s, s^2]
    >>> result.rank, result.right_indices, result.infinite_pole_orders, result.reliable
    (1, (1, 1), (2,), True)

    The McMillan degree is the number of zeros, finite and infinite, plus the sum of the minimal indices:

    >>> zero_count = len(result.zeros) + sum(result.infinite_zero_orders)
    >>> result.mcmillan_degree == zero_count + sum(result.left_indices + result.right_indices)
    True
    """
    system, settings = _read(X, options)
    if isinstance(system, Factored):
        return _factored_structure(system, settings)
    if isinstance(system, StateSpace):
        (model, found, order), judge, _ = _plant_structure(system, settings)
    else:
        model, judge = _prepared(system, settings)
        found, order = _pencil_structure(system, model, judge, full=True), getattr(model, "order", 0)
    states = getattr(model, "order", 0)
    # At infinity the system matrix is diag(sI - A, G), up to factors that have neither poles nor zeros there.
    orders = list(found.orders_at_infinity)
    for _ in range(states):
        if -1 not in orders:
            judge.doubt("the structure at infinity is not that of a system matrix")
            break
        orders.remove(-1)
    grade = system.degree if isinstance(system, PolyMatrix) else 1 if getattr(system, "is_proper", False) else None
    below = tuple(-q for q in reversed(orders) if q < 0)
    own_zeros, own_poles = _zeros(system, model, judge, found), _poles(system, model, judge)
    verdict = judge.verdict(own_zeros.values, own_poles.values)
    return Structure(
        rank=found.rank - states,
        zeros=_roots(own_zeros, verdict),
        poles=_roots(own_poles, verdict),
        infinite_zero_orders=tuple(q for q in orders if q > 0),
        infinite_pole_orders=below,
        infinite_elementary_divisors=None if grade is None else tuple(q + grade for q in orders if q + grade),
        left_indices=tuple(found.left_indices),
        right_indices=tuple(found.right_indices),
        mcmillan_degree=order + sum(below),
        **verdict,
    )


def realize(G: Any, **options: Unpack[Options]) -> Realization:
    """A minimal realization of a plant, a rational matrix or a polynomial matrix.

    A minimal realization has the same transfer matrix with the fewest states. A plant that is minimal keeps its
    states, scaled by powers of two.

    Parameters
    ----------
    G : system
        A polynomial or rational matrix, a plant, a tuple (A, B, C, D), or a system of python-control, SciPy or SymPy.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Realization
        A `StateSpace` with ``A``, ``B``, ``C``, ``D``, the number of states ``order`` and the sampling time ``dt``.
        If G is improper, ``polynomial_part`` holds the terms in s, s^2 and so on.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> plant = pf.StateSpace([[-1, 0], [0, -1]], [[1], [1]], [[1, 2]], [[0]])  # 3 / (s + 1) with two states
    >>> minimal = pf.realize(plant)
    >>> minimal.order, np.allclose(minimal(2j), plant(2j))
    (1, True)
    """
    system, settings = _read(G, options)
    plant, judge, _ = minimal_system(system, settings)
    if isinstance(system, RationalMatrix) and not plant.is_proper:  # the long division may have cancelled
        with np.errstate(all="ignore"):
            check_response(system, plant, corners(system), judge)
    return Realization._of(plant, judge.verdict(*data_of(plant)))
