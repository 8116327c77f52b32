"""The columns of a consolidation test's tables, and what the words above them say."""

import re
from dataclasses import dataclass

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.advice import flag
from daq.tables.cells.grid import is_figures, text_of
from daq.tables.headings.columns import Column, Heading, recognise
from daq.tables.headings.units import DATE, DIAL, DIVISIONS, LENGTH, STRESS, TEXT, TIME, fold
from daq.tables.headings.words import words_of
from daq.tables.splitting.named_rows import SAMPLE_COLUMN
from daq.tables.values.numerals import amount
from daq.tables.values.table import Table

_NUMBER = r"[0-9]{1,6}(?:[.,][0-9]{1,6})?"
STRESS_UNIT = r"(?:[km] ?pa|kn ?/ ?m ?\^?2|kgf? ?[/_] ?(?:cm ?\^?2|sq\.? ?cm)|t/m2|[tpk]sf|psi)"
_STRESS = re.compile(
    rf"(?:(?:from[ _]*)?{_NUMBER}[ _]*(?:{STRESS_UNIT} *)?(?:to|-+>?|→)[ _]*)?"
    rf"(?<![0-9.,])({_NUMBER})[ _]*[(\[]?({STRESS_UNIT})(?![a-z])"
)
_STAGE = re.compile(
    r"(?<![a-z])(?:increment|stage|step|inc)[ _.]*(?:no\.? *)?([0-9]{1,4})(?![0-9.,])"
)
_CAPTION = re.compile(rf"[(\[]{_STRESS.pattern}[)\]]|{_STRESS.pattern}[)\]]?|{_STAGE.pattern}")
_STRESS_WORDS = "applied vertical effective normal consolidation axial total final intensity v"
_CAPTION_WORDS = frozenset(
    f"{_STRESS_WORDS} pressure stress load loading unloading reloading increment decrement stage "
    "step unload reload rebound seating of at for under p σ".split()
)
_LEAST_COUNT = re.compile(
    rf"(?:least[ _]count|\bl\.? ?c\b|\b(?:1|one) div\w*)([^0-9]{{0,40}})({_NUMBER}) ?([a-z]*)"
)

STRESS_COLUMN = Column(
    "stress",
    STRESS,
    ("stress|pressure|sigma|sig|σ|σv|p", "load|loading"),
    _STRESS_WORDS,
    never="pore back cell excess u suction atmospheric increment preconsolidation situ overburden "
    "average mean swelling",
    label="Stress",
)
DIAL_COLUMN = Column(
    "dial",
    DIAL,
    (
        "dial|gauge|lvdt|dgr",
        "settlement|displacement|deformation|compression|deflection",
        "reading",
    ),
    "vertical axial indicator cumulative total measured observed a b c d r δ load loading "
    "unload unloading reload reloading rebound seating pressure stress under",
    caption=_CAPTION,
    never="machine apparatus length count constant",
    label="Dial reading",
)
READING_COLUMNS = (
    Column(
        "time",
        TIME,
        ("elapsed|elapse|duration|time since|time after|time from", "time|t"),
        "load loading start stage increment step total cumulative reading",
        label="Elapsed time",
    ),
    Column(
        "date",
        DATE,
        ("date|datetime|timestamp|time stamp|clock|time day",),
        "reading",
        label="Date or time of day",
    ),
    Column(
        "dial",
        DIAL,
        ("height|thickness|δh|δ h|dh|s",),
        "change specimen sample current total cumulative delta",
        may_be_loose=False,
        is_last_resort=True,
    ),
    DIAL_COLUMN,
    STRESS_COLUMN,
    Column(
        "increment",
        TEXT,
        ("increment|stage|step|inc",),
        "load loading id index",
        may_be_loose=False,
        label="Increment",
    ),
    SAMPLE_COLUMN,
)


@dataclass(frozen=True)
class Caption:
    """What words such as "Increment 3: from 0.2 to 0.4 kgf/cm²" say of the readings below."""

    row: int
    stress_kpa: float | None
    label: str | None
    seating: bool


