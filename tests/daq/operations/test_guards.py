"""An internal error in one frame, loader or station leaves the others running."""

import pytest

from daq.methods.bench.stations.runners import Stations
from daq.methods.consolidation.frames import Frames
from tests.support.bench import HOUR
from tests.support.loaders import fit_loader, go
from tests.support.waiting import wait_for


def fail(*arguments):
    raise RuntimeError("planted")


def faults(bench, frame):
    return [each["text"] for each in bench.status(frame)["attention"] if "planted" in each["text"]]


@pytest.mark.parametrize("job", ["expire", "poll_interval_s", "take"])
def test_fault_in_one_frame_stops_no_other(make_bench, monkeypatch, job):
    bench = make_bench(frames=2)
    for frame in bench.frames:
        bench.reach(1, frame)
    monkeypatch.setattr(bench.daemon.engine.lab.runners(Frames).logger_on("F1"), job, fail)
    bench.lines["F2"].unplug()
    bench.until_gauge_is("failing", "F2")
    bench.clock.skip(100)
    # Only its own tick can give up a silent gauge's readings.
    wait_for(lambda: len(bench.readings("F2")) == 3, "the other frame's readings")
    wait_for(lambda: faults(bench, "F1"), "the fault in the status")
    assert faults(bench, "F2") == []
    monkeypatch.undo()
    bench.pace.step(1, only="dial-1")
    wait_for(lambda: not faults(bench, "F1"), "the fault to pass")
    (trouble,) = bench.client.get("status")["attention"]
    assert (trouble["code"], "F1" in trouble["text"]) == ("internal_error", True)


def test_loader_moves_on_past_a_faulty_neighbour_but_not_past_its_own_fault(
    make_bench, monkeypatch
):
    bench = make_bench(frames=2, serve=False)
    fit_loader(bench)
    bench.add_balance()
    bench.serve()
    lab = bench.daemon.engine.lab
    bench.start("F2")
    monkeypatch.setattr(lab.runners(Frames).logger_on("F2"), "expire", fail)
    monkeypatch.setattr(lab.runners(Stations).balances["balance-1"], "poll_interval_s", fail)
    go(bench, stage=2)
    monkeypatch.setattr(lab.runners(Frames).logger_on("F1"), "expire", fail)
    bench.pace.step(1)
    assert faults(bench, "F1")
    bench.clock.skip(2 * HOUR)
    bench.pace.step(20, step_s=1)
    assert len(bench.loader.loads_kn) == 2


def test_frame_whose_status_fails_is_shown_as_faulty_beside_the_others(make_bench, monkeypatch):
    bench = make_bench(frames=2)
    for frame in bench.frames:
        bench.reach(1, frame)
    monkeypatch.setattr(
        bench.daemon.engine.lab.runners(Frames).logger_on("F1").record, "void_reason", fail
    )
    assert faults(bench, "F1")
    assert (bench.status("F1")["test"], bench.status("F2")["stage"]) == ("T1", 1)
