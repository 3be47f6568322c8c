import json
import pickle
import shlex

import numpy as np
import pytest
import sympy
from click.testing import CliRunner

import polyexact as px
import polyfloat as pf
from polyfloat.cli._main import polyfloat

P = px.parse("[s, 1; 1, s]").to_numpy()


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: pf.rank([[[1, np.nan]]]), pf.InputError, r"NaN at \(0, 0, 1\)"),
        (lambda: pf.zeros([[[np.inf]]]), pf.InputError, "an infinity"),
        (lambda: pf.rank([1, 2]), pf.ShapeError, r"\(degree \+ 1, rows, columns\), not \(2,\)"),
        (lambda: pf.rank([[[1], [1, 2]]]), pf.ShapeError, "rectangular"),
        (lambda: pf.rank("[s]"), pf.InputError, "polyexact.parse"),
        (lambda: pf.det(np.ones((1, 2, 3))), pf.ShapeError, "square"),
        (lambda: pf.rank(P, rtol=-1), pf.InputError, "rtol"),
        (lambda: pf.rank(P, tol=1), TypeError, "tol"),
        (lambda: pf.gcld(P, np.ones((1, 3, 1))), pf.ShapeError, "equally many rows"),
        (lambda: pf.zeros(([[1]], [[1], [2]], [[1]], [[0]])), pf.ShapeError, "do not fit"),
        (lambda: pf.triangularize(P, method="interpolation", points=[0, 1, 1]), pf.InputError, "1.0 is repeated"),
        (lambda: pf.triangularize(P, method="interpolation", points=[0, 1]), pf.InputError, "needs 3, and 2"),
        (lambda: pf.triangularize_samples([0], P[:1], 1), pf.InputError, "too few points"),
        (lambda: pf.triangularize_samples([0, 1, 2], P, 1), pf.ShapeError, "3 points"),
        (lambda: pf.triangularize_samples([0, 1, 2], [[[0]], [[1]], [[4]]], 1), pf.InputError, "not those of"),
        (
            lambda: pf.triangularize(np.random.default_rng(0).random((41, 150, 150))),
            pf.LimitError,
            r"900,150 x 894,150 .* GB.*iterative=True",
        ),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0), (2, 3)])
def test_empty_and_zero_matrices(shape):
    Z, (m, n) = np.zeros((1, *shape)), shape
    assert pf.rank(Z) == pf.hermite(Z).rank == pf.gcld(Z).rank == len(pf.zeros(Z)) == 0
    assert pf.right_kernel(Z).shape == pf.column_reduce(Z).U.shape == (n, n)
    assert pf.triangularize(Z, method="interpolation").U.shape == (m, m)
    assert (pf.structure(Z).left_indices, pf.structure(Z).right_indices) == ((0,) * m, (0,) * n)


def test_tolerances_are_relative_and_can_be_set():
    nearly = px.parse("[s, 1; s^2 + 1e-7, s]").to_numpy()
    for scale in (1e-150, 1, 1e150):
        assert pf.rank(scale * nearly) == 2
        assert (
            pf.rank(scale * nearly, rtol=1e-4, balance=False)
            == 1
            == pf.rank(scale * nearly, atol=1e-4 * scale, balance=False)
        )
    with pytest.warns(pf.AccuracyWarning, match="no clear gap"):
        assert pf.rank(np.diag([1, 2e-6, 5e-7]), rtol=1e-6, balance=False).gap == 4


def test_values():
    z = sympy.Symbol("z")
    A = pf.PolyMatrix(sympy.Matrix([[z + sympy.I, sympy.sqrt(2)]]))
    assert str(A) == "[1*z + (0+1j), 1.4142135623730951]"
    assert np.allclose((2 * A @ A.T - np.eye(1))(3), 2 * ((3 + 1j) ** 2 + 2) - 1)
    assert px.parse(str(pf.PolyMatrix(P / 3))).to_numpy().tolist() == (P / 3).tolist()
    with pytest.raises(ValueError, match="read-only"):
        A.coefficients[0] = 1
    for value in (pf.rank(P), pf.zeros(P), pf.det(P), pf.right_kernel(P[:, :1]), pf.hermite(P)):
        again = pickle.loads(pickle.dumps(value))
        assert np.all(again == value) and (again.reliable, again.gap) == (True, value.gap)


