"""Telling a person that their change alters an issued report, whichever route makes the change.

A page sends ASK_HEADER. Its change is then tried first, and is refused if it would alter a report;
the page asks the person, and sends it again as confirmed. Any other change is made at once, and its
answer gains a warning for each report that it altered.
"""

import json
import logging
import re
import time
from collections.abc import Callable, Coroutine
from contextvars import ContextVar
from typing import Any

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from fastapi.routing import APIRoute

from analysis.errors import DataError
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.operations.engine import BEFORE_CHANGE
from daq.operations.lab import Lab
from daq.operations.trial import rows_added_by
from daq.output.issuing.affected import affected_issues, reported_settings
from daq.output.issuing.foreseeing import AlteredReport, Change, Effect, effect_of
from daq.output.issuing.issued import has_issues, latest_issues
from daq.settings.lab import Settings
from daq.store.additions import Addition, added_since, last_record_rows
from daq.store.connect import reading
from daq.store.past import reading_until
from daq.web.refusals import RefusedError
from daq.web.services import Services

log = logging.getLogger(__name__)

ASK_HEADER = "X-Soildaq-Issued-Reports"  # "ask", or "confirmed"
# Captures and timed acts must never wait. The others store nothing that a report prints.
_UNWATCHED = re.compile(
    r"/api/(stations/.*|tests/.*/(load|hold|resume)|frames/.*/unload|calibrations/.*/run/read"
    r"|report/.*|session|password|designation|claim|accounts.*|tokens.*)"
)
_MOST_CHANGES_QUOTED = 3
# A large project's summary that has changed is not compared again for each box that is typed.
_TAKEN_AS_CHANGED_S = 120.0


class WatchedRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        if "GET" in (self.methods or ()) or _UNWATCHED.fullmatch(self.path):
            return handle
        changed_until_s: dict[int, float] = {}

        async def handle_and_watch(request: Request) -> Response:
            wish = request.headers.get(ASK_HEADER)
            if wish == "confirmed":
                return await handle(request)
            watch = _Watch(request.app.state.services, changed_until_s)
            if not await run_in_threadpool(watch.begin):
                return await handle(request)
            asking = _ASKING.set(watch if wish == "ask" else None)
            trying = BEFORE_CHANGE.set(watch.try_operation if wish == "ask" else None)
            try:
                response = await handle(request)
            finally:
                _ASKING.reset(asking)
                BEFORE_CHANGE.reset(trying)
            return _with_warnings(response, await run_in_threadpool(watch.warnings))

        return handle_and_watch


def ask_before_settings(proposed: Settings) -> None:
    """Call this before the lab file is written. It refuses if a page must ask first."""
    if watch := _ASKING.get():
        watch.try_settings(proposed)


class _Watch:
    """Over one request. A fault here is logged, and never keeps a change from being made."""

    def __init__(self, services: Services, changed_until_s: dict[int, float]) -> None:
        self._services = services
        self._settings = services.settings
        self._changed_until_s = changed_until_s  # by the row of an issue
        self._last_rows: dict[str, int] = {}
        self._was_foreseen = False

    def begin(self) -> bool:
        """False if no report has been issued."""
        try:
            with reading(self._settings.database) as store:
                self._last_rows = last_record_rows(store)
                return has_issues(store)
        except Exception:
            log.exception("Cannot look for issued reports")
            return False

    def try_operation(self, operation: Callable[[Lab], object]) -> None:
        engine, lab = self._services.engine, self._settings.lab
        self._ask(lambda: Change(rows_added_by(operation, engine.lab, engine.clock), lab, lab))

    def try_settings(self, proposed: Settings) -> None:
        self._ask(lambda: Change(Addition(self._last_rows), self._settings.lab, proposed.lab))

    def warnings(self) -> list[Message]:
        effect = None if self._was_foreseen else self._effect(self._stored_change)
        if effect is None or not effect.altered:
            return []
        warnings = [
            Message(
                "issued_report_changed",
                "This changed the issued report {report}. {changes}",
                terminal="To revise it: `soildaq issue {number} --why ...`.",
                page="An engineer can issue a revision.",
                report=_named(each),
                number=each.issue.report.number,
                changes=_quoted(each),
            )
            for each in effect.altered
        ]
        if effect.unchecked:
            more = Message(
                "older_reports_unchecked",
                "{count} older reports may have changed too.",
                terminal="See `soildaq reports --changed`.",
                page="See the Reports page.",
                count=effect.unchecked,
            )
            warnings.append(more)
        return warnings

    def _ask(self, change: Callable[[], Change]) -> None:
        effect = self._effect(change)
        # An operation that needs a live instrument fails its trial, and is warned of afterwards.
        self._was_foreseen = effect is not None
        if effect and effect.altered:
            question = Message(
                "issued_reports_would_change",
                "Nothing is stored yet. This would change these issued reports: {reports}.",
                reports=[_named(each) for each in effect.altered],
                changes=[_quoted(each) for each in effect.altered],
                unchecked=effect.unchecked,
            )
            raise RefusedError(409, question)

    def _stored_change(self) -> Change:
        with reading(self._settings.database) as store:
            addition = added_since(store, self._last_rows)
        return Change(addition, self._settings.lab, self._services.settings.lab)

    def _effect(self, change: Callable[[], Change]) -> Effect | None:
        """None if it cannot be known."""
        try:
            return self._compare(change())
        except (UserError, DataError):
            return None
        except Exception:
            log.exception("Cannot tell which issued reports a change alters")
            return None

    def _compare(self, change: Change) -> Effect:
        with reading_until(self._settings.database, change.addition.after) as store:
            if reported_settings(change.lab_before) == reported_settings(change.lab_after):
                issues = affected_issues(store, change.addition.rows)
            else:
                issues = list(latest_issues(store).values())
        now_s = time.monotonic()
        issues = [each for each in issues if self._changed_until_s.get(each.row.id, 0) < now_s]
        if not issues:
            return Effect()
        effect = self._services.report_worker.run(effect_of, change, issues)
        # One that is only foreseen may yet be cancelled.
        foreseen = {each.issue.row.id for each in effect.altered}
        for row_id in set(effect.slow_and_changed) - foreseen:
            self._changed_until_s[row_id] = time.monotonic() + _TAKEN_AS_CHANGED_S
        return effect


_ASKING: ContextVar[_Watch | None] = ContextVar("asking", default=None)


def _named(altered: AlteredReport) -> str:
    report = altered.issue.report
    return f"{report.number} ({altered.issue.title}, {report.scope.kind} {report.scope.code})"


def _quoted(altered: AlteredReport) -> str:
    return " ".join(f"{text.rstrip('.')}." for text in altered.changes[:_MOST_CHANGES_QUOTED])


def _with_warnings(response: Response, warnings: list[Message]) -> Response:
    if not warnings or response.media_type != "application/json":
        return response
    answer = json.loads(bytes(response.body))
    if "warning_details" not in answer:
        return response
    answer["warnings"] += map(str, warnings)
    answer["warning_details"] += [warning.json() for warning in warnings]
    return JSONResponse(answer, response.status_code)
