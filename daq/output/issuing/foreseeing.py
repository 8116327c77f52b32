"""Which issued reports one change alters, worked out with or without storing it."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from analysis.errors import DataError
from daq.common.errors import UserError
from daq.output.issuing.issued import Revision
from daq.output.issuing.state import ReportState
from daq.settings.lab import Settings
from daq.settings.tables import LabTable
from daq.store.additions import Addition, reading_with
from daq.store.past import reading_until

_ALWAYS_CHECKED = 12  # reports, however long they take
_BUDGET_S = 5.0  # for more than those
_SLOW_S = 3.0


@dataclass(frozen=True)
class Change:
    """To the records, to the lab file, or to both."""

    addition: Addition
    lab_before: LabTable
    lab_after: LabTable


@dataclass(frozen=True)
class AlteredReport:
    issue: Revision
    changes: Sequence[str]


@dataclass
class Effect:
    altered: list[AlteredReport] = field(default_factory=list)
    unchecked: int = 0  # older reports, for which there was no time
    # Projects' issues, by row, that are changed after it and took long to compare.
    slow_and_changed: list[int] = field(default_factory=list)


def effect_of(settings: Settings, change: Change, issues: Sequence[Revision]) -> Effect:
    """A report that had changed already is not among those altered."""
    effect, began_s = Effect(), time.monotonic()
    settings_before = replace(settings, lab=change.lab_before)
    settings_after = replace(settings, lab=change.lab_after)
    with (
        reading_until(settings.database, change.addition.after) as before,
        reading_with(settings.database, change.addition) as after,
    ):
        for done, issue in enumerate(issues):
            if done >= _ALWAYS_CHECKED and time.monotonic() - began_s > _BUDGET_S:
                effect.unchecked = len(issues) - done
                break
            used_s = time.process_time()
            try:
                changes = ReportState(settings_before, before, issue.scope_in(before)).changes
                if not changes:
                    changes = ReportState(settings_after, after, issue.scope_in(after)).changes
                    if changes:
                        effect.altered.append(AlteredReport(issue, [each.text for each in changes]))
            except (UserError, DataError):
                continue  # its own page says why it cannot be built; the others are still judged
            is_slow = issue.scope.kind == "project" and time.process_time() - used_s > _SLOW_S
            if changes and is_slow:
                effect.slow_and_changed.append(issue.row.id)
    return effect
