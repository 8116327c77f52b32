"""Every summary and export keeps different properties apart, and says what qualifies a value."""

import csv

import openpyxl
import pytest

import soildaq
from daq.output.documents.summaries import project_document, sample_document
from daq.output.export.export import export
from daq.queries.samples import project_page
from daq.queries.scope import Scope
from daq.store.connect import reading
from daq.view.table import Table
from tests.daq.methods.bench.soils import (
    FINE_SOIL,
    HEAVY,
    LIGHT,
    cup,
    dry_pats,
    hump,
    passing,
    threads,
    treated,
)
from tests.daq.output.test_ags import exported
from tests.support.exported_lab import increments

CEMENT = "heavy compaction, with 5 % cement"


@pytest.fixture(scope="module", autouse=True)
def project(lab):
    def sheet(sample, kind, rows, **head):
        lab.client.post("samples", code=sample, project="P1")
        lab.sheet(kind, sample, new_rows=rows, head=head)

    sheet("A", "compaction", hump(1.68, 17), **LIGHT)  # T1
    sheet("A", "compaction", hump(1.9, 12), **HEAVY, **treated("cement", 5))
    sheet("A", "shrinkage", dry_pats(24), specimen="undisturbed", specific_gravity=2.5)
    sheet("A", "liquid-limit", cup(61))  # T4
    sheet("A", "liquid-limit", cup(44, (29, 33)))
    sheet("B", "compaction", hump(1.83, 13), **HEAVY)  # T6
    sheet("B", "liquid-limit", cup(40, (20, 30)))
    sheet("B", "plastic-limit", threads(20))
    sheet("B", "sieve", FINE_SOIL + passing({0.02: 55}))
    stated = {"tested_on": "2025-03-04", "tested_by": "R. Iyer"}
    lab.sheet("water-content", "B", new_rows=threads(0.3), **stated)  # T10
    sheet("C", "plastic-limit", [], non_plastic=True)


def lines(document, title):
    table = next(p for p in document.parts if isinstance(p, Table) and p.title.startswith(title))
    headings = [column.heading for column in table.columns]
    return [dict(zip(headings, (c.text for c in row), strict=True)) for row in table.rows]


def test_the_samples_report(lab):
    with reading(lab.settings.database) as store:
        a, b = (sample_document(lab.settings.lab, store, code) for code in "AB")
    found = {line["Property"]: line["Value"] for line in lines(a, "Properties")}
    assert found["Maximum dry density, light compaction"] == "1.68"
    assert found[f"Maximum dry density, {CEMENT}"] == "1.90"
    assert found["Shrinkage limit, undisturbed soil"] == "24.0"
    assert "T5 (Liquid limit) is left out: it is not complete, so T4 stands." in a.warnings
    assert set(a.tests) == {"T1", "T2", "T3", "T4"}
    remarks = {line["Property"]: line["Remarks"] for line in lines(b, "Properties")}
    assert (remarks["Liquid limit"], remarks["Plastic limit"]) == ("not complete", "")
    assert remarks["Natural water content"] == "in doubt"
    assert b.results[-1].cell.text == "not complete"


def test_the_projects_report(lab):
    with reading(lab.settings.database) as store:
        document = project_document(lab.settings.lab, store, Scope("project", "P1"))
    a, b, c = lines(document, "Properties")
    densities = [f"Max. dry density, {effort} compaction" for effort in ("light", "heavy")]
    assert [line[key] for line in (a, b) for key in densities] == ["1.68", "–", "–", "1.83"]
    assert (b["Liquid limit"], b["Water content"], b["Class"]) == ("40*", "0.3?", "CI*")
    assert c["Plasticity index"] == "NP"
    assert not [heading for heading in a if "Shrinkage" in heading]
    assert [line["Value"] for line in lines(document, "Other results")] == ["24.0", "1.90", "12.0"]


def test_the_projects_page(lab):
    a, b, c = project_page(lab.settings, "P1", 0, 10)["samples"]
    assert (CEMENT, 1.9) in [(each["condition"], each["value"]) for each in a["other_results"]]
    limits = [{each["label"]: each for each in s["key_properties"]} for s in (b, c)]
    assert limits[0]["Liquid limit"]["remarks"] == ["not complete"]
    assert limits[1]["Plastic limit"]["text"] == "NP"


def test_the_python_api(lab):
    found = soildaq.Lab(lab.path)
    assert found.sample("A")["properties"]["mdd_g_cm3"] == 1.68
    assert (found.results("T2")["condition"], found.results("T5")["complete"]) == (CEMENT, False)


