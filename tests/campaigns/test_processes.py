"""Sandboxes: their limits, the processes that they leave, the code that they know, and clusters."""

import subprocess
import sys
import textwrap
import time
from concurrent.futures import Future
from contextlib import closing, suppress
from dataclasses import fields
from functools import partial
from pathlib import Path

import psutil
import pytest

import polyexact as px
from polyexact import oracle
from polyexact._progress import listening
from polyexact.campaigns import _cluster
from polyexact.campaigns._answers import answer_digest
from polyexact.campaigns._fingerprint import fingerprint
from polyexact.campaigns._running import completed, sandbox_setup, workers
from polyexact.campaigns._sandbox import Sandbox, changed_sources
from tests.campaigns.clusters import empty_cluster

PATIENCE = 240.0  # seconds; no test that passes waits for it
only_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits memory and adopts orphans")

FORKING = """
import multiprocessing, os, pathlib, time

def sign_in_and_sleep():
    pathlib.Path(f"{os.getpid()}.pid").touch()
    time.sleep(1000)

def f(P):
    if P[0, 0, 0] == 1:
        f.pool = multiprocessing.get_context("fork").Pool(2, sign_in_and_sleep)
        if os.fork() == 0:  # a daemon, which leaves its parent and its group
            os.setsid()
            os.fork() and os._exit(0)
            sign_in_and_sleep()
        while len(list(pathlib.Path().glob("*.pid"))) < 3:
            time.sleep(0.01)
    elif P[0, 0, 0] == 2:
        f.pool.apply(abs, [1])
    return 1
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sandbox_of(target, task="rank", **settings):
    usual = {"plants": False, "tolerance": 1e-8, "timeout": PATIENCE, "memory": 2048, "dials": {}}
    return closing(Sandbox(sandbox_setup(target, task=task, **usual | settings)))


def wait_for(condition):
    for _ in range(int(PATIENCE * 50)):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail(f"it did not happen in {PATIENCE} s")


def survivors():
    alive = []
    for path in Path().glob("*.pid"):
        with suppress(psutil.NoSuchProcess):
            alive += [path.stem] * (psutil.Process(int(path.stem)).status() != psutil.STATUS_ZOMBIE)
    return alive


@only_linux
def test_a_pool_neither_defeats_the_timeout_nor_survives():
    Path("forking.py").write_text(FORKING + "f(__import__('numpy').ones((1, 1, 1)))")
    with sandbox_of("forking:f", timeout=0.2) as sandbox:
        sandbox.start()
        assert len(survivors()) == 3
        case = sandbox.examine({"input": "[2]"})
        assert survivors() == []
    assert case["kind"] == "hang" and "forking.py line" in case["reason"]
    assert {field.name for field in fields(oracle.Verdict)} | {"answer_digest", "family", "input"} <= case.keys()


@only_linux
def test_nothing_survives_a_killed_parent():
    Path("forking.py").write_text(FORKING.replace("elif P[0, 0, 0] == 2", "if True"))
    script = f"from polyexact import oracle; oracle.check('forking:f', 'rank', '[1]', timeout={10 * PATIENCE})"
    with subprocess.Popen([sys.executable, "-c", script]) as parent:
        try:
            wait_for(lambda: len(survivors()) == 3)
        finally:
            parent.kill()
    wait_for(lambda: not survivors())
    assert len(list(Path().glob("*.pid"))) == 3


@only_linux
def test_work_that_is_too_much_for_the_oracle_is_skipped():
    Path("mine.py").write_text(
        textwrap.dedent("""
        import time
        import polyexact.campaigns._child as child

        def endless(*arguments, **options):
            time.sleep(1000)

        def greedy(*arguments):
            bytearray(2**40)

        child.example, child.truth, child.judged = endless, endless, greedy

        def f(P):
            return 1
        """)
    )
    with sandbox_of("mine:f") as sandbox:
        graded = sandbox.examine({"input": "[s]"})
        assert "1" in sandbox.expected("[s]")
        sandbox.setup["oracle_seconds"] = 0.05
        made = sandbox.examine({"seed": "1"})
    assert graded["reason"] == "the oracle could not grade the answer: it ran out of memory"
    assert made["reason"] == "the oracle could not make the example: it gave no answer in 0.05 s"
    assert made["status"] == graded["status"] == "skipped" and made.keys() == graded.keys()
    with pytest.raises(px.PolyexactError, match="could not grade"):
        oracle.check("mine:f", "rank", "[s]", timeout=PATIENCE)


@only_linux
def test_a_call_is_charged_only_for_its_own_memory():
    Path("mine.py").write_text("held = []\ndef f(P):\n    held.append(bytes(int(P[0, 0, 0]) * 2**20))\n    return 1")
    with sandbox_of("mine:f", memory=100) as sandbox:
        assert sandbox.truth("[s]")["proof"].endswith("verified: yes\n")
        assert [sandbox.examine({"input": size})["kind"] for size in ("70", "70", "200")] == ["", "", "memory"]


def test_sources_follow_lazy_imports_and_move_with_the_project(tmp_path, monkeypatch):
    files = {
        "mine.py": "import eager, json\ndef f(P):\n    import sys, parts.lazy\n    sys.path.append('far')\n"
        "    import hidden\n    return 1",
        **dict.fromkeys(["eager.py", "unused.py", "parts/lazy.py", "far/hidden.py"], "x = 1"),
    }
    for name, text in files.items():
        (path := Path("before", name)).parent.mkdir(exist_ok=True)
        path.write_text(text)
    monkeypatch.chdir("before")
    with sandbox_of("mine:f") as sandbox:
        sandbox.examine({"input": "[s]"})
    stored = sandbox.sources
    ours = {"module mine", "module eager", "module parts.lazy", "file far/hidden.py"}
    assert stored.keys() == ours | {"package numpy", "package scipy"}
    monkeypatch.chdir((tmp_path / "before").rename(tmp_path / "after"))
    with sandbox_of("mine:f") as sandbox:
        assert changed_sources(stored, sandbox) == []
        for name in ("unused.py", "parts/lazy.py"):
            Path(name).write_text("x = 2")
        Path("far/hidden.py").unlink()
        assert changed_sources(stored, sandbox) == ["file far/hidden.py", "module parts.lazy"]


def test_the_sources_of_a_command_are_its_program_and_its_files():
    Path("serve.py").write_text("input()")
    Path("table.txt").write_text("1")
    with sandbox_of(oracle.Command([sys.executable, "serve.py", "--table=table.txt", "word"])) as sandbox:
        sandbox.start()
        assert len(sandbox.sources) == 3
        Path("table.txt").write_text("2")
        assert changed_sources(sandbox.sources, sandbox) == ["file table.txt"]


FUNCTION = """
import functools, numpy
LIMIT = numpy.array([1e-8])
class Method:
    @staticmethod
    def run(P): return P in {"a", "b", "c"}
