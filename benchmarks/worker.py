"""One timed run of a tool that lives in Python: ``worker.py TOOL TASK FILE``.

It prints what every tool prints: ``READY`` once the matrix is loaded, ``SECONDS x`` once every coefficient of the
answer exists, then ``ANSWER`` and ``TRANSFORM`` lines with one row each. It runs by path, so that Sage may live in
another environment.

A warm run repeats a quick task on fresh operands, and spells each entry of the answer by its ascending coefficients.
"""

import json
import pickle
import sys
import time
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

Job = Callable[[], list[Any]]  # the answer, then the transforms
Rows = Callable[[Any], list[list[Any]]]


def polyexact(task: str, problem: dict[str, Any], method: str) -> tuple[Job, Rows]:
    import polyexact as px

    A = px.PolyMatrix(problem["rows"], **problem["ring"])
    jobs: dict[str, Job] = {
        "hermite": lambda: [px.hermite(A, method=method).H],
        "hermite+U": lambda: [(r := px.hermite(A, method=method)).H, r.U],
        "smith": lambda: [px.smith(A, method=method).S],
        "smith+UV": lambda: [(r := px.smith(A, method=method)).S, r.U, r.V],
        "kernel": lambda: [px.right_kernel(A).T],
        "left-kernel": lambda: [px.left_kernel(A)],
        "popov": lambda: [px.popov(A).R],
        "det": lambda: [px.PolyMatrix([[px.det(A)]])],
    }
    return jobs[task], lambda M: M.tolist()


def sage(task: str, problem: dict[str, Any], _: str) -> tuple[Job, Rows]:
    import passagemath_flint  # noqa: F401
    from passagemath_modules import GF, QQ, PolynomialRing, matrix

    ring = PolynomialRing(GF(problem["ring"]["modulus"]) if problem["ring"] else QQ, "s")
    A = matrix(ring, [[ring(entry) for entry in row] for row in problem["rows"]])
    jobs: dict[str, Job] = {
        "hermite": lambda: [A.hermite_form()],
        "hermite+U": lambda: list(A.hermite_form(transformation=True)),
        "smith": lambda: [A.smith_form(transformation=False)],
        "smith+UV": lambda: list(A.smith_form()),
        "kernel": lambda: [A.minimal_kernel_basis(row_wise=False).transpose()],
        "left-kernel": lambda: [A.minimal_kernel_basis()],
        "popov": lambda: [A.popov_form()],
        "det": lambda: [matrix([[A.det()]])],
    }
    return jobs[task], lambda M: M.rows()


def sympy(task: str, problem: dict[str, Any], _: str) -> tuple[Job, Rows]:
    from sympy import QQ, Symbol
    from sympy.polys.matrices import DomainMatrix, normalforms

    import polyexact as px

    parameters = problem["ring"].get("parameters")
    ring = (QQ.frac_field(*map(Symbol, parameters)) if parameters else QQ)[Symbol("s")]
    given = px.PolyMatrix(problem["rows"], **problem["ring"])
    A = DomainMatrix([[ring.from_sympy(p.to_sympy()) for p in row] for row in given], given.shape, ring)
    jobs: dict[str, Job] = {
        "smith": lambda: [normalforms.smith_normal_form(A)],
        "smith+UV": lambda: list(normalforms.smith_normal_decomp(A)),
        "det": lambda: [DomainMatrix([[A.det()]], (1, 1), ring)],
    }
    return jobs[task], lambda M: M.to_list()


class Warm(NamedTuple):
    operands: Callable[[], list[Any]]  # fresh ones, since a matrix may remember what was computed from it
    job: Callable[..., Any]
    cells: Callable[[Any], list[list[str]]]


def _spelled(coefficients: Any) -> str:
    return " ".join(map(str, coefficients))


