"""Tidy CSV tables: fixed columns, named as in JSON, with one observation to a line."""

import csv
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from daq.methods.bench.catalogue import BENCH_SHEETS, SHEETS
from daq.methods.bench.report.properties import remarks_on
from daq.methods.consolidation.record.record import KIND
from daq.output.export.gathering import Calculated, Gathered
from daq.view.table import without_controls

_Line = tuple[str, dict[str, Any]]  # the table, and its cells by column

_ENCODING = "utf-8-sig"  # without the byte-order mark, Excel on Windows garbles Devanagari
_METHODS = ("root_time", "log_time", "curve_fit")
_KEY = "test sample test_status"
_ABOUT = "condition stands tested_on tested_by"
_PROPERTIES = [e.key for sheet in BENCH_SHEETS.values() for e in sheet.results if e.shared]
_OF_INCREMENT = {"void_ratio": "", "mv_per_kpa": "1/kPa", "cv_m2_per_year": "m²/year"}
_HEADINGS = {
    "samples": "sample project location location_type depth_m sample_type description sampled "
    f"received {' '.join(_PROPERTIES)} warnings compaction undisturbed_shrinkage_limit_pct "
    "other_results property_remarks",
    "tests": f"{_KEY} kind frame opened_utc warnings notes {_ABOUT}",
    "results": f"{_KEY} kind increment stress_kpa quantity value unrounded unit quality warnings "
    f"{_ABOUT} remarks planned_kpa",
    "increments": f"{_KEY} increment stress_kpa seating finished unloading duration_min "
    "final_dial_mm deflection_mm compression_mm height_mm height_avg_mm strain_pct void_ratio "
    "av_per_kpa mv_per_kpa method t50_min t90_min cv_m2_per_year quality k_m_per_s c_alpha "
    "c_alpha_strain "
    + " ".join(f"{method}_cv_m2_per_year {method}_quality" for method in _METHODS)
    + " warnings test_warnings planned_kpa",
    "readings": f"{_KEY} stage stress_kpa planned_min elapsed_min dial_mm status reason flags utc "
    "shown_mm source who",
} | {
    kind: " ".join([_KEY, *["row"] * bool(sheet.columns)])
    + "".join(f" {entry.key}" for entry in (*sheet.columns, *sheet.head))
    + " test_warnings"
    for kind, sheet in SHEETS.items()
}
TABLES = {name: headings.split() for name, headings in _HEADINGS.items()}


def write_tables(samples: Iterable[Gathered], folder: Path, always: Iterable[str]) -> list[Path]:
    """Write each table that has a line, and those named in `always`."""
    writers: dict[str, Any] = {}
    with ExitStack() as files:

        def writer(name: str) -> Any:
            if name not in writers:
                file = (folder / f"{name}.csv").open("w", encoding=_ENCODING, newline="")
                writers[name] = csv.writer(files.enter_context(file))
                writers[name].writerow(TABLES[name])
            return writers[name]

        for name in always:
            writer(name)
        for gathered in samples:
            for name, cells in _lines(gathered):
                writer(name).writerow([csv_text(cells.get(key)) for key in TABLES[name]])
    return [folder / f"{name}.csv" for name in writers]


def is_exported(path: Path) -> bool:
    """Whether an earlier export wrote this file."""
    start = ",".join(TABLES[path.stem][:3]).encode(_ENCODING)
    with path.open("rb") as file:
        return file.read(len(start)) == start


def csv_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return str(value)
    words = without_controls(value if isinstance(value, str) else " | ".join(value))
    # A spreadsheet would run these as formulas.
    return f"'{words}" if words.lstrip().startswith(("=", "+", "-", "@")) else words


def _lines(gathered: Gathered) -> Iterator[_Line]:
    yield "samples", gathered.sample["properties"] | gathered.sample | gathered.beside_properties
    for each in gathered.tests:
        key: dict[str, Any] = {
            "test": each.test.name,
            "sample": each.test.sample,
            "test_status": each.status,
        }
        key |= _about(each)
        yield "tests", each.shown.json | key | {"warnings": each.warnings}
        for name, cells in (*_results(each), *_sheet(each), *_consolidation(each)):
            yield name, cells | key | {"test_warnings": each.warnings}


def _about(each: Calculated) -> dict[str, Any]:
    return {
        "condition": each.condition,
        "stands": each.stands,
        "tested_on": each.testing.on and each.testing.on.isoformat(),
        "tested_by": each.testing.by,
    }


def _results(each: Calculated) -> Iterator[_Line]:
    about = {"kind": each.test.kind, "warnings": each.warnings}
    for key, field in each.headline("si").items():
        cell = field.cell
        value = cell.text if cell.value is None else each.shown.json[key]
        found = {"quantity": key, "value": value, "unrounded": cell.value, "unit": field.unit}
        remarks = remarks_on(each.evaluation, key) if each.evaluation else None
        yield "results", about | found | {"remarks": remarks}


def _sheet(each: Calculated) -> Iterator[_Line]:
    if each.evaluation:
        for row in each.shown.json["rows"] or [{}]:
            yield each.test.kind, each.shown.json["head"] | row


def _consolidation(each: Calculated) -> Iterator[_Line]:
    if not (observations := each.observations):
        return
    gravity = {"specific_gravity": observations.gravity.value} if observations.gravity else {}
    yield KIND, observations.record.specimen | gravity
    planned_kpa = {stage.number: stage.planned_kpa for stage in observations.record.stages}
    for increment in each.shown.json["increments"]:
        row = increment | {"warnings": _increment_warnings(increment)}
        row["planned_kpa"] = planned_kpa.get(increment["increment"])
        for method in _METHODS:
            row |= {f"{method}_{key}": value for key, value in (row[method] or {}).items()}
        yield "increments", row
        about = {"kind": KIND, "warnings": list(dict.fromkeys(row["warnings"] + each.warnings))}
        for key, unit in _OF_INCREMENT.items():
            if row[key] is not None:
                found = {"quantity": key, "value": row[key], "unrounded": row[key], "unit": unit}
                quality = row["quality"] if key == "cv_m2_per_year" else None
                yield "results", row | about | found | {"quality": quality}
    for reading in observations.readings:
        yield "readings", reading.json()


def _increment_warnings(increment: dict[str, Any]) -> list[str]:
    reasons = (increment.get(increment["method"]) or {}).get("reasons", ())
    unfinished = [] if increment["finished"] else ["Unfinished."]
    said = (*unfinished, *increment["remarks"], *reasons)
    return list(dict.fromkeys((*said, *increment["warnings"])))
