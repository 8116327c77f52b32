"""Saying what a running test does not take from the lab file, and what to do about it."""

from collections.abc import Iterable, Iterator

from daq.common.messages import Message, Term
from daq.methods.consolidation.record.record import Record
from daq.recording.runner import Unfollowed
from daq.settings.lab import Settings
from drivers import Instrument

_FRAME_KEYS = {
    "lever_ratio": "lever ratio",
    "cap_kg": "mass of the loading cap",
    "weights_kg": "set of weights",
    "loader": "loader",
    "feedback": "load cell",
}


def unfollowed(
    record: Record, instruments: Iterable[Instrument], settings: Settings
) -> Iterator[Unfollowed]:
    """`instruments` are the test's own, as it uses them."""
    test, frame = record.name, str(record.test.frame)
    for used in instruments:
        if used.name not in settings.instruments:
            kept = Message(
                "instrument_kept",
                "{instrument} was removed from the settings, but {test} still uses it. "
                "It goes when that test ends.",
                instrument=used.name,
                test=test,
            )
            yield Unfollowed(kept, used.name)
        elif used != settings.instruments[used.name]:
            kept = Message(
                "calibration_kept",
                "{instrument} keeps the unit and calibration with which {test} began. The new "
                "ones apply when that test ends. If the old ones are wrong, abandon the test.",
                instrument=used.name,
                test=test,
            )
            yield Unfollowed(kept, used.name)
    if message := _of_frame(record, settings):
        yield Unfollowed(message, frame)


def procedure_kept(record: Record, before: Settings, after: Settings) -> Message | None:
    name = record.setup.procedure_name or ""
    if before.procedures.get(name) == after.procedures.get(name):
        return None
    return Message(
        "procedure_kept",
        "{test} keeps the procedure {procedure} as it was when the test began. "
        "New tests follow the change.",
        test=record.name,
        procedure=name,
    )


def _of_frame(record: Record, settings: Settings) -> Message | None:
    test, frame = record.name, str(record.test.frame)
    table, begun = settings.frames.get(frame), record.setup.frame
    if table is None:
        return Message(
            "frame_kept",
            "{frame} was removed from the settings, but {test} goes on. "
            "The frame goes when you finish or abandon that test.",
            frame=frame,
            test=test,
        )
    if table.compression not in (begun.compression, record.frame.compression):
        return Message(
            "direction_kept",
            "{test} on {frame} keeps the gauge direction with which it began.",
            terminal="If that is wrong, use `soildaq correct {test} --compression {compression}`.",
            page="If that is wrong, correct the test too.",
            test=test,
            frame=frame,
            compression=table.compression,
        )
    keys = [key for key in _FRAME_KEYS if _differs(key, getattr(begun, key), getattr(table, key))]
    if not keys:
        return None
    return Message(
        "frame_settings_kept",
        "{test} on {frame} keeps what it began with: {keys}. "
        "The new settings apply to the next test.",
        test=test,
        frame=frame,
        keys=[Term(key, _FRAME_KEYS[key]) for key in keys],
    )


def _differs(key: str, begun: object, present: object) -> bool:
    """A test follows a loader or a load cell that is renamed, and can give up its load cell."""
    if key == "loader":
        return bool(begun) != bool(present)
    if key == "feedback":
        return bool(present) and not begun
    return begun != present
