"""The register maps of Modbus indicators and analogue input modules."""

from collections.abc import Mapping
from typing import ClassVar

from simulators.device import LabTable
from simulators.gauge import Gauge, Lvdt
from simulators.modbus import (
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ILLEGAL_VALUE,
    READ_HOLDING,
    READ_INPUT,
    ModbusDevice,
    RefusedError,
)

_CHANNELS = range(1, 9)


def _count_mm(gauge: Gauge) -> float:
    """These indicators count in 1 µm or, the finer models, 0.1 µm."""
    return 0.001 if gauge.decimals <= 3 else 0.0001


def _counts(gauge: Gauge) -> int:
    return round(gauge.read_mm() / _count_mm(gauge))


def _words(first: int, value: int) -> dict[int, int]:
    """32 bits in two registers, high word first."""
    return {first: (value >> 16) & 0xFFFF, first + 1: value & 0xFFFF}


def _check_write(written: tuple[int, int], register: int, value: int) -> None:
    if written != (register, value):
        raise RefusedError(ILLEGAL_VALUE if written[0] == register else ILLEGAL_ADDRESS)


class ModbusHub(ModbusDevice):
    """Sign-byte indicators behind one address: a sign byte, then three bytes of magnitude."""

    def __init__(self, gauges: Mapping[int, Gauge], address: int = 128) -> None:
        super().__init__(address)
        if not gauges or set(gauges) != set(range(1, len(gauges) + 1)):
            raise ValueError("a hub needs gauges on channels from 1 up, with none left out")
        self.gauges = dict(gauges)

    def registers(self, function: int) -> dict[int, int]:
        if function != READ_HOLDING:
            raise RefusedError(ILLEGAL_FUNCTION)
        registers: dict[int, int] = {}
        for channel, gauge in self.gauges.items():
            counts = _counts(gauge)
            registers |= _words(2 * (channel - 1), (counts < 0) << 24 | abs(counts))
        return registers

    def write(self, register: int, value: int) -> None:
        _check_write((register, value), 0x0800, 0xAB56)
        for gauge in self.gauges.values():
            gauge.zero()

    def lab_table(self, channel: int | None = None) -> LabTable:
        channel = channel or min(self.gauges)
        return _table(
            "sign-byte-hub",
            self,
            channels=len(self.gauges),
            channel=channel,
            scale=_count_mm(self.gauges[channel]),
        )


class ModbusDial(ModbusHub):
    """One sign-byte indicator at an address of its own."""

    def __init__(self, gauge: Gauge, address: int = 1) -> None:
        super().__init__({1: gauge}, address)
        self.gauge = gauge

    def lab_table(self, channel: int | None = None) -> LabTable:
        return _table("sign-byte-dial", self, scale=_count_mm(self.gauge))


class AdapterBox(ModbusDevice):
    """An RS-485 adapter for one indicator, with a two's-complement count."""

    def __init__(self, gauge: Gauge, address: int = 1) -> None:
        super().__init__(address)
        self.gauge = gauge

    def registers(self, function: int) -> dict[int, int]:
        return _words(0x37, _counts(self.gauge)) if function == READ_INPUT else {}

    def write(self, register: int, value: int) -> None:
        _check_write((register, value), 0x36, 1)
        self.gauge.zero()

    def lab_table(self, channel: int | None = None) -> LabTable:
        return _table("dial-adapter-box", self, scale=_count_mm(self.gauge))


class _AnalogueInput(ModbusDevice):
    """Eight channels, numbered from 1. Each is set to the range that suits its sensor."""

    _preset: ClassVar[str]
    _ranges: ClassVar[dict[str, str]]

    def __init__(self, sensors: Mapping[int, Lvdt], address: int = 1) -> None:
        super().__init__(address)
        if not sensors or not set(sensors) <= set(_CHANNELS):
            raise ValueError("an analogue input needs sensors on channels from 1 to 8")
        self.sensors = dict(sensors)

    def lab_table(self, channel: int | None = None) -> LabTable:
        channel = channel or min(self.sensors)
        sensor = self.sensors[channel]
        points = [list(point) for point in zip(sensor.output, sensor.span_mm, strict=True)]
        return _table(
            self._preset,
            self,
            channel=channel,
            range=self._ranges[sensor.output_unit],
            calibration={"unit": "mm", "points": points},
        )

    def _channels(self) -> list[tuple[float, bool]]:
        """Each channel's signal, and whether that is in volts rather than milliamperes."""
        sensors = (self.sensors.get(channel) for channel in _CHANNELS)
        return [(s.signal(), s.output_unit == "V") if s else (0.0, False) for s in sensors]


class WaveshareInput(_AnalogueInput):
    """Waveshare Analog Input 8CH: 12 bits over 0-5 V or 0-20 mA, sent as mV or µA."""

    _preset = "waveshare-ai"
    _ranges: ClassVar = {"mA": "0-20mA", "V": "0-5V"}

    def registers(self, function: int) -> dict[int, int]:
        registers = {}
        for index, (signal, volts) in enumerate(self._channels()):
            top, mode = (5, 0) if volts else (20, 2)
            if function == READ_INPUT:
                registers[index] = round(_convert(signal, 0, top, 4095) / 4095 * top * 1000)
            else:
                registers[0x1000 + index] = mode
        return registers


class AdamInput(_AnalogueInput):
    """Advantech ADAM-4017+ or 4117: 16 bits over ±10 V or 4-20 mA."""

    _preset = "adam-4017"
    _ranges: ClassVar = {"mA": "4-20mA", "V": "+-10V"}

    def registers(self, function: int) -> dict[int, int]:
        if function != READ_HOLDING:
            raise RefusedError(ILLEGAL_FUNCTION)
        registers = {}
        for index, (signal, volts) in enumerate(self._channels()):
            bottom, top, range_code = (-10, 10, 8) if volts else (4, 20, 7)
            registers[index] = _convert(signal, bottom, top, 65535)
            registers[200 + index] = range_code
        return registers


def _convert(signal: float, bottom: float, top: float, top_code: int) -> int:
    return min(max(round((signal - bottom) / (top - bottom) * top_code), 0), top_code)


def _table(preset: str, device: ModbusDevice, **keys: object) -> LabTable:
    return {"driver": "modbus", "preset": preset, "address": device.address, **keys}
