"""What the places of the nonzero coefficients alone say about a determinant."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching, min_weight_full_bipartite_matching

from polyfloat._arrays import Array


def _graph(weights: Array) -> csr_array:
    rows, columns = np.nonzero(weights)
    starts = np.searchsorted(rows, np.arange(len(weights) + 1))
    return csr_array((weights[rows, columns] * 1.0, columns.astype(np.int32), starts.astype(np.int32)), weights.shape)


def _matched_columns(pattern: Array) -> Array:
    """For each row a column of its own with a nonzero entry, or -1."""
    return np.asarray(maximum_bipartite_matching(_graph(pattern), perm_type="column"))


def matched_minor(P: Array) -> Array:
    """A largest square part whose determinant has a term at all."""
    columns = _matched_columns(np.asarray(P.any(axis=0)))
    minor: Array = P[:, columns >= 0][:, :, columns[columns >= 0]]
    return minor


def without_couplings(P: Array) -> Array:
    """A square matrix without the entries that are in no term of its determinant, which thus stays the same."""
    pattern = np.asarray(P.any(axis=0))
    largest_zero_block = (~pattern).sum(axis=0).max() + (~pattern).sum(axis=1).max()  # its height plus its width
    if largest_zero_block < len(pattern) or (columns := _matched_columns(pattern)).min() < 0:
        return P
    count, row_blocks = connected_components(_graph(pattern[:, columns]), connection="strong")
    column_blocks = row_blocks[np.argsort(columns)]
    return P if count == 1 else np.where(row_blocks[:, None] == column_blocks, P, 0)


def highest_minor(P: Array, size: int) -> tuple[Array, int]:
    """Among the minors of this size of a square matrix, one with a term of the highest degree; and that degree.

    The degree is -1 if none has a term.
    """
    lengths = ((P != 0) * np.arange(1, len(P) + 1)[:, None, None]).max(axis=0)
    n, spare = len(lengths), len(lengths) - size
    # The rows and the columns that the minor leaves out are matched to spare ones.
    padded = np.block([[lengths, np.ones((n, spare))], [np.ones((spare, n)), np.zeros((spare, spare))]])
    try:
        rows, columns = min_weight_full_bipartite_matching(_graph(padded), maximize=True)
    except ValueError:
        return P[:, :size, :size], -1
    is_used = (rows < n) & (columns < n)
    rows, columns = rows[is_used], columns[is_used]
    return P[:, rows][:, :, columns], int(lengths[rows, columns].sum()) - size
