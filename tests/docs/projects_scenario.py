"""The scenario of the page on running a project."""

from pathlib import Path

from tests.docs.scenarios import scenario


@scenario("docs/how-to/engineer/projects.md")
def projects(page, bench):
    bench.serve()
    for depth_m in (3, 6):
        bench.client.post("samples", code=f"BH1-{depth_m}", project="P12", depth_m=depth_m)
    assert "Scheduled 4 tests." in page.type("schedule add")
    assert "Load to 800 kPa" in page.type("schedule add", "schedule list")
    assert "Took 1 test off" in page.type("schedule remove")
    for sample, water_pct in (("BH1-3", 31), ("BH1-6", 27)):
        bench.sheet("water-content", sample, new_rows=[{"water_pct": water_pct}] * 3)
    grid = page.type("project show")
    assert "T1 complete" in grid
    assert "due 2031-03-14" in grid
    assert "Properties" in page.type("project show")
    assert Path("plots.png").exists()
