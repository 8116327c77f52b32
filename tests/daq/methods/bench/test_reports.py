"""The limits sheet, the stabilizer series, and what every bench report says of its method."""

import csv
import io
import re
from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader

from daq.common.errors import UserError
from daq.methods.bench.form import sheet_form
from daq.output.documents.build import build_document, variants_of
from daq.output.export.export import export
from daq.output.issuing import printing
from daq.output.issuing.basis import as_printed
from daq.output.issuing.state import report_status
from daq.queries.records import present
from daq.queries.scope import Scope
from daq.store.connect import reading
from daq.view.document import Plots
from tests.daq.methods.bench.soils import (
    FINE_SOIL,
    HEAVY,
    LIGHT,
    bottles,
    cup,
    dry_pats,
    hump,
    threads,
    treated,
)
from tests.daq.methods.bench.test_labelled_outputs import lines

STATED = {"history": "air-dried", "soaking_h": 24}


def cone(limit_pct):
    return [{"penetration_mm": mm, "water_pct": limit_pct + mm - 20} for mm in (16, 18, 22, 25)]


def weighed(rows):
    """With the masses that give each water content."""
    return [
        {key: value for key, value in row.items() if key != "water_pct"}
        | {"tin_g": 15, "tin_wet_g": round(35 + row["water_pct"] / 5, 2), "tin_dry_g": 35}
        for row in rows
    ]


def settings_of(sample, **keys):
    settings = sample.bench.settings
    return replace(settings, lab=settings.lab.model_copy(update=keys))


def document(sample, test=None, variant=None, **keys):
    scope = Scope("test", test) if test else Scope("sample", sample.code, variant=variant)
    with reading(sample.bench.settings.database) as store:
        return build_document(settings_of(sample, **keys), store, scope)


def variants(sample):
    with reading(sample.bench.settings.database) as store:
        return list(variants_of(store, Scope("sample", sample.code)))


def words(part):
    return str(as_printed(part))


def exported(sample, path, **keys):
    export(
        settings_of(sample, **keys),
        Scope("sample", sample.code),
        None if path.suffix else "csv",
        path,
    )
    if path.suffix == ".xlsx":
        sheets = openpyxl.load_workbook(path)
        return " ".join(str(cell) for sheet in sheets for row in sheet.values for cell in row)
    return path.read_text("utf-8") if path.suffix else None


def test_both_limits_fill_one_page_as_in_appendix_a(sample):
    sample.sheet("water-content", threads(41))
    liquid = sample.sheet("liquid-limit", weighed(cup(58, flow_index=17)), **STATED)
    assert variants(sample) == []
    plastic = sample.sheet("plastic-limit", weighed(threads(24)), history="air-dried", soaking_h=18)
    assert variants(sample) == ["limits"]
    sheet = document(sample, variant="limits")
    assert (sheet.tests, sheet.method) == ((liquid, plastic), "IS 2720 Part 5:1985")
    (summary,) = lines(sheet, "Result summary")
    assert summary.pop("Flow index") in ("16.9", "17.0", "17.1")  # the masses are to 0.01 g
    assert summary.pop("Toughness index") in ("2.01", "2.00", "1.99")
    assert list(summary.values()) == ["58", "24", "34", "0.50", "0.50"]
    observations = next(part for part in sheet.parts if part.title == "Observations")
    by_label = {row[0].text: [cell.text for cell in row[1:]] for row in observations.rows}
    assert by_label["Number of drops"] == ["16", "21", "28", "34", "", "", ""]
    assert by_label["Container + wet soil, g"][4:] == ["39.80"] * 3
    assert words(sheet.parts).count("History of the sample") == 1
    assert "'Period of soaking, plastic limit', '18.0'" in words(sheet.parts)
    assert sheet.chart.title == "Flow curve"
    pdf = printing.report(sample.bench.settings, Scope("sample", sample.code, variant="limits"))
    assert len(PdfReader(io.BytesIO(pdf.content)).pages) == 1


@pytest.mark.parametrize(
    ("sheets", "shown"),
    [
        ([("plastic-limit", [], {"non_plastic": True})], ["–", "Non-plastic", "Non-plastic"]),
        ([("liquid-limit", [], {"not_obtainable": True})], ["Not obtainable", "–", "Non-plastic"]),
        (
            [("liquid-limit", cone(24.4), {}), ("plastic-limit", [], {"non_plastic": True})],
            ["24.4", "Non-plastic", "Non-plastic"],
        ),
        ([("liquid-limit", cup(24), {}), ("plastic-limit", threads(25), {})], ["24", "25", "0"]),
    ],
)
def test_non_plastic_and_zero_are_different_results(sample, sheets, shown):
    for kind, rows, head in sheets:
        sample.sheet(kind, rows, **head)
    assert [field.cell.text for field in document(sample, variant="limits").results] == shown


