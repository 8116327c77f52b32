"""Calibrations as tables, for the terminal and the page alike."""

from collections.abc import Sequence

from daq.recording.calibration.entries import (
    CalibrationEntry,
    CalibrationPoint,
    Measurement,
    SlipGaugeResult,
    SteelDiscResult,
    slip_gauge_result,
    steel_disc_result,
)
from daq.recording.calibration.history import METHODS, CalibrationState
from daq.view.table import (
    Block,
    Cell,
    Column,
    Field,
    Notes,
    Section,
    Table,
    places,
    text,
    trimmed,
    words_table,
)

_WAY = Column("Going", numeric=False)


def states_table(states: Sequence[CalibrationState]) -> Table:
    rows: list[tuple[str | None, ...]] = []
    for each in states:
        if entry := each.entry:
            state = each.state.replace("_", " ")
            rows.append((each.subject, state, entry["date"], entry["due"], entry["certificate"]))
        else:
            rows.append((each.subject, "none on record", None, None, None))
    return words_table("Calibration", ("What", "State", "Done", "Due", "Certificate"), rows)


def entry_sections(entry: CalibrationEntry) -> list[Section]:
    details = {
        "Done": entry["date"],
        "Due": entry["due"],
        "By": entry["by"],
        "Certificate": entry["certificate"],
        "Serial number": entry["serial_number"],
        "Against": entry.get("reference"),
        "Recorded by": entry["who"],
    }
    fields = tuple(Field(label, text(value)) for label, value in details.items() if value)
    notes = [entry["notes"]] if entry["notes"] else []
    if withdrawn := entry["withdrawn"]:
        notes.append(f"Withdrawn by {withdrawn['who']}: {withdrawn['why']}")
    title = f"Calibration {entry['id']}: {METHODS[entry['method']].lower()}"
    return [Block(title, fields, tuple(notes)), *result_sections(entry)]


def result_sections(measured: Measurement) -> list[Section]:
    if sensor := slip_gauge_result(measured):
        return _sensor_sections(sensor, measured["points"])
    if frame := steel_disc_result(measured):
        return _frame_sections(frame, measured["points"])
    return []


def verdict(measured: Measurement) -> str | None:
    """The result in one or two sentences. A certificate has none."""
    if sensor := slip_gauge_result(measured):
        return _sensor_verdict(sensor)
    if frame := steel_disc_result(measured):
        kn, mm = frame["deflection_kn_mm"][-1]
        return f"The frame deflects {places(mm, 3).text} mm under {trimmed(kn, 3).text} kN."
    return None


def scaling_lines(measured: Measurement) -> list[str]:
    """Lines for the instrument's table in the lab file, if they would put it right."""
    result = slip_gauge_result(measured)
    if result and result["passed_corrected"] and not result["passed"]:
        return list(measured["lab_file"])
    return []


def _sensor_verdict(result: SlipGaugeResult) -> str:
    within = f"within ±{result['tolerance_mm']:g} mm"
    if result["passed"]:
        return f"Passed: every error is {within}."
    if not result["passed_corrected"]:
        return f"Failed: not {within}, even with the best straight line."
    if result["passed"] is None:
        return f"Passes, {within}, once the new scaling is in the lab file."
    return f"Failed with the scaling that it had. With the new scaling it is {within}."


def _sensor_sections(result: SlipGaugeResult, points: list[CalibrationPoint]) -> list[Section]:
    errors: Sequence[float | None] = result["errors_mm"] or [None for _ in points]
    columns = (
        Column("Slip gauge", "mm"),
        _WAY,
        Column("Reading", points[0]["unit"]),
        Column("Error", "mm"),
        Column("If rescaled", "mm"),
    )
    rows = tuple(
        (
            trimmed(p["thickness_mm"], 7),
            text(p["direction"]),
            *_lengths(p["value"], error, corrected),
        )
        for p, error, corrected in zip(points, errors, result["corrected_errors_mm"], strict=True)
    )
    figures = {
        "Largest error": max(result["errors_mm"] or (), key=abs, default=None),
        "Largest error if rescaled": max(result["corrected_errors_mm"], key=abs),
        "Linearity": result["linearity_mm"],
        "Hysteresis": result["hysteresis_mm"],
    }
    fields = tuple(Field(label, places(mm, 4), "mm") for label, mm in figures.items())
    return [Block("Result", fields, (_sensor_verdict(result),)), Table("Errors", columns, rows)]


def _frame_sections(result: SteelDiscResult, points: list[CalibrationPoint]) -> list[Section]:
    load, deflection = Column("Load", "kN"), Column("Deflection", "mm")
    table = tuple((places(kn, 3), places(mm, 4)) for kn, mm in result["deflection_kn_mm"])
    readings = tuple(
        (places(p["load_kn"], 3), text(p["direction"]), *_lengths(p["value"], p["deflection_mm"]))
        for p in points
    )
    note = (
        "The mean of loading and unloading, which differ by up to "
        f"{places(result['hysteresis_mm'], 4).text} mm."
    )
    sections: list[Section] = []
    if result["warnings"]:
        sections.append(Notes("Warnings", tuple(result["warnings"]), warning=True))
    sections.append(Table("Deflection table", (load, deflection), table, (note,)))
    sections.append(Table("Readings", (load, _WAY, Column("Dial", "mm"), deflection), readings))
    return sections


def _lengths(*values: float | None) -> tuple[Cell, ...]:
    return tuple(places(value, 4) for value in values)
