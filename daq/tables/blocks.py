"""The sets of columns that hold readings: one, or several side by side as in Appendix B."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from daq.tables.headings import Heading
from daq.tables.oedometer import Caption, captions
from daq.tables.table import Table
from daq.tables.times import tells_the_time


@dataclass(frozen=True)
class Block:
    dial: Heading
    elapsed: Heading | None
    clock: list[Heading]  # of dates, of times of day, or of both
    stress: Heading | None
    label: Heading | None
    captions: list[Caption]


def find_blocks(table: Table) -> list[Block]:
    dials = table.candidates("dial")
    best = min(dials, key=lambda dial: (dial.foreign, dial.rank))
    dials = [dial for dial in dials if dial.rank == best.rank]
    spans = list(_spans(table, dials)) if len(dials) > 1 else []
    timed = all(_within(table, span, "time") or _within(table, span, "date") for span in spans)
    if not spans or not (timed or _captioned(table, dials, spans)):
        dial = table.heading("dial")
        assert dial is not None  # the table was found by it
        return [_block(table, dial, range(max(map(len, table.grid.rows))), None)]
    units = {dial.unit for dial in dials if dial.unit and not dial.foreign}
    if len(units) == 1:  # one heading may stand over them all
        dials = [replace(dial, unit=dial.unit or min(units)) for dial in dials]
    blocks: list[Block] = []
    for dial, span in zip(dials, spans, strict=True):
        blocks.append(_block(table, dial, span, blocks[-1] if blocks else None))
    return blocks


def _spans(table: Table, dials: list[Heading]) -> Iterator[range]:
    """Part the columns where the pattern of headings starts again."""
    kinds = {each.index: each.column.key for each in table.headings if each.column.key != "dial"}
    time_follows = not any(i < dials[0].index and key == "time" for i, key in kinds.items())
    if time_follows and "time" in kinds.values():
        starts = [0, *(dial.index for dial in dials[1:])]
    else:
        starts = [0, *(dial.index + 1 for dial in dials[:-1])]
    return map(range, starts, [*starts[1:], max(map(len, table.grid.rows))])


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
    clocks = [each for each in times if tells_the_time(table, each, bool(dates))]
    elapsed = table.heading("time", [each for each in times if each not in clocks])
    clock = [*dates, *clocks]
    if previous and not elapsed and not clock:
        elapsed = previous.elapsed  # shared with the block before
    if not elapsed and not 1 <= len(clock) <= 2:
        raise table.error(dial, "has no single column of times. Name it with --column time=LETTER.")
    stress = table.heading("stress", _within(table, span, "stress"))
    if stress and stress.foreign and stress.rank > 0 and not table.options.stress_unit:
        table.note(f"Not read as a stress, for its unit: {stress}.")  # the weight on the hanger
        stress = None
    label = table.heading("increment", _within(table, span, "increment"))
    return Block(dial, elapsed, clock, stress, label, captions(table, span, dial))
