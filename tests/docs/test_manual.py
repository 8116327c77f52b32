"""The manual's links lead somewhere, its lab files load, and its commands exist."""

import re
import tomllib

import pytest

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.settings.lab import load_settings
from tests.docs import commands_page, manual

each_page = pytest.mark.parametrize("page", manual.PAGES, ids=manual.name_of)
_TOML_EXAMPLES = [
    pytest.param(text, id=manual.name_of(page))
    for page in manual.PAGES
    for text in manual.blocks(page, "toml")
]


def links(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", manual.prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", manual.prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path)


@each_page
def test_source_files_that_are_named_exist(page):
    folders = "analysis|benchmarks|config|daq|drivers|scripts|simulators|tests"
    named = re.findall(rf"`((?:{folders})/[\w./-]+)`", manual.prose(page))
    assert [path for path in named if not (manual.ROOT / path).exists()] == []


def test_the_index_lists_every_page():
    index = manual.ROOT / "docs/README.md"
    assert set(manual.PAGES[1:]) - {path for path, _ in links(index)} == {index}


@each_page
def test_every_block_names_its_language(page):
    """Otherwise its examples would go untried."""
    assert manual.blocks(page, "") == []


@pytest.mark.parametrize("text", _TOML_EXAMPLES)
def test_each_toml_example_is_a_valid_lab_file(text, tmp_path, monkeypatch):
    monkeypatch.setenv("SOILDAQ_TELEGRAM", "tgram://123456789:TOKEN/42")
    (tmp_path / "lab.toml").write_text(text, "utf-8")
    settings, tables = load_settings(tmp_path / "lab.toml"), tomllib.loads(text)
    assert set(settings.instruments) == set(tables.get("instruments", ()))
    assert set(settings.frames) == set(tables.get("frames", ()))


@each_page
def test_commands_and_their_flags_exist(page):
    for words in [*manual.typed_commands(page), *manual.mentioned_commands(manual.prose(page))]:
        command, rest = manual.root_command(), list(words)
        while hasattr(command, "commands") and rest and not rest[0].startswith("-"):
            name = rest.pop(0)
            command = command.commands["liquid-limit" if name == "KIND" else name]
        known = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        assert {word for word in rest if word.startswith("--")} <= {*known, "--help"}, words


def test_every_command_has_an_example_and_is_explained():
    written = " ".join(" ".join(page.read_text("utf-8").split()) for page in manual.WRITTEN_PAGES)
    for name, command in manual.all_commands():
        assert f"soildaq {name}" in command.help, name
        is_sheet = name.removeprefix("calc ") in BENCH_SHEETS
        assert f"soildaq {'calc KIND' if is_sheet else name}" in written, name


def test_the_commands_page_is_up_to_date():
    advice = "Run: python -m tests.docs.commands_page"
    assert manual.COMMANDS_PAGE.read_text("utf-8") == commands_page.page(), advice
