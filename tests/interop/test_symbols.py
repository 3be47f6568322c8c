"""SymPy's symbols come back as they came, and its numbers are rounded once."""

import json
import pickle
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
import sympy
from click.testing import CliRunner
from sympy.physics import control

import polyexact as px
import polyfloat as pf
from polyfloat.cli._main import polyfloat

s, k = sympy.Symbol("s", real=True), sympy.Symbol("k", positive=True)
M = sympy.Matrix([[s, 1], [s**2, 2 * s + 1]])
both = pytest.mark.parametrize("package", [px, pf], ids=["polyexact", "polyfloat"])

RESULTS = {
    "matrix": lambda M: px.PolyMatrix(M),
    "named by text": lambda M: px.PolyMatrix(M, variable="s"),
    "hermite": lambda M: px.hermite(M).H,
    "transform": lambda M: px.hermite(M).U,
    "smith": lambda M: px.smith(M).invariant_factors[-1],
    "det": px.det,
    "inverse": px.inverse,
    "kernel": lambda M: px.right_kernel(M[:1, :]),
    "roots": lambda M: px.zeros(M).polynomial,
    "through a plant": lambda M: px.transfer_matrix(px.realize(px.inverse(M))),
    "beside text": lambda M: px.gcrd("[s^3, 0]", M).divisor,
    "as an operand": lambda M: px.parse("[s, 1]") @ M,
    "pickled": lambda M: pickle.loads(pickle.dumps(px.PolyMatrix(M))),
    "through polyfloat": lambda M: px.PolyMatrix(pf.hermite(M).H),
}


@pytest.mark.parametrize("result", RESULTS.values(), ids=RESULTS)
def test_the_variable_keeps_its_assumptions(result):
    assert result(M).to_sympy().free_symbols == {s}
    assert result(M.subs(s, sympy.Symbol("s"))).to_sympy().free_symbols == {sympy.Symbol("s")}


def test_a_dummy_comes_back():
    x = sympy.Dummy("x")
    assert px.det(M.subs(s, x)).to_sympy() == x**2 + x


def test_parameters_keep_their_assumptions():
    m = sympy.Symbol("m", nonzero=True)
    N = sympy.Matrix([[m * s + k, 1], [0, k]])
    for A in (px.PolyMatrix.from_sympy(N, variable=s), px.PolyMatrix(N, parameters="k, m")):
        assert A.to_sympy() == N and px.det(A).coefficients == (k**2, k * m)
        assert {p.to_sympy() for p in px.hermite(A).conditions} == {k, m}
        assert A.subs(m=2).to_sympy() == N.subs(m, 2)
    assert px.parse("[s + k]", variable=s, parameters=[k]).to_sympy() == sympy.Matrix([s + k])
    assert px.StateSpace(sympy.Matrix([-k]), 1, k).to_sympy()[0] == sympy.Matrix([-k])
    assert px.transfer_matrix(control.TransferFunction(k, s + k, s)).to_sympy() == sympy.Matrix([k / (s + k)])


@both
def test_two_symbols_of_one_name(package):
    other = sympy.Symbol("s")
    for call in (
        lambda: package.zeros(s - other),
        lambda: package.rank(sympy.Matrix([[s, other], [1, 1]])),
        lambda: package.gcrd(M, M.subs(s, other)),
        lambda: package.PolyMatrix(M) @ M.subs(s, other),
    ):
        with pytest.raises(package.InputError, match="two different SymPy symbols are both named s"):
            call()


def test_two_parameters_of_one_name():
    other = sympy.Symbol("k")
    for call in (
        lambda: px.PolyMatrix([[k * s, other]], variable=s),
        lambda: px.PolyMatrix([[other * s]], parameters=[k]),
        lambda: px.StateSpace(sympy.Matrix([k]), sympy.Matrix([other]), 1),
        lambda: px.Polynomial(k * s, variable=s) + px.Polynomial(other * s, variable=s),
    ):
        with pytest.raises(px.InputError, match="two different SymPy symbols are both named k"):
            call()


def test_the_symbols_do_not_show_in_files(tmp_path):
    for suffix in ("txt", "json", "py", "npz", "mat"):
        px.write(M, path := tmp_path / f"M.{suffix}")
        assert px.read(path) == px.parse("[s, 1; s^2, 2s + 1]")


def zero_of(text):
    result = CliRunner().invoke(polyfloat, ["zeros", text, "--format", "json"])
    (value,) = json.loads(result.stdout)["zeros"]["values"]
    return complex(float(value["real"]), float(value["imag"]))


def in_many_digits(function):
    with gmpy2.context(precision=2000):
        return complex(function())


CONSTANTS = {
    "(1+i)^100": -(2.0**50),
    "1/(1+i)^101": complex(-(2.0**-51), 2.0**-51),
    "(0.1+0.2i)^2": complex(Fraction(-3, 100), Fraction(4, 100)),
    "(sqrt(2)-1)^60": in_many_digits(lambda: (gmpy2.sqrt(2) - 1) ** 60),
    "sqrt(2)*sqrt(3)-sqrt(6)": 0,
    "sqrt(0.25)": 0.5,
    "pi-3.141592653589793": in_many_digits(lambda: gmpy2.const_pi() - gmpy2.mpq("3.141592653589793")),
}


@pytest.mark.parametrize(("text", "value"), CONSTANTS.items(), ids=CONSTANTS)
def test_the_command_rounds_a_constant_once(text, value):
    assert zero_of(f"[s - ({text})]") == value


def test_a_sympy_constant_is_rounded_once():
    assert pf.Polynomial(s - (1 + sympy.I) ** 100).coefficients.tolist() == [2.0**50, 1]
    assert pf.Polynomial((s + 0.1) ** 20).coefficients[0] == float(Fraction(0.1) ** 20)


@pytest.mark.parametrize("text", ["[s - 1/(i^2 + 1)]", "[s - (1 + i)^5000]"])
def test_a_constant_with_no_double(text):
    result = CliRunner().invoke(polyfloat, ["zeros", text])
    assert result.exit_code == 2 and ("not a finite number" in result.stderr or "too large" in result.stderr)


def test_an_irrational_sampling_time():
    result = CliRunner().invoke(polyfloat, ["realize", "Ts = pi/100; G = [1/(z - 0.5)]"])
    assert "0.031415926535897934" in result.stdout


def printed(*arguments):
    result = CliRunner().invoke(polyfloat, list(map(str, arguments)))
    return result.stdout + result.stderr


def test_the_apostrophe_conjugates():
    assert (zero_of("[s - 2i]'"), zero_of("[s - 2i].'")) == (-2j, 2j)


def test_a_declared_symbol_is_no_constant():
    assert zero_of("syms e; P = [e - 2i]") == 2j
    assert "error" in printed("zeros", "% parameters = e\n[s - e*i]")


def test_names_in_complex_arrays_mean_what_they_do_in_real_ones(tmp_path):
    np.savez(path := tmp_path / "plant.npz", A=[[1j]], B=[[1]], C=[[1]], D_=[[2]])
    assert zero_of(str(path)) == pytest.approx(-0.5 + 1j)
    np.savez(path, P=[[[1j]], [[1]]], dt=1j)
    assert "cannot be complex" in printed("zeros", path)


@pytest.mark.xfail(strict=True, reason="as in MATLAB, a sign after a space starts a new entry")
def test_the_padded_printout_of_a_complex_array():
    assert "det: 4 + 1i*(-2)" in printed("det", "[[1. +0.j 0. +1.j]\n [2. +0.j 4. +0.j]]", "--digits", 6)
