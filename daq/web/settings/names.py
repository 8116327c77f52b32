"""Calibrations are recorded under a name, so they must not pass unnoticed to another thing."""

from collections.abc import Iterable

from daq.common.messages import Message
from daq.recording.calibration.history import register_kind
from daq.recording.display_checks import DisplayCheckEntry
from daq.settings.changes import Section, free_name
from daq.web.services import Services


def calibrated_names(services: Services, section: Section) -> set[str]:
    if section not in ("instruments", "frames"):
        return set()
    kind = register_kind("instrument" if section == "instruments" else "frame")
    return set(services.engine.ask(lambda lab: lab.store.codes_matching(kind, "*")))


def checked_names(services: Services) -> set[str]:
    """Of the instruments that have been checked against their displays."""
    return set(
        services.engine.ask(lambda lab: lab.store.codes_matching(DisplayCheckEntry.kind, "*"))
    )


def unused_name(services: Services, section: Section, prefix: str, taken: Iterable[str]) -> str:
    """Such as F3 for the prefix F. It is not taken, and has no calibration on record."""
    return free_name(prefix, [*taken, *calibrated_names(services, section)])


def name_warnings(
    services: Services, section: Section, new: str, old: str | None = None
) -> list[Message]:
    calibrated, warnings = calibrated_names(services, section), []
    if old in calibrated:
        warnings.append(
            Message(
                "calibration_left_behind",
                "The calibrations of {old} stay under that name. Record its calibration again "
                "for {new}.",
                old=old,
                new=new,
            )
        )
    if old in checked_names(services):
        warnings.append(
            Message(
                "display_check_left_behind",
                "Check {new} against its display again, on the Instruments page.",
                new=new,
            )
        )
    if new in calibrated:
        warnings.append(
            Message(
                "calibration_inherited",
                "A calibration is on record under the name {name}, and now applies again. "
                "If this is other equipment, give it another name.",
                name=new,
            )
        )
    return warnings
