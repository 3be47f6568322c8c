"""A campaign's summary in words: the sentences of every report, and the text for a terminal."""

from pathlib import Path

from polyexact.campaigns._folder import SHELVES, beside
from polyexact.campaigns._records import STATUSES
from polyexact.campaigns._sandbox import Message, printable

_MOST_LINES, _MOST_COLUMNS = 12, 116
UNSTEADY = "This input does not get the same verdict every time."
RECHECK_SCOPE = "Only the saved inputs were run. To test the target as it is now, start a campaign in a new folder."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _are(number: int) -> str:
    return "is" if number == 1 else "are"


def verdict_counts(counts: Message) -> str:
    shown = [status for status in STATUSES if status != "skipped" or counts.get(status)]
    return ", ".join(f"{counts[status]:,} {status}" for status in shown)


def shortfall(summary: Message) -> str:
    """Why the campaign does not pass, or nothing if it does."""
    if summary["wrong"]:
        return f"the routine was wrong on {counted(summary['wrong'], 'example')}"
    if summary["failures"]:
        return "the routine is still wrong on a saved input"
    if not summary["this_run"]["finished"]:
        return "the run did not reach its end"
    if not summary["right"]:
        return "no answer was graded right, so nothing was tested"
    if summary["strict"] and summary["flagged"]:
        return f"the campaign is strict, and the routine warned or declined on {counted(summary['flagged'], 'example')}"
    if summary["strict"] and summary["flags"]:
        return "the campaign is strict, and the routine still warns or declines on a saved input"
    return ""


def outcome(summary: Message) -> str:
    if not summary["passed"]:
        return f"Failed: {shortfall(summary)}."
    return "Passed: no answer was wrong" + (" without a warning." if summary["flagged"] else ".")


def recheck_outcome(summary: Message) -> str:
    total, mended = summary["examples"], len(summary["mended"])
    left = total - mended
    return (
        f"Rechecked {counted(total, 'saved input')}: {mended:,} {_are(mended)} mended, "
        f"and {left:,} remain{'s' * (left == 1)}."
    )


def rechecked(case: Message) -> str:
    now = {"skipped": "too slow for the oracle to grade"}.get(case["status"], case["status"])
    history = f"is still {now}" if case["was"] == case["status"] else f"was {case['was']} and is now {now}"
    return f"{'Mended' if case['mended'] else 'Remains'}: {case['file']} {history}."


def notes(summary: Message) -> list[str]:
    """Where the verdicts come from, and what they leave out."""
    run, regrading = summary["this_run"], summary["regrading"]
    found = [] if run["finished"] else ["The run ended early. The same command with this --folder goes on from here."]
    if run["old"]:
        age = f"{counted(run['old'], 'example')} {_are(run['old'])} old and {run['new']:,} {_are(run['new'])} new."
        replayed = f" A replay of {run['replayed']:,} of the old found no changed verdict." if run["replayed"] else ""
        found.append(age + replayed * (not run["regraded"]))
    if run["regraded"]:
        found.append(
            f"The graders or the digits of the answers have changed, so {counted(regrading['done'], 'stored example')} "
            f"{'was' if regrading['done'] == 1 else 'were'} graded again: "
            f"{counted(regrading['changed'], 'verdict')} changed. The replaced files are in earlier/."
        )
    if waiting := regrading["awaiting"]:
        found.append(
            f"{counted(waiting, 'stored example')} {_are(waiting)} yet to be graded again and {_are(waiting)} not "
            "counted. The same command goes on from here."
        )
    if summary["skipped"]:
        found.append(f"The oracle could not grade {counted(summary['skipped'], 'example')} within its own limit.")
    if summary["dials"].get("data", "integer") == "integer":
        found.append("This campaign used only small integer matrices. --data realistic (or all) has more.")
    return found


def heading(case: Message) -> str:
    examples = counted(case["count"], "example") if case["count"] else "a saved input"
    return f"Wrong on {examples} ({case['kind']})" if case["status"] == "wrong" else f"Flagged on {examples}"


def ungrouped(summary: Message, status: str) -> str:
    rest = summary[status] - sum(case["count"] for case in summary[SHELVES[status]])
    return f"{counted(rest, f'more {status} example')} {_are(rest)} in groups that were not shrunk." if rest else ""


def sides(case: Message) -> list[tuple[str, str]]:
    """The answer and the truth, each under its label."""
    pairs = [
        ("The routine returned", case["returned"] or "nothing"),
        ("The truth is", case["expected"] or "not known: it took the oracle too long"),
    ]
    if case["expected_if_intended"]:
        pairs.append(("The truth for the intended input is", case["expected_if_intended"]))
    return pairs


def why(case: Message) -> str:
    label = {"wrong": "Why it is wrong", "flagged": "Why it is flagged"}.get(case["status"], "Why it has no verdict")
    return f"{label}: {case['reason']}"


def cut(text: str, file: object) -> list[str]:
    """Its lines, safe for a terminal or a comment, as far as they fit on a screen."""
    lines = [printable(line) for line in text.rstrip("\n").split("\n")]
    shown = [line if len(line) <= _MOST_COLUMNS else line[: _MOST_COLUMNS - 4] + " ..." for line in lines[:_MOST_LINES]]
    return shown if shown == lines else [*shown, printable(f"(cut short; see {file})")]


def comparison(case: Message, record: object = None) -> list[str]:
    """The answer beside the truth, and the reason for the verdict. ``record`` is the file that holds them whole."""
    record = record or Path(beside(case["file"], "{}.case.json")).name
    lines = []
    for label, text in sides(case):
        block = cut(text, record)
        lines += [f"{label}: {block[0]}"] if len(block) == 1 else [f"{label}:", *block]
    return [*lines, printable(why(case))]


def _finding(title: str, case: Message, folder: Path, record: Path) -> list[str]:
    path = folder / case["file"]
    return [
        "",
        printable(title),
        *cut(case["shown"], path),
        *comparison(case, record),
        *([] if case.get("steady", True) else [UNSTEADY]),
        printable(f"Saved as {path}, with the test {folder / beside(case['file'], 'test_{}.py')}"),
    ]


def campaign_text(summary: Message, folder: Path) -> str:
    lines = [f"{counted(summary['examples'], 'example')}, seed {summary['seed']}: {verdict_counts(summary)}"]
    if len(families := summary["by_family"]) > 1:
        width = max(map(len, families))
        lines += [f"  {printable(name):{width}}  {verdict_counts(counts)}" for name, counts in families.items()]
    lines += notes(summary)
    for status, shelf in SHELVES.items():
        for case in summary[shelf]:
            record = folder / beside(case["file"], "{}.case.json")
            lines += _finding(f"{heading(case)}. The smallest input found is", case, folder, record)
        if rest := ungrouped(summary, status):
            lines += ["", rest]
    return "\n".join([*lines, "", outcome(summary), printable(f"Report: {folder / 'report.html'}")])


def recheck_text(summary: Message, folder: Path) -> str:
    lines = [recheck_outcome(summary), *(printable(rechecked(case)) for case in summary["mended"])]
    for case in summary["failures"] + summary["flags"]:
        lines += _finding(f"{rechecked(case)} The input is", case, folder, folder / "recheck.json")
    return "\n".join([*lines, "", RECHECK_SCOPE, printable(f"Report: {folder / 'recheck.html'}")])
