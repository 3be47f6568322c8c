"""The two routes that prove a stability verdict, on roots whose places are planted."""

from math import prod

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import polyexact as px
from polyexact.rings import _root_counts
from polyexact.rings._cauchy_index import counts_by_index
from polyexact.rings._inclusion_discs import counts_by_discs
from polyexact.rings._isolation import boxes
from polyexact.rings._root_counts import proven_counts

HALF_PLANE = {
    "s": (0, 1, 0),
    "s + 1": (1, 0, 0),
    "s - 1": (0, 0, 1),
    "s - 1e-40": (0, 0, 1),
    "s + 1e40": (1, 0, 0),
    "s^2 + 1e-40 s + 1": (2, 0, 0),
    "s^2 - 1e-40 s + 1": (0, 0, 2),
    "s^4 + 3s^2 + 1": (0, 4, 0),
    "s^4 - 2": (1, 2, 1),
    "s^4 + 1": (2, 0, 2),
    "s^4 + s^3 + 2s^2 + 2s + 3": (2, 0, 2),  # Routh's table meets a zero
}
DISC = {
    "z": (1, 0, 0),
    "z + 1": (0, 1, 0),
    "z - 1": (0, 1, 0),
    "z - 2": (0, 0, 1),
    "2z - 1": (1, 0, 0),
    "z^2 + 1 - 1e-40": (2, 0, 0),
    "z^2 + 1 + 1e-40": (0, 0, 2),
    "z^2 - 1.2z + 1": (0, 2, 0),
    "z^2 + (2 + 1e-60) z + 1": (1, 0, 1),
    "z^4 - z^3 - z^2 - z + 1": (1, 2, 1),
}


def planted(texts, discrete):
    places = DISC if discrete else HALF_PLANE
    f = prod(px.Polynomial(text).to_flint() for text in texts)
    return f, tuple(sum(places[text][k] for text in texts) for k in range(3))


@given(st.booleans(), st.data())
def test_planted_counts(discrete, data):
    texts = data.draw(st.lists(st.sampled_from(sorted(DISC if discrete else HALF_PLANE)), min_size=1, max_size=6))
    f, counts = planted(texts, discrete)
    assert proven_counts(f, discrete=discrete) == counts
    f, counts = planted(set(texts), discrete)
    assert counts_by_index(f, discrete=discrete) == counts


@pytest.mark.parametrize("discrete", [False, True])
def test_the_discs_alone(monkeypatch, discrete):
    monkeypatch.setattr(_root_counts, "_SHORT_SEQUENCE_BITS", 0)
    monkeypatch.setattr(_root_counts, "counts_by_index", None)
    f, counts = planted(DISC if discrete else HALF_PLANE, discrete)
    extra = px.Polynomial("(s + 3)(s + 4)(s + 5)").to_flint()
    expected = (counts[0], counts[1], counts[2] + 3) if discrete else (counts[0] + 3, *counts[1:])
    assert proven_counts(f * extra, discrete=discrete) == expected


def test_wrong_guesses_settle_nothing():
    f = px.Polynomial("(s + 1)(s + 2)(s - 1e-30)").to_flint()
    right = [(x.middle, y.middle) for x, y in boxes(f, 64)]
    one, zero = fmpq(1), fmpq(0)
    assert counts_by_discs(f.numer(), right, 64, discrete=False, symmetric=False) == (2, 0, 1)
    for third in ([], [(-one, zero)], [(-one / 10**30, zero)], [(-3 * one, zero)]):
        guesses = [(-one, zero), (-2 * one, zero), *third]
        assert counts_by_discs(f.numer(), guesses, 64, discrete=False, symmetric=False) is None


def test_without_good_guesses_the_index_decides(monkeypatch):
    monkeypatch.setattr(_root_counts, "_SHORT_SEQUENCE_BITS", 0)
    monkeypatch.setattr(_root_counts, "boxes", lambda f, bits: boxes(f + 1, bits)[:1] * f.degree())
    f, counts = planted(["s + 1", "s^4 + s^3 + 2s^2 + 2s + 3"], False)
    assert proven_counts(f, discrete=False) == counts
