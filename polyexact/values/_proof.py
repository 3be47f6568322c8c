"""What every proof begins with: that the parts of a result are well formed and belong together."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from functools import cache, cached_property
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from polyexact.errors import PolyexactError, VerificationError
from polyexact.syntax._time import Time
from polyexact.values._element import Element, common_domain
from polyexact.values._polymatrix import RationalMatrix
from polyexact.values._polynomial import RationalFunction
from polyexact.values._statespace import StateSpace
from polyexact.values._substitution import elements

_BREAKDOWNS = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, PolyexactError)


def require(condition: object, failure: str) -> None:
    if not condition:
        raise VerificationError(failure)


@contextmanager
def proving(result: object = None) -> Iterator[None]:
    """A damaged result can break the arithmetic of its own proof, which is one more way to fail.

    If the result is given, its fields are checked first. Those that its repr leaves out are its input.
    """
    try:
        if result is not None:
            _require_fields(result)
        yield
    except VerificationError:
        raise
    except _BREAKDOWNS as error:
        raise VerificationError(f"the result does not fit its input: {error}") from error


def same_time(first: Time, second: Time) -> bool:
    """An unstated period is not the period 1, although ``True == 1``."""
    return first == second and (first is True) == (second is True)


def same_value(first: Element, second: Element) -> bool:
    """``==``, with the sampling time and the variable of a constant, which say where roots are stable."""
    return first == second and same_time(first.dt, second.dt) and first.variable == second.variable


def require_fitting(answer: Sequence[Any], inputs: Sequence[Any]) -> None:
    """The answer is well formed, in the ring and the variable of the input, and states no other sampling time."""
    given, found = list(elements(tuple(inputs))), list(elements(tuple(answer)))
    if given or found:
        common_domain(*given, *found)
    times = [getattr(x, "dt", None) for x in (*inputs, *given)]
    for value in found:
        _require_well_formed(value)
        require(value.dt is None or any(same_time(value.dt, dt) for dt in times), "the sampling time is another's")


def require_plant(plant: StateSpace) -> None:
    """What the constructor ensures, for a plant that was computed."""
    n, (outputs, inputs) = plant.order, plant.shape
    shapes = [M.shape for M in (plant.A, plant.B, plant.C, plant.polynomial_part)]
    require(shapes == [(n, n), (n, inputs), (outputs, n), plant.shape], "the plant's matrices do not fit each other")
    constants = (plant.A, plant.B, plant.C, plant.D)
    require(all(M.degree <= 0 for M in constants), "a matrix of the plant is not constant")
    require(plant.polynomial_part.coefficient(0).is_zero, "the polynomial part has a constant term")
    require_fitting([*constants, plant.polynomial_part], [plant])


def _require_well_formed(value: Element) -> None:
    if isinstance(value, RationalMatrix | RationalFunction):
        for row in value._content().rows:
            for top, bottom in row:
                is_reduced = bottom.degree() == 0 or top.gcd(bottom).degree() == 0
                require(is_reduced and bottom.leading_coefficient() == 1, "a fraction is not in lowest terms")


def _require_fields(result: Any) -> None:
    given = [field.name for field in fields(result) if not field.repr]
    answer: list[Any] = []
    inputs: list[Any] = []
    for name, annotation in _annotations(result.__class__).items():
        if name in vars(result):
            value = getattr(result, name)
            require(_has_type(value, annotation), f"{name} is of the wrong kind")
            if not is_dataclass(value):  # a nested result has a proof of its own
                (inputs if name in given else answer).append(value)
    require_fitting(answer, inputs)


@cache
def _annotations(kind: type) -> dict[str, Any]:
    """Of the fields, and of the public attributes that are computed when first read."""
    hints = get_type_hints(kind)
    found = {field.name: hints[field.name] for field in fields(kind)}
    for name in dir(kind):
        if isinstance(lazy := getattr(kind, name), cached_property) and not name.startswith("_"):
            found[name] = get_type_hints(lazy.func)["return"]
    return found


def _has_type(value: object, annotation: Any) -> bool:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return isinstance(value, str) and value in arguments
    if origin in (Union, UnionType):
        return any(_has_type(value, option) for option in arguments)
    if origin is tuple:
        if not isinstance(value, tuple):
            return False
        kinds = arguments[:1] * len(value) if ... in arguments else arguments
        return len(kinds) == len(value) and all(map(_has_type, value, kinds))
    return annotation is Any or isinstance(value, origin or annotation)
