"""What one constant matrix settles, for any prime and without NumPy."""

from collections.abc import Iterable
from typing import Any

from flint import fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

from polyexact.linalg._modular import POINT, Profile, independent_columns, is_unlucky
from polyexact.rings._prime_field import WORD_LIMIT
from polyexact.rings._ring import Poly
from polyexact.values._internal import ring_of, rows_of
from polyexact.values._polymatrix import PolyMatrix


def _constant(m: int, n: int, entries: Iterable[Any], p: int) -> Any:
    if p < WORD_LIMIT:
        return nmod_mat(m, n, list(entries), p)
    return fmpz_mod_mat(m, n, list(entries), fmpz_mod_ctx(p))


def full_profile(A: PolyMatrix, p: int) -> Profile | None:
    """The profile, if the value at a point shows that the first ``min(m, n)`` columns are independent."""
    m, size = A.shape[0], min(A.shape)
    point = 0 if is_unlucky() else POINT % p
    image = _constant(size, m, (row[j](point) for j in range(size) for row in rows_of(A)), p)
    rows = list(range(image.rank())) if m == size else independent_columns(image)
    return Profile(rows, list(range(size))) if len(rows) == size else None


def pencil_determinant(A: PolyMatrix, p: int) -> Poly | None:
    """For a degree of at most 1. None if it is 1 and both coefficients are singular."""
    n = A.shape[0]
    low, high = (_constant(n, n, (x[k] for row in rows_of(A) for x in row), p) for k in (0, 1))
    if A.degree < 1:
        return ring_of(A).poly([low.det()])
    for lead, other, direction in ((high, low, 1), (low, high, -1)):
        if (scale := lead.det()) != 0:
            characteristic = (-(lead.inv() * other)).charpoly()
            det: Poly = ring_of(A).poly(characteristic.coeffs()[::direction]) * scale
            return det
    return None
