"""From what a caller says or passes to the ring of the coefficients."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from polyexact.errors import InputError
from polyexact.rings._parameters import Parameters
from polyexact.rings._prime_field import PrimeField
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Ring
from polyexact.syntax._expression import check_name
from polyexact.values._element import Element
from polyexact.values._sympy import is_sympy, modulus_of

Names: TypeAlias = str | Iterable[Any] | None


def stated_ring(parameters: Names = None, modulus: int | None = None) -> Ring | None:
    """Parameters are names or SymPy symbols, or one text with commas."""
    if not isinstance(parameters, Iterable | None):
        raise InputError(f"parameters must be a list of names, not {parameters!r}")
    listed = parameters.replace(",", " ").split() if isinstance(parameters, str) else parameters or ()
    names = sorted({check_name(str(name)) for name in listed})
    if names and modulus is not None:
        raise InputError("parameters and a modulus cannot be combined")
    return Parameters(tuple(names)) if names else None if modulus is None else PrimeField.of(modulus)


def _leaves(sources: Iterable[Any]) -> list[Any]:
    """The sources, and the entries of those that are nested lists."""
    found = list(sources)
    for _ in range(2):
        found = [x for item in found for x in (item if isinstance(item, list | tuple) else [item])]
    return found


def source_ring(*sources: Any) -> Ring:
    """The ring of the first value that has one, among matrices or among the entries of nested lists."""
    for x in _leaves(sources):
        if isinstance(x, Element):
            return x._ring
        if (modulus := modulus_of(x)) is not None:
            return PrimeField.of(modulus)
    return RATIONALS


def symbolic_ring(variable: str | None, *sources: Any) -> Ring | None:
    """Once the variable is named, the other symbols of SymPy input are parameters."""
    if variable is None or source_ring(*sources) != RATIONALS:
        return None
    return stated_ring(
        {str(symbol) for x in _leaves(sources) if is_sympy(x) for symbol in getattr(x, "free_symbols", ())} - {variable}
    )
