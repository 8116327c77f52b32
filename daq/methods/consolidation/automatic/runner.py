"""Driving a test's LoadController, but only while everything that it relies on is sound."""

from collections.abc import Callable

from daq.methods.consolidation.automatic.controller import LoadController
from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.live.retiming import RETIMING_JOB
from daq.methods.events import Finished
from daq.recording.recorder import Recorder
from daq.recording.runner import TICK_JOB, Runner, poll_job
from daq.settings.tables import FrameTable
from drivers import Poll


def loader_runner_name(frame: str) -> str:
    return f"the loader of {frame}"


class LoaderRunner(Runner):
    ticks_after_poll = True

    def __init__(
        self,
        recorder: Recorder,
        controller: LoadController,
        close: Callable[[FrameLogger, Finished], None],
    ) -> None:
        self.controller, self._recorder, self._close = controller, recorder, close
        self._frame = str(controller.record.test.frame)
        self.name = loader_runner_name(self._frame)
        self._name_instruments()

    def follow_settings(self, table: FrameTable) -> None:
        self.controller.follow_settings(self._recorder, table)
        self._name_instruments()

    def _name_instruments(self) -> None:
        self._gauge, table = self.controller.logger.gauge.name, self.controller.table
        self._own_instruments = [name for name in (table.loader, table.feedback) if name]
        self.instruments = (*self._own_instruments, self._gauge)

    def take(self, poll: Poll) -> None:
        """A poll of the gauge is the logger's. Here it only brings on a tick."""
        if poll.instrument in self._own_instruments:
            self.controller.take(poll)

    def tick(self, now_s: float) -> None:
        if self._has_faulty_input():
            return
        now = self._recorder.timeline.now  # a load goes by the time as it is, not by a poll's
        self.controller.tick(now())
        if self.controller.is_done:
            self._close(self.controller.logger, Finished(end_s=now()))

    def _has_faulty_input(self) -> bool:
        """No load is changed while an internal error may have hidden a reading or a read-back."""
        fault_of = self._recorder.guards.fault_of
        return bool(
            fault_of(self._frame, poll_job(self._gauge), TICK_JOB, RETIMING_JOB)
            or fault_of(self.name, *map(poll_job, self._own_instruments))
        )
