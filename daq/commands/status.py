"""`soildaq status`."""

import json
import time
from contextlib import suppress
from typing import Annotated, Any

import typer

from daq.commands.common import JsonOption, LabOption, console, print_json
from daq.commands.render import print_sections
from daq.common.clock import SystemClock, duration_text, local_text
from daq.daemon.client import Client, NotServingError
from daq.settings.lab import Settings, load_settings
from daq.view.table import Cell, Column, Notes, Section, Table, places, text, trimmed
from daq.view.units import SYSTEMS, Units


def status(
    watch: Annotated[bool, typer.Option("--watch", help="Refresh every second.")] = False,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show every frame and instrument, and what needs a person.

    Example: soildaq status --watch
    """
    settings = load_settings(lab)
    if not watch:
        overview = _overview(settings)
        if as_json:
            print_json(overview)
        else:
            print_sections(_sections(overview, settings.lab.units))
        return
    with suppress(KeyboardInterrupt):
        while True:
            overview = _overview(settings)
            if as_json:
                print(json.dumps(overview), flush=True)
            else:
                console().clear()
                print_sections(_sections(overview, settings.lab.units))
            time.sleep(1)


def _overview(settings: Settings) -> dict[str, Any]:
    try:
        overview = dict(Client(settings.database).get("status"))
    except NotServingError:
        from daq.queries.overview import stored_overview

        overview = stored_overview(settings, SystemClock())
    for frame in overview["frames"]:
        if frame["stage"]:
            from daq.methods.consolidation.results.progress import stage_progress

            frame["progress"] = stage_progress(settings, frame["test"])
    return overview


def _sections(overview: dict[str, Any], units: Units) -> list[Section]:
    frames = overview["frames"]
    needs = [item["message"] for item in overview["attention"]]
    needs += _frame_needs(frames)
    title = f"{overview['lab']}, {local_text(overview['utc'], '%Y-%m-%d %H:%M:%S')}"
    sections: list[Section] = [Notes("Needs a person", tuple(needs), warning=True)] * bool(needs)
    sections.append(_frames_table(title, frames, units))
    sections.append(_instruments_table(overview["instruments"]))
    if soon := [
        each["text"] for each in overview.get("calibrations", ()) if each["state"] == "due_soon"
    ]:
        sections.append(Notes("Calibration due soon", tuple(soon)))
    return sections


def _frame_needs(frames: list[dict[str, Any]]) -> list[str]:
    """One outage is one question, however many frames went through it."""
    asked: dict[tuple[str, str], list[str]] = {}
    for frame in frames:
        for item in frame["attention"]:
            about = item["key"] if item["code"] == "clock_doubt" else frame["frame"]
            asked.setdefault((about, item["message"]), []).append(frame["frame"])
    return [f"{', '.join(names)}: {message}" for (_, message), names in asked.items()]


def _frames_table(title: str, frames: list[dict[str, Any]], units: Units) -> Table:
    stress = SYSTEMS[units].stress
    columns = (
        *(Column(name, numeric=False) for name in ("Frame", "Test", "Sample", "State")),
        Column("Stage"),
        Column("Stress", stress.symbol),
        Column("Elapsed"),
        Column("Settled", "mm"),
        Column("U", "%"),
        Column("Reading", "in"),
    )
    rows = tuple(
        (
            *(text(frame[key]) for key in ("frame", "test", "sample", "state")),
            text(frame["stage"] and f"{frame['stage']}/{frame['stages']}"),
            trimmed(stress.convert(frame["stress_kpa"])),
            _duration(frame["elapsed_min"] and frame["elapsed_min"] * 60),
            places(frame["settlement_mm"], 3),
            places(frame["progress"] and frame["progress"]["degree_pct"], 0),
            _duration(frame["next_reading_in_s"]),
        )
        for frame in frames
    )
    notes = []
    for frame in frames:
        progress = frame["progress"] or {}
        if progress.get("primary_over"):
            notes.append(f"{frame['frame']}: primary consolidation is over.")
        elif (
            left_min := (progress.get("primary_ends_min") or 0) - (frame["elapsed_min"] or 0)
        ) > 0:
            left = duration_text(left_min * 60)
            notes.append(f"{frame['frame']}: primary consolidation should end in about {left}.")
        if (load := frame["next_load"]) and frame["state"] != "due":
            when = "now"
            if frame["state"] == "running":
                when = f"in {duration_text(frame['stage_ends_in_s'])}"
            to = f"{trimmed(stress.convert(load['stress_kpa'])).text} {stress.symbol}"
            notes.append(f"{frame['frame']} goes to {to} {when}. {load['text']}")
    return Table(title, columns, rows, tuple(notes))


def _instruments_table(instruments: list[dict[str, Any]]) -> Table:
    columns = (
        *(Column(name, numeric=False) for name in ("Instrument", "Health")),
        *(Column(name) for name in ("Value", "Age", "Errors")),
    )
    rows = tuple(
        (
            text(each["name"]),
            text(each["state"].replace("_", " ")),
            text(each["text"]),
            _duration(each["age_s"]),
            places(each["errors"], 0),
        )
        for each in instruments
    )
    failing = (each for each in instruments if each["state"] == "failing")
    notes = tuple(f"{each['name']}: {each['last_error']}" for each in failing)
    return Table("Instruments", columns, rows, notes)


def _duration(seconds: float | None) -> Cell:
    return text(None if seconds is None else duration_text(seconds))
