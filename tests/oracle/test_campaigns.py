import json
import os
import shlex
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import polyexact as px
from benchmarks.families import baras
from benchmarks.targets import POLYFLOAT
from polyexact import oracle
from polyexact.campaigns import _rounds
from polyexact.cli._main import polyexact
from tests.campaigns.clusters import empty_cluster

FAULTS, ROOT = "tests.oracle.faults", Path(__file__).parents[2]
PATIENCE = 240  # seconds; no test that passes waits for it, so the speed of the machine decides nothing
fuzz = partial(oracle.fuzz, timeout=float(PATIENCE))


def wait_for(condition):
    for _ in range(PATIENCE * 50):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail(f"it did not happen in {PATIENCE} s")


@contextmanager
def gate(tmp_path, after):
    """A folder, and the environment in which `gated_rank` waits at it. No clock decides where a run stops."""
    (folder := tmp_path / "gate").mkdir()
    try:
        yield folder, os.environ | {"GATE": str(folder), "GATE_AFTER": str(after)}
    finally:
        shutil.rmtree(folder)


def outcome(campaign):
    return {key: value for key, value in campaign.summary.items() if key not in ("target_seconds", "this_run")}


@pytest.mark.parametrize(
    ("fault", "task", "kind", "entries"),
    [
        ("rank_at_one_point", "rank", "rank", 1),
        ("product_of_the_diagonal", "determinant", "error", 4),
        ("lost_multiplicity", "zeros", "missing zeros", 4),
        ("displaced_zeros", "zeros", "inaccurate zeros", 1),
        ("diagonal_as_poles", "poles", "inaccurate poles", 1),
        ("kernel_that_is_not_minimal", "kernel", "degrees", 1),
        ("one_kernel_vector_twice", "kernel", "dependent", 2),
        ("transform_that_is_not_unimodular", "triangular", "not unimodular", 1),
        ("euclid_in_floats", "triangular", "pivots", 6),
        ("hermite_without_reduction", "hermite", "error", 1),
        ("no_reduction", "column-reduction", "degrees", 2),
        ("identity_as_divisor", "divisor", "not greatest", 2),
        ("fraction_without_cancelling", "fraction", "not coprime", 1),
        ("controllable_order", "minimal-order", "order", 1),
        ("indices_all_zero", "structure", "right indices", 2),
    ],
)
def test_planted_faults_are_caught_and_shrunk(fault, task, kind, entries, tmp_path):
    campaign = fuzz(f"{FAULTS}:{fault}", task, examples=500 if "euclid" in fault else 150, seed=0, folder=tmp_path)
    (failure,) = [failure for failure in campaign.failures if failure.kind == kind]
    assert not campaign and px.read(failure.path) == failure.input
    assert np.prod(failure.input.shape) <= entries and getattr(failure.input, "order", 0) <= 2


@pytest.mark.parametrize("dials", [{"nearness": 40}, {"nearness": 20}, {"data": "realistic", "size": 6}], ids=str)
@pytest.mark.parametrize(
    ("fault", "task", "least"),
    [("identity_as_divisor", "divisor", "[s]"), ("product_of_the_diagonal", "determinant", "[0, 1; 1, 0]")],
)
def test_shrinking_reaches_the_least_case_from_perturbed_data(fault, task, least, dials, tmp_path):
    campaign = fuzz(f"{FAULTS}:{fault}", task, examples=20, seed=3, folder=tmp_path, **dials)
    assert [(case["input"], case["intended"]) for case in campaign.summary["failures"]] == [
        (str(px.parse(least)), None)
    ]


