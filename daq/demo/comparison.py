"""What the demo measured, beside what the simulated soil really is."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from statistics import median
from typing import Any

from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, by_method
from daq.demo.rigs import Rig
from daq.view.table import Cell, Column, Table, figures, places, text
from simulators import BenchSoil

TOLERANCE_PCT = 10
_PROPERTIES = {
    "natural_water_pct": "water content, %",
    "specific_gravity": "specific gravity",
    "fines_pct": "fines, %",
    "free_swell_pct": "free swell, %",
    "liquid_limit_pct": "liquid limit, %",
    "plastic_limit_pct": "plastic limit, %",
    "shrinkage_limit_pct": "shrinkage limit, %",
    "mdd_g_cm3": "max. dry density",
    "omc_pct": "optimum moisture, %",
    "symbol": "class",
}


@dataclass(frozen=True)
class Comparison:
    test: str
    instrument: str
    quantity: str
    measured: float | str | None
    true: float | str

    @property
    def error_pct(self) -> float | None:
        if self.measured is None or isinstance(self.measured, str) or isinstance(self.true, str):
            return None
        return 100 * (self.measured / self.true - 1)

    @property
    def agrees(self) -> bool:
        error_pct = self.error_pct
        return self.measured == self.true if error_pct is None else abs(error_pct) <= TOLERANCE_PCT


def compare(test: str, rig: Rig, result: ConsolidationResult) -> list[Comparison]:
    soil = rig.frame.soil
    driver = "automatic" if rig.loader else str(rig.line.lab_table()["driver"])
    loading = [row for row in result.rows if not row.seating and not row.unloading]
    comparisons = []
    for method in ("root_time", "log_time"):
        found = [fit.cv_m2_per_year for row in loading if (fit := by_method(row.rate, method))]
        quantity = f"c_v by {METHOD_NAMES[method]}, m²/year"
        measured = median(found) if found else None
        comparisons.append(Comparison(test, driver, quantity, measured, soil.cv_m2_per_year))
    cc = result.compressibility.cc if result.compressibility else None
    return [*comparisons, Comparison(test, driver, "C_c", cc, soil.cc)]


def compare_sample(sample: Mapping[str, Any], soil: BenchSoil) -> list[Comparison]:
    truths = asdict(soil) | {"fines_pct": soil.passing_pct(0.075)}
    return [
        Comparison(
            sample["sources"].get(key, sample["sample"]),
            "bench",
            f"{sample['sample']}: {name}",
            sample["properties"].get(key),
            truths[key],
        )
        for key, name in _PROPERTIES.items()
    ]


def _cell(value: float | str | None) -> Cell:
    return text(value) if isinstance(value, str) else figures(value)


def comparison_table(comparisons: Sequence[Comparison]) -> Table:
    columns = (
        *(Column(name, numeric=False) for name in ("Test", "Instrument", "Quantity")),
        Column("Measured"),
        Column("True"),
        Column("Error", "%"),
    )
    rows = tuple(
        (
            *map(text, (each.test, each.instrument, each.quantity)),
            *map(_cell, (each.measured, each.true)),
            places(each.error_pct, 1),
        )
        for each in comparisons
    )
    notes = ("c_v is the median of the loading increments.",)
    return Table("Measured, beside the simulated soil's true values", columns, rows, notes)
