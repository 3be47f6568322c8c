"""False results whose parts agree with each other, and wrong answers from the routes that compute."""

import pickle
from dataclasses import asdict, replace
from fractions import Fraction

import pytest
from click.testing import CliRunner

import polyexact as px
from polyexact.cli._main import polyexact
from polyexact.elimination._bareiss import bareiss
from polyexact.forms import _division, _echelon_witness, _factor_certificates
from polyexact.linalg._modular import Profile
from polyexact.systems import _divisors, _roots
from polyexact.values._proven import proven
from tests.support import s
from tests.verify.forging import changed

PLANT = "A = [-1 0; 0 2]; B = [1; 0]; C = [1 1]"


def refused(result, reason):
    with pytest.raises(px.VerificationError, match=reason):
        result.verify()


def claiming(value, other):
    """Another value with the claim of this one."""
    return proven(other, value._claim.proof, *value._claim.sources)


def test_an_analysis_without_its_hidden_mode_or_its_transfer_matrix():
    result = px.analyze(PLANT)
    erased = px.poles(result.input_decoupling_zeros.source)
    assert result.input_decoupling_zeros and not erased and erased.verify()
    refused(replace(result, input_decoupling_zeros=erased), "decoupling zeros")
    refused(replace(result, transfer=None), "missing")
    refused(px.Analysis(result.structure), "missing")
    refused(replace(px.analyze("[s]"), controllability_indices=(1,)), "parts of a plant")


def test_orders_at_infinity_that_balance():
    result = px.structure("[1/s]")
    refused(replace(result, infinite_zero_orders=(), infinite_pole_orders=(-1,), mcmillan_degree=0), "not positive")
    refused(replace(px.structure("[1]"), infinite_zero_orders=(0,)), "not positive")
    refused(replace(px.structure("[1/s, 0; 0, 1/s^2]"), infinite_zero_orders=(2, 1)), "ascending")


def test_the_smith_mcmillan_form_of_a_wrong_transfer_matrix():
    result, other = px.smith_mcmillan(PLANT), px.smith_mcmillan("[1/(s + 2)]")
    refused(replace(other, G=claiming(result.G, px.parse("[1/(s + 2)]"))), "Markov")


def test_a_substituted_smith_mcmillan_form_keeps_its_plant():
    plant = px.parse("A = [-1 0; 0 1/k]; B = [1; 0]; C = [1 1]", parameters="k")
    result = px.smith_mcmillan(plant)
    assert list(map(str, result.conditions)) == ["k"] and result.subs(k=2).G._claim.sources == (plant.subs(k=2),)


@pytest.mark.parametrize("keywords", [{}, {"modulus": 2}, {"parameters": "k"}])
def test_a_solution_that_is_not_the_least(keywords):
    A, B, needless, rational = (px.parse(text, **keywords) for text in ("[s, s + 1]", "[1]", "[s; 1 - s]", "[1/s; 0]"))
    assert A @ needless == B == A @ rational
    refused(claiming(px.solve(A, B), needless), "lowered")
    refused(claiming(px.solve(A, B), rational), "a polynomial one exists")
    refused(claiming(px.solve(A, B, polynomial=True), rational), "not a polynomial")


def test_a_minimal_basis_that_is_not_in_popov_form():
    K = px.right_kernel("[s, 1, 0]")
    for other in (2 * K, K[:, ::-1], K @ px.parse("[1, 0; 1, 1]")):
        assert px.is_right_kernel(other, "[s, 1, 0]")
        refused(claiming(K, other), "Popov")
    solution = px.bezout("s + 1", "s^2")
    refused(replace(solution, Xh=2 * solution.Xh, Yh=2 * solution.Yh), "Popov")


@pytest.mark.parametrize("dt", [None, True, Fraction(1, 2)])
def test_a_time_that_is_changed_throughout_the_answer(dt):
    plant = px.StateSpace(px.parse(PLANT), dt=1)
    G = px.transfer_matrix(plant)
    other = px.RationalMatrix("[1/(z + 1)]", dt=dt)
    assert other == G
    refused(claiming(G, other), "sampling time")
    refused(claiming(px.inverse(G), px.inverse(other)), "sampling time")
    refused(claiming(px.solve(G, G), px.solve(other, other)), "sampling time")
    refused(claiming(px.det(G), px.det(other)), "sampling time")
    refused(replace(px.left_fraction(plant), dt=dt), "sampling time")
    refused(changed(px.realize(plant), dt=dt), "sampling time")
    refused(replace(px.smith_mcmillan(other), G=G), "sampling time")
    refused(replace(px.structure(other), source=G), "another's")
    refused(replace(px.analyze(plant), transfer=px.structure(other)), "sampling time")


