"""Any stored test, calculated and ready to be shown in a terminal, a page or a report."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from daq.methods.bench.report.sample import sample_details, sample_json, sample_sections
from daq.methods.bench.report.sections import record_warnings, sheet_sections
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults, evaluation_of
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.report.record_sections import from_record, heading
from daq.methods.consolidation.results.results import Observations, analyse
from daq.queries.lookup import find_sample, find_test, load_record
from daq.queries.tested import stated_testing
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.view.figures.description import Figure
from daq.view.table import Block, Field, Section, text


@dataclass(frozen=True)
class Presentation:
    title: str
    json: dict[str, Any]
    sections: list[Section]
    figures: Callable[[], list[Figure]]


def present(settings: Settings, reference: str) -> Presentation:
    with reading(settings.database) as store:
        record = load_record(store, find_test(store, reference, settings.frames))
        if not isinstance(record, Record):
            return present_sheet(record, evaluation_of(store, record))
        observations = Observations.load(store, record)
    return present_consolidation(settings, observations)


def present_sheet(record: SheetRecord, evaluation: Evaluation) -> Presentation:
    found = record.summary() | _stated(record) | evaluation.json()
    found["warnings"] = [*record_warnings(record), *found["warnings"]]
    found["boxes"] = [
        {"row": row, "key": key, "versions": [written.json() for written in versions]}
        for (row, key), versions in record.boxes.items()
    ]
    sections = [*_stated_block(record), *sheet_sections(evaluation, record)]
    return Presentation(_title(record), found, sections, lambda: list(evaluation.findings.figures))


def present_consolidation(settings: Settings, observations: Observations) -> Presentation:
    from daq.methods.consolidation.figures.all_figures import all_figures
    from daq.methods.consolidation.report.sections import result_json, sections

    record, units = observations.record, settings.lab.units
    result = analyse(observations, settings.lab.cv_method)
    stored = from_record(observations, result)
    found = record.summary() | _stated(record) | result_json(result)
    for increment in found["increments"]:
        if increment["increment"] in stored.planned_kpa:
            increment["planned_kpa"] = stored.planned_kpa[increment["increment"]]
    return Presentation(
        _title(record),
        found,
        [heading(observations), *sections(result, units, stored)],
        lambda: all_figures(result, units),
    )


def _stated(record: Record | SheetRecord) -> dict[str, Any]:
    stated = stated_testing(record)
    return {"tested_on": stated.on.isoformat() if stated.on else None, "tested_by": stated.by}


def _stated_block(record: SheetRecord) -> list[Block]:
    words = zip(("Date", "Tested by"), _stated(record).values(), strict=True)
    fields = tuple(Field(label, text(value)) for label, value in words if value)
    return [Block("Testing", fields)] if fields else []


def _title(record: Record | SheetRecord) -> str:
    return f"{record.name}, sample {record.test.sample}"


def present_sample(settings: Settings, code: str) -> Presentation:
    with reading(settings.database) as store:
        find_sample(store, code)
        details, results = sample_details(store, code), SampleResults.load(store, code)
        tests = [load_record(store, test).summary() for test in store.tests(sample=code)]
    return Presentation(
        f"Sample {code}",
        sample_json(details, results) | {"tests": tests},
        sample_sections(details, results),
        lambda: list(results.classification.findings.figures),
    )
