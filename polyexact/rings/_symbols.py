"""Names of variables and parameters that remember what another library knew about them.

Every result takes its names from its input, so whatever a name carries comes back when the result is converted.
"""

from polyexact.errors import InputError


class _Name(str):
    """To everything but this module it is the plain name."""

    symbol: object = None
    timeless: bool = False


def name_with(text: str, *, symbol: object = None, timeless: bool = False) -> str:
    """A name that stands for a SymPy ``symbol``, or for the variable of a system that left its time open."""
    if symbol is None and not timeless:
        return str(text)
    name = _Name(text)
    name.symbol = symbol
    name.timeless = timeless
    return name


def is_plain(name: str) -> bool:
    return not isinstance(name, _Name)


def symbol_of(name: str) -> object:
    return name.symbol if isinstance(name, _Name) else None


def is_timeless(name: str) -> bool:
    return isinstance(name, _Name) and name.timeless


def in_stated_time(name: str) -> str:
    return name_with(name, symbol=symbol_of(name))


def renamed(variable: str, wish: str | None) -> str:
    """The variable under the name that a caller wishes, if there is one."""
    if wish is None:
        return variable
    return name_with(wish, symbol=symbol_of(wish), timeless=is_timeless(variable))


def joint_name(first: str, second: str) -> str:
    """For two names that are spelled alike. A name from text goes with any symbol."""
    if first is second:
        return first
    symbol, other = symbol_of(first), symbol_of(second)
    if symbol is None:
        symbol = other
    elif other is not None and other != symbol:
        raise InputError(
            f"two different SymPy symbols are both named {first}; they may differ in their assumptions, "
            "so substitute one for the other, or rename one"
        )
    return name_with(first, symbol=symbol, timeless=is_timeless(first) and is_timeless(second))
