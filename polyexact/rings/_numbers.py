"""Exact conversions between FLINT rationals and the numbers of Python, NumPy and text.

Integers cross to and from text through FLINT, because Python refuses past 4,300 digits.
"""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from flint import fmpq, fmpz

from polyexact.errors import InputError, NotRationalError
from polyexact.rings._limits import MAX_DIGITS, check_digits

Floats = Literal["decimal", "binary"]

_DECIMAL = re.compile(r"([-+]?)([0-9]*)\.?([0-9]*)(?:[eEdD]([-+]?)0*([0-9]+))?")


def from_decimal(text: str) -> fmpq:
    """The exact value of a decimal literal such as ``-1.5e-3``."""
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise InputError(f"{text} is not a finite number")
    sign, whole, fraction, exponent_sign, exponent = match.groups("")
    magnitude = int(exponent or 0) if len(exponent) < 10 else MAX_DIGITS + 1
    check_digits(len(whole) + len(fraction) + magnitude)
    power = (-magnitude if exponent_sign == "-" else magnitude) - len(fraction)
    digits = fmpz(whole + fraction) * (-1 if sign == "-" else 1)
    return fmpq(digits * fmpz(10) ** power) if power >= 0 else fmpq(digits, fmpz(10) ** -power)


def is_complex(x: object) -> bool:
    """Whether it has a complex type, whatever its value."""
    return isinstance(x, numbers.Complex) and not isinstance(x, numbers.Real)


def as_rational(x: Any, floats: Floats = "decimal") -> fmpq | None:
    """The exact value of a real number of any library, or None if ``x`` is not a number."""
    if isinstance(x, int | fmpz | fmpq):
        return fmpq(x)
    if isinstance(x, numbers.Rational):
        return fmpq(int(x.numerator), int(x.denominator))
    if isinstance(x, Decimal):
        return from_decimal(str(x))
    if isinstance(x, numbers.Real) and hasattr(x, "as_integer_ratio"):
        if x != x or abs(x) == math.inf:
            raise InputError(f"{x} is not a finite number")
        if floats == "binary":
            return fmpq(*map(int, x.as_integer_ratio()))
        return from_decimal(str(x))
    if is_complex(x):
        if x.imag:
            raise NotRationalError(f"{x} is complex; polyexact takes rationals, and polyfloat takes complex numbers")
        return as_rational(x.real, floats)
    return None


def to_fraction(x: fmpq) -> Fraction:
    return Fraction(int(x.p), int(x.q))


def to_float(x: fmpq) -> float:
    """The nearest double."""
    try:
        return int(x.p) / int(x.q)  # Python rounds a quotient of integers correctly
    except OverflowError:
        raise InputError(f"{rounded_text(x, 6)} is too large for a double") from None


def rounded_text(x: fmpq, digits: int) -> str:
    """``x`` correctly rounded to so many significant decimal digits."""
    if not x:
        return "0"
    size = abs(x)
    exponent = math.floor((size.p.bit_length() - size.q.bit_length() - 1) * math.log10(2))
    while size >= fmpq(10) ** (exponent + 1):
        exponent += 1
    mantissa = str((size * fmpq(10) ** (digits - 1 - exponent)).round())
    exponent += len(mantissa) - digits
    mantissa = mantissa.rstrip("0")
    sign = "-" if x < 0 else ""
    if not -5 < exponent < max(digits, 6):
        return f"{sign}{mantissa[0]}.{mantissa[1:]}".rstrip(".") + f"e{exponent}"
    if exponent < 0:
        return f"{sign}0.{'0' * (-exponent - 1)}{mantissa}"
    mantissa = mantissa.ljust(exponent + 1, "0")
    return f"{sign}{mantissa[: exponent + 1]}.{mantissa[exponent + 1 :]}".rstrip(".")
