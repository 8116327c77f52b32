"""What a report issued by soildaq 0.1.0 rests on.

That release kept no snapshot: only the time of the issue, the PDF, and a digest of some records.
"""

import hashlib
import io
import json
import re
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import evaluation_of
from daq.methods.consolidation.record.record import KIND
from daq.output.issuing.snapshot import Snapshot
from daq.queries.scope import Scope
from daq.store.past import reading_until
from daq.store.reader import Reader
from daq.store.rows import Event, ReadingRow, Registration, TestRow

_MOST_UNSEEN_READINGS = 20  # that are tried, of those typed with a time before the issue
_METHOD = re.compile(r"is by (root|log) time unless remarked")
# The heading of Appendix A's stresses, or of a summary's; or a stress restated in a warning.
_STRESS_UNIT = re.compile(r"(?:No\. σ|pressure) (kPa|kgf/cm²)|kPa \[[^\]]* (kgf/cm²)\]")


def snapshot_of(database: Path, store: Reader, issued: Registration) -> Snapshot:
    """The rows are found by their times, and the lab file's keys are read from the PDF."""
    last = {kind.table: _last_row_by(store, kind, issued.at_s) for kind in (TestRow, Event)}
    last[Registration.table] = issued.id
    with reading_until(database, last) as then:
        tests = [test for test in Scope(**issued.data["scope"]).tests(then) if test.kind == KIND]
    if not tests:
        return Snapshot(last_rows=last, lab={})
    later = [row for test in tests for row in _readings_after(store, test, issued.at_s)]
    if later:
        last[ReadingRow.table] = min(later) - 1
    return Snapshot(last_rows=last, lab=_lab_keys(store.file(issued.data["file"]).content))


def has_hidden_change(now: Reader, then: Reader, issued: Registration) -> bool:
    """Whether the release's own digest shows a change that the snapshot cannot.

    An entry made while the PDF was being printed, or after the clock was set back, has a time
    before the issue. And this version may take other values from a sample's sheets than were
    printed, so that a later entry on those sheets cannot be judged.
    """
    scope, stored = Scope(**issued.data["scope"]), issued.data["basis"]
    records = _records(then, scope)
    if _digest(records) == stored:
        return False
    if scope.kind != "test":
        return True
    details, (test_id, *_), taken = records
    event_ids = [None, *(event.id for event in then.events(test_id))]
    readings = then.readings(test_id)
    reading_ids = [None, *(row.id for row in readings)][-_MOST_UNSEEN_READINGS:]
    earlier = ([details, [test_id, *ids], taken] for ids in product(event_ids, reading_ids))
    if any(_digest(each) == stored for each in earlier):
        return True
    return _sheets(now, details["sample"]) != _sheets(then, details["sample"])


def _last_row_by(store: Reader, kind: type[TestRow | Event], at_s: float) -> int:
    rows = store.select(kind, "WHERE at_s <= ? ORDER BY id DESC LIMIT 1", [at_s])
    return rows[0].id if rows else 0


def _readings_after(store: Reader, test: TestRow, at_s: float) -> list[int]:
    """A typed reading bears the time of the observation; its event bears that of the typing."""
    typings = (event for event in store.events(test.id) if event.kind == "reading_typed")
    typed = [event.data["reading"] for event in typings if event.at_s > at_s]
    return typed + [row.id for row in store.readings(test.id) if row.at_s > at_s]


@lru_cache(maxsize=16)
def _lab_keys(pdf: bytes) -> dict[str, str]:
    """Those that show. A summary prints no c_v, so its method is not known."""
    from pypdf import PdfReader

    keys: dict[str, str] = {}
    for page in PdfReader(io.BytesIO(pdf)).pages:
        words = " ".join(page.extract_text().replace("\u200b", "").split())
        if unit := _STRESS_UNIT.search(words):
            keys["units"] = "si" if unit[1] == "kPa" else "is"
        if method := _METHOD.search(words):
            keys["cv_method"] = f"{method[1]}_time"
            break
    return keys


def _records(store: Reader, scope: Scope) -> list[Any]:
    """Exactly what that release put into its digest."""
    tests = scope.tests(store)
    records: list[Any] = [_sample_details(store, code) for code in scope.samples(store)]
    if scope.kind == "project" and (project := store.registered("project", scope.code)):
        records.append(project.data)
    records += [[test.id, *store.last_ids(test.id)] for test in tests]
    if scope.kind == "test":
        evaluation = evaluation_of(store, SheetRecord.load(store, tests[0]))
        head = evaluation.filled.head
        shared = (entry.key for entry in evaluation.sheet.head if entry.shared)
        records.append({key: head[key] for key in shared if key in head})
    return records


def _sample_details(store: Reader, code: str) -> dict[str, Any]:
    sample = store.registered("sample", code)
    details = {"sample": code, **(sample.data if sample else {})}
    project = store.registered("project", details.get("project", ""))
    return details | {"project_details": project.data if project else {}}


def _digest(records: list[Any]) -> str:
    return hashlib.sha256(json.dumps(records, sort_keys=True).encode()).hexdigest()[:16]


def _sheets(store: Reader, sample: str) -> dict[int, tuple[int | None, int | None]]:
    sheets = (test for test in store.tests(sample=sample) if test.kind != KIND)
    return {test.id: store.last_ids(test.id) for test in sheets}
