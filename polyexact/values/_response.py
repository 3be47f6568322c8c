"""The value of a plant's transfer matrix at a point, by one exact solve."""

from typing import Any

from flint import fmpq, fmpq_mat

from polyexact.errors import InputError, SingularError
from polyexact.rings._numbers import as_rational, to_float
from polyexact.rings._rationals import RATIONALS
from polyexact.values._evaluation import is_numerical, parts_at, sampled, single
from polyexact.values._polymatrix import PolyMatrix


def response(plant: Any, x: Any) -> Any:
    point = None if is_numerical(x := single(x)) else as_rational(x)
    if plant._ring != RATIONALS or (point is None and not is_numerical(x)):
        raise InputError("a plant is evaluated at numbers and over Q; call its transfer_matrix instead")
    n, (outputs, inputs) = plant.order, plant.shape
    A, B, C = ([[p[0] for p in row] for row in M._rows] for M in (plant.A, plant.B, plant.C))
    output, feedthrough = fmpq_mat(outputs, n, [c for row in C for c in row]), plant._feedthrough._rows

    def parts(a: fmpq, b: fmpq) -> list[tuple[fmpq, fmpq]]:
        real = [[a * (i == j) - c for j, c in enumerate(row)] for i, row in enumerate(A)]
        imaginary = [[b * (i == j) for j in range(n)] for i in range(n)]
        # (R + iI)(X + iY) = B as one real system, of which a real point needs only a quarter.
        rows = real
        if b:
            rows = [r + [-c for c in i] for r, i in zip(real, imaginary)] + [i + r for r, i in zip(real, imaginary)]
        right = [c for row in B for c in row] + [0] * ((len(rows) - n) * inputs)
        states = fmpq_mat(rows).solve(fmpq_mat(len(rows), inputs, right)).entries() if n and inputs else []
        X, Y = (
            output * fmpq_mat(n, inputs, states[k * n * inputs : (k + 1) * n * inputs] or [0] * (n * inputs))
            for k in (0, 1)
        )
        direct = (parts_at(p, a, b) for row in feedthrough for p in row)
        return [(u + p, v + q) for u, v, (p, q) in zip(X.entries(), Y.entries(), direct)]

    if point is None:
        return sampled(plant, lambda a, b: [complex(to_float(u), to_float(v)) for u, v in parts(a, b)], x, plant.shape)
    try:
        entries = [RATIONALS.poly([u]) for u, _ in parts(point, fmpq(0))]
    except ZeroDivisionError:
        raise SingularError(f"{x} is a pole") from None
    return PolyMatrix._of(
        (entries[i * inputs : (i + 1) * inputs] for i in range(outputs)), inputs, RATIONALS, plant.variable
    )
