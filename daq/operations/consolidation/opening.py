"""Opening a consolidation test on a frame."""

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.common.validation import Label
from daq.methods.bench.kinds.consolidation_specimen import Diameter, Height
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.live.gauges import snapshot_of
from daq.methods.consolidation.record.next_load import next_advice
from daq.methods.consolidation.record.record import KIND, Record
from daq.methods.consolidation.record.setup import ConsolidationSetup, StoredFrame, StoredProcedure
from daq.methods.consolidation.record.weights import require_within_limit
from daq.operations.consolidation.automatic import require_as_in_lab_file
from daq.operations.consolidation.deflection import with_deflection
from daq.operations.consolidation.planning import with_times
from daq.operations.consolidation.specimen import (
    SpecimenData,
    require_possible_specimen,
    store_specimen,
)
from daq.operations.corrections import sample_added
from daq.operations.lab import Lab
from daq.operations.named_sample import named_sample
from daq.operations.outcome import Outcome, outcome
from daq.settings.lab import named
from daq.settings.procedures import Procedure, Stress, Times
from daq.settings.tables import FrameTable
from daq.store.register import SampleEntry


class NewTest(SpecimenData):
    sample: Label
    height_mm: Height
    diameter_mm: Diameter
    name_checked: bool = Field(default=False, description="Do not warn of a similar sample name.")
    procedure: Label | None = None
    times_min: Times | None = None
    max_stress_kpa: Stress | None = Field(default=None, description="An automatic frame's limit.")


def start(lab: Lab, frame: str, request: NewTest, who: str) -> Outcome:
    frames, table = lab.runners(Frames), named("frame", frame, lab.settings.frames)
    frames.require_free(frame)
    name = request.procedure or lab.settings.lab.procedure
    procedure = with_times(named("procedure", name, lab.settings.procedures), request.times_min)
    require_possible_specimen(request.given())
    require_within_limit(table, request.diameter_mm, procedure.in_kpa())
    gauge = frames.gauges[frame]
    setup = ConsolidationSetup(
        procedure_name=name,
        procedure=StoredProcedure.of(procedure),
        frame=StoredFrame(**table.model_dump(exclude_none=True)),
        gauge=snapshot_of(lab.instruments[gauge]),
    )
    setup = _with_loader(lab, setup, table, procedure, request.max_stress_kpa)
    setup = with_deflection(lab, frame, setup)

    # These look at the laboratory as it was before this test.
    sample, name_warning = named_sample(lab.store, request.sample, is_checked=request.name_checked)
    added = None if SampleEntry.find(lab.store, sample) else sample_added(sample)
    warnings = [name_warning, _direction_warning(lab, frame, table)]

    record = Record.opened(lab.journal.open_test(KIND, sample, setup.stored(), who, frame))
    store_specimen(lab, record, request.given(), who)
    frames.follow(record)
    health = lab.health[gauge]
    if health.state == "failing" and health.fault:
        warnings.append(
            Message("gauge_fault", "{gauge}: {fault}", gauge=gauge, fault=health.fault.message)
        )
    warnings += lab.calibration_states.problems(lab.today, gauge, frame)
    opened = Message(
        "test_opened",
        "Opened {test} on {frame}, with {stages} stages.",
        test=record.name,
        frame=frame,
        stages=len(record.to_come),
    )
    next_step = Message("load_next", "", terminal="Next: `soildaq load {frame}`.", frame=frame)
    return outcome(record, joined(opened, added, next_step, next_advice(record).message), warnings)


def _direction_warning(lab: Lab, frame: str, table: FrameTable) -> Message | None:
    last = lab.store.latest_tests().get(frame)
    if last is None or last.kind != KIND:
        return None
    if ConsolidationSetup.of(last).frame.compression != table.compression:
        return None  # the lab file has been changed since
    corrected = Record.load(lab.store, last).frame.compression
    if corrected == table.compression:
        return None
    return Message(
        "direction_corrected_in_last_test",
        "In {test} the gauge's direction was corrected to {corrected}, but the lab file still "
        "says {compression}. If the gauge is set as before, correct this test too.",
        test=last.name,
        corrected=corrected,
        compression=table.compression,
    )


def _with_loader(
    lab: Lab,
    setup: ConsolidationSetup,
    table: FrameTable,
    procedure: Procedure,
    max_stress_kpa: float | None,
) -> ConsolidationSetup:
    """Add what an automatic frame needs, after checking that its loader can run the test."""
    if table.loader is None:
        if procedure.swell_hold or max_stress_kpa is not None:
            raise UserError(
                Message(
                    "needs_loader",
                    "A swell hold, or a limit of stress, needs a frame with a loader.",
                )
            )
        return setup
    highest_kpa = max(procedure.in_kpa())
    if max_stress_kpa is not None and highest_kpa > max_stress_kpa:
        raise UserError(
            Message(
                "procedure_over_limit",
                "The procedure goes to {stress_kpa:.4g} kPa, over that limit.",
                stress_kpa=highest_kpa,
            )
        )
    lab.runners(Frames).require_loader_free(table.loader)
    require_as_in_lab_file(lab, table)
    used = tuple(
        snapshot_of(lab.instruments[name]) for name in (table.loader, table.feedback) if name
    )
    setup = setup.model_copy(update={"loading": used})
    return setup.model_copy(update={"max_stress_kpa": max_stress_kpa}) if max_stress_kpa else setup
