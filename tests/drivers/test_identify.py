"""The conversation, with the real waits, on a serial line that is simulated bit by bit."""

from dataclasses import replace

import pytest

import simulators as sim
from drivers import parse_instrument
from drivers.identify.person import NotIdentifiedError
from drivers.line_settings import LineSettings
from simulators.made_up import MadeUp
from tests.drivers.identifying import MODELS, MadeUpRig, Rig, Technician, read_with
from tests.drivers.serial_cable import Cable


def bench(name, line=None, noise=0.0, **cable_options):
    model = MODELS[name] if isinstance(name, str) else name
    cable = Cable(line or model.line, **cable_options)
    rig = Rig(model, cable.now, settle_s=1.5, noise=noise)
    cable.device = rig.device
    return cable, rig


def assert_reads(found, cable, rig, tolerance=1e-9, signs=(1, -1)):
    """Values that the conversation never saw."""
    hear = cable.hear_at(parse_instrument("found", found.instrument).protocol.line)
    for sign in signs:
        amount = sign * (4.665 if rig.kind == "gauge" else 846.31)
        reading = read_with(found.instrument, rig, amount, hear)
        assert reading.value == pytest.approx(amount, abs=tolerance)


def failure(cable, technician, **options):
    with pytest.raises(NotIdentifiedError) as raised:
        cable.converse(technician, technician.rig.kind, **options)
    return raised.value


@pytest.mark.parametrize("name", [name for name in MODELS if name != "modbus-dial-57"])
def test_each_instrument_is_found_at_its_own_line_settings_and_left_as_it_was(name):
    cable, rig = bench(name)
    technician = Technician(rig)
    found = cable.converse(technician, rig.kind)
    assert rig.device.disturbances == []
    assert MODELS[name].keys.items() <= found.instrument.items()
    assert found.check.typed == technician.answers[-1]
    assert found.check.read == pytest.approx(rig.amount, abs=MODELS[name].tolerance)
    assert len(technician.answers) == 3 or found.instrument["driver"] in ("modbus", "pattern")
    assert_reads(found, cable, rig, MODELS[name].tolerance)


@pytest.mark.parametrize("name", ["mt-sics", "aczet", "unbranded", "mux-01a", "adapter-box"])
def test_a_program_need_only_set_a_new_value_at_each_question(name):
    cable, rig = bench(name)
    found = cable.converse(Technician(rig, obeys=False), rig.kind)
    assert_reads(found, cable, rig, signs=[1])


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("dini-argeo", LineSettings(2400, 7, "E")),
        ("unbranded", LineSettings(19200, 7, "O")),
        ("aczet", LineSettings(1200, 7, "O")),
        ("mt-sics", LineSettings(19200, parity="E")),
        ("entris-ii", LineSettings(4800, 7, "E")),
        ("entris-ii", LineSettings(19200)),
    ],
)
def test_settings_that_a_lab_has_changed_are_found(name, line):
    cable, rig = bench(name, line)
    found = cable.converse(Technician(rig), rig.kind)
    assert parse_instrument("found", found.instrument).protocol.line == line
    assert rig.device.disturbances == []


def test_a_simplex_cable_needs_the_make():
    cable, rig = bench("sylvac", LineSettings(4800, 7, "E", 2))
    rig.device.hears = lambda request: False
    cable.set_dtr = lambda on: on and cable.send(rig.device.answer(b"?"))
    assert cable.converse(Technician(rig), "gauge", make="sylvac").instrument["cable"] == "simplex"


def test_nothing_is_sent_to_an_instrument_that_streams():
    cable, rig = bench("dini-argeo", LineSettings(4800))
    cable.converse(Technician(rig), "balance")
    assert cable.written == []


def test_an_arduino_is_waited_for_and_its_banner_is_not_taken_for_a_key():
    cable, rig = bench("digimatic", deaf_s=2.5)
    cable.send(b"DIAL READER 1.02\r\n", delay_s=2)
    found = cable.converse(Technician(rig), "gauge")
    assert parse_instrument("found", found.instrument).is_polled


def test_a_slow_instrument_is_given_its_time():
    cable, rig = bench("digimatic", LineSettings(2400), gap_s=1.0)
    table = cable.converse(Technician(rig), "gauge").instrument
    assert parse_instrument("found", table).protocol.gap_s >= 1
    cable, rig = bench("kern", reply_s=1.2)
    assert cable.converse(Technician(rig), "balance").instrument["timeout_s"] > 1.2


SLIPS = {
    "mistyped": lambda shown: shown.replace("8", "3").replace("4", "7"),
    "no point": lambda shown: shown.replace(".", ""),
    "no unit": lambda shown: shown.split()[0],
    "comma": lambda shown: shown.replace(".", ",").replace(" ", "").upper(),
    "minus": lambda shown: f"-{shown}",
    "words": lambda shown: "ok",
    "nothing": lambda shown: "",
    "other kind": lambda shown: "3 kPa",
}


@pytest.mark.parametrize(
    ("name", "answer", "slip"),
    [(name, answer, slip) for name, answer in (("digimatic", 1), ("ohaus", 2)) for slip in SLIPS]
    + [("adapter-box", 2, "mistyped")],
)
def test_one_slip_does_no_harm(name, answer, slip):
    cable, rig = bench(name)
    found = cable.converse(Technician(rig, {answer: SLIPS[slip]}), rig.kind)
    assert MODELS[name].keys.items() <= found.instrument.items()
    assert_reads(found, cable, rig)


