"""A name that two projects share: nobody gets the other sample without being told."""

import json
import re
import shlex

import openpyxl
import pytest

import soildaq
from daq.common.errors import UserError
from daq.operations.search import search
from daq.queries.shared_names import shared_labels
from daq.store.connect import reading
from tests.support.client_samples import register, take
from tests.support.commands import run, run_json
from tests.support.jobs import add_consolidation
from tests.support.plain_http import call

TIN = {"tin_g": 20, "tin_wet_g": 50, "tin_dry_g": 44}


@pytest.fixture
def lab(make_bench):
    bench = make_bench(frames=0)
    bench.client.post("samples", code="BH1-3", project="P1", depth_m=3)
    bench.sheet("water-content", "BH1-3", new_rows=[TIN])
    return bench


def codes(answer):
    return [each["code"] for each in answer["warning_details"]]


def test_one_who_meant_to_move_a_sample_is_told_how(lab):
    post = lab.client.post
    added = post("samples", code="BH1-3", project="P2")
    again = post("samples", code="BH1-3", project="P2", why="Wrong job")
    assert codes(added)[-1] == codes(again)[-1] == "sample_not_moved"
    assert codes(post("samples", code="BH1-3", project="P2", description="Clay")) == []

    for command in re.findall("`soildaq (.*?)`", again["warnings"][-1]):
        run("--lab", lab.path, *shlex.split(command))
    assert register(lab) == {"BH1-3": {"project": "P2", "depth_m": 3, "description": "Clay"}}
    assert lab.client.get("tests", "T1")["sample"] == "BH1-3"


def test_a_namesake_with_a_test_is_not_joined_to_another_projects(lab):
    lab.client.post("samples", code="BH1-3", project="P2")
    lab.sheet("water-content", "P2/BH1-3")
    with pytest.raises(UserError, match="differ"):
        lab.client.post("samples", "rename", code="P2/BH1-3", to="BH1-3", merge=True, why="Same")


def test_programs_are_told_of_a_shared_name(lab):
    post, shared = lab.client.post, "sample_name_is_shared"
    post("samples", code="BH1-3", project="P2")
    token = lab.token("viewer")
    for query in ("sample?code=", "tests?sample="):
        for name, others in (("BH1-3", ["P2/BH1-3"]), ("P1/BH1-3", [])):
            answer = call(lab, "GET", f"/api/{query}{name}", token=token)
            assert json.loads(answer.text)["namesakes"] == others
    assert codes(post("schedule", kinds=["sieve"], samples=["BH1-3"])) == [shared]
    assert codes(post("schedule", "remove", kinds=["sieve"], samples=["BH1-3"], why="No")) == [
        shared
    ]
    assert codes(post("schedule", kinds=["sieve"], samples=["BH1-3"], project="P1")) == []
    assert codes(post("report", "check", sample="BH1-3")) == [shared]
    assert shared in codes(post("report", "issue", sample="BH1-3"))

    api = soildaq.Lab(lab.path)
    for read in (api.sample, api.results, lambda name: api.tests(sample=name)):
        with pytest.warns(UserWarning, match="also P2/BH1-3"):
            read("BH1-3")
    assert api.tests(sample="BH1-3", project="P2") == []

    checked = ("--lab", lab.path, "checked", "--sample", "BH1-3")
    assert run(*checked).stderr.count("P2/BH1-3. ") == 1
    assert run_json(*checked, "--project", "P1")["warnings"] == []


def test_a_clients_workbook_has_only_the_clients_name(lab, tmp_path):
    lab.client.post("samples", code="BH1-3", project="P2")
    add_consolidation(lab, "P2/BH1-3")
    run("--lab", lab.path, "export", "--project", "P2", "--out", tmp_path / "job.xlsx")
    book = openpyxl.load_workbook(tmp_path / "job.xlsx")
    words = {str(cell) for sheet in book for row in sheet.values for cell in row}
    assert {each for each in words if "BH1-3" in each} == {"BH1-3", "T2, sample BH1-3"}


def test_an_imported_namesake_keeps_the_released_code_and_the_clients_name(lab):
    assert take(lab, "Sample\nBH1-3\n", "list.csv", project="P2")["added"] == ["P2-BH1-3"]
    assert take(lab, "Sample,Type\nBH1-3,\n", "again.csv", project="P2")["added"] == []
    assert register(lab)["P2-BH1-3"]["name"] == "BH1-3"
    opened = lab.client.post("sheets", kind="sieve", sample="P2/BH1-3")
    assert (opened["sample"], opened["warnings"]) == ("P2-BH1-3", [])
    assert [hit.code for hit in search(lab.settings, "BH1-3", 5).hits] == ["BH1-3", "P2-BH1-3"]
    with reading(lab.settings.database) as store:
        assert shared_labels(store) == {"BH1-3": "P1/BH1-3"}


def test_a_test_on_a_name_that_the_project_lacks_is_not_lost_sight_of(lab):
    opened = lab.client.post("sheets", kind="sieve", sample="P1/TP7")
    assert codes(opened) == ["sample_not_listed_in_project"]
    assert "like P1/TP7" in lab.client.post("samples", code="TP7", project="P1")["warnings"][0]
