"""What differs between two versions of the lab file, key by key."""

from pydantic import BaseModel, JsonValue

from daq.recording.events import ChangedKey
from daq.settings.lab import Settings


def changed_keys(before: Settings, after: Settings) -> tuple[ChangedKey, ...]:
    """Of a secret, only the key is given."""
    old, new = _values(before), _values(after)
    changes = [
        ChangedKey(key=key, before=old.get(key), after=new.get(key))
        for key in old | new
        if old.get(key) != new.get(key)
    ]
    old_urls, new_urls = _secrets(before), _secrets(after)
    changes += [
        ChangedKey(key=key, is_secret=True, is_removed=new_urls.get(key) is None)
        for key in old_urls | new_urls
        if old_urls.get(key) != new_urls.get(key)
    ]
    return tuple(changes)


def _values(settings: Settings) -> dict[str, JsonValue]:
    tables = {
        "lab": settings.lab.model_dump(mode="json"),
        "report": settings.report.model_dump(mode="json"),
        "issuing": settings.issuing.model_dump(mode="json"),
        "backup": settings.backup.model_dump(mode="json"),
        "alerts": settings.alerts.model_dump(mode="json", exclude={"to", "heartbeat_url"}),
        **{f"instruments.{name}": each.settings for name, each in settings.instruments.items()},
    }
    named: list[tuple[str, BaseModel]] = [
        *((f"frames.{name}", each) for name, each in settings.frames.items()),
        *((f"cones.{name}", each) for name, each in settings.cones.items()),
        *((f"procedures.{name}", each) for name, each in settings.procedures.items()),
    ]
    tables |= {place: each.model_dump(mode="json", exclude_defaults=True) for place, each in named}
    return {f"{place}.{key}": table[key] for place, table in tables.items() for key in table}


def _secrets(settings: Settings) -> dict[str, object]:
    urls = {f"alerts.to.{name}": url for name, url in settings.alerts.to.items()}
    return {**urls, "alerts.heartbeat_url": settings.alerts.heartbeat_url}
