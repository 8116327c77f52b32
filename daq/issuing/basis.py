"""A digest of the records behind a report. It changes when, and only when, one of them does."""

import hashlib
import json
from typing import Any

from daq.queries.scope import Scope
from daq.reports.sample import sample_details
from daq.sheets.record import SheetRecord
from daq.sheets.sample import evaluation_of
from daq.store.reader import Reader


def basis_of(store: Reader, scope: Scope) -> str:
    """Issued reports are compared by this, so what goes into it can never change."""
    tests = scope.tests(store)
    records: list[Any] = [sample_details(store, code) for code in scope.samples(store)]
    if scope.kind == "project" and (project := store.registered("project", scope.code)):
        records.append(project.data)
    records += [[test.id, *store.last_ids(test.id)] for test in tests]
    if scope.kind == "test":  # and what it takes from the sample's other sheets
        evaluation = evaluation_of(store, SheetRecord.load(store, tests[0]))
        shared = (entry.key for entry in evaluation.sheet.head if entry.shared)
        records.append(
            {key: evaluation.filled.head[key] for key in shared if key in evaluation.filled.head}
        )
    return hashlib.sha256(json.dumps(records, sort_keys=True).encode()).hexdigest()[:16]
