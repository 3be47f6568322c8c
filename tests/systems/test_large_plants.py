"""The shortcuts for plants: by blocks, and by one image where the answer is generic."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyexact as px
from benchmarks import structured
from polyexact.linalg._modular import first_prime
from polyexact.systems import _observability
from polyexact.systems._plants import observed_denominator
from tests.support import integers, shaped


@st.composite
def modal_plants(draw):
    """Sums of small parts. They often repeat, so that modes are hidden or multiple."""
    inputs, outputs = draw(st.integers(1, 3)), draw(st.integers(1, 3))
    modes = st.sampled_from(["[0 1; -2 -1]", "[0 1; -3 0]", "[-1]", "[0 1; 0 0]", "[0]"]).map(px.PolyMatrix)
    parts = []
    for A in draw(st.lists(modes, min_size=2, max_size=5)):
        B, C = draw(shaped(A.shape[0], inputs, integers)), draw(shaped(outputs, A.shape[0], integers))
        parts.append(px.StateSpace(A, B, C))
    return sum(parts[1:], parts[0])


@settings(max_examples=settings().max_examples // 2)
@given(modal_plants())
def test_the_analysis_by_blocks(plant):
    result = px.analyze(plant)
    assert result.verify() and result.structure == px.structure(plant)
    assert result.transfer == px.structure(px.transfer_matrix(plant))
    assert result.structure.poles.factors == result.structure.poles.polynomial.factors()


def test_generic_indices_need_no_denominator(monkeypatch):
    monkeypatch.delattr(_observability, "relations_modulo")
    result = px.analyze(structured.double_plant(11, 2, 3))
    assert (result.controllability_indices, result.observability_indices) == ((5, 6), (3, 4, 4))
    assert result.structure.left_indices == (9,) and not result.structure.zeros


@pytest.mark.parametrize("coupling", [0, first_prime()])
@pytest.mark.parametrize("C", ["[1 0 0 0]", "[1 0 0 0; 0 0 1 0]", "[1 0 0 0; 0 1 0 0]"])
def test_a_coupling_that_the_image_misses(C, coupling):
    plant = px.StateSpace([[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, coupling], [1, 1, 1, 1]], [[0], [0], [0], [1]], C)
    assert list(px.observability_indices(plant)) == sorted(observed_denominator(plant).row_degrees)
    assert px.analyze(plant).verify()


def test_minimal_indices_that_are_not_balanced():
    A = px.parse("[1, s, s^9 + 1; s^3, s^4, s^12 + s^3]")
    assert px.structure(A).right_indices == (1, 8)
    assert px.structure(structured.dense(2, 5, 7)).right_indices == (4, 5, 5)
