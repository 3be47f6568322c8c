import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal

import polyexact as px
from polyexact import oracle, strategies
from polyexact.oracle._graders import TASKS
from tests.support import cases, s

DIALS = st.sampled_from(
    [{}, {"size": 5, "degree": 4}, {"scaling": 30}, {"decimal": True}, {"nearness": 20}, {"nearness": 45}]
)


@pytest.mark.parametrize(("task", "kind"), [(task, kind) for task in TASKS for kind in TASKS[task].takes])
@given(dials=DIALS, data=st.data())
def test_exact_answers_rounded_to_doubles_are_right(task, kind, dials, data):
    source = strategies.plants if kind == "plant" else strategies.matrices
    case = data.draw(source(square=TASKS[task].square, **dials))
    assert oracle.grade(task, case.to_numpy(), TASKS[task].solve(case.value)).status == "right"


@given(DIALS, st.data())
def test_the_strategies_carry_their_truth(dials, data):
    case = data.draw(strategies.matrices(**dials) | strategies.planted_rank(2, **dials))
    assert px.PolyMatrix.from_coefficients(case.to_numpy(), floats="binary") == case.value
    assert case.value == case.intended or {"decimal", "nearness"} & dials.keys()
    assert case.value.degree <= dials.get("degree", 3) and max(case.value.shape) <= dials.get("size", 4)
    truth = px.structure(case.intended)
    assert case.invariant_factors in (None, px.smith(case.intended).invariant_factors)
    assert case.rank in (None, truth.rank)
    assert (case.left_indices, case.right_indices) in ((None, None), (truth.left_indices, truth.right_indices))
    assert case.divisor is None or px.popov(case.divisor).R == px.gcrd(case.intended).divisor
    plant = data.draw(strategies.plants(**dials))
    assert px.realize(plant.intended).order == plant.minimal_order


def test_rounding_is_not_blamed_on_the_routine():
    A = px.parse("[0.1, 0.3; 1, 3]")  # of rank 1, but its doubles are of rank 2
    assert (oracle.grade("rank", A, 1).truth_of, oracle.grade("rank", A, 2).truth_of) == ("intended", "doubles")
    assert oracle.grade("rank", A, 1) and oracle.grade("rank", A, 2)
    assert oracle.grade("rank", A.to_numpy(), 1).status == "wrong"
    assert not oracle.grade("rank", "[1, 0; 0, 0.001]", 1, intended="[1, 0; 0, 0]")


def test_the_bound_on_a_zero_widens_with_its_multiplicity():
    ring = 1 + 1e-4 * np.exp(2j * np.pi * np.arange(3) / 3)
    assert oracle.grade("zeros", (s - 1) ** 3, ring)
    assert oracle.grade("zeros", px.PolyMatrix.identity(3) * (s - 1), ring).kind == "inaccurate zeros"
    assert oracle.grade("zeros", (s - 1) * (s - 2), [1, 1]).kind == "inaccurate zeros"
    assert oracle.grade("zeros", s - 1, [1, np.inf])


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("answer", [None, "2", np.nan, (1, 2), [[1], [1, 2]], np.full((1, 2, 2), np.inf), object(), {}])
def test_nonsense_is_wrong(task, answer):
    source = "[s^2 - 7, 1; 0, s]" if "matrix" in TASKS[task].takes else px.realize("1/(s^3 + 7)")
    assert oracle.grade(task, source, answer).status == "wrong"


def test_warnings_and_exceptions():
    def routine(action):
        return oracle.check(lambda P: action() or 0, "rank", "[s]")

    assert routine(lambda: warnings.warn("unsure", stacklevel=1)).status == "flagged"
    assert routine(lambda: warnings.warn("old", DeprecationWarning, stacklevel=1)).status == "wrong"
    assert routine(lambda: np.linalg.inv([[0]])).kind == "declined"
    assert routine(lambda: [][0]).kind == "IndexError"
    with pytest.raises(AssertionError, match=r"(?s)the truth is 1.*\[s\]"):
        oracle.assert_not_wrong(lambda P: 0, "rank", "[s]")
    with pytest.raises(AssertionError, match="declined"):
        oracle.assert_right(lambda P: np.linalg.inv(P[0]), "rank", "[s]")
    with pytest.raises(px.InputError, match="takes a plant"):
        oracle.grade("poles", "[s]", [])


def array(text):
    return px.parse(text).to_numpy()


