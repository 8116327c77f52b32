"""What a sample's sheets give to the plots across a project's samples."""

from collections.abc import Sequence
from dataclasses import replace

from daq.methods.bench.figures.grading import SIZE_BANDS
from daq.methods.bench.figures.plasticity_chart import plasticity_chart
from daq.methods.bench.report.properties import remarks_on
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.plotted import Chart, Curve, DepthValue, Plotted, Point
from daq.view.figures.description import Axis, Figure

# These follow from others, or say little about the strata. Every other summary column is plotted.
_NOT_AGAINST_DEPTH = (
    "specific_gravity",
    "gravel_pct",
    "sand_pct",
    "plastic_limit_pct",
    "shrinkage_limit_pct",
    "omc_pct",
)
_LIMITS = ("liquid_limit_pct", "plastic_limit_pct")


def _grading_background(points: Sequence[Point]) -> Figure:
    sizes_mm = [size_mm for size_mm, _ in points]
    least_mm, most_mm = min(0.01, min(sizes_mm) / 2), max(100.0, *sizes_mm)
    return Figure(
        "Grading curves",
        Axis("Particle size, mm (log scale)", "log", limits=(least_mm, most_mm)),
        Axis("Passing, %", limits=(0, 104)),
        (),
        bands=SIZE_BANDS,
    )


def _plasticity_background(points: Sequence[Point]) -> Figure:
    """The chart that would hold the greatest values, without that soil."""
    limits_pct, indices = zip(*points, strict=True)
    chart = plasticity_chart(max(limits_pct), max(indices), None)
    lines = tuple(each for each in chart.series if each.role != "readings")
    return replace(chart, series=lines, marks=(), result=(), caption="")


GRADING = Chart(_grading_background, "sample")
PLASTICITY = Chart(_plasticity_background, "location")


def sheet_plotted(evaluation: Evaluation) -> Plotted:
    """Of a sheet that stands. Treated soil says nothing about the ground, so it gives nothing."""
    if not evaluation.condition.can_be_own:
        return Plotted()
    values: list[DepthValue] = []
    unsure: list[DepthValue] = []
    for entry, heading in evaluation.sheet.summary_columns:
        value = evaluation.reported[entry.key]
        if entry.is_number and value is not None and entry.key not in _NOT_AGAINST_DEPTH:
            found = DepthValue(heading, entry.unit, value, evaluation.condition.label)
            (unsure if remarks_on(evaluation, entry.key) else values).append(found)
    passing = evaluation.findings.details.get("passing", ())
    points = tuple((each["sieve_mm"], each["passing_pct"]) for each in passing)
    curves = (Curve(GRADING, points),) if points else ()
    if evaluation.is_complete and not evaluation.findings.doubts:
        return Plotted(tuple(values), curves, tuple(unsure))
    return Plotted(tuple(values), (), tuple(unsure), curves)


def class_plotted(results: SampleResults) -> Plotted:
    """Its place on the plasticity chart, by the limits that its class rests on."""
    classification = results.classification
    limit_pct = classification.head.get("liquid_limit_pct")
    index = classification.reported["plasticity_index"]
    if limit_pct is None or index is None:
        return Plotted()
    curves = (Curve(PLASTICITY, ((limit_pct, index),)),)
    by_name = {record.name: results.evaluation_of(record) for record in results.standing}
    sources = [(by_name[test], key) for key, test in classification.taken_from.items()]
    is_unsure = any(remarks_on(source, key) for source, key in sources if key in _LIMITS)
    if is_unsure or classification.doubts_of("plasticity_index"):
        return Plotted(unsure_curves=curves)
    return Plotted(curves=curves)
