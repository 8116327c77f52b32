"""The wire formats of balances and scales."""

import math
from abc import abstractmethod
from collections import deque
from typing import ClassVar, Literal, NamedTuple

from simulators.device import Device, Framing, LabTable, take_byte, take_line
from simulators.pan import Pan

_GRAMS_IN = {"g": 1.0, "kg": 1000.0, "mg": 0.001, "ct": 0.2, "oz": 28.349523125, "lb": 453.59237}
_SERIAL_NUMBER = "12345678"
_PRINT_CHECK_S = 0.02


class _Display(NamedTuple):
    minus: str  # "-" or empty
    digits: str
    stable: bool
    out_of_range: Literal["over", "under"] | None


class Balance(Device):
    """A pan behind a wire format. `unit` may change at any time, as at the balance's own key.

    While `broken` is true it reports a hardware fault in place of a mass.
    """

    _driver: ClassVar[str]
    _framing: ClassVar[Framing] = take_line
    _ending: ClassVar[str] = "\r\n"

    def __init__(self, pan: Pan, unit: str = "g") -> None:
        super().__init__(type(self)._framing)
        if unit not in _GRAMS_IN:
            raise ValueError(f"unit must be one of {', '.join(_GRAMS_IN)}, not {unit!r}")
        self.pan = pan
        self.unit = unit
        self.broken = False

    def answer(self, request: bytes) -> bytes:
        lines = self._reply(request.decode("latin-1")).splitlines()
        return "".join(line + self._ending for line in lines).encode("latin-1")

    def lab_table(self, channel: int | None = None) -> LabTable:
        return {"driver": self._driver}

    @abstractmethod
    def _reply(self, command: str) -> str:
        """The lines of its reply, without their terminators."""

    def _number(self, grams: float) -> str:
        grams_in_unit = _GRAMS_IN[self.unit]
        decimals = math.ceil(round(math.log10(grams_in_unit / self.pan.readability_g), 6))
        return f"{grams / grams_in_unit:z.{max(decimals, 0)}f}"

    def _display(self) -> _Display:
        net_g, stable, out_of_range = self.pan.read()
        return _Display("-" * (net_g < 0), self._number(abs(net_g)), stable, out_of_range)


class MtSics(Balance):
    """Mettler Toledo's MT-SICS."""

    _driver = "mt-sics"

    def _reply(self, command: str) -> str:
        shown = self._display()
        limit = {"over": "+", "under": "-", None: ""}[shown.out_of_range]
        if command in ("S", "SI"):
            if self.broken:
                return "S S  Error 10b"
            if limit or (command == "S" and not shown.stable):
                return f"S {limit or 'I'}"
            return f"S {'S' if shown.stable else 'D'} {shown.minus + shown.digits:>10} {self.unit}"
        if command == "T":
            if self.pan.tare():
                return f"T S {self._number(self.pan.tare_g):>10} {self.unit}"
            return f"T {limit or 'I'}"
        if command == "Z":
            return "Z A" if self.pan.zero() else f"Z {limit or ('+' if shown.stable else 'I')}"
        return f'I4 A "{_SERIAL_NUMBER}"' if command in ("I4", "@") else "ES"


class Sbi(Balance):
    """Sartorius SBI, in frames of 16 bytes, or of 22 with an identifier in front."""

    _driver = "sbi"

    def __init__(self, pan: Pan, unit: str = "g", length: Literal[16, 22] = 16) -> None:
        super().__init__(pan, unit)
        self._long = length == 22

    def _reply(self, command: str) -> str:
        if command == "\x1bP":
            identifier, body = self._frame()
            return f"{identifier:<6}" * self._long + f"{body:<14}"
        if command in ("\x1bT", "\x1bU"):
            self.pan.tare()
        elif command == "\x1bV":
            self.pan.zero()
        return _SERIAL_NUMBER if command == "\x1bx2_" else ""

    def _frame(self) -> tuple[str, str]:
        shown = self._display()
        if self.broken:
            return "Stat", "   Err  54"
        if shown.out_of_range:
            return "Stat", "      High" if shown.out_of_range == "over" else "      Low"
        return "N", f"{shown.minus or '+'}{shown.digits:>9} {self.unit * shown.stable}"


class AndBalance(Balance):
    """A&D's standard format. With `acknowledges` (menu erCd 1) it confirms or refuses commands."""

    _driver = "and"

    def __init__(self, pan: Pan, unit: str = "g", *, acknowledges: bool = False) -> None:
        super().__init__(pan, unit)
        self._acknowledges = acknowledges

    def _reply(self, command: str) -> str:
        if command in ("Q", "SI", "S"):
            shown = self._display()
            if self.broken:
                return "EC,E11"
            if command == "S" and not shown.stable:
                return ""
            if shown.out_of_range:
                return f"OL,{'+' if shown.out_of_range == 'over' else '-'}9999999E+19"
            header = "ST" if shown.stable else "US"
            return f"{header},{shown.minus or '+'}{shown.digits:0>8}{self.unit:>3}"
        if command in ("Z", "R", "T"):
            done = (command != "T" and self.pan.zero()) or self.pan.tare()
            return ("\x06\n\x06" if done else "\x06\nEC,E11") * self._acknowledges
        return f"SN,{_SERIAL_NUMBER} " if command == "?SN" else "EC,E01" * self._acknowledges


class Ohaus(Balance):
    """An Ohaus balance, which marks a moving value with a question mark."""

    _driver = "ohaus"

    def _reply(self, command: str) -> str:
        if command in ("IP", "P", "SP"):
            shown = self._display()
            if self.broken or shown.out_of_range:
                return {"over": "Err 8.3", "under": "Err 8.4", None: "Err 53"}[shown.out_of_range]
            if command == "SP" and not shown.stable:
                return ""
            return f"{shown.minus + shown.digits:>11} {self.unit}{'' if shown.stable else ' ?'}"
        if command not in ("T", "Z"):
            return "ES"
        (self.pan.tare if command == "T" else self.pan.zero)()
        return ""


