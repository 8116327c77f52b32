"""Every reader of outside bytes, with a valid sample for it."""

import io
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import xlsxwriter
from pymodbus.framer import FramerRTU

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Sheet
from daq.methods.bench.files.from_table import read_rows
from daq.methods.consolidation.files.compressibility import read_final_values
from daq.methods.consolidation.files.readings_table import read_increments
from daq.settings.lab import load_settings
from daq.tables.options import TableOptions
from daq.tables.samples.sample_list import read_sample_import
from drivers import Instrument, Reading, parse_instrument
from drivers.polls import Measurement
from drivers.worker import MOST_BYTES, Station

_CONFIG = Path(__file__).parents[2] / "config"
_MM = {"unit": "mm"}
_TEXT_FRAMES: list[tuple[str, dict[str, Any], bytes]] = [
    ("digimatic", _MM, b"01A+0012.345\r"),
    ("digimatic", {"model": "it-007r", **_MM}, b"01A-0007.602\r"),
    ("digimatic", {"model": "id-h", **_MM}, b"GN01,+0016.2345\r\n"),
    ("digimatic", {"model": "mux-mw"}, b"1 MW-00088.29 mm\r\n"),
    ("digimatic", {"model": "metro"}, b"V1: mm       -00001.250000\r\n"),
    ("digimatic", {"model": "u-wave", "channel": 5}, b"DT10005+00000020.06M\r"),
    ("opto-rs", _MM, b"+  4.071\r"),
    ("mt-sics", {}, b"S S      31.50 g\r\n"),
    ("sbi", {}, b"+   123.56 g  \r\n"),
    ("and", {}, b"ST,+00123.45  g\r\n"),
    ("ohaus", {}, b"     123.45     g\r\n"),
    ("kern", {}, b"      123.45 g  \r\n"),
    ("kern", {"model": "kcp"}, b"S S      31.50 g\r\n"),
    ("shimadzu", {}, b"   123.450g \r"),
    ("shinko", {}, b"+00123.4 G S\r\n"),
    ("radwag", {}, b"SI       123.45 g  \r\n"),
    ("pattern", {"preset": "starrett-cdi"}, b"-  0.1000, IN\r\n"),
    ("pattern", {"preset": "adam-ascii", "address": 1, "channel": 1, "unit": "V"},
     b">" + b"+01.000" * 8 + b"\r"),
    ("pattern", {"preset": "aczet"}, b"    -          7.031 g  \n\r"),
    ("pattern", {"preset": "st-gs"}, b"ST,GS,+0012.345  kg\r\n"),
    ("pattern", {"preset": "yaohua"}, b"000.3000="),
]  # fmt: skip
_MODBUS_TYPES = ("int16", "uint16", "int32", "uint32", "float32", "sign-magnitude")
_OEDOMETER = {
    "long": "Least count: 0.002 mm\nIncrement,Stress (kPa),Elapsed time (min),Dial (div)\n"
    "1,50,0,100\n,,1/4,120\n,,1,131\n,,1 h 30 min,150\n2,100,0,150\n,,2.25,190\n,,1440,240\n",
    "wide": "Time (h:mm:ss),50 kPa,100 kPa\n,Dial (mm),Dial (mm)\n"
    "0:00:00,1.0,1.4\n0:01:00,1.2,1.7\n0:04:00,1.3,1.8\n24:00:00,1.4,1.9\n",
    "dated": "Increment 1: 100 kPa\nDate,Time,Settlement (mm)\n25/01/2026,09:00:00,0.0\n"
    ",09:01:00,0.2\n,13:00:00,0.3\n26/01/2026,09:00:00,0.4\n",
    "stamped": "Timestamp;Dial (mm)\n2026-01-25T09:00:00+05:30;1,25\n"
    "2026-01-25T09:01:00+05:30;1,5\n2026-01-25T10:00:00+05:30;1,75\n",
}
_VOID_RATIOS = "Stress (kgf/cm2),Void ratio\n0.25,0.91\n0.5,0.88\n1,0.8\n2,0.71\n0.5,0.74\n"
_SAMPLES = "Location,Sample,Depth (m),Type,Description\nBH1,1,1.5,U,Clay\nBH1,2,3.0-3.45,D,Silt\n"
_AGS = """GROUP,PROJ
HEADING,PROJ_ID,PROJ_NAME
DATA,P1,Bridge

GROUP,TRAN
HEADING,TRAN_AGS,TRAN_RCON
DATA,4.1,+

GROUP,ABBR
HEADING,ABBR_HDNG,ABBR_CODE,ABBR_DESC
DATA,SAMP_TYPE,U,Undisturbed

GROUP,LOCA
HEADING,LOCA_ID
DATA,BH1

GROUP,SAMP
HEADING,LOCA_ID,SAMP_TOP,SAMP_REF,SAMP_TYPE,SAMP_ID,SAMP_BASE,SAMP_DESC
UNIT,,m,,,,m,
TYPE,ID,2DP,X,PA,ID,2DP,X
DATA,BH1,1.50,1,U,S1,1.95,Clay
DATA,BH1,3.00,2,U,S2,3.45,Silt
"""
_LAB_EXTRAS = """
[alerts]
mute = ["primary_over"]
heartbeat_url = "env:BEAT"
to = { office = "env:MAIL" }
[backup]
folder = "backups"
every_hours = 6
[report]
address = ["12 College Road"]
"""

