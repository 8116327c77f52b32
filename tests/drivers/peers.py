"""Scripted instruments on real sockets and pseudo-terminals."""

import os
import select
import socket
import sys
import threading
import time
from contextlib import suppress

from drivers import Hub, parse_instrument
from tests.support import needs
from tests.support.waiting import wait_for

posix_only = needs.POSIX.mark


def instrument(port="socket://127.0.0.1:1", name="dial", **keys):
    return parse_instrument(name, {"driver": "digimatic", "port": port, **keys})


def gauge(port="socket://127.0.0.1:1", name="dial", **keys):
    return instrument(port, name, **{"unit": "mm", **keys})


def in_turn(*replies):
    """A script that gives each reply once and then repeats the last."""
    left = list(replies)
    return lambda request: left.pop(0) if len(left) > 1 else left[0]


class Peer:
    """Answers each request with script(request): bytes, None, or [(delay_s, bytes), ...]."""

    def __init__(self, script):
        self.script = script
        self.requests = []
        self.closing = threading.Event()
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.closing.set()
        self.thread.join()
        self.release()

    def readable(self, source):
        while not self.closing.is_set():
            if select.select([source], [], [], 0.02)[0]:
                return True
        return False

    def answer(self, request):
        self.requests.append(request)
        reply = self.script(request)
        if isinstance(reply, bytes):
            self.send(reply)
        elif reply:
            threading.Thread(target=self.send_slowly, args=(reply,), daemon=True).start()

    def send_slowly(self, parts):
        for delay_s, part in parts:
            if self.closing.wait(delay_s):
                return
            with suppress(OSError):
                self.send(part)


class TcpPeer(Peer):
    def __init__(self, script=lambda request: None, number=0):
        self.listener = socket.create_server(("127.0.0.1", number))
        self.number = self.listener.getsockname()[1]
        self.port = f"socket://127.0.0.1:{self.number}"
        self.client = None
        super().__init__(script)

    def serve(self):
        while self.readable(self.listener):
            self.client, _ = self.listener.accept()
            self.client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with self.client, suppress(OSError):
                while self.readable(self.client) and (request := self.client.recv(256)):
                    self.answer(request)

    def send(self, data):
        self.client.sendall(data)

    def send_and_wait(self, data):
        self.send(data)  # loopback hands the bytes over before the call returns

    def release(self):
        self.listener.close()


class PtyPeer(Peer):
    def __init__(self, script=lambda request: None):
        import tty

        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.port = os.ttyname(self.slave)
        super().__init__(script)

    def serve(self):
        while self.readable(self.master):
            self.answer(os.read(self.master, 256))

    def send(self, data):
        os.write(self.master, data)

    def send_and_wait(self, data):
        """A pty passes bytes on in its own time."""
        self.send(data)
        wait_for(lambda: self._unread_bytes() >= len(data), "the bytes to arrive")

    def _unread_bytes(self):
        import fcntl
        import termios

        return int.from_bytes(fcntl.ioctl(self.slave, termios.FIONREAD, bytes(4)), sys.byteorder)

    def release(self):
        os.close(self.master)
        os.close(self.slave)


class Bench(Hub):
    """A hub that keeps its polls."""

    def __init__(self, *instruments, interval_s=3600):
        self.polls = []
        super().__init__(instruments, time.monotonic, self.polls.append)
        for one in instruments:
            self.set_interval(one.name, interval_s)

    def values(self, name="dial"):
        return [s.reading.value for s in self.polls if s.reading and s.instrument == name]

    def faults(self, name="dial"):
        return [s.fault.kind for s in self.polls if s.fault and s.instrument == name]


def rtu(*body):
    """A Modbus RTU frame, with the CRC worked bit by bit as the specification gives it."""
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return bytes(body) + crc.to_bytes(2, "little")
