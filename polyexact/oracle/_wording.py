"""An answer and the truth as a person would write them, in the same form."""

from typing import Any

from polyexact.oracle._truth import truth


def truth_text(task: str, X: Any) -> str:
    return truth(task, X, prove=False).render()