@pytest.mark.parametrize(
    ("task", "source", "answer"),
    [
        ("zeros", "[s + 1, 0; 0, 1e-9*(s + 2)]", [-1, 500j]),
        ("zeros", "A = [-1 0; 0 -2]; B = [1e-5; 1e-5]; C = [1e-5 1e-5]", [42]),
        ("zeros", "[s^4 + 1, 0; 0, (s/1e8)^4 + 1]", [0, 0, 0, 0, *(1e8 * np.roots([1, 0, 0, 0, 1]))]),
        ("poles", "A = [-1 100000; 0 -2]; B = [0; 1]; C = [1 0]", [3, 4]),
        ("determinant", "[1, 1e9; 0, 1]", [-5]),
        ("determinant", "[s, 1000, 0, 0; 0, s, 1000, 0; 0, 0, s, 1000; 0, 0, 0, s]", [7]),
        ("determinant", "[s^2 + 1e-16, 0; 0, s^2 + 1e16]", [1, 0, 1e16]),
        ("hermite", "[1, 100000; 0, s]", array("[0, 100000; 0, s]")),
        ("hermite", "[s^2 + 100000s + 1]", array("[-3s^2 + 100000s - 7]")),
        ("divisor", "[1, 0; 0, s + 1]", array("[1, 0; 100000, s + 2]")),
        ("kernel", "[1, 0, 0; 0, 1e-9, 1e-9]", array("[0; 1; 0]")),
        ("column-reduction", "[1, 0; 0, 1e-9*s]", (array("[1, 0; 0, 5e-9*s]"), np.eye(2))),
        ("triangular", "[1, 1e-9; 0, 1e-9*s]", (array("[1, 0; 0, 1e-9*s]"), np.eye(2))),
        ("fraction", "A = [-1]; B = [1]; C = [1e-9]", (array("[0]"), array("[s + 55]"))),
        ("fraction", px.realize("1/((s + 1e-3)^3 (s + 1e3)^3)"), ([[1]], array("((s + 1e-3)^3 - 1e-9) (s + 1e3)^3"))),
        ("minimal-order", "A = [-1]; B = [1]; C = [1]", ([[0]], [[0]], [[0]], [[0]])),
        ("structure", "A = [-1]; B = [1]; C = [1]", {"rank": 1, "left_indices": [], "right_indices": [], "poles": [4]}),
    ],
)
def test_no_error_hides_behind_the_units_or_goes_unread(task, source, answer):
    assert oracle.grade(task, source, answer).status == "wrong"


@given(strategies.plants(scaling=20))
def test_displaced_poles_are_wrong_at_every_scaling(case):
    true = px.poles(case.value).to_numpy()
    assert not true.any() or not oracle.grade("poles", case, true + 3 * abs(true).max())


@pytest.mark.parametrize("path", cases("plants"))
def test_real_plants_tell_lapack_from_nonsense(path):
    plant = px.read(path)
    found = np.linalg.eigvals(plant.to_numpy()[0])
    assert oracle.grade("poles", plant, found) and not oracle.grade("poles", plant, 0 * found + 42)


def test_the_forms_that_an_answer_may_take():
    for answer in (np.poly1d([1, 3, 2]), np.polynomial.Chebyshev([2.5, 3, 0.5]), np.array([2, 3, 1]) + 1e-17j):
        assert oracle.grade("determinant", "[s + 1, 0; 0, s + 2]", answer)
    assert oracle.grade("determinant", "[s, s; 1, 1]", [1e-17j]) and not oracle.grade("determinant", "[s]", [1j, 1])
    assert oracle.grade("hermite", "[s]", [[[1j]], [[1]]]).kind == "complex"
    assert oracle.grade("kernel", "[s, 1]", (1 + 2j) * array("[1; -s]"))
    plant = "A = [-1 0; 0 -2]; B = [1; 0]; C = [1 1]; D = [3]"
    assert oracle.grade("fraction", plant, [array("[3s + 4]"), array("[s + 1]")])
    for answer in (1, ([[-1]], [[2]], [[0.5]]), [[[-1]], [[2]], [[0.5]], [[3]]], px.realize(plant)):
        assert oracle.grade("minimal-order", plant, answer)
    with pytest.raises(px.ShapeError, match="ragged"):
        oracle.grade("rank", [[1, 2], [3]], 1)


def test_a_plant_that_is_sampled_fast():
    K = 2 * np.eye(3) - np.eye(3, k=1) - np.eye(3, k=-1)
    A = linalg.expm(1e-3 * np.block([[0 * K, np.eye(3)], [-K, -1e-3 * K]]))
    plant, found = (A, np.ones((6, 1)), np.ones((1, 6)), np.zeros((1, 1))), np.linalg.eigvals(A)
    assert [bool(oracle.grade("poles", plant, x)) for x in (found, 1.02 * found, np.ones(6))] == [True, False, False]
    given, *others = (
        signal.cont2discrete(signal.tf2ss([6], [1, 6, *tail]), 1e-3)[:4] for tail in ([11, 6], [-11, -6], [11, 0])
    )
    assert [bool(oracle.grade("minimal-order", given, x)) for x in (given, *others)] == [True, False, False]


@pytest.mark.parametrize("answer", [-2000, -1e4, -1e15, 1e6])
def test_a_fast_zero_is_not_lost_among_those_at_infinity(answer):
    plant = "A = [0 1 0; 0 0 1; -6 -11 -6]; B = [0; 0; 1]; C = [1000 1 0]"
    assert oracle.grade("zeros", plant, [-1000.00001]) and not oracle.grade("zeros", plant, [answer])
