"""`soildaq export`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from daq.commands.common import JsonOption, LabOption, print_json
from daq.commands.render import print_sections
from daq.settings.lab import load_settings
from daq.view.table import Notes


def export(
    out: Annotated[
        Path, typer.Option(help="The file. For csv: a folder, a .zip, or a .csv for one table.")
    ],
    file_format: Annotated[
        Literal["ags4", "xlsx", "csv"] | None,
        typer.Option("--format", case_sensitive=False, help="Default: from the ending of --out."),
    ] = None,
    project: Annotated[str | None, typer.Option(help="Only this project.")] = None,
    sample: Annotated[str | None, typer.Option(help="Only this sample.")] = None,
    test: Annotated[str | None, typer.Option(help="Only this test, or a frame's latest.")] = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the lab's tests as a workbook, CSV tables or an AGS4 file.

    Example: soildaq export --project P1 --out P1.xlsx
    """
    from daq.output.export import export as exporting
    from daq.queries.scope import Scope

    done = exporting.export(load_settings(lab), Scope.of(test, sample, project), file_format, out)
    if as_json:
        print_json(asdict(done))
        return
    count = "1 test" if done.tests == 1 else f"{done.tests} tests"
    sections = [
        Notes(f"Exported {count} to", tuple(done.files)),
        Notes("Warnings", tuple(done.warnings), warning=True),
    ]
    print_sections(section for section in sections if section.notes)
