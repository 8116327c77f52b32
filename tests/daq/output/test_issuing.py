"""Issuing, revising and tracing."""

import pytest

from daq.common.errors import UserError
from daq.output.issuing import printing
from daq.queries.scope import Scope
from daq.queries.tracing import provenance
from tests.support.bench import HOUR
from tests.support.commands import run_json
from tests.support.formats import pdf_words

CUP = [{"blows": n, "water_pct": w} for n, w in ((16, 41.94), (20, 40.97), (25, 40), (32, 38.93))]


def report(bench, test, **options):
    return printing.report(bench.settings, Scope("test", test), **options)


def test_amendment_after_issue_gives_a_new_revision_and_the_old_stays(make_bench, tmp_path):
    bench = make_bench(serve=False)
    bench.tables["issuing"] = {
        "number": "L/{serial:03}",
        "ulr": "TC0000260{serial:08}F",
        "qr": "{ulr}",
    }
    bench.serve()
    limit = bench.sheet("liquid-limit", new_rows=CUP)
    plastic = bench.sheet("plastic-limit", new_rows=[{"water_pct": 22}] * 3)
    draft = report(bench, limit)
    assert "DRAFT" in pdf_words(draft.content)

    issued = bench.client.post("report", "issue", test=limit, basis=draft.about["basis"])
    assert (issued["number"], issued["ulr"]) == ("L/001", "TC000026000000001F")
    assert bench.client.post("report", "issue", test=plastic)["number"] == "L/002"
    first = report(bench, limit).content
    assert "DRAFT" not in pdf_words(first)
    assert all(each in pdf_words(first) for each in ("L/001", "TC000026000000001F", "Technician"))

    amended = {number: {"water_pct": row["water_pct"] + 5} for number, row in enumerate(CUP, 1)}
    bench.fill(limit, rows=amended, why="Wrong tins")
    assert report(bench, limit).about["state"] == "draft"
    assert report(bench, "L/001").content == first
    states = [each["state"] for each in run_json("reports", "--lab", bench.path)["reports"]]
    assert states == ["changed", "changed"]  # the plasticity index takes the liquid limit
    with pytest.raises(UserError, match="--why"):
        bench.client.post("report", "issue", test=limit)
    with pytest.raises(UserError, match="changed since that draft"):
        bench.client.post("report", "issue", test=limit, why="Tins", basis=draft.about["basis"])
    revised = bench.client.post("report", "issue", test=limit, why="The tins were mixed up")
    assert (revised["number"], revised["revision"]) == ("L/001", 1)
    assert revised["ulr"] == "TC000026000000003F"
    second = pdf_words(report(bench, limit).content)
    assert "L/001 revision 0" in second
    assert "The tins were mixed up" in second
    run_json("report", limit, "--revision", 0, "--out", tmp_path / "old.pdf", "--lab", bench.path)
    assert (tmp_path / "old.pdf").read_bytes() == first

    with pytest.raises(UserError, match="cannot be issued"):
        bench.client.post("report", "issue", test=bench.sheet("compaction"))


def test_figure_leads_to_its_bytes_its_amendments_and_the_sheets_that_it_takes(bench):
    bottle = {"bottle_g": 30, "bottle_soil_g": 43.5, "bottle_soil_liquid_g": 88.5}
    gravity = bench.sheet("specific-gravity", new_rows=[bottle | {"bottle_liquid_g": 81}])
    bench.fill(gravity, rows={1: {"bottle_liquid_g": 80}}, why="Miscopied")
    bench.reach(2)
    bench.wait(HOUR)
    found = provenance(bench.settings, "F1", "cv_m2_per_year", 2).json
    assert found["figures"] == {"cv_m2_per_year": bench.result().rows[1].cv_m2_per_year}
    with pytest.raises(UserError, match="Say which stage with --stage"):
        provenance(bench.settings, "F1", "cv_m2_per_year", None)
    page = bench.client.get("tests", "F1", "provenance")["sections"][0]
    assert not any("_" in cell["text"].replace("C_", "") for row in page["rows"] for cell in row)
    page = provenance(bench.settings, "F1", "cv_m2_per_year", 2, "page").sections[0]
    assert page.rows[0][0].text == "Cv (m²/year)"
    empty = provenance(bench.settings, bench.sheet("compaction"), None, None)
    assert empty.sections[0].notes == ("None yet.",)
    own, taken = found["sources"]
    assert {each["source"] for each in own["readings"]} == {"logged", "trace"}
    assert all(each["raw"] == f"01A+{each['dial_mm']:08.3f}\r" for each in own["readings"])
    assert "dial-1" in str(own["equipment"])
    versions = [each for each in taken["values"] if each["key"] == "bottle_liquid_g"]
    assert [(v["value"], v["why"], v["stands"]) for v in versions] == [
        (81, None, False),
        (80, "Miscopied", True),
    ]
