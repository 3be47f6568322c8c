"""A resumed campaign counts a stored verdict only if the target and the graders would still give it."""

import json
import shutil
from functools import partial
from pathlib import Path

import pytest
from click.testing import CliRunner

import polyexact as px
from polyexact import oracle
from polyexact.campaigns import _replay, _resuming
from polyexact.campaigns._folder import Folder
from polyexact.campaigns._lock import locked
from polyexact.campaigns._records import GRADERS
from polyexact.campaigns._search import is_slow
from polyexact.cli._main import polyexact

fuzz = partial(oracle.fuzz, folder="found", timeout=240.0)

MINE = """
import os
from pathlib import Path

import numpy as np

import helper


def rank(P):
    return np.linalg.matrix_rank(np.polynomial.polynomial.polyval(helper.POINT, P)) + int(os.environ.get("EXTRA", 0))


def det(P):
    import polyexact as px

    calls = Path("calls.txt")
    with calls.open("a") as file:
        file.write(".")
    noise = calls.stat().st_size if os.environ.get("NOISY") else 0
    exact = px.det(px.PolyMatrix.from_coefficients(P, floats="binary")).to_numpy()
    return exact * (1 + 1e-15 * (noise + int(os.environ.get("EXTRA", 0))))
"""


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(MINE)
    Path("helper.py").write_text("POINT = 0\n")


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    (folder / "mine.py").write_text(MINE)
    (folder / "helper.py").write_text("POINT = 0\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        fuzz("mine:rank", "rank", examples=60, seed=1, size=2, degree=1)
    return folder / "found"


@pytest.fixture
def resume(first_run):
    """A copy of a campaign with one failure, and the call that resumes it."""
    shutil.copytree(first_run, "found")
    return partial(fuzz, "mine:rank", "rank", size=2, degree=1)


def files():
    return {path: path.read_bytes() for path in Path("found").rglob("*") if path.is_file()}


def stored(name):
    return json.loads(Path("found", name).read_text())


def test_old_and_new_examples_are_told_apart(resume):
    arguments = "fuzz mine:rank --task rank --size 2 --degree 1 --timeout 240 --examples 75 -o found"
    result = CliRunner().invoke(polyexact, arguments.split())
    sentence = "60 examples are old and 15 are new. A replay of 60 of the old found no changed verdict."
    assert sentence in result.stdout and sentence in Path("found/report.html").read_text()
    run = stored("summary.json")["this_run"]
    assert run == {"old": 60, "new": 15, "replayed": 60, "regraded": 0, "finished": True}


def test_an_edited_import_is_refused_and_its_failures_are_rechecked(resume):
    before = files()
    still = oracle.fuzz("mine:rank", "rank", folder="found", recheck=True)
    assert not still and not still.mended and (str(still.failures[0].input), still.wrong) == ("[s]", 1)
    Path("helper.py").write_text("POINT = 0.37\n")
    with pytest.raises(px.InputError, match=r"code that the target uses has changed \(module helper\).*--recheck"):
        resume()
    result = CliRunner().invoke(polyexact, ["fuzz", "mine:rank", "--task", "rank", "-o", "found", "--recheck"])
    assert result.exit_code == 0 and "Mended: failures/rank_1.json was wrong and is now right." in result.stdout
    assert before.items() <= files().items()
    assert "1 is mended, and 0 remain" in Path("found/recheck.html").read_text()


def test_a_change_that_no_digest_sees_is_refused(resume, monkeypatch):
    Path("found/failures/rank_1.case.json").unlink()  # so that the sample must find it
    before = files()
    monkeypatch.setenv("EXTRA", "1")
    with pytest.raises(px.InputError, match=r"behaves differently \(example \d+ of round \d was .* and is now"):
        resume()
    assert files() == before


def test_a_saved_failure_is_replayed(resume, monkeypatch):
    monkeypatch.setenv("EXTRA", "1")
    with pytest.raises(px.InputError, match=r"failures/rank_1.json was wrong \(rank\) and is now right"):
        resume()


def test_code_that_differs_in_the_middle_of_a_run_is_refused(resume):
    store = Folder(Path("found"))
    _resuming.note_sources({"module late": "1"}, store, store.settings())
    with pytest.raises(px.InputError, match=r"edited during the campaign.*\(module late\)"):
        _resuming.note_sources({"module late": "2"}, store, store.settings())


def test_other_digits_are_graded_again_and_noise_is_let_be(monkeypatch):
    run = partial(fuzz, "mine:det", "determinant", examples=10, seed=1)
    run()
    monkeypatch.setenv("EXTRA", "5")
    assert run().summary["this_run"]["regraded"] == 10 and Path("found/earlier/1/rounds/000000.json").exists()
    monkeypatch.setenv("NOISY", "1")
    noisy = run()
    assert noisy and (noisy.old, noisy.new, noisy.summary["this_run"]["regraded"]) == (10, 0, 0)


class Scripted:
    """A sandbox whose target gives these verdicts in turn, and then the last for ever."""

    def __init__(self, *verdicts):
        self.setup, self._verdicts = {"timeout": 4.0}, list(verdicts)

    def examine(self, request):
        verdict = self._verdicts.pop(0) if len(self._verdicts) > 1 else self._verdicts[0]
        return {"status": "right", "kind": "", "error": 0.0, "seconds": 0.0, "answer_digest": "a"} | verdict


HANG, WRONG = {"status": "wrong", "kind": "hang"}, {"status": "wrong", "kind": "error", "error": 1.2}


@pytest.mark.parametrize(
    ("before", "now", "is_change"),
    [
        (HANG, [{"seconds": 3.5}], False),
        (HANG, [{"seconds": 0.1}], True),
        ({}, [HANG, {}], False),
        ({}, [HANG], True),
        ({"seconds": 3.5}, [HANG], False),
        ({"seconds": 3.5}, [WRONG], True),
        ({}, [{"status": "skipped"}], False),
        ({"error": 0.9}, [WRONG, WRONG | {"answer_digest": "b"}], False),
        ({"error": 0.9}, [WRONG], True),
        ({"error": 1e-6}, [WRONG, WRONG | {"answer_digest": "b"}], True),
    ],
)
def test_noise_and_the_clock_are_not_changes(before, now, is_change):
    was, sandbox = Scripted(before).examine({}), Scripted(*now)
    probe = _replay._Probe("it", {}, was["status"], was["kind"], is_slow(was, sandbox.setup), was["error"])
    assert bool(_replay._change(probe, sandbox.examine({}), sandbox)) == is_change


def test_a_verdict_that_comes_and_goes_is_no_evidence():
    case = WRONG | {"input": "[s]", "intended": None}
    assert _replay.is_steady(case, Scripted(WRONG))
    assert not _replay.is_steady(case, Scripted(WRONG, WRONG, {}))


def test_a_folder_of_format_1_is_graded_again_on_the_very_same_inputs():
    """Release 0.1.0 made the archive, and its target noted each input. Round 0 has two paths to its last base."""
    shutil.unpack_archive(Path(__file__).with_name("format_1.zip"))
    run = partial(oracle.fuzz, "logged:zeros", "zeros", folder="campaign", decimal=True, scaling=8)
    begun = run(time=1e-9)
    assert begun.examples == 1 and begun.summary["regrading"]["awaiting"] == 139
    campaign = run(examples=1)
    assert (campaign.old, campaign.new, campaign.summary["this_run"]["regraded"]) == (140, 0, 139)
    released, given = Path("released_inputs.txt").read_text().split(), " ".join(Path("inputs.txt").read_text().split())
    for start, end in ((0, 1), (1, 50), (50, 100), (100, 140)):
        assert " ".join(released[start:end]) in given


def test_new_graders_change_verdicts_and_retire_failures(resume, monkeypatch):
    rows, test = stored("rounds/000000.json")["rows"], Path("found/failures/test_rank_1.py").read_text()
    monkeypatch.setattr(_resuming, "GRADERS", GRADERS + 1)
    monkeypatch.setenv("EXTRA", "1")  # it stands in for graders that judge otherwise
    campaign = resume(examples=50)
    assert campaign.old == 60 and campaign.summary["regrading"]["changed"] > 50
    assert stored("earlier/1/rounds/000000.json")["rows"] == rows
    assert [failure.path.name for failure in campaign.failures] == ["rank_2.json"]
    assert Path("found/failures/test_rank_1.py").read_text() == test


def test_a_folder_is_held_by_one_run(resume):
    with locked(Path("found")), pytest.raises(px.InputError, match="in use by another campaign"):
        resume(recheck=True)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("campaign.json", {"seed": "one"}, "its field 'seed'"),
        ("campaign.json", {"dials": {"colour": 1}}, "damaged .*colour"),
        ("campaign.json", {"timeout": -1}, "damaged .*timeout must be"),
        ("campaign.json", {"format_version": 3}, "format version 3"),
        ("campaign.json", {"task": "zeros"}, "its task is zeros, not rank"),
        ("failures/rank_1.case.json", {"input": "[s,"}, r"rank_1.case.json is damaged"),
        ("failures/rank_1.case.json", {"status": "right"}, "its status is right"),
        ("failures/rank_1.case.json", {"retired": True}, "holds no saved failure"),
    ],
)
def test_an_edited_file_is_named(resume, name, change, message):
    Path("found", name).write_text(json.dumps(stored(name) | change))
    with pytest.raises(px.InputError, match=message):
        resume(recheck=True)


@pytest.mark.parametrize("change", [{"rows": [["right"]]}, {"index": 7}, {"bases": {"x": []}}, {"worst": None}])
def test_a_damaged_round_is_named(resume, change):
    Path("found/rounds/000001.json").write_text(json.dumps(stored("rounds/000001.json") | change))
    with pytest.raises(px.InputError, match=r"000001.json is damaged .*; remove it"):
        Folder(Path("found")).round(1, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("mine:rank --recheck", "needs the folder"),
        ("mine:rank --recheck -o nowhere", "holds no campaign"),
        ("mine:rank --command ./rank", "not both"),
        ("", "give a target"),
    ],
)
def test_bad_arguments(arguments, message):
    result = CliRunner().invoke(polyexact, ["fuzz", "--task", "rank", *arguments.split()])
    assert result.exit_code == 2 and message in result.stderr
