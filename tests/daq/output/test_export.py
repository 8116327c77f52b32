"""Workbooks and CSV tables, read back as another program would."""

import csv
import io
import json
import zipfile
from contextlib import closing
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from analysis.errors import DataError
from daq.commands.app import app
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.contact import address_path, published
from daq.output.export.csv_tables import csv_text
from daq.output.export.export import export
from daq.output.export.xlsx import cells, workbook
from daq.output.export.xlsx.charts import Charts
from daq.queries.records import present
from daq.queries.scope import Scope
from daq.view.figures.description import Axis, Figure, series
from daq.view.table import Block, Table, figures, places
from tests.support.bench import Bench
from tests.support.exported_lab import FORMULA, HINDI, MINUTES, build


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    bench = build(tmp_path_factory.mktemp("lab"))
    yield bench
    bench.close()


@pytest.fixture(scope="module")
def xlsx(lab):
    export(lab.settings, Scope(), None, lab.path.parent / "all.xlsx")
    return lab.path.parent / "all.xlsx"


@pytest.fixture(scope="module")
def book(xlsx):
    return openpyxl.load_workbook(xlsx)


def displayed(value, layout):
    """As a spreadsheet shows it: fifteen digits, then ties away from zero."""
    number, digits = Decimal(f"{value:.15g}"), layout.removesuffix("E+00")
    scale = number.adjusted() if digits != layout else 0
    return number.quantize(Decimal(1).scaleb(scale - len(digits[2:])), ROUND_HALF_UP)


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def soildaq(lab, *arguments):
    done = CliRunner().invoke(app, [*map(str, arguments), "--lab", str(lab.path), "--json"])
    assert done.exit_code == 0, done.exception
    return json.loads(done.stdout)


@given(st.integers(-(10**7), 10**7), st.integers(-14, 0), st.integers(1, 4))
def test_a_number_shows_as_it_is_reported(digits, exponent, count):
    value = float(f"{digits}5e{exponent - 1}")  # often a tie
    for cell in (places(value, count), places(value, -exponent), figures(value, count)):
        assert displayed(*cells.number_of(cell)) == Decimal(cell.text)


def test_a_number_stays_unrounded_where_a_format_can_show_it():
    assert cells.number_of(places(12.6789, 1)) == (12.6789, "0.0")
    assert cells.number_of(figures(6.3936e-10, 2)) == (6.3936e-10, "0.0E+00")
    assert cells.number_of(figures(1234, 3)) == (1230, "0")
    tie, layout = cells.number_of(places(12.65, 1))
    assert (tie, displayed(tie, layout)) == (pytest.approx(12.65, rel=1e-9), Decimal("12.6"))


@pytest.mark.parametrize("test", ["T1", "T2", "T3"])
def test_a_sheet_shows_every_figure_of_the_report(lab, book, test):
    reported = []
    for section in present(lab.settings, test).sections:
        if isinstance(section, Table):
            reported += [cell for row in section.rows for cell in row]
        elif isinstance(section, Block):
            reported += [field.cell for field in section.fields]
    sheet = next(sheet for sheet in book if sheet.title.startswith(f"{test} "))
    numbers = [c for row in sheet for c in row if c.data_type == "n" and c.value is not None]
    assert numbers
    assert [displayed(c.value, c.number_format) for c in numbers] == [
        Decimal(cell.text) for cell in reported if cell.value is not None
    ]


def test_summary_marks_what_is_not_complete(book):
    lines = list(book["Summary"].iter_rows(min_row=5, values_only=True))
    assert {line[0]: line[3] for line in lines} == {
        **dict.fromkeys(("T1", "T2", "T3"), "complete"),
        **{"T4": "abandoned", "T5": "unfinished", "T6": "unfinished"},
    }
    assert next(line[5] for line in lines if line[0] == "T2") == pytest.approx(40, abs=0.01)
    assert "readings missed" in next(line[7] for line in lines if line[0] == "T6")
    assert "abandoned" in book["T4 plastic-limit"]["A2"].value
    missed = [line for line in book["Readings"].values if line[9] == "missed"]
    assert {(line[0], line[8]) for line in missed} == {("T6", None)}


def test_a_limit_that_is_not_obtainable_is_not_called_non_plastic(tmp_path):
    with closing(Bench(tmp_path)) as bench:
        bench.sheet("liquid-limit", head={"not_obtainable": True})
    export(bench.settings, Scope(), None, tmp_path / "lab.xlsx")
    line = dict(zip(*openpyxl.load_workbook(tmp_path / "lab.xlsx")["Samples"].values, strict=True))
    assert line["Liquid limit (%)"] == "NO"


def test_text_stays_text_and_dates_are_dates(book):
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "f"]
    samples = {line[0]: line for line in book["Samples"].values}
    assert samples["S1"][5:7] == (HINDI, datetime.fromisoformat("2025-03-02"))
    assert samples[FORMULA][5] == "@SUM(A1)"