@pytest.mark.parametrize(("target", "task", "plants"), POLYFLOAT)
def test_a_short_campaign_over_polyfloat(target, task, plants, tmp_path):
    campaign = fuzz(target, task, plants=plants, examples=100, seed=0, scaling=12, decimal=True, folder=tmp_path)
    assert campaign and campaign.right >= 95


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits memory")
def test_hangs_crashes_and_greed_are_findings(tmp_path):
    campaign = fuzz(
        f"{FAULTS}:unruly",
        "rank",
        examples=60,
        seed=4,
        size=3,
        degree=2,
        timeout=2,
        memory=500,
        jobs=2,
        folder=tmp_path,
    )
    reasons = {failure.kind: failure.reason for failure in campaign.failures}
    assert campaign.examples == 60 and reasons.keys() == {"hang", "crash", "memory"}
    assert "faults.py line" in reasons["hang"]
    assert "Segmentation" in oracle.check(f"{FAULTS}:unruly", "rank", np.ones((1, 3, 2))).reason


def test_the_command_and_its_ready_test(tmp_path):
    def run(*arguments):
        return subprocess.run([sys.executable, "-P", "-m", *arguments], cwd=tmp_path, capture_output=True, text=True)

    (module := tmp_path / "mine.py").write_text("import numpy\ndef rank(P): return numpy.linalg.matrix_rank(P[0])\n")
    command = [
        "polyexact",
        "fuzz",
        "mine:rank",
        "--task",
        "rank",
        "--examples",
        "100",
        "--seed",
        "1",
        "--folder",
        "found",
    ]
    result = run(*command)
    assert result.returncode == 1 and "\n[s]\n" in result.stdout
    assert "verified: yes" in (tmp_path / "found/failures/rank_1.truth.txt").read_text()
    assert "1 failed" in run("pytest", "found").stdout
    module.write_text("from polyfloat import rank\n")
    assert "1 passed" in run("pytest", "found").stdout
    assert "the target's file has changed" in run(*command).stderr
    example = shlex.split(polyexact.commands["fuzz"].epilog.splitlines()[-1])
    assert run(*example).returncode == 0


def test_a_killed_campaign_resumes_to_the_same_end(tmp_path):
    target, folder = f"{FAULTS}:gated_rank", tmp_path / "killed"
    command = [sys.executable, "-m", "polyexact", "fuzz", target, "--task", "rank", "--time", "1h", "--seed", "7"]
    command += ["--timeout", str(PATIENCE), "--folder", folder]
    with gate(tmp_path, 130) as (waiting, environment), subprocess.Popen(command, cwd=ROOT, env=environment) as process:
        try:
            wait_for(lambda: any(waiting.iterdir()))
        finally:
            process.kill()
    written = (folder / "rounds/000000.json").stat().st_mtime_ns
    resumed = fuzz(target, "rank", examples=220, folder=folder)
    assert (folder / "rounds/000000.json").stat().st_mtime_ns == written
    assert resumed.examples == 220 and resumed.wrong
    assert outcome(resumed) == outcome(fuzz(target, "rank", examples=220, seed=7, jobs=2, folder=tmp_path / "whole"))


def test_each_run_goes_on_from_the_last_example_however_short_its_time(tmp_path, monkeypatch):
    options = {"target": "polyfloat:det", "task": "determinant", "seed": 3, "decimal": True}
    assert fuzz(time=1e-9, folder=tmp_path / "pieces", **options).examples == 1
    assert fuzz(time="0.000000001s", folder=tmp_path / "pieces", **options).examples == 2
    whole = fuzz(examples=70, folder=tmp_path / "whole", **options)
    monkeypatch.setattr(_rounds, "_SLICE_SECONDS", 0)  # as for a target so slow that a slice holds one example
    assert outcome(fuzz(examples=70, jobs=2, folder=tmp_path / "pieces", **options)) == outcome(whole)
    first, second = (json.loads((tmp_path / name / "rounds/000000.json").read_text()) for name in ("pieces", "whole"))
    assert first["rows"] == second["rows"] and first["worst"]["choices"]


