"""A new bench sheet: one calculation and one declaration."""

from statistics import fmean

from analysis.physical import Range
from daq.methods.bench.declaration import Entry, Filled, Findings, Sheet

_STRENGTH = Range(possible=(0, 1000), usual=(2, 250), if_high="Check the vane's factor.")


def _calculate(filled: Filled) -> Findings:
    dials = [row["dial"] for row in filled.rows.values() if "dial" in row]
    if not dials:
        return Findings(missing=("a reading of the dial",))
    strength_kpa = fmean(dials) * filled.head["factor_kpa"]
    return Findings(results={"vane_strength_kpa": strength_kpa}, complete=len(dials) >= 3)


SHEET = Sheet(
    kind="pocket-vane",
    title="Pocket vane",
    standard="",
    calculate=_calculate,
    head=(Entry("factor_kpa", "Strength for one division", "kPa", default=10.0),),
    columns=(Entry("dial", "Dial reading", places=1, most=100),),
    results=(
        Entry("vane_strength_kpa", "Vane strength", "kPa", places=1, range=_STRENGTH, shared=True),
    ),
)
