"""Realistic data is what it says, and what is planted in it holds."""

import hashlib

import numpy as np
import pytest
from hypothesis import find, given, settings

import polyexact as px
from polyexact import strategies
from polyexact.oracle._examples import Choices, any_case, example
from polyexact.oracle._inputs import in_doubles, mapped, pencil_of
from polyexact.oracle._planting import Dials, dials_of
from polyexact.oracle._realistic import FAMILIES

BOTH = pytest.mark.parametrize("plants", [False, True])


def cases(family, plants, count, **dials):
    turned = dials_of({"data": "realistic"} | dials)
    return (any_case(Choices((), f"realistic {seed}"), turned, plants, [family]) for seed in range(count))


def coefficients(X):
    return np.abs(pencil_of(X).to_numpy())


@BOTH
@pytest.mark.parametrize("family", FAMILIES)
def test_what_is_planted_holds(family, plants):
    for case in cases(family, plants, 8, size=5):
        assert case.family == family and mapped(case.value, in_doubles) == case.value
        assert case.value.shape == case.intended.shape
        if case.minimal_order is not None:
            assert px.realize(case.intended).order == case.minimal_order
        if case.invariant_factors is not None:
            assert px.smith(case.intended).invariant_factors == case.invariant_factors
        if case.right_indices is not None:
            assert px.structure(case.intended).right_indices == case.right_indices
        if case.divisor is not None:
            assert px.gcrd(case.intended).divisor == px.popov(case.divisor).R


@BOTH
@pytest.mark.parametrize("data", ["integer", "all"])
def test_regular_keeps_to_regular_matrices(data, plants):
    for seed in range(60):
        case = example(Choices((), str(seed)), Dials(size=5, data=data, regular=True, nearness=40), plants)
        for P in (pencil_of(case.value), pencil_of(case.intended)):
            assert P.shape[0] == P.shape[1] == px.rank(P)


@pytest.mark.parametrize("family", ["rotated", "stray", "decaying", "sampled", "physical", "jordan", "rounded"])
def test_sizes_reach_40(family):
    assert any(max(case.value.shape) >= 40 for case in cases(family, False, 8, size=48, degree=1))


def test_strays_are_tiny_and_stand_where_zeros_were():
    found = []
    for case in cases("stray", False, 20):
        given, meant = coefficients(case.value), coefficients(case.intended)
        found += list(given[(meant == 0) & (given > 0)])
    assert 1e-60 <= min(found) < 1e-50 and 1e-25 < max(found) < 1e-16


def test_rounded_data_has_few_digits():
    for case in cases("rounded", False, 10, size=4):
        assert all(x == float(f"{x:.5e}") for x in coefficients(case.value).flat)


def test_zeros_spread_over_eight_decades():
    moduli = [np.abs(px.zeros(case.intended).to_numpy()) for case in cases("spread", False, 12)]
    assert max(values.max() / values.min() for values in moduli) > 5e7


def test_sampled_plants_have_their_poles_near_1():
    distances = [np.abs(np.linalg.eigvals(case.to_numpy()[0]) - 1).max() for case in cases("sampled", True, 12)]
    assert min(distances) < 1e-4 and max(distances) < 1.5


def test_filters_have_orders_from_6_to_20():
    orders = {case.value.order for case in cases("filter", True, 40)}
    assert min(orders) == 6 and 16 < max(orders) <= 20


def test_connections_cancel_modes():
    assert all(case.minimal_order < case.value.order for case in cases("connection", True, 10))


@pytest.mark.parametrize("strategy", [strategies.realistic_matrices, strategies.realistic_plants])
@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_shrinks(family, strategy):
    def is_large(case):
        return coefficients(case.value).size > 4

    least = find(strategy(family, size=8), is_large, settings=settings(database=None, derandomize=True))
    assert coefficients(least.value).size <= (98 if family == "filter" else 18)


@settings(max_examples=15)
@given(strategies.planted_rank(2, data="realistic", size=5))
def test_the_planted_strategies_take_realistic_data(case):
    assert case.family in ("rotated", "stray", "rounded") and px.rank(case.intended) == 2


def test_unknown_data_and_families_are_named():
    with pytest.raises(px.InputError, match="a family must be one of rotated, "):
        strategies.realistic_matrices("rods")
    with pytest.raises(px.InputError, match="data must be integer, realistic or all, not 'real'"):
        strategies.matrices(data="real")


@pytest.mark.parametrize(("plants", "digest"), [(False, "2c48cfd14c7040d2"), (True, "bb59b0175a1a4f4e")])
def test_a_seed_gives_the_integer_examples_of_version_0_1(plants, digest):
    """Stored campaigns rest on them. The digests are from that version."""
    dials = Dials(scaling=12, nearness=40, decimal=True)
    text = "".join(str(example(Choices((), str(seed)), dials, plants).value) for seed in range(200))
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == digest
