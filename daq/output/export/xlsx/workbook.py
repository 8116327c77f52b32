"""An xlsx workbook: a summary, the samples, a sheet for each test, and every reading."""

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime

from xlsxwriter import Workbook

from daq import __version__
from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.report.properties import cell_of, own_property, properties, remarks_on
from daq.methods.consolidation.record.record import KIND
from daq.methods.consolidation.report.record_sections import dial_places
from daq.output.export.gathering import Calculated, Gathered
from daq.output.export.xlsx.cells import SMALLER, Content, Pen, as_date
from daq.output.export.xlsx.charts import Charts
from daq.output.export.xlsx.listing import Listing, add_sheet
from daq.output.export.xlsx.worksheet import Worksheet, with_unit
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.rows import TestRow
from daq.view.table import Cell, Field, figures, places, trimmed
from daq.view.units import SYSTEMS, Units

# A consolidation test has two dozen charts, which take about 10 MB of memory to build.
MOST_TESTS, MOST_CONSOLIDATION_TESTS = 500, 25

_SUMMARY = {"Test": 9, "Sample": 18, "Kind": 18, "Status": 15, "Result": 40, "Value": 14}
_SUMMARY |= {"Unit": 10, "Warnings": 80, "Stands": 9, "Tested on": 13, "Tested by": 18}
_BESIDE = {"Compaction": 18, "Other results": 60, "Remarks": 60, "Warnings": 80}
_SAMPLES = {"Sample": 18, "Project": 14, "Location": 13, "Depth (m)": 10, "Type": 9}
_SAMPLES |= {"Description": 30, "Sampled": 13, "Received": 13, "Class": 10}
_PROPERTY_KEYS = (
    *("natural_water_pct", "specific_gravity", "gravel_pct", "sand_pct", "fines_pct"),
    *("liquid_limit_pct", "plastic_limit_pct", "plasticity_index", "shrinkage_limit_pct"),
    *("free_swell_pct", "mdd_g_cm3", "omc_pct"),
)
_PROPERTIES = {
    key: next(e for s in BENCH_SHEETS.values() for e in s.results if e.key == key)
    for key in _PROPERTY_KEYS
}


def check_size(tests: Sequence[TestRow]) -> None:
    long = sum(test.kind == KIND for test in tests)
    if len(tests) > MOST_TESTS or long > MOST_CONSOLIDATION_TESTS:
        raise UserError(
            f"A workbook holds up to {MOST_TESTS} tests, {MOST_CONSOLIDATION_TESTS} of them "
            f"consolidation; these are {len(tests)} and {long}. {SMALLER}"
        )


def workbook(
    settings: Settings, scope: Scope, tests: Sequence[TestRow], gathered: Iterable[Gathered]
) -> bytes:
    content, units = io.BytesIO(), settings.lab.units
    book = Workbook(content)
    pen = Pen(book)
    summary = Listing(pen, "Summary", _SUMMARY, top=3)
    _title(pen, summary, settings, scope)
    columns = {with_unit(e.label, e.unit): 14 for e in _PROPERTIES.values()}
    samples = Listing(pen, "Samples", _SAMPLES | columns | _BESIDE)
    # Named from the test's number and kind alone, so a name is always valid and unique.
    sheets = {test.id: add_sheet(pen, f"{test.name} {test.kind}"[:31]) for test in tests}
    readings = Listing(pen, "Readings", _reading_columns(units))
    charts = Charts(pen)
    for sample in gathered:
        samples.add(_sample_line(sample), warning=_is_uncertain(sample))
        for each in sample.tests:
            if sheet := sheets.get(each.test.id):  # not one that was opened just now
                Worksheet(pen, sheet).fill(each, charts)
                _summarise(pen, summary, each, sheet.name, units)
                _list_readings(readings, each, units)
    for listing in (summary, samples, readings):
        listing.finish()
    for listing in (readings, charts.data):
        if listing.row == 1:
            listing.sheet.hide()
    book.close()
    return content.getvalue()


def _title(pen: Pen, summary: Listing, settings: Settings, scope: Scope) -> None:
    what = "all tests" if scope.kind == "lab" else f"{scope.kind} {scope.code}"
    pen.write(summary.sheet, 0, 0, f"{settings.lab.name}: {what}", "title")
    summary.sheet.set_row(0, 24)
    when = local_text(datetime.now(UTC).isoformat())
    words = f"Exported on {when} by soildaq {__version__}. This is not an issued report."
    pen.write(summary.sheet, 1, 0, words, "note")


