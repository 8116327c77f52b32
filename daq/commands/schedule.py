"""Scheduling a project's tests, and showing how far the job has come."""

from typing import TYPE_CHECKING, Annotated

import typer

from daq.commands.common import (
    ByOption,
    JsonOption,
    LabOption,
    PlotOption,
    WhyOption,
    print_json,
    say,
)
from daq.commands.remote import send
from daq.commands.render import print_sections
from daq.settings.lab import load_settings
from daq.view.table import Table, has_content, without_blank_columns, words_table

if TYPE_CHECKING:
    from daq.output.work.states import WorkState
    from daq.queries.jobs import GridSample, ProjectGrid

app = typer.Typer(name="schedule", no_args_is_help=True, help="The tests that samples wait for.")

Kinds = Annotated[
    list[str], typer.Argument(metavar="KIND...", help="Such as liquid-limit or consolidation.")
]
Samples = Annotated[
    list[str] | None, typer.Option("--sample", help="A sample. Give it again for each other one.")
]
Project = Annotated[str | None, typer.Option(help="With no --sample, all of its samples.")]


@app.command("add")
def add_tests(
    kinds: Kinds,
    samples: Samples = None,
    project: Project = None,
    due: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The due date.")] = None,
    note: Annotated[str | None, typer.Option(help="For the technician.")] = None,
    repeat: Annotated[
        bool, typer.Option("--repeat", help="Also for samples that have had the test.")
    ] = False,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Schedule tests. One that is waiting already takes the new due date or note.

    Example: soildaq schedule add water-content liquid-limit --project P12 --due 2031-03-14
    """
    which = {"kinds": kinds, "samples": samples or [], "project": project}
    send(lab, by, as_json, "schedule", **which, due=due, why=note, repeat=repeat)


@app.command("remove")
def remove_tests(
    kinds: Kinds,
    samples: Samples = None,
    project: Project = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take tests that have not begun off the schedule.

    Example: soildaq schedule remove liquid-limit --sample BH1-3 --why "It is a clean sand"
    """
    which = {"kinds": kinds, "samples": samples or [], "project": project}
    send(lab, by, as_json, "schedule", "remove", **which, why=why)


@app.command("list")
def list_tests(
    project: Annotated[str | None, typer.Option(help="Only this project's.")] = None,
    sample: Annotated[str | None, typer.Option(help="Only this sample's.")] = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the tests that wait. For a project or a sample, also those that were taken off.

    Example: soildaq schedule list --project P12
    """
    from daq.queries.jobs import schedule_list
    from daq.queries.schedule import schedule_table

    found = schedule_list(load_settings(lab), project, sample)
    if as_json:
        print_json(found)
        return
    if not found["scheduled"]:
        say("No scheduled test is waiting.")
    tables = schedule_table(found["scheduled"]), schedule_table(found["taken_off"], "Taken off")
    print_sections(filter(has_content, tables))


def show_project(
    code: Annotated[str, typer.Argument(help="Its identifier.")],
    results: Annotated[bool, typer.Option("--results", help="Also calculate its results.")] = False,
    plot: PlotOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show a project's samples against their tests, with the state of each.

    Example: soildaq project show P12 --results
    """
    from daq.output.work.states import work_states
    from daq.queries import jobs

    settings = load_settings(lab)
    grid = jobs.project_grid(settings, code)
    states = work_states(settings, [t["test"] for each in grid["samples"] for t in each["tests"]])
    tables, figures = jobs.project_tables(settings, code) if results or plot else ([], [])
    if as_json:
        print_json({**grid, "work_states": states, **({"tables": tables} if results else {})})
    elif grid["samples"]:
        print_sections([_grid_table(grid, states), *(tables if results else ())])
    else:
        say(f"Project {code} has no samples yet.")
    if plot:
        from daq.view.figures import save

        save(figures, plot, f"Project {code}")


def _grid_table(grid: "ProjectGrid", states: "dict[str, WorkState]") -> Table:
    from daq.methods.particulars import depth_text
    from daq.output.work.states import state_text

    def cell(sample: "GridSample", kind: str) -> str | None:
        tests = (each["test"] for each in sample["tests"] if each["kind"] == kind)
        waiting = (each for each in sample["scheduled"] if each.kind == kind)
        lines = [
            *(f"{test} {state_text(states[test])}" for test in tests),
            *(f"due {each.due}" if each.due else "scheduled" for each in waiting),
        ]
        return "\n".join(lines) or None

    headings = ("Sample", "Depth, m", *(each["title"] for each in grid["kinds"]))
    rows = (
        (
            sample.get("name", sample["sample"]),
            depth_text(sample),
            *(cell(sample, each["kind"]) for each in grid["kinds"]),
        )
        for sample in grid["samples"]
    )
    return without_blank_columns(words_table(f"Project {grid['project']}", headings, rows))
