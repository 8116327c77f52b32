"""Formats are learnt from frames written here as their makers describe them."""

from decimal import Decimal
from functools import reduce
from itertools import count
from operator import xor

import pytest

from drivers import SettingError, parse_instrument
from drivers.identify.text import Observation, judge, learn, parse_shown
from drivers.instrument import to_reading
from drivers.polls import Measurement, Reading

GRAMS = {"g": 1, "kg": 1000, "mm": 1, "in": 25.4}


def sign(value, plus="+", minus="-"):
    return minus if value < 0 else plus


def counts(value):
    return round(abs(value) * 100)


def checked(text, form="{:02X}"):
    return text + form.format(reduce(xor, text.encode("latin-1")))


def bracketed(text):
    return f"{text[:-1]}[{text[-1]}]"


NUMBERS = count(97)
# Each writes a value that has two decimals.
PUBLISHED = {
    "mt-sics": ("g", lambda v: f"S S {v:10.2f} g\r\n"),
    "sbi-16": ("g", lambda v: f"{sign(v)}{abs(v):9.2f} g  \r\n"),
    "sbi-22": ("g", lambda v: f"N     {sign(v)}{bracketed(f'{abs(v):8.2f}')}g  \r\n"),
    "a-and-d": ("g", lambda v: f"ST,{v:+09.2f}  g\r\n"),
    "a-and-d-comma": ("kg", lambda v: f"WT,{v:+09.2f} kg\r\n".replace(".", ",")),
    "ohaus": ("g", lambda v: f"{v:11.2f} g   00:{next(NUMBERS) % 60:02d}:15\r\n"),
    "kern": ("g", lambda v: f" {sign(v, ' ')}{abs(v):10.2f} g  \r\n"),
    "kern-beside": ("g", lambda v: f"{v:12.2f} g  \r\n"),
    "shimadzu": ("g", lambda v: f"S{sign(v, ' ')}{abs(v):9.2f}g \r"),
    "radwag": ("g", lambda v: f"SI   {sign(v, ' ')}{abs(v):9.2f} g  \r\n"),
    "radwag-verified": ("g", lambda v: f"{bracketed(f'{v:12.2f}')} g  \r\n"),
    "aczet": ("g", lambda v: f"    {sign(v)}{abs(v):15.2f} g  \n\r"),
    "contech": ("g", lambda v: f"{sign(v)}{abs(v):8.2f} g {counts(v) // 70:5d}nos\r\n"),
    "st-gs": ("kg", lambda v: f"ST,GS,{v:+09.2f}  kg\r\n"),
    "dini-argeo": ("kg", lambda v: f"ST,NT,{v:8.2f},kg\r\n"),
    "unbranded-stx": ("kg", lambda v: f"\x02A{v:8.2f}\r\x03"),
    "unbranded-dollar": ("kg", lambda v: f"${round(v * 100):06d}\r"),
    "shinko": ("g", lambda v: f"{v:+08.2f} G S\r\n"),
    "yaohua": ("kg", lambda v: "=" + f"{v:08.2f}"[::-1]),
    "digimatic": ("mm", lambda v: f"01A{v:+09.2f}\r"),
    "id-h": ("mm", lambda v: f"GN01,{v:+010.2f}\r\n"),
    "mux-2": ("mm", lambda v: f"2 MW{v:+09.2f} mm\r\n"),
    "metro": ("mm", lambda v: f"V1: mm   ABS {v:+013.6f}\r\n"),
    "opto-rs": ("mm", lambda v: f"{v: .2f}\r"),
    "mahr": ("mm", lambda v: f"{v:+07.2f} mm\r\n"),
    "u-wave": ("mm", lambda v: f"DT10005{v:+012.2f}M\r"),
    "starrett": ("in", lambda v: f"{sign(v)}{abs(v):8.2f}, IN\r\n"),
    "adam": ("mm", lambda v: f">+04.000{v:+07.2f}+20.000+00.000\r"),
}
OTHERS = {
    "letter-sign": ("g", lambda v: f"{sign(v, 'P', 'M')}{counts(v):06d}\r"),
    "digit-sign": ("g", lambda v: f"\x02{sign(v, '0', '1')}{counts(v):06d}\x03"),
    "word-sign": ("g", lambda v: f"{abs(v):.2f};{sign(v, 'POS', 'NEG')};\n"),
    "minus-last": ("g", lambda v: f"{next(NUMBERS)},{abs(v):.2f}{sign(v, '')},0.00\r\n"),
    "status-bits": ("kg", lambda v: f"\x02,{sign(v, '0', '2')} {counts(v):06d}000000\r"),
    "byte-after-etx": ("g", lambda v: checked(f"\x02{v:+08.2f}\x03", "{:c}")),
    "byte-before-cr": ("g", lambda v: checked(f"W{v:+08.2f}", "{:c}") + "\r"),
    "counter-touching": ("g", lambda v: f"{v:+08.2f}{next(NUMBERS):04d}\r\n"),
    "exponent": ("mm", lambda v: f"{v:+.5E}\n"),
    "left-aligned": ("g", lambda v: f"W:{v:<9.2f}g\r\n"),
    "trimmed": ("mm", lambda v: f"{v:g} mm\r\n"),
    "json": ("g", lambda v: f'{{"n":{next(NUMBERS)},"w":{v:.2f},"t":2{counts(v) % 7}.5}}\n'),
    "semicolons": ("g", lambda v: f"{v:.2f}g;"),
    "no-marks": ("mm", lambda v: f"{v:+08.2f}"),
    "two-channels": ("mm", lambda v: f"1:{v:+08.2f}\r\n2:+0007.77\r\n"),
    "printout": (
        "g",
        lambda v: (
            f"21/12/26 10:{next(NUMBERS) % 60:02d}\r\nG {v + 700:8.2f} g\r\n"
            f"N {v:8.2f} g\r\nT   700.00 g\r\n\r\n"
        ),
    ),
    "unit-below": ("g", lambda v: f"\x02{v:8.2f}\r\ng\r\n\x03"),
}


