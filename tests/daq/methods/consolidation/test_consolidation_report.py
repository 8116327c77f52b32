import json
from dataclasses import replace

import pytest
from pydantic import TypeAdapter

from analysis.consolidation.inputs import Increment, Specimen
from analysis.consolidation.whole import analyse_test
from daq.commands.render import print_sections
from daq.methods.consolidation.report.json_models import ConsolidationJson
from daq.methods.consolidation.report.result_json import compressibility_json, result_json
from daq.methods.consolidation.report.result_tables import sections
from daq.view.table import Block, Field, Notes, Table, figures, text, trimmed
from tests.analysis.oedometer import increments, specimen


@pytest.fixture(scope="module")
def result():
    return analyse_test(specimen(), increments())


def appendix_a(result, units, number):
    table = next(one for one in sections(result, units) if "Appendix A" in one.title)
    return {c.heading: cell for c, cell in zip(table.columns, table.rows[number], strict=True)}


def test_both_systems_of_units(result):
    si, standard = appendix_a(result, "si", 6), appendix_a(result, "is", 6)
    assert (si["σ"].text, standard["σ"].text) == ("313.8", "3.2")
    assert si["ΔH"].text == "1.204"  # 10 mm of solids × C_c × log 2
    assert standard["ΔH"].text == "0.1204"
    assert (si["a_v"].text, standard["a_v"].text) == ("0.767", "0.0753")
    assert standard["c_v"].value == pytest.approx(si["c_v"].value * 1e4 / 525960)


def test_cells():
    assert [figures(value).text for value in (None, 1234, 1.2345e-9)] == ["–", "1230", "1.23e-9"]
    assert trimmed(1600).text == "1600"


def test_json(result):
    written = json.loads(json.dumps(result_json(result), allow_nan=False))
    increment = written["increments"][6]
    assert {"t90_min", "cv_m2_per_year", "quality", "line_115"} <= increment["root_time"].keys()
    assert {"t50_min", "cv_m2_per_year", "quality"} <= increment["log_time"].keys()
    assert "fitted" not in increment["curve_fit"]
    assert increment["height_avg_mm"] == result.rows[6].height_avg_mm
    curve = compressibility_json(result.compressibility)
    assert (curve["cc"], curve["cr"]) == pytest.approx((0.4, 0.05))
    assert curve["preconsolidation_kpa"] == curve["casagrande"]["intersection"]["stress_kpa"]
    assert "smooth" not in curve["casagrande"]
    assert written["warnings"] == curve["warnings"] == []


def test_the_json_has_exactly_the_declared_keys(result):
    model, written = TypeAdapter(ConsolidationJson), result_json(result)
    assert model.dump_python(model.validate_python(written, strict=True)) == written


def test_a_test_that_has_only_just_begun(capsys):
    begun = analyse_test(Specimen(20), [Increment(1, None, [], [], finished=False)])
    increment = result_json(begun)["increments"][0]
    assert increment["root_time"] is increment["log_time"] is None
    print_sections(sections(begun, "si"))
    assert "Void ratios need" in capsys.readouterr().out


def test_a_row_says_when_its_method_differs(result):
    row = replace(result.rows[1], method="log_time", t50_min=5.0, t90_min=None)
    cells = appendix_a(replace(result, rows=(row,)), "si", 0)
    assert (cells["t90"].text, cells["Remarks"].text) == ("5.00", "log time (t50)")


@pytest.mark.parametrize("width", [60, 80, 100])
@pytest.mark.parametrize("units", ["si", "is"])
def test_no_number_is_cut(result, capsys, monkeypatch, width, units):
    monkeypatch.setenv("COLUMNS", str(width))
    for table in (one for one in sections(result, units) if isinstance(one, Table)):
        print_sections([table])
        printed = capsys.readouterr().out
        numbers = {cell.text for row in table.rows for cell in row if cell.value is not None}
        assert numbers <= set(printed.split())
        assert max(map(len, printed.splitlines())) <= width


def test_users_text_stays_text(capsys):
    words = "[bold]BH[/1] :smile:\x1b[2J"
    print_sections([Notes(words, (words,)), Block("", (Field(words, text(words)),))])
    printed = capsys.readouterr().out
    assert printed.count("[bold]BH[/1] :smile:") == 4
    assert "\x1b[2J" not in printed
