"""Storing a consolidation test from a table, in the same form as a logged one."""

from datetime import datetime
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AwareDatetime, Field, model_validator

from analysis.consolidation.inputs import Compression, Drainage
from daq.common.clock import utc_text
from daq.common.errors import UserError
from daq.common.messages import Message, Term, as_message, joined
from daq.common.validation import Checked, InvalidValueError, Label, Text
from daq.methods.bench.kinds.consolidation_specimen import Height
from daq.methods.consolidation.record.events import StageBegan, StoredPlan
from daq.methods.consolidation.record.record import KIND, Record
from daq.methods.consolidation.record.setup import ConsolidationSetup, SourceFile, StoredFrame
from daq.methods.events import Finished
from daq.operations.consolidation.deflection import with_deflection
from daq.operations.consolidation.movements import Dial
from daq.operations.consolidation.specimen import (
    SpecimenData,
    require_possible_specimen,
    store_specimen,
)
from daq.operations.lab import Lab
from daq.operations.named_sample import named_sample
from daq.operations.outcome import Outcome, outcome
from daq.operations.tested import Tested, check_tested, store_testing
from daq.settings.lab import named
from daq.settings.procedures import LONGEST_STAGE_MIN, PlannedStage, Stress
from daq.store.rows import ReadingRow
from daq.store.sample_names import sample_code

_MOST_READINGS = 200_000


class ImportedIncrement(Checked):
    number: int = Field(ge=0, le=10**6)
    stress_kpa: Stress | None
    elapsed_min: list[Annotated[float, Field(ge=-LONGEST_STAGE_MIN, le=LONGEST_STAGE_MIN)]]
    dial_mm: list[Dial] = Field(min_length=1)
    seating: bool = False
    started: AwareDatetime | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.elapsed_min) != len(self.dial_mm):
            raise InvalidValueError(
                Message(
                    "times_and_dials_differ",
                    "Increment {number} needs as many times as dial readings.",
                    number=self.number,
                )
            )
        return self

    @property
    def span_s(self) -> tuple[float, float]:
        """Its first and last times, counted from the load, which they include."""
        return 60 * min(0, *self.elapsed_min), 60 * max(0, *self.elapsed_min)


class Source(Checked):
    name: Label
    sha256: str = Field(pattern="^[0-9a-f]{64}$")
    notes: tuple[Text, ...] = ()


class ImportedTest(SpecimenData, Tested):
    sample: Label
    height_mm: Height
    compression: Compression
    drainage: Drainage = "double"
    frame: Label | None = Field(
        default=None, description="The frame whose deflection is subtracted."
    )
    source: Source
    increments: list[ImportedIncrement] = Field(min_length=1, max_length=500)


def import_test(lab: Lab, request: ImportedTest, who: str) -> Outcome:
    increments = request.increments
    count = sum(len(increment.dial_mm) for increment in increments)
    _require_storable(lab, request, count)
    check_tested(lab, request)
    require_possible_specimen(request.given())
    sample, name_warning = named_sample(lab.store, request.sample)
    test = lab.journal.open_test(KIND, sample, _setup(lab, request).stored(), who)
    record = Record.opened(test)
    store_specimen(lab, record, request.given(), who)
    warnings = [name_warning, *store_testing(lab, record, request, who)]
    # Laboratory time only orders these rows: the stages are laid end to end, up to now.
    at_s = test.at_s - sum(last - first + 1 for first, last in (each.span_s for each in increments))
    for increment in increments:
        first_s, last_s = increment.span_s
        _add_increment(lab, record, increment, at_s - first_s, who)
        at_s += last_s - first_s + 1
    lab.journal.add(record, Finished(end_s=test.at_s), who=who)
    stored = Message(
        "test_imported",
        "Stored {readings} readings in {increments} increments as {test}.",
        readings=count,
        increments=len(increments),
        test=record.name,
    )
    return outcome(record, joined(stored, *map(as_message, request.source.notes)), warnings)


def _require_storable(lab: Lab, request: ImportedTest, count: int) -> None:
    if count > _MOST_READINGS:
        raise UserError(
            Message(
                "too_many_readings",
                "The table has {count} readings; one test can hold {most}.",
                count=count,
                most=_MOST_READINGS,
            )
        )
    for earlier, later in pairwise(request.increments):
        if later.number <= earlier.number:
            raise UserError(
                Message(
                    "increments_out_of_order",
                    "Increment {later} follows {earlier}; they must go up.",
                    later=later.number,
                    earlier=earlier.number,
                )
            )
    for test in lab.store.tests(sample=sample_code(lab.store, request.sample)):
        source = ConsolidationSetup.of(test).source if test.kind == KIND else None
        if source and source.sha256 == request.source.sha256 and not request.why:
            raise UserError(
                Message(
                    "file_imported_already",
                    "This file is already {test}.",
                    terminal="To store it again, add --why.",
                    page="To store it again, give a reason.",
                    test=test.name,
                )
            )


def _setup(lab: Lab, request: ImportedTest) -> ConsolidationSetup:
    frame = StoredFrame(gauge="read by hand", compression=request.compression)
    if request.frame:
        table = named("frame", request.frame, lab.settings.frames)
        frame = frame.model_copy(update={"deflection_kn_mm": table.deflection_kn_mm})
    source = request.source
    setup = ConsolidationSetup(
        procedure_name=None,
        procedure=None,
        frame=frame,
        frame_name=request.frame,
        gauge=None,
        drainage=request.drainage,
        source=SourceFile(name=source.name, sha256=source.sha256, notes=source.notes),
    )
    if request.frame:
        setup = with_deflection(lab, request.frame, setup)
    if setup.frame.deflection_kn_mm and "diameter_mm" not in request.given():
        raise UserError(
            Message(
                "deflection_needs_diameter",
                "The frame's deflection depends on the load, so give {diameter} too.",
                diameter=Term("--diameter-mm", "the specimen's diameter"),
            )
        )
    return setup


def _add_increment(
    lab: Lab, record: Record, increment: ImportedIncrement, t0_s: float, who: str
) -> None:
    plan = PlannedStage(
        stress_kpa=increment.stress_kpa,
        times_min=(0,),
        duration_min=increment.span_s[1] / 60,
        seating=increment.seating,
    )
    began = StageBegan(
        number=increment.number,
        plan=StoredPlan.of(plan),
        t0_s=t0_s,
        t0_utc=_utc(increment.started, 0),
        began_by="import",
        uncertainty_s=0.0,
        zero_mm=None,
    )
    event = lab.journal.add(record, began, who=who)
    for elapsed_min, dial_mm in zip(increment.elapsed_min, increment.dial_mm, strict=True):
        lab.store.append(
            ReadingRow,
            test_id=record.test.id,
            stage_id=event.id,
            planned_min=None,
            at_s=t0_s + elapsed_min * 60,
            utc=_utc(increment.started, elapsed_min) or event.utc,
            dial_mm=dial_mm,
            raw=None,
            status="ok",
            source="imported",
            who=who,
            why=None,
        )


def _utc(started: datetime | None, elapsed_min: float) -> str | None:
    return utc_text(started.timestamp() + elapsed_min * 60) if started else None
