"""The results that stand for a sample, each with its condition and whatever qualifies it."""

from dataclasses import dataclass

from typing_extensions import TypedDict

from daq.methods.bench.declaration import Condition, Entry
from daq.methods.bench.report.sections import result_fields
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.precedence import choice_of
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.view.table import Cell, Column, Field, Table, text

NOT_COMPLETE, IN_DOUBT, CHOSEN = "not complete", "in doubt", "chosen by an engineer"


class PropertyJson(TypedDict):
    quantity: str
    condition: str
    label: str
    value: bool | int | float | str
    text: str
    unit: str
    test: str
    own: bool
    complete: bool
    doubts: list[str]
    remarks: list[str]


@dataclass(frozen=True)
class Property:
    """One result of a sheet that stands."""

    key: str  # as on its sheet
    field: Field  # its label includes the condition
    record: SheetRecord
    evaluation: Evaluation
    is_own: bool  # whether the sample has it under that key

    @property
    def entry(self) -> Entry:
        return next(entry for entry in self.record.sheet.results if entry.key == self.key)

    @property
    def condition(self) -> Condition:
        return self.evaluation.condition

    @property
    def is_main(self) -> bool:
        """Whether a short summary gives it."""
        return self.key in self.evaluation.shared or self.evaluation.reported[self.key] is True

    @property
    def remarks(self) -> list[str]:
        chosen = [CHOSEN] if choice_of(self.record) else []
        return [*remarks_on(self.evaluation, self.key), *chosen]

    @property
    def sentence(self) -> str:
        """Such as "Shrinkage limit, undisturbed soil: 25.0 % (T4, not complete)"."""
        value = f"{self.field.cell.text} {self.field.unit}".strip()
        return f"{self.field.label}: {value} ({', '.join((self.record.name, *self.remarks))})"

    def json(self) -> PropertyJson:
        return {
            "quantity": self.key,
            "condition": self.condition.label,
            "label": self.field.label,
            "value": self.evaluation.reported[self.key],
            "text": self.field.cell.text,
            "unit": self.field.unit,
            "test": self.record.name,
            "own": self.is_own,
            "complete": self.evaluation.is_final(self.key),
            "doubts": list(self.evaluation.doubts_of(self.key)),
            "remarks": self.remarks,
        }


def remarks_on(evaluation: Evaluation, key: str) -> list[str]:
    """Whether this result is not complete, or is in doubt."""
    remarks = [] if evaluation.is_final(key) else [NOT_COMPLETE]
    return [*remarks, IN_DOUBT] if evaluation.doubts_of(key) else remarks


def class_remarks(results: SampleResults) -> list[str]:
    """Whether the sample's class rests on results that are not complete, or are in doubt."""
    classification = results.classification
    if not classification.reported["symbol"]:
        return []
    # A class by the field method is whole, though its sheet lists the laboratory tests it lacks.
    remarks = [NOT_COMPLETE] if "symbol" in classification.provisional else []
    return [*remarks, IN_DOUBT] if classification.doubts_of("symbol") else remarks


def properties(results: SampleResults) -> list[Property]:
    """Kind by kind, and within a kind the soil's own first."""
    kinds = list(dict.fromkeys(record.test.kind for record in results.standing))
    records = sorted(
        (record for record in results.standing if not record.sheet.is_derived),
        key=lambda record: (kinds.index(record.test.kind), not results.is_own(record)),
    )
    return [
        Property(key, field, record, results.evaluation_of(record), results.is_own(record))
        for record in records
        for key, field in result_fields(results.evaluation_of(record)).items()
    ]


def giving(found: list[Property], key: str) -> list[Property]:
    """Those that are this quantity, or a flag that takes its place."""
    return [each for each in found if each.key == key or key in each.entry.in_place_of]


def own_property(found: list[Property], key: str) -> Property | None:
    """The one that is given as plainly the soil's."""
    return next((each for each in giving(found, key) if each.is_own), None)


def cell_of(found: Property | None, key: str) -> Cell:
    """For the column of this key, rounded as the test that gave it reports it."""
    if found is None:
        return text(None)
    return found.field.cell if found.key == key else text(found.entry.abbreviation)


def other_results(found: list[Property]) -> list[Property]:
    """The main results that a line with one column for each property leaves out."""
    return [each for each in found if each.is_main and not each.is_own]


def qualifications(found: list[Property]) -> list[str]:
    """What a reader of such a line must know about the values in it."""
    said = (each for each in found if each.is_main and each.is_own)
    return [each.sentence for each in said if each.remarks or each.condition.label]


def properties_table(results: SampleResults) -> Table:
    found = properties(results)
    headings = ["Unit", "Test", "Remarks"] if any(p.remarks for p in found) else ["Unit", "Test"]
    columns = (
        Column("Property", numeric=False),
        Column("Value"),
        *(Column(heading, numeric=False) for heading in headings),
    )
    rows = []
    for each in found:
        source = ", ".join(filter(None, (each.record.name, each.evaluation.standard)))
        words = (each.field.unit, source, ", ".join(each.remarks))[: len(headings)]
        rows.append((text(each.field.label), each.field.cell, *map(text, words)))
    return Table("Properties", columns, tuple(rows))
