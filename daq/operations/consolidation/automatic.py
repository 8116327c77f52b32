"""What an operator tells an automatic frame: start, move on, hold, resume or unload."""

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.automatic.controller import LoadController
from daq.methods.consolidation.automatic.limits import given_kpa, gives, limit_kpa, loader_kn
from daq.methods.consolidation.automatic.status import is_loaded
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.loader_events import (
    AutomaticBegan,
    FrameUnloaded,
    LoadResumed,
)
from daq.methods.consolidation.record.record import Record
from daq.operations.answers import Answer, answer
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.settings.lab import named
from daq.settings.tables import FrameTable

_SHORTEST_STAGE_S = 60.0  # so that a second press of "Move on" skips nothing

EQUAL_STAGES = Message(
    "stages_should_be_equal", "All stages should last equally long (IS 2720-15, 4.3.2)."
)


def controller_of(lab: Lab, record: Record) -> LoadController | None:
    return lab.runners(Frames).controllers.get(str(record.test.frame))


def start_loading(lab: Lab, controller: LoadController, who: str) -> Outcome:
    record, frame = controller.record, controller.record.test.frame
    _require_ready(controller)
    if is_loaded(controller.output):
        raise UserError(
            Message("loaded_already", "{frame} is loaded already. Unload it first.", frame=frame)
        )
    warnings = require_deliverable(controller, [plan.stress_kpa or 0.0 for plan in record.to_come])
    assert controller.output.reading
    lab.journal.add(record, AutomaticBegan(load_kn=controller.output.reading.value), who=who)
    message = Message(
        "loading_started", "{frame} now runs {test} by itself.", frame=frame, test=record.name
    )
    return outcome(record, message, warnings)


def move_on(lab: Lab, controller: LoadController, who: str, *, at_once: bool) -> Outcome:
    """End the running stage early. Only a request to load `at_once` may do that."""
    record, frame, now_s = controller.record, controller.record.test.frame, lab.timeline.now()
    _require_ready(controller)
    if record.loading.held:
        raise UserError(Message("frame_is_held", "{frame} is held. Resume it first.", frame=frame))
    if not at_once:
        raise UserError(
            Message(
                "loads_by_itself",
                "{frame} loads by itself.",
                terminal="To move on early, add --now.",
                page="To move on early, press “Move on now”.",
                frame=frame,
            )
        )
    if record.stage is None or now_s - record.stage.t0_s < _SHORTEST_STAGE_S:
        raise UserError(
            Message(
                "stage_just_begun", "This stage has only just begun. To skip it too, wait a minute."
            )
        )
    controller.ask_to_move_on(now_s, who)
    return outcome(
        record, Message("moving_on", "{frame} is moving on.", frame=frame), [EQUAL_STAGES]
    )


