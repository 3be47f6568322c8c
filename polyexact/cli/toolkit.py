"""All that the ``polyfloat`` command takes from polyexact beside its public names. It is not for users.

With these it has the inputs, the options and the output formats of ``polyexact``.
"""

from polyexact._progress import report
from polyexact._warnings import caught_warnings
from polyexact.cli._command import (
    PLOT,
    SIDE,
    TRANSFORM,
    Decorator,
    Fields,
    Request,
    choice,
    command,
    flag,
    inputs,
    polymatrix_in,
)
from polyexact.cli._terminal import add_completion, run
from polyexact.io._report import RootText, RoundedFraction
from polyexact.io._results import named, numbered
from polyexact.io._rounded import RoundedMatrix, RoundedPolynomial
from polyexact.syntax._time import sampling_time
from polyexact.values._internal import ring_of

__all__ = [
    "PLOT",
    "SIDE",
    "TRANSFORM",
    "Decorator",
    "Fields",
    "Request",
    "RootText",
    "RoundedFraction",
    "RoundedMatrix",
    "RoundedPolynomial",
    "add_completion",
    "caught_warnings",
    "choice",
    "command",
    "flag",
    "inputs",
    "named",
    "numbered",
    "polymatrix_in",
    "report",
    "ring_of",
    "run",
    "sampling_time",
]
