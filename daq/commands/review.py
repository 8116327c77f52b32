"""Bringing in a hand-read test, and an engineer's choices on any test."""

from typing import Annotated

import typer

from analysis.consolidation.inputs import Compression, Drainage, Method
from daq.commands.common import (
    ByOption,
    JsonOption,
    LabOption,
    TestArgument,
    TestedByOption,
    TestedOnOption,
    WhyOption,
    numbers,
)
from daq.commands.remote import send
from daq.commands.specimen import W1, W2, Gravity, Soil
from daq.commands.table_options import FileArgument, read_file, table_options
from daq.common.errors import UserError
from daq.tables.options import TableOptions


@table_options()
def import_(
    file: FileArgument,
    sample: Annotated[str, typer.Option(help="The sample's identifier.")],
    height_mm: Annotated[float, typer.Option(help="The specimen's height at the first reading.")],
    table: TableOptions,
    diameter_mm: Annotated[float | None, typer.Option(help="The ring's inner diameter.")] = None,
    compression: Annotated[
        Compression | None,
        typer.Option(help="What the dial does in compression. Default: judged from the table."),
    ] = None,
    drainage: Annotated[Drainage, typer.Option(help="Faces.")] = "double",
    seating: Annotated[bool, typer.Option("--seating", help="The first load is seating.")] = False,
    frame: Annotated[str | None, typer.Option(help="Whose deflection to take off.")] = None,
    ring_g: W1 = None,
    ring_wet_g: W2 = None,
    specific_gravity: Gravity = None,
    soil: Soil = None,
    tested_on: TestedOnOption = None,
    tested_by: TestedByOption = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Store a hand-read consolidation test, to be treated like a logged one.

    Example: soildaq import readings.xlsx --sample BH1-3 --height-mm 20 --diameter-mm 60
    """
    from daq.methods.consolidation.files.from_table import import_request

    request = import_request(
        read_file(file),
        file.name,
        table,
        height_mm=height_mm,
        compression=compression,
        seating=seating,
        sample=sample,
    )
    request |= {"sample": sample, "diameter_mm": diameter_mm, "drainage": drainage, "frame": frame}
    request |= {"ring_g": ring_g, "ring_wet_g": ring_wet_g, "specific_gravity": specific_gravity}
    request |= {"tested_on": tested_on, "tested_by": tested_by}
    send(lab, by, as_json, "imports", "consolidation", soil=soil, why=why, **request)


def choose(
    test: TestArgument,
    why: Annotated[str, typer.Option(help="The reason, which the report will show.")],
    stage: Annotated[int | None, typer.Option(help="Default, for --method: every stage.")] = None,
    root_line: Annotated[
        str | None, typer.Option(metavar="FROM,TO", help="Root time's straight portion, in min.")
    ] = None,
    log_primary: Annotated[
        str | None, typer.Option(metavar="FROM,TO", help="Log time's steep straight portion.")
    ] = None,
    log_secondary: Annotated[
        str | None, typer.Option(metavar="FROM,TO", help="Log time's last straight portion.")
    ] = None,
    exclude: Annotated[str | None, typer.Option(help="Readings to leave out, by minute.")] = None,
    method: Annotated[Method | None, typer.Option(help="Whose c_v to report.")] = None,
    automatic: Annotated[bool, typer.Option("--automatic", help="Drop earlier choices.")] = False,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Choose a stage's straight portions, exclude a reading, or pick the method to report.

    Example: soildaq choose T1 --stage 4 --root-line 0.25,9 --why "Bedding in before 0.25 min"
    """
    choices = {
        "root_line_min": _span("--root-line", root_line),
        "log_primary_min": _span("--log-primary", log_primary),
        "log_secondary_min": _span("--log-secondary", log_secondary),
        "excluded_min": numbers("--exclude", exclude),
        "method": method,
        "stage": stage,
        "automatic": automatic,
    }
    send(lab, by, as_json, "tests", test, "choose", why=why, **choices)


def _span(option: str, listed: str | None) -> list[float] | None:
    span = numbers(option, listed)
    if span is not None and len(span) != 2:
        raise UserError(f"{option} takes two times in minutes, like 0.25,9.")
    return span
