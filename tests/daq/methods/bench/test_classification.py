import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq.methods.bench.declaration import Filled
from daq.methods.bench.kinds.classification import SHEET
from daq.methods.bench.sheets.evaluation import evaluate
from daq.view.figures import save

CLAY = {"liquid_limit_pct": 62, "plastic_limit_pct": 25}
FEELS_LIKE_CH = {
    "field_fines_pct": 90,
    "dry_strength": "high",
    "dilatancy": "none",
    "toughness": "high",
}


def found(shared=None, **head):
    return evaluate(SHEET, Filled(head, {}), shared).json()


def test_the_other_sheets_give_the_class():
    shared = {**CLAY, "fines_pct": 88, "gravel_pct": 2, "free_swell_pct": 70}
    evaluation = evaluate(SHEET, Filled({}, {}), shared)
    result = evaluation.json()
    assert evaluation.shared == {"symbol": "CH"}
    assert (result["plasticity_index"], result["head"]["sand_pct"]) == (37, 10)
    assert [r["degree"] for r in result["expansion_ratings"]] == ["high", "very high", "medium"]
    assert (result["expansion"], result["severity"]) == ("very high", "severe")
    assert [step["clause"] for step in result["path"]] == ["3.1.2", "3.5.3", "3.2.2", "3.5.3.1"]
    assert result["warnings"] == result["missing"] == []


def test_the_symbol_table_8_and_the_chart_round_alike():
    head = {"fines_pct": 80, "liquid_limit_pct": 34.6, "plastic_limit_pct": 24}
    evaluation = evaluate(SHEET, Filled(head, {}))
    result = evaluation.json()
    assert (result["symbol"], result["expansion"]) == ("ML-CI", "medium")
    assert [rating["value"] for rating in result["expansion_ratings"]] == [35, 11]
    assert [(mark.x, mark.y) for mark in evaluation.findings.figures[0].marks] == [(35, 11)]
    assert "35 % (from 34.6)" in result["path"][2]["evidence"]


def test_a_sieved_soil_with_11_percent_fines_asks_for_a_hydrometer_test():
    (needed,) = found({**CLAY, "fines_pct": 11, "gravel_pct": 4})["missing"]
    assert "hydrometer test" in needed


def test_without_a_sieve_analysis_nothing_is_assumed():
    result = found(CLAY)
    assert result["symbol"] is result["expansion"] is None
    assert "sieve analysis" in result["missing"][0]
    assert {"GC", "SC", "CH"} <= set(result["could_be"])


def test_gravel_left_out_is_none_and_says_so():
    result = found(fines_pct=30, liquid_limit_pct=22, plastic_limit_pct=20)
    assert (result["symbol"], result["suffix"], result["expansion"]) == ("SM", "d", None)
    assert "No gravel" in result["warnings"][0]


def test_the_field_stands_in_until_measurements_decide():
    assert [found(**FEELS_LIKE_CH)[key] for key in ("symbol", "method")] == ["CH", "field"]
    waiting = found(CLAY, **FEELS_LIKE_CH)
    assert waiting["symbol"] == "CH"
    assert "sieve analysis" in waiting["warnings"][0]
    denied = found({"fines_pct": 30, "gravel_pct": 0}, **FEELS_LIKE_CH)
    assert (denied["symbol"], denied["field_symbol"]) == (None, "CH")
    assert "disagrees" in denied["warnings"][0]


def test_impossible_shares_give_an_error_and_no_class():
    result = found(fines_pct=70, gravel_pct=40)
    assert result["symbol"] is None
    assert "more than 100" in result["error"]


@pytest.mark.parametrize("key", [*CLAY, "oven_dried_liquid_limit_pct"])
def test_a_limit_given_as_a_fraction_gives_no_class(key):
    result = found(fines_pct=80, **{**CLAY, key: 0.46})
    assert result["symbol"] is None
    assert "fraction" in result["error"]


def test_a_slipped_decimal_point_is_named_once():
    result = found(fines_pct=80, liquid_limit_pct=230, plastic_limit_pct=60)
    assert result["symbol"] == "CH"
    (warning,) = result["warnings"]
    assert "decimal point" in warning


def test_the_chart_marks_the_soil_among_named_zones(tmp_path):
    (figure,) = evaluate(SHEET, Filled({**CLAY, "fines_pct": 90}, {})).findings.figures
    assert [(mark.x, mark.y) for mark in figure.marks] == [(62, 37)]
    for label in figure.labels:
        assert (label.y > max(4, 0.73 * (label.x - 20))) == label.text.startswith("C")
    save([figure], tmp_path / "chart.svg")
    assert "MH, OH" in (tmp_path / "chart.svg").read_text(encoding="utf-8")


def values_of(entry):
    if entry.kind == "number":
        return st.floats(entry.least, entry.most) | st.integers(1, 60)
    return st.booleans() if entry.kind == "flag" else st.sampled_from(entry.choices or ("x",))


@settings(max_examples=120, deadline=None, derandomize=True)
@given(st.fixed_dictionaries({}, optional={e.key: values_of(e) for e in SHEET.head}))
def test_any_boxes_give_a_class_or_say_why_not(head):
    result = found(**head)
    json.dumps(result, allow_nan=False)
    assert sum(bool(result[key]) for key in ("symbol", "missing", "error")) == 1
