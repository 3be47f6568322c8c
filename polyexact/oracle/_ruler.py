"""Every limit on an error, each derived from the one tolerance."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from polyexact.errors import InputError
from polyexact.oracle._answers import Settled, Wrong
from polyexact.oracle._frames import Frame, frames
from polyexact.oracle._inputs import Input

TOLERANCE = 1e-8
NOISE = 1e-15  # what a few operations on doubles leave, whatever the tolerance


def check_tolerance(tolerance: float) -> None:
    if not isinstance(tolerance, float) or not 0 < tolerance < 1:
        raise InputError(f"the tolerance must lie between 0 and 1, not {tolerance!r}")


@dataclass
class Ruler:
    """Holds errors against their limits. Graders bring what they measure into its frame."""

    stated: float  # the caller's tolerance
    frame: Frame
    figures: dict[str, float] = field(default_factory=dict)
    share: float = 0.0  # the largest share of its limit that an error takes

    @property
    def rounding(self) -> float:
        """The backward error that a sound routine may always have."""
        return min(max(self.stated * 1e-4, NOISE), self.stated)

    @property
    def tolerance(self) -> float:
        """The limit on a backward error."""
        return self.rounding if self.frame.is_fallback else self.stated

    @property
    def forward(self) -> float:
        """The limit on an error that the problem's conditioning explains."""
        return math.sqrt(self.tolerance)

    @property
    def coarse(self) -> float:
        """The limit on an error at a scale of the variable that is far from the frame's."""
        return float(self.stated**0.25)

    def allowance(self, size: Any, sensitivity: Any) -> Any:
        """How far a value of this size may be off, if it moves by ``sensitivity`` for each unit of backward error."""
        return np.maximum(np.minimum(self.forward * size, self.tolerance * sensitivity), self.rounding * sensitivity)

    def require(self, name: str, error: float, limit: float | None = None, *, saying: str = "") -> None:
        """``saying`` tells a person what is off, where the name of the figure does not."""
        limit = limit or self.tolerance
        self.figures[name], self.share = error, max(self.share, error / limit)
        if not error <= limit:
            raise Wrong(name, f"{saying or f'the {name} is'} {error:.1e}, and the limit is {limit:.0e}")


def measured(grader: Callable[[Ruler], None], X: Input, tolerance: float) -> tuple[Ruler, Wrong | None]:
    """The first frame of X in which the grader finds nothing wrong, or else the first frame and what is wrong there."""
    failures = []
    for frame in frames(X):
        ruler = Ruler(tolerance, frame)
        try:
            grader(ruler)
        except Wrong as failure:
            failures.append((ruler, failure))
            if isinstance(failure, Settled):
                break
        else:
            return ruler, None
    return failures[0]
