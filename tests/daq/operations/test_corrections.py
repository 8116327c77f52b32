"""Putting mistakes right: a stress, the gauge's direction, a sample, a date."""

import re

import pytest

from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.daemon.backup.verifying import verify
from daq.methods.testing import stated_testing
from daq.queries import views
from daq.queries.like_names import like_codes
from daq.queries.records import present
from daq.queries.samples import present_sample, sample_page
from daq.store.connect import reading
from tests.support.bench import HOUR
from tests.support.commands import run, run_json
from tests.support.loaders import fit_loader
from tests.support.waiting import wait_for

TIN = {"tin_g": 10, "tin_wet_g": 135, "tin_dry_g": 110}  # 25 %


def history(bench, test):
    return views.history(bench.settings, test)["history"]


def water_pct(bench, sample):
    return present_sample(bench.settings, sample).json["properties"].get("natural_water_pct")


def samples(bench):
    return sorted(each["sample"] for each in bench.client.get("samples")["samples"])


def test_a_past_stress_is_corrected_in_a_finished_test_and_the_original_is_kept(bench):
    bench.reach(3)
    bench.wait(HOUR)
    bench.do("finish")
    lab = ("--lab", bench.path)
    assert "--why" in run("correct", "T1", "--stage", 2, "--stress-kpa", 80, *lab, ok=False).stderr
    run("correct", "T1", "--stage", 2, "--stress-kpa", 80, "--why", "Slip", "--by", "Clerk", *lab)
    assert [row.stress_kpa for row in bench.result().rows] == [5, 80, 200]
    last = history(bench, "T1")[-1]
    assert (last["who"], last["why"]) == ("Clerk", "Slip")
    assert "100 kPa" in last["text"]
    assert any("100 kPa" in note and "Slip" in note for note in bench.result().notes)


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({}, "what to correct"),
        ({"stress_kpa": 5}, "which stage"),
        ({"stage": 1}, "stress"),
        ({"stage": 7, "stress_kpa": 5}, "no stage 7"),
        ({"stage": 1, "stress_kpa": 5, "hung_kg": [1]}, "not both"),
        ({"compression": "rises"}, "already"),
        ({"sample": "S1"}, "already"),
        ({"sample": "S2", "stage": 7, "stress_kpa": 5}, "no stage 7"),
        ({"sample": "S2", "tested_on": "2999-01-01"}, "future"),
        ({"tested_on": "01/02/2026"}, "year first"),
    ],
)
def test_a_refused_correction_stores_nothing(bench, request_, cause):
    bench.start()
    bench.do("load", when="now")
    before = history(bench, "T1")
    with pytest.raises(UserError, match=cause):
        bench.do("correct", why="Slip", **request_)
    assert (history(bench, "T1"), samples(bench)) == (before, ["S1"])


def test_the_stress_under_a_loader_is_not_changed_by_a_correction(make_bench):
    bench = make_bench(serve=False)
    fit_loader(bench)
    bench.serve()
    bench.start()
    wait_for(lambda: bench.status()["loader"]["load_kn"] is not None, "the loader")
    bench.do("load")
    wait_for(lambda: bench.status()["stage"], "the first stage")
    with pytest.raises(UserError, match="loader is holding"):
        bench.do("correct", stage=1, stress_kpa=50, why="Slip")


@pytest.fixture
def backwards(make_bench):
    bench = make_bench(serve=False)
    bench.tables["frames.F1"]["compression"] = "falls"
    bench.tables["procedures.short"]["stresses_kpa"] = [50, 100]
    bench.serve()
    bench.start()
    return bench


@pytest.mark.parametrize("noticed_after_s", [20, 1000])
def test_a_wrong_direction_is_corrected_and_the_stage_dates_from_its_weight(
    backwards, noticed_after_s
):
    bench = backwards
    bench.do("load")
    bench.pace.step(0.5)
    bench.hang()
    bench.pace.step(8)
    bench.pace.step(noticed_after_s, step_s=4)
    status = bench.status()
    assert status["state"] == "armed"
    assert "--compression rises" in status["attention"][0]["message"]
    answer = run_json(
        "correct", "F1", "--compression", "rises", "--why", "Slip", "--lab", bench.path
    )
    assert answer["stage"] == 1
    assert "lab file" in answer["warnings"][-1]
    assert bench.start_error_s() < 0.5
    bench.wait(HOUR)
    assert bench.needs() == ["load_due"]
    assert {each["status"] for each in bench.readings()} <= {"ok", "late"}
    bench.assert_true(bench.readings())
    bench.load()
    bench.do("finish")
    assert "rises" in bench.start()["warnings"][0]


@pytest.fixture
def loaded_thrice(make_bench):
    """Nobody saw that the frame stayed armed. Its direction has just been corrected."""
    bench = make_bench(serve=False)
    bench.tables["frames.F1"]["compression"] = "falls"
    bench.serve()
    bench.start()
    bench.do("load")
    for stress_kpa in (5, 100, 200):
        bench.pace.step(0.5)
        bench.frame.apply(stress_kpa)
        bench.pace.step(12)
        bench.wait(HOUR)
    bench.do("correct", compression="rises", why="Slip")
    return bench


