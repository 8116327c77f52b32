"""The parts of a running daemon, as the web app and the alerts see them."""

from dataclasses import dataclass

from daq.daemon.alerts.outbox import Outbox
from daq.daemon.alerts.reading_counts import Tally
from daq.daemon.backup.schedule import Keeper
from daq.daemon.monitor import ProgressMonitor
from daq.operations.calculator import Calculator
from daq.operations.engine import Engine
from daq.settings.lab import Settings


@dataclass(frozen=True)
class Services:
    settings: Settings
    engine: Engine
    calculator: Calculator  # for what takes a fraction of a second
    press: Calculator  # for slow and heavy work, which must not hold up the pages
    monitor: ProgressMonitor
    outbox: Outbox
    tally: Tally
    keeper: Keeper
