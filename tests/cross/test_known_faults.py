"""Inputs on which polyfloat is wrong without a warning, as campaigns on realistic data found and shrank them."""

import pytest

import polyfloat as pf
from polyexact import oracle

FAULTS = {
    "rank": (pf.rank, ["[s^2 + 1, 0, 0; 1, 1, 0; 4e-50*s, 1, 1]"]),
    "zeros": (
        pf.zeros,
        ["[s, 1e-27*s - 1, 0; 0, 1, 0]", "[s + 5e7, -s^3 - 5e7*s^2 + 1; -s^2 - 5e9, s^4 + s^3]"],
    ),
    "column-reduction": (
        pf.column_reduce,
        [
            "[s^2 - s, s^2, s^3; s, 1e-7, s^2 - 2*s]",
            "[0, 0, 1e-5, 1; z, 0, 1, 0; 0, 0, 1, 1; 0, 1, z - 1, 1e-9]",
        ],
    ),
}


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="its checks run on the balanced matrix, not on the input")
@pytest.mark.parametrize("task", FAULTS)
def test_polyfloat_is_right_or_says_so(task):
    routine, inputs = FAULTS[task]
    for source in inputs:
        oracle.assert_not_wrong(routine, task, source)
