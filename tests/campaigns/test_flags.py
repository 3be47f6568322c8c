"""Flags are grouped and shrunk, and a campaign passes only on answers that were graded right."""

import runpy
from functools import partial

import pytest

import polyexact as px
from polyexact import oracle
from polyexact.campaigns._search import MOST_GROUPS

FAULTS = "tests.oracle.faults"
fuzz = partial(oracle.fuzz, task="rank", seed=1, size=3, degree=0, timeout=240.0)


def test_flags_are_grouped_and_fail_only_a_strict_campaign(tmp_path, monkeypatch):
    run = partial(fuzz, f"{FAULTS}:wary_rank", examples=30, folder=tmp_path)
    campaign = run()
    assert campaign and not campaign.failures and sum(flag.count for flag in campaign.flags) == campaign.flagged
    assert sorted(flag.input.shape for flag in campaign.flags) == [(2, 1), (3, 1)]
    assert all(flag.input.is_zero and px.read(flag.path) == flag.input for flag in campaign.flags)
    test = tmp_path / "flags/test_flagged_1.py"
    test.write_text(test.read_text() + "# an edit by its owner\n")
    assert "oracle.assert_not_wrong(" in test.read_text()

    strict = run(strict=True)
    assert not strict and (strict.old, strict.flags) == (30, campaign.flags)
    with pytest.raises(AssertionError, match="flagged"):
        runpy.run_path(str(test))[test.stem](monkeypatch)
    recheck = run(recheck=True)
    assert not recheck and len(recheck.flags) == 2

    assert run() and not (tmp_path / "recheck.html").exists()
    assert "oracle.assert_not_wrong(" in test.read_text() and "its owner" in test.read_text()


def test_a_routine_that_always_declines_in_new_words_fails_and_ends(tmp_path):
    campaign = fuzz(f"{FAULTS}:babbling", examples=30, size=1, folder=tmp_path)
    assert not campaign and (campaign.flagged, campaign.wrong) == (30, 0)
    assert [flag.count for flag in campaign.flags] == [1] * MOST_GROUPS["flagged"]
    page = (tmp_path / "report.html").read_text()
    assert "no answer was graded right" in page and "20 more flagged examples" in page


def test_kinds_of_failure_are_bounded_too(tmp_path):
    campaign = fuzz(f"{FAULTS}:ever_new_errors", examples=25, size=1, folder=tmp_path)
    assert (campaign.wrong, len(campaign.failures)) == (25, MOST_GROUPS["wrong"])
