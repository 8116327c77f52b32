"""An engineer's choices of the virgin line and of the preconsolidation pressure.

Only the analysis can tell whether the curve supports a choice. So the calculator checks it first,
and the engine then stores what was checked.
"""

import math
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from analysis.consolidation.inputs import Construction, CurveChoices
from daq.common.errors import UserError
from daq.common.messages import Message, as_message
from daq.common.validation import THIS_FIELD, Checked, InvalidValueError, Text
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.choices import curve_choices_text
from daq.methods.consolidation.record.events import CurveChoicesMade, StoredCurveChoices
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.results.curve_choices import (
    choices_in_force,
    loading_seen,
    values_text,
    with_choices,
)
from daq.methods.consolidation.results.results import Observations, analyse
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, outcome
from daq.settings.tables import LabTable
from daq.view.units import SYSTEMS, Units, restated

if TYPE_CHECKING:
    from analysis.consolidation.compressibility import Compressibility
    from analysis.consolidation.results import ConsolidationResult

_AS_PLANNED = 0.2  # a stage that is further from its planned stress is not known by that stress

_Stress = Annotated[float, Field(gt=0, le=1e6)]
_End = Annotated[float, Field(ge=0, le=1e6)]


def _increasing(span_kpa: tuple[float, float]) -> tuple[float, float]:
    if span_kpa[0] >= span_kpa[1]:
        raise InvalidValueError(
            Message(
                "stresses_not_increasing",
                "{field} must run from a lower pressure to a higher one.",
                field=THIS_FIELD,
            )
        )
    return span_kpa


class CurveOverrides(Checked):
    virgin_line_kpa: Annotated[tuple[_End, _End], AfterValidator(_increasing)] | None = Field(
        default=None, title="The virgin line"
    )
    greatest_curvature_kpa: _Stress | None = Field(
        default=None, title="The point of greatest curvature"
    )
    construction: Construction | None = None
    preconsolidation_kpa: _Stress | None = Field(
        default=None, title="The preconsolidation pressure"
    )

    @model_validator(mode="after")
    def _one_pressure(self) -> Self:
        if self.construction and self.preconsolidation_kpa:
            raise InvalidValueError(
                Message(
                    "two_preconsolidation_pressures",
                    "Only one preconsolidation pressure stands. Pick a construction or give a "
                    "pressure, but not both.",
                )
            )
        return self

    def given(self) -> dict[str, Any]:
        """Keyword arguments for `CurveChoices`."""
        return self.model_dump(include=set(CurveOverrides.model_fields), exclude_defaults=True)


class CurveChoice(CurveOverrides):
    why: Text
    automatic: bool = Field(default=False, description="Drop the earlier choices first.")


@dataclass(frozen=True)
class CheckedChoice:
    test: str
    made: CurveChoicesMade
    message: Message
    warnings: tuple[str, ...] = ()


def check_choice(lab: LabTable, observations: Observations, request: CurveChoice) -> CheckedChoice:
    """Refuses a new choice that the curve does not support. An earlier one only gets a warning."""
    record = observations.record
    if not request.given():
        return _back_to_automatic(record, request)
    result = analyse(observations, lab.cv_method)
    before = curve_of(record, result)
    choices = _combined(record, request)
    curve = with_choices(before, choices)
    for name in request.given():
        if reason := curve.unused_choices.get(name):
            raise _unsupported(reason, lab.units)
    span_kpa = curve.chosen.virgin_line_kpa
    choices = replace(choices, virgin_line_kpa=span_kpa or choices.virgin_line_kpa)
    made = CurveChoicesMade(
        choices=StoredCurveChoices(**{key: each for key, each in asdict(choices).items() if each}),
        virgin_stages=span_kpa and (_stage_at(result, span_kpa[0]), _stage_at(result, span_kpa[1])),
        loading=loading_seen(result),
    )
    automatic = with_choices(before, CurveChoices())
    message = Message(
        "chosen_on_curve",
        "{test}: {choices}. It now has {values}. The automatic values are: {automatic}.",
        test=record.name,
        choices=curve_choices_text(curve.chosen, SYSTEMS[lab.units].stress),
        values=values_text(curve.cc, curve.preconsolidation_kpa, lab.units),
        automatic=values_text(automatic.cc, automatic.preconsolidation_kpa, lab.units),
    )
    caused = (warning for warning in curve.warnings if warning not in automatic.warnings)
    return CheckedChoice(record.name, made, message, restated(caused, lab.units))


