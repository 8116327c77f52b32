"""The ways in which operations reached frames and stations before `lab.runners`."""  # RENAME

from types import SimpleNamespace
from typing import Any

from daq.methods.bench.stations.runners import Stations
from daq.methods.consolidation.frames import Frames
from daq.methods.events import Abandoned, Finished

_OF_FRAMES = "gauges loggers logger_on record logger require_free follow frame_status"


class FormerNames:
    def __getattr__(self: Any, name: str) -> Any:
        if name in _OF_FRAMES.split():
            return getattr(self.runners(Frames), name)
        if name in ("balances", "cones"):
            return getattr(self.runners(Stations), name)
        if name == "pilots":
            return self.runners(Frames).controllers
        if name == "require_gauge_free":
            return self.require_free_instrument
        if name == "retiming":
            return SimpleNamespace(retime=self.retime, pass_on=self.pass_on_outages)
        raise AttributeError(name)

    def _set_progress(self: Any, progress: Any) -> None:
        self.runners(Frames).progress = progress

    progress = property(fset=_set_progress)

    def close(self: Any, logger: Any, kind: str, end_s: float, *said: Any) -> None:
        form = Finished if kind == "finished" else Abandoned
        self.runners(Frames).close(logger, form(end_s=end_s), *said)
