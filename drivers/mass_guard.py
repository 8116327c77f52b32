"""A balance may change its decimals and its unit at any time, but not the width of its field."""

from dataclasses import replace

from drivers.format_guard import decimals_changed, lacks_a_digit
from drivers.polls import Fault, Measurement
from drivers.text import TextDriver

# How many times running a number must come to show that its field has really narrowed.
_RUN_TO_NARROW = 5
_NO_UNIT_YET = Fault("unstable", "The balance has not settled yet.")
_SHORT = Fault("garbled", "The balance's frame is too short: a digit was lost. Check the cable.")
_PRESS_AGAIN = Fault("garbled", "The balance's frame is unlike its last. Press print again.")


class MassGuard:
    """Remembers one balance's unit, and how wide its numbers are in each unit."""

    def __init__(self, protocol: TextDriver) -> None:
        self._protocol = protocol
        self._unit: str | None = None
        self._last: dict[str | None, Measurement] = {}
        self._padded: set[str | None] = set()
        self._doubted: list[Measurement] = []

    def judge(self, sent: Measurement) -> Measurement | Fault | None:
        """The measurement if it is sound, a fault, or None if the next frame must confirm it."""
        pinned = self._protocol.decimals
        if isinstance(pinned, int) and sent.decimals != pinned:
            return decimals_changed(self._protocol, sent, pinned)
        if sent.unit is None and self._protocol.sends_unit and not sent.stable:
            unit = self._unit or self._protocol.unit
            if unit is None:
                return replace(_NO_UNIT_YET, raw=sent.raw)
            return replace(sent, unit=unit, stable=False)
        self._doubted = [*self._doubted[1 - _RUN_TO_NARROW :], sent]
        if not self._is_sound(sent):
            if self._keyed:
                return replace(_PRESS_AGAIN, raw=sent.raw)
            return replace(_SHORT, raw=sent.raw) if self._narrowed(sent) else None
        self._doubted = []
        self._unit, self._last[sent.unit] = sent.unit, sent
        if (sent.width or 0) > len(f"{sent.value:+.{sent.decimals or 0}f}"):
            self._padded.add(sent.unit)
        return sent

    @property
    def _keyed(self) -> bool:
        return self._protocol.sending == "print-key"

    def _is_sound(self, sent: Measurement) -> bool:
        if self._unit_lacks_a_letter(sent) and not self._came(2, "unit"):
            return False
        last = self._last.get(sent.unit)
        if self._protocol.fixed_width:
            return True
        if last is None:
            return self._keyed or self._came(2, "unit", "width")
        if self._narrowed(sent):
            if self._keyed:
                return self._came(2, "raw")
            return self._came(_RUN_TO_NARROW, "width", "value") and not _damaged(last, sent)
        padded = sent.unit in self._padded
        if sent.width == last.width and (padded or sent.decimals == last.decimals):
            return True
        if self._keyed:
            return sent.decimals == last.decimals or padded or self._came(2, "raw")
        # Unpadded numbers change width with the load: 100.00 does become 0.00.
        return self._came(3 if _damaged(last, sent) else 2, "unit", "width", "decimals")

    def _came(self, times: int, *alike: str) -> bool:
        run = [[getattr(one, name) for name in alike] for one in self._doubted[-times:]]
        return run.count(run[-1]) == times

    def _narrowed(self, sent: Measurement) -> bool:
        if sent.unit not in self._padded:
            return False
        return (sent.width or 0) < (self._last[sent.unit].width or 0)

    def _unit_lacks_a_letter(self, sent: Measurement) -> bool:
        """Such as kg arriving as g."""
        unit = self._unit or ""
        return sent.unit in [unit[:index] + unit[index + 1 :] for index in range(len(unit))]


def _damaged(last: Measurement, sent: Measurement) -> bool:
    lost_point = sent.decimals == 0 and sent.value == round(last.value / last.resolution) != 0
    return (lost_point and last.decimals != 0) or lacks_a_digit(last, sent)
