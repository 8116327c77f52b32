"""The Modbus driver against a server that shares no code with pymodbus."""

import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.drivers.peers import Bench, PtyPeer, TcpPeer, instrument, posix_only
from tests.support import needs

pytestmark = posix_only


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    needs.LIBMODBUS.require()
    flags = subprocess.run(
        ["pkg-config", "--cflags", "--libs", "libmodbus"], capture_output=True, text=True
    )
    built = tmp_path_factory.mktemp("libmodbus") / "server"
    source = Path(__file__).with_name("modbus_server.c")
    subprocess.run(["gcc", source, "-o", built, *flags.stdout.split()], check=True)
    return built


@pytest.fixture(params=["rtu", "rtu-over-tcp", "tcp"])
def port(request, program):
    with ExitStack() as stack:
        command = [program]
        if request.param != "tcp":
            far = stack.enter_context(PtyPeer(lambda data: near.send(data)))
            near = stack.enter_context((PtyPeer if request.param == "rtu" else TcpPeer)(far.send))
            command.append(far.port)
        server = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        stack.callback(server.kill)
        number = int(server.stdout.readline())
        yield f"modbus-tcp://127.0.0.1:{number}" if number else near.port


def test_registers_are_read_and_refusals_explained(port):
    plain = {"unit": "mm", "scale": 1}
    tables = {
        "dial": {"preset": "sign-byte-dial", "scale": 0.001, "baud": 9600, "stop_bits": 1},
        "float": {"register": 10, "type": "float32", **plain},
        "lvdt": {
            "preset": "waveshare-ai",
            "range": "4-20mA",
            "channel": 3,
            "calibration": {"unit": "mm", "points": [[4, 0], [20, 50]]},
        },
        "absent": {"register": 99, "type": "int16", **plain},
    }
    common = {"driver": "modbus", "address": 7, "timeout_s": 10}
    with Bench(*(instrument(port, name, **common, **t) for name, t in tables.items())) as hub:
        polls = [hub.read(name, 30) for name in tables]
    assert [poll.reading.value for poll in polls[:3]] == [-4.665, 12.5, 25]
    assert "no such register" in polls[3].fault.message
