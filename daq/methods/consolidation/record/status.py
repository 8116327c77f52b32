"""What a frame is doing, and what it needs from a person."""

from dataclasses import asdict
from typing import Any, Protocol

from daq.common.clock import duration_text, local_text
from daq.methods.consolidation.record.clusters import latest_cluster
from daq.methods.consolidation.record.next_load import next_advice
from daq.methods.consolidation.record.record import Movement, Record, Stage
from daq.methods.consolidation.record.schedule import following_min

_SWELLING_MM = 0.02
_LANDING_S = 60.0
_KEYS = (
    *("test", "sample", "stage", "stages", "stress_kpa", "elapsed_min", "dial_mm"),
    *("settlement_mm", "stage_settlement_mm", "next_reading_min", "next_reading_in_s"),
    *("stage_ends_in_s", "next_load", "stage_id", "seating", "progress", "dial_age_s", "loader"),
)


class Seen(Protocol):
    @property
    def at_s(self) -> float: ...
    @property
    def dial_mm(self) -> float: ...


def attention(code: str, message: str, key: object = "", text: str = "") -> dict[str, str]:
    """Something that needs a person. Code and key together name one occurrence.

    The message is for a terminal and may name commands; the text is for pages and alerts.
    """
    return {"code": code, "key": str(key), "message": message, "text": text or message}


def frame_status(
    frame: str, gauge: dict[str, Any], record: Record | None, latest: Seen | None, now_s: float
) -> dict[str, Any]:
    """gauge is the instrument's own status; latest is its last believed value."""
    status: dict[str, Any] = {"frame": frame, "state": "idle", "gauge": gauge["name"]}
    status |= {"gauge_state": gauge["state"], **dict.fromkeys(_KEYS), "attention": []}
    if record is None:
        return status
    status |= {
        "state": "ready",
        "test": record.name,
        "sample": record.test.sample,
        "stages": len(record.stages) + len(record.to_come),
    }
    if record.stage:
        status |= _stage_status(record, latest, now_s)
    if record.to_come:
        advice = asdict(next_advice(record))
        status["next_load"] = {"planned_kpa": record.to_come[0].stress_kpa, **advice}
    if record.armed and not record.loading.automatic:
        status["state"] = "armed"
    status["attention"] = _attention(record, status, gauge)
    return status


def _stage_status(record: Record, latest: Seen | None, now_s: float) -> dict[str, Any]:
    stage = record.stages[-1]
    elapsed_s = record.elapsed_s(stage, now_s)
    ends_in_s = stage.plan.duration_min * 60 - elapsed_s
    next_min = following_min(stage.plan, elapsed_s / 60, record.procedure.overrun_every_min)
    status = {
        "state": "running" if ends_in_s > 0 else "due" if record.to_come else "complete",
        "stage": stage.number,
        "stage_id": stage.id,
        "seating": stage.plan.seating,
        "stress_kpa": stage.plan.stress_kpa,
        "elapsed_min": round(elapsed_s / 60, 3),
        "stage_ends_in_s": round(ends_in_s, 1),
        "next_reading_min": next_min,
        "next_reading_in_s": None if next_min is None else round(next_min * 60 - elapsed_s, 1),
    }
    if latest and not record.void_reason(latest.at_s):
        dial_mm = status["dial_mm"] = record.continuous_mm(latest.dial_mm, latest.at_s)
        status["dial_age_s"] = round(now_s - latest.at_s, 1)
        for key, since in (("settlement_mm", record.stages[0]), ("stage_settlement_mm", stage)):
            if since.zero_mm is not None:
                status[key] = round(record.sign * (dial_mm - since.zero_mm), 6) + 0.0
    return status


def movement_text(movement: Movement) -> str:
    when = f"at {local_text(movement.utc, '%H:%M:%S on %d %b')}"
    if movement.uncertainty_s > 5:
        when += f" (give or take {duration_text(movement.uncertainty_s)})"
    return f"the gauge moved {movement.after_mm - movement.before_mm:+.3f} mm {when}"


def could_be_load(record: Record, movement: Movement) -> bool:
    is_current = record.stage is None or movement.onset_s > record.stage.t0_s
    return (
        is_current
        and not record.frame.loader
        and (movement.after_mm - movement.before_mm) * record.next_direction > 0
    )


