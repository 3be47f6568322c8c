"""Proofs as files: what is written, what is refused, and what the checker makes of damaged ones."""

import ast
import json
import shlex
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
from click.testing import CliRunner

import polyexact as px
from polyexact import checker
from polyexact.cli._main import polyexact
from tests.proofs.saved import document_of, verdict

A = "[s, 1; s^2, 2s + 1]"
TEXT = json.dumps(document_of(px.hermite(A)))


def run(*arguments, stdin=None):
    return CliRunner().invoke(polyexact, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def example(name):
    return shlex.split(polyexact.commands[name].epilog.splitlines()[-1])[1:]


def contents(path):
    """What `read` gives for the whole file, and for each of its matrices."""
    found = []
    for name in (None, *json.loads(path.read_text()).get("matrices", ())):
        try:
            found.append(px.read(path, name=name))
        except px.InputError as error:
            found.append(str(error).replace(str(path), ""))
    return found


@pytest.mark.parametrize("field", [(), ("--modulus", 2)], ids=["Q", "GF(2)"])
@pytest.mark.parametrize("name", checker.CLAIMS)
def test_a_proof_is_the_plain_file_and_one_more_key(name, field, tmp_path):
    plain, proof = tmp_path / "plain.json", tmp_path / "proof.json"
    assert run(*example(name), *field, "-o", plain).exit_code == 0
    assert run(*example(name), *field, "--proof", "-o", proof).exit_code == 0
    document = json.loads(proof.read_text())
    assert document.pop("proof") and document == json.loads(plain.read_text())
    assert contents(proof) == contents(plain)
    result = run("verify", proof)
    assert result.exit_code == 0 and result.stdout.startswith(f"Proven over {'GF(2)' if field else 'Q'}: ")


@pytest.mark.parametrize("name", ["det", "rank", "left-kernel", "right-kernel", "smith", "left-fraction"])
def test_write_saves_what_the_command_does(name, tmp_path):
    px.write(getattr(px, name.replace("-", "_"))("[s, 1; s^2, s]"), path := tmp_path / "no-suffix", proof=True)
    assert path.read_text() == run(name, "[s, 1; s^2, s]", "--proof").stdout


@pytest.mark.parametrize(
    "name", sorted(polyexact.commands.keys() - {*checker.CLAIMS, "fuzz", "batch", "completion", "verify"})
)
def test_other_commands_say_that_they_have_no_proof(name):
    result = run(*example(name), "--proof")
    assert (result.exit_code, result.stdout) == (2, "") and f"{name} has no --proof" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "h.txt"], "saved as JSON"),
        (["--format", "latex"], "saved as JSON"),
        (["--digits", 3], "leave out --digits"),
        (["--max-digits", 3], "leave out --max-digits"),
        (["--parameters", "k"], "not with parameters"),
    ],
)
def test_a_command_refuses_before_it_computes(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(px, "hermite", lambda *_, **__: pytest.fail("the work began"))
    result = run("hermite", "[s, k]" if "k" in arguments else A, "--proof", *arguments)
    assert (result.exit_code, result.stdout) == (2, "") and message in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("result", "name", "message"),
    [
        (px.hermite(A), "h.mat", "saved as JSON"),
        (px.hermite("[123457s + 1, 7; 987651s^2 + 5, s]", max_digits=3), "h.json", "approximate"),
        (px.det(px.parse("[s + k]", parameters="k")), "h.json", "parameters"),
        (px.LeftFraction("[1]", "[s]"), "h.json", "no input"),
        (px.parse(A), "h.json", "no proof can be saved for this PolyMatrix"),
        (px.inverse(A), "h.json", "no proof can be saved for this RationalMatrix"),
        (px.det(A) + 1, "h.json", "no proof can be saved for this Polynomial"),
        (px.lclm(A, A), "h.json", "no proof can be saved for this CommonMultiple"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_write_refuses_what_is_not_covered(result, name, message, tmp_path):
    with pytest.raises(px.InputError, match=message):
        px.write(result, tmp_path / name, proof=True)
    assert not list(tmp_path.iterdir())


def test_the_checker_runs_alone(tmp_path):
    shutil.copy(checker.__file__, tmp_path)
    for text, code, start in (
        (TEXT, 0, "Proven"),
        (TEXT.replace("s + 1", "s + 2", 1), 1, "Refuted"),
        ("{", 2, "error"),
    ):
        (tmp_path / "proof.json").write_text(text)
        command = [sys.executable, "-I", "-S", "checker.py", "proof.json"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == code and (done.stdout + done.stderr).startswith(start)
        result = run("verify", "-", stdin=text)
        assert (result.exit_code, result.stdout, result.stderr) == (code, done.stdout, done.stderr)


def test_the_checker_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text())))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names - {"random"}
    assert not {node.id for node in nodes if isinstance(node, ast.Name)} & {"eval", "exec", "__import__"}


def test_files_that_cannot_be_opened(tmp_path, capsys):
    assert [checker.main(paths) for paths in ([], [str(tmp_path)], [str(tmp_path / "absent")], ["a", "b"])] == [2] * 4
    assert capsys.readouterr().err.count("error: ") == 4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_proof_survives_an_editor(encoding):
    document = document_of(px.smith(px.parse("[λ, 1; 0, λ]")))
    text = json.dumps(document, indent="\t", sort_keys=True, ensure_ascii=False).replace('"rank": 2', '"rank": 2.0')
    assert verdict(text.replace("\n", " \r\n").encode(encoding))[0] == 0


def test_what_is_not_checked_is_named():
    result = run("verify", "-", stdin=run("smith", A, "--verify", "--proof").stdout)
    assert result.exit_code == 0 and '"verified"' in result.stdout and "irreducible" in result.stdout


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        (TEXT, "", "not JSON"),
        (TEXT, TEXT[:-9], "not JSON"),
        (TEXT, "[" * 100_000, "not JSON"),
        (TEXT, "[1]", "holds no proof"),
        ('"proof"', '"other"', "holds no proof"),
        ('"format_version": 1', '"format_version": 2', "format version"),
        ('"version": 1', '"version": 2', "version of the proof"),
        ('"hermite"', '"lclm"', '"kind": it must be one of'),
        ('"rank": 2', '"rank": 1, "rank": 2', "twice"),
        ('"rank": 2', '"r\\u0061nk": 1, "rank": 2', "twice"),
        ('"rank": 2', '"rank": 2, "Modulus": "7"', "'Modulus' is no part of this claim"),
        ('"rank": 2', '"rank": 2, "approximate": true', "'approximate' is no part of this claim"),
        ('"matrices": {', '"matrices": {"V": [["1"]], ', "'matrices.V' is no part of this claim"),
        ('"input": {', '"input": {"E": [["1"]], ', "'proof.input.E' is no part of this claim"),
        ('"rank": 2', '"rank": 2.0000000000000000001', "must be an integer"),
        ("[0, 1]", "[false, true]", "must hold integers"),
        ('"rank": 2, ', "", '"rank": it is missing'),
        ('"variable": "s"', '"variable": ".*"', "not a name"),
        ('"rank": 2', f'"rank": 2, "modulus": "{"7" * 6000}"', "5,000 digits"),
        ('["s", "1"]', '["s"]', "rows of one length"),
        ('"s + 1"', "1", "not text"),
        ('"s + 1"', '"s + 1 1"', "cannot read"),
        ('"s + 1"', '"s + ١"', "cannot read"),
        ('"s + 1"', '"s +"', 'the field "matrices.H": cannot read the entry'),
        ('"s + 1"', '""', "cannot read"),
        ('"s + 1"', '"t + 1"', "cannot read"),
        ('"s + 1"', '"print(1)"', "cannot read"),
        ('"s + 1"', '"1/0"', "divides by zero"),
        ('"s + 1"', '"1/(s - s)"', "divides by zero"),
        ('"s + 1"', '"1/s"', "written as a quotient"),
        ('"s + 1"', '"s^99999999999999"', "cannot read"),
        ('"s + 1"', '"(s + 1)^9999999"', "memory"),
        ('"s + 1"', f'"({"9" * 999})^9999999"', "memory"),
        ('[["s", "1"], ["0", "s + 1"]]', '"zeros(99999, 99999)"', "rows of one length"),
    ],
    ids=lambda text: text[:24],
)
def test_unreadable_files(before, after, message):
    assert before in TEXT
    code, words = verdict(TEXT.replace(before, after, 1).encode())
    assert code == 2 and message in words and "\n" not in words


