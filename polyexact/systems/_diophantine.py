"""The equations ``X D + Y N = C`` and ``D X + N Y = C``."""

from dataclasses import dataclass, field
from typing import Any, Literal

from polyexact._options import check_choice
from polyexact.conditions._minors import basis_conditions, kernel_conditions
from polyexact.errors import NoSolutionError, ShapeError
from polyexact.forms._certificates import prove_left_kernel
from polyexact.forms._division import least_solution, lowering_basis, prove_least_solution
from polyexact.forms._invariants import invariant_factors
from polyexact.forms._result import Side, oriented
from polyexact.linalg._basis import popov_basis, popov_pivots
from polyexact.linalg._solve import exactly, quotient_by_rows
from polyexact.rings._parametric import Condition
from polyexact.syntax._printing import Style
from polyexact.values._arguments import as_polymatrices
from polyexact.values._blocks import hstack, vstack
from polyexact.values._internal import cells_of, ring_of, submatrix
from polyexact.values._matrix import shape_text
from polyexact.values._polymatrix import PolyMatrix, identity_like
from polyexact.values._proof import proving, require
from polyexact.values._substitution import Conditional

Minimize = Literal["both", "X", "Y"]


@dataclass(frozen=True)
class DiophantineSolution(Conditional):
    """``X @ D + Y @ N == C``. The solutions are ``X + T @ Xh``, ``Y + T @ Yh`` for all polynomial T.

    For ``side="column"`` every product is reversed.
    """

    N: PolyMatrix = field(repr=False)
    D: PolyMatrix = field(repr=False)
    C: PolyMatrix = field(repr=False)
    X: PolyMatrix
    Y: PolyMatrix
    Xh: PolyMatrix
    Yh: PolyMatrix
    side: Side = "row"
    minimize: Minimize = "both"

    def _reducer(self) -> tuple[PolyMatrix, PolyMatrix, list[int]]:
        """The kernel, and its basis with the pivots below which a solution of least degree stays."""
        N, D, X, Y, Xh, Yh = (oriented(getattr(self, name), self.side) for name in (*"NDXY", "Xh", "Yh"))
        kernel = hstack(Xh, Yh)
        return kernel, *lowering_basis(kernel, hstack(X, Y), _first(self.minimize, D, N))

    def _requirements(self, known: list[Condition]) -> list[Condition]:
        kernel, basis, pivots = self._reducer()
        stacked = vstack(oriented(self.D, self.side), oriented(self.N, self.side))
        return basis_conditions(kernel, basis, pivots, kernel_conditions(kernel, stacked, known))

    def verify(self) -> bool:
        """Prove the equation, that ``[Xh, Yh]`` is the Popov basis of its kernel, and that the degree is least."""
        with proving(self):
            N, D, C, X, Y, Xh, Yh = (oriented(getattr(self, name), self.side) for name in (*"NDCXY", "Xh", "Yh"))
            require(X @ D + Y @ N == C, "the equation does not hold")
            require(Xh.shape[1] == D.shape[0], "Xh does not fit D")
            kernel, stacked = hstack(Xh, Yh), vstack(D, N)
            prove_left_kernel(kernel, stacked)
            prove_least_solution(hstack(X, Y), kernel, stacked, _first(self.minimize, D, N))
        return True


def _first(minimize: str, D: PolyMatrix, N: PolyMatrix) -> range:
    m, p = D.shape[0], N.shape[0]
    return {"both": range(0), "X": range(m), "Y": range(m, m + p)}[minimize]