def helper(P): return helper(P) * 3
def make(scale): return lambda P, shift=4: helper(P) * scale + shift + LIMIT + Method().run(P)
f = functools.partial(make(5), shift=6)
"""


def fingerprint_of(text):
    exec(text, namespace := {"__name__": "__main__"})
    return fingerprint(namespace["f"])


@pytest.mark.parametrize("edit", ["1e-8 1e-9", '"a" "z"', "3 9", "4 9", "5 9", "6 9", "+ -"])
def test_a_fingerprint_sees_each_edit(edit):
    assert fingerprint_of(FUNCTION.replace(*edit.split())) != fingerprint_of(FUNCTION)


def test_a_fingerprint_is_the_same_in_another_process_and_place():
    script = f"\n\n{FUNCTION}\nfrom polyexact.campaigns._fingerprint import fingerprint\nprint(fingerprint(f))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == fingerprint_of(FUNCTION)


def test_the_digest_of_an_answer_follows_its_numbers():
    digest = partial(answer_digest, "column-reduction")
    R, U = px.PolyMatrix("[s]"), px.PolyMatrix("[1]")
    assert digest((R, U)) == digest((R.to_numpy(), U.to_numpy())) != digest((R, 2 * U))
    assert digest({"R": R, "U": U}) == digest(px.column_reduce(R)) != ""
    assert digest(None) == digest("text") == digest(object()) == ""


@pytest.fixture
def scheduler():
    with empty_cluster() as cluster:
        yield cluster


def run_one_task(cluster, tick=lambda: None):
    with workers({}, 1, cluster.scheduler_address) as pool:
        return list(completed(pool, abs, partial(next, iter([(-1,)]), None), tick))


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
class TestCluster:
    def test_no_workers(self, scheduler, monkeypatch):
        monkeypatch.setattr(_cluster, "_WORKER_SECONDS", 0)
        stages = []
        with listening(lambda stage, *_: stages.append(stage)), pytest.raises(px.PolyexactError, match="no worker"):
            run_one_task(scheduler)
        assert stages[0].startswith("waiting for a worker")

    def test_a_lost_scheduler(self, scheduler, monkeypatch, capfd):
        monkeypatch.setattr(_cluster, "_ANSWER_SECONDS", 2)
        with pytest.raises(px.PolyexactError, match="was lost"):
            run_one_task(scheduler, tick=scheduler.close)
        assert capfd.readouterr().err == ""

    def test_killed_workers(self, scheduler):
        from distributed import KilledWorker

        (future := Future()).set_exception(KilledWorker("task", None, 3))
        with workers({}, 1, scheduler.scheduler_address) as pool, pytest.raises(px.PolyexactError, match="died"):
            pool.result(future)
