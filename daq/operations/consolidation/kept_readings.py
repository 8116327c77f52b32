"""A reading that was typed on a frame's page, and may have waited there for contact."""

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.events import ReadingTyped
from daq.methods.consolidation.record.readings import stage_readings
from daq.methods.consolidation.record.record import Record, Stage
from daq.operations.answers import Answer, answer_fields
from daq.operations.bench.questions import AnswerOrQuestion, ask
from daq.operations.consolidation.entries import TypedReading, enter_reading
from daq.operations.kept_values import Kept, already_stored
from daq.operations.lab import Lab


class KeptReading(TypedReading):
    """Without `at_min`, the dial was read when the value was typed."""

    kept: Kept
    confirmed: bool = Field(default=False, description="Store it even if it is questioned.")


def enter_kept_reading(
    lab: Lab, reference: str, request: KeptReading, who: str
) -> AnswerOrQuestion:
    record, kept = lab.runners(Frames).record(reference), request.kept
    if any(typed.delivery_id == kept.id for _, typed in ReadingTyped.among(record.events)):
        return AnswerOrQuestion(**answer_fields(already_stored()))
    kept.require_same_test(lab, record.test)
    if question := kept.other_person(who):
        return ask([question])
    stage = record.stage_numbered(request.stage)
    at_min = request.at_min
    if at_min is None:
        at_min = _minutes_when_typed(lab, record, stage, kept)
    if not request.confirmed and (doubts := _doubts(lab, record, stage, at_min, request)):
        return ask(doubts)
    timed = request.model_copy(update={"at_min": at_min})
    stored = enter_reading(lab, reference, timed, who, kept.delivery(lab, who))
    return AnswerOrQuestion(**{key: getattr(stored, key) for key in Answer.model_fields})


def _minutes_when_typed(lab: Lab, record: Record, stage: Stage, kept: Kept) -> float:
    typed_s = kept.typed_s(lab.timeline.now())
    if typed_s is None:
        raise UserError(
            Message(
                "typing_time_unknown",
                "The phone's clock does not agree with soildaq's, so the time of this reading is "
                "not known. Type it again, with its minutes after loading.",
            )
        )
    if not stage.t0_s <= typed_s <= stage.end_s:
        raise UserError(
            Message(
                "typed_outside_stage",
                "Stage {stage} was not running when this was typed. "
                "Type it again, with its stage and its minutes after loading.",
                stage=stage.number,
            )
        )
    return round(record.elapsed_s(stage, typed_s) / 60, 2)


def _doubts(
    lab: Lab, record: Record, stage: Stage, at_min: float, request: KeptReading
) -> list[Message]:
    """What has happened to the test that the typist may not have seen."""
    doubts = []
    if record.state == "abandoned":
        doubts.append(Message("test_was_abandoned", "{test} has been abandoned.", test=record.name))
    if stage.t0_s > request.kept.earliest_s(lab.timeline.now()):
        doubts.append(
            Message(
                "stage_begun_since",
                "Stage {stage} was started after this was typed.",
                stage=stage.number,
            )
        )
    # A typed reading's row has the time of the observation, and its event the time of arrival.
    arrived_s = {typed.reading: event.at_s for event, typed in ReadingTyped.among(record.events)}
    for reading in stage_readings(lab.store, record):
        row = reading.row
        is_same_time = reading.stage is stage and at_min in (row.planned_min, reading.elapsed_min)
        is_unseen = arrived_s.get(row.id, row.at_s) > request.kept.heard_at_s
        # With no reason, it is refused in any case.
        if is_same_time and is_unseen and row.dial_mm is not None and request.why:
            doubts.append(
                Message(
                    "reading_stored_since",
                    "This would replace a new reading of {dial_mm:g} mm at {at_min:g} min.",
                    dial_mm=row.dial_mm,
                    at_min=at_min,
                )
            )
    return doubts
