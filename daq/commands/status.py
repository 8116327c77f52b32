"""`soildaq status`."""

import json
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from daq.commands.common import JsonOption, LabOption, console, print_json
from daq.commands.render import print_sections
from daq.commands.stored_tests import sample_labels
from daq.common.clock import SystemClock, duration_text, local_text
from daq.daemon.client import Client, NotServingError
from daq.daemon.last_good import served_settings
from daq.settings.lab import Settings
from daq.view.table import Cell, Column, Notes, Section, Table, places, text, trimmed, words_table
from daq.view.units import SYSTEMS, Units

if TYPE_CHECKING:
    from daq.methods.consolidation.record.status_json import FrameStatus
    from daq.operations.overview import Overview
    from daq.recording.health import InstrumentStatus
    from daq.recording.runner import RunnerStatus


def status(
    watch: Annotated[bool, typer.Option("--watch", help="Refresh every second.")] = False,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show every frame and instrument, and what needs a person.

    Example: soildaq status --watch
    """
    settings = served_settings(lab)
    if not watch:
        overview = _overview(settings)
        if as_json:
            print_json(overview)
        else:
            print_sections(_sections(overview, settings))
        return
    with suppress(KeyboardInterrupt):
        while True:
            overview = _overview(settings)
            if as_json:
                print(json.dumps(overview), flush=True)
            else:
                console().clear()
                print_sections(_sections(overview, settings))
            time.sleep(1)


def _overview(settings: Settings) -> "Overview":
    try:
        overview: Overview = Client(settings.database).get("status")
    except NotServingError:
        from daq.operations.overview import stored_overview

        overview = stored_overview(settings, SystemClock())
    for frame in overview["frames"]:
        if frame["test"] and frame["stage"]:
            from daq.operations.consolidation.reviewing import stage_progress

            frame["progress"] = stage_progress(settings, frame["test"])
    return overview


def _sections(overview: "Overview", settings: Settings) -> list[Section]:
    needs = [item["message"] for item in overview["attention"]]
    needs += _frame_needs(overview["frames"])
    sections: list[Section] = []
    if needs:
        sections.append(Notes("Needs a person", tuple(needs), warning=True))
    title = f"{overview['lab']}, {local_text(overview['utc'], '%Y-%m-%d %H:%M:%S')}"
    frames = _frames_table(title, overview["frames"], settings.lab.units, sample_labels(settings))
    sections.append(replace(frames, notes=(*_state_notes(overview, settings), *frames.notes)))
    # A daemon that was started before an upgrade may lack the newer keys.
    if runners := overview.get("runners"):
        sections.append(_runners_table(runners))
    sections.append(_instruments_table(overview["instruments"]))
    calibrations = overview.get("calibrations", [])
    if due_soon := tuple(each["text"] for each in calibrations if each["state"] == "due_soon"):
        sections.append(Notes("Calibration due soon", due_soon))
    return sections


def _state_notes(overview: "Overview", settings: Settings) -> list[str]:
    """The table has the state of each frame, and no room for that of its test."""
    running = (each["test"] for each in (*overview["frames"], *overview.get("runners", ())))
    tests = list(filter(None, running))
    if not tests:
        return []
    from daq.output.work.states import state_text, work_states

    states, by_state = work_states(settings, tests), defaultdict(list)
    for test in filter(states.__contains__, tests):
        by_state[state_text(states[test])].append(test)
    return [f"{', '.join(names)}: {state}." for state, names in by_state.items()]


def _frame_needs(frames: "list[FrameStatus]") -> list[str]:
    """One outage is one question, however many frames went through it."""
    asked: dict[tuple[str, str], list[str]] = {}
    for frame in frames:
        for item in frame["attention"]:
            about = item["key"] if item["code"] == "clock_doubt" else frame["frame"]
            asked.setdefault((about, item["message"]), []).append(frame["frame"])
    return [f"{', '.join(names)}: {message}" for (_, message), names in asked.items()]


def _frames_table(
    title: str, frames: "list[FrameStatus]", units: Units, labels: dict[str, str]
) -> Table:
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
            text(frame["frame"]),
            text(frame["test"]),
            text(labels.get(frame["sample"] or "", frame["sample"])),
            text(frame["state"]),
            text(f"{frame['stage']}/{frame['stages']}" if frame["stage"] else None),
            trimmed(stress.convert(frame["stress_kpa"])),
            _duration(None if frame["elapsed_min"] is None else frame["elapsed_min"] * 60),
            places(frame["settlement_mm"], 3),
            places(frame["progress"]["degree_pct"] if frame["progress"] else None, 0),
            _duration(frame["next_reading_in_s"]),
        )
        for frame in frames
    )
    notes = (
        note for frame in frames for note in (_primary_note(frame), _next_load_note(frame, units))
    )
    return Table(title, columns, rows, tuple(note for note in notes if note))


def _primary_note(frame: "FrameStatus") -> str | None:
    progress = frame["progress"]
    if progress is None:
        return None
    if progress["primary_over"]:
        return f"{frame['frame']}: primary consolidation is over."
    left_min = (progress["primary_ends_min"] or 0) - (frame["elapsed_min"] or 0)
    if left_min <= 0:
        return None
    left = duration_text(left_min * 60)
    return f"{frame['frame']}: primary consolidation should end in about {left}."


def _next_load_note(frame: "FrameStatus", units: Units) -> str | None:
    load, stress = frame["next_load"], SYSTEMS[units].stress
    if load is None or frame["state"] == "due":  # a load that is due is under "Needs a person"
        return None
    when = "now"
    if frame["state"] == "running":
        when = f"in {duration_text(frame['stage_ends_in_s'] or 0.0)}"
    to = f"{trimmed(stress.convert(load['stress_kpa'])).text} {stress.symbol}"
    return f"{frame['frame']} goes to {to} {when}. {load['text']}"


def _runners_table(runners: "list[RunnerStatus]") -> Table:
    rows = ((r["name"], r["test"], r["sample"], r["state"], r["text"]) for r in runners)
    return words_table("Other work", ("Name", "Test", "Sample", "State", "Now"), rows)


def _instruments_table(instruments: "list[InstrumentStatus]") -> Table:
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
