"""A file holds what it held before or all of what is written, whenever the writing stops."""

import os
import resource
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from click.testing import CliRunner

import polyexact as px
from polyexact.cli._main import polyexact

ROOM = 4096
LONG = f"[s + {'7' * ROOM}]"


def by_command(path):
    result = CliRunner().invoke(polyexact, ["hermite", LONG, "-o", str(path)], catch_exceptions=False)
    if result.exit_code:
        raise px.InputError(result.stderr)


def by_plot(path):
    pytest.importorskip("matplotlib")
    px.plot("[s + 1]", path)


WRITERS = {
    "write": lambda path: px.write(LONG, path),
    "proof": lambda path: px.write(px.det(LONG), path, proof=True),
    "command": by_command,
    "plot": by_plot,
}


@contextmanager
def full_disk():
    """The system itself refuses to let a file grow."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (ROOM, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("name", WRITERS)
def test_a_reader_and_a_full_disk_see_the_old_file_whole(name, tmp_path):
    (path := tmp_path / "result").write_text("before")
    with path.open() as reader:
        WRITERS[name](path)
        assert reader.read() == "before" and path.stat().st_size > ROOM
    path.write_text("before")
    with pytest.raises(px.InputError, match="cannot write"), full_disk():
        WRITERS[name](path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "before"


def test_a_full_disk_leaves_no_new_file(tmp_path):
    with pytest.raises(px.InputError, match="cannot write"), full_disk():
        px.write(LONG, tmp_path / "result")
    assert not list(tmp_path.iterdir())


def test_the_content_is_on_the_disk_before_it_gets_its_name(tmp_path, monkeypatch):
    path, synced = tmp_path / "result", []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file).st_size, path.exists())))
    px.write("[s]", path)
    assert synced == [(path.stat().st_size, False)]


def test_a_link_and_the_permissions_stay(tmp_path):
    (target := tmp_path / "target").write_text("before")
    target.chmod(0o640)
    (link := tmp_path / "link").symlink_to(target)
    px.write("[s]", link)
    assert link.is_symlink() and target.read_text() == "[s]\n" and target.stat().st_mode & 0o777 == 0o640


def command_after(preparation, path):
    script = f"import os, resource, signal\nfrom polyexact.cli._main import main\n{preparation}\nmain()"
    return subprocess.run([sys.executable, "-B", "-c", script, "hermite", LONG, "-o", path], capture_output=True)


def test_a_process_that_is_killed_halfway(tmp_path):
    (path := tmp_path / "result").write_text("before")
    limits = (
        f"resource.setrlimit(resource.RLIMIT_CORE, (0, 0)); resource.setrlimit(resource.RLIMIT_FSIZE, ({ROOM}, {ROOM}))"
    )
    done = command_after(f"signal.signal(signal.SIGXFSZ, signal.SIG_DFL); {limits}", path)
    assert done.returncode == -signal.SIGXFSZ and path.read_text() == "before"


def test_ctrl_c_removes_the_draft(tmp_path):
    (path := tmp_path / "result").write_text("before")
    done = command_after("os.fsync = lambda _: signal.raise_signal(signal.SIGINT)", path)
    assert done.returncode and list(tmp_path.iterdir()) == [path] and path.read_text() == "before"
