"""A person is told which issued reports a change alters: first in a page, afterwards elsewhere."""

import json
from contextlib import closing
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from daq.common.errors import UserError
from daq.common.files import beside
from daq.output.issuing import known_states, printing
from daq.output.issuing.known_states import changed_reports
from daq.output.issuing.listing import report_register
from daq.output.issuing.state import report_variants
from daq.queries.scope import Scope
from daq.store.additions import last_record_rows
from daq.store.connect import reading
from daq.web.stale_reports import ASK_HEADER
from tests.daq.output.test_pdf import CUP
from tests.support.bench import PASSWORD, Bench
from tests.support.calibrating import certify
from tests.support.commands import run_json

SAMPLE_TIN = {"tin": "7", "tin_wet_g": 60, "tin_dry_g": 50}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with closing(Bench(tmp_path_factory.mktemp("lab"))) as bench:
        bench.engineer = bench.token("engineer")
        yield bench


def issue(lab, **request):
    return lab.client.post("report", "issue", **request)["number"]


def issued(lab, sample):
    """A sheet, and the numbers of its own report and of its sample's."""
    lab.client.post("projects", code=f"P-{sample}", client=f"Client of {sample}")
    lab.client.post("samples", code=sample, project=f"P-{sample}")
    test = lab.sheet("liquid-limit", sample, new_rows=CUP, tested_by="Tester")
    return test, issue(lab, test=test), issue(lab, sample=sample)


def asked(lab, path, **body):
    """The reports that a page is asked about. If there are any, nothing was stored."""
    headers = {
        "Authorization": f"Bearer {lab.engineer}",
        "Content-Type": "application/json",
        ASK_HEADER: "ask",
    }
    request = Request(f"{lab.daemon.url}/api/{path}", json.dumps(body).encode(), headers)
    with reading(lab.settings.database) as store:
        before = last_record_rows(store)
    try:
        with build_opener(ProxyHandler({})).open(request) as response:
            assert warned(json.load(response)) == []
            return []
    except HTTPError as error:
        with error:
            refusal = json.load(error)
    assert refusal["code"] == "issued_reports_would_change", refusal
    with reading(lab.settings.database) as store:
        after = last_record_rows(store)
    assert [after[table] for table in ("tests", "register")] == [
        before[table] for table in ("tests", "register")
    ]
    return sorted(name.split()[0] for name in refusal["values"]["reports"])


def warned(answer):
    details = (e for e in answer["warning_details"] if e["code"] == "issued_report_changed")
    return sorted(each["values"]["number"] for each in details)


def changed(lab, **options):
    with reading(lab.settings.database) as store:
        found = changed_reports(lab.settings, store, **{"budget_s": 600} | options)
    return {
        each.revision.report.number: [test for test, differs in each.tests.items() if differs]
        for each in found.reports
    }, found.unchecked


def test_page_is_asked_about_just_the_reports_that_would_print_something_else(lab):
    test, own, summary = issued(lab, "A")
    project = issue(lab, project="P-A")
    every = [own, summary, project]
    assert asked(lab, f"sheets/{test}/values", rows={1: {"blows": 12}}, why="Misread") == every
    assert asked(lab, "projects", code="P-A", client="Another", why="Sold") == every
    assert asked(lab, "samples/rename", code="A", to="A2", why="Misread") == every
    assert asked(lab, f"tests/{test}/abandon", why="Wrong soil") == every
    assert asked(lab, f"tests/{test}/note", text="Some roots") == [own]
    assert asked(lab, "samples", code="A3", project="P-A") == [project]
    assert asked(lab, "frames/F1/start", sample="A", height_mm=20, diameter_mm=60) == every[1:]
    assert lab.status()["test"] is None

    assert asked(lab, f"tests/{test}/note", text="Tray is on shelf 2", private=True) == []
    assert asked(lab, "sheets", kind="liquid-limit", sample="Unreported") == []
    history = lab.client.get("tests", test, "history")["history"]
    assert [each["text"] for each in history if "note" in each["kind"]] == [
        "For the laboratory only: Tray is on shelf 2"
    ]
    assert not changed(lab)[0].keys() & every


def test_command_goes_ahead_and_warns_once_of_each_report(lab):
    test, own, summary = issued(lab, "B")
    assert warned(run_json("note", test, "Shelf 2", "--private", "--lab", lab.path)) == []
    assert warned(run_json("note", test, "Some roots", "--lab", lab.path)) == [own]
    assert asked(lab, f"tests/{test}/note", text="More roots") == []
    answer = lab.client.post("samples", code="B", description="Grey clay")
    assert warned(answer) == [summary]
    assert summary in answer["warnings"][-1]


