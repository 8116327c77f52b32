from daq.methods.catalogue import kind_of
from daq.methods.record import AnyRecord
from daq.methods.testing import NOT_RECORDED as NOT_RECORDED  # RENAME


def days_tested(record: AnyRecord) -> str | None:
    return kind_of(record.test).work(record).days_tested


def days_seen(record: AnyRecord) -> str | None:
    return kind_of(record.test).work(record).days_seen


def testers(record: AnyRecord) -> str | None:
    return kind_of(record.test).work(record).testers


def entering(record: AnyRecord) -> dict[str, str]:
    return kind_of(record.test).work(record).entering
