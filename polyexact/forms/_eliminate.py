"""Algorithms T and P on whole matrices, with or without the transform."""

import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from flint import fmpz_poly

from polyexact.elimination._algorithm_p import algorithm_p, reduce_above_pivots
from polyexact.elimination._algorithm_t import algorithm_t
from polyexact.forms._predicates import normalized_row
from polyexact.linalg._modular import Declined, is_unlucky
from polyexact.rings._rationals import RATIONALS, IntegerRow, Rationals
from polyexact.rings._ring import Ring
from polyexact.values._blocks import hstack
from polyexact.values._internal import ring_of, rows_of, submatrix, with_rows
from polyexact.values._polymatrix import PolyMatrix, identity_like

T = TypeVar("T")

_trial: ContextVar[Ring | None] = ContextVar("trial", default=None)


@dataclass(frozen=True)
class _OnTrial(Rationals):
    """Z, for an elimination that is given up once it swells or runs late."""

    deadline: float
    bits_allowed: int

    def primitive(self, row: IntegerRow) -> IntegerRow:
        row = super().primitive(row)
        if (
            time.perf_counter() > self.deadline
            or max(row, key=len, default=fmpz_poly()).height_bits() > self.bits_allowed
        ):
            raise Declined
        return row


def if_quick(A: PolyMatrix, elimination: Callable[[], T]) -> T | None:
    """The outcome of an elimination on A, unless the fast path would beat it.

    Sparse matrices and pencils often eliminate with no swell at all, and nothing but a trial shows which do.
    The clock only chooses the path: both give the same canonical form.
    """
    if ring_of(A) != RATIONALS or is_unlucky():
        return None
    (m, n), entries = A.shape, [p for row in rows_of(A) for p in row if p]
    terms = sum(p.degree() + 1 for p in entries)
    if min(m, n) > 5 and terms > 2 * m * n:
        return None
    bits = max(map(RATIONALS.bits, entries), default=0)
    # About twice what the fast path takes, but never long: a large elimination that is quick is very quick.
    allowance = min(2e-3 + 1e-5 * (m * n + terms) * (4 + min(m, n) / 4), 0.15)
    token = _trial.set(_OnTrial(time.perf_counter() + allowance, 1500 + 40 * bits))
    try:
        return elimination()
    except Declined:
        return None
    finally:
        _trial.reset(token)


class Eliminated(NamedTuple):
    form: PolyMatrix
    U: PolyMatrix  # no columns unless it was asked for


def eliminate(
    A: PolyMatrix, method: str, normalize: str, *, transform: bool, reduce: bool = True, arithmetic: Ring | None = None
) -> Eliminated:
    """The Hermite form; or by Algorithm T without ``reduce``, a triangular one."""
    ring, (m, n) = ring_of(A), A.shape
    whole = hstack(A, identity_like(A, m)) if transform else A
    arithmetic = arithmetic or _trial.get() or ring
    rows = [arithmetic.primitive(arithmetic.clear(row)[0]) for row in rows_of(whole)]
    pivots = (algorithm_p if method == "P" else algorithm_t)(arithmetic, rows, n)
    if method == "T" and reduce:
        reduce_above_pivots(arithmetic, rows, pivots)
    result = [[arithmetic.embed(p) for p in row] for row in rows]
    for i, j in enumerate(pivots):
        form = normalized_row(ring, result[i][:n], j, normalize)
        scale = form[j].leading_coefficient() / result[i][j].leading_coefficient()
        result[i] = form + [p * scale for p in result[i][n:]]
    done = with_rows(whole, result)
    return Eliminated(submatrix(done, columns=range(n)), submatrix(done, columns=range(n, whole.shape[1])))
