import pytest

from tests.support.weighing import Station


@pytest.fixture
def make_station(make_bench):
    return lambda *device, **options: Station(make_bench(serve=False), *device, **options)


@pytest.fixture
def station(make_station):
    return make_station()
