"""The value of a plant's transfer matrix at a point, by one exact solve."""

from typing import Any

from flint import fmpq, fmpq_mat

from polyexact.errors import InputError, SingularError
from polyexact.rings._numbers import as_rational, to_float
from polyexact.rings._rationals import RATIONALS
from polyexact.values._evaluation import is_numerical, parts_at, sampled, single
from polyexact.values._polymatrix import PolyMatrix


def response(A: PolyMatrix, B: PolyMatrix, C: PolyMatrix, D: PolyMatrix, x: Any) -> Any:
    """``C (xI - A)^-1 B + D(x)``."""
    x = single(x)
    point = None if is_numerical(x) else as_rational(x)
    if A._ring != RATIONALS or (point is None and not is_numerical(x)):
        raise InputError("a plant is evaluated at numbers and over Q; call its transfer_matrix instead")
    dynamics, inputs, outputs = _constant(A), _constant(B), _constant(C)

    def parts(a: fmpq, b: fmpq) -> list[tuple[fmpq, fmpq]]:
        X, Y = _states(dynamics, inputs, a, b)
        direct = [parts_at(p, a, b) for row in D._rows for p in row]
        return [(u + p, v + q) for u, v, (p, q) in zip((outputs * X).entries(), (outputs * Y).entries(), direct)]

    if point is None:
        return sampled(A, lambda a, b: [complex(to_float(u), to_float(v)) for u, v in parts(a, b)], x, D.shape)
    try:
        entries = [RATIONALS.poly([u]) for u, _ in parts(point, fmpq(0))]
    except ZeroDivisionError:
        raise SingularError(f"{x} is a pole") from None
    rows, columns = D.shape
    return D._like(entries[i * columns : (i + 1) * columns] for i in range(rows))


def _constant(M: PolyMatrix) -> fmpq_mat:
    return fmpq_mat(*M.shape, [p[0] for row in M._rows for p in row])


def _states(A: fmpq_mat, B: fmpq_mat, a: fmpq, b: fmpq) -> tuple[fmpq_mat, fmpq_mat]:
    """X and Y with ``((a + b i) I - A)(X + i Y) = B``."""
    n, m = B.nrows(), B.ncols()
    if not n or not m:
        return fmpq_mat(n, m), fmpq_mat(n, m)
    real = [[a * (i == j) - c for j, c in enumerate(row)] for i, row in enumerate(A.tolist())]
    if not b:
        return fmpq_mat(real).solve(B), fmpq_mat(n, m)
    imaginary = [[b * (i == j) for j in range(n)] for i in range(n)]
    top = [left + [-c for c in right] for left, right in zip(real, imaginary)]
    bottom = [left + right for left, right in zip(imaginary, real)]
    solution = fmpq_mat(top + bottom).solve(fmpq_mat(2 * n, m, B.entries() + [0] * (n * m))).entries()
    return fmpq_mat(n, m, solution[: n * m]), fmpq_mat(n, m, solution[n * m :])
