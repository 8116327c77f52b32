"""Rows of text as an AGS4 file, with the groups that define what they use."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from anyascii import anyascii

from analysis.rounding import to_figures, to_places
from daq.output.export.ags.dictionary import (
    ABBREVIATIONS,
    GROUPS,
    KEYS,
    OWN_GROUPS,
    SPECIMEN_KEYS,
    TYPES,
    UNITS,
    Heading,
)

Row = Mapping[str, str | None]

# The notation of our own remarks, which loses nothing by being spelled out.
_NOTATION = str.maketrans(
    {
        "σ": "sigma",
        "α": "alpha",
        "ε": "epsilon",
        "Δ": "delta ",
        "√": "root ",
        "°": "Deg",
        "±": "+/-",
    }
    | dict(zip("µμ²³×−–—’≤≥≈", [*"uu23x---'", "<=", ">=", "~"], strict=True))
)


def places(value: float | None, count: int) -> str | None:
    return None if value is None else f"{to_places(value, count):f}"


def figures(value: float | None, count: int = 3) -> str | None:
    return None if value is None else f"{to_figures(value, count):f}"


def exact(value: float | None, least_places: int) -> str | None:
    """An observation keeps its digits."""
    if value is None:
        return None
    return places(value, next((n for n in range(least_places, 6) if round(value, n) == value), 6))


@dataclass
class AgsFile:
    groups: dict[str, list[dict[str, str]]] = field(default_factory=dict)
    meanings: dict[tuple[str, str], str] = field(default_factory=dict)  # a client's abbreviations
    warnings: list[str] = field(default_factory=list)
    _respelled: dict[str, str] = field(default_factory=dict)

    def plain(self, text: str) -> str:
        """On one line and in ASCII, as the format's rules 1 and 6 ask."""
        given = text.translate(_NOTATION)
        written = "".join(c if c.isascii() else anyascii(c) for c in given)
        written = re.sub(r"[\x00-\x1f\x7f]+", " ", written)
        # Many readers part a line at quotes beside commas, doubled or not.
        written = re.sub(r'"+(?=,)|(?<=,)"+', lambda found: "'" * len(found[0]), written)
        if written != given:
            self._respelled[text] = written
        return written if written.strip() else ""

    def add(self, group: str, row: Row) -> None:
        if unknown := row.keys() - {heading.name for heading in GROUPS[group]}:
            raise KeyError(f"{group} has no {unknown}")
        cells = {name: self.plain(text) for name, text in row.items() if text}
        self.groups.setdefault(group, []).append(cells)

    def finish(self) -> bytes:
        self._define_headings()
        self._define_abbreviations()
        self.groups |= {"TYPE": [{"TYPE_TYPE": "X", "TYPE_DESC": TYPES["X"]}]}
        used = [heading for group in self.groups for heading in self._headings(group)]
        for kind in sorted({heading.type for heading in used} - {"X"}):
            self.add("TYPE", {"TYPE_TYPE": kind, "TYPE_DESC": _type_meaning(kind)})
        for unit in sorted({heading.unit for heading in used} - {""}):
            self.add("UNIT", {"UNIT_UNIT": unit, "UNIT_DESC": UNITS[unit]})
        if self._respelled:
            given, written = next(iter(self._respelled.items()))
            self.warnings.append(
                f"AGS4 takes only plain ASCII on one line, so {len(self._respelled)} of the texts "
                f"were respelled, such as {given[:60]!r} as {written[:60]!r}."
            )
        text = io.StringIO()
        csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\r\n").writerows(self._lines())
        return text.getvalue().encode("ascii")

    def _lines(self) -> Iterator[list[str]]:
        for group in filter(self.groups.get, GROUPS):
            headings = self._headings(group)
            yield ["GROUP", group]
            yield ["HEADING", *(heading.name for heading in headings)]
            yield ["UNIT", *(heading.unit for heading in headings)]
            yield ["TYPE", *(heading.type for heading in headings)]
            for row in self.groups[group]:
                yield ["DATA", *(row.get(heading.name, "") for heading in headings)]
            yield []

    def _cells(self, group: str, name: str) -> list[str]:
        rows = self.groups["SAMP" if name == "SAMP_TOP" else group]  # a key has one type throughout
        return [row[name] for row in rows if row.get(name)]

    def _headings(self, group: str) -> list[Heading]:
        """Those in use, each with the type that its figures really have."""
        return [
            replace(heading, type=_type_of(heading.type, cells))
            for heading in GROUPS[group]
            if (cells := self._cells(group, heading.name)) or heading.name in KEYS
        ]

    def _define_headings(self) -> None:
        keys = {heading.name for heading in SPECIMEN_KEYS}
        for group in list(self.groups):
            if group in OWN_GROUPS:
                own = {"DICT_GRP": group, "DICT_DESC": OWN_GROUPS[group], "DICT_PGRP": "SAMP"}
                self.add("DICT", {"DICT_TYPE": "GROUP", **own})
            for heading in self._headings(group):
                if heading.meaning or group in OWN_GROUPS:
                    row = {
                        "DICT_TYPE": "HEADING",
                        "DICT_GRP": group,
                        "DICT_HDNG": heading.name,
                        "DICT_STAT": "KEY" if heading.name in keys else "OTHER",
                        "DICT_DTYP": heading.type,
                        "DICT_DESC": heading.meaning or "As in the standard groups of tests",
                        "DICT_UNIT": heading.unit,
                    }
                    self.add("DICT", row)

    def _define_abbreviations(self) -> None:
        used = {
            (heading.name, cell)
            for group in self.groups
            for heading in GROUPS[group]
            if heading.type == "PA"
            for cell in self._cells(group, heading.name)
        }
        joiner = _joiner(cell for _, cell in used)
        self.groups["TRAN"][0]["TRAN_RCON"] = joiner
        meanings = ABBREVIATIONS | {
            (name, self.plain(code)): self.plain(said)
            for (name, code), said in self.meanings.items()
        }
        for name, code in sorted({(n, part) for n, cell in used for part in cell.split(joiner)}):
            meaning = meanings.get((name, code)) or f"{code}, as it was given to the laboratory"
            self.add("ABBR", {"ABBR_HDNG": name, "ABBR_CODE": code, "ABBR_DESC": meaning})


def _joiner(codes: Iterable[str]) -> str:
    """What joins two codes in a field: a plus, unless that would split a code such as "U+"."""
    listed = list(codes)
    fitting = (s for s in "+&~^" if all(part.strip() for c in listed for part in c.split(s)))
    return next(fitting, "+")


def _type_of(declared: str, cells: list[str]) -> str:
    if declared == "DP":
        numbers = [re.fullmatch(r"-?[0-9]+(?:\.([0-9]+))?", cell) for cell in cells]
        counts = {len(number[1] or "") if number else None for number in numbers} or {2}
        return f"{counts.pop()}DP" if len(counts) == 1 and None not in counts else "U"
    if declared.endswith("SF") and any(figures(float(c), int(declared[0])) != c for c in cells):
        return "U"
    return declared


def _type_meaning(kind: str) -> str:
    precision = "decimal places" if kind.endswith("DP") else "significant figures"
    return TYPES.get(kind) or f"A number to {kind[:-2]} {precision}"
