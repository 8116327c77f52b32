"""The manual's commands are run as they are printed, and do what their pages say."""

import json
import re

import pytest

from simulators import SOILS
from tests.docs import identify_scenario, manual, projects_scenario, samples_scenario  # noqa: F401
from tests.docs.scenarios import (
    FIRST_TUTORIAL,
    SCENARIOS,
    add_liquid_limit,
    add_sheets_until,
    hang_weights,
)
from tests.docs.terminal import Examples, commands_in_tables, parse, run
from tests.support.bench import HOUR

_PAGES_WITH_COMMANDS = [page for page in manual.WRITTEN_PAGES if manual.typed_commands(page)]


@pytest.fixture(autouse=True)
def in_the_lab_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SOILDAQ_LAB", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(manual.ROOT))
    monkeypatch.setenv("COLUMNS", "200")


def test_the_pages_with_commands_are_those_with_scenarios():
    assert set(SCENARIOS) == set(map(manual.name_of, _PAGES_WITH_COMMANDS))


def test_no_command_is_hidden_by_a_prompt_an_indent_or_another_language():
    names = "|".join(manual.root_command().commands)
    command_line = re.compile(rf"^[ $>]*soildaq (?:{names})\b", re.M)
    for page in manual.WRITTEN_PAGES:
        fenced = "".join(page.read_text("utf-8").split("```")[1::2])
        assert len(command_line.findall(fenced)) <= len(manual.typed_commands(page)), page


@pytest.mark.parametrize("page", _PAGES_WITH_COMMANDS, ids=manual.name_of)
def test_every_command_in_a_block_succeeds(page, make_bench):
    examples = Examples(manual.typed_commands(page))
    SCENARIOS[manual.name_of(page)](examples, make_bench(serve=False))
    examples.assert_all_tried()


def test_ten_minutes_give_the_first_tutorial_a_good_cv(make_bench):
    page = Examples(manual.typed_commands(manual.ROOT / FIRST_TUTORIAL))
    soil = SOILS[parse(page.take("simulate"))["soil"]]
    page.take("serve")
    bench = make_bench(soil=soil, serve=False)
    del bench.tables["lab"]["procedure"]
    bench.serve()
    page.type("start", "load")
    bench.pace.step(0.5)
    bench.frame.apply(50)
    bench.pace.step(4)
    bench.wait(600)
    [increment] = json.loads(run(["results", "F1", "--json"]))["increments"]
    assert increment["quality"] == "good"
    assert increment["cv_m2_per_year"] == pytest.approx(soil.cv_m2_per_year, rel=0.1)


def test_every_command_in_a_table_is_complete():
    found = [words for page in manual.WRITTEN_PAGES for words in commands_in_tables(page)]
    assert found
    for words in found:
        parse(words)


def test_the_table_of_corrections(bench):
    commands = commands_in_tables(manual.ROOT / "docs/how-to/technician/corrections.md")
    table = Examples([*words, "--why", "A mistake"] for words in commands)
    bench.reach(3)
    add_sheets_until(bench, "T4")
    add_liquid_limit("BH1-8")
    bench.sheet("water-content", sample="BH13")
    table.type(*["correct"] * 5, "sample rename", "sample rename", "specimen")
    table.assert_all_tried()


def test_the_tables_of_what_else_can_happen_in_a_test(bench):
    table = Examples(commands_in_tables(manual.ROOT / "docs/how-to/technician/consolidation.md"))
    bench.reach(1)
    bench.wait(HOUR)
    table.type("load F1 --hung-kg")
    bench.do("undo")
    table.type("load F1 --stress-kpa")
    hang_weights(bench)
    bench.wait(HOUR)

    bench.hang()
    bench.pace.step(20, step_s=1)
    table.type("load F1 --from-trace")
    assert bench.status()["stage"] == 3
    for command in ("gauge-reset", "dismiss"):
        bench.wait(HOUR)
        bench.gauge.shift(0.5)
        bench.pace.step(20, step_s=1)
        assert {"gauge_moved", "unarmed_load"} & set(bench.needs())
        table.type(command)
    table.type("undo")
    bench.do("dismiss")

    table.type("plan")
    bench.load()
    bench.stop()  # The reading at 4 min is missed, so that there is none to replace.
    bench.clock.skip(300)
    bench.serve()
    bench.wait(10)
    table.type("enter", "note", "abandon", "reopen")
    table.assert_all_tried()
