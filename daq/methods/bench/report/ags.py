"""Bench sheets as rows of AGS groups. Each figure is the one that the report prints."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from daq.methods.bench.declaration import AgsLayout, Entry, Sheet
from daq.methods.bench.report.document import method_of
from daq.methods.bench.report.precedence import second_method, why_left_out
from daq.methods.bench.report.sections import record_warnings
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.precedence import choice_of
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.exports import testing_cells
from daq.methods.testing import Testing, stated_testing
from daq.settings.tables import LabTable
from daq.view import ags


@dataclass(frozen=True)
class _Test:
    """A sheet that is being exported, or a class that has no sheet."""

    name: str
    evaluation: Evaluation
    status: str  # for TEST_STAT
    is_own: bool = True  # whether it gives the soil's own results
    about_record: tuple[str, ...] = ()  # its place among the sample's tests, and its warnings
    testing: Testing = field(default_factory=Testing)

    @classmethod
    def of(cls, record: SheetRecord, results: SampleResults) -> "_Test":
        evaluation, other = results.evaluation_of(record), results.instead_of(record)
        choice, status = choice_of(record), _status(evaluation)
        remarks = []
        if other and (evaluation.is_complete or other.test.id > record.test.id):
            status = "Superseded"
            remarks.append(f"Superseded by {other.name}")
            if second := second_method(results, record):
                remarks.append(second.text if second.agrees else f"Warning: {second.text}")
        elif other:
            remarks.append(f"Not used: {why_left_out(results, record)}")
        elif choice:
            remarks.append(f"Chosen by {choice.who}: {choice.why}")
        remarks += [f"Warning: {each}" for each in record_warnings(record)]
        testing = stated_testing(record)
        return cls(record.name, evaluation, status, results.is_own(record), tuple(remarks), testing)

    @property
    def sheet(self) -> Sheet:
        return self.evaluation.sheet

    @property
    def layout(self) -> AgsLayout:
        return self.sheet.ags or _layout_of_results(self.sheet)

    def cells(self) -> dict[str, str]:
        """Those that its declaration fills."""
        layout = self.layout
        found = {entry.key: _text(entry, value) for entry, value in self.evaluation.results}
        others = layout.other_cells(self.evaluation) if layout.other_cells else {}
        results = ((heading, found.get(key)) for heading, key in layout.results.items())
        return {heading: cell for heading, cell in (*others.items(), *results) if cell}

    def remarks(self) -> Iterator[str]:
        findings, condition = self.evaluation.findings, self.evaluation.condition
        if condition.label:
            yield f"Condition: {condition.label}"
        yield from self.about_record
        yield from (f"Warning: {each}" for each in findings.warnings)
        if findings.missing:
            yield f"Still to come: {'; '.join(findings.missing)}"
        yield self.evaluation.head.get("remarks", "")


def sheet_rows(
    lab: LabTable, results: SampleResults, records: Sequence[SheetRecord], with_class: bool
) -> ags.Rows:
    """Of some of a sample's sheets, oldest first. `with_class` adds a class that has no sheet."""
    tests = [_Test.of(record, results) for record in records]
    found = results.classification
    if with_class and found.reported["symbol"] and all(t.sheet is not found.sheet for t in tests):
        name = found.standard.partition(":")[0]  # it is a key of the row, so it has no year
        tests.append(_Test(name, found, _status(found)))
    for sharing in _by_row(tests):
        first = sharing[0]
        yield first.layout.group, _general_row(sharing, lab)
        for test in sharing:
            if test.layout.child_rows:
                for group, cells in test.layout.child_rows(test.evaluation):
                    yield group, {"SPEC_REF": first.name, **cells}


def _by_row(tests: Sequence[_Test]) -> list[list[_Test]]:
    """Each test alone, unless its declaration puts it into another's row."""
    own = {test.sheet.kind: test for test in tests if test.is_own}
    rows = {test.name: [test] for test in tests}
    for test in own.values():
        shared = test.layout.shared_row
        host = own.get(shared.kind) if shared else None
        if shared and host and shared.applies(test.evaluation, host.evaluation):
            rows[host.name] += rows.pop(test.name)
    return list(rows.values())


def _general_row(tests: Sequence[_Test], lab: LabTable) -> ags.Cells:
    first, group = tests[0], tests[0].layout.group
    remarks = [remark for test in tests for remark in test.remarks()]
    remarks += [_joining_remark(test) for test in tests[1:]]
    row: dict[str, str | None] = {}
    for test in tests:
        cells = test.cells()
        remarks.append(cells.get(f"{group.name}_REM", ""))
        row |= cells
    is_partial = any(test.status == "Incomplete" for test in tests)
    return row | {
        "SPEC_REF": first.name,
        f"{group.name}_REM": ags.sentences(remarks),
        f"{group.name}_METH": method_of(lab, first.evaluation),
        f"{group.name}_LAB": lab.name,
        "TEST_STAT": "Incomplete" if is_partial else first.status,
        **testing_cells(group, first.testing),
    }


def _joining_remark(test: _Test) -> str:
    """Names a test that has no row of its own."""
    on = f" on {test.testing.on}" if test.testing.on else ""
    by = f" by {test.testing.by}" if test.testing.by else ""
    tested = f" It was tested{on}{by}." if on or by else ""
    return f"The {test.sheet.title.lower()} is test {test.name}.{tested}"


def _status(evaluation: Evaluation) -> str:
    is_final = all(map(evaluation.is_final, evaluation.shared)) and evaluation.is_complete
    return "Complete" if is_final else "Incomplete"


def _layout_of_results(sheet: Sheet) -> AgsLayout:
    """For a sheet that declares no AGS group."""
    headings = [ags.Heading(e.key, _type_of(e), e.unit, e.label) for e in sheet.results]
    return AgsLayout(*ags.group_of_results(sheet.kind, sheet.title, headings))


def _type_of(entry: Entry) -> str:
    if entry.is_number:
        return f"{entry.figures}SF" if entry.figures else "DP"
    return "YN" if entry.kind == "flag" else "X"


def _text(entry: Entry, value: float | str | None) -> str | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "Y" if value else "N"
    if entry.figures:
        return ags.figures(value, entry.figures)
    return ags.places(value, entry.reported_places)
