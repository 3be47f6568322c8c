"""No subtle fault passes, and no sound answer fails."""

import numpy as np
import pytest
from scipy import linalg

import polyexact as px
from polyexact import oracle
from polyexact.oracle._examples import Choices, any_case
from polyexact.oracle._graders import TASKS
from polyexact.oracle._planting import Dials
from polyexact.oracle._realistic import FAMILIES
from tests.oracle.answers import mutants, sound

EVERY_TASK = [(task, kind == "plant") for task in TASKS for kind in TASKS[task].takes]


def cases(task, plants, count, *families, **dials):
    turned = Dials(square=TASKS[task].square, **dials)
    for seed in range(count):
        case = any_case(Choices((), f"fooling {seed}"), turned, plants, families or tuple(FAMILIES))
        yield case, np.random.default_rng(seed)


def require(status, task, case, answers):
    names = set()
    for name, answer in answers:
        verdict = oracle.grade(task, case, answer)
        assert verdict.status == status, f"{name}, on\n{case.value}\n{verdict}"
        names.add(name)
    return names


@pytest.mark.parametrize(("task", "plants"), EVERY_TASK)
def test_no_mutant_of_a_right_answer_passes(task, plants):
    tried = set()
    for case, random in cases(task, plants, 20):
        tried |= require("wrong", task, case, mutants(task, case.value, random))
    assert len(tried) >= 2


@pytest.mark.parametrize(("task", "plants"), EVERY_TASK)
def test_no_rounding_of_a_right_answer_fails(task, plants):
    for case, random in cases(task, plants, 20):
        assert require("right", task, case, sound(task, case.value, random))


@pytest.mark.parametrize(("task", "plants"), EVERY_TASK)
def test_on_realistic_data_the_rounded_truth_is_right(task, plants):
    """Noise of one size in every coefficient is not sound here: it wipes out those that are small."""
    for family in FAMILIES:
        for case, random in cases(task, plants, 2, family, data="realistic", size=4):
            assert require("right", task, case, [next(sound(task, case.value, random))])


@pytest.mark.parametrize("family", FAMILIES)
def test_on_small_realistic_plants_the_poles_of_lapack_are_right(family):
    for case, _ in cases("poles", True, 8, family, data="realistic", size=5):
        oracle.assert_right(lambda A, B, C, D: np.linalg.eigvals(A), "poles", case)


def ring(centre, radius, count):
    return centre + radius * np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)


def plant(A, B, C):
    A, B, C = (np.array(M, float) for M in (A, B, C))
    return A, B, C, np.zeros((len(C), B.shape[1]))


def oscillator(damping):
    return plant([[0, 1], [-1, -damping]], [[0], [1]], [[1, 0]])


TWO_MASSES = "[s, 0, -1, 0; 0, s, 0, -1; 400, -200, s + 0.0004, -0.0002; -200, 200, -0.0002, s + 0.0002]"
STRAYS = plant([[0, 0, 0], [0, 1e-24, 1], [0, 0, 0]], [[1, 0], [0, 3e-24], [-4e-24, 1]], [[1, 0, 0], [0, 1, 0]])
FAR_ZERO = plant([[1, 1], [2, 7e-30]], [[-7e-30], [1]], [[1, 8e-30]])
HIDDEN = plant([[0, 0, 0], [-14, 11, -16], [-8, 7, -10]], [[1, 0], [-5, 3], [-4, 1]], [[1, 0, 0]])

WRONG = {
    "a cluster that has moved": ("zeros", "(s - 1)^8", [1.15] * 8),
    "a cluster that has moved a little": ("zeros", "(s - 1)^8", ring(1.001, 0.01, 8)),
    "a cluster with the right mean alone": ("zeros", "(s - 1)^8", [0.95, 1.05] * 4),
    "a vector twice": ("kernel", "[1, 1, 1]", [[1, 1 + 1e-12], [-1, -1], [0, -1e-12]]),
    "a divisor with a far zero": ("divisor", "[s + 1; s + 2]", [[[1.0]], [[5e-5]]]),
    "an unstable realization": ("minimal-order", oscillator(2e-5), oscillator(-2e-5)),
    "an unstable fraction": ("fraction", oscillator(2e-5), ([[[1.0]]], [[[1.0]], [[-2e-5]], [[1.0]]])),
    "unstable poles": ("poles", oscillator(2e-5), [1e-5 + 1j, 1e-5 - 1j]),
    "light damping lost": ("zeros", TWO_MASSES, px.zeros(TWO_MASSES).to_numpy() + 1e-3),
    "another gain beside strays": ("minimal-order", STRAYS, (STRAYS[0], STRAYS[1] * 1.00005, *STRAYS[2:])),
    "a zero at 0 sent far away": ("zeros", "[s, -1; 0, 1]", [-4e8]),
    "zeros at the end of the doubles": ("zeros", "(s - 1)*(s + 1e-16)*(s + 2)", [1e300, -1e300, 1e308 + 1e308j]),
    "an exact answer beyond the doubles": ("determinant", "[s]", px.parse("10^400*s")),
    "a far zero brought near": ("zeros", FAR_ZERO, [1e5]),
    "a zero that is far, but not infinite": ("zeros", "[s + 1, 1; s, 1]", [1e6]),
}
RIGHT = {
    "a cluster as rounding splits it": ("zeros", "(s - 1)^8", np.roots(np.poly([1] * 8))),
    "noise for a pole at 0": ("minimal-order", HIDDEN, plant([[-8e-16]], [[10, 5e-16]], [[0.1]])),
    "a zero at infinity": ("zeros", "[s + 1, 1; s, 1]", [-9.9e15]),
    "a double zero at infinity": ("zeros", "[1, s; 0, 1]", [1e8, -1e8]),
    "a far zero left out": ("zeros", FAR_ZERO, []),
    "the zeros of a stray left out": ("zeros", plant(np.eye(3, k=1), [[1e-21], [0], [1]], [[1, 0, 0]]), []),
    "an ill-conditioned input as its own divisor": ("divisor", [[1, 1], [1, 1 + 1e-9]], [[1, 1], [1, 1 + 1e-9]]),
    "strays left out": ("minimal-order", STRAYS, tuple(np.round(M) for M in STRAYS)),
}


