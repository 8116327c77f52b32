"""The columns that a sheet's table may have, from its declaration and from common practice."""

import re
from collections.abc import Sequence
from dataclasses import replace

from daq.methods.bench.declaration import Entry, Sheet
from daq.methods.bench.files.sieves import GRADING_ENTRIES, PAN, SPELLED_SIEVE
from daq.methods.bench.kinds.water import TIN
from daq.tables.headings import units
from daq.tables.headings.columns import Column
from daq.tables.headings.words import usual_words
from daq.tables.splitting.named_rows import SAMPLE_COLUMN

QUANTITIES = {
    "g": units.MASS,
    "ml": units.VOLUME,
    "mm": units.LENGTH,
    "%": units.PERCENT,
    "g/cm³": units.DENSITY,
    "°C": units.Quantity("temperature", {"°c c degc celsius": 1.0}),
}
# Without a container's name, these are net masses, and must not be read as its gross ones.
NET_MASSES = (
    Entry("net_wet_g", "Wet soil", "g", filled="computed", words=("wet sample", "wet specimen")),
    Entry("dry_soil_g", "Dry soil", "g", filled="computed", words=("dry sample", "dry specimen")),
)
# On a page that has both limits, these mark the rows that are not the plastic limit's.
LIQUID_LIMIT_READINGS = (
    Entry("blows", "Number of drops", kind="whole", filled="computed", words=("blows", "drops")),
    Entry("penetration_mm", "Penetration", "mm", filled="computed"),
)
SIEVE_NUMBER = Entry(
    "sieve_no",
    "Sieve No.",
    kind="text",
    filled="computed",
    words=("us sieve", "astm sieve", "mesh"),
)

_BESIDE_MASS = "+ mass m w oven"
# The tables below are by the key of a box, on whichever sheet has it.
# Symbols and rare names that head its column, beside the `words` that it declares.
_SYMBOLS = {
    "blows": ("bumps", "knocks", "strokes", "shocks"),
    "tin_g": ("mc", "wc", "container lid"),
    "tin_wet_g": ("mcws", "mcms", "container lid wet", "pan wet"),
    "tin_dry_g": ("mcds", "mcs", "container lid dry", "pan dry"),
    "water_pct": ("wc", "ω", "m c", "w c", "humidity"),
    "dry_density_g_cm3": ("gd", "γd", "ρd", "yd", "γ d", "γ dry", "dry unit mass", "duw"),
    "wet_density_g_cm3": ("γb", "ρb", "γt", "γ b", "γ t", "γ wet", "γ bulk", "total unit mass"),
    "sieve_mm": ("diameter", "d", "grain size", "mesh size", "sieve opening", "sieve diameter"),
}
# In a title these can only be the whole sample, but a column so headed may hold anything.
_IN_TITLES = {"total_dry_g": ("total mass", "dry sample", "dry soil", "sample mass", "initial dry")}
# Further words that its heading may have, without naming it.
_BESIDE = {
    "retained_g": "on each sieve individual dry",
    "retained_pct": "on each sieve individual mass",
    "cumulative_pct": "mass",
    "passing_pct": "by than total sieve n",
    "empty_mould_g": "base plate",
    "mould_g": "base plate used standard proctor compaction",
    "mould_ml": "used standard proctor compaction internal v",
    "total_dry_g": "dry original initial used for test analysis sieving before washing",
    "mould_soil_g": "base plate",
    "tin_g": "lid moisture",
    "tin_wet_g": "moisture",
    "tin_dry_g": "moisture",
    "sieve_mm": "is",
}
# Words that its heading never has.
_NEVER = {
    "net_wet_g": "+",
    "retained_g": "+ cumulative",
    "retained_pct": "cumulative",
    "passing_pct": "limit limits",
    "sieve_mm": "mass +",
    "dry_density_g_cm3": "wet bulk relative particle",
    "blows": "layer",
}


def read_entries(sheet: Sheet) -> list[Entry]:
    """The boxes of a row that a table can fill."""
    return [entry for entry in sheet.columns if entry.filled != "computed"]


def helping_entries(sheet: Sheet) -> list[Entry]:
    """Columns that are not stored, but from which a box may be worked out."""
    if _has_sieves(sheet):
        return list(GRADING_ENTRIES)
    return list(NET_MASSES) if TIN in sheet.containers else []


def _has_sieves(sheet: Sheet) -> bool:
    return any(entry.key == "sieve_mm" for entry in sheet.columns)