def test_a_series_keeps_efforts_and_stabilizers_apart(sample):
    sample.sheet("compaction", hump(1.70, 18), **LIGHT)
    sample.sheet("compaction", hump(1.85, 14), **HEAVY)
    assert variants(sample) == []
    sample.sheet("compaction", hump(1.60, 21), **LIGHT, **treated("lime", 6))
    sample.sheet("compaction", hump(1.65, 20), **LIGHT, **treated("Lime", 3))
    sample.sheet("compaction", hump(1.75, 17), **LIGHT, **treated("cement", 4))
    sample.sheet("compaction", hump(1.80, 15), **HEAVY, **treated("lime", 3))
    no_effort = sample.sheet("compaction", hump(1.5, 22), **treated("lime", 9))
    report = document(sample, variant="stabiliser")
    assert [list(line.values())[:5] for line in lines(report, "Results")] == [
        ["light", "none", "0", "1.70", "18.0"],
        ["light", "cement", "4", "1.75", "17.0"],
        ["light", "Lime", "3", "1.65", "20.0"],
        ["light", "lime", "6", "1.60", "21.0"],
        ["heavy", "none", "0", "1.85", "14.0"],
        ["heavy", "lime", "3", "1.80", "15.0"],
        ["not stated", "lime", "9", "1.50", "22.0"],
    ]
    density, _ = next(part for part in report.parts if isinstance(part, Plots)).figures
    assert {each.label: (each.x, each.y) for each in density.series} == {
        "cement, light compaction": ((0, 4), (1.70, 1.75)),
        "lime, light compaction": ((0, 3, 6), (1.70, 1.65, 1.60)),
        "lime, heavy compaction": ((0, 3), (1.85, 1.80)),
    }
    assert f"Not plotted: {no_effort}." in words(report.parts)
    assert re.search(
        r"SOP 5 \(the laboratory's reference\) for .*; IS 4332 Part 3:1967 for", report.method
    )


def test_without_a_standard_the_lab_states_its_method_or_there_is_a_gap(sample, tmp_path):
    tests = [sample.sheet("water-content", threads(20)), sample.sheet("compaction", hump(1.7, 18))]
    for test, reference in zip(tests, ("SOP 1", "SOP 5"), strict=True):
        assert document(sample, test).method == f"{reference} (the laboratory's reference)"
        assert "method_reference" not in words(document(sample, test).gaps)
        bare = document(sample, test, methods={})
        assert bare.method == ""
        (gap,) = (each for each in bare.gaps if each.code.endswith(".method_reference"))
        assert "Settings" in gap.with_advice
        assert "Settings" not in gap.text  # which is all that the client reads
        assert not re.search(r"4332|\(8\.\d|No standard", words(bare))
    assert words(document(sample, methods={}).gaps).count("method_reference") == 2
    stated = [exported(sample, tmp_path / name) for name in ("a.ags", "a.xlsx")]
    for text in (words(document(sample)), *stated):
        assert "SOP 1 (the laboratory's reference)" in text
        assert "SOP 5 (the laboratory's reference)" in text
        assert "4332" not in text
    stabilized = sample.sheet("compaction", hump(1.6, 20), **treated("lime", 3))
    assert document(sample, stabilized).method == "IS 4332 Part 3:1967"


def test_a_changed_reference_marks_only_the_reports_that_print_it(sample):
    water = Scope("test", sample.sheet("water-content", threads(20)))
    sieve = Scope("test", sample.sheet("sieve", FINE_SOIL))
    for scope in (water, sieve):
        sample.bench.client.post("report", "issue", test=scope.code)
    methods = sample.bench.settings.lab.methods | {"water-content": "SOP 1, issue 2"}
    changed, same = (report_status(settings_of(sample, methods=methods), s) for s in (water, sieve))
    assert (changed["state"], same["state"]) == ("changed", "issued")
    assert "from “SOP 1” to “SOP 1, issue 2”" in changed["changes"][0].text


def test_references_are_changed_in_the_settings(lab):
    def change(values):
        version = lab.client.get("settings")["methods"]["version"]
        lab.client.post("settings", "methods", version=version, values=values)
        return {
            e["kind"]: e["reference"] for e in lab.client.get("settings")["methods"]["references"]
        }

    assert change({"free-swell": None})["free-swell"] is None
    assert change({"free-swell": "SOP 4"}) == lab.settings.lab.methods
    assert lab.client.get("settings", "changes")["changes"][0]["lines"] == [
        "Method references: Free swell changed from nothing to “SOP 4”."
    ]
    with pytest.raises(UserError, match="no kind of test with a method reference"):
        change({"liquid-limit": "Another standard"})


