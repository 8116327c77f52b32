"""What sheets give to the exports: each sheet's own lines, and the properties of its sample."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Entry, Sheet
from daq.methods.bench.report.ags import sheet_rows
from daq.methods.bench.report.precedence import second_method, why_left_out
from daq.methods.bench.report.presentation import present_sheet
from daq.methods.bench.report.properties import (
    cell_of,
    class_remarks,
    other_results,
    own_property,
    properties,
    qualifications,
    remarks_on,
)
from daq.methods.bench.report.sample import all_warnings
from daq.methods.bench.report.sections import head_cell, result_fields
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.bench.sheets.shared_results import SharedResult
from daq.methods.exports import (
    NO_RESULT_YET,
    CsvCells,
    CsvLine,
    ExportableKind,
    ExportedTest,
    Exports,
    SamplePart,
    WorkbookCell,
    with_unit,
)
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.rows import TestRow
from daq.view import ags
from daq.view.table import Field, places
from daq.view.units import Units

# People's formulas refer to these columns of a workbook, so they keep their places. Others follow.
_FIXED_ORDER = (
    *("natural_water_pct", "specific_gravity", "gravel_pct", "sand_pct", "fines_pct"),
    *("liquid_limit_pct", "plastic_limit_pct", "plasticity_index", "shrinkage_limit_pct"),
    *("free_swell_pct", "mdd_g_cm3", "omc_pct"),
)


class _ExportedSheet(ExportedTest):
    def __init__(
        self, lab: LabTable, kind: ExportableKind, record: SheetRecord, results: SampleResults
    ) -> None:
        self._evaluation = results.evaluation_of(record)
        present = partial(
            present_sheet, record, self._evaluation, lab, with_typical=lab.typical_properties
        )
        super().__init__(kind, record, present)
        self._second_method = second_method(results, record)
        self.condition = self._evaluation.condition.label
        self.left_out = why_left_out(results, record)

    @property
    def error(self) -> str | None:
        return self._evaluation.error

    @property
    def is_complete(self) -> bool:
        return self._evaluation.is_complete

    @property
    def stands(self) -> bool:
        return self.left_out is None

    @property
    def warnings(self) -> list[str]:
        warnings = super().warnings
        warnings += [f"Still needed: {words}" for words in self._evaluation.findings.missing]
        if second := self._second_method:
            return warnings if second.agrees else [second.text, *warnings]
        if self.left_out and self._evaluation.has_result and self.state == "open":
            warnings.insert(0, f"This test does not stand for its sample: {self.left_out}.")
        return warnings

    def key_results(self, units: Units) -> Mapping[str, Field]:
        return result_fields(self._evaluation)

    def remarks_on(self, key: str) -> list[str]:
        return remarks_on(self._evaluation, key)

    def csv_value(self, key: str, field: Field) -> object:
        return field.cell

    def csv_lines(self) -> Iterator[CsvLine]:
        sheet = self._evaluation
        taken = {
            e.key: head_cell(sheet, e)
            for e in sheet.sheet.head
            if e.key in sheet.filled.taken_places
        }
        for row in self.shown.json["rows"] or [{}]:
            yield self.kind.name, self.shown.json["head"] | taken | row

    @property
    def why_not_in_ags(self) -> str | None:
        return None if self._evaluation.has_result else self.error or NO_RESULT_YET


class _SampleOfSheets(SamplePart):
    def __init__(
        self, lab: LabTable, tests: Sequence[ExportedTest], results: SampleResults
    ) -> None:
        super().__init__(tests)
        self._lab = lab
        self._results, self._properties = results, properties(results)
        self._symbol = results.classification.reported["symbol"]
        self.is_uncertain = any(remarks_on(each.evaluation, each.key) for each in self._properties)

    def csv_cells(self) -> CsvCells:
        return {
            **{key: _as_reported(shared) for key, shared in self._results.shared.items()},
            "symbol": self._symbol,
            "warnings": all_warnings(self._results),
            **{sheet.condition_column.lower(): self._condition(sheet) for sheet in _conditioned()},
            "other_results": self._other_results,
            "property_remarks": self._remarks,
        }

    def workbook_cells(self) -> list[WorkbookCell]:
        return [
            self._symbol,
            *(cell_of(own_property(self._properties, key), key) for key in _summary_entries()),
            *map(self._condition, _conditioned()),
            "\n".join(self._other_results),
            "\n".join(self._remarks),
            "\n".join(all_warnings(self._results)),
        ]

    def ags_rows(self, tests: Sequence[TestRow], laboratory: str, whole_sample: bool) -> ags.Rows:
        by_id = {record.test.id: record for record in self._results.records}
        records = [by_id[test.id] for test in tests if test.id in by_id]
        return sheet_rows(self._lab, self._results, records, with_class=whole_sample)

    def _condition(self, sheet: Sheet) -> str | None:
        """Of the soil whose results the line gives for this kind of sheet."""
        own = (p for p in self._properties if p.is_own and p.record.test.kind == sheet.kind)
        return next((each.condition.label for each in own), None)

    @property
    def _other_results(self) -> list[str]:
        return [each.sentence for each in other_results(self._properties)]

    @property
    def _remarks(self) -> list[str]:
        remarks = qualifications(self._properties)
        on_class = class_remarks(self._results)
        if on_class:
            remarks.append(f"Class: {self._symbol} ({', '.join(on_class)})")
        return remarks


class _SheetExports(Exports):
    def load_sample(
        self,
        lab: LabTable,
        store: Reader,
        code: str,
        tests: Sequence[tuple[ExportableKind, TestRow]],
    ) -> SamplePart:
        results = SampleResults.load(store, code)
        records = {record.test.id: record for record in results.records}
        sheets = [_ExportedSheet(lab, kind, records[test.id], results) for kind, test in tests]
        return _SampleOfSheets(lab, sheets, results)

    def csv_tables(self, kind: ExportableKind) -> Mapping[str, Sequence[str]]:
        return {kind.name: csv_columns(BENCH_SHEETS[kind.name])}

    def sample_csv_columns(self) -> list[str]:
        sheets = BENCH_SHEETS.values()
        return [
            *(entry.key for sheet in sheets for entry in sheet.results if entry.shared),
            "warnings",
            *(sheet.condition_column.lower() for sheet in _conditioned()),
            *(key for sheet in sheets for key in sheet.prefixed_columns),
            "other_results",
            "property_remarks",
        ]

    def sample_workbook_columns(self) -> list[tuple[str, int]]:
        return [
            ("Class", 10),
            *((with_unit(entry.label, entry.unit), 14) for entry in _summary_entries().values()),
            *((sheet.condition_column, 18) for sheet in _conditioned()),
            ("Other results", 60),
            ("Remarks", 60),
            ("Warnings", 80),
        ]


SHEET_EXPORTS = _SheetExports()


def csv_columns(sheet: Sheet) -> list[str]:
    """Of the table that has a line for each row of such a sheet, with its head repeated."""
    keys = [entry.key for entry in (*sheet.columns, *sheet.head)]
    return ["row", *keys, "test_warnings"] if sheet.columns else [*keys, "test_warnings"]


def _as_reported(shared: SharedResult) -> object:
    return shared.value if shared.places is None else places(shared.value, shared.places)


def _summary_entries() -> dict[str, Entry]:
    found = {e.key: e for sheet in BENCH_SHEETS.values() for e, _ in sheet.summary_columns}
    return {key: found[key] for key in (*_FIXED_ORDER, *found)}


def _conditioned() -> list[Sheet]:
    """The sheets whose condition has a column."""
    return [sheet for sheet in BENCH_SHEETS.values() if sheet.condition_column]
