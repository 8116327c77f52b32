"""The same measurements, laid out at random, come back unchanged."""

import random
from contextlib import suppress
from functools import partial

import pytest

from daq.common.errors import UserError
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.files.from_table import read_samples
from daq.methods.consolidation.files.compressibility import read_final_values
from daq.methods.consolidation.files.readings_table import read_tests
from daq.queries.table_files import table_preview
from daq.tables.options import TableOptions
from daq.tables.samples.sample_list import read_sample_import
from tests.support.table_files import (
    BLOWS,
    DENSITIES,
    MINUTES,
    PASSING_PCT,
    SIEVES_MM,
    WATERS_PCT,
    as_csv,
    as_xlsx,
    beside,
    dials_mm,
    flow_line,
    turned,
)

SEEDS = range(40)
# For each key: headings, each with the factor that its unit puts on the values.
HEADINGS = {
    "blows": {"N": 1, "No. of blows": 1, "blow_count": 1, "Drops to close the groove": 1},
    "water_pct": {"w (%)": 1, "Moisture content": 1, "water_content": 0.01, "MC (g/g)": 0.01},
    "dry_density_g_cm3": {"Dry density (g/cc)": 1, "DryDensity, kg/m3": 1000, "γd": 9.80665},
    "sieve_mm": {"Sieve (mm)": 1, "Aperture in microns": 1000, "grain_size_mm": 1},
    "passing_pct": {"% finer": 1, "Total passing (%)": 1, "frac_passing": 0.01, "Passing": 0.01},
    "elapsed_min": {"t (min)": 1, "Time after loading [s]": 60, "stage_time_min": 1},
    "dial_mm": {"Dial (mm)": 1, "Top cap settlement, µm": 1000, "Dial (×0.01 mm)": 100},
}
TESTS = {
    "liquid-limit": lambda n: {"blows": BLOWS, "water_pct": flow_line(40 + 9 * n)},
    "compaction": lambda n: {
        "water_pct": WATERS_PCT,
        "dry_density_g_cm3": [each + 0.05 * n for each in DENSITIES],
    },
    "sieve": lambda n: {
        "sieve_mm": SIEVES_MM,
        "passing_pct": [100, *(each - 2 * n for each in PASSING_PCT[1:])],
    },
    "consolidation": lambda n: {"elapsed_min": MINUTES, "dial_mm": dials_mm(1 + n)},
}


def tables_of(samples, chance):
    keys = chance.sample(list(samples[0]), 2)
    styles = [chance.choice(list(HEADINGS[key].items())) for key in keys]
    tables = []
    for sample in samples:
        columns = [
            [heading, *(round(value * factor, 7) for value in sample[key])]
            for key, (heading, factor) in zip(keys, styles, strict=True)
        ]
        tables.append(turned(columns))
    return tables


def together(tables, chance):
    """One table's rows folded or not; or several, in one of the ways that people join them."""
    headings, *rows = tables[0]
    if len(tables) == 1:
        half = (len(rows) + 1) // 2
        gap = [[[""]]] if chance.random() < 0.5 else []
        folded = beside([headings, *rows[:half]], *gap, [headings, *rows[half:]])
        return chance.choice([tables[0], folded]), True
    names = [f"K{number + 5}" for number in range(len(tables))]
    way = chance.choice(["column", "sparse column", "below", "beside"])
    if way.endswith("column"):
        found = [[chance.choice(["Sample", "Soil ID", "Borehole no."]), *headings]]
        for name, (_, *rows) in zip(names, tables, strict=True):
            found += [[name if way == "column" or not n else "", *r] for n, r in enumerate(rows)]
        return found, True
    captioned = [[[f"Sample: {name}"], *each] for name, each in zip(names, tables, strict=True)]
    if way == "beside":
        return beside(*captioned), False
    return [row for each in captioned for row in [*each, []]], False


def saved_somehow(rows, may_turn, chance):
    if may_turn and chance.random() < 0.3:
        rows = turned(rows)
    if chance.random() < 0.5:
        rows = [["Regional soil laboratory"], ["Client", "Roads department"], [], *rows]
    if chance.random() < 0.5:
        rows = [*rows, [], ["Checked by", "RK"]]
    delimiter = chance.choice([",", ";", "\t", ",", ";", "\t", None])
    return as_csv(rows, delimiter) if delimiter else as_xlsx(Test=rows)


def read(kind, content):
    # With semicolons, 2,098 has a decimal comma; but one such number alone does not show that.
    options = TableOptions(
        decimal="comma" if b";" in content[:200] and content[:2] != b"PK" else None
    )
    if kind == "consolidation":
        found = [part.content.increments for part in read_tests(content, "a", options)]
        return [{"elapsed_min": each.elapsed_min, "dial_mm": each.dial_mm} for (each,) in found]
    tables = [part.content.rows for part in read_samples(BENCH_SHEETS[kind], content, "a", options)]
    return [{key: [row[key] for row in rows] for key in rows[0]} for rows in tables]


