"""The guided calibrations that are under way, as the engine drives them."""

from collections.abc import Iterable, Iterator

from daq.common.messages import Message
from daq.recording.calibration.entries import EquipmentKind
from daq.recording.calibration.guided import GuidedRun
from daq.recording.recorder import Recorder
from daq.recording.runner import InUse, Runner, RunnerGroup, RunnerStatus, Unfollowed
from daq.recording.timeline import Timeline
from daq.settings.lab import Settings
from drivers import Poll

_POLL_S = 0.2


class _CalibrationRunner(Runner):
    def __init__(self, run: GuidedRun, timeline: Timeline) -> None:
        self.name = run.gauge.name
        self.instruments = (run.gauge.name,)
        self.run, self._timeline = run, timeline

    def take(self, poll: Poll) -> None:
        self.run.take(poll, self._timeline.utc(poll.at_s))

    def status(self) -> RunnerStatus:
        run = self.run
        return {
            "name": run.name,
            "test": None,
            "sample": None,
            "state": "calibrating",
            "text": f"{run.who} has taken {len(run.points)} of {len(run.steps)} readings.",
            "attention": [],
        }


class Calibrations(RunnerGroup):
    """A run is kept only in memory until it is saved, so none outlasts a restart."""

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self._runners: dict[str, _CalibrationRunner] = {}  # by gauge

    def runners(self) -> Iterable[Runner]:
        return self._runners.values()

    def in_use_with(self, settings: Settings) -> InUse:
        runs = [runner.run for runner in self._runners.values()]
        return InUse({run.gauge.name: run.gauge for run in runs})

    def unfollowed(self, settings: Settings) -> Iterator[Unfollowed]:
        for name, runner in self._runners.items():
            if settings.instruments.get(name) != runner.run.gauge:
                kept = Message(
                    "kept_for_calibration",
                    "{instrument} keeps its settings until the calibration of {name} is saved "
                    "or cancelled.",
                    instrument=name,
                    name=runner.run.name,
                )
                yield Unfollowed(kept, name)

    def run_of(self, kind: EquipmentKind, name: str) -> GuidedRun | None:
        runs = (runner.run for runner in self._runners.values())
        return next((run for run in runs if (run.kind, run.name) == (kind, name)), None)

    def begin(self, run: GuidedRun) -> None:
        gauge = run.gauge.name
        refusal = Message(
            "calibration_under_way",
            "{who} is calibrating {name}.",
            terminal="Finish that first, or cancel it with `soildaq calibrate cancel {name}`.",
            page="Finish or cancel that first, on the calibration page of {name}.",
            who=run.who,
            name=run.name,
        )
        self._runners[gauge] = _CalibrationRunner(run, self.recorder.timeline)
        self.recorder.reserve(gauge, lambda: refusal)
        self.recorder.set_interval(gauge, _POLL_S)

    def end(self, run: GuidedRun) -> None:
        del self._runners[run.gauge.name]
        self.recorder.release(run.gauge.name)
