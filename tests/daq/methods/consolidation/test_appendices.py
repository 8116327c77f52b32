"""Appendix A takes its final dials from Appendix B (IS 2720 Part 15, 6.2.1.1), or says why not."""

from daq.queries.records import present
from tests.daq.output.test_pdf import MINUTES, built, import_test
from tests.support.bench import HOUR


def appendices(bench, test):
    """Appendix A, and the last dial reading of each increment in Appendix B."""
    document = built(bench.settings, test)
    first = next(part for part in document.parts if "Appendix A" in part.title)
    dials = [
        [row[2].text for row in each.rows if len(row) > 1] for each in document.appendices[0].tables
    ]
    return first, [[dial for dial in each if dial != "–"][-1] for each in dials]


def column(table, heading):
    place = [each.heading for each in table.columns].index(heading)
    return [row[place].text for row in table.rows]


def test_stage_that_ends_between_two_readings_ends_alike_in_both(bench):
    bench.reach(2)
    bench.wait(HOUR / 2)  # its last planned reading was at 15 min
    true_mm = 3.0 + bench.frame.settlement_mm(bench.clock.true_s())
    bench.do("finish")
    first, last_readings = appendices(bench, "T1")
    assert column(first, "Final dial") == last_readings
    assert abs(float(last_readings[1]) - true_mm) < 0.005
    assert not any("Appendix B" in note for note in first.notes)
    shown = bench.client.get("tests", "T1", "stages", "2", "appendix-b")["sections"][0]
    assert shown["rows"][-1][3]["text"] == last_readings[1]


def test_last_reading_that_is_left_out_is_explained(bench):
    test = import_test(bench, "A", MINUTES)
    bench.do("enter", test, stage=2, at_min=1440, dial_mm=9.9, why="As on the paper")
    bench.do("choose", test, stage=2, excluded_min=[1440], why="Frame knocked")
    first, last_readings = appendices(bench, test)
    assert (last_readings[1], column(first, "Final dial")[::2]) == ("9.900", last_readings[::2])
    (note,) = (note for note in first.notes if "Appendix B" in note)
    for words in ("No. 2", "9.900 mm", "excluded by the engineer"):
        assert words in note
    assert first in present(bench.settings, test).sections


def test_finer_gauge_keeps_its_fourth_place_in_both(bench):
    test = import_test(bench, "A", MINUTES, stresses_kpa=[100])
    dial_mm = round(bench.readings(test)[-1]["dial_mm"] + 0.0004, 4)
    bench.do("enter", test, stage=1, at_min=1440, dial_mm=dial_mm, why="Read again")
    first, last_readings = appendices(bench, test)
    assert column(first, "Final dial") == last_readings == [f"{dial_mm:.4f}"]


def test_planned_stress_stands_beside_the_applied_one_where_they_differ(bench):
    bench.reach(2)
    bench.wait(HOUR)
    bench.do("finish")
    assert "Planned" not in [each.heading for each in appendices(bench, "T1")[0].columns]
    bench.do("correct", "T1", stage=2, stress_kpa=80, why="One weight too few")
    first, _ = appendices(bench, "T1")
    assert (column(first, "σ"), column(first, "Planned")) == (["5", "80"], ["5", "100"])
    shown = present(bench.settings, "T1")
    assert first in shown.sections
    assert [each["planned_kpa"] for each in shown.json["increments"]] == [5, 100]
