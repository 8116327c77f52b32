"""A test's state agrees with the register of reports."""

import pytest

from daq.output.issuing.state import report_status
from daq.output.work.states import work_states
from daq.queries.scope import Scope
from daq.settings.lab import load_settings
from tests.daq.methods.bench.soils import cup, threads

TIN = {"tin_g": 20, "tin_wet_g": 50, "tin_dry_g": 44}


@pytest.fixture
def lab(make_bench):
    return make_bench(frames=0)


def states(lab, *tests):
    found = work_states(load_settings(lab.path), tests)
    return [found[test] for test in tests]


def test_a_corrected_observation_changes_its_test_in_a_report_that_prints_it(lab):
    liquid = lab.sheet("liquid-limit", new_rows=cup(50))
    plastic = lab.sheet("plastic-limit", new_rows=[TIN] * 3)
    lab.sheet("water-content", new_rows=threads(30))
    lab.client.post("report", "issue", sample="S1", variant="limits")
    lab.fill(plastic, rows={1: {"tin_g": 20.01}}, why="Miscopied")  # the limit is still 25
    assert states(lab, liquid, plastic) == ["issued", "changed"]

    lab.client.post("settings", "methods", values={"water-content": "SOP 9"})
    changes = report_status(load_settings(lab.path), Scope("sample", "S1", "limits"))["changes"]
    assert "lab_file" not in [each.code for each in changes]


def test_a_method_reference_changes_only_the_tests_of_its_kind(lab):
    water = lab.sheet("water-content", new_rows=[TIN])
    liquid = lab.sheet("liquid-limit", new_rows=cup(50))
    lab.client.post("report", "issue", sample="S1")
    lab.client.post("settings", "methods", values={"water-content": "SOP 9"})
    assert states(lab, water, liquid) == ["changed", "issued"]


def test_an_abandoned_test_stays_so_whatever_is_added_to_it(lab):
    test = lab.sheet("water-content", new_rows=[TIN])
    lab.do("abandon", test, why="Spilt")
    lab.do("note", test, text="Ask for more soil", private=True)
    assert lab.client.get("unreported")["recent"] == []


def test_a_report_that_has_lost_its_tests_says_just_that(lab):
    liquid = lab.sheet("liquid-limit", new_rows=cup(50))
    lab.sheet("plastic-limit", new_rows=[TIN] * 3)
    lab.client.post("report", "issue", sample="S1", variant="limits")
    lab.do("abandon", liquid, why="Wrong soil")
    abandoned, lost = report_status(lab.settings, Scope("sample", "S1", "limits"))["changes"]
    assert "Wrong soil" in abandoned.text
    assert "no longer has the tests" in lost.text
