"""What results share: the two sides."""

from functools import cached_property
from typing import Literal

from polyexact._options import check_choice
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._substitution import Conditional

Side = Literal["row", "column"]


class TwoSided(Conditional):
    """A form that is reached by a transform on each side."""

    @cached_property
    def _transforms(self) -> tuple[PolyMatrix, PolyMatrix]:
        raise NotImplementedError

    @cached_property
    def U(self) -> PolyMatrix:
        """The left unimodular transform, computed with V when either is first read."""
        return self._transforms[0]

    @cached_property
    def V(self) -> PolyMatrix:
        """The right unimodular transform."""
        return self._transforms[1]


def oriented(A: PolyMatrix, side: str) -> PolyMatrix:
    """Column operations are row operations on the transpose."""
    check_choice("side", side, ("row", "column"))
    return A if side == "row" else A.T
