"""An instrument as the lab file describes it."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from drivers import units
from drivers.a_and_d import AAndD
from drivers.digimatic import Digimatic
from drivers.driver import LINE_KEYS, Driver
from drivers.kern import Kern
from drivers.modbus import Modbus
from drivers.modbus_output import ModbusOutput
from drivers.mt_sics import MtSics
from drivers.ohaus import Ohaus
from drivers.opto_rs import OptoRs
from drivers.pattern import Pattern
from drivers.polls import Fault, Measurement, Reading
from drivers.radwag import Radwag
from drivers.sbi import Sbi
from drivers.settings import SettingError, choose
from drivers.shimadzu import Shimadzu
from drivers.shinko import Shinko
from drivers.text import TextDriver

DRIVERS: Mapping[str, type[Driver]] = {
    "digimatic": Digimatic,
    "opto-rs": OptoRs,
    "modbus": Modbus,
    "modbus-output": ModbusOutput,
    "mt-sics": MtSics,
    "sbi": Sbi,
    "and": AAndD,
    "ohaus": Ohaus,
    "kern": Kern,
    "shimadzu": Shimadzu,
    "shinko": Shinko,
    "radwag": Radwag,
    "pattern": Pattern,
}


@dataclass(frozen=True)
class Instrument:
    """`unit` is that of delivered values, or None when only the frame tells."""

    name: str
    driver: str
    port: str
    is_local: bool
    unit: str | None
    travel_mm: tuple[float, float] | None
    resolution_mm: float | None
    serial_number: str | None
    description: str | None
    settings: dict[str, Any] = field(hash=False)
    protocol: Driver = field(repr=False, compare=False)

    @property
    def is_polled(self) -> bool:
        """False for an instrument that streams, or sends when its print key is pressed."""
        return not isinstance(self.protocol, TextDriver) or self.protocol.sending == "poll"

    @property
    def is_print_key(self) -> bool:
        """True if it sends only when its key is pressed, so each frame is the operator's act."""
        return isinstance(self.protocol, TextDriver) and self.protocol.sending == "print-key"

    @property
    def is_balance(self) -> bool:
        """True if its readings are masses, which are always in grams."""
        return self.unit == "g"

    @property
    def is_output(self) -> bool:
        return isinstance(self.protocol, ModbusOutput)

    def setting_for(self, value: float, at_most: float) -> float | None:
        """The nearest that an output can give without passing at_most, if it comes close."""
        assert isinstance(self.protocol, ModbusOutput)
        counts = self.protocol.counts_for(value, at_most)
        return None if counts is None else self.protocol.value_of(counts)

    @property
    def least_setting(self) -> float:
        """What an output gives when it is turned right down."""
        assert isinstance(self.protocol, ModbusOutput)
        return self.protocol.value_of(self.protocol.counts[0])

    @property
    def commands(self) -> frozenset[str]:
        """The actions that `Hub.command` takes for it: any of "tare" and "zero"."""
        return frozenset(self.protocol.commands)


def parse_instrument(name: str, table: Mapping[str, Any]) -> Instrument:
    """Check one [instruments.NAME] table. Raises SettingError."""
    if "driver" not in table:
        raise SettingError("driver", f"this key is needed; choose from {', '.join(DRIVERS)}")
    kind = choose("driver", table["driver"], DRIVERS)
    protocol = kind.from_table({**kind.defaults(table), **table})
    travel = protocol.travel_mm
    return Instrument(
        name=name,
        driver=protocol.driver,
        port=protocol.port,
        is_local=protocol.location.scheme == "local",
        unit=protocol.delivered_unit,
        travel_mm=(travel[0], travel[1]) if travel else None,
        resolution_mm=protocol.resolution_mm,
        serial_number=protocol.serial_number,
        description=protocol.description,
        settings=deepcopy(dict(table)),
        protocol=protocol,
    )


def check_ports(instruments: Iterable[Instrument]) -> None:
    """Raise SettingError if instruments on one port conflict or cannot be told apart."""
    for first, second in combinations(instruments, 2):
        ours, theirs = second.protocol.location, first.protocol.location
        same = (ours.target, ours.tcp_port) == (theirs.target, theirs.tcp_port)
        if same and (conflict := _conflict(first, second)):
            key, problem = conflict
            raise SettingError(
                f"{second.name}.{key}", f"it shares {second.port} with {first.name}, {problem}"
            )


def _conflict(first: Instrument, second: Instrument) -> tuple[str, str] | None:
    a, b = first.protocol, second.protocol
    if a.location != b.location:
        return "port", "which reaches it another way; spell both alike"
    is_bus = isinstance(a, Modbus) and isinstance(b, Modbus)
    if (a.driver != b.driver and not is_bus) or a.identity is None:
        return "port", "but these two cannot share a line; give each its own port"
    # A serial server's line is set on the server, except through RFC 2217.
    line_keys = LINE_KEYS if a.location.scheme in ("local", "rfc2217") else ()
    for key in ("model", "mode", "terminator", "framing", *line_keys):
        if (value := getattr(a, key, None)) != getattr(b, key, None):
            return key, f"which has {key} = {value!r}; make them the same"
    if a.identity == b.identity:
        key = "channel" if getattr(b, "channels", 1) > 1 else b.identity_key
        return key, f"and both would read the same sensor; give each its own {key}"
    return None


def to_reading(protocol: Driver, sent: Measurement) -> Reading | Fault:
    """Convert to the lab file's unit, calibrate, and put a length into mm and a mass into g."""
    sent_unit = units.canonical(sent.unit) if sent.unit else protocol.unit
    unit = protocol.unit or protocol.delivered_unit or sent_unit
    scale = units.factor(sent_unit, unit) if sent_unit and unit else None
    if unit is None or scale is None:
        found = f"sends {sent.unit!r}" if sent.unit else "sends no unit"
        wanted = unit or "a known unit, such as g or mm"
        return Fault("wrong_unit", f"The instrument {found}. Set it to {wanted}.", sent.raw)
    value = sent.value * scale
    if protocol.calibration:
        # An output that has lost power reads back below its table, and that must be seen.
        table = protocol.calibration
        calibrated = (table.extended if isinstance(protocol, ModbusOutput) else table.apply)(value)
        if calibrated is None:
            message = f"{value:g} {unit} is outside the calibration table. Reposition the sensor."
            return Fault("outside_calibration", message, sent.raw)
        value, slope = calibrated
        scale *= abs(slope)
        unit = protocol.calibration.unit
    to_delivered = units.factor(unit, units.delivered(unit)) or 1.0
    return Reading(
        value=round(value * to_delivered, 9) + 0.0,  # adding zero turns -0.0 into 0.0
        unit=units.delivered(unit),
        stable=sent.stable,
        raw=sent.raw,
        resolution=float(f"{sent.resolution * scale * to_delivered:.9g}"),
    )
