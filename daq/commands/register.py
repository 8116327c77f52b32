"""Projects and samples."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from daq.commands.common import (
    ByOption,
    JsonOption,
    LabOption,
    PlotOption,
    WhyOption,
    print_json,
    print_warnings,
    say,
)
from daq.commands.remote import client_for, send
from daq.commands.render import print_sections
from daq.commands.sample_names import ItsProject, meant_code
from daq.commands.stored_tests import stated, tests_table
from daq.commands.table_options import table_options
from daq.settings.lab import load_settings
from daq.tables.cells.files import read_file
from daq.tables.options import TableOptions
from daq.view.table import words_table

project_app = typer.Typer(name="project", no_args_is_help=True, help="Clients' projects.")
sample_app = typer.Typer(name="sample", no_args_is_help=True, help="Samples, and their class.")

Code = Annotated[str, typer.Argument(help="Its identifier.")]
Words = str | None
Search = Annotated[str, typer.Argument(help="Only those that hold this text.")]


@project_app.command("set")
def set_project(
    code: Code,
    name: Annotated[Words, typer.Option(help="The project's title.")] = None,
    client: Annotated[Words, typer.Option(help="Who the reports are for.")] = None,
    client_address: Annotated[Words, typer.Option(help="The client's address.")] = None,
    site: Annotated[Words, typer.Option(help="Where it is.")] = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add a project, or add to one. Empty text, with --why, takes a detail off.

    Example: soildaq project set P12 --name "Ring road bridge" --client "Highways division"
    """
    details = {"name": name, "client": client, "client_address": client_address, "site": site}
    send(lab, by, as_json, "projects", code=code, why=why, **details)


@project_app.command("list")
def list_projects(search: Search = "", lab: LabOption = None, as_json: JsonOption = False) -> None:
    """List projects.

    Example: soildaq project list bridge
    """
    _list("project", ("name", "client", "site"), search, lab, as_json)


