"""Whether an exception or a warning is a routine's own word on its answer, or something that befell it."""

import dis
import re
import sys
import traceback
import warnings
from pathlib import Path
from types import TracebackType

import numpy as np

_DECLINING = (ValueError, ArithmeticError, NotImplementedError)  # NumPy's LinAlgError is a ValueError
_UNRELATED = (
    DeprecationWarning,
    PendingDeprecationWarning,
    FutureWarning,
    ImportWarning,
    ResourceWarning,
    SyntaxWarning,
    np.exceptions.ComplexWarning,
    np.exceptions.VisibleDeprecationWarning,
)
_TOOLS = frozenset({"numpy", "scipy", *sys.stdlib_module_names}) - {"__main__"}  # what routines are built from
_ARITHMETIC = re.compile(r"(divide by zero|overflow|underflow|invalid value) encountered in (scalar )?\w+( \(\w+\))?")
_ABOUT_THE_NUMBERS = re.compile(r"singular|converge|definite", re.IGNORECASE)
_RAISE = dis.opmap["RAISE_VARARGS"]


def is_flag(heard: warnings.WarningMessage) -> bool:
    """NumPy warns of every NaN and every infinity on the way, which says nothing about the answer."""
    if heard.category is RuntimeWarning:
        return getattr(heard, "issuer", "") != "numpy" and not _ARITHMETIC.fullmatch(str(heard.message))
    return not issubclass(heard.category, _UNRELATED)


def _package(step: TracebackType) -> str:
    return str(step.tb_frame.f_globals.get("__name__", "")).partition(".")[0]


def _steps(error: BaseException) -> list[TracebackType]:
    """From the routine's own frame down to the one that raised."""
    steps: list[TracebackType] = []
    step = error.__traceback__
    while step is not None:
        if steps or not step.tb_frame.f_globals.get("__name__", "").startswith("polyexact.oracle."):
            steps.append(step)
        step = step.tb_next
    return steps


def is_declining(error: Exception) -> bool:
    """Whether the routine, or the library that it wraps, chose to give no answer."""
    if isinstance(error, Warning):  # the routine has turned warnings into errors
        return not isinstance(error, _UNRELATED)
    if not isinstance(error, _DECLINING):
        return False
    if isinstance(error, FloatingPointError):  # NumPy raises it only on request
        return True
    if isinstance(error, np.linalg.LinAlgError) and _ABOUT_THE_NUMBERS.search(str(error)):
        return True
    steps = _steps(error)
    if not steps:  # the routine is compiled
        return True
    last, raiser = steps[-1], _package(steps[-1])
    if raiser in _TOOLS and raiser != _package(steps[0]):
        return False
    code = last.tb_frame.f_code
    has_own_class = type(error).__module__.partition(".")[0] not in _TOOLS
    return has_own_class or code.co_filename.endswith(".pyx") or code.co_code[last.tb_lasti] == _RAISE


def place_of(error: Exception) -> str:
    """The last line of the routine's own code that ran, as words to follow the error."""
    own = [step for step in _steps(error) if _package(step) not in _TOOLS]
    if not own:
        return ""
    (frame,) = traceback.extract_tb(own[-1], limit=1)
    return f", at {Path(frame.filename).name} line {frame.lineno} in {frame.name}"
