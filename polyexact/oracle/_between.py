"""Answers that lie between the truth of the doubles and that of the intended input.

A perturbation may undo a planted structure in several steps, and a routine may rightly see some of them and not the
others. Each function here returns quietly if the answer is such a one, and raises `Wrong` if not. Its ruler has the
units of the intended input, in which the perturbation is small.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from polyexact.forms._linear import det, rank
from polyexact.linalg._solve import determinant
from polyexact.oracle._answers import Settled, Wrong, basis_of, finite_values, integer_of, matrix_of, order_of, parts
from polyexact.oracle._frames import scaled_array, singular_values_on_circle
from polyexact.oracle._graders import exact_fraction, require_fraction, require_realization, structure_claims
from polyexact.oracle._inputs import Input, coefficients_of, pencil_of
from polyexact.oracle._matching import Pseudospectrum, nearest_pairs
from polyexact.oracle._measures import entries, independence, log_size, relative, row_error, row_sizes, with_unit_rows
from polyexact.oracle._memo import once
from polyexact.oracle._ruler import Ruler
from polyexact.oracle._transforms import truncated, visible_degrees
from polyexact.systems._roots import Roots
from polyexact.systems._zeros_and_poles import zeros
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace


def is_within(value: Input, intended: Input, tolerance: float) -> bool:
    """In norm, and in each nonzero entry, so that a change in a small row does not pass for rounding."""
    given, meant = entries(pencil_of(value)), entries(pencil_of(intended))
    changes = [log_size([p - q]) for p, q in zip(given, meant)]
    if relative(max(changes, default=-np.inf), log_size(given)) > tolerance:
        return False
    return all(relative(change, log_size([q])) <= tolerance for change, q in zip(changes, meant) if q)


def _require(condition: object, kind: type[Wrong] = Wrong) -> None:
    if not condition:
        raise kind("between", "it is not between the two truths")


def _require_strictly_between(found: int, *truths: int) -> None:
    """An answer at either end has been graded against that truth already."""
    _require(min(truths) < found < max(truths), Settled)


def _framed(ruler: Ruler, X: Input) -> Any:
    frame = ruler.frame
    return scaled_array(coefficients_of(X), frame.rows, frame.columns, frame.variable)


def _require_rank(ruler: Ruler, value: Input, intended: Input, found: int) -> None:
    """If the intended matrix is within the tolerance, changing one row at a time passes through every rank between."""
    _require_strictly_between(found, *(once(rank, pencil_of(X)) for X in (value, intended)))
    if not is_within(value, intended, ruler.stated):
        values = singular_values_on_circle(_framed(ruler, value))
        ruler.require("distance to that rank", float((values[:, found] / values[:, 0]).max()))


def _rank(ruler: Ruler, value: PolyMatrix, intended: PolyMatrix, answer: Any) -> None:
    _require_rank(ruler, value, intended, integer_of(parts(answer, "rank")[0], "the rank"))


def _has_no_zeros(ruler: Ruler, K: PolyMatrix) -> bool:
    """At infinity and at the only finite points where it could lose rank: those where a square part of it does."""
    K, (count, length) = with_unit_rows(K), K.shape
    array = K.to_numpy()
    generic = np.random.default_rng(0).integers(-(2**20), 2**20, (length, count))
    mixing = PolyMatrix(generic.tolist(), variable=K.variable)
    minor = with_unit_rows(PolyMatrix.diagonal([det(K @ mixing)])).to_numpy().ravel()
    degrees = np.array(K.row_degrees)
    values = [array[degrees, np.arange(count)]]
    for z in np.roots(minor[::-1]):
        values.append(polyval(z, array) / max(abs(z), 1) ** degrees[:, None])
    return bool(minor.any() and np.linalg.svd(values, compute_uv=False).min() > ruler.stated)


def _kernel(ruler: Ruler, value: PolyMatrix, intended: PolyMatrix, answer: Any) -> None:
    """It must be a minimal basis in its own right."""
    frame, K = ruler.frame, basis_of(answer, value)
    _require_rank(ruler, value, intended, value.shape[1] - K.shape[1])
    A, K = frame.of(value), frame.scaled(K, -frame.columns).T
    ruler.require("residual", row_error(K @ A.T, K, A))
    K = truncated(K, visible_degrees(ruler, K, row_sizes(K)))
    _require(independence(K) > ruler.coarse and _has_no_zeros(ruler, K))


def _zeros(ruler: Ruler, value: Input, intended: Input, answer: Any) -> None:
    """Each must be a zero within the tolerance, and those that the two truths share must be among them."""
    carriers = pencil_of(value), pencil_of(intended)
    spectrum = Pseudospectrum(ruler, carriers[0], once(rank, carriers[0]))
    found = spectrum.in_frame(finite_values(answer, "zeros"))
    first, second = (spectrum.in_frame(once(Roots.to_numpy, once(zeros, P))) for P in carriers)
    _require_strictly_between(len(found), len(first), len(second))

    def has_partner(values: Any, others: Any) -> Any:
        own, other = nearest_pairs(values, others, spectrum.negligible)
        is_near = np.zeros(len(values), bool)
        is_near[own] = np.abs(values[own] - others[other]) <= ruler.coarse * np.maximum(np.abs(values[own]), 1)
        return is_near

    with np.errstate(all="ignore"):
        ruler.require("backward error", float(spectrum.errors(found).max()))
        is_shared = has_partner(second, first)
        _require(has_partner(second[is_shared], found).all())
        if spectrum.rank == once(rank, carriers[1]):  # or else a zero may be anywhere
            _require(has_partner(found, np.concatenate([first, second[~is_shared]])).all())


def _reached(A: Any, B: Any, threshold: float) -> Any:
    """An orthonormal basis of the states that are reached through couplings above the threshold."""
    basis, block = B[:, :0], B
    while block.size and basis.shape[1] < len(A):
        for _ in range(2):
            block = block - basis @ (basis.T @ block)
        directions, sizes, _ = np.linalg.svd(block, full_matrices=False)
        new = directions[:, sizes > threshold]
        basis, block = np.hstack([basis, new]), A @ new
    return basis


def _require_order(ruler: Ruler, value: StateSpace, intended: StateSpace, found: int) -> None:
    _require_strictly_between(found, *(exact_fraction(plant).degree for plant in (value, intended)))
    if not is_within(value, intended, ruler.stated):
        n, system = value.order, _framed(ruler, value)
        A, B = np.split(system[0, :n] / np.diag(system[1])[:n, None], [n], axis=1)
        C, threshold = system[0, n:, :n], ruler.tolerance * np.abs(system).max()
        reached = _reached(A, B, threshold)
        _require(_reached(reached.T @ A.T @ reached, (C @ reached).T, threshold).shape[1] <= found)


def _minimal_order(ruler: Ruler, value: StateSpace, intended: StateSpace, answer: Any) -> None:
    _require_order(ruler, value, intended, order_of(answer))
    require_realization(ruler, value, answer)


def _fraction(ruler: Ruler, value: StateSpace, intended: StateSpace, answer: Any) -> None:
    inputs, frame = value.shape[1], ruler.frame
    D = matrix_of(parts(answer, *"ND")[1], "D", value, (inputs, inputs))
    columns = frame.scaled(D, -frame.columns[value.order :]).T
    order = determinant(truncated(columns, visible_degrees(ruler, columns, row_sizes(columns)))).degree()
    _require_order(ruler, value, intended, order)
    require_fraction(ruler, value, answer, order)


def _structure(ruler: Ruler, value: Input, intended: Input, answer: Any) -> None:
    """No exact structure is at hand for a rank between, so the indices need only fit it."""
    claims, P = structure_claims(answer), pencil_of(value)
    found = claims["rank"] + getattr(value, "order", 0)
    _require_rank(ruler, value, intended, found)
    left, right = claims["left_indices"], claims["right_indices"]
    _require(P.shape == (found + len(left), found + len(right)) and min(left + right) >= 0, Settled)
    _require(sum(left + right) <= found * P.degree, Settled)


BETWEEN: dict[str, Callable[[Ruler, Any, Any, Any], None]] = {
    "rank": _rank,
    "kernel": _kernel,
    "zeros": _zeros,
    "minimal-order": _minimal_order,
    "fraction": _fraction,
    "structure": _structure,
}
