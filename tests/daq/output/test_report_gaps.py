"""What a report lacks is on its first page, and is accepted or warned of when it is issued."""

from contextlib import closing

import pytest

from daq.common.errors import UserError
from daq.output.issuing import printing
from daq.output.issuing.state import report_status
from daq.queries.scope import Scope
from daq.view.stamp import Stamp
from tests.daq.output.test_pdf import CUP, MINUTES, built, import_test, pages
from tests.daq.output.test_report_changes import BOTTLE, withdraw
from tests.support.bench import Bench
from tests.support.calibrating import certify, days_on
from tests.support.commands import run
from tests.support.formats import pdf_words

PAPER = {"tested_on": "2024-02-05", "tested_by": "R. Iyer"}
STATED = {"history": "air-dried", "soaking_h": 24}
CONE = [{"penetration_mm": d, "water_pct": 20 + d} for d in (15, 18, 22, 26)]
PROCTOR = [
    {"water_pct": w, "dry_density_g_cm3": 1.8 - 0.005 * (w - 14) ** 2} for w in (10, 12, 14, 16, 18)
]
FRACTIONS = {"retained_20_pct": 0, "passing_4_75_pct": 90}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with closing(Bench(tmp_path_factory.mktemp("lab"), frames=2, serve=False)) as bench:
        bench.add_balance()
        bench.serve()
        yield bench


def gaps(bench, code, kind="test"):
    return {gap.code: gap.text for gap in built(bench.settings, code, kind).gaps}


def particulars(bench, test):
    return {each.label: each.cell.text for each in built(bench.settings, test).particulars}


@pytest.mark.parametrize(
    ("kind", "head", "rows", "lacking"),
    [
        ("liquid-limit", STATED, CUP, ""),
        ("liquid-limit", {}, CUP, "history soaking_h"),  # Part 5, 3.6.2
        ("liquid-limit", {"history": "unknown"}, CONE, ""),  # 4.6.2 asks for no soaking
        ("liquid-limit", STATED, CUP[1:], "incomplete"),  # 3.5.1
        ("liquid-limit", STATED | {"method": "cup-one-point"}, CUP[2:3], ""),
        ("plastic-limit", {"soaking_h": 0}, [{"water_pct": 22}] * 2, "history incomplete"),  # 7.4
        ("plastic-limit", STATED | {"non_plastic": True}, [], ""),
        (
            "shrinkage",
            {"specific_gravity": 2.7},
            [{"dry_g": 27, "dry_ml": 14}],
            "incomplete",
        ),  # 8.2
        ("compaction", FRACTIONS | {"effort": "light", "stabilizer": "none"}, PROCTOR, ""),
        ("compaction", {}, PROCTOR, "fractions effort stabilizer"),  # IS 4332 Part 3, 8.3
        (
            "compaction",
            FRACTIONS | {"effort": "heavy", "stabilizer": "solid", "stabilizer_pct": 4},
            PROCTOR,
            "stabilizer",
        ),
    ],
)
def test_sheet_lacks_what_its_reporting_clause_asks_for(lab, request, kind, head, rows, lacking):
    test = lab.sheet(kind, request.node.name[-20:] + kind, head=head, new_rows=rows, **PAPER)
    assert built(lab.settings, test).blockers == ()
    assert set(gaps(lab, test)) == {f"{kind}.{key}" for key in lacking.split()}


def test_index_that_takes_an_unfinished_liquid_limit_is_incomplete_too(lab):
    limit = lab.sheet("liquid-limit", "G", head=STATED, new_rows=CUP[1:], **PAPER)
    test = lab.sheet("plastic-limit", "G", head=STATED, new_rows=[{"water_pct": 22}] * 3, **PAPER)
    assert set(gaps(lab, test)) == {"plastic-limit.incomplete"}
    lab.fill(limit, new_rows=CUP[:1])
    assert gaps(lab, test) == {}


def test_consolidation_lacks_its_specimen_data_until_they_are_entered(lab):
    test = import_test(lab, "A", MINUTES, stresses_kpa=(50, 100, 200, 400, 800))
    lacking = {code for code in gaps(lab, test) if code.startswith("consolidation.")}
    keys = ("soil", "preparation", "water", "specimen", "trimmings", "final_masses", "cc", "frame")
    assert lacking == {f"consolidation.{key}" for key in keys}  # Part 15, 5.1, 5.2 and 7.1
    assert gaps(lab, "A", "sample").keys() == gaps(lab, test).keys()
    words = {"soil": "Clay", "preparation": "Trimmed", "water": "Distilled"}
    ring = {"ring_g": 85, "ring_wet_g": 180, "ring_dry_g": 150, "specific_gravity": 2.7}
    can = {"can_g": 10, "can_wet_g": 50, "can_dry_g": 38}
    lab.do("specimen", test, **words, **ring, **can, final_wet_g=170, final_includes_ring=True)
    assert set(gaps(lab, test)) == {"consolidation.frame", "tested_on", "tested_by"}


