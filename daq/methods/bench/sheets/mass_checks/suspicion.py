"""What a check of a mass finds."""

from dataclasses import dataclass
from typing import Literal

from daq.common.messages import Message


@dataclass(frozen=True)
class Suspicion:
    """A reason to ask about a mass. Its code is stored with a mass that is then confirmed."""

    message: Message
    may_be: Literal["wet", "empty"] | None = None  # the weighing that the mass looks like

    @property
    def code(self) -> str:
        return self.message.code
