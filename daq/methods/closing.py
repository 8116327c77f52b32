"""For a kind of test whose runners must act when a test is abandoned or reopened."""

from abc import abstractmethod
from typing import Generic, TypeVar

from daq.common.messages import Message
from daq.methods.record import AnyRecord
from daq.recording.runner import RunnerGroup

R = TypeVar("R", bound=AnyRecord)


class ClosingGroup(RunnerGroup, Generic[R]):
    """Stores the `abandoned` and `reopened` events itself. For other groups the operation does."""

    @abstractmethod
    def abandon(self, record: R, who: str, why: str) -> None:
        """Give up a test that is running or finished, and free its instruments."""

    @abstractmethod
    def reopen(self, record: R, who: str, why: str | None) -> list[Message]:
        """Go on with a closed test, and return warnings. Refuse before anything is stored."""