def test_no_text_spoils_a_workbook():
    awkward = ["a\x00\x1b\ud800\uffffb", "<r><oops</r>", "{=A1}", "http://a.b", "x" * 40_000]
    content = io.BytesIO()
    with workbook.Workbook(content, {"in_memory": True}) as made:
        pen, sheet = cells.CellWriter(made), made.add_worksheet()
        for row, words in enumerate(awkward):
            pen.write(sheet, row, 0, words)
    read = [line[0].strip()[:20] for line in openpyxl.load_workbook(content).active.values]
    assert read == ["a    b", *awkward[1:4], "x" * 20]


def test_charts_keep_their_scales(book):
    root, log = book["T1 consolidation"]._charts[:2]
    assert (root.x_axis.scaling.logBase, log.x_axis.scaling.logBase) == (None, 10)
    plotted = [
        [cell.value for (cell,) in book["Chart data"][series.xVal.numRef.f.partition("!")[2]]]
        for series in root.series
        if ":" in series.xVal.numRef.f
    ]
    assert [0, 0.5, 1, 1.5, 2] in [roots[:5] for roots in plotted]


def test_a_reversed_axis_keeps_the_other_at_the_foot():
    figure = Figure("Dial", Axis("t"), Axis("mm", reversed=True), (series("readings", [(1, 2)]),))
    content = io.BytesIO()
    with workbook.Workbook(content, {"in_memory": True}) as made:
        made.add_worksheet().insert_chart(0, 0, Charts(cells.CellWriter(made)).of("T1", figure))
    (chart,) = openpyxl.load_workbook(content).active._charts
    assert (chart.y_axis.scaling.orientation, chart.x_axis.crosses) == ("maxMin", "max")


def test_csv_folder(lab, tmp_path):
    done = soildaq(lab, "export", "--format", "csv", "--out", tmp_path / "new" / "out")
    out = tmp_path / "new" / "out"
    assert (done["tests"], done["warnings"][0]) == (6, "T4 is abandoned.")
    assert sorted(done["files"]) == sorted(map(str, out.iterdir()))
    assert (out / "samples.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    samples = {line["sample"]: line for line in table(out / "samples.csv")}
    assert (samples["S1"]["description"], samples["S1"]["liquid_limit_pct"]) == (HINDI, "40")
    assert samples["'=1+1"]["description"] == "'@SUM(A1)"
    stored = lab.shown("T1")["increments"]
    exported = [line for line in table(out / "increments.csv") if line["test"] == "T1"]
    for key in ("cv_m2_per_year", "void_ratio"):
        assert [float(line[key]) for line in exported] == [row[key] for row in stored]
    readings = table(out / "readings.csv")
    assert float(readings[3 * len(MINUTES) - 1]["dial_mm"]) < 0
    assert {line["dial_mm"] for line in readings if line["status"] == "missed"} == {""}


@given(st.text())
def test_csv_text_is_never_a_formula(words):
    for start in ("", "=", "\t+", " -", "\r@"):
        assert not csv_text(start + words).lstrip().startswith(tuple("=+-@"))


def test_a_folder_never_mixes_exports_or_loses_other_files(lab, tmp_path):
    (tmp_path / "sieve.csv").write_text("mine", encoding="utf-8")
    export(lab.settings, Scope("test", "T2"), "csv", tmp_path)
    export(lab.settings, Scope("test", "T3"), "csv", tmp_path)
    names = {"samples", "tests", "results", "water-content", "sieve"}
    assert {path.stem for path in tmp_path.iterdir()} == names
    (tmp_path / "liquid-limit.csv").write_text("mine", encoding="utf-8")
    with pytest.raises(UserError, match="not from an export"):
        export(lab.settings, Scope("test", "T2"), "csv", tmp_path)
    assert [line["test"] for line in table(tmp_path / "tests.csv")] == ["T3"]


def test_one_csv_table_can_be_calculated_again(lab, tmp_path):
    path = tmp_path / "one.csv"
    export(lab.settings, Scope("test", "T1"), None, path)
    arguments = ["calc", "consolidation", str(path), "--height-mm", "20", "--json"]
    again = json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)
    assert again["increments"][1]["cv_m2_per_year"] == pytest.approx(2, rel=0.05)
    export(lab.settings, Scope("sample", FORMULA), None, path)
    assert [(line["quantity"], float(line["unrounded"])) for line in table(path)] == [
        ("natural_water_pct", pytest.approx(12.65))
    ]