def observe(write, value, unit, mode, before=""):
    frames = [write(value).encode("latin-1") for _ in range(6)]
    if mode == "stream":
        frames = [(before.encode("latin-1") + b"".join(frames))[3:-2]]
    return Observation(tuple(frames[:2]), parse_shown(f"{value:.2f} {unit}"))


def taught(write, unit="g", mode="stream", values=(3.4, 128.75, -17.62, 56.09)):
    seen = [observe(write, value, unit, mode) for value in values]
    state = learn(seen[:3], mode, b"?\r" if mode == "poll" else b"")
    assert state.accepted is None
    return reduce(judge, seen[3:], state)


def read(state, text):
    """Every reading in the text. A stream's frame may end only when the next begins."""
    assert state.accepted, (state.problem, state.needs, state.candidates)
    driver = parse_instrument("new", {**state.accepted.table, "port": "COM3"}).protocol
    parsed = map(driver.decode, driver.split(text.encode("latin-1"))[0])
    converted = [to_reading(driver, one) for one in parsed if isinstance(one, Measurement)]
    return [one for one in converted if isinstance(one, Reading)]


def values(state, text):
    return {one.value for one in read(state, text)}


@pytest.mark.parametrize(
    ("name", "mode"),
    [*((name, "stream") for name in PUBLISHED | OTHERS), *((name, "poll") for name in OTHERS)],
)
def test_a_format_is_learnt_and_read_over_its_range(name, mode):
    unit, write = (PUBLISHED | OTHERS)[name]
    state = taught(write, unit, mode, (3.4, 128.75, -17.62, 56.09, 41.3))
    for value in (0, 0.01, -0.5, 9.99, 10, -99.98, 100, 654.32):
        assert values(state, write(value) + write(value)) == {round(value * GRAMS[unit], 9)}


