"""No label is struck through. The drawing itself is measured, not what the placing believes."""

import random
import re
from itertools import combinations, pairwise

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Sheet

from analysis.consolidation.whole import analyse_test
from daq.methods.bench.figures.plasticity_chart import plasticity_chart
from daq.methods.consolidation.figures.all_figures import all_figures
from daq.view.figures import drawing
from daq.view.figures.description import Axis, Band, Figure, Label, Mark, series
from daq.view.figures.placing import band_lines
from daq.view.figures.vector import plot
from tests.analysis.oedometer import increments, specimen

SQUARE = Axis("x", limits=(0, 100)), Axis("y", limits=(0, 100))


def tangle(seed):
    """Four marks close together, each on a line of its own."""
    chance = random.Random(seed)
    points = [(chance.uniform(35, 65), chance.uniform(35, 65)) for _ in range(4)]
    lines = [series("construction", [(0, chance.uniform(0, 100)), at, (100, 50)]) for at in points]
    marks = (Mark(*at, f"D{n} = 0.{seed} mm") for n, at in enumerate(points))
    return Figure("", *SQUARE, tuple(lines), tuple(marks))


@pytest.fixture(scope="module")
def figures():
    consolidation = all_figures(analyse_test(specimen(), increments()), "si")
    charts = [plasticity_chart(*soil, "CL") for soil in ((29, 13), (21, 5), (36, 11), (95, 60))]
    return [*consolidation, *charts, *map(tangle, range(12))]


def along(points):
    """Points close together on a line."""
    return [np.linspace(a, b, 400) for a, b in pairwise(points)]


def assert_clear(boxes, ink):
    x, y = np.vstack(ink).T
    for left, top, right, bottom in boxes:
        assert not np.any((left < x) & (x < right) & (top < y) & (y < bottom))
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


@pytest.mark.parametrize("size", [(243, 150), (243, 128), (500, 300)])
def test_nothing_crosses_a_label_in_a_report(figures, size):
    for figure in figures:
        svg, ink = plot(figure, *size)["svg"], [np.empty((0, 2))]
        backings = re.findall(r'x="(\S+)" y="(\S+)" width="(\S+)" height="(\S+)" fill="white"', svg)
        boxes = [(x, y, x + w, y + h) for x, y, w, h in np.array(backings, float)]
        assert len(boxes) == len(figure.marks) + len(figure.labels)
        for path in re.findall(r'<g [^>]+><path d="M(.+?)"', svg):
            ink += along([np.array(point.split(), float) for point in path.split("L")])
        ink += [np.array([at], float) for at in re.findall(r"M([\d.]+) ([\d.]+)m", svg)]
        assert_clear(boxes, ink)


def test_nothing_crosses_a_label_in_an_image(figures, monkeypatch):
    sheets = []
    monkeypatch.setattr(Sheet, "savefig", lambda sheet, *_, **__: sheets.append(sheet))
    chosen = [figures[n] for n in (9, -20, -16, -15, -1)]
    drawing.draw(chosen, "png", "")
    renderer = FigureCanvasAgg(sheets[0]).get_renderer()
    for figure, axes in zip(chosen, sheets[0].axes, strict=True):
        names = {mark.label for mark in figure.marks} | {label.text for label in figure.labels}
        texts = [text for text in axes.texts if text.get_text() in names]
        assert len(texts) == len(names) > 0
        ink = []
        for line in axes.lines:
            points = line.get_transform().transform(line.get_xydata())
            ink += [points] if line.get_linestyle() == "None" else along(points)
        assert_clear([text.get_window_extent(renderer).extents for text in texts], ink)


def test_name_of_a_zone_stays_on_its_side_of_a_line():
    wall = series("construction", [(50, 0), (50, 100)])
    for x, is_left in ((49, True), (51, False)):
        figure = Figure("", *SQUARE, (wall,), labels=(Label(x, 50, "CI"),))
        at = {words["text"]: words["x"] for words in plot(figure, 243, 150)["words"]}
        assert (at["CI"] < at["x"]) == is_left  # the axis's title is at its middle


def test_bands_are_named_over_their_own_sizes():
    bands = Band(1e-9, 0.075, "Fines"), Band(0.075, 4.75, "Sand"), Band(300, 900, "Boulders")
    sizes = Axis("Size", "log", limits=(0.001, 100))
    figure = Figure("", sizes, SQUARE[1], (series("measured", [(1, 5)]),), bands=bands)
    at = {words["text"]: words["x"] for words in plot(figure, 340, 150)["words"]}
    assert at["0.001"] < at["Fines"] < at["0.01"] < at["0.1"] < at["Sand"] < at["1"]
    assert "Boulders" not in at
    assert b"Sand" in drawing.draw([figure], "svg", "")


@pytest.mark.parametrize(
    ("room", "lines"),
    [(11, ["Coarse sand"]), (6, ["Coarse", "sand"]), (4, ["C.", "sand"]), (2, ["CS"]), (1, [])],
)
def test_name_of_a_narrow_band_is_shortened(room, lines):
    assert band_lines("Coarse sand", room, len) == lines
