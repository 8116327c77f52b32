"""Reports that soildaq 0.1.0 issued are marked by a later change, and not by the upgrade.

That release wrote issued_by_0.1.0.db.xz, with `units = "is"` and `cv_method = "log_time"`. Sample
S1, of project P1, has T1 (consolidation, on a calibrated dial-1), T2 (a liquid limit of 60), T3
(an unfinished repeat, whose 45 that release took for the sample's) and T4 (plastic limit). Reports
were issued on T1, T4, S1, P1 and on T5, another sample's sheet, which was then corrected.
"""

import lzma
from pathlib import Path

import pytest

from daq.output.work.states import work_states
from daq.queries.scope import Scope
from daq.store.connect import writing
from daq.store.rows import Event
from tests.daq.methods.bench.soils import cup
from tests.daq.output.test_report_changes import changes, states, withdraw
from tests.releases.freeze import HERE
from tests.support.commands import run_json

T1, T4, S1, P1 = REPORTS = [
    *(Scope("test", "T1"), Scope("test", "T4")),
    *(Scope("sample", "S1"), Scope("project", "P1")),
]


def opened(make_bench, stored, **keys):
    bench = make_bench(serve=False)
    bench.tables["lab"] |= keys
    bench.settings.database.write_bytes(lzma.decompress(stored.read_bytes()))
    bench.write()
    return bench


@pytest.fixture
def upgraded(make_bench):
    stored = Path(__file__).with_name("issued_by_0.1.0.db.xz")
    return opened(make_bench, stored, units="is", cv_method="log_time")


def test_upgrade_marks_only_the_report_that_was_already_changed(upgraded):
    listed = run_json("reports", "--lab", upgraded.path)["reports"]
    found = {each["revisions"][0]["scope"]["code"]: each["state"] for each in listed}
    assert found == dict.fromkeys(("T1", "T4", "S1", "P1"), "issued") | {"T5": "changed"}
    assert all(each["basis"] == each["revisions"][0]["basis"] for each in listed[:2])


def test_lab_file_keys_are_read_from_the_issued_pdf(upgraded):
    assert "“log time” to “root time”" in changes(upgraded, T1, cv_method="root_time")["lab_file"]
    assert states(upgraded, REPORTS, units="si") == ["changed", "issued", "changed", "changed"]


def test_demo_of_that_release_was_issued_by_root_time_in_si_units(make_bench):
    bench = opened(make_bench, HERE / "0.1.0.db.xz")
    assert states(bench, [T1]) == ["issued"]
    said = changes(bench, T1, cv_method="log_time")
    assert "“root time” to “log time”" in said["lab_file"]


def test_later_entries_mark_what_they_change(upgraded):
    upgraded.serve()
    upgraded.sheet("compaction", "S2")
    assert states(upgraded, REPORTS) == ["issued"] * 4
    assert work_states(upgraded.settings, ["T1", "T4"]) == {"T1": "issued", "T4": "issued"}
    withdraw(upgraded, "dial-1")
    assert work_states(upgraded.settings, ["T1", "T4"]) == {"T1": "changed", "T4": "issued"}
    assert states(upgraded, REPORTS) == ["changed", "issued", "changed", "changed"]
    upgraded.do("enter", "T1", stage=2, at_min=4, dial_mm=3.9, why="Miscopied")
    assert "Appendix B" in changes(upgraded, T1)["parts"]
    upgraded.do("abandon", "T3", why="Unfinished")  # T4's PDF gives this sheet's liquid limit
    assert states(upgraded, [T4]) == ["changed"]


def test_entry_whose_time_is_before_the_issue_still_marks_it(upgraded):
    """As after a restart with the clock set back."""
    with writing(upgraded.settings.database) as store:
        for test_id in (5, 1):
            early = store.events(test_id)[0]
            when = {"at_s": early.at_s, "utc": early.utc, "who": "Technician", "why": None}
            store.append(Event, test_id=test_id, kind="note", data={"text": "Leak"}, **when)
        store.commit()
    assert states(upgraded, [T1, S1, Scope("test", "T5")]) == ["changed"] * 3


def test_a_test_that_was_finished_after_an_old_summary_still_waits_for_its_report(upgraded):
    upgraded.serve()
    assert work_states(upgraded.settings, ["T2", "T3"]) == {"T2": "issued", "T3": "in_progress"}
    upgraded.fill("T3", new_rows=cup(45))
    assert work_states(upgraded.settings, ["T2", "T3"]) == {"T2": "changed", "T3": "complete"}
    lines = upgraded.client.get("today")["lines"]
    assert [line["test"] for line in lines if line["code"] == "test_to_review"] == ["T3"]
