"""Running the web app on a thread of its own."""

import asyncio
import logging
import socket
import ssl
import threading
from concurrent.futures import Future
from contextlib import suppress
from typing import Self

import uvicorn
from fastapi import FastAPI
from starlette.types import Receive, Scope, Send

log = logging.getLogger(__name__)

# Browsers must never take the descriptors that the ports need.
_MOST_CONNECTIONS = 300
_FINISHING_S = 2.0


class WebServer:
    """It can move to another socket and still answer the requests that it has in hand."""

    def __init__(self, app: FastAPI) -> None:
        async def answer(scope: Scope, receive: Receive, send: Send) -> None:
            # Only stopping cancels a request, and uvicorn would log that as a fault.
            with suppress(asyncio.CancelledError):
                await app(scope, receive, send)

        config = uvicorn.Config(
            answer,
            log_config=None,
            log_level="warning",
            access_log=False,
            lifespan="off",
            proxy_headers=False,
            server_header=False,
            limit_concurrency=_MOST_CONNECTIONS,
        )
        config.load()
        self._server = _Server(config)
        self._thread = threading.Thread(target=self._run, name="web", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        self._loop = self._server.loop.result()
        return self

    def __exit__(self, *exception: object) -> None:
        self._server.should_exit = True
        self._thread.join()

    def accept(self, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        """Serve on this socket, which is closed at the next pause."""
        self._server.config.ssl = tls
        asyncio.run_coroutine_threadsafe(self._server.startup([listener]), self._loop).result()

    def pause(self) -> None:
        """Accept nothing more, and close each connection once its request is answered."""
        asyncio.run_coroutine_threadsafe(self._server.pause(), self._loop).result()

    def is_responding(self, within_s: float) -> bool:
        """Whether its event loop is still turning."""
        has_turned = threading.Event()
        with suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(has_turned.set)
            return has_turned.wait(within_s)
        return False

    def _run(self) -> None:
        try:
            # Windows' usual loop closes the listening socket for good if a client resets its
            # connection before it is accepted (python/cpython issue 93821).
            with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
                runner.run(self._server.serve([]))
        except BaseException as error:
            if not self._server.loop.done():
                self._server.loop.set_exception(error)
            raise


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config) -> None:
        super().__init__(config)
        self.loop: Future[asyncio.AbstractEventLoop] = Future()

    async def main_loop(self) -> None:
        self.loop.set_result(asyncio.get_running_loop())
        await super().main_loop()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """A request that is too slow loses its connection, so its sender knows of no outcome."""
        try:
            await asyncio.wait_for(super().shutdown(sockets), _FINISHING_S)
        except TimeoutError:
            log.info("Stopping, with %d requests not answered.", len(self.server_state.tasks))
            for connection in list(self.server_state.connections):
                connection.transport.abort()
            await asyncio.sleep(0)  # the connections learn that they are lost

    async def pause(self) -> None:
        for server in self.servers:
            server.close()
        for connection in list(self.server_state.connections):
            connection.shutdown()
