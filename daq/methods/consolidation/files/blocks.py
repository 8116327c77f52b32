"""The sets of columns that hold readings: one, or several side by side as in Appendix B."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.files.columns import Caption, captions
from daq.tables.advice import suggested
from daq.tables.headings.columns import Heading
from daq.tables.splitting.labels import differ, names_from, own_lines, sample_labels
from daq.tables.splitting.parts import Part
from daq.tables.splitting.side_by_side import heading_names
from daq.tables.values.table import Area, Table
from daq.tables.values.times import is_time_of_day

_GAUGE = re.compile(r"\b(?:gauge|lvdt|channel|frame|cell)[ _]?(?:[0-9]{1,2}|[A-H])\b", re.I)


@dataclass(frozen=True)
class Block:
    """A column of dial readings, with the columns and the captions that belong to it."""

    dial: Heading
    elapsed: Heading | None
    clock: list[Heading]  # of dates, of times of day, or of both
    stress: Heading | None
    label: Heading | None
    captions: list[Caption]


def find_blocks(table: Table) -> list[Part[list[Block]]]:
    """The blocks of each test: of each gauge, or of each sample that is named above some."""
    dials = table.candidates("dial")
    best = min(dial.sort_key for dial in dials)
    dials = [dial for dial in dials if dial.sort_key == best]
    spans = list(_spans(table, dials)) if len(dials) > 1 else []
    timed = all(_within(table, span, "time") or _within(table, span, "date") for span in spans)
    if not spans or not (timed or _captioned(table, dials, spans)):
        return _gauges(table)
    units = {dial.unit for dial in dials if dial.unit and not dial.has_unknown_unit}
    if len(units) == 1:  # one heading may stand over them all
        dials = [replace(dial, unit=dial.unit or min(units)) for dial in dials]
    blocks: list[Block] = []
    for dial, span in zip(dials, spans, strict=True):
        blocks.append(_block(table, dial, span, blocks[-1] if blocks else None))
    return _by_sample(table, blocks, spans)


def _gauges(table: Table) -> list[Part[list[Block]]]:
    """Columns of readings that share their times, and their loads unless each has its own."""
    gauges, everything = table.likeliest(table.candidates("dial")), range(table.grid.width)
    if len(gauges) == 1:
        table.heading("dial")  # for its notes
        return [Part("", [_block(table, gauges[0], everything, None)])]
    names = heading_names(table, gauges)
    stresses = table.likeliest(table.candidates("stress"))
    parts = []
    for at, (name, gauge) in enumerate(zip(names, gauges, strict=True)):
        others = stresses[:at] + stresses[at + 1 :] if len(stresses) == len(gauges) else []
        own = table.part(headings=[each for each in table.headings if each not in others])
        parts.append(Part(name, [_block(own, gauge, everything, None)]))
    return parts


def _by_sample(table: Table, blocks: list[Block], spans: list[range]) -> list[Part[list[Block]]]:
    """A sample's name holds for the blocks to its right, up to the next name."""
    labels: list[dict[str, str]] = []
    groups: list[list[Block]] = []
    for block, span in zip(blocks, spans, strict=True):
        piece = table.part()
        piece.area = Area(table.area.rows, span)
        found = sample_labels([*own_lines(piece), [block.dial.text]])
        gauge = _GAUGE.search(block.dial.text)
        if gauge and not block.captions:
            found["gauge"] = gauge[0]
        if not groups or differ(labels[-1], found):
            labels.append(found)
            groups.append([])
        groups[-1].append(block)
    return list(map(Part, names_from(labels), groups))


def _spans(table: Table, dials: list[Heading]) -> Iterator[range]:
    """Split the columns where the pattern of headings starts again."""
    kinds = {each.index: each.column.key for each in table.headings if each.column.key != "dial"}
    time_follows = not any(i < dials[0].index and key == "time" for i, key in kinds.items())
    if time_follows and "time" in kinds.values():
        starts = [0, *(dial.index for dial in dials[1:])]
    else:
        starts = [0, *(dial.index + 1 for dial in dials[:-1])]
    return map(range, starts, [*starts[1:], table.grid.width])


def _captioned(table: Table, dials: list[Heading], spans: list[range]) -> bool:
    """Whether each filled dial column is said to be an increment, and not a second gauge."""
    return all(
        captions(table, span, dial) or all(cell == "" for cell in table.cells(dial))
        for dial, span in zip(dials, spans, strict=True)
    )


def _within(table: Table, span: range, key: str) -> list[Heading]:
    return [heading for heading in table.candidates(key) if heading.index in span]


def _block(table: Table, dial: Heading, span: range, previous: Block | None) -> Block:
    dates, times = _within(table, span, "date"), _within(table, span, "time")
    if not dates and not times and len(table.candidates("time")) == 1:
        times = table.candidates("time")  # shared by all
    clocks = [each for each in times if is_time_of_day(table, each, bool(dates))]
    elapsed = table.heading("time", [each for each in times if each not in clocks])
    clock = [*dates, *clocks]
    if previous and not elapsed and not clock:
        elapsed = previous.elapsed  # shared with the block before
    if not elapsed and not 1 <= len(clock) <= 2:
        first = [*times, *dates, *table.candidates("time"), *table.candidates("date")][0]
        raise UserError(
            Message(
                "dial_lacks_times",
                "{column} has no single column of times.",
                terminal="Name it, as in {option}.",
                page="Say below which one holds the elapsed time, and mark the others as “Not "
                "read”.",
                column=table.describe(dial),
                option=suggested(columns={"time": first.place, "date": "none"}),
            )
        )
    stresses = [each for each in _within(table, span, "stress") if each.unit or not each.is_loose]
    stress = table.heading("stress", stresses)
    if stress and stress.has_unknown_unit and stress.rank > 0 and not table.options.stress_unit:
        # It may be the weight on the hanger.
        table.note(
            Message(
                "load_is_no_stress",
                "Not read as a stress, for its unit: {column}.",
                column=str(stress),
            )
        )
        stress = None
    label = table.heading("increment", _within(table, span, "increment"))
    return Block(dial, elapsed, clock, stress, label, captions(table, span, dial))
