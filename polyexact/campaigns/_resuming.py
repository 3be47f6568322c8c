"""Opening a folder: a new campaign, or a stored one whose settings and target are still the same."""

import os
from dataclasses import asdict
from typing import NamedTuple

from polyexact.campaigns._findings import regraded, saved_findings, set_strictness
from polyexact.campaigns._folder import Folder, remove
from polyexact.campaigns._records import GRADERS
from polyexact.campaigns._replay import replay
from polyexact.campaigns._running import require_positive
from polyexact.campaigns._sandbox import Message, Sandbox, changed_sources, printable
from polyexact.errors import InputError
from polyexact.oracle._planting import Dials
from polyexact.oracle._ruler import check_tolerance

_MOST_NAMES = 3


class Opened(NamedTuple):
    """``settings`` is what campaign.json holds. ``replayed`` counts the stored examples that were run again."""

    settings: Message
    findings: list[Message]
    replayed: int = 0


def stored_settings(store: Folder) -> Message:
    """Its dials are as they were stored: one that is absent has its default."""
    stored: Message = {"strict": False} | store.settings()
    try:
        Dials(**stored["dials"])
        check_tolerance(stored["tolerance"])
        require_positive(timeout=stored["timeout"], memory=stored["memory"])
    except (TypeError, InputError) as error:
        raise InputError(f"{store.path / 'campaign.json'} is damaged ({error})") from None
    return stored


def require_same(store: Folder, stored: Message, wanted: Message) -> None:
    """``wanted`` names settings and dials."""
    held = stored | asdict(Dials(**stored["dials"]))
    for name, value in wanted.items():
        if value != held[name]:
            change = printable(f"its {name} is {held[name]}, not {value}")
            raise InputError(f"{store.path} holds another campaign: {change}; choose a new folder")


def open_campaign(store: Folder, wanted: Message, strict: bool, sandbox: Sandbox, on_cluster: bool) -> Opened:
    """Nothing is written to a folder that is refused. A seed of None is the stored one, or a new one."""
    if not store.holds_campaign:
        seed = int.from_bytes(os.urandom(4)) if wanted["seed"] is None else wanted["seed"]
        code = {"digest": sandbox.digest, "graders": GRADERS, "grading": 1, "sources": dict(sandbox.sources)}
        settings: Message = wanted | {"seed": seed, "strict": strict} | code
        store.save_settings(settings)
        return Opened(settings, [])

    stored = stored_settings(store)
    given = {name: value for name, value in wanted.items() if name != "dials" and value is not None}
    require_same(store, stored, given | wanted["dials"])
    findings = saved_findings(store, stored["task"])
    if change := _changed_code(stored, sandbox):
        raise _refusal(store, change, findings)

    regrade, replayed = stored["graders"] != GRADERS, 0
    if not regrade:
        replayed, change, drifted = replay(store, stored, findings, sandbox)
        if change:
            causes = "Its data, its environment or a program that it runs may have changed"
            raise _refusal(store, f"the target behaves differently ({printable(change)}). {causes}", findings)
        regrade = drifted and not on_cluster  # the workers' last digits need not be those of this machine

    settings = stored | {"strict": strict, "graders": GRADERS}
    settings["sources"] = sandbox.sources | stored["sources"]
    if regrade:
        for file in ("campaign.json", "summary.json", "report.html"):
            store.keep(file, stored["grading"])
        settings["grading"] += 1
    if strict != stored["strict"]:
        set_strictness(findings, store, strict)
    store.save_settings(settings)
    # A recheck was of another target, and the reports of the grading before no longer hold.
    for file in ["recheck.json", "recheck.html"] + ["summary.json", "report.html"] * regrade:
        remove(store.path / file)
    return Opened(settings, regraded(findings, store, settings["grading"], sandbox), replayed)


def _refusal(store: Folder, change: str, findings: list[Message]) -> InputError:
    advice = "Choose a new folder"
    if any(case["status"] == "wrong" for case in findings):
        advice += ", or add --recheck to run the saved failures on the target as it is now"
    return InputError(f"{store.path} holds another campaign: {change}. {advice}")


def _changed_code(stored: Message, sandbox: Sandbox) -> str:
    names = _listed(changed_sources(stored["sources"], sandbox))
    if stored["digest"] and stored["digest"] != sandbox.digest:
        return "the target's file has changed" + (f" ({names})" if names else "")
    return f"code that the target uses has changed ({names})" if names else ""


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return printable(", ".join(names[:_MOST_NAMES])) + more


def note_sources(sources: dict[str, str], store: Folder, settings: Message) -> None:
    """Store the digests of code that the target has loaded since. Call it before saving what that code answered."""
    known = settings["sources"]
    if changed := [name for name, digest in sources.items() if known.get(name, digest) != digest]:
        raise InputError(
            f"code that the target uses was edited during the campaign, or a worker has another copy of it "
            f"({_listed(changed)}). {store.path} keeps only the verdicts on the code that it began with"
        )
    if not sources.keys() <= known.keys():
        known.update(sources)
        store.save_settings(settings)
