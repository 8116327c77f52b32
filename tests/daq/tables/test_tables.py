"""Reading tables: every way of saving the same readings gives the same readings."""

import io
import zipfile
from contextlib import suppress
from datetime import datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from daq.common.errors import UserError
from daq.methods.consolidation.files.compressibility import read_final_values
from daq.methods.consolidation.files.readings_table import read_increments
from daq.tables.finding.search import Search
from daq.tables.headings import units
from daq.tables.headings.columns import Column
from daq.tables.options import MAX_BYTES, MAX_UNPACKED_BYTES, TableOptions
from daq.tables.reading import find_table

MINUTES, DIALS = [0, 0.25, 60, 1440], [4.3, 4.22, 3.905, 3.5]
ONE = [(1, None, MINUTES, DIALS)]
TWO = [(1, 50, [0, 1, 4], [1.0, 1.2, 1.3]), (2, 100, [0, 1, 4], [1.3, 1.6, 1.8])]
CLEAN = "elapsed_min,dial_mm\n0,4.3\n0.25,4.22\n60,3.905\n1440,3.5\n"


def table_of(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_increments(content, "a.csv", TableOptions(**options))


def read(content, **options):
    increments = table_of(content, **options).increments
    return [(i.number, i.stress_kpa, list(i.elapsed_min), list(i.dial_mm)) for i in increments]


def columns(heading, times="0|0.25|60|1440", dials="4.3|4.22|3.905|3.5", delimiter=","):
    pairs = zip(times.split("|"), dials.split("|"), strict=True)
    return "\n".join([heading, *map(delimiter.join, pairs)])


def workbook(*sheets):
    book, content = Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}") if number else book.active
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def edited(content, old, new):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result, "w") as target:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return result.getvalue()


def sheet(times=MINUTES, dials=DIALS, heading="Time (min)"):
    return [[heading, "Dial (mm)"], *zip(times, dials, strict=True)]


MICRONS = columns("Time (min),Dial (µm),Temp °C", dials="4300|4220|3905|3500")
DIVISIONS = "2150|2110|1952.5|1750"
DATES = "01/02/2026 09:00|01/02/2026 09:00:15|01/02/2026 10:00|02/02/2026 09:00"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("4.22", "４．２２"),
        MICRONS.encode() + b",caf\xe9",
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "   "),
        "sep=|\n" + CLEAN.replace(",", "|"),
        *(MICRONS.encode(page) for page in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850")),
        "Oedometer, frame 2\nDate,12/01/2026\n\n" + CLEAN + ",\nTotal,15.925\nChecked by RK,3\n",
        CLEAN.replace("60,", "elapsed_min,dial_mm\n30,\n45,n/a\n60,"),
        columns("ELAPSED TIME;Dial gauge [mm]", "0|15 s|1 h|1 day", "4,3|4,22|3,905|3,5", ";"),
        columns("Time, min;Reading, mm", "0|0,25|60|1.440", "4,3|4,22|3,905|3,5", ";"),
        columns("t/s\tsettlement in mm", "0|15|3,600|86\u00a0400", delimiter="\t"),
        columns("Elapsed,Dial\ntime,reading\n(min),mm", "0|1/4|60|1440"),
        columns("Elapsed Time (min-h),Dial (mm)", "0|¼|60|24 h"),
        columns("ElapsedTime,dial_mm", "0:00:00|0:00:15|1:00:00|24:00:00"),
        columns("Time (mm:ss),dial_mm", "0:00|0:15|60:00|1440:00"),
        columns("Timestamp,dial_mm", DATES.replace("01/02", "27/02").replace("02/02", "28/02")),
        columns("Time,dial_mm", DATES.replace("01/02", "1 Feb").replace("02/02", "2 Feb")),
        columns(
            "Date,Time,Dial (mm)", "2026-03-01,11:30 PM|,11:30:15 PM|2026-03-02,12:30 AM|,23:30"
        ),
        columns("Time (min),Dial (×0.002 mm)", dials=DIVISIONS),
        columns("Time (min),Dial ×10⁻³ (mm)", dials="4300|4220|3905|3500"),
        columns("Least count of dial gauge,0.002 mm\nTime (min),Dial reading", dials=DIVISIONS),
        columns("time_min,dial_mm", "1440|60|0.25|0", "3.5|3.905|4.22|4.3"),
        workbook([["Notes"]], [["Oedometer"], [], *sheet(dials=[4.3, "4,22", " 3,905", 3.5])]),
        workbook(sheet([time(), time(0, 0, 15), time(1), timedelta(days=1)], heading="Time")),
        workbook(sheet([time(), time(0, 0, 15), time(1), datetime.fromisoformat("1900-01-01")])),
        edited(workbook(sheet([0, "=1/4", 60, 1440])), b"</f><v />", b"</f><v>0.25</v>"),
        edited(workbook(sheet()), b'"A1:B5"', b'"A1:XFD1048576"'),
        edited(workbook(sheet()), b'"A1:B5"', b'"A1:A1"'),
    ],
    ids=lambda content: "file",
)
def test_one_increment_however_it_is_saved(content):
    assert read(content) == ONE


