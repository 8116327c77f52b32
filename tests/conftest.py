import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.bench import Bench

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def reference():
    """The folder of published frames and measurements, which is not part of the project."""
    folder = os.environ.get("SOILDAQ_REFERENCE")
    if not folder or not Path(folder).is_dir():
        pytest.skip("SOILDAQ_REFERENCE does not name a folder of reference data")
    return Path(folder)


@pytest.fixture
def make_bench(tmp_path):
    benches = []

    def make(**options):
        benches.append(Bench(tmp_path, **options))
        return benches[-1]

    yield make
    for bench in benches:
        bench.close()


@pytest.fixture
def bench(make_bench):
    return make_bench()
