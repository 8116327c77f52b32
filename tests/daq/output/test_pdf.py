"""What reports say, read back from the PDF."""

import io
import math
import re
import subprocess
from dataclasses import replace

import pytest
import segno
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from daq.common.errors import UserError
from daq.output.documents.build import build_document
from daq.output.pdf import render
from daq.queries.scope import Scope
from daq.settings.report import ReportTable
from daq.store.connect import reading
from daq.view.document import Document, Plots
from daq.view.figures import Axis, Figure, Series, scales
from daq.view.figures.vector import plot
from daq.view.stamp import Stamp
from daq.view.table import words_table
from daq.view.units import restated
from simulators import Frame, Soil
from tests.support import needs
from tests.support.bench import HOUR, Bench

MINUTES = [0, 0.25, 1, 2.25, 4, 6.25, 9, 12.25, 16, 20.25, 25, 36, 49, 64, 100, 225, 500, 1440]
CUP = [{"blows": n, "water_pct": w} for n, w in ((16, 41.94), (20, 40.97), (25, 40), (32, 38.93))]
MARKUP = '#panic("x") *bold* $a$ <b> @ref // \\ ]'
ISSUED = Stamp(
    "R-7", 1, "Σωκράτης", "2026-03-09T12:00:00+00:00", "TC000026000000007F", "R-7 revision 0",
    "Wrong tins", "R-7", "abc123",
)  # fmt: skip


def import_test(bench, sample, minutes, stresses_kpa=(100, 200, 400), file="", **more):
    """c_v is 2 m²/year."""
    now_s, increments = 0, []
    frame = Frame(Soil(), lambda: now_s)
    for number, stress_kpa in enumerate(stresses_kpa, 1):
        frame.apply(stress_kpa)
        dials = [round(frame.settlement_mm(now_s + at * 60 - 1e-6), 3) for at in minutes]
        increments.append(
            {"number": number, "stress_kpa": stress_kpa, "elapsed_min": minutes, "dial_mm": dials}
        )
        now_s += 86400
    name = sample + file
    source = {"name": f"{name}.csv", "sha256": name.encode().hex().zfill(64), "notes": []}
    request = {"height_mm": 20, "diameter_mm": 60, "compression": "rises", "source": source}
    return bench.client.post(
        "imports", "consolidation", sample=sample, increments=increments, **request, **more
    )["test"]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("lab"))
    bench.client.post("projects", code="P1", name="Bridge", client="Acme Roads")
    bench.client.post("samples", code="A", project="P1", depth_m=3, description=MARKUP)
    bench.oedometer = import_test(bench, "A", MINUTES)
    bench.limit = bench.sheet("liquid-limit", "A", new_rows=CUP)
    bench.sheet("plastic-limit", "A", new_rows=[{"water_pct": 22}] * 3)
    bench.sheet("classification", "A", head={"fines_pct": 80})
    yield bench
    bench.close()


def built(settings, code, kind="test"):
    with reading(settings.database) as store:
        return build_document(settings, store, Scope(kind, code))


def pages(settings, document, stamp=ISSUED):
    pdf = PdfReader(io.BytesIO(render(settings, document, stamp)))
    return [" ".join(page.extract_text().replace("\u200b", "").split()) for page in pdf.pages]


def printed(settings, code, kind="test"):
    return " ".join(pages(settings, built(settings, code, kind)))


def with_report(settings, **keys):
    return replace(settings, report=ReportTable(**keys))


def test_draft_is_marked_on_every_page_and_an_issue_on_none(lab):
    document = built(lab.settings, lab.oedometer)
    draft, issued = pages(lab.settings, document, Stamp()), pages(lab.settings, document)
    assert len(draft) > 2
    assert all("DRAFT" in page for page in draft)
    for number, page in enumerate(issued, 1):
        assert "DRAFT" not in page
        assert "R-7 revision 1" in page
        assert f"Page {number} of {len(issued)}" in page
    for words in ("Acme Roads", ISSUED.ulr, "replaces R-7 revision 0", "Wrong tins", MARKUP):
        assert words in issued[0]
    for words in ("Σωκράτης", "abc123", "End of report"):
        assert words in issued[-1]
    assert render(lab.settings, document, ISSUED) == render(lab.settings, document, ISSUED)


