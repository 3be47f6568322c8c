"""The routes over GF(p). Each raises `Declined` where plain elimination is predicted to be quicker.

The files that work on arrays import NumPy, so they are imported only once a route has been chosen.
"""

from collections.abc import Sequence
from typing import Any

from polyexact.errors import SingularError
from polyexact.linalg._finite import _costs
from polyexact.linalg._finite._costs import Size
from polyexact.linalg._finite._images import full_profile, pencil_determinant
from polyexact.linalg._modular import Declined, Profile, is_unlucky
from polyexact.linalg._packed import Packing
from polyexact.rings._ring import Poly
from polyexact.values._internal import rows_of, with_rows
from polyexact.values._libraries import provide_modular_product
from polyexact.values._polymatrix import PolyMatrix

_FEWEST_ROWS = 6


def _measured(A: PolyMatrix, fewest: int = 0) -> tuple[Size, int]:
    """The size and the prime. With fewer coefficients than this, even the prediction would be felt."""
    m, n = A.shape
    p = A.modulus
    if not p or not m * n or (m * n * (A.degree + 1) < fewest and not is_unlucky()):
        raise Declined
    rows: Sequence[Sequence[Any]] = rows_of(A)
    return Size.of([list(map(len, row)) for row in rows]), p


def _require_rows(count: int) -> None:
    """Bareiss's few products are as quick as a kernel at any degree."""
    if count < _FEWEST_ROWS and not is_unlucky():
        raise Declined


def _require_gain(size: Size, p: int, with_arrays: float, without: float) -> None:
    if not _costs.arrays_pay(size, p, with_arrays, without):
        raise Declined


def _array(A: PolyMatrix) -> Any:
    from polyexact.linalg._finite._memory import array_of

    return array_of(rows_of(A), A.shape[1])


def _matrix(model: PolyMatrix, X: Any, p: int) -> PolyMatrix:
    from polyexact.linalg._finite._memory import polys_of

    return with_rows(model, polys_of(X, p), X.shape[2])


def _product(A: PolyMatrix, B: PolyMatrix) -> Sequence[Sequence[Poly]] | None:
    m, k = A.shape
    n = B.shape[1]
    # Arrays convert or transform each entry, which only pays if it takes part in a few products.
    is_worthwhile = m * k * n > 1.5 * (m * k + k * n + m * n) and m * k * n * (A.degree + B.degree + 2) > 4000
    if not (is_worthwhile or is_unlucky()):
        return None
    try:
        (left, p), (right, _) = _measured(A), _measured(B)
        larger = max(left, right, key=lambda size: size.residues)
        _require_gain(larger, p, _costs.array_product(left, right, p), _costs.by_entries(left, right, p))
    except Declined:
        return None
    from polyexact.linalg._finite._multiply import multiply

    return rows_of(_matrix(A, multiply(_array(A), _array(B), p), p))


provide_modular_product(_product)


def determinant(A: PolyMatrix) -> Poly:
    _require_rows(A.shape[0])
    if A.modulus and A.degree <= 1 and (found := pencil_determinant(A, A.modulus)) is not None:
        return found
    size, p = _measured(A, 400)
    _require_gain(size, p, _costs.by_kernels(size, 0, p), _costs.by_bareiss(size, 0, p))
    from polyexact.linalg._finite import _determinant

    det: Poly = _determinant.determinant(_array(A), p)
    return det


def rank_profile(A: PolyMatrix) -> Profile:
    """A maximal nonsingular submatrix, in the first independent columns."""
    if A.modulus and min(A.shape) > (0 if is_unlucky() else 3) and (profile := full_profile(A, A.modulus)):
        return profile
    _require_rows(min(A.shape))
    size, p = _measured(A, 400)
    _require_gain(size, p, _costs.by_kernels(size, 0, p), _costs.by_bareiss(size, 0, p))
    from polyexact.linalg._finite import _rank

    return _rank.rank_profile(_array(A), p)


def solve_scaled(A: PolyMatrix, B: PolyMatrix) -> tuple[PolyMatrix, Poly]:
    """X and d with ``A X = d B``, where d is a nonzero constant multiple of ``det A``."""
    _require_rows(A.shape[0])
    (size, p), width = _measured(A, 300), B.shape[1]
    if not width:
        raise Declined
    _require_gain(size, p, _costs.by_kernels(size, width, p), _costs.by_bareiss(size, width, p))
    from polyexact.linalg._finite import _determinant, _systems

    square = _array(A)
    d = _determinant.determinant(square, p)
    if not d:
        raise SingularError("the matrix is singular")
    return _matrix(A, _systems.solve_scaled(square, _array(B), d, p), p), d


def popov_basis(A: PolyMatrix, shifts: Sequence[int]) -> PolyMatrix:
    """The nonzero rows of the shifted Popov form."""
    m, n = A.shape
    if m <= n and len(set(shifts)) <= 1 and not is_unlucky():
        raise Declined
    size, p = _measured(A, 150)
    bound = sum(sorted((max(d, 0) for d in A.row_degrees), reverse=True)[: min(m, n)])
    narrowed = [offset // n for offset in Packing(shifts, bound).offsets]
    spread = max(narrowed)
    # Elimination takes a row down one term at a time: across the shifts, and all the way where rows are in surplus.
    levels = min(spread, bound) + (size.degree if m > n else 0)
    without = _costs.by_packed_rows(m, n, levels, n * (spread + size.longest))
    _require_gain(size, p, 4 * _costs.by_kernels(size, 1, p), without)
    from polyexact.linalg._finite import _popov

    return _matrix(A, _popov.popov_basis(_array(A), narrowed, p), p)


def kernel_basis(A: PolyMatrix) -> PolyMatrix:
    """The Popov basis of all rows y with ``y A = 0``."""
    size, p = _measured(A, 64)
    m, n = A.shape
    if m <= n and full_profile(A, p):
        return with_rows(A, [], m)
    length = (m + n) * ((min(m, n) + 2) * size.degree + size.longest)
    without = _costs.by_packed_rows(m, min(m, n), 2.5 * size.longest, length) + 3000 * m * (m + n)
    _require_gain(size, p, _costs.by_kernels(size, 0, p), without)
    from polyexact.linalg._finite import _kernels

    return _matrix(A, _kernels.popov_kernel(_array(A), [0] * m, p), p)
