"""The examples of Henrion and Šebek, and of Beelen, van den Hurk and Praagman."""

import warnings

import numpy as np
import pytest

import polyexact as px
import polyfloat as pf
from benchmarks.families import henrion
from benchmarks.table1 import meets_criterion
from polyfloat.pencil import _reduction

SECTION_5 = px.parse("[s - 1, s^2 - 1; 2, 2s + 2; 0, 3]")
VARIANTS = [{}, *({"method": "interpolation", "points": points} for points in ("unity", "chebyshev", "equispaced"))]
VARIANTS += [{"method": "interpolation", "points": [-2, -1, 0, 1, 2]}]


@pytest.mark.parametrize("iterative", [False, True])
@pytest.mark.parametrize("unimodular", [False, True])
@pytest.mark.parametrize("variant", VARIANTS, ids=str)
def test_the_eight_algorithms(variant, unimodular, iterative):
    result = pf.triangularize(SECTION_5, side="column", unimodular=unimodular, iterative=iterative, **variant)
    assert result.pivots == pf.epsilon_shape(result.T, 1e-10, side="column") == (0, 2)
    assert result.U.degree == (1 if iterative else 2) and result.U.coefficients.dtype == float
    assert abs((pf.PolyMatrix(SECTION_5) @ result.U - result.T).coefficients).max() < 1e-13
    if unimodular:
        assert (result.T[0, 0].degree, result.T[2, 1].degree) == (1, 0)
        assert result.T[0, 0](1) == pytest.approx(0, abs=1e-13)


def test_the_printed_result_of_algorithm_3_prime():
    T = pf.triangularize(SECTION_5, side="column", iterative=True, balance=False).T
    printed = [[[1.225, 0], [2.450, 0], [1.225, 1.732]], [[1.225, 0], [0, 0], [0, 0]]]
    assert abs((pf.PolyMatrix(abs(T.coefficients)) - printed).coefficients).max() < 1e-3


@pytest.mark.parametrize(
    "points", [[-2, -1, 0, 1, 2], [0, 1, 3], np.exp(2j * np.pi * np.arange(7) / 7), [1j, 2, 3j, -1, 0]]
)
def test_samples_alone(points):
    result = pf.triangularize_samples(points, pf.PolyMatrix(SECTION_5)(points), 2, side="column")
    assert result.pivots == (0, 2) and result.T.coefficients.dtype == float
    assert (result.T[0, 0].degree, result.T[2, 1].degree) == (1, 0)


@pytest.mark.parametrize("method", ["sylvester", "interpolation"])
@pytest.mark.parametrize(("n", "d"), [(3, 9), (5, 7), (9, 3)])
def test_cells_of_table_1(n, d, method):
    A = henrion(n, d, 0).to_numpy()
    assert meets_criterion(A, pf.triangularize(A, side="column", method=method).U.coefficients)


def test_a_small_residual_does_not_make_a_result_reliable():
    A = henrion(12, 12, 1).to_numpy()
    with pytest.warns(pf.AccuracyWarning):
        result = pf.triangularize(A, side="column", method="interpolation")
    assert not meets_criterion(A, result.U.coefficients)
    assert result.residual < 1e-12 and any("not unimodular" in doubt for doubt in result.doubts)


@pytest.mark.parametrize("method", ["pencil", "sylvester"])
@pytest.mark.parametrize("algorithm", ["I", "II"])
@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("[(s+1)^2*(s+2)^2, -(s+1)^2*(s+2); 0, s+2]", [2, 3]),
        ("[0, s^2, 1; 0, 1, 0; 1, s + 7, s^2 + 7s + 3]", [0, 0, 0]),
    ],
)
def test_beelen(text, degrees, algorithm, method):
    P = pf.PolyMatrix(px.parse(text))
    result = pf.column_reduce(P, algorithm=algorithm, method=method)
    assert sorted(result.degrees) == degrees
    assert abs((P @ result.U - result.R).coefficients).max() < 1e-11
    if algorithm == "I":
        assert result.alpha == (3 * P.shape[1] - 1) * P.degree + 1


def test_reduction_stops_at_the_bound_on_alpha(monkeypatch):
    monkeypatch.setattr(_reduction, "_is_reduced", lambda *_: False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = pf.column_reduce(px.parse("[1, s; 1, s + 1]"), method="pencil")
    assert "not reduced at alpha = 6, its bound" in str(caught[0].message) and not result.reliable
    assert caught[0].filename == __file__
