"""Putting the store, the engine and the web server together."""

import socket
import ssl
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from daq.common.clock import Clock
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.alerts.outbox import Outbox
from daq.daemon.alerts.reading_counts import ReadingCounter
from daq.daemon.alerts.watch import watching
from daq.daemon.backup.schedule import BackupScheduler
from daq.daemon.contact import address_path, ensure_key, publish
from daq.operations.calculator import Calculator
from daq.operations.engine import Engine
from daq.operations.progress_monitor import ProgressMonitor
from daq.settings.lab import Settings
from daq.settings.tables import split_address
from daq.store.connect import writing
from daq.web.services import Services

if TYPE_CHECKING:
    from fastapi import FastAPI

_ANY_HOST = {"0.0.0.0": "127.0.0.1", "::": "::1"}


@dataclass(frozen=True)
class Daemon:
    services: Services
    backups: BackupScheduler
    url: str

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
        listener = stack.enter_context(_listen(settings))
        tls = _tls_files(settings)
        reading_counter = ReadingCounter(store)
        # The engine goes first: readings must not wait for the web server's imports.
        engine = stack.enter_context(Engine(settings, store, clock))
        calculator = stack.enter_context(closing(Calculator(settings, idle_s=900)))
        report_worker = stack.enter_context(closing(Calculator(settings, idle_s=60)))
        monitor = stack.enter_context(ProgressMonitor(engine, calculator))
        outbox = Outbox(settings.alerts, engine)
        backups = stack.enter_context(BackupScheduler(settings, clock))
        services = Services(settings, engine, calculator, report_worker, monitor, backups)
        url, key = _url(listener, is_tls=bool(tls)), ensure_key(settings.database)
        publish(address_path(settings.database), url)
        stack.callback(address_path(settings.database).unlink, missing_ok=True)

        from daq.daemon.alerts.routes import router as alerts_router
        from daq.daemon.backup.routes import router as backup_router
        from daq.web.app import create_app
        from daq.web.server import serving

        app = create_app(services, key, [backup_router, alerts_router])
        # For those two routers.
        app.state.backups, app.state.outbox = backups, outbox
        app.state.reading_counter = reading_counter
        if extend:
            extend(app)
        stack.enter_context(serving(app, listener, tls))
        stack.enter_context(watching(services, outbox))  # stops first, cutting off any test alert
        yield Daemon(services, backups, url)


def _url(listener: socket.socket, *, is_tls: bool) -> str:
    host, port = listener.getsockname()[:2]
    host = _ANY_HOST.get(host, host)
    if ":" in host:
        host = f"[{host}]"
    scheme = "https" if is_tls else "http"
    return f"{scheme}://{host}:{port}"


def _tls_files(settings: Settings) -> tuple[Path, Path] | None:
    lab = settings.lab
    if lab.tls_certificate is None and lab.tls_key is None:
        return None
    if lab.tls_certificate is None or lab.tls_key is None:
        raise UserError(
            Message(
                "tls_file_missing",
                "{lab_file}: HTTPS needs both a certificate and its key.",
                terminal="lab.tls_certificate and lab.tls_key go together.",
                lab_file=settings.path,
            )
        )
    files = settings.path.parent / lab.tls_certificate, settings.path.parent / lab.tls_key
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(*files, password="")
    except OSError as error:
        raise UserError(
            Message(
                "tls_files_unusable",
                "{lab_file}: the certificate for HTTPS cannot be used ({reason}).",
                terminal="lab.tls_certificate and lab.tls_key must name a PEM certificate "
                "and its key, with no password.",
                lab_file=settings.path,
                reason=error.strerror,
            )
        ) from None
    return files


def _listen(settings: Settings) -> socket.socket:
    host, port = split_address(settings.lab.listen)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise UserError(
            Message(
                "cannot_listen",
                "{lab_file}: cannot listen on {address} ({reason}).",
                terminal="Stop what uses it, or choose another address in lab.listen.",
                lab_file=settings.path,
                address=settings.lab.listen,
                reason=error.strerror,
            )
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
