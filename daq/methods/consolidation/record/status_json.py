"""The JSON of a frame's status."""

from typing import Literal

from typing_extensions import TypedDict

from daq.common.attention import Attention
from daq.common.messages import MessageJson

FrameState = Literal["idle", "ready", "armed", "running", "due", "complete"]


class NextLoad(TypedDict):
    planned_kpa: float | None
    text: str  # which weights to change, worded for a terminal, as the warning is
    stress_kpa: float  # what the specimen will carry, and what is recorded
    hanger_kg: float | None
    add_kg: tuple[float, ...]
    remove_kg: tuple[float, ...]
    warning: str | None
    text_details: MessageJson
    warning_details: MessageJson | None


class StageProgress(TypedDict):
    """How far the running stage has consolidated."""

    degree_pct: float | None
    primary_ends_min: float | None  # from loading
    primary_over: bool
    reason: str
    stage_id: int
    curve: list[tuple[float, float]]  # minutes, and the stage's settlement in mm


class LoaderStatus(TypedDict):
    name: str
    state: Literal["off", "running", "waiting", "held"]
    reason: str | None  # why it waits or is held
    load_kn: float | None  # the output, as read back
    feedback_kn: float | None  # the load cell
    load_is_off: bool
    swelling_pressure_kpa: float | None


class OutageStatus(TypedDict):
    state: Literal["unconfirmed", "in_doubt"]
    text: str


class FrameStatus(TypedDict):
    frame: str
    state: FrameState
    gauge: str
    gauge_state: str
    test: str | None
    sample: str | None
    stage: int | None
    stages: int | None  # those begun and those to come
    stress_kpa: float | None
    elapsed_min: float | None
    dial_mm: float | None
    settlement_mm: float | None
    stage_settlement_mm: float | None
    next_reading_min: float | None
    next_reading_in_s: float | None
    stage_ends_in_s: float | None
    next_load: NextLoad | None
    stage_id: int | None
    seating: bool | None
    progress: StageProgress | None
    dial_age_s: float | None
    loader: LoaderStatus | None
    attention: list[Attention]
    outage: OutageStatus | None
