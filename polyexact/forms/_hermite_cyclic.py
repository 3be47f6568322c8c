"""The Hermite form over a finite field, where nothing swells and one elimination is the whole cost.

Let ``A y = d b`` with ``d = det A``. Every row v of A has ``v y = 0`` modulo d. If the last entry of y is a unit
modulo d, all such rows form a module of determinant d, which is therefore that of A.
"""

from random import Random

from polyexact.errors import SingularError
from polyexact.linalg._modular import Declined
from polyexact.linalg._solve import solve_scaled
from polyexact.rings._ring import monic
from polyexact.values._polymatrix import PolyMatrix, identity_like


def cyclic_hermite(A: PolyMatrix) -> PolyMatrix:
    """For a square matrix whose Hermite form is the identity but for its last column. Others raise `Declined`."""
    n, random = A.shape[0], Random(0)
    if A.shape[1] != n or not n:
        raise Declined
    try:
        y, d = solve_scaled(A, A._like(([A._ring.poly([random.getrandbits(60)])] for _ in range(n)), 1))
    except SingularError:
        raise Declined from None
    common, inverse, _ = y._rows[-1][0].xgcd(d)
    if common.degree() != 0:
        raise Declined
    last = [-p * inverse % d for (p,) in y._rows[:-1]] + [monic(d)]
    return A._like((*row[:-1], h) for row, h in zip(identity_like(A, n)._rows, last))
