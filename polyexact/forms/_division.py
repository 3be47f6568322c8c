"""Inverses, linear systems, and division with remainder."""

from dataclasses import dataclass, field
from typing import Any, Literal

from polyexact.conditions._minors import divisor_conditions, kernel_conditions, rank_conditions, with_denominators
from polyexact.errors import NoSolutionError, ShapeError, SingularError
from polyexact.forms._certificates import determinant_degree, prove_left_kernel
from polyexact.forms._invariants import determinantal_divisor
from polyexact.forms._linear import require_square, row_numerators
from polyexact.forms._proven_rank import has_rank_at_least
from polyexact.linalg._basis import degree_bound, popov_basis, popov_pivots
from polyexact.linalg._kernel import kernel_and_solution, kernel_basis
from polyexact.linalg._solve import (
    complement,
    first_profile,
    polynomial_quotient,
    quotient_by_rows,
    rank_profile,
    solve_scaled,
)
from polyexact.rings._gcd import gcd_of
from polyexact.rings._parametric import Condition
from polyexact.syntax._time import joint_time
from polyexact.values._arguments import as_matrix, as_polymatrices
from polyexact.values._blocks import hstack, vstack
from polyexact.values._intake import source_ring
from polyexact.values._internal import map_entries, polys_of, ring_of, rows_of, submatrix, with_time
from polyexact.values._matrix import shape_text
from polyexact.values._polymatrix import AnyMatrix, PolyMatrix, as_rational_matrix, divided, identity_like, simplified
from polyexact.values._proof import proving, require, same_time
from polyexact.values._proven import ProvenPolyMatrix, ProvenRationalMatrix, proven
from polyexact.values._substitution import Conditional


def require_nonsingular(D: PolyMatrix, what: str) -> None:
    require_square(D, what)
    if (rank := len(rank_profile(D).rows)) < D.shape[0]:
        raise SingularError(f"{what} is singular: it is {shape_text(D)} of rank {rank}")


def inverse(A: Any) -> ProvenPolyMatrix | ProvenRationalMatrix:
    """The inverse: a `RationalMatrix`, or a `PolyMatrix` if no entry has a denominator.

    Parameters
    ----------
    A : PolyMatrix, RationalMatrix or matrix-like
        Square and nonsingular. Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    RationalMatrix or PolyMatrix
        The inverse of A. ``verify()`` proves the result.

    Raises
    ------
    SingularError
        If the determinant of A is zero.

    Examples
    --------
    >>> import polyexact as px
    >>> A = px.parse("[s, 1; 0, s]")
    >>> print(px.inverse(A))
    [1/s, -1/s^2;
       0,    1/s]
    >>> A @ px.inverse(A) == px.PolyMatrix.identity(2)
    True
    """
    A = as_matrix(A)
    require_nonsingular(row_numerators(A), "the matrix to invert")
    # Wherever both are defined their product is I, so the denominators are all the conditions.
    identity = identity_like(A, A.shape[0])
    return proven(_solution(A, identity, polynomial=False), _prove_timed_solution, A, identity)


def solve(A: Any, B: Any, *, polynomial: bool = False) -> ProvenPolyMatrix | ProvenRationalMatrix:
    """An X with ``A @ X == B``, for polynomial or rational matrices of any shape and rank.

    Parameters
    ----------
    A, B : PolyMatrix, RationalMatrix or matrix-like
        With equally many rows. Text, rows, an array or a matrix of another library will do.
    polynomial : bool, default False
        Whether to accept only a polynomial solution.

    Returns
    -------
    PolyMatrix or RationalMatrix
        X: a `PolyMatrix` of least column degrees if there is one, and otherwise a `RationalMatrix`.
        Its ``verify()`` proves the equation, and that the degrees are least or that no solution is polynomial.
        `right_kernel` gives the other solutions.

    Raises
    ------
    NoSolutionError
        If there is no solution, or with ``polynomial=True`` no polynomial one.

    Examples
    --------
    >>> import polyexact as px
    >>> A, B = px.parse("[s, s + 1]"), px.parse("[1]")
    >>> A @ px.solve(A, B, polynomial=True) == B
    True
    >>> print(px.solve("[s]", "[1]"))
    [1/s]
    """
    A, B = (as_matrix(M, source_ring(A, B)) for M in (A, B))
    proof = _prove_polynomial_solution if polynomial else _prove_timed_solution
    return proven(_solution(A, B, polynomial), proof, A, B, requirements=_solution_requirements)


def _solution_requirements(X: AnyMatrix, A: AnyMatrix, B: AnyMatrix, known: list[Condition]) -> list[Condition]:
    """X solves the equation wherever it is defined. These keep it the solution that is chosen."""
    both = row_numerators(hstack(A, B))
    left = submatrix(both, columns=range(A.shape[1]))
    columns = first_profile(left).columns
    if len(columns) == A.shape[1]:
        return rank_conditions(left, len(columns), known)
    if isinstance(X, PolyMatrix):
        return kernel_conditions(kernel_basis(left.T), left.T, known)
    # No polynomial solution appears as long as the largest minors share more in A than in [A, B].
    shared, fewer = determinantal_divisor(left), determinantal_divisor(both)
    known = rank_conditions(submatrix(left, columns=columns), len(columns), with_denominators([shared, fewer], known))
    return divisor_conditions(both, len(columns), fewer, known)


