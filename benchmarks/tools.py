"""How to find and start each tool. All print the lines that `worker` describes."""

import json
import os
import pickle
import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from polyexact import PolyMatrix

PEERS = ("Singular", "PARI", "Sage", "SymPy")

# Each entry is the timed statement, then the matrices that it leaves, with the answer's vectors as rows.
_SINGULAR = {
    "hermite": ("module H = std(M);", ["transpose(H)"]),
    "hermite+U": ("matrix U; module H = liftstd(M, U);", ["transpose(H)", "U"]),
    "smith": ("def S = smith(A);", ["S"]),
    "smith+UV": ("list S = smith(A, 1);", ["S[2]", "S[1]", "S[3]"]),
    "kernel": ("module K = syz(module(A));", ["transpose(K)"]),
    "det": ("poly d = det(A);", ["d"]),
}
# PARI's Hermite form uses column operations and is upper triangular, so it gets the matrix flipped.
_PARI = {
    "hermite": ("H = mathnf(F)", ["flip(H)"]),
    "hermite+U": ("[H, U] = mathnf(F, 1)", ["flip(H)", "U"]),
    "smith": ("S = matsnf(A, 2)", ["matdiagonal(S)"]),
    "smith+UV": ("[U, V, S] = matsnf(A, 3)", ["S", "U", "V"]),
    "det": ("d = matdet(A)", ["Mat(d)"]),
}
# For warm runs: what to prepare from A, the timed statement, and the answer as a vector.
_PARI_WARM = {
    "kernel": ("", "K = matker(A)", "K[, 1] / content(K[, 1])"),
    "smith-pencil": ("M = -subst(A, s, 0)", "F = matfrobenius(M, 1, s)", "F"),
}
_GP = ["gp", "-q", "-f", "-s", "64M", "-D", "parisizemax=8G", "-D", "debugmem=0"]
_SYMPY = ("smith", "smith+UV", "det")


def _sage_python() -> str:
    return os.environ.get("SAGE_PYTHON", sys.executable)


@cache
def installed(tool: str) -> bool:
    if tool == "Sage":
        probe = [_sage_python(), "-c", "import passagemath_modules, passagemath_flint"]
        return subprocess.run(probe, capture_output=True, check=False).returncode == 0
    program = {"Singular": "Singular", "PARI": "gp"}.get(tool)
    return program is None or shutil.which(program) is not None


def supports(tool: str, task: str, A: PolyMatrix) -> bool:
    if A._ring.options and not tool.startswith("polyexact"):
        return tool == ("Sage" if A.modulus else "SymPy") and (tool == "Sage" or task in _SYMPY)
    if tool == "PARI" and task.startswith("smith") and A.shape[0] != A.shape[1]:
        return False
    return task in {"Singular": _SINGULAR, "PARI": _PARI, "SymPy": _SYMPY}.get(tool, (task,))


def prepare(tool: str, task: str, A: PolyMatrix, folder: Path) -> list[str]:
    """Write the tool's input into the folder, and return its command line."""
    rows, script = [[str(p) for p in row] for row in A.tolist()], folder / "input"
    if tool == "Singular":
        script.write_text(_singular_script(task, rows))
        return ["Singular", "-q", "--no-rc", "--no-warn", "--ticks-per-sec=1000000", str(script)]
    if tool == "PARI":
        script.write_text(_pari_script(task, rows))
        return [*_GP, str(script)]
    script.write_text(json.dumps({"rows": rows, "ring": A._ring.options}))
    return _worker(tool, task, script)


def prepare_warm(tool: str, task: str, operands: list[Any], shifts: Sequence[int] | None, folder: Path) -> list[str]:
    """The same for a warm run, whose answer spells each entry by its ascending coefficients."""
    script = folder / "input"
    if tool == "PARI":
        script.write_text(_warm_pari_script(task, operands[0]))
        return [*_GP, str(script)]
    problem: dict[str, Any] = {"warm": True, "shifts": shifts, "ring": operands[0]._ring.options}
    if tool == "polyexact":
        (folder / "operands").write_bytes(pickle.dumps(operands))
        problem["pickle"] = str(folder / "operands")
    else:
        problem["operands"] = [[[list(map(int, p.coeffs())) for p in row] for row in A._rows] for A in operands]
    script.write_text(json.dumps(problem))
    return _worker(tool, task, script)


def _worker(tool: str, task: str, script: Path) -> list[str]:
    python = _sage_python() if tool == "Sage" else sys.executable
    return [python, "-P", str(Path(__file__).with_name("worker.py")), tool, task, str(script)]


def _labelled(results: list[str]) -> list[tuple[str, str]]:
    return [("TRANSFORM" if index else "ANSWER", result) for index, result in enumerate(results)]


def _singular_script(task: str, rows: list[list[str]]) -> str:
    statement, results = _SINGULAR[task]
    shown = "\n".join(f'show_rows("{label}", matrix({result}));' for label, result in _labelled(results))
    return f"""
        {'LIB "jacobson.lib";' if task.startswith("smith") else ""}
        ring r = 0, s, (c, dp); short = 0; option(redSB); option(redTail);
        proc show_rows(string label, matrix X) {{
            for (int i = 1; i <= nrows(X); i++) {{ print(label + " " + string(submatrix_row(X, i))); }}
        }}
        proc submatrix_row(matrix X, int i) {{ matrix R[1][ncols(X)] = X[i, 1..ncols(X)]; return(R); }}
        matrix A[{len(rows)}][{len(rows[0])}] = {", ".join(entry for row in rows for entry in row)};
        module M = module(transpose(A));
        print("READY"); int start = rtimer;
        {statement}
        print("SECONDS " + string(rtimer - start) + "e-6");
        {shown}
    """


def _pari_script(task: str, rows: list[list[str]]) -> str:
    statement, results = _PARI[task]
    shown = "\n".join(f'show("{label}", {result});' for label, result in _labelled(results))
    return f"""
        flip(X) = my([m, n] = matsize(X)); matrix(n, m, i, j, X[m + 1 - j, n + 1 - i]);
        show(label, X) = for (i = 1, matsize(X)[1], print(label, " ", strjoin(X[i, ], ", ")));
        A = Mat([{"; ".join(", ".join(row) for row in rows)}]); F = flip(A);
        print("READY"); start = getwalltime(); {statement}; print("SECONDS ", getwalltime() - start, "e-3");
        {shown}
    """


def _warm_pari_script(task: str, A: PolyMatrix) -> str:
    """The clock of gp has steps of a millisecond, so it times all the repetitions together."""
    setup, statement, answer = _PARI_WARM[task]
    return f"""
        A = Mat([{"; ".join(", ".join(map(str, row)) for row in A.tolist())}]); {setup};
        print("READY"); start = getwalltime(); {statement}; spent = getwalltime() - start; runs = 1;
        if (spent < 500, runs = 0; start = getwalltime(); until (spent >= 300, {statement}; runs++; \\
            spent = getwalltime() - start));
        printf("SECONDS %.9f\\n", spent / runs / 1000);
        print("ANSWER ", strjoin([strjoin(Vecrev(p), " ") | p <- Vec({answer})], ","));
    """
