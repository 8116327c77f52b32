"""Imported tests, an engineer's choices, and progress while a stage runs."""

import pytest

from daq.common.errors import UserError
from daq.operations.consolidation.reviewing import stage_progress
from simulators import Frame, Soil
from tests.support.bench import HOUR
from tests.support.commands import run, run_json

MINUTES = [0, 0.25, 1, 2.25, 4, 6.25, 9, 12.25, 16, 20.25, 25, 36, 49, 64, 100, 225, 500, 1440]


@pytest.fixture
def table(tmp_path):
    """Increments 3, 4 and 6 of a hand-read test, on a dial that falls. c_v is 2 m²/year."""
    now_s = 0
    frame = Frame(Soil(), lambda: now_s)
    lines = ["Increment;Stress (kPa);Time (min);Dial (mm)"]
    for number, stress_kpa in ((3, 100), (4, 200), (6, 50)):
        frame.apply(stress_kpa)
        for minutes in MINUTES:
            dial_mm = 10 - frame.settlement_mm(now_s + minutes * 60 - 1e-6)
            lines.append(f"{number};{stress_kpa};{minutes};{dial_mm:.3f}".replace(".", ","))
        now_s += 86400
    path = tmp_path / "hand.csv"
    path.write_text("\n".join(lines), encoding="utf-16")
    return path


@pytest.fixture
def imported(bench, table):
    run("import", table, "--sample", "H1", "--height-mm", 20, "--lab", bench.path)
    return bench


def test_the_review_says_which_section_is_appendix_a(imported):
    review = imported.client.get("tests", "T1", "review")
    assert "Appendix A" in review["sections"][review["appendix_a_index"]]["title"]


def test_imported_test_gives_the_same_results_as_its_file(imported, table):
    lab = ("--lab", imported.path)
    stored = run_json("results", "H1", *lab)["increments"]
    direct = run_json("calc", "consolidation", table, "--height-mm", 20)["increments"]
    assert stored == direct
    assert [each["increment"] for each in stored] == [3, 4, 6]
    assert stored[1]["root_time"]["cv_m2_per_year"] == pytest.approx(2, rel=0.05)
    readings = imported.readings("T1", stage=4)
    assert [each["elapsed_min"] for each in readings] == MINUTES
    assert {(each["source"], each["utc"]) for each in readings} == {("imported", None)}
    again = run("import", table, "--sample", "H1", "--height-mm", 20, *lab, ok=False)
    assert "already T1" in again.stderr


def test_imported_reading_can_be_corrected(imported):
    for at_min in (0, 9):
        imported.do("enter", "T1", stage=4, at_min=at_min, dial_mm=8.5, why="Miscopied")
    readings = imported.readings("T1", stage=4)
    assert len(readings) == len(MINUTES)
    assert [each["elapsed_min"] for each in readings if each["replaces"]] == [0, 9]


def test_choices_add_up_are_credited_and_can_be_dropped(imported):
    automatic = imported.result("T1").rows[1]
    choose = ("choose", "T1", "--stage", 4, "--lab", imported.path, "--by", "Engineer")
    run(*choose, "--root-line", "9,36", "--why", "Late straight portion")
    imported.do("choose", "T1", stage=4, excluded_min=[16], why="Frame knocked")
    result = imported.result("T1")
    chosen = result.rows[1]
    assert chosen.t90_min > 1.2 * automatic.t90_min  # a flatter line meets the curve later
    assert [each.elapsed_min for each in chosen.rate.left_out] == [16]
    assert any("9 to 36 min" in note and "Frame knocked" in note for note in result.notes)
    imported.do("choose", "T1", method="log_time", why="Specified")
    assert {row.method for row in imported.result("T1").rows} == {"log_time"}
    imported.do("choose", "T1", automatic=True, why="Checked again")
    assert imported.result("T1").rows[1] == automatic
    with pytest.raises(UserError, match="why"):
        imported.do("choose", "T1", method="log_time")
    with pytest.raises(UserError, match="no stage 5"):
        imported.do("choose", "T1", stage=5, excluded_min=[1], why="Slip")


def test_progress_follows_the_soil_and_is_not_called_over_early(bench):
    bench.start(times_min="root-time")
    bench.do("plan", stresses_kpa=[100])
    bench.load()
    t90_min = 0.848 * Soil().drainage_time_s(19.4) / 60
    bench.wait(t90_min * 60)
    during = stage_progress(bench.settings, "T1")
    assert not during["primary_over"]
    assert during["degree_pct"] == pytest.approx(90, abs=5)
    bench.wait(3 * HOUR)
    assert run_json("status", "--lab", bench.path)["frames"][0]["progress"]["primary_over"]
