"""When a consolidation test was done, and by whom, as far as its record shows."""

from daq.methods.bench.sheets.events import ValuesWritten
from daq.methods.consolidation.record.events import StageBegan
from daq.methods.consolidation.record.record import Record
from daq.methods.events import Finished
from daq.methods.testing import Work
from daq.store.rows import Event


def work_on(record: Record) -> Work:
    loaded_utc = [stage.t0_utc for stage in record.stages if stage.t0_utc]
    if record.setup.source:
        return Work(record, loaded_utc, imported=True)
    finished_utc = [event.utc for event, _ in Finished.among(record.events)]
    return Work(
        record,
        times_utc=[*loaded_utc, *finished_utc[-1:]] or [record.test.utc],
        people=[record.test.who, *(event.who for event in record.events if _is_testing(event))],
    )


def _is_testing(event: Event) -> bool:
    """Loading, finishing and weighing are the test's work. Typing is not."""
    if written := ValuesWritten.read(event):
        return written.source == "captured"
    return event.kind in (StageBegan.kind, Finished.kind)
