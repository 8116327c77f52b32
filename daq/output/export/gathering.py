"""Everything in a scope, loaded one sample at a time so that a whole lab fits in memory."""

from collections.abc import Iterator
from dataclasses import dataclass

from daq.methods.catalogue import all_kinds, kind_of
from daq.methods.exports import ExportedTest, Exports, SamplePart
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.register import SampleEntry


@dataclass(frozen=True)
class ExportedSample:
    code: str
    details: SampleEntry
    parts: list[SamplePart]  # one for each of `all_exports`
    tests: list[ExportedTest]  # those of all its parts, oldest first

    @property
    def name(self) -> str:
        return self.details.name or self.code


def all_exports() -> list[Exports]:
    """Each once, with those of logged tests first."""
    kinds = sorted(all_kinds(), key=lambda kind: not kind.is_logged)
    return list(dict.fromkeys(kind.exports for kind in kinds))


def load_sample(settings: Settings, store: Reader, scope: Scope, code: str) -> ExportedSample:
    """With those of its tests that are in the scope."""
    rows = (scope if scope.kind == "test" else Scope("sample", code)).tests(store)
    tests = [(kind_of(test), test) for test in rows]
    parts = []
    for exports in all_exports():
        own = [(kind, test) for kind, test in tests if kind.exports is exports]
        parts.append(exports.load_sample(settings.lab, store, code, own))
    loaded = {each.test.id: each for part in parts for each in part.tests}
    details = SampleEntry.find(store, code) or SampleEntry()
    return ExportedSample(code, details, parts, [loaded[test.id] for test in rows])


def gather(settings: Settings, scope: Scope) -> Iterator[ExportedSample]:
    """The database is open only while a sample is read, so an export holds back no checkpoint."""
    with reading(settings.database) as store:
        codes = scope.samples(store)
    for code in codes:
        with reading(settings.database) as store:
            sample = load_sample(settings, store, scope, code)
        yield sample
