"""The whole laboratory at a glance, from the daemon or from the database alone."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NotRequired

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from daq.common.attention import Attention, attention
from daq.common.clock import Clock, utc_text
from daq.common.messages import Message
from daq.methods.bench.stations.status import BalanceStatus, ConeStatus
from daq.methods.consolidation.record.status_json import FrameStatus, StageProgress
from daq.operations.engine import Engine
from daq.operations.lab import Lab, runner_groups
from daq.recording.calibration.history import CalibrationState, CalibrationStateJson, day_of
from daq.recording.calibration.states import CalibrationStates
from daq.recording.display_checks import DisplayCheckState, DisplayStateJson, display_states
from daq.recording.guards import internal_error
from daq.recording.health import InstrumentStatus, instrument_status
from daq.recording.runner import RunnerStatus, all_in_use
from daq.recording.timeline import time_by_calendar
from daq.settings.lab import Settings
from daq.store.connect import reading

_LOW_DISK_MB = 500


@with_config(ConfigDict(extra="allow"))
class Overview(TypedDict):
    """A new kind of test is listed in `runners`, and may add keys of its own."""

    lab: str
    serving: bool
    utc: str
    disk_free_mb: NotRequired[int]  # only from the daemon
    attention: list[Attention]  # all that needs a person, except what `frames` lists
    frames: list[FrameStatus]
    balances: list[BalanceStatus]
    cones: list[ConeStatus]
    runners: list[RunnerStatus]
    instruments: list[InstrumentStatus]
    calibrations: list[CalibrationStateJson]
    display_checks: list[DisplayStateJson]


def live_overview(
    engine: Engine,
    progress: Callable[[int], StageProgress | None],
    more_attention: Callable[[], Iterable[Attention]],
) -> Overview:
    """progress gives a stage's latest estimate, and more_attention the daemon's own items."""
    free_mb = shutil.disk_usage(engine.lab.settings.database.parent).free // 10**6

    def look(lab: Lab) -> Overview:
        overview = _overview(
            lab.settings,
            serving=True,
            utc=lab.timeline.utc(lab.timeline.now()),
            troubles=list(_troubles(engine, free_mb)),
            instruments=[health.status(lab.timeline) for health in lab.health.values()],
            calibrations=lab.calibration_states.on(lab.today),
            display_checks=display_states(lab.store, lab.instruments),
            parts=[*lab.group_statuses(), {"runners": lab.runner_statuses()}],
        )
        overview["disk_free_mb"] = free_mb
        return overview

    overview = engine.ask(look)
    overview["attention"] += more_attention()
    for frame in overview["frames"]:
        if frame["stage_id"] is not None:
            frame["progress"] = progress(frame["stage_id"])
    return overview


def stored_overview(settings: Settings, clock: Clock) -> Overview:
    not_serving = Message(
        "not_serving",
        "soildaq is not running, so no readings are being taken.",
        terminal="Start `soildaq serve`.",
    )
    utc, groups = utc_text(clock.utc_s()), runner_groups()
    with reading(settings.database) as store:
        now_s = time_by_calendar(store, clock.utc_s())
        in_use = all_in_use(groups, settings, store)
        states = CalibrationStates(store, in_use.instruments, in_use.frames)
        return _overview(
            settings,
            serving=False,
            utc=utc,
            troubles=[attention(not_serving)],
            instruments=[instrument_status(each) for each in in_use.instruments.values()],
            calibrations=states.on(day_of(utc)),
            display_checks=display_states(store, in_use.instruments),
            parts=[group.stored_status(settings, store, now_s) for group in groups],
        )


def _overview(
    settings: Settings,
    *,
    serving: bool,
    utc: str,
    troubles: list[Attention],
    instruments: list[InstrumentStatus],
    calibrations: list[CalibrationState],
    display_checks: list[DisplayCheckState],
    parts: Iterable[Mapping[str, object]],
) -> Overview:
    """Each part holds the keys that one group of runners adds."""
    out_of_calibration = [
        attention(each.message, f"{each.kind}/{each.name}") for each in calibrations if each.is_bad
    ]
    misread = [attention(each.message, each.name) for each in display_checks if each.is_bad]
    overview: Overview = {
        "lab": settings.lab.name,
        "serving": serving,
        "utc": utc,
        "attention": troubles + out_of_calibration + misread,
        "frames": [],
        "balances": [],
        "cones": [],
        "runners": [],
        "instruments": instruments,
        "calibrations": [each.json() for each in calibrations],
        "display_checks": [each.json() for each in display_checks],
    }
    for part in parts:
        listed = overview["runners"]
        overview.update(part)  # type: ignore[typeddict-item]  # each group types its own keys
        if "runners" in part:
            overview["runners"] = listed + overview["runners"]
    for runner in overview["runners"]:
        overview["attention"] += runner["attention"]
    return overview


def _troubles(engine: Engine, free_mb: int) -> Iterator[Attention]:
    lab = engine.lab
    if free_mb < _LOW_DISK_MB:
        yield attention(
            Message("disk_low", "The disk has only {free_mb} MB free.", free_mb=free_mb)
        )
    if engine.save_error:
        yield attention(engine.save_error)
    if engine.internal_error:
        yield attention(internal_error(engine.internal_error))
    yield from (attention(each.message, each.name) for each in lab.unfollowed())
