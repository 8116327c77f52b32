"""Deciding, from one overview after another, when a condition has begun and when it is over."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from daq.daemon.alerts.messages import Condition, condition

# These end because somebody acted, or the stage did, which is no news.
_WITHOUT_RECOVERY = frozenset(
    {"primary_over", "load_due", "test_complete", "swelling", "gauge_moved", "unarmed_load"}
    | {"other_gauge", "calibration_kept", "internal_error", "still_loaded", "clock_doubt"}
)
_GRACES_TO_RECOVER = 4

Identity = tuple[str | None, ...]


@dataclass
class Changes:
    begun: list[Condition] = field(default_factory=list)
    ended: dict[int, bool] = field(default_factory=dict)  # by alert: whether to say so


class Judge:
    def __init__(self, grace_s: float, mute: Iterable[str] = ()) -> None:
        self._grace_s = grace_s
        self._mute = frozenset(mute)
        self._seen_s: dict[Identity, float] = {}
        self._gone_s: dict[int, float] = {}

    def changes(
        self, overview: dict[str, Any], standing: Mapping[int, Condition], now_s: float
    ) -> Changes:
        """standing holds the conditions that have been announced, by the id of their alert."""
        present = {_identity(each): each for each in _conditions(overview)}
        present = {key: each for key, each in present.items() if each["code"] not in self._mute}
        new = present.keys() - set(map(_identity, standing.values()))
        self._seen_s = {key: self._seen_s.get(key, now_s) for key in present if key in new}
        changes = Changes(
            [present[key] for key, at_s in self._seen_s.items() if now_s - at_s >= self._grace_s]
        )
        frames = {each["frame"]: each for each in overview["frames"]}
        gone_s = {}
        for alert, found in standing.items():
            frame = frames.get(found["frame"])
            is_orphan = found["frame"] and (frame is None or frame["test"] != found["test"])
            if is_orphan or found["code"] in self._mute:
                changes.ended[alert] = False
            elif _identity(found) not in present and not _may_persist(found, frame, overview):
                gone_s[alert] = self._gone_s.get(alert, now_s)
                if now_s - gone_s[alert] >= _GRACES_TO_RECOVER * self._grace_s:
                    changes.ended[alert] = found["code"] not in _WITHOUT_RECOVERY
        self._gone_s = gone_s
        return changes


def _identity(found: Condition) -> Identity:
    return found["frame"], found["test"], found["code"], found["key"]


def _conditions(overview: dict[str, Any]) -> Iterator[Condition]:
    yield from map(condition, overview["attention"])
    for frame in overview["frames"]:
        if (frame["progress"] or {}).get("primary_over"):
            text = f"Primary consolidation is over in stage {frame['stage']}."
            item = {"code": "primary_over", "key": str(frame["stage_id"]), "text": text}
            yield condition(item, frame)
        for item in frame["attention"]:
            # One outage is one alert, however many frames went through it.
            yield condition(item, None if item["code"] == "clock_doubt" else frame)


def _may_persist(found: Condition, frame: dict[str, Any] | None, overview: dict[str, Any]) -> bool:
    """Whether a condition's absence from the overview proves nothing."""
    if frame is None:
        return any(each["state"] == "starting" for each in overview["instruments"])
    # An estimate can waver, and is unknown after a restart, but a stage has such news only once.
    is_of_stage = found["code"] in _WITHOUT_RECOVERY and found["key"] == str(frame["stage_id"])
    return is_of_stage or frame["gauge_state"] in ("starting", "failing")
