"""How the recording and the tests compare values."""

import contextlib
import dataclasses
from fractions import Fraction
from pathlib import Path

import numpy as np

import polyexact as px

from .interface import attributes, is_ours

ARRAY_SUFFIXES = (".npy", ".npz", ".mat")


def evaluated(expression):
    """The value of a recorded repr, which uses public constructors alone."""
    return eval(expression, {"Fraction": Fraction, **vars(px)})


def _matrices_of(value):
    if isinstance(value, px.StateSpace):
        return [value.A, value.B, value.C, value.D, value.polynomial_part]
    return [value.N, value.D] if isinstance(value, px.LeftFraction | px.RightFraction) else [value]


def _is_close(found, expected):
    point = 0.3 + 0.7j
    return found.shape == expected.shape and np.allclose(found(point), expected(point), rtol=1e-12, atol=0)


def reads_as(path, name, expected):
    """Arrays hold doubles. Every other format is exact."""
    found = px.read(path, name=name)
    if not isinstance(found, type(expected)) or found.dt != expected.dt:
        return False
    for M, right in zip(_matrices_of(found), _matrices_of(expected), strict=True):
        if (M.modulus, M.parameters) != (right.modulus, right.parameters):
            return False
        if not (M == right or (path.suffix in ARRAY_SUFFIXES and _is_close(M, right))):
            return False
    return True


def public_attributes(x):
    """Without those that its ring does not have, such as stability in a finite field."""
    found = {}
    for name in attributes(type(x), [x]):
        with contextlib.suppress(px.InputError):
            found[name] = getattr(x, name)
    return found


def facts(x):
    """What an object holds, as JSON data."""
    if isinstance(x, np.ndarray):
        found = {"shape": list(x.shape), "real": x.real.ravel().tolist(), "imag": x.imag.ravel().tolist()}
    elif isinstance(x, int) and is_ours(type(x)):
        found = {"value": int(x)}
    elif isinstance(x, px.Polynomial | px.PolyMatrix | px.StateSpace):
        return {"expression": repr(x)}
    elif isinstance(x, tuple | list):
        return list(map(facts, x))
    elif isinstance(x, dict):
        return {key: facts(value) for key, value in x.items()}
    elif isinstance(x, Path):
        return x.as_posix()
    elif is_ours(type(x)):
        found = {}
    else:
        return x
    if is_ours(type(x)):
        names = [field.name for field in dataclasses.fields(x)] if dataclasses.is_dataclass(x) else vars(x)
        found |= {name: facts(getattr(x, name)) for name in names if not name.startswith("_")}
    return found


def holds(x, recorded):
    """Whether an object still has its recorded `facts`. It may have gained others."""
    if isinstance(recorded, list):
        return len(x) == len(recorded) and all(map(holds, x, recorded))
    if not isinstance(recorded, dict):
        return (x.as_posix() if isinstance(x, Path) else x) == recorded
    if "expression" in recorded:
        return x == evaluated(recorded["expression"])
    return all(holds(_fact(x, name), value) for name, value in recorded.items())


def _fact(x, name):
    if isinstance(x, dict):
        return x[name]
    if isinstance(x, np.ndarray) and name in ("real", "imag"):
        return getattr(np.asarray(x), name).ravel()
    return int(x) if isinstance(x, int) and name == "value" else getattr(x, name)
