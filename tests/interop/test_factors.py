"""Transfer functions as zeros, poles and a gain."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import polyexact as px
import polyfloat as pf

DIGITAL = {
    "narrow low-pass": signal.butter(8, 0.002, output="zpk"),
    "high-pass": signal.cheby1(9, 1, 0.995, "high", output="zpk"),
    "band-stop": signal.ellip(6, 0.5, 80, [0.01, 0.012], "stop", output="zpk"),
    "wide high-pass": signal.butter(10, 0.3, "high", output="zpk"),
    "order 20": signal.cheby2(20, 60, 0.05, output="zpk"),
}
CIRCLE = np.exp(1j * np.geomspace(1e-4, 3.14, 40))


def response(factors, points):
    zeros, poles, gain = factors
    return np.array([gain * np.prod(x - np.array(zeros)) / np.prod(x - np.array(poles)) for x in points])


@pytest.mark.parametrize("factors", DIGITAL.values(), ids=DIGITAL)
def test_a_filter_keeps_its_zeros_and_poles(factors):
    zeros, poles, _ = factors
    system = signal.ZerosPolesGain(*factors, dt=1)
    structure = pf.structure(system)
    for found in (pf.zeros(system), structure.zeros):
        assert found.tolist() == np.sort_complex(zeros).tolist()
    for found in (pf.poles(system), structure.poles):
        assert found.tolist() == np.sort_complex(poles).tolist()
    plant, expected = pf.realize(system), response(factors, CIRCLE)
    assert plant.reliable and (plant.order, plant.dt, plant.A.dtype) == (len(poles), 1, float)
    assert np.abs(plant(CIRCLE).ravel() - expected).max() < 1e-10 * np.abs(expected).max()


def test_a_fraction_that_doubles_cannot_hold_is_flagged():
    with pytest.warns(pf.AccuracyWarning, match="frequency response"):
        assert not pf.right_fraction(signal.ZerosPolesGain(*DIGITAL["narrow low-pass"], dt=1)).reliable


roots = st.lists(st.sampled_from([[0], [-1], [2], [0.5], [1j, -1j], [-1 + 2j, -1 - 2j]]), max_size=4).map(
    lambda groups: [z for group in groups for z in group]
)


@given(roots, roots, st.sampled_from([0, 1, -2.5]))
def test_the_packages_agree(zeros, poles, gain):
    system = signal.ZerosPolesGain(zeros, poles, gain)
    exact, found = px.structure(system), pf.structure(system)
    for name in ("rank", "mcmillan_degree", "infinite_zero_orders", "infinite_pole_orders", "left_indices"):
        assert getattr(found, name) == getattr(exact, name)
    assert (found.zeros.tolist(), found.poles.tolist()) == (list(exact.zeros), list(exact.poles))
    value, plant, (N, D) = px.transfer_matrix(system)(0.3 + 0.7j), pf.realize(system), pf.left_fraction(system)
    assert plant.order == D.degree == len(exact.poles)
    assert np.allclose(plant(0.3 + 0.7j), value) and np.allclose(N(0.3 + 0.7j) / D(0.3 + 0.7j), value)


def test_complex_factors():
    factors = [1j, 2, 3 - 1j], [-1 + 1j, -2], 1 + 1j
    plant = pf.realize(signal.ZerosPolesGain(*factors))
    assert plant.order == 2 and np.allclose(plant(CIRCLE).ravel(), response(factors, CIRCLE))


def test_what_cancels_follows_the_tolerance():
    nearly = signal.ZerosPolesGain([-1 - 1e-8], [-1, -2], 1)
    assert pf.poles(nearly).tolist() == [-2, -1] and pf.poles(nearly, rtol=1e-6).tolist() == [-2]
    assert pf.poles(signal.ZerosPolesGain([-(0.1 + 0.2)], [-0.3, -2], 1)).tolist() == [-2]


def test_near_the_origin_a_tolerance_has_the_scale_of_the_other_roots():
    system = signal.lti([-1e-8], [0, -2], 1)
    assert pf.poles(system).tolist() == [-2, 0]
    assert pf.poles(system, rtol=1e-4).tolist() == pf.poles(system, atol=1e-4).tolist() == [-2]


@pytest.mark.parametrize(
    ("zeros", "poles", "left"),
    [([1, 1], [1, 1, -2], [-2]), ([-1], [-1, -1, -2], [-2, -1]), ([1j, -1j], [1j, -1j] * 3, [-1j, -1j, 1j, 1j])],
)
def test_a_multiple_root_that_rounding_has_split_cancels(zeros, poles, left):
    system = signal.lti(np.poly(zeros), np.poly(poles)).to_zpk()
    assert len(pf.zeros(system)) == 0 and pf.realize(system).order == len(left)
    assert np.allclose(np.sort_complex(pf.poles(system).round(9)), left, rtol=0, atol=1e-9)


def test_an_improper_system_that_a_plant_cannot_hold_is_flagged():
    with pytest.warns(pf.AccuracyWarning, match="frequency response"):
        pf.realize(signal.ZerosPolesGain([-1, -2, -3, -4, -5], [-1e4], 1.0))


def test_poles_that_are_conjugate_up_to_rounding_give_a_real_plant():
    plant = pf.realize(signal.lti([], np.exp(1j * np.pi * np.array([2 / 3, 1, 4 / 3])), 1))
    assert plant.A.dtype == float and np.allclose(np.poly(plant.A), [1, 2, 2, 1])


def test_dislocation():
    factors = [3, -1 + 1j, -1 - 1j], [2, -4, -5], 7
    system = signal.ZerosPolesGain(*factors)
    for dislocate, moved in ((pf.dislocate_poles, 2), (pf.dislocate_zeros, 3)):
        result = dislocate(system, pf.half_plane())
        assert np.allclose(result.moved, [moved])
        assert np.allclose((result.R1 @ result.R2)(CIRCLE).ravel(), response(factors, CIRCLE))


def test_a_small_numerator_goes_to_scipy_in_factors():
    system = px.parse("(s+1)/(1e15*s^2+1)").to_scipy()
    assert (system.zeros.tolist(), system.gain) == ([-1], 1e-15)
    assert np.allclose(system.poles * 10**7.5, [-1j, 1j], rtol=1e-15)


def test_a_narrow_filter_comes_back_as_it_came():
    zeros, poles, gain = DIGITAL["narrow low-pass"]
    back = px.transfer_matrix(signal.ZerosPolesGain(zeros, poles, gain, dt=1)).to_scipy()
    assert (back.zeros.tolist(), back.gain, back.dt) == ([-1] * 8, gain, 1)
    assert back.poles.tolist() == np.sort_complex(poles).tolist()


@pytest.mark.parametrize(("text", "numerator"), [("(s + 1)/(s^2 + 1)", [1, 1]), ("1e-20/s", [1e-20]), ("0/s", [0])])
def test_otherwise_scipy_gets_coefficients(text, numerator):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert px.RationalMatrix(text).to_scipy().num.tolist() == numerator
