"""A client's list of samples: no heading becomes a sample, and no sample is lost."""

import pytest

from daq.common.errors import UserError
from daq.tables.options import TableOptions
from daq.tables.samples.sample_list import read_sample_import
from tests.support.table_files import answer, as_csv, as_xlsx, saved

PITS = ["TP-A", "TP-B", "TP-C"]
ROWS = "TP-A,44,20\nTP-B,38,18\nTP-C,51,26\n"


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    request, listed = read_sample_import(content, "list", None, TableOptions(**options))
    return request.samples, " ".join(map(str, listed.warnings))


def locations(content, **options):
    return [each.location for each in read(content, **options)[0]]


@pytest.mark.parametrize("title", ["", "Ring road, stage 2\n\n", "Client,Highways\nJob,41\n"])
@pytest.mark.parametrize("headings", ["Pit label,wL,wP\n", "Sondage,wL,wP\n", "Hole name,,\n", ""])
def test_a_named_column_gives_every_sample_and_no_heading(title, headings):
    assert locations(title + headings + ROWS, columns={"location": "A"}) == PITS


@pytest.mark.parametrize(
    "content",
    [
        "Pit label,wL,wP\n" + ROWS,
        "Exploratory hole,wL,wP\n,%,%\n" + ROWS + "\nChecked by: RK\nTotal,3\n",
        "Pit,Type,Soil\n1,2,3\nTP-A,D,clay\nEast side\nTP-B\nTP-C,U,silt\nEnd of list",
        "Hole,Soil\nname,type\nTP-A,clay\nTP-B,clay\nTP-C,silt",
        "Trial pit\nTP-A\nTP-B\nTP-C",
        "Pit,Depth (m)\nTP-A,\nTP-B,1.5\nPit,Depth (m)\nTP-C,\n",
        "Pit,Depth (m),Pit,Depth (m)\nTP-A,1,TP-C,3\nTP-B,2\n",
        "Pit,TP-A,TP-B,TP-C\nDepth (m),1,2,3\n",
    ],
)
def test_lists_as_people_lay_them_out(content):
    assert locations(content) == PITS


def test_names_that_look_like_headings_are_samples():
    assert locations("BH1,2.5\nBH2,3", columns={"location": "A"}) == ["BH1", "BH2"]
    assert locations("Borehole\nBH1\nBH2") == ["BH1", "BH2"]
    named = {"location": "A", "depth": "B"}
    assert locations("Forage,Profondeur\nBH1,\nBH2,3", columns=named) == ["BH1", "BH2"]


def test_a_first_row_that_may_be_either_is_asked_about():
    content, named = "Carrière,Sol\nNord,argile\nSud,limon", {"location": "A"}
    with pytest.raises(UserError, match=r"--heading-row 1.*--heading-row 0"):
        read(content, columns=named)
    assert locations(content, columns=named, heading_row=1) == ["Nord", "Sud"]
    assert len(locations(content, columns=named, heading_row=0)) == 3


def test_a_row_that_is_left_out_is_warned_of():
    samples, warnings = read(
        "Sample,Pit,Depth (m)\nS1,TP-A,1\nTwo more bags will follow next week\n"
    )
    assert len(samples) == 1
    assert "row 3" in warnings


SAMP = [
    ["HEADING", "LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID"],
    ["UNIT", "", "m"],
    ["TYPE", "ID", "2DP", "X", "PA", "ID"],
    ["DATA", "W4", 0.5, 7, "U", "W4/7"],
    ["DATA", "W4", "2.00", "8", "B"],
]
PROJ = [["HEADING", "PROJ_ID", "PROJ_NAME"], ["DATA", "J2", "Weir"]]


@pytest.mark.parametrize(
    ("content", "project"),
    [
        (as_xlsx(PROJ=PROJ, SAMP=SAMP), "J2"),
        (as_xlsx(All=[["GROUP", "PROJ"], *PROJ, [], ["GROUP", "SAMP"], *SAMP]), "J2"),
        (as_xlsx(Sheet1=SAMP), None),
        (as_csv(SAMP), None),
    ],
    ids=["a sheet for each group", "one sheet", "unnamed", "csv"],
)
def test_ags4_in_a_workbook(content, project):
    found = [(each.name, each.depth_m, each.project) for each in read(content)[0]]
    assert found == [("W4-U7", 0.5, project), ("W4-B8", 2, project)]


def test_ags3_is_named_whatever_its_dictionary_holds():
    content = '"**DICT"\n"*DICT_TYPE","*DICT_GRP"\n"GROUP","MINE"\n\n"**SAMP"\n"*HOLE_ID"\n"W4"\n'
    with pytest.raises(UserError, match="AGS 3"):
        read(content)


def test_what_the_laboratory_has_entered_stands_and_the_difference_is_told(make_bench, tmp_path):
    bench = make_bench(frames=0)
    bench.client.post("samples", code="S1", location="TP-A", description="Stiff clay")
    bench.client.post("samples", code="S2", location="TP-Z")
    path = saved(tmp_path, "Sample,Pit,Description\nS1,TP-A,Sand\nS2,TP-B,Silt")
    found = answer("sample", "import", path, "--lab", bench.path)
    stored = {each["sample"]: each for each in bench.client.get("samples")["samples"]}
    assert (stored["S1"]["description"], stored["S2"]["location"]) == ("Stiff clay", "TP-Z")
    first, second = found["warnings"][:2]
    assert all(words in first for words in ("S1", "Stiff clay", "Sand"))
    assert "S2-2" in second


@pytest.mark.parametrize("summary", ["Average", "Mean", "Std dev", "Max"])
def test_summary_under_the_list_is_no_sample(summary):
    assert locations(f"Pit,wL,wP\n{ROWS}{summary},44,21\n") == PITS
