"""The observability indices of a pair (A, C). One image proves generic ones, and then no denominator is built."""

from flint import fmpq_mat

from polyexact.linalg._basis import popov_basis
from polyexact.linalg._kernel import relations_modulo
from polyexact.linalg._relations import chain_lengths
from polyexact.linalg._solve import rank_profile
from polyexact.linalg._sparsity import connected_blocks, supports
from polyexact.rings._rationals import RATIONALS
from polyexact.values._blocks import vstack
from polyexact.values._internal import ring_of, rows_of, submatrix
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace


def is_minimal_by_image(plant: StateSpace) -> bool:
    """True if an image proves that no mode is hidden."""
    if ring_of(plant) != RATIONALS:
        return False
    pairs = (plant.A, plant.C), (plant.A.T, plant.B.T)
    return all(sum(_image_lengths(*pair)) == plant.order for pair in pairs)


def is_balanced(indices: list[int]) -> bool:
    """Whether they are as equal as their sum allows. Special values can only spread indices apart."""
    return max(indices, default=0) - min(indices, default=0) <= 1


def indices_of(pencil: PolyMatrix, C: PolyMatrix) -> list[int]:
    """The nonzero indices, ascending, where the pencil is ``sI - A``. Parts that share no output are taken apart."""
    n, indices = pencil.shape[0], []
    for rows, states in connected_blocks(supports(vstack(pencil, C))):
        if outputs := [i - n for i in rows if i >= n]:
            indices += _of_connected(submatrix(pencil, states, states), submatrix(C, outputs, states))
    return sorted(filter(None, indices))


def _of_connected(pencil: PolyMatrix, C: PolyMatrix) -> list[int]:
    C = submatrix(C, rank_profile(C).rows)
    if ring_of(C) == RATIONALS:
        lengths = _image_lengths(pencil, C)
        missing = pencil.shape[0] - sum(lengths)
        if is_balanced(lengths) and (not missing or missing == sum(popov_basis(vstack(pencil, C)).row_degrees)):
            return lengths
    return list(relations_modulo(C, pencil).row_degrees)


def _image_lengths(A: PolyMatrix, C: PolyMatrix) -> list[int]:
    """Those of the chains ``c, c A, ...`` modulo a prime. Only the constant terms of A count, and not their sign."""
    action, starts = (fmpq_mat(*M.shape, [p[0] for row in rows_of(M) for p in row]).numer_denom()[0] for M in (A, C))
    return chain_lengths(action, starts.tolist())
