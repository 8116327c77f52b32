"""An issued report is marked as changed when, and only when, what it says has changed."""

from contextlib import closing, suppress
from dataclasses import replace
from random import Random

import pytest

from daq.common.errors import UserError
from daq.methods.consolidation.report import document as consolidation
from daq.output.documents.build import build_document
from daq.output.issuing import printing
from daq.output.issuing.basis import as_printed
from daq.output.issuing.state import ReportState, report_status
from daq.queries.scope import Scope
from daq.settings.tables import LabTable
from daq.store.connect import reading
from tests.daq.output.test_pdf import CUP, MINUTES, built, import_test
from tests.support.bench import Bench
from tests.support.calibrating import certify
from tests.support.commands import run, run_json

SEED = 0
BOTTLE = {"bottle_g": 30, "bottle_soil_g": 43.5, "bottle_soil_liquid_g": 88.5}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with closing(Bench(tmp_path_factory.mktemp("lab"), frames=2)) as bench:
        yield bench


def issue(bench, scope, **request):
    return bench.client.post("report", "issue", **{scope.kind: scope.code}, **request)


def with_keys(bench, **keys):
    return replace(bench.settings, lab=bench.settings.lab.model_copy(update=keys))


def states(bench, scopes, **keys):
    settings = with_keys(bench, **keys)
    with reading(settings.database) as store:
        return [ReportState(settings, store, scope).state for scope in scopes]


def changes(bench, scope, **keys):
    found = report_status(with_keys(bench, **keys), scope)["changes"]
    return {each.code: each.text for each in found}


def issued_for(bench, sample, test):
    """The reports of a test, its sample and its project, all issued."""
    bench.client.post("samples", code=sample, project=f"P-{sample}")
    scopes = [Scope("test", test), Scope("sample", sample), Scope("project", f"P-{sample}")]
    for scope in scopes:
        issue(bench, scope)
    assert states(bench, scopes) == ["issued"] * 3
    return scopes


def withdraw(bench, name):
    with reading(bench.settings.database) as store:
        entry = store.versions("instrument_calibration", name)[-1]
    bench.client.post("calibrations", "instrument", name, "withdraw", id=entry.id, why="Forged")


def test_withdrawn_calibration_marks_every_report_that_used_the_instrument(lab):
    certify(lab, "dial-1", due_days=60)
    test = lab.start(sample="A")["test"]
    lab.load()
    lab.wait(300)
    lab.do("finish")
    scopes = issued_for(lab, "A", test)
    certify(lab, "dial-2", due_days=60)
    withdraw(lab, "dial-2")
    assert states(lab, scopes) == ["issued"] * 3

    withdraw(lab, "dial-1")
    assert states(lab, scopes) == ["changed"] * 3
    assert all("dial-1" in changes(lab, scope)["calibration"] for scope in scopes)
    draft = printing.report(lab.settings, scopes[0]).about
    assert draft["state"] == "draft"
    assert "withdrawn" in " ".join(draft["warnings"])
    listed = " ".join(run("reports", "--lab", lab.path).stdout.split())
    assert "changed" in listed
    assert "dial-1" in listed
    issue(lab, scopes[0], why="Calibration withdrawn")
    assert states(lab, scopes) == ["issued", "changed", "changed"]


def test_lab_file_marks_only_the_reports_whose_figures_it_changes(lab):
    oedometer = Scope("test", import_test(lab, "B", MINUTES, stresses_kpa=[100]))
    limit = Scope("test", lab.sheet("liquid-limit", "B", new_rows=CUP))
    seen = report_status(with_keys(lab, cv_method="log_time"), oedometer)["basis"]
    with pytest.raises(UserError, match="changed since that draft"):
        issue(lab, oedometer, basis=seen)
    issue(lab, oedometer)
    issue(lab, limit)
    assert states(lab, [oedometer, limit], cv_method="log_time") == ["changed", "issued"]
    assert states(lab, [oedometer, limit], units="is") == ["changed", "issued"]
    assert states(lab, [oedometer, limit], name="Another name") == ["issued", "issued"]
    said = changes(lab, oedometer, cv_method="log_time")
    assert "“root time” to “log time”" in said["lab_file"]
    assert "Appendix A" in said["parts"]


def test_no_other_key_of_the_lab_file_reaches_a_report(lab):
    """A key that does must be stored with each issue."""
    test = import_test(lab, "C", MINUTES, stresses_kpa=[100])
    lab.sheet("liquid-limit", "C", new_rows=CUP)
    lab.client.post("samples", code="C", project="P-C")
    only = lab.settings.lab.model_copy()
    stored = {"units", "cv_method", "methods", "typical_properties"}
    for key in LabTable.model_fields.keys() - stored:
        del only.__dict__[key]
    others = dict.fromkeys(vars(lab.settings).keys() - {"lab", "frames"})
    bare = replace(lab.settings, lab=only, frames={}, **others)
    with reading(lab.settings.database) as store:
        for scope in (Scope("test", test), Scope("sample", "C"), Scope("project", "P-C")):
            assert build_document(bare, store, scope) == build_document(lab.settings, store, scope)


