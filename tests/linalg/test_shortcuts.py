"""Unlucky primes and points, and matrices built to fool each shortcut. Plain elimination is the referee."""

import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyexact as px
from benchmarks.families import FAMILIES, baras
from polyexact.forms import _hermite, _hermite_solving, _invariants, _smith_transforms
from polyexact.forms._proven_determinant import proven_determinant
from polyexact.linalg import _basis, _kernel, _relations, _series, _sylvester
from polyexact.linalg._modular import POINT, Declined, primes, unlucky_images
from polyexact.values._blocks import block_diagonal
from tests.support import matrices, s

p, q = islice(primes(), 2)


@pytest.fixture(autouse=True)
def no_trial_elimination(monkeypatch):
    for module in (_hermite, _invariants):
        monkeypatch.setattr(module, "if_quick", lambda *_: None)


def assert_all_is_right(A):
    result = px.hermite(A)
    assert result.H == px.hermite(A, method="P").H and result.verify()
    smith = px.smith(A)
    assert smith.S == px.smith(A, method="P").S and px.rank(A) == result.rank
    assert smith.U @ A @ smith.V == smith.S
    assert px.popov(A).R[: result.rank] == _basis.eliminated_basis(A, [0] * A.shape[1])
    assert px.left_kernel(A) == _kernel._by_elimination(A, A[:0])[0]
    if A.shape[0] == A.shape[1]:
        assert px.det(A)._poly == proven_determinant(A)


@given(matrices(size=7, degree=1))
def test_the_fast_paths_alone(A):
    assert_all_is_right(A)


UNLUCKY = {
    "a prime": p * s**0,
    "two primes": p * q * s**0,
    "the point": s - POINT,
    "a leading coefficient that the prime kills": p * s + 1,
    "a double zero modulo the prime": s * (s + p),
    "every centre": s * (s**2 - 1) * (s**2 - 4) * (s - 3) * (s - 101) * (s - 65537),
}


@pytest.mark.parametrize("place", [0, 2, -1])
@pytest.mark.parametrize("shape", [(6, 6), (7, 5), (5, 7)])
@pytest.mark.parametrize("factor", UNLUCKY.values(), ids=UNLUCKY)
def test_images_that_mislead(factor, shape, place):
    entries = [1] * min(shape)
    entries[place] = factor
    left, right = baras(7, 1, 1)[: shape[0], : min(shape)], baras(7, 0, 2)[: min(shape), : shape[1]]
    A = left @ px.PolyMatrix.diagonal(entries) @ right
    assert_all_is_right(A)
    assert_all_is_right(A + p * baras(7, 0, 3)[: shape[0], : shape[1]] * (place == 2))


@pytest.mark.parametrize("factor", UNLUCKY.values(), ids=UNLUCKY)
def test_smith_transforms_where_an_image_misses_a_full_rank(factor):
    A = px.PolyMatrix([[factor * s, factor * (s + 1)]])
    for M in (A, A.T):
        result = px.smith(M)
        assert result.U @ M @ result.V == result.S and result.verify()


@pytest.mark.parametrize("factor", UNLUCKY.values(), ids=UNLUCKY)
def test_capped_precision_keeps_the_degrees(factor):
    A = px.PolyMatrix([[factor, 1], [s, s + 2]])
    assert px.hermite(A, max_digits=200).H == px.hermite(A).H


@pytest.mark.parametrize("factor", UNLUCKY.values(), ids=UNLUCKY)
def test_a_rational_solution_takes_the_first_independent_columns(factor):
    A = px.PolyMatrix([[0, factor * s, s, s**2]])
    assert px.solve(A, "[1]") == px.RationalMatrix([[0], [1 / (factor * s)], [0], [0]])


def test_tiny_primes_force_every_fallback(monkeypatch):
    declined = Counter()

    def counting(module, name):
        original = getattr(module, name)

        def counted(*arguments):
            try:
                return original(*arguments)
            except Declined:
                declined[name] += 1
                raise

        monkeypatch.setattr(module, name, counted)

    watched = [
        (_hermite, "hermite_by_solving"),
        (_basis, "_from_images"),
        (_kernel, "_by_relations"),
        (_kernel, "by_sylvester"),
        (_kernel, "by_cramer"),
        (_relations, "_express"),
    ]
    for pair in watched:
        counting(*pair)

    @settings(max_examples=2 * settings().max_examples)
    @given(st.tuples(st.integers(4, 7), st.integers(4, 7)).flatmap(lambda shape: matrices(shape=shape, degree=1)))
    def run(A):
        assert_all_is_right(A)

    with unlucky_images():
        run()
    assert declined.keys() == {name for _, name in watched}


@pytest.mark.parametrize("family", FAMILIES)
def test_systems_too_large_to_set_up(family, monkeypatch):
    for module in (_series, _relations, _sylvester, _hermite_solving):
        monkeypatch.setattr(module, "MAX_ORDER", 1)
    monkeypatch.setattr(_smith_transforms, "_ATTEMPTS", 0)
    assert_all_is_right(A := FAMILIES[family](6, 2, 0))
    assert px.smith(A).verify()


def test_vanishing_leading_minors_and_many_pivots():
    A = block_diagonal(baras(5, 1, 0), s * baras(6, 1, 1))
    assert_all_is_right(A[::-1, :])
    assert_all_is_right(baras(11, 0, 2) @ A[:, [10, 0, 9, 1, 8, 2, 7, 3, 6, 4, 5]])


def test_an_executor_gets_the_images():
    class Counting(ThreadPoolExecutor):
        calls = 0

        def submit(self, *arguments):
            self.calls += 1
            return super().submit(*arguments)

    A = baras(16, 3, 0)
    with Counting() as executor:
        assert px.det(A, workers=executor) == px.det(A)
        primes_sent = executor.calls
        with px.parallel(executor):
            assert px.hermite(A[:8, :8]).verify() and proven_determinant(A) == px.det(A)._poly
    assert 0 < primes_sent < executor.calls
    with pytest.raises(px.InputError, match="workers"):
        px.smith(A, workers=0)


def test_workers_in_a_script_with_no_main_guard_and_inside_a_worker(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import multiprocessing, sys, polyexact as px\n"
        "px._parallel._WORTH_SECONDS = 0\n"
        f"A = px.parse({str(baras(12, 3, 0))!r})\n"
        "def work(_): return px.det(A, workers=2)\n"
        "with multiprocessing.get_context('fork').Pool(1) as pool: inner = pool.map(work, [0])\n"
        "print(inner == [work(0)] == [px.det(A)], 'loky' in sys.modules)\n"
    )
    assert subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout == "True True\n"
