"""The laboratory in Prometheus's text format."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from daq import __version__
from daq.daemon.alerts.outbox import Outbox
from daq.daemon.alerts.reading_counts import ReadingCounter
from daq.methods.consolidation.record.status_json import FrameStatus
from daq.operations.overview import Overview
from daq.recording.health import InstrumentStatus
from daq.web.services import Services

_Points = Iterable[tuple[tuple[str, ...], float | None]]  # the labels' values, and the number
_FrameKey = Literal[
    "stage", "stress_kpa", "settlement_mm", "stage_settlement_mm", "elapsed_min", "stage_ends_in_s"
]
# Name, the key in a frame's status, its factor to the name's unit, and help.
_OF_FRAMES: tuple[tuple[str, _FrameKey, int, str], ...] = (
    ("stage", "stage", 1, "Number of the running stage"),
    ("stress_kpa", "stress_kpa", 1, "Stress on the specimen"),
    ("settlement_mm", "settlement_mm", 1, "Settlement since the test began"),
    ("stage_settlement_mm", "stage_settlement_mm", 1, "Settlement in this stage"),
    ("stage_elapsed_seconds", "elapsed_min", 60, "Time since the load went on"),
    ("stage_remaining_seconds", "stage_ends_in_s", 1, "Time to the stage's end; negative after it"),
)


def metrics_text(services: Services, outbox: Outbox, counter: ReadingCounter) -> bytes:
    services.monitor.want()
    registry = CollectorRegistry()
    registry.register(_LabCollector(services, outbox, counter))
    return generate_latest(registry)


class _LabCollector(Collector):
    def __init__(self, services: Services, outbox: Outbox, counter: ReadingCounter) -> None:
        self._services = services
        self._outbox = outbox
        self._counter = counter

    def collect(self) -> Iterator[Metric]:
        overview = self._services.overview()
        counts, lateness_s = self._counter.read(self._services.engine)
        yield from self._of_lab(overview)
        by_status = (((status,), count) for status, count in counts.items())
        yield self._family("readings_total", "Readings since the start", "status", by_status)
        yield from self._of_frames(overview["frames"], lateness_s)
        yield from self._of_instruments(overview["instruments"])

    def _family(self, name: str, about: str, labels: str, points: _Points) -> Metric:
        """What is not known is left out, never given as zero."""
        kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
        family = kind(f"soildaq_{name}", about, labels=["lab", *labels.split()])
        for values, value in points:
            if value is not None:
                family.add_metric([self._services.settings.lab.name, *values], value)
        return family

    def _of_lab(self, overview: Overview) -> Iterator[Metric]:
        is_saving = not self._services.engine.save_error
        free_bytes = overview["disk_free_mb"] * 10**6
        yield self._family("info", "The running version", "version", [((__version__,), 1)])
        yield self._family("saving_ok", "1 while the database is written", "", [((), is_saving)])
        yield self._family("disk_free_bytes", "Room on the database's disk", "", [((), free_bytes)])
        needs = Counter(("", item["code"]) for item in overview["attention"])
        for frame in overview["frames"]:
            needs.update((frame["frame"], item["code"]) for item in frame["attention"])
        yield self._family("attention", "What needs a person", "frame code", needs.items())
        destinations = self._outbox.summary()["destinations"]
        queued = (((each["name"],), each["queued"]) for each in destinations)
        yield self._family("alerts_queued", "Alerts not yet delivered", "destination", queued)

    def _of_frames(
        self, frames: list[FrameStatus], lateness_s: dict[str, float]
    ) -> Iterator[Metric]:
        states = (((each["frame"], each["state"]), 1) for each in frames)
        yield self._family("frame_state", "1 for the frame's present state", "frame state", states)
        for name, key, factor, about in _OF_FRAMES:
            given = ((each["frame"], each[key]) for each in frames)
            values = (((frame,), value * factor) for frame, value in given if value is not None)
            yield self._family(f"frame_{name}", about, "frame", values)
        over = (((f["frame"],), f["progress"]["primary_over"]) for f in frames if f["progress"])
        yield self._family("frame_primary_over", "1 once primary is over", "frame", over)
        late = (((each["frame"],), lateness_s.get(each["test"] or "")) for each in frames)
        yield self._family("frame_lateness_seconds", "How late the last reading was", "frame", late)

    def _of_instruments(self, instruments: list[InstrumentStatus]) -> Iterator[Metric]:
        up = [each for each in instruments if each["state"] in ("ok", "near_end")]
        answering = (((each["name"],), each in up) for each in instruments)
        yield self._family("instrument_up", "1 while it answers", "instrument", answering)
        values = (((each["name"], each["unit"] or ""), each["value"]) for each in up)
        yield self._family("instrument_value", "Its latest value", "instrument unit", values)
        ages = (((each["name"],), each["age_s"]) for each in instruments)
        yield self._family(
            "instrument_age_seconds", "Time since its last good reply", "instrument", ages
        )
        errors = (((each["name"],), each["errors"]) for each in instruments)
        yield self._family(
            "instrument_errors_total", "Failed polls since the start", "instrument", errors
        )
