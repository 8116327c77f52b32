"""A project's summary: every kind's results, the plots across samples, and what is still to do."""

from contextlib import closing

import pytest

from daq.output.documents.build import build_document
from daq.output.issuing.state import report_status
from daq.queries.samples import present_sample
from daq.queries.scope import Scope
from daq.store.connect import reading
from daq.view.document import Plots
from daq.view.figures.description import STYLES
from tests.daq.methods.bench.soils import HEAVY, LIGHT, cup, hump, treated
from tests.support.bench import Bench
from tests.support.jobs import add_consolidation, add_grading, add_limits


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with closing(Bench(tmp_path_factory.mktemp("lab"), frames=0)) as bench:
        places = {"ten": ("BH10", 1), "top": ("BH2", 2), "deep": ("BH2", 9), "half": ("BH2", 5)}
        for code, (location, depth_m) in (places | {"clay": ("BH2", 7)}).items():
            bench.client.post("samples", code=code, project="P", location=location, depth_m=depth_m)
        bench.client.post("samples", code="top", depth_to_m=3)
        for code, limits in {"ten": (30, 18), "top": (58, 26), "deep": (44, 21)}.items():
            add_limits(bench, code, *limits)
            bench.sheet("compaction", code, new_rows=hump(1.7, 16), head=LIGHT)
        bench.sheet("compaction", "top", new_rows=hump(1.9, 12), head=HEAVY)
        bench.sheet("compaction", "ten", new_rows=hump(1.8, 14), head=LIGHT | treated("lime", 4))
        bench.sheet("liquid-limit", "half", new_rows=cup(70, (22, 30)))
        add_consolidation(bench, "clay")
        yield bench


def document(bench, scope):
    with reading(bench.settings.database) as store:
        return build_document(bench.settings, store, scope)


@pytest.fixture(scope="module")
def summary(lab):
    return document(lab, Scope("project", "P"))


def rows(summary, title):
    (table,) = (part for part in summary.parts if part.title == title)
    return [[cell.text for cell in row] for row in table.rows]


def figures(summary):
    return {f.title: f for part in summary.parts if isinstance(part, Plots) for f in part.figures}


def points(figure):
    return {
        s.label: list(zip(s.x, s.y, strict=True)) for s in figure.series if STYLES[s.role].marker
    }


def test_samples_are_in_the_order_of_the_ground_and_none_looks_untested(lab, summary):
    assert [row[0] for row in rows(summary, "Samples")] == ["top", "half", "clay", "deep", "ten"]
    assert "clay" not in [row[0] for row in rows(summary, "Properties")]
    ((name, _, depth, void_ratio, *_),) = rows(summary, "Consolidation")
    assert (name, depth, void_ratio) == ("clay", "7.00", "1.100")
    assert "Consolidation" in [each.title for each in present_sample(lab.settings, "clay").sections]


def test_depth_plots_keep_boreholes_and_conditions_apart(summary):
    plots = figures(summary)
    assert plots["Liquid limit"].y.reversed
    assert points(plots["Liquid limit"]) == {"BH2": [(58, 2.5), (44, 9)], "BH10": [(30, 1)]}
    assert plots["Liquid limit"].caption == "Left out (not complete or in doubt): half."
    (densities,) = (figure for title, figure in plots.items() if "density" in title)
    assert densities.title.endswith("light compaction")
    assert [x for each in densities.series for x in each.x] == [1.7] * 3


def test_overlays(summary):
    plots = figures(summary)
    assert points(plots["Plasticity chart"]) == {"BH2": [(58, 32), (44, 23)], "BH10": [(30, 12)]}
    (_, at_200), (_, at_400) = points(plots["Void ratio against pressure"])["clay"][1:]
    assert at_200 - at_400 == pytest.approx(0.35 * 0.301, rel=0.05)  # C_c log 2


def test_many_curves_are_spread_over_plots_with_a_marker_each(lab):
    for n in range(9):
        lab.client.post("samples", code=f"G{n}", project="G", location=f"BH{n // 3}", depth_m=n)
        add_grading(lab, f"G{n}", 20 + 5 * n)
    found = document(lab, Scope("project", "G"))
    first, second = (figures(found)[f"Grading curves ({n} of 2)"] for n in (1, 2))
    assert [list(points(each)) for each in (first, second)] == [
        [f"G{n}" for n in range(6)],
        ["G6", "G7", "G8"],
    ]
    assert points(second)["G8"][0] == (0.075, 60)
    assert len({(STYLES[s.role].marker, STYLES[s.role].hollow) for s in first.series}) == 6
    assert first.x == second.x


def test_a_warning_that_tests_share_is_given_once(lab):
    tests = []
    for code in ("W1", "W2"):
        lab.client.post("samples", code=code, project="W")
        tests.append(lab.sheet("liquid-limit", code, new_rows=cup(70, (22, 30))))
    warnings = document(lab, Scope("project", "W")).warnings
    assert warnings
    assert all(each.startswith(f"{', '.join(tests)}: ") for each in warnings)


def test_undone_tests_are_a_gap_and_scheduling_changes_no_issue(lab):
    post, scope = lab.client.post, Scope("project", "S")
    post("samples", code="S1", project="S")
    add_limits(lab, "S1", 40, 20)
    post("schedule", project="S", kinds=["sieve"])
    post("report", "issue", project="S")
    post("schedule", "remove", project="S", kinds=["sieve"], why="Too little soil")
    post("schedule", project="S", kinds=["consolidation"])
    lab.do("abandon", lab.sheet("free-swell", "S1"), why="Opened by mistake")
    status = report_status(lab.settings, scope)
    assert status["state"] == "issued"
    (gap,) = (gap for gap in status["gaps"] if gap["code"] == "scheduled_tests")
    assert "Sieve analysis: S1." in gap["text"]
