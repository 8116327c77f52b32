"""Storing a consolidation test from a table, in the same form as a logged one."""

from datetime import datetime
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AwareDatetime, Field, model_validator

from analysis.consolidation.inputs import Compression, Drainage
from daq.common.clock import utc_text
from daq.common.errors import UserError
from daq.common.validation import Checked, Label, Text
from daq.methods.consolidation.record.record import KIND, Record
from daq.operations.calibration import with_deflection
from daq.operations.consolidation.movements import Dial
from daq.operations.consolidation.specimen import (
    Height,
    SpecimenData,
    checked_specimen,
    type_specimen,
)
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, outcome
from daq.operations.tested import Tested, check_tested, store_tested
from daq.queries.like_names import like_note
from daq.settings.lab import named
from daq.settings.procedures import LONGEST_STAGE_MIN, PlannedStage, Stress
from daq.store.rows import ReadingRow

MOST_READINGS = 200_000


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
            raise ValueError("needs as many times as dial readings")
        return self

    @property
    def span_s(self) -> tuple[float, float]:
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
    frame: Label | None = Field(default=None, description="Whose deflection table applies.")
    source: Source
    increments: list[ImportedIncrement] = Field(min_length=1, max_length=500)


def import_test(lab: Lab, request: ImportedTest, who: str) -> Outcome:
    increments = request.increments
    count = sum(len(increment.dial_mm) for increment in increments)
    _refuse_unfit(lab, request, count)
    check_tested(lab, request)
    specimen = checked_specimen(request.given())
    like = like_note(lab.store, request.sample)
    setup = {
        "procedure_name": None,
        "procedure": None,
        **_frame_setup(lab, request),
        "frame_name": request.frame,
        "gauge": None,
        "drainage": request.drainage,
        "source": request.source.model_dump(),
    }
    test = lab.journal.open_test(KIND, request.sample, setup, who)
    record = Record.opened(test)
    type_specimen(lab, record, specimen, who)
    warnings = [like, *store_tested(lab, record, request, who)]
    # Laboratory time only orders these rows: the stages are laid end to end, up to now.
    at_s = test.at_s - sum(last - first + 1 for first, last in (each.span_s for each in increments))
    for increment in increments:
        first_s, last_s = increment.span_s
        _add_increment(lab, record, increment, at_s - first_s, who)
        at_s += last_s - first_s + 1
    lab.journal.add(record, "finished", {"end_s": test.at_s}, who=who)
    message = f"Stored {count} readings in {len(increments)} increments as {record.name}."
    return outcome(record, " ".join([message, *request.source.notes]), warnings)


def _refuse_unfit(lab: Lab, request: ImportedTest, count: int) -> None:
    if count > MOST_READINGS:
        raise UserError(f"The table has {count} readings; one test can hold {MOST_READINGS}.")
    for earlier, later in pairwise(request.increments):
        if later.number <= earlier.number:
            raise UserError(f"Increment {later.number} follows {earlier.number}; they must go up.")
    for test in lab.store.tests(sample=request.sample):
        same = test.setup.get("source", {}).get("sha256") == request.source.sha256
        if same and not request.why:
            raise UserError(f"This file is already {test.name}. To store it again, add --why.")


def _frame_setup(lab: Lab, request: ImportedTest) -> dict[str, Any]:
    table: dict[str, Any] = {"gauge": "read by hand", "compression": request.compression}
    if not request.frame:
        return {"frame": table}
    table["deflection_kn_mm"] = named("frame", request.frame, lab.settings.frames).deflection_kn_mm
    setup = with_deflection(lab, request.frame, table)
    if setup["frame"]["deflection_kn_mm"] and request.diameter_mm is None:
        raise UserError("The frame's deflection goes by load, so give --diameter-mm too.")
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
    stage = {
        "number": increment.number,
        "plan": plan.model_dump(),
        "t0_s": t0_s,
        "t0_utc": _utc(increment.started, 0),
        "began_by": "import",
        "uncertainty_s": 0.0,
        "zero_mm": None,
    }
    event = lab.journal.add(record, "stage_began", stage, who=who)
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
