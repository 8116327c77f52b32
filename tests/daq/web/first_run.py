"""A new user's way from an empty folder to a first reading. scripts/screenshots follows it too."""

import re
import time
from contextlib import ExitStack, contextmanager

from playwright.sync_api import expect

from simulators import Digimatic, Frame, Gauge, Line, Soil
from simulators.made_up import MadeUp
from tests.drivers.identifying import MadeUpRig, Rig
from tests.support.new_lab import serving_unclaimed

LAB_NAME, NAME, PASSWORD = "Soil mechanics laboratory", "Your name", "a long enough password"
SET_AT_MM, RING_G = 10.0, 84.25
_MADE_UP_SEED = 8
_AMOUNTS = {
    "gauge": [2.417, 12.876, 7.059, 3.418, 9.765, 5.602, 10.381],
    "balance": [131.57, 2874.96, 640.28, 193.41, 1508.73, 72.09, 955.64, 2216.35],
}
# The browser reports each press of the mouse, and each key that could take the place of one.
_COUNTER = """
addEventListener("pointerdown", () => console.debug("Tap"), true);
addEventListener("keydown", ({ key }) => key.length > 1 && console.debug("Tap"), true);
"""


class Hand:
    """Works a page with the mouse and keys alone, so that the browser can count every tap."""

    def __init__(self, page):
        self.page = page
        self.taps = self.boxes = 0
        page.add_init_script(_COUNTER)
        page.on("console", self._count)

    def _count(self, said):
        self.taps += said.text == "Tap"

    def open(self, address):
        self.taps += 1
        self.page.goto(address)

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name).click()

    def type(self, label, text):
        """A box takes a tap, unless the page has put the cursor in it."""
        box = self.page.get_by_label(label)
        if not box.evaluate("box => box === document.activeElement"):
            box.click()
        self.boxes += 1
        self.page.keyboard.type(text)


def answer_questions(hand, rig, at_question=lambda number: None):
    """Do as the dialog asks, until it no longer asks."""
    page = hand.page
    question = page.locator(".learning-step.asking")
    next_button = page.get_by_role("button", name="Next", disabled=False)
    ending = page.locator(f"dialog .notice.bad, #toasts .good:has-text('saved as {rig.kind}')")
    for number, amount in enumerate(_AMOUNTS[rig.kind]):
        expect(next_button.or_(ending)).to_be_visible()
        if not next_button.is_visible():
            return
        words = question.inner_text()
        rig.set(-amount if "negative" in words else amount)
        rig.press()
        hand.type("The display shows", rig.display())
        at_question(number + 1)
        next_button.click()
    raise AssertionError("The questions did not end.")


class FrameRig(Rig):
    """`amount` is how far the plunger is pushed in. It comes out as the specimen compresses."""

    def __init__(self):
        self.kind, self.amount = "gauge", 0.0
        self.frame = Frame(Soil(), time.monotonic)
        self.gauge = Gauge(lambda: self.amount - self.frame.movement_mm(), noise_mm=0)
        self.device = Digimatic({1: self.gauge})


class FirstRun:
    """The steps, in order. `picture` is called wherever the tutorial has one."""

    def __init__(self, page, started, usb, lines, picture):
        self.page, self.hand, self.started = page, Hand(page), started
        self.gauge = FrameRig()
        self.balance = MadeUpRig(MadeUp(_MADE_UP_SEED, "balance", "stream"))
        self._usb, self._lines, self._picture = usb, lines, picture

    def set_up_and_work(self):
        self.claim()
        self.add_gauge()
        self.add_frame()
        self.add_balance()
        self.allow_phones()
        self.log_a_reading()
        self.capture_a_mass()

    def claim(self):
        self.hand.open(self.started.address)
        self.hand.type("Name of the laboratory", LAB_NAME)
        self.hand.type("Your name", NAME)
        self.hand.type("Choose a password", PASSWORD)
        self._picture("welcome", self.page.locator("main .card"))
        self.hand.press("Create the laboratory")

    def add_gauge(self):
        """By plugging it in."""
        dialog = self.page.get_by_role("dialog")
        with self.page.expect_response("**/api/learning/ports"):
            self.hand.press("Add a gauge")
        self._picture("plug-in", dialog)
        self._lines.enter_context(Line(self.gauge.device, "pty", self._usb / "A50285BI"))
        answer_questions(
            self.hand, self.gauge, lambda number: number == 1 and self._picture("display", dialog)
        )

    def add_frame(self):
        dialog = self.page.get_by_role("dialog")
        at_rest_mm = self.gauge.amount
        for pushed_mm in (at_rest_mm, at_rest_mm + 2, at_rest_mm):
            self.gauge.set(pushed_mm)
            expect(dialog.locator(".gauge-reading")).to_contain_text(f"{pushed_mm:.3f}")
        expect(dialog).to_contain_text("The reading rises when the plunger is pressed in.")
        self.hand.press("It comes out", "radio")
        self._picture("frame", dialog)
        self.hand.press("Save")
        self.gauge.set(SET_AT_MM)
        expect(self.page.get_by_text("on F1", exact=True)).to_be_visible()

    def add_balance(self):
        """By its network address, with no protocol."""
        line = self._lines.enter_context(Line(self.balance.device))
        self.hand.press("Add a balance")
        self.hand.type("Or type its address", line.port.partition("://")[2])
        self.hand.press("Connect")
        answer_questions(self.hand, self.balance)
        expect(self.page.get_by_role("button", name="Add another balance")).to_be_visible()
        self.balance.set(0)
        expect(self.page.locator(".added").last).to_contain_text(self.balance.display())

    def allow_phones(self):
        self.hand.press("Let phones open these pages", "switch")
        expect(self.page.get_by_role("img", name="QR code")).to_be_visible()
        self._picture("steps", self.page.locator("main"))

    def log_a_reading(self):
        self.hand.press("Start a test on F1", "link")
        expect(self.page.get_by_label("Sample")).to_be_focused()
        self.hand.type("Sample", "BH1-3")
        self.hand.type(re.compile("height", re.I), "20")
        self.hand.type(re.compile("diameter", re.I), "60")
        self.hand.press("Start the test")
        self.hand.press("Arm for stage 1")
        expect(self.page.get_by_role("heading", name="Armed")).to_be_visible()
        time.sleep(1)  # The soil is in real time, and a person needs a moment to lift the weight.
        self.gauge.frame.apply(5)
        expect(self.page.locator(".readings tbody tr").first).to_be_visible()

    def capture_a_mass(self):
        self.hand.press("Weigh specimen", "link")
        expect(self.page.get_by_label("Tin number")).to_be_focused()
        self.hand.type("Tin number", "R1")
        self.hand.press(re.compile("^Weigh$"))
        expect(self.page.get_by_text("Put it on")).to_be_visible()
        display = self.balance.device.display
        display.put(round(RING_G / display.count_size))
        expect(self.page.locator(".news .good")).to_be_visible()


@contextmanager
def first_run(browser, folder, size, picture=lambda name, element: None):
    """The laboratory is made in `folder`/lab."""
    lab, usb = folder / "lab", folder / "usb"
    lab.mkdir()
    usb.mkdir()
    with ExitStack() as lines, serving_unclaimed(lab, usb) as started:
        context = browser.new_context(viewport=size)
        try:
            yield FirstRun(context.new_page(), started, usb, lines, picture)
        finally:
            context.close()
