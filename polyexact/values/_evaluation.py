"""Values in floating point. Each is computed exactly and rounded once."""

from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpq_poly

from polyexact.errors import InputError, SingularError
from polyexact.rings._numbers import as_rational, to_float
from polyexact.rings._ratio import Ratio
from polyexact.values._element import Element, require_rationals


def _is_complex(x: Any) -> bool:
    return isinstance(x, complex) or type(x).__name__ in ("complex64", "clongdouble")


def is_numerical(x: Any) -> bool:
    """Whether x is a complex point or holds several points, so that the value is in doubles."""
    return _is_complex(x) or isinstance(x, list | tuple | range) or getattr(x, "ndim", 0) > 0


def single(x: Any) -> Any:
    """The number in an array with no dimensions; anything else as it is."""
    return x[()] if getattr(x, "shape", None) == () else x


def _parts(point: Any) -> tuple[fmpq, fmpq]:
    real, imaginary = map(as_rational, (point.real, point.imag) if _is_complex(point) else (point, 0))
    if real is None:
        raise InputError(f"a point in a list or an array must be a number, not {str(point)[:30]!r}")
    return real, imaginary


def sampled(value: Element, at: Callable[[fmpq, fmpq], list[complex]], x: Any, shape: tuple[int, ...]) -> Any:
    """An array with the axes of x and then ``shape``. ``at(a, b)`` gives the entries at the point ``a + b i``."""
    import numpy

    require_rationals(value, "a value in floating point")
    points = numpy.asarray(x, dtype=None if hasattr(x, "dtype") else object)
    values = []
    for point in points.flat:
        try:
            values.append(at(*_parts(point)))
        except ZeroDivisionError:
            raise SingularError(f"{point} is a pole") from None
    array = numpy.array(values, dtype=complex).reshape(points.shape + shape)
    return array if points.dtype.kind == "c" or any(map(_is_complex, points.flat)) else array.real.copy()


def ratio_at(x: Ratio, a: fmpq, b: fmpq) -> complex:
    (p, q), (u, v) = (parts_at(f, a, b) for f in x)
    norm = u * u + v * v
    return complex(to_float((p * u + q * v) / norm), to_float((q * u - p * v) / norm))


def parts_at(p: fmpq_poly, a: fmpq, b: fmpq) -> tuple[fmpq, fmpq]:
    """The real and the imaginary part of ``p(a + b i)``."""
    rest = p % fmpq_poly([a * a + b * b, -2 * a, 1])
    return rest[0] + a * rest[1], b * rest[1]
