"""The one table that says what a foreign object is. To take a new type, write its converter and add a row."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from polyexact.errors import InputError
from polyexact.interop import _numpy, _protocols, _sequences, _sympy, _systems
from polyexact.rings._ring import Ring
from polyexact.syntax._grids import Grid
from polyexact.values._descriptions import Description, Entry, Rows
from polyexact.values._evaluation import single
from polyexact.values._intake import Reading, read_matrix
from polyexact.values._polymatrix import AnyMatrix, matrix_of


class _Converter(NamedTuple):
    """``whole`` describes a matrix or a plant, and ``entry`` a scalar."""

    whole: Callable[[Any], Description] | None = None
    entry: Callable[[Any], Entry] | None = None


# By library and class name, so that looking a type up imports nothing. The most derived class with a row decides.
_TABLE = {
    "builtins.list": _Converter(_sequences.from_list),
    "builtins.tuple": _Converter(_sequences.from_tuple),
    "builtins.memoryview": _Converter(_numpy.from_array),
    "numpy.ndarray": _Converter(_numpy.from_array),
    "numpy.MaskedConstant": _Converter(entry=_numpy.from_masked_entry),
    "numpy.bool": _Converter(entry=_numpy.from_truth_value),
    "numpy.bool_": _Converter(entry=_numpy.from_truth_value),  # its name before NumPy 2
    "numpy.poly1d": _Converter(entry=_numpy.from_poly1d),
    "numpy.ABCPolyBase": _Converter(entry=_numpy.from_series),
    "scipy.sparray": _Converter(_numpy.from_array),
    "scipy.spmatrix": _Converter(_numpy.from_array),
    "scipy.StateSpace": _Converter(_systems.from_scipy_plant),
    "scipy.TransferFunction": _Converter(_systems.from_scipy_transfer_function),
    "scipy.ZerosPolesGain": _Converter(_systems.from_scipy_factors),
    "control.StateSpace": _Converter(_systems.from_control_plant),
    "control.TransferFunction": _Converter(_systems.from_control_transfer_function),
    "control.InputOutputSystem": _Converter(_systems.from_other_system),
    "sympy.MatrixBase": _Converter(_sympy.from_matrix),
    "sympy.MatrixExpr": _Converter(_sympy.from_matrix),
    "sympy.NDimArray": _Converter(_sympy.from_array),
    "sympy.Tuple": _Converter(_sequences.from_list),
    "sympy.LinearTimeInvariant": _Converter(_sympy.from_system),
    "sympy.Basic": _Converter(entry=_sympy.Expression),
    "polyfloat.Polynomial": _Converter(entry=_protocols.from_scalar),
    "polyfloat.PolyMatrix": _Converter(_protocols.from_exporter),
    "polyfloat.RationalMatrix": _Converter(_protocols.from_exporter),
    "polyfloat.StateSpace": _Converter(_protocols.from_exporter),
}
_UNLISTED = _Converter(_protocols.from_unlisted)


@lru_cache(maxsize=256)
def _converter(kind: type) -> _Converter:
    for base in kind.__mro__:
        library = base.__module__.partition(".")[0]
        converter = _TABLE.get(f"{library}.{base.__name__}")
        if converter is not None:
            return converter
    return _UNLISTED


def describe_entry(x: object) -> Entry | None:
    """None unless x is a scalar of another library."""
    if isinstance(x, Entry):
        return x
    kind: type = type(x)
    convert = _converter(kind).entry
    return None if convert is None else convert(x)


def describe(x: object) -> Description:
    """A scalar stands for a 1x1 matrix."""
    kind: type = type(x)
    convert = _converter(kind).whole
    return Rows([[x]], 1) if convert is None else convert(x)


def describe_part(x: Any) -> Description:
    """The A, B, C or D of a plant may also be a number, or one row."""
    if x is None:
        raise InputError("the matrix is missing")
    _numpy.refuse_masked(x)
    if _sequences.is_number(single(x)):
        return Rows([[x]], 1)
    if _sequences.is_flat(x):
        return _sequences.one_row(x)
    if isinstance(x, list | tuple):
        return _sequences.from_rows(x)
    return describe(x)


def matrix_operand(x: Any, ring: Ring, variable: str) -> AnyMatrix | None:
    """A matrix of another library as an operand of a value in this ring and variable; None for anything else."""
    if getattr(x, "ndim", None) != 2 and getattr(x, "is_Matrix", False) is not True:
        return None
    grid: Grid = read_matrix(x, Reading(ring=ring))
    return matrix_of(replace(grid, variable=variable) if grid.is_constant else grid)
