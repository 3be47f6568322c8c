"""The routes that only large input takes, on structure that is planted."""

import numpy as np
import pytest
from scipy import linalg

import polyfloat as pf
from benchmarks.slicot import dense_plant, rod, rotated_chain, rotated_integrators
from polyfloat import _progress
from polyfloat.pencil import _staircase


def rotation(size, random, kind=float):
    M = random.standard_normal((size, size)) + (1j * random.standard_normal((size, size)) if kind is complex else 0)
    return np.linalg.qr(M)[0]


def kronecker(right, left, infinite, zeros):
    blocks = [(np.eye(k, k + 1, 1), np.eye(k, k + 1)) for k in right]
    blocks += [(np.eye(k + 1, k, -1), np.eye(k + 1, k)) for k in left]
    blocks += [(np.eye(k), np.eye(k, k=1)) for k in infinite] + [(-np.diag(zeros), np.eye(len(zeros)))]
    return np.array([linalg.block_diag(*part) for part in zip(*blocks)])


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize(
    ("right", "left", "infinite"),
    [((40,), (), ()), ((0, 12, 12, 30), (), (5,)), ((9,), (3, 35), (1, 20)), ((), (), (30, 31))],
)
def test_rotated_kronecker_blocks(right, left, infinite, kind):
    random, zeros = np.random.default_rng(1), [-0.5, 0.25]
    P = kronecker(right, left, infinite, zeros)
    P = pf.PolyMatrix(rotation(P.shape[1], random, kind) @ P @ rotation(P.shape[2], random, kind))
    found = pf.structure(P)
    assert found.reliable and np.allclose(found.zeros, zeros)
    assert (found.right_indices, found.left_indices, found.infinite_elementary_divisors) == (right, left, infinite)
    K = pf.right_kernel(P, method="pencil")
    assert K.reliable and K.column_degrees == right and abs((P @ K).coefficients).max(initial=0) < 1e-12


def test_a_long_chain_takes_few_decompositions(monkeypatch):
    sizes = []
    monkeypatch.setattr(_staircase, "svd", lambda M, svd=_staircase.svd: sizes.append(min(M.shape)) or svd(M))
    assert pf.structure(rotated_chain(90, np.random.default_rng(0))).right_indices == (90,)
    assert 0 < sum(size > 30 for size in sizes) <= 4


def test_a_rod_sensed_at_its_far_end():
    found = pf.structure(plant := rod(100))
    assert found.reliable and (found.infinite_zero_orders, found.mcmillan_degree, len(found.zeros)) == ((100,), 100, 0)
    assert pf.zeros(plant).reliable and not len(pf.zeros(plant))


def test_a_rotated_chain_of_integrators():
    found = pf.structure(rotated_integrators(60, np.random.default_rng(0)))
    assert found.reliable and found.infinite_zero_orders == (60,) and abs(found.poles).max() < 1e-13


@pytest.mark.parametrize("feedthrough", [0, 1, 1j])
def test_the_zeros_of_a_dense_plant(feedthrough):
    A, B, C, D = dense_plant(50, np.random.default_rng(0))
    found = pf.zeros((A, B, C, D + feedthrough * np.eye(3)))
    if feedthrough:
        truth = linalg.eigvals(A - B @ C / feedthrough)
    else:
        inside = linalg.null_space(C)
        truth = linalg.eigvals(inside.T @ (A - B @ np.linalg.solve(C @ B, C @ A)) @ inside)
    assert found.reliable and len(found) == len(truth) and found.errors.max() < 1e-10
    assert abs(np.subtract.outer(np.asarray(found), truth)).min(axis=0).max() < 1e-9


def test_a_reduced_pencil_is_left_as_it_is():
    A = np.exp(-((np.subtract.outer(range(20), range(20)) / 1.3) ** 2))
    found = pf.column_reduce(np.array([-A, np.eye(20)]))
    assert found.reliable and (found.degrees, found.alpha, found.U.degree) == ((1,) * 20, 0, 0)


def test_long_work_reports_its_progress():
    heard = []
    with _progress.listening(lambda *event: heard.append(event)):
        pf.right_kernel(rotated_chain(30, np.random.default_rng(0)))
    assert {("the staircase", 0, 31), ("the staircase", 30, 31)} <= set(heard)