def assert_stages_date_from_their_weights(bench):
    starts_s, true_s = [stage.t0_s for stage in bench.record().stages], bench.frame.load_times_s
    assert [each - starts_s[0] for each in starts_s] == pytest.approx(
        [each - true_s[-3] for each in true_s[-3:]], abs=2
    )
    assert bench.record().unexplained == []


def test_loads_that_were_hung_meanwhile_are_recorded_as_the_status_says(loaded_thrice):
    bench = loaded_thrice
    for _ in range(2):
        [command] = re.findall("`soildaq (load [^`]*)`", bench.status()["attention"][0]["message"])
        run(*command.split(), "--lab", bench.path)
    assert_stages_date_from_their_weights(bench)


def test_a_load_recorded_out_of_turn_is_warned_of_and_can_be_taken_back(loaded_thrice):
    bench = loaded_thrice
    second = bench.record().unexplained[0].id
    assert "undo" in bench.do("load", when="trace")["warnings"][0]
    bench.do("undo", why="Out of turn")
    with pytest.raises(UserError, match="no movement 9999"):
        bench.do("load", when="trace", movement=9999)
    bench.do("load", when="trace", movement=second)
    bench.do("load", when="trace")
    assert_stages_date_from_their_weights(bench)


@pytest.mark.parametrize("when", ["now", "trace"])
def test_forcing_a_start_against_the_gauge_points_to_its_direction(backwards, when):
    bench = backwards
    bench.do("load")
    bench.pace.step(0.5)
    bench.hang()
    bench.pace.step(8)
    assert "gauge's direction" in " ".join(bench.do("load", when=when)["warnings"])


def test_a_wrong_direction_is_corrected_after_the_test(backwards):
    bench = backwards
    for _ in range(2):
        bench.do("load", when="now")
        bench.frame.apply(bench.status()["stress_kpa"])
        bench.pace.step(8)
        bench.wait(HOUR)
    settled_mm = bench.frame.settlement_mm(bench.clock.true_s())
    bench.do("finish")
    bench.do("correct", compression="rises", why="Slip")
    assert bench.result().rows[-1].height_mm == pytest.approx(20 - settled_mm, abs=0.01)
    assert bench.record().unexplained == []


def test_a_sheet_moves_to_another_sample_with_its_results(bench):
    sheet = bench.sheet("water-content", "S1", new_rows=[TIN])
    answer = bench.do("correct", sheet, sample="S2", why="Wrong bag")
    assert "Added sample S2" in answer["message"]
    assert (water_pct(bench, "S1"), water_pct(bench, "S2")) == (None, 25)
    assert "S1" in history(bench, sheet)[-1]["text"]
    bench.do("correct", sheet, sample="S1", why="It was right")
    assert (water_pct(bench, "S1"), water_pct(bench, "S2")) == (25, None)


def test_a_running_test_moves_and_stays_moved_after_a_restart(bench):
    bench.reach(1)
    bench.do("correct", sample="S2", why="Wrong tube")
    assert bench.status()["sample"] == "S2"
    bench.stop()
    bench.serve()
    assert (bench.status()["sample"], bench.record("S2").name) == ("S2", "T1")
    assert verify(bench.settings.database)["faults"] == []


def test_a_renamed_sample_keeps_its_details_and_tests_and_frees_its_code(bench):
    bench.client.post("samples", code="BH1-3", project="P", depth_m=4)
    bench.sheet("water-content", "BH1-3", new_rows=[TIN])
    bench.start(sample="BH1-3")
    lab = ("--lab", bench.path)
    run("sample", "rename", "BH1-3", "BH1-4", "--why", "Misread label", *lab)
    shown = present_sample(bench.settings, "BH1-4").json
    assert (shown["depth_m"], len(shown["tests"]), water_pct(bench, "BH1-4")) == (4, 2, 25)
    assert (samples(bench), bench.status()["sample"]) == (["BH1-4"], "BH1-4")
    assert "BH1-4" in run("issue", "--sample", "BH1-3", *lab, ok=False).stderr
    again = bench.client.post("samples", code="BH1-3")
    assert "BH1-4" in again["warnings"][0]
    assert present_sample(bench.settings, "BH1-3").json["tests"] == []
    with reading(bench.settings.database) as store:
        assert [each.code for each in store.samples_of("P")] == ["BH1-4"]
        assert [each.code for each in store.codes_in_use("BH1-4")] == ["BH1-3", "BH1-4"]
        assert [each.code for each in store.codes_in_use("BH1-3")] == ["BH1-3"]