SHEETS = {
    "liquid-limit": (
        {"method": "cone-one-point", "cone_formula": "linear", "soaking_h": 24},
        [{"penetration_mm": 16, "water_pct": 40}],
    ),
    "sieve": (
        {"sieving": "washed", "total_dry_g": 500, "washed_dry_g": 66, "pan_g": 1},
        [{"sieve_mm": 4.75, "retained_g": 25}, {"sieve_mm": 0.075, "retained_g": 40}],
    ),
    "shrinkage": (
        {"mercury_g_ml": 13.6, "given_water_pct": 50},
        [{"wet_g": 40, "dry_g": 28, "wet_mercury_g": 299.2, "dry_mercury_g": 204}],
    ),
    "specific-gravity": (
        {"liquid": "other", "liquid_specific_gravity": 0.79, "temperature_c": 35},
        [{"bottle_g": 30, "bottle_soil_g": 44, "bottle_soil_liquid_g": 80, "bottle_liquid_g": 70}],
    ),
    "compaction": (
        {"effort": "heavy", "mould_g": 4000, "stabilizer": "fluid", "stabilizer_pct": 3},
        [{"mould_soil_g": g, "water_pct": w} for g, w in ((5900, 9), (6050, 12), (6000, 15))],
    ),
}


def test_an_exported_sheet_is_read_back_with_its_head(tmp_path):
    with closing(Bench(tmp_path)) as bench:
        for kind, (head, rows) in SHEETS.items():
            test, path = bench.sheet(kind, kind[:3], head=head, new_rows=rows), tmp_path / "one.csv"
            export(bench.settings, Scope("test", test), None, path)
            done = CliRunner().invoke(app, ["calc", kind, str(path), "--json"])
            assert done.exit_code == 0, (kind, done.exception)
            again, stored = json.loads(done.stdout), soildaq(bench, "results", test)
            assert head.items() <= again["head"].items()
            assert again["unrounded"] == pytest.approx(stored["unrounded"])
            assert again["warnings"] == stored["warnings"]


def test_a_test_that_cannot_be_calculated_keeps_its_readings(lab, tmp_path, monkeypatch):
    def impossible(*arguments, **options):
        raise DataError("The solids are taller than the specimen.")

    monkeypatch.setattr("analysis.consolidation.whole.analyse_test", impossible)
    done = export(lab.settings, Scope("project", "P1"), "csv", tmp_path)
    assert done.warnings[0] == "T1 is not calculated. The solids are taller than the specimen."
    assert table(tmp_path / "readings.csv")[0]["test_status"] == "not calculated"
    assert table(tmp_path / "results.csv")[0]["test"] == "T2"
    export(lab.settings, Scope("test", "T1"), None, tmp_path / "T1.xlsx")
    assert "taller" in openpyxl.load_workbook(tmp_path / "T1.xlsx")["T1 consolidation"]["A2"].value


def test_an_export_words_an_error_without_the_terminals_flags(lab, tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise UserError(Message("no_height", "The height is missing.", terminal="Give --height."))

    monkeypatch.setattr("analysis.consolidation.whole.analyse_test", refuse)
    done = export(lab.settings, Scope("test", "T1"), "csv", tmp_path)
    assert done.warnings == ["T1 is not calculated. The height is missing."]


@pytest.mark.parametrize(
    ("scope", "file_format", "name", "message"),
    [
        (Scope(), None, "out", "Give --format"),
        (Scope(), "xlsx", "out.csv", "named as csv"),
        (Scope(), None, "absent/out.xlsx", "no folder"),
        (Scope(), "xlsx", "lab.db", "lab's own file"),
        (Scope(), "xlsx", "lab.db-wal", "lab's own file"),
        (Scope(), "csv", "all.xlsx/out", "Cannot write"),
        (Scope("project", "P9"), None, "out.xlsx", "no project 'P9'"),
    ],
)
def test_refusals(lab, xlsx, scope, file_format, name, message):
    with pytest.raises(UserError, match=message):
        export(lab.settings, scope, file_format, lab.path.parent / name)


@pytest.mark.parametrize(("module", "limit"), [(workbook, "MOST_TESTS"), (cells, "MOST_CELLS")])
def test_too_large_a_workbook_leaves_the_old_file(lab, tmp_path, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 5)
    (path := tmp_path / "old.xlsx").write_bytes(b"old")
    with pytest.raises(UserError, match="use CSV"):
        export(lab.settings, Scope(), None, path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_download(lab):
    headers = {"Authorization": f"Bearer {lab.token('viewer')}"}

    def get(**query):
        url = f"{published(address_path(lab.settings.database))}/api/export?{urlencode(query)}"
        with urlopen(Request(url, headers=headers)) as response:
            return response.headers, response.read()

    got, content = get(format="csv", project='P"2/é', sample="")
    assert got["Content-Disposition"] == 'attachment; filename="soildaq-project-P-2.zip"'
    assert "water-content.csv" in zipfile.ZipFile(io.BytesIO(content)).namelist()
    got, content = get(format="xlsx", test="T4")
    assert json.loads(got["Soildaq-Warnings"]) == ["T4 is abandoned."]
    assert "T4 plastic-limit" in openpyxl.load_workbook(io.BytesIO(content)).sheetnames
    assert b'"GROUP","SAMP"' in get(format="ags4", test="T2")[1]
    with pytest.raises(HTTPError, match="404"):
        get(format="csv", test="T99")
