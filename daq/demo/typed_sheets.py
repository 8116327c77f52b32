"""Sheets that are typed in whole, as from paper. That is much quicker than simulated weighing."""

from dataclasses import dataclass, replace
from random import Random

from daq.daemon.client import Client
from daq.demo.people import TECHNICIAN
from daq.demo.samples import BENCH_SAMPLES, STABILIZED_SAMPLE
from daq.demo.sheets import SIEVES_MM, compaction_head, compaction_points, cup_pastes_pct
from simulators import BenchSoil

Row = dict[str, object]

# The cement content in %, with the maximum dry density and the optimum moisture that it gives.
_CEMENT_SERIES = ((3, 1.915, 12.3), (6, 1.934, 12.9), (9, 1.942, 13.1))
_SIEVED_G = 500.0


@dataclass(frozen=True)
class TypedSheets:
    """Each method opens one sheet of the sample, and returns its test's name."""

    client: Client
    sample: str
    soil: BenchSoil
    day: str
    scatter: Random

    def water_content(self) -> str:
        return self._open("water-content", {}, [self.tin(), self.tin()])

    def liquid_limit(self) -> str:
        rows = [
            {"blows": self.soil.blows(water_pct, self.scatter), **self.tin(water_pct)}
            for water_pct in cup_pastes_pct(self.soil)
        ]
        head: Row = {"method": "cup", "history": "natural", "soaking_h": 24, "grooving_tool": "A"}
        return self._open("liquid-limit", head, rows)

    def plastic_limit(self) -> str:
        rows = [self.tin(self.soil.plastic_limit_pct, wet_g=12) for _ in range(3)]
        return self._open("plastic-limit", {"history": "natural", "soaking_h": 24}, rows)

    def sieve(self, sieves_weighed: int = len(SIEVES_MM)) -> str:
        masses_g = self.soil.retained_g(SIEVES_MM, _SIEVED_G, self.scatter)
        rows: list[Row] = [
            {"sieve_mm": sieve_mm, "retained_g": mass_g}
            for sieve_mm, mass_g in zip(SIEVES_MM[:sieves_weighed], masses_g, strict=False)
        ]
        rows += [{"sieve_mm": sieve_mm} for sieve_mm in SIEVES_MM[sieves_weighed:]]
        pan_g = round(self.scatter.uniform(0.5, 2), 2)
        washed_g = round(sum(masses_g) + pan_g + self.scatter.uniform(0.1, 0.5), 2)
        head: Row = {"sieving": "washed", "total_dry_g": _SIEVED_G, "washed_dry_g": washed_g}
        if sieves_weighed == len(SIEVES_MM):
            head["pan_g"] = pan_g
        return self._open("sieve", head, rows)

    def compaction(self, **stabilizer: object) -> str:
        rows = [
            {"mould_soil_g": mass_g, **self.tin(water_pct, wet_g=60)}
            for water_pct, mass_g in compaction_points(self.soil, self.scatter)
        ]
        return self._open("compaction", compaction_head(self.soil) | stabilizer, rows)

    def tin(self, water_pct: float | None = None, wet_g: float = 30) -> Row:
        """The three masses of a tin with about this much wet soil."""
        tin_g = round(self.scatter.uniform(18, 24), 2)
        wet_g *= self.scatter.uniform(0.85, 1.15)
        masses = self.soil.moisture(water_pct, wet_g, tin_g, self.scatter)
        return {"tin_g": tin_g, "tin_wet_g": masses.wet_g, "tin_dry_g": masses.dry_g}

    def _open(self, kind: str, head: Row, rows: list[Row]) -> str:
        values = {"head": head, "rows": dict(enumerate(rows, 1))}
        tested = {"tested_on": self.day, "tested_by": TECHNICIAN}
        return str(
            self.client.post("sheets", kind=kind, sample=self.sample, **values, **tested)["test"]
        )


def type_stabilizer_series(client: Client, day: str, scatter: Random) -> None:
    for cement_pct, mdd_g_cm3, omc_pct in _CEMENT_SERIES:
        soil = replace(BENCH_SAMPLES[STABILIZED_SAMPLE], mdd_g_cm3=mdd_g_cm3, omc_pct=omc_pct)
        TypedSheets(client, STABILIZED_SAMPLE, soil, day, scatter).compaction(
            stabilizer="solid",
            stabilizer_name="Cement",
            stabilizer_pct=cement_pct,
            stabilizer_specific_gravity=3.15,
        )
