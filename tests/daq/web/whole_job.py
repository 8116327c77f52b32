"""A job's way from the client's list to issued reports. scripts/screenshots follows it too.

Once the tests are scheduled, every piece of work is reached by a line of the Today list. No step
opens an address or calls the API: only the weights, the pan and the clock are moved from outside.
"""

import re
from datetime import datetime

from playwright.sync_api import expect

from daq.common.clock import SimulatedClock
from daq.demo.pace import IDLING_RATE
from simulators import Soil
from tests.daq.web.test_samples import answer, enter, press
from tests.support.bench import HOUR, Bench

SOIL = Soil(cc=0.35, preconsolidation_kpa=70, initial_void_ratio=1.1, specific_gravity=2.7)
STRESSES_KPA = [5, 25, 50, 100, 200, 400, 100]
TIMES_MIN = [0, 0.25, 1, 2.25, 4, 6.25, 9, 12.25, 16, 25, 36, 49, 60]
CLIENTS_LIST = """BH No.,Sample ID,Depth (m),Type of sample,Soil description
BH1,BH1-1,1.50-1.95,UDS,Soft grey clay
BH1,BH1-2,3.00-3.45,DS,Firm brown silty clay
"""
NOTE = "Cut the specimen from the lower end of the tube."
WATER_PCT = 31.4  # of BH1-2
TINS = {"7": (20.12, 25.0), "8": (19.87, 30.0)}  # the tare and the dry soil, in g
CAN, CAN_G, TRIMMINGS_G = "9", 20.45, 20.0  # the trimmings' mass is dry
NATURAL_WATER = SOIL.initial_void_ratio / SOIL.specific_gravity  # of BH1-1, which is saturated
BOTTLES = [(31.25, 81.05), (30.68, 80.61)]  # empty, and full of water, in g
BOTTLED_SOIL_G = 10.0
SLIP_G = 0.04  # in one mass of the second bottle, as the technician types it


def make_laboratory(folder):
    """One frame, a balance and three tins, at nine in the morning."""
    nine_s = datetime.now().astimezone().replace(hour=9, minute=0, second=0).timestamp()
    bench = Bench(folder, soil=SOIL, clock=SimulatedClock(start_utc_s=nine_s), serve=False)
    bench.add_balance()
    bench.tables["lab"]["name"] = "Soil mechanics laboratory"
    bench.tables["procedures.short"] = {"stresses_kpa": STRESSES_KPA, "times_min": TIMES_MIN}
    bench.serve()
    for tin, (tare_g, _) in TINS.items():
        bench.client.post("tins", code=tin, tare_g=tare_g)
    bench.client.post("tins", code=CAN, tare_g=CAN_G)
    return bench


def full_bottle_g(with_water_g):
    """The soil takes the place of its own volume of water."""
    return with_water_g + BOTTLED_SOIL_G * (1 - 1 / SOIL.specific_gravity)


def open_today(page):
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Lab").click()
    today = page.get_by_role("region", name="Today")
    expect(today).to_have_attribute("aria-busy", "false")
    return today


def own_line(page, words):
    line = open_today(page).locator(".own > ul > li > a").filter(has_text=re.compile(words))
    expect(line).to_be_visible()
    return line


