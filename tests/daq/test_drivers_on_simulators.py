"""Drivers and simulators share no code, so each is a check on the other."""

import sys

import pytest

from drivers import parse_instrument, read_once
from simulators import (
    AdamInput,
    AdapterBox,
    AsciiGauge,
    Digimatic,
    Line,
    Lvdt,
    ModbusDial,
    ModbusHub,
    OptoRs,
    StreamingGauge,
    WaveshareInput,
)
from tests.simulators.bench import still

MM = -4.665
SPAN_MM = (-10, 15)
LOCAL = "tcp" if sys.platform == "win32" else "pty"

# Each makes a device from the gauge under test; where there are channels, that gauge is on 2.
DEVICES = {
    "digimatic": (lambda g: Digimatic({1: still(9), 2: g}), 0),
    "digimatic-inch": (lambda g: Digimatic({2: g}, unit="in"), 0.0002),
    "mux-mw": (lambda g: Digimatic({1: still(9), 2: g}, "MW"), 0),
    "opto-rs": (OptoRs, 0),
    "starrett": (AsciiGauge, 0),
    "starrett-inch": (lambda g: AsciiGauge(g, "in"), 0.0002),
    "streaming": (lambda g: StreamingGauge(g, 0.01), 0),
    "modbus-dial": (lambda g: ModbusDial(g, 7), 0),
    "modbus-hub": (lambda g: ModbusHub({1: still(9), 2: g}), 0),
    "adapter-box": (AdapterBox, 0),
    "waveshare-mA": (lambda g: WaveshareInput({2: Lvdt(g, SPAN_MM)}), 0.005),
    "waveshare-V": (lambda g: WaveshareInput({2: Lvdt(g, SPAN_MM, (0, 5), "V")}), 0.006),
    "adam-mA": (lambda g: AdamInput({2: Lvdt(g, SPAN_MM)}), 0.0004),
    "adam-V": (lambda g: AdamInput({2: Lvdt(g, SPAN_MM, (-10, 10), "V")}), 0.0004),
}
MAIN = ["digimatic", "opto-rs", "modbus-dial"]


def device(name):
    return DEVICES[name][0](still(MM))


def read(line, timeout_s=10):
    table = line.lab_table(channel=2) | {"timeout_s": timeout_s}
    return read_once(parse_instrument("dial", table))


@pytest.mark.parametrize(
    ("name", "transport"),
    [(name, LOCAL) for name in DEVICES]
    + [(name, "tcp") for name in MAIN]
    + [("modbus-dial", "modbus-tcp")],
)
def test_the_driver_reads_the_true_value(name, transport):
    with Line(device(name), transport) as line:
        sample = read(line)
    reading = sample.reading
    assert reading, sample.fault
    assert (reading.value, reading.unit) == (pytest.approx(MM, abs=DEVICES[name][1] + 1e-9), "mm")


@pytest.mark.parametrize("name", MAIN)
def test_a_split_reply_behind_an_echo_is_read_whole(name):
    with Line(device(name), LOCAL, echo=True) as line:
        line.devices[0].faults.split(0.02)
        assert [read(line).reading.value for _ in range(2)] == pytest.approx([MM, MM])


@pytest.mark.parametrize("name", MAIN)
@pytest.mark.parametrize("kind", ["junk-byte", "truncated"])
def test_a_garbled_reply_is_no_reading(name, kind):
    with Line(device(name), LOCAL) as line:
        line.devices[0].faults.garbled(kind)
        assert read(line, 0.05).reading is None
