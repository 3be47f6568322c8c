"""A pickle names the module of each class in it. These are the names in released pickles whose classes live elsewhere.

Whoever moves a class or a function that pickles refer to adds it here; ``tests/released`` loads such pickles.
"""

import sys
from importlib import import_module
from types import ModuleType

# The module that a pickle names, and where each of its names is defined.
_MOVED = {
    "values._rings": {"Rationals": "rings._rationals"},
    "values._prime_field": {"PrimeField": "rings._prime_field"},
    "values._parameters": {"Parameters": "rings._parameters"},
    "oracle._batch": {"Batch": "campaigns._batch", "batch": "campaigns._batch"},
    "oracle._campaign": dict.fromkeys(("Campaign", "Failure", "fuzz"), "campaigns._campaign"),
    "oracle._checks": dict.fromkeys(("assert_not_wrong", "assert_right", "check"), "campaigns._checks"),
}


class _Forwarding(ModuleType):
    """It imports nothing until a pickle asks for one of its names."""

    def __init__(self, name: str, homes: dict[str, str]) -> None:
        super().__init__(name)
        self._homes = homes

    def __getattr__(self, name: str) -> object:
        if name not in self._homes:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"polyexact.{self._homes[name]}"), name)


def forward_moved_modules() -> None:
    for module, homes in _MOVED.items():
        name = f"polyexact.{module}"
        sys.modules[name] = _Forwarding(name, homes)
