"""Planted Jordan structure, on each route by which a repeated factor is shared out."""

from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyexact as px
from benchmarks import structured
from polyexact.forms import _repeated
from polyexact.rings._gcd import valuation
from polyexact.values._blocks import block_diagonal
from tests.support import s, unimodular

FACTORS = [s, s + 1, s - 0.5, s * s + 1, s**3 - 2]


def companion(f):
    n = f.degree
    return px.PolyMatrix([[-f.coefficients[i] if j == n - 1 else int(i == j + 1) for j in range(n)] for i in range(n)])


@st.composite
def planted(draw):
    """A constant matrix, and the nonconstant invariant factors of its pencil."""
    sizes = {f: draw(st.lists(st.integers(1, 4 // f.degree), max_size=4 - f.degree)) for f in FACTORS}
    M = px.PolyMatrix([[7]])
    for f, exponents in sizes.items():
        for exponent in exponents:
            M = block_diagonal(M, companion(f**exponent))
    rows, random = M.tolist(), draw(st.randoms(use_true_random=True))
    for _ in range(draw(st.sampled_from([0, 1, 3])) * len(rows) * (len(rows) > 1)):
        i, j = random.sample(range(len(rows)), 2)
        rows[i] = [a + b for a, b in zip(rows[i], rows[j])]
        for row in rows:
            row[j] -= row[i]
    ranked = {f: sorted(exponents, reverse=True) for f, exponents in (sizes | {s - 7: [1]}).items()}
    count = max(map(len, ranked.values()))
    factors = [prod(f ** ranked[f][k] for f in ranked if k < len(ranked[f])) for k in range(count)]
    return px.PolyMatrix(rows), tuple(reversed(factors))


def pencil(M):
    return s * px.PolyMatrix.identity(M.shape[0]) - M


@given(planted())
def test_a_pencil(pair):
    M, factors = pair
    assert px.zeros(pencil(M)).invariant_factors == factors


@given(planted(), st.data())
def test_a_matrix_that_is_no_pencil(pair, data):
    M, factors = pair
    assert px.zeros(data.draw(unimodular(M.shape[0])) @ pencil(M)[::-1, :]).invariant_factors == factors


@pytest.mark.parametrize("products", [0, 1000], ids=["projections", "ranks"])
def test_each_route_alone(products, monkeypatch):
    monkeypatch.setattr(_repeated, "_PRODUCTS_PER_BLOCK", products)
    A = structured.jordan_blocks(12)
    expected = px.smith(A, method="P").S
    assert px.smith(A).S == px.smith(A[::-1, :]).S == expected


def test_symmetric_pencils():
    binomials = {0: 1, 2: 4, 4: 6, 6: 4, 8: 1}
    expected = tuple(prod(s - value for value, count in binomials.items() if count > k) for k in reversed(range(6)))
    assert px.zeros(structured.hypercube_laplacian(4)).invariant_factors == expected


def test_a_symmetric_pencil_that_is_indefinite_may_have_a_chain():
    rest = [[(s + 5 * i if i == j else 1) for j in range(4)] for i in range(4)]
    A = block_diagonal(px.parse("[s + 1, 1; 1, -s + 1]"), px.PolyMatrix(rest))
    assert _repeated.shared_out(A, px.det(A).monic()._poly, _repeated.Pencil.of(A)) == [(s._poly, [2])]


@pytest.mark.parametrize("count", [*range(10), 1023, 1024])
def test_how_often_a_factor_divides(count):
    assert valuation((s**count)._poly * (s + 1)._poly, s._poly) == count
