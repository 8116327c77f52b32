"""What a consolidation test gives to the exports: its indices, its increments and its readings.

The daemon imports this module, so whatever calculates is imported only where it is used.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.methods.bench.kinds.consolidation_specimen import SHEET
from daq.methods.bench.report.exports import csv_columns
from daq.methods.consolidation.record.record import KIND, Record
from daq.methods.consolidation.report.json_models import CreditedChoiceJson, IncrementJson
from daq.methods.consolidation.results.results import Observations, analyse
from daq.methods.exports import (
    NO_RESULT_YET,
    ColumnWidths,
    CsvLine,
    ExportableKind,
    ExportedTest,
    Exports,
    ListedLine,
    SummaryLine,
    WorkbookCell,
    presented_or_explained,
    reason_of,
    with_unit,
)
from daq.methods.presentation import Presentation
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.rows import TestRow
from daq.view import ags
from daq.view.table import Field, figures, gauge_places, places, trimmed
from daq.view.units import SYSTEMS, Units

if TYPE_CHECKING:
    from analysis.consolidation.results import ConsolidationResult

_SWELLING_INDEX = "Swelling index, C_s"
_READING_COLUMNS = (
    "stage stress_kpa planned_min elapsed_min dial_mm status reason flags utc shown_mm source who"
)
_INCREMENT_COLUMNS = (
    "increment stress_kpa seating finished unloading duration_min final_dial_mm deflection_mm "
    "compression_mm height_mm height_avg_mm strain_pct void_ratio av_per_kpa mv_per_kpa method "
    "t50_min t90_min cv_m2_per_year quality k_m_per_s c_alpha c_alpha_strain "
    "root_time_cv_m2_per_year root_time_quality log_time_cv_m2_per_year log_time_quality "
    "curve_fit_cv_m2_per_year curve_fit_quality warnings test_warnings planned_kpa"
)


class _ExportedConsolidation(ExportedTest):
    def __init__(self, kind: ExportableKind, lab: LabTable, observations: Observations) -> None:
        super().__init__(kind, observations.record, self._calculate)
        self._lab, self._observations, self._record = lab, observations, observations.record
        self._planned_kpa = {stage.number: stage.planned_kpa for stage in self._record.stages}

    def _calculate(self) -> Presentation:
        from daq.methods.consolidation.report.presentation import present_consolidation
        from daq.methods.consolidation.report.record_sections import heading

        return presented_or_explained(
            self._record,
            lambda: present_consolidation(self._lab, self._observations),
            lambda: [heading(self._observations)],
        )

    @property
    def _increments(self) -> Sequence[IncrementJson]:
        increments: Sequence[IncrementJson] = self.shown.json.get("increments", ())
        return increments

    def key_results(self, units: Units) -> Mapping[str, Field]:
        found, stress = self.shown.json, SYSTEMS[units].stress
        pressure = figures(stress.convert(found.get("preconsolidation_kpa")))
        is_unloading = (found.get("compressibility") or {}).get("cr_source") == "unloading"
        cr_name = _SWELLING_INDEX if is_unloading else "Recompression index, C_r"
        fields = {
            "cc": Field("Compression index, C_c", places(found.get("cc"), 3)),
            "cr": Field(cr_name, places(found.get("cr"), 3)),
            "swelling_index": Field(_SWELLING_INDEX, places(found.get("swelling_index"), 3)),
            "preconsolidation_kpa": Field("Preconsolidation pressure", pressure, stress.symbol),
            "ocr": Field("Overconsolidation ratio", figures(found.get("ocr"), 2)),
        }
        return {key: each for key, each in fields.items() if each.cell.value is not None}

    def remarks_on(self, key: str) -> list[str]:
        """An engineer's choice bears on every result but the slopes of unloading."""
        choices: Sequence[CreditedChoiceJson] = self.shown.json.get("curve_choices", ())
        if key == "cc":
            choices = [each for each in choices if each["name"] == "virgin_line_kpa"]
        elif key not in ("preconsolidation_kpa", "ocr"):
            return []
        return list(dict.fromkeys(f"from a choice by {c['who']} ({c['why']})" for c in choices))

    def summary_lines(self, units: Units) -> Iterator[SummaryLine]:
        # Without reloading, the key `cr` repeats the swelling index. One line is enough.
        yield from {line.field.label: line for line in super().summary_lines(units)}.values()
        unit = SYSTEMS[units].cv
        for increment in self._increments:
            if increment["cv_m2_per_year"] is None:
                continue
            doubts = []
            if increment["quality"] == "doubtful":
                doubts.append("Doubtful.")
            if not increment["finished"]:
                doubts.append("Unfinished.")
            value = figures(unit.convert(increment["cv_m2_per_year"]))
            field = Field(self._cv_label(increment, units), value, unit.symbol)
            yield SummaryLine(field, " ".join(doubts))

    def _cv_label(self, increment: IncrementJson, units: Units) -> str:
        unit = SYSTEMS[units].stress
        label = f"c_v, increment {increment['increment']}"
        if increment["stress_kpa"] is not None:
            stress = trimmed(unit.convert(increment["stress_kpa"])).text
            planned = trimmed(unit.convert(self._planned_kpa.get(increment["increment"])))
            label += f", {stress} {unit.symbol}"
            if planned.value is not None and planned.text != stress:
                label += f" (planned {planned.text})"
        return f"{label}, seating" if increment["seating"] else label

    def listed_lines(self, sample: str, units: Units) -> Iterator[ListedLine]:
        about = (self.test.name, sample, self.status)
        for reading in self._observations.readings:
            row, decimals = reading.row, gauge_places([reading.dial_mm])
            remarks = [flag.replace("_", " ") for flag in reading.flags]
            earlier_mm = (old.dial_mm for old in reading.replaces if old.dial_mm is not None)
            remarks += [f"was {places(mm, gauge_places([mm])).text}" for mm in earlier_mm]
            cells: list[WorkbookCell] = [
                *about,
                reading.stage.number,
                trimmed(SYSTEMS[units].stress.convert(reading.stage.plan.stress_kpa)),
                _local_time(reading.utc) if reading.utc else None,
                row.planned_min,
                places(reading.elapsed_min, 2),
                places(reading.dial_mm, decimals),
                reading.status,
                places(row.dial_mm, decimals),
                row.source,
                "; ".join(filter(None, (*remarks, reading.reason))),
            ]
            yield ListedLine("Readings", cells, warning=reading.status != "ok")

    def csv_lines(self) -> Iterator[CsvLine]:
        yield KIND, self._observations.specimen_values
        for increment in self._increments:
            yield from self._increment_lines(increment)
        for reading in self._observations.readings:
            yield "readings", reading.json()

    def _increment_lines(self, increment: IncrementJson) -> Iterator[CsvLine]:
        warnings = _increment_warnings(increment)
        line = {**increment, "planned_kpa": self._planned_kpa.get(increment["increment"])}
        for method in ("root_time", "log_time", "curve_fit"):
            fit = increment[method]
            if fit:
                line[f"{method}_cv_m2_per_year"] = fit["cv_m2_per_year"]
                line[f"{method}_quality"] = fit["quality"]
        yield "increments", line | {"warnings": warnings}
        line["warnings"] = list(dict.fromkeys(warnings + self.warnings))
        for key, unit, quality in (
            ("void_ratio", "", None),
            ("mv_per_kpa", "1/kPa", None),
            ("cv_m2_per_year", "m²/year", increment["quality"]),
        ):
            if line[key] is not None:
                result = {"quantity": key, "value": line[key], "unrounded": line[key]}
                yield "results", line | result | {"unit": unit, "quality": quality}

    @cached_property
    def _result(self) -> "ConsolidationResult":
        return analyse(self._observations, self._lab.cv_method)

    @property
    def why_not_in_ags(self) -> str | None:
        if not self._record.stages:
            return NO_RESULT_YET
        try:
            return None if self._result.rows else NO_RESULT_YET
        except UserError as error:
            return reason_of(self._record, error)

    def ags_rows(self, laboratory: str) -> ags.Rows:
        from daq.methods.consolidation.report.ags import consolidation_rows

        return consolidation_rows(self._record, self._result, laboratory)


