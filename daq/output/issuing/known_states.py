"""Which issued reports have changed, for a laboratory that has thousands.

What was found is kept in a file beside the database, and a report is compared again only when new
rows could have changed it. The file is no record: if it is lost or out of step, it is made again.
"""

import logging
import os
import sqlite3
import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, JsonValue

from analysis.errors import DataError
from daq import __version__
from daq.common.errors import UserError
from daq.common.files import beside
from daq.methods.tasks import address
from daq.output.issuing.affected import affected_issues, reported_settings
from daq.output.issuing.differences import ReportChange
from daq.output.issuing.issued import Revision, has_issues, latest_issues, revisions
from daq.output.issuing.state import ReportState
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.additions import RECORD_TABLES, added_since, last_record_rows
from daq.store.reader import Reader
from daq.store.register import ReportEntry
from daq.store.rows import Registration

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ChangedReport:
    scope: Scope  # under the code that it has today
    revision: Revision
    changes: list[ReportChange]
    tests: dict[str, bool]  # each that it gave, and whether it would now say something else of it

    @property
    def href(self) -> str:
        """Its line in the register of reports."""
        return address("/reports", search=self.revision.report.number)


@dataclass(frozen=True)
class ChangedReports:
    reports: list[ChangedReport]  # last issued first
    unchecked: int  # how many are still to be compared; ask again

    @property
    def tests_by_report(self) -> dict[Scope, dict[str, bool]]:
        return {report.scope: report.tests for report in self.reports}


class _Finding(BaseModel):
    changes: list[ReportChange]
    tests: dict[str, bool]


class _Known(BaseModel):
    """An issue, by its row, that is in neither `changed` nor `to_check` is unchanged."""

    software: str
    lab: dict[str, JsonValue]
    last_rows: dict[str, int]
    last_times_s: list[float]  # of those rows: after a restore, other rows have the same ids
    changed: dict[int, _Finding] = {}
    to_check: set[int] = set()


def changed_reports(
    settings: Settings,
    store: Reader,
    budget_s: float = 2.0,
    needed: Collection[int] = (),
    among: Collection[Scope] | None = None,
) -> ChangedReports:
    """Of the whole lab, or only `among` some. With no budget, no document is built.

    The issues whose rows are `needed` are compared, however long that takes.
    """
    if not has_issues(store):
        return ChangedReports([], 0)
    path = beside(settings.database, ".reports")
    kept = _read(path)
    known = _brought_up_to_date(settings, store, kept)
    if among is None:
        wanted = known.to_check | known.changed.keys()
    else:
        wanted = {issue.row.id for scope in among for issue in revisions(store, scope)[-1:]}
    began_s = time.monotonic()
    for row_id in sorted(
        known.to_check & wanted, key=lambda row_id: (row_id not in needed, -row_id)
    ):
        if row_id not in needed and time.monotonic() - began_s >= budget_s:
            break
        known.to_check.remove(row_id)
        known.changed.pop(row_id, None)
        if (issue := _latest_issue(store, row_id)) and (found := _compare(settings, store, issue)):
            known.changed[row_id] = found
    reports = []
    for row_id in sorted(known.changed.keys() & wanted, reverse=True):
        found = known.changed[row_id]
        if issue := _latest_issue(store, row_id):
            reports.append(ChangedReport(issue.scope_in(store), issue, found.changes, found.tests))
        else:
            del known.changed[row_id]
    if known != kept:
        _write(path, known)
    return ChangedReports(reports, len(known.to_check & wanted))


def _brought_up_to_date(settings: Settings, store: Reader, kept: _Known | None) -> _Known:
    last = last_record_rows(store)
    known = _Known(
        software=__version__,
        lab=reported_settings(settings.lab),
        last_rows=last,
        last_times_s=_times_s(store, last),
    )
    if kept and kept.last_times_s == _times_s(store, kept.last_rows):
        known.changed = dict(kept.changed)
        if (kept.software, kept.lab) == (known.software, known.lab):
            rows = added_since(store, kept.last_rows).rows
            # Something may have been stored while a new issue was being printed.
            issued = (r for r in rows if isinstance(r, Registration) and r.kind == ReportEntry.kind)
            affected = (issue.row for issue in affected_issues(store, rows))
            known.to_check = kept.to_check | {row.id for row in (*issued, *affected)}
            return known
    known.to_check = {issue.row.id for issue in latest_issues(store).values()}
    return known


def _times_s(store: Reader, last: dict[str, int]) -> list[float]:
    return [
        row.at_s
        for kind in RECORD_TABLES
        for row in store.select(kind, "WHERE id = ?", [last.get(kind.table, 0)])
    ]


def _latest_issue(store: Reader, row_id: int) -> Revision | None:
    """None if a later revision has replaced it."""
    for row in store.select(Registration, "WHERE id = ? AND kind = ?", [row_id, ReportEntry.kind]):
        issue = Revision(row, ReportEntry.read(row))
        if revisions(store, issue.scope_in(store))[-1].row.id == row_id:
            return issue
    return None


def _compare(settings: Settings, store: Reader, issue: Revision) -> _Finding | None:
    state = ReportState(settings, store, issue.scope_in(store))
    try:
        return (
            _Finding(changes=state.changes, tests=state.issued_tests()) if state.changes else None
        )
    except (UserError, DataError) as error:
        text = f"It can no longer be worked out. {error}"
    except sqlite3.OperationalError:
        raise  # a fault of the moment must not be remembered as a change
    except Exception:  # one odd record must not hide the state of every other report
        log.exception("Cannot compare %s", issue.citation)
        text = "soildaq failed to compare it with the records. See the log."
    tests = [issue.scope.code] if issue.scope.kind == "test" else issue.report.tests or ()
    return _Finding(changes=[ReportChange("records", text)], tests=dict.fromkeys(tests, True))


def _read(path: Path) -> _Known | None:
    try:
        return _Known.model_validate_json(path.read_bytes())
    except (OSError, ValueError):
        return None


def _write(path: Path, known: _Known) -> None:
    """Several processes may write at once. Each one's file is right by itself."""
    draft = beside(path, f".{os.getpid()}")
    with suppress(OSError):
        try:
            draft.write_text(known.model_dump_json(), encoding="utf-8")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
