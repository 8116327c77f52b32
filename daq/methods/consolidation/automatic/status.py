"""What an automatic frame's loader is doing, and when it needs a person."""

from daq.common.attention import Attention, attention
from daq.common.messages import Message
from daq.methods.consolidation.automatic.controller import LoadController
from daq.methods.consolidation.record.status_json import LoaderStatus
from daq.recording.health import Health


def loader_status(
    output: Health, cell: Health | None, controller: LoadController | None, now_s: float
) -> LoaderStatus:
    """There is no controller while the frame has no test."""
    load_kn = _value(output)
    status: LoaderStatus = {
        "name": output.instrument.name,
        "state": "off",
        "reason": None,
        "load_kn": None if load_kn is None else max(0.0, load_kn),
        "feedback_kn": _value(cell) if cell else None,
        "load_is_off": controller.loading.is_off if controller else False,
        "swelling_pressure_kpa": controller.loading.swelling_kpa if controller else None,
    }
    if controller is None:
        return status
    if controller.loading.held:
        status["state"], status["reason"] = "held", controller.loading.held.why
    elif obstacle := _obstacle(controller, now_s):
        status["state"], status["reason"] = "waiting", str(obstacle)
    elif controller.loading.automatic:
        status["state"] = "running"
    return status


def loader_attention(
    frame: str, output: Health, controller: LoadController | None, now_s: float
) -> list[Attention]:
    if controller is None:
        if not is_loaded(output):
            return []
        message = Message(
            "still_loaded",
            "The test is over and its last load is still on. Unload when ready to dismantle.",
            terminal="Use `soildaq unload {frame}`.",
            frame=frame,
        )
        return [attention(message)]
    if held := controller.loading.held:
        message = Message(
            "load_held",
            "Automatic loading is held. {why}.",
            terminal="Use `soildaq resume {frame}`.",
            frame=frame,
            why=str(held.why).rstrip("."),
        )
        return [attention(message, held.id)]
    if obstacle := _obstacle(controller, now_s):
        return [attention(Message("load_waiting", "The load is being held: {why}.", why=obstacle))]
    return []


def _obstacle(controller: LoadController, now_s: float) -> Message | None:
    if not controller.loading.automatic:
        return None
    return controller.obstacle() or controller.time_obstacle(now_s)


def is_loaded(output: Health) -> bool:
    idle_kn = max(0.0, output.instrument.least_setting)  # a ram may bear down by its own weight
    return output.reading is not None and output.reading.value > idle_kn + output.reading.resolution


def _value(health: Health) -> float | None:
    return health.reading.value if health.reading and health.state != "failing" else None
