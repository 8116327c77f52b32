"""A lab's stored tests, for reading."""

import warnings
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from daq.methods.catalogue import kind_of, load_record
from daq.methods.record import summary_of
from daq.queries import views
from daq.queries.lookup import find_test
from daq.queries.records import present
from daq.queries.samples import present_sample
from daq.queries.scope import Scope
from daq.queries.shared_names import require_in_project, shared_name_warning
from daq.settings.lab import TEST_NAME, load_settings
from daq.store.connect import reading
from daq.store.register import ProjectEntry, SampleEntry
from soildaq._plain import public


class Lab:
    """A lab file: the one named, else $SOILDAQ_LAB, else ./lab.toml.

    It holds nothing open and every call reads afresh, so it is safe beside a running daemon.
    A test is named as "T12", or by the frame that it is on.
    """

    __module__ = "soildaq"

    @public
    def __init__(self, path: str | PathLike[str] | None = None) -> None:
        self._settings = load_settings(None if path is None else Path(path))

    def __reduce__(self) -> tuple[type["Lab"], tuple[Path]]:
        """Pickled as its path, since a user's daq.py would hide the settings' classes."""
        return Lab, (self._settings.path,)

    def __repr__(self) -> str:
        return f"Lab({str(self._settings.path)!r})"

    @public
    def projects(self) -> list[dict[str, Any]]:
        """Every project with its details, by code."""
        with reading(self._settings.database) as store:
            found = sorted(store.register(ProjectEntry.kind), key=lambda each: each.code)
        return [{"project": each.code, **ProjectEntry.read(each).stored()} for each in found]

    @public
    def samples(self, *, project: str | None = None) -> list[dict[str, Any]]:
        """Samples with their details, by location and depth."""
        with reading(self._settings.database) as store:
            codes = Scope.of(None, None, project).resolved(store, ()).samples(store)
            found = {code: SampleEntry.find(store, code) for code in codes}
        return [{"sample": code, **entry.stored()} for code, entry in found.items() if entry]

    @public
    def sample(self, code: str) -> dict[str, Any]:
        """One sample's details, properties and classification.

        `properties` are the soil's own. `results` has every result that stands, with its condition.
        """
        self._warn_if_shared(code)
        return present_sample(self._settings, code).json

    @public
    def tests(
        self, *, project: str | None = None, sample: str | None = None
    ) -> list[dict[str, Any]]:
        """Sample by sample, oldest first. Abandoned tests are included: see `state`."""
        if sample and not project:
            self._warn_if_shared(sample)
        with reading(self._settings.database) as store:
            if sample and project:
                sample, project = require_in_project(store, project, sample), None
            tests = Scope.of(None, sample, project).resolved(store, ()).tests(store)
            return [dict(summary_of(load_record(store, test))) for test in tests]

    @public
    def readings(self, test: str) -> list[dict[str, Any]]:
        """A consolidation test's readings, missed ones included, or a sheet's rows."""
        self._warn_if_shared(test, may_be_test=True)
        with reading(self._settings.database) as store:
            row = find_test(store, test, self._settings.frames)
        if kind_of(row).is_logged:
            return list(map(dict, views.readings(self._settings, row.name, None)["readings"]))
        return list(views.results(self._settings, row.name)["rows"])

    @public
    def results(self, test: str) -> dict[str, Any]:
        """What `soildaq results --json` gives. Read its `warnings`."""
        self._warn_if_shared(test, may_be_test=True)
        return views.results(self._settings, test)

    @public
    def figures(self, test: str) -> list[dict[str, Any]]:
        """The test's plots as data: each has a `title`, axes `x` and `y`, and `series`."""
        self._warn_if_shared(test, may_be_test=True)
        return [asdict(figure) for figure in present(self._settings, test).figures()]

    def _warn_if_shared(self, name: str, *, may_be_test: bool = False) -> None:
        if may_be_test and (TEST_NAME.fullmatch(name) or name in self._settings.frames):
            return
        with reading(self._settings.database) as store:
            if warning := shared_name_warning(store, name):
                warnings.warn(str(warning), stacklevel=4)  # the line that called the API
