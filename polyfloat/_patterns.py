"""What the places of the nonzero coefficients alone say about a determinant."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching, min_weight_full_bipartite_matching

from polyfloat._arrays import Array


def _matched_columns(pattern: Array) -> Array:
    """For each row a column of its own with a nonzero entry, or -1."""
    return np.asarray(maximum_bipartite_matching(csr_array(pattern), perm_type="column"))


def matched_minor(P: Array) -> Array:
    """A largest square part whose determinant has a term at all."""
    columns = _matched_columns(P.any(axis=0))
    minor: Array = P[:, columns >= 0][:, :, columns[columns >= 0]]
    return minor


def without_couplings(P: Array) -> Array:
    """A square matrix without the entries that are in no term of its determinant, which thus stays the same."""
    pattern = P.any(axis=0)
    if pattern.all() or (columns := _matched_columns(pattern)).min() < 0:
        return P
    count, row_blocks = connected_components(csr_array(pattern[:, columns]), connection="strong")
    column_blocks = row_blocks[np.argsort(columns)]
    return P if count == 1 else np.where(row_blocks[:, None] == column_blocks, P, 0)


def highest_term(P: Array) -> int:
    """The highest degree of a term in the determinant of a regular matrix."""
    lengths = ((P != 0) * np.arange(1, len(P) + 1)[:, None, None]).max(axis=0)
    rows, columns = min_weight_full_bipartite_matching(csr_array(lengths), maximize=True)
    return int(lengths[rows, columns].sum()) - len(rows)
