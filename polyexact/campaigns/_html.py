"""A campaign's summary as one page with no script and nothing to fetch. Every text passes through `_safe`."""

from html import escape
from urllib.parse import quote

from polyexact.campaigns import _text
from polyexact.campaigns._charts import COLOURS, charts
from polyexact.campaigns._folder import SHELVES, beside
from polyexact.campaigns._sandbox import Message, printable

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #1c2530; }
h1 { font-size: 1.5rem; margin-bottom: 0; } h2 { margin: 2rem 0 0.5rem; } h3 { margin: 0; }
h1, h3, p, li { overflow-wrap: anywhere; } p { margin: 0.5rem 0; } a { color: #1d6680; }
.note, figcaption { color: #566270; font-size: 0.9rem; } figcaption b { color: #1c2530; }
ul.note { padding-left: 1.1rem; margin: 0.5rem 0; }
.outcome { padding: 0.6rem 1rem; margin: 1rem 0 0.5rem; font-weight: 600; background: #fbeae9; color: #8f211c; }
.outcome.passed { background: #e6f2f6; color: #1d6680; }
.counts span { display: inline-block; margin-right: 1.6rem; } .counts b { font-size: 1.8rem; }
.grid, .sides { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(24rem, 100%), 1fr)); }
.grid { gap: 1rem 2rem; }
.sides { grid-template-columns: repeat(auto-fit, minmax(min(17rem, 100%), 1fr)); gap: 0.5rem 1rem; margin: 0.5rem 0; }
figure { margin: 0; min-width: 0; } svg { width: 100%; font-size: 11px; } svg text { fill: #566270; }
pre { background: #f3f5f7; padding: 0.6rem 0.7rem; overflow: auto; margin: 0; max-height: 20rem; font-size: 0.85rem; }
pre.line { white-space: pre-wrap; overflow-wrap: anywhere; }
section { border-left: 4px solid; padding-left: 1rem; margin: 1rem 0 2rem; } summary { cursor: pointer; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { text-align: right; padding: 0.2rem 0.4rem; border-bottom: 1px solid #e3e7eb; }
th:first-child { text-align: left; padding-left: 0; } tbody th { font-weight: normal; } td.none { color: #9aa5b1; }
.share { width: 40%; padding: 0 0 0 1.5rem; } .share div { display: flex; height: 0.7rem; }
.share i { min-width: 2px; } @media (max-width: 36rem) { .share { display: none; } }
"""
_MOST_CHARACTERS = 200_000  # of one block of text; a browser takes long over more


def _safe(text: object) -> str:
    return "\n".join(escape(printable(line)) for line in str(text).split("\n"))


def _block(text: str) -> str:
    """The rows of a matrix keep their alignment and scroll. A single line wraps."""
    text = text.rstrip("\n")
    shown = text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + " ...\n(cut short; see the files)"
    return f"<pre>{_safe(shown)}</pre>" if "\n" in text else f"<pre class=line>{_safe(shown)}</pre>"


def _figure(caption: str, text: str) -> str:
    return f"<figure><figcaption>{_safe(caption)}</figcaption>{_block(text)}</figure>"


def _link(file: str) -> str:
    return f'<a href="{quote(file, errors="replace")}">{_safe(file)}</a>'


def _finding(title: str, caption: str, case: Message) -> str:
    sides = "".join(_figure(label, text) for label, text in _text.sides(case))
    unsteady = "" if case.get("steady", True) else f"<p class=note>{_text.UNSTEADY}</p>"
    return (
        f'<section style="border-color:{COLOURS[case["status"]]}"><h3>{_safe(title)}</h3>'
        f"<p>{_safe(_text.why(case))}</p>{unsteady}{_figure(caption, case['shown'])}<div class=sides>{sides}</div>"
        f"<details><summary class=note>The exact answer, proven</summary>{_block(case['truth'])}</details>"
        f"<p class=note>Saved as {_link(case['file'])}, with the test {_link(beside(case['file'], 'test_{}.py'))}</p>"
        "</section>"
    )


def _groups(summary: Message, status: str) -> str:
    shelf, has_families = SHELVES[status], len(summary["by_family"]) > 1
    parts = []
    for case in summary[shelf]:
        caption = "The smallest input found" + f", shrunk from the family {case['family']}" * has_families
        parts.append(_finding(_text.heading(case), caption, case))
    if rest := _text.ungrouped(summary, status):
        parts.append(f"<p>{rest}</p>")
    return f"<h2>{shelf.capitalize()}</h2>{''.join(parts)}" if parts else ""


def _statuses(summary: Message) -> list[str]:
    return [status for status in COLOURS if status != "skipped" or summary[status]]


def _families(summary: Message) -> str:
    if not summary["by_family"]:
        return ""
    statuses, rows = _statuses(summary), []
    for family, counts in summary["by_family"].items():
        numbers = {status: counts.get(status, 0) for status in statuses}
        cells = "".join(f"<td{' class=none' * (not number)}>{number:,}</td>" for number in numbers.values())
        bar = "".join(f'<i style="flex:{n};background:{COLOURS[status]}"></i>' for status, n in numbers.items() if n)
        rows.append(f"<tr><th>{_safe(family)}</th>{cells}<td class=share><div>{bar}</div></td></tr>")
    head = "".join(f"<th>{status.capitalize()}</th>" for status in statuses)
    return (
        f"<h2>Verdicts by family</h2><table><thead><tr><th>Family</th>{head}<th class=share></th></tr></thead>"
        f"<tbody>{''.join(rows)}</tbody></table>"
    )


def _page(summary: Message, title: str, outcome: str, notes: list[str], body: str) -> str:
    dials = {name: value for name, value in summary["dials"].items() if value}
    data = dials.pop("data", "integer")
    facts = [
        f"{summary['examples']:,} {'plants' if summary['plants'] else 'matrices'}",
        f"seed {summary['seed']}",
        f"{data} data",
        ", ".join(name if value is True else f"{name} {value}" for name, value in dials.items()),
        f"tolerance {summary['tolerance']:g}",
        *["strict"] * summary["strict"],
    ]
    counts = "".join(
        f'<span><b style="color:{COLOURS[status]}">{summary[status]:,}</b> {status}</span>'
        for status in _statuses(summary)
    )
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{_safe(title)}</title><style>{_STYLE}</style>
<h1>{_safe(title)}</h1><p class=note>{_safe("; ".join(facts))}</p>
<p class="outcome{" passed" * summary["passed"]}">{_safe(outcome)}</p><p class=counts>{counts}</p>
<ul class=note>{"".join(f"<li>{_safe(note)}</li>" for note in notes)}</ul>
{body}
</html>
"""


def campaign_page(summary: Message) -> str:
    body = _groups(summary, "wrong") + _groups(summary, "flagged") + _families(summary)
    if figures := charts(summary):
        body += f"<h2>Sizes, conditioning and errors</h2><div class=grid>{figures}</div>"
    title = f"{summary['target']} on the task {summary['task']}"
    return _page(summary, title, _text.outcome(summary), _text.notes(summary), body)


def recheck_page(summary: Message) -> str:
    remaining = summary["failures"] + summary["flags"]
    body = "".join(_finding(_text.rechecked(case), "The saved input", case) for case in remaining)
    body += "".join(f"<p>{_safe(_text.rechecked(case))}</p>" for case in summary["mended"])
    title = f"Recheck of {summary['target']} on the task {summary['task']}"
    return _page(summary, title, _text.recheck_outcome(summary), [_text.RECHECK_SCOPE], body)