def store_choice(lab: Lab, checked: CheckedChoice, why: str, who: str) -> Outcome:
    record = lab.runners(Frames).record(checked.test)
    lab.journal.add(record, checked.made, who=who, why=why)
    return outcome(record, checked.message, map(as_message, checked.warnings))


def curve_of(record: Record, result: "ConsolidationResult") -> "Compressibility":
    if result.compressibility:
        return result.compressibility
    if result.missing:
        raise UserError(
            Message(
                "curve_needs_specimen",
                "{test} has no curve of void ratio yet. It needs: {missing}.",
                terminal="Enter them with `soildaq specimen`.",
                page="Enter them under “Specimen data”.",
                test=record.name,
                missing="; ".join(result.missing),
            )
        )
    raise UserError(
        Message(
            "curve_needs_stages",
            "{test} has no curve of void ratio yet. It needs two finished stages of known stress.",
            test=record.name,
        )
    )


def _back_to_automatic(record: Record, request: CurveChoice) -> CheckedChoice:
    if not request.automatic:
        raise UserError(
            Message(
                "nothing_chosen_on_curve",
                "Choose a virgin line, a point of greatest curvature or a preconsolidation "
                "pressure.",
                terminal="To drop the earlier choices, give --automatic.",
            )
        )
    message = Message(
        "curve_automatic",
        "{test}: C_c and the preconsolidation pressure are automatic again.",
        test=record.name,
    )
    return CheckedChoice(record.name, CurveChoicesMade(choices=StoredCurveChoices()), message)


def _combined(record: Record, request: CurveChoice) -> CurveChoices:
    """A picked construction and a typed pressure replace one another."""
    kept = CurveChoices() if request.automatic else choices_in_force(record)
    if request.construction or request.preconsolidation_kpa:
        kept = replace(kept, construction=None, preconsolidation_kpa=None)
    choices = replace(kept, **request.given())
    if span := request.virgin_line_kpa:
        span_kpa = _applied_kpa(record, span[0]), _applied_kpa(record, span[1])
        return replace(choices, virgin_line_kpa=span_kpa)
    return choices


def _applied_kpa(record: Record, named_kpa: float) -> float:
    """People name a stage by the stress that was planned, whatever its weights gave."""
    applied = [(stage.planned_kpa or 0.0, stage.plan.stress_kpa or 0.0) for stage in record.stages]
    if any(math.isclose(kpa, named_kpa, rel_tol=0.005) for _, kpa in applied):
        return named_kpa
    for planned_kpa, kpa in applied:
        is_named = math.isclose(planned_kpa, named_kpa, rel_tol=0.025)
        if is_named and math.isclose(kpa, planned_kpa, rel_tol=_AS_PLANNED):
            return kpa
    return named_kpa


def _stage_at(result: "ConsolidationResult", stress_kpa: float) -> int:
    return next(row.number for row in result.rows if row.finished and row.stress_kpa == stress_kpa)


def _unsupported(reason: str, units: Units) -> UserError:
    (reason,) = restated([reason], units)
    if units == "si":
        return UserError(
            Message("curve_choice_unsupported", "That cannot be chosen: {reason}.", reason=reason)
        )
    return UserError(
        Message(
            "curve_choice_unsupported_kgf",
            "That cannot be chosen: {reason}.",
            terminal="This command takes kPa, and 1 kgf/cm² is 98.07 kPa.",
            reason=reason,
        )
    )