FileReader = Callable[[bytes, str, TableOptions], object]


@dataclass(frozen=True)
class Target:
    name: str
    sample: bytes
    read: Callable[[bytes], object]
    weight: int = 4  # inputs in each turn: fewer for the slow readers

    @property
    def family(self) -> str:
        return self.name.split()[0]


def targets(folder: Path) -> Iterator[Target]:
    yield from _frames()
    for name, reader, text in _tables():
        yield Target(f"csv {name}", text.encode(), partial(_read_file, reader, "table.csv"))
        yield Target(f"xlsx {name}", _workbook(text), partial(_read_file, reader, "table.xlsx"), 1)
    lines = ('"' + line.replace(",", '","') + '"' if line else "" for line in _AGS.splitlines())
    yield Target("ags", "\r\n".join(lines).encode(), partial(_read_file, _samples, "a.ags"), 20)
    for name, extras in (("lab", _LAB_EXTRAS), ("instruments", "")):
        lines = (_CONFIG / f"{name}.toml").read_text(encoding="utf-8").splitlines()
        text = "\n".join(line for line in lines if not line.startswith("#")) + extras
        yield Target(f"lab {name}", text.encode(), partial(_read_lab, folder / "lab.toml"), 10)


def _frames() -> Iterator[Target]:
    for driver, keys, frame in _TEXT_FRAMES:
        instrument = parse_instrument("x", {"driver": driver, "port": "COM1", **keys})
        name = f"frame {driver} {keys.get('model', keys.get('preset', ''))}".strip()
        yield Target(name, frame, partial(_read_frame, instrument, frame, False), 10)
    for kind in _MODBUS_TYPES:
        pdu = b"\x01\x03\x02\x12\x34" if kind.endswith("16") else b"\x01\x03\x04\x41\x20\x12\x34"
        rtu = pdu + FramerRTU.compute_CRC(pdu).to_bytes(2)
        tcp = b"\0\x01\0\0" + len(pdu).to_bytes(2) + pdu
        for link, port, frame in (("rtu", "COM1", rtu), ("tcp", "modbus-tcp://localhost", tcp)):
            table = {"driver": "modbus", "port": port, "type": kind, "scale": 0.001, **_MM}
            read = partial(_read_frame, parse_instrument("x", table), frame, link == "rtu")
            yield Target(f"frame {link} {kind}", frame, read, 3)


def _read_frame(instrument: Instrument, sound: bytes, is_checked: bool, data: bytes) -> None:
    """As a port's worker does, though no port is opened."""
    protocol, data = instrument.protocol, data[-MOST_BYTES:]
    station = Station(instrument)
    known = protocol.answer(sound, 0)
    assert isinstance(known, Measurement), f"{sound!r} is not a valid frame"
    station.judge(known)
    protocol.ends_mid_frame(data)
    for command in protocol.commands.values():
        command.progress(data)
    sent = protocol.answer(data, 0) or protocol.unanswered(data, 0)
    if is_checked and isinstance(sent, Measurement):
        # Noise around a whole frame is no damage to it.
        assert sent.raw == sound, "a damaged frame passed its checksum"
    for _ in range(3):
        if isinstance(reading := station.judge(sent), Reading):
            assert math.isfinite(reading.value), "a reading is not a number"


def _tables() -> Iterator[tuple[str, FileReader, str]]:
    for name, text in _OEDOMETER.items():
        yield name, read_increments, text
    yield "void ratios", read_final_values, _VOID_RATIOS
    yield "samples", _samples, _SAMPLES
    for kind, sheet in BENCH_SHEETS.items():
        if sheet.columns:
            yield kind, partial(read_rows, sheet), _sheet_table(sheet)


def _sheet_table(sheet: Sheet) -> str:
    entries = [e for e in sheet.columns if e.filled != "computed" and e.kind != "flag"]
    rows = [[next(iter(e.choices), str(10 + row)) for e in entries] for row in range(4)]
    title = "Volume of mould: 1000 ml\n" if sheet.kind == "compaction" else ""
    return title + "".join(",".join(row) + "\n" for row in [[e.key for e in entries], *rows])


def _workbook(text: str) -> bytes:
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True, "strings_to_numbers": True}) as book:
        book.set_properties({"created": datetime(2026, 1, 1, tzinfo=UTC)})
        page, clock = book.add_worksheet(), book.add_format({"num_format": "[h]:mm:ss"})
        for row, line in enumerate(text.splitlines()):
            page.write_row(row, 0, line.split(";" if ";" in text else ","))
            if line.startswith("24:00:00"):
                page.write_number(row, 0, 1, clock)
    return packed.getvalue()


def _samples(content: bytes, name: str, options: TableOptions) -> object:
    return read_sample_import(content, name, "P1", options)


def _read_file(reader: FileReader, name: str, data: bytes) -> object:
    return reader(data, name, TableOptions())


def _read_lab(path: Path, data: bytes) -> object:
    path.write_bytes(data)
    settings = load_settings(path)
    return settings.database, settings.backup_folder
