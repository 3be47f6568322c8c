"""Reading and writing files."""

import os
import re
from pathlib import Path
from typing import Any, Literal

from polyexact._options import check_choice
from polyexact.errors import InputError
from polyexact.io._arrays import ARRAY_FORMATS, Layout, array_format, array_matrices, dump_arrays, load_arrays
from polyexact.io._contents import FRACTIONS, Contents
from polyexact.io._decoding import decode, read_bytes, write_atomically
from polyexact.io._delimited import looks_delimited, read_delimited
from polyexact.io._json import document_matrices, load_document, lookup
from polyexact.io._report import FORMATS, Report
from polyexact.io._results import report_of
from polyexact.rings._numbers import Floats
from polyexact.rings._rationals import RATIONALS
from polyexact.syntax._dialects import Source, source_of, without_block_comments
from polyexact.syntax._names import names_delay
from polyexact.values._domains import Names, stated_ring
from polyexact.values._parse import JSON_START, as_value, converter_for, parse_matrices
from polyexact.values._polymatrix import simplest_matrix
from polyexact.values._selection import AnyValue

_SUFFIXES = dict.fromkeys((".txt", ".text", ".dat", ".out", ".log"), "text")
_SUFFIXES |= {".json": "json", ".tex": "latex", ".py": "sympy", ".m": "matlab", ".csv": "csv", ".tsv": "tsv"}
_SUFFIXES |= {f".{name}": name for name in ARRAY_FORMATS}
PowerAxis = Literal["first", "last"] | None
Powers = Literal["ascending", "descending"]


def format_of(path: str | os.PathLike[str]) -> str:
    return _SUFFIXES.get(Path(path).suffix.lower(), "text")


def format_for_writing(path: str | os.PathLike[str]) -> str:
    """A suffix that promises another format is refused. One that starts with a digit, as in ``H_0.5``, is no suffix."""
    suffix = Path(path).suffix.lower()
    if suffix[1:2].isalpha() and suffix not in _SUFFIXES:
        raise InputError(
            f"cannot write {path}: the format {suffix} is not one of {', '.join(_SUFFIXES)}; "
            "use one of those, or state the format with format= or --format"
        )
    return format_of(path)


def load(data: bytes | str, hint: str = "text", **options: Any) -> AnyValue:
    """The value in a file's content. That of a fraction is its transfer matrix."""
    return as_value(contents(data, hint, **options).system())


def contents(
    data: bytes | str,
    hint: str = "text",
    *,
    variable: str | None = None,
    name: str | None = None,
    parameters: Names = None,
    modulus: int | None = None,
    floats: Floats = "decimal",
    power_axis: PowerAxis = None,
    powers: Powers = "ascending",
) -> Contents:
    """The content decides its format; the hint only vouches for a table."""
    layout = Layout(power_axis, powers)
    if isinstance(data, bytes) and (format := array_format(data)):
        arrays, stored = load_arrays(data, format, layout)
        if name is not None and any(key.startswith(name) for key in arrays):
            arrays = {key: x for key, x in arrays.items() if key.startswith(name) or key == "dt" or names_delay(key)}
        ring, variable = stated_ring(parameters, modulus) or RATIONALS, variable or stored
        return Contents(array_matrices(arrays, ring, variable, floats), variable, name)
    text = data if isinstance(data, str) else decode(data)
    if JSON_START.match(text):
        document = load_document(re.sub(r"^```\w*", "", text, flags=re.MULTILINE))
        declared = {key: x for key in ("variable", "parameters", "modulus") if (x := lookup(document, key))}
        converter = converter_for(Source("", declared), variable, parameters, modulus)
        side = next((side for side in FRACTIONS if lookup(document, "kind") == f"{side}-fraction"), None)
        return Contents(document_matrices(document, converter), converter.reader.variable, name, side)
    text = without_block_comments(text)
    if looks_delimited(text) or (hint in ("csv", "tsv") and not re.match(r"\s*(\w+\s*=\s*)?\[", text)):
        source = source_of("\n".join(re.findall(r"^[%#][^\r\n]*", text, re.MULTILINE)))
        converter = converter_for(source, variable, parameters, modulus)
        table = read_delimited(text, converter)
        return Contents({"matrix": simplest_matrix(table, converter.ring, converter.variable)}, None, name)
    converter = converter_for(source := source_of(text), variable, parameters, modulus)
    matrices = parse_matrices(source.text, converter)
    return Contents(matrices, converter.reader.variable, name, source.declared.get("fraction"))


def read(path: str | os.PathLike[str], **options: Any) -> Any:
    """Read a matrix, a plant or a fraction from text, JSON, CSV, TSV, .npy, .npz or .mat.

    Parameters
    ----------
    variable, name, parameters, modulus
        As for `parse`. A result that holds several matrices, such as H and U, gives the one called ``name``.
    power_axis, powers
        For 3-D arrays: ``"first"`` (but in .mat ``"last"``), and ``"ascending"`` or ``"descending"``.
    floats
        For arrays: ``"decimal"`` reads a float as its shortest decimal, ``"binary"`` as its exact value.
    """
    data = read_bytes(path)
    try:
        return contents(data, format_of(path), **options).system()
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def encoded(report: Report, format: str, layout: Layout, **view: Any) -> bytes:
    check_choice("format", format, (*FORMATS, "csv", "tsv", *ARRAY_FORMATS))
    if format not in ARRAY_FORMATS:
        return report.render(format, **view).encode()
    matrices, dt = report.matrices()
    return dump_arrays(matrices, dt, next((M.variable for M in matrices.values()), "s"), format, layout)


def write(
    x: Any,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    transform: bool = False,
    power_axis: PowerAxis = None,
    powers: Powers = "ascending",
) -> None:
    """Write a matrix, a plant or a result, atomically.

    The format follows the suffix (.txt or none, .json, .tex, .py, .m, .csv, .tsv, .npy, .npz, .mat) unless it is given.
    The last three hold doubles, and take the options of `read`. The others are exact.
    A result is written as its command writes it; ``transform`` adds its transforms or cofactors.
    """
    format = format or format_for_writing(path)
    write_atomically(path, encoded(report_of(x, transform=transform), format, Layout(power_axis, powers)))
