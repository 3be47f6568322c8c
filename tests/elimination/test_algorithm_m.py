from dataclasses import replace
from math import gcd, lcm

import pytest
from flint import fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

import polyexact as px
from polyexact.rings._rationals import RATIONALS
from tests.support import numbers, polynomials


def test_the_papers_example():
    result = px.pseudo_divide("s^8 + s^6 - 3s^4 - 3s^3 + 8s^2 + 2s - 5", "3s^6 + 5s^4 - 4s^2 - 9s + 21")
    assert result.multiplier == 9
    assert (result.quotient, result.remainder) == (px.Polynomial("3s^2 - 2"), px.Polynomial("-5s^4 + s^2 - 3"))


@given(polynomials(7, numbers), polynomials(4, numbers).filter(bool))
def test_the_multiplier_is_the_least(b, a):
    result = px.pseudo_divide(b, a)
    assert result.multiplier == lcm(*(c.denominator for c in (b // a).coefficients))
    assert result.multiplier * b == result.quotient * a + result.remainder
    assert result.verify()


def test_verify_rejects_the_classical_multiplier():
    r = px.pseudo_divide("s^2", "2s + 2")
    with pytest.raises(px.VerificationError, match="least"):
        replace(r, multiplier=2 * r.multiplier, quotient=2 * r.quotient, remainder=2 * r.remainder).verify()


def test_division_by_zero():
    with pytest.raises(px.SingularError):
        px.pseudo_divide("s", 0)


@given(st.lists(st.lists(st.sampled_from([0, 2, 6, -12, 30, 36, 45]), max_size=4), max_size=4))
def test_content_removal(row):
    content = gcd(*(c for p in row for c in p)) or 1
    assert RATIONALS.primitive([fmpz_poly(p) for p in row]) == [fmpz_poly([c // content for c in p]) for p in row]
