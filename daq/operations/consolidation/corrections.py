"""Correcting a stage's stress or the gauge's direction, along with any general correction."""

from pydantic import Field

from analysis.consolidation.inputs import Compression
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.events import (
    CompressionCorrected,
    MovementExplained,
    StressCorrected,
)
from daq.methods.consolidation.record.movements import (
    could_be_load,
    movement_text,
    stage_begun_with,
)
from daq.methods.consolidation.record.next_load import lever_of, require_lever, stack_in
from daq.methods.consolidation.record.record import Movement, Record
from daq.methods.consolidation.record.weights import Grams, in_grams, in_kg
from daq.methods.consolidation.results.corrections import correction_text
from daq.operations.consolidation.choices import STAGE_NEEDED
from daq.operations.consolidation.from_trace import start_from_trace
from daq.operations.consolidation.next_stage import STRESS_AND_WEIGHTS, Load, Weights
from daq.operations.corrections import (
    Corrected,
    GeneralCorrection,
    check_correction,
    store_correction,
)
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome
from daq.settings.procedures import Stress

_SETTLEMENT_STEP_MM = 0.01


class Correction(GeneralCorrection):
    stage: int | None = Field(default=None, ge=0, description="The stage whose stress is wrong.")
    stress_kpa: Stress | None = None
    hung_kg: Weights | None = Field(default=None, title="Weights on the hanger (kg)")
    compression: Compression | None = Field(
        default=None, description="What the reading does as the specimen compresses."
    )

    @property
    def is_of_stress(self) -> bool:
        return any(each is not None for each in (self.stage, self.stress_kpa, self.hung_kg))


def correct(lab: Lab, reference: str, request: Correction, who: str) -> Outcome:
    """Nothing is stored unless every part of the request is sound."""
    record, done = lab.any_record(reference), Corrected()
    is_of_frame = request.is_of_stress or request.compression
    if not (is_of_frame or request.sample or request.tested_on or request.tested_by):
        raise UserError(
            Message(
                "nothing_to_correct",
                "Say what to correct.",
                terminal="Give --stage with --stress-kpa, --compression, --sample, --tested-on "
                "or --tested-by.",
            )
        )
    check_correction(lab, record, request)
    if is_of_frame:
        record = lab.runners(Frames).record(record.name)  # this refuses any other kind of test
        _correct_frame(lab, record, request, who, done)
    return store_correction(lab, record, request, who, done)


def _correct_frame(
    lab: Lab, record: Record, request: Correction, who: str, done: Corrected
) -> None:
    if request.compression == record.frame.compression:
        raise UserError(
            Message(
                "direction_is_so_already",
                "{test} already says that its reading {compression}.",
                test=record.name,
                compression=request.compression,
            )
        )
    if request.is_of_stress:
        corrected = _checked_stress(record, request)
        lab.journal.add(record, corrected, who=who, why=request.why)
        done.messages.append(
            Message("stress_corrected", "{change}.", change=correction_text(corrected))
        )
        if request.hung_kg:
            done.warnings.append(require_lever(record).excess_warning(in_grams(request.hung_kg)))
    if request.compression:
        _correct_compression(lab, record, request.compression, who, request.why, done)


def _checked_stress(record: Record, request: Correction) -> StressCorrected:
    if request.stage is None:
        raise UserError(STAGE_NEEDED)
    if request.stress_kpa is not None and request.hung_kg:
        raise UserError(STRESS_AND_WEIGHTS)
    stage = record.stage_numbered(request.stage)
    if record.frame.loader and record.state == "running" and stage is record.stage:
        raise UserError(
            Message(
                "loader_holds_stage",
                "The loader is holding stage {stage} at its recorded stress. "
                "Correct it when the stage is over.",
                stage=stage.number,
            )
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
        raise UserError(
            Message(
                "true_stress_needed",
                "Give the stage's true stress, or its weights.",
                terminal="Use --stress-kpa or --hung-kg.",
            )
        )
    return StressCorrected(
        stage=stage.number,
        stress_kpa=stress_kpa,
        was_kpa=stage.plan.stress_kpa,
        weights_kg=None if stack is None else in_kg(stack),
        from_weights=bool(request.hung_kg),
    )


def _correct_compression(
    lab: Lab, record: Record, compression: Compression, who: str, why: str | None, done: Corrected
) -> None:
    logger = lab.runners(Frames).logger(record.name) if record.state == "running" else None
    if logger:
        logger.look_now()
    corrected = CompressionCorrected(compression=compression)
    lab.journal.add(record, corrected, who=who, why=why)
    done.messages.append(
        Message("direction_corrected", "{change}.", change=correction_text(corrected))
    )
    _explain_loads(lab, record)
    if logger and record.armed and not record.frame.loader:
        # The weight that the frame was armed for may have landed already, and been overlooked.
        since = [each for each in record.unexplained if each.onset_s > record.armed.at_s]
        if loads := [each for each in since if could_be_load(record, each)]:
            started, _ = start_from_trace(lab, logger, since, Load(when="trace"), who)
            done.messages.append(started)
            _explain_settlement(lab, record, loads)
    if record.stages:
        done.warnings += [
            Message(
                "movement_still_unexplained",
                "Nobody has said why {movement}.",
                terminal="See `soildaq status`.",
                movement=movement_text(movement),
            )
            for movement in record.unexplained
        ]
    table = lab.settings.frames.get(record.test.frame or "")
    if table and table.compression != compression:
        done.warnings.append(
            Message(
                "lab_file_has_old_direction",
                "The lab file still says that the reading of {frame} {compression}. "
                "Change it there too, or the next test will have the same mistake.",
                frame=record.test.frame,
                compression=table.compression,
            )
        )


def _explain_loads(lab: Lab, record: Record) -> None:
    """Explain the movements that were the stages' own weights, but seemed to go the wrong way."""
    loads = []
    for movement in record.unexplained:
        stage = stage_begun_with(record, movement)
        if stage is None or movement.other_gauge:
            continue
        if movement.moved_mm * record.direction(stage.number, stage.plan) > 0:
            loads.append(movement.id)
    if loads:
        lab.journal.add(record, MovementExplained(movements=tuple(loads), cause="load"))


def _explain_settlement(lab: Lab, record: Record, loads: list[Movement]) -> None:
    """An armed frame notes steps so small that a running stage takes them for settlement."""
    small = tuple(
        each.id for each in loads if each.cause is None and abs(each.moved_mm) < _SETTLEMENT_STEP_MM
    )
    if small:
        lab.journal.add(record, MovementExplained(movements=small, cause="soil"))
