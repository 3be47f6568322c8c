"""From the named matrices of a text or a file to the one matrix or plant that they stand for."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Literal, TypeAlias

from flint import fmpq

from polyexact.errors import ParseError
from polyexact.rings._ratio import Ratio
from polyexact.syntax._grids import Grid, PlantParts
from polyexact.syntax._names import names_delay, names_period
from polyexact.syntax._time import matrix_time, sampling_time

# A sampling time as a file states it: 0 in continuous time.
_Period: TypeAlias = Fraction | Literal[True]


def select(grids: Mapping[str, Grid], name: str | None, variable: str | None = None) -> Grid | PlantParts:
    """The matrix or plant asked for, the only matrix, or the plant that the matrices make up."""
    plants = list(dict.fromkeys(key.partition(".")[0] for key in grids if key.endswith(".A")))
    if name in plants or (name is None and len(plants) == 1):
        prefix = f"{name or plants[0]}."
        members = {key.removeprefix(prefix): grid for key, grid in grids.items() if key.startswith(prefix)}
        return select(members, None, variable)
    grids = unescaped({key: grid for key, grid in grids.items() if key.split(".")[0] not in plants}, name)
    listing = ", ".join(key or "one without a name" for key in (*grids, *plants))
    if name is not None and name not in grids:
        raise ParseError(f"there is no matrix named {name}; found {listing}")
    if len(grids) == 1 and not plants:
        return next(iter(grids.values()))
    data, period = without_settings(grids, name)
    if name is not None or (len(data) == 1 and not plants):
        grid = data[next(iter(data)) if name is None else name]
        if len(data) > 1 and grid.is_polynomial:  # the period belongs to the whole, such as a plant
            return grid
        return replace(grid, dt=matrix_time(period, None if grid.is_constant else grid.variable))
    parts = {key.upper() if len(key) == 1 else key: grid for key, grid in data.items()}
    if plants or len(parts) < len(data) or not {*"ABC"} <= parts.keys() <= {*"ABCDE", "polynomial_part"}:
        advice = (
            "join them with RightFraction(N, D) or LeftFraction(N, D); realize and transfer-matrix take the same "
            "file again as --right-denominator or --left-denominator"
            if parts.keys() == {"N", "D"}
            else "give A, B, C and D of a plant"
        )
        raise ParseError(f"found several matrices ({listing}); choose one with name= or --name, or {advice}")
    E = parts.get("E")
    if E is not None and all(E.shape) and not _is_identity(E, parts["A"].shape[0]):
        raise descriptor_error()
    A, B, C, D = (parts.get(key) for key in "ABCD")
    return PlantParts(A, B, C, D, parts.get("polynomial_part"), sampling_time(period), variable)


def unescaped(grids: Mapping[str, Grid], asked: str | None = None) -> dict[str, Grid]:
    """Code that we write puts an underscore after a name that is taken."""
    found = {}
    for key, grid in grids.items():
        bare = key.removesuffix("_")
        found[key if key == asked or bare in grids else bare] = grid
    return found


def without_settings(grids: Mapping[str, Grid], name: str | None = None) -> tuple[dict[str, Grid], _Period | None]:
    """The matrices proper, and the sampling time beside them if there is one."""
    data, periods = {}, {}
    for key, grid in grids.items():
        if key != name and names_period(key) and (name is None or _is_number(grid)):
            periods[key] = _period(key, grid)
        elif key != name and names_delay(key):
            if not grid.is_zero:
                raise delay_error(key)
        else:
            data[key] = grid
    stated = {dt for dt in periods.values() if dt is not True}
    has_unstated = any(dt is True for dt in periods.values())
    if len(stated) > 1 or (0 in stated and has_unstated):
        raise ParseError(f"{' and '.join(periods)} give different sampling times; keep one")
    if stated:
        return data, stated.pop()
    return data, True if has_unstated else None


def delay_error(key: str) -> ParseError:
    return ParseError(
        f"{key} is not zero, and a delay is not supported; "
        "absorb it into the states or approximate it (absorbDelay, pade), or remove it"
    )


def descriptor_error() -> ParseError:
    return ParseError(
        "E is not the identity, and a descriptor plant E x' = A x + B u is not supported; "
        "give the polynomial matrix [s*E - A, B; -C, D] instead"
    )


def _is_identity(grid: Grid, size: int) -> bool:
    zero, one = (Ratio.whole(grid.ring.poly([k])) for k in (0, 1))
    if grid.shape != (size, size):
        return False
    return all(x == (one if i == j else zero) for i, row in enumerate(grid.rows) for j, x in enumerate(row))


def _is_number(grid: Grid) -> bool:
    return grid.shape == (1, 1) and grid.is_constant


def _period(key: str, grid: Grid) -> _Period:
    number = grid.rows[0][0].numerator[0] if _is_number(grid) else None
    if not isinstance(number, fmpq):
        raise ParseError(f"{key} is the sampling time and must be one number; if it is a matrix, ask for it by name")
    return sampling_time(number) or Fraction(0)