@pytest.mark.parametrize(
    ("units", "unit", "cv"), [("si", "m²/year", 2), ("is", "cm²/min", 2e4 / (365.25 * 1440))]
)
def test_each_increment_has_its_curves_in_the_labs_units(lab, units, unit, cv):
    chosen = replace(lab.settings, lab=lab.settings.lab.model_copy(update={"units": units}))
    text = printed(chosen, lab.oedometer)
    found = [float(value) for value in re.findall(rf"= ([\d.]+) {unit}", text)]
    assert found == pytest.approx([cv] * 6, rel=0.1)
    assert "(Appendix A)" in text
    assert "(Appendix B)" in text


def test_choices_and_corrections_are_credited(lab):
    test = import_test(lab, "B", MINUTES)
    lab.do("choose", test, stage=2, excluded_min=[16], why="Frame knocked")
    lab.do("enter", test, stage=1, at_min=9, dial_mm=0.5, why="Miscopied")
    lab.do("note", test, text="Topped up")
    text = printed(lab.settings, test)
    for words in ("By Technician: Frame knocked", "typed by Technician", "Miscopied", "Topped up"):
        assert words in text
    sheet = lab.sheet("liquid-limit", "B", new_rows=CUP)
    lab.fill(sheet, rows={1: {"blows": 17}}, why="Miscounted")
    assert "Number of drops 16 17 Miscounted" in printed(lab.settings, sheet)


def test_long_import_is_thinned_and_says_so(lab):
    test = import_test(lab, "C", [n / 2 for n in range(2881)], stresses_kpa=[100])
    text = printed(lab.settings, test)
    assert int(re.search(r"Thinned: (\d+) of 2881 readings", text)[1]) <= 60
    assert "1440.00" in text


def test_sheet_states_what_its_standard_asks_for_even_if_not_entered(lab):
    text = printed(lab.settings, lab.limit)
    assert "Liquid limit 40 %" in text
    assert "Period of soaking not recorded" in text


def test_summaries_give_the_limits_and_the_class(lab):
    assert "Group symbol CI" in printed(lab.settings, "A", "sample")
    assert "A 3.00 CI 40 22 18" in printed(lab.settings, "P1", "project")
    assert built(lab.settings, "P1", "project").blockers == ()


def test_summary_marks_only_the_test_that_is_provisional(lab):
    lab.client.post("samples", code="V")
    masses = {"specific_gravity": 2.7, "ring_g": 85, "ring_wet_g": 185}
    drying, dried = import_test(lab, "V", MINUTES), import_test(lab, "V", MINUTES, file="again")
    lab.do("specimen", drying, **masses, can_g=10, can_wet_g=50, can_dry_g=40)
    lab.do("specimen", dried, **masses, ring_dry_g=160)
    parts = built(lab.settings, "V", "sample").parts
    table = next(part for part in parts if part.title.startswith("Consolidation"))
    assert table.columns[2].heading == "Initial void ratio"
    assert [row[1].text for row in table.rows] == [f"{drying} (provisional)", dried]


def test_what_is_not_fit_to_issue_says_why_and_still_prints(lab):
    def reasons(code, kind="test"):
        document = built(lab.settings, code, kind)
        assert "Not fit to issue" in pages(lab.settings, document, Stamp())[0]
        return " ".join(document.blockers)

    empty = lab.sheet("water-content", "D")
    assert "no result" in reasons(empty)
    assert "no result" in reasons("D", "sample")
    lab.do("abandon", empty, why="Dropped")
    assert "abandoned" in reasons(empty)
    lab.start(sample="E")
    assert "still running" in reasons("F1")
    lab.load()
    lab.wait(HOUR / 3)
    lab.gauge.shift(0.05)
    lab.pace.step(5, step_s=0.5)
    assert "nobody has said why" in reasons("F1")
    assert "still running" in " ".join(built(lab.settings, "E", "sample").warnings)


def test_no_letter_vanishes(lab):
    figure = Figure("मृदा", Axis("गहराई"), Axis("σ"), (Series("readings", (1.0,), (1.0,)),))
    document = Document("√ ≤ க", "", "", (), parts=(Plots("", (figure,)),))
    page = PdfReader(io.BytesIO(render(lab.settings, document, Stamp()))).pages[0]
    assert "√ ≤ [U+0B95]" in page.extract_text()
    assert set("मृदागहर") <= set(page.extract_text())  # shaping upsets the order on extraction


