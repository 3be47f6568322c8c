"""Parameters, finite fields and capped precision."""

import pickle
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache
from itertools import product

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.normalforms import invariant_factors

import polyexact as px
from benchmarks.families import baras
from tests.support import PAPER, matrices

PRIMES = [2, 3, 65537, 2**63 + 29, 2**127 - 1]


@st.composite
def over_a_field(draw, shape=None):
    A = draw(matrices(size=4, shape=shape))
    scale = px.PolyMatrix.identity(A.shape[0]) * 27720  # clears every denominator that `matrices` makes
    return px.PolyMatrix(
        A if draw(st.booleans()) and _is_integral(A) else scale @ A, modulus=draw(st.sampled_from(PRIMES))
    )


def _is_integral(A):
    return all(c.denominator == 1 for row in A for p in row for c in p.coefficients)


@st.composite
def with_parameters(draw, size=3):
    names = draw(st.sampled_from(["k", "k, m"]))
    m, n = draw(st.integers(1, size)), draw(st.integers(1, size))
    return px.PolyMatrix([[draw(_entries(names)) for _ in range(n)] for _ in range(m)], parameters=names)


@cache
def _entries(names):
    choices = ["0", "0", "1", "s", "s + 1", "s + k", "k", "k*s + 1", "s^2 + k", "s - 2", "s/k"]
    choices += ["m", "s + m", "m*s + k"] * ("m" in names)
    return st.sampled_from([px.Polynomial(text, parameters=names) for text in choices])


def rational(A):
    return A / px.Polynomial([0, 1, 1], **A._ring.options)


RESULTS = {
    "hermite": px.hermite,
    "integral": lambda A: px.hermite(A, side="column", normalize="integral"),
    "smith": px.smith,
    "popov": px.popov,
    "gcld": px.gcld,
    "lclm": lambda A: px.lclm(A, A[:1]),
    "diophantine": lambda A: px.diophantine(A[1:], A[:1], A[:1] * A[0, 0], minimize="Y"),
    "fraction": lambda A: px.right_fraction(rational(A)),
    "smith_mcmillan": lambda A: px.smith_mcmillan(rational(A)),
    "realize": lambda A: px.realize(rational(A), form="observability"),
    "realize all": lambda A: px.realize(rational(A), minimal=False),
    "right_kernel": px.right_kernel,
    "left_kernel": px.left_kernel,
}


@pytest.mark.parametrize("name", [name for name in RESULTS if "kernel" not in name])
@given(A=over_a_field().filter(lambda A: all(A.shape)) | with_parameters(2))
def test_the_defining_identities(name, A):
    assert RESULTS[name](A).verify()


@given(over_a_field() | with_parameters())
def test_the_methods_agree(A):
    H = px.hermite(A).H
    assert H == px.hermite(A, method="T").H == px.hermite(px.triangularize(A).T).H
    assert px.smith(A).S == px.smith(A, method="P").S
    assert px.is_right_kernel(px.right_kernel(A), A) and px.structure(A).verify()
    assert px.parse(str(H), **A._ring.options) == H == pickle.loads(pickle.dumps(H))


@lru_cache(maxsize=64)
def _over_the_rationals(name, A):
    """Many points give the same matrix."""
    return RESULTS[name](A)


@pytest.mark.parametrize("name", RESULTS)
@given(A=with_parameters())
def test_substitution_commutes_wherever_no_condition_vanishes(name, A):
    """Small values hit the special cases often, so a missing condition shows."""
    result = RESULTS[name](A)
    for point in product([-1, 0, 1, 2, Fraction(1, 2)], repeat=len(A.parameters)):
        values = dict(zip(A.parameters, point))
        admissible = all(condition.subs(values) for condition in result.conditions)
        if admissible and all(c.subs(values) for c in A.conditions):
            assert result.subs(**values) == _over_the_rationals(name, A.subs(values))
        elif not admissible:
            with pytest.raises(px.InputError, match="vanishes"):
                result.subs(**values)


@pytest.mark.parametrize(
    ("form", "text", "conditions"),
    [
        (px.smith, "[s + k, 0; 0, s + 3]", ["k - 3"]),
        (px.smith, "[s + k, 1; 0, s + m]", []),
        (px.smith, "[k*s + 1, k*s^2 + 1]", ["k + 1"]),
        (px.hermite, "[s + k, 0; 0, s + 3]", []),
        (px.hermite, "[m*s + 1; s + k]", ["k*m - 1"]),
        (px.right_kernel, "[s + k, s + m]", ["k - m"]),
        (px.realize, "(s + k)/((s + 1)(s + 2))", ["k - 1", "k - 2"]),
    ],
)
def test_the_lists_are_short(form, text, conditions):
    result = pickle.loads(pickle.dumps(form(px.parse(text, parameters=["k", "m"]))))
    assert sorted(map(str, result.conditions)) == conditions


