"""The Settings page, on a phone."""

import tomllib

from playwright.sync_api import expect

from simulators import Digimatic, Gauge, Line
from tests.daq.web.conftest import PHONE


def written(lab):
    return tomllib.loads(lab.path.read_text("utf-8"))


def test_a_gauge_is_added_by_make_and_its_frame_learns_the_direction(make_bench, visit):
    lab, plunger = make_bench(frames=0), {"in_mm": 4.0}  # somebody is holding it
    line = lab.attach(Line(Digimatic({1: Gauge(lambda: plunger["in_mm"], noise_mm=0)})))
    page = visit(lab, "/settings", "engineer", PHONE)
    page.expected.append("400")
    dialog = page.get_by_role("dialog")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def move_to(mm):
        plunger["in_mm"] = mm
        expect(dialog.locator(".gauge-reading")).to_have_text(f"{mm:.3f} mm")

    press("Choose a make")
    dialog.get_by_label("Make").select_option(
        label="Gauge: Mitutoyo, with a DMX-1, IT-016U or MUX-10 interface"
    )
    if dialog.locator("[name=listed]").is_visible():
        dialog.locator("[name=listed]").select_option("another")
    dialog.locator("[name=port]").fill(line.lab_table()["port"])
    press("Save")
    expect(page.get_by_role("heading", name="gauge-1")).to_be_visible()

    page.get_by_role("link", name="Frames").click()
    press("Add a frame")
    move_to(4)
    move_to(0)
    press("Save")
    expect(dialog.get_by_role("alert")).to_contain_text("Press the plunger in")
    move_to(6)
    move_to(0)
    expect(dialog.get_by_role("status")).to_contain_text("rises when the plunger is pressed in")
    press("Save")  # the mounting is never assumed
    expect(dialog.get_by_role("alert")).to_contain_text("choose one of the two pictures")
    dialog.get_by_role("radio", name="It is pushed in").check()
    expect(dialog.get_by_label("As the specimen compresses, the reading")).to_have_value("rises")
    dialog.get_by_role("radio", name="It comes out").check()
    dialog.get_by_text("Lever and weights").click()
    dialog.get_by_label("Lever ratio").fill("0")
    dialog.get_by_label("Weights (kg)").fill("0.5 1 1")
    press("Save")
    expect(dialog.get_by_role("alert")).to_have_text(
        "Frame F1: Lever ratio must be greater than 0."
    )
    dialog.get_by_label("Lever ratio").fill("10")
    press("Save")
    expect(page.get_by_text("gauge-1 falls as the specimen compresses")).to_be_visible()
    assert written(lab)["frames"]["F1"] == {
        "gauge": "gauge-1",
        "compression": "falls",  # the plunger of a gauge above the cap comes out
        "lever_ratio": 10,
        "weights_kg": [0.5, 1, 1],
    }


def test_a_cone_a_procedure_and_the_units(make_bench, visit):
    lab, cone = make_bench(frames=0, serve=False), {"mm": 40.0}
    gauge = Gauge(lambda: cone["mm"], noise_mm=0, travel_mm=(0, 50))
    lab.tables["instruments.dial"] = lab.attach(Line(Digimatic({1: gauge}))).lab_table()
    lab.serve()
    page = visit(lab, "/settings#cones", "engineer", PHONE)
    dialog = page.get_by_role("dialog")

    def save():
        page.get_by_role("button", name="Save").click()
        expect(dialog).to_have_count(0)

    page.get_by_role("button", name="Add a cone").click()
    expect(dialog.locator(".gauge-reading")).to_have_text("40.000 mm")
    page.get_by_role("button", name="The cone is up").click()
    cone["mm"] = 20.0
    expect(dialog.get_by_role("status")).to_contain_text("falls as the cone goes down")
    save()
    page.get_by_role("link", name="Procedures").click()
    page.get_by_role("button", name="Copy").first.click()
    dialog.get_by_label("Name").fill("soft clay")
    dialog.locator("[name=stresses]").fill("0.05 0.1 0.2")
    save()
    page.get_by_role("link", name="Laboratory", exact=True).click()
    expect(page.get_by_text("Usual procedure")).to_be_visible()
    page.get_by_role("button", name="Change").click()
    dialog.get_by_label("Units").select_option("is")
    save()
    after = written(lab)
    assert after["cones"] == {"C1": {"gauge": "dial", "penetration": "falls"}}
    assert after["procedures"]["soft clay"]["stresses_kgf_cm2"] == [0.05, 0.1, 0.2]
    assert after["lab"] == lab.tables["lab"] | {"units": "is", "methods": lab.tables["lab.methods"]}
    page.get_by_role("link", name="Past changes").click()
    expect(page.get_by_text("Units changed from kPa and m²/year to kgf/cm²")).to_be_visible()


def test_a_second_gauge_on_an_interface_is_added_and_checked(make_bench, visit):
    lab = make_bench(frames=0, serve=False)
    gauges = {1: Gauge(lambda: 4.0, noise_mm=0), 3: Gauge(lambda: 7.5, noise_mm=0)}
    first = lab.attach(Line(Digimatic(gauges))).lab_table() | {"decimals": 3}
    lab.tables["instruments.first"] = first
    lab.write()
    lab.serve()
    page = visit(lab, "/settings", "engineer", PHONE)
    page.get_by_role("button", name="Add another on its port").click()
    expect(page.get_by_label("Channel")).to_have_value("2")
    page.get_by_label("Channel").fill("3")
    page.get_by_role("button", name="Save").click()
    page.get_by_label("What does the display show?").fill("4.000 mm")  # the wrong gauge's
    page.get_by_role("button", name="Check", exact=True).click()
    row = page.locator(".item", has_text="channel 3")
    expect(row).to_contain_text("gauge-1 did not agree with its display")
    row.get_by_role("button", name="Check against the display").click()
    page.get_by_label("What does the display show?").fill("7.500 mm")
    page.get_by_role("button", name="Check", exact=True).click()
    expect(row.locator(".notice")).to_have_count(0)
    assert written(lab)["instruments"] == {"first": first, "gauge-1": first | {"channel": 3}}

    row.get_by_role("button", name="Change").click()
    expect(page.get_by_role("dialog")).to_contain_text("It keeps its name")
    page.get_by_label("Description").fill("By the window")
    page.get_by_role("button", name="Save").click()
    expect(row).to_contain_text("By the window")
