"""Measurements with known results, and ways to save them and to run commands on them."""

import io
import json
import math
from contextlib import redirect_stdout
from functools import cache
from itertools import zip_longest

import pytest
from openpyxl import Workbook
from typer.main import get_command

from daq.commands.app import app

BLOWS = [16, 20, 25, 32]
SIEVES_MM = [10, 4.75, 2, 0.425, 0.075]
RETAINED_G = [0, 50, 100, 200, 110]  # with 40 g in the pan: gravel 10 %, sand 82 %, fines 8 %
PASSING_PCT = [100, 90, 70, 30, 8]
# A symmetrical curve, whose peak is 1.80 g/cm³ at 14 %.
WATERS_PCT, DENSITIES = [10, 12, 14, 16, 18], [1.6, 1.75, 1.8, 1.75, 1.6]
MINUTES = [0, 0.25, 1, 2.25, 4, 6.25, 9, 16, 25, 36, 64, 120, 240, 1440]


def flow_line(liquid_limit_pct, blows=BLOWS):
    return [round(liquid_limit_pct - 10 * math.log10(count / 25), 2) for count in blows]


def dials_mm(cv_m2_per_year=1.5, start_mm=2.0, minutes=MINUTES):
    """Terzaghi's series, for 1 mm of settlement in a specimen that is 20 mm high at first."""

    def degree(elapsed_min):
        factor = cv_m2_per_year * 1e6 / 525960 * elapsed_min / 9.75**2
        roots = (math.pi * (m + 0.5) for m in range(200))
        return 1 - sum(2 / root**2 * math.exp(-(root**2) * factor) for root in roots)

    return [round(start_mm + (degree(each) if each else 0), 3) for each in minutes]


def down(headings, *columns):
    return [headings.split("|"), *map(list, zip_longest(*columns, fillvalue=""))]


def turned(rows):
    return [list(cells) for cells in zip_longest(*rows, fillvalue="")]


def beside(*tables):
    widths = [max(map(len, rows)) for rows in tables]
    return [
        [
            cell
            for cells, width in zip(parts, widths, strict=True)
            for cell in [*cells, *[""] * (width - len(cells))]
        ]
        for parts in zip_longest(*tables, fillvalue=[])
    ]


def as_csv(rows, delimiter=","):
    def text(cell):
        if not isinstance(cell, str):
            return f"{cell:.10g}".replace(".", "," if delimiter == ";" else ".")
        return '"' + cell.replace('"', '""') + '"' if delimiter in cell or '"' in cell else cell

    return "\n".join(delimiter.join(map(text, cells)) for cells in rows).encode()


def as_xlsx(**sheets):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for cells in rows:
            sheet.append([None if cell == "" else cell for cell in cells])
    book.save(content)
    return content.getvalue()


def saved(folder, table):
    content = table.encode() if isinstance(table, str) else table
    content = content if isinstance(content, bytes) else as_csv(table)
    path = folder / ("table.xlsx" if content.startswith(b"PK") else "table.csv")
    path.write_bytes(content)
    return path


@cache
def commands():
    """Built once, which is most of the cost of running one."""
    return get_command(app)


def invoke(*arguments):
    """What the command prints."""
    with redirect_stdout(io.StringIO()) as printed:
        commands().main(list(map(str, arguments)), standalone_mode=False)
    return printed.getvalue()


def answer(*arguments):
    return json.loads(invoke(*arguments, "--json"))


@pytest.fixture
def calc(tmp_path):
    """calc("sieve", rows or text, *options) gives the command's JSON."""
    return lambda kind, table, *options: answer("calc", kind, saved(tmp_path, table), *options)
