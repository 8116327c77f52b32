"""One port with simulated instruments on it."""

import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, Self

from simulators.device import Device, Framing, LabTable
from simulators.modbus import take_rtu, take_tcp
from simulators.ports import PtyPort, TcpPort
from simulators.server import Server
from simulators.wire import Wire

Transport = Literal["tcp", "pty", "modbus-tcp"]


class Line:
    """Serves its devices from the moment it is made until it is closed.

    `link` is the path at which a pty appears, and `port` a TCP port number; by default the
    system chooses. While `echo` is true, requests come back as on a two-wire RS-485 adapter.
    `baud` and `parity` are the instruments' own settings: see `Wire`.
    """

    def __init__(
        self,
        devices: Device | Iterable[Device],
        transport: Transport = "tcp",
        link: Path | None = None,
        port: int = 0,
        *,
        echo: bool = False,
        baud: int | None = None,
        parity: Literal["E", "O"] | None = None,
    ) -> None:
        self.devices = (devices,) if isinstance(devices, Device) else tuple(devices)
        self.transport = transport
        self.echo = echo
        self._wire = Wire(baud, parity)
        _framing(self.devices, transport)
        self._port = _port(transport, link, port)
        self.port = self._port.name
        self._server: Server | None = None
        self._closed = False
        self._lock = threading.RLock()
        self.plug()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def lab_table(self, device: Device | None = None, channel: int | None = None) -> LabTable:
        """The whole [instruments.*] table for one of its devices; by default the first."""
        table = (device or self.devices[0]).lab_table(channel)
        if self._wire.parity:
            table |= {"data_bits": 7, "parity": self._wire.parity}
        elif self.transport == "pty":  # which cannot be reopened with any other setting
            table |= {"data_bits": 8, "parity": "N"}
        if self._wire.baud:
            table |= {"baud": self._wire.baud}
        return {"driver": table["driver"], "port": self.port} | table

    @property
    def is_plugged(self) -> bool:
        return self._server is not None

    def plug(self) -> None:
        """Come back at the same address."""
        with self._lock:
            if self._closed:
                raise ValueError(f"{self.port} is closed")
            if self._server is None:
                self._server = Server(
                    self._port.plug(),
                    self.devices,
                    _framing(self.devices, self.transport),
                    echoes=lambda: self.echo,
                    one_wire=self.transport != "modbus-tcp",
                    wire=self._wire,
                )

    def unplug(self) -> None:
        """Hang up, and refuse new clients."""
        with self._lock:
            if self._server is not None:
                self._server.stop()
                self._server = None
                self._port.unplug()

    def swap_with(self, other: "Line") -> None:
        """Pull both adapters out, and put each back in the other's place."""
        _framing(other.devices, self.transport)
        _framing(self.devices, other.transport)
        self.unplug()
        other.unplug()
        self.devices, other.devices = other.devices, self.devices
        self.echo, other.echo = other.echo, self.echo
        self._wire, other._wire = other._wire, self._wire
        self.plug()
        other.plug()

    def close(self) -> None:
        with self._lock:
            self.unplug()
            self._port.close()
            self._closed = True


def _port(transport: Transport, link: Path | None, number: int) -> TcpPort | PtyPort:
    if transport == "pty":
        return PtyPort(link)
    if transport not in ("tcp", "modbus-tcp"):
        raise ValueError(f"transport must be tcp, pty or modbus-tcp, not {transport!r}")
    return TcpPort("socket" if transport == "tcp" else transport, number)


def _framing(devices: tuple[Device, ...], transport: Transport) -> Framing:
    """How requests are framed on such a line. Raises if the devices cannot share it."""
    framings = {device.framing for device in devices}
    if len(framings) != 1:
        raise ValueError("a line needs one or more devices that frame their requests alike")
    if transport != "modbus-tcp":
        return framings.pop()
    if framings != {take_rtu}:
        raise ValueError("only Modbus devices can be served over modbus-tcp")
    return take_tcp
