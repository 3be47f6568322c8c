import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import polyexact as px
from polyexact.rings._numbers import as_rational, rounded_text
from tests.support import PAPER, matrices, polynomials, s, shaped

PLANT = px.StateSpace([[0, 1], [-2, -3]], [[0], [1]], [[1, 0]], dt=0.5)
VALUES = [s + 1, 1 / (s + 1), PAPER, PAPER / s, PLANT, px.PolyMatrix.zeros(0, 3)]


@pytest.mark.parametrize("value", VALUES, ids=type)
def test_values_pickle_hash_and_stay_unchanged(value):
    for clone in (pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
        assert clone == value
        assert hash(clone) == hash(value)
    with pytest.raises(AttributeError, match="immutable"):
        value.variable = "z"


def test_to_flint_is_a_copy():
    p = s + 1
    p.to_flint()[0] = 5
    assert p == s + 1


@given(matrices(shape=(2, 3)), matrices(shape=(3, 2)), matrices(shape=(2, 2)))
def test_arithmetic_agrees_with_sympy(A, B, C):
    a, b, c = A.to_sympy(), B.to_sympy(), C.to_sympy()
    assert px.PolyMatrix.from_sympy(a * b - 3 * c.T) == A @ B - 3 * C.T


@given(shaped(2, 2, polynomials(1)), polynomials(1).filter(bool), polynomials(1).filter(bool))
def test_rational_arithmetic(A, d, e):
    G, H = A / d, A.T / e
    assert (G @ H) * d * e == A @ A.T
    assert (G + H) * d * e == A * e + A.T * d
    assert px.RationalMatrix.from_sympy(G.to_sympy()) == G


def test_indexing():
    assert PAPER[1, 0] == 45 * s
    assert PAPER[-1, :2] == px.parse("[7 - 5s, 6s^2 - 1]")
    assert PAPER[[2, 0], 1] == px.parse("[6s^2 - 1; s]")
    assert PAPER[:0].shape == (0, 3)
    with pytest.raises(IndexError):
        PAPER[3, 0]


def test_evaluation():
    A = px.parse("[s^2 + 1, 1/(s + 1)]")
    assert A(0.5) == px.parse("[5/4, 2/3]")
    assert A(1j).tolist() == [[0, 0.5 - 0.5j]]
    assert A(s - 1) == px.parse("[s^2 - 2s + 2, 1/s]")
    with pytest.raises(px.SingularError, match="pole"):
        A(-1)


def test_numpy_in_and_out():
    array = np.array([[[0.1, 2]], [[0, -3.5]]])
    A = px.PolyMatrix.from_coefficients(array)
    assert px.parse("[0.1, 2 - 3.5s]") == A
    assert (A.to_numpy() == array).all()
    assert px.PolyMatrix.from_coefficients(array, floats="binary")[0, 0] == Fraction(0.1)
    assert px.PolyMatrix(np.array([[0.1]], dtype=np.float32))[0, 0] == Fraction(1, 10)
    assert np.eye(1) @ A == A == np.float64(1) * A
    assert px.PolyMatrix.from_coefficients([[[10**40]]])[0, 0] == 10**40


@given(st.fractions())
def test_doubles_are_correctly_rounded(x):
    assert px.Polynomial([x]).to_numpy()[0] == float(x)


@given(st.floats(allow_nan=False, allow_infinity=False), st.integers(1, 20))
def test_rounded_view(x, digits):
    assert Fraction(rounded_text(as_rational(x, "binary"), digits)) == Fraction(f"{x:.{digits - 1}e}")


def test_constants_go_with_any_variable():
    assert str(px.parse("[2]") @ px.parse("[z]")) == "[2*z]"
    assert px.parse("[z]") != px.parse("[s]")


def test_plants_combine():
    assert px.parse("[0 1 0 0; -2 -3 1 0; 0 0 0 1; 0 0 -2 -3]") == (PLANT @ PLANT).A
    assert px.parse("[1 0 -2 0]") == (PLANT - 2 * PLANT).C
    assert PLANT.T.B == PLANT.C.T


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: px.PolyMatrix([[1, 2], [3]]), px.ShapeError, "ragged"),
        (lambda: px.PolyMatrix([1, 2]), px.ShapeError, "list of rows"),
        (lambda: px.PolyMatrix([[1, float("nan")]]), px.InputError, "row 1, entry 2: nan is not a finite"),
        (lambda: px.PolyMatrix([[1j]]), px.InputError, "polyfloat"),
        (lambda: px.PolyMatrix([[sympy.sqrt(2)]]), px.InputError, "polyfloat"),
        (lambda: px.PolyMatrix([[sympy.sin(sympy.Symbol("s"))]]), px.InputError, "not polynomial"),
        (lambda: px.PolyMatrix([[sympy.Symbol("s") ** 10**9]]), px.LimitError, "degree"),
        (lambda: px.PolyMatrix([[None]]), px.InputError, "is missing"),
        (lambda: px.PolyMatrix([["1/s"]]), px.InputError, "denominator"),
        (lambda: px.PolyMatrix([["s", "z"]]), px.InputError, "two variables"),
        (lambda: px.PolyMatrix([[1]], variable="s; import os"), px.InputError, "name of a variable"),
        (lambda: px.PolyMatrix.zeros(-1, 2), px.ShapeError, "-1x2"),
        (lambda: px.PolyMatrix.from_coefficients(np.eye(2)), px.ShapeError, "degree \\+ 1"),
        (lambda: px.parse("[1e400]").to_numpy(), px.InputError, "too large"),
        (lambda: PAPER @ PAPER[:2], px.ShapeError, "3x3 and 2x3"),
        (lambda: PAPER * PAPER, px.InputError, "@"),
        (lambda: PAPER / 0, px.SingularError, "division by zero"),
        (lambda: (s + 1) ** 10**9, px.LimitError, "degree"),
        (lambda: px.parse("[s]") + px.parse("[z]"), px.InputError, "two variables"),
        (lambda: px.StateSpace([[1, 2]], [[1]], [[1]]), px.ShapeError, "square"),
        (lambda: px.StateSpace([[1]], [[1], [2]], [[1]]), px.ShapeError, "B is 2x1"),
        (lambda: px.StateSpace([["s"]], [[1]], [[1]]), px.InputError, "constant"),
        (lambda: PLANT + px.StateSpace(1, 1, 1), px.InputError, "sampling times"),
    ],
)
def test_bad_input(build, error, message):
    with pytest.raises(error, match=message):
        build()
