"""Bases of the rows y with ``y F = 0`` modulo a power of s, by halving the order.

The pivot of a row is its rightmost entry of highest degree after the shifts are added. Row i of each basis here has
a monic pivot in column i. A product keeps that, if the shifts of its left factor are the degrees of its right one.
"""

import numpy as np

from polyexact.linalg._finite._arrays import echelon, identity
from polyexact.linalg._finite._memory import Array
from polyexact.linalg._finite._multiply import multiply, product_slice
from polyexact.linalg._modular import is_unlucky

_EQUATIONS = 64  # in one echelon form
_SPARE = 8  # monomials beyond the number of equations, for the dependences that chance brings in small fields


def approximant_basis(F: Array, order: int, shifts: Array, p: int) -> tuple[Array, Array]:
    """The basis, and the shifted degrees of its rows."""
    F = F[:order]
    if not F.any():
        return identity(F.shape[1]), shifts
    step = 2 if is_unlucky() else max(_EQUATIONS // F.shape[2], 1)
    if order <= step:
        return _by_echelon(F, order, shifts, p)
    half = -(-order // step) // 2 * step
    first, degrees = approximant_basis(F, half, shifts, p)
    second, degrees = approximant_basis(product_slice(first, F, p, half, order), order - half, degrees, p)
    return multiply(second, first, p), degrees


def _by_echelon(F: Array, order: int, shifts: Array, p: int) -> tuple[Array, Array]:
    """List the multiples ``s^k F[i]`` by shifted degree. For each i, the first that depends on earlier ones is a row.

    Its further multiples depend on earlier ones too, so the list need only reach it. A short list is tried first.
    """
    length, m, n = F.shape
    lines = np.zeros((m, 2 * order, n), np.int64)
    lines[:, order : order + length] = F.transpose(1, 0, 2)
    ranked = np.argsort(np.add.outer(shifts, np.arange(order + 1)), axis=None, kind="stable")
    all_rows, all_powers = np.divmod(ranked, order + 1)
    limits = np.where(F.any(axis=(0, 2)), order, 0)  # from this power on, the multiples of a row are zero
    likely = np.bincount(all_rows[all_powers < limits[all_rows]][: order * n + _SPARE], minlength=m)
    for reach in (likely, limits):
        listed = all_powers <= reach[all_rows]
        rows, powers = all_rows[listed], all_powers[listed]
        multiples = lines[rows[:, np.newaxis], np.add.outer(order - powers, np.arange(order))]
        independent, relations = echelon(multiples.reshape(len(rows), -1).T, p)
        degrees = np.bincount(rows[independent], minlength=m)
        if (degrees <= reach).all():
            break
    dependent = np.flatnonzero(powers == degrees[rows])
    dependent = dependent[np.argsort(rows[dependent])]
    basis = np.zeros((degrees.max() + 1, m, m), np.int64)
    basis[powers[independent], :, rows[independent]] = -relations[:, dependent] % p
    basis[degrees, np.arange(m), np.arange(m)] = 1
    return basis, shifts + degrees