def test_substituting_one_parameter_at_a_time():
    result = px.smith(px.parse("[s + k, 0; 0, s + m]", parameters="k, m")).subs(m=3)
    assert [str(c) for c in result.conditions] == ["k - 3"] and result.subs(k=0.5).verify()


@given(st.lists(st.sampled_from(["0", "1", "2", "k", "2k + 2", "k^2 - 1", "-k"]), min_size=5, max_size=7))
def test_the_premultiplier_is_least_in_z_k(texts):
    b, a = (px.Polynomial(part, parameters="k") for part in (texts[2:], [*texts[:2], "2k^2 + 2k"]))
    result = px.pseudo_divide(b, a)
    quotient = sympy.quo(b.to_sympy(), a.to_sympy(), sympy.Symbol("s"))
    least = sympy.denom(sympy.factor(sympy.together(quotient)))
    assert result.verify() and sympy.cancel(result.multiplier.to_sympy() / least) in (1, -1)


@pytest.mark.parametrize("p", [2, 3, 11, 65537, 2**127 - 1])
def test_the_papers_example_modulo_primes(p):
    result = px.hermite(px.PolyMatrix(PAPER, modulus=p))
    assert result.verify() and result.H[2, 2] * result.H[1, 1] == px.Polynomial(px.det(PAPER), modulus=p).monic()
    if p > 3:
        assert result.H == px.PolyMatrix(px.hermite(PAPER).H, modulus=p)


@given(with_parameters(2) | over_a_field((2, 2)).filter(lambda A: A.modulus < 10**6))
def test_agrees_with_sympy(A):
    field = sympy.GF(A.modulus) if A.modulus else sympy.QQ.frac_field(*map(sympy.Symbol, A.parameters))
    ring = field[sympy.Symbol("s")]
    M = DomainMatrix([[ring.from_sympy(p.to_sympy()) for p in row] for row in A], A.shape, ring)
    expected = [px.Polynomial(ring.to_sympy(f), **A._ring.options) for f in invariant_factors(M)]
    assert px.smith(A).invariant_factors == tuple(f.monic() for f in expected if f)


def test_sympy_symbols_become_parameters():
    k, s = sympy.symbols("k s")
    M = sympy.Matrix([[s / k + 1, k**2]])
    assert px.PolyMatrix.from_sympy(M, variable=s).to_sympy() == M
    assert px.StateSpace(sympy.Matrix([[k]]), 1, 1).parameters == ("k",)


@pytest.mark.parametrize("form", [px.hermite, px.triangularize])
def test_capped_precision(form):
    A = baras(5, 3, 0)
    coarse, fine, exact = (form(A, max_digits=digits) for digits in (15, 40, 10_000))
    assert 0 < fine.residual * 10**20 < coarse.residual < 1 and coarse.approximate and coarse.pivots == exact.pivots
    assert coarse.U.degree == exact.U.degree and form(px.vstack(A, A[:1] * A[0, 0]), max_digits=15).rank == 5
    assert not exact.approximate and exact.verify()
    with pytest.raises(px.VerificationError, match="approximate"):
        coarse.verify()
    with pytest.raises(px.VerificationError):
        replace(coarse, approximate=False).verify()
    if form is px.hermite:
        assert abs((fine.H - exact.H).to_numpy()).max() < 1e-20 * abs(exact.H.to_numpy()).max()


K, GF7 = px.parse("s + k", parameters="k"), px.parse("s", modulus=7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: px.parse("s", modulus=91), "91 is composite"),
        (lambda: px.parse("s/7 + 1", modulus=7), "division by zero"),
        (lambda: px.parse("s", modulus=7, parameters="k"), "cannot be combined"),
        (lambda: px.parse("s + k"), "parameters must be declared"),
        (lambda: px.parse("k", parameters="k", variable="k"), "both the variable and a parameter"),
        (lambda: px.parse("(k + m + 1)^9000", parameters="k, m"), "limit"),
        (lambda: K @ GF7, r"cannot mix coefficients in Q\(k\) with coefficients in GF\(7\)"),
        (lambda: px.gcrd(GF7, px.parse("s")), "cannot mix"),
        (lambda: px.zeros(K).to_numpy(), "needs rational coefficients.*subs"),
        (lambda: px.zeros(GF7).stability(), r"GF\(7\)"),
        (lambda: K.subs(m=1), "m is not a parameter"),
        (lambda: px.hermite(K, max_digits=10), "max_digits needs rational"),
        (lambda: px.hermite("s", max_digits=0), "max_digits must be"),
    ],
)
def test_errors(call, message):
    with pytest.raises(px.InputError, match=message):
        call()
