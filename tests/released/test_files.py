"""Files that a release wrote, with `write` or with either command, read as the values that it held."""

import json

import pytest

import polyexact as px

from .comparing import evaluated, reads_as
from .stored import RELEASES, archive, unpack

INDEXES = {release: json.loads(archive(release, "files")["index.json"]) for release in RELEASES}


@pytest.mark.parametrize(("release", "stem"), [(release, stem) for release in RELEASES for stem in INDEXES[release]])
def test_a_file_reads_as_its_value_in_each_format(release, stem, tmp_path):
    readings = INDEXES[release][stem]
    assert readings
    names = {stem + suffix for reading in readings for suffix in reading["suffixes"]}
    unpack({name: archive(release, "files")[name] for name in names}, tmp_path)
    for reading in readings:
        expected = evaluated(reading["value"])
        for suffix in reading["suffixes"]:
            assert reads_as(tmp_path / (stem + suffix), reading["name"], expected), (suffix, reading["name"])


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("write/Q/matrix.npy", px.parse("[s^2 + 1, 2.5000001*s; s + 2, s - 1]")),
        ("write/GF7/matrix.txt", px.parse("[s^2 + 1, 5*s; s + 2, s + 6]")),
        ("write/Q/sampled-rational-matrix.json", px.RationalMatrix("[1/(z + 2), z/(z + 3)]", dt=0.5)),
    ],
)
def test_another_coefficient_ring_or_sampling_time_is_noticed(name, other, tmp_path):
    unpack({name: archive("0.1.0", "files")[name]}, tmp_path)
    assert not reads_as(tmp_path / name, None, other)
