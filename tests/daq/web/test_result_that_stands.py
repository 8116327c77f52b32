"""The pages label each result, and an engineer chooses between repeats there."""

from playwright.sync_api import expect

from tests.daq.methods.bench.soils import HEAVY, cup, hump, treated
from tests.daq.web.conftest import PHONE
from tests.daq.web.test_samples import answer, fits, press


def test_an_engineer_chooses_a_test_and_takes_the_choice_back(make_bench, visit):
    bench = make_bench(frames=0)
    bench.client.post("samples", code="S1", project="P1")
    bench.sheet("liquid-limit", new_rows=cup(61))
    bench.sheet("liquid-limit", new_rows=cup(44, (29, 33)))
    bench.sheet("compaction", new_rows=hump(1.9, 12), head=HEAVY | treated("cement", 5))
    page = visit(bench, "/sample?code=S1", "engineer", PHONE)
    limit = page.get_by_role("row").filter(has_text="Liquid limit").first
    expect(limit).to_contain_text("61 %")
    expect(page.get_by_text("Left out: it is not complete, so T1 stands.")).to_be_visible()
    press(page, "Choose T2")
    answer(page, "Choose", why="T1 was another soil")
    expect(limit).to_contain_text("44 %")
    expect(limit).to_contain_text("not complete")
    assert fits(page)
    press(page, "Take back T2")
    answer(page, "Take it back", why="It was this soil")
    expect(limit).to_contain_text("61 %")

    page.goto("/project?code=P1#results")
    density = page.get_by_role("row").filter(has_text="1.90")
    expect(density).to_contain_text("heavy compaction, with 5 % cement")
    assert fits(page)
