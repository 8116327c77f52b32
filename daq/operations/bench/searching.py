"""Finding a tin by its number, and samples by their class."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from analysis.classification.groups import NAMES
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.bench.sheets.tins.assignments import latest_assignment
from daq.methods.bench.sheets.tins.register import TinTare, TinUse, registered_tare_g, tin_code
from daq.queries.search import Hit, dotted, sample_hit
from daq.store.reader import Reader
from daq.store.sample_names import sample_label

_TESTS_AT_A_TIME = 200
_GROUPS = {group.upper() for group in NAMES}


def tin_hits(store: Reader, text: str, limit: int) -> Iterator[Hit]:
    """The word "tin" may come before the number."""
    typed = tin_code(text)
    number = typed.removeprefix("TIN").strip() or typed
    found = (
        code
        for kind in (TinTare.kind, TinUse.kind)
        for part in dict.fromkeys((typed, number))
        for code in store.codes_holding(kind, part, limit)
    )
    for code in sorted(set(found), key=lambda code: (len(code), code))[:limit]:
        yield replace(_tin_hit(store, code), is_exact=code in (typed, number))


def _tin_hit(store: Reader, code: str) -> Hit:
    tare_g, tin = registered_tare_g(store, code), latest_assignment(store, code)
    tare = None if tare_g is None else f"tare {tare_g:.10g} g"
    if tin is None:
        return Hit("tin", code, f"Tin {code}", dotted("Free", tare), "/weigh")
    test = tin.record.test
    state = "In use on" if tin.is_busy or tin.owes_tare else "Free. Last used on"
    where = f"{'In the oven, for' if tin.is_in_oven else state} {test.name}"
    about = dotted(where, sample_label(store, test.sample), tare)
    return Hit("tin", code, f"Tin {code}", about, f"/tests/{test.name}", (test.name,))


@dataclass
class ClassHits:
    hits: list[Hit] = field(default_factory=list)
    older_than: int | None = None  # the id of the test at which to go on, if it stopped early


def class_hits(
    store: Reader, text: str, limit: int, older_than: int | None, longest_s: float
) -> ClassHits:
    """Last tested first. CL finds CL-ML too.

    A class is calculated from a sample's sheets. So this runs only for a whole symbol, and stops
    at the limit or when its time is up.
    """
    found, wanted = ClassHits(), _groups(text)
    if not wanted <= _GROUPS:
        return found
    until_s = time.monotonic() + longest_s
    while tests := store.tests_of_kinds(BENCH_SHEETS, _TESTS_AT_A_TIME, older_than):
        for test in tests:
            older_than = test.id
            own = (each for each in store.tests(sample=test.sample) if each.kind in BENCH_SHEETS)
            if next(own).id != test.id:
                continue  # the sample was looked at with its newest sheet
            symbol = SampleResults.load(store, test.sample).classification.reported["symbol"]
            if symbol and wanted <= _groups(symbol):
                hit = sample_hit(store, test.sample)
                found.hits.append(replace(hit, kind="class", title=f"{symbol}: {hit.title}"))
            if len(found.hits) >= limit or time.monotonic() >= until_s:
                has_older = store.tests_of_kinds(BENCH_SHEETS, 1, older_than)
                found.older_than = older_than if has_older else None
                return found
    return found


def _groups(symbol: str) -> set[str]:
    return {group.strip() for group in symbol.upper().replace("–", "-").split("-")}