class _ConsolidationExports(Exports):
    def load_test(
        self, lab: LabTable, store: Reader, kind: ExportableKind, test: TestRow
    ) -> ExportedTest:
        return _ExportedConsolidation(kind, lab, Observations.load(store, Record.load(store, test)))

    def csv_tables(self, kind: ExportableKind) -> Mapping[str, Sequence[str]]:
        return {
            "readings": _READING_COLUMNS.split(),
            "increments": _INCREMENT_COLUMNS.split(),
            KIND: csv_columns(SHEET),
        }

    def listings(self, units: Units) -> Mapping[str, ColumnWidths]:
        widths = {
            "Test": 9,
            "Sample": 18,
            "Test status": 15,
            "Increment": 14,
            with_unit("σ", SYSTEMS[units].stress.symbol): 14,
            "Date and time": 21,
            "Planned (min)": 13,
            "Elapsed (min)": 13,
            "Dial reading (mm)": 13,
            "Status": 11,
            "Dial showed (mm)": 13,
            "Source": 11,
            "Remarks": 50,
        }
        return {"Readings": widths}


# A test has two dozen charts, which take about 10 MB of memory to build.
CONSOLIDATION_EXPORTS = _ConsolidationExports(most_in_workbook=25)


def _increment_warnings(increment: IncrementJson) -> list[str]:
    fit = increment[increment["method"]] if increment["method"] else None
    warnings = [] if increment["finished"] else ["Unfinished."]
    warnings += increment["remarks"]
    if fit:
        warnings += fit["reasons"]
    return list(dict.fromkeys(warnings + increment["warnings"]))


def _local_time(utc: str) -> datetime:
    return datetime.fromisoformat(local_text(utc, "%Y-%m-%d %H:%M:%S"))
