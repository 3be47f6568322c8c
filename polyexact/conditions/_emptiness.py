"""Proofs that polynomials in several variables have no common zero, or none off given hypersurfaces.

Each has limits on its sizes, so a negative answer only means that no proof was found.
"""

from itertools import combinations_with_replacement
from math import comb
from random import Random
from typing import Any

from flint import fmpq_mat, fmpz_mat, fmpz_mpoly_ctx, fmpz_mpoly_vec, nmod_mat

from polyexact.linalg._modular import independent_columns
from polyexact.rings._parametric import Condition, degree_of

_MOST_GENERATORS = 20
_MOST_TERMS = 40
_BUCHBERGER_LIMITS = (40, 2 * _MOST_TERMS, 256)  # polynomials in the basis, terms in each, bits in a coefficient
_HIGHEST_POWER = 4
_MOST_MONOMIALS = 1200
_PRIME = 16_777_213  # short, because products of residues then add up within a word

_Terms = list[tuple[int, Any]]


class Ideal:
    """What a bounded run of Buchberger's algorithm shows of the ideal of the short ones among some polynomials."""

    def __init__(self, polys: list[Condition]) -> None:
        self._lexicographic = polys[0].context()
        self._graded = fmpz_mpoly_ctx.get(self._lexicographic.names(), "degrevlex")
        short = [p.project_to_context(self._graded) for p in polys[:_MOST_GENERATORS] if len(p) <= _MOST_TERMS]
        self._basis, self.is_complete = fmpz_mpoly_vec(short, self._graded), False
        if len(short) > 1:
            self._basis, finished = self._basis.buchberger_naive(limits=_BUCHBERGER_LIMITS)
            self.is_complete = finished and len(short) == len(polys)

    def members(self) -> list[Condition]:
        return [p.project_to_context(self._lexicographic) for p in self._basis]

    def lies_on(self, hypersurfaces: list[Condition]) -> bool:
        """Whether a power of their product is in the ideal, so that every common zero is on one of them."""
        factors = [f.project_to_context(self._graded) for f in hypersurfaces if len(f) <= _MOST_TERMS]
        rest = self._graded.constant(1)
        for f in factors * _HIGHEST_POWER if len(self._basis) > 1 else ():
            rest = (rest * f).reduction_primitive_part(self._basis)
            if not rest or len(rest) > 4 * _MOST_TERMS:
                break
        return not rest


def generates_one(polys: list[Condition]) -> bool:
    """Whether 1 is a combination of the polynomials, by linear algebra on their multiples of low degree.

    This is for dense polynomials that outnumber their variables, on which Buchberger's algorithm swells.
    """
    used = [k for k in range(1, polys[0].context().nvars()) if any(p.degrees()[k] for p in polys)]
    high, wide = max(map(degree_of, polys)), max(int(sum(powers[1:])) for p in polys for powers in p.monoms())
    base = max(high, wide) + _MOST_MONOMIALS  # a monomial is an integer, with its exponents as the digits
    terms = [[(sum(int(e) * base**k for k, e in enumerate(powers)), c) for powers, c in p.terms()] for p in polys]
    before = _MOST_MONOMIALS
    for extra in range(2 * wide + 1):
        reach = -(-extra * high // wide)
        monomials = (high + reach + 1) * comb(wide + extra + len(used), len(used))
        if monomials > _MOST_MONOMIALS:
            break
        products = combinations_with_replacement([0, *(base**k for k in used)], extra)
        shifts = [sum(part) + k for part in products for k in range(reach + 1)]
        multiples = [(p, shift) for p in terms for shift in shifts]
        # Relations among the multiples are common, so it takes a surplus of them, and a larger one adds little.
        if 2 * len(multiples) >= 3 * monomials:
            chosen = Random(0).sample(multiples, min(len(multiples), 2 * monomials))
            found, missing = _spans_one([[(monomial + shift, c) for monomial, c in p] for p, shift in chosen])
            # Each common zero keeps one dimension out of the span, whatever the degree.
            if found or missing >= before:
                return found
            before = missing
    return False


def _spans_one(vectors: list[_Terms]) -> tuple[bool, int]:
    """Whether they are proven to, and how many dimensions their span lacks in an image.

    The image picks the vectors that span the others. Unless they span everything, an exact solution is the proof.
    """
    index = {monomial: i for i, monomial in enumerate(sorted({0}.union(k for vector in vectors for k, _ in vector)))}

    def side_by_side(columns: list[_Terms]) -> Any:
        matrix = fmpz_mat(len(index), len(columns))
        for j, column in enumerate(columns):
            for monomial, c in column:
                matrix[index[monomial], j] = c
        return matrix

    one = [(0, 1)]
    chosen = independent_columns(nmod_mat(side_by_side([*vectors, one]), _PRIME))
    if len(vectors) in chosen:
        return False, len(index) - len(chosen) + 1
    if len(chosen) == len(index):
        return True, 0
    spanning = side_by_side([vectors[j] for j in chosen])
    rows, equations = spanning.tolist(), independent_columns(nmod_mat(spanning.transpose(), _PRIME))
    target = fmpq_mat(len(equations), 1, [int(i == 0) for i in equations])
    solution, scale = fmpq_mat([rows[i] for i in equations]).solve(target).numer_denom()
    return bool(spanning * solution == side_by_side([one]) * scale), len(index) - len(chosen)
