"""No label is struck through on a page's plot. The drawn lines and words are measured."""

from dataclasses import asdict

from daq.methods.bench.figures.plasticity_chart import plasticity_chart
from daq.view.figures.description import Axis, Band, Figure, Mark, series
from tests.daq.view.test_label_placing import assert_clear, tangle

GRADING = Figure(
    "Grading",
    Axis("Size, mm", "log", limits=(0.01, 100)),
    Axis("Passing, %", limits=(0, 104)),
    (series("measured", [(0.075, 10), (0.425, 30), (2, 60), (20, 100)]),),
    (Mark(0.075, 10, "D10 = 0.0750 mm", "upper right"), Mark(2, 60, "D60 = 2.00 mm")),
    bands=(Band(0.001, 0.075, "Fines"), Band(0.075, 4.75, "Sand"), Band(4.75, 75, "Gravel")),
)
SHOW = """async (figures) => {
  const { showFigures } = await import("/static/plot.js");
  const shown = document.createElement("div");
  document.body.append(shown);
  await showFigures(shown, figures);
}"""
MEASURE = """() => [...document.querySelectorAll(".js-plotly-plot")].map((plot) => {
  const edges = ({ left, top, right, bottom }) => [left, top, right, bottom];
  const along = (path) => Array.from({ length: 300 }, (_, n) => {
    const at = path.getPointAtLength((n / 299) * path.getTotalLength());
    const { x, y } = at.matrixTransform(path.getScreenCTM());
    return [x, y];
  });
  const words = [...plot.querySelectorAll(".label-box + text")];
  return {
    names: [...plot.querySelectorAll(".plot-labels text")].map((text) => text.textContent),
    boxes: words.map((text) => edges(text.getBoundingClientRect())),
    ink: [...plot.querySelectorAll(".scatterlayer path")].map(along),
  };
})"""


def test_labels_are_clear_on_a_desktop_and_after_narrowing_to_a_phone(visit, make_bench):
    figures = [GRADING, plasticity_chart(29, 13, "CL"), tangle(1)]
    page = visit(make_bench(), "/account")
    page.evaluate(SHOW, [asdict(figure) for figure in figures])
    for width in (1366, 390):
        page.set_viewport_size({"width": width, "height": 800})
        page.wait_for_function(
            """() => [...document.querySelectorAll(".js-plotly-plot")].every((plot) =>
                 Math.abs(plot.querySelector(".main-svg").clientWidth - plot.clientWidth) < 2)"""
        )
        for figure, drawn in zip(figures, page.evaluate(MEASURE), strict=True):
            named = (*figure.bands, *figure.marks)
            names = [*(each.label for each in named), *(label.text for label in figure.labels)]
            assert sorted(drawn["names"]) == sorted(names)
            assert_clear(drawn["boxes"], drawn["ink"])
