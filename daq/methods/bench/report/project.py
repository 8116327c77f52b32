"""A sample as one line of its project's page: its class and its key properties."""

from typing_extensions import TypedDict

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.report.properties import (
    Property,
    PropertyJson,
    cell_of,
    class_remarks,
    own_property,
    properties,
)
from daq.methods.bench.report.sample import all_warnings
from daq.methods.bench.report.sections import cell
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.sample import SampleResults

# The page's first columns. Those of any other sheet follow them.
_FIRST_KEYS = (
    "natural_water_pct",
    "fines_pct",
    "liquid_limit_pct",
    "plastic_limit_pct",
    "plasticity_index",
    "specific_gravity",
    "free_swell_pct",
)


class KeyProperty(TypedDict):
    label: str
    unit: str
    text: str | None  # None if the sample does not have it
    condition: str
    remarks: list[str]


class OtherResult(PropertyJson):
    title: str  # of its kind of test
    heading: str  # its label without the condition


class SampleInBrief(TypedDict):
    symbol: str | None
    symbol_remarks: list[str]
    key_properties: list[KeyProperty]
    other_results: list[OtherResult]
    warnings: list[str]


def sample_in_brief(results: SampleResults) -> SampleInBrief:
    found, headings = properties(results), _headings()
    in_columns = {key: own_property(found, key) for key in headings}
    return {
        "symbol": results.classification.reported["symbol"],
        "symbol_remarks": class_remarks(results),
        "key_properties": [
            _key_property(key, headings[key], each, results.classification)
            for key, each in in_columns.items()
        ],
        "other_results": [
            {**each.json(), "title": each.record.sheet.title, "heading": each.entry.label}
            for each in found
            if _is_other(each) and each not in in_columns.values()
        ],
        "warnings": all_warnings(results),
    }


def _headings() -> dict[str, str]:
    """Of the page's columns, by the key of the result."""
    declared = {
        entry.key: heading
        for sheet in BENCH_SHEETS.values()
        for entry, heading in sheet.summary_columns
        if entry.key not in sheet.not_on_project_page
    }
    return {key: declared[key] for key in (*_FIRST_KEYS, *declared)}


def _is_other(found: Property) -> bool:
    """Whatever has a condition is named in full, since one column cannot hold them all."""
    return found.is_main and bool(found.condition.label)


def _key_property(
    key: str, heading: str, found: Property | None, classification: Evaluation
) -> KeyProperty:
    line = KeyProperty(label=heading, unit="", text=None, condition="", remarks=[])
    if found:
        line["unit"] = next(e.unit for e in found.record.sheet.results if e.key == key)
        line["text"] = cell_of(found, key).text
        line["condition"], line["remarks"] = found.condition.label, found.remarks
        return line
    # Limits that were typed on the classification sheet give a plasticity index there.
    for entry, value in classification.results:
        if entry.key == key and value is not None:
            line["unit"], line["text"] = entry.unit, cell(entry, value).text
    return line