def captions(table: Table, columns: range, dial: Heading) -> list[Caption]:
    """Those above and between the readings in some columns, from the top."""
    above = range(max(table.heading_row - 30, 0), table.heading_row + 1)
    found = []
    for row in (*(row for row in above if row in table.area.rows), *table.other_rows):
        cells = table.grid.rows[row][columns.start : columns.stop]
        text = fold(" ".join(map(text_of, cells))[:300])
        if row == table.heading_row:
            text = fold(dial.text)
        else:
            text = _with_row_label(table, row, dial) or text
            # "Pressure (kPa): 50" has its unit first.
            text = re.sub(rf"[(\[]({STRESS_UNIT})[)\]]\W*({_NUMBER})", r" \2 \1", text)
            if not _CAPTION_WORDS.issuperset(words_of(_CAPTION.sub(" ", text))):
                continue
            if "seating" in text and row < table.heading_row - 2:
                continue  # a fact about the test, not about these readings
        stresses = list(_STRESS.finditer(text))
        stage = _STAGE.search(_STRESS.sub(" ", text))
        if len(stresses) == 1 or (stage and not stresses):
            stress_kpa = _stress_kpa(table, row, stresses[0]) if stresses else None
            label = stage[1] if stage else None
            found.append(Caption(row, stress_kpa, label, "seating" in text))
    return found


def _with_row_label(table: Table, row: int, dial: Heading) -> str:
    """A row that starts "Pressure (kPa)" may have each increment's stress above its dial."""
    label, *cells = table.grid.rows[row] or [""]
    own = table.grid.cell(row, dial.index)
    if not dial.index or not is_figures(own) or not all(is_figures(c) for c in cells if c != ""):
        return ""
    heading = recognise(text_of(label), 0, [STRESS_COLUMN])
    if heading is None or heading.is_loose or heading.has_unknown_unit:
        return ""
    unit = heading.unit or table.options.stress_unit
    return f"{text_of(own)} {unit}" if unit else ""


def _stress_kpa(table: Table, row: int, stated: re.Match[str]) -> float:
    mark = table.options.decimal or (None if "," in stated[1] else "point")
    try:
        return amount(stated[1], mark)[0] * (STRESS.factor(stated[2]) or 1)
    except ValueError:
        cells = table.grid.rows[row]
        column = next((at for at, cell in enumerate(cells) if stated[1] in text_of(cell)), 0)
        raise UserError(
            Message(
                "caption_stress_unclear",
                "{cell} has an unclear stress.",
                terminal="Give {option}.",
                page="Choose the “Decimal mark”.",
                cell=table.grid.describe(row, column),
                option=flag("decimal"),
            )
        ) from None


def dials_mm(table: Table, heading: Heading) -> list[float | None]:
    """A column of dial readings. Divisions need a least count, from an option or the title."""
    amounts = table.amounts(heading)
    if heading.unit and (unit_mm := DIAL.factor(heading.unit)) and re.search("[0-9]", heading.unit):
        table.note(
            Message(
                "dial_scale_taken",
                "One unit of {column} was taken as {unit_mm:g} mm.",
                column=str(heading),
                unit_mm=unit_mm,
            )
        )
    whole = all(each is None or (2 * each[0]).is_integer() for each in amounts)

    def factor() -> float:
        unit, given_mm = table.unit(heading), table.options.least_count_mm
        if unit and unit != DIVISIONS:
            if given_mm and given_mm != unit:
                table.note(
                    Message(
                        "least_count_not_used",
                        "The least count was not used: {column} is not in divisions.",
                        column=str(heading),
                    )
                )
            return unit
        if given_mm and (unit or whole):
            return given_mm
        stated_mm = _least_count_mm(table)
        if stated_mm and (unit or whole):
            table.note(
                Message(
                    "least_count_from_title",
                    "The dial was read in divisions of {least_count_mm:g} mm, as the title says.",
                    least_count_mm=stated_mm,
                )
            )
            return stated_mm
        if unit:
            raise UserError(
                Message(
                    "least_count_needed",
                    "{column} is in divisions.",
                    terminal="Give their size with {option}.",
                    page="Give their size under “Least count, mm”.",
                    column=table.describe(heading),
                    option=flag("least_count_mm"),
                )
            )
        return table.factor(heading)

    return table.scaled(heading, amounts, factor)


def _least_count_mm(table: Table) -> float | None:
    stated = set()
    for cells in table.grid.rows[: table.heading_row + 1]:
        if found := _LEAST_COUNT.search(fold(" ".join(map(text_of, cells))[:1000])):
            units = [found[3], *(word for word in words_of(found[1]) if word != "in")]
            if factor := next(filter(None, map(LENGTH.factor, units)), None):
                stated.add(float(found[2].replace(",", ".")) * factor)
    return stated.pop() if len(stated) == 1 and 0 < min(stated) <= 1 else None
