"""The Smith form at one irreducible factor, by elimination modulo a power of it."""

from collections.abc import Sequence

from polyexact._progress import report
from polyexact.rings._ring import Poly


def valuation(p: Poly, f: Poly) -> int:
    """How often f divides the nonzero polynomial p."""
    count = 0
    while not (division := divmod(p, f))[1]:
        p, count = division[0], count + 1
    return count


def local_valuations(rows: Sequence[Sequence[Poly]], f: Poly, precision: int) -> list[int]:
    """How often the irreducible f divides each invariant factor, one for each row, capped at ``precision``."""
    modulus = f**precision
    M = [[p % modulus for p in row] for row in rows]
    valuations: list[int] = []
    for level in range(precision):
        while unit := _simplest_unit(M, f):
            i, j = unit
            report("local Smith form", len(valuations), len(rows))
            pivot_row = M.pop(i)
            pivot, leads = pivot_row.pop(j), [row.pop(j) for row in M]
            if len(M) == 1 == len(pivot_row):  # no inverse is needed where no further step can swell
                M = [[(pivot * M[0][0] - leads[0] * pivot_row[0]) % modulus]]
            elif any(leads) and any(pivot_row):
                inverse = pivot.xgcd(modulus)[1]
                pivot_row = [p * inverse % modulus if p else p for p in pivot_row]
                M = [
                    [(x - c * y) % modulus if y else x for x, y in zip(row, pivot_row)] if c else row
                    for row, c in zip(M, leads)
                ]
            valuations.append(level)
        M, modulus = [[p // f for p in row] for row in M], modulus // f
    return valuations + [precision] * len(M)


def _simplest_unit(M: list[list[Poly]], f: Poly) -> tuple[int, int] | None:
    """An entry that f does not divide, from the sparsest row that has one."""
    for i in sorted(range(len(M)), key=lambda i: sum(map(bool, M[i]))):
        for _, j in sorted((p.degree(), j) for j, p in enumerate(M[i]) if p):
            if M[i][j] % f:
                return i, j
    return None
