"""The parts of a running daemon that the routes use."""

from dataclasses import dataclass
from typing import Protocol

from daq.common.attention import Attention
from daq.operations.calculator import Calculator
from daq.operations.engine import Engine
from daq.operations.overview import Overview, live_overview
from daq.operations.progress_monitor import ProgressMonitor
from daq.settings.lab import Settings


class AttentionSource(Protocol):
    def attention(self) -> list[Attention]: ...


@dataclass(frozen=True)
class Services:
    settings: Settings
    engine: Engine
    calculator: Calculator  # for what takes a fraction of a second
    report_worker: Calculator  # for slow and heavy work, which must not hold up the pages
    monitor: ProgressMonitor
    backups: AttentionSource

    def overview(self) -> Overview:
        return live_overview(self.engine, self.monitor.progress, self.backups.attention)
