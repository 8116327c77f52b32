import pytest
from hypothesis import HealthCheck, settings

from tests.support import needs, warm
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


@pytest.fixture(scope="session", autouse=True)
def warm_calculators():
    """A daemon that runs as a process of its own still starts its calculators afresh."""
    with pytest.MonkeyPatch.context() as patch:
        if warm.IS_AVAILABLE:
            patch.setattr("daq.operations.calculator.ProcessPoolExecutor", warm.pool)
        yield


@pytest.fixture(scope="session")
def reference():
    """The folder of published frames and measurements, which is not part of the project."""
    needs.REFERENCE.require()
    return needs.reference_folder()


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
