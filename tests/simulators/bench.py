"""A clock moved by hand, a still gauge, and a bare client for any line."""

import serial

from simulators import Gauge


class Clock:
    def __init__(self):
        self.s = 1000.0

    def __call__(self):
        return self.s


def still(mm, **options):
    return Gauge(lambda: mm, **{"noise_mm": 0, "travel_mm": (-999, 999), **options})


def connect(line):
    port = serial.serial_for_url(line.port.replace("modbus-tcp", "socket"), timeout=20)
    if hasattr(port, "_socket"):
        port.close = port._socket.close  # pyserial's own close sleeps for 0.3 s
    return port


def ask(port, request=b"1"):
    port.write(request)
    return port.read_until(b"\r")
