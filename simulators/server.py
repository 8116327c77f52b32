"""The thread that carries bytes between a port and its devices while they are plugged in."""

import heapq
import itertools
import selectors
import socket
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from simulators.device import Device, Framing
from simulators.ports import Connection, accept
from simulators.wire import Wire, noise_for


class Server:
    def __init__(
        self,
        port: Connection,
        devices: Sequence[Device],
        framing: Framing,
        echoes: Callable[[], bool],
        one_wire: bool,
        wire: Wire,
    ) -> None:
        """`port` is a listening socket or a pty.

        With `one_wire`, a late reply whose client has left goes to the next one, as it does
        through a serial device server.
        """
        self._devices = devices
        self._framing = framing
        self._echoes = echoes
        self._one_wire = one_wire
        self._wire = wire
        self._received: dict[Connection, bytes] = {}
        self._busy_until_s = dict.fromkeys(devices, 0.0)
        self._timers: list[tuple[float, int, Callable[[], None]]] = []
        self._order = itertools.count()
        self._selector = selectors.DefaultSelector()
        self._stopper, self._stopped = socket.socketpair()
        self._selector.register(self._stopped, selectors.EVENT_READ)
        if isinstance(port, socket.socket):
            self._selector.register(port, selectors.EVENT_READ, partial(self._accept, port))
        else:
            self._connect(port)
        for device in devices:
            self._stream_later(device)
        self._thread = threading.Thread(target=self._run, name="simulated line", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Hang up on every client, and forget the replies not yet sent."""
        self._stopper.close()
        self._thread.join()
        for client in list(self._received):
            self._hang_up(client)
        self._selector.close()
        self._stopped.close()

    def _run(self) -> None:
        while True:
            wait_s = max(self._timers[0][0] - time.monotonic(), 0) if self._timers else None
            for key, _ in self._selector.select(wait_s):
                if key.fileobj is self._stopped:
                    return
                key.data()
            while self._timers and self._timers[0][0] <= time.monotonic():
                heapq.heappop(self._timers)[2]()

    def _at(self, due_s: float, action: Callable[[], None]) -> None:
        heapq.heappush(self._timers, (due_s, next(self._order), action))

    def _accept(self, listener: socket.socket) -> None:
        with suppress(OSError):  # the client has already gone
            self._connect(accept(listener))

    def _connect(self, client: Connection) -> None:
        self._received[client] = b""
        self._selector.register(client, selectors.EVENT_READ, partial(self._receive, client))

    def _hang_up(self, client: Connection) -> None:
        self._selector.unregister(client)
        del self._received[client]
        client.close()

    def _receive(self, client: Connection) -> None:
        try:
            data = client.recv(4096)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data:
            self._hang_up(client)
            return
        if self._echoes():
            self._send(client, data)
        if not self._wire.is_in_step(client):
            return
        for device in self._devices:
            device.overhear(data)
        request, rest = self._framing(self._received[client] + data)
        while request:
            for device in self._devices:
                if device.hears(request.body):
                    device.requests += 1
                    if reply := device.answer(request.body):
                        self._reply(device, client, request.frame_reply(reply))
            request, rest = self._framing(rest)
        self._received[client] = rest

    def _stream_later(self, device: Device) -> None:
        if device.stream_s is not None:
            self._at(time.monotonic() + device.stream_s, partial(self._stream, device))

    def _stream(self, device: Device) -> None:
        self._reply(device, None, device.unasked())
        self._stream_later(device)

    def _reply(self, device: Device, client: Connection | None, reply: bytes) -> None:
        now_s = time.monotonic()
        for delay_s, part in device.faults.deliver(self._wire.with_parity(reply)):
            # A device answers in order, so a late reply holds up those behind it.
            due_s = self._busy_until_s[device] = max(now_s + delay_s, self._busy_until_s[device])
            self._at(due_s, partial(self._send, client, part))

    def _send(self, client: Connection | None, data: bytes) -> None:
        everyone = list(self._received) if self._one_wire else []
        for receiver in [client] if client and client in self._received else everyone:
            with suppress(OSError):  # as on a wire, what nobody takes in is lost
                receiver.send(data if self._wire.is_in_step(receiver) else noise_for(data))
