import json
from dataclasses import asdict, replace

import pytest

from analysis.consolidation.compressibility import analyse_compressibility
from analysis.consolidation.inputs import Choices, Increment, Specimen
from analysis.consolidation.whole import analyse_test
from daq.common.errors import UserError
from daq.methods.consolidation.figures.all_figures import all_figures
from daq.methods.consolidation.figures.stress_plots import compressibility_figure, summary_figures
from daq.methods.consolidation.figures.time_plots import increment_figures
from daq.view.figures import Axis, Figure, Series, save
from tests.analysis.oedometer import increments, specimen

PLAIN = Figure(r"$\bad{ <b> मिट्टी", Axis("$x"), Axis("y"), (Series("readings", (1, 2), (3, 4)),))


@pytest.fixture(scope="module")
def result():
    records = increments()
    records[6] = replace(records[6], choices=Choices(excluded_min=(9,)))
    return analyse_test(specimen(), records)


def test_an_increment_shows_its_constructions(result):
    row = result.rows[6]
    root, log = increment_figures(row, "is")
    assert (root.x.scale, log.x.scale, root.y.reversed) == ("sqrt", "log", True)
    assert "3.2 kgf/cm²" in root.title
    assert "cm²/min" in root.result[0]
    assert row.t90_min < root.x.limits[1] < 10 * row.t90_min
    assert row.t90_min in [mark.x for mark in root.marks]
    assert [one.x for one in log.series if one.role == "left_out"] == [(9,)]


def test_figures_are_plain_data_with_every_mark_in_view(result):
    for figure in all_figures(result, "si"):
        json.dumps(asdict(figure), allow_nan=False)
        for mark in figure.marks:
            assert figure.x.limits[0] <= mark.x <= figure.x.limits[1]
            assert figure.y.limits[0] <= mark.y <= figure.y.limits[1]


def test_strain_stands_in_for_void_ratio(result):
    bare = analyse_test(Specimen(20), increments((5, 100, 200)))
    assert summary_figures(result, "si")[0].y.title == "Void ratio, e"
    assert [one.y.title[:3] for one in summary_figures(bare, "si")] == ["Ver", "m_v", "c_v"]


@pytest.mark.filterwarnings("error")
def test_records_that_support_nothing_are_drawn_with_the_reason(tmp_path):
    row = analyse_test(Specimen(20), [Increment(1, 50, [0], [1.0])]).rows[0]
    figures = increment_figures(row, "si")
    assert row.rate.absent["root_time"][1:].rstrip(".") in figures[0].caption
    figures.append(compressibility_figure(analyse_compressibility([0, 0], [1, 1]), "si"))
    save(figures, tmp_path / "bare.png")
    assert (tmp_path / "bare.png").stat().st_size


def test_a_whole_sheet(result, tmp_path):
    save(all_figures(result, "si")[-6:], tmp_path / "test.svg")
    assert "Void ratio against pressure" in (tmp_path / "test.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_formats_and_users_text(tmp_path, name, start):
    save([PLAIN], tmp_path / name, title=r"$\bad{$")
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "cause"), [("a.jpg", "must end in"), ("no/a.png", "Cannot write")]
)
def test_a_bad_path(tmp_path, name, cause):
    with pytest.raises(UserError, match=cause):
        save([PLAIN], tmp_path / name)