def test_absurd_sizes_take_no_memory():
    product = document_of(px.hermite("[0]"))
    product["proof"]["input"]["matrix"], product["matrices"]["H"] = [["0"] * 500], [["0"] * 500]
    product["proof"]["witnesses"]["W"] = "zeros(99999, 0)"
    tracemalloc.start()
    codes = [verdict(product)[0], verdict(TEXT.replace('"s + 1"', '"s^9999999"', 1).encode())[0]]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert codes == [2, 1] and peak < 2 * 10**7


def places(holder):
    for key in list(holder) if isinstance(holder, dict) else range(len(holder))[:1]:
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places(holder[key])


@pytest.mark.parametrize(
    "result",
    [
        px.smith_mcmillan("A = 0; B = 1; C = 1; dt = 1"),
        px.det("[1/s]"),
        px.popov("[s; 1]"),
        px.gcld("s", "s^2"),
        px.right_kernel("[1/s, 1]"),
        px.rank(px.parse("[0]", modulus=3)),
    ],
    ids=lambda result: type(result).__name__,
)
def test_any_value_in_any_place_gets_a_verdict(result):
    """Nothing else may be raised. A witness may become another that is as good, and the input one with this answer."""
    document = document_of(result, transform=True)
    for holder, key in list(places(document)):
        before = holder[key]
        for value in (None, -1, [], [["s", "1"]], "zeros(0, 1)"):
            holder[key] = value
            code, _ = verdict(document)
            assert code == 2 if value is None else code in (0, 1, 2)
        holder[key] = before
