"""What a frame is doing, and what it needs from a person."""

from collections.abc import Iterator
from typing import Protocol

from daq.common.attention import Attention, attention
from daq.common.messages import Message, joined
from daq.methods.consolidation.record.movements import (
    could_be_load,
    is_wrong_way,
    latest_cluster,
    movement_time_text,
    opposite_compression,
)
from daq.methods.consolidation.record.next_load import next_advice
from daq.methods.consolidation.record.outage_text import (
    clock_caution,
    outage_question,
    reboots_in_stages,
)
from daq.methods.consolidation.record.record import Movement, Record, Stage
from daq.methods.consolidation.record.schedule import following_min
from daq.methods.consolidation.record.status_json import FrameStatus, NextLoad
from daq.recording.health import InstrumentStatus

_SWELLING_MM = 0.02


class DialPoint(Protocol):
    @property
    def at_s(self) -> float: ...
    @property
    def dial_mm(self) -> float: ...


def frame_status(
    frame: str,
    gauge: InstrumentStatus,
    record: Record | None,
    latest: DialPoint | None,
    now_s: float,
) -> FrameStatus:
    """`gauge` is the instrument's own status, and `latest` is its last believed value.

    `progress` and `loader` are left for the caller to fill in.
    """
    status = _idle_status(frame, gauge)
    if record is None:
        return status
    status["state"] = "ready"
    status["test"], status["sample"] = record.name, record.test.sample
    status["stages"] = len(record.stages) + len(record.to_come)
    items = status["attention"]
    items += map(attention, _gauge_troubles(gauge))
    items += _movement_items(record)
    if record.to_come:
        status["next_load"] = _next_load(record)
    if stage := record.stage:
        _add_stage(status, record, stage, now_s)
        if latest and not record.void_reason(latest.at_s):
            _add_dial(status, record, latest, now_s)
    if record.armed and not record.loading.automatic:
        status["state"] = "armed"
    if stage:
        caution = clock_caution(record, now_s)
        for message in (_swelling(status, record, stage), _step_due(status, record, caution)):
            if message:
                items.append(attention(message, stage.id))
        _add_outages(status, record, caution)
    return status


def _idle_status(frame: str, gauge: InstrumentStatus) -> FrameStatus:
    return FrameStatus(
        frame=frame,
        state="idle",
        gauge=gauge["name"],
        gauge_state=gauge["state"],
        test=None,
        sample=None,
        stage=None,
        stages=None,
        stress_kpa=None,
        elapsed_min=None,
        dial_mm=None,
        settlement_mm=None,
        stage_settlement_mm=None,
        next_reading_min=None,
        next_reading_in_s=None,
        stage_ends_in_s=None,
        next_load=None,
        stage_id=None,
        seating=None,
        progress=None,
        dial_age_s=None,
        loader=None,
        attention=[],
        outage=None,
    )


def _next_load(record: Record) -> NextLoad:
    advice = next_advice(record)
    text = advice.message.json()
    warning = advice.warning.json() if advice.warning else None
    return NextLoad(
        planned_kpa=record.to_come[0].stress_kpa,
        text=text["message"],
        stress_kpa=advice.stress_kpa,
        hanger_kg=advice.hanger_kg,
        add_kg=advice.add_kg,
        remove_kg=advice.remove_kg,
        warning=warning["message"] if warning else None,
        text_details=text,
        warning_details=warning,
    )


def _add_stage(status: FrameStatus, record: Record, stage: Stage, now_s: float) -> None:
    elapsed_s = record.elapsed_s(stage, now_s)
    ends_in_s = stage.plan.duration_min * 60 - elapsed_s
    if ends_in_s > 0:
        status["state"] = "running"
    else:
        status["state"] = "due" if record.to_come else "complete"
    status["stage"], status["stage_id"] = stage.number, stage.id
    status["seating"], status["stress_kpa"] = stage.plan.seating, stage.plan.stress_kpa
    status["elapsed_min"] = round(elapsed_s / 60, 3)
    status["stage_ends_in_s"] = round(ends_in_s, 1)
    next_min = following_min(stage.plan, elapsed_s / 60, record.procedure.overrun_every_min)
    if next_min is not None:
        status["next_reading_min"] = next_min
        status["next_reading_in_s"] = round(next_min * 60 - elapsed_s, 1)


def _add_dial(status: FrameStatus, record: Record, latest: DialPoint, now_s: float) -> None:
    dial_mm = record.continuous_mm(latest.dial_mm, latest.at_s)

    def settlement_since(stage: Stage) -> float | None:
        if stage.zero_mm is None:
            return None
        return round(record.sign * (dial_mm - stage.zero_mm), 6) + 0.0  # never -0.0

    status["dial_mm"] = dial_mm
    status["dial_age_s"] = round(now_s - latest.at_s, 1)
    status["settlement_mm"] = settlement_since(record.stages[0])
    status["stage_settlement_mm"] = settlement_since(record.stages[-1])


