"""The Hermite and triangular forms: each route, the lazy transform, and data that one scaling does not suit."""

import copy
import dataclasses
import json
import pickle
import warnings
from functools import partial

import numpy as np
import pytest
from click.testing import CliRunner

import polyexact as px
import polyfloat as pf
from benchmarks import families
from benchmarks.hermite import error, normal
from benchmarks.table1 import meets_criterion
from polyexact import oracle
from polyfloat._decisions import Judge, Settings
from polyfloat.cli._main import polyfloat
from polyfloat.triangular import _hermite, _plans
from polyfloat.triangular._problem import Problem

SHAPES = [families.wide, families.tall, families.deficient, families.noncyclic]


def sampled_rod(n, step):
    """``sI - A`` for an A that is close to I. Its Hermite form is well conditioned, and its transform is huge."""
    A = np.eye(n) + step * (np.eye(n, k=1) - 2 * np.eye(n) + np.eye(n, k=-1))
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((n, n)))[0]
    return rotation @ np.array([-A, np.eye(n)]) @ rotation.T


@pytest.mark.parametrize(("family", "n", "d"), [(families.henrion, 9, 6), (families.henrion, 6, 6), (normal, 5, 4)])
def test_random_matrices(family, n, d):
    A = family(n, d, 0)
    result = pf.hermite(A.to_numpy())
    assert result.reliable and error(result.H, px.hermite(A).H) < 1e-10


@pytest.mark.parametrize("family", SHAPES)
def test_any_shape_and_rank(family):
    A = family(4, 2, 0)
    exact, result = px.hermite(A), pf.hermite(A)
    assert result.reliable and result.pivots == exact.pivots and oracle.grade("hermite", A, result.H)
    assert result.U.reliable and oracle.grade("triangular", A, (result.H, result.U))


@pytest.mark.parametrize("algorithm", ["zeros", "division"])
def test_multiple_zeros_in_complex_data(algorithm):
    f = np.polynomial.Polynomial([1 - 2j, 1])
    H = pf.PolyMatrix([[f**2, f + 1j], [0 * f, f**3]])
    U = pf.PolyMatrix([[1, 1j], [2, 1 + 2j]]) @ pf.PolyMatrix([[[1, 0], [0, 1]], [[0, 0], [3, 0]]])
    result = pf.hermite(U @ H, algorithm=algorithm)
    assert result.reliable and abs((result.H - H).coefficients).max() < 1e-10
    assert abs((result.U @ U - np.eye(2)).coefficients).max() < 1e-9


def test_interpolation_implies_division():
    A = px.parse("[s, 1; 1, s]")
    with pytest.raises(pf.InputError, match="too few points"):
        pf.hermite(A, method="interpolation", points=[0])
    with pytest.raises(pf.InputError, match="needs algorithm"):
        pf.hermite(A, method="interpolation", algorithm="zeros")
    with pytest.raises(pf.InputError, match="algorithm must be one of"):
        pf.hermite(A, algorithm="euclid")


def test_division_says_when_it_has_lost_the_form():
    with pytest.warns(pf.AccuracyWarning):
        assert not pf.hermite(families.henrion(3, 24, 0), algorithm="division").reliable


def test_the_transform_is_computed_once_and_only_when_read(monkeypatch):
    calls, cofactor = [], _hermite.cofactor
    monkeypatch.setattr(_hermite, "cofactor", lambda *given: calls.append(1) or cofactor(*given))
    result = pf.hermite(families.henrion(3, 2, 0))
    assert str(result) and result._repr_latex_() and hash(result) and not calls
    assert result.U is result.U and len(calls) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.U = result.H


def test_a_transform_that_doubles_cannot_hold_leaves_the_form_reliable():
    A = sampled_rod(8, 1e-3)
    result = pf.hermite(A)
    assert result.reliable and oracle.grade("hermite", A, result.H)
    saved = pickle.dumps(result)
    assert b"partial" not in saved and b"_transform" not in saved
    assert pickle.loads(saved) == result == copy.copy(result)
    for form in (result, pickle.loads(saved)):
        with pytest.warns(pf.AccuracyWarning, match="not unimodular") as caught:
            assert not form.U.reliable
        assert caught[0].filename == __file__ and form.reliable


def test_a_form_can_be_made_from_its_fields():
    U, H = pf.PolyMatrix([[1]]), pf.PolyMatrix([[2]])
    form = pf.HermiteForm(U, "row", (0,), H)
    assert form.U is U and form.reliable and dataclasses.replace(form, H=U).H is U


