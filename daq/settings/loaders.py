"""What the lab file must say of a frame before soildaq will drive its loader."""

from collections.abc import Collection, Iterator, Mapping

from daq.common.messages import Message, Term
from daq.common.validation import suggestion
from daq.settings.mistakes import instrument_taken, mistake, no_such_instrument
from daq.settings.tables import FrameTable
from drivers import Instrument


def loader_mistakes(
    frames: Mapping[str, FrameTable], instruments: Mapping[str, Instrument], named: Collection[str]
) -> Iterator[Term]:
    """`named` lists every instrument of the file, including those that have mistakes."""
    users: dict[str, str] = {}
    for name, frame in frames.items():
        place = f"frames.{name}"
        if frame.loader is None:
            if frame.feedback is not None:
                page = Message("feedback_lacks_loader", "A load cell needs a loader.")
                yield mistake(place, ".feedback needs a loader", page)
            continue
        if frame.max_load_kn is None:
            yield mistake(place, ".max_load_kn is needed with a loader", _needed("Greatest load"))
        if (gauge := instruments.get(frame.gauge)) and gauge.travel_mm is None:
            terminal = ".travel_mm is needed with a loader"
            yield mistake(f"instruments.{gauge.name}", terminal, _needed("Travel"))
        for key, used in (("loader", frame.loader), ("feedback", frame.feedback)):
            instrument = instruments.get(used or "")
            if used is not None and used not in named:
                terminal = f".{key} names no instrument ({used!r}){suggestion(used, named)}"
                yield mistake(place, terminal, no_such_instrument(used))
            elif instrument and (user := users.setdefault(instrument.name, name)) != name:
                terminal = f".{key} belongs to {user} already"
                yield mistake(place, terminal, instrument_taken(instrument.name, user))
            elif instrument and (reason := _unsuited(key, instrument)):
                page = Message(
                    "instrument_unsuited",
                    "{name} cannot serve as its {role}.",
                    name=instrument.name,
                    role="loader" if key == "loader" else "load cell",
                )
                yield mistake(place, f".{key} {reason}", page)


def _needed(field: str) -> Message:
    return Message("needed_with_loader", "{field} is needed for an automatic frame.", field=field)


def _unsuited(key: str, instrument: Instrument) -> str | None:
    if key == "loader" and not instrument.is_output:
        return "must have the driver modbus-output"
    if key == "feedback" and instrument.is_output:
        return "must not have the driver modbus-output"
    if instrument.unit != "kN":
        return "needs a calibration that gives kN on the specimen"
    return None
