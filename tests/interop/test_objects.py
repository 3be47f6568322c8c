"""Both packages take the same foreign objects, read them alike, and refuse the same."""

import array
from collections import deque
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from scipy import signal, sparse
from sympy.physics import control as symbolic

import polyexact as px
import polyfloat as pf
from polyexact import oracle

s = sympy.Symbol("s")
A, B, C, D = [[0, 1], [-2, -3]], [[0], [1]], [[3, 1]], [[0]]
G = px.parse("(s + 3)/(s^2 + 3s + 2)")
both = pytest.mark.parametrize("package", [px, pf], ids=["polyexact", "polyfloat"])

SYSTEMS = {
    "tuple of lists": (A, B, C, D),
    "tuple without D": (A, B, C),
    "tuple with a number and a flat row": (A, B, C[0], 0),
    "rows of other types": (A, [array.array("d", row) for row in B], sympy.Tuple(3, 1), np.array(0)),
    "list of lists": [A, B, C, D],
    "list of arrays": [np.array(M) for M in (A, B, C, D)],
    "sparse plant": (sparse.csr_array(A), sparse.coo_matrix(B), C, D),
    "SymPy matrices": tuple(map(sympy.Matrix, (A, B, C, D))),
    "exact matrices": tuple(map(px.PolyMatrix, (A, B, C, D))),
    "attributes": SimpleNamespace(A=A, B=B, C=C, D=D, E=np.eye(2), InputDelay=0),
    "attributes of a transfer function": SimpleNamespace(num=[[[1, 3]]], den=[[[1, 3, 2]]]),
    "SymPy expression": (s + 3) / (s**2 + 3 * s + 2),
    "SymPy sum": 2 / (s + 1) - 1 / (s + 2),
    "rows of expressions": [[(s + 3) / ((s + 1) * (s + 2))]],
    "SymPy transfer function": symbolic.TransferFunction(s + 3, s**2 + 3 * s + 2, s),
    "SymPy plant": symbolic.StateSpace(*map(sympy.Matrix, (A, B, C, D))),
    "SciPy transfer function": signal.lti([1, 3], [1, 3, 2]),
    "SciPy factors": signal.lti([-3], [-1, -2], 1),
    "SciPy plant": signal.lti(A, B, C, D),
    "exact scalar": G[0, 0],
    "exact fraction": px.left_fraction(G),
    "numerical matrix": pf.RationalMatrix(*G.to_numpy()),
    "numerical plant": pf.StateSpace(A, B, C),
}
POLYNOMIALS = {
    "poly1d": np.poly1d([2, -3, 1]),
    "NumPy polynomial": np.polynomial.Polynomial([1, -3, 2]),
    "mapped NumPy polynomial": np.polynomial.Polynomial([0, -0.5, 0.5], domain=[0, 1]),
    "SymPy expression": (2 * s - 1) * (s - 1),
    "SymPy Poly": sympy.Poly(2 * s**2 - 3 * s + 1),
    "exact": px.Polynomial([1, -3, 2]),
    "numerical": pf.Polynomial([1, -3, 2]),
}
MATRICES = {
    "nested coefficients": [[[1, 0], [0, 2]], [[0, 1], [0, 0]]],
    "sparse coefficients": [sparse.diags([1, 2], dtype=float), sparse.csc_array([[0, 1], [0, 0]])],
    "arrays of two types": (np.diag([1, 2]), np.array([[0, 1], [0, 0]], np.float32)),
    "rows of all kinds": [[Fraction(1), np.poly1d([1, 0])], (sympy.Integer(0), Decimal(2))],
    "rows in a deque": deque([[1, s], [0, 2]]),
    "array of objects": np.array([[1, s], [0, 2]]),
    "SymPy vectors": [sympy.Matrix([[1, s]]), sympy.Matrix([[0, 2]])],
    "SymPy tuples": sympy.Tuple((1, s), (0, 2)),
    "entries with no dimensions": [[np.True_, s], [np.array(0), np.where(True, 2.0, 3.0)]],
    "numbers of gmpy2": [[gmpy2.mpz(1), s], [gmpy2.mpq(0), 2]],
    "memory view": memoryview(np.array([[[1.0, 0], [0, 2]], [[0, 1], [0, 0]]])),
    "SymPy array": sympy.Array([[1, s], [0, 2]]),
    "SymPy blocks": sympy.BlockMatrix([[sympy.Matrix([1, 0]), sympy.Matrix([s, 2])]]),
    "masked array with nothing masked": np.ma.array([[[1, 0], [0, 2]], [[0, 1], [0, 0]]]),
}


@pytest.mark.parametrize("system", SYSTEMS.values(), ids=SYSTEMS)
def test_a_system(system):
    assert px.transfer_matrix(system) == G
    assert np.allclose(pf.realize(system)(2j), G(2j))
    assert np.allclose(pf.zeros(system), [-3]) and np.allclose(pf.poles(system), [-2, -1])


@both
@pytest.mark.parametrize("p", POLYNOMIALS.values(), ids=POLYNOMIALS)
def test_a_polynomial(package, p):
    assert np.allclose(np.array(package.zeros(p)), [0.5, 1])
    assert package.Polynomial(p).to_numpy().tolist() == [1, -3, 2]
    assert package.PolyMatrix([[p, 1]]).to_numpy()[:, 0, 0].tolist() == [1, -3, 2]
    assert (package.PolyMatrix([[2]]) * p).to_numpy().ravel().tolist() == [2, -6, 4]


@both
@pytest.mark.parametrize("M", MATRICES.values(), ids=MATRICES)
def test_a_matrix(package, M):
    assert package.PolyMatrix(M).to_numpy().tolist() == [[[1, 0], [0, 2]], [[0, 1], [0, 0]]]
    assert package.rank(M) == 2


