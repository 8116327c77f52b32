"""Searching the whole laboratory."""

from dataclasses import asdict
from typing import Annotated

import typer

from daq.commands.common import JsonOption, LabOption, print_json, say
from daq.commands.render import print_sections
from daq.settings.lab import load_settings
from daq.view.table import words_table


def search(
    text: Annotated[str, typer.Argument(help="An identifier or a part of one, words, or a class.")],
    limit: Annotated[int, typer.Option(min=1, max=10_000, help="The most of each kind.")] = 20,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find a sample, project, test, tin, class or report number.

    Example: soildaq search BH1-3
    """
    from daq.operations.search import search as search_lab
    from daq.output.work.states import work_states

    settings = load_settings(lab)
    found = search_lab(settings, text, limit)
    states = work_states(settings, {test for hit in found.hits for test in hit.tests})
    has_more = found.has_more or found.older_than is not None
    if as_json:
        hits = [asdict(hit) for hit in found.hits]
        print_json({"hits": hits, "work_states": states, "has_more": has_more})
        return
    rows = []
    for hit in found.hits:
        tests = ", ".join(f"{test} {states[test].replace('_', ' ')}" for test in hit.tests)
        rows.append((hit.kind, hit.title, hit.about or None, tests or None))
    if not rows:
        say("Nothing was found.")
        return
    print_sections([words_table("Found", ("Kind", "Name", "About", "Tests"), rows)])
    if has_more:
        say("There may be more. Type more of the name, or raise --limit.")