def warm_polyexact(task: str, problem: dict[str, Any]) -> Warm:
    import polyexact as px

    if "modulus" in problem["ring"]:
        import numpy  # noqa: F401 (a finite field waits for this until it pays, and no tool's loading is timed)

    def minors(G: Any) -> list[Any]:
        m, n = G.shape
        return [px.det(G[:, list(columns)]) for columns in combinations(range(n), m)]

    def analysis(result: Any) -> list[list[Any]]:
        hidden = result.input_decoupling_zeros, result.output_decoupling_zeros
        return [[roots.polynomial for roots in (result.structure.poles, *hidden, result.structure.zeros)]]

    def cell(p: Any) -> str:
        return str(p) if "parameters" in problem["ring"] else _spelled(p._poly.coeffs())

    def fresh(X: Any) -> Any:
        return X._like(X._rows) if isinstance(X, px.PolyMatrix) else pickle.loads(pickle.dumps(X))

    # The timed call, and how its result becomes rows of polynomials.
    job, rows = {
        "kernel": (px.right_kernel, lambda K: K.T.tolist()),
        "left-kernel": (px.left_kernel, lambda K: K.tolist()),
        "popov": (lambda A: px.popov(A, shifts=problem["shifts"]).R, lambda R: R.tolist()),
        "det": (px.det, lambda d: [[d]]),
        "minors": (minors, lambda found: [[d.numerator for d in found]]),
        "rank": (px.rank, lambda r: [[px.Polynomial(f"s^{int(r)}", **problem["ring"])]]),
        "product": (lambda A, B: A @ B, lambda C: C.tolist()),
        "gcrd": (px.gcrd, lambda result: result.divisor.tolist()),
        "bezout": (px.bezout, lambda result: px.hstack(result.Y, result.X).tolist()),
        "smith-pencil": (px.smith, lambda result: [result.invariant_factors]),
        "poles": (px.poles, lambda roots: [[roots.polynomial]]),
        "zeros": (px.zeros, lambda roots: [[roots.polynomial]]),
        "analyze": (px.analyze, analysis),
    }[task]
    given = pickle.loads(Path(problem["pickle"]).read_bytes())
    return Warm(lambda: list(map(fresh, given)), job, lambda result: [list(map(cell, row)) for row in rows(result)])


def warm_sage(task: str, problem: dict[str, Any]) -> Warm:
    import passagemath_flint  # noqa: F401
    from passagemath_modules import GF, PolynomialRing, matrix

    ring = PolynomialRing(GF(problem["ring"]["modulus"]), "s")
    given = [[list(map(ring, row)) for row in rows] for rows in problem["operands"]]
    job, rows = {
        "left-kernel": (lambda A: A.minimal_kernel_basis(), lambda K: K.rows()),
        "popov": (lambda A: A.popov_form(shifts=problem["shifts"]), lambda R: R.rows()),
        "det": (lambda A: A.det(), lambda d: [[d]]),
        # A.rank() works over the fractions, and is a hundred times slower.
        "rank": (lambda A: A.weak_popov_form(include_zero_vectors=False).nrows(), lambda r: [[ring.gen() ** r]]),
        "product": (lambda A, B: A * B, lambda C: C.rows()),
    }[task]
    return Warm(
        lambda: [matrix(ring, entries) for entries in given],
        job,
        lambda result: [[_spelled(p.list()) for p in row] for row in rows(result)],
    )


def warm_flint(task: str, problem: dict[str, Any]) -> Warm:
    from flint import fmpq_poly, fmpz_mat

    if task == "charpoly":
        given = [fmpz_mat([[sum(entry) for entry in row] for row in problem["operands"][0]])]
    else:
        given = [fmpq_poly(rows[0][0]) for rows in problem["operands"]]
    job = {"charpoly": lambda A: [A.charpoly()], "gcrd": lambda a, b: [a.gcd(b)], "bezout": lambda a, b: a.xgcd(b)[1:]}
    return Warm(lambda: given, job[task], lambda result: [[_spelled(p.coeffs()) for p in result]])


def _timed(warm: Warm) -> tuple[float, Any]:
    operands = warm.operands()
    start = time.perf_counter()
    result = warm.job(*operands)
    return time.perf_counter() - start, result


def run_warm(warm: Warm) -> None:
    """A first run of under half a second only warms up, and the median of the following ones counts."""
    print("READY", flush=True)
    seconds, result = _timed(warm)
    if seconds < 0.5:
        times, end = [], time.perf_counter() + 0.3
        while time.perf_counter() < end:
            times.append(_timed(warm)[0])
        seconds = median(times)
    print("SECONDS", seconds, flush=True)
    sys.stdin.read()
    for row in warm.cells(result):
        print("ANSWER", ",".join(row))


def main() -> None:
    sys.set_int_max_str_digits(0)
    tool, task, path = sys.argv[1:]
    name, _, method = tool.partition(" ")
    with open(path) as file:
        problem = json.load(file)
    if problem.get("warm"):
        run_warm({"polyexact": warm_polyexact, "Sage": warm_sage, "FLINT": warm_flint}[name](task, problem))
        return
    job, rows = {"polyexact": polyexact, "Sage": sage, "SymPy": sympy}[name](task, problem, method or "auto")
    print("READY", flush=True)
    start = time.perf_counter()
    matrices = job()
    print("SECONDS", time.perf_counter() - start, flush=True)
    sys.stdin.read()
    for index, M in enumerate(matrices):
        for row in rows(M):
            print("TRANSFORM" if index else "ANSWER", ", ".join(map(str, row)))


if __name__ == "__main__":
    main()
