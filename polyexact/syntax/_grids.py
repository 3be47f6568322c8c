"""What a reader hands over: a matrix as rows of ring elements, or the parts of a plant."""

from collections.abc import Sequence
from dataclasses import dataclass

from polyexact.rings._ratio import Ratio
from polyexact.rings._ring import Ring
from polyexact.syntax._time import Time


@dataclass(frozen=True)
class Grid:
    rows: Sequence[Sequence[Ratio]]
    columns: int
    ring: Ring
    variable: str
    dt: Time = None
    rational: bool = False  # whether it is a rational matrix even if no entry has a denominator

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), self.columns

    @property
    def is_polynomial(self) -> bool:
        """Whether it is a polynomial matrix, with no denominator and no sampling time."""
        return not self.rational and self.dt is None and all(x.is_polynomial for row in self.rows for x in row)

    @property
    def is_constant(self) -> bool:
        return all(x.is_constant for row in self.rows for x in row)

    @property
    def is_zero(self) -> bool:
        return not any(x.numerator for row in self.rows for x in row)


@dataclass(frozen=True)
class PlantParts:
    """Each part is anything that stands for a matrix. Without a ``variable`` the plant takes that of its time."""

    A: object
    B: object
    C: object
    D: object = None
    polynomial_part: object = None
    dt: Time = None
    variable: str | None = None