def hold(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    controller = _running_controller(lab, reference)
    record = controller.record
    if record.loading.held:
        raise UserError(
            Message("held_already", "{frame} is held already.", frame=record.test.frame)
        )
    controller.hold(request.why or f"{who} asked for it", who)
    return outcome(record, Message("now_held", "The load stays as it is, and readings go on."))


def resume(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    controller = _running_controller(lab, reference)
    record, stage, frame = controller.record, controller.record.stage, controller.record.test.frame
    if not record.loading.held:
        raise UserError(Message("not_held", "{frame} is not held.", frame=frame))
    _require_ready(controller)
    lab.journal.add(record, LoadResumed(), who=who, why=request.why)
    if stage is None or not record.loading.is_off:
        return outcome(
            record, Message("loading_resumed", "{frame} carries on by itself.", frame=frame)
        )
    controller.orders.place_stress("restore", stage.plan.stress_kpa or 0.0, who)
    if held := record.loading.held:
        return outcome(
            record, Message("held_again", "{frame} is held again. {why}", frame=frame, why=held.why)
        )
    restoring = Message(
        "restoring_load", "The load of stage {stage} is going back on.", stage=stage.number
    )
    doubt = Message(
        "stage_will_be_doubtful",
        "The results of stage {stage} will be marked as doubtful.",
        stage=stage.number,
    )
    return outcome(record, restoring, [doubt])


def unload(lab: Lab, frame: str, request: Reason, who: str) -> Answer:
    """Allowed whatever else is wrong, as long as the output answers."""
    controller = lab.runners(Frames).controllers.get(frame)
    table = controller.table if controller else named("frame", frame, lab.settings.frames)
    if table.loader is None:
        raise UserError(Message("no_loader", "{frame} has no loader.", frame=frame))
    if lab.health[table.loader].state == "failing":
        raise UserError(
            Message(
                "cannot_unload",
                "{loader} is not answering. Release the load at the frame itself.",
                loader=table.loader,
            )
        )
    if controller and controller.record.loading.automatic:
        if controller.record.stage and not request.why:
            raise UserError(
                Message(
                    "unloading_needs_reason",
                    "Unloading spoils this stage of {test}.",
                    terminal="To unload all the same, add --why.",
                    page="To unload all the same, give a reason.",
                    test=controller.record.name,
                )
            )
        controller.hold(
            f"It was unloaded: {request.why}" if request.why else "It was unloaded", who
        )
        controller.orders.place("unload", controller.output.instrument.least_setting, who)
    else:
        if controller is None:
            lab.runners(Frames).require_loader_free(table.loader)
        lab.journal.add(None, FrameUnloaded(frame=frame), who=who, why=request.why)
        lab.hub.write(table.loader, 0.0)
    return answer(
        Message(
            "unloading",
            "{frame} is unloading. See that the load is off before you touch it.",
            frame=frame,
        )
    )


def require_deliverable(controller: LoadController, stresses_kpa: list[float]) -> list[Message]:
    """Refuse stresses that the loader cannot or may not give. Warn of those it gives coarsely."""
    record, output, warnings = controller.record, controller.output.instrument, []
    for stress_kpa in dict.fromkeys(stresses_kpa):
        if record.setup.max_stress_kpa is not None and stress_kpa > limit_kpa(record):
            raise UserError(
                Message(
                    "over_test_limit",
                    "{stress_kpa:.4g} kPa is over this test's {limit_kpa:g} kPa.",
                    stress_kpa=stress_kpa,
                    limit_kpa=limit_kpa(record),
                )
            )
        load_kn = loader_kn(record, stress_kpa)
        setting_kn = output.setting_for(load_kn, at_most=max(load_kn, controller.orders.most_kn))
        if setting_kn is None:
            raise UserError(
                Message(
                    "outside_loader_calibration",
                    "{stress_kpa:.4g} kPa is outside the calibration of {loader}.",
                    stress_kpa=stress_kpa,
                    loader=output.name,
                )
            )
        if not gives(record, setting_kn, stress_kpa):
            warnings.append(
                Message(
                    "loader_too_coarse",
                    "{loader} will give {given_kpa:.4g} kPa for {stress_kpa:.4g} kPa, "
                    "which is over 1 % off.",
                    loader=output.name,
                    given_kpa=given_kpa(record, setting_kn),
                    stress_kpa=stress_kpa,
                )
            )
    return warnings


def require_as_in_lab_file(lab: Lab, table: FrameTable) -> None:
    """A new test must not inherit the calibration that was kept for another."""
    for name in filter(None, (table.loader, table.feedback)):
        if lab.instruments[name].settings != lab.settings.instruments[name].settings:
            raise UserError(
                Message(
                    "loader_changed_in_last_test",
                    "{instrument} keeps its old settings for another test. Finish that first.",
                    instrument=name,
                )
            )


def _running_controller(lab: Lab, reference: str) -> LoadController:
    record = lab.runners(Frames).logger(reference).record
    controller = controller_of(lab, record)
    if controller is None or not record.loading.automatic:
        raise UserError(
            Message("not_automatic", "{test} is not being loaded automatically.", test=record.name)
        )
    return controller


def _require_ready(controller: LoadController) -> None:
    if controller.record.loading.order:
        raise UserError(
            Message(
                "load_not_read_back",
                "The last change of load has not been read back yet. Try again in a moment.",
            )
        )
    if obstacle := controller.obstacle():
        raise UserError(
            Message(
                "load_cannot_change", "The load cannot change while {obstacle}.", obstacle=obstacle
            )
        )
    if controller.output.reading is None:
        raise UserError(
            Message(
                "loader_not_heard_yet", "The loader has not answered yet. Try again in a moment."
            )
        )
