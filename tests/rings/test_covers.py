"""Conditions stay short where the special values are few or none."""

import pytest
from flint import fmpz_mpoly_ctx

import polyexact as px
from benchmarks.families import parametric
from polyexact.conditions._emptiness import generates_one


def general(m, n):
    names = [[f"a{i}{j}" for j in range(n)] for i in range(m)]
    rows = [[f"s + {name}" if i == j else name for j, name in enumerate(row)] for i, row in enumerate(names)]
    return px.PolyMatrix(rows, parameters=[name for row in names for name in row])


@pytest.mark.parametrize(
    "A", [px.parse("[s + a, b, c; b, s + f, g; c, g, s + m]", parameters="a, b, c, f, g, m"), general(3, 3)]
)
def test_one_short_polynomial_covers_a_set_of_high_codimension(A):
    (condition,) = px.smith(A).conditions
    assert len(str(condition)) <= len("b^2*g - b*c*f + b*c*m - c^2*g")
    assert not condition.subs(dict.fromkeys(A.parameters, 2))  # there s divides two invariant factors


def test_a_dense_matrix_needs_only_its_leading_coefficient():
    A = parametric(4, 2, 0)
    (condition,) = px.smith(A).conditions
    assert (px.det(A.coefficient(2)) / condition).to_sympy().is_number


def test_the_general_plant_needs_only_its_controllability_determinant():
    pencil = general(3, 4)
    A, b = pencil[:, :3].coefficient(0), pencil[:, 3:]
    (condition,) = px.smith(pencil).conditions
    assert px.det(px.hstack(b, A @ b, A @ A @ b)) in (condition, -condition)


def test_the_general_plant_needs_its_two_determinants_and_its_relative_degree():
    M = general(4, 4).coefficient(0)
    A, b, c = M[:3, :3], M[:3, 3:], M[3:, :3]
    found = px.analyze(px.StateSpace(A, b, c)).conditions
    expected = (c @ b)[0, 0], px.det(px.hstack(b, A @ b, A @ A @ b)), px.det(px.vstack(c, c @ A, c @ A @ A))
    assert len(found) == 3 and all(p in found or -p in found for p in expected)


def test_too_many_minors_to_list():
    rows = [[f"s + {i}*k + {i * i}" if i == j else 0 for j in range(5)] for i in range(5)]
    found = px.smith(px.PolyMatrix(rows, parameters="k")).conditions
    assert list(map(str, found)) == [f"k + {total}" for total in range(1, 8)]


def test_an_image_alone_does_not_show_that_there_is_no_zero():
    s, k = fmpz_mpoly_ctx.get(("x", 2), "lex").gens()
    p = 16_777_213
    meeting = [(p * k - 1) * (s + a) + (s - 1) * (p * k + a) for a in range(8)]
    assert generates_one([*meeting, s - 2, s * k]) and not generates_one([*meeting, p * k - 1, s - 1])
