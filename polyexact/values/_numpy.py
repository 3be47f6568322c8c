"""The polynomials of NumPy and of polyfloat, recognised without importing either."""

from typing import Any

from flint import fmpq_poly

from polyexact.errors import InputError
from polyexact.rings._numbers import Floats, as_rational
from polyexact.values._element import Element


def kind_of(x: object) -> str:
    """The name of its type, with the library where one of ours has the same name."""
    library = type(x).__module__.partition(".")[0]
    return type(x).__name__ if library in ("builtins", "polyexact") else f"{library} {type(x).__name__}"


def is_float_polynomial(x: object) -> bool:
    if type(x).__module__.startswith("numpy"):
        return hasattr(x, "coef")
    return (
        not isinstance(x, Element) and hasattr(x, "variable") and getattr(getattr(x, "coefficients", 0), "ndim", 0) == 1
    )


def float_polynomial(x: Any, floats: Floats) -> tuple[fmpq_poly, str | None]:
    """The exact polynomial and its variable. NumPy's default, x, counts as no name."""

    def exact(numbers: Any) -> list[Any]:
        converted = [as_rational(c, floats) for c in numbers]
        if any(c is None for c in converted):
            raise InputError(f"the coefficients of a {kind_of(x)} must be numbers")
        return converted

    if not hasattr(x, "coef"):
        return fmpq_poly(exact(x.coefficients)), x.variable
    if not hasattr(x, "domain"):
        return fmpq_poly(exact(x.coef[::-1])), None if x.variable == "x" else x.variable
    if x.basis_name is not None:
        raise InputError(f"a {kind_of(x)} is not in powers of its variable; use its convert(kind=Polynomial)")
    (a, b), (c, d) = exact(x.domain), exact(x.window)
    if a == b:
        raise InputError(f"the domain of this {kind_of(x)} is one point")
    mapping = fmpq_poly([b * c - a * d, d - c]) / (b - a)
    return fmpq_poly(exact(x.coef))(mapping), None if x.symbol == "x" else x.symbol
