"""The wire formats of dial gauges that speak ASCII."""

from collections import deque
from collections.abc import Mapping
from typing import Literal

from simulators import hazards
from simulators.device import KEY_CHECK_S, Device, LabTable, take_byte
from simulators.gauge import Gauge

Unit = Literal["mm", "in"]

_MODELS = {"01A": "01a", "MW": "mux-mw", "metro": "metro"}


def _display(gauge: Gauge, unit: Unit) -> tuple[str, str]:
    """The sign and the digits on the gauge's display."""
    value = gauge.read_mm() / (1 if unit == "mm" else 25.4)
    return "-" if value < 0 else "+", f"{abs(value):.{_decimals(gauge, unit)}f}"


def _decimals(gauge: Gauge, unit: Unit) -> int:
    return gauge.decimals + (0 if unit == "mm" else 2)


class Digimatic(Device):
    """A Mitutoyo interface. Taking a gauge out of `gauges` pulls its cable.

    A Metro leaves the unit blank while `sends_unit` is false.
    """

    sends_unit = True

    def __init__(
        self,
        gauges: Mapping[int, Gauge],
        form: Literal["01A", "MW", "metro"] = "01A",
        unit: Unit = "mm",
    ) -> None:
        super().__init__(take_byte)
        if not gauges or not set(gauges) <= set(range(1, 10)):
            raise ValueError("a Digimatic interface needs gauges on channels from 1 to 9")
        self.gauges = dict(gauges)
        self.unit = unit
        self._form = form
        self._fitted = dict(gauges)
        self.hazards = {"MW": hazards.MUX_MW, "metro": hazards.METRO}.get(form, {})

    def hears(self, request: bytes) -> bool:
        return request.isdigit() and request != b"0"

    def answer(self, request: bytes) -> bytes:
        channel = int(request)
        gauge = self.gauges.get(channel)
        if self._form == "metro":
            return self._metro_frame(channel, gauge) if gauge else b""
        if gauge is None:
            no_data = f"9{channel}1\r" if self._form == "01A" else f"{channel} TO 999999.99 mm\r\n"
            return no_data.encode()
        sign, digits = _display(gauge, self.unit)
        if self._form == "01A":
            return f"0{channel}A{sign}{digits:0>8}\r".encode()
        return (
            f"{channel} MW{sign}{digits:0>8} {'mm' if self.unit == 'mm' else 'inch'}\r\n".encode()
        )

    def _metro_frame(self, channel: int, gauge: Gauge) -> bytes:
        sign, digits = _display(gauge, self.unit)
        unit = {"mm": "mm", "in": "inch"}[self.unit] if self.sends_unit else ""
        return f"V{channel}: {unit:<4} ABS {sign}{float(digits):012.6f}\r\n".encode()

    def lab_table(self, channel: int | None = None) -> LabTable:
        channel = channel or min(self._fitted)
        return {
            "driver": "digimatic",
            "model": _MODELS[self._form],
            "channel": channel,
            "unit": self.unit,
            "decimals": 6 if self._form == "metro" else _decimals(self._fitted[channel], self.unit),
        }


class UWave(Device):
    """A Mitutoyo U-WAVE-R, which sends a gauge's value when its transmitter's button is pressed."""

    def __init__(self, gauges: Mapping[int, Gauge], unit: Unit = "mm") -> None:
        super().__init__(stream_s=KEY_CHECK_S)
        self.gauges = dict(gauges)
        self.unit = unit
        self._pressed: deque[bytes] = deque()

    def press(self, channel: int | None = None) -> None:
        channel = min(self.gauges) if channel is None else channel
        sign, digits = _display(self.gauges[channel], self.unit)
        self._pressed.append(
            f"DT100{channel:02}{sign}{digits:0>11}{self.unit[0].upper()}\r".encode()
        )

    def unasked(self) -> bytes:
        return self._pressed.popleft() if self._pressed else b""

    def answer(self, request: bytes) -> bytes:
        return b"ST100FFFFFFFFFFFF50\r"  # it did not understand

    def lab_table(self, channel: int | None = None) -> LabTable:
        channel = min(self.gauges) if channel is None else channel
        return {"driver": "digimatic", "model": "u-wave", "channel": channel}


class OptoRs(Device):
    """A Sylvac gauge on a duplex cable. Set `error` to 0 or 3 for a sensor or range error.

    A Mahr adds its unit. With a `button`, each `press()` sends a frame unasked.
    """

    hazards = hazards.OPTO_RS

    def __init__(
        self,
        gauge: Gauge,
        unit: Unit = "mm",
        make: Literal["sylvac", "mahr"] = "sylvac",
        *,
        button: bool = False,
    ) -> None:
        super().__init__(stream_s=KEY_CHECK_S if button else None)
        self.gauge = gauge
        self.unit = unit
        self.error: int | None = None
        self._make = make
        self._pressed: deque[bytes] = deque()

    def press(self) -> None:
        self._pressed.append(self.answer(b"?"))

    def unasked(self) -> bytes:
        return self._pressed.popleft() if self._pressed else b""

    def answer(self, request: bytes) -> bytes:
        if request == b"UNI?":
            return f"{self.unit.upper()}\r".encode()
        if request != b"?":
            return b"ERR1\r"
        if self.error is not None:
            return f"ERR{self.error}\r".encode()
        sign, digits = _display(self.gauge, self.unit)
        if self._make == "mahr":
            return f"{sign}{digits:0>7} {'mm' if self.unit == 'mm' else 'inch'}\r\n".encode()
        return f"{sign.replace('+', ' ')}{digits}\r".encode()

    def lab_table(self, channel: int | None = None) -> LabTable:
        return {
            "driver": "opto-rs",
            "unit": self.unit,
            "decimals": _decimals(self.gauge, self.unit),
        }


class AsciiGauge(Device):
    """A Starrett or CDI indicator: R reads it and C zeroes it."""

    hazards = hazards.STARRETT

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
        self.hazards = {}

    def hears(self, request: bytes) -> bool:
        return False

    def answer(self, request: bytes) -> bytes:
        return self._reading()

    def lab_table(self, channel: int | None = None) -> LabTable:
        pattern = r"(?P<sign>[+-])(?=.{8},) *(?P<value>\d+\.\d+), (?P<unit>MM|IN)"
        return {"driver": "pattern", "mode": "stream", "pattern": pattern, "unit": self.unit}
