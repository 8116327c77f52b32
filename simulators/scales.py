"""The wire formats of scales that send unasked."""

from collections import deque

from simulators import hazards
from simulators.balances import Balance
from simulators.device import KEY_CHECK_S, LabTable
from simulators.pan import Pan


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
        self.stream_s = KEY_CHECK_S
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


class DiniArgeo(Balance):
    """A Dini Argeo indicator that streams its standard string, and obeys T and Z."""

    _driver = "pattern"
    hazards = hazards.DINI_ARGEO

    def __init__(self, pan: Pan, unit: str = "g", interval_s: float = 0.05) -> None:
        super().__init__(pan, unit)
        self.stream_s = interval_s

    def lab_table(self, channel: int | None = None) -> LabTable:
        return super().lab_table() | {"preset": "st-gs", "tare": "T\r\n", "zero": "Z\r\n"}

    def _reply(self, command: str) -> str:
        if command in ("T", "Z"):
            (self.pan.tare if command == "T" else self.pan.zero)()
        if command or self.broken:
            return ""
        shown = self._display()
        state = {"over": "OL", "under": "UL", None: "ST" if shown.stable else "US"}
        kind = "NT" if self.pan.tare_g else "GS"
        return f"{state[shown.out_of_range]},{kind},{shown.minus + shown.digits:>8},{self.unit:>2}"


class Yaohua(Balance):
    """A Yaohua XK3190 in format 1: "=", then the display in kg from right to left, and no end."""

    _driver = "pattern"
    _ending = ""

    def __init__(self, pan: Pan, interval_s: float = 0.05) -> None:
        super().__init__(pan, "kg")
        self.stream_s = interval_s

    def hears(self, request: bytes) -> bool:
        return False

    def lab_table(self, channel: int | None = None) -> LabTable:
        return super().lab_table() | {"preset": "yaohua"}

    def _reply(self, command: str) -> str:
        shown = self._display()
        if self.broken or shown.out_of_range:
            return ""
        return "=" + f"{shown.minus or '0'}{shown.digits:0>7}"[::-1]
