"""Writes the commands' page from their help: python -m tests.docs.commands_page"""

import inspect
from typing import Literal, get_args, get_origin

from tests.docs.manual import COMMANDS_PAGE, all_commands

_HEAD = """# Commands

This page is made from `soildaq --help`. Most commands also take these:

| Option | Meaning |
|---|---|
| `--lab FILE` | The lab file. The default is `$SOILDAQ_LAB`, or else `./lab.toml` |
| `--json` | Print JSON |
| `--by NAME` | Who you are. The default is `$SOILDAQ_OPERATOR`, or else your login name |
"""
_COMMON = {"--lab", "--json", "--by"}


def page():
    listed = (_section(name, command) for name, command in all_commands() if not command.hidden)
    return "\n".join([_HEAD, *listed])


def _section(name, command):
    about, _, example = inspect.cleandoc(command.help).partition("Example:")
    lines = [f"## soildaq {name}", "", about.strip(), ""]
    if example:
        lines += ["```sh", *(line.strip() for line in example.strip().splitlines()), "```", ""]
    shown = [each for each in command.params if not each.hidden and _COMMON.isdisjoint(each.opts)]
    if shown:
        lines += ["| Takes | Meaning |", "|---|---|", *map(_row, shown), ""]
    return "\n".join(lines)


def _row(parameter):
    if parameter.param_type_name == "argument":
        names = [(parameter.metavar or parameter.name).upper()]
    else:
        names = [*parameter.opts, *parameter.secondary_opts]
    meaning = [parameter.help or ""]
    annotation = parameter.type_descriptor.annotation
    if get_origin(annotation) is Literal:
        meaning.append(f"One of: {', '.join(get_args(annotation))}.")
    if parameter.required:
        meaning.append("Needed.")
    elif parameter.default and not isinstance(parameter.default, bool):
        meaning.append(f"Default: {parameter.default}.")
    words = " ".join(" ".join(meaning).split()).replace("|", "\\|")
    return f"| {', '.join(f'`{name}`' for name in names)} | {words} |"


if __name__ == "__main__":
    COMMANDS_PAGE.write_text(page(), encoding="utf-8", newline="\n")
