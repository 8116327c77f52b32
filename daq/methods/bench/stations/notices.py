"""What a station says about the latest thing that happened."""

from collections.abc import Sequence
from dataclasses import dataclass

from daq.common.messages import Message
from daq.methods.bench.sheets.mass_checks.vessels import Weighing
from daq.methods.bench.stations.status import NoticeJson
from daq.methods.bench.stations.targets import Target


@dataclass(frozen=True)
class Notice:
    """Its fields are described in `NoticeJson`."""

    message: Message
    value: float | None = None
    stored: bool = False
    refused: bool = False
    warnings: Sequence[Message] = ()
    target: Target | None = None
    tin: str | None = None
    weighing: Weighing | None = None
    verdict: str | None = None
    outdated_tin: str | None = None

    def json(self, serial: int) -> NoticeJson:
        return {
            "serial": serial,
            "stored": self.stored,
            "message": str(self.message),
            "value": self.value,
            "warnings": [str(warning) for warning in self.warnings],
            "refused": self.refused,
            "target": self.target.json() if self.target else None,
            "tin": self.tin,
            "weighing": self.weighing,
            "verdict": self.verdict,
            "outdated_tin": self.outdated_tin,
            "message_details": self.message.json(),
            "warning_details": [warning.json() for warning in self.warnings],
        }