@pytest.mark.parametrize("name", PUBLISHED | OTHERS)
def test_a_negative_that_was_never_shown_is_read_rightly_or_refused(name):
    unit, write = (PUBLISHED | OTHERS)[name]
    state = taught(write, unit, values=(0, 128.75, 17.62, 56.09))
    assert "show_negative" in state.needs
    assert values(state, write(-12.34) * 2) <= {round(-12.34 * GRAMS[unit], 9)}


@pytest.mark.parametrize("name", [name for name in PUBLISHED if name != "opto-rs"])
def test_a_padded_frame_that_lost_a_byte_is_never_another_value(name):
    unit, write = PUBLISHED[name]
    state, frame = taught(write, unit), write(-123.45)
    for at in range(len(frame)):
        damaged = frame[:at] + frame[at + 1 :]
        assert values(state, damaged + frame) <= {round(-123.45 * GRAMS[unit], 9)}


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("a-and-d", "OL,+00012.34  g\r\n"),
        ("a-and-d", "PT,+00012.34  g\r\n"),
        ("a-and-d", "ST,+00012.34 ct\r\n"),
        ("a-and-d", "ST,+99999.99  g\r\n"),
        ("digimatic", "02A+00012.34\r"),
        ("digimatic", "01A+000.4858\r"),
        ("digimatic", "911\r"),
        ("id-h", "GM01,+000012.34\r\n"),
        ("mux-2", "2 TO 99999.99 mm\r\n"),
        ("u-wave", "DT10006+00000020.06M\r"),
        ("radwag", "SI ^      12.34 g  \r\n"),
    ],
)
def test_another_quantity_channel_or_unit_is_refused(name, frame):
    unit, write = PUBLISHED[name]
    assert read(taught(write, unit), frame) == []


def test_a_status_digit_behind_a_count_may_not_change():
    state = taught(lambda v: f"{abs(v):07.2f}{sign(v)}{counts(v) // 7:6d}0\r")
    assert values(state, "0012.34+   1760\r0320.01+  45712\r") == {12.34}


def test_the_blank_before_a_counter_does_not_hide_a_lost_digit():
    state = taught(lambda v: f"{round(v * 100):8d} {next(NUMBERS):06d}\r")
    assert values(state, "   15048 000621\r   1504 000622\r") == {150.48}


def test_a_wrong_checksum_is_refused():
    state = taught(lambda v: checked(f"{v:+08.2f}") + "\r")
    sound = checked("+0012.34") + "\r"
    assert values(state, sound) == {12.34}
    assert values(state, sound.replace("12.", "13.")) == set()


@pytest.mark.parametrize(
    ("settled", "moving"),
    [
        ("ST,{:+09.2f}  g\r\n", "US,{:+09.2f}  g\r\n"),
        ("{:+9.2f} g  \r\n", "{:+9.2f}    \r\n"),
        ("{:9.2f} g  \r\n", "{:9.2f} \r\n"),
        ("{:9.2f} g\r\n", "{:9.2f} g ?\r\n"),
        ("SI   {:9.2f} g\r\n", "SI ? {:9.2f} g\r\n"),
        ("* {:9.2f}\r", "  {:9.2f}\r"),
        ("0{:+08.2f}\r", "1{:+08.2f}\r"),
        ("{:+08.2f}0\r", "{:+08.2f}1\r"),
        ("A {:+08.2f} g\r", "B {:+08.2f}  \r"),
    ],
)
def test_the_mark_of_unsettled_frames_is_learnt(settled, moving):
    seen = [
        observe(settled.format, v, "g", "stream", "".join(moving.format(v - d) for d in (9, 2, 0)))
        for v in (3.41, 128.75, -17.62, 56.09)
    ]
    state = judge(learn(seen[:3], "stream"), seen[3])
    found = read(state, moving.format(4.5) + settled.format(4.6))
    assert [(one.value, one.stable) for one in found] == [(4.5, False), (4.6, True)]


def gross_and_net(value, tare=0.0):
    return f"{value + tare:8.2f},{value:8.2f}\r\n"


