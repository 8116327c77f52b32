"""The parts of a running daemon, as the web app and the alerts see them."""

from dataclasses import dataclass

from daq.acquisition.engine import Engine
from daq.alerts.outbox import Outbox
from daq.alerts.tally import Tally
from daq.keeping.keeper import Keeper
from daq.service.calculator import Calculator
from daq.service.monitor import ProgressMonitor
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
