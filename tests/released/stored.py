"""What each release stored. Archives keep it from pytest, ruff and the conversion of line ends."""

import gzip
import io
import json
import tarfile
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/interface.json"))


def snapshot(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text(encoding="utf-8"))


@cache
def archive(release, name):
    """The bytes of each file, by its relative path."""
    with tarfile.open(HERE / release / f"{name}.tar.gz") as tar:
        return {member.name: tar.extractfile(member).read() for member in tar}


def unpack(files, folder):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def files_under(folder):
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def save_snapshot(path, entries):
    """One entry on each line, so that two releases can be compared with diff."""
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in sorted(entries.items()))
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def save_archive(path, files):
    """Without times and owners."""
    with gzip.GzipFile(path, "wb", mtime=0) as packed, tarfile.open(fileobj=packed, mode="w") as tar:
        for name, data in sorted(files.items()):
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
