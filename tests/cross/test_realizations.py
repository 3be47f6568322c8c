"""Minimal realizations and fractions of plants as engineers meet them: large, stiff, sampled fast or rounded."""

import os
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from scipy import linalg, signal
from scipy.io import loadmat

import polyfloat as pf
from polyexact import oracle

pytestmark = pytest.mark.filterwarnings("ignore::polyfloat.AccuracyWarning")


def rotated(random, A, B, C):
    Q = linalg.qr(random.standard_normal(A.shape))[0]
    return pf.StateSpace(Q @ A @ Q.T, Q @ B, C @ Q.T)


def kalman_form(random, order, unreached, unseen, inputs=2, outputs=2):
    n, hidden = order + unreached + unseen, slice(order, order + unreached)
    A, B, C = (random.standard_normal(shape) for shape in ((n, n), (n, inputs), (outputs, n)))
    A[hidden, :order] = B[hidden] = A[: hidden.stop, hidden.stop :] = C[:, hidden.stop :] = 0
    return A, B, C


def assert_realizes(plant, order, tolerance=1e-8, **options):
    minimal = pf.realize(plant, **options)
    assert (minimal.order, minimal.doubts, minimal.A.dtype) == (order, (), plant.A.dtype)
    for z in (0.7j, 3 + 9j):
        assert abs(minimal(z) - plant(z)).max() <= tolerance * abs(plant(z)).max()


def in_series(*sections):
    """Each is a numerator and a denominator, in descending powers."""
    plants = [pf.StateSpace(*signal.tf2ss(*section)) for section in sections]
    for plant in plants[1:]:
        plants[0] = plant @ plants[0]
    return plants[0]


@pytest.mark.parametrize("sizes", [(14, 3, 3, 1, 1), (40, 10, 0, 4, 1), (40, 0, 10, 1, 6), (90, 15, 15, 2, 3)])
def test_hidden_modes_of_rotated_plants(sizes):
    random = np.random.default_rng(sizes)
    assert_realizes(rotated(random, *kalman_form(random, *sizes)), sizes[0])


def test_hidden_modes_of_a_complex_plant():
    random = np.random.default_rng(1)
    parts = zip(kalman_form(random, 30, 5, 5), kalman_form(random, 30, 5, 5))
    assert_realizes(rotated(random, *(real + 1j * imaginary for real, imaginary in parts)), 30)


def test_hidden_modes_beside_a_double_integrator():
    random = np.random.default_rng(2)
    A, B, C = kalman_form(random, 80, 20, 20)
    A[:, :2], A[0, 1] = 0, 1
    assert_realizes(rotated(random, A, B, C), 80)


@pytest.mark.parametrize(("is_shared", "order"), [(True, 30), (False, 60)])
def test_two_copies_of_one_plant(is_shared, order):
    random = np.random.default_rng(3)
    A, B, C = kalman_form(random, 30, 0, 0)
    inputs = np.vstack([B, 2 * B if is_shared else random.standard_normal(B.shape)])
    outputs = np.hstack([C, random.standard_normal(C.shape)])
    assert_realizes(rotated(random, linalg.block_diag(A, A), inputs, outputs), order)


@pytest.mark.parametrize("convection", [1, 10, 1000])
def test_a_rod_sensed_at_its_far_end_is_minimal(convection):
    n = 150
    A = np.eye(n, k=1) + convection * np.eye(n, k=-1) - (1 + convection) * np.eye(n)
    minimal = pf.realize((A, np.eye(n, 1), np.eye(1, n, n - 1), [[0]]))
    assert minimal.reliable and minimal.order == n


def test_a_rotated_chain_of_integrators_is_minimal():
    n = 100
    minimal = pf.realize(rotated(np.random.default_rng(4), np.eye(n, k=1), np.eye(n, 1, 1 - n), np.eye(1, n)))
    assert minimal.reliable and minimal.order == n


@pytest.mark.parametrize("digits", [5, 6])
def test_plants_printed_with_few_digits(digits):
    random, right = np.random.default_rng(digits), 0
    printed = np.vectorize(lambda x: float(f"{x:.{digits - 1}e}"))
    for _ in range(20):
        plant = rotated(random, *kalman_form(random, 6, 2, 2))
        minimal = pf.realize(tuple(map(printed, plant.to_numpy())), rtol=10.0 ** (1 - digits))
        assert minimal.order == 6 or not minimal.reliable
        right += minimal.reliable
    assert right >= 18


def test_a_controller_that_cancels_poles_of_its_plant():
    poles = [-0.3, -1.7, -11, -47, -230]
    plant = in_series((np.poly(poles[1:4]), np.poly([0, -5.3, -610])), ([1, 3.1], np.poly(poles)))
    assert_realizes(plant, 5)


