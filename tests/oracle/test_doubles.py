"""Where the doubles of an input and its exact value part ways."""

import numpy as np

import polyexact as px
from polyexact import oracle
from polyexact.oracle._frames import frames
from polyexact.oracle._planting import Planted
from polyexact.oracle._responses import _in_doubles
from polyexact.oracle._ruler import Ruler


def test_nothing_is_asked_of_the_response_at_a_pole_of_the_doubles():
    plant = px.StateSpace([[1, 0], [0, -2]], [[1], [1]], [[1, 1]], [[0]])
    found = _in_doubles(Ruler(1e-8, next(frames(plant))), plant, np.array([1, 2 + 0j]))
    assert np.isinf(found.sensitivity[0]).all() and np.isfinite(found.sensitivity[1]).all()
    assert np.allclose(found.response[1], 1.25)


def test_an_answer_for_printed_decimals_is_right():
    """0.1 * 3 is 0.3 in decimals alone."""

    def graded(corner, family):
        value = px.PolyMatrix([[0.1, corner], [1, 3]], floats="binary")
        return oracle.grade("rank", Planted(value, px.parse("[0.100001, 0.3; 1, 3]"), family=family), 1)

    assert graded(0.3, "rounded") and "as printed" in graded(0.3, "rounded").reason
    assert not graded(0.3, "rotated") and not graded(np.nextafter(0.3, 1), "rounded")
