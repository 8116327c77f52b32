"""A sample's liquid and plastic limits on one sheet, after IS 2720 Part 5, Appendix A."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from daq.methods.bench.kinds import liquid_limit, plastic_limit, repeats
from daq.methods.bench.report.document import conditions_block
from daq.methods.bench.report.precedence import joint_warnings, second_method_notes
from daq.methods.bench.report.sections import cell, line_label, result_fields, rows_table
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.presentation import ReportContent
from daq.methods.sample_report import JointContent, SampleReport
from daq.store.reader import Reader
from daq.view.document import distinct, filled
from daq.view.table import Block, Cell, Column, Field, Notes, Table, text

_TITLE = "Liquid and plastic limits"
_LIQUID, _PLASTIC = liquid_limit.SHEET, plastic_limit.SHEET
_SUMMARY = (  # in the order of the proforma
    "liquid_limit_pct",
    "flow_index",
    "plastic_limit_pct",
    "plasticity_index",
    "toughness_index",
    "liquidity_index",
    "consistency_index",
)
_LEADING = ("liquid_limit_pct", "plastic_limit_pct", "plasticity_index")
_NON_PLASTIC = "Non-plastic"


def _build(store: Reader, code: str) -> JointContent | None:
    if not any(test.kind in (_LIQUID.kind, _PLASTIC.kind) for test in store.tests(sample=code)):
        return None
    results = SampleResults.load(store, code)
    records = _sheets(results)
    sheets = [results.evaluation_of(record) for record in records]
    summary = _summary(sheets)
    if len(records) < 2 and summary["plasticity_index"].cell.text != _NON_PLASTIC:
        return None
    warnings = joint_warnings(results, records)
    notes = distinct(note for sheet in sheets for note in _notes(sheet))
    curves = sheets[0].findings.figures if sheets[0].sheet is _LIQUID else ()
    content = ReportContent(
        title=_TITLE,
        results=tuple(_labelled(summary[key], key, sheets) for key in _LEADING),
        chart=curves[0] if curves else None,
        parts=filled(
            Notes("Deviations and warnings", warnings, warning=True),
            _conditions(sheets),
            _observations(sheets),
            Table(
                "Result summary",
                tuple(Column(each.label, each.unit) for each in summary.values()),
                (tuple(each.cell for each in summary.values()),),
                (" ".join((*notes, *second_method_notes(results))),),
            ),
        ),
        warnings=warnings,
    )
    return JointContent(records, content)


LIMITS_SHEET = SampleReport(_TITLE, _build)


def _sheets(results: SampleResults) -> list[SheetRecord]:
    """The soil's own plastic limit, after the liquid limit that its indices take."""
    own = {record.sheet.kind: record for record in results.own}
    liquid, plastic = own.get(_LIQUID.kind), own.get(_PLASTIC.kind)
    if plastic:
        source = results.evaluation_of(plastic).taken_from.get("liquid_limit_pct")
        liquid = next((each for each in results.standing if each.name == source), liquid)
    return [record for record in (liquid, plastic) if record]


def _summary(sheets: Sequence[Evaluation]) -> dict[str, Field]:
    """Each of the proforma's results, by its key, whether or not it was found."""
    entries = {entry.key: entry for entry in (*_LIQUID.results, *_PLASTIC.results)}
    cells = {key: each.cell for sheet in sheets for key, each in result_fields(sheet).items()}
    if "liquid_limit_not_obtainable" in cells:
        cells["liquid_limit_pct"] = text("Not obtainable")
    if "non_plastic" in cells:
        cells["plastic_limit_pct"] = text(_NON_PLASTIC)
    if cells.keys() & {"liquid_limit_not_obtainable", "non_plastic"}:
        cells["plasticity_index"] = text(_NON_PLASTIC)  # 8.2 a
    return {
        key: Field(entries[key].label, cells.get(key, cell(entries[key], None)), entries[key].unit)
        for key in _SUMMARY
    }


def _labelled(field: Field, key: str, sheets: Sequence[Evaluation]) -> Field:
    """With the condition of the soil. Words take no unit."""
    condition = next((each.condition.label for each in sheets if key in each.reported), "")
    label = ", ".join(filter(None, (field.label, condition)))
    return Field(label, field.cell, "" if field.cell.value is None else field.unit)


def _notes(sheet: Evaluation) -> Iterator[str]:
    """Where the plastic limit's sheet takes its liquid limit from is plain on this report."""
    yield from (note for note in sheet.findings.notes if note not in sheet.source_notes)
    if source := sheet.taken_from.get("natural_water_pct"):
        yield f"The natural water content is from {source}."


def _conditions(sheets: Sequence[Evaluation]) -> Block:
    """What both sheets say alike is given once. Whatever else names its sheet."""
    repeated = {entry.label for entry in (*_LIQUID.results, *_PLASTIC.results)}
    shared = {entry.label for entry in (*repeats.LIMITS_HEAD, repeats.REMARKS)}
    stated = [conditions_block(sheet).fields for sheet in sheets]
    fields = []
    for sheet, own in zip(sheets, stated, strict=True):
        for field in own:
            if field.label in shared and not all(field in each for each in stated):
                fields.append(replace(field, label=f"{field.label}, {sheet.sheet.title.lower()}"))
            elif field.label not in repeated or _is_typed_over(sheet, field):
                fields.append(field)
    return Block("Method and conditions", tuple(dict.fromkeys(fields)))


def _is_typed_over(sheet: Evaluation, field: Field) -> bool:
    """A number that was typed in place of the other sheet's result must be seen."""
    typed = (each for each in sheet.sheet.head if each.is_number and each.key in sheet.given.head)
    return any(entry.label == field.label for entry in typed)


def _observations(sheets: Sequence[Evaluation]) -> Table:
    """The trials of both sheets side by side, with a line for each box that either has."""
    tables = [(each, rows_table(each, is_abreast=True)) for each in sheets if each.filled.rows]
    columns = [Column("Determination", numeric=False)]
    lines: dict[str, list[Cell]] = {line_label(entry): [] for entry in _LIQUID.columns}
    used: set[str] = set()
    for sheet, table in tables:
        trials = table.columns[1:]
        columns += [Column(sheet.sheet.title, each.heading) for each in trials]
        found = {row[0].text: row[1:] for row in table.rows}
        used |= found.keys()
        for label, cells in lines.items():
            cells += found.get(label, [text("")] * len(trials))
    rows = tuple((text(label), *cells) for label, cells in lines.items() if label in used)
    return Table("Observations", tuple(columns), rows)
