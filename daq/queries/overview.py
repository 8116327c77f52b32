"""The whole laboratory at a glance, from the daemon or from the database alone."""

import shutil
from collections.abc import Mapping
from typing import Any

from daq.common.clock import Clock, utc_text
from daq.methods.bench.stations.balance import BalanceStation
from daq.methods.bench.stations.cone import ConeStation
from daq.methods.consolidation.live.gauges import instruments_to_poll
from daq.methods.consolidation.record.outage_text import add_outage_status
from daq.methods.consolidation.record.status import attention, frame_status
from daq.operations.lab import Lab
from daq.queries.lookup import running_records
from daq.recording.calibration.history import Standing, day_of
from daq.recording.calibration.states import Standings
from daq.recording.health import instrument_status
from daq.recording.timeline import time_by_calendar
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.web.services import Services

_LOW_DISK_MB = 500


def live_overview(services: Services) -> dict[str, Any]:
    engine = services.engine
    free_mb = shutil.disk_usage(services.settings.database.parent).free // 10**6

    def look(lab: Lab) -> dict[str, Any]:
        troubles = []
        if free_mb < _LOW_DISK_MB:
            troubles.append(attention("disk_low", f"The disk has only {free_mb} MB free."))
        if engine.save_error:
            troubles.append(attention("not_saving", engine.save_error))
        if engine.internal_error:
            message = (
                f"An internal error occurred ({engine.internal_error}). Please report the log."
            )
            troubles.append(attention("internal_error", message))
        for name, instrument in lab.settings.instruments.items():
            if instrument != lab.instruments[name]:
                message = (
                    f"{name} keeps the unit and calibration with which its test began. "
                    "Restart soildaq after that test to use the lab file's."
                )
                troubles.append(attention("calibration_kept", message, name))
        standings = lab.standings.on(lab.today)
        troubles += _calibration_troubles(standings)
        return {
            "lab": lab.settings.lab.name,
            "serving": True,
            "utc": lab.timeline.utc(lab.timeline.now()),
            "disk_free_mb": free_mb,
            "attention": troubles,
            "frames": [lab.frame_status(frame) for frame in lab.gauges],
            "balances": _station_statuses(lab, lab.balances),
            "cones": _station_statuses(lab, lab.cones),
            "instruments": [health.status(lab.timeline) for health in lab.health.values()],
            "calibrations": [each.json() for each in standings],
        }

    overview = engine.ask(look)
    overview["attention"] += services.keeper.attention()
    for frame in overview["frames"]:
        frame["progress"] = services.monitor.progress(frame["stage_id"])
    return overview


def _station_statuses(
    lab: Lab, stations: Mapping[str, BalanceStation | ConeStation]
) -> list[dict[str, Any]]:
    """One that fails is left out, and is named as an internal error."""
    statuses = []
    for name, station in stations.items():
        with lab.guards.around(name, "status"):
            statuses.append(station.status())
    return statuses


def stored_overview(settings: Settings, clock: Clock) -> dict[str, Any]:
    with reading(settings.database) as store:
        running = running_records(store)
        now_s = time_by_calendar(store, clock.utc_s())
        instruments, gauges = instruments_to_poll(settings, running)
        statuses = {name: instrument_status(each) for name, each in instruments.items()}
        standings = Standings(store, instruments, gauges).on(day_of(utc_text(clock.utc_s())))
        frames = []
        for frame, gauge in gauges.items():
            record = running.get(frame)
            latest = store.last_trace(record.test.id) if record else None
            frames.append(frame_status(frame, statuses[gauge], record, latest, now_s))
            add_outage_status(frames[-1], record, now_s)
    message = "soildaq is not running, so no readings are being taken. Start `soildaq serve`."
    return {
        "lab": settings.lab.name,
        "serving": False,
        "utc": utc_text(clock.utc_s()),
        "attention": [attention("not_serving", message), *_calibration_troubles(standings)],
        "frames": frames,
        "balances": [],
        "cones": [],
        "instruments": list(statuses.values()),
        "calibrations": [each.json() for each in standings],
    }


def _calibration_troubles(standings: list[Standing]) -> list[dict[str, str]]:
    return [
        attention(f"calibration_{each.state}", each.text, f"{each.kind}/{each.name}")
        for each in standings
        if each.is_bad
    ]