@pytest.mark.parametrize(
    "content",
    [
        "Stage,Load (kPa),t (min),Dial (mm)\n1,50,0,1\n,,1,1.2\n,,4,1.3\n"
        "2,100,0,1.3\n,,1,1.6\n,,4,1.8",
        "stress_kpa,time_min,dial_mm\n50,0,1\n50,1,1.2\n50,4,1.3\n100,4,1.3\n100,5,1.6\n100,8,1.8",
        "Time (min),50 kPa,100 kPa\n,mm,mm\n0,1,1.3\n1,1.2,1.6\n4,1.3,1.8\n9,,",
        ",Dial reading (mm),\nTime (min),50 kPa,0.1 MPa\n0,1,1.3\n1,1.2,1.6\n4,1.3,1.8",
        "50 kPa (mm),100 kPa (reloading) (mm),Time (min)\n1,1.3,0\n1.2,1.6,1\n1.3,1.8,4",
        "time_min,dial_mm_50kpa,dial_mm_100kpa\n0,1,1.3\n1,1.2,1.6\n4,1.3,1.8",
        "Increment 1: 50 kPa\nTime (min),Dial (mm)\n0,1\n1,1.2\n4,1.3\n\n"
        "Increment 2: 100 kPa\nTime (min),Dial (mm)\n0,1.3\n1,1.6\n4,1.8",
        "Pressure (kPa),50,,Pressure (kPa),100\nt (min),Dial (mm),,t (min),Dial (mm)\n"
        "0,1,,0,1.3\n1,1.2,,1,1.6\n4,1.3,,4,1.8",
    ],
    ids=lambda content: "file",
)
def test_increments_however_they_are_laid_out(content):
    assert read(content) == TWO


def test_time_going_back_to_zero_starts_an_increment_with_no_stress_made_up():
    found = read("stress_kpa,time_min,dial_mm\n50,0,1\n,1,1.2\n,4,1.3\n,0,1.3\n,1,1.6\n,4,1.8")
    assert found == [TWO[0], (2, None, *TWO[1][2:])]


def test_a_running_clock_that_missed_the_loading_is_a_doubt():
    content = "stress_kpa,t_min,dial_mm\n50,0,1\n50,60,1.3\n100,61,{}\n100,120,1.8"
    assert table_of(content.format(1.5)).increments[1].doubts
    assert not table_of(content.format(1.3)).increments[1].doubts


