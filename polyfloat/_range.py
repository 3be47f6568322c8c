"""Work on a system whose numbers may lie near the ends of the range of doubles."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from polyfloat._arrays import Array
from polyfloat._systems import Factored, System, data_of
from polyfloat.errors import InputError, PolyfloatError

_MODERATE = 1e30  # the product of ten such numbers is still a double

_OUT_OF_RANGE = "the computation leaves the range of doubles; change the units of the system"


def _is_extreme(system: System) -> bool:
    data = [*data_of(system), np.array(system.gain if isinstance(system, Factored) else 1.0)]
    sizes = np.abs(np.concatenate([X.ravel() for X in data]))
    return bool(((sizes > _MODERATE) | ((sizes > 0) & (sizes < 1 / _MODERATE))).any())


def require_finite(*arrays: Array) -> None:
    """Before LAPACK gets them, which complains on the terminal."""
    if not all(np.isfinite(X).all() for X in arrays):
        raise InputError(_OUT_OF_RANGE)


@contextmanager
def within_range(system: System) -> Iterator[None]:
    """An overflow ends in a result that fails its check or, where a library refuses it, in an error of our own.

    With moderate numbers such a refusal is a fault, and stays visible.
    """
    with np.errstate(all="ignore"):
        try:
            yield
        except (ValueError, OverflowError) as error:
            if isinstance(error, PolyfloatError) or not _is_extreme(system):
                raise
            raise InputError(_OUT_OF_RANGE) from error
