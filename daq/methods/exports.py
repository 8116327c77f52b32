"""What a kind of test gives to workbooks, CSV tables and AGS4 files.

With the plain `Exports()`, a test is exported from its `Presentation`. Its sections and figures
become its worksheet. Its key results go into the workbook's summary, into results.csv, and into a
user-defined AGS4 group. To give more, extend `ExportedTest`, and return that from `load_test`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial
from typing import Any, Protocol

from analysis.errors import DataError
from daq.common.errors import UserError
from daq.methods.presentation import Presentation
from daq.methods.record import AnyRecord
from daq.methods.testing import Testing, stated_testing
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.rows import TestRow
from daq.view import ags
from daq.view.table import ABSENT, Cell, Field, Section
from daq.view.units import Units

NO_RESULT_YET = "it has no result yet."

CsvCells = Mapping[str, object]  # by column; a key that the table lacks is ignored
CsvLine = tuple[str, CsvCells]  # with the name of its table
WorkbookCell = Cell | str | float | datetime | None
ColumnWidths = Mapping[str, int]  # in characters, by heading


class ExportableKind(Protocol):
    """As much of a `Kind` as its exports use."""

    name: str
    title: str

    def method(self, lab: LabTable, record: Any) -> str: ...

    def load(self, store: Reader, test: TestRow) -> AnyRecord: ...

    def present(self, lab: LabTable, store: Reader, record: Any) -> Presentation: ...

    def readings(self, store: Reader, record: Any, stage: int | None) -> Sequence[CsvCells]: ...


@dataclass(frozen=True)
class SummaryLine:
    """A result on a workbook's first worksheet."""

    field: Field
    doubt: str = ""


@dataclass(frozen=True)
class ListedLine:
    """A line for one of the worksheets that `Exports.listings` names."""

    listing: str
    cells: Sequence[WorkbookCell]
    warning: bool = False


class ExportedTest:
    """One test, as the exports see it. It does not read the database."""

    condition = ""  # of the soil, such as "heavy compaction"
    method = ""  # for the AGS4 group that is made from its key results
    left_out: str | None = None  # why its sample's summary gives another test's results

    def __init__(
        self,
        kind: ExportableKind,
        record: AnyRecord,
        present: Callable[[], Presentation],
        readings: Sequence[CsvCells] = (),
    ) -> None:
        self.kind, self.test, self.state = kind, record.test, record.state
        self.testing = stated_testing(record)
        self._present, self._readings = present, readings

    @cached_property
    def shown(self) -> Presentation:
        return self._present()

    @property
    def error(self) -> str | None:
        """Why it cannot be calculated."""
        return self.shown.error

    @property
    def is_complete(self) -> bool:
        return self.state != "running"

    @property
    def status(self) -> str:
        if self.state == "abandoned":
            return "abandoned"
        if self.error:
            return "not calculated"
        return "complete" if self.is_complete else "unfinished"

    @property
    def stands(self) -> bool:
        """Whether its sample's summary gives its results."""
        return self.status == "complete"

    @property
    def warnings(self) -> list[str]:
        """Whatever a reader must know before using its numbers."""
        warnings = list(self.shown.json.get("warnings", ()))
        return [self.error, *warnings] if self.error else warnings

    def key_results(self, units: Units) -> Mapping[str, Field]:
        """The results that were found for the test as a whole, by their keys in JSON."""
        results = self.shown.key_results
        return {key: field for key, field in results.items() if field.cell.text != ABSENT}

    def remarks_on(self, key: str) -> list[str]:
        """What qualifies one of the key results, such as "in doubt"."""
        return []

    def summary_lines(self, units: Units) -> Iterator[SummaryLine]:
        for key, field in self.key_results(units).items():
            remarks = " and ".join(self.remarks_on(key))
            yield SummaryLine(field, f"This result is {remarks}." if remarks else "")

    def listed_lines(self, sample: str, units: Units) -> Iterable[ListedLine]:
        """`sample` is what this workbook calls the test's sample."""
        return ()

    def csv_value(self, key: str, field: Field) -> object:
        """One of the key results, for the column `value`."""
        cell = field.cell
        return cell.text if cell.value is None else self.shown.json.get(key, cell.value)

    def csv_lines(self) -> Iterable[CsvLine]:
        """Its lines in its kind's own tables, and any further ones in "results"."""
        return [(self.kind.name, reading) for reading in self._readings]

    @property
    def why_not_in_ags(self) -> str | None:
        """The end of the sentence "T3 is left out: ...". An abandoned test is never asked."""
        return self.error or (None if self.key_results("si") else NO_RESULT_YET)

    def ags_rows(self, laboratory: str) -> ags.Rows:
        """The keys of the sample are added to each row."""
        results = self.shown.key_results
        headings = [ags.Heading(key, "XN", each.unit, each.label) for key, each in results.items()]
        group, keys = ags.group_of_results(self.kind.name, self.kind.title, headings)
        found = self.key_results("si")
        cells = {
            "SPEC_REF": self.test.name,
            **{heading: found[key].cell.text for heading, key in keys.items() if key in found},
            f"{group.name}_REM": ags.sentences(f"Warning: {each}" for each in self.warnings),
            f"{group.name}_METH": self.method,
            f"{group.name}_LAB": laboratory,
            "TEST_STAT": "Complete" if self.is_complete else "Incomplete",
            **testing_cells(group, self.testing),
        }
        yield group, cells


