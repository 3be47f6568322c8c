"""The charts of a campaign's report, as inline SVG."""

import math
from collections.abc import Mapping
from html import escape
from typing import Any

COLOURS = {"right": "#2a7f9e", "flagged": "#e0a020", "wrong": "#c0302a", "skipped": "#9aa5b1"}
_LEFT, _TOP, _WIDTH, _HEIGHT = 52, 12, 400, 170


def _text(x: float, y: float, text: object, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(str(text))}</text>'


def _box(x: float, y: float, width: float, height: float, colour: str, title: str, opacity: float = 1) -> str:
    return (
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{colour}" '
        f'opacity="{opacity:.2f}"><title>{escape(title)}</title></rect>'
    )


def _figure(title: str, caption: str, marks: list[str], labels: list[str]) -> str:
    step, thinning = _WIDTH / len(labels), math.ceil(len(labels) / 11)
    axis = [
        _text(_LEFT + (k + 0.5) * step, _TOP + _HEIGHT + 16, label)
        for k, label in enumerate(labels)
        if k % thinning == 0
    ]
    line = f'<path d="M{_LEFT} {_TOP}v{_HEIGHT}h{_WIDTH}" fill="none" stroke="#9aa5b1"/>'
    return (
        f'<figure><figcaption><b>{title}.</b> {caption}</figcaption><svg role="img" aria-label="{title}" '
        f'viewBox="0 0 {_LEFT + _WIDTH + 12} {_TOP + _HEIGHT + 24}">{"".join(marks + axis)}{line}</svg></figure>'
    )


def _bars(title: str, caption: str, table: Mapping[str, Mapping[str, int]], label: str) -> str:
    if not table:
        return ""
    keys = range(min(map(int, table)), max(map(int, table)) + 1)
    top, step = max(sum(counts.values()) for counts in table.values()), _WIDTH / len(keys)
    marks = [
        _text(_LEFT - 6, _TOP + _HEIGHT * (1 - value / top) + 4, f"{value:,}", "end") for value in {0, top // 2, top}
    ]
    for k, key in enumerate(keys):
        y = float(_TOP + _HEIGHT)
        for status, number in table.get(str(key), {}).items():
            if number:
                height = max(_HEIGHT * number / top, 2)  # one failure among thousands must show
                y -= height
                marks.append(
                    _box(_LEFT + (k + 0.1) * step, y, 0.8 * step, height, COLOURS[status], f"{number:,} {status}")
                )
    return _figure(title, caption, marks, [label.format(key) for key in keys])


def _heat(cells: list[list[int]]) -> str:
    if not cells:
        return ""
    xs, ys, numbers = zip(*cells)
    across, down = range(max(xs) + 1), range(max(*ys, 0), min(ys) - 1, -1)
    width, height = _WIDTH / len(across), _HEIGHT / len(down)
    marks = [_text(_LEFT - 6, _TOP + (k + 0.5) * height + 4, f"1e{y}", "end") for k, y in enumerate(down) if y % 2 == 0]
    for x, y, number in cells:
        shade, colour = (
            0.2 + 0.8 * math.log(number + 1) / math.log(max(numbers) + 1),
            COLOURS["wrong" if y >= 0 else "right"],
        )
        marks.append(
            _box(
                _LEFT + x * width,
                _TOP + down.index(y) * height,
                width - 1,
                height - 1,
                colour,
                f"{number:,} examples",
                shade,
            )
        )
    return _figure("Error against conditioning", "Darker cells hold more examples.", marks, [f"1e{x}" for x in across])


def charts(summary: Mapping[str, Any]) -> str:
    figures = [
        _bars("Verdicts by size", "The order of a plant, or a matrix's longer side.", summary["by_size"], "{}"),
        _bars("Verdicts by conditioning", "Of the input's Sylvester matrix.", summary["by_conditioning"], "1e{}"),
        _bars("Errors", "As a share of their limit; from 1e0 on they fail.", summary["by_error"], "1e{}"),
        _heat(summary["error_by_conditioning"]),
    ]
    return "".join(figures)
