"""Every kind of test. A new kind is added to KINDS, and a new sheet to `bench.catalogue`.

A kind may be added while soildaq runs, so do not build tables from these when a module is imported.
"""

from typing import Any

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.kind import SheetKind
from daq.methods.bench.report.limits_sheet import LIMITS_SHEET
from daq.methods.bench.report.stabilizer_series import STABILIZER_SERIES
from daq.methods.bench.report.summary import BenchProperties
from daq.methods.consolidation.kind import CONSOLIDATION
from daq.methods.kind import Kind
from daq.methods.record import AnyRecord
from daq.methods.references import reference_title
from daq.methods.sample_report import SampleReport
from daq.methods.summary import PropertySource
from daq.store.reader import Reader
from daq.store.rows import TestRow

KINDS: dict[str, Kind[Any]] = {kind.name: kind for kind in (CONSOLIDATION,)}
PROPERTIES: PropertySource = BenchProperties()
SAMPLE_REPORTS: dict[str, SampleReport] = {"limits": LIMITS_SHEET, "stabiliser": STABILIZER_SERIES}


def all_kinds() -> list[Kind[Any]]:
    """The sheets first, since other tests take their results."""
    return [*map(SheetKind, BENCH_SHEETS.values()), *KINDS.values()]


def kind_of(test: TestRow) -> Kind[Any]:
    if test.kind in KINDS:
        return KINDS[test.kind]
    if test.kind in BENCH_SHEETS:
        return SheetKind(BENCH_SHEETS[test.kind])
    raise UserError(
        Message(
            "unknown_kind_of_test",
            "{test} is a {kind} test, which this version of soildaq does not know. "
            "Install the version that recorded it, or a newer one.",
            test=test.name,
            kind=test.kind,
        )
    )


def load_record(store: Reader, test: TestRow) -> AnyRecord:
    record: AnyRecord = kind_of(test).load(store, test)
    return record


def reference_titles() -> dict[str, str]:
    """Of the kinds whose method the lab states itself, by name."""
    return {kind.name: title for kind in all_kinds() if (title := reference_title(kind))}
