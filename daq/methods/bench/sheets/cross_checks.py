"""Checks between the sheets that stand for one sample, which no one sheet can make alone."""

from collections.abc import Iterator, Mapping

from analysis.plastic_limit import crossed_limits_warning
from daq.methods.bench.declaration import Doubt
from daq.methods.bench.sheets.evaluation import Evaluation, rounded
from daq.methods.bench.sheets.shared_results import SharedResult


def disagreements(
    standing: Mapping[str, Evaluation], shared: Mapping[str, SharedResult]
) -> Iterator[tuple[str, Doubt]]:
    """Each doubt, with the name of the test that it is about. `standing` is by that name."""
    yield from _crossed_limits(shared)
    for name, evaluation in standing.items():
        for doubt in (
            *_typed_differently(evaluation, standing, shared),
            *_limits_of_unlike_soil(evaluation, standing),
        ):
            yield name, doubt


def _crossed_limits(shared: Mapping[str, SharedResult]) -> Iterator[tuple[str, Doubt]]:
    liquid, plastic = shared.get("liquid_limit_pct"), shared.get("plastic_limit_pct")
    if liquid and plastic and (words := crossed_limits_warning(liquid.value, plastic.value)):
        yield liquid.test, Doubt(words, ("liquid_limit_pct",))
        indices = ("plasticity_index", "toughness_index")
        yield plastic.test, Doubt(words, ("plastic_limit_pct", *indices))


def _typed_differently(
    evaluation: Evaluation, standing: Mapping[str, Evaluation], shared: Mapping[str, SharedResult]
) -> Iterator[Doubt]:
    """A typed value overrules the sample's own, so the summary could show figures that conflict."""
    if _was_oven_dried(evaluation):
        return  # it needs other values than the soil's own
    for entry in evaluation.applying(evaluation.sheet.head):
        typed, own = evaluation.given.head.get(entry.key), shared.get(entry.key)
        if not entry.shared or entry.kind != "number" or typed is None or own is None:
            continue
        reported = next(each for each, _ in standing[own.test].results if each.key == entry.key)
        if rounded(reported, typed) != own.value:
            words = (
                f"{entry.label}: {typed:g} is typed on this sheet, but {own.test} gives "
                f"{standing[own.test].result_text(entry.key)}. To use {own.test}, empty the box."
            )
            yield Doubt(words, evaluation.results_that_use(entry.key))


def _limits_of_unlike_soil(
    evaluation: Evaluation, standing: Mapping[str, Evaluation]
) -> Iterator[Doubt]:
    """Oven drying lowers both limits, so an index needs both from soil in one state."""
    if evaluation.sheet.kind != "plastic-limit" or evaluation.reported["plasticity_index"] is None:
        return
    source = evaluation.taken_from.get("liquid_limit_pct")
    if source and _was_oven_dried(standing[source]) != _was_oven_dried(evaluation):
        words = (
            f"The plastic limit and the liquid limit from {source} are not of soil in the same "
            "state: only one was oven-dried. Check the history on both sheets."
        )
        yield Doubt(words, evaluation.results_that_use("liquid_limit_pct"))


def _was_oven_dried(evaluation: Evaluation) -> bool:
    return evaluation.head.get("history") == "oven-dried"
