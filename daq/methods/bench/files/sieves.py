"""A sieve analysis as people write it: the sieves' names, and the ways to say what each holds."""

import re
from itertools import accumulate, pairwise

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.declaration import Entry, Row
from daq.tables.advice import suggested
from daq.tables.headings.columns import Heading
from daq.tables.options import Decimal
from daq.tables.values.numerals import amount
from daq.tables.values.table import Table

PAN = (
    r"(bottom |base )?(pan|receiver|residue)\b.{0,30}|bottom|base|(<|passing|minus) ?[0-9#.].{0,15}"
)
_NUMBERED = r"(?:no\.?|n[°º]|#) ?([0-9]{1,3})"
_INCHES = r"(?:([0-9])[ -])?([0-9])/([0-9]{1,2}) ?(?:\"|''|in\.?|inch)?"
SPELLED_SIEVE = re.compile(f"{_NUMBERED}|{_INCHES}", re.IGNORECASE)

GRADING_ENTRIES = (
    Entry(
        "cumulative_g",
        "Cumulative mass retained",
        "g",
        filled="computed",
        words=("cumulative retained", "cumulative soil"),
    ),
    Entry("empty_sieve_g", "Empty sieve", "g", filled="computed", words=("sieve mass",)),
    Entry(
        "sieve_soil_g",
        "Sieve + soil",
        "g",
        filled="computed",
        words=("sieve sample", "sieve retained"),
    ),
    Entry("retained_pct", "Retained", "%", filled="computed", most=100),
    Entry("cumulative_pct", "Cumulative retained", "%", filled="computed", most=100),
)

# The openings of ASTM E11, in mm.
_US_NUMBERS = {
    **{4: 4.75, 5: 4.0, 6: 3.35, 7: 2.8, 8: 2.36, 10: 2.0, 12: 1.7, 14: 1.4, 16: 1.18, 18: 1.0},
    **{20: 0.85, 25: 0.71, 30: 0.6, 35: 0.5, 40: 0.425, 45: 0.355, 50: 0.3, 60: 0.25, 70: 0.212},
    **{80: 0.18, 100: 0.15, 120: 0.125, 140: 0.106, 170: 0.09, 200: 0.075, 230: 0.063},
    **{270: 0.053, 325: 0.045, 400: 0.038},
}
_US_INCHES = {0.25: 6.3, 0.375: 9.5, 0.5: 12.5, 0.75: 19.0, 1: 25.0, 1.5: 37.5, 2: 50.0, 3: 75.0}
_LARGEST_MM = 300
_FINEST_UM = 38
_ROUNDING_PCT = 1  # rounded percentages may add up to this much more than 100


def sizes_mm(table: Table, heading: Heading) -> list[float | None]:
    """Each row's sieve, from its size in any unit or from its US number. 0 is the pan."""
    amounts = table.amounts(heading, _size)
    for at, row in enumerate(table.rows):  # the pan may be named among the sieves' numbers
        if amounts[at] is None and any(
            heading.column.is_zero(str(c)) for c in table.grid.rows[row]
        ):
            amounts[at] = 0.0, ""
    plain = [each[0] for each in amounts if each and each[0] and not each[1]]
    is_stated = table.unit(heading) is not None
    if not is_stated and _are_us_numbers(plain, heading):
        table.warn(
            Message(
                "read_as_us_sieves",
                "The sieves in {column} were read as US sieve numbers.",
                terminal="If they are sizes, give {option}.",
                page="If they are sizes, give the column the unit mm.",
                column=str(heading),
                option=suggested(column_units={heading.column.key: "mm"}),
            )
        )
        return [each and _us_size_mm(table, heading, *each) for each in amounts]
    if not is_stated and plain and min(plain) >= _FINEST_UM and max(plain) > _LARGEST_MM:
        table.note(
            Message(
                "sieves_read_as_microns",
                "No unit is given for {column}. By their size, they were read as µm.",
                column=str(heading),
            )
        )
        return table.scaled(heading, amounts, lambda: 0.001)
    return _with_microns(
        table, heading, table.scaled(heading, amounts, lambda: _factor(table, heading))
    )


def _factor(table: Table, heading: Heading) -> float:
    if _says_number(heading) and table.unit(heading) is None:
        raise UserError(
            Message(
                "sieve_numbers_unknown",
                "{column} has no known sieve numbers.",
                terminal="If they are sizes, give {option}.",
                page="If they are sizes, give the column the unit mm.",
                column=table.describe(heading),
                option=suggested(column_units={heading.column.key: "mm"}),
            )
        )
    return table.factor(heading)