def _prove_polynomial_solution(X: AnyMatrix, A: AnyMatrix, B: AnyMatrix) -> None:
    require(isinstance(X, PolyMatrix), "the solution is not a polynomial matrix")
    _prove_solution(X, A, B)


def _prove_timed_solution(X: AnyMatrix, A: AnyMatrix, B: AnyMatrix) -> None:
    """A solution keeps the sampling time, unless it is chosen among several polynomial ones."""
    _prove_solution(X, A, B)
    if X.dt is None and joint_time(A.dt, B.dt) is not None:
        require(not has_rank_at_least(row_numerators(A), A.shape[1]), "the sampling time is lost")


def _prove_solution(X: AnyMatrix, A: AnyMatrix, B: AnyMatrix) -> None:
    require(A @ X == B, "the equation does not hold")
    require(isinstance(X, PolyMatrix) or same_time(X.dt, joint_time(A.dt, B.dt)), "the sampling time is wrong")
    n, both = A.shape[1], row_numerators(hstack(A, B)).T
    left = submatrix(both, range(n))
    if has_rank_at_least(left, n):  # there is no other solution
        return
    solution = as_rational_matrix(X).T
    fractional = [n + j for j, row in enumerate(rows_of(solution)) if not all(x.is_polynomial for x in row)]
    if fractional:
        is_needed = any(_lacks_polynomial_solution(left, submatrix(both, [j])) for j in fractional)
        require(is_needed, "the solution has denominators, and a polynomial one exists")
    else:
        prove_left_kernel(kernel := kernel_basis(left), left)
        prove_least_solution(solution.polynomial_part, kernel, left)


def _lacks_polynomial_solution(A: PolyMatrix, b: PolyMatrix) -> bool:
    """A polynomial x with ``x A = b`` makes ``[x, -1]`` a combination of the rows of a kernel basis of ``[A; b]``."""
    stacked = vstack(A, b)
    prove_left_kernel(kernel := kernel_basis(stacked), stacked)
    return gcd_of(ring_of(A), (row[-1] for row in rows_of(kernel))).degree() != 0


def prove_least_solution(X: PolyMatrix, kernel: PolyMatrix, A: PolyMatrix, first: range = range(0)) -> None:
    """Prove that X is as `least_solution` chooses it, given the proven basis of the left kernel of A."""
    basis, pivots = lowering_basis(kernel, X, first)
    require(len(pivots) == kernel.shape[0] == basis.shape[0], "the lowering basis is not in Popov form")
    degrees = [row[j].degree() for row, j in zip(rows_of(basis), pivots)]
    if basis != kernel:
        # Its rows are combinations of the kernel's. They generate those if one maximal minor has the same degree.
        is_basis = (basis @ A).is_zero and determinant_degree(submatrix(kernel, columns=pivots)) == sum(degrees)
        require(is_basis, "the lowering basis is not one of the kernel")
    found = X.column_degrees
    require(all(found[j] < degree for j, degree in zip(pivots, degrees)), "the solution's degree can be lowered")


def _solution(A: AnyMatrix, B: AnyMatrix, polynomial: bool) -> AnyMatrix:
    (m, n), dt = A.shape, joint_time(A.dt, B.dt)
    if B.shape[0] != m:
        raise ShapeError(f"in A X = B, A and B must have equally many rows, but are {shape_text(A)}, {shape_text(B)}")
    both = row_numerators(hstack(A, B))
    left, right = submatrix(both, columns=range(n)), submatrix(both, columns=range(n, both.shape[1]))
    rows, columns = first_profile(left)
    if len(columns) < n and (found := least_solution(left.T, right.T)) is not None:
        return found[0].T
    X, d = solve_scaled(submatrix(left, rows, columns), submatrix(right, rows))
    others = complement(rows, m)
    if submatrix(left, others, columns) @ X != map_entries(submatrix(right, others), lambda p: p * d):
        raise NoSolutionError("A X = B has no solution: a column of B lies outside the range of A")
    solution = divided(submatrix(identity_like(left, n), columns=columns) @ X, d)
    if polynomial and not isinstance(simplified(solution), PolyMatrix):
        raise NoSolutionError("A X = B has a rational solution, but no polynomial one")
    return simplified(with_time(solution, None if polynomial else dt))


def lowering_basis(kernel: PolyMatrix, X: PolyMatrix, first: range) -> tuple[PolyMatrix, list[int]]:
    """The basis of the kernel, with its pivots, below which a solution of least degree stays."""
    weight = degree_bound(kernel) + max(X.degree, 0) + 1
    shifts = [weight * (j in first) for j in range(kernel.shape[1])]
    return (basis := popov_basis(kernel, shifts)), popov_pivots(basis, shifts) or []