def test_appendix_b_over_two_pages():
    page = (
        "Pressure Increment,,,Pressure Increment\n"
        "From {} to {} kgf/cm²,,,From {} to {} kg/cm2\n"
        + "Date and Time,Elapsed Time (min-h),Dial Reading,"
        * 2
        + "\n1,2,3,4,5,6\n{}/01/2026 09:00,0,100,{}/01/2026 09:30,0,200\n"
        ",1/4,150,,1/4,260\n,2 h,200,,,\n"
    )
    content = (
        "CONSOLIDATION TEST\nSample,BH1,Least Count of Dial Gauge,0.002 mm,Date,13/01/2026\n"
        + page.format(0.1, 0.2, 0.2, 0.4, 13, 14)
        + page.format(0.4, 0.8, 0.8, 1.6, 15, 16)
    )
    found = read(content)
    assert [each[1] for each in found] == pytest.approx([19.6133, 39.2266, 78.4532, 156.9064])
    assert found[2][2:] == ([0, 0.25, 120], [0.2, 0.3, 0.4])
    assert found[3][2:] == ([0, 0.25], [0.4, 0.52])
    assert table_of(content).started[2] == datetime.fromisoformat("2026-01-14 09:30")


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (columns("Time,dial_mm"), "column A.*--time-unit", {"time_unit": "min"}),
        (columns("time_min,Dial"), "column B.*--dial-unit", {"dial_unit": "mm"}),
        (columns("t_min,Dial (div)", dials=DIVISIONS), "--least-count", {"least_count_mm": 0.002}),
        (columns("Time,dial_mm", "0:00|0:15|60:00|1440:00"), "row 2.*m:ss", {"time_unit": "m:ss"}),
        (columns("Date,dial_mm", DATES), "row 2.*--date-order", {"date_order": "dmy"}),
        (
            columns("t_s;dial_um", "0|15|3600|86400", "4,300|4,220|3,905|3,500", ";"),
            "row 2, column B.*--decimal",
            {"decimal": "point"},
        ),
        (
            columns("t_min,Dial 1 (mm),Dial 2 (mm)", dials="1,4.3|1,4.22|1,3.905|1,3.5"),
            "'Dial 1 .mm.', 'Dial 2 .mm.'.*--select",
            {"columns": {"dial": "dial 2"}},
        ),
        (columns("t_min,Zetting (mm)"), "--column dial=", {"columns": {"dial": "B"}}),
        (
            columns(""),
            "--column",
            {"columns": {"time": "1", "dial": "B"}, "time_unit": "min", "dial_unit": "mm"},
        ),
        (workbook(sheet(dials=MINUTES), sheet()), "'Sheet', 'S1'.*--sheet", {"sheet": "s1"}),
    ],
    ids=lambda each: "file",
)
def test_what_is_ambiguous_names_the_option_that_settles_it(content, message, options):
    with pytest.raises(UserError, match=message):
        read(content)
    assert read(content, **options) == ONE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (columns("t_min,Dial mm (x5)"), "no heading for dial|not known"),
        ("stage,t_min,dial_mm\n" + "1,0,1\n1,1,2\n1,4,3\n1,9,4\n" * 2, "row 6.*starts the time"),
        ("stage,stress_kpa,t_min,dial_mm\n1,50,0,1\n1,50,1,2\n1,99,0,2\n1,99,1,3", "one stress"),
        ("elapsed_min,dial_mm\n", "no rows"),
        (CLEAN.replace("4.22", "4.2z"), "row 3, column B"),
        (CLEAN.replace("4.22", "1e999"), "row 3, column B"),
        (CLEAN.replace("4.22", "4,22"), "row 3, column C.*comma"),
        (CLEAN.replace("4.22", '"4,22"'), "row 3, column B.*decimal point"),
        (CLEAN.replace("4.22", '4.22,"tapped'), "row 3.*quote"),
        (CLEAN.replace("1440", "14"), "row 5.*earlier"),
        (CLEAN + "elapsed_s,dial_mm\n0,3.5\n15,3.4", "row 6.*differs"),
        (columns("t_min,Dial (mm x 10)"), "not known"),
        (columns("t_min,Dial ×25 (mm)"), "not known"),
        (columns("Elapsed (min-h),dial_mm", "0|30|60|2"), "row 5.*hours"),
        (workbook(sheet([0, "=1/4", 60, 1440])), "row 3, column A.*formula"),
        (workbook(sheet([0, datetime.fromisoformat("2026-04-01"), 60, 1440])), "into a date"),
        (workbook(sheet())[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), "xls"),
        ("1," * 2000, "1,000 columns"),
    ],
    ids=lambda each: "file",
)
def test_a_faulty_file_is_refused_with_its_place(content, message):
    with pytest.raises(UserError, match=message):
        read(content)


def test_size_limits():
    with pytest.raises(UserError, match="50 MB"):
        read(bytes(MAX_BYTES + 1))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.filelist[0].file_size = MAX_UNPACKED_BYTES + 1
    with pytest.raises(UserError, match="unpacks"):
        read(content.getvalue())


