"""Finding a Modbus device, and telling its value from the registers that look like it."""

import struct
from contextlib import closing
from time import monotonic
from unittest.mock import Mock

import pytest

from drivers import Fault, parse_instrument, read_once
from drivers.identify.modbus_contact import ModbusFinder
from drivers.identify.modbus_derive import Position, derive
from drivers.identify.modbus_search import (
    OTHER_ADDRESSES,
    USUAL_ADDRESSES,
    Block,
    Bus,
    find_addresses,
    find_quiet_address,
    read_blocks,
    survey,
)
from drivers.identify.modbus_tables import unproved_above
from drivers.identify.wire import Waits
from drivers.line_settings import LineSettings
from drivers.links import open_port
from drivers.settings import SettingError
from simulators import (
    AdamInput,
    AdapterBox,
    Gauge,
    Line,
    Lvdt,
    ModbusDial,
    ModbusHub,
    WaveshareInput,
)
from tests.drivers.peers import rtu
from tests.trials.learning.modbus import Wire, trial


def long(counts):
    return list(struct.unpack(">HH", struct.pack(">i", counts)))


def learnt(registers, shown, kind="balance", **options):
    """`registers(index, counts)` gives the words from register 10, for a display in hundredths."""
    positions = []
    for index, counts in enumerate(shown):
        snapshot = {(3, at): word for at, word in enumerate(registers(index, counts), 10)}
        positions.append(Position(counts / 100, 2, "g" if kind == "balance" else "mm", [snapshot]))
    return derive(positions, kind, **options)


def reading(keys, words):
    protocol = parse_instrument("learnt", {**keys, "port": "COM1"}).protocol
    first, count = struct.unpack(">HH", protocol.ask(0)[2:6])
    data = struct.pack(f">{count}H", *words[first - 10 :][:count])
    sent = protocol.answer(rtu(1, 3, len(data), *data), 0)
    return None if isinstance(sent, Fault) else round(sent.value, 6)


def steady(mm):
    return Gauge(lambda: mm, noise_mm=0)


KNOWN = {
    "sign-byte-dial": (lambda gauge: ModbusDial(gauge, address=2), "tcp", 0.0015),
    "sign-byte-hub": (
        lambda gauge: ModbusHub({1: steady(3), 2: gauge, 3: steady(0)}),
        "tcp",
        0.0015,
    ),
    "dial-adapter-box": (AdapterBox, "modbus-tcp", 0.0015),
    # One step of 12 bits is 0.008 mm.
    "waveshare-ai": (lambda gauge: WaveshareInput({3: Lvdt(gauge)}), "tcp", 0.016),
    "adam-4017": (lambda gauge: AdamInput({1: Lvdt(gauge)}), "modbus-tcp", 0.004),
}


@pytest.mark.parametrize("preset", KNOWN)
def test_a_known_device_on_a_port_gets_its_preset_and_is_not_written_to(preset):
    make, transport, tolerance_mm = KNOWN[preset]
    at_mm = [0.0]
    gauge = Gauge(lambda: at_mm[0])
    with Line(make(gauge), transport, echo=transport == "tcp") as line:
        device = line.devices[0]
        with closing(open_port(line.port, LineSettings())) as link:

            def exchange(request, is_complete, wait_s):
                link.write(request)
                is_heard = transport != "tcp" or request[0] == device.address
                received, deadline_s = b"", monotonic() + (10 if is_heard else wait_s)
                while not is_complete(received) and monotonic() < deadline_s:
                    received += link.read(0.01)
                return received

            bus = Bus(exchange, "rtu" if transport == "tcp" else "tcp")
            (address,) = find_addresses(bus, USUAL_ADDRESSES, 0.01, first_only=True)
            blocks, positions = survey(bus, address), []
            for at_mm[0] in (1.234, 19.876, 7.402, 12.519):
                snapshots = [read_blocks(bus, address, blocks) for _ in range(2)]
                positions.append(Position(gauge.read_mm(), 3, "mm", snapshots))
        outcome = derive(positions, "gauge", address)
        assert outcome.keys["preset"] == preset
        assert outcome.predicted == pytest.approx(12.519, abs=tolerance_mm)
        at_mm[0] = 23.456
        table = {**outcome.keys, **bus.keys(address), "port": line.port}
        value = read_once(parse_instrument("dial", table)).reading.value
        assert value == pytest.approx(23.456, abs=tolerance_mm)
        assert device.disturbances == []


def test_an_echo_is_no_device_and_the_search_of_every_address_takes_half_a_minute():
    wire = Wire(ModbusDial(steady(1), address=246), echo=True)
    assert find_addresses(Bus(wire, "rtu"), USUAL_ADDRESSES + OTHER_ADDRESSES) == [246]
    assert wire.taken_s < 30