def diophantine(N: Any, D: Any, C: Any, *, side: Side = "row", minimize: Minimize = "both") -> DiophantineSolution:
    """Solve ``X @ D + Y @ N == C``, or with ``side="column"`` its dual ``D @ X + N @ Y == C``.

    Parameters
    ----------
    N, D, C : PolyMatrix or matrix-like
        Polynomial matrices of any rank, with equally many columns (for the dual, rows). D need not be square.
        Text, rows, an array or a matrix of another library will do.
    side : {"row", "column"}, default "row"
        ``"row"`` has the unknowns on the left, and ``"column"`` on the right.
    minimize : {"both", "X", "Y"}, default "both"
        ``"both"`` gives each row of ``[X, Y]`` (for the dual, each column) its least degree.
        ``"X"`` or ``"Y"`` lowers that matrix first, at the other's cost.

    Returns
    -------
    DiophantineSolution
        ``X`` and ``Y`` are the solution of least degree. ``Xh`` and ``Yh`` solve the equation for C = 0, and the other
        solutions are ``X + T @ Xh``, ``Y + T @ Yh`` for all polynomial T. For the dual every product is reversed.
        ``verify()`` proves the result.

    Raises
    ------
    NoSolutionError
        If there is no solution. It names the common factor of N and D that does not divide C.

    Examples
    --------
    >>> import polyexact as px
    >>> N, D, C = px.parse("[1]"), px.parse("[s^2]"), px.parse("[(s + 1)^3]")
    >>> result = px.diophantine(N, D, C, minimize="Y")
    >>> print(result.X, result.Y)
    [s + 3] [3*s + 1]
    >>> result.X @ D + result.Y @ N == C
    True
    """
    check_choice("minimize", minimize, ("both", "X", "Y"))
    given = as_polymatrices(N, D, C)
    N, D, C = (oriented(M, side) for M in given)
    if not N.shape[1] == D.shape[1] == C.shape[1]:
        shapes = ", ".join(f"{name} is {shape_text(M)}" for name, M in zip("NDC", given))
        raise ShapeError(f"N, D and C must have equally many {'columns' if side == 'row' else 'rows'}, but {shapes}")
    A = vstack(D, N)
    found = least_solution(A, C, _first(minimize, D, N))
    if found is None:
        raise NoSolutionError(_obstacle(A, C, side))
    X, Y, Xh, Yh = (oriented(submatrix(M, columns=_first(part, D, N)), side) for M in found for part in "XY")
    return DiophantineSolution(given[0], given[1], given[2], X, Y, Xh, Yh, side, minimize)


def _obstacle(A: PolyMatrix, C: PolyMatrix, side: str) -> str:
    style = Style(longest=200)
    G, wider = popov_basis(A), popov_basis(vstack(A, C))
    cells = cells_of(oriented(G, side), style)
    divisor = (
        "[" + "; ".join(", ".join(row) for row in cells) + "]" if 0 < sum(G.shape) <= 8 else f"of rank {G.shape[0]}"
    )
    message = f"no solution: D and N have the common {'right' if side == 'row' else 'left'} divisor {divisor}"
    if wider.shape[0] > G.shape[0]:
        return f"{message}, and the right-hand side raises the rank from {G.shape[0]} to {wider.shape[0]}"
    missing = ring_of(A).poly([1])
    for f in invariant_factors(exactly(quotient_by_rows(G, wider, popov_pivots(wider) or []))):
        missing *= f
    return f"{message}, and the right-hand side lacks its factor {style.factored(ring_of(A), missing, A.variable)}"


def bezout(N: Any, D: Any, *, side: Side = "row", minimize: Minimize = "both") -> DiophantineSolution:
    """Solve ``X @ D + Y @ N == I`` and ``Xh @ D + Yh @ N == 0`` for a coprime pair. See `diophantine`.

    Parameters
    ----------
    N, D : PolyMatrix or matrix-like
        A right coprime pair, or for ``side="column"`` a left coprime one.
        Text, rows, an array or a matrix of another library will do.
    side : {"row", "column"}, default "row"
        ``"column"`` solves the dual, ``D @ X + N @ Y == I``.
    minimize : {"both", "X", "Y"}, default "both"
        ``"both"`` gives each row of ``[X, Y]`` (for the dual, each column) its least degree.
        ``"X"`` or ``"Y"`` lowers that matrix first, at the other's cost.

    Returns
    -------
    DiophantineSolution
        ``X``, ``Y``, ``Xh`` and ``Yh``, as for `diophantine`. ``verify()`` proves the result.

    Raises
    ------
    NoSolutionError
        If N and D are not coprime.

    Examples
    --------
    >>> import polyexact as px
    >>> N, D = px.parse("[s + 1]"), px.parse("[s^2]")
    >>> result = px.bezout(N, D)
    >>> print(result.X @ D + result.Y @ N, result.Xh @ D + result.Yh @ N)
    [1] [0]
    """
    N, D = as_polymatrices(N, D)
    return diophantine(N, D, identity_like(D, oriented(D, side).shape[1]), side=side, minimize=minimize)
