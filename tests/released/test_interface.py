"""A program written for a release finds every name, parameter and attribute that it used."""

import numpy as np
import pytest

import polyexact as px
import polyfloat as pf
from polyexact import oracle, strategies

from . import interface, samples
from .stored import RELEASES, snapshot


def test_a_release_is_recorded():
    assert "0.1.0" in RELEASES


@pytest.mark.parametrize("release", RELEASES)
def test_the_interface_is_kept(release):
    assert interface.breaks(snapshot(release, "interface"), interface.describe(samples.instances())) == []


def signature_breaks(old, new):
    return list(interface.parameter_breaks(interface.parameters(old), interface.parameters(new)))


@pytest.mark.parametrize(
    ("later", "reason"),
    [
        (lambda A, B=1: 0, "the parameter side is gone or has moved"),
        (lambda M, B=1, *, side="row": 0, "the parameter A is gone or has moved"),
        (lambda A, side="row", B=1: 0, "the parameter B is gone or has moved"),
        (lambda A, *, B=1, side="row": 0, "the parameter B is gone or has moved"),
        (lambda A, /, B=1, *, side="row": 0, "the parameter A is gone or has moved"),
        (lambda A, B=1, *, side="column": 0, "the default of side is no longer 'row'"),
        (lambda A, B, *, side="row": 0, "the default of B is no longer 1"),
        (lambda A, B=1, *, side="row", method: 0, "the new parameter method is required"),
    ],
)
def test_a_changed_signature_is_a_break(later, reason):
    assert reason in signature_breaks(lambda A, B=1, *, side="row": 0, later)


@pytest.mark.parametrize("later", [lambda A, **named: 0, lambda first=0, *rest, **named: 0, lambda *matrices: 0])
def test_narrowing_the_starred_parameters_is_a_break(later):
    assert signature_breaks(lambda *matrices, **named: 0, later)


@pytest.mark.parametrize(
    "later",
    [
        lambda A, B=1, C=None, *, method="auto", side="row": 0,
        lambda A=None, B=1, side="row": 0,
        lambda A, B=1, *more, side="row", **options: 0,
    ],
)
def test_an_extended_signature_is_no_break(later):
    assert signature_breaks(lambda A, B=1, *, side="row": 0, later) == []


@pytest.mark.parametrize(
    ("name", "group", "item"),
    [
        ("polyexact.SingularError", "bases", "ZeroDivisionError"),
        ("polyexact.PolyMatrix", "operators", "__matmul__"),
        ("polyexact.PolyMatrix", "attributes", "shape"),
        ("polyexact.HermiteForm", "attributes", "U"),
        ("polyexact.HermiteForm", "fields", "pivots"),
        ("polyexact.PolyMatrix.identity", "called_on", "class"),
    ],
)
def test_losing_part_of_a_class_is_a_break_and_gaining_it_is_not(name, group, item):
    whole, lesser = snapshot("0.1.0", "interface"), snapshot("0.1.0", "interface")
    lesser[name][group].remove(item)
    assert interface.breaks(whole, lesser) == [f"{name}: {item} is gone from its {group}"]
    assert interface.breaks(lesser, whole) == []


def test_losing_a_name_is_a_break_and_gaining_it_is_not():
    whole, lesser = snapshot("0.1.0", "interface"), snapshot("0.1.0", "interface")
    del lesser["polyexact.smith"]
    assert interface.breaks(whole, lesser) == ["polyexact.smith: gone"]
    assert interface.breaks(lesser, whole) == []


# A signature with ** does not show whether the function passes the keywords on, so these tests call it.


def test_read_takes_its_keywords_for_text(tmp_path):
    (path := tmp_path / "two.txt").write_text("P = [1]\nQ = [k*w + 9]")
    assert px.read(path, name="Q", variable="w", parameters="k") == px.parse("[k*w + 9]", variable="w", parameters="k")
    path.write_text("[s + 9]")
    assert px.read(path, modulus=7) == px.parse("[s + 2]", modulus=7)
    assert px.read(path, **interface.READ_KEYWORDS) == px.parse("[s + 9]")


def test_read_takes_its_keywords_for_arrays(tmp_path):
    np.save(path := tmp_path / "P.npy", [[[0.1, 2.0]]])
    assert px.read(path) == px.parse("[1/10, 2]")
    assert px.read(path, power_axis="last") == px.parse("[2*s + 1/10]")
    assert px.read(path, power_axis="last", powers="descending") == px.parse("[s/10 + 2]")
    assert px.read(path, floats="binary") == px.parse("[3602879701896397/2^55, 2]")


@pytest.mark.parametrize("function", [pf.rank, pf.det, pf.zeros, pf.structure, pf.hermite, pf.column_reduce, pf.gcrd])
def test_polyfloat_takes_its_options(function):
    assert function(samples.float_inputs().A, rtol=1e-12, atol=1e-14, balance=False).reliable


@pytest.mark.parametrize("name", ["matrices", "planted_smith", "planted_indices", "planted_divisor", "plants"])
def test_strategies_pass_on_their_dials(name):
    with pytest.raises(px.InputError, match="nearness"):
        getattr(strategies, name)(size=2, degree=1, scaling=1, nearness=-1, square=True, decimal=True)


@pytest.mark.parametrize("assertion", [oracle.assert_right, oracle.assert_not_wrong])
def test_assertions_pass_on_the_keywords_of_check(assertion):
    verdict = assertion(lambda P: 1, "rank", "[s]", intended="[s]", tolerance=1e-6, timeout=9, memory=999)
    assert verdict.status == "right"


# Tasks are free text both in a signature and after --task, so neither snapshot shows them.
@pytest.mark.parametrize(
    ("source", "tasks"),
    [
        ("A", "rank determinant det zeros kernel triangular hermite hermite-form divisor structure"),
        ("A", "column-reduction column-reduce column_reduction"),
        ("plant", "zeros poles fraction minimal-order order structure"),
    ],
)
def test_the_oracle_knows_its_tasks(source, tasks):
    def declining(*arrays):
        raise NotImplementedError

    assert {oracle.check(declining, task, samples.text(source, "Q")).status for task in tasks.split()} == {"flagged"}
