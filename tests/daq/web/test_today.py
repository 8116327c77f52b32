"""The Today list on the Lab page."""

from playwright.sync_api import expect

from tests.daq.web.conftest import PHONE
from tests.support.bench import HOUR
from tests.support.page_checks import page_faults
from tests.support.waiting import wait_for

WET = {"tin_g": 20, "tin_wet_g": 50}


def test_each_person_finds_their_own_work_first(visit, station):
    bench = station.bench
    drying = bench.sheet("water-content", new_rows=[WET | {"tin": "7"}, WET | {"tin": "8"}])
    done = bench.sheet("water-content", "S2", new_rows=[WET | {"tin_dry_g": 44}])
    bench.pace.skip(17 * HOUR)
    wait_for(lambda: bench.client.get("today")["complete"], "the calculator to start")

    phone = visit(bench, "/", size=PHONE)
    expect(phone.locator(".own")).to_contain_text("2 tins are dry: 7, 8.")
    expect(phone.locator(".others .work-state")).to_have_text("Complete")
    phone.get_by_text("Each of the 2").click()
    assert not page_faults(phone)
    phone.get_by_role("link", name="Tin 8").click()
    expect(phone.locator(".next")).to_contain_text("Tin 8 DRY")
    bench.pan.put(44)
    phone.get_by_role("button", name="Next dry tin: 7").click()
    expect(phone.locator(".next")).to_contain_text("Tin 7 DRY")
    assert station.box(drying, 2, "tin_dry_g") == 44
    bench.do("abandon", drying, why="Spilt")

    desk = visit(bench, "/", "engineer")
    expect(desk.locator(".own .need")).to_have_attribute("href", f"/tests/{done}")
    expect(desk.get_by_text("Nothing needs you now.")).to_be_hidden()
    desk.get_by_role("link", name="Tests in no report").click()
    desk.get_by_label(f"Choose {done}").check()
    assert not page_faults(desk)
    desk.get_by_role("button", name="Needs no report").click()
    desk.get_by_role("button", name="Yes").click()
    expect(desk.locator("#waived")).to_contain_text("Engineer")

    desk.route("**/api/today*", lambda _: None)  # left unanswered
    desk.goto("/")
    expect(desk.get_by_text("Looking for work")).to_be_visible()
    desk.unroute("**/api/today*")
    expect(desk.get_by_text("Nothing needs you now.")).to_be_visible()
    assert not page_faults(desk)
