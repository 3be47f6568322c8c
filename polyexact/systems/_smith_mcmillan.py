"""The Smith-McMillan form."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from flint import fmpq

from polyexact.conditions._cover import common_zero_conditions
from polyexact.conditions._minors import smith_conditions
from polyexact.forms._certificates import prove_equivalent
from polyexact.forms._invariants import invariant_factors
from polyexact.forms._predicates import is_smith
from polyexact.forms._result import TwoSided
from polyexact.forms._smith_transforms import smith_transforms
from polyexact.rings._parametric import Condition, top_of
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Ring
from polyexact.systems._fractions import easier_side, least_left_denominator, left_numerator, transfer_matrix
from polyexact.values._arguments import as_matrix
from polyexact.values._internal import poly_of, rational_like, rows_of
from polyexact.values._polymatrix import (
    PolyMatrix,
    RationalMatrix,
    as_rational_matrix,
    diagonal_like,
    over_one_denominator,
)
from polyexact.values._polynomial import Polynomial, polynomial_like
from polyexact.values._proof import proving, require, same_time
from polyexact.values._proven import ProvenRationalMatrix


@dataclass(frozen=True)
class SmithMcMillanForm(TwoSided):
    """``U @ G @ V == M``, whose nonzero entries are ``numerators[i] / denominators[i]`` on the diagonal.

    All are monic. Each numerator divides the next, and each denominator the one before.
    """

    G: RationalMatrix = field(repr=False)
    M: RationalMatrix
    numerators: tuple[Polynomial, ...]
    denominators: tuple[Polynomial, ...]

    @property
    def rank(self) -> int:
        return len(self.numerators)

    @property
    def _cleared(self) -> tuple[PolyMatrix, list[Any]]:
        """G times its denominator, and the invariant factors of that."""
        N, d = over_one_denominator(self.G)
        return N, [poly_of(a) * (d // poly_of(b)) for a, b in zip(self.numerators, self.denominators)]

    def _elements(self) -> Iterator[Any]:
        """With those of the plant or the fraction behind G."""
        yield from super()._elements()
        yield from self.G._elements()  # noqa: SLF001

    def _at(self, ring: Ring, values: Mapping[str, fmpq]) -> Self:
        return replace(super()._at(ring, values), G=self.G._at(ring, values))  # noqa: SLF001

    def _requirements(self, known: list[Condition]) -> list[Condition]:
        known = smith_conditions(*self._cleared, self.G._requirements(known))
        for a, b in zip(self.numerators, self.denominators):
            known = known + common_zero_conditions([top_of(poly_of(a)), top_of(poly_of(b))], known)
        return known

    @cached_property
    def _transforms(self) -> tuple[PolyMatrix, PolyMatrix]:
        return smith_transforms(*self._cleared)

    def verify(self) -> bool:
        """Prove the form, the identity, the unimodularity of U and V, and that G is a plant's transfer matrix."""
        with proving(self):
            if isinstance(self.G, ProvenRationalMatrix):
                self.G.verify()
            require(same_time(self.M.dt, self.G.dt), "the sampling time of M is not that of G")
            (N, d), (S, e) = over_one_denominator(self.G), over_one_denominator(self.M)
            require(d == e and is_smith(S), "M is not in Smith-McMillan form")
            entries = [(x.numerator, x.denominator) for i in range(min(S.shape)) if (x := self.M[i, i])]
            stated = list(zip(self.numerators, self.denominators, strict=True))
            require(entries == stated, "M does not hold the stated entries")
            prove_equivalent(N, self.U, S, self.V)
        return True


def is_smith_mcmillan(M: Any) -> bool:
    """Whether M times its least common denominator is in Smith form.

    Parameters
    ----------
    M : PolyMatrix, RationalMatrix or matrix-like
        Of any shape. Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    bool
        True if M is in Smith-McMillan form.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_smith_mcmillan("[1/s^2, 0; 0, 1/s]")
    True
    >>> px.is_smith_mcmillan("[1/s, 0; 0, 1/s^2]")  # each denominator must divide the one before
    False
    """
    return is_smith(over_one_denominator(as_matrix(M))[0])


def smith_mcmillan(G: Any) -> SmithMcMillanForm:
    """The Smith-McMillan form of a rational matrix of any shape and rank, or of a plant's transfer matrix.

    Parameters
    ----------
    G : PolyMatrix, RationalMatrix, StateSpace or matrix-like
        A matrix or a plant. Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    SmithMcMillanForm
        ``M`` is the form. Its ``rank`` nonzero entries are ``numerators[i] / denominators[i]`` on the diagonal. All
        are monic; each numerator divides the next, and each denominator the one before. ``U`` and ``V`` are unimodular
        with ``U @ G @ V == M``, and are computed when first read. ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> G = px.parse("[1/s, 1; 0, 1/s]")
    >>> result = px.smith_mcmillan(G)
    >>> print(result.M)
    [1/s,   0;
       0, 1/s]
    >>> result.U @ G @ result.V == result.M
    True
    """
    G = transfer_matrix(G)
    # From a coprime fraction: a common denominator would bring its own factors into every invariant factor.
    turned = easier_side(G)
    D = least_left_denominator(turned)
    tops = invariant_factors(left_numerator(D, turned))
    bottoms = invariant_factors(D)[::-1][: len(tops)]
    rows = [list(row) for row in rows_of(as_rational_matrix(diagonal_like(G, [], G.shape)))]
    for i, pair in enumerate(zip(tops, bottoms)):
        rows[i][i] = Ratio(*pair)
    numerators, denominators = (tuple(polynomial_like(G, p) for p in part) for part in (tops, bottoms))
    return SmithMcMillanForm(G, rational_like(G, rows), numerators, denominators)