def test_other_sheets_and_the_customer_mark_only_the_reports_that_print_them(lab):
    gravity = lab.sheet("specific-gravity", "D", new_rows=[BOTTLE | {"bottle_liquid_g": 80}])
    limit = lab.sheet("liquid-limit", "D", new_rows=CUP)
    scopes = issued_for(lab, "D", limit)
    lab.do("abandon", lab.sheet("compaction", "D"), why="Opened by mistake")
    lab.do("note", gravity, text="Bottle cleaned")
    assert states(lab, scopes) == ["issued"] * 3

    lab.fill(gravity, rows={1: {"bottle_liquid_g": 80.2}}, why="Miscopied")
    assert states(lab, scopes) == ["issued", "changed", "changed"]
    lab.client.post("projects", code="P-D", client_address="1 Canal Road")
    assert "1 Canal Road" in changes(lab, scopes[0])["value"]
    lab.client.post("projects", code="P-D", client_address="", why="Another customer's")
    assert states(lab, scopes[:1]) == ["issued"]

    wetter = {number: {"water_pct": row["water_pct"] + 5} for number, row in enumerate(CUP, 1)}
    lab.fill(limit, rows=wetter, why="Wrong tins")
    said = changes(lab, scopes[0])
    assert "Liquid limit was 40 %, and is now 45 %" in said["value"]
    assert "By Technician: Wrong tins" in said["records"]


def test_later_version_that_calculates_otherwise_marks_nothing(lab, monkeypatch):
    test = import_test(lab, "E", MINUTES, stresses_kpa=[100])
    scope = Scope("test", test)
    issue(lab, scope)
    analyse = consolidation.analyse
    monkeypatch.setattr(consolidation, "analyse", lambda seen, _: analyse(seen, "log_time"))
    assert states(lab, [scope]) == ["issued"]
    lab.sheet("compaction", "E")
    assert states(lab, [scope]) == ["issued"]
    lab.do("enter", test, stage=1, at_min=9, dial_mm=0.5, why="Miscopied")
    assert states(lab, [scope]) == ["changed"]


def test_renamed_sample_keeps_its_report_and_its_old_code_starts_afresh(lab):
    lab.sheet("liquid-limit", "F", new_rows=CUP)
    number = issue(lab, Scope("sample", "F"))["number"]
    lab.client.post("samples", "rename", code="F", to="G", why="Mistyped")
    assert "Sample was F, and is now G." in changes(lab, Scope("sample", "G")).values()
    lab.sheet("liquid-limit", "F", new_rows=CUP)
    assert states(lab, [Scope("sample", "F")]) == ["draft"]
    other = issue(lab, Scope("sample", "F"))
    assert (other["number"] != number, other["revision"]) == (True, 0)

    listed = run_json("reports", "--last", 2, "--lab", lab.path)["reports"]
    assert [each["state"] for each in listed] == ["issued", "changed"]
    revised = issue(lab, Scope("test", number), why="Renamed")
    assert (revised["number"], revised["revision"]) == (number, 1)
    assert states(lab, [Scope("sample", "G"), Scope("sample", "F")]) == ["issued"] * 2


def test_report_is_marked_exactly_when_its_document_differs(lab):
    """The documents are kept here as they were issued, so this needs no reading of the past."""
    random, own, other = Random(SEED), "R", "Q"
    sheets = [
        lab.sheet("liquid-limit", own, new_rows=CUP),
        lab.sheet("plastic-limit", own, new_rows=[{"water_pct": 22}] * 3),
        lab.sheet("liquid-limit", other, new_rows=CUP),
    ]
    scopes = issued_for(lab, own, sheets[1])
    issued = {scope: built(lab.settings, scope.code, scope.kind) for scope in scopes}
    why = {"why": "A mistake"}
    entries = (
        lambda test: lab.fill(test, rows={1: {"water_pct": random.choice((23, 43))}}, **why),
        lambda test: lab.client.post("sheets", test, "choose", **why),
        lambda test: lab.do("note", test, text="Seen"),
        lambda test: lab.do(random.choice(("abandon", "reopen")), test, **why),
        lambda test: lab.do("correct", test, sample=random.choice((own, other)), **why),
        lambda test: lab.do("correct", test, tested_by=random.choice("XY"), **why),
        lambda _: sheets.append(lab.sheet("liquid-limit", own, new_rows=random.sample(CUP, 3))),
        lambda _: lab.client.post("samples", code=own, depth_m=random.choice((1, 2)), **why),
        lambda _: lab.client.post("samples", code=other, project=f"P-{own}"),
        lambda _: lab.client.post("projects", code=f"P-{own}", site=random.choice("XY"), **why),
    )
    seen = set()
    for _ in range(12):
        with suppress(UserError):  # such as reopening a sheet that is open
            random.choice(entries)(random.choice(sheets))
        for scope in scopes:
            document = built(lab.settings, scope.code, scope.kind)
            expected = "issued" if as_printed(document) == as_printed(issued[scope]) else "changed"
            assert states(lab, [scope]) == [expected]
            seen.add(expected)
            if expected == "changed" and not document.blockers:
                issue(lab, scope, **why)
                issued[scope] = document
    assert seen == {"issued", "changed"}


def test_a_sheet_that_was_moved_away_is_named_among_the_changes(lab):
    lab.sheet("water-content", "Left", new_rows=[{"water_pct": 20}])
    moved = lab.sheet("plastic-limit", "Left", new_rows=[{"water_pct": 20}] * 3)
    issue(lab, scope := Scope("sample", "Left"))
    lab.do("correct", moved, sample="Right", why="Wrong bag")
    assert "Wrong bag" in changes(lab, scope)["records"]
