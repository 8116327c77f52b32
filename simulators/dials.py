"""The wire formats of dial gauges that speak ASCII."""

from collections.abc import Mapping
from typing import Literal

from simulators.device import Device, LabTable, take_byte
from simulators.gauge import Gauge

Unit = Literal["mm", "in"]


def _display(gauge: Gauge, unit: Unit) -> tuple[str, str]:
    """The sign and the digits on the gauge's display."""
    value = gauge.read_mm() / (1 if unit == "mm" else 25.4)
    return "-" if value < 0 else "+", f"{abs(value):.{_decimals(gauge, unit)}f}"


def _decimals(gauge: Gauge, unit: Unit) -> int:
    return gauge.decimals + (0 if unit == "mm" else 2)


class Digimatic(Device):
    """A Mitutoyo interface. Taking a gauge out of `gauges` pulls its cable."""

    def __init__(
        self, gauges: Mapping[int, Gauge], form: Literal["01A", "MW"] = "01A", unit: Unit = "mm"
    ) -> None:
        super().__init__(take_byte)
        if not gauges or not set(gauges) <= set(range(1, 10)):
            raise ValueError("a Digimatic interface needs gauges on channels from 1 to 9")
        self.gauges = dict(gauges)
        self.unit = unit
        self._form = form
        self._fitted = dict(gauges)

    def hears(self, request: bytes) -> bool:
        return request.isdigit() and request != b"0"

    def answer(self, request: bytes) -> bytes:
        channel = int(request)
        gauge = self.gauges.get(channel)
        if gauge is None:
            no_data = f"9{channel}1\r" if self._form == "01A" else f"{channel} TO 999999.99 mm\r\n"
            return no_data.encode()
        sign, digits = _display(gauge, self.unit)
        if self._form == "01A":
            return f"0{channel}A{sign}{digits:0>8}\r".encode()
        return (
            f"{channel} MW{sign}{digits:0>8} {'mm' if self.unit == 'mm' else 'inch'}\r\n".encode()
        )

    def lab_table(self, channel: int | None = None) -> LabTable:
        channel = channel or min(self._fitted)
        return {
            "driver": "digimatic",
            "model": "01a" if self._form == "01A" else "mux-mw",
            "channel": channel,
            "unit": self.unit,
            "decimals": _decimals(self._fitted[channel], self.unit),
        }


class OptoRs(Device):
    """A Sylvac gauge on a duplex cable. Set `error` to 0 or 3 for a sensor or range error."""

    def __init__(self, gauge: Gauge, unit: Unit = "mm") -> None:
        super().__init__()
        self.gauge = gauge
        self.unit = unit
        self.error: int | None = None

    def answer(self, request: bytes) -> bytes:
        if request == b"UNI?":
            return f"{self.unit.upper()}\r".encode()
        if request != b"?":
            return b"ERR1\r"
        if self.error is not None:
            return f"ERR{self.error}\r".encode()
        sign, digits = _display(self.gauge, self.unit)
        return f"{sign.replace('+', ' ')}{digits}\r".encode()

    def lab_table(self, channel: int | None = None) -> LabTable:
        return {
            "driver": "opto-rs",
            "unit": self.unit,
            "decimals": _decimals(self.gauge, self.unit),
        }


class AsciiGauge(Device):
    """A Starrett or CDI indicator: R reads it and C zeroes it."""

    def __init__(self, gauge: Gauge, unit: Unit = "mm") -> None:
        super().__init__()
        self.gauge = gauge
        self.unit = unit

    def answer(self, request: bytes) -> bytes:
        if request == b"C":
            self.gauge.zero()
        return self._reading() if request == b"R" else b""

    def lab_table(self, channel: int | None = None) -> LabTable:
        return {"driver": "pattern", "preset": "starrett-cdi"}

    def _reading(self) -> bytes:
        sign, digits = _display(self.gauge, self.unit)
        return f"{sign}{digits:>8}, {self.unit.upper()}\r\n".encode()


class StreamingGauge(AsciiGauge):
    """Sends the same frames unasked, every `interval_s` of real time, and takes no commands."""

    def __init__(self, gauge: Gauge, interval_s: float = 0.05, unit: Unit = "mm") -> None:
        super().__init__(gauge, unit)
        self.stream_s = interval_s

    def hears(self, request: bytes) -> bool:
        return False

    def answer(self, request: bytes) -> bytes:
        return self._reading()

    def lab_table(self, channel: int | None = None) -> LabTable:
        pattern = r"(?P<sign>[+-])(?=.{8},) *(?P<value>\d+\.\d+), (?P<unit>MM|IN)"
        return {"driver": "pattern", "mode": "stream", "pattern": pattern, "unit": self.unit}
