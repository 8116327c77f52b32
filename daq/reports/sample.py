"""A sample: where it came from, what its sheets found, and its class."""

from typing import Any

from daq.reports.sheet import cell, record_warnings, result_fields, sheet_sections
from daq.reports.table import Block, Cell, Column, Field, Notes, Section, Table, places, text
from daq.sheets.catalogue import BENCH_SHEETS
from daq.sheets.sample import SampleResults
from daq.store.reader import Reader

_WORDS = {
    "location": "Borehole or pit",
    "sample_type": "Sample type",
    "description": "Description",
    "sampled": "Sampled",
    "received": "Received",
}
# The flag that stands in place of a number, and what is printed for it.
_IN_PLACE = {
    "liquid_limit_pct": ("liquid_limit_not_obtainable", "NO"),
    "plastic_limit_pct": ("non_plastic", "NP"),
    "plasticity_index": ("non_plastic", "NP"),
}


def sample_details(store: Reader, code: str) -> dict[str, Any]:
    sample = store.registered("sample", code)
    details = {"sample": code, **(sample.data if sample else {})}
    project = store.registered("project", details.get("project", ""))
    return details | {"project_details": project.data if project else {}}


def sample_block(details: dict[str, Any]) -> Block:
    project = details["project_details"]
    words = {
        "Project": ", ".join(filter(None, (details.get("project"), project.get("name")))),
        "Client": project.get("client"),
        **{label: details.get(key) for key, label in _WORDS.items()},
    }
    fields = [Field(label, text(value)) for label, value in words.items() if value]
    if "depth_m" in details:
        fields.append(Field("Depth", places(details["depth_m"], 2), "m"))
    return Block(f"Sample {details['sample']}", tuple(fields))


def property_cell(results: SampleResults, key: str) -> Cell:
    """Rounded as the test that gave it reports it."""
    shared = results.shared
    if key not in shared:
        flag, word = _IN_PLACE.get(key, ("", ""))
        return text(word if flag in shared else None)
    source = next(each for each in results.records if each.name == shared[key].test)
    found = results.evaluations[source.test.id].results
    return next(cell(entry, value) for entry, value in found if entry.key == key)


def properties_table(results: SampleResults) -> Table:
    by_name = {record.name: results.evaluations[record.test.id] for record in results.records}
    rows = []
    for name, evaluation in by_name.items():
        stands = any(shared.test == name for shared in results.shared.values())
        if stands and evaluation.sheet is not BENCH_SHEETS["classification"]:
            source = ", ".join(filter(None, (name, evaluation.sheet.standard)))
            rows += [
                (text(each.label), each.cell, text(each.unit), text(source))
                for each in result_fields(evaluation).values()
            ]
    words = (Column("Unit", numeric=False), Column("Test", numeric=False))
    return Table(
        "Properties", (Column("Property", numeric=False), Column("Value"), *words), tuple(rows)
    )


def sample_warnings(results: SampleResults) -> list[str]:
    warnings = []
    for record in results.records:
        evaluation = results.evaluations[record.test.id]
        if record.state == "open" and record.test.kind != "classification":
            said = (evaluation.error, *record_warnings(record), *evaluation.findings.warnings)
            warnings += [f"{record.name}: {words}" for words in said if words]
    return warnings


def sample_sections(details: dict[str, Any], results: SampleResults) -> list[Section]:
    properties, warnings = properties_table(results), sample_warnings(results)
    return [
        sample_block(details),
        *([properties] if properties.rows else []),
        *sheet_sections(results.classification),
        *([Notes("Warnings on its tests", tuple(warnings), warning=True)] if warnings else []),
    ]


def sample_json(details: dict[str, Any], results: SampleResults) -> dict[str, Any]:
    classification = results.classification
    return details | {
        "properties": {key: shared.value for key, shared in results.shared.items()},
        "sources": {key: shared.test for key, shared in results.shared.items()},
        "symbol": classification.reported["symbol"],
        "classification": classification.json(),
        "warnings": [*sample_warnings(results), *classification.findings.warnings],
    }
