"""Simulated instruments note whatever would change a real one. The cases are from manuals."""

import socket
import time

import pytest

from drivers import parse_instrument
from simulators import (
    AndBalance,
    AsciiGauge,
    DiniArgeo,
    Kern,
    Line,
    MtSics,
    Ohaus,
    OptoRs,
    Pan,
    Radwag,
    Sbi,
    Shimadzu,
    Shinko,
)
from tests.simulators.bench import still
from tests.support.waiting import wait_for


def entris(pan):
    return Sbi(pan, model="entris-ii")


def disturbances(device, *pieces):
    for piece in pieces:
        device.overhear(piece)
    return device.disturbances


@pytest.mark.parametrize(
    ("kind", "pieces", "expected"),
    [
        (Shimadzu, [b"Q\r\n"], ["put in standby"]),
        (Shimadzu, [b"D07\r", b"SI\r\n"], []),
        (AndBalance, [b"P\r\n"], ["put in standby"]),
        (AndBalance, [b"IP\r\n", b"\x1bP\r\n"], []),
        (AndBalance, [b"R\r"], ["zeroed"]),
        (AndBalance, [b"w", b"R\r"], ["zeroed"]),
        (AndBalance, [b"Q\r\nU", b"\r\n"], ["unit changed"]),
        (Ohaus, [b"1", b"P\r\n"], ["output changed"]),
        (Ohaus, [b"C\r\n"], ["adjustment started"]),
        (Kern, [b"status\r", b"w"], ["tared"]),
        (Kern, [b"t", b"w"], ["tared"]),
        (Sbi, [b"SI\r\n"], []),
        (entris, [b"SI\r\n"], ["reset"]),
        (Shinko, [b"O1\r\n"], ["output changed"]),
        (lambda pan: OptoRs(still(1)), [b"IN\r"], ["unit changed"]),
        (lambda pan: AsciiGauge(still(1)), [b"R\r", b"C\r"], ["zeroed"]),
    ],
)
def test_any_make_s_bytes_count(kind, pieces, expected):
    assert disturbances(kind(Pan(time.monotonic)), *pieces) == expected


@pytest.mark.parametrize(
    "kind", [MtSics, Sbi, entris, AndBalance, Ohaus, Kern, Shimadzu, Radwag, Shinko, DiniArgeo]
)
def test_its_own_driver_disturbs_it_with_each_command_and_never_with_a_request(kind):
    balance = kind(Pan(time.monotonic))
    protocol = parse_instrument("scale", balance.lab_table() | {"port": "COM1"}).protocol
    assert disturbances(balance, protocol.ask(1), protocol.ask(2)) == []
    sent = [command.request for command in protocol.commands.values()]
    assert len(disturbances(balance, *sent)) == 2


def test_a_line_passes_on_every_byte():
    balance = Shimadzu(Pan(time.monotonic))
    with Line(balance) as line:
        host, number = line.port.removeprefix("socket://").split(":")
        with socket.create_connection((host, int(number))) as client:
            client.sendall(b"Q\r\n")
            wait_for(lambda: balance.standby, "standby")
    assert balance.disturbances == ["put in standby"]
