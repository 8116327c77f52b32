"""Two projects that each have a BH1-3, depth ranges, many samples at once, and the search."""

import pytest

from daq.common.errors import UserError
from daq.methods.particulars import sample_fields
from daq.operations.many_samples import ManySamples, Series, preview_rows, series_rows
from daq.operations.search import search
from daq.output.export.ags.export import export_ags
from daq.queries.like_names import like_codes
from daq.queries.scope import Scope
from daq.queries.shared_names import shared_labels
from daq.store.connect import reading
from daq.tables.options import TableOptions
from daq.tables.samples.depths import typed_depths_m
from daq.tables.samples.sample_list import read_sample_import
from tests.support.client_samples import register, take
from tests.support.commands import run, run_json

LIST = "Sample,Borehole,Depth (m)\nBH1-3,BH1,1.5-1.95\n"


@pytest.fixture
def lab(make_bench):
    return make_bench(frames=0)


def codes(answer):
    return [each["code"] for each in answer["warning_details"]]


def open_on(lab, sample):
    return lab.client.post("sheets", kind="water-content", sample=sample)


def test_a_second_projects_sample_is_never_the_first(lab):
    post = lab.client.post
    take(lab, LIST, "list.csv", project="GT/1")
    first = register(lab)["BH1-3"]
    assert take(lab, LIST, "list.csv", project="P2")["added"] == ["P2-BH1-3"]  # the very same file
    assert take(lab, LIST + "\n", "list.csv", project="P2")["added"] == []
    assert post("samples", code="BH1-3", project="P3", depth_m="3-3.45")["sample"] == "P3/BH1-3"
    assert post("samples", code="BH1-3", project="P2", description="Clay")["sample"] == "P2-BH1-3"
    assert register(lab)["BH1-3"] == first

    bare, qualified = open_on(lab, "BH1-3"), open_on(lab, "GT/1/BH1-3")
    assert bare["sample"] == qualified["sample"] == "BH1-3"
    assert "P2-BH1-3" in bare["warnings"][0]
    assert not qualified["warnings"]
    with reading(lab.settings.database) as store:
        printed = {each.label: each.cell.text for each in sample_fields(store, "P3/BH1-3")}
        ags = export_ags(lab.settings, store, Scope("project", "P3")).content.decode()
        assert shared_labels(store) == {"BH1-3": "GT/1/BH1-3"}
        assert like_codes(store, "sample", "bh1-3", project="P2") == ["P2-BH1-3"]
        assert like_codes(store, "sample", "bh1-3", project="P4") == []
    assert (printed["Sample"], printed["Project"], printed["Depth"]) == ("BH1-3", "P3", "3.00–3.45")
    assert '"3.00","BH1-3","","BH1-3","3.45"' in ags

    # Moving and renaming keep the code true to the project, and the tests with their sample.
    test = open_on(lab, "P3/BH1-3")["test"]
    with pytest.raises(UserError, match="could not be told from P2/BH1-3"):
        post("samples", code="P3/BH1-3", project="P2", why="Wrong job")
    assert post("samples", code="P3/BH1-3", project="P4", why="Wrong job")["sample"] == "P4/BH1-3"
    assert lab.client.get("tests", test)["sample"] == "P4/BH1-3"
    assert (
        post("samples", "rename", code="P4/BH1-3", to="BH1-8", why="Misread")["sample"] == "BH1-8"
    )
    assert "name" not in register(lab)["BH1-8"]
    assert post("samples", "rename", code="BH1-8", to="BH1-3", why="Back")["sample"] == "P4/BH1-3"
    with pytest.raises(UserError, match="differ"):
        post("samples", "rename", code="P4/BH1-3", to="BH1-3", merge=True, why="Same?")
    assert post("samples", code="BH1-3", project="P5", why="Wrong job")["sample"] == "BH1-3"
    assert register(lab)["BH1-3"] == first | {"project": "P5"}


def test_commands_settle_a_shared_name_or_warn_of_it(lab):
    at = ("--lab", lab.path)
    for project in ("P1", "P2"):
        lab.client.post("samples", code="BH1-3", project=project)
    bare = run(*at, "sample", "show", "BH1-3", "--json")
    assert '"project": "P1"' in bare.stdout
    assert "P2/BH1-3" in bare.stderr
    for project, code in (("P1", "BH1-3"), ("P2", "P2/BH1-3")):
        opened = run_json(
            *at, "sheet", "new", "water-content", "--sample", "BH1-3", "--project", project
        )
        assert (opened["sample"], opened["warnings"]) == (code, [])
    assert [each["test"] for each in run_json(*at, "tests", "--sample", "P1/BH1-3")["tests"]] == [
        "T1"
    ]
    found = run_json(*at, "search", "bh1-3")["hits"]
    assert [(hit["title"], hit["tests"]) for hit in found] == [
        ("P1/BH1-3", ["T1"]),
        ("P2/BH1-3", ["T2"]),
    ]
    depths = ("--from-m", "1.5", "--to-m", "3", "--every-m", "1.5")
    assert run_json(*at, "sample", "series", "BH2", *depths)["added"] == ["BH2-1", "BH2-2"]


