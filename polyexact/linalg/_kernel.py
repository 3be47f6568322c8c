"""Minimal left kernel bases, and the transform that takes a matrix to a basis of its rows."""

from contextlib import suppress

from polyexact.linalg import _finite
from polyexact.linalg._basis import (
    degree_bound,
    eliminated_basis,
    is_small,
    likely_pivots,
    pivot,
    popov_basis,
    popov_pivots,
)
from polyexact.linalg._cramer import by_cramer
from polyexact.linalg._modular import Declined
from polyexact.linalg._product import product
from polyexact.linalg._relations import Quotient
from polyexact.linalg._solve import complement, divide_right, exactly, guess_profile, quotient_by_rows, rank_profile
from polyexact.linalg._sylvester import by_sylvester, suits_sylvester
from polyexact.rings._rationals import RATIONALS
from polyexact.values._blocks import hstack, vstack
from polyexact.values._internal import map_entries, ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, identity_like


def kernel_basis(A: PolyMatrix) -> PolyMatrix:
    """The Popov basis of all rows y with ``y A = 0``."""
    if A.modulus:
        with suppress(Declined):
            return _finite.kernel_basis(A)
    return kernel_and_solution(A, submatrix(A, []))[0]


def kernel_and_solution(A: PolyMatrix, B: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
    """The Popov basis of the left kernel, and an X of low degree with ``X A = B``, or `ArithmeticError`."""
    if 0 in A.shape or (is_small(A) and not A.parameters):
        return _by_elimination(A, B)
    profile = guess_profile(A)
    rank = len(profile.rows)
    if rank == A.shape[0]:
        return with_rows(A, [], rank), exactly(quotient_by_rows(B, A, profile.columns))
    if rank == A.shape[0] - 1:
        with suppress(Declined):
            return by_cramer(A, B, profile)
    if ring_of(A) == RATIONALS and rank:
        if suits_sylvester(A, profile):
            with suppress(Declined):
                return by_sylvester(A, B, profile)
        with suppress(Declined):
            return _by_relations(A, B)
    return _by_elimination(A, B)


def transform_to(A: PolyMatrix, G: PolyMatrix) -> PolyMatrix:
    """A unimodular U with ``U A = [G; 0]``, where G is any basis of the rows of A."""
    if G.shape[0] == A.shape[0]:
        columns = rank_profile(A).columns
        return exactly(divide_right(submatrix(G, columns=columns), submatrix(A, columns=columns)))
    kernel, X = kernel_and_solution(A, G)
    U: PolyMatrix = vstack(X, kernel)
    return U


def transform_to_large(A: PolyMatrix, H: PolyMatrix) -> PolyMatrix:
    """The same by way of the small Popov basis, so that the large entries of H meet only one square division."""
    if H.shape[0] == A.shape[0]:
        return transform_to(A, H)
    G = popov_basis(A)
    kernel, X = kernel_and_solution(A, G)
    U: PolyMatrix = vstack(exactly(quotient_by_rows(H, G, popov_pivots(G) or [])) @ X, kernel)
    return U


def relations_modulo(X: PolyMatrix, P: PolyMatrix) -> PolyMatrix:
    """The Popov basis of all rows y for which ``y X P^-1`` is polynomial, where P is nonsingular."""
    m = X.shape[0]
    if ring_of(X) == RATIONALS and m:
        with suppress(Declined):
            return popov_basis(Quotient(popov_basis(P)).relations(X, submatrix(X, []))[0])
    return popov_basis(submatrix(kernel_basis(vstack(P, X)), columns=range(P.shape[0], P.shape[0] + m)))


def _by_relations(A: PolyMatrix, B: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
    """With ``A = [A1; A2]`` and A1 nonsingular, the kernel is ``[-y A2 A1^-1, y]`` for the relations y of A2.

    A1 takes the rows that make ``A2 A1^-1`` proper, so the basis comes out in Popov form with its pivots in y.
    """
    m = A.shape[0]
    chosen = sorted(m - 1 - i for i in likely_pivots(submatrix(A, reversed(range(m))).T))
    columns, others = guess_profile(submatrix(A, chosen)).columns, complement(chosen, m)
    if len(columns) < len(chosen) or not others:
        raise Declined
    A1, A2, B1 = submatrix(A, chosen, columns), submatrix(A, others, columns), submatrix(B, columns=columns)
    relations, Y = Quotient(popov_basis(A1)).relations(A2, B1)
    rest = complement(columns, A.shape[1])
    order = sorted(range(m), key=(chosen + others).__getitem__)

    def completed(y: PolyMatrix, target: PolyMatrix) -> PolyMatrix:
        x = exactly(divide_right(submatrix(target, columns=columns) - product(y, A2), A1))
        whole: PolyMatrix = submatrix(hstack(x, y), columns=order)
        if product(whole, submatrix(A, columns=rest)) != submatrix(target, columns=rest):
            raise Declined
        return whole

    nothing = map_entries(submatrix(A, others), lambda p: 0 * p)
    return popov_basis(completed(relations, nothing)), completed(Y, B)


def _by_elimination(A: PolyMatrix, B: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
    """Reduce ``[A, I]`` with every column of A ranked above every column of I."""
    m, n = A.shape
    both = hstack(A, identity_like(A, m))
    shifts = [degree_bound(A) + max(A.degree, 0) + 1] * n + [0] * m
    reduced = popov_basis(both, shifts) if A.modulus else eliminated_basis(both, shifts)
    pivots = [j for row in rows_of(reduced) if (j := pivot(row, shifts)) is not None and j < n]
    basis, tail = range(len(pivots)), range(n, n + m)
    W = exactly(quotient_by_rows(B, submatrix(reduced, basis, range(n)), pivots))
    return submatrix(reduced, range(len(pivots), m), tail), W @ submatrix(reduced, basis, tail)
