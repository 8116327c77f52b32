import re
import subprocess
import sys
import time

import pytest
import serial

from simulators import Digimatic, Line, ModbusDial, OptoRs, StreamingGauge
from simulators.faults import Faults
from tests.simulators.bench import ask, connect, still
from tests.support import needs
from tests.support.waiting import wait_for

ONE, TWO = b"01A+0001.000\r", b"02A+0002.000\r"
PTY = pytest.param("pty", marks=needs.POSIX.mark)


@pytest.fixture(params=["tcp", PTY])
def line(request):
    with Line(Digimatic({1: still(1), 2: still(2)}), request.param) as line:
        yield line


def test_clients_follow_one_another(line):
    for _ in range(3):
        with connect(line) as port:
            assert (ask(port, b"1\r"), ask(port, b"2")) == (ONE, TWO)
    assert line.devices[0].requests == 6


def test_a_killed_client_can_come_back(line):
    code = (
        "import serial, sys; port = serial.serial_for_url(sys.argv[1], exclusive=True);"
        "port.write(b'1'); sys.stdin.read()"
    )
    with subprocess.Popen([sys.executable, "-c", code, line.port], stdin=subprocess.PIPE) as client:
        wait_for(lambda: line.devices[0].requests)
        client.kill()
    with connect(line) as port:
        assert ask(port) == ONE


def test_unplugging_hangs_up_and_plugging_restores_the_address(line):
    with connect(line) as port:
        assert ask(port) == ONE
        line.unplug()
        with pytest.raises(serial.SerialException):
            ask(port)
    with pytest.raises(serial.SerialException):
        connect(line)
    line.plug()
    with connect(line) as port:
        assert ask(port) == ONE


def test_adapters_change_places(line):
    with Line(OptoRs(still(7)), line.transport) as other:
        line.swap_with(other)
        with connect(line) as here, connect(other) as there:
            assert (ask(here, b"?\r"), ask(there)) == (b" 7.000\r", ONE)


def test_a_silent_device_misses_just_so_many_replies(line):
    line.devices[0].faults.silent(count=2)
    with connect(line) as port:
        assert ask(port, b"112") == TWO


def test_a_late_reply_keeps_its_place(line):
    line.devices[0].faults.late(0.1, count=1)
    with connect(line) as port:
        start_s = time.monotonic()
        assert ask(port, b"12") == ONE
        assert time.monotonic() - start_s > 0.08
        assert port.read_until(b"\r") == TWO


def test_echo_comes_before_the_reply(line):
    line.echo = True
    with connect(line) as port:
        assert ask(port) == b"1" + ONE


def test_a_streaming_gauge_sends_unasked():
    with Line(StreamingGauge(still(-1.5), 0.01)) as line, connect(line) as port:
        port.readline()
        assert [port.readline() for _ in range(3)] == [b"-   1.500, MM\r\n"] * 3


def test_a_split_reply_lasts_until_cleared():
    faults = Faults()
    faults.split(0.5)
    assert faults.deliver(ONE) == faults.deliver(ONE) == [(0, b"01A+0001"), (0.5, b".000\r")]
    faults.clear()
    assert faults.deliver(ONE) == [(0, ONE)]


@pytest.mark.parametrize(
    ("kind", "lengths"), [("lost-byte", {12}), ("junk-byte", {14}), ("truncated", {*range(1, 13)})]
)
def test_garbling_is_seeded_and_always_damages(kind, lengths):
    def replies():
        faults = Faults()
        faults.garbled(kind, seed=5)
        return [faults.deliver(ONE)[0][1] for _ in range(200)]

    assert replies() == replies()
    assert {len(reply) for reply in replies()} == lengths


@needs.POSIX.mark
def test_a_link_never_replaces_a_file(tmp_path):
    (tmp_path / "tty").write_bytes(b"kept")
    with pytest.raises(FileExistsError):
        Line(OptoRs(still(0)), "pty", link=tmp_path / "tty")
    assert (tmp_path / "tty").read_bytes() == b"kept"


def test_devices_that_cannot_share_a_line_are_refused():
    with pytest.raises(ValueError, match="alike"):
        Line([OptoRs(still(0)), ModbusDial(still(0))])
    with pytest.raises(ValueError, match="only Modbus"):
        Line(OptoRs(still(0)), "modbus-tcp")


@needs.MBPOLL.mark
@pytest.mark.parametrize("transport", [PTY, "modbus-tcp"])
def test_mbpoll_reads_writes_and_is_refused(transport):
    dials = [ModbusDial(still(-4.665), 1), ModbusDial(still(70), 2)]
    with Line(dials, transport) as line:
        if transport == "pty":
            target = ["-m", "rtu", "-P", "none", line.port]
        else:
            target = ["-m", "tcp", "-p", line.port.rpartition(":")[2], "127.0.0.1"]

        def mbpoll(options, *values):
            command = ["mbpoll", "-0", "-1", "-o", "10", *options.split(), *target, *values]
            done = subprocess.run(command, capture_output=True, text=True)
            return re.findall(r"\]:\s+0x(\w+)", done.stdout) or done.stderr

        assert mbpoll("-a 1,2 -t 4:hex -r 0 -c 2") == ["0100", "1239", "0001", "1170"]
        assert "Illegal data address" in mbpoll("-a 1 -t 4 -r 9")
        assert "Illegal function" in mbpoll("-a 1 -t 0 -r 0")
        assert mbpoll("-a 2 -t 4 -r 2048", str(0xAB56)) == ""
    assert [dial.gauge.read_mm() for dial in dials] == [-4.665, 0]