@both
@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.lil_matrix, sparse.dok_array])
def test_a_sparse_matrix(package, kind):
    assert package.rank(kind(np.array([[1.0, 2], [2, 4]]))) == 1
    with pytest.raises(package.LimitError, match="20,000,000 numbers"):
        package.rank(sparse.coo_array((10**6, 10**6)))


@both
def test_a_static_plant_from_empty_lists(package):
    plant = package.StateSpace([], [], [], [[1, 2]])
    assert (plant.order, plant.shape) == (0, (1, 2))


@both
def test_a_basis_from_sympy_is_rows(package):
    basis = sympy.Matrix([[1, 1, 1, 1]]).nullspace()
    assert package.rank(basis) == package.rank(tuple(basis)) == 3
    assert np.allclose(np.array(package.poles(tuple(sympy.Matrix([x]) for x in (-2, 1, 1, 0)))), [-2])


@both
def test_a_factor_in_another_variable_is_refused(package):
    with pytest.raises(package.InputError, match="two variables"):
        package.PolyMatrix([[s, 1]]) * sympy.Symbol("k")


def test_a_numerical_polynomial_multiplies_a_matrix_in_any_variable():
    assert str(pf.PolyMatrix(px.parse("[z]")) * pf.Polynomial([0, 2])) == "[2*z^2]"


def test_an_array_of_text():
    assert px.PolyMatrix(np.array([["s", "1"]])) == px.parse("[s, 1]")


def test_a_factor_over_another_ring_is_refused():
    for value in (px.Polynomial("s + k", parameters="k"), px.PolyMatrix("[s]", modulus=5)):
        with pytest.raises(px.InputError, match="cannot mix"):
            value * px.Polynomial("s + 1")


def test_polyfloat_takes_any_number_that_converts_to_a_double():
    assert pf.PolyMatrix([[mpmath.mpc(1, 2), flint.arb(0.5)]]).to_numpy().tolist() == [[[1 + 2j, 0.5]]]


def test_rows_in_a_tuple():
    assert px.rank(((1, 2), (2, 4), (3, 6))) == pf.rank(((1, 2), (2, 4), (3, 6))) == 1
    assert pf.poles(([-1], [1], [1], [0])).tolist() == [-1]


def test_the_oracle_reads_the_same_objects_at_their_exact_values():
    assert oracle.grade("poles", (A, B, C), [-1, -2]) and not oracle.grade("poles", [A, B, C, D], [-1, -3])
    assert oracle.grade("zeros", np.poly1d([2, -3, 1]), [0.5, 1])
    assert oracle.grade("rank", [[0.1, 0.3], [1, 3]], 2)


class Samples:
    def __iter__(self):
        return iter([[1.0, 2.0], [3.0, 4.0]])


MASKED = np.ma.array([[1.0, 2], [2, 4]], mask=[[0, 0], [0, 1]])
REFUSED = {
    "object": (object(), "object is not a matrix or a system"),
    "iterable": (Samples(), "Samples is not a matrix or a system"),
    "set": ({(1, 2), (3, 4)}, "set is not a matrix"),
    "dict": ({"A": A}, "dict is not a matrix"),
    "None": (None, "NoneType is not a matrix"),
    "unknown entry": ([[1, object()]], "row 1, entry 2: a object cannot be a matrix entry"),
    "masked": (MASKED, "masked entry"),
    "masked rows": (list(MASKED), "masked entry"),
    "masked coefficients": (MASKED[None], "masked entry"),
    "masked coefficient": ([np.eye(2), MASKED], "masked entry"),
    "masked rows of a coefficient": ([list(MASKED)], "masked entry"),
    "masked part": ((MASKED, B, C, D), "A: .*masked entry"),
    "masked row as a part": ((A, B, MASKED[1], D), "C: .*masked entry"),
    "descriptor": (SimpleNamespace(A=A, B=B, C=C, D=D, E=[[1, 0], [0, 0]]), "descriptor"),
    "delay": (SimpleNamespace(A=A, B=B, C=C, D=D, InputDelay=0.5), "delay"),
    "coefficients in 2-D": (SimpleNamespace(num=[[np.ones((1, 2))]], den=[[np.ones((1, 3))]]), "coefficient lists"),
    "factors in a tuple": (([1], [2, 3], 4), "scipy.signal.lti"),
    "not rational": (sympy.exp(-s) / (s + 1), "not polynomial or rational"),
    "a relation": (sympy.Eq(s, 1), "not polynomial or rational"),
    "another basis": (np.polynomial.Chebyshev([0, 1, 1]), "convert"),
    "two variables": ([[s, sympy.Symbol("z")]], "two variables"),
    "ragged coefficients": ([[[1, 2]], [[1]]], "rectangular"),
}


@both
@pytest.mark.parametrize(("source", "message"), REFUSED.values(), ids=REFUSED)
def test_a_refusal(package, source, message):
    with pytest.raises(package.InputError, match=message):
        package.zeros(source)


@both
def test_a_masked_polynomial(package):
    with pytest.raises(package.InputError, match="masked entry"):
        package.Polynomial(MASKED[1])
    with pytest.raises(package.InputError, match="masked entry"):
        package.PolyMatrix.from_coefficients(MASKED[None])


@both
def test_frequency_data_is_no_matrix(package):
    control = pytest.importorskip("control")
    for function in (package.zeros, package.rank, package.realize, package.PolyMatrix):
        with pytest.raises(package.InputError, match="FrequencyResponseData has no transfer function"):
            function(control.frd([1, 2], [1, 2]))
