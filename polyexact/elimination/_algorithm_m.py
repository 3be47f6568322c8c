"""Algorithm M: pseudo-division with the smallest premultiplier, and the row operation built on it.

Baras, MacEnany and Munach, "Fast Error-Free Algorithms for Polynomial Matrix Computations", sections 5 and 6.
"""

from polyexact.rings._ring import Integral, Ring, Row, Scalar


def algorithm_m(ring: Ring, b: Integral, a: Integral) -> tuple[Scalar, Integral, Integral]:
    """L, q and r with ``L b = q a + r`` and ``deg r < deg a``, where L divides every other such premultiplier.

    This is the recursion in the paper's proof, with the shift of ``a`` that its text omits.
    """
    one = a**0
    L, q, r = ring.leading(one), 0 * one, b
    m, a_0 = ring.degree(a), ring.leading(a)
    while (n := ring.degree(r)) >= m:
        l_k, p_k = ring.cofactors(a_0, ring.leading(r))
        r = l_k * r - p_k * ring.shift(a, n - m)
        q = l_k * q + p_k * ring.shift(one, n - m)
        L = l_k * L
    return L, q, r


def reduce_row(ring: Ring, row: Row, pivot_row: Row, column: int) -> Row:
    """One pseudo-Euclidean step: lower the degree of ``row[column]`` below the pivot's, then remove the content."""
    if ring.degree(row[column]) < ring.degree(pivot_row[column]):
        return row
    L, q, r = algorithm_m(ring, row[column], pivot_row[column])
    return ring.primitive(
        [r if j == column else L * x - q * y if y else L * x for j, (x, y) in enumerate(zip(row, pivot_row))]
    )


def zero_entry(ring: Ring, pivot_row: Row, row: Row, column: int) -> tuple[Row, Row]:
    """The paper's endless loop: Euclid's algorithm on two rows, until the second has a zero in ``column``."""
    while (row := reduce_row(ring, row, pivot_row, column))[column]:
        pivot_row, row = row, pivot_row
    return pivot_row, row
