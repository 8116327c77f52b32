"""What every driver is: its lab-file keys, and pure functions between bytes and numbers."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import fields
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator

from drivers import units
from drivers.calibration import Calibration
from drivers.commands import Command
from drivers.line_settings import Direction, Handshake, LineSettings, Parity
from drivers.polls import Fault, Measurement
from drivers.ports import Address, parse_address
from drivers.settings import (
    Baud,
    Positive,
    SettingError,
    Span,
    Table,
    Unit,
    choose,
)

LINE_KEYS = tuple(field.name for field in fields(LineSettings))


class Driver(Table):
    # The key that picks a family of defaults, and those defaults.
    preset_key: ClassVar[str] = "preset"
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    default_preset: ClassVar[str | None] = None
    # The key to change when two instruments on one port cannot be told apart.
    identity_key: ClassVar[str] = "port"
    speaks_modbus_tcp: ClassVar[bool] = False

    driver: str
    port: str
    unit: Unit | None = None
    calibration: Calibration | None = None
    description: str | None = None
    serial_number: str | None = None
    travel_mm: Span | None = None
    resolution_mm: Positive | None = None
    baud: Baud = 9600
    data_bits: Literal[7, 8] = 8
    parity: Parity = "N"
    stop_bits: Literal[1, 2] = 1
    handshake: Handshake = "none"
    dtr: bool = True
    rts: bool = True
    rs485_direction: Direction = "automatic"
    timeout_s: Annotated[float, Field(ge=0.02, le=60)] = 0.5
    gap_s: Annotated[float, Field(ge=0, le=60)] = 0.0

    @classmethod
    def defaults(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        """Keys implied by the table's preset; the table's own keys override them."""
        name = table.get(cls.preset_key, cls.default_preset)
        if name is None or not cls.presets:
            return {}
        return {cls.preset_key: name, **choose(cls.preset_key, name, cls.presets)}

    @field_validator("port")
    @classmethod
    def _usable_port(cls, port: str) -> str:
        if parse_address(port).scheme == "modbus-tcp" and not cls.speaks_modbus_tcp:
            raise ValueError('modbus-tcp:// is for driver = "modbus"; use socket:// here')
        return port

    @field_validator("parity", mode="before")
    @classmethod
    def _parity_letter(cls, parity: object) -> object:
        word = str(parity).upper()
        words = ("NONE", "EVEN", "ODD", "MARK", "SPACE")
        return word[0] if word in words or len(word) == 1 else parity

    @field_validator("calibration", mode="before")
    @classmethod
    def _calibration_table(cls, table: object) -> Calibration:
        if not isinstance(table, Mapping):
            raise ValueError('write a table, such as { unit = "mm", slope = 2.5 }')
        try:
            return Calibration.from_table(table)
        except SettingError as error:
            raise SettingError(f"calibration.{error.key}", error.problem) from None

    def model_post_init(self, context: Any) -> None:
        self._check_direction()
        self.check()
        if self.unit is None and (self.calibration or not self.sends_unit):
            raise SettingError(
                "unit", 'say what unit the instrument sends its numbers in, such as unit = "mm"'
            )

    def _check_direction(self) -> None:
        if self.rs485_direction == "automatic":
            return
        if self.location.scheme != "local":
            raise SettingError("rs485_direction", "set this on the serial server; remove this key")
        if self.handshake == "rts-cts":
            raise SettingError(
                "handshake", 'RTS cannot also switch the RS-485 direction; give "none"'
            )

    def check(self) -> None:
        """Raise SettingError if the keys do not make sense together."""

    @cached_property
    def location(self) -> Address:
        return parse_address(self.port)

    @property
    def line(self) -> LineSettings:
        return LineSettings(**{key: getattr(self, key) for key in LINE_KEYS})

    @property
    def sends_unit(self) -> bool:
        return False

    @property
    def delivered_unit(self) -> str | None:
        """The unit of its readings, or None when only the frame tells."""
        unit = self.calibration.unit if self.calibration else self.unit
        return units.delivered(unit) if unit else None

    @property
    def commands(self) -> Mapping[str, Command]:
        """What the instrument can be told to do, by action."""
        return {}

    @property
    def dtr_pulse_s(self) -> float:
        """How long DTR drops to ask for a reading, on cables that take no commands."""
        return 0.0

    @property
    def identity(self) -> Hashable:
        """What sets this instrument apart from others on its port; None if it cannot share."""
        return None

    @property
    def reply_mark(self) -> Hashable:
        """Equal for requests whose replies look alike; None if a reply names its request."""
        return "unmarked"

    @abstractmethod
    def ask(self, number: int) -> bytes:
        """The port's `number`th request."""

    @abstractmethod
    def answer(self, received: bytes, number: int) -> Measurement | Fault | None:
        """The reply among all the bytes since that request, or None to go on listening."""

    @abstractmethod
    def unanswered(self, received: bytes, number: int) -> Fault:
        """What went wrong, given all that had come when the time ran out."""

    def ends_mid_frame(self, stale: bytes) -> bool:
        """Whether the rest of these bytes could be taken for a reply."""
        return False

    def spoils_next_reply(self, stale: bytes) -> bool:
        """Whether the reply that follows these unasked bytes may hold an old value."""
        return self.ends_mid_frame(stale)

    def silent(self, received: bytes) -> Fault:
        return Fault(
            "silent",
            f"No reply within {self.timeout_s:g} s. Check that the instrument is switched on and "
            "its cable is seated, then the line settings. If it is only slow, give it a longer "
            "timeout in the lab file.",
            received,
        )

    def garbled(self, received: bytes) -> Fault:
        return Fault(
            "garbled",
            f"The reply is not a valid {self.driver} frame. Check the cable, the driver, and that "
            f"the instrument is set to {self.line}.",
            received,
        )

    def foreign(self, received: bytes) -> Fault:
        return Fault(
            "foreign",
            f"Only another instrument's reply came. Check its {self.identity_key} in the lab file, "
            "and which socket the cable is in.",
            received,
        )
