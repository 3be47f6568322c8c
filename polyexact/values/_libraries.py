"""What the values need from other libraries. `polyexact.interop` provides it when the package is imported.

So the constructors take foreign objects and the values convert back, though this folder knows no library.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Poly, Ring
from polyexact.syntax._grids import Grid
from polyexact.values._descriptions import Coefficients, Description, Entry


@dataclass(frozen=True)
class Libraries:
    """Each is the function of `polyexact.interop` with the same name."""

    describe: Callable[[object], Description]
    describe_part: Callable[[object], Description]
    describe_coefficients: Callable[[object], Coefficients]
    describe_entry: Callable[[object], Entry | None]
    name_of: Callable[[object], str]
    matrix_operand: Callable[[object, Ring, str], Any]
    coefficient_array: Callable[[Grid, int], Any]
    entry_array: Callable[[Any, Any], Any]
    values_at: Callable[[Callable[..., list[complex]], object, tuple[int, ...]], Any]
    sympy_entry: Callable[[Ratio, Ring, str], Any]
    sympy_matrix: Callable[[Grid], Any]
    to_control: Callable[[Any], Any]
    to_scipy: Callable[[Any], Any]


_provided: list[Libraries] = []


def provide(implementation: Libraries) -> None:
    _provided.append(implementation)


def libraries() -> Libraries:
    return _provided[-1]


# The rows of the product of two matrices over GF(p), or None where working entry by entry is as quick.
ModularProduct: TypeAlias = Callable[[Any, Any], Sequence[Sequence[Poly]] | None]

_modular_products: list[ModularProduct] = [lambda left, right: None]


def provide_modular_product(implementation: ModularProduct) -> None:
    """It works on NumPy's arrays, and `polyexact.linalg` provides it."""
    _modular_products.append(implementation)


def modular_product(left: Any, right: Any) -> Sequence[Sequence[Poly]] | None:
    return _modular_products[-1](left, right)


def kind_of(x: object) -> str:
    """The name of its type, with the library, since one of ours may have the same name."""
    library = type(x).__module__.partition(".")[0]
    return type(x).__name__ if library in ("builtins", "polyexact") else f"{library} {type(x).__name__}"
