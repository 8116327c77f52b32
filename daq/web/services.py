"""The parts of a running daemon that the routes use."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

from daq.common.attention import Attention
from daq.common.messages import Message
from daq.operations.calculator import Calculator
from daq.operations.engine import Engine
from daq.operations.overview import Overview, live_overview
from daq.operations.progress_monitor import ProgressMonitor
from daq.operations.today.monitor import WorkMonitor
from daq.settings.lab import Settings


class AttentionSource(Protocol):
    def attention(self) -> list[Attention]: ...


class LabFile(AttentionSource, Protocol):
    """The lab file of a running daemon. Whoever writes it checks, writes and applies in `held`."""

    @property
    def url(self) -> str:
        """Where this computer reaches the pages now."""

    @property
    def not_followed(self) -> Sequence[Message]:
        """An address or a database that the file names, but that is not in use."""

    def held(self) -> AbstractContextManager[object]:
        """Keeps other writers waiting, and the change from being taken for an editor's."""

    def check(self, proposed: Settings) -> list[Message]:
        """The warnings that these settings would give, or their refusal. Changes nothing."""

    def apply(self, who: str | None) -> list[Message]:
        """Put the file into force, and record the change. After a refusal the old settings stay."""


@dataclass(frozen=True)
class Services:
    engine: Engine
    calculator: Calculator  # for what takes a fraction of a second
    report_worker: Calculator  # for slow and heavy work, which must not hold up the pages
    monitor: ProgressMonitor
    work: WorkMonitor
    backups: AttentionSource
    lab_file: LabFile

    @property
    def settings(self) -> Settings:
        """Those now in force. They can change at any moment, so do not keep them."""
        return self.engine.lab.settings

    def ports_in_use(self) -> dict[str, list[str]]:
        """The instruments on each port, with those that only a running test still has."""
        ports: dict[str, list[str]] = {}
        for name, instrument in self.engine.lab.instruments.items():
            ports.setdefault(instrument.port, []).append(name)
        return ports

    def overview(self) -> Overview:
        return live_overview(self.engine, self.monitor.progress, self._own_attention)

    def _own_attention(self) -> list[Attention]:
        return self.lab_file.attention() + self.backups.attention()