def stated_entries(sheet: Sheet, is_export: bool) -> list[Entry]:
    """The boxes of the head that a table can fill. Our own CSV repeats all on every row."""
    if is_export:
        return [entry for entry in sheet.head if entry.filled != "computed"]
    return [entry for entry in sheet.head if entry.words]


def table_columns(sheet: Sheet, is_export: bool) -> list[Column]:
    """In the order in which they claim a heading that fits several."""
    # "Tin" is the tin's number, and "Tin (g)" its mass.
    entries = sorted(read_entries(sheet), key=lambda entry: entry.kind != "text")
    # "Wet soil" is a net mass, so it is claimed before the masses with the tin.
    at = next((n for n, entry in enumerate(entries) if entry.key == TIN.tare), len(entries))
    entries[at:at] = helping_entries(sheet)
    # A column such as "Empty mould" fills each row's own box, not the head's box for all rows.
    in_rows = set() if is_export else {entry.unless for entry in entries}
    entries += [entry for entry in stated_entries(sheet, is_export) if entry.key not in in_rows]
    # Computed boxes are not read, but their columns must not be taken for other boxes.
    entries += [e for e in sheet.columns if e.kind == "number"]
    entries += [e for e in sheet.head if e.filled == "computed" and is_export]
    if sheet.table_hints.shares_page_with_liquid_limit:
        entries += LIQUID_LIMIT_READINGS
    if _has_sieves(sheet):
        entries.append(SIEVE_NUMBER)
    columns: dict[str, Column] = {}
    for entry in entries:
        column = column_of(entry)
        columns.setdefault(
            entry.key, replace(column, may_be_loose=False) if entry in sheet.head else column
        )
    return [*columns.values(), SAMPLE_COLUMN]


def offered_columns(sheet: Sheet, columns: Sequence[Column]) -> list[Column]:
    """Those that a person may point at, each with a label that tells it from the others."""
    entries = [*read_entries(sheet), *helping_entries(sheet), *stated_entries(sheet, False)]
    by_key = {column.key: column for column in columns}
    labels = {
        e.key: f"{e.label}, %" if e.unit == "%" else e.label for e in entries if e.key in by_key
    }
    return [*(replace(by_key[key], label=label) for key, label in labels.items()), SAMPLE_COLUMN]


def statement_column(entry: Entry) -> Column:
    """For a value of the head, in a title. "Volume of water" must not be read as the mould's."""
    words = (*entry.words, *_IN_TITLES.get(entry.key, ()))
    return replace(column_of(replace(entry, words=words)), may_be_loose=False)


def column_of(entry: Entry) -> Column:
    """The column that fills a box. Its key, its label or one of its `words` may head it."""
    quantity = QUANTITIES.get(entry.unit, units.NUMBER) if entry.is_number else units.TEXT
    if entry.key == "penetration_mm":
        quantity = units.PENETRATION
    label = entry.label.partition(",")[0]
    spellings = (_key_without_unit(entry), label, *entry.words, *_SYMBOLS.get(entry.key, ()))
    phrases = (
        " ".join(word for word in usual_words(units.fold(each)) if word not in ("+", "no"))
        for each in spellings
    )
    tier = "|".join(dict.fromkeys(filter(None, phrases)))
    beside = "soil id" if quantity is units.TEXT else "soil"
    if quantity is units.MASS:  # an empty vessel's heading does not speak of soil
        beside = _BESIDE_MASS
        if re.search(r"soil|sample|pat", tier):
            beside += " soil sample specimen"
        elif not re.search(r"water|liquid|mercury", tier):
            beside += " empty clean"
    elif quantity is units.PERCENT:
        beside += " %"
    column = Column(
        entry.key,
        quantity,
        (tier,),
        f"{beside} {_BESIDE.get(entry.key, '')}",
        entry.unit if entry.unit in QUANTITIES else None,
        zero_word=re.escape(entry.zero_word),
        never=_NEVER.get(entry.key, ""),
        may_be_loose=entry.is_number,
        label=entry.label,
    )
    return replace(column, zero_word=PAN, spelled=SPELLED_SIEVE) if entry.zero_word else column


def _key_without_unit(entry: Entry) -> str:
    if entry.key.endswith("_g_cm3"):
        return entry.key.removesuffix("_g_cm3")
    return entry.key.rpartition("_")[0] if entry.unit in QUANTITIES else entry.key