@pytest.mark.parametrize("kind", TESTS)
def test_any_layout_gives_each_sample_its_own_values(kind):
    for seed in SEEDS:
        chance = random.Random(seed)
        samples = [TESTS[kind](number) for number in range(chance.choice([1, 1, 2, 3]))]
        content = saved_somehow(*together(tables_of(samples, chance), chance), chance)
        right = [{key: pytest.approx(values) for key, values in s.items()} for s in samples]
        assert read(kind, content) == right, f"seed {seed}"


def test_any_list_gives_every_sample_and_no_other():
    for seed in SEEDS:
        chance = random.Random(seed)
        names = [
            chance.choice(["BH", "TP-", "Pit "]) + mark for mark in chance.choice(["1234", "ABCD"])
        ]
        known = chance.choice(["Borehole", "Pit label", "Hole name", "Trial pit no."])
        heading = chance.choice([known, "Sondage", None])
        rows = [[name, 40 + n, chance.choice(["", "clay"])] for n, name in enumerate(names)]
        rows = [[heading, "wL", "Sol"], *rows] if heading else rows
        is_named = heading != known or chance.random() < 0.5
        options = TableOptions(columns={"location": "A"} if is_named else {})
        content = saved_somehow(rows, False, chance)
        found = read_sample_import(content, "a", None, options)[0].samples
        assert [each.location for each in found] == names, f"seed {seed}"


ODD_CELLS = [
    *["", "", "", 0, 1, 0.5, 200, -3, "Pan", "No. 4", "1/0", "g", "Total", "Sample", "Sample: A"],
    *["Mix", "Test", "Depth", "BH1", "Tin", "Density", "50 kPa", "e", "Stress (kPa)", "Gauge"],
    *[heading for styles in HEADINGS.values() for heading in styles],
]


def damaged(rows, chance):
    rows = [list(cells) for cells in rows]
    for _ in range(chance.randrange(6)):
        cells = chance.choice(rows)
        at = chance.randrange(len(cells) + 1)
        cells[at : at + chance.randrange(3)] = [chance.choice(ODD_CELLS)]
        if chance.random() < 0.4:
            rows.insert(chance.randrange(len(rows)), list(chance.choice([[], *rows[:2]])))
    return rows


def test_a_damaged_table_is_read_or_refused_with_a_message():
    for seed in SEEDS:
        chance = random.Random(seed)
        kind = chance.choice(list(TESTS))
        samples = [TESTS[kind](number) for number in range(chance.choice([1, 2, 3]))]
        rows, _ = together(tables_of(samples, chance), chance)
        content = saved_somehow(damaged(rows, chance), True, chance)
        keys = ["time", "dial"] if kind == "consolidation" else list(samples[0])
        named = {key: chance.choice(["A", "2", "B,C", "none"]) for key in [*keys, "sample"]}
        options = TableOptions(
            columns={key: place for key, place in named.items() if chance.random() < 0.2},
            layout=chance.choice([None, None, "down", "across"]),
            heading_row=chance.choice([None, None, None, None, 0, 1, 4]),
        )
        readers = [read_tests, read_final_values]
        readers += [lambda *file: read_sample_import(*file[:2], None, file[2])]
        for each in (kind, "plastic-limit", "samples"):
            readers += [partial(table_preview, None, each)]
            readers += [partial(read_samples, BENCH_SHEETS[each])] if each in BENCH_SHEETS else []
        for reader in readers:
            with suppress(UserError):
                assert reader(content, "a", options), f"seed {seed}"


@pytest.mark.parametrize(
    ("caption", "rows_by_name"),
    [
        ("Control", {"Lime treated": 3, "Control": 3}),
        ("Contaminated", {"Lime treated": 3, "Contaminated": 3}),
        ("Lime treated (contd.)", {"": 6}),
        ("Cont'd", {"": 6}),
        ("Continued", {"": 6}),
    ],
)
def test_only_a_caption_that_says_continued_joins_the_table_beside_it(caption, rows_by_name):
    lines = [
        f"Lime treated,,,{caption},",
        "Blows,Water content (%),,Blows,Water content (%)",
        "15,46,,27,42",
        "18,45,,31,41",
        "22,44,,35,40",
    ]
    content = "\n".join(lines).encode()
    parts = read_samples(BENCH_SHEETS["liquid-limit"], content, "a.csv", TableOptions())
    assert {part.name: len(part.content.rows) for part in parts} == rows_by_name