def test_csv(lab, tmp_path):
    def table(name):
        with (tmp_path / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    done = export(lab.settings, Scope("project", "P1"), "csv", tmp_path)
    assert "T5 is unfinished." in done.warnings
    a, b, _ = table("samples")
    assert (a["mdd_g_cm3"], a["compaction"]) == ("1.68", "light compaction")
    assert (a["shrinkage_limit_pct"], a["undisturbed_shrinkage_limit_pct"]) == ("", "24.0")
    assert f"Maximum dry density, {CEMENT}: 1.90 g/cm³ (T2)" in a["other_results"]
    assert "Liquid limit: 40 % (T7, not complete)" in b["property_remarks"]
    results = {(line["test"], line["quantity"]): line for line in table("results")}
    assert results["T2", "mdd_g_cm3"]["condition"] == CEMENT
    assert [results[t, "liquid_limit_pct"]["stands"] for t in ("T4", "T5")] == ["true", "false"]
    assert results["T10", "natural_water_pct"]["remarks"] == "in doubt"
    stated = [(t["test"], t["tested_on"], t["tested_by"]) for t in table("tests") if t["tested_on"]]
    assert stated == [("T10", "2025-03-04", "R. Iyer")]


def test_xlsx(lab, tmp_path):
    export(lab.settings, Scope("project", "P1"), None, tmp_path / "P1.xlsx")
    book = openpyxl.load_workbook(tmp_path / "P1.xlsx")
    headings, *rows = book["Samples"].values
    a, b, _ = (dict(zip(headings, row, strict=True)) for row in rows)
    assert (a["Compaction"], b["Compaction"]) == ("light compaction", "heavy compaction")
    assert (
        a["Shrinkage limit (%)"] in (None, "–") and "undisturbed soil: 24.0" in a["Other results"]
    )
    assert "in doubt" in b["Remarks"]
    headings, *rows = book["Summary"].iter_rows(min_row=4, values_only=True)
    first = {row[0]: dict(zip(headings, row, strict=True)) for row in reversed(rows)}
    assert first["T2"]["Result"] == f"Maximum dry density, {CEMENT}"
    assert (first["T4"]["Stands"], first["T5"]["Stands"]) == ("yes", "no")
    assert (first["T10"]["Tested on"].day, first["T10"]["Tested by"]) == (4, "R. Iyer")


def test_ags4(lab):
    groups, _ = exported(lab, "project", "P1")

    def cells(group, headings):
        return [tuple(row[each] for each in headings.split()) for row in groups[group]]

    assert cells("CMPG", "CMPG_TYPE CMPG_STYP CMPG_MAXD TEST_STAT")[:2] == [
        ("IS LIGHT", "", "1.68", "Complete"),
        ("IS HEAVY", "cement", "1.90", "Complete"),
    ]
    assert cells("LSLT", "SPEC_PREP TEST_STAT") == [("Undisturbed", "Complete")]
    assert cells("LLPL", "SPEC_REF TEST_STAT")[:3] == [
        ("T4", "Complete"),
        ("T5", "Incomplete"),
        ("T7", "Incomplete"),
    ]
    assert "so T4 stands" in groups["LLPL"][1]["LLPL_REM"]
    assert cells("LCLS", "LCLS_SYMB TEST_STAT") == [("CI", "Incomplete")]
    assert cells("LNMC", "LNMC_DATE LNMC_OPER") == [("2025-03-04", "R. Iyer")]
    assert cells("GRAT", "GRAT_SIZE GRAT_TYPE")[-1] == ("0.0200", "HY")


def test_a_consolidation_test_has_its_planned_stress_date_and_tester(lab, tmp_path):
    test = lab.client.post(
        "imports",
        "consolidation",
        sample="D",
        height_mm=20,
        compression="falls",
        source={"name": "hand.csv", "sha256": "0" * 64, "notes": []},
        increments=list(increments())[:2],
    )["test"]
    lab.do("correct", test, stage=2, stress_kpa=80, why="One weight too few")
    lab.do("tested", test, tested_on="2025-03-04", tested_by="R. Iyer")
    groups, _ = exported(lab, "test", test)
    assert [(r["CONS_INCF"], r["CONS_PLAN"]) for r in groups["CONS"]] == [("50", ""), ("80", "100")]
    assert [(r["CONG_DATE"], r["CONG_OPER"]) for r in groups["CONG"]] == [("2025-03-04", "R. Iyer")]
    export(lab.settings, Scope("test", test), "csv", tmp_path)
    with (tmp_path / "increments.csv").open(encoding="utf-8-sig", newline="") as file:
        stresses = [(float(r["stress_kpa"]), float(r["planned_kpa"])) for r in csv.DictReader(file)]
    assert stresses == [(50, 50), (80, 100)]
    export(lab.settings, Scope("test", test), None, tmp_path / "one.xlsx")
    labels = [row[4] for row in openpyxl.load_workbook(tmp_path / "one.xlsx")["Summary"].values]
    assert "c_v, increment 2, 80 kPa (planned 100)" in labels
