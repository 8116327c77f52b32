"""Entering a client's samples in the register."""

import json

import pytest
from typer.testing import CliRunner

from daq.commands.app import app
from daq.common.errors import UserError
from daq.queries.table_files import preview_samples
from daq.tables.options import TableOptions
from tests.support.client_samples import TABLE, register


@pytest.fixture
def lab(make_bench):
    return make_bench(frames=0)


def test_a_table_by_the_command(lab):
    path = lab.path.with_name("samples.csv")
    path.write_text(TABLE, encoding="utf-8")
    command = ["sample", "import", str(path), "--project", "P1", "--lab", str(lab.path)]
    assert "BH1-UDS1" in CliRunner().invoke(app, [*command, "--preview"]).output
    assert register(lab) == {}
    answer = json.loads(CliRunner().invoke(app, [*command, "--json"]).output)
    assert answer["added"] == ["BH1-UDS1", "BH1-DS2", "BH2-UDS1"]
    found = [register(lab)[code] for code in answer["added"]]
    assert [each.get("depth_m") for each in found] == [1.5, None, 3]
    assert [each.get("sampled") for each in found] == ["2026-01-25", None, "2026-02-02"]


def test_emptying_a_detail_needs_a_reason(lab):
    lab.client.post("samples", code="S1", depth_m=2, description="Clay", location="BH1")
    lab.client.post("projects", code="P1", name="Bridge", client="")
    with pytest.raises(UserError, match="To empty it"):
        lab.client.post("samples", code="S1", description="")
    command = ["sample", "set", "S1", "--depth-m", "", "--description", " ", "--why", "Mixed up"]
    assert CliRunner().invoke(app, [*command, "--lab", str(lab.path)]).exit_code == 0
    lab.client.post("projects", code="P1", name="", why="Another job's")
    assert (register(lab), register(lab, "project")) == ({"S1": {"location": "BH1"}}, {"P1": {}})


def test_a_preview_counts_the_warnings_that_it_does_not_list(lab):
    rows = "".join(f"DATA,BH1,{depth_m},soon\n" for depth_m in range(13))
    content = f"GROUP,SAMP\nHEADING,LOCA_ID,SAMP_TOP,SAMP_DTIM\n{rows}".encode()
    warnings = preview_samples(lab.settings, content, "site.ags", None, TableOptions())["warnings"]
    assert warnings[10:] == ["And 3 more."]