def test_logo_is_printed_and_a_bad_one_is_named(lab):
    folder, document = lab.path.parent, built(lab.settings, lab.limit)
    segno.make("logo").save(folder / "logo.png")
    pdf = render(with_report(lab.settings, logo="logo.png"), document, Stamp())
    assert b"/Subtype/Image" in pdf.replace(b" ", b"")
    assert b"/Subtype/Image" not in render(lab.settings, document, Stamp()).replace(b" ", b"")
    (folder / "torn.png").write_bytes(b"not a picture")
    for name in ("torn.png", "absent.png"):
        with pytest.raises(UserError, match=name):
            render(with_report(lab.settings, logo=name), document, Stamp())


@needs.PDFTOTEXT.mark
def test_longest_texts_stay_within_the_margins(lab):
    word, essay = "W" * 200, "Long words follow " * 220
    chosen = with_report(lab.settings, address=[word] * 6, accreditation=word, footer=word * 3)
    chosen = replace(chosen, lab=chosen.lab.model_copy(update={"name": word}))
    lab.client.post("projects", code="P2", name=word, client=word, site=word)
    lab.client.post("samples", code="F", project="P2", description=essay)
    sheet = lab.sheet("liquid-limit", "F", new_rows=CUP, head={"remarks": word})
    lab.do("note", sheet, text=essay)
    wide = words_table("Wide", map(str, range(30)), [[f"cell{n}x" * 3 for n in range(30)]])
    document = built(chosen, sheet)
    document = replace(document, parts=(*document.parts, wide))
    stamp = replace(ISSUED, number=word, approved_by=word, why=essay)
    pdf = render(chosen, document, stamp)
    boxes = subprocess.run(
        ["pdftotext", "-bbox", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout.decode()
    edges = re.findall(r'xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)"', boxes)
    left, top, right, bottom = zip(*(map(float, each) for each in edges), strict=True)
    assert 45 < min(left) < max(right) < 551
    assert 10 < min(top) < max(bottom) < 830
    assert boxes.count(">follow<") == 3 * 220
    assert "cell29x" in boxes


@needs.PDFTOTEXT.mark
def test_narrow_plots_keep_their_titles_within_the_margins(lab):
    points = Series("readings", (1.0, 2.0), (3.0, 6.0))
    figure = Figure("Water", Axis("Water, %"), Axis("Depth, m", reversed=True), (points,))
    pdf = render(lab.settings, Document("", "", "", (), parts=(Plots("", (figure,) * 3),)), ISSUED)
    boxes = subprocess.run(
        ["pdftotext", "-bbox", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout.decode()
    lefts = sorted(float(left) for left in re.findall(r'xMin="(.+?)".*>Depth,<', boxes))
    assert lefts == pytest.approx([47.6 + n * 514 / 3 for n in range(3)], abs=3)


def test_warning_in_is_units_gives_each_stress_in_both():
    said = ["Between 98.07 to 196.1 kPa (4.3.3).", "Not 4.9 kPa or 0.05 kgf/cm²."]
    assert restated(said, "is") == ("Between 98.07 to 196.1 kPa [1 to 2 kgf/cm²] (4.3.3).", said[1])
    assert restated(said, "si") == tuple(said)


@pytest.mark.parametrize(("scale", "middle"), [("linear", 50.5), ("log", 10), ("sqrt", 30.25)])
def test_point_is_drawn_where_its_axis_says(scale, middle):
    points = Series("construction", (1, middle, 100), (0, 1, 2))
    axes = Axis("x", scale, limits=(1, 100)), Axis("y", reversed=True, limits=(0, 2))
    drawn = plot(Figure("", *axes, (points,)), 200, 150)
    path = re.search(r'<g [^>]+><path d="M(.+?)"', drawn["svg"])[1]
    first, centre, last = ([float(n) for n in point.split()] for point in path.split("L"))
    assert centre == pytest.approx(
        [(a + b) / 2 for a, b in zip(first, last, strict=True)], abs=0.02
    )
    assert first[1] < last[1]
    hundred = next(words for words in drawn["words"] if words["text"] == "100")
    assert hundred["x"] == pytest.approx(last[0])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from(["linear", "log", "sqrt"]), st.floats(1e-6, 1e6), st.floats(1.01, 1e6))
def test_any_axis_has_a_few_ticks_that_read_as_their_values(scale, least, ratio):
    ticks = scales.ticks(scale, least, least * ratio)
    assert 2 <= len(ticks) <= 10
    for value, label in zip(ticks, scales.tick_labels(scale, ticks), strict=True):
        assert math.isclose(float(label), value, rel_tol=1e-5, abs_tol=1e-12)
