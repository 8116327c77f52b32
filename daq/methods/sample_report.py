"""A report that gives several tests of one sample together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from daq.methods.presentation import ReportContent
from daq.methods.record import AnyRecord
from daq.store.reader import Reader


@dataclass(frozen=True)
class JointContent:
    records: Sequence[AnyRecord]  # of the tests whose results it gives
    content: ReportContent  # the gaps of those tests are added to it


@dataclass(frozen=True)
class SampleReport:
    title: str
    # Given the sample's code. None if the sample does not have the tests that it needs.
    build: Callable[[Reader, str], JointContent | None]
