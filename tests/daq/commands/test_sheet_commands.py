"""Sheets typed and imported, a sample's results feeding each other, and `calc`."""

import json

import pytest
from typer.testing import CliRunner

from daq.commands.app import app
from daq.common.errors import UserError
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Filled
from daq.methods.bench.files.from_table import read_rows
from daq.methods.bench.report.sections import head_block
from daq.methods.bench.sheets.evaluation import evaluate
from daq.queries.samples import present_sample
from daq.tables.options import TableOptions
from tests.support.commands import run, run_json

# 25 blows lies half-way, in logarithm, between 12.5 and 50, and between 20 and 31.25.
CUP = [(16, 41.94), (20, 40.97), (25, 40.0), (32, 38.93)]


def trials(*pairs):
    return [{"blows": blows, "water_pct": water_pct} for blows, water_pct in pairs]


@pytest.fixture
def calc(tmp_path):
    def calculate(command, table=None, *options):
        files = []
        if table:
            (tmp_path / "table.csv").write_text(table, encoding="utf-8")
            files = [str(tmp_path / "table.csv")]
        arguments = ["calc", command, *files, *map(str, options), "--json"]
        return json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)

    return calculate


@pytest.mark.parametrize(
    "table",
    [
        "blows,water_pct\n16,41.94\n20,40.97\n25,40\n32,38.93",
        "Liquid limit\n\nNo. of blows;Moisture content (%)\n16;41,94\n20;40,97\n25;40\n32;38,93",
        "blows,tare_g,wet_g,dry_g\n16,20,161.94,120\n20,20,160.97,120\n25,20,160,120\n32,20,158.93,120",
        "blows,container_g,wet_g,dry_g\n16,20,161.94,120\n25,20,160,120\n32,20,158.93,120",
        "Determination,1,2,3\nNumber of drops,16,25,32\nContainer number,A1,A2,A3\n"
        "Weight of container (g),20,20,20\nWeight of container + wet soil (g),161.94,160,158.93\n"
        "Weight of container + oven dry soil (g),120,120,120",
    ],
)
def test_liquid_limit_from_tables_as_people_lay_them_out(calc, table):
    assert calc("liquid-limit", table)["liquid_limit_pct"] == 40


def test_liquid_limit_by_cone(calc):
    table = "penetration_mm,water_pct\n15,48.2\n18,51.2\n22,55.2\n26,59.2"
    assert calc("liquid-limit", table)["liquid_limit_pct"] == 53.2


def test_flow_curve_that_rises_is_an_error(calc):
    with pytest.raises(UserError, match=r"table\.csv"):
        calc("liquid-limit", "blows,water_pct\n16,38\n20,39\n25,40\n32,41")


def test_shrinkage(calc):
    found = calc("shrinkage", "wet_g,dry_g,wet_ml,dry_ml\n45,30,26,15.5")
    assert found["shrinkage_limit_pct"] == 15  # (15 - 10.5) / 30


@pytest.mark.parametrize(
    "table",
    [
        "water_pct,dry_density_g_cm3\n10,1.6\n12,1.75\n14,1.8\n16,1.75\n18,1.6",
        "Moisture (%),Dry density (kg/m3)\n10,1600\n12,1750\n14,1800\n16,1750\n18,1600",
        "water_pct,mould_g,mould_soil_g\n10,4000,5760\n12,4000,5960\n14,4000,6052\n16,4000,6030\n18,4000,5888",
    ],
)
def test_compaction(calc, table):
    found = calc("compaction", table)
    assert (found["mdd_g_cm3"], found["omc_pct"]) == (1.8, 14)


def test_unbracketed_peak_gives_no_optimum(calc):
    found = calc("compaction", "water_pct,dry_density_g_cm3\n8,1.60\n10,1.68\n12,1.75\n14,1.81")
    assert found["omc_pct"] is None
    assert "wetter" in " ".join(found["warnings"])


def test_sieve_with_its_pan(calc):
    found = calc("sieve", "IS Sieve (mm),Mass retained (g)\n20,0\n4.75,100\n0.075,250\nPan,150")
    assert (found["gravel_pct"], found["fines_pct"]) == (20, 30)