def is_wrong_way(record: Record, movement: Movement) -> bool:
    """Whether the movement would be a load, were the gauge's direction the other one."""
    moved_mm = movement.after_mm - movement.before_mm
    if movement.other_gauge:
        return False
    if record.armed and movement.onset_s > record.armed.at_s:
        return moved_mm * record.next_direction < 0
    stage = stage_begun_with(record, movement)
    return stage is not None and moved_mm * record.direction(stage.number, stage.plan) < 0


def stage_begun_with(record: Record, movement: Movement) -> Stage | None:
    """The stage whose weights were going on at the time of the movement."""
    begun = (each for each in record.stages if 0 <= movement.until_s - each.t0_s < _LANDING_S)
    return next(begun, None)


def opposite_compression(record: Record) -> str:
    return "falls" if record.frame.compression == "rises" else "rises"


def _movement_attention(record: Record, movement: Movement) -> dict[str, str]:
    frame, text = record.test.frame, movement_text(movement)
    text = text[0].upper() + text[1:]
    ways = [
        f"`soildaq gauge-reset {frame}` if the gauge was moved",
        f"`soildaq dismiss {frame}` if it was the soil",
    ] * bool(record.stage)
    if movement.other_gauge and not ways:
        ways = [f"`soildaq dismiss {frame}` if it is the right gauge"]
    is_load = could_be_load(record, movement)
    if is_load:
        which = "" if movement in latest_cluster(record) else f" --movement {movement.id}"
        ways.insert(0, f"`soildaq load {frame} --from-trace{which}` if a weight was changed")
    elif is_wrong_way(record, movement):
        text += ", the wrong way for this load"
        other = opposite_compression(record)
        ways.insert(
            0,
            f'`soildaq correct {frame} --compression {other} --why "Gauge set wrongly"` '
            f"if the reading {other} as the specimen compresses",
        )
    if movement.other_gauge:
        text += ", during an outage. Its readings are withheld: check that no adapters were swapped"
    code = "other_gauge" if movement.other_gauge else "unarmed_load" if is_load else "gauge_moved"
    message = f"{text}. Use {'; '.join(ways)}." if ways else f"{text}."
    question = " Was a weight changed?" if is_load else " Say what happened." * bool(ways)
    return attention(code, message, movement.id, f"{text}.{question}")


def _is_swelling(record: Record, stage: Stage, settlement_mm: float | None) -> bool:
    is_loading = record.direction(stage.number, stage.plan) == record.sign
    return is_loading and not record.unexplained and (settlement_mm or 0.0) < -_SWELLING_MM


def _attention(
    record: Record, status: dict[str, Any], gauge: dict[str, Any]
) -> list[dict[str, str]]:
    items = []
    if gauge["state"] == "failing":
        name, error = gauge["name"], gauge["last_error"]
        text = f"Gauge {name} is giving no readings. {error}"
        items.append(attention("gauge_silent", f"{name}: {error}", text=text))
    if gauge["state"] == "near_end":
        message = f"{gauge['name']} is near the end of its travel. Reset it, then record the reset."
        items.append(attention("gauge_near_end", message))
    for movement in record.unexplained:
        # Before the first load the gauge is still being set up, so most movement means nothing.
        if record.stage or record.armed or could_be_load(record, movement):
            items.append(_movement_attention(record, movement))
    stage = record.stage
    if (
        stage
        and not stage.plan.swell_hold
        and _is_swelling(record, stage, status["stage_settlement_mm"])
    ):
        message = f"The specimen has swelled {-status['stage_settlement_mm']:.3f} mm under load."
        if (status["settlement_mm"] or 0.0) < 0:
            message += " If it has really compressed, correct the gauge's direction."
        items.append(attention("swelling", message, stage.id))
    if record.loading.automatic:
        return items
    if stage and status["state"] == "due":
        advice = status["next_load"]["text"]
        text = f"Load due. Arm the frame, then {advice[0].lower()}{advice[1:]}"
        items.append(attention("load_due", f"Load due. {advice}", stage.id, text))
    if stage and status["state"] == "complete":
        message = "The last stage is over. Finish the test, then dismantle and weigh the specimen."
        items.append(attention("test_complete", message, stage.id))
    return items
