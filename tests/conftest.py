import os
from importlib.util import find_spec

import pytest
from hypothesis import HealthCheck, settings

# Tests run two at a time, on matrices too small for threads to pay.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(name, "1")

_SHARED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=40, derandomize=True, **_SHARED)
settings.register_profile("long", max_examples=1500, derandomize=False, **_SHARED)
settings.load_profile(os.environ.get("POLYEXACT_PROFILE", "quick"))


def pytest_collection_modifyitems(items):
    for item in items:
        if item.name == "polyexact.io._plot.plot" and find_spec("matplotlib") is None:
            item.add_marker(pytest.mark.skip(reason="the example needs the plot extra"))
