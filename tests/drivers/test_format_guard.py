import pytest

from drivers import Fault
from drivers.format_guard import FormatGuard
from tests.drivers.peers import gauge

CHANGED = "format_changed"
AGAIN = None


def verdicts(lines, **keys):
    protocol = gauge(**keys).protocol
    guard = FormatGuard(protocol)
    judged = [guard.judge(protocol.parse(line)) for line in lines]
    return [one.kind if isinstance(one, Fault) else one and one.value for one in judged]


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (["+12.35", "+12.346"], [CHANGED, 12.346]),
        (["+2.345"] * 9 + ["+1.346", "+12.346"], ["garbled"] * 10 + [12.346]),
        (["+9.999", "+9.998", "+10.001", "+10.002"], [AGAIN, 9.998, AGAIN, 10.002]),
        (["+0.000", "+0.000"], [AGAIN, 0]),
        (["+0.48600"] * 50 + ["+12.345"], [CHANGED] * 50 + [12.345]),
    ],
)
def test_after_a_gauge_has_shown_its_format(later, expected):
    assert verdicts(["+12.345"] * 2 + later, driver="opto-rs") == [AGAIN, 12.345, *expected]


def test_a_bad_first_frame_is_neither_delivered_nor_held_against_the_gauge():
    lines = ["+12.35", "+12.345", "+12.345"]
    assert verdicts(lines, driver="opto-rs") == [AGAIN, AGAIN, 12.345]


def test_a_format_seen_once_gives_way():
    lines = ["01A+000.1234"] + ["01A+0012.345"] * 3
    assert verdicts(lines) == [0.1234, CHANGED, CHANGED, 12.345]


def test_inch_never_becomes_the_format():
    assert verdicts(["01A+0012.345"] + ["01A+000.4860"] * 20) == [12.345] + [CHANGED] * 20


def test_stated_decimals_hold_from_the_first_frame():
    assert verdicts(["01A+00.48600", "01A+0012.345"], decimals=3) == [CHANGED, 12.345]


def test_any_decimals_suit_an_instrument_with_several_ranges():
    lines = ["01A+0012.345", "01A+00112.34", "01A+00112.34"]
    assert verdicts(lines, decimals="any") == [12.345, AGAIN, 112.34]