def test_text_from_the_target_stays_text(tmp_path):
    campaign = fuzz(f"{FAULTS}:insulting", "rank", examples=5, seed=0, folder=tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page and "\x1b" not in page + campaign.failures[0].reason
    assert json.loads((tmp_path / "summary.json").read_text())["wrong"] == 5


def test_a_routine_that_never_answers_is_pointed_out(tmp_path):
    arguments = ["fuzz", "numpy.linalg:cholesky", "--task", "rank", "--examples", "1", "--seed", "1", "-o", tmp_path]
    result = CliRunner().invoke(polyexact, list(map(str, arguments)))
    assert "declined with LinAlgError" in result.stdout and "nothing was tested" in result.stderr


def test_a_function_with_no_name(tmp_path):
    assert fuzz(lambda P: min(P.shape[1:]), "rank", examples=50, seed=0, folder=tmp_path).failures[0].input.is_zero


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nowhere:f --task rank", "No module named 'nowhere'"),
        ("polyfloat:nothing --task rank", "no attribute 'nothing'"),
        ("benchmarks.targets:control_zeros --task zeros", "takes (A, B, C, D), but it must take one coefficient array"),
        ("polyfloat --task rank", "MODULE:FUNCTION"),
        ("polyfloat:rank --task smell", "must be one of rank"),
        ("polyfloat:rank --task rank --time soon", "such as 10m"),
        ("polyfloat:rank --task rank --jobs 0", "jobs must be a positive whole number"),
        ("polyfloat:rank --task rank --folder .", "not empty"),
    ],
)
def test_bad_arguments(arguments, message):
    result = CliRunner().invoke(polyexact, ["fuzz", *arguments.split()])
    assert result.exit_code == 2 and message in result.stderr


def test_batch_goes_on_past_bad_files(tmp_path):
    (inputs := tmp_path / "matrices").mkdir()
    for name, text in {"a.txt": "[s, 1; 0, s]", "bad.txt": "[s,", "slow.txt": baras(60, 6, 0), "z.txt": "[z]"}.items():
        (inputs / name).write_text(str(text))
    result = oracle.batch(inputs, tmp_path / "truth", task="hermite", timeout=3, verify=True)
    assert "not closed" in result.failures["bad.txt"] and "no answer in 3 s" in result.failures["slow.txt"]
    assert px.read(result.results["z.txt"]) == px.parse("z")
    kept = result.results["a.txt"].stat().st_mtime_ns
    for name in ("bad.txt", "slow.txt", "z.txt"):
        (inputs / name).write_text("[2z + 2]")
    again = CliRunner().invoke(
        polyexact, ["batch", str(inputs), "-o", str(result.folder), "--task", "hermite", "--jobs", "2"]
    )
    assert again.exit_code == 0 and px.read(result.results["z.txt"]) == px.parse("z + 1")
    assert result.results["a.txt"].stat().st_mtime_ns == kept


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
def test_a_dask_cluster_that_loses_a_worker_loses_no_example(tmp_path):
    options = {"target": f"{FAULTS}:gated_rank", "task": "rank", "examples": 300, "seed": 5}
    with empty_cluster() as cluster, ExitStack() as stack:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--local-directory", str(tmp_path / "dask")]
        thread = stack.enter_context(ThreadPoolExecutor())
        with gate(tmp_path, 20) as (waiting, environment):
            workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment) for _ in range(2)]
            for worker in workers:
                stack.enter_context(worker)
                stack.callback(worker.kill)
            wait_for(lambda: len(cluster.scheduler.workers) == 2)
            running = thread.submit(fuzz, folder=tmp_path / "cluster", scheduler=cluster.scheduler_address, **options)
            wait_for(lambda: len(list(waiting.iterdir())) == 2)  # each worker is in the middle of a round
            workers[0].kill()
        campaign = running.result(PATIENCE)
    assert campaign.examples == 300
    assert outcome(campaign) == outcome(fuzz(folder=tmp_path / "local", **options))
