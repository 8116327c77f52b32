"""The manual's pages, and the examples in them."""

import re
import shlex
from functools import cache
from pathlib import Path

import typer

from daq.commands.app import app

ROOT = Path(__file__).parents[2]
COMMANDS_PAGE = ROOT / "docs/reference/commands.md"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WRITTEN_PAGES = [page for page in PAGES if page != COMMANDS_PAGE]

_FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, *languages):
    found = _FENCED.findall(page.read_text("utf-8"))
    return [text for language, text in found if language in languages]


def prose(page):
    return _FENCED.sub("", page.read_text("utf-8"))


def typed_commands(page):
    """The arguments of each `soildaq` line that the page shows in a block, in order."""
    lines = (line for block in blocks(page, "sh", "powershell") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("soildaq ")]


def mentioned_commands(text):
    """The arguments of each `soildaq ...` within a sentence or a table."""
    return [shlex.split(each) for each in re.findall(r"`soildaq\s([^`]+)`", text)]


@cache
def root_command():
    return typer.main.get_command(app)


def all_commands(group=None, prefix=""):
    """Each command that does something, with its whole name."""
    for name, command in (group or root_command()).commands.items():
        if hasattr(command, "commands"):
            yield from all_commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command