def test_two_samples_are_joined_only_when_asked_and_only_if_they_agree(bench):
    def rename(**more):
        return bench.client.post("samples", "rename", code="bh13", to="BH1-3", why="Slip", **more)

    bench.client.post("samples", code="BH1-3", depth_m=3)
    bench.client.post("samples", code="bh13", depth_m=4, location="BH1")
    bench.sheet("water-content", "bh13", new_rows=[TIN])
    with pytest.raises(UserError, match="--merge"):
        rename()
    with pytest.raises(UserError, match="differ"):
        rename(merge=True)
    bench.client.post("samples", code="bh13", depth_m=3, why="Slip")
    rename(merge=True)
    assert (samples(bench), water_pct(bench, "BH1-3")) == (["BH1-3"], 25)
    assert present_sample(bench.settings, "BH1-3").json["location"] == "BH1"


def test_the_old_identifier_leads_to_the_new_one(bench):
    bench.sheet("water-content", "BH1-3", new_rows=[TIN])
    bench.client.post("report", "issue", sample="BH1-3")
    bench.client.post("samples", "rename", code="BH1-3", to="BH1-4", why="Slip")
    for look in (present_sample, sample_page, present):
        with pytest.raises(UserError, match="renamed to BH1-4"):
            look(bench.settings, "BH1-3")
    assert "BH1-3, now BH1-4" in run("reports", "--lab", bench.path).stdout


def test_renaming_to_a_like_name_is_warned_of(bench):
    def rename(code, to):
        return bench.client.post("samples", "rename", code=code, to=to, why="Slip")["warnings"]

    for code in ("BH1-3", "BH1-8"):
        bench.client.post("samples", code=code)
    assert rename("BH1-8", "bh1-8") == []
    assert "like BH1-3" in rename("bh1-8", "bh1 3")[0]
    for code in ("A", "B"):
        bench.client.post("samples", code=code)
    assert [rename(*pair) for pair in ("AZ", "BA", "ZB")] == [[], [], []]


def test_renaming_says_that_the_clients_keys_stay(bench, tmp_path):
    table = tmp_path / "samples.csv"
    table.write_text("Sample,Borehole,Depth (m)\nU1,BH1,1.0\n", encoding="utf-8")
    run("sample", "import", table, "--project", "P", "--lab", bench.path)
    answer = bench.client.post("samples", "rename", code="U1", to="U2", why="Slip")
    assert "AGS4" in answer["warnings"][0]


def test_a_date_that_contradicts_the_log_is_warned_of(bench):
    bench.reach(1)
    [warning] = bench.do("correct", tested_on="2025-03-04", why="Slip")["warnings"]
    logged_on = local_text(bench.record().stage.t0_utc, "%Y-%m-%d")
    assert logged_on in warning
    assert bench.do("correct", tested_on=logged_on, why="Wrong test")["warnings"] == []


def test_like_names(bench):
    for code in ("BH1-3", "TP 10/1.5", "काली मिट्टी"):
        bench.client.post("samples", code=code)
    like = {
        "BH1-3": ["bh1-3", "BH1 3", "BH-1-3", "BH13", "BH01-03", "BH1-3.0", "BHl-3", "HB1-3"],
        "TP 10/1.5": ["TP10-1.50", "TP1O/1.5", "tp10/1,5 m"],
        "काली मिट्टी": ["काली-मिट्टी"],
        None: ["BH1-3", "BH1-4", "BH2-3", "BH1-3A", "BH1-30", "TP1-3", "लाल मिट्टी", "*", "[a"],
    }
    with reading(bench.settings.database) as store:
        for meant, typed in like.items():
            for code in typed:
                assert like_codes(store, "sample", code) == ([meant] if meant else []), code


def test_a_command_creates_a_like_sample_and_says_so(bench):
    bench.client.post("samples", code="BH1-3")
    started = bench.start(sample="BH1 3")
    opened = bench.client.post("sheets", kind="sieve", sample="bh1-3")
    added = bench.client.post("samples", code="BH13")
    for answer in (started, opened, added):
        assert "like BH1" in answer["warnings"][0]
    assert len(samples(bench)) == 4


def test_adding_never_changes_what_exists(bench):
    for route in ("samples", "projects"):
        bench.client.post(route, code="A", only_new=True)
        with pytest.raises(UserError, match="already"):
            bench.client.post(route, code="A", only_new=True)


def test_a_paper_sheet_keeps_its_date_and_tester(bench):
    def stated():
        testing = bench.daemon.engine.ask(lambda lab: stated_testing(lab.any_record(sheet)))
        return str(testing.on), testing.by

    sheet = bench.sheet("water-content", tested_on="2025-03-04", tested_by="Assistant")
    assert stated() == ("2025-03-04", "Assistant")
    with pytest.raises(UserError, match="--why"):
        bench.do("tested", sheet, tested_on="2025-04-03")
    bench.client.post("samples", code="S1", sampled="2025-05-01")
    done = run("correct", sheet, "--tested-on", "2025-04-03", "--why", "Slip", "--lab", bench.path)
    assert stated() == ("2025-04-03", "Assistant")
    assert "before the sample was taken" in done.stderr
