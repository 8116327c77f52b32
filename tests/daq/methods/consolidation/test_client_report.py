"""The client's consolidation report, and what the slopes are called."""

import re
from dataclasses import replace

import pytest

from daq.methods.consolidation.report.gathering import gathered, gathered_remarks
from daq.output.documents.build import build_document
from daq.queries import views
from daq.queries.scope import Scope
from daq.store.connect import reading
from daq.view.table import Notes
from tests.daq.output.test_pdf import MINUTES, import_test, pages, with_report
from tests.support.bench import Bench

LOADED = (12.5, 25, 50, 100, 200, 400, 800)
LOOPED = (5, 10, 20, 40, 80, 160, 80, 40, 20, 40, 80, 160, 320, 640, 1280, 640, 320, 80, 20, 5)
MASSES = {"specific_gravity": 2.7, "ring_g": 85, "ring_wet_g": 185, "ring_dry_g": 160}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("lab"))
    address = "Plot 1408, Second Floor, Industrial Estate Phase Two, Outer Ring Road, " * 2
    bench.client.post("projects", code="P1", client="Acme Roads", client_address=address)
    for name, stresses_kpa in (("unloaded", (*LOADED, 200, 50)), ("looped", LOOPED)):
        bench.client.post("samples", code=name, project="P1", depth_m=3)
        setattr(bench, name, import_test(bench, name, MINUTES, stresses_kpa))
        bench.do("specimen", getattr(bench, name), **MASSES)
    bench.do("specimen", bench.looped, in_situ_stress_kpa=1500)
    yield bench
    bench.close()


def built(lab, test, variant="client"):
    with reading(lab.settings.database) as store:
        return build_document(lab.settings, store, Scope("test", test, variant))


def test_twenty_stages_with_gaps_and_warnings_take_two_pages(lab):
    client, full = built(lab, lab.looped), built(lab, lab.looped, None)
    assert (client.gaps, client.warnings) == (full.gaps, full.warnings)
    assert len(client.gaps) >= 5
    assert len(client.warnings) >= 3
    more = Notes("More", ("A warning that runs on over the end of its line. " * 3,) * 4, True)
    settings = with_report(lab.settings, address=["A long line of the address of the lab"] * 6)
    first, second = pages(settings, replace(client, parts=(more, *client.parts)))
    for words in ("Void ratio against pressure", "Approved by", "Read these results with"):
        assert words in first
    assert all(gap.text.split("_")[0] in first for gap in client.gaps)
    assert all(warning.split("_")[0] in first + second for warning in client.warnings)
    assert re.search(r" 15 1280 .* 20 5 ", second)
    assert "Recompression index" in first
    assert "Silva" not in first + second


def test_slope_on_unloading_is_only_called_the_swelling_index(lab):
    client, full = built(lab, lab.unloaded), built(lab, lab.unloaded, None)
    for document in (client, full):
        results = {field.label: field.cell.value for field in document.results}
        assert results["Swelling index, C_s"] == pytest.approx(0.05, abs=0.01)  # the simulator's
        assert not re.search("Recompression|C_r", repr(document))
    found = views.results(lab.settings, lab.unloaded)
    assert found["cr"] == found["swelling_index"]


def test_engineers_pressure_is_the_only_one_and_is_credited(lab):
    lab.do("curve", lab.unloaded, preconsolidation_kpa=91, why="Known overburden")
    client, full = built(lab, lab.unloaded), built(lab, lab.unloaded, None)
    credit = "By Technician: Known overburden."
    first = pages(lab.settings, client)[0]
    for words in ("Preconsolidation pressure 91.0 kPa", "σ′p = 91.0 kPa", credit):
        assert words in first
    assert "Casagrande" not in first
    plotted = next(part for part in full.parts if hasattr(part, "figures")).figures[0]
    assert [mark.x for mark in (*plotted.marks, *client.chart.marks)] == [91, 91]
    assert credit in plotted.caption


def test_like_warnings_are_gathered_and_no_value_is_lost():
    assert gathered(
        [
            "Increment 6: Primary consolidation had not finished (4.3.2).",
            "The gauge is coarse (3.4).",
            "Increment 3: Primary consolidation had not finished (4.3.2).",
            "Increment 5: Primary consolidation had not finished (4.3.2).",
            "Increment 2: 3 of 40 readings missed.",
            "Increment 4: 12 of 40 readings missed.",
            "Increment 5: 1 of 18 readings missed.",
            "Increment 7 is in doubt: the load was off.",
            "Increment 8 is in doubt: the load was off.",
            "Increment 1: left out at 4, 9 min.",
            "Increment 2: left out at 4, 16 min.",
        ]
    ) == (
        "Increments 3, 5 and 6: Primary consolidation had not finished (4.3.2).",
        "The gauge is coarse (3.4).",
        "Increments 2 and 4, in that order: 3 and 12 of 40 readings missed.",
        "Increment 5: 1 of 18 readings missed.",
        "Increments 7 and 8 are in doubt: the load was off.",
        "Increment 1: left out at 4, 9 min.",
        "Increment 2: left out at 4, 16 min.",
    )
    swelled = [(8, "It swelled by 0.309 mm."), (9, "It swelled by 0.405 mm.")]
    assert gathered_remarks(swelled) == [
        "No. 8 and 9, in that order: It swelled by 0.309 and 0.405 mm."
    ]
