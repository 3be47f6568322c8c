"""What a file holds, and the value or the fraction that this stands for."""

from collections.abc import Mapping
from dataclasses import dataclass

from polyexact.errors import ParseError
from polyexact.syntax._grids import Grid
from polyexact.syntax._selection import select, unescaped, without_settings
from polyexact.syntax._time import Time, sampling_time
from polyexact.systems._fractions import LeftFraction, MatrixFraction, RightFraction
from polyexact.values._arguments import AnyValue, as_polymatrix, as_value
from polyexact.values._polymatrix import PolyMatrix

FRACTIONS: Mapping[str, type[MatrixFraction]] = {"left": LeftFraction, "right": RightFraction}


@dataclass(frozen=True)
class Contents:
    grids: Mapping[str, Grid]
    variable: str | None
    name: str | None  # of the matrix that is asked for
    side: str | None = None  # where the file says that it holds a fraction

    @property
    def is_pair(self) -> bool:
        """Whether it is taken whole, and holds just N and D."""
        if self.name is not None or not {"N", "D"} <= unescaped(self.grids).keys():
            return False
        return without_settings(unescaped(self.grids))[0].keys() == {"N", "D"}

    def part(self, name: str, side: str) -> tuple[PolyMatrix, Time]:
        """N or D of a pair, and the sampling time."""
        if self.side not in (None, side):
            raise ParseError(f"this is a {self.side} fraction, not a {side} one; give it alone")
        data, dt = without_settings(unescaped(self.grids))
        return as_polymatrix(data[name]), sampling_time(dt)

    def system(self) -> AnyValue | MatrixFraction:
        if self.side is None or not self.is_pair:
            return as_value(select(self.grids, self.name, self.variable))
        (N, dt), (D, _) = (self.part(name, self.side) for name in "ND")
        return FRACTIONS[self.side](N, D, dt=dt)
