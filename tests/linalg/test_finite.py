"""The routes over GF(p) against plain elimination."""

import subprocess
import sys
from contextlib import contextmanager
from random import Random

import numpy as np
import pytest

import polyexact as px
from benchmarks.structured import bordered_identity, finite_field, from_lists
from polyexact.elimination._bareiss import bareiss
from polyexact.linalg import _finite, _kernel
from polyexact.linalg._basis import eliminated_basis
from polyexact.linalg._finite import _binary, _costs, _fourier, _memory, _multiply
from polyexact.linalg._kernel import _by_elimination
from polyexact.linalg._modular import Declined, unlucky_images
from polyexact.values._internal import map_entries, ring_of, rows_of, submatrix, with_rows

# On both sides of what doubles, one transform, and a signed word can hold.
PRIMES = (2, 3, 13, 997, 65537, 2**26 - 5, 2**31 - 1, 2**40 - 87, 2**60 - 93, 2**63 - 25)
HUGE = 2**89 - 1


def by_entries(A, B):
    return with_rows(B, A._product_by_entries(B))


def eliminated(A):
    """The first independent columns, and the determinant if A is square."""
    rows = [list(row) for row in rows_of(A)]
    _, columns, sign = bareiss(ring_of(A), rows, A.shape[1])
    return columns, sign * rows[-1][-1]


def example(random, m, n, p):
    """Dense, sparse or unbalanced, and at times of low rank, with a common factor, or zero at the first points."""
    kind = random.choice(["dense", "dense", "sparse", "rows", "columns", "one", "product", "factor", "vanishing"])
    if kind in ("product", "factor"):
        inner = random.randint(1, min(m, n)) if kind == "product" else n
        return by_entries(*(finite_field(*shape, 1, p, random.random()) for shape in ((m, inner), (inner, n))))
    degree = random.randint(0, 3)
    by_row, by_column = ([random.choice([-1, 0, 1, 1, 2, 9]) for _ in range(count)] for count in (m, n))

    def entry(i, j):
        top = {
            "sparse": random.choice([-1, -1, -1, 0, degree]),
            "rows": by_row[i],
            "columns": by_column[j],
            "one": 25 if (i, j) == (m // 2, n // 2) else 1,
        }.get(kind, degree)
        return [random.choice([p - 1, random.randrange(p), random.randrange(p)]) for _ in range(top + 1)]

    A = from_lists([[entry(i, j) for j in range(n)] for i in range(m)], p)
    return map_entries(A, lambda x: x * ring_of(A).poly([0, 0, -1, 1])) if kind == "vanishing" else A


@contextmanager
def always_arrays():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_costs, "arrays_pay", lambda *_: True)
        patch.setattr(_finite, "is_unlucky", lambda: True)  # which lifts the limits on size, in that file alone
        yield


