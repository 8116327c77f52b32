"""All that an issued report rests on, kept so that its document can be built again."""

from dataclasses import replace
from typing import Self

from pydantic import BaseModel

from daq.settings.lab import Settings
from daq.store.past import last_rows
from daq.store.reader import Reader

# The keys of [lab] that a document reads. All else that it needs of the lab file is stored with
# each test. The letterhead is no part of a document.
LAB_KEYS = ("cv_method", "units")


class Snapshot(BaseModel):
    last_rows: dict[str, int]  # by table
    lab: dict[str, str]

    @classmethod
    def take(cls, settings: Settings, store: Reader) -> Self:
        lab = {key: getattr(settings.lab, key) for key in LAB_KEYS}
        return cls(last_rows=last_rows(store), lab=lab)

    def applied_to(self, settings: Settings) -> Settings:
        return replace(settings, lab=settings.lab.model_copy(update=self.lab))
