"""What the lab file must say of a frame before soildaq will drive its loader."""

from collections.abc import Collection, Iterator, Mapping

from daq.common.validation import suggestion
from daq.settings.tables import FrameTable
from drivers import Instrument


def loader_mistakes(
    frames: Mapping[str, FrameTable], instruments: Mapping[str, Instrument], named: Collection[str]
) -> Iterator[str]:
    """`named` lists every instrument of the file, including those that have mistakes."""
    users: dict[str, str] = {}
    for name, frame in frames.items():
        if frame.loader is None:
            if frame.feedback is not None:
                yield f"frames.{name}.feedback needs a loader"
            continue
        if frame.max_load_kn is None:
            yield f"frames.{name}.max_load_kn is needed with a loader"
        if (gauge := instruments.get(frame.gauge)) and gauge.travel_mm is None:
            yield f"instruments.{gauge.name}.travel_mm is needed with a loader"
        for key, used in (("loader", frame.loader), ("feedback", frame.feedback)):
            place, instrument = f"frames.{name}.{key}", instruments.get(used or "")
            if used is not None and used not in named:
                yield f"{place} names no instrument ({used!r}){suggestion(used, named)}"
            elif instrument and users.setdefault(instrument.name, name) != name:
                yield f"{place} belongs to {users[instrument.name]} already"
            elif instrument and key == "loader" and not instrument.is_output:
                yield f"{place} must have the driver modbus-output"
            elif instrument and key == "feedback" and instrument.is_output:
                yield f"{place} must not have the driver modbus-output"
            elif instrument and instrument.unit != "kN":
                yield f"{place} needs a calibration that gives kN on the specimen"
