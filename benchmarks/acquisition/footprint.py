"""What 16 frames in mid-stage cost, over all of the daemon's processes."""

import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import psutil

from benchmarks.acquisition.figure import Figure
from benchmarks.big_lab import BigLab, big_lab, until, viewers
from daq.common.clock import SimulatedClock

_AGE_MIN = 9  # from here, each frame's progress is estimated about once in _WATCHED_S
_WATCHED_S = 30


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        clock = SimulatedClock(Path(folder) / "clock")
        options = "--simulated-clock", str(Path(folder) / "clock")
        with big_lab(16, 16, clock.true_s) as lab:
            with lab.serving(*options) as daemon:
                lab.load_together()
                _skip_to_mid_stage(lab, clock)
                yield _cost("nobody watching", daemon.pid, 10)
                with viewers(lab.url, 1):
                    until(lambda: _has_estimates(lab))
                    yield _cost("one viewer", daemon.pid, _WATCHED_S)
                daemon.kill()  # so that the next start has an alert to send
            with _alert_server(lab) as alerted, lab.serving(*options) as daemon:
                until(lambda: alerted.is_set() and _has_estimates(lab))
                yield _cost("alerts on, and one sent", daemon.pid, _WATCHED_S)


def cpu_s(processes: Iterable[psutil.Process]) -> float:
    """With that of their children that have ended."""
    return sum(sum(process.cpu_times()[:4]) for process in processes)


def _skip_to_mid_stage(lab: BigLab, clock: SimulatedClock) -> None:
    while (frame := lab.client.get("status")["frames"][0])["elapsed_min"] < _AGE_MIN:
        clock.skip(frame["next_reading_in_s"])
        time.sleep(0.6)


def _has_estimates(lab: BigLab) -> bool:
    return all(frame["progress"] for frame in lab.client.get("status")["frames"])


def _cost(case: str, pid: int, seconds: float) -> Figure:
    daemon = psutil.Process(pid)

    def family() -> list[psutil.Process]:
        return [daemon, *daemon.children(recursive=True)]

    before_s = cpu_s(family())
    time.sleep(seconds)
    cpu_pct = 100 * (cpu_s(family()) - before_s) / seconds
    memory = [process.memory_full_info() for process in family()]
    pss_mb, rss_mb = sum(m.pss for m in memory) / 1e6, sum(m.rss for m in memory) / 1e6
    all_mb = (sum(m.uss for m in memory) + max(m.rss - m.uss for m in memory)) / 1e6
    measured = f"{cpu_pct:.1f} % of a core; {all_mb:.0f} MB "
    measured += f"({pss_mb:.0f} proportional, {rss_mb:.0f} resident)"
    is_met = cpu_pct < 3 and all_mb < 150
    return Figure(f"16 frames in mid-stage, {case}", measured, "under 3 % and 150 MB", is_met)


@contextmanager
def _alert_server(lab: BigLab) -> Iterator[threading.Event]:
    """Named in the lab file from now on. Gives an event that its first alert sets."""
    alerted = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response_only(200)
            self.end_headers()
            alerted.set()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        with lab.settings.path.open("a", encoding="utf-8") as file:
            file.write(f'\n[alerts.to]\noffice = "json://127.0.0.1:{server.server_port}"\n')
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield alerted
        finally:
            server.shutdown()
