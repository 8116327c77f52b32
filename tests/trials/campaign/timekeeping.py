"""Watching, as the month goes by, whether the status ever shows a wrong age with no warning."""

from typing import Any

from tests.trials.campaign.truth import STATED_LONG_S, STATED_SHORT_S, Place, Reboot

_TIME_S = 2.0
_NOTICING_S = 30.0  # a step of the clock is followed at the daemon's next tick


class Timekeeping:
    def __init__(self, reboots: list[Reboot]) -> None:
        self.silent_errors: dict[int, str] = {}  # by stage
        self._reboots = reboots
        self._first_errors_s: dict[int, float] = {}  # by stage: that of its start
        self._wrong_since_s: dict[int, float] = {}

    def look(self, place: Place, frame: dict[str, Any], now_s: float) -> float | None:
        """If the stage has had a reboot, its age as it will be counted once that is put right."""
        specimen, stage_id = place.specimen, frame["stage_id"]
        if specimen is None or len(specimen.loaded_s) != frame["stage"]:
            return None
        age_s = now_s - specimen.loaded_s[-1]
        error_s = frame["elapsed_min"] * 60 - age_s
        reboots = [each for each in self._reboots if each.up_s > specimen.loaded_s[-1]]
        if not reboots:
            self._first_errors_s[stage_id] = error_s
            return None
        if stage_id not in self._first_errors_s:
            return age_s
        error_s -= self._first_errors_s[stage_id]
        stated = sum(each.is_stated for each in reboots)
        is_right = -_TIME_S - stated * STATED_SHORT_S <= error_s <= _TIME_S + stated * STATED_LONG_S
        # A clock that is merely ahead looks like a longer outage, until it is put right.
        is_unknowable = any(each.unseen_s or each.is_still_wrong for each in reboots)
        is_asking = frame["outage"] is not None and frame["outage"]["state"] == "in_doubt"
        if is_right or is_unknowable or is_asking:
            self._wrong_since_s.pop(stage_id, None)
        elif now_s - self._wrong_since_s.setdefault(stage_id, now_s) > _NOTICING_S:
            self.silent_errors[stage_id] = (
                f"{specimen.test} on {place.name}: at {now_s:.0f} s its stage's age was out by "
                f"{error_s:+.0f} s, and the status showed no doubt"
            )
        return age_s + self._first_errors_s[stage_id]
