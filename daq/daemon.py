"""Putting the store, the engine and the web server together."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from daq.acquisition.engine import Engine
from daq.clock import Clock
from daq.contact import address_path, ensure_key, publish
from daq.errors import UserError
from daq.settings.lab import Settings
from daq.settings.tables import split_address
from daq.store.connect import writing

_ANY_HOST = {"0.0.0.0": "127.0.0.1", "::": "::1"}


@dataclass(frozen=True)
class Daemon:
    engine: Engine
    url: str


@contextmanager
def running(settings: Settings, clock: Clock) -> Iterator[Daemon]:
    """Acquire and serve, on other threads, until the block ends."""
    with (
        writing(settings.database) as store,
        closing(_listen(settings)) as listener,
        # The engine goes first: readings must not wait for the web server's imports.
        Engine(settings, store, clock) as engine,
    ):
        host, port = listener.getsockname()[:2]
        host = _ANY_HOST.get(host, host)
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        key = ensure_key(settings.database)
        publish(address_path(settings.database), url)
        try:
            with _serving(engine, key, listener):
                yield Daemon(engine, url)
        finally:
            address_path(settings.database).unlink(missing_ok=True)


def _listen(settings: Settings) -> socket.socket:
    host, port = split_address(settings.lab.listen)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise UserError(
            f"{settings.path}: lab.listen: cannot listen on {settings.lab.listen} "
            f"({error.strerror}). Stop what uses it, or choose another address."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def _serving(engine: Engine, key: str, listener: socket.socket) -> Iterator[None]:
    import uvicorn

    from daq.web.app import create_app

    config = uvicorn.Config(
        create_app(engine, key),
        log_config=None,
        log_level="warning",
        access_log=False,
        lifespan="off",
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="web", daemon=True)
    thread.start()
    while not server.started and thread.is_alive():
        time.sleep(0.005)
    try:
        yield
    finally:
        server.should_exit = True
        thread.join()
