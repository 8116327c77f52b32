"""From a reported figure back to its observations, bytes, instruments and amendments."""

from dataclasses import asdict, dataclass
from typing import Any

from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.common.validation import suggestion
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.results.increments import trace_used
from daq.methods.consolidation.results.results import Observations
from daq.queries.equipment import equipment
from daq.queries.history import history, history_table
from daq.queries.lookup import find_test, load_record
from daq.queries.presentation import present_consolidation, present_sheet
from daq.recording.polls import raw_text
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.view.table import Notes, Section, Table, words_table


@dataclass(frozen=True)
class Provenance:
    json: dict[str, Any]
    sections: list[Section]


def provenance(
    settings: Settings, reference: str, figure: str | None, stage: int | None
) -> Provenance:
    """figure is a key of the test's JSON results, or of one stage's."""
    with reading(settings.database) as store:
        record = load_record(store, find_test(store, reference, settings.frames))
        sample = SampleResults.load(store, record.test.sample)
        found = _sources(store, record, sample, set())
        if isinstance(record, Record):
            observations = Observations.load(store, record)
            found[0].json["readings"] = readings = _readings(store, observations, stage)
            found[0].sections.insert(0, _readings_table(record.name, readings))
    if isinstance(record, Record):
        results = present_consolidation(settings, observations).json
        stages = (each for each in results["increments"] if each["increment"] == stage)
        results = next(stages, results)
    else:
        results = present_sheet(record, sample.evaluations[record.test.id]).json
    figures = _figures(results, figure)
    title = f"Figures of {record.name}" + (f", stage {stage}" if stage is not None else "")
    rows = [(key, _text(value)) for key, value in figures.items()]
    sections: list[Section] = [
        words_table(title, ("Figure", "Value"), rows) if rows else Notes(title, ("None yet.",))
    ]
    sections += [Notes("How", tuple(results["notes"]))] if results.get("notes") else []
    sections += [section for source in found for section in source.sections]
    whole = record.summary() | {"figures": figures, "sources": [source.json for source in found]}
    return Provenance(whole, sections)


def provenance_with_sections(
    settings: Settings, reference: str, figure: str | None, stage: int | None
) -> dict[str, Any]:
    found = provenance(settings, reference, figure, stage)
    return found.json | {"sections": [asdict(section) for section in found.sections]}


def _figures(results: dict[str, Any], wanted: str | None) -> dict[str, Any]:
    own = {"test", "kind", "sample", "frame", "opened_utc", "state"}
    own |= {"tested_on", "tested_by", "condition", "complete"}
    figures = {
        key: value
        for key, value in results.items()
        if isinstance(value, int | float | str) and key not in own
    }
    if wanted is not None and wanted not in figures:
        if any(wanted in stage for stage in results.get("increments", ())):
            raise UserError(f"Each stage has its own {wanted}: say which with --stage.")
        raise UserError(f"There is no figure {wanted!r}{suggestion(wanted, figures)}")
    return figures if wanted is None else {wanted: figures[wanted]}


def _sources(
    store: Reader, record: Record | SheetRecord, sample: SampleResults, seen: set[str]
) -> list[Provenance]:
    """This test's own observations, then those of every sheet whose results it takes."""
    seen.add(record.name)
    sheet = SheetRecord.load(store, record.test)
    used = equipment(store, record)
    entries = [asdict(entry) for entry in history(record)]
    amendments = [e for e in entries if e["why"] or e["kind"] not in ("values", "armed", "opened")]
    values = [
        {"row": row, "key": key, "label": sheet.entry(row, key).label, **written.json()}
        | {"stands": written is versions[-1]}
        for (row, key), versions in sorted(sheet.boxes.items(), key=lambda item: item[0][0])
        for written in versions
    ]
    sections: list[Section] = [_values_table(record.name, values)] if values else []
    sections += [used.table] if used.table else []
    sections += [history_table(record.name, amendments)] if amendments else []
    own = {"test": record.name, "values": values, "equipment": used.items, "history": entries}
    found = [Provenance(own, sections)]
    for name in sample.evaluation_of(sheet).sources:
        if name not in seen:
            source = next(each for each in sample.records if each.name == name)
            found += _sources(store, source, sample, seen)
    return found


def _readings(store: Reader, observations: Observations, stage: int | None) -> list[dict[str, Any]]:
    """A stage's own view adds the points of the trace that its curve uses."""
    readings = observations.of_stage(stage)
    found = [each.json() for each in readings]
    if stage is not None:
        record = observations.record
        for minutes, dial_mm, row in trace_used(
            store, record, record.stage_numbered(stage), readings
        ):
            point = {"stage": stage, "elapsed_min": round(minutes, 6), "dial_mm": dial_mm}
            found.append(point | {"source": "trace", "raw": row.raw.decode("latin-1")})
        found.sort(key=lambda each: each["elapsed_min"] or each["planned_min"] or 0)
    return found


def _readings_table(test: str, readings: list[dict[str, Any]]) -> Table:
    rows = (
        (
            *(_text(each.get(key)) for key in ("stage", "elapsed_min", "dial_mm")),
            each["raw"] and raw_text(each["raw"]),
            "; ".join(filter(None, (each["source"], each.get("reason"), *each.get("flags", ())))),
        )
        for each in readings
    )
    return words_table(
        f"Readings of {test}", ("Stage", "Minutes", "Dial, mm", "Bytes", "How"), rows
    )


def _values_table(test: str, values: list[dict[str, Any]]) -> Table:
    rows = (
        (
            each["label"] + f", row {each['row']}" * bool(each["row"]),
            (_text(each["value"]) or "emptied") + " (replaced)" * (not each["stands"]),
            " ".join(filter(None, (each["source"], each.get("instrument"), each.get("file")))),
            raw_text(each["raw"]) if "raw" in each else "",
            ", ".join(filter(None, (each["who"], local_text(each["utc"]), each["why"]))),
        )
        for each in values
    )
    return words_table(f"Values of {test}", ("Box", "Value", "How", "Bytes", "Who and when"), rows)


def _text(value: Any) -> str | None:
    return None if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
