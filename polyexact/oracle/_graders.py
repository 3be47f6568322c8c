"""One grader for each task. Each returns quietly or raises `Wrong`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter
from typing import Any, Literal

import numpy as np

from polyexact.errors import InputError
from polyexact.forms._hermite import hermite, triangularize
from polyexact.forms._kernels import right_kernel
from polyexact.forms._linear import det, rank
from polyexact.forms._predicates import is_row_reduced, nonzero_rows
from polyexact.forms._reduced import column_reduce
from polyexact.linalg._basis import popov_basis, popov_pivots
from polyexact.linalg._solve import determinant, divide_left, exactly, polynomial_quotient
from polyexact.oracle._frames import (
    CIRCLE,
    Frame,
    entry_sizes,
    equilibrated,
    logarithms,
    scaled_array,
    singular_values_on_circle,
)
from polyexact.oracle._matching import match_zeros
from polyexact.oracle._measures import (
    Ruler,
    Settled,
    Wrong,
    array_of,
    corners,
    entries,
    expect,
    hadamard,
    integer_of,
    log_size,
    matrix_of,
    measured,
    parts,
    relative,
    row_error,
    row_sizes,
)
from polyexact.oracle._planting import in_doubles
from polyexact.oracle._responses import require_response
from polyexact.systems._divisors import gcrd
from polyexact.systems._fractions import right_fraction, transfer_matrix
from polyexact.systems._plants import characteristic_matrix, system_matrix
from polyexact.systems._realizations import realize
from polyexact.systems._roots import Roots, poles, zeros
from polyexact.systems._structure import structure
from polyexact.values._blocks import vstack
from polyexact.values._internal import map_entries, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, diagonal_like, over_one_denominator
from polyexact.values._statespace import StateSpace


@lru_cache(maxsize=8)
def _exact(function: Callable[[Any], Any], X: Any) -> Any:
    """An answer may be measured in several frames, against the same truth."""
    return function(X)


def _rank(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    expect("rank", "the rank", integer_of(parts(answer, "rank")[0], "the rank"), rank(A))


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

    ruler.require("error", error(0))
    if views := corners(truth):  # the lowest and the highest coefficients may be far below the others
        ruler.require("error at the ends", max(error(views[0]), error(views[-1])), ruler.coarse)


def _sensitivity(P: Any, view: float, tolerance: float) -> float:
    """log2 of how far a determinant moves for each unit of backward error, on the circle of radius ``2^view``."""
    rows, columns = equilibrated(entry_sizes(logarithms(P), view))
    values = singular_values_on_circle(scaled_array(P, rows, columns, view))
    first_order = np.log2(values[:, :-1] + tolerance).sum(axis=1).max()
    # An expansion by minors is off by the rounding of its terms, which are at most 1 here.
    return float(max(first_order, np.log2(1e-15 / tolerance)) - rows.sum() - columns.sum())


def _zeros(ruler: Ruler, X: PolyMatrix | StateSpace, answer: Any, known: Roots | None = None) -> None:
    carrier = system_matrix(X) if isinstance(X, StateSpace) else X
    truth = _exact(zeros, carrier) if known is None else known
    match_zeros(ruler, answer, truth.to_numpy(), carrier, rank(carrier), "zeros")


def _poles(ruler: Ruler, plant: StateSpace, answer: Any, known: Roots | None = None) -> None:
    # B and C have no say in the units of the poles.
    pencil, truth = characteristic_matrix(plant), (poles(plant) if known is None else known).to_numpy()
    own, failure = measured(lambda r: match_zeros(r, answer, truth, pencil, plant.order, "poles"), pencil, ruler.stated)
    ruler.figures, ruler.share = ruler.figures | own.figures, max(ruler.share, own.share)
    if failure:
        raise Settled(failure.kind, failure.reason)


def _kernel(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    K, truth = (
        matrix_of(_turned_real(answer), "the basis", A, (A.shape[1], None)),
        _exact(right_kernel, A).column_degrees,
    )
    expect("dimension", "the dimension of the kernel", K.shape[1], len(truth))
    A, K = ruler.frame.of(A), ruler.frame.scaled(K, -ruler.frame.columns).T
    ruler.require("residual", row_error(K @ A.T, K, A))
    K = ruler.cut_to_degrees(K, truth, "the basis", row_sizes(K))
    if truth and np.linalg.svd(_equilibrated_value(K, CIRCLE[0]), compute_uv=False)[-1] < 1e-14:
        raise Wrong("dependent", "the vectors of the basis are dependent")


def _turned_real(answer: Any) -> Any:
    """Each column divided by the phase of its largest coefficient, which leaves a basis a basis."""
    K = array_of(answer, "the basis")
    if K.ndim < 2 or not K.imag.any() or not np.isfinite(K).all():
        return K
    flat = K.reshape(-1, K.shape[-1])
    return K * np.exp(-1j * np.angle(flat[np.abs(flat).argmax(axis=0), np.arange(K.shape[-1])]))


def _equilibrated_value(M: PolyMatrix, z: complex) -> Any:
    rows, columns = equilibrated(np.array([[log_size([p]) for p in row] for row in rows_of(M)]))
    return Frame(rows, columns, 0).of(M)(z)


def _triangular(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    T, U = (
        matrix_of(M, name, A, (A.shape[0], size)) for M, name, size in zip(parts(answer, *"TU"), "TU", A.shape[::-1])
    )
    with _unless_rounded_from(lambda: attrgetter("T", "U")(triangularize(A)), T, U):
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
    truth, frame = _exact(hermite, A), ruler.frame
    A, T, U = frame.of(A), frame.scaled(T, 0, frame.columns), frame.scaled(U, 0, -frame.rows)
    ruler.require("residual", row_error(U @ A - T, U, A))
    rows = [[0 * p for p in row] for row in rows_of(T)]
    for i, j in enumerate(truth.pivots):
        degree = rows_of(truth.H)[i][j].degree()
        if not rows_of(T)[i][j][degree]:
            raise Wrong("pivots", f"row {i} lacks its pivot of degree {degree} in column {j}")
        rows[i][j:] = rows_of(T)[i][j].truncate(degree + 1), *rows_of(T)[i][j + 1 :]
    ruler.require_unimodular(U)
    if row_error(T - with_rows(T, rows), U, A) > ruler.tolerance:
        raise Wrong("pivots", f"T is not an echelon form with pivots of least degree in the columns {truth.pivots}")


def _hermite(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    found, truth, frame = matrix_of(parts(answer, "H")[0], "H", A, A.shape), _exact(hermite, A), ruler.frame
    H, exact = (frame.scaled(M, 0, frame.columns) for M in (found, truth.H))
    # A zero row has no size of its own, so it is measured as a row of the input.
    scale = with_rows(
        exact, (row if any(row) else entries(frame.scaled(A, 0, frame.columns)) for row in rows_of(exact))
    )
    ruler.require("error", row_error(H - exact, scale), ruler.forward)
    for i, j in enumerate(truth.pivots):
        degree = rows_of(truth.H)[i][j].degree()
        if abs(rows_of(found)[i][j][degree] - 1) * round(1 / ruler.forward) > 1:
            raise Wrong("pivots", f"row {i} lacks its monic pivot of degree {degree} in column {j}")


def _column_reduction(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    n, frame = A.shape[1], ruler.frame
    R, U = (matrix_of(M, name, A, (size, n)) for M, name, size in zip(parts(answer, *"RU"), "RU", A.shape))
    truth = _exact(column_reduce, A)
    with _unless_rounded_from(lambda: (truth.R, truth.U), R, U):
        A, R, U = frame.of(A), frame.scaled(R, frame.rows).T, frame.scaled(U, -frame.columns).T
        ruler.require("residual", row_error(U @ A.T - R, U, A))
        ruler.require_unimodular(U)
        if not is_row_reduced(ruler.cut_to_degrees(R, (truth.degrees + (-1,) * n)[:n], "R", row_sizes(U, A))):
            raise Wrong("degrees", "the leading column coefficients of R are dependent")


def _divisor(ruler: Ruler, A: PolyMatrix, answer: Any) -> None:
    G = nonzero_rows(matrix_of(parts(answer, "divisor")[0], "the divisor", A, (None, A.shape[1])))
    G, truth = ruler.frame.scaled(G, 0, ruler.frame.columns), popov_basis(ruler.frame.of(A))
    expect("rank", "the number of rows of the divisor", G.shape[0], truth.shape[0])
    pivots = popov_pivots(truth) or []
    W = polynomial_quotient(submatrix(G, columns=pivots), submatrix(truth, columns=pivots))
    if (error := row_error(remainder := G - W @ truth, G)) > ruler.forward:
        raise Wrong("not greatest", f"the true divisor does not divide it: the remainder is {error:.1e}")
    ruler.require("remainder", error, ruler.forward)
    ruler.require_unimodular(W, "quotient by the true divisor")
    if error > ruler.tolerance:  # large multiples of one row can hide the error of another
        at_zero = W.coefficient(0)
        if (
            error := row_error(exactly(divide_left(at_zero, remainder)), exactly(divide_left(at_zero, G)))
        ) > ruler.coarse:
            raise Wrong("not greatest", f"its rows, once separated, miss the true divisor's by {error:.1e}")


def _fraction(ruler: Ruler, plant: StateSpace, answer: Any) -> None:
    (n, m), frame, G = plant.B.shape, ruler.frame, _exact(transfer_matrix, plant)
    given = [matrix_of(M, name, plant, (size, m)) for M, name, size in zip(parts(answer, *"ND"), "ND", plant.shape)]
    numerator, d = over_one_denominator(G)
    numerator, d = (
        frame.scaled(numerator, frame.rows[n:], frame.columns[n:]),
        rows_of(frame.scaled(diagonal_like(G, [d])))[0][0],
    )
    N, D = frame.scaled(given[0], frame.rows[n:]), frame.scaled(given[1], -frame.columns[n:])
    data = with_rows(numerator, [[*entries(numerator), d]], len(entries(numerator)) + 1)
    ruler.require("residual", row_error((numerator @ D - map_entries(N, d.__mul__)).T, vstack(D, N).T, data))
    order, found = _exact(right_fraction, plant).degree, determinant(D)
    if not found[order] or relative(log_size([found - found.truncate(order + 1)]), hadamard(D)) > ruler.tolerance:
        raise Wrong("not coprime", f"det D has the degree {found.degree()}, but the McMillan degree is {order}")
    with _unless_rounded_from(lambda: attrgetter("N", "D")(_exact(right_fraction, plant)), *given):
        require_response(ruler, plant, G, lambda z: np.linalg.solve(given[1](z).T, given[0](z).T).T)


def _minimal_order(ruler: Ruler, plant: StateSpace, answer: Any) -> None:
    (found,) = parts(answer, "A") if not isinstance(answer, list) else answer[:1] or [None]
    order = integer_of(found, "the order") if found is answer else np.atleast_1d(array_of(found, "A")).shape[-1]
    expect("order", "the minimal order", order, _exact(right_fraction, plant).degree)
    if found is not answer:
        (p, m), has_d = plant.shape, len(answer) > 3 if isinstance(answer, tuple | list) else hasattr(answer, "D")
        given = [*parts(answer, *"ABCD"[: 3 + has_d]), plant.to_numpy()[3]]
        A, B, C, D = map(_constant, given, "ABCD", ((order, order), (order, m), (p, order), (p, m)))
        matrices = (PolyMatrix.from_coefficients(M.real[None], floats="binary") for M in (A, B, C, D))
        with _unless_rounded_from(lambda: attrgetter(*"ABCD")(realize(plant)), *matrices):
            G = _exact(transfer_matrix, plant)
            require_response(ruler, plant, G, lambda z: C @ np.linalg.solve(z * np.eye(order) - A, B) + D)


def _constant(answer: Any, name: str, shape: tuple[int, int]) -> Any:
    M = array_of(answer, name)
    if M.size != shape[0] * shape[1] or (M.size and M.ndim > 1 and M.shape[-2:] != shape):
        raise Wrong("shape", f"{name} has the shape {M.shape}, not {shape}")
    if np.isinf(M).any():
        raise Wrong("not finite", f"{name} holds an infinity")
    return M.reshape(shape)


_STRUCTURE = ("rank", "left_indices", "right_indices")
_OPTIONAL = ("infinite_zero_orders", "infinite_pole_orders", "infinite_elementary_divisors", "mcmillan_degree")


def _structure(ruler: Ruler, X: PolyMatrix | StateSpace, answer: Any) -> None:
    truth = _exact(structure, X)
    get: Callable[[str], Any] = answer.get if isinstance(answer, Mapping) else lambda name: getattr(answer, name, None)
    claims = dict(zip(_STRUCTURE, parts(answer, *_STRUCTURE))) | {name: get(name) for name in _OPTIONAL}
    for name, claim in claims.items():
        label, right = name.replace("_", " "), getattr(truth, name)
        if isinstance(right, int) and (claim is not None or name == "rank"):
            expect(label, f"the {label}", integer_of(claim, label), right)
        elif right is not None and (claim is not None or name in _STRUCTURE):
            expect(
                label, f"the {label}", sorted(integer_of(k, label) for k in array_of(claim, label).flat), list(right)
            )
    if get("zeros") is not None:
        _zeros(ruler, X, get("zeros"), truth.zeros)
    if get("poles") is not None:
        if isinstance(X, StateSpace):
            _poles(ruler, X, get("poles"), truth.poles)
        else:
            expect(
                "spurious poles",
                "the number of finite poles",
                int(np.isfinite(array_of(get("poles"), "poles")).sum()),
                0,
            )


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
    "fraction": Task(("plant",), _fraction, right_fraction),
    "minimal-order": Task(("plant",), _minimal_order, realize),
    "structure": Task(("matrix", "plant"), _structure, structure),
}
_ALIASES = {"det": "determinant", "column-reduce": "column-reduction", "order": "minimal-order"}


def task_name(name: str) -> str:
    spelled = str(name).replace("_", "-").replace(" ", "-").removesuffix("-form")
    if (spelled := _ALIASES.get(spelled, spelled)) not in TASKS:
        raise InputError(f"the task must be one of {', '.join(TASKS)}, not {name!r}")
    return spelled
