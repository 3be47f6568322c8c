"""What a caller's object stands for, with its numbers still as the caller gave them.

The converters of `polyexact.interop` give these. Each package then reads the numbers in its own arithmetic.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from polyexact.rings._numbers import Floats
from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Ring
from polyexact.syntax._algebra import Value
from polyexact.syntax._grids import PlantParts
from polyexact.syntax._time import Time


@dataclass(frozen=True)
class Quotient:
    """One entry, from ascending coefficients. With no ``variable`` it takes that of its matrix.

    With a ``mapping`` (a, b, c, d), the numerator is in powers of the linear function that takes a to c and b to d.
    """

    numerator: Sequence[Any]
    denominator: Sequence[Any] = (1,)
    variable: str | None = None
    mapping: tuple[Any, ...] | None = None


@dataclass(frozen=True)
class ZerosPolesGain:
    """One entry in factors. Its coefficients would not hold the zeros and the poles in doubles."""

    zeros: Sequence[complex]
    poles: Sequence[complex]
    gain: complex


class Formula(ABC):
    """One entry as an expression in symbols."""

    @property
    @abstractmethod
    def modulus(self) -> int | None: ...

    @abstractmethod
    def symbols(self) -> list[str]: ...

    @abstractmethod
    def exact(self, ring: Ring, symbol: Callable[[str], Value], floats: Floats) -> Ratio:
        """Its value over the ring, where ``symbol`` gives that of each name."""

    @abstractmethod
    def rounded(self) -> Quotient:
        """With each coefficient worked out exactly and then rounded to doubles."""


Entry: TypeAlias = Quotient | ZerosPolesGain | Formula


@dataclass(frozen=True)
class Rows:
    """A matrix, entry by entry. An entry is a number, text, a scalar of any library, or an `Entry`."""

    rows: Sequence[Sequence[Any]]
    columns: int
    variable: str | None = None
    dt: Time = None
    rational: bool = False  # whether it is a rational matrix even if no entry has a denominator


@dataclass(frozen=True)
class Coefficients:
    """A polynomial matrix as an array of shape ``(degree + 1, rows, columns)``, in ascending powers."""

    array: Any
    variable: str | None = None


Description: TypeAlias = Rows | Coefficients | PlantParts
