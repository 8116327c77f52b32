"""The Today list and the tests' states, through a real daemon."""

import json
from datetime import UTC, datetime

import pytest

from daq.common.clock import SimulatedClock
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.tasks import Task, Urgency
from daq.operations.today import stored_work
from daq.operations.today.lines import Now, lines_of
from daq.operations.today.listing import stored_today
from daq.output.work.states import work_states
from tests.support.bench import HOUR
from tests.support.commands import run, run_json
from tests.support.weighing import Station

DAY = 24 * HOUR
WEIGHED = {"tin_g": 20, "tin_wet_g": 50, "tin_dry_g": 44}


def lines(bench):
    found = bench.client.get("today")
    assert found["complete"]
    return found["lines"]


def codes(bench):
    return [line["code"] for line in lines(bench)]


def state(bench, test):
    return bench.client.get("tests", test)["work_state"]


def complete_sheet(bench, sample="S1"):
    return bench.sheet("water-content", sample, new_rows=[WEIGHED])


def wet_tins(bench, tins, sample="S1"):
    rows = [{"tin": str(tin), "tin_g": 20, "tin_wet_g": 50} for tin in tins]
    return bench.sheet("water-content", sample, new_rows=rows)


def hours_until(bench, line):
    return (datetime.fromisoformat(line["due_utc"]).timestamp() - bench.clock.utc_s()) / HOUR


@pytest.fixture
def lab(make_bench):
    return make_bench(frames=0)


def test_a_sheet_goes_from_empty_to_a_reissued_report(lab):
    lab.client.post("projects", code="P1", client="Acme Holdings")
    lab.client.post("samples", code="S1", project="P1")
    assert codes(lab) == []
    test = lab.sheet("water-content")
    (line,) = lines(lab)
    assert (line["role"], line["action"]["href"]) == ("technician", f"/tests/{test}#fill")

    lab.fill(test, new_rows=[{"tin": "7", "tin_g": 20, "tin_wet_g": 50}])
    (line,) = lines(lab)
    assert (line["code"], line["level"], state(lab, test)) == ("tin_drying", "later", "in_progress")
    assert hours_until(lab, line) == pytest.approx(16, abs=0.05)
    lab.clock.skip(16 * HOUR + 1)
    (line,) = lines(lab)
    assert (line["code"], line["action"]["href"]) == ("tin_dry", "/weigh?tin=7")

    lab.fill(test, rows={1: {"tin_dry_g": 44}})
    (line,) = lines(lab)
    assert (line["code"], line["role"], state(lab, test)) == (
        "test_to_review",
        "engineer",
        "complete",
    )

    lab.client.post("report", "issue", project="P1")  # only in a summary
    assert (codes(lab), state(lab, test)) == ([], "issued")
    lab.client.post("projects", code="P1", client="Acme Limited", why="Renamed")
    assert codes(lab) == ["report_changed_since_issue"]
    assert "Acme" not in json.dumps(lines(lab))
    lab.fill(test, rows={1: {"tin_dry_g": 45}}, why="Misread")
    assert state(lab, test) == "changed"
    lab.client.post("report", "issue", project="P1", why="Corrected")
    assert (codes(lab), state(lab, test)) == ([], "issued")


def test_loads_come_with_their_times_and_faults_come_first(make_bench):
    bench = make_bench(frames=2)
    complete_sheet(bench, "S2")
    bench.start()
    assert codes(bench) == ["first_load_waiting", "test_to_review"]
    bench.load()
    load = lines(bench)[-1]
    assert (load["code"], hours_until(bench, load)) == ("load_to_come", pytest.approx(1, abs=0.02))
    bench.wait(1.5 * HOUR)
    due = lines(bench)[0]
    assert (due["code"], due["action"]["href"]) == ("load_due", "/frames/F1")
    assert hours_until(bench, due) == pytest.approx(-0.5, abs=0.02)
    bench.hang()
    bench.pace.step(6)
    assert codes(bench) == ["unarmed_load", "test_to_review"], "the weight may be on already"


def test_many_tins_and_scheduled_tests_make_few_lines(lab):
    lab.client.post("projects", code="P1")
    samples = [f"S{number}" for number in range(25)]
    for sample in samples:
        lab.client.post("samples", code=sample, project="P1")
    lab.client.post("schedule", samples=samples, kinds=["sieve", "compaction"])
    wet_tins(lab, range(1, 31))
    lab.clock.skip(10 * HOUR)
    wet_tins(lab, range(31, 41), "S2")
    lab.clock.skip(7 * HOUR)
    dry, scheduled, drying = lines(lab)
    assert [line["count"] for line in (dry, scheduled, drying)] == [30, 50, 10]
    assert (dry["action"]["href"], scheduled["see_all"]["href"]) == (
        "/weigh?tin=1",
        "/project?code=P1",
    )
    assert hours_until(lab, drying) == pytest.approx(9, abs=0.05)
    keys = [each["key"] for line in (dry, scheduled, drying) for each in (line, *line["parts"])]
    assert len(keys) == len(set(keys))


