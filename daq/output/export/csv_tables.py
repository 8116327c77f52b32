"""Tidy CSV tables: fixed columns, named as in JSON, with one observation to a line."""

import csv
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

from daq.methods.catalogue import all_kinds, kind_of
from daq.methods.exports import CsvLine, ExportedTest
from daq.output.export.gathering import ExportedSample, all_exports
from daq.store.rows import TestRow
from daq.view.table import Cell, without_controls

_ENCODING = "utf-8-sig"  # without the byte-order mark, Excel on Windows garbles Devanagari
_OF_SAMPLE = (
    "sample project location location_type depth_m sample_type description sampled received"
)
_KEY = "test sample test_status"
_ABOUT = "condition stands tested_on tested_by"
_TESTS = f"{_KEY} kind frame opened_utc warnings notes {_ABOUT}"
_RESULTS = (
    f"{_KEY} kind increment stress_kpa quantity value unrounded unit quality warnings {_ABOUT} "
    "remarks planned_kpa"
)


def table_columns() -> dict[str, list[str]]:
    """Of every table that an export can have, by the table's name."""
    of_sample = _OF_SAMPLE.split()
    for exports in all_exports():
        of_sample += exports.sample_csv_columns()
    of_sample += ["name", "depth_to_m"]
    tables = {"samples": of_sample, "tests": _TESTS.split(), "results": _RESULTS.split()}
    for kind in all_kinds():
        for name, columns in kind.exports.csv_tables(kind).items():
            tables[name] = [*_KEY.split(), *columns]
    return {name: list(dict.fromkeys(columns)) for name, columns in tables.items()}


def main_table(test: TestRow) -> str:
    """The name of the table that is written when this test is exported to one file."""
    kind = kind_of(test)
    return next(iter(kind.exports.csv_tables(kind)), "results")


def write_tables(
    samples: Iterable[ExportedSample], folder: Path, always: Iterable[str]
) -> list[Path]:
    """Write each table that has a line, and those named in `always`."""
    tables = table_columns()
    writers: dict[str, csv.DictWriter[str]] = {}
    with ExitStack() as files:

        def writer(name: str) -> "csv.DictWriter[str]":
            if name not in writers:
                file = (folder / f"{name}.csv").open("w", encoding=_ENCODING, newline="")
                writers[name] = csv.DictWriter(files.enter_context(file), tables[name])
                writers[name].writeheader()
            return writers[name]

        for name in always:
            writer(name)
        for sample in samples:
            for name, cells in _lines(sample):
                writer(name).writerow({key: csv_text(cells.get(key)) for key in tables[name]})
    return [folder / f"{name}.csv" for name in writers]


def is_exported(path: Path) -> bool:
    """Whether an earlier export wrote this file."""
    start = ",".join(table_columns()[path.stem][:3]).encode(_ENCODING)
    with path.open("rb") as file:
        return file.read(len(start)) == start


def csv_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Cell):  # so that 2.70 keeps its places
        return csv_text(value.text) if value.value is None else value.text
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return str(value)
    words = " | ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    words = without_controls(words)
    # A spreadsheet would run these as formulas.
    return f"'{words}" if words.lstrip().startswith(("=", "+", "-", "@")) else words


def _lines(sample: ExportedSample) -> Iterator[CsvLine]:
    of_parts = {key: cell for part in sample.parts for key, cell in part.csv_cells().items()}
    names = {"sample": sample.code, "name": sample.name}
    yield "samples", {**of_parts, **sample.details.model_dump(), **names}
    for each in sample.tests:
        about = {
            "test": each.test.name,
            "sample": each.test.sample,
            "test_status": each.status,
            "kind": each.test.kind,
            "condition": each.condition,
            "stands": each.stands,
            **each.testing.json(),
            "test_warnings": each.warnings,
        }
        yield "tests", {**each.shown.json, **about, "warnings": each.warnings}
        key = {column: about[column] for column in _KEY.split()}
        for name, cells in (*_key_results(each), *each.csv_lines()):
            # In a kind's own table, a column such as "condition" may be one of the kind's boxes.
            yield name, {**about, **cells, **key}


def _key_results(each: ExportedTest) -> Iterator[CsvLine]:
    for key, field in each.key_results("si").items():
        cell = field.cell
        cells = {
            "quantity": key,
            "value": each.csv_value(key, field),
            "unrounded": cell.value,
            "unit": field.unit,
            "warnings": each.warnings,
            "remarks": each.remarks_on(key),
        }
        yield "results", cells
