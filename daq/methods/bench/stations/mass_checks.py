"""Whether a settled mass can be believed, given the pan's zero and the tin's past."""

import math
from dataclasses import dataclass, field
from typing import Any

from daq.common.clock import duration_text
from daq.methods.bench.declaration import Sheet
from daq.methods.bench.sheets.slips import Doubt, is_constant
from daq.methods.bench.sheets.tins import Duty
from daq.methods.bench.stations.pan import Pan
from daq.methods.bench.stations.station import Target
from daq.recording.journal import Journal
from drivers import Reading

_SAME_COUNTS = 3
_LEAST_DRYING_S, _USUAL_DRYING_S = 3600.0, 16 * 3600.0


@dataclass(frozen=True)
class Drying:
    """What the times and the earlier weighings of a tin say about this one."""

    doubt: Doubt | None = None
    about: dict[str, Any] = field(default_factory=dict)  # stored with the mass


def off_zero(pan: Pan, reading: Reading, *, may_be_tared: bool) -> str | None:
    if _is_nothing(pan.empty_g, reading) or (may_be_tared and pan.is_tared):
        return None
    return f"the empty pan read {pan.empty_g:g} g. Clear it, zero the balance and weigh again"


def cautions(
    balance: str, pan: Pan, sheet: Sheet, duty: Duty | None, reading: Reading
) -> list[str]:
    """Warnings that are stored with a mass."""
    found = []
    needed_g = sheet.readability_g if duty else sheet.bulk_readability_g
    if reading.resolution > 1.01 * needed_g:
        found.append(
            f"{balance} reads to {reading.resolution:g} g; this test needs {needed_g:g} g."
        )
    if pan.is_tared:
        found.append(f"{balance} was tared by {-pan.empty_g:g} g.")
    return found


def is_still_empty(duty: Duty, target: Target, reading: Reading, within_g: float) -> bool:
    tare_g = duty.values.get(duty.container.tare)
    if tare_g is None or target.key not in duty.container.wet[:1]:
        return False
    return bool(abs(reading.value - tare_g) <= within_g)


def judge_drying(journal: Journal, duty: Duty, target: Target, reading: Reading) -> Drying:
    container = duty.container
    if target.key in container.wet[1:] and not target.why:
        before_g = duty.values.get(container.wet[0], math.inf)
        if _is_nothing(reading.value - before_g, reading):
            text = f"Tin {duty.code} weighs just what it did before the test."
            return Drying(Doubt("unchanged", text))
    if target.key != container.dry or duty.went_in is None:
        return Drying()
    if target.is_check:
        return _check_for_constant_mass(duty, reading)
    drying_s = journal.timeline.now() - duty.went_in.event.at_s
    if drying_s < _LEAST_DRYING_S:
        text = f"Tin {duty.code} was weighed wet only {duration_text(drying_s)} ago."
        return Drying(Doubt("too_soon", text))
    if journal.lab.constant_mass or drying_s < _USUAL_DRYING_S:
        remark = f" After {duration_text(drying_s)}: dry it again, to check the mass."
        return Drying(about={"constant": False, "remark": remark})
    return Drying()


def _check_for_constant_mass(duty: Duty, reading: Reading) -> Drying:
    if is_constant(duty.container, duty.values, reading.value, reading.resolution):
        return Drying(about={"constant": True, "remark": " The mass is constant."})
    lost_g = duty.values[duty.container.dry] - reading.value
    if lost_g < 0:
        text = f"Tin {duty.code} has gained {-lost_g:.4g} g since it was DRY."
        return Drying(Doubt("gained", text), {"constant": False})
    if not duty.is_in_oven:  # it may hold other soil by now
        text = f"Tin {duty.code} already has its final DRY mass. It is now {lost_g:.4g} g lighter."
        return Drying(Doubt("finished", text), {"constant": False})
    return Drying(about={"constant": False, "remark": f" It lost {lost_g:.4g} g: dry it again."})


def _is_nothing(mass_g: float, reading: Reading) -> bool:
    return abs(mass_g) <= 1.01 * _SAME_COUNTS * reading.resolution
