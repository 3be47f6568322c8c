"""Grade any numerical routine against exact truth, and fuzz it in campaigns."""

from importlib import import_module
from typing import TYPE_CHECKING

from polyexact.oracle._verdicts import Verdict, grade

__all__ = [
    "Batch",
    "Campaign",
    "Command",
    "Failure",
    "Verdict",
    "assert_not_wrong",
    "assert_right",
    "batch",
    "check",
    "fuzz",
    "grade",
]

# The campaigns are built on this package, so their public names are fetched only when they are asked for.
if TYPE_CHECKING:
    from polyexact.campaigns._batch import Batch, batch
    from polyexact.campaigns._campaign import Campaign, Failure, fuzz
    from polyexact.campaigns._checks import assert_not_wrong, assert_right, check
    from polyexact.campaigns._targets import Command
else:
    _CAMPAIGN_MODULES = {
        **dict.fromkeys(("Batch", "batch"), "_batch"),
        **dict.fromkeys(("Campaign", "Failure", "fuzz"), "_campaign"),
        **dict.fromkeys(("assert_not_wrong", "assert_right", "check"), "_checks"),
        "Command": "_targets",
    }

    def __getattr__(name: str) -> object:
        if name not in _CAMPAIGN_MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = getattr(import_module(f"polyexact.campaigns.{_CAMPAIGN_MODULES[name]}"), name)
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
