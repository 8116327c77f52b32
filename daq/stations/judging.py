"""Whether a settled mass can be believed, given the pan's zero and the tin's past."""

import math
from typing import Any

from daq.acquisition.journal import Journal
from daq.clock import duration_text
from daq.errors import UserError
from daq.sheets.slips import is_constant, strange_tare
from daq.sheets.tins import Duty, registered_tare_g
from daq.stations.pan import Pan
from daq.stations.station import Target
from drivers import Reading

_SAME_COUNTS = 3
_LEAST_DRYING_S, _USUAL_DRYING_S = 3600.0, 16 * 3600.0


class SlipError(UserError):
    """Possible, but more likely a mistake. The operator may accept it with a reason."""

    def __init__(self, message: str, **about: Any) -> None:
        super().__init__(message)
        self.about = about  # stored with the mass, whether it is accepted or not


def off_zero(pan: Pan, reading: Reading, *, may_be_tared: bool) -> str | None:
    if _is_nothing(pan.empty_g, reading) or (may_be_tared and pan.is_tared):
        return None
    return f"the empty pan read {pan.empty_g:g} g. Clear it, zero the balance and weigh again"


def is_still_empty(duty: Duty, target: Target, reading: Reading, within_g: float) -> bool:
    tare_g = duty.values.get(duty.container.tare)
    if tare_g is None or target.key not in duty.container.wet[:1]:
        return False
    return bool(abs(reading.value - tare_g) <= within_g)


def judge(journal: Journal, duty: Duty, target: Target, reading: Reading) -> dict[str, Any]:
    """Raise for a slip. For a dry mass, return what to store about how the drying stands."""
    lab, container, mass_g = journal.lab, duty.container, reading.value
    if target.key == container.tare:
        registered_g = registered_tare_g(journal.store, duty.code)
        if strange := strange_tare(duty.code, mass_g, registered_g, lab.tare_tolerance_g):
            raise SlipError(f"tin {strange}")
    if target.key in container.wet[1:] and not target.why:
        before_g = duty.values.get(container.wet[0], math.inf)
        if _is_nothing(mass_g - before_g, reading):
            raise SlipError(f"tin {duty.code} weighs just what it did before the test")
    if target.key != container.dry or duty.went_in is None:
        return {}
    if target.is_check:
        return _check_for_constant_mass(duty, reading)
    drying_s = journal.timeline.now() - duty.went_in.event.at_s
    if drying_s < _LEAST_DRYING_S:
        raise SlipError(f"tin {duty.code} was weighed wet only {duration_text(drying_s)} ago")
    if lab.constant_mass or drying_s < _USUAL_DRYING_S:
        remark = f" After {duration_text(drying_s)}: dry it again, to check the mass."
        return {"constant": False, "remark": remark}
    return {}


def _check_for_constant_mass(duty: Duty, reading: Reading) -> dict[str, Any]:
    if is_constant(duty.container, duty.values, reading.value, reading.resolution):
        return {"constant": True, "remark": " The mass is constant."}
    lost_g = duty.values[duty.container.dry] - reading.value
    if lost_g < 0:
        raise SlipError(
            f"tin {duty.code} has gained {-lost_g:.4g} g since it was dry", constant=False
        )
    if not duty.is_in_oven:  # it may hold other soil by now
        raise SlipError(
            f"tin {duty.code} was done with, and is {lost_g:.4g} g lighter", constant=False
        )
    return {"constant": False, "remark": f" It lost {lost_g:.4g} g: dry it again."}


def _is_nothing(mass_g: float, reading: Reading) -> bool:
    return abs(mass_g) <= 1.01 * _SAME_COUNTS * reading.resolution