def test_gross_and_net_are_read_only_while_they_agree_until_a_tare_parts_them():
    state = taught(gross_and_net)
    assert state.needs[0] == "tare_then_load"
    assert values(state, gross_and_net(12.5)) == {12.5}
    assert values(state, gross_and_net(12.5, tare=30)) == set()
    for value in (41.27, 8.13):
        state = judge(state, observe(lambda v: gross_and_net(v, 30), value, "g", "stream"))
    assert values(state, gross_and_net(12.5, tare=70)) == {12.5}


def test_a_printout_gives_its_net_line_though_no_tare_was_in_use():
    def printout(value, tare=0.0):
        return f"Net   {value:8.2f} g\r\nTare  {tare:8.2f} g\r\nGross {value + tare:8.2f} g\r\n"

    assert values(taught(printout, mode="print-key"), printout(12.5, tare=30)) == {12.5}


def test_a_frame_in_another_unit_than_the_display():
    state = taught(lambda v: f"{v / 25.4:+09.4f}\r", "mm")
    assert values(state, "+001.0000\r") == {25.4}


def test_a_balance_that_changes_its_unit_with_the_load():
    state = taught(lambda v: f"{v:9.2f} g \r\n" if v < 100 else f"{v / 1000:9.5f} kg\r\n")
    assert values(state, "    12.34 g \r\n  0.50000 kg\r\n") == {12.34, 500}


def test_a_value_that_was_seen_before_proves_nothing():
    state = taught(PUBLISHED["kern"][1], values=(3.4, 128.75, -17.62, 17.62))
    assert state.accepted is None
    assert "other_digits" in state.needs


def test_a_frame_without_a_sign_is_not_learnt_from_a_negative_display():
    state = taught(lambda v: f"{abs(v):8.2f}\r", values=(3.4, 128.75, -17.62, 56.09, 7.31, 44.18))
    assert (state.accepted, state.candidates) == (None, ())


def test_one_mistyped_display_is_forgiven():
    write = PUBLISHED["kern"][1]
    slip = Observation(observe(write, 12.34, "g", "stream").heard, parse_shown("12.43 g"))
    later = [observe(write, value, "g", "stream") for value in (3.4, 128.75, 56.09, 7.31)]
    state = reduce(judge, later[2:], learn([slip, *later[:2]], "stream"))
    assert values(state, write(12.34)) == {12.34}


@pytest.mark.parametrize(
    ("heard", "problem"),
    [
        (lambda v: "", "nothing_heard"),
        (lambda v: "\xf8\x80\x00\xfe", "not_text"),
        (lambda v: "READY 1.0\r\n", "never_changes"),
        (lambda v: f"{next(NUMBERS)}\r\n", "value_not_found"),
    ],
)
def test_a_failure_has_its_reason(heard, problem):
    assert taught(heard, mode="poll").problem == problem


def test_what_is_typed_keeps_its_decimals():
    assert str(parse_shown("-0,50 MM")) == "-0.50 mm"
    assert parse_shown("12", "g").value == Decimal(12)
    for typed in ("", "12", "12 stone", "1.2.3 g"):
        with pytest.raises(ValueError, match="Type"):
            parse_shown(typed)


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"checksum": "xor"}, "checksum"),
        ({"start": "=", "end": ";"}, "end"),
        ({"end": ";?"}, "end"),
        ({"start": "=", "mode": "print-key"}, "length"),
        ({"must_agree": [r"\d+"]}, "must_agree"),
    ],
)
def test_keys_that_cannot_work_are_named(keys, key):
    table = {"driver": "pattern", "port": "COM3", "unit": "g", "mode": "stream"}
    with pytest.raises(SettingError) as error:
        parse_instrument("new", {**table, "pattern": r"(?P<value>\d+)", **keys})
    assert error.value.key == key


def test_a_refused_frame_says_that_the_instrument_may_need_learning_again():
    state = taught(OTHERS["letter-sign"][1], values=(3.4, 128.75, 17.62, 56.09))
    driver = parse_instrument("new", {**state.accepted.table, "port": "COM3"}).protocol
    assert "shows a minus" in driver.unanswered(b"M001234\r", 1).message