def cases(seed, count=12):
    """A generator, a prime and two sizes: in the unlucky mode, and then larger with the ordinary orders and points."""
    random = Random(seed)
    for p in PRIMES:
        with unlucky_images():
            for _ in range(count):
                yield random, p, random.randint(1, 6), random.randint(1, 6)
        with always_arrays():
            for _ in range(count // 4):
                yield random, p, random.randint(5, 11), random.randint(5, 11)


def test_products():
    for random, p, m, n in cases(1):
        k = random.randint(4, 7)
        A, B = example(random, m, k, p), example(random, k, n, p)
        assert with_rows(B, _finite._product(A, B)) == by_entries(A, B) == A @ B


def test_determinants():
    for random, p, n, _ in cases(2):
        A = example(random, n, n, p)
        assert _finite.determinant(A) == eliminated(A)[1]


def test_rank_profiles():
    for random, p, m, n in cases(3):
        A = example(random, m, n, p)
        rows, columns = _finite.rank_profile(A)
        assert columns == eliminated(A)[0]
        assert rows == sorted(set(rows)) and len(rows) == len(columns)
        assert not rows or eliminated(submatrix(A, rows, columns))[1]


def test_systems():
    for random, p, n, width in cases(4, 6):
        A, B = example(random, n, n, p), example(random, n, width, p)
        if det := eliminated(A)[1]:
            X, d = _finite.solve_scaled(A, B)
            assert d == det and by_entries(A, X) == map_entries(B, det.__mul__)
        else:
            with pytest.raises(px.SingularError):
                _finite.solve_scaled(A, B)


def test_kernels(monkeypatch):
    monkeypatch.setattr(_kernel, "popov_basis", eliminated_basis)  # or the reference would take the routes too
    for random, p, m, n in cases(5, 8):
        A = example(random, m, n, p)
        assert _finite.kernel_basis(A) == _by_elimination(A, submatrix(A, []))[0]


def test_shifted_popov_forms():
    for random, p, m, n in cases(6, 6):
        A, gap = example(random, m, n, p), random.choice([1, 4, 10**30])
        shifts = [gap * random.randint(-2, 2) for _ in range(n - 1)] + [3 * gap]
        shifts = [0] * n if m > n and gap == 1 else shifts
        assert _finite.popov_basis(A, shifts) == eliminated_basis(A, shifts)


@pytest.mark.parametrize("p", PRIMES)
def test_transforms_are_exact_on_the_largest_residues_and_on_slices(p):
    generator = np.random.default_rng(p)
    for a, b, inner in ((1, 1, 1), (32, 33, 64), (40, 70, 3), (300, 200, 2), (900, 1000, 2), (2, 3, 2048)):
        for low in (0, p - 1):
            A, B = generator.integers(low, p, (a, 1, inner)), generator.integers(low, p, (b, inner, 1))
            left, right = (_memory.polys_of(X.reshape(len(X), 1, inner), p)[0] for X in (A, B))
            expected = sum(x * y for x, y in zip(left, right))
            for start, stop in ((0, a + b - 1), (min(a, b) - 1, max(a, b))):
                found = _fourier.transform_product(A, B, p, start, stop)
                assert found.ravel().tolist() == [int(expected[k]) for k in range(start, stop)]


@pytest.mark.parametrize("cache", [1, 2**17])
def test_products_on_packed_bits(monkeypatch, cache):
    monkeypatch.setattr(_binary, "_IN_CACHE", cache)
    generator = np.random.default_rng(cache)
    for _ in range(40):
        a, b, m, k, n = generator.integers(1, 20, 5).tolist()
        A, B = generator.integers(0, 2, (a, m, k)), generator.integers(0, 2, (b, k, n))
        expected = sum(np.pad(A @ B[j], ((j, b - 1 - j), (0, 0), (0, 0))) for j in range(b)) % 2
        start = int(generator.integers(0, a + b - 1))
        assert np.array_equal(_binary.binary_product(A, B, 2, start, a + b - 1), expected[start:])


def test_there_are_enough_primes_for_every_transform():
    lengths = {outer * inner for outer, inner in map(_fourier._split, range(1, _costs.MAX_TRANSFORM + 1))}
    bits = (_fourier.MAX_INNER * _costs.MAX_TRANSFORM * 2**126).bit_length() + 1
    assert all(len(_fourier._primes(length, _fourier.MAX_INNER, bits)) < 10 for length in lengths)


@pytest.mark.parametrize("limit", [{"MAX_INNER": 2}, {"_MAX_BLOCK": 64}])
@pytest.mark.parametrize("shape", [(3, 4, 5), (2, 9, 1)])
def test_a_large_product_is_cut_into_blocks(monkeypatch, limit, shape):
    monkeypatch.setattr(_multiply, *next(iter(limit.items())))
    A, B = finite_field(*shape[:2], 9, PRIMES[-1]), finite_field(*shape[1:], 30, PRIMES[-1])
    with unlucky_images():
        assert A @ B == by_entries(A, B)


def test_the_answers_are_the_same_where_the_layout_of_flints_objects_is_unknown(monkeypatch):
    A = finite_field(7, 4, 5, PRIMES[-1])
    with unlucky_images():
        expected = _finite.kernel_basis(A)
        monkeypatch.setattr(_memory, "has_known_layout", lambda: False)
        monkeypatch.setattr(_memory, "_fields", None)
        assert _finite.kernel_basis(A) == expected


def test_a_prime_beyond_a_word_has_images_but_no_arrays():
    pencil, A = finite_field(6, 6, 1, HUGE), finite_field(7, 5, 2, HUGE)
    assert _finite.determinant(pencil) == eliminated(pencil)[1]
    assert _finite.rank_profile(A) == ([0, 1, 2, 3, 4], [0, 1, 2, 3, 4])
    with unlucky_images():
        with pytest.raises(Declined):
            _finite.kernel_basis(A)
        assert (px.left_kernel(A) @ A).is_zero


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (3, 3)])
def test_empty_and_zero_matrices(shape):
    m, n = shape
    A = px.PolyMatrix(px.PolyMatrix.zeros(m, n), modulus=5)
    with unlucky_images():
        assert px.rank(A) == 0 and px.left_kernel(A).shape == (m, m)
        assert px.popov(A, shifts=range(n)).R == A
        assert (A @ A.T).is_zero and (A.T @ A).shape == (n, n)


def test_large_input_takes_the_routes():
    A = finite_field(24, 24, 12, 65537)
    det = _finite.determinant(A)
    assert det.degree() == 288 and det(5) == eliminated(map_entries(A, lambda x: x % ring_of(A).poly([-5, 1])))[1]
    assert with_rows(A, _finite._product(A, A)) == by_entries(A, A)
    K = _finite.kernel_basis(A[:, :16])
    assert K.row_degrees == (24,) * 8 and px.is_popov(K) and by_entries(K, A[:, :16]).is_zero
    B, shifts = bordered_identity(6, 3, 20, 997), [*range(500, -1, -100), 600, 600, 600]
    assert _finite.popov_basis(B, shifts) == eliminated_basis(B, shifts)


def test_small_input_does_not_import_numpy():
    script = (
        "import sys, polyexact as px\n"
        "A = px.PolyMatrix([[f's^{(i * j) % 4} + {i + 3 * j}' for j in range(6)] for i in range(6)], modulus=101)\n"
        "px.det(A @ A), px.rank(A), px.left_kernel(A[:, :4]), px.popov(A, shifts=range(6)), px.hermite(A)\n"
        "print('numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
