"""What ``reliable`` promises on data with tiny entries, crowded zeros and extreme sizes."""

import json
import math
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from flint import arb, arb_mat, ctx
from hypothesis import given
from hypothesis import strategies as st
from scipy import io, linalg

import polyexact as px
import polyfloat as pf
from polyexact import oracle, strategies

ROUTINES = {
    "rank": pf.rank,
    "determinant": pf.det,
    "zeros": pf.zeros,
    "kernel": pf.right_kernel,
    "column-reduction": pf.column_reduce,
    "divisor": pf.gcrd,
    "structure": pf.structure,
}
CASES = Path(os.environ.get("POLYEXACT_CASES") or "no cases")


def exact(*arrays):
    values = [px.PolyMatrix.from_coefficients(np.array(M, float, ndmin=3), floats="binary") for M in arrays]
    return values[0] if len(values) == 1 else px.StateSpace(*values)


def distances(found, truth):
    """From each value to the nearest true one, after a check that none of those is left out."""
    table = np.abs(np.subtract.outer(np.asarray(found), truth))
    assert len(found) == len(truth) and table.min(axis=0).max() <= table.min(axis=1).max()
    return table.min(axis=1)


@pytest.mark.parametrize(
    ("task", "text"),
    [
        ("rank", "[s^2 + 1, 0, 0; 1, 1, 0; 4e-50*s, 1, 1]"),
        ("rank", "[3, 1, 1e-17, 0; 0, 3, 1, 1e-17; 0, 0, 3, 1; 0, 0, 0, 3]"),
        ("rank", "[1, 1e-30, 1; 0, 1, 0; 0, 1, 1]"),
        ("rank", "[1, 1e-17, 0; 0, 0, 1; 1, 0, 0]"),
        ("zeros", "[s, 1e-27*s - 1, 0; 0, 1, 0]"),
        ("zeros", "[s, -1, 0; -1e-52, s, -1; -1, -1e-52, s]"),
        ("zeros", "[s + 5e7, -s^3 - 5e7*s^2 + 1; -s^2 - 5e9, s^4 + s^3]"),
        ("structure", "[(s + 2^-6)(s + 2^-18)(s + 2^-26), 0; s + 1, s + 2; 0, 0]"),
        ("divisor", "[(s + 2^-6)(s + 2^-18)(s + 2^-26), 0; s + 1, s + 2; 0, 0]"),
        ("kernel", "[s, 1, 0; 0, 1e-20, s]"),
        ("column-reduction", "[s^2 - s, s^2, s^3; s, 1e-7, s^2 - 2*s]"),
        ("column-reduction", "[0, 0, 1e-5, 1; z, 0, 1, 0; 0, 0, 1, 1; 0, 1, z - 1, 1e-9]"),
        ("column-reduction", "[s^2 + 262145s + 262144, (s + 1)(s + 2)(s + 4)(s + 8); 0, s^2 + 3s + 2]"),
    ],
)
def test_tiny_entries_and_far_zeros(task, text):
    oracle.assert_right(ROUTINES[task], task, text)


@pytest.mark.parametrize("task", ROUTINES)
@given(data=st.data())
def test_realistic_matrices_are_right_or_flagged(task, data):
    case = data.draw(strategies.matrices(size=5, data="realistic", square=task == "determinant"))
    oracle.assert_not_wrong(ROUTINES[task], task, case)


@pytest.mark.parametrize("task", ["zeros", "poles", "structure"])
@given(strategies.plants(size=6, data="realistic"))
def test_realistic_plants_are_right_or_flagged(task, case):
    oracle.assert_not_wrong(getattr(pf, task), task, case)


def test_a_structure_that_rests_on_strays_alone_is_flagged():
    with pytest.warns(pf.AccuracyWarning, match="the rank is 3, but 2 without.*balance=False"):
        pf.right_kernel([[1, 1e-30, 1e-30, 1e-30], [1, 3e-30, 2e-30, 1e-30], [1, 1, 1, 1]])
    assert pf.rank([[1, 1e-17, 0], [0, 0, 1], [1, 0, 0]], rtol=1e-13, balance=False) == 2


def test_a_rank_that_rests_on_the_last_digits_of_large_coefficients():
    p = "(s + 1.31e5)(s + 2.51e6)(s + 1e8)"
    oracle.assert_not_wrong(pf.rank, "rank", f"[0, s + 331.8, s + 3307; {p}, 5{p} + s, 3{p}; {p}, 5{p}, 3{p} + s]")


def convection(order):
    A = np.eye(order, k=1) + 1000 * np.eye(order, k=-1) - 1001 * np.eye(order)
    poles = -1001 + 2 * np.sqrt(1000) * np.cos(np.pi * np.arange(1, order + 1) / (order + 1))
    return (A, np.eye(order, 1), np.eye(1, order)), poles


@pytest.mark.parametrize(("order", "balance"), [(12, True), (12, False), (60, True)])
def test_the_poles_of_convection_are_real(order, balance):
    plant, truth = convection(order)
    found = pf.poles(plant, balance=balance)
    assert found.reliable and not found.imag.any() and distances(found, truth).max() < 1e-9


