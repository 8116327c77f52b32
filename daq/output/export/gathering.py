"""Everything in a scope, calculated one sample at a time so that a whole lab fits in memory."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from analysis.errors import DataError
from daq.common.errors import UserError
from daq.methods.bench.report.precedence import why_left_out
from daq.methods.bench.report.properties import (
    other_results,
    own_property,
    properties,
    qualifications,
)
from daq.methods.bench.report.sample import sample_details, sample_json
from daq.methods.bench.report.sections import result_fields
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.consolidation.record.record import KIND, Record
from daq.methods.consolidation.report.record_sections import heading
from daq.methods.consolidation.results.results import Observations
from daq.queries.presentation import Presentation, present_consolidation, present_sheet
from daq.queries.scope import Scope
from daq.queries.tested import Testing, stated_testing
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.rows import TestRow
from daq.view.table import Field, figures, places
from daq.view.units import SYSTEMS, Units


@dataclass(frozen=True)
class Calculated:
    test: TestRow
    shown: Presentation
    testing: Testing
    evaluation: Evaluation | None = None  # of a sheet
    observations: Observations | None = None  # of a consolidation test
    left_out: str | None = None  # why a sheet does not stand for its sample

    @property
    def stands(self) -> bool:
        """Whether its sample's summary gives its results."""
        return self.left_out is None if self.evaluation else self.status == "complete"

    @property
    def condition(self) -> str:
        return self.evaluation.condition.label if self.evaluation else ""

    @property
    def status(self) -> str:
        found = self.shown.json
        if found["state"] == "abandoned":
            return "abandoned"
        if found.get("error"):
            return "not calculated"
        lacking = self.evaluation and not self.evaluation.is_complete
        return "unfinished" if lacking or found["state"] == "running" else "complete"

    @property
    def warnings(self) -> list[str]:
        """Whatever a reader must know before using its numbers."""
        found = self.shown.json
        missing = self.evaluation.findings.missing if self.evaluation else ()
        lacking = (f"Still needed: {words}" for words in missing)
        said = [*filter(None, [found.get("error")]), *found["warnings"], *lacking]
        has_result = self.evaluation is not None and self.evaluation.has_result
        if self.left_out and has_result and found["state"] == "open":
            said.insert(0, f"This test does not stand for its sample: {self.left_out}.")
        return said

    def headline(self, units: Units) -> dict[str, Field]:
        """The results of the test as a whole, by their keys in JSON."""
        if self.evaluation:
            return result_fields(self.evaluation)
        found, stress = self.shown.json, SYSTEMS[units].stress
        pressure = figures(stress.convert(found.get("preconsolidation_kpa")))
        fields = {
            "cc": Field("Compression index, C_c", places(found.get("cc"), 3)),
            "cr": Field("Recompression index, C_r", places(found.get("cr"), 3)),
            "swelling_index": Field("Swelling index, C_s", places(found.get("swelling_index"), 3)),
            "preconsolidation_kpa": Field("Preconsolidation pressure", pressure, stress.symbol),
            "ocr": Field("Overconsolidation ratio", figures(found.get("ocr"), 2)),
        }
        return {key: each for key, each in fields.items() if each.cell.value is not None}


@dataclass(frozen=True)
class Gathered:
    sample: dict[str, Any]  # as `soildaq sample show --json` gives it
    results: SampleResults
    tests: list[Calculated] = field(default_factory=list)

    @property
    def beside_properties(self) -> dict[str, Any]:
        """For a line with a column for each of the soil's own properties: what those cannot say."""
        found = properties(self.results)
        density = own_property(found, "mdd_g_cm3")
        remarks = qualifications(found)
        if said := self.sample["symbol_remarks"]:
            remarks.append(f"Class: {self.sample['symbol']} ({', '.join(said)})")
        return {
            "compaction": density.condition.label if density else None,
            "other_results": [each.sentence for each in other_results(found)],
            "property_remarks": remarks,
        }


def gather(settings: Settings, scope: Scope) -> Iterator[Gathered]:
    """The database is open only while a sample is read, so an export holds back no checkpoint."""
    with reading(settings.database) as store:
        codes = scope.samples(store)
    for code in codes:
        with reading(settings.database) as store:
            tests = (scope if scope.kind == "test" else Scope("sample", code)).tests(store)
            details, results = sample_details(store, code), SampleResults.load(store, code)
            observed = {
                test.id: Observations.load(store, Record.load(store, test))
                for test in tests
                if test.kind == KIND
            }
        sheets = {record.test.id: record for record in results.records}
        calculated = [
            _consolidation(settings, observed[test.id])
            if test.kind == KIND
            else _sheet(sheets[test.id], results)
            for test in tests
        ]
        yield Gathered(sample_json(details, results), results, calculated)


def _sheet(record: SheetRecord, results: SampleResults) -> Calculated:
    evaluation = results.evaluation_of(record)
    shown, testing = present_sheet(record, evaluation), stated_testing(record)
    return Calculated(
        record.test, shown, testing, evaluation, left_out=why_left_out(results, record)
    )


def _consolidation(settings: Settings, observations: Observations) -> Calculated:
    record = observations.record
    try:
        shown = present_consolidation(settings, observations)
    except (UserError, DataError) as error:  # its readings are still worth having
        why = str(error).removeprefix(f"{record.name}: ")
        found = record.summary() | {"error": why, "warnings": [], "notes": [], "increments": []}
        title = f"{record.name}, sample {record.test.sample}"
        shown = Presentation(title, found, [heading(observations)], list)
    return Calculated(record.test, shown, stated_testing(record), observations=observations)
