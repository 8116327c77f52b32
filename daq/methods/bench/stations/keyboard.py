"""What the stations that take a keyboard cable's input have in common."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from daq.common.messages import Message, joined
from daq.methods.bench.sheets.events import Capture, Source
from daq.methods.bench.stations.notices import Notice
from daq.methods.bench.stations.station import Station
from daq.recording.displayed import Displayed
from drivers import Reading

TITLE = "This station"

_NAME = re.compile(r"keyboard:[\w-]{1,40}", re.ASCII)
_HAND_TYPED = Message("typed_by_hand", "It is recorded as typed by hand.")


def is_keyboard(station: str) -> bool:
    """Whether the name is that of a browser's own station, such as "keyboard:bench-1"."""
    return bool(_NAME.fullmatch(station))


@dataclass(frozen=True)
class Line:
    """What was typed before Enter or Tab."""

    text: str = ""
    by_hand: bool = False  # a person typed it, and not a cable or a scanner
    instrument: str | None = None  # as the person named it
    identity: Mapping[str, str] = field(default_factory=dict)  # its serial number and description

    def reading(self, displayed: Displayed, unit: str) -> Reading:
        raw = self.text.encode("latin-1", "replace")
        return Reading(displayed.number, unit, None, raw, displayed.step)


class KeyboardStation(Station):
    """It knows nothing of the instrument but the line that was typed."""

    _line = Line()  # the one whose value is held, or was taken last

    def _use(self, line: Line) -> None:
        """Store the next value as coming from this line."""
        self._line, self.instrument_name = line, line.instrument or "keyboard"

    @property
    def _source(self) -> Source:
        return "typed" if self._line.by_hand else "keyboard"

    def _capture_of(self, reading: Reading) -> Capture:
        line = self._line
        if line.by_hand:
            return Capture()
        capture = Capture(raw=reading.raw.decode("latin-1"), resolution=reading.resolution)
        if line.instrument is None:
            return capture
        return Capture(**capture.stored(), instrument=line.instrument, settings=dict(line.identity))

    def _tell(self, notice: Notice) -> None:
        if notice.stored and notice.value and self._line.by_hand:
            notice = replace(notice, message=joined(notice.message, _HAND_TYPED))
        super()._tell(notice)

    def _refuse_line(self, reason: Message) -> None:
        """For a line that gave no value."""
        self._tell(Notice(reason, refused=True))
