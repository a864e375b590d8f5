import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

from tests.support.processes import Cluster


@pytest.fixture(scope="session")
def cluster():
    """One server without keys for all tests that leave it as they found it."""
    with Cluster(slots=2) as running:
        running.await_workers(1)
        yield running
