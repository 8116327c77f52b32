"""Deciding, from one overview after another, when a condition has begun and when it is over."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from daq.common.attention import Attention, attention
from daq.common.messages import Message
from daq.daemon.alerts.events import Condition
from daq.daemon.alerts.notifications import one_line
from daq.methods.consolidation.record.status_json import FrameStatus
from daq.operations.overview import Overview

# These end because somebody acted, or the stage did, so nobody needs to be told.
_WITHOUT_RECOVERY = frozenset(
    {"primary_over", "load_due", "test_complete", "swelling", "gauge_moved", "unarmed_load"}
    | {"other_gauge", "calibration_kept", "internal_error", "still_loaded", "clock_doubt"}
    | {"instrument_kept", "frame_kept", "direction_kept", "frame_settings_kept"}
)
_GRACES_TO_RECOVER = 4  # a condition is over when it has been absent for so many times grace_s

Identity = tuple[str | None, ...]


@dataclass
class Changes:
    begun: list[Condition] = field(default_factory=list)
    ended: dict[int, bool] = field(default_factory=dict)  # by alert id: whether to say so


class ConditionTracker:
    """A condition begins when it has lasted for grace_s. To end, it must be absent for longer."""

    def __init__(self, grace_s: float, mute: Iterable[str] = ()) -> None:
        self._grace_s = grace_s
        self._mute = frozenset(mute)
        self._present_since_s: dict[Identity, float] = {}  # of those not yet announced
        self._absent_since_s: dict[int, float] = {}  # by alert id

    def changes(self, overview: Overview, active: Mapping[int, Condition], now_s: float) -> Changes:
        """`active` holds the conditions that have been announced, by the id of their alert."""
        present = {
            _identity(each): each for each in _conditions(overview) if each.code not in self._mute
        }
        announced = set(map(_identity, active.values()))
        self._present_since_s = {
            key: self._present_since_s.get(key, now_s) for key in present if key not in announced
        }
        begun = [
            present[key]
            for key, since_s in self._present_since_s.items()
            if now_s - since_s >= self._grace_s
        ]
        changes = Changes(begun)
        frames = {each["frame"]: each for each in overview["frames"]}
        absent_since_s = {}
        for alert_id, condition in active.items():
            frame = frames.get(condition.frame) if condition.frame else None
            has_left_frame = condition.frame and (frame is None or frame["test"] != condition.test)
            if has_left_frame or condition.code in self._mute:
                changes.ended[alert_id] = False
            elif _identity(condition) not in present and not _may_persist(
                condition, frame, overview
            ):
                absent_since_s[alert_id] = self._absent_since_s.get(alert_id, now_s)
                if now_s - absent_since_s[alert_id] >= _GRACES_TO_RECOVER * self._grace_s:
                    changes.ended[alert_id] = condition.code not in _WITHOUT_RECOVERY
        self._absent_since_s = absent_since_s
        return changes


def condition_of(item: Attention, frame: FrameStatus | None = None) -> Condition:
    """It takes the page's wording, since whoever reads an alert is not at a terminal."""
    return Condition(
        code=item["code"],
        key=item["key"],
        text=one_line(item["text"]),
        frame=frame["frame"] if frame else None,
        test=frame["test"] if frame else None,
        sample=frame["sample"] if frame else None,
    )


def _identity(condition: Condition) -> Identity:
    return condition.frame, condition.test, condition.code, condition.key


def _conditions(overview: Overview) -> Iterator[Condition]:
    yield from map(condition_of, overview["attention"])
    for frame in overview["frames"]:
        if frame["progress"] and frame["progress"]["primary_over"]:
            message = Message(
                "primary_over",
                "Primary consolidation is over in stage {stage}.",
                stage=frame["stage"],
            )
            yield condition_of(attention(message, frame["stage_id"]), frame)
        for item in frame["attention"]:
            # One outage is one alert, however many frames went through it.
            yield condition_of(item, None if item["code"] == "clock_doubt" else frame)


def _may_persist(condition: Condition, frame: FrameStatus | None, overview: Overview) -> bool:
    """Whether a condition's absence from the overview proves nothing."""
    if frame is None:
        return any(each["state"] == "starting" for each in overview["instruments"])
    # An estimate can waver, and is unknown after a restart, but a stage gets each alert only once.
    is_of_stage = condition.code in _WITHOUT_RECOVERY and condition.key == str(frame["stage_id"])
    return is_of_stage or frame["gauge_state"] in ("starting", "failing")
