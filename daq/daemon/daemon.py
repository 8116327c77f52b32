"""Putting the store, the engine and the web server together."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from daq.common.clock import Clock
from daq.daemon.alerts.outbox import Outbox
from daq.daemon.alerts.reading_counts import ReadingCounter
from daq.daemon.alerts.watch import watching
from daq.daemon.backup.schedule import BackupScheduler
from daq.daemon.contact import address_path, ensure_key, publish
from daq.daemon.lab_file import LiveLabFile
from daq.daemon.lab_file_watch import watching_lab_file
from daq.daemon.listening import Listening
from daq.operations.calculator import Calculator
from daq.operations.engine import Engine
from daq.operations.progress_monitor import ProgressMonitor
from daq.operations.today.monitor import WorkMonitor
from daq.settings.lab import Settings
from daq.store.connect import writing
from daq.web.services import Services

if TYPE_CHECKING:
    from fastapi import FastAPI


@dataclass(frozen=True)
class Daemon:
    services: Services
    backups: BackupScheduler
    listening: Listening

    @property
    def url(self) -> str:
        return self.services.lab_file.url

    @property
    def engine(self) -> Engine:
        return self.services.engine


@contextmanager
def running(
    settings: Settings, clock: Clock, extend: "Callable[[FastAPI], None] | None" = None
) -> Iterator[Daemon]:
    """Acquire and serve, on other threads, until the block ends. extend may add routes."""
    with ExitStack() as stack:
        store = stack.enter_context(writing(settings.database))
        listening = stack.enter_context(closing(Listening(settings)))
        reading_counter = ReadingCounter(store)
        # The engine goes first: readings must not wait for the web server's imports.
        engine = stack.enter_context(Engine(settings, store, clock))

        def in_force() -> Settings:
            return engine.lab.settings

        calculator = stack.enter_context(closing(Calculator(in_force, idle_s=900)))
        report_worker = stack.enter_context(closing(Calculator(in_force, idle_s=60)))
        monitor = stack.enter_context(ProgressMonitor(engine, calculator))
        outbox = Outbox(engine)
        backups = stack.enter_context(BackupScheduler(in_force, clock))
        lab_file = LiveLabFile(engine, listening, [outbox.follow_settings, backups.follow_settings])
        work = WorkMonitor(engine, calculator, report_worker)
        services = Services(engine, calculator, report_worker, monitor, work, backups, lab_file)
        key = ensure_key(settings.database)
        publish(address_path(settings.database), listening.url)
        stack.callback(address_path(settings.database).unlink, missing_ok=True)

        from daq.daemon.alerts.routes import router as alerts_router
        from daq.daemon.alerts.settings_routes import router as destinations_router
        from daq.daemon.backup.routes import router as backup_router
        from daq.daemon.lab_file_routes import router as lab_file_router
        from daq.web.app import create_app
        from daq.web.server import WebServer

        routers = [backup_router, alerts_router, destinations_router, lab_file_router]
        app = create_app(services, key, routers)
        # For those routers.
        app.state.backups, app.state.outbox = backups, outbox
        app.state.reading_counter = reading_counter
        if extend:
            extend(app)
        listening.serve_through(stack.enter_context(WebServer(app)))
        # Its end cuts off any test alert.
        stack.enter_context(watching(services, outbox, listening))
        stack.enter_context(watching_lab_file(lab_file))
        yield Daemon(services, backups, listening)