class SamplePart:
    """What one `Exports` gives for one sample."""

    is_uncertain = False  # whether the sample's line in a workbook is marked as a warning

    def __init__(self, tests: Sequence[ExportedTest]) -> None:
        self.tests = tests

    def csv_cells(self) -> CsvCells:
        """For `Exports.sample_csv_columns`."""
        return {}

    def workbook_cells(self) -> Sequence[WorkbookCell]:
        """For `Exports.sample_workbook_columns`, in their order."""
        return ()

    def ags_rows(self, tests: Sequence[TestRow], laboratory: str, whole_sample: bool) -> ags.Rows:
        """Of those of its tests that are in `tests`."""
        for each in self.tests:
            if each.test in tests:
                yield from each.ags_rows(laboratory)


@dataclass(frozen=True, eq=False)
class Exports:
    """How a kind of test is exported. Kinds that are calculated together share one of these."""

    reading_keys: tuple[str, ...] = ()  # of `Kind.readings`, which then have a CSV table
    most_in_workbook: int | None = None  # for a kind whose charts need much memory

    def load_sample(
        self,
        lab: LabTable,
        store: Reader,
        code: str,
        tests: Sequence[tuple[ExportableKind, TestRow]],
    ) -> SamplePart:
        """It is called for every sample, even one that has none of these tests."""
        return SamplePart([self.load_test(lab, store, kind, test) for kind, test in tests])

    def load_test(
        self, lab: LabTable, store: Reader, kind: ExportableKind, test: TestRow
    ) -> ExportedTest:
        record = kind.load(store, test)
        shown = presented_or_explained(record, partial(kind.present, lab, store, record))
        readings = kind.readings(store, record, None) if self.reading_keys else ()
        exported = ExportedTest(kind, record, lambda: shown, readings)
        exported.method = kind.method(lab, record)
        return exported

    def csv_tables(self, kind: ExportableKind) -> Mapping[str, Sequence[str]]:
        """The columns of each of the kind's own tables, after those that name the test.

        The first table is the one that is written when one test is exported to one file.
        """
        return {kind.name: (*self.reading_keys, "test_warnings")} if self.reading_keys else {}

    def listings(self, units: Units) -> Mapping[str, ColumnWidths]:
        """Worksheets that list all of these tests together, by their names."""
        return {}

    def sample_csv_columns(self) -> Sequence[str]:
        return ()

    def sample_workbook_columns(self) -> Sequence[tuple[str, int]]:
        """Each heading, with its width in characters."""
        return ()


def presented_or_explained(
    record: AnyRecord,
    present: Callable[[], Presentation],
    sections: Callable[[], list[Section]] = list,
) -> Presentation:
    """A test that cannot be calculated is still exported, with its error and these sections."""
    try:
        return present()
    except (UserError, DataError) as error:
        return Presentation.of_test(record, {"error": reason_of(record, error)}, sections())


def reason_of(record: AnyRecord, error: Exception) -> str:
    """An error as a page words it, without the name of the test before it."""
    words = error.message.worded_for("page") if isinstance(error, UserError) else str(error)
    return words.removeprefix(f"{record.name}: ")


def with_unit(heading: str, unit: str) -> str:
    """A heading in a workbook."""
    return f"{heading} ({unit})" if unit else heading


def testing_cells(group: ags.Group, testing: Testing) -> ags.Cells:
    """The date and the tester, for a group with one row for each test."""
    stated = testing.json()
    return {f"{group.name}_DATE": stated["tested_on"], f"{group.name}_OPER": stated["tested_by"]}
