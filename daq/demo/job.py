"""The rest of the client's job, which a visitor finds in mid-course."""

from datetime import date, timedelta
from pathlib import Path
from random import Random

from daq.daemon.client import Client
from daq.demo.people import ENGINEER, TECHNICIAN
from daq.demo.reports import check_and_issue
from daq.demo.samples import PROJECT
from daq.demo.typed_sheets import TypedSheets
from daq.queries.scope import Scope
from simulators import BenchSoil

_SECOND_PROJECT = "DEMO-2"
_INDEX_TESTS = ["water-content", "liquid-limit", "plastic-limit"]
_ROW_KEYS = ("name", "location", "depth", "sample_type", "description")
_LATER_SAMPLES = (
    ("BH1-1.5", "BH1", "1.5-1.95", "D", "Firm brown clay, with rootlets"),
    ("BH1-4.5", "BH1", "4.5-4.95", "D", "Soft grey marine clay"),
    ("BH1-9.0", "BH1", "9-9.45", "D", "Stiff brown sandy clay"),
    ("BH2-1.5", "BH2", "1.5-1.95", "D", "Firm brown clay"),
    ("BH2-3.0", "BH2", "3-3.45", "U", "Soft grey marine clay, with shells"),
    ("BH2-10.5", "BH2", "10.5-10.95", "D", "Dense brown silty sand"),
)
_SECOND_PROJECTS_SAMPLES = (
    ("BH1-1.5", "BH1", "1.5-1.95", "D", "Stiff black clay"),
    ("BH1-3.5", "BH1", "3.5-3.95", "D", "Stiff yellow clay, with kankar"),
)


def _soil(water_pct: float, liquid_pct: float, plastic_pct: float, size_mm: float) -> BenchSoil:
    return BenchSoil(
        natural_water_pct=water_pct,
        liquid_limit_pct=liquid_pct,
        flow_index=0.23 * liquid_pct,
        plastic_limit_pct=plastic_pct,
        typical_size_mm=size_mm,
    )


_SOILS = {
    "BH1-1.5": _soil(31.4, 47.3, 22.6, 0.012),
    "BH1-4.5": _soil(52.7, 63.4, 28.2, 0.005),
    "BH1-6.0": _soil(33.2, 43.8, 21.7, 0.015),
    "BH1-9.0": _soil(21.8, 32.6, 17.4, 0.045),
    "BH2-1.5": _soil(28.9, 44.1, 23.3, 0.014),
    "BH2-3.0": _soil(45.6, 55.2, 26.9, 0.007),
    "BH2-4.5": _soil(30.3, 37.7, 27.4, 0.028),
    "BH2-7.5": _soil(40.7, 45.9, 22.8, 0.009),
}
_SIEVED = ("BH1-9.0", "BH2-4.5")
_HALF_SIEVED = "BH1-6.0"
_REPORTED_EARLY = "BH2-1.5"


def bring_job_to_mid_course(database: Path, today: date, scatter: Random) -> None:
    technician, engineer = Client(database, TECHNICIAN), Client(database, ENGINEER)
    _register(technician, today)
    _schedule(engineer, today)
    yesterday = (today - timedelta(days=1)).isoformat()
    for sample, soil in _SOILS.items():
        sheets = TypedSheets(technician, sample, soil, yesterday, scatter)
        water_content = sheets.water_content()
        sheets.liquid_limit()
        sheets.plastic_limit()
        if sample in _SIEVED:
            sheets.sieve()
        if sample == _HALF_SIEVED:
            sheets.sieve(sieves_weighed=7)
        if sample == _REPORTED_EARLY:
            check_and_issue(database, Scope("test", water_content))
            why = "The client asked for a third determination"
            technician.post("sheets", water_content, "values", new_rows=[sheets.tin()], why=why)
    check_and_issue(database, Scope("sample", "BH1-3.0"))


def _register(client: Client, today: date) -> None:
    names = {"name": "Simulated water tank", "client": "Second demo client"}
    place = {"site": "Second simulated site", "client_address": "2 Example Road\nExample Town"}
    client.post("projects", code=_SECOND_PROJECT, **names, **place)
    for project, samples, days_ago in (
        (PROJECT, _LATER_SAMPLES, 4),
        (_SECOND_PROJECT, _SECOND_PROJECTS_SAMPLES, 0),
    ):
        rows = [dict(zip(_ROW_KEYS, sample, strict=True)) for sample in samples]
        received = (today - timedelta(days=days_ago)).isoformat()
        client.post("samples", "many", project=project, received=received, rows=rows)


def _schedule(client: Client, today: date) -> None:
    for project, samples, kinds, due_in_days, note in (
        (PROJECT, list(_SOILS), _INDEX_TESTS, 2, None),
        (PROJECT, [*_SIEVED, _HALF_SIEVED], ["sieve"], 2, None),
        (PROJECT, ["BH2-10.5"], ["water-content"], 0, None),
        (PROJECT, ["BH2-10.5"], ["sieve"], 0, "Wash it on the 75 µm sieve"),
        (PROJECT, ["BH3-5.5", "BH3-9.0"], _INDEX_TESTS, 5, None),
        (PROJECT, ["BH2-3.0"], ["consolidation"], 14, "Trim it from the lower end of the tube"),
        (_SECOND_PROJECT, [], [*_INDEX_TESTS, "free-swell"], 10, None),
    ):
        due = (today + timedelta(days=due_in_days)).isoformat()
        client.post("schedule", project=project, samples=samples, kinds=kinds, due=due, why=note)
