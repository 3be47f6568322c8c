"""The routes of the proofs, beside those that compute."""

from contextlib import nullcontext
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyexact as px
from polyexact.forms import _proven_determinant
from polyexact.forms._certificates import prove_coprime
from polyexact.forms._proven_determinant import proven_determinant
from polyexact.forms._proven_rank import proven_minor
from polyexact.linalg._modular import unlucky_images
from polyexact.systems._plants import characteristic_matrix

RINGS = [{}, {"modulus": 2}, {"modulus": 3}, {"modulus": 2**89 - 1}, {"parameters": "k"}]
ENTRIES = ("0", "0", "0", "1", "s", "s + 1", "s^2 + s", "210", "s^20", "{k}*s + 1", "s^2 + {k}", "s/(4*{k} + 3)")


def drawn(random, m, n, keywords):
    k = "k" if "parameters" in keywords else "1"
    rows = [[random.choice(ENTRIES).format(k=k) for _ in range(n)] for _ in range(m)]
    return px.PolyMatrix(rows, **keywords)


@pytest.mark.parametrize("keywords", RINGS, ids=str)
@settings(max_examples=settings().max_examples // 2)
@given(seed=st.integers(0, 10**6))
def test_determinants_ranks_and_coprimeness(keywords, seed):
    random = Random(seed)
    m, inner, n = (random.randint(1, 3 if "parameters" in keywords else 4) for _ in range(3))
    square, tall = drawn(random, m, m, keywords), drawn(random, n + 1, n, keywords)
    product = drawn(random, m, inner, keywords) @ drawn(random, inner, n, keywords)
    det, rank, is_coprime = px.det(square), px.rank(product), px.is_right_coprime(tall)
    with unlucky_images() if seed % 2 else nullcontext():
        assert proven_determinant(square) == det._poly
        rows, columns = proven_minor(product, 9)
        with nullcontext() if is_coprime else pytest.raises(px.VerificationError):
            prove_coprime(tall, "not coprime")
    assert len(rows) == rank and px.det(product[rows, columns])


def test_a_block_diagonal_plant_is_proven_block_by_block(monkeypatch):
    n = 30
    A = [[0] * n for _ in range(n)]
    for i in range(n // 2):
        j = i + n // 2
        A[i][j], A[j][i], A[j][j] = 1, -1 - i // 2, -1
    plant = px.StateSpace(A, [[1]] * n, [[1] * n])
    roots, det = px.poles(plant), px.det(characteristic_matrix(plant))
    sizes, route = [], _proven_determinant._by_values
    monkeypatch.setattr(_proven_determinant, "_by_values", lambda block: sizes.append(block.shape) or route(block))
    assert len(roots.invariant_factors) == 2 and roots.verify() and det.verify() and set(sizes) == {(2, 2)}