class WholeJob:
    """The steps, in order. `at_stop(name, page)` is called wherever a person would look."""

    def __init__(self, bench, desk, phone, at_stop):
        self.bench, self.desk, self.phone, self._at_stop = bench, desk, phone, at_stop
        self.pdfs = {}
        self.finished_s = None  # by the simulated frame's clock
        bench.clock.set_rate(IDLING_RATE)

    def run(self):
        self.import_samples()
        self.schedule_tests()
        self.start_consolidation()
        self.weigh_tins_wet()
        self.type_specific_gravity()
        self.load_the_frame()
        self.finish_consolidation()
        self.weigh_dry_next_day()
        self.review_consolidation()
        self.issue_consolidation()
        self.correct_a_mass()
        self.revise_reports()
        self.issue_summary()

    def import_samples(self):
        desk = self.desk
        desk.get_by_role("link", name="Samples").click()
        press(desk, "Import samples")
        file = {"name": "list.csv", "mimeType": "text/csv", "buffer": CLIENTS_LIST.encode()}
        desk.get_by_role("dialog").locator("[name=file]").set_input_files(file)
        desk.get_by_role("dialog").get_by_role("textbox", name="Project").fill("P12")
        press(desk, "Read the file")
        preview = desk.get_by_role("dialog", name="Import these samples?")
        expect(preview).to_contain_text("2 new of 2 listed")
        self._at_stop("import", desk)
        press(preview, "Import")
        press(desk, "Edit")
        desk.get_by_role("dialog").get_by_label("Client", exact=True).fill("Harbour Trust")
        press(desk, "Save")
        expect(desk.get_by_role("dialog")).to_have_count(0)

    def schedule_tests(self):
        self._schedule("BH1-1", "Consolidation", note=NOTE, stop="schedule")
        self._schedule("BH1-1", "Specific gravity")
        self._schedule("BH1-2", "Water content")
        expect(self.desk.get_by_role("link", name="Scheduled")).to_have_count(3)
        self._at_stop("grid", self.desk)

    def start_consolidation(self):
        phone, masses = self.phone, self.bench.frame.masses()
        self._follow(phone, "Consolidation is scheduled", "scheduled")
        expect(phone.get_by_role("dialog")).to_contain_text(NOTE)
        self._at_stop("note", phone)
        press(phone, "Start")
        expect(phone.get_by_label("Sample")).to_have_value("BH1-1")
        phone.get_by_label("Height").fill("20")
        phone.get_by_label("Diameter").fill("60")
        self._at_stop("start", phone)
        press(phone, "Start the test")
        press(phone, "Specimen data")
        answer(phone, "Save", preparation="Undisturbed", water="Distilled")
        phone.get_by_role("link", name="Weigh specimen").click()
        self._weigh("R1", masses.w1_g)
        self._weigh("R1", masses.w2_g)
        self._weigh(CAN, CAN_G + TRIMMINGS_G * (1 + NATURAL_WATER))
        self._at_stop("ring", phone)
        self._hang("Waiting for its first load", 1)

    def weigh_tins_wet(self):
        self._follow(self.phone, "Water content is scheduled")
        weigh = self.phone.get_by_role("main").get_by_role("link", name="Weigh", exact=True)
        expect(weigh).to_be_visible()
        self._at_stop("empty-sheet", self.phone)
        weigh.click()
        expect(self.phone.get_by_role("link", name="Open sheet")).to_be_visible()
        for tin, (tare_g, soil_g) in TINS.items():
            self._weigh(tin, tare_g + soil_g * (1 + WATER_PCT / 100))
        self._at_stop("wet", self.phone)

    def type_specific_gravity(self):
        """The technician is called away after the first bottle."""
        phone = self.phone
        self._follow(phone, "Specific gravity is scheduled")
        self._type_bottle(1)
        self._follow(phone, "Specific gravity is not finished", "unfinished")
        self._type_bottle(2, SLIP_G)
        expect(phone.locator("main .work-state")).to_have_text("Complete")
        self._at_stop("sheet", phone)
        phone.get_by_role("button", name="I did this test").click()
        expect(phone.get_by_text(re.compile("Tested on .* by Technician")).first).to_be_visible()

    def load_the_frame(self):
        for stage in range(2, len(STRESSES_KPA) + 1):
            self.bench.wait(HOUR)
            self._hang("Load due", stage, "load-due" if stage == 4 else None)

    def finish_consolidation(self):
        phone = self.phone
        self.bench.wait(HOUR)
        self.finished_s = self.bench.clock.true_s()
        self._follow(phone, "Finish")
        press(phone, "Finish the test")
        press(phone.get_by_role("dialog"), "Finish")
        expect(phone.get_by_role("heading", name="Last test")).to_be_visible()
        self._at_stop("finished", phone)
        self._follow(phone, "weigh it WET")
        self._put_on("R1 WET", self.bench.frame.masses().w3_g)
        self._at_stop("final-wet", phone)

    def weigh_dry_next_day(self):
        self.bench.pace.skip(17 * HOUR)
        self._follow(self.phone, "are dry", "dry")
        self._put_on(f"{CAN} DRY", CAN_G + TRIMMINGS_G)
        dry_g = {tin: sum(masses_g) for tin, masses_g in TINS.items()}
        for tin, mass_g in (dry_g | {"R1": self.bench.frame.masses().w4_g}).items():
            offer = self.phone.get_by_role("button", name=f"Next dry tin: {tin}")
            expect(offer).to_be_visible()
            if tin == "8":
                self._at_stop("next-tin", self.phone)
            offer.click()
            self._put_on(f"{tin} DRY", mass_g)
        expect(open_today(self.phone).locator(".own")).to_be_hidden()
        self._at_stop("technician-done", self.phone)

    def review_consolidation(self):
        desk = self.desk
        self._follow(desk, "Consolidation is complete", "to-review")
        expect(desk.get_by_role("button", name="Check and approve")).to_be_visible()
        expect(desk.locator(".review-summary .point").first).to_be_visible()
        self._at_stop("summary", desk)
        self._open_section("Curve")
        desk.get_by_role("radio", name="Pacheco Silva").check()
        unsaved = desk.locator(".unsaved:visible")
        expect(unsaved.get_by_role("button", name="Save…")).to_be_enabled()
        self._at_stop("curve", desk)
        press(unsaved, "Save…")
        desk.get_by_label("Reason").fill("The client's specification")
        press(desk.get_by_role("dialog"), "Save")
        expect(desk.locator(".notice", has_text="Chosen by Engineer")).to_be_visible()

    def issue_consolidation(self):
        self._open_section("Summary")
        press(self.desk, "Check and approve")
        self._issue("full", "Approve and issue", stop="approve")
        self.desk.get_by_role("button", name="For the client").click()
        self._issue("client", "Approve and issue")
        self._at_stop("issued", self.desk)
        press(self.desk, "Close")

    def correct_a_mass(self):
        """The engineer finds the slip, on a sheet whose result the issued reports took."""
        desk = self.desk
        self._follow(desk, "Specific gravity is complete")
        enter(desk, "Trial 2, Bottle + soil + liquid", f"{full_bottle_g(BOTTLES[1][1]):.3f}")
        desk.get_by_label("Reason").fill("Copied wrongly from the bench book")
        press(desk.get_by_role("dialog"), "Change")
        warning = desk.get_by_role("dialog", name="This changes 2 issued reports")
        expect(warning).to_be_visible()
        self._at_stop("warning", desk)
        press(warning, "Go on")
        expect(desk.locator(".stat", has_text="Specific gravity")).to_contain_text("2.70")

    def revise_reports(self):
        desk = self.desk
        for name, line, stop in (
            ("full", "has changed .* consolidation, test T1", "changed"),
            ("client", "has changed .* client version", None),
        ):
            self._follow(desk, line, stop)
            expect(desk.get_by_role("main")).to_contain_text("Initial void ratio was")
            if stop:
                self._at_stop("register", desk)
            press(desk, "Revise")
            self._issue(f"{name} revised", "Issue a revision", why="A mass was corrected")
            press(desk, "Close")

    def issue_summary(self):
        """One report gives the results of both sheets."""
        desk = self.desk
        self._follow(desk, "Water content is complete")
        expect(desk.locator(".stat", has_text="water content")).to_contain_text(f"{WATER_PCT}")
        desk.get_by_role("link", name="BH1-2").click()
        desk.get_by_role("link", name="Project P12").click()
        expect(desk.locator("#plots .point").first).to_be_visible()
        self._at_stop("project", desk)
        press(desk, "Report")
        self._issue("summary", "Approve and issue")
        press(desk, "Close")
        for page in (desk, self.phone):
            expect(open_today(page)).to_contain_text("Nothing needs you now.")
        self._at_stop("all-done", desk)

    def _schedule(self, sample, test, note="", stop=None):
        press(self.desk, "Schedule tests")
        dialog = self.desk.get_by_role("dialog")
        dialog.get_by_label(test).check()
        dialog.get_by_label(sample).check()
        dialog.get_by_label("Note for the technician").fill(note)
        if stop:
            self._at_stop(stop, self.desk)
        press(dialog, "Schedule")
        expect(dialog).to_have_count(0)

    def _follow(self, page, words, stop=None):
        line = own_line(page, words)
        if stop:
            self._at_stop(stop, page)
        line.click()

    def _weigh(self, tin, mass_g):
        self.phone.get_by_label("Tin number").fill(tin)
        press(self.phone, "Weigh")
        self._put_on(tin, mass_g)

    def _put_on(self, asked_for, mass_g):
        step = self.phone.locator(".next")
        expect(step).to_contain_text(re.compile(f"{asked_for}.*Put it on"))
        for load_g, seconds in ((mass_g, 5), (0, 3)):
            self.bench.pan.put(load_g)
            self.bench.pace.step(seconds, 0.4, "balance-1")
        expect(step).to_contain_text("g stored")

    def _type_bottle(self, trial, slip_g=0.0):
        empty_g, with_water_g = BOTTLES[trial - 1]
        full_g = full_bottle_g(with_water_g) + slip_g
        typed = {
            "Empty bottle": f"{empty_g:.3f}",
            "Bottle + dry soil": f"{empty_g + BOTTLED_SOIL_G:.3f}",
            "Bottle + soil + liquid": f"{full_g:.3f}",
            "Bottle + liquid": f"{with_water_g:.3f}",
            "Temperature": "27",
        }
        for label, text in typed.items():
            enter(self.phone, f"Trial {trial}, {label}", text)

    def _hang(self, line, stage, stop=None):
        phone = self.phone
        self._follow(phone, line, stop)
        arm = phone.get_by_role("button", name=f"Arm for stage {stage}")
        if stop:
            expect(arm).to_be_visible()
            self._at_stop("arm", phone)
        arm.click()
        expect(phone.get_by_role("heading", name="Armed")).to_be_visible()
        self.bench.pace.step(0.5)
        self.bench.frame.apply(STRESSES_KPA[stage - 1])
        self.bench.pace.step(4)
        expect(phone.get_by_role("heading", name=f"Stage {stage} of")).to_be_visible()

    def _open_section(self, name):
        self.desk.get_by_role("navigation", name="Sections").get_by_role("link", name=name).click()

    def _issue(self, name, opener, why=None, stop=None):
        """From the Report dialog. Keeps the PDF that the dialog then gives."""
        desk = self.desk
        panel = desk.get_by_role("dialog", name="Report and export")
        press(panel, opener)
        approval = desk.get_by_role("dialog", name=re.compile("^(Approve|Issue)"))
        expect(approval).to_be_visible()
        for gap in approval.get_by_role("checkbox").all():
            gap.check()
        if why:
            approval.get_by_label("What changed").fill(why)
        if stop:
            self._at_stop(stop, desk)
        press(approval, "Issue")
        expect(panel).to_contain_text("Nothing has changed")
        with desk.expect_download() as download:
            panel.get_by_role("button", name="PDF", exact=True).first.click()
        self.pdfs[name] = download.value.path().read_bytes()
