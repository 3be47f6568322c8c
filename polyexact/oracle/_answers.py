"""How a routine's answer is read, in any of the forms that it may take."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from polyexact.errors import InputError
from polyexact.oracle._inputs import from_doubles
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._statespace import StateSpace

_IMAGINARY_NOISE = 1e-10  # what complex arithmetic, such as an FFT, may leave in a real answer


class Wrong(Exception):
    """An answer is wrong. ``kind`` names the sort of failure, without the figures that ``reason`` has."""

    def __init__(self, kind: str, reason: str) -> None:
        super().__init__(reason)
        self.kind, self.reason = kind, reason


class Settled(Wrong):
    """It is wrong in any units."""


def expect(kind: str, what: str, found: object, truth: object) -> None:
    if found != truth:
        raise Settled(kind, f"it gives {found} as {what}, but the truth is {truth}")


def parts(answer: Any, *names: str) -> list[Any]:
    """The named fields of an object or a mapping, or the items of a tuple in that order."""
    if isinstance(answer, Mapping) and all(name in answer for name in names):
        return [answer[name] for name in names]
    if not isinstance(answer, np.ndarray | PolyMatrix) and all(hasattr(answer, name) for name in names):
        return [getattr(answer, name) for name in names]
    if isinstance(answer, tuple if len(names) == 1 else tuple | list) and len(answer) >= len(names):
        return list(answer[: len(names)])
    if len(names) == 1:
        return [answer]
    raise Wrong("malformed", f"it gives a {type(answer).__name__}, but the task needs ({', '.join(names)})")


def array_of(answer: Any, what: str) -> Any:
    if hasattr(answer, "to_numpy"):
        try:
            answer = answer.to_numpy()
        except InputError as error:  # an exact value, beyond the doubles
            raise Wrong("not finite", f"{what}: {error}") from None
    elif isinstance(answer, np.poly1d):
        answer = answer.coef[::-1]
    elif hasattr(answer, "basis_name"):  # a series of numpy.polynomial, in any basis
        answer = answer.convert(kind=np.polynomial.Polynomial).coef
    try:
        array = np.asarray(answer)
        if array.dtype.kind not in "biufcO" or answer is None:
            raise TypeError
        array = array.astype(complex)
    except (TypeError, ValueError, OverflowError):
        raise Wrong("malformed", f"{what} is a {type(answer).__name__}, not an array of numbers") from None
    if np.isnan(array[~np.isinf(array)]).any():
        raise Wrong("not finite", f"{what} holds NaN")
    return array


def integer_of(answer: Any, what: str) -> int:
    array = array_of(answer, what)
    if array.ndim or not np.isfinite(array) or array != round(float(array.real)):
        raise Wrong("malformed", f"{what} is not a whole number")
    return int(array.real)


def matrix_of(answer: Any, what: str, model: Any, shape: tuple[int | None, int | None]) -> PolyMatrix:
    array = array_of(answer, what)
    array = array[None] if array.ndim == 2 else array
    if array.ndim != 3 or any(size not in (None, found) for size, found in zip(shape, array.shape[1:])):
        wanted = ", ".join("any" if size is None else str(size) for size in shape)
        raise Wrong("shape", f"{what} has the shape {array.shape}, not (degree + 1, {wanted})")
    if np.isinf(array).any():
        raise Wrong("not finite", f"{what} holds an infinity")
    if np.abs(array.imag).max(initial=0) > _IMAGINARY_NOISE * np.abs(array.real).max(initial=0):
        raise Wrong("complex", f"{what} is complex, and real input needs a real answer")
    try:
        return from_doubles(array.real, model.variable)
    except InputError as error:
        raise Wrong("malformed", f"{what}: {error}") from None


def finite_values(answer: Any, what: str) -> Any:
    values = array_of(answer, f"the list of {what}").ravel()
    return values[np.isfinite(values)]


def optional_part(answer: Any, name: str) -> Any:
    return answer.get(name) if isinstance(answer, Mapping) else getattr(answer, name, None)


def order_of(answer: Any) -> int:
    """Of a realization, or the number itself."""
    first = (answer[:1] or [None])[0] if isinstance(answer, list) else parts(answer, "A")[0]
    if first is answer:
        return integer_of(answer, "the order")
    return int(np.atleast_1d(array_of(first, "A")).shape[-1])


def realization_of(answer: Any, plant: StateSpace) -> list[Any] | None:
    """A, B, C and D as arrays, or None for a bare order. A missing D is the plant's."""
    if not isinstance(answer, list) and parts(answer, "A")[0] is answer:
        return None
    has_d = len(answer) > 3 if isinstance(answer, tuple | list) else optional_part(answer, "D") is not None
    given = parts(answer, *"ABCD") if has_d else [*parts(answer, *"ABC"), plant.to_numpy()[3]]
    n, (p, m) = order_of(answer), plant.shape
    return list(map(_constant, given, "ABCD", ((n, n), (n, m), (p, n), (p, m))))


def _constant(answer: Any, name: str, shape: tuple[int, int]) -> Any:
    M = array_of(answer, name)
    if M.size != shape[0] * shape[1] or (M.size and M.ndim > 1 and M.shape[-2:] != shape):
        raise Wrong("shape", f"{name} has the shape {M.shape}, not {shape}")
    if np.isinf(M).any():
        raise Wrong("not finite", f"{name} holds an infinity")
    return M.reshape(shape)


def basis_of(answer: Any, A: PolyMatrix) -> PolyMatrix:
    """Each column is divided by the phase of its largest coefficient, which leaves a basis a basis."""
    K = array_of(answer, "the basis")
    if K.ndim >= 2 and K.imag.any() and np.isfinite(K).all():
        flat = K.reshape(-1, K.shape[-1])
        K = K * np.exp(-1j * np.angle(flat[np.abs(flat).argmax(axis=0), np.arange(K.shape[-1])]))
    return matrix_of(K, "the basis", A, (A.shape[1], None))
