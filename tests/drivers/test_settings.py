import json
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import SettingError, check_ports, list_ports, parse_instrument, ports, read_once
from drivers.instrument import DRIVERS, to_reading
from drivers.polls import Measurement
from tests.drivers.peers import PtyPeer, gauge, in_turn, posix_only

ROOT = Path(__file__).parents[2]
EXAMPLES = tomllib.loads((ROOT / "config/instruments.toml").read_text(encoding="utf-8"))[
    "instruments"
]
KEYS = sorted(
    {f.alias or name for kind in DRIVERS.values() for name, f in kind.model_fields.items()}
)
DIAL = {"driver": "modbus", "preset": "sign-byte-dial", "scale": 0.001}


def test_the_examples_fit_one_lab_and_survive_a_snapshot():
    lab = [parse_instrument(name, table) for name, table in EXAMPLES.items()]
    check_ports(lab)
    assert {one.driver for one in lab} == set(DRIVERS)
    assert [parse_instrument(one.name, json.loads(json.dumps(one.settings))) for one in lab] == lab


def test_the_manual_names_every_key_and_preset():
    manual = (ROOT / "docs/reference/instruments.md").read_text(encoding="utf-8")
    presets = [name for kind in DRIVERS.values() for name in kind.presets]
    assert [word for word in KEYS + presets if f"`{word}`" not in manual] == []


def test_pymodbus_is_not_imported_until_it_is_used():
    code = "import sys, drivers; sys.exit('pymodbus' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


@pytest.mark.parametrize(
    ("keys", "key", "advice"),
    [
        ({"driver": "digimatik"}, "driver", 'did you mean "digimatic"'),
        ({"chanel": 2}, "chanel", 'did you mean "channel"'),
        ({"channel": "2"}, "channel", "integer"),
        ({"model": "mux-mw", "channel": 5}, "channel", "1 to 4"),
        ({"unit": None}, "unit", 'unit = "mm"'),
        ({"unit": "furlong"}, "unit", "choose from"),
        ({"port": "socket://host"}, "port", "port number"),
        ({"port": "192.0.2.7:4001"}, "port", "socket://192.0.2.7:4001"),
        ({"port": "modbus-tcp://host"}, "port", "socket://"),
        ({"travel_mm": [25, 0]}, "travel_mm", "lower first"),
        ({"driver": "opto-rs", "cable": "simplex"}, "cable", "DTR"),
        ({"driver": "modbus"}, "preset", "sign-byte-dial"),
        ({**DIAL, "scale": None}, "scale", "one count"),
        ({"driver": "modbus", "preset": "waveshare-ai"}, "range", "4-20mA"),
        ({"driver": "modbus", "preset": "adam-4017", "range": "0-5V"}, "unit", "calibration"),
        ({"driver": "pattern", "pattern": "("}, "pattern", "regular expression"),
        ({"driver": "pattern", "pattern": r"\d+"}, "pattern", "(?P<value>"),
        ({"driver": "pattern", "pattern": r"(?P<sing>-)(?P<value>\d)"}, "pattern", '"sign"'),
        ({"driver": "pattern", "pattern": r"(?P<value>\d+)"}, "request", "stream"),
        ({"calibration": {"unit": "mm", "slop": 1}}, "calibration.slop", '"slope"'),
        ({"calibration": {"slope": 1}}, "calibration.unit", "needed"),
        (
            {"calibration": {"unit": "mm", "points": [[0, 0], [1, 5], [2, 4]]}},
            "calibration.points",
            "steadily",
        ),
    ],
)
def test_a_mistake_names_its_key_and_the_cure(keys, key, advice):
    with pytest.raises(SettingError) as caught:
        gauge(**keys)
    assert caught.value.key == key
    assert advice in caught.value.problem


def test_no_value_of_any_key_gives_a_traceback():
    odd_values = [
        "",
        "x",
        "http://[",
        "\u20ac",
        -1,
        0,
        10**30,
        0.5,
        float("nan"),
        True,
        [],
        [[]],
        {},
    ]
    refused = 0
    for table in EXAMPLES.values():
        for key in KEYS:
            for value in odd_values:
                try:
                    parse_instrument("dial", {**table, key: value}).protocol.ask(1)
                except SettingError:
                    refused += 1
    assert refused


@pytest.mark.parametrize(
    ("first", "second", "key"),
    [
        ({}, {}, "b.channel"),
        ({}, {"channel": 2, "baud": 2400}, "b.baud"),
        ({}, {"channel": 2, "model": "metro"}, "b.model"),
        ({}, DIAL, "b.port"),
        ({"driver": "opto-rs"}, {"driver": "opto-rs"}, "b.port"),
        (DIAL, DIAL, "b.address"),
    ],
)
def test_conflicts_on_a_shared_port(first, second, key):
    with pytest.raises(SettingError) as caught:
        check_ports([gauge("COM4", "a", **first), gauge("com4", "b", **second)])
    assert caught.value.key == key


def calibrated(sent, **calibration):
    protocol = gauge(unit="mA", calibration=calibration).protocol
    return to_reading(protocol, Measurement(sent, 0.001, b""))


def test_a_linear_calibration_in_inches_is_delivered_in_mm():
    reading = calibrated(12, unit="in", slope=0.0625, offset=-0.25)
    assert (reading.value, reading.unit, reading.resolution) == (12.7, "mm", 0.0015875)


def test_a_table_is_interpolated_but_not_extrapolated():
    table = {"unit": "mm", "points": [[20, 0], [12, 8], [4, 24]]}
    assert [calibrated(ma, **table).value for ma in (3.9, 4, 8, 16, 20)] == [24.2, 24, 16, 4, 0]
    assert {calibrated(ma, **table).kind for ma in (3.8, 20.2)} == {"outside_calibration"}


@given(st.lists(st.integers(-999, 999), min_size=2, max_size=8, unique=True))
def test_a_table_passes_through_its_points(sent):
    points = [[x, x**3 / 1e4] for x in sent]
    for x, y in points:
        assert calibrated(x, unit="kPa", points=points).value == pytest.approx(y, abs=1e-8)


def adapter(device, serial_number, location):
    return SimpleNamespace(
        device=device, description="USB", serial_number=serial_number, location=location
    )


def test_ports_are_listed_by_their_most_lasting_name(monkeypatch):
    attached = [
        adapter("COM3", "A1", "1-1"),
        adapter("COM4", "0001", "1-2"),
        adapter("COM5", "0001", "1-3"),
        adapter("COM1", None, None),
    ]
    monkeypatch.setattr(ports, "_attached", lambda: attached)
    spellings = [port.lab_file_port for port in list_ports()]
    assert spellings == ["usb:A1", "usb-location:1-2", "usb-location:1-3", "COM1"]
    assert ports.find_device("usb-location:1-3") == "COM5"
    assert read_once(gauge("usb:0001")).fault.kind == "ambiguous_port"
    assert read_once(gauge("usb:B2")).fault.kind == "no_port"


@posix_only
def test_an_adapter_is_found_by_its_serial_number(monkeypatch):
    with PtyPeer(in_turn(b"01A+0003.250\r")) as peer:
        monkeypatch.setattr(ports, "_attached", lambda: [adapter(peer.port, "A1", "1-1")])
        assert read_once(gauge("usb:A1")).reading.value == 3.25