def least_solution(A: PolyMatrix, B: PolyMatrix, first: range = range(0)) -> tuple[PolyMatrix, PolyMatrix] | None:
    """The polynomial X of least row degrees with ``X A = B``, and the left kernel of A; or None if there is no X.

    The degrees in the columns ``first`` are lowered before the others.
    """
    G = popov_basis(A)
    if quotient_by_rows(B, G, popov_pivots(G) or []) is None:
        return None
    return lowered_solution(A, B, first)


def lowered_solution(A: PolyMatrix, B: PolyMatrix, first: range = range(0)) -> tuple[PolyMatrix, PolyMatrix]:
    """`least_solution`, where a solution is known to exist."""
    kernel, X = kernel_and_solution(A, B)
    basis, pivots = lowering_basis(kernel, X, first)
    if pivots:
        X -= polynomial_quotient(submatrix(X, columns=pivots), submatrix(basis, columns=pivots)) @ basis
    return X, kernel


@dataclass(frozen=True)
class Division(Conditional):
    """``dividend == quotient @ divisor + remainder`` on the right; ``divisor @ quotient + remainder`` on the left."""

    dividend: PolyMatrix = field(repr=False)
    divisor: PolyMatrix = field(repr=False)
    quotient: PolyMatrix
    remainder: PolyMatrix
    side: Literal["left", "right"]

    def _requirements(self, known: list[Condition]) -> list[Condition]:
        A, R = (M.T if self.side == "right" else M for M in (self.divisor, self.remainder))
        return rank_conditions(A, A.shape[0], with_denominators(polys_of(divided(*solve_scaled(A, R))), known))

    def verify(self) -> bool:
        """Prove the identity, and that the remainder over the divisor is strictly proper."""
        with proving(self):
            parts = self.dividend, self.divisor, self.quotient, self.remainder
            B, A, Q, R = (M if self.side == "right" else M.T for M in parts)
            require(Q @ A + R == B, "the identity does not hold")
            require(A.shape[0] == A.shape[1] and has_rank_at_least(A, A.shape[0]), "the divisor is singular")
            X, d = solve_scaled(A.T, R.T)
            require(
                A.T @ X == map_entries(R.T, lambda p: p * d) and X.degree < d.degree(), "the remainder is too large"
            )
        return True


def _divide(B: Any, A: Any, side: Literal["left", "right"]) -> Division:
    B, A = as_polymatrices(B, A)
    require_nonsingular(A, "the divisor")
    if B.shape[side == "right"] != A.shape[0]:
        lines = "columns" if side == "right" else "rows"
        raise ShapeError(f"the dividend is {shape_text(B)}, but needs as many {lines} as the {shape_text(A)} divisor")
    Q = polynomial_quotient(B, A) if side == "right" else polynomial_quotient(B.T, A.T).T
    return Division(B, A, Q, B - (Q @ A if side == "right" else A @ Q), side)


def right_divide(B: Any, A: Any) -> Division:
    """The unique ``B == Q @ A + R`` with ``R A^-1`` strictly proper, for a nonsingular A.

    Parameters
    ----------
    B : PolyMatrix or matrix-like
        The dividend, with as many columns as A. Text, rows, an array or a matrix of another library will do.
    A : PolyMatrix or matrix-like
        The divisor, square and nonsingular.

    Returns
    -------
    Division
        ``quotient`` is Q and ``remainder`` is R. It also holds ``dividend``, ``divisor`` and ``side``.
        ``verify()`` proves the result.

    Raises
    ------
    SingularError
        If the determinant of A is zero.

    Examples
    --------
    >>> import polyexact as px
    >>> B, A = px.parse("[s^2, 1]"), px.parse("[s, 1; 0, s]")
    >>> result = px.right_divide(B, A)
    >>> print(result.quotient, result.remainder)
    [s, -1] [0, 1]
    >>> result.quotient @ A + result.remainder == B
    True
    """
    return _divide(B, A, "right")


def left_divide(B: Any, A: Any) -> Division:
    """The unique ``B == A @ Q + R`` with ``A^-1 R`` strictly proper, for a nonsingular A.

    Parameters
    ----------
    B : PolyMatrix or matrix-like
        The dividend, with as many rows as A. Text, rows, an array or a matrix of another library will do.
    A : PolyMatrix or matrix-like
        The divisor, square and nonsingular.

    Returns
    -------
    Division
        ``quotient`` is Q and ``remainder`` is R. It also holds ``dividend``, ``divisor`` and ``side``.
        ``verify()`` proves the result.

    Raises
    ------
    SingularError
        If the determinant of A is zero.

    Examples
    --------
    >>> import polyexact as px
    >>> B, A = px.parse("[s^2; 1]"), px.parse("[s, 1; 0, s]")
    >>> result = px.left_divide(B, A)
    >>> print(result.quotient.T, result.remainder.T)
    [s, 0] [0, 1]
    >>> A @ result.quotient + result.remainder == B
    True
    """
    return _divide(B, A, "left")
