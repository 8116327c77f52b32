"""A sample's compactions by stabilizer and content, beside those of the untreated soil."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from daq.methods.bench.declaration import Entry
from daq.methods.bench.kinds import compaction, conditions
from daq.methods.bench.report.precedence import joint_warnings
from daq.methods.bench.report.properties import remarks_on
from daq.methods.bench.report.sections import cell
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.presentation import ReportContent
from daq.methods.sample_report import JointContent, SampleReport
from daq.store.reader import Reader
from daq.view.document import Plots, distinct, filled
from daq.view.figures.description import LINE_ROLES, Axis, Figure, padded, series
from daq.view.table import Cell, Column, Notes, Table, text, trimmed, without_blank_columns

_TITLE = "Compaction: stabilizer series"
_SHEET = compaction.SHEET
_EFFORTS = ("light", "heavy", None)
_LEAST_SPANS = {"mdd_g_cm3": 0.04, "omc_pct": 1.0}


@dataclass(frozen=True)
class _Test:
    record: SheetRecord
    sheet: Evaluation
    treatment: conditions.Treatment | None

    @property
    def effort(self) -> str | None:
        return self.sheet.given.head.get("effort")

    @property
    def stabilizer(self) -> str:
        """Without case or spacing. Empty for untreated soil."""
        return self.treatment.identity if self.treatment else ""

    @property
    def dose_pct(self) -> float | None:
        """None unless the whole test had one known dose."""
        doses = self.treatment.doses_pct if self.treatment else (0.0,)
        return doses[0] if len(doses) == 1 else None

    @property
    def can_be_plotted(self) -> bool:
        """Tests of unknown effort or stabilizer may be unlike each other."""
        is_named = self.treatment is None or bool(self.treatment.name)
        return is_named and self.effort is not None and self.dose_pct is not None


_Line = tuple[str, Sequence[_Test]]  # with its label


def _build(store: Reader, code: str) -> JointContent | None:
    if sum(test.kind == _SHEET.kind for test in store.tests(sample=code)) < 2:
        return None
    results = SampleResults.load(store, code)
    tests = [
        _Test(record, results.evaluation_of(record), conditions.treatment_of(record.given))
        for record in results.standing
        if record.sheet is _SHEET
    ]
    if len(tests) < 2 or not any(test.treatment for test in tests):
        return None
    records = [test.record for test in tests]
    tests.sort(key=lambda each: (_EFFORTS.index(each.effort), each.stabilizer, each.dose_pct or 0))
    warnings = joint_warnings(results, records)
    content = ReportContent(
        title=_TITLE,
        parts=filled(
            Notes("Deviations and warnings", warnings, warning=True),
            _table(tests),
            Plots("", tuple(_figures(tests))),
        ),
        warnings=warnings,
    )
    return JointContent(records, content)


STABILIZER_SERIES = SampleReport(_TITLE, _build)


def _table(tests: Sequence[_Test]) -> Table:
    columns = (
        Column("Compaction", numeric=False),
        Column("Stabilizer", numeric=False),
        Column("Content", "%"),
        *(Column(entry.label, entry.unit) for entry in _SHEET.results),
        Column("Mould", "ml"),
        Column("Test", numeric=False),
        Column("Remarks", numeric=False),
    )
    rows = tuple(map(_row, tests))
    return without_blank_columns(Table("Results", columns, rows, tuple(_notes(tests)), 3))


def _row(test: _Test) -> tuple[Cell, ...]:
    sheet, treatment = test.sheet, test.treatment
    remarks = distinct(each for entry in _SHEET.results for each in remarks_on(sheet, entry.key))
    return (
        text(test.effort or "not stated"),
        text(treatment.name or "not named" if treatment else "none"),
        text(treatment.amount or "not stated" if treatment else "0"),
        *(cell(entry, value) for entry, value in sheet.results),
        trimmed(sheet.head["mould_ml"], 6),
        text(test.record.name),
        text(", ".join(remarks)),
    )


def _notes(tests: Sequence[_Test]) -> Iterator[str]:
    yield "Contents are by weight of dry soil. Each test's own report has its observations."
    if any(test.sheet.head.get("stabilizer") == "fluid" for test in tests):
        yield "Dry density leaves out a fluid stabilizer (7.2.2), and includes a solid one (7.1.2)."
    if unplotted := [test.record.name for test in tests if not test.can_be_plotted]:
        yield (
            f"Not plotted: {', '.join(unplotted)}. A point needs the type of compaction, the "
            "stabilizer's name and one content."
        )


def _lines(tests: Sequence[_Test]) -> Iterator[_Line]:
    """One for each effort and stabilizer. It starts from the untreated soil of the same effort."""
    for effort in _EFFORTS:
        alike = [test for test in tests if test.can_be_plotted and test.effort == effort]
        untreated = [test for test in alike if not test.treatment]
        names = {test.stabilizer: test.treatment.name for test in alike if test.treatment}
        for stabilizer, name in names.items():
            treated = [test for test in alike if test.stabilizer == stabilizer]
            yield f"{name}, {effort} compaction", [*untreated, *treated]
        if untreated and not names:
            yield f"Untreated, {effort} compaction", untreated


def _figures(tests: Sequence[_Test]) -> Iterator[Figure]:
    """No two lines of one plot look alike, so very many lines take further plots."""
    lines = list(_lines(tests))
    for first in range(0, len(lines), len(LINE_ROLES)):
        for entry in _SHEET.results:
            yield _figure(entry, lines[first : first + len(LINE_ROLES)])


def _figure(entry: Entry, lines: Sequence[_Line]) -> Figure:
    drawn = tuple(
        series(role, ((t.dose_pct or 0, t.sheet.reported[entry.key]) for t in tests), label)
        for role, (label, tests) in zip(LINE_ROLES, lines, strict=False)
    )
    most_pct = max(1, *(x for each in drawn for x in each.x))
    values = (y for each in drawn for y in each.y)
    return Figure(
        entry.label,
        Axis("Stabilizer content (%)", limits=(-0.05 * most_pct, 1.05 * most_pct)),
        Axis(f"{entry.label} ({entry.unit})", limits=padded(values, _LEAST_SPANS[entry.key])),
        drawn,
    )