def test_a_frame_that_could_harm_another_instrument_is_varied_or_left_out():
    sent = []
    bus = Bus(lambda frame, *_: sent.append(frame) or b"", "rtu")
    find_addresses(bus, range(1, 248), is_harmless=lambda frame: b"T" not in frame)
    find_quiet_address(bus, is_harmless=lambda frame: b"T" not in frame)
    assert b"T" not in b"".join(sent)
    assert {frame[0] for frame in sent} == set(range(1, 248)) - set(b"T")
    assert {frame[1] for frame in sent} == {3, 4}


def test_a_gateway_that_finds_nobody_is_no_device():
    bus = Bus(lambda frame, *_: rtu(frame[0], 0x83, 2 if frame[0] == 4 else 11), "rtu")
    assert find_addresses(bus, USUAL_ADDRESSES) == [4]


def test_a_late_reply_is_not_kept_as_the_next_blocks():
    first, second = rtu(1, 3, 2, 0, 11), rtu(1, 3, 2, 0, 22)
    replies = iter([b"", first, second])
    bus = Bus(lambda *_: next(replies), "rtu")
    assert read_blocks(bus, 1, [Block(3, 0, 1), Block(3, 5, 1)]) == {(3, 0): 11, (3, 5): 22}


def test_the_last_value_must_be_predicted_and_be_new():
    def registers(index, counts):
        return long(counts)

    shown = [1234, 45678, -20111, -9050]
    assert learnt(registers, shown).predicted == -90.5
    assert learnt(registers, shown[:3]).need == "another"
    assert learnt(registers, [*shown[:3], 1234]).need == "another"
    assert learnt(lambda index, counts: long(counts + 50 * (index == 3)), shown).keys is None


def test_the_gross_is_told_from_the_net_only_by_a_tare():
    def registers(index, counts):
        return long(counts + 90000 * (index > 3)) + long(counts)

    shown = [1234, 145678, 70321, 90000]
    assert learnt(registers, shown).need == "negative"
    keys = learnt(registers, shown, is_final=True).keys
    assert [reading(keys, registers(index, 5000)) for index in (0, 4)] == [50, None]
    assert learnt(registers, [*shown, -20111]).keys["register"] == 12


def test_a_peak_that_the_tare_key_clears_is_not_the_value():
    shown = [1234, 45678, 145678, -20111, -9050]
    peaks = [1234, 45678, 145678, -20111, -20111]

    def registers(index, counts):
        return long(peaks[index]) + long(counts)

    assert learnt(registers, shown[:4]).need == "lower"
    assert learnt(registers, shown).keys["register"] == 12


def test_a_counter_that_keeps_step_with_even_positions_is_not_the_value():
    outcome = learnt(lambda index, counts: [700 * index], [500, 1000, 1500, 2000], "gauge")
    assert outcome.keys is None


def test_the_low_word_is_not_taken_for_the_whole_number():
    def registers(index, counts):
        return [0, *reversed(long(counts)), 0]

    keys = learnt(registers, [1234, 25678, -2011, 950]).keys
    assert (keys["register"], keys["type"], keys["word_order"]) == (11, "int32", "low-first")
    assert reading(keys, registers(0, 70000)) == 700


@pytest.mark.parametrize("order", [1, -1], ids=["high-first", "low-first"])
def test_a_word_order_that_was_never_shown_is_not_guessed(order):
    def registers(index, counts):
        return [0, *long(counts)[::order], 0]

    shown = [1234, 25678, 2011, 9050]
    assert learnt(registers, shown).need == "negative"
    keys = learnt(registers, shown, is_final=True).keys
    assert [reading(keys, registers(0, each)) for each in (30000, 70000, -5)] == [300, None, None]


def with_status(counts, is_tared):
    return [(counts < 0) << 8 | is_tared << 10, *long(abs(counts))]


def test_a_sign_in_a_status_register_is_learnt_and_told_from_the_tare_mark():
    def registers(index, counts):
        return with_status(counts, index >= 2)

    shown = [1234, 145678, -20111, -9050, 3000, 60000]
    assert learnt(registers, shown[:4]).need == "tared"
    keys = learnt(registers, shown).keys
    states = [(-70001, True), (70001, True), (-5, False), (5, False)]
    assert [reading(keys, with_status(*each)) for each in states] == [-700.01, 700.01, -0.05, 0.05]


def test_a_tare_mark_is_no_sign_when_the_sign_is_not_sent():
    shown = [1234, 145678, -20111, -9050, 3000, 60000, 777]
    outcome = learnt(lambda index, counts: [index >= 2, *long(abs(counts))], shown)
    assert outcome.problem == "no_match"


