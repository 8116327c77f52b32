"""Checks against the display: what is stored, what is refused, and how long one counts."""

from concurrent.futures import ThreadPoolExecutor
from itertools import cycle

import pytest
from typer.testing import CliRunner

from daq.commands.app import app
from daq.common.errors import UserError
from daq.operations.display_checks import IdentifiedCheck, compare, steady_reading
from daq.recording.display_checks import display_state
from daq.recording.displayed import parse_displayed
from daq.store.connect import reading
from drivers import Fault, Poll, Reading, parse_instrument
from drivers.identify.person import DisplayCheck, Identified
from simulators import PrintKeyScale
from tests.support.waiting import wait_for

GAUGE = {
    "driver": "pattern",
    "port": "COM3",
    "request": "?",
    "pattern": "(?P<value>.*)",
    "unit": "mm",
}


def checked(typed, read_mm, resolution=0.01, **keys):
    found = Reading(read_mm, "mm", None, b"raw", resolution)
    return compare(parse_instrument("dial", GAUGE | keys), typed, parse_displayed(typed), found)


@pytest.mark.parametrize(
    ("typed", "read_mm", "agrees"),
    [
        ("12.34", 12.34, True),
        ("12,35 mm", 12.34, True),  # the last digit flickers
        ("0.5000 in", 12.7, True),
        ("0.5000", 12.7, False),
        ("12.36", 12.34, False),
        ("12", 12.4, False),
        ("-12.34", 12.34, False),
        ("12.34", 123.4, False),
        ("0.00", 5.0, False),
    ],
)
def test_agreement(typed, read_mm, agrees):
    assert checked(typed, read_mm).agrees is agrees


@pytest.mark.parametrize(
    ("typed", "read_mm", "code"),
    [
        ("0", 0, "display_near_zero"),
        ("0.02", 0.03, "display_near_zero"),
        ("9 g", 9, "display_wrong_unit"),
    ],
)
def test_a_check_that_proves_nothing_is_refused(typed, read_mm, code):
    with pytest.raises(UserError) as refusal:
        checked(typed, read_mm)
    assert refusal.value.message.code == code


def test_a_display_need_not_show_the_lab_files_calibration():
    assert checked("10.00", 10.2, calibration={"unit": "mm", "slope": 1.02}).agrees


@pytest.mark.parametrize(
    ("outcomes", "code"),
    [
        ([(Reading(mm, "mm", None, b"", 0.01), None) for mm in (5, 5.1)], "display_unsteady"),
        ([(Reading(5, "mm", False, b"", 0.01), None)], "display_unsteady"),
        ([(None, Fault("silent", "No reply."))], "instrument_fault"),
    ],
)
def test_only_a_steady_reading_is_compared(outcomes, code):
    polls = cycle(Poll("dial", 0, 0, found, fault, 1) for found, fault in outcomes)
    with pytest.raises(UserError) as refusal:
        steady_reading(parse_instrument("dial", GAUGE), lambda name, wait_s: next(polls), 0.01)
    assert refusal.value.message.code == code


def test_an_identifications_check_counts_until_a_deciding_key_changes(make_bench):
    bench = make_bench(frames=0)
    found = Identified(GAUGE, True, DisplayCheck("7,25", 7.25, 7.25, "mm", b"\x027.25\xff"), "")
    body = IdentifiedCheck.of(found).model_dump()
    check = bench.client.post("display-checks", "dial", "identified", **body)["check"]
    assert (check["raw"], check["who"], check["agrees"]) == ("\x027.25\xff", "Technician", True)

    def state(name="dial", **keys):
        with reading(bench.settings.database) as store:
            return display_state(store, parse_instrument(name, GAUGE | keys)).state

    assert (state(), state("other")) == ("agrees", "none")
    assert state(port="COM9", baud=2400, implied_decimals=0, serial_number="17") == "agrees"
    for keys in (
        {"unit": "in"},
        {"implied_decimals": 2},
        {"calibration": {"unit": "mm", "slope": 2.0}},
    ):
        assert state(**keys) == "outdated"


def test_a_disagreement_is_stored_and_needs_a_person(make_bench):
    bench = make_bench()
    assert [each["state"] for each in bench.client.get("status")["display_checks"]] == ["none"]
    assert not bench.client.post("display-checks", "dial-1", shows="30.00")["check"]["agrees"]
    assert [each["code"] for each in bench.client.get("status")["attention"]] == [
        "display_disagrees"
    ]
    bench.client.post("display-checks", "dial-1", shows="3.000 mm")
    assert bench.client.get("status")["attention"] == []
    checks = bench.client.get("display-checks", "dial-1")["history"]
    assert [(each["shown"], each["agrees"]) for each in checks] == [(3, True), (30, False)]


def test_the_command_waits_for_a_print_key_and_fails_on_a_disagreement(make_bench):
    bench = make_bench(frames=0, serve=False)
    bench.add_balance(PrintKeyScale)
    bench.serve()
    bench.pan.put(31.24)
    bench.clock.skip(5)

    def check(shows):
        words = ["check-display", "balance-1", "--lab", str(bench.path)]
        with ThreadPoolExecutor(1) as pool:
            done = pool.submit(CliRunner().invoke, app, words, input=f"{shows}\n")

            def is_done_after_press():
                bench.scale.press()
                return done.done()

            wait_for(is_done_after_press)
        return done.result()

    assert "soildaq read 31.24 g" in str(check("3.124 g").exception)
    agreed = check("31.24 g")
    assert (agreed.exit_code, "press its print" in agreed.stderr) == (0, True)
    assert "agreed with its display at 31.24 g" in agreed.stdout
