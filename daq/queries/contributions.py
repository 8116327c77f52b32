"""All that a sample's tests give to a summary, for the pages, the terminal and the PDF alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from typing_extensions import TypedDict

from daq.methods.catalogue import all_kinds, kind_of
from daq.methods.kind import Kind
from daq.methods.particulars import depth_cell
from daq.methods.summary import PROVISIONAL, Contribution, SampleProperties
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.register import SampleEntry
from daq.view.table import ABSENT, Column, Field, Table, text, without_blank_columns


class ResultLine(TypedDict):
    """The main results of a finished test that gives no properties, such as consolidation."""

    test: str
    sample: str
    title: str
    provisional: bool
    results: Sequence[Field]
    notes: Sequence[str]
    warnings: Sequence[str]


@dataclass(frozen=True)
class SampleSummary:
    entry: SampleEntry
    properties: SampleProperties
    others: Sequence[Contribution]  # of the tests that give no properties, oldest first

    @classmethod
    def load(cls, lab: LabTable, store: Reader, properties: SampleProperties) -> "SampleSummary":
        entry = SampleEntry.find(store, properties.code) or SampleEntry()
        return cls(entry, properties, list(other_contributions(lab, store, properties.code)))

    @property
    def name(self) -> str:
        return self.entry.name or self.properties.code

    @property
    def contributions(self) -> list[Contribution]:
        return [*self.properties.contributions, *self.others]

    @property
    def standing(self) -> list[Contribution]:
        """Of the tests whose results the summary gives."""
        return [each for each in self.contributions if each.stands]

    def warnings(self) -> Iterator[str]:
        for each in self.properties.contributions:
            yield from each.warnings
        yield from self.properties.left_out
        for each in self.others:
            yield from each.warnings
        yield from self.properties.classification.warnings


def other_contributions(lab: LabTable, store: Reader, code: str) -> Iterator[Contribution]:
    """Of the tests that give no properties, oldest first. They are slow to calculate."""
    for test in reversed(store.tests(sample=code)):
        kind = kind_of(test)
        if kind.gives_properties:
            continue
        record = kind.load(store, test)
        if record.state == "running":
            warning = f"{test.name} ({kind.title}) is left out: it is still running."
            yield Contribution(record, warnings=[warning])
        elif record.state != "abandoned":
            yield kind.contribution(lab, store, record)


def result_lines(contributions: Sequence[Contribution]) -> list[ResultLine]:
    return [
        {
            "test": each.record.name,
            "sample": each.record.test.sample,
            "title": kind_of(each.record.test).title,
            "provisional": each.provisional,
            "results": [field for field in each.results if field.cell.text != ABSENT],
            "notes": [*kind_of(each.record.test).summary_notes, *each.notes],
            "warnings": [*each.blockers, *each.warnings],
        }
        for each in contributions
        if each.stands
    ]


def kind_tables(store: Reader, contributions: Sequence[Contribution]) -> Iterator[Table]:
    """One table for each kind among these tests, with a line for each test that stands."""
    standing = [each for each in contributions if each.stands]
    for kind in all_kinds():
        if own := [each for each in standing if each.record.test.kind == kind.name]:
            yield _kind_table(store, kind, own)


def _kind_table(store: Reader, kind: Kind[Any], tests: Sequence[Contribution]) -> Table:
    headings = list(dict.fromkeys((f.label, f.unit) for each in tests for f in each.results))
    rows = []
    for each in tests:
        code = each.record.test.sample
        sample = SampleEntry.find(store, code) or SampleEntry()
        name = each.record.name + PROVISIONAL if each.provisional else each.record.name
        cells = {(field.label, field.unit): field.cell for field in each.results}
        results = (cells.get(heading, text(None)) for heading in headings)
        rows.append((text(sample.name or code), text(name), depth_cell(sample), *results))
    columns = (
        Column("Sample", numeric=False),
        Column("Test", numeric=False),
        Column("Depth", "m"),
        *(Column(label, unit) for label, unit in headings),
    )
    notes = (*kind.summary_notes, *(note for each in tests for note in each.notes))
    table = Table(kind.title, columns, tuple(rows), notes, key_columns=2)
    return without_blank_columns(table)
