"""A kind of test that gives only what it must is found by every query and every document."""

import pytest

from analysis.errors import DataError
from daq.common.errors import UserError
from daq.methods import catalogue
from daq.methods.events import Abandoned, Finished, Noted
from daq.methods.kind import Kind
from daq.methods.presentation import Presentation
from daq.methods.record import BasicRecord
from daq.output.documents.build import build_document
from daq.queries import views
from daq.queries.scope import Scope
from daq.queries.tracing import provenance
from daq.store.connect import reading
from daq.view.table import Block, Field, places


class Vane(Kind[BasicRecord]):
    name, title = "vane", "Vane shear"

    def load(self, store, test):
        return BasicRecord.load(store, test)

    def present(self, lab, store, record):
        found = {key: kpa for key, kpa in record.test.setup.items() if key.endswith("_kpa")}
        if min(found.values()) < 0:
            raise DataError("A strength cannot be negative.")
        fields = {key: Field(key, places(kpa, 0), "kPa") for key, kpa in found.items()}
        sections = [Block("Strength", tuple(fields.values()))]
        return Presentation.of_test(record, found, sections, key_results=fields)


@pytest.fixture
def bench(make_bench, monkeypatch):
    monkeypatch.setitem(catalogue.KINDS, "vane", Vane())
    return make_bench(frames=0)


def store_vane(bench, *events, **strengths_kpa):
    def store(lab):
        record = BasicRecord(lab.journal.open_test("vane", "S1", strengths_kpa, "Technician"))
        for event in events:
            lab.journal.add(record, event, who="Technician")

    bench.daemon.engine.change(store)


def document(bench, kind, code):
    with reading(bench.settings.database) as store:
        return build_document(bench.settings, store, Scope(kind, code))


def lines(document, title):
    table = next(part for part in document.parts if part.title == title)
    return [[cell.text for cell in row] for row in table.rows]


def test_it_is_listed_and_has_results_a_history_and_a_trace(bench):
    bench.sheet("water-content")
    store_vane(bench, Noted(text="A stone"), Finished(end_s=0), peak_kpa=42.0)

    assert views.tests(bench.settings, "S1", 1)["tests"][0]["state"] == "finished"
    assert views.results(bench.settings, "S1")["peak_kpa"] == 42  # the sample means its logged test
    history = views.history(bench.settings, "T2")["history"]
    assert [entry["text"] for entry in history] == ["Opened", "A stone", "Finished"]
    assert provenance(bench.settings, "T2", None, None).json["figures"] == {"peak_kpa": 42}


def test_its_report_has_its_results_and_its_notes(bench):
    store_vane(bench, Noted(text="A stone"), Finished(end_s=0), peak_kpa=42.0)

    report = document(bench, "test", "T1")
    assert (report.title, report.blockers) == ("Vane shear", ())
    assert [gap.code for gap in report.gaps] == ["vane.method_reference"]  # it claims no standard
    assert [field.cell.text for field in report.results] == ["42"]
    assert lines(report, "Operators' notes, choices and events")[0][-1] == "A stone"


def test_a_summary_puts_each_result_of_a_finished_test_in_its_own_column(bench):
    store_vane(bench, Finished(end_s=0), peak_kpa=42.0)
    store_vane(bench, Finished(end_s=0), remoulded_kpa=9.0)
    store_vane(bench, Abandoned(), peak_kpa=1.0)
    store_vane(bench, peak_kpa=2.0)

    summary = document(bench, "sample", "S1")
    assert lines(summary, "Vane shear") == [["S1", "T1", "42", "–"], ["S1", "T2", "–", "9"]]
    assert summary.warnings == ("T4 (Vane shear) is left out: it is still running.",)
    assert document(bench, "test", "T4").blockers == ("T4 is still running.",)


def test_impossible_data_keep_its_reports_from_being_issued(bench):
    store_vane(bench, Finished(end_s=0), peak_kpa=-1.0)

    blocker = "T1 has impossible data: A strength cannot be negative."
    assert document(bench, "test", "T1").blockers == (blocker,)
    assert blocker in document(bench, "sample", "S1").blockers


def test_a_stored_kind_that_is_not_known_is_refused_plainly(bench):
    store_vane(bench, peak_kpa=42.0)
    del catalogue.KINDS["vane"]

    with pytest.raises(UserError) as refused:
        views.results(bench.settings, "T1")
    assert refused.value.message.code == "unknown_kind_of_test"
