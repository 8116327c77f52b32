"""Calibrations as tables, for the terminal and the page alike."""

from collections.abc import Sequence

from daq.recording.calibration.history import METHODS, Entry, Standing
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


def standings_table(standings: Sequence[Standing]) -> Table:
    rows = (
        (
            each.subject,
            "none on record" if each.entry is None else each.state.replace("_", " "),
            *((each.entry or {}).get(key) for key in ("date", "due", "certificate")),
        )
        for each in standings
    )
    return words_table("Calibration", ("What", "State", "Done", "Due", "Certificate"), rows)


def entry_sections(entry: Entry) -> list[Section]:
    labels = {"date": "Done", "due": "Due", "by": "By", "certificate": "Certificate"}
    labels |= {"serial_number": "Serial number", "reference": "Against", "who": "Recorded by"}
    fields = tuple(
        Field(label, text(entry[key])) for key, label in labels.items() if entry.get(key)
    )
    notes = [entry["notes"]] if entry.get("notes") else []
    if withdrawn := entry["withdrawn"]:
        notes.append(f"Withdrawn by {withdrawn['who']}: {withdrawn['why']}")
    title = f"Calibration {entry['id']}: {METHODS[entry['method']].lower()}"
    return [Block(title, fields, tuple(notes)), *result_sections(entry)]


def result_sections(entry: Entry) -> list[Section]:
    if entry["method"] == "certificate":
        return []
    return _sensor(entry) if entry["method"] == "slip_gauges" else _frame(entry)


def verdict(entry: Entry) -> str:
    result = entry["result"]
    if entry["method"] == "steel_disc":
        kn, mm = result["deflection_kn_mm"][-1]
        return f"The frame deflects {places(mm, 3).text} mm under {trimmed(kn, 3).text} kN."
    within = f"within ±{result['tolerance_mm']:g} mm"
    if result["passed"]:
        return f"Passed: every error is {within}."
    if not result["passed_corrected"]:
        return f"Failed: not {within}, even with the best straight line."
    if result["passed"] is None:
        return f"Passes, {within}, once the new scaling is in the lab file."
    return f"Failed with the scaling that it had. With the new scaling it is {within}."


def _sensor(entry: Entry) -> list[Section]:
    result, points = entry["result"], entry["points"]
    errors = result["errors_mm"] or [None] * len(points)
    columns = (
        *(Column("Slip gauge", "mm"), _WAY, Column("Reading", points[0]["unit"])),
        *(Column("Error", "mm"), Column("If rescaled", "mm")),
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
    return [Block("Result", fields, (verdict(entry),)), Table("Errors", columns, rows)]


def scaling_lines(entry: Entry) -> list[str]:
    """Lines for the instrument's table in the lab file, if they would put it right."""
    result = entry.get("result", {})
    return (
        list(entry["lab_file"]) if result.get("passed_corrected") and not result["passed"] else []
    )


def _frame(entry: Entry) -> list[Section]:
    result, load, deflection = entry["result"], Column("Load", "kN"), Column("Deflection", "mm")
    table = tuple((places(kn, 3), places(mm, 4)) for kn, mm in result["deflection_kn_mm"])
    readings = tuple(
        (places(p["load_kn"], 3), text(p["direction"]), *_lengths(p["value"], p["deflection_mm"]))
        for p in entry["points"]
    )
    note = (
        "The mean of loading and unloading, which differ by up to "
        f"{places(result['hysteresis_mm'], 4).text} mm."
    )
    warnings = tuple(result["warnings"])
    return [
        *[Notes("Warnings", warnings, warning=True)] * bool(warnings),
        Table("Deflection table", (load, deflection), table, (note,)),
        Table("Readings", (load, _WAY, Column("Dial", "mm"), deflection), readings),
    ]


def _lengths(*values: float | None) -> tuple[Cell, ...]:
    return tuple(places(value, 4) for value in values)
