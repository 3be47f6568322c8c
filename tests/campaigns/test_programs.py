"""Targets in other languages, and in files."""

import dataclasses
import json
import re
import shutil
import subprocess
import sys
import textwrap
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import polyexact as px
from polyexact import oracle
from polyexact.campaigns._program import Program
from polyexact.campaigns._protocol import request_line, response_of
from polyexact.campaigns._running import sandbox_setup
from polyexact.campaigns._sandbox import Sandbox
from polyexact.campaigns._sources import Sources
from polyexact.campaigns._targets import target_source
from polyexact.oracle._verdicts import judged, problem_of

ROOT = Path(__file__).parents[2]
PATIENCE = 240.0  # seconds; no test that passes waits for it
PLANT = "A = [0, 1; 0, 0]; B = [0; 0]; C = [1, 0]; D = [2]"
ONE = (np.ones((1, 1, 1)),)
HARD_DOUBLES = np.array([0.1 + 0.2, 1e-17, np.pi * 1e-300, 5e-324, -0.0, 1.7976931348623157e308, 1e23, 2.0**53 + 2])
needs_octave = pytest.mark.skipif(not shutil.which("octave"), reason="it needs Octave")


def setup_of(target, task="rank", **settings):
    usual = {"plants": False, "tolerance": 1e-8, "timeout": PATIENCE, "memory": 2048, "dials": {}}
    return sandbox_setup(target, task=task, **usual | settings)


@pytest.fixture
def started():
    """Programs that this process talks to, which spares each test the start of a sandbox."""
    programs = []

    def start(target, task="rank", **settings):
        setup = setup_of(target, task, **settings)
        programs.append(Program(setup, Sources(setup["home"])))
        return lambda *arguments: programs[-1].call(arguments or ONE)[0]

    yield start
    for program in programs:
        program.close()


def python(code):
    return oracle.Command([sys.executable, "-S", "-c", "import os, sys, time\n" + textwrap.dedent(code)])