@pytest.mark.parametrize(
    ("zeros", "poles"),
    [
        ([1e-4, 3e-4, 1e-3, 2e-3, 1e-2, 3e-2, 0.1], [1e4, 3.7e3, 160, 46, 2.7, 0.14, 0.029]),
        ([0.5], [3.1, 100, 0.23, 5e-5, 9.5, 1e-5, 6.3e-3, 0.067, 33, 1.4e-3, 1.2e-4, 1]),
    ],
)
def test_leads_and_lags_over_many_decades_lose_no_state_in_silence(zeros, poles):
    tops = [[1, zero] for zero in zeros] + [[pole] for pole in poles[len(zeros) :]]
    minimal = pf.realize(in_series(*((top, [1, pole]) for top, pole in zip(tops, poles))))
    assert minimal.order == len(poles) or not minimal.reliable


def sampled_rod(n, step):
    A = np.eye(n, k=1) + np.eye(n, k=-1) - 2 * np.eye(n)
    return linalg.expm(step * A), np.eye(n, 1), np.eye(1, n), np.zeros((1, 1))


def test_a_fraction_holds_poles_near_one_or_says_so():
    oracle.assert_right(pf.right_fraction, "fraction", sampled_rod(3, 1e-2))
    with pytest.warns(pf.AccuracyWarning, match="frequency response"):
        assert not pf.right_fraction(sampled_rod(8, 1e-4)).reliable


def test_stray_entries_do_not_set_the_scale_of_the_check():
    A, B, C = linalg.block_diag(np.eye(5, k=1), np.eye(6, k=1)), np.eye(11)[:, [4, 10]], np.eye(11)[[0, 5]]
    rows, columns = [1, 3, 4, 4, 4, 5, 5, 6, 8, 8], [7, 5, 0, 7, 8, 3, 4, 3, 3, 10]
    A[rows, columns] = 1e-45 * np.array([-8, -7, 6, 4, -9, -9, 1, 6, -2, 5])
    B[[3, 6], 1], C[1, 6:8], C[0, 9] = (8e-45, -1e-45), (-2, 1), -6e-45
    oracle.assert_not_wrong(pf.right_fraction, "fraction", (A, B, C, np.zeros((2, 2))))


@pytest.mark.parametrize("design", ["butter", "cheby1", "bessel"])
@pytest.mark.parametrize(("order", "analog"), [(20, True), (12, False)])
def test_fractions_of_filters(design, order, analog):
    zeros, poles, gain = signal.iirfilter(order, 1000 if analog else 0.3, 1, 60, "low", analog, design, "zpk")
    time = {} if analog else {"dt": 1}
    top, bottom = gain * np.atleast_1d(np.poly(zeros)), np.poly(poles)
    rational = pf.RationalMatrix(top[::-1, None, None], bottom[::-1, None, None], **time)
    for system in (signal.ZerosPolesGain(zeros, poles, gain, **time), rational, pf.realize(rational)):
        fraction = pf.right_fraction(system)
        assert fraction.reliable and fraction.degree == order
        denominator = fraction.D.coefficients.ravel()[::-1]
        assert np.allclose(denominator / denominator[0], bottom, rtol=1e-9, atol=0)


@pytest.mark.parametrize("exponent", [-1070, -1000, 1000, 1022])
def test_a_plant_at_the_ends_of_the_range_keeps_its_order(exponent):
    A = np.ldexp([[0.0, 1], [1, 0]], exponent)
    for B, order in (([[1], [0]], 2), ([[1], [1]], 1)):
        assert pf.realize((A, B, [[1, 0]], [[0]])).order == order


def test_extreme_numbers_give_a_result_a_doubt_or_our_own_error():
    random, sizes = np.random.default_rng(5), [1e300, 1e-300, 8e307, 5e-324, 1e150, 1, 1]

    def draw(*shape):
        return random.choice([-1, 1, 2], shape) * random.choice(sizes, shape)

    calls = [pf.realize, pf.left_fraction, lambda G: pf.dislocate_poles(G, pf.half_plane())]
    for _ in range(8):
        plant = pf.StateSpace(draw(3, 3), draw(3, 2), draw(1, 3))
        for system in (plant, pf.RationalMatrix(draw(3, 1, 2), draw(3, 1, 2))):
            for call in calls:
                with warnings.catch_warnings(), suppress(pf.InputError):
                    warnings.simplefilter("error", RuntimeWarning)
                    call(system)


@pytest.mark.skipif(not os.environ.get("POLYEXACT_CASES"), reason="POLYEXACT_CASES is not set")
@pytest.mark.parametrize("name", ["build", "pde", "cdplayer", "iss"])
def test_the_large_real_plants_are_minimal(name):
    """Their Hankel matrices have full rank modulo a prime."""
    plant = loadmat(Path(os.environ["POLYEXACT_CASES"], "large", f"slicot-{name}.mat"))
    minimal = pf.realize(pf.StateSpace(*(plant[part] for part in "ABC")))
    assert minimal.reliable and minimal.order == len(plant["A"])
