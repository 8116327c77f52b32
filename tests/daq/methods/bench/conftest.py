from contextlib import closing
from itertools import count

import pytest

from daq.queries.samples import present_sample
from tests.support.bench import Bench

_NUMBERS = count(1)


class Sample:
    """A sample of its own, in a laboratory that the tests share."""

    def __init__(self, bench, project=None):
        self.bench, self.code = bench, f"S{next(_NUMBERS)}"
        bench.client.post("samples", code=self.code, project=project)

    def sheet(self, kind, rows=(), **head):
        return self.bench.sheet(kind, self.code, new_rows=list(rows), head=head)

    def choose(self, test, why="Its paste was mixed for longer", **body):
        return self.bench.client.post("sheets", test, "choose", why=why, **body)

    @property
    def json(self):
        return present_sample(self.bench.settings, self.code).json

    def __getitem__(self, key):
        return self.json["properties"].get(key)

    def results(self, quantity):
        return [each for each in self.json["results"] if each["quantity"] == quantity]

    def by_condition(self, quantity):
        return {each["condition"]: each["value"] for each in self.results(quantity)}

    @property
    def warnings(self):
        return "\n".join(self.json["warnings"])


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with closing(Bench(tmp_path_factory.mktemp("lab"))) as bench:
        yield bench


@pytest.fixture
def sample(lab):
    return Sample(lab)