@pytest.mark.parametrize(("flags", "reliable"), [((), True), (("--transform",), False)])
def test_the_command_reports_the_doubts_of_what_it_shows(tmp_path, flags, reliable):
    (path := tmp_path / "A.txt").write_text(str(pf.PolyMatrix(sampled_rod(8, 1e-3))))
    result = CliRunner().invoke(polyfloat, ["hermite", str(path), "--format", "json", *flags], catch_exceptions=False)
    assert result.exit_code == 0 and json.loads(result.stdout)["reliable"] is reliable


@pytest.mark.parametrize("family", SHAPES)
def test_the_shifts_give_the_form_of_the_dense_sweep(family):
    A = family(4, 2, 0)
    problem = Problem(A.to_numpy(), Settings())
    dense, shifts = (
        _plans.Plan(by_shifts=choice).run(problem.rank, problem.balanced, Judge(problem.settings))
        for choice in (False, True)
    )
    assert (shifts.pivots, shifts.degrees) == (dense.pivots, dense.degrees)
    assert oracle.grade("triangular", problem.balanced.P.transpose(0, 2, 1), [M.transpose(0, 2, 1) for M in shifts[:2]])


def test_a_large_matrix_needs_no_dense_sweep(monkeypatch):
    monkeypatch.delattr(_plans, "sets_by_sweeps")
    A = families.henrion(9, 9, 2).to_numpy()
    result = pf.triangularize(A, side="column")
    assert result.reliable and meets_criterion(A, result.U.coefficients)


def test_the_hermite_form_stands_in_where_both_sweeps_fail():
    A = families.henrion(9, 9, 11).to_numpy()
    result = pf.triangularize(A, side="column")
    assert result.reliable and meets_criterion(A, result.U.coefficients)


@pytest.mark.parametrize(
    "text",
    [
        "[-s - 1e4, -2*s^2 - 2e4*s + 1e4; s + 1e4, 2*s^2 + 2e4*s - 9999]",
        "[s + 163840, (s + 1)(s + 1/8)(s + 1/4096)(s + 1/65536); 0, s + 16384]",
        "[(s + 3)(s + 46400)(s + 1e7), 0; 2(s + 3)(s + 46400)(s + 1e7) + 1e5*s^2, s + 215]",
        "[0, s^3 + 1, s^3; -s^3 + 1, s^2 + s, s^3 - s^2; 1.5*s^3, s^3, -s^2]",
    ],
)
def test_zeros_at_several_scales(text):
    oracle.assert_not_wrong(pf.triangularize, "triangular", text)
    oracle.assert_not_wrong(pf.hermite, "hermite", text)


def test_a_common_zero_beside_a_long_jordan_chain_is_not_taken_on_trust():
    """At 1.97, ``(s - 2)^10`` is below the rounding of its terms."""
    with pytest.warns(pf.AccuracyWarning):
        assert not pf.hermite(px.parse("[s - 1.97, 1; (s - 2)^10, 0]")).reliable


def test_tiny_entries_that_the_form_depends_on():
    step = 1e-4 * (np.diag([2.0, 2, 1], -1) + np.diag([2.0, 3, 3], 1) + np.diag([1.0, -2, 0, 3]))
    A = np.array([-sum(np.linalg.matrix_power(step, k) / size for k, size in enumerate([1, 1, 2, 6])), np.eye(4)])
    oracle.assert_right(pf.hermite, "hermite", A)


@pytest.mark.parametrize("seed", range(6))
def test_the_ends_of_the_range_of_doubles(seed):
    random = np.random.default_rng(seed)
    shape = [(), (3, 1, 1), (3, 2, 2)][seed % 3]
    A = random.integers(-2, 3, (3, 2, 2)) * random.choice([1e300, 1e-300, 5e-324, 5e307, 1], shape)
    division, interpolation = (
        partial(pf.hermite, algorithm="division"),
        partial(pf.triangularize, method="interpolation"),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.AccuracyWarning)
        for result in (routine(A) for routine in (pf.hermite, division, pf.triangularize, interpolation)):
            form = result.H if isinstance(result, pf.HermiteForm) else result.T
            assert np.isfinite(form.coefficients).all() and np.isfinite(result.U.coefficients).all()
    assert len(pf.epsilon_shape(A, 1)) == 2


@pytest.mark.parametrize("size", [1e300, 1e-300])
def test_a_common_factor_changes_nothing(size):
    A, points = pf.PolyMatrix(px.parse("[s, 1; 1, s]")), [-1, 0, 1]
    assert np.allclose(pf.hermite(size * A).H.coefficients, pf.hermite(A).H.coefficients)
    assert pf.triangularize_samples(points, size * A(points), 1).T[1, 1].degree == 2
