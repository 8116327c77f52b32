"""From a reported figure back to its observations, bytes, instruments and amendments."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NotRequired

from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.field_errors import label_of, unit_of
from daq.common.messages import Audience, Message
from daq.common.validation import suggestion
from daq.methods.catalogue import kind_of, load_record
from daq.methods.equipment import EquipmentItem
from daq.methods.exports import with_unit
from daq.methods.history import HistoryEntryJson, entries_table
from daq.methods.presentation import ResultsHead, exact_text
from daq.methods.record import AnyRecord, RecordSummary, summary_of
from daq.queries.lookup import find_test
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.view.table import Field, Notes, Section, words_table

# These describe the test. They are not figures that it gave.
_NOT_FIGURES = {*ResultsHead.__annotations__, "condition", "method_reference", "complete"}

FigureValue = bool | int | float | str


class TracedTest(TypedDict):
    """A test that a figure rests on. The keys of its values and readings depend on its kind."""

    test: str
    values: list[Mapping[str, object]]
    equipment: list[EquipmentItem]
    history: list[HistoryEntryJson]
    readings: NotRequired[list[Mapping[str, object]]]


class ProvenanceJson(RecordSummary):
    figures: dict[str, FigureValue]
    sources: list[TracedTest]


class ProvenancePage(ProvenanceJson):
    sections: list[Section]


@dataclass(frozen=True)
class Provenance:
    json: ProvenanceJson
    sections: list[Section]


def provenance(
    settings: Settings,
    reference: str,
    figure: str | None,
    stage: int | None,
    audience: Audience = "terminal",
) -> Provenance:
    """`figure` is a key of the test's JSON results, or of one stage's. None means all of them."""
    with reading(settings.database) as store:
        test = find_test(store, reference, settings.frames)
        kind, record = kind_of(test), load_record(store, test)
        traced = [_traced(store, record, stage)]
        traced += [_traced(store, each, None) for each in _sources(store, record, {test.name})]
        shown = kind.present(settings.lab, store, record)
    whole = shown.json
    by_stage = kind.stage_results(whole)
    results = whole if stage is None else by_stage.get(stage, whole)
    figures = {
        key: value
        for key, value in results.items()
        if isinstance(value, FigureValue) and key not in _NOT_FIGURES
    }
    if figure is not None:
        if figure not in figures:
            is_of_stages = results is whole and any(figure in each for each in by_stage.values())
            raise _needs_stage(figure) if is_of_stages else _no_figure(figure, figures)
        figures = {figure: figures[figure]}

    listed = figures if audience == "terminal" else _labelled(figures, shown.key_results)
    sections = [_figures_section(test.name, stage, listed)]
    if results.get("notes"):
        sections.append(Notes("How", tuple(results["notes"])))
    sections += [section for _, own in traced for section in own]
    sources = [source for source, _ in traced]
    return Provenance({**summary_of(record), "figures": figures, "sources": sources}, sections)


def provenance_with_sections(
    settings: Settings, reference: str, figure: str | None, stage: int | None
) -> ProvenancePage:
    found = provenance(settings, reference, figure, stage, "page")
    return {**found.json, "sections": found.sections}


def _sources(store: Reader, record: AnyRecord, seen: set[str]) -> Iterator[AnyRecord]:
    """Each test whose results this one takes, followed by that test's own sources."""
    for name in kind_of(record.test).sources(store, record):
        if name not in seen:
            seen.add(name)
            source = load_record(store, find_test(store, name, ()))
            yield source
            yield from _sources(store, source, seen)


def _traced(
    store: Reader, record: AnyRecord, stage: int | None
) -> tuple[TracedTest, list[Section]]:
    kind = kind_of(record.test)
    observed, entries = kind.observed(store, record, stage), kind.history(record)
    equipment = kind.equipment(store, record)
    traced: TracedTest = {
        "test": record.name,
        "values": list(observed.values),
        "equipment": equipment.items,
        "history": [entry.json() for entry in entries],
    }
    if observed.readings is not None:
        traced["readings"] = list(observed.readings)
    sections = list(observed.sections)
    if equipment.table:
        sections.append(equipment.table)
    if listed := [entry for entry in entries if entry.why or not kind.is_routine(entry)]:
        sections.append(entries_table(f"History of {record.name}", listed))
    return traced, sections


def _labelled(
    figures: Mapping[str, FigureValue], known: Mapping[str, Field]
) -> dict[str, FigureValue]:
    """In words, for a page. A terminal lists the keys, because `soildaq trace` takes them."""
    labelled: dict[str, FigureValue] = {}
    for key, value in figures.items():
        label = label_of(key)
        if key in known:
            # The value is the JSON's, so it has the key's unit, whatever the lab reports in.
            label = with_unit(known[key].label, unit_of(key))
        labelled[label] = value.replace("_", " ") if isinstance(value, str) else value
    return labelled


def _figures_section(test: str, stage: int | None, figures: Mapping[str, FigureValue]) -> Section:
    title = f"Figures of {test}" if stage is None else f"Figures of {test}, stage {stage}"
    if not figures:
        return Notes(title, ("None yet.",))
    rows = ((key, exact_text(value)) for key, value in figures.items())
    return words_table(title, ("Figure", "Value"), rows)


def _needs_stage(figure: str) -> UserError:
    return UserError(
        Message(
            "figure_needs_stage",
            "Each stage has its own {figure}.",
            terminal="Say which stage with --stage.",
            page="Choose a stage.",
            figure=figure,
        )
    )


def _no_figure(figure: str, figures: Mapping[str, FigureValue]) -> UserError:
    hint = suggestion(figure, figures) or "."
    return UserError(
        Message("no_such_figure", "There is no figure {figure!r}{hint}", figure=figure, hint=hint)
    )
