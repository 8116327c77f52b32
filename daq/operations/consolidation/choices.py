"""An engineer's overrides of the automatic constructions."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from analysis.consolidation.inputs import Method
from daq.common.errors import UserError
from daq.common.validation import Checked, Text
from daq.methods.consolidation.record.readings import stage_readings
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, outcome
from daq.queries.history import choices_text
from daq.settings.procedures import Minutes


def _increasing(span_min: tuple[float, float]) -> tuple[float, float]:
    if span_min[0] >= span_min[1]:
        raise ValueError("must run from an earlier time to a later one")
    return span_min


Span = Annotated[tuple[Minutes, Minutes], AfterValidator(_increasing)]


class Overrides(Checked):
    root_line_min: Span | None = None
    log_primary_min: Span | None = None
    log_secondary_min: Span | None = None
    excluded_min: tuple[Minutes, ...] = Field(default=(), max_length=1000)
    method: Method | None = None

    def given(self) -> dict[str, Any]:
        return self.model_dump(include=set(Overrides.model_fields), exclude_defaults=True)


class Choice(Overrides):
    why: Text
    stage: int | None = Field(
        default=None, description="Every stage, if only the method is chosen."
    )
    automatic: bool = Field(default=False, description="Drop the earlier choices first.")


def choose(lab: Lab, reference: str, request: Choice, who: str) -> Outcome:
    record, given = lab.record(reference), request.given()
    if not given and not request.automatic:
        raise UserError(
            "Choose a straight portion, a reading to exclude, a method, or --automatic."
        )
    if request.stage is None and given.keys() - {"method"}:
        raise UserError("Say which stage this is for, with --stage.")
    stage = record.stage_numbered(request.stage)
    stages = record.stages if request.stage is None else [stage]
    taken_min = [
        each.elapsed_min
        for each in stage_readings(lab.store, record)
        if each.stage is stage and each.elapsed_min is not None
    ]
    last_min = max(taken_min, default=0.0)
    if any(at_min > 1.01 * last_min for at_min in request.excluded_min):
        raise UserError(f"The last reading of stage {stage.number} is at {last_min:.6g} min.")
    for stage in stages:
        standing = stage.choice.data["choices"] if stage.choice and not request.automatic else {}
        choices = standing | given
        if "excluded_min" in choices:
            choices["excluded_min"] = sorted(
                {*standing.get("excluded_min", ()), *request.excluded_min}
            )
        data = {"stage": stage.number, "choices": choices}
        lab.journal.add(record, "choices", data, who=who, why=request.why)
    if request.stage is None:
        return outcome(record, f"Every stage of {record.name}: {choices_text(given)}.")
    return outcome(record, f"Stage {stage.number} of {record.name}: {choices_text(choices)}.")
