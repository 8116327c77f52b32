"""Stored tests as JSON, the same for the terminal and the API."""

from dataclasses import asdict
from typing import Any

from daq.methods.consolidation.results.results import observations_of
from daq.queries.history import history as entries
from daq.queries.lookup import find_test, load_record
from daq.queries.presentation import present
from daq.settings.lab import Settings
from daq.store.connect import reading


def tests(settings: Settings, sample: str | None, last: int) -> dict[str, Any]:
    with reading(settings.database) as store:
        listed = store.tests(sample=sample, limit=last)
        return {"tests": [load_record(store, test).summary() for test in listed]}


def results(settings: Settings, reference: str) -> dict[str, Any]:
    return present(settings, reference).json


def readings(settings: Settings, reference: str, stage: int | None) -> dict[str, Any]:
    observations = observations_of(settings, reference)
    wanted = [each.json() for each in observations.of_stage(stage)]
    return observations.record.summary() | {"readings": wanted}


def history(settings: Settings, reference: str) -> dict[str, Any]:
    with reading(settings.database) as store:
        record = load_record(store, find_test(store, reference, settings.frames))
    return record.summary() | {"history": [asdict(entry) for entry in entries(record)]}
