import json
import os
import pty
import shlex
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

import polyexact as px
from benchmarks.families import baras
from polyexact.cli._main import polyexact
from tests.support import PAPER

COMMAND = [sys.executable, "-m", "polyexact"]


def run(*arguments, stdin=None):
    return CliRunner().invoke(polyexact, list(map(str, arguments)), input=stdin, catch_exceptions=False)


@pytest.mark.parametrize("format", ["text", "json", "latex", "sympy", "matlab"])
@pytest.mark.parametrize("name", sorted(polyexact.commands.keys() - {"fuzz", "batch", "completion", "verify"}))
def test_the_example_in_each_help(name, format):
    example = shlex.split(polyexact.commands[name].epilog.splitlines()[-1])[1:]
    result = run(*example, "--verify", "--format", format)
    assert result.exit_code == 0, result.output
    assert "verified" in result.stdout
    if format == "json":
        assert json.loads(result.stdout)["format_version"] == 1
    if format == "sympy":
        exec(result.stdout, {})


def test_readable_output():
    assert run("smith", "[z^2, 0; 0, z^2 + z]").stdout == (
        "% rank: 2\n% invariant factors:\n%   z\n%   z^2*(z + 1)\nS = [z,         0;\n     0, z^3 + z^2]\n"
    )
    assert run("det", "[s/3, 1; 1, s]", "--digits", 3).stdout == "0.333*s^2 - 1\n"
    assert run("rank", "-", stdin="[s, 1; s^2, s]").stdout == "1\n"
    assert run("pseudo-divide", "-s^2", "2s + 1").stdout == "multiplier: 4\nquotient: -2*s + 1\nremainder: -1\n"


@pytest.mark.parametrize("suffix", [".txt", ".json"])
def test_results_read_back(suffix, tmp_path):
    path = tmp_path / f"result{suffix}"
    assert run("hermite", PAPER, "--transform", "-o", path).output == ""
    assert px.read(path, name="U") @ PAPER == px.read(path, name="H") == px.hermite(PAPER).H
    assert run("rank", path, "--name", "U").stdout == "3\n"


def test_a_failed_run_leaves_the_output_file(tmp_path):
    (path := tmp_path / "result.txt").write_text("before")
    assert run("hermite", "[1", "-o", path).exit_code == 2
    assert path.read_text() == "before"


def test_plants_need_of():
    plant = "A = [0 1; -2 -3]; B = [0; 1]; C = [1 0]"
    assert run("det", plant, "--of", "characteristic").stdout == "s^2 + 3*s + 2\n"
    assert run("det", plant, "--of", "system").stdout == "1\n"
    assert "--of characteristic" in run("det", plant).stderr


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("[1, 2; 3]", "ragged"),
        ("absent.json", "cannot read absent.json"),
        ("absent", "cannot read absent"),
        ("sin(s)", "is a function"),
        ("[1/s]", "denominator"),
        ("1e999999999", "limit"),
        ("[" * 50_000, "brackets"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_input(argument, message):
    result = run("hermite", argument)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert result.stderr.count("\n") == 1


def test_heavy_libraries_are_not_loaded():
    script = (
        "import sys; from polyexact.cli._main import polyexact\n"
        "polyexact(['hermite', '[s, 1; 2, s]'], standalone_mode=False)\n"
        "assert not {'sympy', 'numpy', 'scipy', 'hypothesis', 'rich'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def on_terminal(arguments, until):
    """Run the command on a terminal, and return it with what it has shown once the given text appears."""
    screen, terminal = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    process = subprocess.Popen([*COMMAND, *arguments], stdout=terminal, stderr=terminal, env=environment)
    os.close(terminal)
    shown = b""
    while until not in shown:
        shown += os.read(screen, 65536) or pytest.fail("the command ended first")
    return process, screen, shown.decode(errors="replace")


def test_a_terminal_gets_a_summary():
    process, screen, shown = on_terminal(["hermite", str(baras(6, 6, 0))], b"--digits 6 rounded")
    assert process.wait() == 0
    os.close(screen)
    assert "digits a coefficient>" in shown and "-o FILE" in shown


def test_long_work_shows_progress_and_stops_on_ctrl_c():
    process, screen, _ = on_terminal(["hermite", str(baras(24, 6, 0)), "--method", "P"], b"Algorithm P")
    process.send_signal(signal.SIGINT)
    assert process.wait() == -signal.SIGINT
    os.close(screen)


def test_hidden_modes_are_judged_in_the_time_of_their_plant():
    result = run("analyze", "A = [-2 0; 0 -3]; B = [1; 0]; C = [1 1]", "--variable", "z", "--verify")
    assert "stabilizable: yes" in result.stdout


def test_each_invariant_factor_is_shown_with_its_own_factors():
    result = run("zeros", "[s^2*(s + 1), 0, 0; 0, s*(s + 1)^3*(s - 2), 0; 0, 0, s]", "--format", "json")
    assert json.loads(result.stdout)["zeros"]["invariant_factors"] == ["s", "s*(s + 1)", "(s - 2)*s^2*(s + 1)^3"]
