"""A stored test's results. They are computed afresh from its observations every time."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from analysis.consolidation.inputs import Increment, Method, Specimen
from analysis.errors import DataError
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.declaration import Values
from daq.methods.bench.kinds.consolidation_specimen import specimen_of
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.bench.sheets.shared_results import SharedResult
from daq.methods.consolidation.record.choices import choices_text
from daq.methods.consolidation.record.movements import movement_text
from daq.methods.consolidation.record.outage_text import outage_notes, outage_warnings
from daq.methods.consolidation.record.readings import StageReading, stage_readings
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.results.corrections import correction_notes, stress_warnings
from daq.methods.consolidation.results.curve_choices import (
    choice_notes,
    choices_in_force,
    credited_choices,
    curve_choice_warnings,
)
from daq.methods.consolidation.results.increments import increment_of
from daq.methods.consolidation.results.loading_warnings import loading_notes, loading_warnings
from daq.store.reader import Reader
from daq.store.sample_names import sample_name
from daq.view.table import places

if TYPE_CHECKING:
    from analysis.consolidation.results import ConsolidationResult

_DIALS_TO_SHOW_LEAST_COUNT = 10  # fewer different values could all end in zero by chance


@dataclass(frozen=True)
class Observations:
    """All that a test's results need, so that the database can be closed before calculating."""

    record: Record
    readings: list[StageReading]
    increments: list[Increment]
    sample_name: str  # what the client calls it
    gravity: SharedResult | None = None  # from the sample's own sheet, if none was entered here

    @classmethod
    def load(cls, store: Reader, record: Record) -> "Observations":
        readings = stage_readings(store, record)
        increments = [increment_of(store, record, stage, readings) for stage in record.stages]
        name = sample_name(store, record.test.sample)
        if "specific_gravity" in record.specimen:
            return cls(record, readings, increments, name)
        shared = SampleResults.load(store, record.test.sample, ["specific-gravity"]).shared
        return cls(record, readings, increments, name, shared.get("specific_gravity"))

    @property
    def specimen_values(self) -> Values:
        """The specimen's boxes, with the specific gravity if that comes from another test."""
        taken = {"specific_gravity": self.gravity.value} if self.gravity else {}
        return self.record.specimen | taken

    @property
    def specimen(self) -> Specimen:
        return specimen_of(self.specimen_values)

    def of_stage(self, number: int | None) -> list[StageReading]:
        """One stage's readings, or all."""
        stage = None if number is None else self.record.stage_numbered(number)
        return [each for each in self.readings if stage is None or each.stage is stage]

    @property
    def least_count_mm(self) -> float | None:
        """As the lab file states it, or else the last decimal place that the dial ever used."""
        stated_mm = self._gauge_setting("resolution_mm")
        if isinstance(stated_mm, int | float):
            return stated_mm
        shown = [each.row.dial_mm for each in self.readings if each.row.dial_mm is not None]
        if len(set(shown)) < _DIALS_TO_SHOW_LEAST_COUNT:
            return None
        places = range(1, 6)
        return next((10.0**-n for n in places if all(round(mm, n) == mm for mm in shown)), None)

    @property
    def travel_mm(self) -> float | None:
        ends = self._gauge_setting("travel_mm")
        return float(ends[1] - ends[0]) if isinstance(ends, list) else None

    def _gauge_setting(self, key: str) -> object:
        gauge = self.record.gauge_snapshot
        return gauge.settings.get(key) if gauge else None


def analyse(observations: Observations, method: Method) -> "ConsolidationResult":
    """The analysis, with the notes and warnings that only the stored record can give."""
    from analysis.consolidation.whole import analyse_test  # slow to import

    record = observations.record
    deflection = [(kn * 1e6 / record.area_mm2, mm) for kn, mm in record.frame.deflection_kn_mm]
    try:
        result = analyse_test(
            observations.specimen,
            observations.increments,
            compression=record.frame.compression,
            deflection=deflection,
            gauge_resolution_mm=observations.least_count_mm,
            gauge_travel_mm=observations.travel_mm,
            method=method,
            drainage=record.setup.drainage,
            curve_choices=choices_in_force(record),
        )
    except DataError as error:
        raise UserError(
            Message("impossible_test_data", "{test}: {reason}", test=record.name, reason=str(error))
        ) from None
    result = replace(result, curve_choices=credited_choices(record, result.compressibility))
    return replace(
        result,
        swelling_pressure_kpa=record.swelling_pressure_kpa,
        notes=(*_record_notes(observations), *choice_notes(result), *result.notes),
        warnings=(
            *_record_warnings(observations),
            *curve_choice_warnings(record, result),
            *result.warnings,
        ),
    )


def _record_notes(observations: Observations) -> list[str]:
    record = observations.record
    notes = list(record.setup.source.notes) if record.setup.source else []
    notes += loading_notes(record)
    notes += correction_notes(record)
    notes += outage_notes(record)
    if gravity := observations.gravity:
        shown = places(gravity.value, 2).text
        notes.append(f"The specific gravity, {shown}, is from {gravity.test}.")
    for stage in record.stages:
        if choice := stage.choice:
            chosen = choices_text(stage.choices)
            notes.append(f"Increment {stage.number}: {chosen}. By {choice.who}: {choice.why}")
    return notes


def _record_warnings(observations: Observations) -> list[str]:
    record = observations.record
    warnings = []
    if record.state == "abandoned":
        warnings.append("The test was abandoned.")
    if record.stages:
        warnings += [
            f"Heights and void ratios are in doubt: {movement_text(movement)}, "
            "and nobody has said why."
            for movement in record.unexplained
        ]
    if observations.gravity:
        warnings += observations.gravity.warnings("The specific gravity")
    warnings += loading_warnings(record)
    warnings += stress_warnings(record)
    warnings += outage_warnings(record)
    for stage in record.stages:
        own = observations.of_stage(stage.number)
        if missed := sum(each.status == "missed" for each in own):
            warnings.append(f"Increment {stage.number}: {missed} of {len(own)} readings missed.")
    return warnings