class Kern(Balance):
    """Kern's one-letter commands s, w and t, or with `model="kcp"` its dialect of MT-SICS."""

    _driver = "kern"
    _framing = take_byte

    def __init__(self, pan: Pan, unit: str = "g", model: Literal["swt", "kcp"] = "swt") -> None:
        super().__init__(pan, unit)
        self._kcp = model == "kcp"
        if self._kcp:
            self.framing = take_line

    def lab_table(self, channel: int | None = None) -> LabTable:
        return super().lab_table() | ({"model": "kcp"} if self._kcp else {})

    def _reply(self, command: str) -> str:
        if self._kcp:
            sics = MtSics(self.pan, self.unit)
            sics.broken = self.broken
            return sics._reply(command)
        if command == "t":
            self.pan.tare()
        if command not in ("s", "w"):
            return ""
        shown = self._display()
        if self.broken or shown.out_of_range:
            return f"{'Error':>16}"
        if command == "s" and not shown.stable:
            return ""
        return f" {shown.minus:1}{shown.digits:>10} {self.unit * shown.stable:<3}"


class Shimadzu(Balance):
    """A Shimadzu AUW or AP. Q, which reads an A&D, puts it in or out of `standby`."""

    _driver = "shimadzu"
    _ending = "\r"
    standby = False

    def _reply(self, command: str) -> str:
        if command == "Q":
            self.standby = not self.standby
        if self.standby or self.broken:
            return ""
        if command == "T":
            self.pan.tare()
        shown = self._display()
        if command not in ("D05", "D07", "D08") or (command == "D08" and not shown.stable):
            return ""
        if shown.out_of_range:
            return f"{'-' if shown.out_of_range == 'under' else ' '}    OL     "
        mark = ("S" if shown.stable else "U") * (command == "D07")
        return f"{mark}{shown.minus:1}{shown.digits:>9}{self.unit:<2}"


class Radwag(Balance):
    """Radwag's commands, which look like MT-SICS and are not."""

    _driver = "radwag"

    def _reply(self, command: str) -> str:
        if command == "NB":
            return f'NB A "{_SERIAL_NUMBER}"'
        if command not in ("S", "SI", "SU", "SUI", "T", "Z"):
            return "ES"
        if self.broken:
            return f"{command} I"
        shown = self._display()
        if command in ("SI", "SUI"):
            return self._frame(command, shown)
        if command in ("S", "SU"):
            outcome = self._frame(command, shown) if shown.stable else f"{command} E"
        elif (self.pan.tare if command == "T" else self.pan.zero)():
            outcome = f"{command} D"
        else:
            refusal = "^" if command == "Z" else "v"
            outcome = f"{command} {refusal if shown.stable or shown.out_of_range else 'E'}"
        return f"{command} A\n{outcome}"

    def _frame(self, command: str, shown: _Display) -> str:
        mark = " " if shown.stable else "?"
        if shown.out_of_range:
            mark = "^" if shown.out_of_range == "over" else "v"
            shown = shown._replace(minus="", digits=self._number(0))
        return f"{command:<3}{mark} {shown.minus:1}{shown.digits:>9} {self.unit:<3}"


class StreamingScale(Balance):
    """An unbranded scale: frames every `interval_s` of real time, with no unit or stability."""

    _driver = "pattern"
    _ending = "\r\x03"

    def __init__(self, pan: Pan, unit: str = "g", interval_s: float = 0.05) -> None:
        super().__init__(pan, unit)
        self.stream_s = interval_s

    def hears(self, request: bytes) -> bool:
        return False

    def lab_table(self, channel: int | None = None) -> LabTable:
        return super().lab_table() | {
            "mode": "stream",
            "terminator": self._ending,
            "pattern": r"\x02A(?=.{8}$) *(?P<value>-?\d+(?:\.\d+)?)",
            "overload": r"\x02A +OL",
            "underload": r"\x02A +UL",
            "error": r"\x02A +Err",
            "unit": self.unit,
        }

    def _reply(self, command: str) -> str:
        shown = self._display()
        text = {"over": "OL", "under": "UL", None: shown.minus + shown.digits}[shown.out_of_range]
        return f"\x02A{'Err' if self.broken else text:>8}"


class PrintKeyScale(Balance):
    """An Aczet CY, which sends one frame for each press of its print key and takes no commands."""

    _driver = "pattern"
    _ending = "\n\r"

    def __init__(self, pan: Pan, unit: str = "g") -> None:
        super().__init__(pan, unit)
        self.stream_s = _PRINT_CHECK_S
        self._printed: deque[str] = deque()
        self._waiting = False

    def press(self) -> None:
        """Print now or, if the pan is moving, once it is steady."""
        frame = self._frame()
        self._waiting = not frame
        if frame:
            self._printed.append(frame)

    def hears(self, request: bytes) -> bool:
        return False

    def lab_table(self, channel: int | None = None) -> LabTable:
        return super().lab_table() | {"preset": "aczet"}

    def _reply(self, command: str) -> str:
        if self._waiting:
            self.press()
        return self._printed.popleft() if self._printed else ""

    def _frame(self) -> str:
        shown = self._display()
        if self.broken or shown.out_of_range:
            text = {"over": "OL", "under": "UL", None: "Or"}[shown.out_of_range]
            return f"{f'-----{text}-----':^24}"
        return f"    {shown.minus or '+'}{shown.digits:>15} {self.unit:<3}" * shown.stable
