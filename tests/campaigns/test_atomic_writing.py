"""Every file of a campaign or a batch gets its name when it is whole, and is never written to after that."""

import os
from functools import partial
from pathlib import Path

import pytest

from polyexact import oracle
from polyexact.campaigns._folder import Folder


@pytest.fixture
def written_in_place(tmp_path, monkeypatch):
    """A function that lists the files in a folder whose content is not what a renaming last put there."""
    monkeypatch.chdir(tmp_path)
    arrived, replace = {}, os.replace

    def recording(source, target):
        arrived[Path(target).resolve()] = Path(source).read_bytes()
        replace(source, target)

    def listing(folder):
        files = [path for path in Path(folder).resolve().rglob("[!.]*") if path.is_file()]
        assert files
        return [path.name for path in files if arrived.get(path) != path.read_bytes()]

    monkeypatch.setattr(os, "replace", recording)
    return listing


def test_a_campaign(written_in_place):
    Path("mine.py").write_text("def rank(P):\n    return 9\n")
    fuzz = partial(oracle.fuzz, "mine:rank", "rank", folder="found", timeout=240.0)
    campaign = partial(fuzz, examples=2, seed=1, size=1, degree=1)
    campaign()
    (test,) = Path("found").glob("failures/test_*.py")
    lenient = test.read_text()
    assert written_in_place("found") == []

    campaign(strict=True)
    Folder(Path("found")).keep("summary.json", 1)
    assert test.read_text() != lenient and Path("found/earlier").exists()
    assert written_in_place("found") == []

    fuzz(recheck=True)
    assert Path("found/recheck.html").exists() and written_in_place("found") == []


def test_a_batch(written_in_place):
    Path("inputs").mkdir()
    Path("inputs/a.txt").write_text("[s]")
    assert oracle.batch("inputs", "truth", task="rank").results
    assert written_in_place("truth") == []
