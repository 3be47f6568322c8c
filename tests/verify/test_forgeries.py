"""Whatever part of a result is changed, `verify` accepts it only if it is still true, and raises no other error."""

import inspect
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import polyexact as px
from polyexact.linalg._modular import unlucky_images
from tests.verify.forging import forgeries
from tests.verify.judging import JUDGES, is_true

RINGS = {"Q": ({}, "5/2"), "GF2": ({"modulus": 2}, "1"), "Qk": ({"parameters": "k"}, "k")}
TEXTS = {
    "A": "[s^2 + 1, {c}*s; s + 1, s^2]",
    "B": "[s + 1, 1; 0, s + {c}]",
    "wide": "[s, s^2, {c}*s]",
    "flat": "[s, 1, {c}; s^2, s, {c}*s]",
    "G": "G = [1/(z + 1), {c}*z; 0, z/(z + 1)]; dt = 1",
    "plant": "A = [0, 1; 0, {c}]; B = [1; 0]; C = [1, 1]; D = [1]; dt = 0.1",
}
CALLS = {
    "det": (px.det, "A"),
    "rational det": (px.det, "G"),
    "rank": (px.rank, "flat"),
    "inverse": (px.inverse, "G"),
    "solve": (px.solve, "A", "B"),
    "polynomial solve": (px.solve, "wide", "wide"),
    "rational solve": (px.solve, "wide", "one"),
    "right_kernel": (px.right_kernel, "flat"),
    "left_kernel": (px.left_kernel, "flat"),
    "transfer_matrix": (px.transfer_matrix, "plant"),
    "value of a fraction": (px.transfer_matrix, "fraction"),
    "controllability_indices": (px.controllability_indices, "plant"),
    "observability_indices": (px.observability_indices, "plant"),
    "hermite": (px.hermite, "flat"),
    "triangularize": (px.triangularize, "A"),
    "smith": (px.smith, "B"),
    "smith_mcmillan": (px.smith_mcmillan, "plant"),
    "rational smith_mcmillan": (px.smith_mcmillan, "G"),
    "popov": (px.popov, "flat"),
    "row_reduce": (px.row_reduce, "flat"),
    "column_reduce": (px.column_reduce, "A"),
    "right_divide": (px.right_divide, "A", "B"),
    "left_divide": (px.left_divide, "A", "B"),
    "pseudo_divide": (px.pseudo_divide, "p", "q"),
    "gcrd": (px.gcrd, "wide", "flat"),
    "gcld": (px.gcld, "B", "flat"),
    "right_coprime": (px.right_coprime, "B", "B"),
    "left_coprime": (px.left_coprime, "A", "B"),
    "lclm": (px.lclm, "flat", "flat"),
    "lcrm": (px.lcrm, "B", "flat"),
    "bezout": (px.bezout, "p", "q"),
    "diophantine": (px.diophantine, "A", "B", "A"),
    "left_fraction": (px.left_fraction, "plant"),
    "right_fraction": (px.right_fraction, "G"),
    "realize": (px.realize, "G"),
    "zeros": (px.zeros, "G"),
    "poles": (px.poles, "plant"),
    "structure": (px.structure, "flat"),
    "rational structure": (px.structure, "G"),
    "analyze": (px.analyze, "plant"),
    "analyze a matrix": (px.analyze, "wide"),
}
WITHOUT_PROOF = {
    "characteristic_matrix",
    "system_matrix",
    "hstack",
    "vstack",
    "parse",
    "read",
    "write",
    "plot",
    "parallel",
}


def arguments(texts, keywords):
    x = SimpleNamespace(**{name: px.parse(text, **keywords) for name, text in texts.items()})
    x.p, x.q, x.one = x.A[0, 0], x.A[0, 1], px.parse("[1]", **keywords)
    x.fraction = px.RightFraction(x.A, x.B, dt=2)
    return x


def computed(name, x):
    function, *names = CALLS[name]
    return function(*(getattr(x, name) for name in names))


def is_accepted(forged):
    try:
        return forged.verify()
    except px.VerificationError:
        return False


