"""An answer is measured in several frames against the same truth, so what is worked out from an input is kept."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any


class _Itself:
    """Equal only for the very same value. A matrix's own hash would cost as much as most of what is kept."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Itself) and self.value is other.value


@lru_cache(maxsize=32)
def _kept(function: Callable[[Any], Any], key: _Itself) -> Any:
    return function(key.value)


def once(function: Callable[[Any], Any], X: Any) -> Any:
    """``function(X)``. The result is shared, so an array must not be changed."""
    return _kept(function, _Itself(X))
