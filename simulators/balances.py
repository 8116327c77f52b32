"""The wire formats of balances that answer requests."""

import math
from abc import abstractmethod
from typing import ClassVar, Literal, NamedTuple

from simulators import hazards
from simulators.device import Device, Framing, LabTable, take_byte, take_line
from simulators.pan import Pan

_GRAMS_IN = {"g": 1.0, "kg": 1000.0, "mg": 0.001, "ct": 0.2, "oz": 28.349523125, "lb": 453.59237}
_SERIAL_NUMBER = "12345678"


class Display(NamedTuple):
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

    def _display(self) -> Display:
        net_g, stable, out_of_range = self.pan.read()
        return Display("-" * (net_g < 0), self._number(abs(net_g)), stable, out_of_range)


class MtSics(Balance):
    """Mettler Toledo's MT-SICS."""

    _driver = "mt-sics"
    hazards = hazards.MT_SICS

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

    def __init__(
        self,
        pan: Pan,
        unit: str = "g",
        length: Literal[16, 22] = 16,
        model: Literal["quintix", "entris-ii"] = "quintix",
    ) -> None:
        super().__init__(pan, unit)
        self._long = length == 22
        self._is_entris = model == "entris-ii"
        self.hazards = hazards.SBI_ENTRIS_II if self._is_entris else hazards.SBI

    def lab_table(self, channel: int | None = None) -> LabTable:
        return super().lab_table() | ({"model": "entris-ii"} if self._is_entris else {})

    def _reply(self, command: str) -> str:
        if "\x1b" in command:  # an escape begins a command, whatever came before it
            command = command[command.rindex("\x1b") :]
        elif self._is_entris:
            command = f"\x1b{command}"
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
    """A&D's standard format. With `acknowledges` (menu erCd 1) it confirms or refuses commands.

    A GP, GH or AD-4212 has `only_r`: it knows neither Z nor T. P, which reads an Ohaus, puts any
    of them in or out of `standby`.
    """

    _driver = "and"
    hazards = hazards.A_AND_D
    standby = False

    def __init__(
        self, pan: Pan, unit: str = "g", *, acknowledges: bool = False, only_r: bool = False
    ) -> None:
        super().__init__(pan, unit)
        self._acknowledges = acknowledges
        self._rezeroes = ("R",) if only_r else ("Z", "R", "T")

    def _reply(self, command: str) -> str:
        if command == "P":
            self.standby = not self.standby
            return "\x06" * self._acknowledges
        if self.standby:
            return "EC,E02" * self._acknowledges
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
        if command in self._rezeroes:
            done = (command != "T" and self.pan.zero()) or self.pan.tare()
            return ("\x06\n\x06" if done else "\x06\nEC,E11") * self._acknowledges
        return f"SN,{_SERIAL_NUMBER} " if command == "?SN" else "EC,E01" * self._acknowledges


class Ohaus(Balance):
    """An Ohaus balance, which marks a moving value with a question mark."""

    _driver = "ohaus"
    hazards = hazards.OHAUS

    def __init__(
        self, pan: Pan, unit: str = "g", model: Literal["standard", "scout-pro"] = "standard"
    ) -> None:
        super().__init__(pan, unit)
        self._is_scout = model == "scout-pro"

    def lab_table(self, channel: int | None = None) -> LabTable:
        return super().lab_table() | ({"model": "scout-pro"} if self._is_scout else {})

    def _reply(self, command: str) -> str:
        if self._is_scout and command not in ("P", "T"):
            return "ES"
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
    """Kern's one-letter commands s, w and t, or with `model="kcp"` its dialect of MT-SICS.

    The minus has a column of its own, or with `minus_beside` stands beside the digits.
    """

    _driver = "kern"
    _framing = take_byte

    def __init__(
        self,
        pan: Pan,
        unit: str = "g",
        model: Literal["swt", "kcp"] = "swt",
        *,
        minus_beside: bool = False,
    ) -> None:
        super().__init__(pan, unit)
        self._kcp = model == "kcp"
        self._minus_beside = minus_beside
        self.hazards = hazards.MT_SICS if self._kcp else hazards.KERN_SWT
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
        number = shown.minus + (shown.digits if self._minus_beside else f"{shown.digits:>10}")
        return f" {number:>11} {self.unit * shown.stable:<3}"


class Shimadzu(Balance):
    """A Shimadzu AUW, AP or BL. Q, which reads an A&D, puts it in or out of `standby`."""

    _driver = "shimadzu"
    _ending = "\r"
    hazards = hazards.SHIMADZU
    standby = False

    def __init__(self, pan: Pan, unit: str = "g", model: Literal["auw", "bl"] = "auw") -> None:
        super().__init__(pan, unit)
        self._is_bl = model == "bl"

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
        mark = ("S" if shown.stable else "U") * (command == "D07")
        if shown.out_of_range:
            sign = "-" if shown.out_of_range == "under" else " "
            return f"{mark}{sign}    oL    " if self._is_bl else f"{sign}    OL     "
        return f"{mark}{shown.minus:1}{shown.digits:>{8 if self._is_bl else 9}}{self.unit:<2}"


class Radwag(Balance):
    """Radwag's commands, which look like MT-SICS and are not.

    A `verified` model puts its last digit in brackets.
    """

    _driver = "radwag"
    hazards = hazards.RADWAG

    def __init__(self, pan: Pan, unit: str = "g", *, verified: bool = False) -> None:
        super().__init__(pan, unit)
        self._verified = verified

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

    def _frame(self, command: str, shown: Display) -> str:
        mark = " " if shown.stable else "?"
        if shown.out_of_range:
            mark = "^" if shown.out_of_range == "over" else "v"
            shown = shown._replace(minus="", digits=self._number(0))
        number = f"{shown.digits:>9}"
        if self._verified:
            number = f"{number[:-1]}[{number[-1]}]"
        return f"{command:<3}{mark} {shown.minus:1}{number} {self.unit:<3}"


class Shinko(Balance):
    """A Shinko Denshi or Vibra balance, whose number is 7 or 8 characters wide."""

    _driver = "shinko"
    hazards = hazards.SHINKO

    def __init__(self, pan: Pan, unit: str = "g", width: Literal[7, 8] = 8) -> None:
        super().__init__(pan, unit)
        self._width = width

    def _reply(self, command: str) -> str:
        if command == "T ":
            return "A00" if self.pan.zero() or self.pan.tare() else "E01"
        if command not in ("O8", "O9"):
            return "E01"
        shown = self._display()
        if self.broken or shown.out_of_range or len(shown.digits) > self._width:
            return f"+{'9' * self._width}{self.unit.upper():>2} E"
        if command == "O9" and not shown.stable:
            return ""
        number = f"{shown.minus or '+'}{shown.digits:0>{self._width}}"
        return f"{number}{self.unit.upper():>2} {'S' if shown.stable else 'U'}"
