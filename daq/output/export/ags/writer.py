"""Rows of text as an AGS4 file, with the groups that define what they use."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from anyascii import anyascii

from daq.output.export.ags.dictionary import (
    ABBR,
    DICT,
    GENERAL_GROUPS,
    SAMP,
    TRAN,
    TYPE,
    TYPES,
    UNIT,
    UNITS,
)
from daq.view.ags import SPECIMEN_KEYS, Cells, Group, Heading, figures, short_name

_KEYS = {heading.name for heading in SPECIMEN_KEYS}
_WRITTEN_IF_EMPTY = {"DICT_HDNG", *_KEYS}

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
        "²": "2",
        "³": "3",
        "×": "x",
        "’": "'",
        "≤": "<=",
        "≥": ">=",
        "≈": "~",
        **dict.fromkeys("µμ", "u"),
        **dict.fromkeys("−–—", "-"),
    }
)


@dataclass
class AgsFile:
    """Add rows in any order, then call `finish` once."""

    rows: dict[str, list[dict[str, str]]] = field(default_factory=dict)  # by the group's name
    client_codes: dict[tuple[str, str], str] = field(default_factory=dict)  # by heading and code
    warnings: list[str] = field(default_factory=list)
    _groups: dict[str, Group] = field(default_factory=dict)
    _respelled: dict[str, str] = field(default_factory=dict)

    def plain(self, text: str) -> str:
        """On one line and in ASCII, as the format's rules 1 and 6 ask."""
        given = text.translate(_NOTATION)
        written = "".join(c if c.isascii() else anyascii(c) for c in given)
        written = re.sub(r"[\x00-\x1f\x7f]+", " ", written)
        # Many readers split a line at quotes beside commas, doubled or not.
        written = re.sub(r'"+(?=,)|(?<=,)"+', lambda found: "'" * len(found[0]), written)
        if written != given:
            self._respelled[text] = written
        return written if written.strip() else ""

    def add(self, group: Group, cells: Cells) -> None:
        unknown = cells.keys() - {heading.name for heading in group.headings}
        if unknown:
            raise KeyError(f"{group.name} has no {unknown}")
        row = {name: self.plain(text) for name, text in cells.items() if text}
        group, row = self._under_free_name(group, row)
        self._groups[group.name] = group
        self.rows.setdefault(group.name, []).append(row)

    def _under_free_name(self, group: Group, row: dict[str, str]) -> tuple[Group, dict[str, str]]:
        """Two kinds of test may give their user-defined groups one name. The second is renamed."""
        taken: list[str] = []
        renamed = group
        while self._groups.get(renamed.name, renamed) != renamed:
            if not group.meaning:
                raise ValueError(f"The standard group {group.name} is declared in two ways.")
            taken.append(renamed.name)
            name = short_name(group.name, taken)
            headings = (
                replace(h, name=h.name.replace(f"{group.name}_", f"{name}_"))
                for h in group.headings
            )
            renamed = replace(group, name=name, headings=tuple(headings))
        prefix = f"{group.name}_"
        return renamed, {key.replace(prefix, f"{renamed.name}_"): row[key] for key in row}

    def finish(self) -> bytes:
        self._define_headings()
        self._define_abbreviations()
        self._define_types_and_units()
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
        general = [group.name for group in GENERAL_GROUPS if group.name in self.rows]
        for name in (*general, *sorted(self.rows.keys() - general)):
            headings = self._headings(self._groups[name])
            yield ["GROUP", name]
            yield ["HEADING", *(heading.name for heading in headings)]
            yield ["UNIT", *(heading.unit for heading in headings)]
            yield ["TYPE", *(heading.type for heading in headings)]
            for row in self.rows[name]:
                yield ["DATA", *(row.get(heading.name, "") for heading in headings)]
            yield []

    def _cells(self, group: Group, heading: Heading) -> list[str]:
        """Those that are filled. A key has one type throughout, so depths are taken from SAMP."""
        rows = self.rows[SAMP.name if heading.name == "SAMP_TOP" else group.name]
        return [row[heading.name] for row in rows if row.get(heading.name)]

    def _headings(self, group: Group) -> list[Heading]:
        """Those in use, each with the type that its figures really have."""
        used = []
        for heading in group.headings:
            cells = self._cells(group, heading)
            if cells or heading.name in _WRITTEN_IF_EMPTY:
                unit = self.plain(heading.unit)
                used.append(replace(heading, type=_type_of(heading.type, cells), unit=unit))
        return used

    def _define_headings(self) -> None:
        for group in list(self._groups.values()):
            if group.meaning:
                about = {"DICT_GRP": group.name, "DICT_DESC": group.meaning, "DICT_PGRP": SAMP.name}
                self.add(DICT, {"DICT_TYPE": "GROUP", **about})
            for heading in self._headings(group):
                if heading.meaning or group.meaning:
                    row = {
                        "DICT_TYPE": "HEADING",
                        "DICT_GRP": group.name,
                        "DICT_HDNG": heading.name,
                        "DICT_STAT": "KEY" if heading.name in _KEYS else "OTHER",
                        "DICT_DTYP": heading.type,
                        "DICT_DESC": heading.meaning or "As in the standard groups of tests",
                        "DICT_UNIT": heading.unit,
                    }
                    self.add(DICT, row)

    def _define_abbreviations(self) -> None:
        used = {
            (heading.name, cell)
            for group in self._groups.values()
            for heading in group.headings
            if heading.type == "PA"
            for cell in self._cells(group, heading)
        }
        joiner = _joiner(cell for _, cell in used)
        self.rows[TRAN.name][0]["TRAN_RCON"] = joiner
        meanings = {
            (name, code): meaning
            for group in self._groups.values()
            for name, codes in group.codes.items()
            for code, meaning in codes.items()
        }
        for (name, code), meaning in self.client_codes.items():
            key = name, self.plain(code)
            meanings[key] = self.plain(meaning)
        for name, code in sorted({(n, part) for n, cell in used for part in cell.split(joiner)}):
            meaning = meanings.get((name, code)) or f"{code}, as it was given to the laboratory"
            self.add(ABBR, {"ABBR_HDNG": name, "ABBR_CODE": code, "ABBR_DESC": meaning})

    def _define_types_and_units(self) -> None:
        used = [heading for group in self._groups.values() for heading in self._headings(group)]
        for kind in ("X", *sorted({heading.type for heading in used} - {"X"})):
            self.add(TYPE, {"TYPE_TYPE": kind, "TYPE_DESC": _type_meaning(kind)})
        for unit in sorted({heading.unit for heading in used} - {""}):
            self.add(UNIT, {"UNIT_UNIT": unit, "UNIT_DESC": UNITS.get(unit, unit)})


def _joiner(codes: Iterable[str]) -> str:
    """What joins two codes in a field: a plus, unless that would split a code such as "U+"."""
    listed = list(codes)
    fitting = (s for s in "+&~^" if all(part.strip() for c in listed for part in c.split(s)))
    return next(fitting, "+")


def _type_of(declared: str, cells: list[str]) -> str:
    """A column of numbers that differ in precision has the type U."""
    if declared == "DP":
        numbers = [re.fullmatch(r"-?[0-9]+(?:\.([0-9]+))?", cell) for cell in cells]
        counts = {len(number[1] or "") if number else None for number in numbers} or {2}
        return f"{counts.pop()}DP" if len(counts) == 1 and None not in counts else "U"
    if declared.endswith("SF") and any(figures(float(c), int(declared[:-2])) != c for c in cells):
        return "U"
    return declared


def _type_meaning(kind: str) -> str:
    precision = "decimal places" if kind.endswith("DP") else "significant figures"
    return TYPES.get(kind) or f"A number to {kind[:-2]} {precision}"