@pytest.mark.parametrize(
    ("options", "symbol"),
    [
        ("--fines 80 --liquid-limit 40 --plastic-limit 30", "MI"),
        ("--fines 30 --gravel 10 --liquid-limit 22 --plastic-limit 20", "SM"),
        ("--fines 30 --gravel 10 --liquid-limit 25 --plastic-limit 19", "SM-SC"),
        ("--fines 3 --gravel 60 --cu 8 --cc 2", "GW"),
    ],
)
def test_classify(calc, options, symbol):
    assert calc("classify", None, *options.split())["symbol"] == symbol


def test_bad_value_is_named_with_its_place(calc):
    with pytest.raises(UserError, match=r"row 3, column A.*whole number"):
        calc("liquid-limit", "blows,water_pct\n16,41\n20.5,40")


def test_sheet_is_typed_imported_corrected_and_undone(bench, tmp_path, monkeypatch):
    monkeypatch.setenv("SOILDAQ_LAB", str(bench.path))
    run("sample", "set", "S1", "--project", "P1", "--location", "BH1", "--depth-m", 3)
    test = run_json("sheet", "new", "liquid-limit", "--sample", "S1", "history=Air dried")["test"]
    run("sheet", "set", test, "--new-row", "blows=16", "water_pct=41,94")
    table = tmp_path / "trials.csv"
    table.write_text("blows,water_pct\n" + "\n".join(f"{n},{w}" for n, w in CUP[1:]))
    run("sheet", "import", test, table)
    shown = run_json("sheet", "show", test, "--plot", tmp_path / "flow.png")
    assert (shown["liquid_limit_pct"], shown["head"]["history"]) == (40, "air-dried")
    assert shown["boxes"][-1]["versions"][0]["file"] == "trials.csv"
    with pytest.raises(UserError, match="--why"):
        bench.fill(test, rows={1: {"blows": 17}})
    bench.fill(test, rows={1: {"blows": 17}}, why="Miscounted")
    for count in (4, 1):
        bench.client.post("sheets", test, "undo")
        rows = bench.shown(test)["rows"]
        assert (len(rows), rows[0]["blows"]) == (count, 16)
    assert run_json("sample", "list", "bh1")["samples"][0]["project"] == "P1"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"head": {"histroy": "natural"}}, "did you mean history"),
        ({"head": {"blows": 20}}, "--row"),
        ({"new_rows": [{"blows": "twenty"}]}, "must be a number"),
        ({"new_rows": [{"tin_g": "1,250"}]}, "must be a number"),
        ({"new_rows": [{"water_g": 3}]}, "calculated"),
        ({"new_rows": [{"tin_wet_g": 40, "tin_dry_g": 45}]}, "more than the wet"),
        ({"new_rows": [{"tin": "4"}, {"tin": "4"}]}, "twice"),
    ],
)
def test_bad_entry_opens_no_sheet(bench, body, message):
    with pytest.raises(UserError, match=message):
        bench.sheet("liquid-limit", **body)
    assert bench.sheet("liquid-limit") == "T1"


def test_sample_is_classified_from_its_sheets_and_says_what_is_missing(bench):
    def sample():
        return present_sample(bench.settings, "S1").json

    bench.sheet("liquid-limit", new_rows=trials(*CUP))
    limits = bench.sheet("plastic-limit", new_rows=[{"water_pct": 30}] * 3)
    assert bench.shown(limits)["plasticity_index"] == 10
    assert sample()["symbol"] is None
    assert "sieve" in " ".join(sample()["classification"]["missing"]).lower()
    grading = [{"sieve_mm": 4.75, "passing_pct": 100}, {"sieve_mm": 0.075, "passing_pct": 80}]
    bench.sheet("sieve", new_rows=grading)
    assert sample()["symbol"] == "MI"
    repeat = bench.sheet("plastic-limit", new_rows=[{"water_pct": 20}] * 3)
    assert (sample()["symbol"], sample()["sources"]["plastic_limit_pct"]) == ("CI", repeat)
    bench.do("abandon", repeat, why="Wrong sample")
    oven_dried = trials(*((blows, water_pct - 15) for blows, water_pct in CUP))
    bench.sheet("liquid-limit", head={"oven_dried_retest": True}, new_rows=oven_dried)
    assert (sample()["symbol"], sample()["properties"]["liquid_limit_pct"]) == ("OI", 40)


