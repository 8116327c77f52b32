"""Stored tests as JSON, the same for the terminal and the API."""

from collections.abc import Mapping
from typing import Any

from typing_extensions import TypedDict

from daq.methods.catalogue import kind_of, load_record
from daq.methods.history import HistoryEntryJson
from daq.methods.record import RecordSummary, summary_of
from daq.queries import records
from daq.queries.lookup import find_test
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.sample_names import sample_code


class RecordList(TypedDict):
    tests: list[RecordSummary]


class RecordReadings(RecordSummary):
    readings: list[Mapping[str, object]]  # each kind of test has its own keys


class RecordHistory(RecordSummary):
    history: list[HistoryEntryJson]


def tests(settings: Settings, sample: str | None, last: int) -> RecordList:
    with reading(settings.database) as store:
        listed = store.tests(sample=sample and sample_code(store, sample), limit=last)
        return {"tests": [summary_of(load_record(store, test)) for test in listed]}


def results(settings: Settings, reference: str) -> dict[str, Any]:
    """Each kind of test has its own keys."""
    return records.present(settings, reference).json


def readings(settings: Settings, reference: str, stage: int | None) -> RecordReadings:
    with reading(settings.database) as store:
        record = load_record(store, find_test(store, reference, settings.frames))
        found = kind_of(record.test).readings(store, record, stage)
    return {**summary_of(record), "readings": list(found)}


def history(settings: Settings, reference: str) -> RecordHistory:
    with reading(settings.database) as store:
        record = load_record(store, find_test(store, reference, settings.frames))
    return {**summary_of(record), "history": [entry.json() for entry in records.history(record)]}
