"""The saved findings of a campaign, run on its target after an edit. The campaign's own files stay as they are."""

from contextlib import closing
from dataclasses import asdict

from polyexact._progress import report
from polyexact.campaigns._findings import described, saved_findings
from polyexact.campaigns._folder import SHELVES, Folder, remove, write_json
from polyexact.campaigns._html import recheck_page
from polyexact.campaigns._lock import locked
from polyexact.campaigns._records import STATUSES
from polyexact.campaigns._replay import request_of
from polyexact.campaigns._resuming import require_same, stored_settings
from polyexact.campaigns._running import Target, sandbox_setup
from polyexact.campaigns._sandbox import Message, Sandbox
from polyexact.errors import InputError
from polyexact.io._decoding import write_atomically
from polyexact.oracle._planting import Dials

_TRIES_IF_UNSTEADY = 20


def recheck_findings(target: Target, store: Folder, given: Message, strict: bool) -> Message:
    """What recheck.json holds. The settings are the stored ones, with which those ``given`` must agree."""
    if not store.holds_campaign:
        raise InputError(f"{store.path} holds no campaign to recheck")
    with locked(store.path):
        stored = stored_settings(store)
        require_same(store, stored, given)
        strict = strict or stored["strict"]
        findings = [case for case in saved_findings(store, stored["task"]) if strict or case["status"] == "wrong"]
        if not findings:
            raise InputError(f"{store.path} holds no saved failure{' or flag' * strict} to recheck")
        for file in ("recheck.json", "recheck.html"):
            remove(store.path / file)
        settings = {name: stored[name] for name in ("task", "plants", "tolerance", "timeout", "memory")}
        setup = sandbox_setup(target, dials=asdict(Dials(**stored["dials"])), **settings)
        with closing(Sandbox(setup)) as sandbox:
            cases = [_rechecked(case, sandbox, strict) for case in findings]

        remaining = [case for case in cases if not case["mended"]]
        summary = {"target": setup["target"], "seed": stored["seed"], **settings, "dials": stored["dials"]}
        summary |= {"strict": strict, "passed": not remaining, "examples": len(cases)}
        summary |= {status: sum(case["status"] == status for case in cases) for status in STATUSES}
        summary |= {shelf: [case for case in remaining if case["was"] == was] for was, shelf in SHELVES.items()}
        summary["mended"] = [case for case in cases if case["mended"]]
        write_json(store.path / "recheck.json", summary)
        write_atomically(store.path / "recheck.html", recheck_page(summary).encode())
    return summary


def _rechecked(saved: Message, sandbox: Sandbox, strict: bool) -> Message:
    """It is mended if its generated test would pass. One that came and went must pass many times."""
    report(f"rechecking {saved['file']}")
    passing = ("right",) if strict else ("right", "flagged")
    for _ in range(1 if saved["steady"] else _TRIES_IF_UNSTEADY):
        found = sandbox.examine(request_of(saved))
        if found["status"] not in passing:
            break
    origin = {"was": saved["status"], "kind": saved["kind"], "file": saved["file"], "count": 1}
    return described(found, sandbox) | origin | {"mended": found["status"] in passing}
