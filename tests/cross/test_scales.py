"""Zeros and poles that lie many decades apart, or all far from 1: right at each one's own scale, or flagged."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import signal

import polyexact as px
import polyfloat as pf
from polyexact import oracle
from tests.support import s

pytestmark = pytest.mark.filterwarnings("ignore::polyfloat.AccuracyWarning")

ROUTINES = {
    "zeros": pf.zeros,
    "determinant": pf.det,
    "hermite": pf.hermite,
    "triangular": pf.triangularize,
    "divisor": pf.gcrd,
    "column-reduction": pf.column_reduce,
    "structure": pf.structure,
    "kernel": pf.right_kernel,
}


def from_roots(roots):
    return px.PolyMatrix.from_coefficients(np.polynomial.polynomial.polyfromroots(roots)[:, None, None])


def relative_error(found, truth):
    assert len(found) == len(truth)
    distances = abs(np.subtract.outer(np.asarray(found), truth) / truth)
    return max(distances.min(axis=0).max(initial=0), distances.min(axis=1).max(initial=0)) if len(truth) else 0


@pytest.mark.parametrize(("decades", "count"), [(10, 12), (8, 20), (6, 16), (30, 4)])
def test_a_polynomial_keeps_its_degree_and_its_small_zeros(decades, count):
    P = from_roots(roots := -np.logspace(0, decades, count))
    results = pf.zeros(P), pf.det(P), pf.hermite(P), pf.gcrd(P)
    assert all(result.reliable for result in results) and relative_error(results[0], roots) < 1e-9
    assert results[1].degree == results[2].H.degree == results[3].divisor.degree == count


@pytest.mark.parametrize("task", ROUTINES)
@pytest.mark.parametrize(
    "text", ["[s^8 + 1e-16, 0; 0, s^8 + 1e16]", "[(s + 1)^6, 0; 0, (s + 1e5)^6]", "[s^10 + 1, 0; 0, (s/1000)^10 + 1]"]
)
def test_rows_of_different_scales(text, task):
    oracle.assert_right(ROUTINES[task], task, text)


@st.composite
def spread_polynomials(draw, most=4):
    """Monic, with simple negative zeros up to 2^40 apart."""
    exponents = draw(st.lists(st.integers(-20, 20), max_size=most, unique=True))
    return np.prod([s**0, *(s + draw(st.sampled_from([1, 1.25, 1.5])) * 2.0**k for k in exponents)])


@pytest.mark.parametrize("task", ["zeros", "determinant", "divisor", "triangular", "column-reduction"])
@given(st.lists(spread_polynomials(), min_size=3, max_size=3), st.booleans())
@example([s + 1, px.Polynomial("s^4 + 4417/256*s^3 + 20805/1024*s^2 + 4177/1024*s + 1/64"), s + 65536], True)
@example([s + 163840, (s + 1) * (s + 2**-3) * (s + 2**-12) * (s + 2**-16), s + 16384], True)
@example([(s + 1) * (s + 2**18), (s + 1) * (s + 2) * (s + 4) * (s + 8), (s + 1) * (s + 2)], True)
def test_spread_matrices_are_right_or_flagged(task, entries, coupled):
    oracle.assert_not_wrong(ROUTINES[task], task, px.PolyMatrix([[entries[0], entries[1] * coupled], [0, entries[2]]]))


@given(spread_polynomials(), spread_polynomials())
@example(px.Polynomial("s^2 + 8388609/4096*s + 1/2"), px.Polynomial("(s + 1)(s + 2)(s + 4)(s + 8)"))
@example(s**0, (s + 2**14) * (s + 16) * (s + 2**-20))
def test_spread_transfer_functions_are_right_or_flagged(top, bottom):
    G = px.RationalMatrix([[top / bottom]])
    for found, truth in ((pf.zeros(G), px.zeros(G)), (pf.poles(G), px.poles(G))):
        assert not found.reliable or relative_error(found, truth.to_numpy()) < 1e-6


@pytest.mark.parametrize(
    "text", ["(s + 1)(s + 2)(s + 3)(s + 4)/((s + 1e4)(s + 2e4)(s + 3e4)(s + 4e4))", "(s + 1)(s + 2)(s + 3)/(s + 1e5)"]
)
def test_zeros_far_below_the_poles(text):
    found = pf.zeros(G := px.parse(text))
    assert found.reliable and relative_error(found, px.zeros(G).to_numpy()) < 1e-10


def butterworth(order, corner):
    denominator = np.poly(signal.butter(order, corner, analog=True, output="zpk")[1]).real
    A = np.vstack([-denominator[1:], np.eye(order - 1, order)])
    return px.StateSpace(A, np.eye(order, 1), denominator[-1] * np.eye(1, order, order - 1))


@pytest.mark.parametrize(
    "system",
    [
        *map(px.parse, ["1/(s + 1e4)^6", "1/(s + 1e-3)^6", "[1/(s + 1e-3)^3, 0; 0, 1/(s + 1e3)^3]"]),
        *(butterworth(*design) for design in ((8, 1e3), (10, 1e-3), (4, 1e9))),
    ],
    ids=range(6),
)
def test_filters_far_from_one_radian_a_second(system):
    G, plant, (N, D) = px.transfer_matrix(system), pf.realize(system), (fraction := pf.right_fraction(system))
    split = pf.dislocate_poles(system, pf.half_plane())
    assert plant.reliable and fraction.reliable and split.reliable and not split.degree
    for z in map(complex, np.outer([0.1j, 1j], abs(px.poles(G).to_numpy()[[0, -1]])).flat):
        for value in (plant(z), N(z) @ np.linalg.inv(D(z)), (split.R1 @ split.R2)(z)):
            assert abs(value - G(z)).max() < 1e-8 * abs(G(z)).max()


def test_a_reduction_that_neglects_much_beside_a_narrow_gap():
    rows = [[(s + 2**20) * (s + 1) * (s + 0.25) * (s + 0.125), (s + 2**20) * (s + 1) * (s + 0.5)], [0, 1]]
    oracle.assert_not_wrong(pf.column_reduce, "column-reduction", px.PolyMatrix(rows))


def test_what_cannot_be_had_is_flagged():
    assert not pf.dislocate_poles(px.parse("(s + 1000)^5/(s - 1)^2"), pf.half_plane()).reliable
    assert not pf.zeros(px.parse("[(s + 1)^3/(s + 1e4)^3, (s + 1)^4/(s + 1e4)^4]")).reliable
    assert not pf.extract_factor(px.parse("[s^10 + 1, 0; 0, (s/1000)^10 + 1]"), ~pf.infinity()).reliable


@pytest.mark.parametrize("order", [4, 8])
def test_the_zeros_of_a_high_pass_filter_are_exactly_zero(order):
    found = pf.zeros(signal.lti(*signal.butter(order, 6000, "high", analog=True)))
    assert found.reliable and found.tolist() == [0] * order
    assert pf.zeros(px.parse("[s^3, s^4; s, s^2 + 1e3*s]")).tolist() == [0] * 4


def test_scattered_zeros_are_not_moved_in_silence():
    result = pf.dislocate_zeros(px.parse("s^4/(s + 1000)^4"), pf.half_plane("left", 0.01))
    assert not (result.reliable and result.degree)


def test_fast_sampling():
    poles = np.exp(-1e-5 * np.array([1, 3, 5]))
    assert not pf.realize(signal.dlti([1, -np.exp(-2e-5)], np.poly(poles), dt=1e-5)).reliable
    plant = pf.realize(signal.dlti(*signal.butter(6, 0.02)))
    assert plant.reliable and plant.order == 6
    with pytest.raises(pf.InputError, match="scipy.signal.lti"):
        pf.zeros(signal.butter(2, 1, analog=True, output="zpk"))
