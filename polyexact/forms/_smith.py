"""The Smith form."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from polyexact._options import check_choice
from polyexact._parallel import Workers, parallel
from polyexact.conditions._minors import smith_conditions
from polyexact.forms._certificates import prove_equivalent
from polyexact.forms._diagonalize import diagonalize
from polyexact.forms._hermite import METHODS, Method
from polyexact.forms._invariants import invariant_factors
from polyexact.forms._predicates import is_smith
from polyexact.forms._result import TwoSided
from polyexact.forms._smith_transforms import smith_transforms
from polyexact.rings._parametric import Condition
from polyexact.values._arguments import as_polymatrix
from polyexact.values._internal import poly_of
from polyexact.values._polymatrix import PolyMatrix, diagonal_like
from polyexact.values._polynomial import Polynomial, polynomial_like
from polyexact.values._proof import proving, require


@dataclass(frozen=True)
class SmithForm(TwoSided):
    """``U @ A @ V == S``. ``invariant_factors`` are the nonzero diagonal entries: monic, each dividing the next."""

    A: PolyMatrix = field(repr=False)
    S: PolyMatrix
    invariant_factors: tuple[Polynomial, ...]
    method: Method = "auto"

    @property
    def rank(self) -> int:
        return len(self.invariant_factors)

    def _requirements(self, known: list[Condition]) -> list[Condition]:
        return smith_conditions(self.A, [poly_of(f) for f in self.invariant_factors], known)

    @cached_property
    def _transforms(self) -> tuple[PolyMatrix, PolyMatrix]:
        if self.method == "auto":
            return smith_transforms(self.A, [poly_of(f) for f in self.invariant_factors])
        U, _, V = diagonalize(self.A, self.method, transforms=True)
        return U, V

    def verify(self) -> bool:
        """Prove the form, the identity and the unimodularity of U and V, or raise `VerificationError`."""
        with proving(self):
            require(is_smith(self.S), "S is not in Smith form")
            diagonal = [self.S[i, i] for i in range(min(self.S.shape))]
            require(tuple(filter(None, diagonal)) == self.invariant_factors, "S does not hold the invariant factors")
            prove_equivalent(self.A, self.U, self.S, self.V)
        return True


def smith(A: Any, *, method: Method = "auto", workers: Workers = None) -> SmithForm:
    """The Smith form of a polynomial matrix of any shape and rank.

    Parameters
    ----------
    A : PolyMatrix or matrix-like
        Text, rows, an array or a matrix of another library will do.
    method : {"auto", "P", "T"}, default "auto"
        ``"auto"`` works from the determinant and looks closer only at its repeated factors. ``"P"`` and ``"T"``
        alternate that elimination of `hermite` on rows and columns. All give the same form.
    workers : int or executor, optional
        The processes to use, as for `parallel`. By default those of the enclosing `parallel` block, or else one.

    Returns
    -------
    SmithForm
        ``S`` is the form. ``invariant_factors`` are its nonzero diagonal entries, monic and each dividing the next,
        and ``rank`` counts them. ``U`` and ``V`` are unimodular with ``U @ A @ V == S``, and are computed when first
        read. ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> A = px.parse("[s^2, 0; 0, s^2 + s]")
    >>> result = px.smith(A)
    >>> result.invariant_factors
    (Polynomial('s'), Polynomial('s^3 + s^2'))
    >>> result.U @ A @ result.V == result.S, result.verify()
    (True, True)
    """
    check_choice("method", method, METHODS)
    A = as_polymatrix(A)
    with parallel(workers):
        factors = invariant_factors(A) if method == "auto" else diagonalize(A, method, transforms=False).diagonal
    return SmithForm(A, diagonal_like(A, factors, A.shape), tuple(polynomial_like(A, f) for f in factors), method)
