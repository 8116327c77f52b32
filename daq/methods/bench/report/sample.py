"""A sample: where it came from, what its sheets found, and its class."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.classification.plausibility import swapped_limits_warning
from analysis.plastic_limit import crossed_limits_warning
from daq.methods.bench.report.precedence import (
    SheetPrecedence,
    choices_table,
    left_out_notes,
    precedence_warnings,
    second_method_notes,
    sheet_precedence,
)
from daq.methods.bench.report.properties import (
    PropertyJson,
    class_remarks,
    properties,
    properties_table,
)
from daq.methods.bench.report.sections import record_warnings, sheet_sections
from daq.methods.bench.sheets.evaluation import Evaluation, EvaluationJson
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.particulars import SampleParticulars, sample_block
from daq.view.table import Notes, Section, has_content


class SampleJson(SampleParticulars):
    # These three are by the key of the property.
    properties: dict[str, bool | int | float | str]
    sources: dict[str, str]
    conditions: dict[str, str]
    results: list[PropertyJson]
    sheets: list[SheetPrecedence]
    symbol: str | None
    symbol_remarks: list[str]
    classification: EvaluationJson
    warnings: list[str]


def sample_warnings(results: SampleResults, leave_out: str | None = None) -> list[str]:
    """Those of its sheets. The class's own warnings are not among them."""
    warnings = []
    for record in results.records:
        evaluation = results.evaluation_of(record)
        said: list[str | None] = [*precedence_warnings(results, record)]
        if record.state == "open" and evaluation is not results.classification:
            said += [evaluation.error, *record_warnings(record), *evaluation.own_warnings]
            if results.stands(record):
                said += [f"Still needed: {words}" for words in evaluation.findings.missing]
        warnings += [f"{record.name}: {words}" for words in said if words and words != leave_out]
    return warnings


def all_warnings(results: SampleResults) -> list[str]:
    """Those of its sheets, and then those of its class."""
    return [*sample_warnings(results), *results.classification.own_warnings]


def _warnings_without_repeats(results: SampleResults) -> list[str]:
    """Those of its sheets, without their warning of crossed limits if the class gives its own."""
    liquid, plastic = (results.shared.get(key) for key in ("liquid_limit_pct", "plastic_limit_pct"))
    if liquid and plastic:
        limits_pct = liquid.value, plastic.value
        if swapped_limits_warning(*limits_pct) in results.classification.own_warnings:
            return sample_warnings(results, leave_out=crossed_limits_warning(*limits_pct))
    return sample_warnings(results)


def sample_sections(
    details: SampleParticulars, results: SampleResults, other_results: Sequence[Section] = ()
) -> list[Section]:
    sections: list[Section] = [
        properties_table(results),
        *other_results,
        choices_table([results]),
        Notes("Checked by a second method", second_method_notes(results)),
        Notes("Tests that do not stand", left_out_notes(results)),
        *sheet_sections(_classification_in_brief(results)),
        Notes("Warnings on its tests", tuple(_warnings_without_repeats(results)), warning=True),
    ]
    return [sample_block(details), *filter(has_content, sections)]


def _classification_in_brief(results: SampleResults) -> Evaluation:
    """Without the warnings that it takes from the sample's tests, which are listed beside it."""
    classification = results.classification
    warnings = classification.own_warnings
    if remarks := class_remarks(results):
        warnings += (f"The class rests on results that are {' and '.join(remarks)}.",)
    return replace(classification, findings=replace(classification.findings, warnings=warnings))


def sample_json(details: SampleParticulars, results: SampleResults) -> SampleJson:
    classification = results.classification
    return {
        **details,
        "properties": {key: shared.value for key, shared in results.shared.items()},
        "sources": {key: shared.test for key, shared in results.shared.items()},
        "conditions": {k: each.condition for k, each in results.shared.items() if each.condition},
        "results": [each.json() for each in properties(results)],
        "sheets": [sheet_precedence(results, record) for record in results.records],
        "symbol": classification.reported["symbol"],
        "symbol_remarks": class_remarks(results),
        "classification": classification.json(),
        "warnings": [*_warnings_without_repeats(results), *classification.own_warnings],
    }
