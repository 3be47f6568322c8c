"""Each route that the predicted work can choose, against plain elimination."""

from contextlib import suppress

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import polyexact as px
from benchmarks.families import henrion
from polyexact.elimination._bareiss import bareiss
from polyexact.linalg._basis import eliminated_basis, is_coprime_by_image
from polyexact.linalg._cramer import by_cramer
from polyexact.linalg._kernel import _by_elimination, _by_relations, kernel_and_solution
from polyexact.linalg._modular import Declined, first_prime
from polyexact.linalg._pencils import Pencil
from polyexact.linalg._solve import guess_profile
from polyexact.linalg._sylvester import by_sylvester
from polyexact.values._internal import ring_of, rows_of
from tests.support import matrices, numbers, polynomials, s, shaped

RINGS = [{}, {"modulus": 2}, {"modulus": 65537}, {"parameters": "k"}]
ROUTES = {"Sylvester": by_sylvester, "Krylov": lambda A, B, _: _by_relations(A, B)}


def in_ring(A, ring):
    A = px.PolyMatrix(A, **ring)
    return A + px.Polynomial("k", **ring) * A[::-1, ::-1] if "parameters" in ring else A


def assert_solves(route, A, B, images):
    """A route may decline only where a tiny prime misleads it, or a tiny field has no weights."""
    with suppress(*[Declined] if images == "unlucky" or A.modulus == 2 else []):
        kernel, X = route(A, B, guess_profile(A))
        assert kernel == _by_elimination(A, B)[0]
        assert X @ A == B


@pytest.mark.parametrize("ring", RINGS, ids=str)
@given(data=st.data(), rank=st.integers(0, 3), extra=st.integers(0, 1))
def test_one_kernel_vector_by_cramers_rule(ring, images, data, rank, extra):
    rank = min(rank, 2) if "parameters" in ring else rank
    left, right = (data.draw(shaped(*shape, polynomials(1))) for shape in ((rank + 1, rank), (rank, rank + extra)))
    A = in_ring(left, ring) @ px.PolyMatrix(right, **ring)
    assume(len(guess_profile(A).rows) == rank)
    B = px.PolyMatrix(data.draw(shaped(2, rank + 1, polynomials(2))), **ring) @ A
    assert_solves(by_cramer, A, B, images)


@pytest.mark.parametrize("route", ROUTES)
@given(data=st.data(), A=matrices(size=5))
def test_any_kernel_by_a_linear_system(route, images, data, A):
    assume(0 < len(guess_profile(A).rows) < A.shape[0])
    B = data.draw(shaped(data.draw(st.integers(0, 2)), A.shape[0], polynomials(0))) @ A
    assert_solves(ROUTES[route], A, B, images)


@pytest.mark.parametrize("ring", RINGS, ids=str)
@pytest.mark.parametrize(
    ("A", "B"),
    [
        ("[s^40 + s; s^39]", "[1]"),
        ("[s, 0; 0, 1; 0, s^40]", "[1, 0]"),
        ("[s^40 + 1, s^41 + s; s^39, s^40]", "[1, 0]"),
        ("[s^40 + s; s^39; s^2]", "[1]"),
        ("[s^40 + 1, s]", "[s^40 + 1, 0]"),
    ],
)
def test_no_route_answers_where_there_is_no_solution(A, B, ring):
    with pytest.raises(ArithmeticError):
        kernel_and_solution(px.parse(A, **ring), px.parse(B, **ring))


def test_a_solution_of_higher_degree_than_any_kernel_vector():
    N, D, C = px.parse("[s^9 + 2; s^8 - s]"), px.parse("[s^10 - 3]"), px.parse("[s^70 + 1]")
    result = px.diophantine(N, D, C)
    assert result.X @ D + result.Y @ N == C and result.verify()


@pytest.mark.parametrize("ring", RINGS[:3], ids=str)
@given(data=st.data(), n=st.integers(1, 7))
def test_a_sparse_determinant_by_its_blocks(ring, data, n):
    entries = st.one_of(st.just(0), st.just(0), polynomials(1))
    order = data.draw(st.permutations(range(n)))
    A = px.PolyMatrix((data.draw(shaped(n, n, entries)) + s * px.PolyMatrix.identity(n))[order, :], **ring)
    rows = [ring_of(A).clear(row)[0] for row in rows_of(A)]
    sign = bareiss(ring_of(A), rows, n).sign
    assert px.det(A)._poly == ring_of(A).embed(sign * rows[-1][-1])


@given(data=st.data(), n=st.integers(2, 5))
def test_a_pencil_with_scaled_rows(data, n):
    scales = data.draw(st.lists(numbers.filter(bool), min_size=n, max_size=n))
    A = s * px.PolyMatrix.diagonal(scales) - data.draw(shaped(n, n, numbers))
    assert px.det(A).verify()


def test_what_is_no_pencil():
    assert Pencil.of(px.parse("[s, 1; 1, 2s]")).is_symmetric
    assert not Pencil.of(px.parse("[s, 1; 1, -s]")).is_symmetric
    for text in ("[s, s; 1, s]", "[s^2, 1; 1, s]", "[1, 1; 1, s]", "[s, 1]"):
        assert Pencil.of(px.parse(text)) is None


@given(data=st.data(), shape=st.sampled_from([(2, 1), (3, 2), (4, 2)]))
def test_popov_forms_with_a_parameter(data, shape):
    A = in_ring(data.draw(shaped(*shape, polynomials(1))), RINGS[-1])
    assert px.popov(A).R[: px.rank(A), :] == eliminated_basis(A, [0] * shape[1])


@pytest.mark.parametrize("ring", [RINGS[0], RINGS[-1]], ids=str)
def test_a_common_factor_that_is_constant_in_the_image(ring):
    coprime, factor = px.PolyMatrix(henrion(5, 3, 0)[:, :2], **ring), px.Polynomial(first_prime() * s + 1, **ring)
    assert is_coprime_by_image(coprime) and not is_coprime_by_image(factor * coprime)
    assert px.popov(factor * coprime).degrees == (1, 1)
