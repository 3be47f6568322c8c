"""One grader for each task. Each returns quietly or raises `Wrong`."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Literal

import numpy as np
from numpy.polynomial.polynomial import polyval

from polyexact.errors import InputError
from polyexact.forms._hermite import hermite, triangularize
from polyexact.forms._kernels import right_kernel
from polyexact.forms._linear import det, rank
from polyexact.forms._predicates import is_row_reduced, nonzero_rows
from polyexact.forms._reduced import column_reduce
from polyexact.linalg._basis import popov_basis, popov_pivots
from polyexact.linalg._solve import (
    determinant,
    exactly,
    polynomial_quotient,
    quotient_by_rows,
    solve_scaled,
)
from polyexact.oracle._answers import (
    Settled,
    Wrong,
    array_of,
    basis_of,
    expect,
    finite_values,
    integer_of,
    matrix_of,
    optional_part,
    order_of,
    parts,
    realization_of,
)
from polyexact.oracle._frames import (
    entry_sizes,
    equilibrated,
    logarithms,
    on_circle,
    scaled_array,
    singular_values_on_circle,
)
from polyexact.oracle._inputs import from_doubles, in_doubles, pencil_of
from polyexact.oracle._matching import match_zeros
from polyexact.oracle._measures import (
    corners,
    division_error,
    entries,
    hadamard,
    log_size,
    relative,
    row_error,
    row_sizes,
    rows_on_circle,
    with_unit_rows,
)
from polyexact.oracle._memo import once
from polyexact.oracle._responses import require_response
from polyexact.oracle._ruler import NOISE, Ruler, measured
from polyexact.oracle._transforms import cut_to_degrees, is_needlessly_dependent, require_unimodular
from polyexact.oracle._wording import STRUCTURE_FIELDS
from polyexact.systems._divisors import gcrd
from polyexact.systems._fractions import right_fraction, transfer_matrix
from polyexact.systems._plants import characteristic_matrix
from polyexact.systems._realizations import realize
from polyexact.systems._roots import Roots
from polyexact.systems._structure import structure
from polyexact.systems._zeros_and_poles import poles, zeros
from polyexact.values._blocks import vstack
from polyexact.values._internal import map_entries, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, diagonal_like, over_one_denominator
from polyexact.values._statespace import StateSpace

_MOST_EXPANDED = 8  # rows of a determinant that anyone expands by minors


def _rank(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    expect("rank", "the rank", integer_of(parts(answer, "rank")[0], "the rank"), int(once(rank, A)))


def _determinant(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    given, frame, P = array_of(answer, "the determinant").reshape(-1, 1, 1), ruler.frame, ruler.frame.of(A)
    real, imaginary = (
        rows_of(frame.scaled(matrix_of(part, "the determinant", A, (1, 1)), frame.rows.sum(), frame.columns.sum()))[0][
            0
        ]
        for part in (given.real, given.imag)
    )
    truth, array = determinant(P), P.to_numpy()

    def error(view: float) -> float:
        return relative(log_size([real - truth, imaginary], view), _sensitivity(array, view, ruler.tolerance))

    ruler.require("error", error(0), saying="the determinant has a backward error of")
    if views := corners(truth):  # the lowest and the highest coefficients may be far below the others
        at_the_ends, saying = max(error(views[0]), error(views[-1])), "its lowest or highest terms are off by"
        ruler.require("error at the ends", at_the_ends, ruler.coarse, saying=saying)


def _sensitivity(P: Any, view: float, tolerance: float) -> float:
    """log2 of how far a determinant moves for each unit of backward error, on the circle of radius ``2^view``."""
    rows, columns = equilibrated(entry_sizes(logarithms(P), view))
    values = singular_values_on_circle(scaled_array(P, rows, columns, view))
    first_order = np.log2(values[:, :-1] + tolerance).sum(axis=1).max()
    if len(rows) <= _MOST_EXPANDED:  # an expansion is off by the rounding of its terms, which are at most 1 here
        first_order = max(first_order, np.log2(NOISE / tolerance))
    return float(first_order - rows.sum() - columns.sum())


def _zeros(ruler: Ruler, X: PolyMatrix | StateSpace, answer: Any, known: Roots | None = None) -> None:
    carrier = pencil_of(X)
    truth = once(Roots.to_numpy, once(zeros, carrier) if known is None else known)
    match_zeros(ruler, answer, truth, carrier, once(rank, carrier), "zeros")


def _poles(ruler: Ruler, plant: StateSpace, answer: Any, known: Roots | None = None) -> None:
    # B and C have no say in the units of the poles.
    pencil = once(characteristic_matrix, plant)
    truth = once(Roots.to_numpy, once(poles, plant) if known is None else known)
    own, failure = measured(lambda r: match_zeros(r, answer, truth, pencil, plant.order, "poles"), pencil, ruler.stated)
    ruler.figures, ruler.share = ruler.figures | own.figures, max(ruler.share, own.share)
    if failure:
        raise Settled(failure.kind, failure.reason)


def _kernel(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    K, truth = basis_of(answer, A), once(right_kernel, A)
    expect("dimension", "the dimension of the kernel", K.shape[1], truth.shape[1])
    A, K = ruler.frame.of(A), _as_rows(ruler, K)
    ruler.require("residual", row_error(K @ A.T, K, A), saying="A times the basis is not zero: its relative size is")
    K = cut_to_degrees(ruler, K, truth.column_degrees, "the basis", row_sizes(K))
    if is_needlessly_dependent(ruler, K, lambda: _as_rows(ruler, truth), ruler.stated):
        raise Wrong("dependent", "the vectors of the basis are dependent")
    # Two vectors that are nearly the same pass the residual, whatever their difference is.
    if is_needlessly_dependent(ruler, K, lambda: _as_rows(ruler, truth), ruler.coarse):
        span = np.linalg.qr(rows_on_circle(K).transpose(0, 2, 1))[0]
        error = float(np.abs(on_circle(A.to_numpy()) @ span).max(axis=(1, 2)).min())
        ruler.require(
            "dependent", error, ruler.forward, saying="its vectors span more than the kernel: they leave it by"
        )


def _as_rows(ruler: Ruler, M: PolyMatrix) -> PolyMatrix:
    """The transpose, in the frame, of what multiplies the input from the right."""
    return ruler.frame.scaled(M, -ruler.frame.columns).T


def _triangular(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    T, U = (
        matrix_of(M, name, A, (A.shape[0], size)) for M, name, size in zip(parts(answer, *"TU"), "TU", A.shape[::-1])
    )
    with _unless_rounded_from(lambda: attrgetter("T", "U")(once(triangularize, A)), T, U):
        _require_triangular(ruler, A, T, U)


@contextmanager
def _unless_rounded_from(truth: Callable[[], Sequence[PolyMatrix]], *found: PolyMatrix) -> Iterator[None]:
    """Rounding can spoil an ill-conditioned answer, such as a transform. The rounded truth is right all the same."""
    try:
        yield
    except Wrong as failure:
        with suppress(InputError):  # it may overflow
            if failure.kind in ("not unimodular", "degrees", "response") and tuple(map(in_doubles, truth())) == found:
                return
        raise


def _require_triangular(ruler: Ruler, A: PolyMatrix, T: PolyMatrix, U: PolyMatrix) -> None:
    truth, frame = once(hermite, A), ruler.frame
    given, A, T, U = A, frame.of(A), frame.scaled(T, 0, frame.columns), frame.scaled(U, 0, -frame.rows)
    ruler.require("residual", row_error(U @ A - T, U, A), saying="U A differs from T by")
    rows = [[0 * p for p in row] for row in rows_of(T)]
    for i, j in enumerate(truth.pivots):
        degree = rows_of(truth.H)[i][j].degree()
        if not rows_of(T)[i][j][degree]:
            raise Wrong("pivots", f"row {i + 1} lacks its pivot of degree {degree} in column {j + 1}")
        rows[i][j:] = rows_of(T)[i][j].truncate(degree + 1), *rows_of(T)[i][j + 1 :]
    require_unimodular(ruler, U, lambda: frame.scaled(once(triangularize, given).U, 0, -frame.rows))
    if row_error(T - with_rows(T, rows), U, A) > ruler.tolerance:
        columns = ", ".join(str(j + 1) for j in truth.pivots) or "none"
        raise Wrong("pivots", f"T is not an echelon form with pivots of least degree (their columns: {columns})")


def _hermite(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    found, truth, frame = matrix_of(parts(answer, "H")[0], "H", A, A.shape), once(hermite, A), ruler.frame
    H, true = (frame.scaled(M, 0, frame.columns) for M in (found, truth.H))
    # A zero row has no size of its own, so it is measured as a row of the input.
    scale = with_rows(true, (row if any(row) else entries(frame.scaled(A, 0, frame.columns)) for row in rows_of(true)))
    error = row_error(H - true, scale)
    ruler.require("error", error, ruler.forward, saying="H differs from the Hermite form by")
    for i, j in enumerate(truth.pivots):
        degree = rows_of(truth.H)[i][j].degree()
        row_beside_one = relative(log_size(rows_of(true)[i]), log_size([rows_of(true)[i][j].right_shift(degree)]))
        off = relative(log_size([rows_of(found)[i][j].truncate(degree + 1).right_shift(degree) - 1]), 0)
        if off > min(ruler.allowance(1, row_beside_one), ruler.coarse):
            raise Wrong("pivots", f"row {i + 1} lacks its monic pivot of degree {degree} in column {j + 1}")
    if error > ruler.tolerance:
        outside = row_error(H - _in_hermite_shape(H, truth.H, truth.pivots), scale)
        ruler.require("shape", outside, saying="H has terms that no Hermite form of this input has, of the size")
        rows = slice(truth.rank)
        _require_conditioning_explains(ruler, frame.of(A), H[rows], true[rows], list(truth.pivots), "error", "H")


def _in_hermite_shape(H: PolyMatrix, true: PolyMatrix, pivots: Sequence[int]) -> PolyMatrix:
    """With zeros before the pivots, and in each pivot's column nothing of a higher degree than the form allows."""
    rows = [[0 * p for p in row] for row in rows_of(H)]
    for i, j in enumerate(pivots):
        rows[i][j:] = rows_of(H)[i][j:]
    for i, j in enumerate(pivots):
        for k in range(i + 1):
            rows[k][j] = rows[k][j].truncate(rows_of(true)[i][j].degree() + (k == i))
    return with_rows(H, rows)


