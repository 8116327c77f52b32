"""One search of the whole laboratory. It runs in a calculator or a command, and stores nothing."""

import math
from dataclasses import dataclass

from daq.operations.bench.searching import class_hits, tin_hits
from daq.queries import search as queries
from daq.queries.search import Hit
from daq.settings.lab import Settings
from daq.store.connect import reading

_FINDERS = (
    queries.test_hits,
    queries.project_hits,
    queries.sample_hits,
    tin_hits,
    queries.report_hits,
)


@dataclass(frozen=True)
class Found:
    hits: list[Hit]
    has_more: bool  # some kind had more than the limit
    older_than: int | None  # give this to search the older samples for the class


def search(
    settings: Settings,
    text: str,
    limit: int,
    older_than: int | None = None,
    longest_s: float = math.inf,
) -> Found:
    """Whole identifiers lead, and then classes. The limit is for each kind of hit."""
    text = text.strip()
    if not text:
        return Found([], has_more=False, older_than=None)
    with reading(settings.database) as store:
        by_class = class_hits(store, text, limit, older_than, longest_s)
        if older_than is not None:
            return Found(by_class.hits, has_more=False, older_than=by_class.older_than)
        by_kind = [list(find(store, text, limit + 1)) for find in _FINDERS]
        hits = [*by_class.hits, *(hit for found in by_kind for hit in found[:limit])]
        hits = hits or queries.like_sample_hits(store, text)
    hits.sort(key=lambda hit: not hit.is_exact)
    return Found(hits, any(len(found) > limit for found in by_kind), by_class.older_than)
