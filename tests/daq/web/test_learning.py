"""Adding an instrument by its display: the routes, and the dialog when things go wrong."""

import json
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from daq.common.errors import UserError
from daq.daemon.daemon import running
from daq.operations.learning import Patience, full_port
from daq.operations.port_list import listed_ports
from daq.operations.relearning import relearnt_table
from daq.settings.lab import load_settings
from drivers.identify.matching import match
from drivers.identify.wire import Waits
from drivers.ports import PortInfo
from simulators import Line
from tests.daq.web.conftest import PHONE
from tests.daq.web.first_run import Hand, answer_questions
from tests.drivers.identifying import MODELS, QUICK, Rig
from tests.support.plain_http import call
from tests.support.waiting import wait_for


@pytest.fixture
def lab(make_bench, monkeypatch):
    """A bench whose conversations are quick, and which sees only the ports in `lab.ports`."""
    bench = make_bench(serve=False)
    bench.ports = []
    monkeypatch.setattr("daq.operations.port_list.list_ports", lambda: [*bench.ports])

    def extend(app):
        bench.learnings = app.state.learnings
        bench.learnings.patience = Patience(waits=QUICK)

    with running(bench.settings, bench.clock, extend) as bench.daemon:
        yield bench


def plug(lab, model):
    rig = Rig(MODELS[model])
    return rig, lab.attach(Line(rig.device))


def start(lab, port, kind="gauge"):
    return lab.client.post("learning", kind=kind, port=port)["id"]


def until(lab, learning, *states):
    def reached():
        status = lab.learnings.find(learning).status()
        return status["state"] in states and status

    return wait_for(reached, f"one of {states}")


def test_a_port_of_the_lab_or_of_another_person_is_left_alone(lab):
    used = start(lab, lab.line.port.removeprefix("socket://"))
    assert until(lab, used, "failed")["step"]["code"] == "identify_port_in_use"

    _, line = plug(lab, "digimatic")
    first = start(lab, line.port)
    until(lab, first, "asking")
    body = {"kind": "gauge", "port": line.port}
    assert call(lab, "POST", "/api/learning", body, lab.token("technician")).status == 403
    second = json.loads(call(lab, "POST", "/api/learning", body, lab.token("engineer")).text)
    assert until(lab, second["id"], "failed")["step"]["code"] == "identify_port_in_use"
    assert lab.client.get("learning", first)["state"] == "asking"

    again = start(lab, line.port)  # the same person, whose page was lost
    assert lab.client.get("learning", first)["step"]["code"] == "identify_cancelled"
    until(lab, again, "asking")
    assert lab.client.post("learning", again, "cancel")["state"] == "failed"


@pytest.mark.parametrize("limit", ["unwatched_s", "unanswered_s"])
def test_it_ends_by_itself_when_it_is_abandoned(lab, limit):
    lab.learnings.patience = replace(lab.learnings.patience, **{limit: 0.2})
    learning = start(lab, plug(lab, "digimatic")[1].port)
    wait_for(lambda: lab.learnings.find(learning).is_over, "it to end")
    assert lab.client.get("learning", learning)["step"]["code"] == "learning_abandoned"


def test_an_answer_or_a_save_that_is_sent_twice_counts_once(lab):
    rig, line = plug(lab, "digimatic")
    learning = start(lab, line.port)
    with pytest.raises(UserError, match="has not been identified"):
        lab.client.post("learning", learning, "save")
    amounts = iter([1.234, 12.876, 7.059, 3.418])
    while (status := until(lab, learning, "asking", "identified"))["state"] == "asking":
        rig.set(next(amounts))
        answer = {"question": status["question"], "typed": rig.display()}
        lab.client.post("learning", learning, "answer", **answer)
        with pytest.raises(UserError, match="no longer open"):
            lab.client.post("learning", learning, "answer", **answer)
    names = [lab.client.post("learning", learning, "save")["name"] for _ in range(2)]
    assert names == ["gauge-1", "gauge-1"]
    assert list(load_settings(lab.path).instruments) == ["dial-1", "gauge-1"]
    rig.set(5.555)
    assert lab.client.get("instruments", "gauge-1", "reading")["value"] == 5.555


