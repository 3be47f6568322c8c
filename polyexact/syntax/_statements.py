"""The grammar around matrices: assignments, and the other lines of a MATLAB script that defines a plant."""

import re

from polyexact.rings._rationals import RATIONALS
from polyexact.syntax._brackets import Table, read_table
from polyexact.syntax._expression import EntryReader
from polyexact.syntax._names import names_period
from polyexact.syntax._tokens import Token

_ENDS = ("newline", ";", ",", ":")
_HOUSEKEEPING = frozenset({"clear", "clearvars", "clc", "clf", "close", "format"})
_PLANT_ARGUMENTS = {"ss": ("A", "B", "C", "D", "dt"), "dss": ("A", "B", "C", "D", "E", "dt")}
_NUMERIC = re.compile(r"[-+−(\d.][-+−\d.eE*^/() \t]*+(?=[;,:\r\n%#]|\Z)")


def read_tables(reader: EntryReader, text: str) -> dict[str, Table]:
    """Each ``name = matrix`` of the text.

    A matrix that stands alone has the empty name. The arguments of ``sys = ss(...)`` are ``sys.A`` and so on.
    """
    return _Script(reader, text).read()


class _Script:
    def __init__(self, reader: EntryReader, text: str) -> None:
        self.reader, self.tokens = reader, reader.start(text)
        self.tables: dict[str, Table] = {}

    def read(self) -> dict[str, Table]:
        tokens = self.tokens
        tokens.skip("newline", ";")
        while tokens.current.kind != "end":
            if tokens.current.text in _HOUSEKEEPING and tokens.following.kind in ("name", "end", *_ENDS):
                self._housekeeping()
            else:
                self._statement()
            if not tokens.skip(*_ENDS) and tokens.current.kind != "end":
                self._unexpected()
        if not self.tables:
            tokens.fail("the text holds no matrix")
        return self.tables

    def _unexpected(self) -> None:
        token = self.tokens.current
        if token.kind in ("+", "-", "*", "/", "^"):
            self.tokens.fail(f"unexpected {token}: a matrix may only be multiplied or divided by a scalar")
        self.tokens.fail(f"this {token} closes nothing" if token.kind in ("]", ")") else f"unexpected {token}")

    def _housekeeping(self) -> None:
        if self.tables and self.tokens.current.text.startswith("clear"):
            self.tokens.fail("this clear discards matrices above it; remove it, or them")
        self.tokens.skip("name")

    def _statement(self) -> None:
        tokens = self.tokens
        first, name, own_line = tokens.current, "", True
        if first.kind == "name" and tokens.following.kind == "=":
            name = tokens.advance().text
            tokens.advance()
            own_line = tokens.skip("newline")
        plant = tokens.current.text in _PLANT_ARGUMENTS and tokens.following.kind == "("
        name = name or ("ans" if plant else "")
        if name and (name in self.tables or f"{name}.A" in self.tables):
            tokens.fail(f"{name} is given twice", first)
        if (not name and not all(map(names_period, self.tables))) or (
            "" in self.tables and not (name and names_period(name))
        ):
            tokens.fail("expected one matrix in brackets, or several of the form NAME = [...]", first)
        if plant:
            self._plant(name)
        else:
            self._assign(first, name, own_line)

    def _assign(self, first: Token, name: str, own_line: bool) -> None:
        reader, tokens = self.reader, self.tokens
        if name and (name == reader.variable or name in reader.ring.parameters):
            inferred = name == reader.variable and reader.inferred
            if inferred or tokens.current.kind in ("number", "-", "+"):
                tokens.fail(reader.assigned_message(name), first)
        self.tables[name] = self._value(name, own_line)
        reader.assigned.add(name)

    def _value(self, name: str, own_line: bool = False) -> Table:
        if not (names_period(name) and _NUMERIC.match(self.tokens.text, self.tokens.current.start)):
            return read_table(self.reader, own_line=own_line)
        # A period is a rational number, whatever the coefficients are.
        return read_table(self.reader.over(RATIONALS))._replace(ring=RATIONALS)

    def _plant(self, name: str) -> None:
        tokens = self.tokens
        function, opening = tokens.advance(), tokens.advance()
        parts = _PLANT_ARGUMENTS[function.text]
        usage = f"expected {function.text}({', '.join(parts[:-1])}), with at most a sampling time after them"
        for part in parts:
            if tokens.current.kind == "'":
                tokens.fail(f"{usage}; options such as delays have no place in a plant")
            alone = tokens.current.kind == "name" and tokens.following.kind in (",", ")")
            if alone and tokens.current.text in self.tables:
                self.tables[f"{name}.{part}"] = self.tables[tokens.advance().text]
            elif alone and tokens.current.text not in self.reader.ring.parameters:
                tokens.fail(f"{tokens.current.text[:30]} is not assigned above")
            else:
                self.tables[f"{name}.{part}"] = self._value(part)
            if part == parts[-1] or not tokens.skip(","):
                break
        if tokens.current.kind != ")" or f"{name}.{parts[-2]}" not in self.tables:
            tokens.fail(usage, opening)
        tokens.advance()
