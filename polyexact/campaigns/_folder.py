"""A campaign's folder. Every file is written atomically, so a campaign that is killed leaves a whole one.

campaign.json       the settings, and digests of the target's code
rounds/N.json       the verdicts of one round
failures/, flags/   for each group: NAME.json (the input), NAME.truth.txt, NAME.case.json and test_NAME.py
earlier/N/          the files of grading N that a later grading replaced
summary.json, report.html, recheck.json, recheck.html
"""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from polyexact.campaigns._records import FINDINGS, ROUNDS, SETTINGS, fits, new_round
from polyexact.campaigns._sandbox import Message
from polyexact.errors import InputError
from polyexact.io._decoding import decode, read_bytes, write_atomically

SHELVES = {"wrong": "failures", "flagged": "flags"}
_CAMPAIGN_FORMAT = 2  # of the settings, rounds and cases. Summaries and batches have only ever gained fields.
_MADE_AGAIN = "remove it to have it made again"


def write_json(path: Path, document: Message, indent: int | None = 1, version: int = 1) -> None:
    write_atomically(path, json.dumps({"format_version": version, **document}, indent=indent).encode() + b"\n")


def read_json(path: Path, *keys: str) -> Message | None:
    return _read(path, {1: dict.fromkeys(keys, object)}, _MADE_AGAIN)[1] if path.exists() else None


def _read(path: Path, shapes: Mapping[int, Message], remedy: str) -> tuple[int, Message]:
    """The version of the format, and the document, which has the shape of that version."""
    data = read_bytes(path)
    try:
        document = json.loads(decode(data))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}); {remedy}") from None
    if not fits(document, {"format_version": int}):
        raise InputError(f"{path} is not a file of a campaign")
    if (version := document.pop("format_version")) not in shapes:
        raise InputError(f"{path} has the format version {version}, and this polyexact reads up to {max(shapes)}")
    for name, shape in shapes[version].items():
        if not fits(document, {name: shape}):
            raise InputError(f"{path} is damaged (its field {name!r} is missing or malformed); {remedy}")
    return version, document


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot remove {path}: {error.strerror}") from None


def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:40]


def new_folder(target: str, task: str) -> Path:
    """It is made at once, so that two campaigns that start together cannot choose the same."""
    number = 1
    while True:
        path = Path(f"fuzz-{slug(target)}-{task}-{number}")
        try:
            path.mkdir()
        except FileExistsError:
            number += 1
        except OSError as error:
            raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
        else:
            return path


class Folder:
    """It reads every version of the format, and hands out records of the latest."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @property
    def holds_campaign(self) -> bool:
        return os.path.exists(self.path / "campaign.json")

    def make(self) -> None:
        make_folder(self.path)
        # A campaign that starts beside this one writes its settings before any other file.
        if any(not name.startswith(".") for name in os.listdir(self.path)) and not self.holds_campaign:
            raise InputError(f"{self.path} is not empty and holds no campaign")

    def settings(self) -> Message:
        version, stored = _read(self.path / "campaign.json", SETTINGS, "restore it, or choose a new folder")
        return stored | {"graders": 1, "grading": 1, "sources": {}} if version == 1 else stored

    def save_settings(self, settings: Message) -> None:
        write_json(self.path / "campaign.json", settings, version=_CAMPAIGN_FORMAT)

    def keep(self, file: str, grading: int) -> None:
        """Copy a file that is about to be replaced. The first copy stays."""
        copy = self.path / "earlier" / str(grading) / file
        if (self.path / file).exists() and not copy.exists():
            make_folder(copy.parent)
            write_atomically(copy, read_bytes(self.path / file))

    def count_rounds(self) -> int:
        """One more than the index of the last. A run that was killed may have left gaps."""
        names = (path.stem for path in self.path.glob("rounds/*.json"))
        return max((int(name) + 1 for name in names if name.isdecimal()), default=0)

    def round(self, index: int, grading: int) -> Message | None:
        """A round of an earlier grading comes with its examples, and without its verdicts."""
        path = self.path / _round_file(index)
        if not path.exists():
            return None
        version, stored = _read(path, ROUNDS, _MADE_AGAIN)
        if stored["index"] != index:
            raise InputError(f"{path} is damaged (it holds the round {stored['index']}); {_MADE_AGAIN}")
        statuses = [row[0] for row in stored["rows"]]
        if version == 1:
            return new_round(index, grading) | {"earlier": statuses, "replaces": 1, "untraced": stored}
        if not all(position.isdecimal() for position in stored["bases"]):
            raise InputError(f"{path} is damaged (its field 'bases' is malformed); {_MADE_AGAIN}")
        if stored["grading"] == grading:
            return stored
        earlier = statuses + stored["earlier"][len(statuses) :]
        return new_round(index, grading) | {"earlier": earlier, "replaces": stored["grading"], "bases": stored["bases"]}

    def save_round(self, found: Message) -> None:
        file = _round_file(found["index"])
        if "replaces" in found:
            self.keep(file, found.pop("replaces"))
        make_folder(self.path / "rounds")
        write_json(self.path / file, found, None, _CAMPAIGN_FORMAT)

    def findings(self) -> Iterator[Message]:
        """The saved failures and then the flags, in the order in which they were found. ``file`` is the input's."""
        for shelf in SHELVES.values():
            for path in sorted(self.path.glob(f"{shelf}/*.case.json"), key=lambda path: (number_in(path.name), path)):
                version, stored = _read(path, FINDINGS, _MADE_AGAIN)
                if version == 1:
                    stored |= {"status": "wrong", "grading": 1, "steady": True, "retired": False}
                if SHELVES.get(stored["status"]) != shelf:
                    raise InputError(f"{path} is damaged (its status is {stored['status']}); {_MADE_AGAIN}")
                yield stored | {"file": f"{shelf}/{path.name.removesuffix('.case.json')}.json"}

    def save_finding(self, finding: Message) -> None:
        record = {name: value for name, value in finding.items() if name != "file"}
        write_json(self.path / beside(finding["file"], "{}.case.json"), record, version=_CAMPAIGN_FORMAT)


def _round_file(index: int) -> str:
    return f"rounds/{index:06}.json"


def number_in(file: str) -> int:
    """The number with which the name of a finding ends."""
    match = re.search(r"_(\d+)\.", file)
    return int(match[1]) if match else 0


def beside(file: str, pattern: str) -> str:
    """Another file of the same finding, as ``test_{}.py`` gives ``failures/test_rank_1.py``."""
    shelf, _, name = file.removesuffix(".json").partition("/")
    return f"{shelf}/{pattern.format(name)}"
