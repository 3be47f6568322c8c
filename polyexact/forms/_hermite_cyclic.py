"""The Hermite form over a finite field, where nothing swells and one elimination is the whole cost.

Let ``A y = d b`` with ``d = det A``. Every row v of A has ``v y = 0`` modulo d. If the last entry of y is a unit
modulo d, all such rows form a module of determinant d, which is therefore that of A.
"""

from random import Random

from polyexact.errors import SingularError
from polyexact.linalg._modular import Declined
from polyexact.linalg._solve import solve_scaled
from polyexact.rings._ring import monic
from polyexact.values._internal import ring_of, rows_of, with_rows
from polyexact.values._polymatrix import PolyMatrix, identity_like


def cyclic_hermite(A: PolyMatrix) -> PolyMatrix:
    """For a square matrix whose Hermite form is the identity but for its last column. Others raise `Declined`."""
    n, random = A.shape[0], Random(0)
    if A.shape[1] != n or not n:
        raise Declined
    try:
        y, d = solve_scaled(A, with_rows(A, ([ring_of(A).poly([random.getrandbits(60)])] for _ in range(n)), 1))
    except SingularError:
        raise Declined from None
    common, inverse, _ = rows_of(y)[-1][0].xgcd(d)
    if common.degree() != 0:
        raise Declined
    last = [-p * inverse % d for (p,) in rows_of(y)[:-1]] + [monic(d)]
    return with_rows(A, ((*row[:-1], h) for row, h in zip(rows_of(identity_like(A, n)), last)))