def falsely_accepted(pairs, function):
    return [how for how, forged in pairs if is_accepted(forged) and not is_true(forged, function)]


def thinned(pairs, count):
    """All changes to the result's own parts, and about so many inside the results that it holds."""
    own, nested = [], []
    for how, forged in pairs:
        (own if how.count(":") == 1 else nested).append((how, forged))
    return own + nested[:: len(nested) // count + 1]


@pytest.mark.parametrize("ring", RINGS)
@pytest.mark.parametrize("name", CALLS)
def test_each_part_of_each_result(name, ring):
    keywords, c = RINGS[ring]
    result = computed(name, arguments({key: text.format(c=c) for key, text in TEXTS.items()}, keywords))
    assert result.verify() and is_true(result, CALLS[name][0])
    share = {"Q": slice(None), "GF2": slice(0, None, 2), "Qk": slice(1, None, 2)}[ring]
    assert falsely_accepted(thinned(forgeries(result), 25)[share], CALLS[name][0]) == []


@pytest.mark.parametrize("text", ["[s^2 + 1, 0; 0, s^2 + 1]", "[(s^2 + 1)^2]", "[(z - 1)(2z + 1)]", "[s + 3]"])
def test_each_part_of_a_verdict(text):
    verdict = px.zeros(text).stability()
    assert verdict.verify() and falsely_accepted(forgeries(verdict), None) == []


def test_no_result_is_left_out():
    public = {name: getattr(px, name) for name in px.__all__}
    functions = {name for name, x in public.items() if inspect.isfunction(x) and not name.startswith("is_")}
    assert functions - WITHOUT_PROOF == {function.__name__ for function, *_ in CALLS.values()}
    assert {x for x in public.values() if hasattr(x, "verify")} == set(JUDGES)


def _table(entries, m, n):
    rows = st.lists(st.lists(st.sampled_from(entries), min_size=n, max_size=n), min_size=m, max_size=m)
    return rows.map(lambda table: "[" + "; ".join(map(", ".join, table)) + "]")


POLYNOMIALS = ("0", "1", "s", "s + 1", "s + {c}", "210*s + 1", "s^2 + s", "s^2 + 210", "{c}*s^2 + 1")
FRACTIONS = ("0", "1", "z", "1/z", "{c}/(z + 1)", "(z + 210)/z^2", "z^2/(z + {c})")
CONSTANTS = ("0", "0", "1", "-1", "210", "{c}")
DRAWN_TEXTS = st.fixed_dictionaries(
    {
        "A": _table(POLYNOMIALS, 2, 2),
        "B": _table(POLYNOMIALS[1:], 1, 2).map(lambda row: row[:-1] + "; 0, s + {c}]"),
        "wide": _table(POLYNOMIALS, 1, 3),
        "flat": _table(POLYNOMIALS, 2, 3),
        "G": _table(FRACTIONS, 2, 2).map("G = {}; dt = 1".format),
        "plant": st.builds("A = {}; B = {}; C = {}".format, *(_table(CONSTANTS, *s) for s in ((3, 3), (3, 2), (1, 3)))),
    }
)


@settings(max_examples=settings().max_examples // 2)
@given(
    st.sampled_from(sorted(CALLS)),
    st.sampled_from(sorted(RINGS)),
    DRAWN_TEXTS,
    st.booleans(),
    st.integers(0, 7),
)
def test_any_input_with_any_primes(name, ring, texts, unlucky, start):
    """All four tiny primes divide 210."""
    keywords, c = RINGS[ring]
    try:
        result = computed(name, arguments({key: text.format(c=c) for key, text in texts.items()}, keywords))
    except (px.SingularError, px.NoSolutionError):
        reject()
    pairs = thinned(forgeries(result), 40)[start::8]
    with unlucky_images() if unlucky else nullcontext():
        assert result.verify()
        accepted = [(how, forged) for how, forged in pairs if is_accepted(forged)]
    assert [how for how, forged in accepted if not is_true(forged, CALLS[name][0])] == []
