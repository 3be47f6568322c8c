"""The folders of a release's campaign and batch are resumed, with their own examples and results."""

import json
import os
import runpy
from pathlib import Path

import pytest

import polyexact as px
from polyexact import oracle

from . import samples
from .stored import RELEASES, archive, files_under, unpack


@pytest.fixture(params=RELEASES, autouse=True)
def in_a_copy(request, tmp_path, monkeypatch):
    monkeypatch.chdir(unpack(archive(request.param, "folders"), tmp_path))


def calls_of_the_target():
    """The stored target notes each call with one character."""
    return len(Path("calls.txt").read_text()) if Path("calls.txt").exists() else 0


def stored_json(path):
    return json.loads(Path(path).read_text())


def test_a_campaign_opens_with_its_verdicts_and_failures():
    summary = stored_json("campaign/summary.json")
    campaign = oracle.fuzz(**samples.CAMPAIGN, examples=samples.CAMPAIGN_EXAMPLES)
    assert calls_of_the_target() >= samples.CAMPAIGN_EXAMPLES  # the graders have changed since
    assert (campaign.old, campaign.new) == (samples.CAMPAIGN_EXAMPLES, 0)
    assert campaign.summary["regrading"] == {"done": samples.CAMPAIGN_EXAMPLES, "changed": 0, "awaiting": 0}
    assert summary.keys() - {"format_version"} <= campaign.summary.keys()
    for name in ("seed", "examples", "right", "flagged", "wrong"):
        assert getattr(campaign, name) == summary[name]
    for name in ("by_size", "by_conditioning", "dials", "task"):
        assert campaign.summary[name] == summary[name]
    (failure,), (case,) = campaign.failures, summary["failures"]
    assert (failure.kind, failure.count) == (case["kind"], case["count"])
    assert case.keys() <= campaign.summary["failures"][0].keys()
    assert failure.input == px.read(failure.path) == px.parse(case["input"])


def test_a_campaign_goes_on_from_its_unfinished_round():
    before = files_under(Path("campaign"))
    unfinished = stored_json("campaign/rounds/000001.json")["rows"]
    campaign = oracle.fuzz(**samples.CAMPAIGN, examples=samples.CAMPAIGN_EXAMPLES + 5)
    assert (campaign.old, campaign.new) == (samples.CAMPAIGN_EXAMPLES, 5)
    assert [row[:5] for row in stored_json("campaign/rounds/000001.json")["rows"][:-5]] == unfinished
    after = files_under(Path("campaign"))
    for name, data in before.items():
        assert after.get(f"earlier/1/{name}", after[name]) == data
    assert after["failures/test_rank_1.py"] == before["failures/test_rank_1.py"]


def test_an_edited_target_is_refused_and_can_be_rechecked():
    before, target = files_under(Path("campaign")), Path("stored_target.py")
    target.write_text(target.read_text().replace("P[0]", "np.polynomial.polynomial.polyval(0.37, P)"))
    with pytest.raises(px.InputError, match="the target's file has changed"):
        oracle.fuzz(**samples.CAMPAIGN)
    recheck = oracle.fuzz("stored_target:rank", "rank", folder="campaign", recheck=True)
    assert recheck and [str(case.input) for case in recheck.mended] == ["[s]"]
    assert before.items() <= files_under(Path("campaign")).items()


def test_the_generated_test_fails_until_the_target_is_mended(monkeypatch):
    (path,) = Path("campaign/failures").resolve().glob("test_*.py")
    generated_test = runpy.run_path(str(path))[path.stem]
    with pytest.raises(AssertionError, match="wrong"):
        generated_test(monkeypatch)
    target = Path("stored_target.py")
    target.write_text(target.read_text().replace("P[0]", "np.polynomial.polynomial.polyval(0.37, P)"))
    generated_test(monkeypatch)
    assert calls_of_the_target() == 2


def test_a_batch_keeps_its_results_and_does_what_is_missing():
    kept = {name: Path(f"batch/{name}.hermite.json") for name in stored_json("batch/summary.json")["done"]}
    for path in kept.values():
        os.utime(path, (0, 0))  # a result that is written again loses this date
    Path("inputs/new.txt").write_text("[s, 1; 1, s]")
    batch = oracle.batch(**samples.BATCH)
    assert batch.results == kept | {"new.txt": Path("batch/new.txt.hermite.json")}
    assert list(batch.failures) == ["bad.txt"]
    assert [path.stat().st_mtime for path in kept.values()] == [0, 0]
    for name, path in batch.results.items():
        assert px.read(path, name="H") == px.hermite(px.read(Path("inputs", name))).H
