"""What other systems write around a matrix: declarations, LaTeX, and their spellings of a fraction.

Each is rewritten in place, with the lines kept, so that the one parser reads them all and its errors name the line.
"""

import re
from dataclasses import dataclass, field

from polyexact.errors import LimitError, ParseError
from polyexact.rings._limits import MAX_NESTING
from polyexact.syntax._names import GREEK, names_period

_NAME = r"[^\W\d]\w{0,60}"
_QUOTED = rf"""['"](?P<quoted>{_NAME})['"]"""
_DECLARATION = re.compile(
    rf"""(?P<comment>(?:[%\#]|\.\.\.)[^\r\n]*) | (?:^|(?<=[;\r]))[ \t]{{0,40}}(?:
        (?P<key>modulus|parameters|variable)[ \t]*=[ \t]*(?P<value>\w[\w, ]*)
      | fraction[ \t]*=[ \t]*(?P<side>left|right)\b
      | syms[ \t]+(?P<symbols>{_NAME}(?:[ \t]+{_NAME})*)
      | (?P<alias>{_NAME})[ \t]*=[ \t]*(?:\w{{1,9}}\.)?(?:Symbol|symbols|sym|var|tf)
        \({_QUOTED}(?:,[ \t]*(?P<period>[\w./+-]+))?\)
      | (?:from[ \t]+sympy[ \t]+import|import[ \t]+(?:sympy|numpy)|pkg[ \t]+load|```)[^\r\n]*
    )[ \t]*;?""",
    re.VERBOSE | re.MULTILINE,
)
_LINE_START = r"(?:^|(?<=\r))"
_BLOCK_MARK = re.compile(rf"{_LINE_START}[ \t]*+[%#]([{{}}])[ \t]*+(?=[\r\n]|\Z)", re.MULTILINE)
_ASSUMPTIONS = frozenset({"real", "positive", "integer", "rational", "clear"})
_EXACT_NUMBER = re.compile(r"\b(?:Rational\((-?\d+), *(\d+)\)|sym\('?(-?\d+)(?:/(\d+))?'?\))")
_LATEX_MATRIX = re.compile(r"\\begin\{([bpBvV]?matrix|smallmatrix|array)\}(?:\{[lcr| ]*\})?")
_LATEX_TOKEN = re.compile(r"\\\\(?:\[[\d.]{1,9}[a-z]{2}\])?|\\[a-zA-Z]+|\\.|[{}&^$~]|[^\\{}&^$~]+|\\", re.DOTALL)
_LATEX_WORDS = dict.fromkeys(
    (r"\left", r"\right", r"\displaystyle", r"\big", r"\Big", r"\bigl", r"\bigr", r"\hline", "$"), ""
)
_LATEX_WORDS |= dict.fromkeys(
    (r"\,", r"\;", r"\:", r"\!", "\\ ", r"\quad", r"\qquad", "~", r"\[", r"\]", r"\(", r"\)"), " "
)
_LATEX_WORDS |= {r"\cdot": "*", r"\times": "*", r"\ast": "*", r"\_": "_", r"\pi": " pi "}


@dataclass
class Source:
    """The text in our own notation, and what it declared."""

    text: str
    declared: dict[str, str] = field(default_factory=dict)
    symbols: list[str] = field(default_factory=list)