def _size(text: str, mark: Decimal | None) -> tuple[float, str]:
    """A cell such as "No. 200", "3/8 in" or "4.75", as a number and its unit."""
    if numbered := re.fullmatch(_NUMBERED, text, re.IGNORECASE):
        if int(numbered[1]) not in _US_NUMBERS:
            raise ValueError(text)
        return _US_NUMBERS[int(numbered[1])], "mm"
    if parts := re.fullmatch(_INCHES, text, re.IGNORECASE):
        if not int(parts[3]):
            raise ValueError(text)
        size, unit = int(parts[1] or 0) + int(parts[2]) / int(parts[3]), "in"
    else:
        size, unit = amount(text, mark)
    if unit.strip(".") in ('"', "in", "inch") and size in _US_INCHES:
        return _US_INCHES[size], "mm"
    return size, unit


def _says_number(heading: Heading) -> bool:
    return bool(re.search(r"\b(no|nr|number|mesh)\b|#", heading.text.replace("_", " "), re.I))


def _are_us_numbers(plain: list[float], heading: Heading) -> bool:
    """Nobody sieves soil through 100 or 200 mm and nothing finer than 4 mm."""
    is_known = bool(plain) and all(each in _US_NUMBERS for each in plain)
    is_rising = all(a < b for a, b in pairwise(plain))
    return is_known and (_says_number(heading) or max(plain) >= (100 if is_rising else 200))


def _us_size_mm(table: Table, heading: Heading, number: float, unit: str) -> float:
    if not unit:
        return _US_NUMBERS[int(number)] if number else 0.0
    if not (factor := heading.column.quantity.factor(unit)):
        raise UserError(
            Message(
                "sieve_unit_unknown",
                "{column} has a sieve in {unit!r}, which is not a unit of length.",
                column=table.describe(heading),
                unit=unit,
            )
        )
    return number * factor


def _with_microns(table: Table, heading: Heading, sizes: list[float | None]) -> list[float | None]:
    """IS sieves under 1 mm are named in microns, so a column runs 4.75, 2, 1, 600, 425, 75."""
    listed = [size for size in sizes if size]
    rises = [at for at, (a, b) in enumerate(pairwise(listed), 1) if b > a]
    if len(rises) != 1 or len(listed) < 3 or listed[rises[0] - 1] > 5:
        return sizes
    microns = listed[rises[0] :]
    if min(microns) < _FINEST_UM or microns[0] / 1000 >= listed[rises[0] - 1]:
        return sizes
    table.note(
        Message(
            "fine_sieves_read_as_microns",
            "The sieves from {first_um:g} on, in {column}, were read as µm.",
            first_um=microns[0],
            column=str(heading),
        )
    )
    first = max(at for at, size in enumerate(sizes) if size == microns[0])
    return [size / 1000 if size and at >= first else size for at, size in enumerate(sizes)]


def work_out_grading(rows: list[Row], table: Table) -> list[str]:
    """Where a table has no mass retained and no percentage passing. Gives the keys used."""
    present = {key for row in rows for key in row}
    if not present.isdisjoint(("retained_g", "passing_pct")):
        return []
    for keys, words in (
        (["empty_sieve_g", "sieve_soil_g"], "the masses of the sieves, empty and with soil"),
        (["cumulative_g"], "the cumulative masses"),
        (["cumulative_pct"], "the cumulative percentages"),
        (["retained_pct"], "the percentages retained"),
    ):
        if present.issuperset(keys):
            nest = [row for row in rows if "sieve_mm" in row and row.keys() >= set(keys)]
            nest.sort(key=lambda row: -float(row["sieve_mm"]))
            key, values = _worked_out(keys[-1], nest)
            for row, value in zip(nest, values, strict=True):
                if value < -_ROUNDING_PCT or (value < 0 and key == "retained_g"):
                    raise UserError(
                        Message(
                            "sieve_holds_negative",
                            "{file}: at the {sieve_mm} mm sieve, {source} give a negative "
                            "amount. Check them, and their headings.",
                            file=table.name,
                            sieve_mm=row["sieve_mm"],
                            source=words,
                        )
                    )
                row[key] = max(round(value, 9), 0.0)
            table.note(
                Message(
                    "grading_worked_out", "The grading was worked out from {source}.", source=words
                )
            )
            return keys
    return []


def _worked_out(key: str, nest: list[Row]) -> tuple[str, list[float]]:
    """The key of the box that follows from this column, and each sieve's value for it."""
    values = [float(row[key]) for row in nest]
    if key == "sieve_soil_g":
        empties = [float(row["empty_sieve_g"]) for row in nest]
        return "retained_g", [full - empty for full, empty in zip(values, empties, strict=True)]
    if key == "cumulative_g":
        return "retained_g", [after - before for before, after in pairwise([0.0, *values])]
    cumulative = values if key == "cumulative_pct" else list(accumulate(values))
    return "passing_pct", [100 - each for each in cumulative]