def test_a_fraction_that_is_not_in_lowest_terms():
    G = px.transfer_matrix("A = [0]; B = [1]; C = [1]")
    (entry,) = G._rows[0]
    unreduced = G._value._like([[type(entry)(*(p * s._poly for p in entry))]])
    refused(claiming(G, unreduced), "lowest terms")


def test_a_division_by_a_singular_matrix():
    A, empty = px.parse("[s, s; 1, 1]"), px.PolyMatrix.zeros(0, 2)
    refused(px.Division(empty, A, empty, empty, "right"), "singular")


def test_a_reduced_form_that_is_not_the_one_chosen():
    result = px.row_reduce("[s, 1; 1, s]")
    refused(replace(result, R=result.R[::-1]), "its rows")
    result = px.row_reduce("[s^2 + 1, s; s^3, s^2 + 1]")
    refused(replace(result, R=2 * result.R), "Popov")


def test_a_wrong_elimination_is_no_witness(monkeypatch):
    def doubling(ring, rows, width):
        bareiss(ring, rows, width)
        rows[-1][width - 1] *= 2

    value = px.det(px.parse("[s, k; 1, s]", parameters="k"))
    monkeypatch.setattr(_echelon_witness, "bareiss", doubling)
    refused(claiming(value, 2 * value), "witness")


def test_a_wrong_rank_is_no_witness(monkeypatch):
    roots = px.zeros("[s, 0; 0, s]")
    monkeypatch.setattr(_factor_certificates, "rank_profile", lambda A: Profile([0], [0]))
    refused(replace(roots, invariant_factors=(s,)), "rank")


def test_a_wrong_kernel_is_no_witness(monkeypatch):
    one = px.parse("[1]")
    monkeypatch.setattr(_divisors, "kernel_basis", lambda A: one)
    refused(px.CommonMultiple((s * one, s * one), one[:0], (one[:0], one[:0]), "left"), "witness")


def test_a_wrong_lowering_basis_is_no_witness(monkeypatch):
    solution = px.bezout("s + 1", "s^2")
    larger = replace(solution, X=solution.X + solution.Xh, Y=solution.Y + solution.Yh)
    monkeypatch.setattr(_division, "popov_basis", lambda K, shifts: s * K)
    refused(larger, "lowering basis")


@pytest.mark.parametrize("time", ["--continuous", "--discrete"])
@pytest.mark.parametrize("command", ["zeros", "poles", "analyze"])
def test_a_command_never_calls_a_wrong_verdict_verified(monkeypatch, command, time):
    arguments = [command, PLANT, time, "--verify"]
    assert "verified: yes" in CliRunner().invoke(polyexact, arguments).output
    monkeypatch.setattr(_roots, "disc_counts" if time == "--discrete" else "half_plane_counts", lambda f: (1, 0, 0))
    outcome = CliRunner().invoke(polyexact, arguments)
    assert outcome.exit_code == 1 and "counts of the roots" in outcome.output


def test_factors_that_have_the_right_product():
    roots = px.zeros("s^2 - 1")
    for factors, reason in ((((s * s - 1, 1),), "irreducible"), (roots.factors[::-1], "out of order")):
        refused(changed(roots, factors=factors, elementary_divisors=factors), reason)


def test_a_verdict_rests_on_its_roots():
    roots = px.poles(PLANT)
    refused(replace(roots, invariant_factors=((s + 1) * (s + 2),)).stability(), "wrong product")
    refused(px.Stability("stable", 2, 0, 0, False), "no roots")
    verdict = pickle.loads(pickle.dumps(roots.stability()))
    assert verdict.verify() and asdict(verdict) == asdict(px.Stability("unstable", 1, 0, 1, False))
    refused(changed(px.zeros("(s^2 + 1)^2").stability(), verdict="marginal"), "verdict is wrong")