def run(*arguments):
    return CliRunner().invoke(polyfloat, arguments, catch_exceptions=False)


@pytest.mark.parametrize("format", ["text", "json", "latex", "sympy", "matlab"])
@pytest.mark.parametrize("name", sorted(polyfloat.commands.keys() - {"completion"}))
def test_the_example_in_each_help(name, format):
    result = run(*shlex.split(polyfloat.commands[name].epilog.splitlines()[-1])[1:], "--check", "--format", format)
    assert (result.exit_code, result.stderr) == (0, "") and "exact" in result.stdout
    if format == "json":
        assert json.loads(result.stdout)["agrees"] is json.loads(result.stdout)["reliable"] is True
    if format == "sympy":
        exec(result.stdout, {})


def test_check_can_fail():
    result = run("rank", "[1, 1; 1, 1.000001]", "--rtol", "1e-3", "--check")
    assert result.exit_code == 1 and "exact rank: 2\nagrees: no" in result.stdout
    assert run("det", "[1, 2]").exit_code == run("rank", "1e999").exit_code == 2


def test_atol_is_in_the_units_of_the_data():
    assert pf.rank([[1, 0], [0, 1e-12]], atol=1e-6) == pf.rank([[1e9, 0], [0, 1e-3]], atol=1) == 1
    assert pf.rank([[1, 0], [0, 1e-12]]) == pf.rank([[1, 0], [0, 1e-12]], atol=1e-6, balance=True) == 2


def test_matrices_in_a_tuple_are_a_plant():
    A, B, C = np.diag([-1.0, -2]), np.eye(2), np.eye(2)
    assert len(pf.zeros((A, B, C))) == 0 and len(pf.zeros([A, B, C])) == 4
    assert pf.poles([A, B[:, :1], C[:1], np.zeros((1, 1))]).tolist() == [-2, -1]
    with pytest.raises(pf.InputError, match="stands for a plant"):
        pf.rank((A, B, C, 0 * A))


def test_two_variables_do_not_mix():
    P, Q = (pf.PolyMatrix(px.parse(text)) for text in ("s + 1", "z + 1"))
    for call in (lambda: pf.gcrd(P, Q), lambda: P @ Q, lambda: P - Q):
        with pytest.raises(pf.InputError, match="two variables, s and z"):
            call()


@pytest.mark.parametrize("text", ["[s + 1/(s + 1), 2]", "G = [1/(z - 0.5); 1/z]; dt = 0.1"])
def test_a_plant_prints_as_text_that_parses_back(text):
    G = px.transfer_matrix(px.parse(str(pf.realize(px.parse(text)))))
    assert np.allclose(G(2j), px.parse(text)(2j)) and G.dt == px.parse(text).dt


def test_a_saved_fraction_keeps_its_side_and_its_time(tmp_path):
    path = tmp_path / "fraction.txt"
    CliRunner().invoke(polyfloat, ["left-fraction", "dt = 0.1; G = [1/(z - 2), 3]", "-o", str(path)])
    G = px.transfer_matrix(px.read(path))
    assert np.allclose(G(3j), [[1 / (3j - 2), 3]]) and float(G.dt) == 0.1


def test_complex_arrays_mean_what_real_ones_do(tmp_path):
    def poles(**extra):
        np.savez(path := tmp_path / "plant.npz", a=[[2j]], b=[[1]], c=[[1]], **extra)
        return CliRunner().invoke(polyfloat, ["poles", str(path)])

    assert "2i" in poles(Ts=0.1, E=[[1]]).stdout
    assert "descriptor" in poles(E=[[1 + 1j]]).stderr and "delay" in poles(InputDelay=3).stderr


def test_check_looks_at_the_response_and_at_small_zeros(monkeypatch):
    system = "(s + 1)(s + 2)/((s + 1e6)(s + 2e6))"
    for name, wrong in (("zeros", pf.zeros(px.parse("(s + 1)(s - 2)"))), ("realize", pf.realize(px.parse("1/s^2")))):
        assert CliRunner().invoke(polyfloat, [name, system, "--check"]).exit_code == 0
        monkeypatch.setattr(pf, name, lambda *_, wrong=wrong, **__: wrong)
        assert "agrees: no" in CliRunner().invoke(polyfloat, [name, system, "--check"]).stdout