def sampled_chain(masses, step):
    """Pushed and sensed at its first mass, with light damping."""
    stiffness = 2 * np.eye(masses) - np.eye(masses, k=1) - np.eye(masses, k=-1)
    n, whole = 2 * masses, np.zeros((2 * masses + 1, 2 * masses + 1))
    whole[:masses, masses:n], whole[masses, n] = np.eye(masses), 1
    whole[masses:n, :n] = np.hstack([-stiffness, -0.01 * stiffness])
    held = linalg.expm(step * whole)
    return held[:n, :n], held[:n, n:], np.eye(1, n), np.zeros((1, 1))


@pytest.mark.parametrize(("masses", "step"), [(5, 1e-4), (5, 1e-6), (3, 1e-2), (14, 1e-4)])
def test_the_zeros_of_a_plant_sampled_fast_count_from_one(masses, step):
    plant = sampled_chain(masses, step)
    found = pf.zeros(plant)
    errors = distances(found, px.zeros(exact(*plant)).to_numpy())
    assert found.reliable and abs(found).max() < 1
    assert (errors <= 4 * found.errors).all() and found.errors.max() < 1e-12


@pytest.mark.parametrize(
    ("text", "least", "most"),
    [
        ("(s + 1)(s + 2)(s^2 + s + 1)", 0, 1e-13),
        ("(s + 0.1)^2", 1e-10, 1e-7),
        ("(s + 0.3)^5 * (s - 7)", 1e-4, 1e-2),
        ("*".join(f"(s - {k}.1)" for k in range(1, 16)), 1e-6, 1e-2),
        ("[(s + 0.1)^2; (s + 0.1)^2 * (s + 1)]", 1e-10, 1e-6),
    ],
)
def test_the_errors_cover_the_rounding_of_the_data(text, least, most):
    """The truth is that of the decimals, which the doubles only come near."""
    found = pf.zeros(P := px.parse(text))
    errors = np.abs(np.subtract.outer(np.asarray(found), px.zeros(P).to_numpy())).min(axis=1)
    assert found.reliable and (errors <= 2 * found.errors).all() and least < found.errors.max() < most


def test_the_errors_stay_with_their_values():
    found = pf.structure(px.parse("(s + 0.3)^3 * (s - 7) / (s + 2)^5")).zeros
    assert found.errors.shape == (4,) and found.errors[0] > 1e6 * found.errors[3] > 0
    assert found[::-1].errors.tolist() == found.errors[::-1].tolist()
    assert found[found.real > 0].errors.tolist() == [found.errors[3]]
    assert pickle.loads(pickle.dumps(found)).errors.tolist() == found.errors.tolist()
    changed = found.copy()
    changed[0] = 5
    assert np.isnan(changed.errors).tolist() == [True, False, False, False]


def test_a_multiple_zero_comes_as_one_value():
    Q = np.linalg.qr(np.random.default_rng(0).standard_normal((6, 6)))[0]
    found = pf.poles((Q @ (np.eye(6, k=1) - 2 * np.eye(6)) @ Q.T, Q[:, :1], Q[:1]))
    assert found.reliable and abs(found + 2).max() < 1e-13 and found.errors.min() > 1e-4


def test_a_far_zero_is_not_swallowed_by_a_chain():
    """Every minor has it, and the staircase in the matrix's own scale keeps no small value that would show it."""
    P = px.parse("(1e-6*s + 1) * [s^5 + 2s + 1; s^5 - s^3 + 3]")
    for task in ("zeros", "structure", "divisor"):
        oracle.assert_not_wrong(ROUTINES[task], task, P)
    oracle.assert_not_wrong(pf.right_kernel, "kernel", P.T)
    assert pf.zeros(P).tolist() == [pytest.approx(-1e6)]


@pytest.mark.parametrize("order", [20, 60])
def test_the_hidden_modes_of_a_tall_rotated_plant_are_its_zeros(order):
    random = np.random.default_rng(order)
    A, B, C = (random.standard_normal(shape) for shape in ((order, order), (order, 1), (2, order)))
    A[3:, :3] = C[:, :3] = 0
    A[:3, :3] = np.diag([-9.0, 1.5, 14])
    Q = np.linalg.qr(random.standard_normal((order, order)))[0]
    found = pf.zeros((Q @ A @ Q.T, Q @ B, C @ Q.T))
    assert found.reliable and np.allclose(found, [-9, 1.5, 14], rtol=1e-10)


def test_orders_at_infinity_that_rest_on_tiny_terms():
    """C B is far below the rounding of the norms, but no sum cancels in it."""
    A = np.array([[-1.0, 1, 1], [1, -2, 1], [2, 1, -3]])
    plant = A, np.array([[1], [1e-9], [0]]), np.array([[0, 1e-9, 1]]), np.zeros((1, 1))
    oracle.assert_right(pf.structure, "structure", plant)


