"""Each route that reads stored tests gives an answer that fits its model."""

from daq.methods.bench.report.project import sample_in_brief
from daq.methods.bench.sheets.sample import SampleResults


def test_the_routes_give_a_sheet_and_a_consolidation_test(bench):
    logged = bench.start()["test"]
    sheet = bench.sheet("plastic-limit", new_rows=[{"water_pct": 22}] * 3)

    for test in (logged, sheet):
        assert bench.client.get("tests", test)["test"] == test
        assert bench.client.get("tests", test, "history")["history"][0]["kind"] == "opened"
        assert bench.client.get("tests", test, "provenance")["sources"][0]["test"] == test
    assert bench.client.get("tests", logged, "readings")["readings"] == []
    assert [each["test"] for each in bench.client.get("tests")["tests"]] == [sheet, logged]


def test_a_projects_page_has_seven_columns_of_properties():
    assert [each["label"] for each in sample_in_brief(SampleResults("S1"))["key_properties"]] == [
        "Water content",
        "Fines",
        "Liquid limit",
        "Plastic limit",
        "Plasticity index",
        "Specific gravity",
        "Free swell",
    ]
