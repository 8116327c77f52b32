"""Whole made-up text formats, drawn from the habits of real makers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Literal

from simulators import made_up_fields as fields
from simulators.made_up_fields import Field, Kind, Moment, UnitSetting, fixed, pick

Mode = Literal["stream", "poll", "print-key"]

# What goes before a frame, and after it.
_ENVELOPES = {
    ("", "\r\n"): 42,
    ("", "\r"): 13,
    ("", "\n"): 6,
    ("", "\n\r"): 2,
    ("", ";"): 1,
    ("\x02", "\x03"): 10,
    ("\x02", "\r"): 4,
    ("\x02", "\r\n"): 3,
    ("\x02", "\x03\r\n"): 3,
    ("\x02", "\r\n\x03"): 1,
    ("\n", "\r"): 2,
    ("$", "\r\n"): 3,
    ("#", "\r"): 2,
    ("=", "\r\n"): 2,
    ("[", "]"): 2,
}
_START_ONLY = {("=", ""): 9, ("\x02", ""): 2}
_OVERLOAD_WORDS = [("OL", "UL"), ("-OL-", "-UL-"), ("OVER", "UNDER"), ("Err 2", "Err 3")]
_OVERLOAD_WORDS += [("------", "______"), ("H", "L"), ("E", "E")]
_OVERLOAD_FRAMES = ["OL", "ERR 03", "E1", "  --Hi--  ", "OL,+9999999E+19", "911"]


@dataclass(frozen=True)
class Format:
    """`traits` names what was drawn. `shows_unit` is whether a steady frame names its unit."""

    write: Callable[[Moment], bytes]
    traits: tuple[str, ...]
    shows_unit: bool
    shows_point: bool


def draw_format(
    chance: Random, kind: Kind, mode: Mode, settings: Sequence[UnitSetting], top: int, digits: int
) -> Format:
    """`top` is the capacity in counts, and `digits` the most that any amount needs."""
    is_printout = chance.random() < {"print-key": 0.3, "poll": 0.06, "stream": 0.02}[mode]
    maker = _Maker(chance, kind, settings, top, digits, is_printout)
    text = maker.printout() if is_printout else maker.line(mode)
    return Format(
        write=lambda now: text(now).encode("latin-1"),
        traits=tuple(maker.traits),
        shows_unit=maker.unit is not None,
        shows_point=bool(maker.style.point),
    )


def _joined(parts: Sequence[Field], between: str = "") -> Field:
    return lambda now: between.join(part(now) for part in parts)


def _unless_out_of_range(frame: Field, instead: str) -> Field:
    return lambda now: instead if now.out_of_range else frame(now)


def _now_and_then(frame: Field, other: Field) -> Field:
    return lambda now: (other(now) if now.frames_sent % 5 == 0 else "") + frame(now)


def _blank_while_moving(field: Field) -> Field:
    return lambda now: " " * len(field(now)) if now.moving else field(now)


class _Maker:
    """The choices of one maker, which all the fields of a frame share."""

    def __init__(
        self,
        chance: Random,
        kind: Kind,
        settings: Sequence[UnitSetting],
        top: int,
        digits: int,
        is_printout: bool,
    ) -> None:
        self._chance, self._kind, self._top = chance, kind, top
        self.style = style = fields.draw_number_style(chance, digits, can_be_apart=not is_printout)
        self.traits = [
            f"padding {style.padding}",
            f"sign {style.sign_place}",
            {".": "point", ",": "comma", "": "implied decimals"}[style.point],
        ]
        if style.is_reversed:
            self.traits.append("reversed")
        self.unit: Field | None = None
        if self._has("unit", 0.9 if is_printout else 0.2 if style.is_reversed else 0.65):
            self.unit = fields.draw_unit(chance, [setting.sent_unit for setting in settings])
        if self.unit and self._has("no unit while moving", 0.12, on_gauges=0):
            self.unit = _blank_while_moving(self.unit)
        self._before_unit = chance.choice(["", " ", " "])

    def _has(self, trait: str, share: float, on_gauges: float | None = None) -> bool:
        if self._kind == "gauge" and on_gauges is not None:
            share = on_gauges
        if has := self._chance.random() < share:
            self.traits.append(trait)
        return has

    def _amount(self, counts: Callable[[Moment], int]) -> Field:
        return lambda now: self.style.write(counts(now), now.setting.sent_decimals)

    def _with_unit(self, number: Field) -> Field:
        return _joined([number, self.unit], self._before_unit) if self.unit else number

    def _value(self, is_flagged: bool) -> Field:
        """The displayed amount, or what stands for it when out of range."""
        form = pick(self._chance, {"words": 6, "nines": 2, "number": 4 * is_flagged})
        self.traits.append(f"overload as {form}")
        over, under = self._chance.choice(_OVERLOAD_WORDS)
        number = self._amount(lambda now: now.net)

        def write(now: Moment) -> str:
            if not now.out_of_range or form == "number":
                return number(now)
            is_over = now.out_of_range == "over"
            if form == "words":
                return (over if is_over else under).rjust(len(number(now)))
            nines = 10**self.style.digits - 1
            style = replace(self.style, extra_zeros=0)
            decimals = now.setting.sent_decimals + self.style.extra_zeros
            return style.write(nines if is_over else -nines, decimals)

        return write

    def _other_amounts(self, share: float) -> dict[str, Field]:
        """By label: amounts that often equal the displayed one."""
        amounts = {}
        if self._has("gross", share, on_gauges=share / 4):
            amounts["Gross" if self._kind == "balance" else "Abs"] = self._amount(lambda n: n.gross)
        if self._has("tare", 0.7 if amounts else share, on_gauges=0):
            amounts["Tare"] = self._amount(lambda now: now.tare)
        if self._has("peak", 0.01, on_gauges=0.08):
            amounts["Max"] = self._amount(lambda now: now.peak)
        if self._has("pieces", 0.03, on_gauges=0):
            each = self._chance.randint(7, 400)
            amounts["Pcs"] = lambda now: f"{max(now.net, 0) // each:6}"
        if self._has("price", 0.03, on_gauges=0):
            rate = self._chance.uniform(0.1, 0.99)
            amounts["Amount"] = self._amount(lambda now: round(max(now.net, 0) * rate))
        if self._has("second sensor", 0, on_gauges=0.06):
            amounts["B"] = self._amount(fields.draw_other_sensor(self._chance, self._top))
        return amounts

    def _decoys(self, share: float) -> dict[str, Field]:
        """By label: numbers that have nothing to do with the load."""
        draws = {
            "ID": ("identity", 1.6, fields.draw_identity),
            "Date": ("date", 0.6, fields.draw_date),
            "Time": ("time", 0.9, fields.draw_time),
            "Sr": ("counter", 1.4, fields.draw_counter),
            "Temp": ("temperature", 0.25, fields.draw_temperature),
        }
        return {
            label: draw(self._chance)
            for label, (trait, weight, draw) in draws.items()
            if self._has(trait, weight * share)
        }

    def _marks(self) -> list[Field]:
        chance, style = self._chance, self.style
        marks = []
        sign_in_status = False
        if self._has("status byte", 0.25 if style.sign_place == "apart" else 0.03):
            sign_in_status = style.sign_place == "apart"
            marks.append(fields.draw_status_byte(chance, sign_in_status))
        elif self._has("stability mark", 0.55, on_gauges=0.05):
            marks.append(fields.draw_stability_mark(chance))
        if self._has("mode mark", 0.25, on_gauges=0.1):
            marks.append(fields.draw_mode_mark(chance, self._kind))
        if self._has("limit mark", 0.03, on_gauges=0.08):
            marks.append(fields.draw_limit_mark(chance, self._top))
        if style.sign_place == "apart" and not sign_in_status:
            marks.append(lambda now: style.sign(now.net))
        return marks

    def line(self, mode: Mode) -> Field:
        chance = self._chance
        start, end = pick(chance, {**_ENVELOPES, **(_START_ONLY if mode == "stream" else {})})
        self.traits.append(f"framed by {start!r} and {end!r}")
        # Only fields of a fixed width can do without something between them.
        packed = 3 * (self.style.padding != "none")
        separators: dict[str, float] = {
            " ": 4,
            ",": 4 * (self.style.point != ","),
            ";": end != ";",
            "": packed,
        }
        between = pick(chance, separators | {"\t": 0.4, "|": 0.3})
        marks = self._marks()
        flags = {"status byte", "stability mark"} & set(self.traits)
        value = self._value(is_flagged=bool(flags))
        amounts = self._other_amounts(0.1)
        if amounts and chance.random() < 0.6:
            value = _joined([fixed("N" if self._kind == "balance" else "D"), value])
            amounts = {name: _joined([fixed(name[0]), part]) for name, part in amounts.items()}
        if self.unit and self._has("unit first", 0.06):
            value = _joined([self.unit, value], between)
        else:
            value = self._with_unit(value)
        parts = [value, *amounts.values()]
        chance.shuffle(parts)
        for part in [*reversed(marks), *self._decoys(0.11).values()]:
            parts.insert(0 if chance.random() < 0.7 else len(parts), part)
        if self._has("header", 0.2):
            parts.insert(0, fixed(chance.choice(["W", "WT:", "DT", "A", "01A", "ww", "M1", "D="])))
        frame = self._framed(_joined(parts, between), start, between, end)
        if self._has("overload as another frame", 0.12):
            frame = _unless_out_of_range(frame, start + chance.choice(_OVERLOAD_FRAMES) + end)
        if mode == "stream" and self._has("status frames between", 0.05):
            text = _joined([fixed("BAT "), fields.draw_counter(chance)])
            frame = _now_and_then(frame, _joined([fixed(start), text, fixed(end)]))
        return frame

    def _framed(self, body: Field, start: str, between: str, end: str) -> Field:
        if not self._has("checksum", 0.4 if start == "\x02" and end else 0.1):
            return _joined([fixed(start), body, fixed(end)])
        name = self._chance.choice(list(fields.CHECKSUMS))
        self.traits.append(name)
        checksum = fields.CHECKSUMS[name]
        is_last = end == "\x03" and "byte" in name and self._has("checksum after the end", 0.5)

        def write(now: Moment) -> str:
            text = body(now) + (end if is_last else between)
            return start + text + checksum(text.encode("latin-1")) + ("" if is_last else end)

        return write

    def printout(self) -> Field:
        """A ticket of several lines, as for a printer."""
        chance = self._chance
        self.traits.append("printout")
        end = pick(chance, {"\r\n": 8, "\n": 1, "\r": 1})
        colon, width = chance.choice([":", ": ", " ", " = "]), chance.choice([0, 6, 8])
        is_in_capitals = chance.choice([False, True])
        names = ["Net", "Net Wt", "N", "Weight"] if self._kind == "balance" else ["Value", "Pos"]
        amounts = self._other_amounts(0.55) | {chance.choice(names): self._value(is_flagged=False)}
        rows = list(amounts.items())
        if chance.random() < 0.3:
            rows.reverse()
        rows = [(label, row if label == "Pcs" else self._with_unit(row)) for label, row in rows]
        rows = [*self._decoys(0.4).items(), *rows]
        only_if_tared = {"Gross", "Tare"} if self._has("lines only with a tare", 0.2) else set()
        head = chance.choice([[], [], ["WEIGHT SLIP"], ["MODEL 220-4", "-" * 16]])
        foot = chance.choice([[], [""], ["", ""], ["-" * 16], ["Sign: ........", ""]])

        def write(now: Moment) -> str:
            lines = [
                (label.upper() if is_in_capitals else label).ljust(width) + colon + row(now)
                for label, row in rows
                if now.tare or label not in only_if_tared
            ]
            return "".join(line + end for line in [*head, *lines, *foot])

        return write
