"""An engineer's overrides of the automatic constructions."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from analysis.consolidation.inputs import Method
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import THIS_FIELD, Checked, InvalidValueError, Text
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.choices import choices_text
from daq.methods.consolidation.record.events import (
    ChoicesMade,
    CurveChoicesMade,
    StageChoices,
    StoredCurveChoices,
)
from daq.methods.consolidation.record.readings import stage_readings
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, outcome
from daq.settings.procedures import Minutes

STAGE_NEEDED = Message("stage_needed", "Say which stage this is for.", terminal="Add --stage.")


def _increasing(span_min: tuple[float, float]) -> tuple[float, float]:
    if span_min[0] >= span_min[1]:
        raise InvalidValueError(
            Message(
                "span_not_increasing",
                "{field} must run from an earlier time to a later one.",
                field=THIS_FIELD,
            )
        )
    return span_min


Span = Annotated[tuple[Minutes, Minutes], AfterValidator(_increasing)]


class Overrides(Checked):
    root_line_min: Span | None = Field(default=None, title="The root-time straight portion")
    log_primary_min: Span | None = Field(default=None, title="The log-time primary line")
    log_secondary_min: Span | None = Field(default=None, title="The log-time secondary line")
    excluded_min: tuple[Minutes, ...] = Field(default=(), max_length=1000)
    method: Method | None = None

    def given(self) -> dict[str, Any]:
        """Keyword arguments for `StageChoices`, or for the analysis's `Choices`."""
        return self.model_dump(include=set(Overrides.model_fields), exclude_defaults=True)


class Choice(Overrides):
    why: Text
    stage: int | None = Field(
        default=None, description="Every stage, if only the method is chosen."
    )
    automatic: bool = Field(default=False, description="Drop the earlier choices first.")


def choose(lab: Lab, reference: str, request: Choice, who: str) -> Outcome:
    record, given = lab.runners(Frames).record(reference), request.given()
    if not given and not request.automatic:
        raise UserError(
            Message(
                "nothing_chosen",
                "Choose a straight portion, a reading to exclude, a method, a virgin line or a "
                "preconsolidation pressure.",
                terminal="To drop the earlier choices, give --automatic.",
            )
        )
    if request.stage is None and given.keys() - {"method"}:
        raise UserError(STAGE_NEEDED)
    stage = record.stage_numbered(request.stage)
    stages = record.stages if request.stage is None else [stage]
    taken_min = [
        each.elapsed_min
        for each in stage_readings(lab.store, record)
        if each.stage is stage and each.elapsed_min is not None
    ]
    last_min = max(taken_min, default=0.0)
    if any(at_min > 1.01 * last_min for at_min in request.excluded_min):
        raise UserError(
            Message(
                "excluded_after_last_reading",
                "The last reading of stage {stage} is at {last_min:.6g} min.",
                stage=stage.number,
                last_min=last_min,
            )
        )
    for each in stages:
        kept = StageChoices() if request.automatic else each.choices
        made = ChoicesMade(stage=each.number, choices=_combined(kept, request))
        lab.journal.add(record, made, who=who, why=request.why)
    if request.stage is None and not given and record.curve_choices:
        dropped = CurveChoicesMade(choices=StoredCurveChoices())
        lab.journal.add(record, dropped, who=who, why=request.why)
        message = Message(
            "everything_automatic",
            "Every stage of {test}, its C_c and its preconsolidation pressure: back to automatic.",
            test=record.name,
        )
    elif request.stage is None:
        message = Message(
            "chosen_for_every_stage",
            "Every stage of {test}: {choices}.",
            test=record.name,
            choices=choices_text(StageChoices(**given)),
        )
    else:
        message = Message(
            "chosen_for_stage",
            "Stage {stage} of {test}: {choices}.",
            stage=stage.number,
            test=record.name,
            choices=choices_text(stage.choices),
        )
    return outcome(record, message)


def _combined(kept: StageChoices, new: Overrides) -> StageChoices:
    """A new choice replaces the old one, but excluded readings are added to the old ones."""
    choices = kept.stored() | new.given()
    if "excluded_min" in choices:
        choices["excluded_min"] = sorted({*kept.excluded_min, *new.excluded_min})
    return StageChoices(**choices)
