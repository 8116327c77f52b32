"""Projects, samples and sheets as their pages show them. These run in the calculator's process."""

import math
import re
from dataclasses import asdict
from typing import Any

from daq.common.errors import NotFoundError
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Entry
from daq.methods.bench.report.precedence import sheet_json
from daq.methods.bench.report.properties import (
    Property,
    cell_of,
    class_remarks,
    own_property,
    properties,
    properties_table,
)
from daq.methods.bench.report.sample import all_warnings, sample_details, sample_json
from daq.methods.bench.report.sections import cell, record_warnings, results_block
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import HEAD, SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.queries.history import history
from daq.queries.lookup import find_project, find_sample, find_test, load_record
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.rows import Registration

_KEY_PROPERTIES = {
    "natural_water_pct": "Water content",
    "fines_pct": "Fines",
    "liquid_limit_pct": "Liquid limit",
    "plastic_limit_pct": "Plastic limit",
    "plasticity_index": "Plasticity index",
    "specific_gravity": "Specific gravity",
    "free_swell_pct": "Free swell",
}
_DECLARED = ("key", "label", "unit", "kind", "choices", "instrument", "filled", "help")


def search(settings: Settings, kind: str, text: str, limit: int) -> dict[str, Any]:
    """Last changed first, but a code that is typed in full is never crowded out."""
    with reading(settings.database) as store:
        exact = store.registered(kind, text)
        found = [*filter(None, [exact]), *store.register(kind, text, limit)]
    listed = {each.code: {kind: each.code, **each.data} for each in found}
    return {f"{kind}s": list(listed.values())[:limit]}


def project(settings: Settings, code: str, offset: int, limit: int) -> dict[str, Any]:
    with reading(settings.database) as store:
        details = find_project(store, code).data
        own = store.samples_of(code)
        own.sort(key=_place_in_ground)
        samples = [_sample_line(store, each) for each in own[offset : offset + limit]]
    return {"project": code, **details, "sample_count": len(own), "samples": samples}


def _place_in_ground(sample: Registration) -> tuple[bool, str, float, str]:
    """BH2 comes before BH10, and samples from nowhere come last."""
    location = sample.data.get("location", "")
    padded = re.sub("[0-9]+", lambda digits: digits[0].zfill(12), location)
    return not location, padded, sample.data.get("depth_m", math.inf), sample.code


def _sample_line(store: Reader, sample: Registration) -> dict[str, Any]:
    results = SampleResults.load(store, sample.code)
    found = properties(results)
    in_columns = [own_property(found, key) for key in _KEY_PROPERTIES]
    # Whatever has a condition is named in full, since one column cannot hold them all.
    labelled = (p for p in found if p.is_main and p.condition.label and p not in in_columns)
    return {
        "sample": sample.code,
        **sample.data,
        "symbol": results.classification.reported["symbol"],
        "symbol_remarks": class_remarks(results),
        "key_properties": [
            _key_property(key, each, results.classification)
            for key, each in zip(_KEY_PROPERTIES, in_columns, strict=True)
        ],
        "other_results": [each.json() for each in labelled],
        "warnings": all_warnings(results),
    }


def _key_property(key: str, found: Property | None, classification: Evaluation) -> dict[str, Any]:
    line: dict[str, Any] = {"label": _KEY_PROPERTIES[key], "unit": "", "text": None}
    line |= {"condition": "", "remarks": []}
    if found:
        unit = next(entry.unit for entry in found.record.sheet.results if entry.key == key)
        about = {"condition": found.condition.label, "remarks": found.remarks}
        return line | about | {"unit": unit, "text": cell_of(found, key).text}
    for entry, value in classification.results:  # the index of limits that were typed there
        if entry.key == key and value is not None:
            return line | {"unit": entry.unit, "text": cell(entry, value).text}
    return line


def sample(settings: Settings, code: str) -> dict[str, Any]:
    with reading(settings.database) as store:
        find_sample(store, code)
        details, results = sample_details(store, code), SampleResults.load(store, code)
        tests = [load_record(store, test).summary() for test in store.tests(sample=code)]
    findings = results.classification.findings
    return sample_json(details, results) | {
        "tests": tests,
        "properties_table": asdict(properties_table(results)),
        "sections": [asdict(section) for section in findings.sections],
        "figures": [asdict(figure) for figure in findings.figures],
    }


def sheet(settings: Settings, reference: str) -> dict[str, Any]:
    with reading(settings.database) as store:
        record = _sheet_record(settings, store, reference)
        results = SampleResults.load(store, record.test.sample)
    record = next(each for each in results.records if each.test.id == record.test.id)
    evaluation, declared = results.evaluations[record.test.id], record.sheet
    findings = evaluation.findings
    return record.summary() | {
        "title": declared.title,
        "standard": declared.standard,
        "row_name": declared.row_name,
        "rows_go_down": bool(declared.first_rows),
        "head": _entries(evaluation, declared.head),
        "columns": _entries(evaluation, declared.columns),
        "boxes": [
            _box(record, evaluation, row, entry)
            for row in sorted({HEAD, *(row for row, _ in record.boxes)})
            for entry in (declared.columns if row else declared.head)
        ],
        "results": [asdict(field) for field in results_block(evaluation).fields],
        "precedence": sheet_json(results, record),
        "error": evaluation.error,
        "missing": findings.missing,
        "warnings": [*record_warnings(record), *findings.warnings],
        "notes": findings.notes,
        "sections": [asdict(section) for section in findings.sections],
        "figures": [asdict(figure) for figure in findings.figures],
        "history": [asdict(entry) for entry in history(record)],
    }


def _sheet_record(settings: Settings, store: Reader, reference: str) -> SheetRecord:
    test = find_test(store, reference, settings.frames)
    if test.kind not in BENCH_SHEETS:
        raise NotFoundError(f"{test.name} is a {test.kind} test, not a sheet.")
    return SheetRecord.load(store, test)


def _entries(evaluation: Evaluation, entries: tuple[Entry, ...]) -> list[dict[str, Any]]:
    applying = evaluation.applying(entries)
    return [
        {name: getattr(entry, name) for name in _DECLARED} | {"applies": entry in applying}
        for entry in entries
    ]


def _box(record: SheetRecord, evaluation: Evaluation, row: int, entry: Entry) -> dict[str, Any]:
    """`text` was entered. `implied` is what counts instead: computed, a default, or borrowed."""
    key, entered = entry.key, record.value(row, entry.key)
    values = evaluation.row(row) if row in evaluation.filled.rows else {}
    implied = (values if row else evaluation.head).get(key) if entered is None else None
    standing = record.standing(row, key)
    return {
        "row": row,
        "key": key,
        "text": "" if entered is None else cell(entry, entered, observed=True).text,
        "implied": "" if implied is None else cell(entry, implied).text,
        "taken_from": evaluation.taken_from.get(key) if row == HEAD else None,
        "source": standing[-1].event.data["source"] if standing and entered is not None else None,
        "versions": [written.json() for written in record.boxes.get((row, key), ())],
    }
