"""What an automatic frame's loader is doing, and when it needs a person."""

from typing import Any

from daq.methods.consolidation.automatic.controller import Pilot
from daq.methods.consolidation.record.status import attention
from daq.recording.health import Health


def loader_status(
    frame: str, output: Health, cell: Health | None, pilot: Pilot | None, now_s: float
) -> tuple[dict[str, Any], list[dict[str, str]]]:
    loading = pilot.loading if pilot else None
    held = loading.held if loading else None
    obstacle = (pilot.obstacle() or pilot.time_obstacle(now_s)) if pilot else None
    is_running = bool(loading and loading.automatic)
    state = ("waiting" if obstacle else "running") if is_running else "off"
    status = {
        "name": output.instrument.name,
        "state": "held" if held else state,
        "reason": held.why if held else obstacle if is_running else None,
        "load_kn": (load_kn := _value(output)) and max(0.0, load_kn),
        "feedback_kn": cell and _value(cell),
        "load_is_off": bool(loading and loading.is_off),
        "swelling_pressure_kpa": loading and loading.swelling_kpa,
    }
    items = []
    if held:
        text = f"Automatic loading is held. {str(held.why).rstrip('.')}."
        items.append(attention("load_held", f"{text} Use `soildaq resume {frame}`.", held.id, text))
    elif is_running and obstacle:
        items.append(attention("load_waiting", f"The load is being held: {obstacle}."))
    elif pilot is None and is_loaded(output):
        text = "The test is over and its last load is still on. Unload when ready to dismantle."
        items.append(attention("still_loaded", f"{text} Use `soildaq unload {frame}`.", "", text))
    return status, items


def is_loaded(output: Health) -> bool:
    idle_kn = max(0.0, output.instrument.least_setting)  # a ram may bear down by its own weight
    return output.reading is not None and output.reading.value > idle_kn + output.reading.resolution


def _value(health: Health) -> float | None:
    return health.reading.value if health.reading and health.state != "failing" else None
