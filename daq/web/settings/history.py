"""The past changes of the settings, in the words of their forms."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from pydantic import BaseModel, JsonValue
from typing_extensions import TypedDict

from daq.common.field_errors import label_of
from daq.methods.catalogue import reference_titles
from daq.recording.events import ChangedKey, SettingsChanged
from daq.settings.mistakes import INSTRUMENT_LABELS, title_of
from daq.settings.procedures import Procedure
from daq.settings.tables import BackupTable, ConeTable, FrameTable, LabTable
from daq.store.reader import Reader
from daq.store.rows import Event
from daq.web.settings.phones import is_open_to_phones

_PAGE = 50
_MODELS: tuple[type[BaseModel], ...] = (LabTable, BackupTable, FrameTable, ConeTable, Procedure)
_LABELS = INSTRUMENT_LABELS | {
    key: field.title
    for model in _MODELS
    for key, field in model.model_fields.items()
    if field.title
}
_WORDS: Mapping[tuple[str, str], str] = {
    ("units", "si"): "kPa and m²/year",
    ("units", "is"): "kgf/cm² and cm²/min",
    ("cv_method", "root_time"): "square root of time",
    ("cv_method", "log_time"): "logarithm of time",
}
# Every named table has one of these, so they come and go only with the table.
_NEEDED_KEYS = ("driver", "gauge", "stresses_kpa", "stresses_kgf_cm2")


class PastChange(TypedDict):
    id: int
    utc: str
    who: str | None  # None if it was made with an editor
    lines: list[str]


class ChangeList(TypedDict):
    changes: list[PastChange]
    has_more: bool


def changes_before(store: Reader, before_id: int | None) -> ChangeList:
    clause = "INDEXED BY events_of_lab WHERE test_id IS NULL AND kind = ? AND id < ?"
    values = [SettingsChanged.kind, float("inf") if before_id is None else before_id, _PAGE + 1]
    events = store.select(Event, f"{clause} ORDER BY id DESC LIMIT ?", values)
    return {
        "changes": [
            {
                "id": event.id,
                "utc": event.utc,
                "who": None if form.by_editor else event.who,
                "lines": list(_lines(form.changes)),
            }
            for event, form in SettingsChanged.among(events[:_PAGE])
        ],
        "has_more": len(events) > _PAGE,
    }


def _lines(changes: Sequence[ChangedKey]) -> Iterator[str]:
    plain = sorted((each for each in changes if not each.is_secret), key=_place)
    for place, keys in groupby(plain, _place):
        yield from _table_lines(place, {each.key.rpartition(".")[2]: each for each in keys})
    for each in changes:
        if each.is_secret:
            name = each.key.removeprefix("alerts.to.").replace("alerts.heartbeat_url", "heartbeat")
            yield f"Alerts: {name} was {'removed' if each.is_removed else 'set up or changed'}."


def _place(change: ChangedKey) -> str:
    return change.key.rpartition(".")[0]


def _table_lines(place: str, changes: Mapping[str, ChangedKey]) -> Iterator[str]:
    title = title_of(place)
    needed = [changes[key] for key in _NEEDED_KEYS if key in changes]
    if needed and all(each.after is None for each in needed):
        yield f"{title} was removed."
    elif needed and all(each.before is None for each in needed):
        keys = ["port"] if "driver" in changes else changes
        facts = (f"{_label(key)}: {_text(key, changes[key].after)}." for key in keys)
        yield " ".join([f"{title} was added.", *facts])
    else:
        for key, each in changes.items():
            if each.key == "lab.methods":
                yield from _method_lines(each)
                continue
            before, after = _text(key, each.before), _text(key, each.after)
            line = f"{title}: {_label(key)} changed from {before} to {after}."
            yield _phone_switch(each) or line


def _method_lines(change: ChangedKey) -> Iterator[str]:
    old, new = (each if isinstance(each, dict) else {} for each in (change.before, change.after))
    for kind in old | new:
        before, after = _text(kind, old.get(kind)), _text(kind, new.get(kind))
        if before != after:
            title = reference_titles().get(kind, kind)
            yield f"Method references: {title} changed from {before} to {after}."


def _phone_switch(change: ChangedKey) -> str | None:
    if change.key != "lab.listen":
        return None
    was_on, is_on = (is_open_to_phones(str(each)) for each in (change.before, change.after))
    return None if was_on == is_on else f"Phone access was switched {'on' if is_on else 'off'}."


def _label(key: str) -> str:
    return _LABELS.get(key) or label_of(key)


def _text(key: str, value: JsonValue) -> str:
    match value:
        case None | []:
            return "nothing"
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return f"{value:.10g}"
        case str():
            return _WORDS.get((key, value), f"“{value}”")
        case list():
            return ", ".join(_text(key, each) for each in value)
    return "; ".join(f"{_label(name).lower()} {_text(name, each)}" for name, each in value.items())
