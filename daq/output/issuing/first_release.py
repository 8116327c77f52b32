"""What a report issued by soildaq 0.1.0 rests on.

That release kept no snapshot: only the time of the issue, the PDF, and a digest of some records.
The digest is of JSON, so the keys and the order of the lists below can never change.
"""

import hashlib
import io
import json
import re
from functools import lru_cache
from itertools import product
from pathlib import Path

from daq.methods.catalogue import kind_of
from daq.output.issuing.issued import Revision
from daq.queries.scope import Scope
from daq.store.past import reading_until
from daq.store.reader import Reader
from daq.store.register import Snapshot
from daq.store.rows import Event, ReadingRow, Registration, TestRow

# A reading may have been typed after the issue, with a time before it. So many are tried.
_MOST_UNSEEN_READINGS = 20
_METHOD = re.compile(r"is by (root|log) time unless remarked")
# The heading of Appendix A's stresses, or of a summary's; or a stress restated in a warning.
_STRESS_UNIT = re.compile(r"(?:No\. σ|pressure) (kPa|kgf/cm²)|kPa \[[^\]]* (kgf/cm²)\]")


def snapshot_of(database: Path, store: Reader, issued: Revision) -> Snapshot:
    """The rows are found by their times, and the lab file's keys are read from the PDF."""
    at_s = issued.row.at_s
    last = {kind.table: _last_row_by(store, kind, at_s) for kind in (TestRow, Event)}
    last[Registration.table] = issued.row.id
    with reading_until(database, last) as then:
        tests = issued.scope.tests(then)
    later = [
        row for test in tests for row in kind_of(test).readings_entered_after(store, test, at_s)
    ]
    if later:
        last[ReadingRow.table] = min(later) - 1
    if not any("units" in kind_of(test).lab_keys for test in tests):
        return Snapshot(last_rows=last, lab={})
    return Snapshot(last_rows=last, lab={**_lab_keys(store.file(issued.report.file).content)})


def has_hidden_change(now: Reader, then: Reader, issued: Revision) -> bool:
    """Whether the release's own digest shows a change that the snapshot cannot.

    An entry made while the PDF was being printed, or after the clock was set back, has a time
    before the issue. And this version may take other values from a sample's sheets than were
    printed, so that a later entry on those sheets cannot be judged.
    """
    scope, basis = issued.scope, issued.report.basis
    if scope.kind != "test":
        return _digest(_summary_records(then, scope)) != basis
    (test,) = scope.tests(then)
    details = _sample_details(then, test.sample)
    taken = kind_of(test).values_from_sample(then, test)

    def gives_basis(event_id: int | None, reading_id: int | None) -> bool:
        return _digest([details, [test.id, event_id, reading_id], taken]) == basis

    if gives_basis(*then.last_ids(test.id)):
        return False
    event_ids = [None, *(event.id for event in then.events(test.id))]
    reading_ids = [None, *(row.id for row in then.readings(test.id))][-_MOST_UNSEEN_READINGS:]
    if any(gives_basis(*ids) for ids in product(event_ids, reading_ids)):
        return True
    return _last_ids_of_sheets(now, test.sample) != _last_ids_of_sheets(then, test.sample)


def _last_row_by(store: Reader, kind: type[TestRow | Event], at_s: float) -> int:
    rows = store.select(kind, "WHERE at_s <= ? ORDER BY id DESC LIMIT 1", [at_s])
    return rows[0].id if rows else 0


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


def _summary_records(store: Reader, scope: Scope) -> list[object]:
    """Exactly what that release put into the digest of a sample's or a project's report."""
    records: list[object] = [_sample_details(store, code) for code in scope.samples(store)]
    if scope.kind == "project" and (project := store.registered("project", scope.code)):
        records.append(project.data)
    records += [[test.id, *store.last_ids(test.id)] for test in scope.tests(store)]
    return records


def _sample_details(store: Reader, code: str) -> dict[str, object]:
    """From the rows as they are stored, so that no later change to their forms can alter it."""
    sample = store.registered("sample", code)
    details = sample.data if sample else {}
    project = store.registered("project", details.get("project", ""))
    return {"sample": code, **details, "project_details": project.data if project else {}}


def _digest(records: list[object]) -> str:
    return hashlib.sha256(json.dumps(records, sort_keys=True).encode()).hexdigest()[:16]


def _last_ids_of_sheets(store: Reader, sample: str) -> dict[int, tuple[int | None, int | None]]:
    sheets = (test for test in store.tests(sample=sample) if kind_of(test).gives_properties)
    return {test.id: store.last_ids(test.id) for test in sheets}
