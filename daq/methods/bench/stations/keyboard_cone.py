"""A cone whose gauge types its readings: a zero and a reading, or the penetration alone."""

from dataclasses import replace

from daq.common.clock import duration_text
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.sheets.events import Capture
from daq.methods.bench.stations.drop import READ_AFTER_S
from daq.methods.bench.stations.keyboard import TITLE, KeyboardStation, Line
from daq.methods.bench.stations.notices import Notice
from daq.methods.bench.stations.penetration import ARM_CONE, ARMED_FOR_S, PenetrationStation
from daq.methods.bench.stations.station import Measurement
from daq.methods.bench.stations.targets import Target
from daq.recording.displayed import parse_displayed
from daq.recording.journal import Journal
from drivers import Reading

_UNMOVED_MM = 0.5  # a value this near the zero is another zero
# A zero is forgotten after this, or the next trial's zero could be taken for its reading.
_ZERO_LASTS_S = 120.0


class KeyboardCone(KeyboardStation, PenetrationStation):
    def __init__(self, journal: Journal, name: str) -> None:
        super().__init__(journal, name, "keyboard")
        self.title = TITLE
        self._with_zero = True
        self._zero: tuple[Line, Reading] | None = None
        self._since_s = 0.0  # when it was armed, or its zero came

    def arm(self, target: Target, *, with_zero: bool) -> None:
        self.cancel()
        self.target, self._with_zero, self._zero = target, with_zero, None
        self._since_s = self._journal.timeline.now()

    def expire(self, now_s: float) -> None:
        lasts_s = _ZERO_LASTS_S if self._zero else ARMED_FOR_S
        if self.target and now_s - self._since_s > lasts_s:
            self.cancel()
            message = Message(
                "keyed_cone_timed_out",
                "No reading came in {duration}, so the cone is no longer armed.",
                duration=duration_text(lasts_s),
            )
            self._tell(Notice(message))

    def take_line(self, line: Line) -> None:
        """Raises UserError if nothing is awaited, so that a value that is held stays on show."""
        if self.target is None:
            raise UserError(
                Message(
                    "cone_not_armed",
                    "“{typed}” was not taken, because the cone is not armed.",
                    typed=line.text,
                )
            )
        displayed = parse_displayed(line.text)
        length = displayed and displayed.in_unit("mm")
        # A gauge always sends decimals. Digits alone may be a tin that was scanned.
        if not length or (length.is_bare and length.number and not line.by_hand):
            self._refuse_line(
                Message(
                    "keyed_length_unreadable",
                    "“{typed}” is not a gauge's reading, such as 20.35. Send the reading again.",
                    typed=line.text,
                )
            )
            return
        reading = line.reading(length, "mm")
        zero_mm = self._zero[1].value if self._zero else 0.0
        penetration_mm = round(abs(reading.value - zero_mm), 6)  # gauges count either way
        if (self._with_zero and self._zero is None) or penetration_mm < _UNMOVED_MM:
            self._take_zero(line, reading)
        else:
            self._take_reading(self.target, line, reading, penetration_mm)

    def _prompt(self) -> Message:
        if self.target is None:
            return ARM_CONE
        what = self.target.text
        if self._with_zero and self._zero is None:
            return Message("send_zero", "Send the ZERO, before the release. {what}.", what=what)
        return Message(
            "send_reading", "Release the cone. After 5 s, send the READING. {what}.", what=what
        )

    def _take_zero(self, line: Line, reading: Reading) -> None:
        self._zero, self._since_s = (line, reading), self._journal.timeline.now()
        message = Message("zero_taken", "The zero is {zero_mm:g} mm.", zero_mm=reading.value)
        self._tell(Notice(message))

    def _take_reading(
        self, target: Target, line: Line, reading: Reading, penetration_mm: float
    ) -> None:
        details, warnings = None, []
        if self._zero:
            zero_line, zero = self._zero
            line = replace(line, by_hand=line.by_hand or zero_line.by_hand)
            details = Capture(zero_raw=zero.raw.decode("latin-1"))
            waited_s = self._journal.timeline.now() - self._since_s
            if waited_s < READ_AFTER_S and not line.by_hand:
                warnings.append(
                    Message(
                        "cone_read_early",
                        "The reading came only {waited_s:.1f} s after the zero. "
                        "The cone must sink for 5 s.",
                        waited_s=waited_s,
                    )
                )
        self.target = None
        self._use(line)
        self._take_penetration(Measurement(target, penetration_mm, reading, warnings, details))