@pytest.mark.parametrize("name", WRONG)
def test_no_false_acquittal(name):
    assert oracle.grade(*WRONG[name]).status == "wrong"


@pytest.mark.parametrize("name", RIGHT)
def test_no_false_accusation(name):
    assert oracle.grade(*RIGHT[name])


def test_complex_poles_for_the_real_ones_of_convection_are_wrong():
    A = 1000 * np.eye(12, k=-1) - 1001 * np.eye(12) + np.eye(12, k=1)
    source = A, np.ones((12, 1)), np.ones((1, 12)), np.zeros((1, 1))
    symmetric = linalg.eigvalsh_tridiagonal(np.diag(A), np.full(11, 1000**0.5))
    assert oracle.grade("poles", source, symmetric)
    A[0, -1] = 1e-13  # rounding, in the norm of A
    assert oracle.grade("poles", (np.round(A), *source[1:]), np.linalg.eigvals(A)).kind == "inaccurate poles"


NUDGE = 2.0**-40
NEAR_RANK_ONE = np.ones((3, 3)) + NUDGE * np.diag([0, 1, 1])


@pytest.mark.parametrize(("rank", "status"), [(0, "wrong"), (1, "right"), (2, "right"), (3, "right"), (4, "wrong")])
def test_a_rank_between_the_two_truths_is_right(rank, status):
    assert oracle.grade("rank", NEAR_RANK_ONE, rank, intended=np.ones((3, 3))).status == status


def test_a_rank_between_must_hold_within_the_tolerance():
    source, intended = np.ones((3, 3)) + np.diag([0, 1e-3, NUDGE]), np.ones((3, 3))
    assert [oracle.grade("rank", source, rank, intended=intended).status for rank in (1, 2)] == ["wrong", "right"]
    assert not oracle.grade("rank", np.ones((3, 3)) + np.diag([0, 1e-3, 1e-3]), 2, intended=intended)


def test_a_kernel_between_the_two_truths_is_right():
    assert oracle.grade("kernel", NEAR_RANK_ONE, [[1.0], [-1.0], [0.0]], intended=np.ones((3, 3)))
    assert not oracle.grade("kernel", NEAR_RANK_ONE, [[1.0], [-1.00005], [0.0]], intended=np.ones((3, 3)))


def test_zeros_between_the_two_truths_are_right():
    intended = px.parse("[(s - 1)*(s - 2); (s - 1)*(s - 2)]")
    source = intended.to_numpy()
    source[0, 0, 0] += NUDGE
    for zeros, status in (([1], "right"), ([2], "right"), ([1.5], "wrong"), ([1, 1], "wrong")):
        assert oracle.grade("zeros", source, zeros, intended=intended).status == status


def test_a_zero_that_both_truths_have_counts_once():
    intended = plant([[2, -2, 0], [1, -2, 0], [2, -4, 0]], [[1], [1], [-2]], [[1, -1, 0]])
    (zero,) = px.zeros(intended).to_numpy()
    source = *intended[:3], np.array([[7e-54]])
    assert oracle.grade("zeros", source, [zero], intended=intended)
    assert not oracle.grade("zeros", source, [zero, zero], intended=intended)


def test_an_order_between_the_two_truths_is_right():
    intended = plant(np.diag([-1, -2, -3]), [[1], [0], [0]], [[1, 1, 1]])
    source = plant(intended[0], [[1], [NUDGE], [NUDGE]], intended[2])
    assert [bool(oracle.grade("minimal-order", source, n, intended=intended)) for n in range(5)] == [0, 1, 1, 1, 0]
