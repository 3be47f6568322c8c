"""Values in floating point. Each is computed exactly and rounded once."""

from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpq_poly

from polyexact.rings._numbers import is_complex, to_float
from polyexact.rings._ratio import Ratio
from polyexact.values._element import Element, require_rationals
from polyexact.values._libraries import libraries


def is_numerical(x: Any) -> bool:
    """Whether x is a complex point or holds several points, so that the value is in doubles."""
    return is_complex(x) or isinstance(x, list | tuple | range) or getattr(x, "ndim", 0) > 0


def single(x: Any) -> Any:
    """The number in an array with no dimensions; anything else as it is."""
    return x[()] if getattr(x, "ndim", None) == 0 and not isinstance(x, str) else x


def sampled(value: Element, at: Callable[[fmpq, fmpq], list[complex]], x: Any, shape: tuple[int, ...]) -> Any:
    """An array with the axes of x and then ``shape``. ``at(a, b)`` gives the entries at the point ``a + b i``."""
    require_rationals(value, "a value in floating point")
    return libraries().values_at(at, x, shape)


def ratio_at(x: Ratio, a: fmpq, b: fmpq) -> complex:
    (p, q), (u, v) = (parts_at(f, a, b) for f in x)
    norm = u * u + v * v
    return complex(to_float((p * u + q * v) / norm), to_float((q * u - p * v) / norm))


def parts_at(p: fmpq_poly, a: fmpq, b: fmpq) -> tuple[fmpq, fmpq]:
    """The real and the imaginary part of ``p(a + b i)``."""
    rest = p % fmpq_poly([a * a + b * b, -2 * a, 1])
    return rest[0] + a * rest[1], b * rest[1]
