"""Drivers and simulators share no code, so each is a check on the other."""

import sys
import time

import pytest

from drivers import Hub, parse_instrument, read_once
from simulators import (
    AdamInput,
    AdapterBox,
    AndBalance,
    AsciiGauge,
    Digimatic,
    DiniArgeo,
    Kern,
    Line,
    Lvdt,
    ModbusDial,
    ModbusHub,
    MtSics,
    Ohaus,
    OptoRs,
    Pan,
    PrintKeyScale,
    Radwag,
    Sbi,
    Shimadzu,
    Shinko,
    StreamingGauge,
    StreamingScale,
    UWave,
    WaveshareInput,
    Yaohua,
)
from tests.simulators.bench import still
from tests.support.waiting import wait_for

MM = -4.665
SPAN_MM = (-10, 15)
LOCAL = "tcp" if sys.platform == "win32" else "pty"

# Each makes a device from the gauge under test; where there are channels, that gauge is on 2.
DEVICES = {
    "digimatic": (lambda g: Digimatic({1: still(9), 2: g}), 0),
    "digimatic-inch": (lambda g: Digimatic({2: g}, unit="in"), 0.0002),
    "mux-mw": (lambda g: Digimatic({1: still(9), 2: g}, "MW"), 0),
    "metro": (lambda g: Digimatic({1: still(9), 2: g}, "metro"), 0),
    "opto-rs": (OptoRs, 0),
    "mahr": (lambda g: OptoRs(g, make="mahr"), 0),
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
        poll = read(line)
    reading = poll.reading
    assert reading, poll.fault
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


BALANCES = {
    "mt-sics": MtSics,
    "sbi-16": lambda pan, **keys: Sbi(pan, length=16, **keys),
    "sbi-22": lambda pan, **keys: Sbi(pan, length=22, **keys),
    "and": AndBalance,
    "and-acknowledging": lambda pan, **keys: AndBalance(pan, acknowledges=True, **keys),
    "ohaus": Ohaus,
    "kern-swt": Kern,
    "kern-kcp": lambda pan, **keys: Kern(pan, model="kcp", **keys),
    "shimadzu": Shimadzu,
    "radwag": Radwag,
    "radwag-verified": lambda pan, **keys: Radwag(pan, verified=True, **keys),
    "kern-minus-beside": lambda pan, **keys: Kern(pan, minus_beside=True, **keys),
    "shimadzu-bl": lambda pan, **keys: Shimadzu(pan, model="bl", **keys),
    "shinko": Shinko,
    "and-gp": lambda pan, **keys: AndBalance(pan, acknowledges=True, only_r=True, **keys),
}


def loaded_pan(grams):
    pan = Pan(time.monotonic, settle_s=0.01, noise_g=0)
    pan.put(grams)
    wait_for(lambda: pan.read().stable, "the pan to settle")
    return pan


def hub_on(line, on_poll=lambda poll: None, **keys):
    table = line.lab_table() | {"timeout_s": 10, **keys}
    return Hub([parse_instrument("scale", table)], time.monotonic, on_poll)


def settled(hub):
    def steady():
        reading = hub.read("scale", 20).reading
        return reading if reading and reading.stable else None

    return wait_for(steady, "a steady mass")


@pytest.mark.parametrize("name", BALANCES)
def test_a_balance_is_read_tared_and_found_out_of_range(name):
    pan = loaded_pan(31.57)
    with Line(BALANCES[name](pan), LOCAL) as line, hub_on(line) as hub:
        reading = settled(hub)
        assert (reading.value, reading.unit, reading.resolution) == (31.57, "g", 0.01)
        assert hub.command("scale", "tare") is None
        assert settled(hub).value == 0
        pan.put(0)
        assert settled(hub).value == -31.57
        assert hub.command("scale", "zero") is None
        assert settled(hub).value == 0
        pan.draught()
        assert hub.read("scale", 20).reading.stable is False
        # These have one word for everything that is wrong.
        vague = "device_error" if name in ("kern-swt", "kern-minus-beside", "shinko") else None
        for upset, kind in ((lambda: pan.put(5000), "overload"), (pan.unseat, "underload")):
            pan.draught(0)
            pan.put(0)
            settled(hub)
            upset()
            wait_for(lambda: pan.read().out_of_range, "the pan to leave its range")
            assert hub.read("scale", 20).fault.kind == (vague or kind)


@pytest.mark.parametrize("name", BALANCES)
@pytest.mark.parametrize("unit", ["kg", "oz"])
def test_another_unit_comes_out_in_grams(name, unit):
    with Line(BALANCES[name](loaded_pan(431.57), unit=unit)) as line, hub_on(line) as hub:
        reading = settled(hub)
    assert (reading.value, reading.unit) == (pytest.approx(431.57, abs=0.02), "g")


@pytest.mark.parametrize("name", ["mt-sics", "ohaus", "shimadzu", "radwag"])
def test_damaged_replies_give_no_other_mass(name):
    balance, polls = BALANCES[name](loaded_pan(431.57)), []
    with Line(balance) as line, hub_on(line, polls.append, timeout_s=0.02) as hub:
        settled(hub)
        balance.faults.garbled("lost-byte")
        hub.set_interval("scale", 0)
        wait_for(lambda: sum(bool(poll.fault) for poll in polls) >= 10, "faults")
    assert {poll.reading.value for poll in polls if poll.reading} == {431.57}


@pytest.mark.parametrize("kind", [StreamingScale, DiniArgeo, Yaohua])
def test_a_streaming_scale_is_read(kind):
    pan = loaded_pan(431.57)
    with Line(kind(pan)) as line, hub_on(line) as hub:

        def shows(grams):
            reading = hub.read("scale").reading
            return reading and reading.value == grams

        assert wait_for(lambda: hub.read("scale").reading, "a mass").value == 431.57
        pan.tare()
        pan.put(0)
        wait_for(lambda: shows(-431.57), "the negative mass")


@pytest.mark.parametrize("make", [lambda g: UWave({5: g}), lambda g: OptoRs(g, button=True)])
def test_a_gauge_is_read_by_its_button(make):
    dial, polls = make(still(MM)), []
    with Line(dial) as line, hub_on(line, polls.append, mode="print-key"):
        assert wait_for(lambda: dial.press() or polls, "a press")[0].reading.value == MM


def test_a_print_key_scale_is_read():
    scale, polls = PrintKeyScale(loaded_pan(431.57)), []

    def printed():
        scale.press()
        return polls

    with Line(scale) as line, hub_on(line, polls.append):
        assert wait_for(printed, "a print")[0].reading.value == 431.57
