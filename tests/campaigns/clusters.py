"""A Dask cluster for tests."""

import logging

import pytest


def empty_cluster():
    """With no workers, and on free ports, since tests run side by side."""
    distributed = pytest.importorskip("distributed")
    return distributed.LocalCluster(
        n_workers=0,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