def test_day_of_typing_and_the_typist_never_pass_for_the_testing(lab):
    typed = lab.sheet("liquid-limit", "B", head=STATED, new_rows=CUP)
    imported = import_test(lab, "B", MINUTES, stresses_kpa=[100])
    for test, verb in ((typed, "Entered"), (imported, "Imported")):
        shown = particulars(lab, test)
        assert (shown["Tested"], shown["Tested by"]) == ("not recorded", "not recorded")
        assert shown[verb] == f"{days_on(lab, 0)}, by Technician"
        assert {"tested_on", "tested_by"} <= gaps(lab, test).keys()
    tests = next(part for part in built(lab.settings, "B", "sample").parts if part.title == "Tests")
    assert {cell.text for row in tests.rows for cell in row[-2:]} == {"not recorded"}

    shown = particulars(lab, lab.sheet("liquid-limit", "B", new_rows=CUP, **PAPER))
    assert (shown["Tested"], shown["Tested by"]) == ("2024-02-05", "R. Iyer")


def test_calibration_of_an_imported_test_is_judged_on_its_true_date(lab):
    certificate = {"certificate": "C-2", "calibrated_by": "Metrology", "date": "2024-01-01"}
    lab.client.post("calibrations", "frame", "F2", "certificate", **certificate, due="2024-06-01")

    def states(sample, **tested):
        test = import_test(lab, sample, MINUTES, stresses_kpa=[100], frame="F2")
        if tested:
            lab.do("tested", test, **tested, why="From the paper sheet")
        return [code.split(".")[1] for code in gaps(lab, test) if code.startswith("calibration.")]

    assert states("C1", tested_on="2024-02-05") == []
    assert states("C2", tested_on="2024-07-01") == ["overdue"]
    assert states("C3", tested_on="2023-12-31") == ["none"]
    assert states("C4") == ["undated"]


def test_uncalibrated_balance_is_a_gap_of_every_report_that_rests_on_its_weighing(lab):
    lab.client.post("samples", code="D", project="P-D")
    gravity = lab.sheet("specific-gravity", "D", new_rows=[BOTTLE])
    lab.client.post("stations", "balances", "-", "weigh", test=gravity, row=1)
    lab.pace.step(2, step_s=0.25, only="balance-1")
    lab.pan.put(80)
    lab.pace.step(8, step_s=0.25, only="balance-1")
    shown = particulars(lab, gravity)
    assert (shown["Tested"], shown["Tested by"]) == (days_on(lab, 0), "Technician")
    takes_gravity = lab.sheet("compaction", "D", new_rows=PROCTOR)
    reports = [(gravity, "test"), (takes_gravity, "test"), ("D", "sample"), ("P-D", "project")]

    def said(state):
        return [f"calibration.{state}.instrument.balance-1" in gaps(lab, *each) for each in reports]

    assert said("none") == [True] * 4
    certify(lab, "balance-1", due_days=-5)
    assert (said("none"), said("overdue")) == ([False] * 4, [True] * 4)
    certify(lab, "balance-1", due_days=100, done_days=-4)
    assert not any(code.startswith("calibration.") for code in gaps(lab, gravity))
    withdraw(lab, "balance-1")
    assert said("overdue") == [True] * 4


def test_summary_says_each_gap_once_on_its_first_page_and_only_of_tests_that_stand(lab):
    lab.client.post("projects", code="P-E", client="Acme", client_address="1 Canal Road\nPune")
    tests = []
    for sample in ("E1", "E2"):
        lab.client.post("samples", code=sample, project="P-E")
        lab.sheet("liquid-limit", sample, new_rows=CUP, head={"soaking_h": 24})
        tests.append(lab.sheet("liquid-limit", sample, new_rows=CUP, head={"history": "natural"}))
    lab.sheet("plastic-limit", "E1", head=STATED, new_rows=[{"water_pct": 22}] * 3)
    lab.sheet("classification", "E1", head={"fines_pct": 80})
    found = gaps(lab, "P-E", "project")
    assert found["liquid-limit.soaking_h"].startswith(", ".join(tests) + ": ")
    assert found["classification.description"].startswith("E1: ")  # IS 1498, 3.5
    assert "liquid-limit.history" not in found
    for scope in (("P-E", "project"), ("E2", "sample"), (tests[0], "test")):
        first = pages(lab.settings, built(lab.settings, *scope), Stamp())[0]
        assert "period of soaking was not recorded (IS 2720 Part 5, 3.6.2)" in first
        assert "1 Canal Road, Pune" in first


def test_gaps_are_accepted_one_by_one_or_else_warned_of(lab):
    test = lab.sheet("liquid-limit", "F", new_rows=CUP, **PAPER)
    codes = [gap["code"] for gap in report_status(lab.settings, Scope("test", test))["gaps"]]
    assert codes == ["liquid-limit.history", "liquid-limit.soaking_h"]
    with pytest.raises(UserError, match="period of soaking"):
        lab.client.post("report", "issue", test=test, accepted_gaps=codes[:1])
    done = run("issue", test, "--by", "An engineer", "--lab", lab.path)
    assert "revision 0" in done.stdout
    assert "period of soaking" in done.stderr
    assert "Accepted by" not in pdf_words(
        printing.report(lab.settings, Scope("test", test)).content
    )

    answer = lab.client.post("report", "issue", test=test, accepted_gaps=codes, why="Checked")
    assert answer["warnings"] == []
    issued = printing.report(lab.settings, Scope("test", test))
    assert "Accepted by Technician" in pdf_words(issued.content)
    revisions = report_status(lab.settings, Scope("test", test))["revisions"]
    accepted = [[gap["accepted_by"] for gap in each["gaps"]] for each in revisions]
    assert accepted == [[None, None], ["Technician", "Technician"]]
