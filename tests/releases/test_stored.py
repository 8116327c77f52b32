"""A database stored by any release opens whole. Never edit or replace a released one."""

import json
import lzma
from contextlib import closing

import pytest

from daq.daemon.backup.verifying import verify
from daq.output.issuing import printing
from daq.queries.scope import Scope
from daq.store.connect import writing
from tests.releases.freeze import HERE, laboratory, observed
from tests.support.bench import PASSWORD
from tests.support.formats import pdf_words
from tests.support.waiting import wait_for

RELEASES = ["0.1.0"]


@pytest.fixture(params=RELEASES)
def stored(request, tmp_path):
    def unpacked(suffix):
        return lzma.decompress((HERE / f"{request.param}.{suffix}.xz").read_bytes())

    with closing(laboratory(tmp_path)) as bench:
        bench.settings.database.write_bytes(unpacked("db"))
        bench.expected = json.loads(unpacked("json"))
        with writing(bench.settings.database):  # migrates it
            pass
        yield bench


def as_far_as(now, then):
    """A later version may say more."""
    if isinstance(then, dict):
        return {key: as_far_as(now[key], value) for key, value in then.items()}
    if isinstance(then, list):
        return [as_far_as(*pair) for pair in zip(now, then, strict=True)]
    return now


def test_every_observation_and_report_is_still_there(stored):
    assert len(stored.expected) > 20
    assert as_far_as(json.loads(json.dumps(observed(stored))), stored.expected) == stored.expected
    assert verify(stored.settings.database)["faults"] == []
    issued = printing.report(stored.settings, Scope("test", "T1"), revision=0).content
    assert "R-2026-0001" in pdf_words(issued)


def test_results_are_those_of_the_simulated_soils(stored):
    for test, cv_m2_per_year, cc in (("T1", 1.2, 0.42), ("T4", 2.0, 0.35)):
        result = stored.result(test)
        assert result.rows[5].cv_m2_per_year == pytest.approx(cv_m2_per_year, rel=0.1)
        assert result.compressibility.cc == pytest.approx(cc, rel=0.02)
    assert stored.shown("T10")["liquid_limit_pct"] == 58
    assert stored.shown("T25")["natural_water_pct"] == 25


def test_running_tests_carry_on_and_people_sign_in(stored):
    stored.serve()
    wait_for(lambda: stored.status("F2")["gauge_state"] == "ok", "the gauge")
    assert (stored.status("F2")["test"], stored.status("F2")["stage"]) == ("T27", 2)
    assert stored.status("F1")["loader"]["state"] == "held"
    assert stored.client.post("session", name="Engineer", password=PASSWORD)
