"""Learning again an instrument that is set up already. It keeps its name and its records."""

from collections.abc import Mapping
from typing import Any

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.operations.lab import Lab, runner_groups
from daq.recording.display_checks import deciding_settings, is_read_alike
from daq.settings.lab import named
from drivers import Instrument, parse_instrument

_PARTICULARS = ("description", "serial_number", "travel_mm", "resolution_mm")
_KEPT_IF_READ_ALIKE = ("calibration", "tare", "zero", "timeout_s", "gap_s")


def idle_instrument(lab: Lab, name: str) -> Instrument:
    """Refused if closing its port could cost anybody a reading."""
    instrument = named("instrument", name, lab.instruments)
    if any(lab.runners(group).runners_on(name) for group in runner_groups()):
        raise UserError(
            Message(
                "relearning_in_use",
                "A test or a calibration is using {name}. Learn it again when that is over.",
                name=name,
            )
        )
    for other in lab.instruments.values():
        if other.name != name and other.protocol.location == instrument.protocol.location:
            raise UserError(
                Message(
                    "relearning_port_shared",
                    "{name} shares its port with {other}, so it cannot be learnt again. "
                    "Check it against its display instead.",
                    name=name,
                    other=other.name,
                )
            )
    return instrument


def relearnt_table(
    name: str, old: Mapping[str, Any], learnt: Mapping[str, Any], users: list[str]
) -> tuple[dict[str, Any], list[Message]]:
    """The new table, and what to do about it. `users` are such as "Frame F1"."""
    table = {**learnt, **{key: old[key] for key in _PARTICULARS if key in old}}
    uncorrected = {key: value for key, value in old.items() if key != "calibration"}
    # The number of decimals only guards the format, and a table chosen by make has none.
    if "decimals" in table:
        uncorrected["decimals"] = table["decimals"]
    if is_read_alike(parse_instrument(name, table), deciding_settings(uncorrected)):
        return table | {key: old[key] for key in _KEPT_IF_READ_ALIKE if key in old}, []
    warnings = [
        Message(
            "relearnt_check_direction",
            "{name} is now read in another way. Check the direction of {user} in the settings.",
            name=name,
            user=user,
        )
        for user in users
    ]
    if "calibration" in old:
        warnings.append(
            Message(
                "relearnt_correction_removed",
                "The correction of {name} was for its old settings, and is removed. "
                "Calibrate it again.",
                name=name,
            )
        )
    return table, warnings