def test_repeats_abandoned_sheets_and_old_ones_do_not_wait_for_review(lab):
    old = [complete_sheet(lab, f"OLD{number}") for number in range(3)]
    lab.do("abandon", old[0], why="Spilt")
    lab.do("note", old[0], text="Ask for more soil")
    lab.clock.skip(61 * DAY)
    complete_sheet(lab)
    repeat = complete_sheet(lab)
    review, older = lines(lab)
    assert (review["test"], older["values"]["count"]) == (repeat, 2)
    assert [state(lab, test) for test in old[:2]] == ["abandoned", "complete"]

    lab.client.post("no-report", older=True, tests=[repeat], why="Practice")
    assert codes(lab) == []
    assert lab.client.get("unreported")["waived"][0]["why"] == "Practice"
    lab.client.post("no-report", tests=[repeat], undo=True)
    assert codes(lab) == ["test_to_review"]
    with pytest.raises(UserError, match="T99"):
        lab.client.post("no-report", tests=["T99"])
    assert work_states(lab.settings, ["T99", "T" + "9" * 30, "x"]) == {}


def test_only_a_sample_that_changed_is_replayed(lab, monkeypatch):
    tests = [complete_sheet(lab, sample) for sample in ("S1", "S2")]
    assert not stored_work.stored_work(lab.settings, lab.pace.now(), replaying_s=-1).is_whole
    assert stored_work.stored_work(lab.settings, lab.pace.now()).is_whole
    replayed, replay = [], stored_work.progress_of
    monkeypatch.setattr(
        stored_work, "progress_of", lambda s, t: replayed.append(t.name) or replay(s, t)
    )
    lab.do("abandon", tests[1], why="Spilt")
    lab.do("reopen", tests[1], why="It was another tin")
    assert len(stored_work.stored_work(lab.settings, lab.pace.now()).tasks) == 2
    assert replayed == tests[1:]

    lines(lab)
    monkeypatch.setattr(lab.daemon.services.calculator, "run", None)  # nothing has changed
    assert codes(lab) == ["test_to_review"] * 2


def test_a_list_that_cannot_be_made_says_so(lab, monkeypatch):
    def fail(*_):
        raise UserError(Message("stopping", "soildaq is stopping."))

    monkeypatch.setattr(lab.daemon.services.calculator, "run", fail)
    found = lab.client.get("today")
    assert (found["complete"], found["lines"][0]["code"]) == (False, "today_incomplete")


def test_the_terminal_gives_the_same_list_with_no_daemon(make_bench):
    lab = make_bench(frames=0, clock=SimulatedClock())
    test = complete_sheet(lab)
    wet_tins(lab, [7], "S2")
    served = [line["key"] for line in run_json("today", "--lab", lab.path)["lines"]]
    lab.stop()
    stopped, *others = stored_today(lab.settings, lab.clock)["lines"]
    assert (stopped["code"], [line["key"] for line in others]) == ("not_serving", served)
    shown = run("today", "--for", "technician", "--lab", lab.path).stdout
    assert "Tin 7" in shown
    assert test not in shown
    assert "complete" in run("tests", "--lab", lab.path).stdout


def test_times_are_worded_by_the_laboratorys_clock():
    evening = datetime(2026, 3, 25, 17, 0).astimezone(UTC)
    now = Now(1000.0, evening.isoformat())
    tasks = [
        Task(str(hours), Message("x", "X"), Urgency.LATER, None, due_s=1000 + hours * HOUR)
        for hours in (16, -20, 2.5, 72)
    ]
    expected = ["21:00 yesterday", "19:30 today", "09:00 tomorrow", "17:00 28 Mar"]
    assert [line["when"] for line in lines_of(tasks, now, {})] == expected
    assert [now.is_after_tomorrow_morning(1000 + h * HOUR) for h in (19, 20)] == [False, True]


def test_a_tin_that_goes_to_another_sample_leaves_its_old_line(make_bench):
    lab = make_bench(frames=0, serve=False)
    station = Station(lab)
    test = lab.sheet("water-content", "S1")
    station.post("weigh", test=test, tin="7")
    station.put(85)
    station.answer("wet")  # it is too heavy for the empty tin that was asked for
    lab.fill(test, rows={1: {"tin_dry_g": 70}})
    assert "tin_owes_tare" in codes(lab)
    wet_tins(lab, [7], "S2")
    assert "tin_owes_tare" not in codes(lab)
