"""A simulated technician who takes a sample through every sheet."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from random import Random

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.client import Client
from daq.demo.bench import BenchActions
from daq.demo.people import TECHNICIAN
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.recording.calibration.history import day_of
from simulators import BenchSoil

SIEVES_MM = [row["sieve_mm"] for row in BENCH_SHEETS["sieve"].first_rows]
_MOULD_G, _MOULD_ML = 3850.0, 1000.0
_DISH_ML, _BASIN_G, _MERCURY_G_ML = 23.5, 61.2, 13.53


@dataclass
class Technician:
    client: Client
    bench: BenchActions
    scatter: Random = field(default_factory=lambda: Random(2720))
    oven: dict[str, float] = field(default_factory=dict)  # each tin's mass once it is dry
    _tins: int = 0

    def today(self) -> date:
        return date.fromisoformat(day_of(self.client.get("status")["utc"]))

    def weigh(self, mass_g: float, **request: object) -> None:
        notice = self.bench.weigh(mass_g, **request)
        if not notice["stored"]:
            raise UserError(
                Message(
                    "demo_mass_not_stored",
                    "The demo failed at the balance. {notice}",
                    notice=notice["message"],
                )
            )

    def fill_tin(self, test: str, wet_g: float, dry_g: float, **request: object) -> None:
        """Take the next tin, which the register knows, and weigh it with this soil in it."""
        self._tins += 1
        tin = str(self._tins)
        tare_g = self.tare_g(tin)
        self.client.post("tins", code=tin, tare_g=tare_g)
        self.weigh(tare_g + wet_g, tin=tin, test=test, **request)
        self.oven[tin] = tare_g + dry_g

    @staticmethod
    def tare_g(tin: str | None) -> float:
        """Made up, but always the same for the same number."""
        return round(Random(tin).uniform(18, 24), 2)

    def empty_oven(self) -> None:
        """In any order: each tin's number says where its mass belongs."""
        for tin in self.scatter.sample(sorted(self.oven), len(self.oven)):
            self.weigh(self.oven.pop(tin), tin=tin)


@dataclass(frozen=True)
class BenchTests:
    """One sample's bench tests, up to the oven."""

    technician: Technician
    sample: str
    soil: BenchSoil

    def run(self) -> None:
        self._water_content()
        self._specific_gravity()
        self._sieve()
        self._free_swell()
        self._liquid_limit_by_cone()
        self._liquid_limit_by_cup()
        self._plastic_limit()
        self._shrinkage()
        self._compaction()
        self._open("classification", organic="no")

    @property
    def _scatter(self) -> Random:
        return self.technician.scatter

    def _open(self, kind: str, **head: object) -> str:
        client = self.technician.client
        tested = {"tested_on": self.technician.today().isoformat(), "tested_by": TECHNICIAN}
        return str(
            client.post("sheets", kind=kind, sample=self.sample, head=head, **tested)["test"]
        )

    def _type(self, test: str, row: int, **values: object) -> None:
        self.technician.client.post("sheets", test, "values", rows={row: values})

    def _tin(self, test: str, water_pct: float | None) -> None:
        wet_g = round(self._scatter.uniform(25, 35), 2)
        self.technician.fill_tin(test, *self.soil.moisture(water_pct, wet_g, scatter=self._scatter))

    def _water_content(self) -> None:
        test = self._open("water-content")
        for _ in range(2):
            self._tin(test, None)

    def _specific_gravity(self) -> None:
        test = self._open("specific-gravity", vessel="density-bottle", temperature_c=24)
        for row in (1, 2):
            for mass_g in self.soil.density_bottle(24, scatter=self._scatter):
                self.technician.weigh(mass_g, test=test, row=row)

    def _sieve(self) -> None:
        dry_g = 1000.0
        test = self._open("sieve", sieving="dry")
        self.technician.weigh(dry_g, test=test, box="total_dry_g")
        masses_g = self.soil.retained_g(SIEVES_MM, dry_g, self._scatter)
        for row, mass_g in enumerate(masses_g, 1):
            if mass_g < 1:  # too little for the balance to tell from an empty pan
                self._type(test, row, retained_g=mass_g)
            else:
                self.technician.weigh(mass_g, test=test, row=row, box="retained_g")
        self.technician.weigh(dry_g - sum(masses_g), test=test, box="pan_g")

    def _free_swell(self) -> None:
        self._type(self._open("free-swell"), 1, **self.soil.free_swell(self._scatter)._asdict())

    def _liquid_limit_by_cone(self) -> None:
        test = self._open("liquid-limit", method="cone", history="natural", soaking_h=24)
        for share in (0.92, 0.97, 1.03, 1.1):
            water_pct = share * self.soil.liquid_limit_pct
            self.technician.bench.drop(
                self.soil.penetration_mm(water_pct, self._scatter), test=test
            )
            self._tin(test, water_pct)

    def _liquid_limit_by_cup(self) -> None:
        test = self._open(
            "liquid-limit", method="cup", history="natural", soaking_h=24, grooving_tool="A"
        )
        for row, water_pct in enumerate(cup_pastes_pct(self.soil), 1):
            self._type(test, row, blows=self.soil.blows(water_pct, self._scatter))
            self._tin(test, water_pct)

    def _plastic_limit(self) -> None:
        test = self._open("plastic-limit", history="natural", soaking_h=24)
        for _ in range(3):
            self._tin(test, self.soil.plastic_limit_pct)

    def _shrinkage(self) -> None:
        test = self._open("shrinkage")
        for row in (1, 2, 3):
            pat = self.soil.shrinkage_pat(_DISH_ML, 1.1 * self.soil.liquid_limit_pct, self._scatter)
            self.technician.fill_tin(test, pat.wet_g, pat.dry_g)
            self._type(test, row, wet_ml=pat.wet_ml, dry_basin_g=_BASIN_G)
            with_mercury_g = _BASIN_G + pat.dry_ml * _MERCURY_G_ML
            self.technician.weigh(with_mercury_g, test=test, row=row, box="dry_basin_mercury_g")

    def _compaction(self) -> None:
        test = self._open("compaction", **compaction_head(self.soil))
        for row, (water_pct, mass_g) in enumerate(compaction_points(self.soil, self._scatter), 1):
            self.technician.weigh(mass_g, test=test, row=row, box="mould_soil_g")
            self._tin(test, water_pct)


def cup_pastes_pct(soil: BenchSoil) -> list[float]:
    return [
        soil.liquid_limit_pct + offset * soil.flow_index for offset in (-0.12, -0.04, 0.06, 0.18)
    ]


def compaction_head(soil: BenchSoil) -> dict[str, object]:
    fractions = {"retained_20_pct": 0, "passing_4_75_pct": round(soil.passing_pct(4.75))}
    return {"effort": "light", "stabilizer": "none", "mould_g": _MOULD_G, **fractions}


def compaction_points(soil: BenchSoil, scatter: Random) -> Iterator[tuple[float, int]]:
    """Each determination's water content, and the mass of its full mould."""
    for offset_pct in (-5.5, -3, -0.5, 2, 4.5):
        water_pct = soil.omc_pct + offset_pct
        wet_g_cm3 = soil.dry_density_g_cm3(water_pct, scatter) * (1 + water_pct / 100)
        yield water_pct, round(_MOULD_G + wet_g_cm3 * _MOULD_ML)