def _add_outages(status: FrameStatus, record: Record, caution: Message | None) -> None:
    """Ask about every outage whose length is in doubt."""
    if caution:
        status["outage"] = {"state": "unconfirmed", "text": caution.worded_for("page")}
    for reboot in reboots_in_stages(record):
        if reboot.timing.doubt:
            item = attention(outage_question(reboot), f"{reboot.at_s:.3f}")
            status["outage"] = {"state": "in_doubt", "text": item["text"]}
            status["attention"].append(item)


def _gauge_troubles(gauge: InstrumentStatus) -> Iterator[Message]:
    if gauge["state"] == "failing":
        yield Message(
            "gauge_silent",
            "Gauge {gauge} is giving no readings. {error}",
            gauge=gauge["name"],
            error=gauge["last_error"],
        )
    if gauge["state"] == "near_end":
        yield Message(
            "gauge_near_end",
            "{gauge} is near the end of its travel. Reset it, then record the reset.",
            gauge=gauge["name"],
        )


def _movement_items(record: Record) -> Iterator[Attention]:
    for movement in record.unexplained:
        # Before the first load the gauge is still being set up, so most movement means nothing.
        if record.stage or record.armed or could_be_load(record, movement):
            message = joined(_what_moved(record, movement), *_possible_answers(record, movement))
            yield attention(message, movement.id)


def _what_moved(record: Record, movement: Movement) -> Message:
    moved_mm, when = round(movement.moved_mm, 7), movement_time_text(movement)
    if movement.other_gauge:
        return Message(
            "other_gauge",
            "The gauge moved {moved_mm:+.3f} mm at {when}, during an outage. "
            "Its readings are withheld: check that no adapters were swapped.",
            moved_mm=moved_mm,
            when=when,
        )
    if could_be_load(record, movement):
        return Message(
            "unarmed_load",
            "The gauge moved {moved_mm:+.3f} mm at {when}.",
            moved_mm=moved_mm,
            when=when,
        )
    return Message(
        "gauge_moved", "The gauge moved {moved_mm:+.3f} mm at {when}.", moved_mm=moved_mm, when=when
    )


def _possible_answers(record: Record, movement: Movement) -> Iterator[Message]:
    """The commands that can explain a movement. A page has a button for each."""
    frame = record.test.frame
    is_load = could_be_load(record, movement)
    is_reversed = not is_load and is_wrong_way(record, movement)
    if is_reversed:
        yield Message(
            "may_read_other_way",
            "That is the wrong way for this load.",
            terminal="If the reading {compression} as the specimen compresses, use "
            '`soildaq correct {frame} --compression {compression} --why "Gauge set wrongly"`.',
            frame=frame,
            compression=opposite_compression(record),
        )
    if is_load and movement in latest_cluster(record):
        yield Message(
            "may_be_load",
            "Was a weight changed?",
            terminal="If so, use `soildaq load {frame} --from-trace`.",
            frame=frame,
        )
    elif is_load:
        yield Message(
            "may_be_earlier_load",
            "Was a weight changed?",
            terminal="If so, use `soildaq load {frame} --from-trace --movement {movement}`.",
            frame=frame,
            movement=movement.id,
        )
    elif record.stage or movement.other_gauge or is_reversed:
        yield Message("say_what_happened", "Say what happened.")
    if record.stage:
        yield Message(
            "may_be_reset_or_soil",
            "",
            terminal="If the gauge was moved, use `soildaq gauge-reset {frame}`. "
            "If it was the soil, use `soildaq dismiss {frame}`.",
            frame=frame,
        )
    elif movement.other_gauge:
        yield Message(
            "may_be_right_gauge",
            "",
            terminal="If it is the right gauge, use `soildaq dismiss {frame}`.",
            frame=frame,
        )


def _swelling(status: FrameStatus, record: Record, stage: Stage) -> Message | None:
    swelled_mm = -(status["stage_settlement_mm"] or 0.0)
    is_loading = record.direction(stage.number, stage.plan) == record.sign
    if stage.plan.swell_hold or not is_loading or record.unexplained or swelled_mm <= _SWELLING_MM:
        return None
    message = Message(
        "swelling",
        "The specimen has swelled {swelled_mm:.3f} mm under load.",
        swelled_mm=swelled_mm,
    )
    if (status["settlement_mm"] or 0.0) >= 0:
        return message
    hint = Message(
        "swelling_may_be_compression", "If it has really compressed, correct the gauge's direction."
    )
    return joined(message, hint)


def _step_due(status: FrameStatus, record: Record, caution: Message | None) -> Message | None:
    """What the operator must do now that the stage has had its time."""
    if record.loading.automatic:
        return None
    if status["state"] == "due":
        due = Message("load_due", "Load due.", page="Arm the frame first.")
        return joined(due, next_advice(record).message, caution)
    if status["state"] == "complete":
        complete = Message(
            "test_complete",
            "The last stage is over. Finish the test, then dismantle and weigh the specimen.",
        )
        return joined(complete, caution)
    return None
