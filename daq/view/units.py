"""The two systems in which a laboratory may report: SI, or the units of IS 2720 Part 15."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from analysis.units import KPA_PER_KGF_CM2, MM2_PER_MIN_IN_M2_PER_YEAR
from daq.view.table import trimmed

Units = Literal["si", "is"]

_NUMBER = r"\d+(?:\.\d+)?(?:e[+-]\d+)?"
_STRESSES = re.compile(rf"(?<![\w.])((?:{_NUMBER}(?:, | to | and ))*{_NUMBER}) kPa(?! or \d)")


@dataclass(frozen=True)
class Unit:
    """A unit of the report, and how many of it make one of the unit used in calculation."""

    symbol: str
    factor: float = 1.0

    def convert(self, value: float | None) -> float | None:
        return None if value is None else value * self.factor


@dataclass(frozen=True)
class UnitSystem:
    stress: Unit  # from kPa
    length: Unit  # from mm
    length_places: int  # decimal places that show a micrometre
    cv: Unit  # from m²/year
    compressibility: Unit  # a_v and m_v, from 1/kPa
    permeability: Unit  # from m/s


SYSTEMS: dict[Units, UnitSystem] = {
    "si": UnitSystem(
        stress=Unit("kPa"),
        length=Unit("mm"),
        length_places=3,
        cv=Unit("m²/year"),
        compressibility=Unit("m²/MN", 1000),
        permeability=Unit("m/s"),
    ),
    "is": UnitSystem(
        stress=Unit("kgf/cm²", 1 / KPA_PER_KGF_CM2),
        length=Unit("cm", 0.1),
        length_places=4,
        cv=Unit("cm²/min", MM2_PER_MIN_IN_M2_PER_YEAR / 100),
        compressibility=Unit("cm²/kgf", KPA_PER_KGF_CM2),
        permeability=Unit("cm/s", 100),
    ),
}


def restated(sentences: Iterable[str], units: Units) -> tuple[str, ...]:
    """The analysis words its stresses in kPa. In other units, each is followed by its equal."""
    stress = SYSTEMS[units].stress

    def both(found: re.Match[str]) -> str:
        equal = re.sub(_NUMBER, lambda n: trimmed(stress.convert(float(n[0])), 3).text, found[1])
        return f"{found[0]} [{equal} {stress.symbol}]"

    return tuple(each if units == "si" else _STRESSES.sub(both, each) for each in sentences)