def test_a_status_that_was_never_shown_is_a_fault():
    shown = [1234, 145678, 20111, 9050]
    keys = learnt(lambda index, counts: with_status(counts, False), shown, is_final=True).keys
    assert [reading(keys, with_status(each, False)) for each in (70001, -70001)] == [700.01, None]


def test_a_temperature_and_a_counter_may_change_though_no_negative_value_was_shown():
    def registers(counts, temperature=253, reads=0):
        return [temperature, *long(counts), 2, *long(reads)]

    positions = []
    for index, counts in enumerate([1234, 145678, 20111, 9050]):
        words = [registers(counts, reads=10 * index + again) for again in (1, 2)]
        snapshots = [{(3, at): word for at, word in enumerate(each, 10)} for each in words]
        positions.append(Position(counts / 100, 2, "g", snapshots))
    keys = derive(positions, "balance", is_final=True).keys
    assert reading(keys, registers(70001, temperature=261, reads=200000)) == 700.01
    assert reading(keys, registers(-70001)) == -700.01


def test_the_sign_of_the_net_is_not_joined_to_the_digits_of_the_gross():
    def words(net, tare):
        return [abs(net) & 0xFFFF, (net < 0) << 8 | abs(net) >> 16, *reversed(long(net + tare))]

    def registers(index, counts):
        return words(counts, 40000 * (index > 3))

    # Half of the tare is taken off, so the gross is 200.00 g while the net is -200.00 g.
    shown = [1234, 45678, 9050, 40000, -20000]
    assert learnt(registers, shown).keys is None
    keys = learnt(registers, shown, is_final=True).keys
    assert [reading(keys, words(0, tare)) for tare in (0, 26784)] == [0, None]
    keys = learnt(registers, [*shown, -7000, 3000]).keys
    assert [reading(keys, words(net, 26784)) for net in (0, -1234)] == [0, -12.34]


def test_a_tare_of_one_whole_low_word_does_not_pass_the_gross_off_as_the_net():
    def words(net, tare):
        return [*reversed(long(net)), *reversed(long(net + tare))]

    shown = [1234, 65536, -20111, -9050, 3000]
    keys = learnt(lambda index, counts: words(counts, 65536 * (index > 1)), shown).keys
    assert reading(keys, words(500, 0)) == 5
    assert reading(keys, words(500, 26784)) in (5, None)


@pytest.mark.parametrize("per_count", [1, 1.37], ids=["in digits", "in a converter's counts"])
def test_a_peak_that_was_cleared_is_no_converter_at_its_end_stop(per_count):
    shown, peaks = [354, 1567, -317, 190, 542, 301], [354, 1567, 0, 190, 542, 542]

    def words(counts, peak):
        return [round(peak * per_count), 7, round(32768 + 11.73 * counts)]

    def registers(index, counts):
        return words(counts, peaks[index])

    assert learnt(lambda *at: registers(*at)[:1], shown[:5], "gauge", is_final=True).keys is None
    keys = learnt(registers, shown, "gauge").keys
    assert reading(keys, words(835, 902)) == pytest.approx(8.35, abs=0.01)


def test_round_weights_do_not_show_the_low_word_of_a_float():
    def registers(index, counts):
        return [0, *floating(counts), 0]

    shown = [600, 3900, -2200, 300]
    assert learnt(registers, shown).need == "uneven"
    assert learnt(registers, shown, is_final=True).keys is None
    keys = learnt(registers, [*shown, 1237, 2100]).keys
    assert reading(keys, registers(0, 4321)) == 43.21


def test_the_limit_of_a_long_number_that_was_shown_only_small_values_is_known():
    def registers(index, counts):
        return long(counts)

    keys = learnt(registers, [123, 2567, 2011, 905], "gauge", is_final=True).keys
    assert unproved_above(keys) == 327.66
    assert [reading(keys, long(each)) for each in (32766, 32767)] == [327.66, None]
    keys = learnt(registers, [123, 2567, -2011, -905], "gauge").keys
    assert unproved_above(keys) is None
    assert reading(keys, long(70000)) == 700


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"sign_bit": [9, 16]}, "sign_bit"),
        ({"sign_bit": [9]}, "sign_bit"),
        ({"block": [11, 12]}, "block"),
        ({"fixed_registers": [[300, 0]]}, "block"),
    ],
)
def test_guards_that_cannot_be_read_are_refused_by_name(keys, key):
    with pytest.raises(SettingError) as raised:
        reading(
            {"driver": "modbus", "register": 10, "type": "int32", "scale": 1, "unit": "g"} | keys,
            [],
        )
    assert key in str(raised.value.args)


