"""A real daemon, in a process of its own, on many simulated frames. Shared by the benchmarks."""

import http.client
import multiprocessing
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from urllib.parse import urlsplit

from daq.common.errors import UserError
from daq.daemon.client import Client
from daq.daemon.contact import address_path, published
from daq.methods.consolidation.live.movement import HOLD_S
from daq.settings.lab import Settings, load_settings
from daq.settings.writing import toml_text
from simulators import Digimatic, Frame, Gauge, Line, Soil

REPLY_S = 0.016  # a request and its reply at 9600 baud
_TRANSPORT = "tcp" if sys.platform == "win32" else "pty"


@dataclass
class BigLab:
    settings: Settings
    frames: dict[str, Frame]
    lines: list[Line]

    @property
    def client(self) -> Client:
        return Client(self.settings.database, "Benchmark")

    @property
    def url(self) -> str:
        return published(address_path(self.settings.database)) or ""

    @contextmanager
    def starting(self, *options: str) -> Iterator["subprocess.Popen[bytes]"]:
        command = [sys.executable, "-m", "daq", "serve", "--lab", str(self.settings.path), *options]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as daemon:
            try:
                yield daemon
            finally:
                daemon.terminate()

    @contextmanager
    def serving(self, *options: str) -> Iterator["subprocess.Popen[bytes]"]:
        with self.starting(*options) as daemon:
            until(self.answers)
            yield daemon

    def load_together(self, times_min: Sequence[float] | None = None) -> None:
        self.arm_all(times_min)
        self.hang_all()

    def arm_all(self, times_min: Sequence[float] | None = None) -> None:
        def is_armed(name: str) -> bool:
            with suppress(UserError):  # an overloaded daemon refuses, having no fresh value
                return bool(self.client.post("tests", name, "load", stress_kpa=100))
            return False

        def arm(name: str) -> None:
            specimen = {"sample": f"S-{name}", "height_mm": 20, "diameter_mm": 60}
            self.client.post("frames", name, "start", times_min=times_min, **specimen)
            until(lambda: is_armed(name), every_s=0.5)

        with ThreadPoolExecutor(16) as pool:
            list(pool.map(arm, self.frames))

    def hang_all(self) -> None:
        """Every weight lands at one instant."""
        time.sleep(1)
        for frame in self.frames.values():
            frame.apply(100)
        time.sleep(HOLD_S)
        until(self._are_loaded, every_s=0.5)  # asking more often would be a load of its own

    def _are_loaded(self) -> bool:
        return all(frame["stage"] for frame in self.client.get("status")["frames"])

    def answers(self) -> bool:
        with suppress(UserError):
            return bool(self.client.get("status"))
        return False


@contextmanager
def big_lab(
    frames: int, ports: int, now: Callable[[], float] = time.monotonic, history: Path | None = None
) -> Iterator[BigLab]:
    """Digimatic multiplexers that share the frames evenly. history is a database to begin from."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        specimens = {f"F{number}": Frame(Soil(), now) for number in range(1, frames + 1)}
        tables: dict[str, dict[str, object]] = {"lab": {"listen": "127.0.0.1:0"}}
        lines = []
        for port in range(ports):
            names = dict(enumerate(list(specimens)[port::ports], 1))
            gauges = {channel: Gauge(specimens[name], seed=port) for channel, name in names.items()}
            multiplexer = Digimatic(gauges)
            multiplexer.faults.late(REPLY_S)
            lines.append(stack.enter_context(Line(multiplexer, _TRANSPORT)))
            for channel, name in names.items():
                tables[f"instruments.dial-{name}"] = lines[-1].lab_table(channel=channel)
                frame = {"gauge": f"dial-{name}", "compression": "rises", "lever_ratio": 10}
                tables[f"frames.{name}"] = frame
        (folder / "lab.toml").write_text(toml_text(tables), encoding="utf-8")
        settings = load_settings(folder / "lab.toml")
        if history:
            shutil.copyfile(history, settings.database)
        yield BigLab(settings, specimens, lines)


@contextmanager
def viewers(url: str, count: int) -> Iterator[dict[str, list[float]]]:
    """People with the overview open, in another process. Gives their waits, in ms, at the end."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_view, args=(url, count, theirs))
    process.start()
    waits_ms: dict[str, list[float]] = {}
    try:
        ours.recv()
        yield waits_ms
    finally:
        ours.send(None)
        waits_ms.update(ours.recv())
        process.join()


def _view(url: str, count: int, pipe: Connection) -> None:
    waits_ms: dict[str, list[float]] = {"/": [], "/api/live": []}
    stop = threading.Event()

    def view(number: int) -> None:
        connection = http.client.HTTPConnection(urlsplit(url).netloc)
        polls = 0
        stop.wait(number / count / 2)
        while not stop.wait(0.5):  # as the page does; it is reloaded every ten seconds
            path = "/api/live" if polls % 20 else "/"
            polls, began = polls + 1, time.perf_counter()
            connection.request("GET", path, headers={"Accept-Encoding": "gzip"})
            response = connection.getresponse()
            response.read()
            waited_ms = 1000 * (time.perf_counter() - began)
            waits_ms[path].append(waited_ms if response.status == 200 else float("inf"))

    threads = [threading.Thread(target=view, args=[number]) for number in range(count)]
    for thread in threads:
        thread.start()
    pipe.send(None)
    pipe.recv()
    stop.set()
    for thread in threads:
        thread.join()
    pipe.send(waits_ms)


def until(condition: Callable[[], object], timeout_s: float = 120, every_s: float = 0.02) -> None:
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the daemon did not get there")
        time.sleep(every_s)


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[min(int(share * len(values)), len(values) - 1)]


def spread(values: Sequence[float]) -> str:
    """The median, 99th percentile and greatest."""
    picked = (percentile(values, share) for share in (0.5, 0.99, 1))
    return " / ".join(f"{value:.1f}" for value in picked)
