"""A point at which the grader looks may be a pole of the plant in doubles, though not of the exact one."""

import numpy as np

import polyexact as px
from polyexact.oracle._frames import frames
from polyexact.oracle._responses import _in_doubles
from polyexact.oracle._ruler import Ruler


def test_nothing_is_asked_of_the_response_there():
    plant = px.StateSpace([[1, 0], [0, -2]], [[1], [1]], [[1, 1]], [[0]])
    found = _in_doubles(Ruler(1e-8, next(frames(plant))), plant, np.array([1, 2 + 0j]))
    assert np.isinf(found.sensitivity[0]).all() and np.isfinite(found.sensitivity[1]).all()
    assert np.allclose(found.response[1], 1.25)