def manual(language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/languages.md").read_text(), re.DOTALL)


def test_a_command_is_a_frozen_value():
    command = oracle.Command("./a 'b c' $HOME;*", cwd=Path("x"))
    assert command.arguments == ("./a", "b c", "$HOME;*")
    assert eval(repr(command), {"Command": oracle.Command}) == command
    assert {command} == {oracle.Command([Path("a"), "b c", "$HOME;*"], cwd="x")}
    with pytest.raises(dataclasses.FrozenInstanceError):
        command.cwd = "y"


@pytest.mark.parametrize(
    ("arguments", "cause"), [(" ", "names no program"), ("a 'b", "no closing quotation"), (["a", 1], "of strings")]
)
def test_a_bad_command(arguments, cause):
    with pytest.raises(px.InputError, match=cause):
        oracle.Command(arguments)


@pytest.mark.parametrize(
    ("task", "source", "line", "outcome"),
    [
        ("rank", "[s]", '{"answer": 1}\r\n', "right"),
        ("rank", "[s]", '>> working... {"seconds": 0, "answer": [[1.0]], "flagged": null} done', "right"),
        ("rank", "[s]", '{"answer": {"rank": 1}}', "right"),
        ("rank", "[s]", '{"answer": 1, "flagged": "nan is near"}', "flagged: it warned: nan is near"),
        ("rank", "[s]", '{"answer": null, "flagged": "hard"}', "flagged: it declined: hard"),
        ("rank", "[s]", '{"answer": 1, "error": "oops"}', "wrong: it failed: oops"),
        ("rank", "[s]", '{"answer": null}', "wrong: its reply has no answer"),
        ("rank", "[s]", '{"answer": "1"}', "wrong: rank is not made of numbers"),
        ("rank", "[s]", "{'answer': 1}", "wrong: its reply is not one line of JSON"),
        ("rank", "[s]", '{"answer": ' + "[" * 5000, "wrong: its reply is not one line of JSON"),
        ("rank", "[s]", '{"answer": ' + "[" * 400 + "1" + "]" * 400 + "}", "wrong"),
        ("rank", "[s]", '{"answer": ' + "9" * 5000 + "}", "wrong"),
        ("zeros", "[s + 1]", '{"answer": -1}', "right"),
        ("zeros", "[s + 1]", '{"answer": [-1, inf, -Inf, Infinity]}', "right"),
        ("zeros", "[s + 1]", '{"answer": [-1, -nan]}', "wrong: .*NaN"),
        ("zeros", "[s + 1]", '{"answer": [-1, null]}', "wrong: .*NaN"),
        ("zeros", "[s^2 + 1]", '{"answer": {"real": [0, 0, 0], "imag": [1, -1, Inf]}}', "right"),
        ("zeros", "[s^2 + 1]", '{"answer": [{"real": 0, "imag": 1}, {"real": 0, "imag": -1}]}', "right"),
        ("zeros", "[s^2 + 1]", '{"answer": {"real": [0, 0], "imag": [1]}}', "wrong: .*differ in shape"),
        ("zeros", "[1]", '{"answer": []}', "right"),
        ("kernel", "[1, 0; 0, s]", '{"answer": []}', "right"),
        ("kernel", "[1, 1]", '{"answer": [1, -1]}', "right"),
        ("kernel", "[1, 1]", '{"answer": [[1], [-1, 0]]}', "wrong: kernel is not a rectangular array"),
        ("divisor", "[0, 0]", '{"answer": [[]]}', "right"),
        ("hermite", "[2s + 2]", '{"answer": [1, 1]}', "right"),
        ("triangular", "[2]", '{"answer": [2, 1]}', "right"),
        ("column-reduction", "[s]", '{"answer": {"U": 1, "R": [[[0]], [[1]]]}}', "right"),
        ("column-reduction", "[s]", '{"answer": {"R": 1}}', "wrong: its answer lacks U"),
        ("minimal-order", PLANT, '{"answer": 0}', "right"),
        ("minimal-order", PLANT, '{"answer": [[], [], [], 2]}', "right"),
        ("minimal-order", PLANT, '{"answer": {"A": [], "B": [], "C": [], "D": 3}}', "wrong"),
        ("structure", "[s, 1]", '{"answer": {"rank": 1, "left_indices": [], "right_indices": 1}}', "right"),
    ],
    ids=lambda value: value[:30],
)
def test_replies_as_programs_write_them(task, source, line, outcome):
    problem = problem_of(task, source)
    assert re.match(f"{task}: {outcome}", str(judged(problem, response_of(line, task, problem.arguments))))


@pytest.mark.parametrize("line", ["", "Version {1}", '{"level": "info"}', '{"log": {"error": 0.1}}', '"answer": 3'])
def test_chatter_is_no_reply(line):
    assert response_of(line, "rank", ONE) is None


def test_doubles_travel_exactly():
    arguments = (HARD_DOUBLES.reshape(-1, 1, 1),)
    request = json.loads(request_line(arguments))
    assert request["shape"] == [8, 1, 1]
    digits = ", ".join(f"{x:.17g}" for x in np.ravel(request["P"]))
    assert response_of(f'{{"answer": [{digits}]}}', "zeros", arguments).answer.tobytes() == HARD_DOUBLES.tobytes()


def test_a_program_stays_alive_among_its_chatter(started):
    call = started(
        python("""
        print("Welcome\\n" * 50000)
        for count, line in enumerate(sys.stdin):
            sys.stderr.write("x" * 10**6)
            sys.stdout.buffer.write(b"\\xff" * 2**25 * (count == 1) + b"\\n")
            print('{"answer": %d}\\nready' % count, flush=True)
        """)
    )
    assert [call().answer for _ in range(3)] == [0, 1, 2]


@pytest.mark.parametrize("code", [0, 1])
def test_one_answer_a_process(started, code):
    call = started(python(f"""input(); print('{{"answer": 7}}'); sys.exit({code})"""))
    assert [call().answer for _ in range(3)] == [7, 7, 7]


def test_a_crash_is_told_and_the_next_call_is_served(started):
    call = started(
        python("""
        for line in sys.stdin:
            if "2.0" in line:
                print("bad pivot", file=sys.stderr, flush=True)
                os.fork() or time.sleep(1000)  # it holds the output open
                os.kill(os.getpid(), 9)
            print('{"answer": 1}', flush=True)
        """)
    )
    first, crash, last = call(), call(2 * ONE[0]), call()
    assert (first.answer, crash.failure, last.answer) == (1, "crash", 1)
    assert "by signal Killed" in crash.flag and "bad pivot" in crash.flag


def test_a_program_that_ends_at_its_first_byte_crashes(started):
    assert started(python("os.read(0, 1)"))().failure == "crash"


def test_a_forgotten_flush_is_pointed_out(started, monkeypatch):
    def once_it_had_its_turn(program, is_idle=Program._is_idle):
        return any(is_idle(program) or time.sleep(0.02) for _ in range(int(PATIENCE * 50)))

    monkeypatch.setattr(Program, "_is_idle", once_it_had_its_turn)
    forgetful = """
        output = open(1, "w", buffering=4096)
        for line in sys.stdin:
            print('{"answer": 1}', file=output)
        """
    response = started(python(forgetful), timeout=0.3)()
    assert response.failure == "hang" and "flush" in response.flag


def test_a_program_that_stops_reading_or_floods_hangs(started):
    call = started(python("os.read(0, 1)\nwhile True: print('y' * 1000)"), timeout=0.2)
    assert call(np.ones((20, 50, 50))).failure == "hang"


def test_start_up_is_over_before_the_first_call(started, tmp_path):
    ready = tmp_path / "ready"
    call = started(python(f"""time.sleep(0.3); os.mkdir({str(ready)!r}); input(); print('{{"answer": 1}}')"""))
    assert ready.exists() and call().answer == 1
    with pytest.raises(px.InputError, match="did not read its input in 0.1 s"):
        started(python("time.sleep(1000)"), startup_seconds=0.1)


def test_a_program_is_held_to_its_memory(started):
    assert started(python("input(); held = b'x' * 2**26; time.sleep(1000)"), memory=20)().failure == "memory"


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        (oracle.Command("./absent"), "there is no file ./absent"),
        (oracle.Command("text"), "no program text on PATH; for the file here, write ./text"),
        (oracle.Command("./text"), "cannot be run: Permission denied"),
        (oracle.Command("x", cwd="absent"), "no such folder"),
        (python("sys.exit('no licence')"), "exit code 1 before it read any input; it last wrote: no licence"),
        ("absent.py:f", "no such file"),
        ("absent.m", "no such file"),
        ("my-rank.m", "cannot be the name of a function"),
    ],
)
def test_a_target_that_cannot_start(target, cause, started, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("text").touch()
    with pytest.raises(px.InputError, match=cause):
        started(target)


def test_a_file_imports_its_siblings_and_a_failure_shows_the_truth(tmp_path):
    (tmp_path / "sibling.py").write_text("RANK = 7")
    (tmp_path / "numbers.py").write_text("from sibling import RANK\ndef f(P): return RANK")
    with pytest.raises(AssertionError, match=r"(?s)on the input\n\[s\]\nthe routine returned\n.*7.*truth is\n.*1"):
        oracle.assert_right(f"{tmp_path}/numbers.py:f", "rank", "[s]", timeout=PATIENCE)


@pytest.mark.parametrize("target", ["it's/mine.py:f", "it's/mine.m", oracle.Command("./mine.m 'a\"'", cwd="it's")])
def test_a_generated_test_finds_its_target_after_a_move(target, tmp_path, monkeypatch):
    (home := tmp_path / "before/it's").mkdir(parents=True)
    (home / "mine.py").touch()
    (home / "mine.m").touch()
    monkeypatch.chdir(home.parent)
    before = setup_of(target)
    source = target_source(before, Path("found"))
    monkeypatch.chdir(tmp_path)
    moved = home.parent.rename(tmp_path / "after")
    after = setup_of(eval(source, {"HERE": moved / "found", "oracle": oracle}))
    assert Path(after["home"]) == moved / "it's"
    assert all(after.get(key) == before.get(key) for key in ("kind", "file", "function", "arguments"))


@pytest.mark.skipif(not shutil.which("cc"), reason="it needs a C compiler")
def test_the_manuals_c_program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (text,) = manual("c")
    assert text == (ROOT / "benchmarks/c/rank.c").read_text()
    Path("rank.c").write_text(text)
    subprocess.run(["cc", "-o", "rank", "rank.c", "-lm"], check=True)
    campaign = oracle.fuzz(oracle.Command("./rank"), "rank", examples=50, seed=1, timeout=PATIENCE, folder="found")
    assert campaign.right == 50


@needs_octave
def test_the_manuals_octave_function(tmp_path):
    (tmp_path / "myrank.m").write_text(manual("matlab")[0])
    with closing(Sandbox(setup_of(tmp_path / "myrank.m"))) as sandbox:
        assert [sandbox.examine({"input": text})["status"] for text in ("[s + 1, 0]", "[s]")] == ["right", "wrong"]
        assert "file myrank.m" in sandbox.sources


@pytest.fixture
def octave(started, tmp_path):
    def start(text, task="rank", **settings):
        (tmp_path / "mine.m").write_text(textwrap.dedent(text))
        return started(str(tmp_path / "mine.m"), task, **settings)

    return start


@needs_octave
def test_octave_gets_and_gives_exact_pages(octave):
    call = octave("function [T, U] = mine(P)\nT = P; U = P(:, 1, 2) * [1i, 0];\nend", "triangular")
    random = np.random.default_rng(0)
    P = random.normal(size=(40, 2, 4)) * 10.0 ** random.integers(-300, 300, (40, 2, 4))
    P[0] = HARD_DOUBLES.reshape(2, 4)
    T, U = call(P).answer
    assert T.shape == P.shape and T.tobytes() == P.tobytes()
    assert np.array_equal(U, [np.outer(P[1, :, 0], [1j, 0])])


@needs_octave
@pytest.mark.parametrize(
    "text",
    [
        "function [A, B, C, D] = mine(A, B, C, D)\nend",
        "function G = mine(A, B, C, D)\nG.D = D; G.A = A; G.B = B; G.C = C;\nend",
        "function G = mine(G)\nend",
    ],
)
def test_octave_gets_and_gives_plants(octave, text):
    try:
        call = octave(text, "minimal-order", plants=True)
    except px.InputError as error:
        if "package control" not in str(error):
            raise
        pytest.skip("it needs Octave's control package")
    for n, m, p in [(3, 2, 1), (1, 1, 2), (0, 3, 2)]:
        plant = [np.arange(1.0, 1 + a * b).reshape(a, b) for a, b in [(n, n), (n, m), (p, n), (p, m)]]
        assert all(map(np.array_equal, call(*plant).answer, plant))


@needs_octave
def test_octave_tells_flags_from_accidents(octave):
    outcomes = {
        "error('too \"hard\"')": 'flag: it declined: too "hard"',
        "error('mine:hard', 'too hard')": "flag: it declined: too hard",
        "if r, error( ...\n'far'), end": "flag: it declined: far",
        "warning('close')": "flag: it warned: close",
        "warning('close'); [1 2] || 1; (1:0.5:2)(1); str2func('a'); warning('Octave:x', 'y')": "flag: it warned: close",
        "warning('Octave:stray', 'of no account')": "flag: $",
        "inv([1 1; 1 1])": "flag: it warned: matrix singular",
        "fprintf('no end of line'); fclose('all')": "flag: $",
        "[1 2] * [1 2]": "accident Octave:nonconformant-args: it failed: .*, at line 12 in mine",
        "no_such_function(1)": "accident Octave:undefined-function",
        "error_bound = [[1 2]; [1 2 3]]": "accident: it failed: vertical dimensions",
        "if reshape(1:3, 2, 2), error('never'), end": "accident",
        "assert(false)": "accident",
        "ones(1e7)": "memory",
        "r = @sin": "malformed",
        "exit(3)": "crash: the program ended with exit code 3",
    }
    cases = "".join(f"case {k}, {statement};\n" for k, statement in enumerate(outcomes))
    call = octave(f"function r = mine(P)\nr = 1; switch P\n{cases}end\nend")
    for k, outcome in enumerate(outcomes.values()):
        response = call(k * ONE[0])
        assert re.match(outcome, f"{response.failure or 'flag'}: {response.flag}")


@needs_octave
@pytest.mark.parametrize(
    ("text", "cause"),
    [("function r = mine(P)\nr = (;\nend", "parse error"), ("function mine(P)\nend", "returns nothing")],
)
def test_an_octave_function_that_cannot_serve(octave, text, cause):
    with pytest.raises(px.InputError, match=cause):
        octave(text)
