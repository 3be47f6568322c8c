"""Pickles that a release made load, hold what they held, and still work."""

import json
import os
import pickle
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import polyexact as px
import polyfloat as pf
from polyexact import oracle, strategies

from . import samples
from .comparing import facts, holds, public_attributes
from .interface import public_names, public_objects
from .stored import RELEASES, archive, unpack

each_release = pytest.mark.parametrize("release", RELEASES)
POINT = 0.3 + 0.7j


def names_in(release, group):
    paths = (path for path in archive(release, "pickles") if path.startswith(f"{group}/"))
    return [path.removeprefix(f"{group}/").removesuffix(".pickle") for path in paths]


def each_pickle(*groups):
    cases = [(release, group, name) for release in RELEASES for group in groups for name in names_in(release, group)]
    return pytest.mark.parametrize(("release", "group", "name"), cases)


def load(release, group, name):
    return pickle.loads(archive(release, "pickles")[f"{group}/{name}.pickle"])


@cache
def recorded_facts(release):
    return json.loads(archive(release, "pickles")["facts.json"])


@cache
def computed_now(name):
    return samples.exact(name)


def assert_same_attributes(old, new):
    """Transforms and cofactors are not unique, so they are left to verify()."""
    found, expected = public_attributes(old), public_attributes(new)
    assert expected.keys() <= found.keys()
    for name in expected.keys() - {"U", "V", "cofactors"}:
        assert found[name] == expected[name], name


def assert_same_arithmetic(old, new):
    assert hash(old) == hash(new)
    assert old + new == new + new
    if isinstance(new, px.StateSpace) and not new.is_proper:
        old, new = old.proper_part, new.proper_part
    assert old.to_sympy() == new.to_sympy()
    if isinstance(new, px.Polynomial | px.RationalFunction):
        assert old * new == new * new
    else:
        assert old @ new.T == new @ new.T


@each_pickle("exact", "exact-after-use")
def test_an_exact_value_or_result_is_the_one_computed_now(release, group, name):
    old, new = load(release, group, name), computed_now(name)
    assert public_names(type(old)) == public_names(type(new))
    assert old == new
    assert str(old) == str(new)
    assert pickle.loads(pickle.dumps(old)) == new
    assert_same_attributes(old, new)
    if hasattr(new, "verify") and not getattr(new, "approximate", False):
        assert old.verify()
    if hasattr(new, "to_sympy"):
        assert_same_arithmetic(old, new)
    if name.startswith("Qk/"):
        assert old.subs(k=11) == new.subs(k=11)


@each_release
@pytest.mark.parametrize("group", ["exact", "exact-after-use"])
@pytest.mark.parametrize("ring", samples.RINGS)
def test_transforms_transform(release, group, ring):
    x = samples.inputs(ring)
    hermite, smith, mcmillan = (load(release, group, f"{ring}/{n}") for n in ("hermite", "smith", "smith-mcmillan"))
    assert hermite.U @ x.A == hermite.H
    assert smith.U @ x.A @ smith.V == smith.S
    assert mcmillan.U @ x.G @ mcmillan.V == mcmillan.M


@each_release
def test_proven_values_keep_their_proofs_and_conditions(release):
    names = ("det", "rank", "inverse", "right-kernel", "left-kernel", "observability-indices", "transfer-matrix")
    assert all(load(release, "exact", f"Qk/{name}").subs(k=11).verify() for name in names)
    with pytest.raises(px.InputError, match="vanishes"):
        load(release, "exact", "Qk/observability-indices").subs(k=2)


@each_release
def test_exact_values_convert_to_other_libraries(release):
    plant = load(release, "exact", "Q/sampled-plant").to_scipy()
    assert (plant.dt, plant.A.tolist()) == (0.1, [[0, 1], [-2.5, -3]])
    assert np.allclose(load(release, "exact", "Q/zeros").to_numpy(), [-0.5, 2 - 6**0.5, 2 + 6**0.5])
    assert complex(load(release, "exact", "Q/enclosure")) == pytest.approx(-0.5)


@each_pickle("floating", "oracle")
def test_an_object_holds_its_recorded_fields(release, group, name):
    old, recorded = load(release, group, name), recorded_facts(release)[f"{group}/{name}"]
    assert holds(old, recorded)
    assert holds(pickle.loads(pickle.dumps(old)), recorded)
    assert str(old) and repr(old)


def test_other_fields_are_noticed():
    rank, matrix = samples.floating("rank"), samples.floating("matrix")
    assert holds(matrix, facts(matrix))
    assert not holds(matrix.T, facts(matrix))
    assert not holds(rank, facts(rank) | {"value": 1})
    assert not holds(rank, facts(rank) | {"doubts": ["a doubt"]})


@each_pickle("floating")
def test_a_floating_object_has_the_class_and_attributes_of_a_new_one(release, group, name):
    old, new = load(release, group, name), samples.floating(name)
    assert public_names(type(old)) == public_names(type(new))
    assert public_attributes(new).keys() <= public_attributes(old).keys()


def at(x):
    return x(POINT)


