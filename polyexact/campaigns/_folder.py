"""A campaign's folder. Every file is written atomically, so a campaign that is killed leaves a whole one.

campaign.json     the settings
rounds/N.json     the verdicts of one round
failures/         for each kind: NAME.json (the matrix), NAME.truth.txt, NAME.case.json and test_NAME.py
summary.json, report.html
"""

import json
import os
import re
from pathlib import Path
from typing import Any

from polyexact.campaigns._sandbox import Message
from polyexact.errors import InputError
from polyexact.io._decoding import decode, read_bytes, write_atomically
from polyexact.io._files import write
from polyexact.oracle._truth import truth
from polyexact.values._arguments import parse

FORMAT_VERSION = 1

_TEST = '''"""A failure that `polyexact fuzz` found and shrank. The exact answer is in {name}.truth.txt."""

from pathlib import Path

import polyexact as px
from polyexact import oracle

HERE = Path(__file__).parent
{target}


def test_{name}(monkeypatch):
    monkeypatch.syspath_prepend(HERE / {directory!r})
    source = px.read(HERE / "{name}.json")
    oracle.assert_not_wrong(TARGET, {task!r}, source, {options})
'''


def write_json(path: Path, document: Message, indent: int | None = 1) -> None:
    write_atomically(path, json.dumps({"format_version": FORMAT_VERSION, **document}, indent=indent).encode() + b"\n")


def read_json(path: Path, *keys: str) -> Message | None:
    if not path.exists():
        return None
    try:
        document = json.loads(decode(read_bytes(path)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}); remove it to have it made again") from None
    if not isinstance(document, dict) or not {"format_version", *keys} <= document.keys():
        raise InputError(f"{path} is not a file of a campaign")
    if (version := document.pop("format_version")) != FORMAT_VERSION:
        raise InputError(f"{path} has the format version {version}, and this polyexact reads {FORMAT_VERSION}")
    return document


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None


def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:40]


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def open(self, settings: Message) -> Message:
        """The stored settings, which must agree with those that are not None here."""
        stored = read_json(self.path / "campaign.json", *settings)
        if stored is None:
            if self.path.is_dir() and any(not name.startswith(".") for name in os.listdir(self.path)):
                raise InputError(f"{self.path} is not empty and holds no campaign")
            stored = settings | {
                "seed": int.from_bytes(os.urandom(4)) if settings["seed"] is None else settings["seed"]
            }
            make_folder(self.path)
            write_json(self.path / "campaign.json", stored)
        for name, value in settings.items():
            if value is not None and value != stored[name]:
                change = (
                    "the target's file has changed"
                    if name == "digest"
                    else f"its {name} is {stored[name]}, not {value}"
                )
                raise InputError(f"{self.path} holds another campaign: {change}; choose a new folder")
        make_folder(self.path / "rounds")
        return stored

    def round(self, index: int) -> Message | None:
        return read_json(
            self.path / "rounds" / f"{index:06}.json", "index", "rows", "failures", "target_seconds", "flag", "worst"
        )

    def save_round(self, found: Message) -> None:
        write_json(self.path / "rounds" / f"{found['index']:06}.json", found, None)

    def failure(self, name: str) -> Message | None:
        return read_json(self.path / "failures" / f"{name}.case.json", "kind", "reason", "input", "truth")

    def save_failure(self, name: str, case: Message, setup: Message) -> Message:
        make_folder(folder := self.path / "failures")
        value = parse(case["input"])
        write(value, folder / f"{name}.json")
        options = ", ".join(f"{key}={setup[key]!r}" for key in ("tolerance", "timeout", "memory"))
        if case["intended"] is not None:
            write(parse(case["intended"]), folder / f"{name}.intended.json")
            options += f', intended=px.read(HERE / "{name}.intended.json")'
        answer = truth(setup["task"], value, prove=True).render()
        write_atomically(folder / f"{name}.truth.txt", answer.encode())
        target = f"TARGET = {setup['target']!r}" + "  # not importable: put the function here" * bool(setup["pickled"])
        directory = os.path.relpath(setup["directories"][0], folder)
        test = _TEST.format(name=name, target=target, directory=directory, task=setup["task"], options=options)
        write_atomically(folder / f"test_{name}.py", test.encode())
        record: dict[str, Any] = {key: case[key] for key in ("kind", "reason", "input", "intended")} | {"truth": answer}
        write_json(folder / f"{name}.case.json", record)  # last, since it marks the failure as done
        return record
