"""Projects, samples and sheets as their pages show them. These run in the calculator's process."""

from typing import Any

from daq.settings.lab import Settings
from daq.store.connect import reading


def search(settings: Settings, kind: str, text: str, limit: int) -> dict[str, Any]:
    """Last changed first, but a code that is typed in full is never crowded out."""
    with reading(settings.database) as store:
        exact = store.registered(kind, text)
        found = [*filter(None, [exact]), *store.register(kind, text, limit)]
    listed = {each.code: {kind: each.code, **each.data} for each in found}
    return {f"{kind}s": list(listed.values())[:limit]}
