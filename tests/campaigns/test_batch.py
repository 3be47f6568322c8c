"""Batches over awkward folders."""

import json
import os
import sys
from pathlib import Path

import pytest

import polyexact as px
from polyexact import oracle
from polyexact.campaigns._lock import locked


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("inputs").mkdir()
    Path("inputs/a.txt").write_text("[s]")


def test_an_input_that_now_fails_loses_its_result():
    result = oracle.batch("inputs", "truth", task="rank").results["a.txt"]
    earlier = result.read_bytes()
    Path(f"{result}.stale-1").write_text("older still")
    Path("inputs/a.txt").write_text("[s,")
    assert oracle.batch("inputs", "truth", task="rank").failures["a.txt"].endswith("now a.txt.rank.json.stale-2")
    assert [path.name for path in Path("truth").glob("*.json")] == ["summary.json"]
    assert Path(f"{result}.stale-2").read_bytes() == earlier and Path(f"{result}.stale-1").read_text() == "older still"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse some of the names")
def test_odd_names_stop_nothing():
    names = ["x" * 250 + "1.txt", "x" * 250 + "2.txt", "é" * 127, "two\nlines", os.fsdecode(b"\xff.txt"), "-", "b/c"]
    Path("inputs/b").mkdir()
    for k, name in enumerate(names):
        Path("inputs", name).write_text(f"[s + {k}]")
    os.mkfifo("inputs/pipe")
    Path("inputs/loop").symlink_to("loop")
    Path("truth/a.txt.hermite.json").mkdir(parents=True)
    batch = oracle.batch("inputs", "truth", task="hermite")
    assert list(batch.failures) == ["a.txt"] and "cannot write" in batch.failures["a.txt"]
    assert [px.read(batch.results[name], name="H") for name in names] == [px.parse(f"[s + {k}]") for k in range(7)]
    assert json.loads(Path("truth/summary.json").read_text())["done"] == sorted(names)


@pytest.mark.parametrize("folder", [".", "inputs/truth"])
def test_results_above_or_among_the_inputs(folder):
    for _ in range(2):
        assert oracle.batch("inputs", folder, task="rank").results == {"a.txt": Path(folder, "a.txt.rank.json")}


def test_a_folder_in_use_is_refused():
    with locked(Path()), pytest.raises(px.InputError, match="in use"):
        oracle.batch("inputs", ".")
