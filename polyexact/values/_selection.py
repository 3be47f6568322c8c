"""From the named matrices of a text or a file to the one value that they stand for."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from polyexact.errors import ParseError
from polyexact.syntax._brackets import Table
from polyexact.syntax._names import names_delay, names_period
from polyexact.values._polymatrix import PolyMatrix, RationalMatrix, identity_like, simplest_matrix
from polyexact.values._polynomial import Converter
from polyexact.values._statespace import StateSpace
from polyexact.values._time import sampling_time

AnyMatrix: TypeAlias = PolyMatrix | RationalMatrix
AnyValue: TypeAlias = PolyMatrix | RationalMatrix | StateSpace


def matrices_of(tables: Mapping[str, Table], converter: Converter) -> dict[str, AnyMatrix]:
    return {key: simplest_matrix(x, x.ring or converter.ring, converter.variable) for key, x in tables.items()}


def select(matrices: Mapping[str, AnyMatrix], name: str | None, variable: str | None = None) -> AnyValue:
    """The matrix or plant asked for, the only matrix, or the plant that the matrices make up."""
    plants = dict.fromkeys(key.partition(".")[0] for key in matrices if key.endswith(".A"))
    if name in plants or (name is None and len(plants) == 1):
        prefix = f"{name or next(iter(plants))}."
        return select({k.removeprefix(prefix): M for k, M in matrices.items() if k.startswith(prefix)}, None, variable)
    matrices = unescaped({key: M for key, M in matrices.items() if key.split(".")[0] not in plants}, name)
    listing = ", ".join(key or "one without a name" for key in (*matrices, *plants))
    if name is not None and name not in matrices:
        raise ParseError(f"there is no matrix named {name}; found {listing}")
    if len(matrices) == 1 and not plants:
        return next(iter(matrices.values()))
    data, dt = without_settings(matrices, name)
    if name is not None or (len(data) == 1 and not plants):
        matrix = data[next(iter(data)) if name is None else name]
        if dt is None or (len(data) > 1 and isinstance(matrix, PolyMatrix)):
            return matrix
        timed = RationalMatrix(matrix, dt=dt)
        return timed if dt else matrix
    parts = {key.upper() if len(key) == 1 else key: M for key, M in data.items()}
    if plants or len(parts) < len(data) or not {*"ABC"} <= parts.keys() <= {*"ABCDE", "polynomial_part"}:
        advice = (
            "join them with RightFraction(N, D) or LeftFraction(N, D); realize and transfer-matrix take the same "
            "file again as --right-denominator or --left-denominator"
            if parts.keys() == {"N", "D"}
            else "give A, B, C and D of a plant"
        )
        raise ParseError(f"found several matrices ({listing}); choose one with name= or --name, or {advice}")
    if (E := parts.get("E")) is not None and all(E.shape) and E != identity_like(E, parts["A"].shape[0]):
        raise ParseError(
            "E is not the identity, and a descriptor plant E x' = A x + B u is not supported; "
            "give the polynomial matrix [s*E - A, B; -C, D] instead"
        )
    extra = parts.get("polynomial_part")
    return StateSpace(*(parts.get(key) for key in "ABCD"), dt=dt, variable=variable, polynomial_part=extra)


def unescaped(matrices: Mapping[str, AnyMatrix], asked: str | None = None) -> dict[str, AnyMatrix]:
    """Code that we write puts an underscore after a name that is taken."""
    return {
        key if key == asked or key.removesuffix("_") in matrices else key.removesuffix("_"): matrix
        for key, matrix in matrices.items()
    }


def without_settings(matrices: Mapping[str, AnyMatrix], name: str | None = None) -> tuple[dict[str, AnyMatrix], Any]:
    """The matrices proper, and the sampling time beside them: None if there is none, and 0 for continuous time."""
    data, periods = {}, {}
    for key, matrix in matrices.items():
        if key != name and names_period(key) and (name is None or _is_number(matrix)):
            periods[key] = _period(key, matrix)
        elif key != name and names_delay(key):
            if not matrix.is_zero:
                raise delay_error(key)
        else:
            data[key] = matrix
    stated = {key: dt for key, dt in periods.items() if dt is not True}
    if len(set(stated.values())) > 1 or (0 in stated.values() and len(stated) < len(periods)):
        raise ParseError(f"{' and '.join(periods)} give different sampling times; keep one")
    return data, next(iter((stated or periods).values()), None)


def delay_error(key: str) -> ParseError:
    return ParseError(
        f"{key} is not zero, and a delay is not supported; "
        "absorb it into the states or approximate it (absorbDelay, pade), or remove it"
    )


def _is_number(matrix: AnyMatrix) -> bool:
    return matrix.shape == (1, 1) and matrix._is_constant()


def _period(key: str, period: AnyMatrix) -> Any:
    if not _is_number(period) or period.modulus:
        raise ParseError(f"{key} is the sampling time and must be one number; if it is a matrix, ask for it by name")
    value = period[0, 0](0)
    return True if value == -1 else sampling_time(value) or 0
