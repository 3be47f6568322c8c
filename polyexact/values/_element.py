"""What every value has: a ring, a variable, and no way to change."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from typing import Any, NoReturn, Self

from flint import fmpz

from polyexact.errors import InputError
from polyexact.rings._rationals import RATIONALS
from polyexact.rings._ring import Poly, Ring
from polyexact.syntax._names import is_inferable
from polyexact.values._substitution import Conditional

DEFAULT_VARIABLE = "s"


class Element(Conditional):
    __array_ufunc__ = None  # so that NumPy operands defer to our reflected operators
    _op_priority = 100.0  # and those of SymPy

    _ring: Ring
    variable: str
    dt: Any = None

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def _is_constant(self) -> bool:
        raise NotImplementedError

    def _polys(self) -> Iterable[Poly]:
        """Every polynomial that the value holds."""
        raise NotImplementedError

    def _mapped(self, function: Callable[[Poly], Poly], ring: Ring) -> Any:
        """The value over another ring, into which the function takes each polynomial."""
        raise NotImplementedError

    def _scalar_like(self, p: Poly) -> Any:
        raise NotImplementedError

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the symbolic parameters."""
        return self._ring.parameters

    @property
    def modulus(self) -> int | None:
        """The characteristic of a finite field, else None."""
        return self._ring.options.get("modulus")

    def _timed(self, dt: Any) -> Self:
        """Give a sampling time to a value that no one else holds yet."""
        if dt is not None:
            self.__dict__["dt"] = dt
        return self

    def _hides_variable(self) -> bool:
        """Whether the value's text would not read back unless the variable were named."""
        if self._is_constant():
            return DEFAULT_VARIABLE in self.parameters
        return not is_inferable(self.variable, self.parameters)

    def _keywords(self) -> str:
        options = {"variable": self._hides_variable() and self.variable} | self._ring.options | {"dt": self.dt}
        return "".join(f", {key}={value!r}" for key, value in options.items() if value)

    def _declarations(self, *, variable: bool = False, assigned: Collection[str] = ()) -> list[str]:
        """What the entries do not show, as the parser reads it. ``assigned`` are the names of matrices beside them."""
        named = variable or self._hides_variable() or self.variable in assigned
        lines = [f"variable = {self.variable}"] if named else []
        lines += [f"parameters = {', '.join(self.parameters)}"] if self.parameters else []
        return lines + ([f"modulus = {fmpz(self.modulus)}"] if self.modulus else [])


def common_domain(*elements: Element) -> tuple[Ring, str]:
    """The ring and the variable of a result. A constant goes with any variable."""
    first = elements[0]
    ring, variable = first._ring, first.variable
    for element in elements:
        if element._ring != ring:
            raise InputError(f"cannot mix coefficients in {ring} with coefficients in {element._ring}")
    if any(element.variable != variable for element in elements):
        used = sorted({element.variable for element in elements if not element._is_constant()})
        if len(used) > 1:
            raise InputError(f"two variables, {used[0]} and {used[1]}; only one is allowed")
        variable = used[0] if used else variable
    return ring, variable


def require_rationals(element: Element, what: str) -> None:
    if element._ring != RATIONALS:
        hint = "; give the parameters values with subs()" if element.parameters else ""
        raise InputError(f"{what} needs rational coefficients, and these are in {element._ring}{hint}")