@pytest.mark.parametrize(
    "headings",
    [
        "tare_g,wet_with_tare_g,dry_with_tare_g",
        "m1,m2,m3",
        "cup_g,cup_wet_g,cup_dry_g",
        "empty_g,gross_wet_g,gross_dry_g",
        "Weight of can,Weight of can + wet soil,Weight of can + dry soil,Weight of oven dry soil",
    ],
)
def test_spellings_of_the_three_masses(calc, headings):
    found = calc("water-content", f"{headings}\n20,60,52{',32' * (headings.count(',') - 2)}")
    assert (found["natural_water_pct"], found["warnings"]) == (25, [])


def test_net_masses_do_not_pass_for_gross(calc):
    found = calc("water-content", "tare_g,Wet soil (g),Dry soil (g)\n20,40,32")
    assert found["natural_water_pct"] is None
    assert "Numbers not read: 'Wet soil (g)', 'Dry soil (g)'" in found["warnings"][0]


def test_sieve_number_is_not_its_size(calc):
    table = "Sieve No.,Opening (mm),% finer\n4,4.75,100\n40,0.425,60\n200,0.075,30"
    assert calc("sieve", table)["fines_pct"] == 30


# 1.75, 1.80 and 1.75 g/cm³ dry, in a mould of 2250 ml.
@pytest.mark.parametrize(
    "table",
    [
        "water_pct,mould_g,mould_plus_soil_g,mould_volume_ml\n"
        "12,5000,9410,2250\n14,5000,9617,2250\n16,5000,9567.5,2250",
        "Mould: 2\nVolume of mould = 2250 cc\nMould,5 kg\nwater_pct,Mould + soil (g)\n"
        "12,9410\n14,9617\n16,9567.5",
        "Mould volume,2250,ml\nwater_pct,wet_soil_g\n12,4410\n14,4617\n16,4567.5",
        "Volume of mould (cc),2250\nWeight of compacted soil (g),4410,4617,4567.5\n"
        "Moisture content (%),12,14,16",
    ],
)
def test_mould_is_read_from_a_column_or_a_title(calc, table):
    assert calc("compaction", table)["mdd_g_cm3"] == 1.8
    with pytest.raises(UserError, match="the table says 2250"):
        calc("compaction", table, "--mould-ml", 1000)


def test_default_of_a_method_is_shown_only_once_that_method_is_chosen():
    def shown(**head):
        block = head_block(evaluate(BENCH_SHEETS["liquid-limit"], Filled(head, {})))
        return [field.label for field in block.fields]

    assert "One-point cone formula" not in shown()
    assert "One-point cone formula" in shown(method="cone-one-point")


def test_table_of_several_samples_gives_each_its_result(calc):
    found = calc("water-content", "sample,water_pct\nA,20\nA,20.2\nB,20.4\nB,20.2")
    assert [each["natural_water_pct"] for each in found["samples"]] == [20.1, 20.3]


@pytest.mark.parametrize(
    ("command", "table", "result"),
    [
        ("free-swell", "water_ml,kerosene_ml\n13,10", "Free swell index 30 %"),
        ("specific-gravity", "W1,W2,W3,W4\n30,43.5,88.5,80", "Specific gravity 2.70"),
    ],
)
def test_input_sheets_have_plots(command, table, result):
    sheet = BENCH_SHEETS[command]
    rows = read_rows(sheet, table.encode(), "table.csv", TableOptions()).rows
    (figure,) = evaluate(sheet, Filled({}, dict(enumerate(rows, 1)))).findings.figures
    assert figure.result == (result,)