def _require_conditioning_explains(
    ruler: Ruler, A: PolyMatrix, G: PolyMatrix, true: PolyMatrix, pivots: list[int], kind: str, name: str
) -> None:
    """A divisor that is off by more than the tolerance must be that of a matrix within the tolerance."""
    if not pivots:
        return
    quotient = exactly(quotient_by_rows(A, true, pivots))
    room = [A.degree - row[j].degree() for row, j in zip(rows_of(true), pivots)]
    terms = [[log_size([q]) + size for q, size in zip(row, row_sizes(true))] for row in rows_of(quotient)]
    sizes = [max(*row, log_size(entries(A))) for row in terms]
    error = division_error(A, G, list(map(max, room, quotient.column_degrees)), sizes)
    ruler.require(kind, error, saying=f"{name} does not divide the input: the least remainder is")


def _column_reduction(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    n, frame = A.shape[1], ruler.frame
    R, U = (matrix_of(M, name, A, (size, n)) for M, name, size in zip(parts(answer, *"RU"), "RU", A.shape))
    truth = once(column_reduce, A)
    with _unless_rounded_from(lambda: (truth.R, truth.U), R, U):
        A, R, U = frame.of(A), frame.scaled(R, frame.rows).T, _as_rows(ruler, U)
        ruler.require("residual", row_error(U @ A.T - R, U, A), saying="A U differs from R by")
        require_unimodular(ruler, U, lambda: _as_rows(ruler, truth.U))
        if not is_row_reduced(cut_to_degrees(ruler, R, (truth.degrees + (-1,) * n)[:n], "R", row_sizes(U, A))):
            raise Wrong("degrees", "the leading column coefficients of R are dependent")


def _divisor(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    given, frame = matrix_of(parts(answer, "divisor")[0], "the divisor", A, (None, A.shape[1])), ruler.frame
    A = frame.of(A)
    basis = popov_basis(A)
    truth, pivots = with_unit_rows(basis), popov_pivots(basis) or []
    G = _without_padding(ruler, frame.scaled(given, 0, frame.columns), truth.shape[0])
    expect("rank", "the number of rows of the divisor", G.shape[0], truth.shape[0])
    W = polynomial_quotient(submatrix(G, columns=pivots), submatrix(truth, columns=pivots))
    remainder = G - W @ truth
    if (error := row_error(remainder, G)) > ruler.forward:
        raise Wrong("not greatest", f"the true divisor does not divide it: the remainder is {error:.1e}")
    ruler.require("remainder", error, ruler.forward)
    # A square input is a divisor of itself, so an answer need not be better conditioned than the input's own quotient.
    require_unimodular(ruler, W, lambda: exactly(quotient_by_rows(A, truth, pivots)), "quotient by the true divisor")
    if error <= ruler.rounding:
        return
    # Large multiples of one row can hide the error of another, so the rows are parted first.
    parted, det = solve_scaled(W, remainder)
    parted = map_entries(parted, lambda p: p / det[0])
    parted -= polynomial_quotient(submatrix(parted, columns=pivots), submatrix(truth, columns=pivots)) @ truth
    if (error := row_error(parted, truth)) > ruler.coarse:
        raise Wrong("not greatest", f"its rows, once separated, miss the true divisor's by {error:.1e}")
    if error > ruler.tolerance:
        _require_conditioning_explains(ruler, A, truth + parted, truth, pivots, "not greatest", "the divisor")


def _without_padding(ruler: Ruler, G: PolyMatrix, count: int) -> PolyMatrix:
    """Without its zero rows, and if there are still more than ``count``, without those that are negligible."""
    G = nonzero_rows(G)
    floor = log_size(entries(G)) + math.log2(ruler.tolerance)
    return G if G.shape[0] <= count else submatrix(G, [i for i, size in enumerate(row_sizes(G)) if size > floor])


def exact_fraction(plant: StateSpace) -> Any:
    return once(right_fraction, once(transfer_matrix, plant))


def require_fraction(ruler: Ruler, plant: StateSpace, answer: Any, order: int | None = None) -> None:
    """``order`` is the degree that det D must have, by default the McMillan degree."""
    (n, m), frame, G = plant.B.shape, ruler.frame, once(transfer_matrix, plant)
    given = [matrix_of(M, name, plant, (size, m)) for M, name, size in zip(parts(answer, *"ND"), "ND", plant.shape)]
    numerator, d = over_one_denominator(G)
    numerator, d = (
        frame.scaled(numerator, frame.rows[n:], frame.columns[n:]),
        rows_of(frame.scaled(diagonal_like(G, [d])))[0][0],
    )
    N, D = frame.scaled(given[0], frame.rows[n:]), frame.scaled(given[1], -frame.columns[n:])
    data = with_rows(numerator, [[*entries(numerator), d]], len(entries(numerator)) + 1)
    residual = row_error((numerator @ D - map_entries(N, d.__mul__)).T, vstack(D, N).T, data)
    ruler.require("residual", residual, saying="G D differs from N by")
    truth, found = exact_fraction(plant), determinant(D)
    order = truth.degree if order is None else order
    if not found[order] or relative(log_size([found - found.truncate(order + 1)]), hadamard(D)) > ruler.tolerance:
        raise Wrong("not coprime", f"det D has the degree {found.degree()}, but the McMillan degree is {order}")

    def of_the_form(z: complex) -> Any:
        """That of the exact fraction, so that an answer gains nothing by being worse conditioned."""
        top, bottom = (polyval(abs(z), np.abs(once(PolyMatrix.to_numpy, M))) for M in truth)
        inverse = np.linalg.pinv(polyval(z, once(PolyMatrix.to_numpy, truth.D)), rcond=0)
        return (top + np.abs(polyval(z, once(PolyMatrix.to_numpy, truth.N)) @ inverse) @ bottom) @ np.abs(inverse)

    arrays = [M.to_numpy() for M in given]
    with _unless_rounded_from(lambda: (truth.N, truth.D), *given):
        require_response(
            ruler, plant, G, lambda z: np.linalg.solve(*(polyval(z, P).T for P in arrays[::-1])).T, of_the_form
        )


def _minimal_order(ruler: Ruler, plant: StateSpace, answer: Any) -> None:
    expect("order", "the minimal order", order_of(answer), exact_fraction(plant).degree)
    require_realization(ruler, plant, answer)


def require_realization(ruler: Ruler, plant: StateSpace, answer: Any) -> None:
    """If the answer is more than an order, it must have the plant's response."""
    if (realization := realization_of(answer, plant)) is None:
        return
    A, B, C, D = realization
    matrices = [from_doubles(M.real[None], plant.variable) for M in realization]
    with _unless_rounded_from(lambda: attrgetter(*"ABCD")(realize(plant)), *matrices):
        G = once(transfer_matrix, plant)
        require_response(ruler, plant, G, lambda z: C @ np.linalg.solve(z * np.eye(len(A)) - A, B) + D)


def structure_claims(answer: Any) -> dict[str, Any]:
    """The counts and the sorted lists that it gives, by their names. The first three fields are required."""
    required = STRUCTURE_FIELDS[:3]
    claims: dict[str, Any] = {}
    for name, claim in zip(
        STRUCTURE_FIELDS, [*parts(answer, *required), *(optional_part(answer, name) for name in STRUCTURE_FIELDS[3:])]
    ):
        label = "the " + name.replace("_", " ")
        if claim is None and name not in required:
            continue
        is_count = name in ("rank", "mcmillan_degree")
        claims[name] = (
            integer_of(claim, label) if is_count else sorted(integer_of(k, label) for k in array_of(claim, label).flat)
        )
    return claims


def _structure(ruler: Ruler, X: PolyMatrix | StateSpace, answer: Any) -> None:
    truth = once(structure, X)
    for name, claim in structure_claims(answer).items():
        label, right = name.replace("_", " "), getattr(truth, name)
        if right is not None:
            expect(label, f"the {label}", claim, right if isinstance(right, int) else list(right))
    found_zeros, found_poles = optional_part(answer, "zeros"), optional_part(answer, "poles")
    if found_zeros is not None:
        _zeros(ruler, X, found_zeros, truth.zeros)
    if found_poles is not None and isinstance(X, StateSpace):
        _poles(ruler, X, found_poles, truth.poles)
    elif found_poles is not None:
        expect("spurious poles", "the number of finite poles", len(finite_values(found_poles, "poles")), 0)


@dataclass(frozen=True)
class Task:
    """``takes`` lists the kinds of input, the usual one first. ``solve`` gives the exact result."""

    takes: tuple[Literal["matrix", "plant"], ...]
    grader: Callable[[Ruler, Any, Any], None]
    solve: Callable[[Any], Any]
    square: bool = False


TASKS = {
    "rank": Task(("matrix",), _rank, rank),
    "determinant": Task(("matrix",), _determinant, det, square=True),
    "zeros": Task(("matrix", "plant"), _zeros, zeros),
    "poles": Task(("plant",), _poles, poles),
    "kernel": Task(("matrix",), _kernel, right_kernel),
    "triangular": Task(("matrix",), _triangular, triangularize),
    "hermite": Task(("matrix",), _hermite, hermite),
    "column-reduction": Task(("matrix",), _column_reduction, column_reduce),
    "divisor": Task(("matrix",), _divisor, gcrd),
    "fraction": Task(("plant",), require_fraction, right_fraction),
    "minimal-order": Task(("plant",), _minimal_order, realize),
    "structure": Task(("matrix", "plant"), _structure, structure),
}
_ALIASES = {"det": "determinant", "column-reduce": "column-reduction", "order": "minimal-order"}


def task_name(name: str) -> str:
    spelled = str(name).replace("_", "-").replace(" ", "-").removesuffix("-form")
    if (spelled := _ALIASES.get(spelled, spelled)) not in TASKS:
        raise InputError(f"the task must be one of {', '.join(TASKS)}, not {name!r}")
    return spelled
