"""A value that its page keeps until it is stored: who typed it, and when.

A phone's calendar clock is never believed. The page notes soildaq's time while it has contact,
and measures only the two intervals from then to the typing, and from the typing to the sending.
They count if they add up to the time that has passed here.
"""

from pydantic import BaseModel, Field

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.methods.delivery import Delivery
from daq.operations.lab import Lab
from daq.store.rows import TestRow

_AGREES_WITHIN_S = 5.0
_LATE_S = 30.0  # answering a question about a value does not make it late


class LabTime(BaseModel):
    at_s: float = Field(description="Laboratory time, which never steps.")


class Intervals(Checked):
    """By one of the phone's clocks."""

    before_s: float = Field(description="From `heard_at_s` until the value was typed.")
    since_s: float = Field(description="From then until this request was sent.")


class Kept(Checked):
    id: Label = Field(description="A value that is sent again with the same id is stored once.")
    typed_by: Label
    is_adopted: bool = Field(default=False, description="Store it though another person typed it.")
    heard_at_s: float = Field(ge=0, le=1e11, description="From `/api/time`, before the typing.")
    clocks: list[Intervals] = Field(min_length=1, max_length=2)

    def typed_s(self, now_s: float) -> float | None:
        """None if the phone's clocks were changed, or stood still, while the value waited."""
        for clock in self.clocks:
            typed_s = self.heard_at_s + clock.before_s
            is_forward = min(clock.before_s, clock.since_s) >= 0
            if is_forward and abs(typed_s + clock.since_s - now_s) <= _AGREES_WITHIN_S:
                return min(typed_s, now_s)
        return now_s if self._waited_under(_AGREES_WITHIN_S) else None

    def earliest_s(self, now_s: float) -> float:
        typed_s = self.typed_s(now_s)
        return self.heard_at_s if typed_s is None else typed_s

    def delivery(self, lab: Lab, who: str) -> Delivery:
        now_s = lab.timeline.now()
        typed_s = self.typed_s(now_s)
        fields = {"delivery_id": self.id}
        if self.typed_by != who:
            fields["typed_by"] = self.typed_by
        if typed_s is None and not self._waited_under(_LATE_S):
            fields["typed_after_utc"] = lab.timeline.utc(min(self.heard_at_s, now_s))
        elif typed_s is not None and now_s - typed_s >= _LATE_S:
            fields["typed_utc"] = lab.timeline.utc(typed_s)
        return Delivery(**fields)

    def _waited_under(self, limit_s: float) -> bool:
        return all(0 <= clock.since_s < limit_s for clock in self.clocks)

    def require_same_test(self, lab: Lab, test: TestRow) -> None:
        """After a backup is restored, a test's name can be given to another test."""
        if test.at_s > self.earliest_s(lab.timeline.now()) + _AGREES_WITHIN_S:
            raise UserError(
                Message(
                    "typed_before_test",
                    "{test} was opened after this was typed, so it may be another test.",
                    test=test.name,
                )
            )

    def other_person(self, who: str) -> Message | None:
        """The question to ask before it is stored under another name than the typist's."""
        if self.typed_by == who or self.is_adopted:
            return None
        return Message(
            "typed_by_another",
            "{typist} typed this, but {who} is signed in now. The record will name both.",
            typist=self.typed_by,
            who=who,
        )


def already_stored() -> Message:
    return Message("value_already_stored", "That value had already been stored.")
