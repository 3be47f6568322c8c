"""LaTeX for notebooks, abbreviated where it would not fit on a screen."""

from dataclasses import fields, is_dataclass
from typing import Any

from polyexact.syntax._printing import Style

STYLE = Style("latex", longest=160)
_MOST_LINES = 10
_LONGEST_MODULUS = 256  # bits


def _shown(size: int) -> list[int]:
    return list(range(size)) if size <= _MOST_LINES else [*range(_MOST_LINES - 3), size - 2, size - 1]


def _with_gap(items: list[Any], size: int, gap: Any) -> list[Any]:
    return items if len(items) == size else [*items[:-2], gap, *items[-2:]]


def latex(value: Any) -> str:
    if hasattr(value, "_cells"):
        (m, n), part = value.shape, value._take(*map(_shown, value.shape))
        if not m or not n:
            return rf"0_{{{m} \times {n}}}"
        rows = [_with_gap(row, n, r"\cdots") for row in part._cells(STYLE)]
        size = "" if part.shape == value.shape else rf"_{{{m} \times {n}}}"
        return STYLE.matrix(_with_gap(rows, m, [r"\vdots"] * len(rows[0])), value.shape) + size
    if hasattr(value, "_text"):
        return str(value._text(STYLE))
    if isinstance(value, tuple):
        items = [latex(value[k]) for k in _shown(len(value))]
        return STYLE.grouped(r",\ ".join(_with_gap(items, len(value), r"\ldots")))
    named = value._matrices if hasattr(value, "_matrices") else {}
    hidden = value._hidden() if isinstance(value, Displayed) else ()
    if is_dataclass(value):
        named = {field.name: getattr(value, field.name) for field in fields(value) if field.repr}
        named = {name: part for name, part in named.items() if part is not None and name not in hidden}
    if not named:
        return str(value) if isinstance(value, int) and not isinstance(value, bool) else STYLE.words(str(value))
    lines = (
        rf"{name if len(name) == 1 else STYLE.words(name.replace('_', ' '))} &= {latex(part)}"
        for name, part in named.items()
    )
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"


def modulo(p: int) -> str:
    bits = p.bit_length()
    return rf" \pmod{{{p if bits <= _LONGEST_MODULUS else STYLE.words(f'a prime of {bits:,} bits')}}}"


def provided(conditions: tuple[Any, ...] | None) -> str:
    """None stands for conditions that have not been computed."""
    if conditions is None:
        return r" \quad " + STYLE.words("wherever none of its .conditions vanishes")
    items = [rf"{latex(conditions[k])} \ne 0" for k in _shown(len(conditions))]
    return r" \quad \text{if } " + r",\ ".join(_with_gap(items, len(conditions), r"\ldots")) if items else ""


class Displayed:
    def _hidden(self) -> tuple[str, ...]:
        """The fields that only repeat the call."""
        return (
            "side",
            "method",
            "normalize",
            "minimize",
            *(() if getattr(self, "approximate", 0) else ("approximate", "residual")),
        )

    def _caveat(self) -> str:
        """LaTeX for what the entries do not show."""
        return ""

    def _repr_latex_(self) -> str | None:
        caveat = self._caveat()
        if isinstance(self, int | tuple) and not caveat:
            return None
        return f"$\\displaystyle {latex(self)}{caveat}$"
