"""Putting a test's mistakes right. Each correction is an event, so the original stays."""

from typing import Any

from pydantic import Field

from analysis.consolidation.inputs import Compression
from daq.common.errors import UserError
from daq.common.validation import Label
from daq.methods.bench.sheets.choice import choice_of
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.consolidation.record.movements import (
    could_be_load,
    movement_text,
    stage_begun_with,
)
from daq.methods.consolidation.record.next_load import lever_of, require_lever, stack_in
from daq.methods.consolidation.record.record import Movement, Record
from daq.methods.consolidation.record.weights import Grams, in_grams, in_kg
from daq.methods.consolidation.results.corrections import correction_text
from daq.operations.consolidation.loading import Load, Weights, start_from_trace
from daq.operations.lab import Lab
from daq.operations.outcome import Answer, Outcome, Reason, outcome
from daq.operations.renaming import move_test
from daq.operations.tested import Tested, check_tested, store_tested, testing_text
from daq.queries.like_names import like_note
from daq.queries.tested import stated_testing
from daq.settings.procedures import Stress

_SETTLEMENT_STEP_MM = 0.01


class Correction(Tested, Reason):
    stage: int | None = Field(default=None, ge=0, description="Whose stress to correct.")
    stress_kpa: Stress | None = None
    hung_kg: Weights | None = Field(default=None, description="All the weights on the hanger.")
    compression: Compression | None = Field(default=None, description="What the reading does.")
    sample: Label | None = None
    name_checked: bool = Field(default=False, description="Do not warn of a like sample name.")


def correct(lab: Lab, reference: str, request: Correction, who: str) -> Outcome:
    record = lab.any_record(reference)
    stress = _checked(lab, record, request)
    answers = []
    if stress:
        answers.append(_correct_stress(lab, lab.record(record.name), stress, request, who))
    if request.compression:
        answers.append(_correct_compression(lab, lab.record(record.name), request, who))
    if request.sample:
        answers.append(_correct_sample(lab, record, request.sample, request, who))
    record = lab.any_record(record.name)
    if request.tested_on or request.tested_by:
        warnings = store_tested(lab, record, request, who, request.why)
        message = f"{record.name} was {testing_text(stated_testing(record))}."
        answers.append(Answer(message=message, warnings=warnings))
    message = " ".join(answer.message for answer in answers)
    return outcome(record, message, [each for answer in answers for each in answer.warnings])


def _checked(lab: Lab, record: Record | SheetRecord, request: Correction) -> dict[str, Any] | None:
    """Refuse before any part is stored. Gives the correction of a stress, if there is one."""
    of_stress = any(
        each is not None for each in (request.stage, request.stress_kpa, request.hung_kg)
    )
    others = (request.compression, request.sample, request.tested_on, request.tested_by)
    if not of_stress and not any(others):
        raise UserError(
            "Say what to correct: --stage with --stress-kpa, --compression, --sample, "
            "--tested-on or --tested-by."
        )
    if not request.why:
        raise UserError("Say why it is corrected, with --why.")
    if request.sample == record.test.sample:
        raise UserError(f"{record.name} belongs to sample {request.sample} already.")
    check_tested(lab, request)
    if not isinstance(record, Record):
        if of_stress or request.compression:
            raise UserError(f"{record.name} is a sheet, which has no stages and no gauge.")
        return None
    if request.compression == record.frame.compression:
        raise UserError(f"{record.name} already says that its reading {request.compression}.")
    return _stress_correction(record, request) if of_stress else None


