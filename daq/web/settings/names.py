"""Calibrations and display checks carry a name, so they must not pass to another thing."""

from collections.abc import Iterable

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.recording.calibration.history import register_kind
from daq.recording.display_checks import DisplayCheckEntry
from daq.settings.changes import Section, free_name
from daq.web.services import Services


def _calibrated_names(services: Services, section: Section) -> set[str]:
    if section not in ("instruments", "frames"):
        return set()
    kind = register_kind("instrument" if section == "instruments" else "frame")
    return set(services.engine.ask(lambda lab: lab.store.codes_matching(kind, "*")))


def names_on_record(services: Services, section: Section) -> set[str]:
    """Those that have a calibration, or a check against the display."""
    if section != "instruments":
        return _calibrated_names(services, section)
    checked = services.engine.ask(lambda lab: lab.store.codes_matching(DisplayCheckEntry.kind, "*"))
    return _calibrated_names(services, section) | set(checked)


def unused_name(services: Services, section: Section, prefix: str, taken: Iterable[str]) -> str:
    """Such as F3 for the prefix F. It is not taken, and has nothing on record."""
    return free_name(prefix, [*taken, *names_on_record(services, section)])


def require_renamable(services: Services, old: str, new: str) -> None:
    """An instrument must neither leave its own records behind nor take over another's."""
    on_record = names_on_record(services, "instruments")
    if old in on_record:
        raise UserError(
            Message(
                "instrument_name_on_record",
                "{name} cannot be renamed, because its calibrations or display checks carry that "
                "name. Give it a description instead.",
                name=old,
            )
        )
    if new in on_record:
        raise UserError(
            Message(
                "name_has_records",
                "The calibrations or display checks of another instrument carry the name {name}. "
                "Choose another name.",
                name=new,
            )
        )


def name_warnings(services: Services, section: Section, name: str) -> list[Message]:
    """For something that is added. It may be the same equipment, back from repair."""
    if name in _calibrated_names(services, section):
        return [
            Message(
                "calibration_inherited",
                "A calibration is on record under the name {name}, and now applies again. "
                "If this is other equipment, remove it and add it under another name.",
                name=name,
            )
        ]
    if name in names_on_record(services, section):
        return [
            Message(
                "display_check_inherited",
                "An earlier display check is on record under the name {name}. "
                "If this is another instrument, remove it and add it under another name.",
                name=name,
            )
        ]
    return []