# The two sides of the identity that defines each object, which no change of algorithm alters.
IDENTITIES = {
    "polynomial": lambda p, x: (at(p), 1 + 0.1 * POINT + 3 * POINT**2),
    "matrix": lambda P, x: (at(P @ x.B + P), at(x.A) @ at(x.B) + at(x.A)),
    "complex-matrix": lambda P, x: (at(P), (1 + 2j) * at(x.A)),
    "rational-matrix": lambda G, x: (at(G.T), at(x.G).T),
    "sampled-plant": lambda plant, x: (plant.to_scipy().A, x.sampled.A),
    "quality": lambda quality, x: (quality.reliable, False),
    "rank": lambda rank, x: (rank + 1, 3),
    "det": lambda det, x: (at(det), np.linalg.det(at(x.A))),
    "right-kernel": lambda K, x: (at(x.wide @ K), 0),
    "zeros": lambda zeros, x: (zeros - 2, [-2.5, -(6**0.5), 6**0.5]),
    "structure": lambda found, x: (found.poles, [-2, -1, -1]),
    "hermite": lambda form, x: (at(form.U @ x.A), at(form.H)),
    "triangularize": lambda form, x: (at(form.U @ x.A), at(form.T)),
    "column-reduce": lambda form, x: (at(x.A @ form.U), at(form.R)),
    "gcrd": lambda found, x: (at(found.quotients[1] @ found.divisor), at(x.B)),
    "realize": lambda plant, x: (at(plant), at(x.G)),
    "right-fraction": lambda fraction, x: (at(fraction.N), at(x.sampled) @ at(fraction.D)),
    "extract-factor": lambda found, x: (at(found.P1 @ found.P2), at(x.B)),
    "dislocate-poles": lambda found, x: (at(found.R1) @ at(found.R2), at(x.G)),
}


@each_pickle("floating")
def test_a_floating_object_satisfies_its_identity(release, group, name):
    left, right = IDENTITIES[name](load(release, group, name), samples.float_inputs())
    assert np.allclose(left, right, rtol=1e-7, atol=1e-9)


@each_pickle("region")
def test_a_region_has_the_same_points(release, group, name):
    old, new = load(release, group, name), samples.REGIONS[name]()
    points = [0, -1, -2, -4 + 1j, 1j, -1j, 3, complex("inf")]
    assert [z in old for z in points] == [z in new for z in points] == [z not in ~old for z in points]


@each_release
@pytest.mark.parametrize("name", ["half-plane", "disc"])
def test_a_region_mirrors_poles_to_the_same_places(release, name):
    G = samples.float_inputs().G
    old, new = (pf.dislocate_poles(G, region) for region in (load(release, "region", name), samples.REGIONS[name]()))
    assert len(old.targets) and np.allclose(old.targets, new.targets)


@each_release
def test_the_objects_of_the_oracle_work(release):
    verdicts = [load(release, "oracle", f"{status}-verdict") for status in ("right", "flagged", "wrong")]
    assert [(isinstance(v, oracle.Verdict), bool(v)) for v in verdicts] == [(True, True), (True, False), (True, False)]
    campaign, batch = load(release, "oracle", "campaign"), load(release, "oracle", "batch")
    assert isinstance(campaign, oracle.Campaign) and not campaign and campaign.examples == samples.CAMPAIGN_EXAMPLES
    assert campaign.failures[0] == load(release, "oracle", "failure")
    assert isinstance(campaign.failures[0], oracle.Failure)
    assert isinstance(batch, oracle.Batch) and not batch
    assert load(release, "oracle", "dials") == strategies.Dials(size=3, nearness=20, square=True)
    planted = load(release, "oracle", "planted-matrix")
    assert px.smith(planted.value).invariant_factors == planted.invariant_factors
    assert np.array_equal(planted.to_numpy(), planted.value.to_numpy())
    assert oracle.grade("rank", planted, planted.rank)


@each_release
def test_a_reference_is_the_public_function_or_class(release):
    names = names_in(release, "reference")
    assert "polyexact.oracle.fuzz" in names
    assert [name for name in names if load(release, "reference", name) is not public_objects()[name]] == []


@each_pickle("error")
def test_an_error_keeps_its_class_and_message(release, group, name):
    error = load(release, group, name)
    assert (type(error), str(error)) == (public_objects()[name], "the message")


# Importing a module by an old name must work before anything else has been imported, and must not put that module in
# the place of a public function.
LOAD_ALL = """
import pickle, sys
from pathlib import Path

assert not any(name.startswith(("polyexact", "polyfloat")) for name in sys.modules)
loaded = {path: pickle.loads(Path(path).read_bytes()) for path in sys.stdin.read().split()}
for path, x in loaded.items():
    if path.startswith("reference/"):
        module, _, name = Path(path).stem.rpartition(".")
        assert getattr(__import__(module, fromlist=[name]), name) is x, path
assert loaded["exact/Qk/hermite.pickle"].verify()
print(len(loaded))
"""


@each_release
def test_all_load_in_a_fresh_interpreter_with_a_campaign_first(release, tmp_path):
    files = {name: data for name, data in archive(release, "pickles").items() if name.endswith(".pickle")}
    order = sorted(files, key=lambda name: name != "oracle/campaign.pickle")
    search_path = [str(Path(px.__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", LOAD_ALL],
        input="\n".join(order),
        cwd=unpack(files, tmp_path),
        env=os.environ | {"PYTHONPATH": os.pathsep.join(reversed(search_path))},
        capture_output=True,
        text=True,
    )
    assert (done.stderr, done.stdout) == ("", f"{len(files)}\n")