EXTREMES = [1.7e308, 1e300, 1e150, 1.0, 1e-150, 1e-300, 1e-320]


@pytest.mark.filterwarnings("ignore::polyfloat.AccuracyWarning")
@pytest.mark.parametrize("seed", range(6))
def test_the_ends_of_the_range_give_a_result_a_doubt_or_our_own_error(seed):
    random = np.random.default_rng(seed)

    def data(*shape):
        spread = [1 if random.integers(2) else size for size in shape]
        return random.integers(-2, 3, shape) / 2 * random.choice(EXTREMES, spread)

    P, plant = data(3, 2, 2 + seed % 2), (data(2, 2), data(2, 1), data(1, 2), data(1, 1))
    calls = [(routine, P) for routine in (*ROUTINES.values(), pf.hermite, pf.triangularize)]
    calls += [(routine, plant) for routine in (pf.zeros, pf.poles, pf.structure, pf.realize, pf.left_fraction)]
    calls += [(lambda P: pf.extract_factor(P, pf.half_plane()), P)]
    for routine, X in calls:
        try:
            result = routine(X)
        except pf.PolyfloatError:
            continue
        assert not result.reliable or result.residual < 1e-8


@pytest.mark.parametrize("size", [1e308, 1e-308, 1e-320])
def test_a_common_factor_changes_no_zero(size):
    found = pf.zeros(size / 4 * px.parse("[s + 1, 1; 0, s - 2]").to_numpy())
    assert found.reliable and np.allclose(found, [-1, 2], rtol=1e-14)


def test_zeros_beyond_the_range_are_flagged():
    for ends, word in (([1e300, 1e-300], "overflows"), ([1e-300, 1e300], "underflows")):
        with pytest.warns(pf.AccuracyWarning, match=word):
            pf.zeros(np.reshape(ends, (2, 1, 1)))


def shared(folder, pattern):
    paths = sorted((CASES / folder).glob(pattern))
    skip = pytest.param(None, marks=pytest.mark.skip(reason="POLYEXACT_CASES names no folder with these"))
    return [pytest.param(path, id=path.stem) for path in paths] or [skip]


@pytest.mark.parametrize("path", shared("../floats", "*.json"))
def test_the_recorded_faults(path):
    record = json.loads(path.read_text())
    name, given = record["call"].removeprefix("polyfloat.").partition("(")[0], record["input"]
    found = getattr(pf, name)(tuple(given[part] for part in "ABCD") if isinstance(given, dict) else given)
    assert found.reliable
    if name in ("zeros", "poles"):
        truth = np.array([complex(*np.atleast_1d(z)) for z in record["right"]])
        assert distances(found, truth).max() < 1e-14 * abs(truth).max()
    else:
        assert (list(found.degrees) if name == "column_reduce" else found) == record["right"]


def assert_are_the_zeros(found, P):
    """The determinant in 200 bits, over the polynomial of these values, is the same at each of their scales."""
    points = np.quantile(np.abs(found), [0.05, 0.5, 0.95]) * 1.0123
    logarithms = []
    with ctx.workprec(200):
        for x in points:
            value = sum((arb_mat(M.tolist()) * arb(x) ** k for k, M in enumerate(P)), arb_mat(*P.shape[1:]))
            logarithms.append(float(abs(value.det()).log()) - np.log(np.abs(x - found)).sum())
    assert found.reliable and np.ptp(logarithms) < 1e-9


LARGE_COUNTS = {"build": 47, "pde": 83, "cdplayer": 118, "iss": 267, "cd-player": 120, "speaker-box": 214}


@pytest.mark.parametrize("path", shared("large", "*.mat"))
def test_large_models(path):
    parts = io.loadmat(path)
    if "A0" in parts:
        X = P = np.array([parts[name] for name in ("A0", "A1", "A2")])
    else:
        X = A, B, C = tuple(parts[name] for name in "ABC")
        constant = np.block([[-A, B], [-C, np.zeros((len(C), B.shape[1]))]])
        P = np.array([constant, np.diag(np.arange(len(constant)) < len(A))])
    found = pf.structure(X)
    assert found.reliable and len(found.zeros) == len(pf.zeros(X)) == LARGE_COUNTS[path.stem.partition("-")[2]]
    assert_are_the_zeros(found.zeros, P)
    if X is not P:
        assert_are_the_zeros(found.poles, P[:, : len(A), : len(A)])


@pytest.mark.parametrize(
    ("task", "routine"),
    [("hermite", pf.hermite), ("triangular", pf.triangularize), ("column-reduction", pf.column_reduce)],
)
def test_forms_of_a_rod_that_is_sampled_fast(task, routine):
    """Each entry is 1e5 times the next, down to far below rounding."""
    rod = np.eye(5, k=1) + np.eye(5, k=-1) - 2 * np.eye(5)
    held = sum(np.linalg.matrix_power(8e-6 * rod, k) / math.factorial(k) for k in range(12))
    oracle.assert_not_wrong(routine, task, np.array([-held, np.eye(5)]))