def test_the_dialog_explains_a_silence_then_takes_a_make_and_a_slip(lab, visit):
    rig, line = plug(lab, "mt-sics")
    lab.ports.append(PortInfo("/dev/ttyUSB7", "USB serial adapter", None, None, line.port))
    lab.learnings.patience = Patience(waits=Waits().scaled(0.02))
    rig.device.faults.silent()
    page = visit(lab, "/setup", "engineer", PHONE)
    hand = Hand(page)
    hand.press("Add a balance")
    hand.press("USB serial adapter (ttyUSB7)")
    hand.type("The display shows", "0.00 g")
    hand.press("Next")
    expect(page.get_by_role("dialog")).to_contain_text("Nothing was heard")
    with page.expect_download() as download:
        hand.press("Download what was heard", "link")
    assert json.loads(download.value.path().read_text("utf-8"))["outcome"] == "silent"

    rig.device.faults.clear()
    lab.learnings.patience = Patience(waits=QUICK)
    page.get_by_label("Its make").select_option("mettler-toledo")
    hand.press("Try again")
    hand.type("The display shows", "<b>twelve")
    hand.press("Next")
    expect(page.get_by_role("dialog")).to_contain_text("Type one number and its unit")
    expect(page.get_by_role("dialog")).to_contain_text("So far: <b>twelve")
    answer_questions(hand, rig)
    expect(page.get_by_role("button", name="Add another balance")).to_be_visible()
    assert rig.device.disturbances == []


def test_an_instrument_is_learnt_again_and_keeps_its_name(lab, visit):
    rig, line = plug(lab, "digimatic-inch")
    wrong = {"driver": "digimatic", "port": line.port, "unit": "mm", "serial_number": "A1"}
    lab.client.post("settings", "instruments", values=wrong)
    lab.client.post("settings", "frames", values={"gauge": "gauge-1", "compression": "rises"})
    page = visit(lab, "/settings", "engineer", PHONE)
    hand = Hand(page)
    page.locator(".item", has_text="gauge-1").get_by_role("button", name="Learn again").click()
    hand.press("Start")
    answer_questions(hand, rig)
    expect(page.get_by_role("dialog").last).to_contain_text("Check the direction of Frame F2")
    hand.press("OK")
    expect(page.get_by_role("dialog")).to_have_count(0)
    rig.set(12.7)
    assert lab.client.get("instruments", "gauge-1", "reading")["value"] == 12.7
    assert lab.client.get("display-checks", "gauge-1")["state"] == "agrees"
    instruments = load_settings(lab.path).instruments
    assert list(instruments) == ["dial-1", "gauge-1"]
    assert instruments["gauge-1"].serial_number == "A1"


def test_a_port_is_lent_only_while_nobody_needs_it(lab):
    def again():
        return lab.client.post("learning", kind="gauge", port=lab.line.port, again="dial-1")["id"]

    learning = again()
    until(lab, learning, "asking")
    with pytest.raises(UserError, match="being learnt again"):
        lab.client.get("instruments", "dial-1", "reading")
    lab.client.post("learning", learning, "cancel")
    assert lab.client.get("instruments", "dial-1", "reading")["value"] == pytest.approx(3, abs=0.1)

    second = lab.tables["instruments.dial-1"] | {"channel": 2}
    lab.client.post("settings", "instruments", values=second)
    with pytest.raises(UserError, match="shares its port with gauge-1"):
        again()
    lab.start()
    with pytest.raises(UserError, match="is using dial-1"):
        again()


@pytest.mark.parametrize(("unit", "is_kept"), [("mm", True), ("in", False)])
def test_a_correction_outlasts_learning_only_if_the_reading_is_the_same(unit, is_kept):
    learnt = {"driver": "digimatic", "port": "COM1", "unit": unit, "decimals": 3}
    correction = {"unit": "mm", "points": [[0, 0], [25, 25.01]]}
    old = {"driver": "digimatic", "port": "COM1", "unit": "mm", "calibration": correction}
    table, warnings = relearnt_table("dial", old | {"baud": 300}, learnt, [])
    assert table == (learnt | {"calibration": correction} if is_kept else learnt)
    assert [each.code for each in warnings] == ([] if is_kept else ["relearnt_correction_removed"])


