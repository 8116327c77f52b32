"""Whether a settled mass can be believed, given the pan's zero and the tin's past."""

import math
from dataclasses import dataclass

from daq.common.clock import duration_text
from daq.common.messages import Message
from daq.methods.bench.sheets.events import Capture
from daq.methods.bench.sheets.mass_checks.suspicion import Suspicion
from daq.methods.bench.sheets.tins.assignments import TinAssignment
from daq.methods.bench.sheets.tins.drying import USUAL_DRYING_S
from daq.methods.bench.stations.pan import Pan
from daq.methods.bench.stations.targets import Target
from daq.recording.journal import Journal
from drivers import Reading

_SAME_COUNTS = 3  # masses are the same if they differ by no more steps of the balance than this
_LEAST_DRYING_S = 3600.0
# Successive dry masses agree within this share of the wet specimen when it is dry.
_CONSTANT_SHARE = 0.001


@dataclass(frozen=True)
class Drying:
    """What the times and the earlier weighings of a tin say about this one."""

    suspicion: Suspicion | None = None
    details: Capture | None = None  # stored with the mass

    @property
    def is_constant(self) -> bool:
        return bool(self.details and self.details.constant)


def off_zero(pan: Pan, reading: Reading, *, may_be_tared: bool) -> Message | None:
    """The reason to refuse a mass, if the empty pan did not read zero."""
    if _is_near_zero(pan.empty_g, reading) or (may_be_tared and pan.is_tared):
        return None
    return Message(
        "pan_off_zero",
        "the empty pan read {empty_g:g} g. Clear it, zero the balance and weigh again",
        empty_g=pan.empty_g,
    )


def readability_warnings(balance: str, reading: Reading, needed_g: float) -> list[Message]:
    if reading.resolution <= 1.01 * needed_g:
        return []
    return [
        Message(
            "balance_too_coarse",
            "{balance} reads to {resolution_g:g} g; this test needs {needed_g:g} g.",
            balance=balance,
            resolution_g=reading.resolution,
            needed_g=needed_g,
        )
    ]


def balance_warnings(balance: str, pan: Pan, reading: Reading, needed_g: float) -> list[Message]:
    warnings = readability_warnings(balance, reading, needed_g)
    if pan.is_tared:
        warnings.append(
            Message(
                "weighed_while_tared",
                "{balance} was tared by {tare_g:g} g.",
                balance=balance,
                tare_g=-pan.empty_g,
            )
        )
    return warnings


def is_still_empty(tin: TinAssignment, target: Target, reading: Reading, within_g: float) -> bool:
    """Whether a tin that was asked for wet weighs the same as its tare."""
    tare_g = tin.values.get(tin.container.tare)
    if tare_g is None or target.key not in tin.container.wet[:1]:
        return False
    return bool(abs(reading.value - tare_g) <= within_g)


def judge_drying(journal: Journal, tin: TinAssignment, target: Target, reading: Reading) -> Drying:
    """Question a mass that comes too soon or is unchanged, and say if a dry one is constant."""
    container = tin.container
    if target.key in container.wet[1:] and not target.why:
        before_g = tin.values.get(container.wet[0], math.inf)
        if _is_near_zero(reading.value - before_g, reading):
            message = Message(
                "unchanged", "Tin {tin} weighs just what it did before the test.", tin=tin.code
            )
            return Drying(Suspicion(message))
    if target.key != container.dry or tin.weighed_wet is None:
        return Drying()
    if target.is_check:
        return _check_for_constant_mass(tin, reading)
    drying_s = journal.timeline.now() - tin.weighed_wet.entered_s
    if drying_s < _LEAST_DRYING_S:
        message = Message(
            "too_soon",
            "Tin {tin} was weighed wet only {duration} ago.",
            tin=tin.code,
            duration=duration_text(drying_s),
        )
        return Drying(Suspicion(message))
    if journal.lab.constant_mass or drying_s < USUAL_DRYING_S:
        remark = f" After {duration_text(drying_s)}: dry it again, to check the mass."
        return Drying(details=Capture(constant=False, remark=remark))
    return Drying()


def _check_for_constant_mass(tin: TinAssignment, reading: Reading) -> Drying:
    container, values = tin.container, tin.values
    lost_g = values[container.dry] - reading.value
    wet_soil_g = values[container.wet[-1]] - values.get(container.tare, 0.0)
    if round(abs(lost_g), 6) <= max(_CONSTANT_SHARE * wet_soil_g, reading.resolution):
        return Drying(details=Capture(constant=True, remark=" The mass is constant."))
    if lost_g < 0:
        message = Message(
            "gained",
            "Tin {tin} has gained {gained_g:.4g} g since it was DRY.",
            tin=tin.code,
            gained_g=-lost_g,
        )
        return Drying(Suspicion(message), Capture(constant=False))
    if not tin.is_in_oven:  # it may hold other soil by now
        message = Message(
            "finished",
            "Tin {tin} already has its final DRY mass. It is now {lost_g:.4g} g lighter.",
            tin=tin.code,
            lost_g=lost_g,
        )
        return Drying(Suspicion(message), Capture(constant=False))
    remark = f" It lost {lost_g:.4g} g: dry it again."
    return Drying(details=Capture(constant=False, remark=remark))


def _is_near_zero(mass_g: float, reading: Reading) -> bool:
    return abs(mass_g) <= 1.01 * _SAME_COUNTS * reading.resolution
