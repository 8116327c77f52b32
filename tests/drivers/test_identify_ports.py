"""The conversation on real sockets and ptys. benchmarks/identifying.py tries every instrument."""

import os
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest

from drivers import Hub, parse_instrument, ports, read_once
from drivers.identify.conversation import identify
from drivers.identify.person import NotIdentifiedError
from drivers.identify.wire import Waits
from simulators import Line
from tests.drivers.identifying import MODELS, QUICK, Rig, Technician
from tests.support import needs

_PTY = needs.POSIX.mark


def refusal(rig, port, **options):
    with pytest.raises(NotIdentifiedError) as raised:
        identify(Technician(rig), rig.kind, port, waits=QUICK, **options)
    return raised.value.step.code


@pytest.mark.parametrize(
    ("name", "transport", "options"),
    [
        ("shimadzu", "tcp", {"echo": True}),
        ("dini-argeo", "tcp", {"parity": "E"}),
        ("adapter-box", "modbus-tcp", {}),
        pytest.param("mux-01a", "pty", {}, marks=_PTY),
        pytest.param("streaming-gauge", "pty", {"baud": 4800}, marks=_PTY),
    ],
)
def test_the_table_that_is_found_reads_a_new_value(name, transport, options):
    rig = Rig(MODELS[name])
    with Line(rig.device, transport, **options) as line:
        found = identify(Technician(rig), rig.kind, line.port, waits=QUICK)
        rig.set(4.66)
        poll = read_once(parse_instrument("found", found.instrument))
    assert (poll.fault, poll.reading.value) == (None, pytest.approx(4.66))
    assert rig.device.disturbances == []


@_PTY
def test_the_port_is_the_one_that_is_plugged_in_again(monkeypatch):
    rig = Rig(MODELS["digimatic"])
    with Line(rig.device, "pty") as line:
        other, ours = (
            SimpleNamespace(device=name, description="", serial_number=number, location=None)
            for name, number in (("/no/such/port", "A1"), (os.path.realpath(line.port), "B2"))
        )
        looks = [[other, ours], [other, ours], [other]]
        monkeypatch.setattr(ports, "_attached", lambda: looks.pop(0) if looks else [other, ours])
        technician = Technician(rig)
        found = identify(technician, "gauge", waits=QUICK)
    assert (technician.codes[0], found.instrument["port"]) == ("plug_in", "usb:B2")


def test_nothing_is_plugged_in(monkeypatch):
    monkeypatch.setattr(ports, "_attached", list)
    with pytest.raises(NotIdentifiedError, match="none_plugged_in"):
        identify(Technician(Rig(MODELS["ohaus"])), "balance", waits=Waits().scaled(0.001))


def test_a_port_of_the_running_lab_is_left_alone_however_it_is_spelt():
    rig = Rig(MODELS["digimatic"])
    with Line(rig.device) as line:
        spelt = line.port.replace("socket://127.0.0.1", "rfc2217://localhost")
        assert refusal(rig, line.port, in_use=[spelt]) == "port_in_use"
    assert rig.device.requests == 0


@needs.LINUX.mark
def test_a_port_that_another_program_has_open_is_left_alone():
    rig = Rig(MODELS["digimatic"])
    with (
        Line(rig.device) as line,
        socket.create_connection(("127.0.0.1", int(line.port.rpartition(":")[2]))),
    ):
        assert refusal(rig, line.port) == "port_in_use"
    holding = "import sys; port = open(sys.argv[1]); print(flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with Line(rig.device, "pty") as line:
        with subprocess.Popen([sys.executable, "-c", holding, line.port], **pipes) as other:
            other.stdout.readline()
            assert refusal(rig, line.port) == "port_in_use"
        assert rig.device.requests == 0
        with Hub([parse_instrument("dial", line.lab_table())], lambda: 0.0, lambda _: None) as hub:
            assert hub.read("dial", 20).reading
            assert refusal(rig, line.port) == "port_in_use"


def test_a_port_that_is_misspelt_absent_or_lost(tmp_path):
    rig = Rig(MODELS["digimatic"])
    assert refusal(rig, "socket://nowhere") == "bad_port"
    assert refusal(rig, str(tmp_path / "absent")) == "port_failed"
    with Line(rig.device) as line:
        technician = Technician(rig, {2: lambda shown: line.unplug() or shown})
        with pytest.raises(NotIdentifiedError, match="port_lost"):
            identify(technician, "gauge", line.port, waits=QUICK)