def without_block_comments(text: str) -> str:
    """As in MATLAB and Octave, each mark stands alone on its line, and blocks nest."""
    if "%{" not in text and "#{" not in text:
        return text
    parts, depth, position = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{":
            if not depth:
                parts.append(text[position : mark.start()])
                position = mark.start()
            depth += 1
        elif depth and not (depth := depth - 1):
            parts.append(re.sub(r"[^\r\n]+", "% ", text[position : mark.end()]))
            position = mark.end()
    if depth:
        line = len(re.findall(r"\r\n?|\n", text[:position])) + 1
        raise ParseError(f"this block comment is not closed; end it with %}} on a line of its own (line {line})")
    return "".join(parts) + text[position:]


def source_of(text: str) -> Source:
    source = Source(text)
    aliases: dict[str, str] = {}

    def declare(match: re.Match[str]) -> str:
        if match["comment"]:
            return match[0]
        if match["side"]:
            source.declared["fraction"] = match["side"]
        if match["key"]:
            source.declared[match["key"]] = match["value"].strip()
        source.symbols += [name for name in (match["symbols"] or "").split() if name not in _ASSUMPTIONS]
        if match["alias"]:
            source.symbols.append(aliases.setdefault(match["alias"], match["quoted"]))
        if match["period"] and not names_period(match["period"]):
            source.declared["dt"] = match["period"]
        return " " * len(match[0])

    text = without_block_comments(text)
    text = re.sub(
        rf"{_LINE_START}[%#] (?=(?:modulus|parameters|variable) = |fraction = (?:left|right)[ \t]*(?![^\r\n]))",
        "  ",
        text,
        flags=re.MULTILINE,
    )
    text = _DECLARATION.sub(declare, text)
    for alias, name in aliases.items():
        text = text if alias == name else re.sub(rf"\b{alias}\b", name, text)
    if "Rational(" in text or "sym(" in text:
        text = _EXACT_NUMBER.sub(lambda m: f"({m[1] or m[3]}/{m[2] or m[4] or 1})", text)
    if re.search(r"^[^%#\\\r\n]*\\", text, re.MULTILINE):
        text = _from_latex(re.sub(r"(?<!\\)%[^\r\n]*", "", text))
    source.text = text + (f"\ndt = {source.declared['dt']}" if "dt" in source.declared else "")
    return source


def _from_latex(text: str) -> str:
    """As nested lists, where a space is a product. Each entry is in parentheses."""
    text = re.sub(r"\\(?:begin|end)\{(?:equation|align|displaymath)\*?\}", "", text)
    text = re.sub(r"\\left\s*[(\[]\s*(?=\\begin)", "", text)
    text = re.sub(r"(?:\\\\\s{0,99})?\\end\{[a-zA-Z]{1,12}\}(?:\s{0,99}\\right\s?[)\]])?[.,]?", r"\\end ", text)
    text = _LATEX_MATRIX.sub(r"\\begin ", text)
    text = re.sub(r"\\(?:mathit|mathrm|text)\{([\w\\]{1,60})\}", r" \1 ", text)
    text = re.sub(r"_\{(\w{1,30})\}", r"_\1", text)
    text = re.sub(r"(\\[dt]?frac)\s?(\d)\s?(\d)", r"\1{\2}{\3}", text)
    parts: list[str] = []
    closers: list[str] = []  # what each open brace is to end with
    opening, closing = "(", ")"

    def fail(message: str, match: re.Match[str]) -> ParseError:
        return ParseError(f"{message} (line {text.count(chr(10), 0, match.start()) + 1})")

    for match in _LATEX_TOKEN.finditer(text):
        token = match[0]
        if opening != "(" and token != "{":
            if token.strip():
                raise fail(r"\frac needs {numerator}{denominator}", match)
        elif token == "{":
            parts.append(opening)
            closers.append(closing)
            opening, closing = "(", ")"
            if len(closers) > MAX_NESTING:
                raise LimitError(f"braces nest deeper than the limit of {MAX_NESTING}")
        elif token == "}":
            if not closers:
                raise fail("this '}' closes nothing", match)
            parts.append(closer := closers.pop())
            opening, closing = (" (", "))") if closer == ")/" else ("(", ")")
        elif token in (r"\frac", r"\dfrac", r"\tfrac"):
            opening, closing = "((", ")/"
        elif token == "^" and re.match(r"\s?(\d[\d.]|[-+])", text[match.end() : match.end() + 3]):
            raise fail("in LaTeX an exponent of several characters needs braces, as in s^{12}", match)
        elif token.startswith("\\\\") or token in ("&", r"\begin", r"\end"):
            parts.append({"&": "), (", r"\begin": "[[(", r"\end": ")]]"}.get(token, ")], [("))
        elif token in _LATEX_WORDS or not token.startswith("\\") or token[1:] in GREEK:
            parts.append(_LATEX_WORDS.get(token, token.replace("\\", " ")))
        else:
            raise fail(f"the LaTeX command {token[:30]} is not part of a polynomial or rational matrix", match)
    return "".join(parts)
