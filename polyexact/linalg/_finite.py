"""The routes over GF(p). Each raises `Declined` where plain elimination is predicted to be quicker."""

from collections.abc import Sequence

from polyexact.linalg._modular import Declined, Profile
from polyexact.rings._ring import Poly
from polyexact.values._polymatrix import PolyMatrix


def determinant(A: PolyMatrix) -> Poly:
    raise Declined


def rank_profile(A: PolyMatrix) -> Profile:
    """A maximal nonsingular submatrix."""
    raise Declined


def solve_scaled(A: PolyMatrix, B: PolyMatrix) -> tuple[PolyMatrix, Poly]:
    """X and d with ``A X = d B``, where d is a nonzero constant multiple of ``det A``."""
    raise Declined


def popov_basis(A: PolyMatrix, shifts: Sequence[int]) -> PolyMatrix:
    """The nonzero rows of the shifted Popov form."""
    raise Declined


def kernel_basis(A: PolyMatrix) -> PolyMatrix:
    """The Popov basis of all rows y with ``y A = 0``."""
    raise Declined
