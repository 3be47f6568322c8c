"""What a person reads: the terminal, the page and the generated test."""

import ast
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from polyexact.campaigns._findings import _test
from polyexact.campaigns._html import campaign_page
from polyexact.campaigns._records import new_round
from polyexact.campaigns._running import sandbox_setup
from polyexact.campaigns._tally import Tally
from polyexact.campaigns._text import campaign_text, shortfall
from polyexact.cli._main import polyexact

MARKUP = '<script>alert("x")</script> \x1b[31m """ {0}\rimport os\nimport sys \ud800'


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("found")
    arguments = "fuzz tests.oracle.faults:rank_at_one_point --task rank --examples 50 --seed 0 --timeout 240 -o"
    return CliRunner().invoke(polyexact, [*arguments.split(), str(folder)]), folder


@pytest.fixture
def summary(run):
    return json.loads((run[1] / "summary.json").read_text())


def test_a_failure_shows_the_answer_beside_the_truth(run, summary):
    result, folder = run
    (case,) = summary["failures"]
    assert result.exit_code == 1 and "0" in case["returned"] and "1" in case["expected"]
    for name in ("report.html", "failures/test_rank_1.py", None):
        text = result.stdout if name is None else (folder / name).read_text()
        places = ("The routine returned", case["returned"], "The truth is", case["expected"])
        for words in places:
            _, found, text = text.partition(words)
            assert found


def test_the_default_data_says_that_there_is_more(run, summary):
    assert "--data realistic" in run[0].stdout and "--data realistic" in campaign_page(summary)
    assert summary["by_family"] == {"integer": {name: summary[name] for name in ("right", "flagged", "wrong")}}
    summary["dials"]["data"] = "all"
    assert "--data realistic" not in campaign_text(summary, Path()) + campaign_page(summary)


def test_text_from_the_target_stays_text_everywhere(summary):
    case = summary["failures"][0]
    case |= dict.fromkeys(("kind", "reason", "returned", "expected", "shown", "truth", "family"), MARKUP)
    summary |= {"target": MARKUP, "by_family": dict.fromkeys((MARKUP, "other"), summary["well_conditioned"])}
    page, text = campaign_page(summary), campaign_text(summary, Path())
    setup = sandbox_setup("mine:rank", task="rank", tolerance=1e-8, timeout=5.0, memory=2048)
    test = _test(case, Path(case["file"]), setup, strict=False)
    assert "<script" not in page and all(c.isprintable() or c == "\n" for c in page + text + test)
    imports = [node.names[0].name for node in ast.parse(test).body if isinstance(node, ast.Import)]
    assert imports == ["polyexact"]


def test_a_long_input_is_cut_in_the_terminal_and_whole_on_the_page(summary):
    summary["failures"][0]["shown"] = shown = "\n".join(["0.12345, " * 40] * 40)
    lines = campaign_text(summary, Path("found")).splitlines()
    assert len(lines) < 30 and max(map(len, lines)) <= 120
    assert f"(cut short; see {Path('found/failures/rank_1.json')})" in lines
    assert shown in campaign_page(summary)


def test_examples_that_the_oracle_skipped_are_never_right(summary):
    tally = Tally([])
    tally.add(new_round(0, 1) | {"rows": [["skipped", "", 40, 3, 0.0, "filter", ""]] * 2}, 0)
    skipped = summary | tally.summary([]) | {"this_run": summary["this_run"]}
    assert (skipped["examples"], skipped["right"]) == (2, 0) and "no answer was graded right" in shortfall(skipped)
    assert "0 wrong, 2 skipped" in campaign_text(skipped, Path()) and "Skipped" in campaign_page(skipped)
