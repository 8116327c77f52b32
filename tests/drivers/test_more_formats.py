"""Byte-exact transcripts of other makers' layouts. They follow manuals; none is from hardware."""

import pytest

from drivers import Fault, SettingError
from drivers.catalogue import known_models
from drivers.instrument import DRIVERS
from tests.drivers.peers import Bench, TcpPeer, gauge, in_turn, instrument
from tests.drivers.test_balance_frames import outcomes, values
from tests.support.waiting import wait_for

KERN, RADWAG, SHIMADZU, SHINKO, SBI, OHAUS = (
    {"driver": name} for name in ("kern", "radwag", "shimadzu", "shinko", "sbi", "ohaus")
)
METRO = {"driver": "digimatic", "model": "metro"}
U_WAVE = {"driver": "digimatic", "model": "u-wave", "channel": 5}
OPTO = {"driver": "opto-rs", "unit": "mm"}
ST_GS = {"driver": "pattern", "preset": "st-gs"}
YAOHUA = {"driver": "pattern", "preset": "yaohua"}

READINGS = [
    (KERN, "     -29.186 g  \r\n", -29.186, True),
    (KERN, "     12.345[6] g  \r\n", 12.3456, True),
    (SBI, "   -29.186 g  \r\n", -29.186, True),
    (SHIMADZU, "S   -29.186g \r", -29.186, True),
    (RADWAG, "SI      -29.186 g  \r\n", -29.186, True),
    (RADWAG, "     12.345[6] g  \r\n", 12.3456, True),
    (RADWAG, "SI ? -  12.345[6] g  \r\n", -12.3456, False),
    (OHAUS, "    12.345[6] g\r\n", 12.3456, True),
    (SHINKO, "+00123.4 G S\r\n", 123.4, True),
    (SHINKO, "-  1.2345KGHU\r\n", -1234.5, False),
    (SHINKO, "+001234  G  \r\n", 1234, None),
    (SHINKO, "+0123.4/5 G S\r\n", 123.45, True),
    (METRO, "V1: mm   ABS +00001.250000\r\n", 1.25, None),
    (METRO, "V1:          +00001.250000\r\n", 1.25, None),
    (METRO, "V1:      -NG +00001.250000\r\n", 1.25, None),
    (METRO, "V1: IN   GO  -00000.500000\r\n", -12.7, None),
    (OPTO, "+012.345 mm\r\n", 12.345, None),
    (OPTO, "-0.50000 inch <\r", -12.7, None),
    (OPTO, "+0345.0 um\r", 0.345, None),
    (U_WAVE, "DT10005+00000020.06M\r", 20.06, None),
    (U_WAVE, "DT10005-000000.5000I\r", -12.7, None),
    (ST_GS, "ST,NT,  -1.234,kg\r\n", -1234, True),
    (ST_GS, "ST,GS,12345.67, g\r\n", 12345.67, True),
    (YAOHUA, "000.3000=", 3000, None),
]


@pytest.mark.parametrize(("keys", "frame", "value", "stable"), READINGS)
def test_a_frame_gives_the_value_on_the_display(keys, frame, value, stable):
    reading = outcomes(keys, frame, frame)[-1]
    assert not isinstance(reading, Fault), reading
    assert (reading.value, reading.stable) == (value, stable)


@pytest.mark.parametrize(("keys", "frame", "value", "stable"), READINGS)
def test_no_lost_byte_gives_another_value(keys, frame, value, stable):
    damaged = [frame[:at] + frame[at + 1 :] for at in range(len(frame))]
    results = values(keys, frame, frame, *(one for bad in damaged for one in (bad, frame)))
    assert {one for one in results if isinstance(one, float)} == {value}


@pytest.mark.parametrize(
    ("keys", "frame", "kind"),
    [
        (KERN, " -   -29.186 g  \r\n", "garbled"),
        (KERN, "     29-.186 g  \r\n", "garbled"),
        (SHIMADZU, "U     oL    \r", "overload"),
        (SHIMADZU, "U-    oL    \r", "underload"),
        (SBI, "      HIGH    \r\n", "overload"),
        (SHINKO, "+99999.9 G E\r\n", "device_error"),
        (SHINKO, "+000025 PC S\r\n", "wrong_unit"),
        (SHINKO, "+00123.4 GTS\r\n", "silent"),
        (SHINKO, "E01\r\n", "cannot_execute"),
        (METRO, "V1: mm   MAX +00001.250000\r\n", "no_value"),
        (METRO, "V2: mm   ABS +00001.250000\r\n", "foreign"),
        (OPTO, "+012.345 deg\r\n", "wrong_unit"),
        (OPTO, "+012.345 m\r\n", "garbled"),
        (U_WAVE, "DT10006+00000020.06M\r", "foreign"),
        (U_WAVE, "ST10005FFFFFFFFFF51\r", "silent"),
    ],
)
def test_what_is_not_a_reading(keys, frame, kind):
    assert values(keys, frame, frame)[-1] == kind


def test_a_shinko_is_asked_and_tared_as_its_manual_says():
    protocol = instrument(**SHINKO).protocol
    assert (protocol.ask(1), protocol.commands["tare"].request) == (b"O8\r\n", b"T \r\n")


def test_a_u_wave_cannot_be_polled():
    with pytest.raises(SettingError, match="mode: this model cannot be asked"):
        instrument(**U_WAVE, mode="poll")


@pytest.mark.parametrize(
    ("driver", "frame"), [("opto-rs", b"+012.345\r"), ("digimatic", b"01A+0012.345\r")]
)
def test_a_gauge_can_be_read_by_its_button_alone(driver, frame):
    with TcpPeer() as peer, Bench(gauge(peer.port, driver=driver, mode="print-key")) as hub:
        wait_for(lambda: peer.client, "the port to open")
        wait_for(lambda: peer.send(frame) or hub.values(), "a press")
    assert (hub.values()[0], peer.requests) == (12.345, [])


def test_the_value_that_an_opto_rs_key_froze_is_not_a_later_reading():
    with TcpPeer(lambda request: b"+1.000\r") as peer:
        with Bench(gauge(peer.port, driver="opto-rs", timeout_s=0.4)) as hub:
            hub.read("dial", 20)
            wait_for(lambda: hub.read("dial", 20).reading, "a reading")
            peer.script = in_turn(b"+2.000\r", b"+3.000\r")
            peer.send_and_wait(b"+2.000\r")
            assert hub.read("dial", 20).reading.value == 3
        assert 2 not in hub.values()


def test_the_catalogue_has_every_text_driver_with_its_request_and_line():
    models = known_models()
    assert {one.table["driver"] for one in models} == {d for d in DRIVERS if "modbus" not in d}
    described = {(one.kind, one.protocol.ask(0), str(one.protocol.line)) for one in models}
    assert ("balance", b"Q\r\n", "2400 baud, 7E1") in described
    assert ("gauge", b"?\r", "4800 baud, 7E2") in described
