"""What a report or an export covers."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.lookup import find_project, find_sample
from daq.queries.lookup import find_test
from daq.store.reader import Reader
from daq.store.register import SampleEntry, ScopeKind
from daq.store.rows import Registration, TestRow
from daq.store.sample_names import sample_code


@dataclass(frozen=True)
class Scope:
    kind: ScopeKind = "lab"
    code: str = ""
    variant: str | None = None  # another report on the same subject, with a number of its own

    @classmethod
    def of(
        cls, test: str | None, sample: str | None, project: str | None, variant: str | None = None
    ) -> "Scope":
        """From a command's or a route's options; with none, the whole lab."""
        named: dict[ScopeKind, str | None] = {"test": test, "sample": sample, "project": project}
        given = [
            cls(kind, code, variant or None) for kind, code in named.items() if code is not None
        ]
        if len(given) > 1:
            raise UserError(
                Message("several_subjects", "Name one test, one sample or one project.")
            )
        return given[0] if given else cls()

    def resolved(self, store: Reader, frames: Collection[str]) -> "Scope":
        """Checked to exist, and with a test under its own name."""
        if self.kind == "test":
            return replace(self, code=find_test(store, self.code, frames).name)
        if self.kind == "sample":
            return replace(self, code=find_sample(store, sample_code(store, self.code)).code)
        if self.kind == "project":
            find_project(store, self.code)
        return self

    def samples(self, store: Reader) -> list[str]:
        """By location and depth. The digests of reports issued by 0.1.0 rest on this order."""
        if self.kind == "sample":
            return [self.code]
        if self.kind == "test":
            return [find_test(store, self.code, ()).sample]
        found = store.samples_of(self.code) if self.kind == "project" else store.register("sample")
        return [row.code for row in sorted(found, key=_location_and_depth)]

    def tests(self, store: Reader) -> list[TestRow]:
        """Sample by sample, oldest first, abandoned ones included."""
        if self.kind == "test":
            return [find_test(store, self.code, ())]
        return [test for code in self.samples(store) for test in store.tests(sample=code)[::-1]]


def _location_and_depth(row: Registration) -> tuple[str, float, str]:
    sample = SampleEntry.read(row)
    return sample.location or "", sample.depth_m or 0.0, row.code