@pytest.mark.parametrize(
    ("rows", "limit", "index"),
    [(cup(58), "58", "34"), (cone(58.4), "58.4", "34.4"), (cone(58), "58.0", "34.0")],
)
def test_a_figure_keeps_the_precision_of_its_test(sample, tmp_path, rows, limit, index):
    sample.sheet("liquid-limit", rows)
    sample.sheet("specific-gravity", bottles(2.7))
    sample.sheet("sieve", FINE_SOIL)
    takers = [
        sample.sheet("plastic-limit", threads(24)),
        sample.sheet("shrinkage", dry_pats(12)),
        sample.sheet("classification", colour="brown"),
    ]
    shown = [document(sample), document(sample, variant="limits")]
    shown += [document(sample, test) for test in takers]
    shown += [present(sample.bench.settings, test).sections for test in takers]
    # The steps to a class compare whole numbers, as IS 1498, 0.5 asks.
    text = re.sub(r"How the class was reached.*?\]\], \[\[.*?\]\]", "", words(shown))
    text += exported(sample, tmp_path / "a.ags")
    for label, wanted in (("Liquid limit", limit), ("Plasticity index", index)):
        found = re.findall(rf"(?:{label}|take a {label.lower()} of)(?: |', ')(\d\d[\d.]*)", text)
        assert set(found) == {wanted}, label
        assert len(found) > 6
    assert set(re.findall(r"Plastic limit(?: |', ')(\d\d[\d.]*)", text)) == {"24"}
    with reading(sample.bench.settings.database) as store:
        form = sheet_form(store, store.test(int(takers[0][1:])))
    assert next(b["implied"] for b in form["boxes"] if b["key"] == "liquid_limit_pct") == limit

    exported(sample, tmp_path / "csv")

    def table(name):
        return list(csv.DictReader(io.StringIO((tmp_path / "csv" / name).read_text("utf-8-sig"))))

    wanted = {"liquid_limit_pct": limit, "plasticity_index": index, "specific_gravity": "2.70"}
    for cells in (
        table("samples.csv")[0],
        {r["quantity"]: r["value"] for r in table("results.csv")},
    ):
        assert {key: cells[key] for key in wanted} == wanted
    assert table("plastic-limit.csv")[0]["liquid_limit_pct"] == limit


def test_typical_properties_are_printed_only_if_the_lab_asks(sample, tmp_path):
    test = sample.sheet("classification", fines_pct=90, liquid_limit_pct=58, plastic_limit_pct=24)
    for is_asked in (False, True):
        reports = [words(document(sample, t, typical_properties=is_asked)) for t in (test, None)]
        workbook = exported(sample, tmp_path / f"{is_asked}.xlsx", typical_properties=is_asked)
        for text in (*reports, workbook):
            assert ("Typical of the group, not measured: Roads" in text) == is_asked
    assert "'Liquid limit', '58', '%'" in reports[0]


@pytest.mark.parametrize(("cone_pct", "is_routine"), [(55.2, True), (48.4, False)])
def test_cup_and_cone_are_a_deviation_only_if_they_disagree(sample, cone_pct, is_routine):
    by_cup = sample.sheet("liquid-limit", cup(58))
    by_cone = sample.sheet("liquid-limit", cone(cone_pct))
    sample.sheet("plastic-limit", threads(24))
    both = (
        f"{cone_pct} % by the cone ({by_cone}), which is reported, and 58 % by the cup ({by_cup})"
    )
    for report in (document(sample), document(sample, variant="limits")):
        assert both in words(report.parts)
        assert [both in each for each in report.warnings] == ([] if is_routine else [True])
    sample.sheet("liquid-limit", cone(cone_pct))
    assert f"{by_cone} (Liquid limit) is left out" in words(document(sample).warnings)


def test_the_grading_curve_names_the_sizes_of_table_1(sample):
    bands = document(sample, sample.sheet("sieve", FINE_SOIL)).chart.bands
    assert [(band.label, band.end) for band in bands] == [
        ("Silt and clay", 0.075),
        ("Fine sand", 0.425),
        ("Medium sand", 2),
        ("Coarse sand", 4.75),
        ("Fine gravel", 20),
        ("Coarse gravel", 75),
    ]