def test_variant_has_its_own_number_which_follows_a_renamed_sample(lab):
    _, _, summary = issued(lab, "V")
    lab.sheet("plastic-limit", "V", new_rows=[{"water_pct": 24}] * 3)
    limits = issue(lab, sample="V", variant="limits")
    assert limits != summary
    assert limits in warned(lab.client.post("samples", "rename", code="V", to="W", why="Misread"))
    assert issue(lab, test=limits, why="Renamed") == limits
    listed = report_variants(lab.settings, Scope("sample", "W"))["variants"]
    assert {e["variant"]: e["state"] for e in listed} == {None: "changed", "limits": "issued"}
    with pytest.raises(UserError, match="It can have: limits"):
        issue(lab, sample="W", variant="client")


def test_corrected_tare_is_asked_about(lab):
    lab.client.post("tins", code="7", tare_g=20)
    own = issue(lab, test=lab.sheet("water-content", "C", new_rows=[SAMPLE_TIN]))
    assert asked(lab, "tins/correct", code="7", tare_g=21, why="Misread") == [own]


def test_finishing_a_test_and_its_calibration_are_asked_about(lab):
    _, _, summary = issued(lab, "D")
    certify(lab, "dial-1", due_days=60)
    test = lab.start(sample="D")["test"]
    lab.load()
    lab.wait(300)
    issue(lab, sample="D", why="Now with a running test")
    assert asked(lab, "tests/F1/note", text="Topped up") == []
    assert asked(lab, "tests/F1/finish") == [summary]
    assert lab.status()["state"] == "running"

    assert warned(lab.do("finish")) == [summary]
    own = issue(lab, test=test)
    with reading(lab.settings.database) as store:
        entry = store.registered("instrument_calibration", "dial-1").id
    assert asked(lab, "calibrations/instrument/dial-1/withdraw", id=entry, why="Forged") == [own]
    assert asked(lab, "settings/lab", values={"units": "is"}) == [own]
    assert "units" not in lab.path.read_text(encoding="utf-8")


def test_changed_reports_are_remembered_and_only_affected_ones_are_compared_again(lab, monkeypatch):
    test, own, summary = issued(lab, "E")
    other = lab.sheet("liquid-limit", "E", new_rows=CUP[:1])
    lab.do("abandon", other, why="Spilt")
    changed(lab)
    compared, compare = [], known_states._compare

    def counting(settings, store, revision):
        compared.append(revision.report.number)
        return compare(settings, store, revision)

    monkeypatch.setattr(known_states, "_compare", counting)
    lab.fill(test, rows={1: {"blows": 12}}, why="Misread")
    assert changed(lab, budget_s=0)[1] == 2
    found, unchecked = changed(lab)
    assert (found[own], found[summary], unchecked) == ([test], [test], 0)
    assert changed(lab, among=[Scope("test", test)]) == ({own: [test]}, 0)
    assert sorted(compared) == [own, summary]

    issue(lab, test=own, why="Corrected")
    found, _ = changed(lab)
    assert own not in found
    beside(lab.settings.database, ".reports").write_text("damaged")
    assert changed(lab) == (found, 0)

    register = report_register(lab.settings, "client p-e", False, 0, 25)
    lines = [(each["number"], each["revision"], each["state"]) for each in register["reports"]]
    assert lines == [(own, 1, "issued"), (summary, 0, "changed"), (own, 0, "replaced")]
    listed = run_json("reports", "--search", "P-E", "--changed", "--lab", lab.path)["reports"]
    assert [(each["revisions"][0]["number"], each["client"]) for each in listed] == [
        (summary, "Client of E")
    ]


def test_check_lapses_with_the_draft_and_designations_are_kept_as_issued(lab):
    def signed(**options):
        about = printing.report(lab.settings, Scope("test", test), **options).about
        return [(e["name"], e["designation"], bool(e["date"])) for e in about["signatories"]]

    def check(name):
        run_json("checked", test, "--by", name, "--lab", lab.path)

    for name, designation in (("Tester", "Lab Assistant"), ("Checker", "Senior Technician")):
        account = {"role": "technician", "password": PASSWORD, "designation": designation}
        lab.client.post("accounts", name=name, **account)
    test = lab.sheet("liquid-limit", "F", new_rows=CUP, tested_by="Tester", tested_on="2024-02-05")
    with pytest.raises(UserError, match="another person must check"):
        issue(lab, test=test, checked_by="tester")
    check("checker")
    issue(lab, test=test)
    tester, approver = ("Tester", "Lab Assistant", True), ("Technician", "", True)
    as_issued = [tester, ("Checker", "Senior Technician", True), approver]
    assert signed() == as_issued

    answer = run_json("user", "set", "Checker", "--designation", "Manager", "--lab", lab.path)
    assert warned(answer) == []
    assert signed() == as_issued

    lab.do("note", test, text="Some roots")
    issue(lab, test=test, why="A note")
    assert signed() == [tester, ("", "", False), approver]
    issue(lab, test=test, why="Checked on paper", checked_by="Checker")
    assert signed() == [tester, ("Checker", "Manager", False), approver]