def _stress_correction(record: Record, request: Correction) -> dict[str, Any]:
    if request.stage is None:
        raise UserError("Say which stage, with --stage.")
    if request.stress_kpa is not None and request.hung_kg:
        raise UserError("Give a stress or the weights, not both.")
    stage = record.stage_numbered(request.stage)
    if record.frame.loader and record.state == "running" and stage is record.stage:
        raise UserError(
            f"The loader is holding stage {stage.number} at its recorded stress. "
            "Correct it when the stage is over."
        )
    stack: Grams | None = None
    if request.hung_kg:
        stack = require_lever(record).stated_stack(request.hung_kg)
        stress_kpa = require_lever(record).stress_kpa(stack)
    elif request.stress_kpa is not None:
        stress_kpa = request.stress_kpa
        if lever := lever_of(record):  # the next advice starts from what is on the hanger
            stack = lever.exact_stack(stress_kpa, stack_in(record, lever, stage.number - 1))
    else:
        raise UserError("Give the stage's true stress with --stress-kpa, or use --hung-kg.")
    return {
        "stage": stage.number,
        "stress_kpa": stress_kpa,
        "was_kpa": stage.plan.stress_kpa,
        "weights_kg": None if stack is None else in_kg(stack),
        "from_weights": bool(request.hung_kg),
    }


def _correct_stress(
    lab: Lab, record: Record, stress: dict[str, Any], request: Correction, who: str
) -> Answer:
    event = lab.journal.add(record, "stress_corrected", stress, who=who, why=request.why)
    excess = request.hung_kg and require_lever(record).excess_warning(in_grams(request.hung_kg))
    return Answer(message=f"{correction_text(event)}.", warnings=[excess] if excess else [])


def _correct_compression(lab: Lab, record: Record, request: Correction, who: str) -> Answer:
    logger = lab.logger(record.name) if record.state == "running" else None
    if logger:
        logger.look_now()
    data = {"compression": request.compression}
    event = lab.journal.add(record, "compression_corrected", data, who=who, why=request.why)
    answer = Answer(message=f"{correction_text(event)}.")
    _explain_loads(lab, record)
    if logger and (armed := record.armed) and not record.frame.loader:
        since = [each for each in record.unexplained if each.onset_s > armed.at_s]
        if loads := [each for each in since if could_be_load(record, each)]:
            started = start_from_trace(lab, logger, since, Load(when="trace"), who)
            answer.message += f" {started.message}"
            _explain_settlement(lab, record, loads)
    if record.stages:
        answer.warnings += [
            f"Nobody has said why {movement_text(movement)}. See `soildaq status`."
            for movement in record.unexplained
        ]
    table = lab.settings.frames.get(record.test.frame or "")
    if table and table.compression != request.compression:
        answer.warnings.append(
            f"The lab file still says that the reading of {record.test.frame} {table.compression}. "
            "Change it there too, or the next test will have the same mistake."
        )
    return answer


def _explain_loads(lab: Lab, record: Record) -> None:
    """Movements that were only the stages' own weights, going what seemed the wrong way."""
    loads = [
        movement.id
        for movement in record.unexplained
        if (stage := stage_begun_with(record, movement))
        and (movement.after_mm - movement.before_mm) * record.direction(stage.number, stage.plan)
        > 0
        and not movement.other_gauge
    ]
    if loads:
        lab.journal.add(record, "movement_explained", {"movements": loads, "cause": "load"})


def _explain_settlement(lab: Lab, record: Record, loads: list[Movement]) -> None:
    """An armed frame notes steps so small that a running stage takes them for settlement."""
    small = [
        each.id
        for each in loads
        if each.cause is None and abs(each.after_mm - each.before_mm) < _SETTLEMENT_STEP_MM
    ]
    if small:
        lab.journal.add(record, "movement_explained", {"movements": small, "cause": "soil"})


def _correct_sample(
    lab: Lab, record: Record | SheetRecord, code: str, request: Correction, who: str
) -> Answer:
    old = record.test.sample
    like = None if request.name_checked else like_note(lab.store, code)
    answer = Answer(message=f"Moved {record.name} from sample {old} to {code}.")
    if lab.store.registered("sample", code) is None:
        lab.journal.register("sample", code, {}, who=who, why=request.why)
        answer.message += f" Added sample {code}."
        answer.warnings += [like] if like else []
    if isinstance(record, SheetRecord) and choice_of(record):
        answer.warnings.append(
            f"{record.name} was chosen to stand for {old}. That choice does not hold for {code}."
        )
    move_test(lab, record, code, "moved", who, request.why)
    return answer
