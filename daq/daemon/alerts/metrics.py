"""The laboratory in Prometheus's text format."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from daq import __version__
from daq.daemon.alerts.outbox import Outbox
from daq.daemon.alerts.reading_counts import Tally
from daq.queries.overview import live_overview
from daq.web.services import Services

_Samples = Iterable[tuple[tuple[str, ...], float | None]]
# Name, the key in a frame's status, its factor to the name's unit, and help.
_OF_FRAMES = (
    ("stage", "stage", 1, "Number of the running stage"),
    ("stress_kpa", "stress_kpa", 1, "Stress on the specimen"),
    ("settlement_mm", "settlement_mm", 1, "Settlement since the test began"),
    ("stage_settlement_mm", "stage_settlement_mm", 1, "Settlement in this stage"),
    ("stage_elapsed_seconds", "elapsed_min", 60, "Time since the load went on"),
    ("stage_remaining_seconds", "stage_ends_in_s", 1, "Time to the stage's end; negative after it"),
)


def metrics_text(services: Services, outbox: Outbox, counter: Tally) -> bytes:
    services.monitor.want()
    registry = CollectorRegistry()
    registry.register(_LabCollector(services, outbox, counter))
    return generate_latest(registry)


class _LabCollector(Collector):
    def __init__(self, services: Services, outbox: Outbox, counter: Tally) -> None:
        self._services = services
        self._outbox = outbox
        self._counter = counter

    def collect(self) -> Iterator[Metric]:
        overview = live_overview(self._services)
        counts, lateness_s = self._counter.read(self._services.engine)
        yield from self._of_lab(overview)
        by_status = (((status,), count) for status, count in counts.items())
        yield self._family("readings_total", "Readings since the start", "status", by_status)
        yield from self._of_frames(overview["frames"], lateness_s)
        yield from self._of_instruments(overview["instruments"])

    def _family(self, name: str, about: str, labels: str, samples: _Samples) -> Metric:
        """What is not known is left out, never given as zero."""
        kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
        family = kind(f"soildaq_{name}", about, labels=["lab", *labels.split()])
        for values, value in samples:
            if value is not None:
                family.add_metric([self._services.settings.lab.name, *values], value)
        return family

    def _of_lab(self, overview: dict[str, Any]) -> Iterator[Metric]:
        is_saving = not self._services.engine.save_error
        free_bytes = overview["disk_free_mb"] * 10**6
        yield self._family("info", "The running version", "version", [((__version__,), 1)])
        yield self._family("saving_ok", "1 while the database is written", "", [((), is_saving)])
        yield self._family("disk_free_bytes", "Room on the database's disk", "", [((), free_bytes)])
        needs = Counter(
            (place.get("frame", ""), item["code"])
            for place in (overview, *overview["frames"])
            for item in place["attention"]
        )
        yield self._family("attention", "What needs a person", "frame code", needs.items())
        destinations = self._outbox.summary()["destinations"]
        queued = (((each["name"],), each["queued"]) for each in destinations)
        yield self._family("alerts_queued", "Alerts not yet delivered", "destination", queued)

    def _of_frames(
        self, frames: list[dict[str, Any]], lateness_s: dict[str, float]
    ) -> Iterator[Metric]:
        states = (((each["frame"], each["state"]), 1) for each in frames)
        yield self._family("frame_state", "1 for the frame's present state", "frame state", states)
        for name, key, factor, about in _OF_FRAMES:
            values = (((f["frame"],), f[key] * factor) for f in frames if f[key] is not None)
            yield self._family(f"frame_{name}", about, "frame", values)
        over = (((f["frame"],), f["progress"]["primary_over"]) for f in frames if f["progress"])
        yield self._family("frame_primary_over", "1 once primary is over", "frame", over)
        late = (((each["frame"],), lateness_s.get(each["test"])) for each in frames)
        yield self._family("frame_lateness_seconds", "How late the last reading was", "frame", late)

    def _of_instruments(self, instruments: list[dict[str, Any]]) -> Iterator[Metric]:
        up = [each for each in instruments if each["state"] in ("ok", "near_end")]
        answering = (((each["name"],), each in up) for each in instruments)
        yield self._family("instrument_up", "1 while it answers", "instrument", answering)
        values = (((each["name"], each["unit"]), each["value"]) for each in up)
        yield self._family("instrument_value", "Its latest value", "instrument unit", values)
        for name, key, about in (
            ("age_seconds", "age_s", "Time since its last good reply"),
            ("errors_total", "errors", "Failed polls since the start"),
        ):
            samples = (((each["name"],), each[key]) for each in instruments)
            yield self._family(f"instrument_{name}", about, "instrument", samples)
