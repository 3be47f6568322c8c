"""The exact answer to a task as a report, with its proof carried out."""

from typing import Any

from polyexact.forms._smith import smith
from polyexact.io._report import Report
from polyexact.oracle._graders import TASKS, task_name
from polyexact.oracle._wording import answer_text

_SHOWN = {
    "triangular": "rank pivots T U",
    "hermite": "rank pivots H",
    "smith": "rank invariant_factors S",
    "column-reduction": "degrees R U",
    "divisor": "rank divisor",
    "fraction": "degree N D",
    "minimal-order": "order",
    "structure": "rank mcmillan_degree left_indices right_indices infinite_zero_orders infinite_pole_orders "
    "infinite_elementary_divisors zeros poles",
}


def truth_task(name: str) -> str:
    return name if name == "smith" else task_name(name)


def truth(task: str, X: Any, *, prove: bool) -> Report:
    result: Any = smith(X) if task == "smith" else TASKS[task].solve(X)
    fields = {name: getattr(result, name) for name in _SHOWN[task].split()} if task in _SHOWN else {task: result}
    if not prove:
        return Report(task, fields)
    result.verify()
    return Report(task, fields | {"verified": True})


def truth_text(task: str, X: Any) -> str:
    """In the words in which a routine's answer is shown."""
    result = TASKS[task].solve(X)
    return answer_text(task, result.order if task == "minimal-order" else result, X)