def test_a_mistyped_check_is_not_accepted():
    cable, rig = bench("digimatic")
    technician = Technician(rig, {3: lambda shown: "7.095 mm"})
    found = cable.converse(technician, "gauge")
    assert "disagrees" in technician.codes
    assert (found.check.shown, found.check.read, found.check.raw) == (
        7.059,
        7.059,
        b"01A+0007.059\r",
    )


def test_a_value_that_was_seen_before_is_no_check():
    cable, rig = bench("digimatic")

    def go_back(shown):
        rig.set(1.234)
        return rig.display()

    technician = Technician(rig, {3: go_back})
    assert cable.converse(technician, "gauge").check.shown == 3.418
    assert "same_value" in technician.codes


def test_a_unit_that_is_neither_sent_nor_typed_is_not_guessed():
    cable, rig = bench("digimatic-inch")
    technician = Technician(rig, dict.fromkeys(range(30), SLIPS["no unit"]))
    assert failure(cable, technician).step.code == "unusable_answers"
    assert "unit_needed" in technician.codes
    cable, rig = bench("starrett-inch")
    technician = Technician(rig, dict.fromkeys(range(30), SLIPS["no unit"]))
    assert cable.converse(technician, "gauge").instrument["unit"] == "in"


@pytest.mark.parametrize("name", ["sylvac", "streaming-gauge", "modbus-dial"])
def test_a_last_digit_may_drift(name):
    cable, rig = bench(name, noise=0.0006)
    assert_reads(cable.converse(Technician(rig), "gauge"), cable, rig, tolerance=0.003)


def test_an_overload_is_reported_and_the_conversation_goes_on():
    cable, rig = bench("mt-sics")

    def overload(shown):
        rig.set(9000)
        return "9000 g"

    technician = Technician(rig, {2: overload})
    assert cable.converse(technician, "balance").instrument["driver"] == "mt-sics"
    assert any("overloaded" in str(step.values.get("why")) for step in technician.steps)


def test_a_known_driver_that_loses_the_sign_is_not_chosen():
    class Unsigned(sim.Ohaus):
        def answer(self, request):
            return super().answer(request).replace(b"-", b" ")

    cable, rig = bench(replace(MODELS["ohaus"], build=Unsigned))

    def go_negative(shown):
        rig.set(-52.17)
        return rig.display()

    technician = Technician(rig, {2: go_negative}, most_answers=4)
    assert failure(cable, technician).step.code == "no_answers"


def test_a_risky_request_needs_the_make_or_the_request():
    def only_q(pan):
        balance = sim.AndBalance(pan)
        balance.hears = lambda request: request == b"Q"
        return balance

    model = replace(MODELS["and"], build=only_q)
    cable, rig = bench(model)
    assert failure(cable, Technician(rig)).step.code == "silent"
    assert not any(b"Q" in sent for sent in cable.written)
    for options in ({"make": "a&d"}, {"request": b"Q\r\n"}):
        cable, rig = bench(model)
        assert cable.converse(Technician(rig), "balance", **options).instrument["driver"] == "and"
        assert set(cable.written) == {b"Q\r\n", b"\r\n"}


def test_a_made_up_format_is_learnt_with_its_unit():
    cable = Cable(LineSettings(4800))
    cable.device = MadeUp(3, "gauge", "stream")
    found = cable.converse(Technician(MadeUpRig(cable.device)), "gauge")
    assert found.is_learnt
    assert found.check.read == pytest.approx(cable.device.display.truth())


def test_the_wrong_instrument_is_not_accepted():
    cable, rig = bench("digimatic")
    cable.device = MODELS["digimatic"].build(sim.Gauge(lambda: 2.5, noise_mm=0))
    step = failure(cable, Technician(rig)).step
    assert (step.code, step.values["heard"]) == ("unchanging", r"'01A+0002.500\r'")


def test_noise_is_not_talked_over():
    cable, rig = bench("dini-argeo", LineSettings(250_000))
    error = failure(cable, Technician(rig))
    assert (error.step.code, cable.written) == ("noise", [])
    assert '"received"' in error.transcript


def test_giving_up_and_cancelling():
    cable, rig = bench("ohaus")
    assert failure(cable, Technician(rig, most_answers=2)).step.code == "no_answers"
    cable, rig = bench("ohaus")
    technician = Technician(rig)
    technician.cancelled = True
    assert (failure(cable, technician).step.code, cable.written) == ("cancelled", [])


class PressesEarlyToo(Technician):
    """Presses the key on reading the question, and again once the load is changed."""

    def ask(self, step):
        self.rig.press()
        return super().ask(step)


@pytest.mark.parametrize(
    "form", ["No. 7\r\nL {:8.3f} mm\r\n\r\n", "\x02{:+08.3f}\x03", "{:+08.3f}"]
)
def test_two_presses_are_not_learnt_as_one_frame(form):
    cable, rig = bench("digimatic", LineSettings())
    rig.device.hears = lambda request: False
    rig.press = lambda: cable.send(form.format(rig.amount).encode())
    assert_reads(cable.converse(PressesEarlyToo(rig), "gauge"), cable, rig)


def test_a_key_that_is_always_pressed_twice():
    cable, rig = bench("digimatic", LineSettings())
    rig.device.hears = lambda request: False

    class PressesTwice(PressesEarlyToo):
        def tell(self, step):
            super().tell(step)
            super().tell(step)

    rig.press = lambda: cable.send(f"D{rig.amount:+08.3f}\r\n".encode())
    assert_reads(cable.converse(PressesTwice(rig), "gauge"), cable, rig)
