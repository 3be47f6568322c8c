import pickle
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyexact as px
from benchmarks.families import FAMILIES
from polyexact.forms._hermite_solving import hermite_by_solving
from tests.support import PAPER, matrices, s, unimodular

METHODS = ["auto", "P", "T"]
sides = st.sampled_from(["row", "column"])


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_example(method):
    assert (
        px.parse(
            """[9905, 0, -1767s^3 + 1796s^2 - 6670s - 9350
            0, 9905, -4845s^3 + 8567s^2 - 26021s - 3910
            0, 0, 57s^4 - 80s^3 + 285s^2 + 241s + 110]"""
        )
        == px.hermite(PAPER, method=method, normalize="integral").H
    )
    assert (
        px.parse(
            """[1, 0, -1767s^3/9905 + 1796s^2/9905 - 1334s/1981 - 1870/1981
            0, 1, -969s^3/1981 + 8567s^2/9905 - 26021s/9905 - 782/1981
            0, 0, s^4 - 80s^3/57 + 5s^2 + 241s/57 + 110/57]"""
        )
        == px.hermite(PAPER, method=method).H
    )


@given(matrices(), sides, st.sampled_from(["monic", "integral"]))
def test_the_methods_agree_and_verify(A, side, normalize):
    results = [px.hermite(A, side=side, method=method, normalize=normalize) for method in METHODS]
    for result in results:
        assert result.H == results[0].H
        assert (result.U @ A if side == "row" else A @ result.U) == result.H
        assert px.is_unimodular(result.U)
        assert result.verify()


@pytest.mark.usual_images
@given(matrices().filter(lambda A: 0 not in A.shape))
def test_the_fast_path_needs_no_fallback(A):
    expected = px.hermite(A, method="P")
    assert hermite_by_solving(A) == expected.H[: expected.rank]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_families(family):
    A = FAMILIES[family](7, 2, 0)
    result = px.hermite(A)
    assert result.H == px.hermite(A, method="P").H
    assert result.verify()


@given(matrices(), st.data())
def test_a_unimodular_factor_changes_nothing(A, data):
    assert px.hermite(data.draw(unimodular(A.shape[0])) @ A).H == px.hermite(A).H


@given(matrices(size=4), sides)
def test_triangularize(A, side):
    result = px.triangularize(A, side=side)
    assert px.is_triangular(result.T, side=side)
    assert result.pivots == px.hermite(A, side=side).pivots
    assert result.verify()


def test_results_pickle_with_their_transform():
    result = px.hermite(PAPER)
    assert "U" not in vars(result)
    assert pickle.loads(pickle.dumps(result)).U == result.U


def with_transform(result, U):
    vars(result)["U"] = U
    return result


@pytest.mark.parametrize("A", [PAPER, FAMILIES["baras"](6, 3, 0), FAMILIES["deficient"](7, 2, 0)], ids=str)
def test_verify_rejects_tampering(A):
    good, m = px.hermite(A), A.shape[0]
    last = good.rank - 1
    nudge = px.PolyMatrix([[int((i, j) == (0, m - 1)) for j in range(m)] for i in range(m)])
    stretch = px.PolyMatrix.diagonal([s if i == last else 1 for i in range(m)])
    tampered = [
        replace(good, H=good.H + nudge),
        replace(good, H=2 * good.H),
        replace(good, rank=last),
        replace(good, pivots=good.pivots[::-1]),
        replace(good, A=A + nudge),
        with_transform(replace(good), good.U + nudge),
        # The form and the identity hold; only unimodularity fails.
        with_transform(replace(good, H=stretch @ good.H), stretch @ good.U),
    ]
    if good.rank < m:
        tampered += [
            with_transform(replace(good), px.PolyMatrix.diagonal([1] * (m - 1) + [scale]) @ good.U) for scale in (s, 0)
        ]
    for result in tampered:
        with pytest.raises(px.VerificationError):
            result.verify()


@pytest.mark.parametrize("text", ["[0, 1; 1, 0]", "[2s]", "[1, s; 0, s]", "[0; 1]"])
def test_is_hermite_rejects(text):
    assert not px.is_hermite(text)


@pytest.mark.parametrize("option", ["side", "method", "normalize"])
def test_unknown_options(option):
    with pytest.raises(px.InputError, match=f"{option} must be one of"):
        px.hermite(PAPER, **{option: "other"})