def _summarise(pen: Pen, summary: Listing, each: Calculated, tab: str, units: Units) -> None:
    test, first = each.test, summary.row
    lines = [(field, _doubt(each, key)) for key, field in each.headline(units).items()]
    lines += _rates(each, units)
    for number, (field, doubt) in enumerate(lines or [(Field("No result", Cell("")), "")]):
        said = each.warnings
        if number > 0:
            said = ["See above."] if each.warnings and not doubt else []
        about = (test.name, test.sample, test.kind, each.status)
        warnings = "\n".join(filter(None, (doubt, *said)))
        cells: list[Content] = [*about, field.label, field.cell, field.unit, warnings]
        tested_on = as_date(each.testing.on.isoformat()) if each.testing.on else None
        cells += ["yes" if each.stands else "no", tested_on, each.testing.by]
        summary.add(cells, warning=each.status != "complete" or not each.stands or bool(doubt))
    link = pen.style("ruled left link")
    summary.sheet.write_url(first, 0, f"internal:'{tab}'!A1", link, test.name)


def _doubt(each: Calculated, key: str) -> str:
    remarks = remarks_on(each.evaluation, key) if each.evaluation else []
    return f"This result is {' and '.join(remarks)}." if remarks else ""


def _rates(each: Calculated, units: Units) -> Iterator[tuple[Field, str]]:
    system = SYSTEMS[units]
    stages = each.observations.record.stages if each.observations else []
    planned_kpa = {stage.number: stage.planned_kpa for stage in stages}
    for row in each.shown.json.get("increments", ()):
        if row["cv_m2_per_year"] is not None:
            label = f"c_v, increment {row['increment']}"
            if row["stress_kpa"] is not None:
                stress = trimmed(system.stress.convert(row["stress_kpa"])).text
                label += f", {stress} {system.stress.symbol}"
                planned = trimmed(system.stress.convert(planned_kpa.get(row["increment"])))
                if planned.value is not None and planned.text != stress:
                    label += f" (planned {planned.text})"
            if row["seating"]:
                label += ", seating"
            flags = {"Doubtful.": row["quality"] == "doubtful", "Unfinished.": not row["finished"]}
            value = figures(system.cv.convert(row["cv_m2_per_year"]))
            yield Field(label, value, system.cv.symbol), " ".join(filter(flags.get, flags))


def _sample_line(gathered: Gathered) -> list[Content]:
    sample, beside = gathered.sample, gathered.beside_properties
    found = properties(gathered.results)
    return [
        *(sample.get(key) for key in ("sample", "project", "location")),
        places(sample.get("depth_m"), 2),
        *(sample.get(key) for key in ("sample_type", "description")),
        *(as_date(sample.get(key, "")) for key in ("sampled", "received")),
        sample["symbol"],
        *(cell_of(own_property(found, key), key) for key in _PROPERTIES),
        beside["compaction"],
        "\n".join(beside["other_results"]),
        "\n".join(beside["property_remarks"]),
        "\n".join(sample["warnings"]),
    ]


def _is_uncertain(gathered: Gathered) -> bool:
    return any(not each["complete"] or each["doubts"] for each in gathered.sample["results"])


def _reading_columns(units: Units) -> dict[str, int]:
    return {
        **{"Test": 9, "Sample": 18, "Test status": 15, "Increment": 14},
        with_unit("σ", SYSTEMS[units].stress.symbol): 14,
        **{"Date and time": 21, "Planned (min)": 13, "Elapsed (min)": 13, "Dial reading (mm)": 13},
        **{"Status": 11, "Dial showed (mm)": 13, "Source": 11, "Remarks": 50},
    }


def _list_readings(listing: Listing, each: Calculated, units: Units) -> None:
    about = (each.test.name, each.test.sample, each.status)
    for reading in each.observations.readings if each.observations else ():
        row, decimals = reading.row, dial_places(reading)
        remarks = [flag.replace("_", " ") for flag in reading.flags]
        remarks += [f"was {old.dial_mm:g}" for old in reading.replaces if old.dial_mm is not None]
        cells = [
            *about,
            reading.stage.number,
            trimmed(SYSTEMS[units].stress.convert(reading.stage.plan.stress_kpa)),
            reading.utc and as_date(local_text(reading.utc, "%Y-%m-%d %H:%M:%S")),
            row.planned_min,
            places(reading.elapsed_min, 2),
            places(reading.dial_mm, decimals),
            reading.status,
            places(row.dial_mm, decimals),
            row.source,
            "; ".join(filter(None, (*remarks, reading.reason))),
        ]
        listing.add(cells, warning=reading.status != "ok")