def in_motion(write, amounts):
    frames = "".join(map(write, (0, *amounts)))
    return Observation((frames.encode("latin-1"),), None)


def typed_as(write, texts, unit="g"):
    """Learnt from values that are typed just as they are given."""
    seen = [
        Observation(observe(write, float(text), unit, "stream").heard, parse_shown(text, unit))
        for text in texts
    ]
    return reduce(judge, seen[3:], learn(seen[:3], "stream"))


def test_a_status_byte_that_holds_the_sign_is_not_read_as_an_added_mark():
    def write(value, status=None):
        return f"W {status or sign(value, '4', '5')} 000001.61 {abs(value):09.2f}mm\r"

    state = taught(write, "mm", values=(3.4, 12.75, -7.62, 5.09, -1.33))
    state = judge(state, in_motion(lambda v: write(v, "="), (-8.72, -2.56, -11.71, -1.02)))
    assert values(state, write(-6.85, "=") + write(-6.85)) == {-6.85}


def test_a_status_byte_behind_the_value_is_never_one_more_digit():
    def write(value, is_tared=False):
        return f"{abs(value):8.2f}{':' if value < 0 else '2' if is_tared else '0'}\r\n"

    state = typed_as(write, ("2.66", "26.97", "21.76", "-10.73"))
    for value in (19.82, 4.41):
        state = judge(state, observe(lambda v: write(v, True), value, "g", "stream"))
    assert values(state, write(0, True)) == {0}


def test_the_gross_line_of_one_printout_is_not_paired_with_the_net_line_of_another():
    def write(value, tare=0.0):
        return f"GROSS  {value + tare:8.2f} g\r\nWEIGHT {value:8.2f} g\r\n"

    state = typed_as(lambda v: write(v, 25 * (v in (95, 44))), ("27", "180", "61", "95", "44"))
    assert values(state, write(0, tare=220)) == {0}


def test_a_last_digit_that_was_always_0_is_no_stability_mark():
    write = "{:+9.4f}\r\n".format
    state = typed_as(write, ("1.234", "11.877", "-4.061", "7.309"), "mm")
    assert "last_digit" in state.needs
    state = judge(state, in_motion(write, (3.1115, 8.4025, 0.7735, 5.5685)))
    assert values(state, write(0.0005) + write(0.001)) <= {0.0005, 0.001}


def test_round_weights_leave_it_open_whether_the_last_0_is_a_digit():
    def write(value, status="0"):
        return f"{value:+08.2f}{status}\r\n"

    weights = ("20", "500", "-100", "50")
    assert typed_as(write, weights).accepted.guesses_last_digit
    state = typed_as(write, (*weights, "31.57", "8.12"))
    assert values(state, write(12.34, "1") + write(12.34)) == {12.34}


def test_the_minus_of_a_limit_mark_is_not_the_sign():
    def write(value):
        return f"{sign(value)}D{abs(value):8.2f} mm{'-NG' if value < 2 else ' GO'}\n"

    assert values(taught(write, "mm"), write(0.5) + write(-0.5) + write(3)) <= {-0.5, 0.5, 3}
    assert -0.5 not in values(taught(write, "mm"), write(0.5))


def test_a_new_minus_before_another_number_may_be_the_values_own():
    def write(value):
        return f"{sign(value, ' ')} 150.00 {abs(value):.2f} g\r"

    state = taught(write, values=(3.4, 128.75, 17.62, 56.09))
    assert values(state, write(-0.5) + write(12.34)) == {12.34}


def test_the_last_digit_of_an_equal_net_is_no_checksum():
    def write(value, tare=0):
        return f"#ST,{value + tare:8.0f},{value:8.0f}g\r"

    state = typed_as(write, ("2894", "15077", "9312", "21460"))
    assert values(state, write(120) + write(15077, tare=13866)) == {120}