def test_rows_that_were_passed_over_are_noted():
    notes = " ".join(map(str, table_of(CLEAN.replace("60,", "30,\npower cut\n60,")).notes))
    assert "row 4" in notes
    assert "row 5" in notes
    assert table_of(CLEAN).notes == []


def test_void_ratios():
    content = "Pressure (kg/cm²);Void ratio, e\n0,5;0,912\n1;0,874\n".encode("cp1252")
    [part] = read_final_values(content, "e.csv", TableOptions())
    found = part.content
    assert found.measure == "void_ratio"
    assert (found.stress_kpa, found.values) == ([49.03325, 98.0665], [0.912, 0.874])


def test_other_columns_can_be_declared():
    declared = (
        Column("can", units.TEXT, ("can|tin",)),
        Column("wet", units.MASS, ("wet",), "mass soil", unit="g"),
        Column("water", units.PERCENT, ("water content|w",)),
    )
    content = "Tin No.,Wet mass (kg),w (%)\n007,0.0312,25.5%\nA2,\u22120.5,\nMean,,25.5"
    table = find_table(content.encode(), "a.csv", Search(declared, [["wet"]], TableOptions()))
    assert table.texts(table.heading("can")) == ["007", "A2"]
    assert table.numbers(table.heading("wet")) == [31.2, -500]
    assert table.numbers(table.heading("water")) == [25.5, None]


HEADINGS = [
    "time_min",
    "Time",
    "Elapsed (min-h)",
    "Time (h:mm)",
    "Date",
    "dial_mm",
    "Dial",
    "Dial (div)",
    "50 kPa",
    "stress_kpa",
    "e",
    "Increment",
    "(mm)",
    "",
    "Stage 2",
    "1,000 kPa",
    "LC 0.01 mm",
    "Load (kg)",
]
CELLS = [
    "0",
    "0",
    "1",
    "2",
    "4.5",
    "-3",
    "1,234",
    "1.234",
    "0,5",
    "1/4",
    "1/0",
    "2 h",
    "0:15",
    "9:00:00",
    "25:61",
    "1e11",
    ".",
    '"',
    "=A1",
    "",
    "n/a",
    "Total",
    "5 kPa",
    "2026-01-13 09:00",
    "2026-01-13T10:00+99:99",
    "2026-01-13 11:00Z",
    "01/02/26",
    "²",
    "٣",
]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.lists(st.sampled_from(HEADINGS), min_size=1, max_size=5), max_size=2),
    st.sampled_from(["", "time_min;dial_mm;stress_kpa;e", "Date;Time;dial_mm;Increment"]),
    st.lists(st.lists(st.sampled_from(CELLS + HEADINGS[5:9]), max_size=5), max_size=6),
    st.binary(max_size=3),
)
def test_any_file_is_read_or_refused_with_a_message(titles, heading, rows, junk):
    content = "\n".join(map(";".join, [*titles, [heading], *rows])).encode() + junk
    with suppress(UserError):
        assert isinstance(read_increments(content, "a.csv", TableOptions()).notes, list)
    with suppress(UserError):
        assert read_final_values(content, "a.csv", TableOptions())


@pytest.mark.parametrize("first_day", ["", "2026-03-01"])
@pytest.mark.parametrize("morning", ["09:30", "10:00", "10:30"])
def test_the_next_mornings_reading_needs_its_date(first_day, morning):
    content = "Increment,Date,Time,Dial (mm)\n1,{},10:00,1\n1,,10:04,1.2\n1,,16:00,1.5\n1,{},{},1.6"
    with pytest.raises(UserError, match=r"row 5, column C.*its date"):
        read(content.format(first_day, "", morning))


def test_dated_readings_may_pass_midnight_and_be_out_of_order():
    rows = ["1,2026-03-01,10:00,1", "1,2026-03-02,09:30,1.6", "1,2026-03-01,16:00,1.5"]
    content = "\n".join(["Increment,Date,Time,Dial (mm)", *rows])
    assert read(content) == [(1, None, [0, 1410, 360], [1, 1.6, 1.5])]
