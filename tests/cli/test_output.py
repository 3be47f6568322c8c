"""What the commands write, and what becomes of it when it is read or run."""

import shutil
import subprocess
from fractions import Fraction

import pytest
import sympy
from click.testing import CliRunner

import polyexact as px
from polyexact.cli._main import polyexact
from polyexact.io._files import load

A, G = "[s, 1; s^2, 2s + 1]", "dt = 0.1; G = [(q - 1)/(q - 2), 1/q]"
PLANT = "A = [-1 0; 0 2]; B = [1; 0]; C = [1 1]"


def run(*arguments, stdin=None):
    return CliRunner().invoke(polyexact, list(map(str, arguments)), input=stdin, catch_exceptions=False)


RESULTS = dict.fromkeys(("hermite", "triangularize", "smith", "popov", "row-reduce", "column-reduce", "rank"), (A,))
RESULTS |= dict.fromkeys(("gcrd", "gcld", "lclm", "lcrm", "left-coprime", "left-divide"), (A, "[s, 0; 0, s]"))
RESULTS |= dict.fromkeys(("smith-mcmillan", "left-fraction", "right-fraction", "zeros", "poles", "structure"), (G,))
RESULTS |= {"analyze": (PLANT,), "pseudo-divide": ("s^2", "2s + 1"), "diophantine": ("1", "s^2", "s^3")}


@pytest.mark.parametrize("name", RESULTS)
def test_write_takes_a_result_as_its_command_does(name, tmp_path):
    result = getattr(px, name.replace("-", "_"))(*RESULTS[name])
    for transform in {False, any(option.name == "transform" for option in polyexact.commands[name].params)}:
        px.write(result, path := tmp_path / "o.json", transform=transform)
        assert path.read_text() == run(name, *RESULTS[name], "--format", "json", *["--transform"] * transform).stdout


@pytest.mark.parametrize("suffix", [".txt", ".json", ".m", ".py", ".tex"])
@pytest.mark.parametrize("side", ["left", "right"])
def test_a_saved_fraction_is_a_fraction(side, suffix, tmp_path):
    run(f"{side}-fraction", G, "-o", path := tmp_path / f"f{suffix}")
    fraction = px.read(path)
    assert fraction == getattr(px, f"{side}_fraction")(G) and fraction.dt == Fraction(1, 10)
    assert px.read(path, name="D") == fraction.D
    assert run("realize", path).stdout == run("realize", G).stdout


def test_a_pair_with_no_side_needs_one(tmp_path):
    run("right-fraction", G, "-o", path := tmp_path / "f.npz")
    assert "--right-denominator" in run("realize", path).stderr
    assert run("realize", path, "--right-denominator", path).stdout == run("realize", G).stdout
    assert "dt = 2" in run("realize", "dt = 2; N = 1", "--right-denominator", "q").stdout
    text = run("right-fraction", G).stdout
    assert "is a right fraction" in run("realize", "-", "--left-denominator", "-", stdin=text).stderr


@pytest.mark.parametrize("format", ["text", "json", "latex", "sympy", "matlab"])
@pytest.mark.parametrize("parameters", ["", "E"])
def test_exponents_beside_a_symbol_read_back(parameters, format):
    text, symbols = f"[e + 15/10^8, 2*10^9*e {parameters and '+ E'}]", {"variable": "e", "parameters": parameters}
    shown = run("hermite", text, "--variable", "e", "--parameters", parameters, "--digits", 3, "--format", format)
    assert load(shown.stdout) == px.parse(text, **symbols)


@pytest.mark.parametrize("format", ["text", "sympy", "matlab"])
def test_a_matrix_may_have_the_name_of_the_variable(format):
    assert load(run("left-fraction", "(D + 1)/D^2", "--format", format).stdout) == px.parse("(D + 1)/D^2")


def test_latex_of_roots():
    assert run("zeros", "[(s^2 - 2e-12)^2]", "--format", "latex", "--digits", 2).stdout.splitlines()[:4:3] == [
        r"\text{zeros:} \\",
        r"\quad \text{values} = -1.4 \cdot 10^{-6}\text{  (2 times)}, 1.4 \cdot 10^{-6}\text{  (2 times)} \\",
    ]


def test_code_hides_no_function():
    exec(run("zeros", "[s^2 - 4]", "--format", "sympy").stdout, names := {})
    assert names["zeros"] is sympy.zeros and names["zeros_"]["values"] == [-2, 2]
    assert run("rank", A, "--format", "matlab").stdout == "rank_ = 2;\n"
    assert load(run("det", A, "--format", "matlab").stdout, name="det") == px.parse("s^2 + s")


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_octave_runs_a_report():
    lines = run("analyze", PLANT, "--format", "matlab").stdout.replace("syms s", "s = 7;")
    script = lines + "disp(zeros(1) + rank(1) + poles_.values{2} + numel(poles_))"
    assert subprocess.run(["octave", "-qf", "--eval", script], capture_output=True, text=True).stdout == "4\n"


def test_a_suffix_must_not_promise_another_format(tmp_path):
    result = run("hermite", A, "-o", tmp_path / "h.xlsx")
    assert result.exit_code == 2 and ".csv" in result.stderr
    with pytest.raises(px.InputError, match="format="):
        px.write(A, tmp_path / "h.pdf")
    assert not list(tmp_path.iterdir())
    for name, format in (("h", None), ("h_0.5", None), ("h.mine", "text")):
        px.write(A, tmp_path / name, format=format)
        assert px.read(tmp_path / name) == px.parse(A)


def test_an_error_names_its_path_once(tmp_path):
    assert run("hermite", tmp_path).stderr.count(str(tmp_path)) == 1


def test_saved_results_survive_an_editor(tmp_path):
    fraction = px.right_fraction(px.parse("dt = 0.1; G = [1/(q - 2)]"))
    for suffix, edit in ((".txt", ("\n", "  \r\n")), (".json", ('"format_version": 1', '"format_version": 1.0'))):
        px.write(fraction, path := tmp_path / f"fraction{suffix}")
        assert edit[0] in path.read_text()
        path.write_text(path.read_text().replace(*edit))
        assert px.read(path) == fraction
    assert px.det(px.transfer_matrix(fraction)).dt == fraction.dt
    with pytest.raises(px.InputError, match="entry 2: the value is missing"):
        px.PolyMatrix([[1, None]])
