"""What a report or an export covers."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from daq.common.errors import UserError
from daq.queries.lookup import find_project, find_sample, find_test
from daq.store.reader import Reader
from daq.store.rows import TestRow

ScopeKind = Literal["lab", "project", "sample", "test"]


@dataclass(frozen=True)
class Scope:
    kind: ScopeKind = "lab"
    code: str = ""

    @classmethod
    def of(cls, test: str | None, sample: str | None, project: str | None) -> "Scope":
        """From a command's or a route's options; with none, the whole lab."""
        named: dict[ScopeKind, str | None] = {"test": test, "sample": sample, "project": project}
        given = [cls(kind, code) for kind, code in named.items() if code is not None]
        if len(given) > 1:
            raise UserError("Name one test, one sample or one project.")
        return given[0] if given else cls()

    def resolved(self, store: Reader, frames: Collection[str]) -> "Scope":
        """Checked to exist, and with a test under its own name."""
        if self.kind == "test":
            return Scope("test", find_test(store, self.code, frames).name)
        if self.kind == "sample":
            find_sample(store, self.code)
        if self.kind == "project":
            find_project(store, self.code)
        return self

    def samples(self, store: Reader) -> list[str]:
        """By location and depth."""
        if self.kind in ("test", "sample"):
            return [self.code if self.kind == "sample" else find_test(store, self.code, ()).sample]
        found = store.samples_of(self.code) if self.kind == "project" else store.register("sample")
        found.sort(key=lambda s: (s.data.get("location", ""), s.data.get("depth_m", 0), s.code))
        return [sample.code for sample in found]

    def tests(self, store: Reader) -> list[TestRow]:
        """Sample by sample, oldest first, abandoned ones included."""
        if self.kind == "test":
            return [find_test(store, self.code, ())]
        return [test for code in self.samples(store) for test in store.tests(sample=code)[::-1]]