@sample_app.command("set")
def set_sample(
    code: Code,
    project: Annotated[Words, typer.Option(help="The project's identifier.")] = None,
    location: Annotated[Words, typer.Option(help="The borehole or pit.")] = None,
    location_type: Annotated[Words, typer.Option(metavar="borehole|pit", help="Which.")] = None,
    depth_m: Annotated[
        Words, typer.Option(metavar="NUMBER", help="To its top; or 1.5-1.95.")
    ] = None,
    depth_to_m: Annotated[Words, typer.Option(metavar="NUMBER", help="To its base.")] = None,
    sample_type: Annotated[Words, typer.Option("--type", help="Such as U or D.")] = None,
    description: Annotated[Words, typer.Option(help="What it looks like.")] = None,
    sampled: Annotated[Words, typer.Option(metavar="YYYY-MM-DD", help="When taken.")] = None,
    received: Annotated[Words, typer.Option(metavar="YYYY-MM-DD", help="When received.")] = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add a sample, or add to one. Empty text, with --why, takes a detail off.

    If another project has a sample of this name, --project adds a second one. With --why, it
    moves that sample instead.

    Example: soildaq sample set BH1-3 --project P12 --location BH1 --depth-m 3
    """
    where = {"project": project, "location": location, "location_type": location_type}
    where |= {"depth_m": depth_m, "depth_to_m": depth_to_m}
    what = {"sample_type": sample_type, "description": description}
    when = {"sampled": sampled, "received": received}
    send(lab, by, as_json, "samples", code=code, why=why, **where, **what, **when)


@sample_app.command("series")
def add_series(
    location: Annotated[str, typer.Argument(help="The borehole or pit.")],
    from_m: Annotated[float, typer.Option(help="The depth to the top of the first sample.")],
    to_m: Annotated[float, typer.Option(help="No sample's top is deeper than this.")],
    every_m: Annotated[float, typer.Option(help="The interval.")],
    length_m: Annotated[float | None, typer.Option(help="Each sample's length.")] = None,
    project: Annotated[Words, typer.Option(help="The project's identifier.")] = None,
    sample_type: Annotated[Words, typer.Option("--type", help="Such as U or D.")] = None,
    prefix: Annotated[Words, typer.Option(help="Before each number. Default: BH1- in BH1.")] = None,
    first_number: Annotated[int, typer.Option(help="The first sample's number.")] = 1,
    received: Annotated[Words, typer.Option(metavar="YYYY-MM-DD", help="When received.")] = None,
    preview: Annotated[bool, typer.Option("--preview", help="Show them; store nothing.")] = False,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add samples at a regular interval down a borehole: all of them, or none.

    Example: soildaq sample series BH2 --project P12 --from-m 1.5 --to-m 9 --every-m 1.5
    """
    client = client_for(lab, by)
    depths = {"from_m": from_m, "to_m": to_m, "every_m": every_m, "length_m": length_m}
    about = {"sample_type": sample_type, "prefix": prefix, "first_number": first_number}
    rows = client.post("samples", "series", location=location, **depths, **about)["rows"]
    request = {"project": project, "received": received, "rows": rows}
    shown = client.post("samples", "many", "preview", **request) | {
        "message": "Nothing was stored."
    }
    if not preview:
        stored = client.post("samples", "many", **request)
        shown |= {"message": stored["message"], "added": stored["added"]}
    if as_json:
        print_json(shown)
        return
    lines = (
        (row["sample"], typed["depth"], " ".join([*row["errors"].values(), *row["warnings"]]))
        for typed, row in zip(rows, shown["rows"], strict=True)
    )
    print_sections([words_table("Samples", ("Sample", "Depth, m", "Remarks"), lines)])
    say(shown["message"])
    print_warnings(shown["warnings"])


@sample_app.command("rename")
def rename_sample(
    code: Code,
    to: Annotated[str, typer.Argument(help="Its right identifier.")],
    project: ItsProject = None,
    why: WhyOption = None,
    merge: Annotated[
        bool, typer.Option("--merge", help="Join it to a sample that has that identifier.")
    ] = False,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Correct a sample's identifier. Its tests and reports go with it.

    Example: soildaq sample rename BH1-8 BH1-3 --why "The label was misread"
    """
    code = f"{project}/{code}" if project else code
    send(lab, by, as_json, "samples", "rename", code=code, to=to, merge=merge, why=why)


@sample_app.command("import")
@table_options("date_order")
def import_samples(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="AGS4, CSV, TSV or xlsx.")],
    table: TableOptions,
    project: Annotated[Words, typer.Option(help="Default: the one that the file names.")] = None,
    preview: Annotated[bool, typer.Option("--preview", help="Show them; store nothing.")] = False,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add the samples in a client's AGS4 file or table. Exports return their keys unchanged.

    Example: soildaq sample import site.ags --project P12
    """
    from daq.queries.table_files import preview_samples

    found = preview_samples(load_settings(lab), read_file(file), file.name, project, table)
    shown = {key: value for key, value in found.items() if key != "request"}
    message = "Nothing was stored."
    if not preview:
        stored = client_for(lab, by).post("imports", "samples", **found["request"], why=why)
        message = stored["message"]
        shown |= {"message": message, "added": stored["added"]}
        for sample, code in zip(found["samples"], stored["samples"], strict=True):
            sample["sample"] = code
    if as_json:
        print_json(shown)
        return
    keys = ("sample", "project", "location", "depth_m", "sample_type", "state")
    rows = ([_text(each, key) for key in keys] for each in found["samples"])
    headings = ("Sample", "Project", "Location", "Depth, m", "Type", "State")
    print_sections([words_table("Samples", headings, rows)])
    for said in (*found["notes"], message):
        say(said)
    print_warnings(found["warnings"])


@sample_app.command("list")
def list_samples(search: Search = "", lab: LabOption = None, as_json: JsonOption = False) -> None:
    """List samples.

    Example: soildaq sample list P12
    """
    _list("sample", ("project", "location", "depth_m", "description"), search, lab, as_json)


@sample_app.command("show")
def show_sample(
    code: Code,
    project: ItsProject = None,
    plot: PlotOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show a sample's properties, its class by IS 1498, and its tests.

    Example: soildaq sample show BH1-3 --plot chart.png
    """
    from daq.queries.samples import present_sample
    from daq.view.figures import save

    settings = load_settings(lab)
    shown = present_sample(settings, meant_code(lab, code, project))
    tests = stated(settings, shown.json["tests"])
    if as_json:
        print_json({**shown.json, "tests": tests})
    else:
        print_sections([*shown.sections, tests_table(tests)])
    if plot:
        save(shown.figures(), plot, shown.title)


def _list(kind: str, keys: tuple[str, ...], search: str, lab: Path | None, as_json: bool) -> None:
    from daq.store.connect import reading

    with reading(load_settings(lab).database) as store:
        found = [{kind: each.code, **each.data} for each in store.register(kind, search)]
    if as_json:
        print_json({f"{kind}s": found})
        return
    headings = [key.replace("_", ", ").capitalize() for key in (kind, *keys)]
    rows = ([_text(each, key) for key in (kind, *keys)] for each in found)
    print_sections([words_table(f"{kind.capitalize()}s", headings, rows)])


def _text(entry: Mapping[str, object], key: str) -> str | None:
    keys = ("depth_m", "depth_to_m") if key == "depth_m" else (key,)
    return "–".join(str(entry[each]) for each in keys if entry.get(each) is not None) or None
