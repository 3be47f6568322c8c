"""Column reduction by elementary operations, each of which cancels the leading coefficient of one column.

Errors can grow from step to step, which is why the method of minimal bases goes first. But no step mixes small entries
with large ones, so this one succeeds on much that a norm cannot see.
"""

import numpy as np

from polyfloat._arrays import Array, column_degrees, joined, least_squares, padded, singular_values, trimmed
from polyfloat._decisions import ROUNDING, Judge


def _dependent_column(leading: Array, terms: Array, judge: Judge) -> tuple[int, Array] | None:
    """The first column that those before it give, with their multipliers. ``terms`` bound each entry's parts."""
    columns = terms.max(axis=0)
    rows = (terms / columns).max(axis=1, keepdims=True)
    scaled = leading / columns / np.where(rows > 0, rows, 1)
    for k in range(leading.shape[1]):
        values = singular_values(scaled[:, : k + 1])
        if judge.rank(values, "the rank of the leading coefficients", least=k, unique=False) == k:
            weights = least_squares(scaled[:, :k], scaled[:, k])
            weights[np.abs(weights) <= ROUNDING * np.abs(weights).max(initial=1)] = 0
            return k, weights * columns[k] / columns[:k]
    return None


def by_elementary_operations(P: Array, judge: Judge) -> tuple[Array, Array]:
    """U and the reduced ``P U``."""
    m, n = P.shape[1:]
    M = joined([judge.data(P), np.eye(n)[None]], 1)
    terms = np.abs(M[:, :m])
    while True:
        degrees = column_degrees(M[:, :m])
        order = np.flatnonzero(degrees >= 0)
        order = order[np.argsort(degrees[order], kind="stable")]
        places = degrees[order], slice(m), order
        found = _dependent_column(M[places].T, terms[places].T, judge) if len(order) else None
        if found is None or not np.isfinite(found[1]).all():
            return trimmed(M[:, m:]), trimmed(M[:, :m])
        position, multipliers = found
        column = order[position]
        for other, multiplier in zip(order[np.flatnonzero(multipliers)], multipliers[multipliers != 0]):
            shift, length = degrees[column] - degrees[other], column_degrees(M)[other] + 1
            M, terms = padded(M, shift + length), padded(terms, shift + length)
            change = multiplier * M[:length, :, other]
            M[shift : shift + length, :, column] -= change
            terms[shift : shift + length, :, column] += np.abs(change[:, :m])
        M[degrees[column], :m, column] = 0
