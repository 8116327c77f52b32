import json
import tomllib

import pytest
from typer.testing import CliRunner

from daq.commands import calibrate
from daq.commands.app import app
from daq.common.errors import UserError
from daq.methods.catalogue import load_record
from daq.queries.lookup import find_test
from daq.queries.records import equipment
from daq.store.connect import reading
from simulators import AdamInput, Lvdt
from tests.support.calibrating import MM_PER_KN, Rig, certify, days_on
from tests.support.loaders import fit_loader
from tests.support.waiting import wait_for

SENSOR = ("calibrations", "instrument", "dial-1", "run")
FRAME = ("calibrations", "frame", "F1", "run")
SLIPS = {"thicknesses_mm": [10, 2, 5], "tolerance_mm": 0.005}


def state(bench, name="dial-1"):
    return next(e["state"] for e in bench.client.get("status")["calibrations"] if e["name"] == name)


def used(bench, test):
    with reading(bench.settings.database) as store:
        return equipment(store, load_record(store, find_test(store, test, ())))


def command(bench, *words):
    result = CliRunner().invoke(app, [*words, "--lab", str(bench.path)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def analogue(gauge):
    return AdamInput({1: Lvdt(gauge)})


@pytest.mark.parametrize("kind", ["digital", "scaled", "raw"])
def test_pasting_the_lines_puts_a_scale_error_right(make_bench, kind):
    bench = make_bench(serve=False)
    rig = Rig(bench, 1.004) if kind == "digital" else Rig(bench, 1.004, analogue)
    if kind == "raw":
        del rig.table["calibration"], bench.tables["frames.F1"]
    bench.serve()
    entry, answer = rig.calibrate(SENSOR, **SLIPS)
    if kind != "raw":
        assert entry["result"]["errors_mm"] == pytest.approx([0, 0.008, 0.02, 0.04], abs=0.0015)
    assert all(point["raw"] for point in entry["points"])
    assert answer["warnings"]
    assert state(bench) == ("rescaled" if kind == "raw" else "failed")
    assert entry["scaling_lines"][-1] in command(bench, "calibrate", "show", "dial-1")

    bench.stop()
    rig.table |= tomllib.loads("\n".join(entry["scaling_lines"]))
    rig.true_mm = 15
    bench.serve()
    shown = bench.client.get("instruments", "dial-1", "reading")
    assert shown["value"] == pytest.approx(15 if kind == "raw" else 17, abs=0.003)
    assert not bench.client.get(*SENSOR[:-1])["history"][0]["scaling_lines"]
    assert state(bench) == "ok"


def test_slips_of_the_hand_and_an_unsteady_sensor_give_no_reading(make_bench):
    bench = make_bench(serve=False)
    rig = Rig(bench)
    bench.serve()
    bench.client.post(*SENSOR, **SLIPS)
    rig.read(SENSOR)
    assert "has not moved" in rig.read(SENSOR)["problem"]
    with pytest.raises(UserError, match="not the next step"):
        bench.client.post(*SENSOR, "read", step=1)
    rig.true_mm = 2
    rig.read(SENSOR)
    rig.true_mm = 10
    assert "not 5 mm" in rig.read(SENSOR)["problem"]
    rig.true_mm, rig.gauge.noise_mm = 5, 0.05
    assert rig.read(SENSOR)["settling"]
    bench.pace.step(62, step_s=31)
    run = bench.client.get(*SENSOR)["run"]
    assert "did not settle" in run["problem"]
    assert len(run["points"]) == 2
    with pytest.raises(UserError, match="Only 2 of 4"):
        bench.client.post(*SENSOR, "save")

    with pytest.raises(UserError, match="is calibrating dial-1"):
        bench.start()
    command(bench, "calibrate", "cancel", "dial-1")
    bench.start()
    for route, plan in ((SENSOR, SLIPS), (FRAME, {})):
        with pytest.raises(UserError, match="F1 is running T1"):
            bench.client.post(*route, **plan)


def test_a_calibration_under_way_is_listed_in_the_status(make_bench):
    bench = make_bench(serve=False)
    rig = Rig(bench)
    bench.serve()
    bench.client.post(*SENSOR, **SLIPS)
    rig.read(SENSOR)
    (listed,) = bench.client.get("status")["runners"]
    assert (listed["name"], listed["state"]) == ("dial-1", "calibrating")
    assert "1 of 4 readings" in command(bench, "status")
    bench.client.post(*SENSOR, "cancel")
    assert bench.client.get("status")["runners"] == []


def test_the_disc_finds_the_frames_compliance_and_later_tests_keep_it(make_bench, monkeypatch):
    bench = make_bench(serve=False)
    rig = Rig(bench)
    bench.tables["frames.F1"]["weights_kg"] = [10, 10, 5, 2, 1]
    bench.serve()
    bench.start()
    bench.do("abandon", why="Before the calibration")

    monkeypatch.setattr(calibrate._Guide, "_ask", lambda _, prompt: rig.obey(prompt) or "")
    monkeypatch.setattr(calibrate, "sleep", lambda _: rig.settle())
    said = command(bench, "calibrate", "frame", "F1", "--stresses-kpa", "5,200,800")
    assert "Deflection table" in said
    entry = json.loads(command(bench, "calibrate", "show", "F1", "--json"))["history"][0]
    table = entry["result"]["deflection_kn_mm"]
    assert [kn for kn, _ in table] == pytest.approx([0.5884, 2.2555], abs=1e-4)  # 6 and 23 kg
    assert [mm for _, mm in table] == pytest.approx([MM_PER_KN * kn for kn, _ in table], abs=0.001)

    increments = [{"number": 1, "stress_kpa": 100, "elapsed_min": [0, 1], "dial_mm": [0, 1]}]
    specimen = {"sample": "S2", "height_mm": 20, "diameter_mm": 60, "compression": "rises"}
    source = {"name": "old.csv", "sha256": "0" * 64}
    bench.client.post(
        "imports", "consolidation", **specimen, frame="F1", source=source, increments=increments
    )
    bench.start()
    kept = [bench.record(test).frame.deflection_kn_mm for test in ("T1", "T2", "T3")]
    assert kept == [(), *[tuple(map(tuple, table))] * 2]
    assert [used(bench, t).items[0]["state"] for t in ("T1", "T2")] == ["none", "ok"]

    bench.do("abandon", why="To change the lab file")
    bench.stop()
    bench.tables["frames.F1"]["deflection_kn_mm"] = [[1, 0.02]]
    bench.serve()
    bench.start()
    assert bench.record().frame.deflection_kn_mm == ((1, 0.02),)
    command(bench, "calibrate", "withdraw", "F1", str(entry["id"]), "--why", "A bent disc")
    assert "since withdrawn" in used(bench, "T3").warnings[0]
    assert not used(bench, "T4").warnings


def test_a_gauge_that_falls_due_during_a_test_is_warned_of_everywhere(make_bench):
    bench = make_bench(serve=False)
    bench.tables["instruments.dial-1"]["serial_number"] = "A1"
    bench.serve()
    certify(bench, "dial-1", due_days=1)
    assert not bench.client.get("status")["attention"]
    assert "is due for calibration" in command(bench, "status")
    assert not bench.start()["warnings"]
    bench.load()
    assert not used(bench, "T1").warnings
    bench.clock.skip(2 * 86400)
    bench.wait(5 * 3600)
    assert [e["code"] for e in bench.client.get("status")["attention"]] == ["calibration_overdue"]
    bench.do("abandon", why="Enough")
    assert "dial-1 is overdue" in bench.start()["warnings"][0]

    bench.do("abandon", why="Enough")
    bench.clock.skip(86400)
    certify(bench, "dial-1", due_days=365, done_days=0)
    assert state(bench) == "ok"
    found = used(bench, "T1")
    assert len(found.warnings) == 1
    assert "dial-1 was overdue" in found.warnings[0]
    assert "No calibration on record" in [cell.text for cell in found.table.rows[0]]
    assert [item["name"] for item in used(bench, "T2").items] == ["F1"]  # it read nothing

    with pytest.raises(UserError, match="in the future"):
        certify(bench, "dial-1", due_days=400, done_days=2)
    with pytest.raises(UserError, match="must come after"):
        certify(bench, "dial-1", due_days=-301)
    bench.stop()
    bench.tables["instruments.dial-1"]["serial_number"] = "B2"
    bench.serve()
    assert state(bench) == "none"


def test_an_overdue_balance_warns_with_a_capture_and_in_the_tests_that_use_its_tare(make_bench):
    bench = make_bench(frames=0, serve=False)
    bench.add_balance()
    bench.serve()
    certify(bench, "balance-1", due_days=-5)
    assert "balance-1 is overdue" in command(bench, "check")
    assert "overdue" in command(bench, "calibrate", "list")
    bench.client.post("stations", "balances", "-", "weigh", tin="7", empty=True)
    bench.pace.step(2, step_s=0.25, only="balance-1")
    bench.pan.put(20)
    bench.pace.step(8, step_s=0.25, only="balance-1")
    news = bench.client.get("status")["balances"][0]["news"]
    assert news["stored"]
    assert days_on(bench, -5) in news["warnings"][0]

    test = bench.sheet("water-content")
    assert used(bench, test).table is None
    bench.fill(test, rows={1: {"tin": "7"}})
    assert "balance-1 was overdue" in used(bench, test).warnings[0]


def test_loader_and_its_feedback_count_among_a_tests_equipment(make_bench):
    bench = make_bench(serve=False)
    fit_loader(bench, feedback=True)
    bench.serve()
    certify(bench, "cell-1", due_days=-5)
    bench.start()
    wait_for(lambda: bench.status()["loader"]["load_kn"] is not None, "the loader")
    bench.do("load")
    bench.pace.skip(30)
    found = used(bench, "T1")
    assert {"loader-1", "cell-1"} < {item["name"] for item in found.items}
    assert "cell-1 was overdue" in found.warnings[0]