def test_an_overload_marker_is_no_value():
    keys = learnt(lambda index, counts: long(counts), [1234, 45678, -20111, -9050]).keys
    assert [reading(keys, long(each)) for each in (999999, 2**31 - 1, -(2**31))] == [None] * 3


@pytest.mark.parametrize("kind", ["gauge", "balance"])
def test_one_mistyped_value_neither_stops_it_nor_bends_the_scale(kind):
    true, typed = [480, 4600, -2900, -4310, -3600], [480, 4646, -2900, -4310, -3600]
    keys = learnt(lambda index, counts: long(true[index]), typed, kind).keys
    assert (keys["scale"], keys.get("offset")) == (0.01, None)


def test_round_values_typed_without_their_zeros():
    positions = [
        Position(mm, 0, "mm", [dict(zip([(3, 0), (3, 1)], long(1000 * mm), strict=True))])
        for mm in (2, 20, -10, -5)
    ]
    assert derive(positions, "gauge").keys["scale"] == 0.001


def test_registers_that_never_change():
    assert learnt(lambda index, counts: [7, 0], [1234, 45678, -20111, -9050]).problem == "no_change"


def floating(counts):
    return list(struct.unpack(">HH", struct.pack(">f", counts / 100)))


def test_a_float_is_not_made_of_the_halves_of_two_copies():
    def registers(index, counts):
        return [2, *floating(counts), *floating(counts), 284]

    keys = learnt(registers, [2058, 13636, 10144, 3642, -2529]).keys
    assert keys["register"] in (11, 13)
    assert "word_order" not in keys


def test_a_peak_beside_a_float_shows_the_word_order_with_round_weights():
    shown = [41000, 180000, 39000, -32000, 190000, 160000]
    peaks = [41000, 180000, 180000, 0, 190000, 190000]

    def registers(index, counts):
        return [0, 0, *floating(peaks[index]), *floating(counts)]

    keys = learnt(registers, shown).keys
    assert reading(keys, registers(0, 12345)) == 123.45


@pytest.mark.parametrize("gives_zeros", [False, True])
def test_a_table_at_an_unusual_place_is_found_with_a_reading_that_is_still_zero(gives_zeros):
    words = {0x310: 7} | dict.fromkeys(range(0x311, 0x31A), 0)

    def exchange(frame, *_):
        first, count = struct.unpack(">HH", frame[2:6])
        asked = range(first, first + count)
        if frame[1] != 3 or count > 2 or not (gives_zeros or set(asked) <= set(words)):
            return rtu(1, frame[1] | 0x80, 2 if frame[1] == 3 else 1)
        return rtu(1, 3, 2 * count, *b"".join(words.get(at, 0).to_bytes(2) for at in asked))

    bus = Bus(exchange, "rtu")
    assert {(3, at) for at in words} <= set(read_blocks(bus, 1, survey(bus, 1)))


@pytest.mark.parametrize("framing", ["rtu", "ascii"])
def test_the_conversation_finds_a_quiet_device_at_a_rare_address_if_told_it_is_modbus(framing):
    request = Bus(None, framing).request(77, Block(4, 0, 2)).frame()
    reply = rtu(77, 4, 4, 0, 0, 0, 9) if framing == "rtu" else b":4D040400000009A2\r\n"
    wire = Mock(port="COM1", waits=Waits(), has_settings=False)
    wire.exchange = lambda frame, *_: reply if frame == request else b""
    contact = ModbusFinder(wire, lambda frame: True, is_named=True).anywhere()
    assert (contact.modbus_addresses, contact.is_ascii) == ((77,), framing == "ascii")
    assert ModbusFinder(wire, lambda frame: True, is_named=False).anywhere() is None


def test_an_integer_is_not_made_of_the_halves_of_two_copies():
    def registers(index, counts):
        return [7, *long(counts), *long(counts), 3]

    keys = learnt(registers, [1234, 11678, -2011, 9050, 4000]).keys
    assert keys["register"] in (11, 13)
    assert "word_order" not in keys


def test_a_status_register_is_not_taken_for_a_sign_byte():
    def registers(index, counts):
        is_tared = index >= 2
        return [(counts < 0) << 8 | is_tared << 10, abs(counts)]

    assert learnt(registers, [1234, 11678, -2011, -9050, -4000], is_final=True).keys is None


def test_a_person_who_ignores_every_hint_still_gets_a_safe_table_for_a_gross_and_a_net():
    results = [trial(seed, obeys=False) for seed in (82, 164)]
    assert all("gross" in result.traits and result.table for result in results)
    assert [(result.wrong, result.refused["range"]) for result in results] == [([], 0)] * 2