@pytest.mark.parametrize(
    ("headings", "cells", "depths_m"),
    [
        ("Depth (m)", "1.5 – 1.95", (1.5, 1.95)),
        ("From (m);To (m)", "1,5;1,95", (1.5, 1.95)),
        ("Depth from (ft);Depth to", "5;10", (1.524, 3.048)),
        ("Top;Base", "2;2", (2, None)),
        ("Top;Base", "2;1", (2, None)),
    ],
)
def test_a_table_gives_depth_ranges(headings, cells, depths_m):
    content = f"Sample;{headings}\nS1;{cells}\n".encode()
    request, listed = read_sample_import(content, "list.csv", None, TableOptions())
    assert (request.samples[0].depth_m, request.samples[0].depth_to_m) == depths_m
    assert len(listed.warnings) == (cells == "2;1")


def test_an_ags_file_gives_its_base():
    content = (
        b'"GROUP","SAMP"\n"HEADING","LOCA_ID","SAMP_TOP","SAMP_BASE"\n"DATA","A","1.50","1.95"'
    )
    request, _ = read_sample_import(content, "site.ags", None, TableOptions())
    assert request.samples[0].depth_to_m == 1.95


@pytest.mark.parametrize("typed", ["deep", "-1", "1,500", "1.5-", "1-2-3", "nan", "2 kg", "1e9"])
def test_what_is_no_depth_is_refused(typed):
    with pytest.raises(ValueError, match=r"."):
        typed_depths_m(typed)


def test_a_series_reaches_its_last_depth():
    rows = series_rows(Series(location="TP1", from_m=0.1, to_m=0.3, every_m=0.1, length_m=0.05))
    assert [row.depth for row in rows] == ["0.10-0.15", "0.20-0.25", "0.30-0.35"]


def test_many_samples_are_stored_together_or_not_at_all(lab):
    lab.client.post("samples", code="A", project="P1")
    good = [{"name": "A", "depth": "1,5 to 1,95 m"}, {}, {"name": "B"}]
    rows = [*good, {"name": "P2/A"}, {"depth": "3-2"}, {"name": "C", "location": "x" * 300}]
    preview = preview_rows(lab.settings, ManySamples(project="P2", rows=rows))
    wrong = [sorted(row.errors) for row in preview.rows]
    assert wrong == [[], [], [], ["name"], ["depth", "name"], ["location"]]
    with pytest.raises(UserError, match=r"Row 4: P2/A is in row 1 too.*Row 6"):
        lab.client.post("samples", "many", project="P2", rows=rows)
    assert (list(register(lab)), list(register(lab, "project"))) == (["A"], ["P1"])
    assert lab.client.post("samples", "many", project="P2", rows=good)["added"] == ["P2/A", "B"]
    assert register(lab)["P2/A"] == {
        "name": "A",
        "project": "P2",
        "depth_m": 1.5,
        "depth_to_m": 1.95,
    }
    with pytest.raises(UserError, match="must be deeper"):
        lab.client.post("samples", code="P2/A", depth_m=4, why="Misread")


def test_search_finds_each_kind_and_takes_text_as_text(lab):
    def found(text, **more):
        return [(hit.kind, hit.code) for hit in search(lab.settings, text, 20, **more).hits]

    # By IS 1498's chart: wL 60 with Ip 35 is CH, and wL 25 with Ip 6 is CL-ML.
    for sample, liquid_pct, plastic_pct in (("fat", 60, 25), ("5%_'\"", 25, 19), ("new", 62, 25)):
        head = {"fines_pct": 90, "liquid_limit_pct": liquid_pct, "plastic_limit_pct": plastic_pct}
        lab.sheet("classification", sample, head=head)
    lab.sheet("water-content", "fat", new_rows=[{"tin": "K7", "tin_g": 20}])
    lab.client.post("projects", code="P9", name="Ring road")

    assert found("CH") == [("class", "fat"), ("class", "new")]
    assert found("cl-ml") == found("ML") == [("class", "5%_'\"")]
    assert found("%") == found("_") == found("'\"") == [("sample", "5%_'\"")]
    assert found("t4") == [("test", "T4")]
    assert found("tin k7") == [("tin", "K7")]
    assert found("ring") == [("project", "P9")]
    assert found("T" + "9" * 30) == found("*") == []
    hurried = search(lab.settings, "CH", 20, longest_s=0)
    assert [hit.code for hit in hurried.hits] == ["fat"]
    assert found("CH", older_than=hurried.older_than) == [("class", "new")]
