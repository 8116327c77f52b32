"""What the demo measured, beside what the simulated soil really is."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, by_method
from daq.demo.rigs import Rig
from daq.reports.table import Column, Table, figures, places, text

TOLERANCE_PCT = 10


@dataclass(frozen=True)
class Comparison:
    test: str
    instrument: str
    quantity: str
    measured: float | None
    true: float

    @property
    def error_pct(self) -> float | None:
        return None if self.measured is None else 100 * (self.measured / self.true - 1)

    @property
    def agrees(self) -> bool:
        return self.error_pct is not None and abs(self.error_pct) <= TOLERANCE_PCT


def compare(test: str, rig: Rig, result: ConsolidationResult) -> list[Comparison]:
    soil, driver = rig.frame.soil, str(rig.line.lab_table()["driver"])
    loading = [row for row in result.rows if not row.seating and not row.unloading]
    comparisons = []
    for method in ("root_time", "log_time"):
        found = [fit.cv_m2_per_year for row in loading if (fit := by_method(row.rate, method))]
        quantity = f"c_v by {METHOD_NAMES[method]}, m²/year"
        measured = median(found) if found else None
        comparisons.append(Comparison(test, driver, quantity, measured, soil.cv_m2_per_year))
    cc = result.compressibility.cc if result.compressibility else None
    return [*comparisons, Comparison(test, driver, "C_c", cc, soil.cc)]


def comparison_table(comparisons: Sequence[Comparison]) -> Table:
    columns = (
        *(Column(name, numeric=False) for name in ("Test", "Instrument", "Quantity")),
        *(Column("Measured"), Column("True"), Column("Error", "%")),
    )
    rows = tuple(
        (
            *(text(each.test), text(each.instrument), text(each.quantity)),
            *(figures(each.measured), figures(each.true), places(each.error_pct, 1)),
        )
        for each in comparisons
    )
    notes = ("c_v is the median of the loading increments.",)
    return Table("Measured, beside the simulated soil's true values", columns, rows, notes)