def test_a_question_that_only_tells_more_can_be_skipped(lab, visit, monkeypatch):
    def wanting_more(evidence):
        verdict = match(evidence)
        return replace(verdict, question="negative") if verdict.proposals else verdict

    monkeypatch.setattr("drivers.identify.conversation.match", wanting_more)
    rig, line = plug(lab, "digimatic")
    page = visit(lab, "/setup", "engineer")
    hand = Hand(page)
    hand.press("Add another gauge")
    hand.type("Or type its address", line.port)
    hand.press("Connect")
    for amount in (2.417, 12.876, 7.059):
        expect(page.get_by_role("button", name="Next")).to_be_enabled()
        expect(page.get_by_role("button", name="Skip this")).to_be_hidden()
        rig.set(amount)
        hand.type("The display shows", rig.display())
        hand.press("Next")
    hand.press("Skip this")
    expect(page.get_by_role("heading", name="Add a frame")).to_be_visible()
    assert lab.client.get("display-checks", "gauge-1")["check"]["shown"] == 7.059


def test_a_used_address_and_a_broken_lab_file_are_explained(lab, visit):
    page = visit(lab, "/setup", "engineer")
    expect(page.get_by_role("heading", name="Setting up")).to_be_visible()
    good = lab.path.read_text("utf-8")
    lab.path.write_text(good.replace("lever_ratio", "leaver"), "utf-8")
    expect(page.locator("main .notice.bad")).to_contain_text("The lab file cannot be used")
    lab.path.write_text(good, "utf-8")
    expect(page.locator("main .notice.bad")).to_have_count(0)
    page.context.clear_cookies()
    page.goto("/welcome#0123abcd")
    expect(page.locator("main .notice")).to_contain_text("That address works only once")


def test_closing_the_dialog_frees_the_port(lab, visit):
    page = visit(lab, "/setup", "engineer")
    hand = Hand(page)
    hand.press("Add another gauge")
    hand.type("Or type its address", plug(lab, "digimatic")[1].port)
    with page.expect_response("**/api/learning") as started:
        hand.press("Connect")
    expect(page.get_by_label("The display shows")).to_be_focused()
    with page.expect_response("**/cancel"):
        hand.press("Cancel")
    assert lab.learnings.find(started.value.json()["id"]).is_over


@pytest.mark.parametrize(
    ("typed", "port"),
    [
        ("192.0.2.7:4001", "socket://192.0.2.7:4001"),
        ("hub.example : 502", "modbus-tcp://hub.example:502"),
        ("rfc2217://192.0.2.7:4001", "rfc2217://192.0.2.7:4001"),
        ("usb:12345678", "usb:12345678"),
        ("COM4", "COM4"),
    ],
)
def test_an_address_needs_no_protocol(typed, port):
    assert full_port(typed) == port


def test_an_address_with_no_port_number_is_explained():
    with pytest.raises(UserError, match=r"such as 192\.0\.2\.7:4001"):
        full_port("192.0.2.7")


def test_ports_have_readable_names_and_say_who_uses_them(monkeypatch):
    ports = [
        PortInfo("COM4", "USB-SERIAL CH340 (COM4)", None, "1-2", "usb-location:1-2"),
        PortInfo("/dev/ttyUSB7", "FT232R USB UART", "A5", "1-3", "usb:A5"),
        PortInfo("/dev/ttyS9", "n/a", None, None, "/dev/ttyS9"),
    ]
    monkeypatch.setattr("daq.operations.port_list.list_ports", lambda: ports)
    listed = listed_ports({"com4": ["balance-1"], "usb:A5": ["dial-1", "dial-2"]})
    assert [(each["label"], each["used_by"]) for each in listed] == [
        ("USB-SERIAL CH340 (COM4)", ["balance-1"]),
        ("FT232R USB UART (ttyUSB7)", ["dial-1", "dial-2"]),
        ("Serial port (ttyS9)", []),
    ]
