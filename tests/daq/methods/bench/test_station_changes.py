"""Balances while the lab file changes, and a tare that the reading does not confirm."""

import pytest

from daq.common.errors import UserError
from simulators import Line, MtSics, Pan
from tests.support.weighing import BALANCE


def apply(bench):
    lab_file = bench.daemon.services.lab_file
    with lab_file.held():
        bench.write()
        lab_file.apply("Engineer")


def test_a_weighing_outlasts_a_change_to_another_balance_but_not_its_own_removal(station):
    bench, own = station.bench, ("stations", "balances", "balance-1")
    test = bench.sheet("water-content")
    station.tin("7")
    station.post("weigh", tin="7", test=test)
    line = bench.attach(Line(MtSics(Pan(bench.clock.true_s))))
    bench.tables["instruments.balance-2"] = line.lab_table()
    apply(bench)
    station.put(50)
    assert station.box(test, 1, "tin_wet_g") == 50

    bench.client.post(*own, "weigh", tin="8", test=test)
    del bench.tables["instruments.balance-1"]
    apply(bench)
    assert bench.client.get(*BALANCE)["name"] == "balance-2"
    assert station.box(test, 2, "tin") is None


def test_a_tare_that_was_acknowledged_but_not_made_is_said_to_have_failed(station, monkeypatch):
    station.put(31.5)
    monkeypatch.setattr(station.bench.pan, "tare", lambda: True)
    with pytest.raises(UserError) as refusal:
        station.post("command", "tare")
    assert "is NOT tared. It still shows 31.5 g" in refusal.value.message.worded_for("page")
